"""The Pareto-optimal faces of one instance: the best lottery on each, and ways from one to another.

A face is exact, since its weights come from the exact program of polytope/changes.py. The lotteries
on it are floats until one is chosen, and goes to the checker.
"""

import heapq
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import fmpq

from exactfd.engine.rational import to_fraction
from exactfd.model.envy_scan import Array, Scan, largest
from exactfd.model.instances import ItemInstance
from exactfd.model.partitions import Partitions
from exactfd.model.pieces import counted
from exactfd.polytope.base import NOBODY, Polytope
from exactfd.polytope.changes import FREE, Changes, Room
from exactfd.polytope.items import ItemPolytope
from exactfd.polytope.partitions import PartitionPolytope
from exactfd.polytope.pricing import PartitionPricer
from exactfd.results.solution import Solution
from exactfd.solvers.envy_free.exact import exact_optimum
from exactfd.solvers.envy_free.face import PolytopeFace
from exactfd.solvers.envy_free.optimum import Optimum
from exactfd.solvers.envy_free.program import DUST, EnvyProgram
from exactfd.solvers.envy_free.readable import denominator, eased, readable
from exactfd.solvers.envy_free.space import Judges
from exactfd.solvers.presolve.reduction import Answer
from exactfd.solvers.presolve.scaled_problem import ScaledProblem, Steps

_TIE = 1e-12  # of the largest term in a reduced cost: rounding error is far less
_MANY_AGENTS = 100  # for more, one lottery for each class saves more time than it costs welfare
_MANY_CELLS, _FEWEST_FAVOURITES = 20_000, 8  # of more, descent keeps a face's and the favourites
_WIDEST_WEIGHTS = 10**6  # floats cannot serve weights that are further apart
_FEW_PARTITIONS = 5  # the best at equal weights join those of the first lottery
_PULLS_PER_AGENT = 3  # only the strongest can be met at once
_ROOM_BITS = 20  # a room need only be near, and short ones keep the exact program cheap
_TOLL = fmpq(1, 1000)  # so that weights which nothing pulls at stay low
_FOR_ROUNDNESS = 0.03  # of the welfare gained, so much may be given back for whole percents
_PLAIN = 1000  # a vertex with no larger denominator is as easy to read as a rounded one

# Microseconds, fitted on instances of 100 to 600,000 cells.
_EFFORT_PER_CELL, _EFFORT_PER_FACE_AND_CELL, _EFFORT_PER_CHECKED_AGENT = 1, 0.2, 150


class Face(NamedTuple):
    """All lotteries at which each column agrees with the `sign` of its reduced cost.

    They have the most welfare at the `weights`, one for each group of twins, as `prices` prove.
    """

    weights: Sequence[Fraction]
    prices: Callable[[], Sequence[Fraction]]
    sign: Array


class Point(NamedTuple):
    """A `program`'s optimum over the lotteries of `where`, with its total envy and its welfare."""

    where: PolytopeFace
    program: EnvyProgram
    welfare: float
    envy: float
    face: Face | None = None


class Landscape:
    """Welfare counts each group's whole utilities `base` times, for each head."""

    def __init__(
        self,
        problem: ScaledProblem,
        base: Sequence[Fraction],
        held: Sequence[int] = (),
        *,
        whole: bool = False,
    ) -> None:
        """Of partitions, it starts with those that are `held`, and a few of the best.

        With `whole`, it also has the cells that are worth nothing under optional demands.
        """
        self.problem, self.budget, self.base = problem, problem.budget, base
        self._base = self._in_spreads(base)
        self._base /= self._base.mean()
        self._anchor: Scan | None = None
        self._first_welfare = np.inf
        if isinstance(problem.instance, Partitions):
            self._set(self._few_partitions(held))
        elif whole and isinstance(unitless := problem.units.apply(), ItemInstance):
            self._set(ItemPolytope(unitless, problem.twin_groups))
        else:
            self._set(problem.polytope)
        self._concave = bool(np.isfinite(self.judges.limit).any())

    @staticmethod
    def effort(problem: ScaledProblem) -> float:
        """Of making one, and of certifying one lottery."""
        instance = problem.instance
        cells = len(instance.agents) * instance.object_count
        return _EFFORT_PER_CELL * cells + _EFFORT_PER_CHECKED_AGENT * len(instance.agents)

    def start_at(self, lotteries: Sequence[Mapping[int, Fraction | float]]) -> None:
        """The groups' lotteries at the point that is to be bettered, and not to be cut off."""
        rows = zip(self.problem.rows, self.problem.spreads, lotteries, strict=True)
        worths = [
            sum(u.get(o, 0) / spread * float(x) for o, x in row.items()) for u, spread, row in rows
        ]
        self._first_welfare = float(self._base * self.judges.heads @ worths)
        if self._concave:
            cells = [(a, j, float(x)) for a, row in enumerate(lotteries) for j, x in row.items()]
            owner, item, x = np.array(cells).reshape(-1, 3).T
            self._anchor = Scan(owner.astype(int), item.astype(int), x, *self.judges.worth.shape)

    def _few_partitions(self, held: Sequence[int]) -> Polytope:
        unitless = self.problem.units.apply()
        assert isinstance(unitless, Partitions)
        best = PartitionPricer(unitless).price(self.base, self.budget)[0]
        few = heapq.nlargest(_FEW_PARTITIONS, range(len(best)), best.__getitem__)
        return PartitionPolytope(unitless, dict.fromkeys([*held, *few]), compact=True)

    def _set(self, polytope: Polytope) -> None:
        self.polytope, self.judges = polytope, Judges(self.problem, polytope.objects)
        own = (polytope.holder != NOBODY) & (polytope.holder < len(self.base))
        self._owner = np.where(own, polytope.holder, 0)
        self._gain = self.judges.worth[self._owner, np.where(own, polytope.held, -1)]

    def _in_spreads(self, weights: Sequence[Fraction], unit: Fraction | None = None) -> Array:
        """Weights for the worths, in floats. By default the largest is 1."""
        scaled = [w * spread for w, spread in zip(weights, self.problem.spreads, strict=True)]
        unit = unit or max(scaled)
        return np.array([float(weight / unit) for weight in scaled])

    def face_of(self, weights: Sequence[Fraction], prices: Sequence[Fraction]) -> Face:
        """That of a certificate for the unitless utilities."""
        pairs = zip(weights, self.problem.spreads, strict=True)
        unit = max([*(w * spread for w, spread in pairs), *map(abs, prices)])
        w, p = self._in_spreads(weights, unit), np.array([float(p / unit) for p in prices])
        y = self.polytope.duals(cost := w[self._owner] * self._gain, p)
        r = self.polytope.priced(y) - cost
        tie = _TIE * (abs(cost) + abs(y).max(initial=0))
        return Face(weights, lambda: prices, np.where(abs(r) > tie, np.sign(r), 0).astype(int))

    def best_on(
        self, face: Face, near: Point | None, envy_cost: float | None
    ) -> Steps[Point | None]:
        """The face's envy-free lottery of the most welfare; or, at a cost, one with envy."""
        sign = np.append(face.sign, np.ones(self.polytope.size - len(face.sign), int))
        # Where envy is concave, the average of two lotteries may be envied when neither is.
        merge = len(self.base) > _MANY_AGENTS and not self._concave
        where = PolytopeFace(self.polytope, self.judges, sign, merge=merge)
        point = yield from self.solved(where, self._program(where, near, envy_cost), None)
        return point and point._replace(face=face)

    def program_for_all(
        self, near: Point | None, envy_cost: float | None, *, whole: bool
    ) -> tuple[PolytopeFace, EnvyProgram]:
        """Over all lotteries, Pareto-optimal or not. Unless `whole`, of many cells it has a few."""
        if near and not near.face and near.where.polytope is self.polytope and not whole:
            where = near.where
            if (near.program.envy_cost is None) != (envy_cost is None):
                return where, self._program(where, near, envy_cost)
            if envy_cost is not None:
                near.program.charge(envy_cost)
            return where, near.program
        sign = np.zeros(self.polytope.size, int)
        if near and near.face and not whole and len(near.face.sign) == len(sign) > _MANY_CELLS:
            cells = np.flatnonzero(self.polytope.held != NOBODY)
            sign[cells] = near.face.sign[cells] > 0
            each = max(_FEWEST_FAVOURITES, _MANY_CELLS // 2 // len(self.base))
            liked = cells[self._gain[cells] > 0]
            sign[liked[largest(self._owner[liked], self._gain[liked], each)]] = 0
        where = PolytopeFace(self.polytope, self.judges, sign)
        return where, self._program(where, near, envy_cost)

    def _program(
        self, where: PolytopeFace, near: Point | None, envy_cost: float | None
    ) -> EnvyProgram:
        aim = "more welfare" if envy_cost is None else "less envy and more welfare"
        program = EnvyProgram(where.space, self.budget, f"looking for {aim}", envy_cost)
        if near:
            program.expect(near.program)
        if self._concave:
            anchor = near.where.space.scan_by_agent(near.program.x) if near else self._anchor
            if anchor:
                program.keep(anchor)
        return program

    def solved(
        self, where: PolytopeFace, program: EnvyProgram, weights: Sequence[Fraction] | None
    ) -> Steps[Point | None]:
        """The best lottery at these weights, of which the least counts as 1; or else at `base`."""
        yield _EFFORT_PER_FACE_AND_CELL * self.polytope.size
        w = self._base if weights is None else self._in_spreads(weights, self._unit(weights))
        program.set_costs(-where.space.welfare(w))
        if not (yield from program.solve()):
            return None
        welfare = float(where.space.welfare(self._base) @ program.x)
        return Point(where, program, welfare, float(self.judges.heads @ program.envy))

    def _unit(self, weights: Sequence[Fraction]) -> Fraction:
        scaled = [w * spread for w, spread in zip(weights, self.problem.spreads, strict=True)]
        return max(min(scaled), max(scaled) / _WIDEST_WEIGHTS)

    def optimum(self, where: PolytopeFace, program: EnvyProgram) -> Optimum | None:
        """A `whole` program at the `base` weights, as a proof. None where it would be none."""
        if self._concave or self.polytope.wide:
            return None
        return Optimum(self.problem, self.base, 1 / self._unit(self.base), where, program)

    def next_face(self, point: Point) -> Steps[Face | None]:
        """A face that also holds this point, and on which it can move where it is pulled."""
        x, cap, pull = point.where.columns(point.program.x), point.where.cap, self._pull(point)
        empty, full = x < DUST, x > cap - DUST
        room = dict.fromkeys(np.flatnonzero(~empty & ~full).tolist(), FREE)
        room |= dict.fromkeys(np.flatnonzero(full).tolist(), (None, 0))
        pulled = np.flatnonzero(empty & (pull > DUST) | full & (pull < -DUST))
        common = point.where.agent[pulled] == NOBODY
        group = np.where(common, len(x) + pulled, point.where.agent[pulled])
        pulled = pulled[largest(group, abs(pull[pulled]), _PULLS_PER_AGENT)]
        if not len(pulled):
            return None
        amounts = pull[pulled] * point.where.parts[pulled]
        for c, amount in zip(pulled.tolist(), _short(amounts / abs(amounts).max()), strict=True):
            room[c] = (-amount, None) if empty[c] else (None, -amount)
        found = yield from self._reweighed(room, toll=_TOLL)
        return found and found[0]

    def _pull(self, point: Point) -> Array:
        """By column, how fast the program's objective would improve if one head had more of it."""
        where, polytope, judges = point.where, point.where.polytope, self.judges
        space, (of_rows, pieces, of_envy) = where.space, point.program.multipliers
        agent, other, item = pieces[of_envy > 0].T
        of_envy, class_heads = of_envy[of_envy > 0], space.heads[space.lottery_of]
        keenness = self._base + np.bincount(agent, of_envy, len(self.base)) / judges.heads
        envied = np.zeros((len(space.heads), judges.worth.shape[1]))
        worth = counted(judges.worth[agent], judges.worth[agent, item][:, None])
        np.add.at(envied, other, of_envy[:, None] * worth)
        owner, gain = self._owner[: polytope.size], self._gain[: polytope.size]
        held = np.where(polytope.holder == owner, polytope.held, -1)
        pull = keenness[owner] * gain - envied[space.lottery_of[owner], held] / class_heads[owner]
        pull -= polytope.priced(where.duals(of_rows))
        # A class's duals are for its average member, so take off what each has beyond that.
        x = where.columns(point.program.x) * (polytope.holder == owner)
        own = keenness * np.bincount(owner, gain * x, len(keenness))
        average = (np.bincount(space.lottery_of, own * judges.heads) / space.heads)[
            space.lottery_of
        ]
        beyond = (own - average) / np.bincount(owner, x, len(own)).clip(1)
        return np.asarray(pull - np.where(polytope.holder == owner, beyond[owner], 0))

    def nearest_face(self, point: Point) -> Steps[tuple[Face, float] | None]:
        """The face whose weights leave the point the least gap, and that gap on some scale."""
        return self.face_near(point.where, point.where.columns(point.program.x), fmpq(0))

    def face_near(
        self, where: PolytopeFace, x: Array, toll: fmpq
    ) -> Steps[tuple[Face, float] | None]:
        """The same for what one head has of each column, if each agent may lose a `toll`."""
        cap = where.cap
        used = np.flatnonzero(x > DUST)
        falls = _short(x[used] * where.parts[used])
        left = (cap - x)[used] * where.parts[used]
        rises = _short(np.where((left > DUST) & np.isfinite(left), left, 0))
        room = {
            c: (-fall, rise if np.isfinite(cap[c]) else None)
            for c, fall, rise in zip(used.tolist(), falls, rises, strict=True)
        }
        return (yield from self._reweighed(room, toll=toll, capped=True))

    @cached_property
    def _changes(self) -> Changes:
        return Changes(self.polytope, self.budget)

    def _reweighed(
        self, room: dict[int, Room], *, toll: fmpq, capped: bool = False
    ) -> Steps[tuple[Face, float] | None]:
        yield self._reweighing_effort(len(room))
        changes = self._changes
        changes.allow(room, capped=capped)
        changes.weigh(self.base, toll)
        for result in changes.rounds():
            yield self._reweighing_effort(len(changes.columns))
            if result.status != "optimal":
                return None
        if (polytope := changes.polytope) is not self.polytope:
            self._set(polytope)
        weights, y = ([*map(to_fraction, part)] for part in changes.duals())
        face = Face(weights, lambda: polytope.prices(weights, y, self.budget), changes.signs())
        return face, -float(result.objective)

    def _reweighing_effort(self, columns: int) -> float:
        """Microseconds for a round of the exact program: Python, its lines, and pricing."""
        lines = len(self.polytope.rhs) + len(self.base) + columns
        return 1000 + lines * min(6 + lines / 300, 30) + self.polytope.size / 5

    def certified(
        self, point: Point, method: str, *, rounded: bool = True
    ) -> Steps[Solution | None]:
        """The point in rationals, as easy to read as envy allows, if the checker accepts it."""
        yield self.effort(self.problem)
        x = None
        if not rounded or len(self.base) <= _MANY_AGENTS:
            x = point.program.vertex()
        if x is None or (rounded and denominator(x) > _PLAIN):
            affordable = _FOR_ROUNDNESS * (point.welfare - self._first_welfare)
            other = yield from readable((yield from eased(point.program, affordable)))
            x = min(filter(None, [x, other]), key=denominator, default=None)
        return None if x is None else self._checked(point, x, method)

    def certified_in_rationals(self, point: Point, method: str) -> Steps[Solution | None]:
        """Exact pivots from a point found without an envy cost, for envy that floats miss."""
        space, program = point.where.space, point.program
        yield self.effort(self.problem) + self._reweighing_effort(len(space.lower))
        result, _ = exact_optimum(space, {}, self.budget, program.exact_pieces(), program.basis())
        if result.status != "optimal":
            return None
        return self._checked(point, [*map(to_fraction, result.x)], method)

    def _checked(self, point: Point, x: Sequence[Fraction], method: str) -> Solution | None:
        assert point.face is not None
        shares = point.where.polytope.lottery(point.where.exact_columns(x)).shares
        weights, prices = self.problem.by_agent(point.face.weights), point.face.prices()
        return self.problem.checked(Answer(shares, weights, prices, method), point.envy > 0)


def _short(values: Array) -> list[fmpq]:
    """Near fractions with one short denominator. None that is not 0 becomes 0."""
    whole = np.sign(values) * np.ceil(abs(values) * 2**_ROOM_BITS)
    return [fmpq(int(value), 2**_ROOM_BITS) for value in whole.tolist()]
