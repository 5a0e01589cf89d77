"""Two ways to reach better faces, the best lotteries that they have found, and their certificates.

- The *walk* takes the best lottery of a face, and then weights that keep it optimal and open the
  cells that its gradient asks for. So a weight stays high only where envy demands that. No step
  loses anything, and each ends on a Pareto-optimal lottery.
- *Descent* takes the best envy-free lottery at some weights, Pareto-optimal or not, and then the
  weights that leave it the least gap. The gap never grows, and at 0 the lottery is optimal.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import inf
from typing import NamedTuple

from exactfd.engine.budget import OutOfEffort
from exactfd.engine.rational import to_fraction
from exactfd.model.envy_scan import Array
from exactfd.results.solution import Solution
from exactfd.solvers.envy_free.exact import exact_optimum
from exactfd.solvers.envy_free.face import PolytopeFace
from exactfd.solvers.envy_free.optimum import Optimum
from exactfd.solvers.envy_free.program import EnvyProgram
from exactfd.solvers.envy_free.readable import denominator, eased, readable
from exactfd.solvers.improve import settings
from exactfd.solvers.improve.landscape import Candidate, Landscape, PricedFace
from exactfd.solvers.improve.reweighing import Reweighing
from exactfd.solvers.presolve.reduction import Answer


class Descent(NamedTuple):
    """Where one ended: the last lottery, the face nearest to it, and whether it is on that."""

    point: Candidate
    face: PricedFace
    arrived: bool


class Walker:
    def __init__(self, landscape: Landscape, *, exact: bool = False) -> None:
        self.landscape, self._budget = landscape, landscape.budget
        self.reweighing = Reweighing(landscape, exact)
        self.candidates: list[Candidate] = []
        """The best few that have not been certified, each better than the one before."""
        self.record = inf, inf
        """The least envy so far, and then the least loss of welfare."""
        self.optimum: Optimum | None = None
        """The EF-LP, once it has been started. It is None where it would prove nothing."""
        self.enough = inf
        """A welfare at which no walk goes on."""
        self._unfinished: tuple[PolytopeFace, EnvyProgram] | None = None

    def walk(
        self, face: PricedFace, near: Candidate | None, envy_cost: float | None
    ) -> Candidate | None:
        """The last point. With an `envy_cost`, it may pass through lotteries that have envy."""
        return self.walk_on(self.visit(face, near, envy_cost), envy_cost)

    def walk_on(self, point: Candidate | None, envy_cost: float | None) -> Candidate | None:
        budget, agents = self._budget, len(self.landscape.problem.instance.agents)
        last_gain = 0.0
        while point and (point.envy or point.welfare < self.enough):
            if settings.DEARER * point.program.effort > budget.effort_left():
                raise OutOfEffort
            before, following = budget.effort, self.reweighing.next_face(point)
            if following is None or (better := self.visit(following, point, envy_cost)) is None:
                break
            gain = better.welfare - point.welfare + (envy_cost or 0) * (point.envy - better.envy)
            # Ties make the gains uneven, so the last two steps are judged together.
            point, least = better, settings.GAIN_PER_EFFORT * (budget.effort - before)
            if gain / agents < settings.LEAST_GAIN or (gain + last_gain) / 2 / agents < least:
                break
            last_gain = gain
        return point

    def visit(
        self, face: PricedFace, near: Candidate | None, envy_cost: float | None
    ) -> Candidate | None:
        point = self.landscape.best_on(face, near, envy_cost)
        if point and (point.envy, -point.welfare) < self.record:
            self.record = point.envy, -point.welfare - settings.LEAST_GAIN
            self.candidates = [*self.candidates[1 - settings.KEPT :], point]
            self._budget.gaining |= point.welfare > self.landscape.worthwhile_welfare
        return point

    def best_without_envy(
        self, near: Candidate | None, *, whole: bool, beyond: float = -inf
    ) -> Candidate | None:
        """The EF-LP; unless `whole`, over the cells that are `near`. Cut short, it can go on."""
        landscape, face = self.landscape, near.face if near and not whole else None
        where, program = self._unfinished or landscape.program_around(face, near, None)
        self.optimum, self._unfinished = landscape.optimum(where, program) if whole else None, None
        try:
            point = landscape.solved(where, program, beyond=beyond)
        except OutOfEffort:
            self._unfinished = where, program
            raise
        if self.optimum:
            self.optimum.remember()
        return point

    def descend(self, point: Candidate, envy_cost: float | None) -> Descent | None:
        """From the best lottery at some weights. With an `envy_cost`, envy can pay for a gap."""
        last = inf
        for _ in range(settings.MOST_DESCENTS):
            found = self.reweighing.face_near(point.where, point.where.columns(point.program.x))
            if found is None:
                return None
            face, gap = found
            loss = gap + (envy_cost or 0) * point.envy
            if gap < settings.NO_GAP or loss > settings.PROGRESS * last:
                break
            if (following := self.best_at(face.weights, face, point, envy_cost)) is None:
                break
            point, last = following, loss
        return Descent(point, face, gap < settings.NO_GAP)

    def best_at(
        self,
        weights: Array,
        face: PricedFace | None,
        near: Candidate | None,
        envy_cost: float | None,
    ) -> Candidate | None:
        where, program = self.landscape.program_around(face, near, envy_cost)
        return self.landscape.solved(where, program, weights)

    def best_certified(self, method: str, *, rounded: bool = True) -> Solution | None:
        """The best of the candidates that passes the checker."""
        while self.candidates:
            if solution := self.certified(self.candidates[-1], method, rounded=rounded):
                self.candidates.clear()
                return solution
            self.candidates.pop()
        return None

    def certified(self, point: Candidate, method: str, *, rounded: bool = True) -> Solution | None:
        """The point in rationals, as easy to read as envy allows, if the checker accepts it."""
        x, landscape = None, self.landscape
        if not rounded or len(landscape.base) <= settings.MANY_AGENTS:
            x = point.program.vertex()
        if x is None or (rounded and denominator(x) > settings.PLAIN):
            affordable = settings.FOR_ROUNDNESS * (point.welfare - landscape.first_welfare)
            other = readable(eased(point.program, affordable))
            x = min(filter(None, [x, other]), key=denominator, default=None)
        return None if x is None else self._checked(point, x, method)

    def in_rationals(self, point: Candidate, method: str) -> Solution | None:
        """Exact pivots from a point found without an envy cost, for envy that floats miss."""
        space, program = point.where.space, point.program
        result, _ = exact_optimum(space, {}, self._budget, program.exact_pieces(), program.basis())
        if result.status != "optimal":
            return None
        return self._checked(point, [*map(to_fraction, result.x)], method)

    def _checked(self, point: Candidate, x: Sequence[Fraction], method: str) -> Solution | None:
        assert point.face is not None
        problem, columns = self.landscape.problem, point.where.exact_columns(x)
        if (duals := point.face.duals()) is None:
            return None
        shares = point.where.polytope.lottery(columns).shares
        answer = Answer(shares, problem.by_agent(duals[0]), duals[1], method)
        return problem.checked(answer, allow_envy=point.envy > 0)
