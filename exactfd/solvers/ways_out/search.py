"""The searches that start from the envy-free linear program, and that share what they find."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from math import inf
from random import Random

import numpy as np

from exactfd.engine.rational import to_fmpq
from exactfd.errors import TimeLimitError
from exactfd.polytope.oracle import prices_at
from exactfd.polytope.program import weighted_program
from exactfd.results.no_solution import NoSolutionProof
from exactfd.results.solution import Solution
from exactfd.solvers import race
from exactfd.solvers.improve.landscape import Face, Landscape, Point
from exactfd.solvers.improve.walker import Walker
from exactfd.solvers.presolve.scaled_problem import ScaledProblem, Steps, completed
from exactfd.solvers.presolve.unwanted import without_spare
from exactfd.solvers.ways_out import dominated

# In the microseconds that the steps estimate.
_PATIENCE = 7e6  # after which no step of the search for less envy begins
_OVERRUN = 2  # times that, a step is abandoned
_FEW_ROWS = 400  # of the envy path; with more, the market is the quickest way to a first face
_ENVY_COST = 1000  # in a walk, so that welfare only breaks ties
_FALLING_COSTS = (30, 10, 3, 1, 0.3, 0.1, 0.03), (1, 0.3, 0.1, 0.03)
"""Of envy, in a descent. As it gets cheaper, the gap closes at the price of a little of it."""
_STARTS, _IDLE_STARTS = 12, 3  # of such descents: in all, and in a row that find nothing better
_SPREAD = range(16, 65)  # of the factors by which later starts vary the weights


class WaysOut:
    def __init__(self, problem: ScaledProblem) -> None:
        self.problem, self._base = problem, [Fraction(1, spread) for spread in problem.spreads]
        self._linear = all(problem.instance.envy_limit(i) is None for i, *_ in problem.twin_groups)
        self._start: Point | None = None
        self._least: Solution | None = None
        self._searched = False
        self._program = self._solve_program()

    @cached_property
    def _walker(self) -> Walker:
        return Walker(Landscape(self.problem, self._base, whole=self._linear), inf)

    def _solve_program(self) -> Steps[None]:
        """It is one generator, so that whoever needs the program next goes on from there."""
        yield Landscape.effort(self.problem)
        self._start = yield from self._walker.best_without_envy(None, whole=self._linear)

    def without_envy(self) -> Steps[Solution | NoSolutionProof | None]:
        """The proof, if no lottery is envy-free; or a solution, if descent arrives at one."""
        for effort in self._program:  # noqa: UP028 (`yield from` would close it with this one)
            yield effort
        walker = self._walker
        if walker.optimum and walker.optimum.infeasible:
            lottery, leaf = walker.optimum.exactly()
            return None if lottery else dominated.no_solution(self.problem.instance, leaf)
        descent = self._start and (yield from walker.descend(self._start, None))
        if not (descent and descent.arrived):
            return None
        point = yield from walker.landscape.best_on(descent.face, descent.point, None)
        return point and (yield from walker.landscape.certified(point, "descent"))

    def undominated(self, patience: float = inf) -> Solution:
        """An envy-free lottery that no other one dominates. NoSolution if none is envy-free."""
        problem, spent = self.problem, 0.0
        pairs = zip(problem.by_agent(self._base), problem.units.factors, strict=True)
        weights = [base * factor for base, factor in pairs]
        with np.errstate(all="ignore"):
            for effort in self._program if self._linear else ():
                if (spent := spent + effort) > patience:
                    raise TimeLimitError("the search gave up")
        if self._linear and (optimum := self._walker.optimum):
            return dominated.by_leaf(problem.instance, weights, *optimum.exactly(), problem.budget)
        return dominated.by_pieces(problem.instance, weights, problem.budget, patience)

    def little_envy(self, patience: float) -> Solution | None:
        """The least envious lottery that this much effort, or an earlier search, has found."""
        self._search_for_less_envy(self.problem, patience)
        return self._least

    def with_envy(self) -> Solution:
        """A Pareto-optimal lottery, whatever the envy. A time limit only cuts the choice short."""
        problem = self.problem
        with suppress(TimeLimitError):
            self._search_for_less_envy(problem.within(problem.budget.share(3 / 4)), _PATIENCE)
        return self._least or _most_welfare(
            problem.within(problem.budget.extended(inf)), self._base
        )

    def _search_for_less_envy(self, problem: ScaledProblem, patience: float) -> None:
        if self._searched:
            return
        self._searched = True
        walker = Walker(Landscape(problem, self._base), patience)
        with np.errstate(all="ignore"):
            for _ in self._less_envy(problem, walker):
                if walker.spent > _OVERRUN * patience:
                    break
            self._keep_best(walker)

    def _first_face(self, problem: ScaledProblem, walker: Walker) -> Steps[Face]:
        """Where the market gets stuck, if it soon does; else that of the most welfare."""
        if race.suits_market(problem) and race.path_rows(problem) > _FEW_ROWS:
            from exactfd.solvers.market.method import nearest_certificate

            steps = nearest_certificate(problem, walker.patience / 2)
            if certificate := (yield from walker.counted(steps)):
                return walker.landscape.face_of(*certificate)
        prices = prices_at(problem.units.apply(), problem.by_agent(self._base), problem.budget)
        return walker.landscape.face_of(self._base, prices)

    def _less_envy(self, problem: ScaledProblem, walker: Walker) -> Steps[None]:
        yield from walker.walk((yield from self._first_face(problem, walker)), None, _ENVY_COST)
        self._keep_best(walker)
        rng, idle = Random(problem.seed), 0
        for start in range(_STARTS):
            if idle == _IDLE_STARTS or self._has_ended(walker):
                return
            varied = start >= len(_FALLING_COSTS)
            weights = [base * (rng.choice(_SPREAD) if varied else 1) for base in self._base]
            before, costs = walker.record[0], _FALLING_COSTS[start % len(_FALLING_COSTS)]
            yield from self._trade_envy_for_gap(walker, weights, costs)
            self._keep_best(walker)
            idle = idle + 1 if walker.record[0] > 0.99 * before else 0

    def _has_ended(self, walker: Walker) -> bool:
        return walker.record[0] == 0 or (walker.tired and walker.record[0] < inf)

    def _trade_envy_for_gap(
        self, walker: Walker, weights: Sequence[Fraction], costs: Sequence[float]
    ) -> Steps[None]:
        point = self._start
        for cost in costs:
            point = yield from walker.best_at(weights, point, cost)
            if not (descent := point and (yield from walker.descend(point, cost))):
                return
            yield from walker.walk(descent.face, descent.point, _ENVY_COST)
            if descent.arrived or self._has_ended(walker):
                return
            weights, point = descent.face.weights, descent.point

    def _keep_best(self, walker: Walker) -> None:
        if found := completed(walker.certified("least-envy")):
            found.method = "descent" if found.envy_free else found.method
            self._least = without_spare(found)


def _most_welfare(problem: ScaledProblem, weights: Sequence[Fraction]) -> Solution:
    """The last resort, which needs no float to be right."""
    result = weighted_program(problem.polytope, weights).solve(problem.budget)
    x, y = dict(enumerate(result.x)), [-dual for dual in result.duals]
    solution = problem.certify(x, [*map(to_fmpq, weights)], y, "least-envy", allow_envy=True)
    if solution is None:
        raise AssertionError("the checker rejected an optimum of weighted welfare")
    return without_spare(solution)
