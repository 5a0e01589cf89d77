"""The Pareto-optimal faces of one instance, and the best lottery on each, in floats."""

import heapq
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exactfd.model.envy_scan import Array, Scan, largest
from exactfd.model.instances import ItemInstance
from exactfd.model.partitions import Partitions
from exactfd.polytope.base import NOBODY, Polytope
from exactfd.polytope.items import ItemPolytope
from exactfd.polytope.partitions import PartitionPolytope
from exactfd.polytope.pricing import PartitionPricer
from exactfd.solvers.envy_free.face import PolytopeFace
from exactfd.solvers.envy_free.optimum import Optimum
from exactfd.solvers.envy_free.program import Aim, EnvyProgram
from exactfd.solvers.envy_free.settings import DUST
from exactfd.solvers.envy_free.space import Judges
from exactfd.solvers.improve import settings
from exactfd.solvers.presolve.scaled_problem import ScaledProblem

Duals = tuple[Sequence[Fraction], Sequence[Fraction]]
"""Weights for the unitless utilities, one for each group of twins, and their prices."""


class PricedFace(NamedTuple):
    """All lotteries at which each column agrees with the sign of its `reduced` cost.

    They have the most welfare at the `weights`, which are for worths, with 1 for the least.
    These are floats; `duals` works out the exact numbers that prove it.
    """

    weights: Array
    reduced: Array
    duals: Callable[[], Duals | None]


class Candidate(NamedTuple):
    """A `program`'s optimum over the lotteries of `where`, with its total envy and its welfare."""

    where: PolytopeFace
    program: EnvyProgram
    welfare: float
    envy: float
    face: PricedFace | None = None


class Landscape:
    """Welfare counts each agent's whole utilities `base` times, or their worths `weights` times."""

    def __init__(
        self,
        problem: ScaledProblem,
        base: Sequence[Fraction],
        held: Sequence[int] = (),
        *,
        whole: bool = False,
    ) -> None:
        """Of partitions, it starts with those that are `held`, and a few of the best.

        With `whole`, it also has the cells that are worth nothing under optional demands, and
        its optima are those of the true costs.
        """
        self.problem, self.budget, self.base = problem, problem.budget, base
        self.budget.afford(len(base) * (20 + problem.instance.object_count / 5))
        self._unit = max(w * spread for w, spread in zip(base, problem.spreads, strict=True))
        self._unit *= Fraction(self._for_worths(base, self._unit).mean())
        self.weights = self._for_worths(base, self._unit)
        self._anchor: Scan | None = None
        self._whole = whole
        self.first_welfare = self.worthwhile_welfare = self.promising_welfare = np.inf
        self._concave = any(limit is not None for limit in problem.limits)
        if isinstance(problem.instance, Partitions):
            self.adopt(self._few_partitions(held))
        elif whole and isinstance(unitless := problem.units.apply(), ItemInstance):
            self.adopt(ItemPolytope(unitless, problem.twin_groups))
        else:
            self.adopt(problem.polytope)

    def start_at(self, lotteries: Sequence[Mapping[int, Fraction | float]]) -> None:
        """The groups' lotteries at the point that is to be bettered, and not to be cut off."""
        rows = zip(self.problem.rows, self.problem.spreads, lotteries, strict=True)
        worths = [
            sum(u.get(o, 0) / spread * float(x) for o, x in row.items()) for u, spread, row in rows
        ]
        self.first_welfare = first = float(self.weights * self.judges.copies @ worths)
        scale = max(abs(first), float(self.judges.copies.sum()))
        self.worthwhile_welfare = first + settings.WORTH_THE_WAIT * scale
        self.promising_welfare = first + settings.PROMISING * scale
        if self._concave:
            cells = [(a, j, float(x)) for a, row in enumerate(lotteries) for j, x in row.items()]
            owner, item, x = np.array(cells).reshape(-1, 3).T
            self._anchor = Scan(owner.astype(int), item.astype(int), x, *self.judges.worth.shape)

    def _few_partitions(self, held: Sequence[int]) -> Polytope:
        unitless = self.problem.units.apply()
        assert isinstance(unitless, Partitions)
        best = PartitionPricer(unitless).price(self.base, self.budget)[0]
        few = heapq.nlargest(settings.FEW_PARTITIONS, range(len(best)), best.__getitem__)
        return PartitionPolytope(unitless, dict.fromkeys([*held, *few]), compact=True)

    def adopt(self, polytope: Polytope) -> None:
        """It may have grown. `owner` and `gain` are by column: its agent, and its worth to them."""
        self.polytope, self.judges = polytope, Judges(*self.problem.tastes(polytope.objects))
        own = (polytope.holder != NOBODY) & (polytope.holder < len(self.base))
        self.owner = np.where(own, polytope.holder, 0)
        self.gain = self.judges.worth[self.owner, np.where(own, polytope.held, -1)]

    def _for_worths(self, weights: Sequence[Fraction], unit: Fraction) -> Array:
        pairs = zip(weights, self.problem.spreads, strict=True)
        return np.array([float(weight * spread / unit) for weight, spread in pairs])

    def face_of(self, weights: Sequence[Fraction], prices: Sequence[Fraction]) -> PricedFace:
        """That of a certificate for the unitless utilities."""
        pairs = zip(weights, self.problem.spreads, strict=True)
        unit = max([*(w * spread for w, spread in pairs), *map(abs, prices)])
        w, p = self._for_worths(weights, unit), np.array([float(p / unit) for p in prices])
        y = self.polytope.duals(cost := w[self.owner] * self.gain, p)
        r = self.polytope.priced(y) - cost
        r[abs(r) <= settings.TIE * (abs(cost) + abs(y).max(initial=0))] = 0
        return PricedFace(from_the_least(w), r, lambda: (weights, prices))

    def best_on(
        self, face: PricedFace, near: Candidate | None, envy_cost: float | None
    ) -> Candidate | None:
        """The face's envy-free lottery of the most welfare; or, at a cost, one with envy."""
        sign = np.ones(self.polytope.size, int)
        sign[: len(face.reduced)] = np.sign(face.reduced)
        # Where envy is concave, the average of two lotteries may be envied when neither is.
        merge = len(self.base) > settings.MANY_AGENTS and not self._concave
        where = PolytopeFace(self.polytope, self.judges, sign, merge=merge)
        point = self.solved(where, self._program(where, near, envy_cost))
        return point and point._replace(face=face)

    def program_around(
        self, face: PricedFace | None, near: Candidate | None, envy_cost: float | None
    ) -> tuple[PolytopeFace, EnvyProgram]:
        """Over lotteries, Pareto-optimal or not. With a `face`, only cells near it and `near`."""
        sign = np.zeros(self.polytope.size, int)
        if face and near:
            used = np.flatnonzero(near.where.columns(near.program.x) > DUST)
            is_cell = self.polytope.held[: len(face.reduced)] != NOBODY
            off = np.flatnonzero(is_cell & (face.reduced > 0))
            each = int(np.clip(settings.NEAR_CELLS_IN_ALL // len(self.base), *settings.NEAR_CELLS))
            sign[off] = 1
            sign[used] = sign[off[largest(self.owner[off], -face.reduced[off], each)]] = 0
        where = PolytopeFace(self.polytope, self.judges, sign)
        return where, self._program(where, near, envy_cost)

    def _program(
        self, where: PolytopeFace, near: Candidate | None, envy_cost: float | None
    ) -> EnvyProgram:
        self.budget.spend(1500 + 10 * len(self.base) + self.polytope.size / 10)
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
        self,
        where: PolytopeFace,
        program: EnvyProgram,
        weights: Array | None = None,
        beyond: float = -np.inf,
    ) -> Candidate | None:
        """The best lottery at these weights or our own. None too once it cannot get `beyond`."""
        gains = where.space.welfare(self.weights)
        costs = -gains if weights is None else -where.space.welfare(weights)
        promising = -self.promising_welfare if weights is None else -np.inf
        program.set_costs(costs, perturbed=not (self._whole and weights is None))
        if not program.solve(aim=Aim(promising, -beyond)):
            return None
        envy = float(self.judges.copies @ program.envy)
        return Candidate(where, program, float(gains @ program.x), envy)

    def optimum(self, where: PolytopeFace, program: EnvyProgram) -> Optimum | None:
        """A `whole` program at the `base` weights, as a proof. None where it would be none."""
        if self._concave or self.polytope.partition_of:
            return None
        return Optimum(self.problem, self.base, 1 / self._unit, where, program)


def from_the_least(weights: Array) -> Array:
    """With 1 for the least, unless floats cannot serve weights so far apart."""
    return np.asarray(weights / max(weights.min(), weights.max() / settings.WIDEST_WEIGHTS))
