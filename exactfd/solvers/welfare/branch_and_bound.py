"""Maximum welfare by branching on dominated supports.

A node holds some slacks at 0 and supposes others positive. If the best envy-free lottery of a node
is not Pareto-optimal, an improving direction uses up some of its slacks, c_1 to c_k besides those
supposed positive. No Pareto-optimal lottery has all of them positive, so child t holds c_t at 0 and
supposes c_1 to c_(t-1) positive. There is no big-M, and the tree is the proof.

The node with the highest bound goes first; now and then a dive looks for a better lottery. At every
moment the tree proves a bound, as a node gets its children only once each has a dual of its own.
"""

import heapq
from dataclasses import dataclass, field
from fractions import Fraction
from math import factorial

from flint import fmpq

from exactfd.engine.budget import Budget
from exactfd.engine.rational import to_fmpq
from exactfd.engine.simplex.program import Basis
from exactfd.errors import TimeLimitError
from exactfd.model.instances import Division, Instance, ItemInstance
from exactfd.model.numbers import ZERO
from exactfd.model.partitions import Partitions
from exactfd.polytope.oracle import prices_at
from exactfd.polytope.pricing import blocks_of, first_choices
from exactfd.polytope.program import Point, Slack
from exactfd.results.solution import Solution
from exactfd.solvers.welfare.profile_relaxation import ProfileRelaxation
from exactfd.solvers.welfare.share_relaxation import Multipliers, ShareRelaxation

_MOST_ENTRIES = 3_000_000  # these two keep the proof within what the checker and the readers take
_MOST_WORK = 10**10
_NODES_BETWEEN_DIVES = 10  # dives find the lotteries that prune, but do not lower the bound
_MOST_LISTED_ALLOCATIONS = 20_000  # each leaf of a proof by profiles looks at them all


@dataclass(slots=True, eq=False)
class Node:
    dual: Multipliers
    parent: "Node | None" = None
    position: int = 0  # among the parent's cases
    point: Point | None = None  # the relaxation's optimum, while the node is open
    basis: Basis | None = None
    direction: Point = field(default_factory=dict)
    cases: list[Slack] = field(default_factory=list)
    children: "list[Node] | None" = None

    def suppositions(self) -> tuple[set[Slack], list[Slack]]:
        """The slacks that are 0 here, and those that are positive."""
        zero, positive, node = set(), [], self
        while node.parent is not None:
            zero.add(node.parent.cases[node.position])
            positive += node.parent.cases[: node.position]
            node = node.parent
        return zero, positive


class BranchAndBound:
    """With a `target`, the search ends as soon as it is known whether that welfare is reachable."""

    def __init__(
        self, best: Solution, target: Fraction | None, budget: Budget, *, propose: bool
    ) -> None:
        self.instance, self.budget = best.instance, budget
        self.best = best.lottery, best.weights, best.object_prices
        self.root = Node(Multipliers(True, to_fmpq(_first_choices(self.instance)), {}, {}))
        self.welfare = to_fmpq(best.welfare)
        self.banned: dict[Slack, Point] | None = None
        """If the slacks are profiles: those that are 0 in the whole tree, with their directions."""
        self._target = None if target is None else to_fmpq(target)
        self._propose = propose
        self._open: list[tuple[fmpq, int, Node]] = []
        self._nodes = self._entries = self._pushed = 1
        self._ceiling = self.root.dual.value

    def run(self) -> None:
        """Search until done, or until TimeLimitError. Either way `root` and `best` stand."""
        if self._settles(self.root.dual):
            return
        self._relaxation = self._choose_relaxation()
        self._evaluate(self.root, set(), None)
        self._push(self.root)
        taken = 0
        while self._open and not self._settles(self._open[0][2].dual):
            self._ceiling = (node := heapq.heappop(self._open)[2]).dual.value
            children = self._expand(node)
            while children and taken % _NODES_BETWEEN_DIVES == 0:
                children = self._expand(max(children, key=lambda child: child.dual.value))
            taken += 1

    def _choose_relaxation(self) -> ShareRelaxation | ProfileRelaxation:
        instance = self.instance
        if not (isinstance(instance, Partitions) and _few_allocations(instance)):
            return ShareRelaxation(self.best[0], self.budget, self._propose)
        relaxation = ProfileRelaxation(instance, self.budget, self._propose)
        self.banned = relaxation.banned
        return relaxation

    def _settles(self, dual: Multipliers) -> bool:
        """Whether a node with this dual needs no more work."""
        if not dual.feasible or dual.value <= self.welfare:
            return True
        return self._target is not None and not self.welfare < self._target <= dual.value

    def _push(self, node: Node) -> None:
        self._pushed += 1
        heapq.heappush(self._open, (-node.dual.value, -self._pushed, node))

    def _evaluate(self, node: Node, zero: set[Slack], start: Basis | None) -> None:
        for dual, point, basis in self._relaxation.rounds(zero, start):
            if not dual.feasible or dual.value <= node.dual.value:
                node.dual = dual
            if self._settles(node.dual):
                return
            node.point, node.basis = point, basis

    def _expand(self, node: Node) -> list[Node]:
        """Take the node's lottery as the best so far, or branch. Returns the open children."""
        point, node.point = node.point, None
        if point is None:  # a dive has been here
            return []
        zero, positive = node.suppositions()
        found = self._relaxation.improve(point, positive)
        if isinstance(found, list):
            weights = [weight / min(found) for weight in found]
            prices = prices_at(self.instance, weights, self.budget)
            self.best = self._relaxation.lottery(point), tuple(weights), tuple(prices)
            self.welfare = node.dual.value
            return []
        used = {slack for slack, change in found.items() if change < 0}.difference(positive)
        cases = {slack: Node(node.dual, node) for slack in sorted(used)}
        for slack, child in cases.items():
            self.budget.check(self._status)
            self._evaluate(child, zero | {slack}, node.basis)
            self._count(len(child.dual.envy) + len(child.dual.prices))
        self._count(len(found))
        # The later a case, the more it may suppose positive. So the hardest come last.
        node.cases = sorted(cases, key=lambda s: (cases[s].dual.feasible, cases[s].dual.value))
        children = [cases[slack] for slack in node.cases]
        for position, child in enumerate(children):
            child.position = position
        node.direction, node.children, node.basis = found, children, None
        children = [child for child in children if not self._settles(child.dual)]
        for child in children:
            self._push(child)
        return children

    def _count(self, entries: int) -> None:
        """Note another leaf or branching of the proof."""
        self._nodes += 1
        self._entries += 10 + entries
        work = self._nodes * len(self.instance.agents) * self.instance.object_count
        if self._entries > _MOST_ENTRIES or work > _MOST_WORK:
            raise TimeLimitError("the proof reached its limit on size")

    def _status(self) -> str:
        gap = (self._ceiling - self.welfare) / max(abs(self._ceiling), abs(self.welfare))
        return f"welfare: {self._nodes:,} nodes, within {float(gap):.3%} of the bound"


def _few_allocations(instance: Partitions) -> bool:
    """One partition alone is an assignment, which cases about shares serve well."""
    n, count = len(instance.agents), len(instance.partitions)
    return count > 1 and count * factorial(n) <= _MOST_LISTED_ALLOCATIONS


def _first_choices(instance: Instance) -> Fraction:
    """The bound on welfare that needs no multipliers: everybody's wishes, heedless of others'."""
    if isinstance(instance, Partitions):
        n = len(instance.agents)
        return Fraction(max(first_choices(block, n) for block in blocks_of(instance)))
    assert isinstance(instance, ItemInstance)
    if isinstance(instance, Division):
        return sum(map(max, zip(*instance.utilities, strict=True)), ZERO)
    hands = zip(instance.utilities, instance.quotas.hands, strict=True)
    return sum(
        (v for u, hand in hands for v in heapq.nlargest(hand.high, u) if v > 0 or hand.low), ZERO
    )
