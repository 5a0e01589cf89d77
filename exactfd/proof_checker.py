"""Does a solution file's "optimality" prove its bound on welfare?

This file needs only the standard library and checker.py, and shares no code with the solvers.
docs/spec/proofs.md specifies the proof. It is a tree of cases about *slacks*, the quantities that
no lottery lets go below 0:

- A branching gives a direction in which somebody gains and nobody loses. A Pareto-optimal lottery
  cannot move that way, so one of the slacks that the direction uses up is 0. Those are the cases.
- A leaf gives multipliers for envy and prices, from which weak duality bounds the welfare of every
  envy-free lottery in its case.
"""

from collections import Counter
from collections.abc import Collection, Iterator
from fractions import Fraction
from itertools import permutations
from math import factorial
from operator import getitem
from typing import Any

from exactfd.checker import (
    Malformed,
    Problem,
    Refuted,
    common_denominator,
    field,
    listed,
    number,
    read_instance,
    read_lottery,
    total_of,
    whole,
)

MAX_NODES = 1_000_000
MAX_WORK = 10**10  # nodes times the shares, or the allocations, that a leaf has to look at
MAX_BITS = 10**10  # a multiplier's bits, with the common denominator's, times the shares
MAX_ALLOCATIONS = 100_000  # where the slacks are profiles

Slack = tuple[Any, ...]  # ("share", i, o), ("rest", i, o), ("seats", o), ("hands", i); or a profile
Table = list[dict[int, int]]  # by agent and object, without the zeros


def require(holds: bool, reason: str) -> None:
    if not holds:
        raise Refuted("optimality", reason)


def only(holder: Any, keys: set[str], place: str) -> None:
    if not isinstance(holder, dict) or not holder.keys() <= keys:
        raise Malformed(f"{place}: expected an object with no fields but {', '.join(sorted(keys))}")


def integer(value: Any, place: str) -> int:
    if (result := number(value, place)).denominator != 1:
        raise Malformed(f"{place}: expected a whole number")
    return result.numerator


def index(value: Any, count: int, place: str) -> int:
    return value if type(value) is int and 0 <= value < count else whole(value, place, 0, count - 1)


def require_improving(gains: Collection[int], place: str) -> None:
    require(min(gains, default=0) >= 0, f"{place} makes somebody worse off")
    require(any(gains), f"{place} makes nobody better off")


def nonzero(sums: Counter[int]) -> dict[int, int]:
    return {key: value for key, value in sums.items() if value}


class Proof:
    """The rules of a proof whose slacks are shares. `u` is the utilities times `unit`."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.n = problem, len(problem.utilities)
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
        self.u = [
            {o: value * (self.unit // unit) for o, value in row.items()}
            for row, unit in zip(problem.utilities, problem.units, strict=True)
        ]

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
        return index(indices[0], self.n, place), o

    def slack(self, entry: Any, place: str) -> Slack:
        name, *indices = listed(entry, place) or [None]
        assignment = self.problem.kind == "assignment"
        if name == "share" or (name == "rest" and assignment):
            return (name, *self.share(indices, place))
        if name == "seats" and assignment and not self.problem.short:
            return (name, self.thing(indices, place))
        if name == "hands" and self.problem.short:
            return (name, index(listed(indices, place, 1)[0], self.n, place))
        raise Malformed(f"{place}: not a slack of this instance")

    def used_up(self, direction: Any, place: str) -> set[Slack]:
        """The slacks that fall along a direction, which must be an improving one."""
        problem, used = self.problem, set[Slack]()
        delta: dict[tuple[int, int], int] = {}
        for entry in listed(direction, place):
            share = self.share(listed(entry, place)[:-1], place)
            require(share not in delta, f"{place} repeats a share")
            delta[share] = integer(entry[-1], place)
        gains, held, taken = Counter[int](), Counter[int](), Counter[int]()
        for (i, o), change in delta.items():
            gains[i] += change * self.u[i].get(o, 0)
            held[i] += change
            taken[o] += change
            if change < 0:
                used.add(("share", i, o))
            elif (
                change > 0
                and problem.kind == "assignment"
                and min(problem.hands[i][1], problem.loads[o][1]) > 1
            ):
                used.add(("rest", i, o))
        require_improving(gains.values(), place)
        if self.rooms:
            balanced = self.keeps_partitions(delta, taken)
        elif problem.kind == "division" or problem.short:
            balanced = not nonzero(taken)
            used |= {("hands", i) for i, change in held.items() if change > 0 and problem.short}
        else:
            balanced = not nonzero(held)
            used |= {("seats", o) for o, change in taken.items() if change > 0}
        require(balanced, f"{place} does not lead from lotteries to lotteries")
        return used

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

    def check_leaf(self, leaf: Any, zero: set[Slack], bound: Fraction, place: str) -> None:
        only(leaf, {"weight", "envy", "prices"}, place)
        weight = self.multiplier(field(leaf, "weight", place), f"{place}.weight")
        require(weight >= 0, f"{place} has a negative weight")
        prices = Counter[int]()
        where = f"{place}.prices"
        for entry in listed(leaf.get("prices", []), where):
            o = self.thing(listed(entry, where)[:-1], where)
            prices[o] += self.unit * self.multiplier(entry[-1], where)
        most = self.most(self.scores(weight, leaf.get("envy", []), place), prices, zero, place)
        if most is not None and weight:
            require(most <= weight * self.unit * bound, f"{place} does not prove the bound")
        elif most is not None:
            require(most < 0, f"{place} does not prove that its case has no envy-free lottery")

    def scores(self, weight: int, envy: Any, place: str) -> Table:
        """The coefficients of weight * welfare - sum of multiplier * envy."""
        factors = Counter({(i, i): weight for i in range(self.n)})
        for entry in listed(envy, where := f"{place}.envy"):
            i, h = (index(agent, self.n, where) for agent in listed(entry, where, 3)[:2])
            multiplier = self.multiplier(entry[2], where)
            require(multiplier >= 0, f"{where} has a negative multiplier")
            factors[i, i] += multiplier
            factors[i, h] -= multiplier
        table: Table = [{} for _ in self.u]
        for (i, h), factor in factors.items():
            row = table[h]
            for o, value in self.u[i].items():
                row[o] = row.get(o, 0) + factor * value
        return table

    def most(self, table: Table, prices: Counter[int], zero: set[Slack], place: str) -> int | None:
        """No lottery whose slacks in `zero` are 0 scores more. None if there is no such lottery."""
        if self.problem.kind == "assignment":
            return self.most_assigned(table, prices, zero, place)
        banned = {slack[1:] for slack in zero}
        rows = list(enumerate(table))
        if self.problem.kind == "division":
            require(not prices, f"{place} has prices, which a division does not take")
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
        for o, price in prices.items():
            free = problem.short or ("seats", o) in zero
            require(free or price >= 0, f"{place} has a negative price for item {o}")
            total += problem.loads[o][1] * price
        costs = [prices[o] for o in range(problem.objects)]
        fixed: list[dict[str, set[int]]] = [{"share": set(), "rest": set()} for _ in table]
        for slack in zero:
            if slack[0] in ("share", "rest"):
                fixed[slack[1]][slack[0]].add(slack[2])
        for i, row in enumerate(table):
            banned, sure = fixed[i]["share"], fixed[i]["rest"]
            gains = [row.get(o, 0) - cost for o, cost in enumerate(costs)]
            others = [gain for o, gain in enumerate(gains) if o not in banned and o not in sure]
            wanted = problem.hands[i][1] - len(sure)
            exactly = not problem.short or ("hands", i) in zero
            if wanted < 0 or banned & sure or (exactly and len(others) < wanted):
                return None
            total += sum(gains[o] for o in sure)
            total += sum(g for g in sorted(others, reverse=True)[:wanted] if exactly or g > 0)
        return total

    def check_tree(self, tree: list[Any], bound: Fraction) -> None:
        """Walk the nodes, which are in preorder, with a stack of the branchings still open."""
        if len(tree) > MAX_NODES or (len(tree) - 1) * self.size > MAX_WORK:
            raise Malformed(
                f"optimality.tree: past the limit of {MAX_NODES:,} nodes, "
                f"or of {MAX_WORK:,} for nodes times shares or allocations"
            )
        zero, positive = set[Slack](), set[Slack]()
        stack: list[Iterator[bool]] = [iter([True])]
        for position, node in enumerate(tree):
            place = f"optimality.tree[{position}]"
            require(advance(stack), f"{place} comes after the last case")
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
            stack.append(each_case(cases, zero, positive))
        require(not advance(stack), "the tree ends before all its cases are dealt with")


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


def advance(stack: list[Iterator[bool]]) -> bool:
    """Move to the next case, if there is one."""
    while stack and not next(stack[-1], False):
        stack.pop()
    return bool(stack)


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
    problem = read_instance(field(document, "instance", "the file"), 1)
    lottery = read_lottery(problem, field(document, "lottery", "the file"))
    proof = Proof(problem) if slacks == "shares" else ProfileProof(problem)
    pairs = zip(proof.u, lottery, strict=True)
    terms = ((u.get(o, 0) * x.numerator, x.denominator) for u, row in pairs for o, x in row.items())
    welfare = total_of(terms) / proof.unit
    require(welfare <= bound, "the bound is below the lottery's own welfare")
    require(welfare == bound or not optimal, "it is called optimal, but is below the bound")
    require(welfare < bound or optimal, "it reaches the bound, but is not called optimal")
    proof.check_tree(tree, bound)
