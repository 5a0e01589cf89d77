"""Random serial dictatorship under an instance's rules, simulated for comparison.

Agents choose in a random order, and each takes the best items that still leave some admissible
allocation. One such allocation, the *plan*, is kept throughout. An agent can have an item if the
plan can be rerouted to give it: that is, if the plan's residual network has a path from the item
to something that the agent can give up. Its nodes are the quotas' loads and a root, which stands
for both source and sink. Agents are steps between items, and are never listed as arcs.
"""

from collections.abc import Iterable, Iterator, Sequence
from random import Random

from exactfd.model.quotas import NONE, Bundles, Quotas

Wishes = tuple[Iterable[Sequence[int]], Iterable[Sequence[int]]]
"""Classes of equally good items, best first: those wanted, and those taken only if need be."""
_ROOT = NONE
_TREE = -1  # in place of an agent: a step between a load and the one around it


def dictatorships(
    quotas: Quotas, wishes: Sequence[Wishes], start: Bundles, rng: Random
) -> Iterator[Bundles]:
    """One result after another. `start` is any admissible allocation, and favours nobody."""

    def shuffled(classes: Iterable[Sequence[int]]) -> Iterator[int]:
        for members in classes:
            if not plan.gone.issuperset(members):
                left = [j for j in members if j not in plan.gone]
                while left:  # only as far as the agent looks
                    yield left.pop(rng.randrange(len(left)))

    while True:
        plan = Plan(quotas, start)
        for i in rng.sample(range(len(wishes)), len(wishes)):
            plan.choose(i, *map(shuffled, wishes[i]))
        yield tuple(tuple(sorted(hand)) for hand in plan.hands)


class Plan:
    """An admissible allocation, of which more and more is final."""

    def __init__(self, quotas: Quotas, start: Bundles) -> None:
        self.quotas = quotas
        self.hands: list[set[int]] = [set() for _ in start]
        self._movable: list[set[int]] = [set() for _ in range(quotas.items)]
        """For each item, the holders for whom it is not final."""
        self._most = [hand.high for hand in quotas.hands]
        self._hungry = {i for i, most in enumerate(self._most) if most}
        """Agents who hold fewer than their `_most`."""
        self._load = [0] * len(quotas.loads)
        self._spare: dict[int, set[int]] = {parent: set() for parent in quotas.parent}
        """For each group and the root, the loads directly inside it that exceed their minimum."""
        self._nodes = frozenset(range(_ROOT, len(quotas.loads)))
        self._items = frozenset(range(quotas.items))
        self._trapped: dict[int, frozenset[int]] = {}
        """A set that no path from this node leaves. That stays so, as choices only remove paths."""
        self.gone: set[int] = set()
        """Items known to be full of final holders."""
        for i, hand in enumerate(start):
            for j in hand:
                self._move(i, _ROOT, j)

    def choose(self, i: int, wanted: Iterable[int], unwanted: Iterable[int]) -> None:
        """Agent i takes the best of `wanted`, then as few and as good of `unwanted` as can be."""
        hand, final = self.hands[i], set[int]()
        self._take(i, wanted, final)
        while True:
            self._most[i] = len(hand)
            self._hungry.discard(i)
            if len(hand) == self.quotas.hands[i].low or not self._reroute(i, _ROOT, hand - final):
                break
        self._take(i, unwanted, final)

    def _take(self, i: int, items: Iterable[int], final: set[int]) -> None:
        hand, most, clash_of = self.hands[i], self._most[i], self.quotas.clash_of
        for j in items if len(final) < most else ():
            if j not in hand:
                rival = {k for k in hand if clash_of[k] == clash_of[j] != NONE}
                spare = (rival or hand) - final
                if not rival and len(hand) < most:
                    spare.add(_ROOT)
                if not self._reroute(i, j, spare):
                    continue
            final.add(j)
            self._movable[j].discard(i)
            if len(final) == most:
                return

    def _reroute(self, i: int, start: int, goals: set[int]) -> bool:
        """Let agent i exchange one of `goals` for `start`, if the others can make way."""
        if goals.isdisjoint(self._trapped.get(start, self._nodes)):
            return False
        unseen, before = set(self._nodes), dict[int, tuple[int, int]]()
        unseen.remove(start)
        stack, steps = [start], dict[int, Iterator[tuple[int, set[int]]]]()
        while stack:
            if (node := stack[-1]) not in steps:
                steps[node] = self._steps(node, unseen)
            if (step := next(steps[node], None)) is None:
                stack.pop()
                continue
            agent, reached = step
            if found := reached & goals:
                self._move(i, end := min(found), start)
                before[end] = node, agent
                while end != start:
                    node, agent = before[end]
                    if agent != _TREE:
                        self._move(agent, node, end)
                    end = node
                return True
            unseen -= reached
            before |= dict.fromkeys(reached, (node, agent))
            stack += reached
        trap = self._nodes - unseen
        if trap == {start} and start != _ROOT and not self._movable[start]:
            self.gone.add(start)
        for k in trap:
            self._trapped[k] = min(trap, self._trapped.get(k, trap), key=len)
        return False

    def _steps(self, node: int, unseen: set[int]) -> Iterator[tuple[int, set[int]]]:
        """Who can move a place from `node`, and to which unseen nodes."""
        quotas, load = self.quotas, self._load
        if node != _ROOT and load[node] < quotas.loads[node].high and quotas.parent[node] in unseen:
            yield _TREE, {quotas.parent[node]}
        if node in self._spare:
            yield _TREE, self._spare[node] & unseen
        if node >= quotas.items:
            return
        for h in self._hungry if node == _ROOT else self._movable[node]:
            hand = self.hands[h]
            reached = (unseen & self._items) - quotas.forbidden[h] - hand
            for j in hand if quotas.clashes else ():
                if j != node and quotas.clash_of[j] != NONE:
                    reached.difference_update(quotas.clashes[quotas.clash_of[j]])
            if _ROOT in unseen and len(hand) > quotas.hands[h].low:
                reached.add(_ROOT)
            if reached:
                yield h, reached

    def _move(self, i: int, old: int, new: int) -> None:
        """Agent i gives up `old` and takes `new`. The root stands for no item."""
        for j, sign in ((old, -1), (new, 1)):
            if j != _ROOT:
                self.hands[i] ^= {j}
                self._movable[j] ^= {i}
                for k in self.quotas.loads_of(j):
                    self._load[k] += sign
                    if self._load[k] == self.quotas.loads[k].low + (sign > 0):
                        self._spare[self.quotas.parent[k]] ^= {k}
        if len(self.hands[i]) < self._most[i]:
            self._hungry.add(i)
        else:
            self._hungry.discard(i)
