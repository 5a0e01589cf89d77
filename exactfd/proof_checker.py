"""Does a proof bound the welfare of envy-free, Pareto-optimal lotteries, or show there is none?

This file needs only the standard library and checker.py, and shares no code with the solvers.
docs/spec/proofs.md specifies the proofs. Each is a tree of cases about *slacks*, the quantities
that no lottery lets go below 0:

- A branching gives a direction in which somebody gains and nobody loses. A Pareto-optimal lottery
  cannot move that way, so one of the slacks that the direction uses up is 0. Those are the cases.
- Where demands differ, a value is the least of some linear pieces. Those can be the cases too.
- A leaf gives multipliers for envy and prices, from which weak duality bounds the welfare of every
  envy-free lottery in its case, or shows that the case has none.
"""

from collections import Counter
from collections.abc import Collection, Iterator
from fractions import Fraction
from itertools import permutations
from math import factorial
from operator import getitem
from typing import Any

from exactfd.checker import (
    MAX_BITS,
    Cases,
    Malformed,
    Problem,
    Refuted,
    Table,
    check_lottery,
    common_denominator,
    field,
    index,
    listed,
    number,
    only,
    read_instance,
    read_lottery,
    read_problem,
    whole,
)

MAX_ALLOCATIONS = 100_000  # where the slacks are profiles

Slack = tuple[Any, ...]  # its name and its indices, such as ("share", i, o); or a profile


def require(holds: bool, reason: str) -> None:
    if not holds:
        raise Refuted("optimality", reason)


def integer(value: Any, place: str) -> int:
    if (result := number(value, place)).denominator != 1:
        raise Malformed(f"{place}: expected a whole number")
    return result.numerator


def require_improving(gains: Collection[int], place: str) -> None:
    require(min(gains, default=0) >= 0, f"{place} makes somebody worse off")
    require(any(gains), f"{place} makes nobody better off")


class Proof(Cases):
    """The rules of a proof whose slacks are shares. `u` is the utilities times `unit`."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem, problem.utilities, "optimality")
        self.unit = common_denominator(problem.units)
        self.rooms: list[dict[int, int]] = []  # by partition: the bundles behind each object
        if problem.kind == "partitions":
            valued = {o for row in problem.utilities for o in row}
            for start in range(0, problem.objects, self.n):
                objects = range(start, start + self.n)
                blanks = [o for o in objects if o not in valued]
                room = {o: 1 for o in objects if o in valued}
                self.rooms.append(room | dict.fromkeys(blanks[:1], len(blanks)))
        self.size = self.shares = self.n * (sum(map(len, self.rooms)) or problem.objects)
        self.multiplier(1, "optimality")
        rows = zip(problem.utilities, (self.unit // unit for unit in problem.units), strict=True)
        self.u = [{o: factor * value for o, value in row.items()} for row, factor in rows]
        items = range(problem.objects)
        self.allowed = [[j for j in items if j not in barred] for barred in problem.forbidden]
        self.clash_of = {j: c for c, clash in enumerate(problem.clashes) for j in clash}

    def multiplier(self, value: Any, place: str) -> int:
        """An integer that is short enough for a table of its multiples to fit in memory."""
        result = integer(value, place)
        if (result.bit_length() + self.unit.bit_length()) * self.shares > MAX_BITS:
            raise Malformed(f"{place}: past the limit of {MAX_BITS:,} for bits times shares")
        return result

    def thing(self, indices: list[Any], place: str) -> int:
        """The object named by [item] or [partition, bundle]."""
        if not self.rooms:
            return index(listed(indices, place, 1)[0], self.problem.objects, place)
        k = index(listed(indices, place, 2)[0], len(self.rooms), place)
        o = k * self.n + index(indices[1], self.n, place)
        require(o in self.rooms[k], f"{place} names a blank bundle that is not the first")
        return o

    def share(self, indices: list[Any], place: str) -> tuple[int, int]:
        """The agent and the object in [agent, item] or [agent, partition, bundle]."""
        o = self.thing(indices[1:], place)
        i = index(indices[0], self.n, place)
        allowed = bool(self.rooms) or o not in self.problem.forbidden[i]
        require(allowed, f"{place} names a forbidden pair")
        return i, o

    def slack(self, entry: Any, place: str) -> Slack:
        """Any name will do here: a branching's cases must be those that `used_up` finds."""
        name, *indices = listed(entry, place) or [None]
        if name in ("share", "rest"):
            return (name, *self.share(indices, place))
        if name not in ("hands", "clash", "seats", "minimum"):
            raise Malformed(f"{place}: not a slack")
        return (name, *(whole(value, place, 0) for value in indices))

    def used_up(self, direction: Any, place: str) -> set[Slack]:
        """The slacks that fall along a direction, which must be an improving one."""
        delta: dict[tuple[int, int], int] = {}
        for entry in listed(direction, place):
            share = self.share(listed(entry, place)[:-1], place)
            require(share not in delta, f"{place} repeats a share")
            delta[share] = integer(entry[-1], place)
        gains, taken = Counter[int](), Counter[int]()
        for (i, o), change in delta.items():
            gains[i] += change * self.u[i].get(o, 0)
            taken[o] += change
        require_improving(gains.values(), place)
        used: set[Slack] = {("share", *share) for share, change in delta.items() if change < 0}
        balanced = self.keeps_partitions(delta, taken) if self.rooms else True
        for slack, change in ({} if self.rooms else self.quota_changes(delta)).items():
            low, high = self.bounds(slack)
            balanced &= not (change and 0 < low == high)
            if change > 0:
                used.add(slack)
            elif change < 0 < low:
                used.add(("minimum", slack[1]))
        require(balanced, f"{place} does not lead from lotteries to lotteries")
        return used

    def quota_changes(self, delta: dict[tuple[int, int], int]) -> Counter[Slack]:
        """How much fuller each quota gets, by the name of the slack below its upper bound."""
        problem, changes = self.problem, Counter[Slack]()
        for (i, j), change in delta.items():
            quotas: list[Slack] = [("seats", k) for k in problem.loads_of[j]]
            quotas += [("hands", i)] if problem.kind == "assignment" else []
            if problem.hands[i][1] > 1:  # otherwise the hand blocks whenever these do
                quotas += [("rest", i, j)] if problem.loads[j][1] > 1 else []
                rivals = problem.clashes[self.clash_of[j]] if j in self.clash_of else []
                if len(set(rivals) - problem.forbidden[i]) > 1:
                    quotas.append(("clash", i, self.clash_of[j]))
            changes.update(dict.fromkeys(quotas, change))
        return changes

    def bounds(self, slack: Slack) -> tuple[int, int]:
        quotas = {"seats": self.problem.loads, "hands": self.problem.hands}
        return quotas[slack[0]][slack[1]] if slack[0] in quotas else (0, 1)

    def keeps_partitions(self, delta: dict[tuple[int, int], int], taken: Counter[int]) -> bool:
        held: dict[int, Counter[int]] = {}
        for (i, o), change in delta.items():
            held.setdefault(o // self.n, Counter())[i] += change
        for k, by_agent in held.items():
            p = by_agent[0]  # the change in partition k's probability
            if any(by_agent[i] != p for i in range(self.n)):
                return False
            if any(taken[o] != p * room for o, room in self.rooms[k].items()):
                return False
        return sum(by_agent[0] for by_agent in held.values()) == 0

    def check_leaf(self, leaf: Any, zero: set[Slack], bound: Fraction | None, place: str) -> None:
        only(leaf, {"weight", "envy", "prices"}, place)
        weight = self.multiplier(field(leaf, "weight", place), f"{place}.weight")
        require(weight >= 0, f"{place} has a negative weight")
        prices, loads = Counter[int](), len(self.problem.loads)
        for entry in listed(leaf.get("prices", []), where := f"{place}.prices"):
            name = listed(entry, where)[:-1]
            k = index(listed(name, where, 1)[0], loads, where) if loads else self.thing(name, where)
            prices[k] += self.unit * self.multiplier(entry[-1], where)
        envy = self.read_envy(leaf, place)
        multipliers = ((i, h, self.multiplier(value, f"{place}.envy")) for i, h, value in envy)
        table, constant = self.scores([weight] * self.n, multipliers)
        if (most := self.most(table, prices, zero, place)) is None:
            return
        if weight and bound is not None:
            holds = most + constant <= weight * self.unit * bound
            require(holds, f"{place} does not prove the bound")
        else:
            holds = not weight and most + constant < 0
            require(holds, f"{place} does not prove that its case has no envy-free lottery")

    def most(self, table: Table, prices: Counter[int], zero: set[Slack], place: str) -> int | None:
        """No lottery whose slacks in `zero` are 0 scores more. None if there is no such lottery."""
        if self.problem.kind == "assignment":
            return self.most_assigned(table, prices, zero, place)
        banned = {slack[1:] for slack in zero}
        rows = list(enumerate(table))
        if self.problem.kind == "division":
            require(not prices, f"{place} has prices, which a division does not take")
            banned |= {(i, j) for i, barred in enumerate(self.problem.forbidden) for j in barred}
            offers = [
                [row.get(o, 0) for i, row in rows if (i, o) not in banned]
                for o in range(self.problem.objects)
            ]
            return sum(map(max, offers)) if all(offers) else None
        totals = []
        for room in self.rooms:
            costs = [(o, prices[o]) for o in room]
            offers = [
                [row.get(o, 0) - cost for o, cost in costs if (i, o) not in banned]
                for i, row in rows
            ]
            if all(offers):
                totals.append(sum(room[o] * cost for o, cost in costs) + sum(map(max, offers)))
        return max(totals, default=None)

    def most_assigned(
        self, table: Table, prices: Counter[int], zero: set[Slack], place: str
    ) -> int | None:
        problem, total = self.problem, 0
        for k, price in prices.items():
            low, high = problem.loads[k]
            least = high if ("seats", k) in zero else low
            free = least > 0 or least == high
            require(free or price >= 0, f"{place} has a negative price for load {k}")
            total += price * (least if price < 0 else low if ("minimum", k) in zero else high)
        if any(slack[0] == "minimum" and ("seats", slack[1]) in zero for slack in zero):
            return None
        costs = [sum(prices.get(k, 0) for k in loads) for loads in problem.loads_of]
        own: list[set[Slack]] = [set() for _ in table]
        for name, i, *rest in zero:
            if name not in ("seats", "minimum"):
                own[i].add((name, *rest))
        for i, row in enumerate(table):
            gains = {j: row.get(j, 0) - costs[j] for j in self.allowed[i]}
            if (best := self.best_hand(i, gains, own[i])) is None:
                return None
            total += best
        return total

    def best_hand(self, i: int, gains: dict[int, int], zero: set[Slack]) -> int | None:
        """`zero` has the agent's own slacks, without the agent. A *slot* is a clash or an item."""
        slots, (low, high) = self.problem.slots, self.problem.hands[i]
        sure = [slack[1] for slack in zero if slack[0] == "rest"]
        if len({slots[j] for j in sure}) < len(sure) or any(("share", j) in zero for j in sure):
            return None
        best: dict[int, int] = {}
        for j, gain in gains.items():
            if ("share", j) not in zero:
                best[slots[j]] = max(gain, best.get(slots[j], gain))
        best |= {slots[j]: gains[j] for j in sure}
        filled = {slots[j] for j in sure}
        filled |= {slots[self.problem.clashes[s[1]][0]] for s in zero if s[0] == "clash"}
        low = high if ("hands",) in zero else low
        if len(filled) > high or len(best) < low or not filled <= best.keys():
            return None
        hand = [best.pop(slot) for slot in filled]
        hand += sorted(best.values(), reverse=True)[: high - len(filled)]
        return sum(gain for k, gain in enumerate(hand) if gain > 0 or k < max(low, len(filled)))

    def check_tree(self, tree: list[Any], bound: Fraction | None, name: str) -> None:
        zero, positive = set[Slack](), set[Slack]()
        for node, place in self.nodes(tree, self.size, name):
            if not isinstance(node, dict) or "direction" not in node:
                self.check_leaf(node, zero, bound, place)
                continue
            only(node, {"direction", "cases"}, place)
            entries = listed(field(node, "cases", place), where := f"{place}.cases")
            cases = [self.slack(entry, where) for entry in entries]
            used = self.used_up(node["direction"], f"{place}.direction")
            require(used - positive == set(cases), f"{where} are not the slacks that are used up")
            require(len(set(cases)) == len(cases), f"{where} repeat a slack")
            require(zero.isdisjoint(cases), f"{where} have a slack that is 0 already")
            self.open.append(each_case(cases, zero, positive))


class ProfileProof(Proof):
    """For partitions: a slack is the probability of the allocations with one utility profile."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        n = self.n
        self.size = len(self.rooms) * factorial(min(n, 10))
        if not 0 < self.size <= MAX_ALLOCATIONS:
            limit = f"{MAX_ALLOCATIONS:,} allocations"
            raise Malformed(f"optimality.slacks: profiles are for partitions with at most {limit}")
        self.dense_u = self.dense(self.u)
        self.allocations = [
            (objects, tuple(map(getitem, self.dense_u, objects)))
            for start in range(0, problem.objects, n)
            for objects in permutations(range(start, start + n))
        ]

    def dense(self, table: Table) -> list[list[int]]:
        return [[row.get(o, 0) for o in range(self.problem.objects)] for row in table]

    def profile(self, indices: list[Any], place: str) -> Slack:
        """The utilities in the allocation [partition, agent 0's bundle, agent 1's, ...]."""
        k = index(listed(indices, place, self.n + 1)[0], len(self.rooms), place)
        objects = [k * self.n + index(j, self.n, place) for j in indices[1:]]
        require(len(set(objects)) == self.n, f"{place} gives one bundle to two agents")
        return tuple(map(getitem, self.dense_u, objects))

    def slack(self, entry: Any, place: str) -> Slack:
        if listed(entry, place)[:1] != ["profile"]:
            raise Malformed(f"{place}: not a profile")
        return self.profile(entry[1:], place)

    def used_up(self, direction: Any, place: str) -> set[Slack]:
        delta: dict[Slack, int] = {}
        for entry in listed(direction, place):
            profile = self.profile(listed(entry, place)[:-1], place)
            require(profile not in delta, f"{place} repeats a profile")
            delta[profile] = integer(entry[-1], place)
        gains = [sum(change * p[i] for p, change in delta.items()) for i in range(self.n)]
        require_improving(gains, place)
        require(sum(delta.values()) == 0, f"{place} does not lead from lotteries to lotteries")
        return {profile for profile, change in delta.items() if change < 0}

    def most(self, table: Table, prices: Counter[int], zero: set[Slack], place: str) -> int | None:
        require(not prices, f"{place} has prices, which a proof by profiles does not take")
        rows = self.dense(table)
        left = (objects for objects, profile in self.allocations if profile not in zero)
        return max((sum(map(getitem, rows, objects)) for objects in left), default=None)


def each_case(cases: list[Slack], zero: set[Slack], positive: set[Slack]) -> Iterator[bool]:
    """Suppose in turn that a slack is 0 and that those before it are positive."""
    for slack in cases:
        zero.add(slack)
        yield True
        zero.remove(slack)
        positive.add(slack)
    positive.difference_update(cases)


def check(document: Any) -> None:
    """Return if the proof holds; raise Refuted if it does not, Malformed if it is none.

    That the lottery itself is envy-free and Pareto-optimal is for `checker.check` to say.
    """
    claim = field(document, "optimality", "the file")
    only(claim, {"bound", "optimal", "slacks", "tree"}, "optimality")
    bound = number(field(claim, "bound", "optimality"), "optimality.bound")
    if not isinstance(optimal := field(claim, "optimal", "optimality"), bool):
        raise Malformed("optimality.optimal: expected true or false")
    if (slacks := field(claim, "slacks", "optimality")) not in ("shares", "profiles"):
        raise Malformed('optimality.slacks: expected "shares" or "profiles"')
    tree = listed(field(claim, "tree", "optimality"), "optimality.tree")
    problem = read_problem({"version": 1} | document)
    lottery = read_lottery(problem, field(document, "lottery", "the file"))
    proof = Proof(problem) if slacks == "shares" else ProfileProof(problem)
    one = common_denominator(chance.denominator for row in lottery for chance in row.values())
    pairs = zip(proof.u, lottery, strict=True)
    total = sum(u.get(o, 0) * int(chance * one) for u, x in pairs for o, chance in x.items())
    welfare = Fraction(total, one * proof.unit)
    require(welfare <= bound, "the bound is below the lottery's own welfare")
    require(welfare == bound or not optimal, "it is called optimal, but is below the bound")
    require(welfare < bound or optimal, "it reaches the bound, but is not called optimal")
    proof.check_tree(tree, bound, "optimality.tree")


def check_no_solution(document: Any) -> None:
    """Return if no lottery is envy-free and Pareto-optimal; raise as `check` does."""
    if field(document, "format", "the file") != "exactfd-no-solution":
        raise Malformed('the format is not "exactfd-no-solution"')
    if (version := whole(field(document, "version", "the file"), "version", 1)) not in (1, 3):
        raise Malformed("this checker reads versions 1 and 3; the file needs a newer one")
    instance = field(document, "instance", "the file")
    problem = read_instance(instance, max(version, 2), document.get("cut"))
    # The cut shows that no more places can be filled, and the lottery that so many can.
    check_lottery(problem, read_lottery(problem, field(document, "lottery", "the file")))
    Proof(problem).check_tree(listed(field(document, "tree", "the file"), "tree"), None, "tree")
