"""Branch and bound over whole allocations, for partitions among few agents.

Cases about shares rule out a dominated allocation only piece by piece, and the pieces of several
partitions multiply. So where the allocations can be listed, the slacks are their probabilities,
added up by utility profile. A profile that is dominated by itself is banned from the whole tree.
"""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import permutations
from math import lcm
from operator import getitem, mul

from flint import fmpq

from exactfd.engine.budget import Budget
from exactfd.engine.rational import to_fmpq, to_fraction
from exactfd.engine.simplex.program import Basis, LinearProgram, Result
from exactfd.model.partitions import Partitions
from exactfd.polytope.mixtures import Mixtures
from exactfd.polytope.oracle import Profile, in_own_units, mixture, welfare_form
from exactfd.polytope.program import Point, Slack
from exactfd.results.lottery import Lottery
from exactfd.solvers.welfare import settings
from exactfd.solvers.welfare.directions import Falls
from exactfd.solvers.welfare.share_relaxation import Multipliers, Round


class ProfileRelaxation:
    """The mixtures of all allocations, with a row that keeps each pair from envy.

    The slack ``("profile", k, *bundles)`` goes by the first allocation with that profile. A point
    also has ``("allocation", position)`` entries, from which its lottery is made.
    """

    def __init__(self, instance: Partitions, budget: Budget, propose: bool) -> None:
        self._instance, self._budget = instance, budget
        n = len(instance.agents)
        self._units, self._utilities = in_own_units(instance)
        self._allocations: list[tuple[int, ...]] = []
        self._slacks: list[Slack] = []  # of each allocation
        names: dict[Profile, Slack] = {}
        for k in range(len(instance.partitions)):
            budget.check("listing allocations")
            for objects in permutations(range(k * n, k * n + n)):
                name = ("profile", k, *(o % n for o in objects))
                profile = tuple(map(getitem, self._utilities, objects))
                self._allocations.append(objects)
                self._slacks.append(names.setdefault(profile, name))
        self._improver = _Improver({slack: p for p, slack in names.items()}, budget, propose)
        welfare, unit = welfare_form(self._units)
        self._pairs = list(permutations(range(n), 2))
        rows = [({(i, i): 1, (i, h): -1}, 0) for i, h in self._pairs]
        self._program = Mixtures(self._utilities, welfare, rows, unit=unit, propose=propose)
        self._lp = self._program.lp
        self._columns: list[int] = []  # the position of each column's allocation
        self._undominated: set[Slack] = set()
        self.banned: dict[Slack, Point] = {}
        """Profiles that no Pareto-optimal lottery has, each with the direction that shows it."""

    def rounds(self, zero: set[Slack], start: Basis | None) -> Iterator[Round]:
        while True:
            closed = zero | self.banned.keys()
            for column, position in enumerate(self._columns):
                self._lp.set_bounds(column, 0, 0 if self._slacks[position] in closed else None)
            result, start = self._lp.solve(self._budget, start), None
            feasible = result.status == "optimal"
            dual, entering = self._price(result, closed)
            point = self._point(result.x) if feasible else {}
            done = not self._ban_dominated({} if entering else point) and not entering
            if feasible or done:
                yield Round(dual, point if done and feasible else None, result.basis)
            if done:
                return
            for position in entering:
                self._program.add(tuple(zip(self._allocations[position])))
                self._columns.append(position)

    def _price(self, result: Result, closed: set[Slack]) -> tuple[Multipliers, list[int]]:
        """The bound that the duals prove, and the allocations that most exceed what they claim."""
        form, claimed, scale = self._program.wanted(result)
        table = [[0] * self._instance.object_count for _ in self._units]
        for (i, h), f in form.items():
            table[h] = [s + f * v for s, v in zip(table[h], self._utilities[i], strict=True)]
        above = [
            (score, position)
            for position, objects in enumerate(self._allocations)
            if (score := sum(map(getitem, table, objects))) > claimed
            and self._slacks[position] not in closed
        ]
        best = heapq.nlargest(settings.COLUMNS_PER_ROUND, above)
        multipliers = zip(self._pairs, (result.duals or result.farkas)[1:], strict=True)
        envy = {(i, h): y / to_fmpq(self._units[i]) for (i, h), y in multipliers if y}
        value = fmpq(best[0][0] if best else claimed, scale)
        return Multipliers(bool(result.duals), value, envy, {}), [position for _, position in best]

    def _point(self, x: Sequence[fmpq]) -> Point:
        point: Point = {}
        for position, chance in zip(self._columns, x, strict=True):
            if chance:
                point["allocation", position] = chance
                point[self._slacks[position]] = point.get(self._slacks[position], 0) + chance
        return point

    def _ban_dominated(self, point: Point) -> bool:
        before = len(self.banned)
        for slack in point:
            if slack[0] == "profile" and slack not in self._undominated:
                if isinstance(found := self._improver.improve({slack: point[slack]}, ()), dict):
                    self.banned[slack] = found
                else:
                    self._undominated.add(slack)
        return len(self.banned) > before

    def improve(self, point: Point, positive: Iterable[Slack]) -> Point | list[Fraction]:
        profiles = {slack: chance for slack, chance in point.items() if slack[0] == "profile"}
        if isinstance(found := self._improver.improve(profiles, positive), dict):
            return found
        return [weight / unit for weight, unit in zip(found, self._units, strict=True)]

    def lottery(self, point: Point) -> Lottery:
        chances = ((s[1], chance) for s, chance in point.items() if s[0] == "allocation")
        parts = ((tuple(zip(self._allocations[a])), to_fraction(chance)) for a, chance in chances)
        return mixture(self._instance, parts)


class _Improver:
    """Rows: the changes add up to 0; nobody loses; somebody gains. Rises come as needed."""

    def __init__(self, profiles: dict[Slack, Profile], budget: Budget, propose: bool) -> None:
        self._profiles, self._budget = profiles, budget
        sizes = [max(map(abs, values)) or 1 for values in zip(*profiles.values(), strict=True)]
        self._mix = [fmpq(1, size) for size in sizes]
        self._lp = LinearProgram(propose=propose)
        self._lp.add_row({}, 0, 0)
        for least in [0] * len(sizes) + [1]:
            self._lp.add_row({}, least)
        self._rises: dict[Slack, int] = {}
        self._falls = Falls(self._lp, lambda slack: self._entries(slack, -1))

    def _entries(self, slack: Slack, sign: int = 1) -> dict[int, fmpq | int]:
        profile = self._profiles[slack]
        entries = [1, *profile, sum(map(mul, self._mix, profile))]
        return {row: sign * entry for row, entry in enumerate(entries)}

    def improve(self, point: Point, positive: Iterable[Slack]) -> Point | list[Fraction]:
        self._falls.allow(point, positive)
        while (result := self._lp.solve(self._budget)).status != "optimal":
            y = result.farkas
            weights = [own + y[-1] * mix for own, mix in zip(y[1:-1], self._mix, strict=True)]
            scale = lcm(*(int(weight.q) for weight in weights))
            w = [int(weight * scale) for weight in weights]
            most, slack = max((sum(map(mul, w, p)), slack) for slack, p in self._profiles.items())
            if most <= -y[0] * scale:
                return list(map(Fraction, w))
            self._rises[slack] = self._lp.add_column(entries=self._entries(slack))
        direction = {slack: result.x[column] for slack, column in self._rises.items()}
        for slack, fall in self._falls.amounts(result.x).items():
            direction[slack] = direction.get(slack, 0) - fall
        return {slack: change for slack, change in direction.items() if change}
