"""Two ways to reach better faces, and the best lottery that they have found.

- The *walk* takes the best lottery of a face, and then weights that keep it optimal and open the
  cells that it is pulled towards. So a weight stays high only where envy demands that. No step
  loses anything, and each ends on a Pareto-optimal lottery.
- *Descent* takes the best envy-free lottery at some weights, Pareto-optimal or not, and then the
  weights that leave it the least gap. The gap never grows, and at 0 the lottery is optimal.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import inf
from typing import NamedTuple, TypeVar

from exactfd.results.solution import Solution
from exactfd.solvers.envy_free.optimum import Optimum
from exactfd.solvers.improve.landscape import Face, Landscape, Point
from exactfd.solvers.presolve.scaled_problem import Steps

T = TypeVar("T")

# Gains are for each head, in spreads.
_LEAST_GAIN = 1e-6
_GAIN_PER_EFFORT = 5e-11  # a step is not worth a second for less than 0.005%
_PROGRESS = 0.95  # a descent that keeps more of its gap is near a local minimum
_MOST_DESCENTS = 12  # rounds; few of those that arrive need five
_NO_GAP = 1e-9
_KEPT = 3  # points, in case the floats were wrong about the best


class Descent(NamedTuple):
    """Where one ended: the last lottery, the face nearest to it, and whether it is on that."""

    point: Point
    face: Face
    arrived: bool


class Walker:
    """No step begins once `spent` has passed the `patience`."""

    def __init__(self, landscape: Landscape, patience: float) -> None:
        self.landscape, self.patience, self.spent = landscape, patience, 0.0
        self.heads = len(landscape.problem.instance.agents)
        self.points: list[Point] = []
        """The best few that have not been certified, each better than the one before."""
        self.record = inf, inf
        """The least envy so far, and then the least loss of welfare."""
        self.optimum: Optimum | None = None
        """The EF-LP, once it has been started. It is None where it would prove nothing."""

    @property
    def tired(self) -> bool:
        return self.spent > self.patience

    def counted(self, steps: Steps[T]) -> Steps[T]:
        while True:
            try:
                effort = next(steps)
            except StopIteration as end:
                result: T = end.value
                return result
            self.spent += effort
            yield effort

    def walk(self, face: Face, near: Point | None, envy_cost: float | None) -> Steps[Point | None]:
        """The last point. With an `envy_cost`, it may pass through lotteries that have envy."""
        landscape, cost = self.landscape, envy_cost or 0
        point = yield from self._visit(face, near, envy_cost)
        while point and not self.tired:
            before = self.spent
            if (following := (yield from self.counted(landscape.next_face(point)))) is None:
                break
            if (better := (yield from self._visit(following, point, envy_cost))) is None:
                break
            gain = better.welfare - point.welfare + cost * (point.envy - better.envy)
            point = better
            if gain / self.heads < max(_LEAST_GAIN, _GAIN_PER_EFFORT * (self.spent - before)):
                break
        return point

    def _visit(
        self, face: Face, near: Point | None, envy_cost: float | None
    ) -> Steps[Point | None]:
        point = yield from self.counted(self.landscape.best_on(face, near, envy_cost))
        if point and (point.envy, -point.welfare) < self.record:
            self.record = point.envy, -point.welfare - _LEAST_GAIN
            self.points = [*self.points[1 - _KEPT :], point]
        return point

    def best_without_envy(self, near: Point | None, *, whole: bool) -> Steps[Point | None]:
        """The first step of a descent. If `whole`, over all cells however many there are."""
        landscape = self.landscape
        where, program = landscape.program_for_all(near, None, whole=whole)
        self.optimum = landscape.optimum(where, program) if whole else None
        point = yield from self.counted(landscape.solved(where, program, landscape.base))
        if self.optimum:
            self.optimum.remember()
        return point

    def descend(self, point: Point, envy_cost: float | None) -> Steps[Descent | None]:
        """From the best lottery at some weights. With an `envy_cost`, envy can pay for a gap."""
        landscape, last = self.landscape, inf
        for _ in range(_MOST_DESCENTS):
            if (found := (yield from self.counted(landscape.nearest_face(point)))) is None:
                return None
            face, gap = found
            loss = gap + (envy_cost or 0) * point.envy
            if gap < _NO_GAP or loss > _PROGRESS * last or self.tired:
                break
            if (following := (yield from self.best_at(face.weights, point, envy_cost))) is None:
                break
            point, last = following, loss
        return Descent(point, face, gap < _NO_GAP)

    def best_at(
        self, weights: Sequence[Fraction], near: Point | None, envy_cost: float | None
    ) -> Steps[Point | None]:
        where, program = self.landscape.program_for_all(near, envy_cost, whole=False)
        return (yield from self.counted(self.landscape.solved(where, program, weights)))

    def certified(self, method: str, *, rounded: bool = True) -> Steps[Solution | None]:
        """The best of the new points that passes the checker."""
        points, self.points = self.points, []
        for point in reversed(points):
            steps = self.landscape.certified(point, method, rounded=rounded)
            if solution := (yield from self.counted(steps)):
                return solution
        return None
