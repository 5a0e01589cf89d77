"""The searches that start from the envy-free linear program, and that share what they find."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from random import Random

import numpy as np

from exactfd.engine.budget import OutOfEffort
from exactfd.engine.rational import to_fmpq
from exactfd.model.assignment import Assignment
from exactfd.model.envy_scan import Array
from exactfd.polytope.oracle import prices_at
from exactfd.polytope.program import weighted_program
from exactfd.results.no_solution import NoSolutionProof
from exactfd.results.solution import Solution
from exactfd.solvers.improve.landscape import Candidate, Landscape, PricedFace
from exactfd.solvers.improve.walker import Walker
from exactfd.solvers.presolve.scaled_problem import ScaledProblem
from exactfd.solvers.ways_out import dominated

_FEW_AGENTS = 150  # with more, the market is the quickest way to a first face
_ENVY_COST = 1000  # in a walk, so that welfare only breaks ties
_FALLING_COSTS = (30, 10, 3, 1, 0.3, 0.1, 0.03), (1, 0.3, 0.1, 0.03)
"""Of envy, in a descent. As it gets cheaper, the gap closes at the price of a little of it."""
_STARTS, _IDLE_STARTS = 12, 3  # of such descents: in all, and in a row that find nothing better


class WaysOut:
    def __init__(self, problem: ScaledProblem, has_market: bool) -> None:
        self._problem, self._has_market = problem, has_market
        self._linear = all(limit is None for limit in problem.limits)
        self._idle = 0

    @cached_property
    def _without_envy(self) -> Walker:
        return Walker(Landscape(self._problem, self._problem.base, whole=self._linear))

    @cached_property
    def _with_envy(self) -> Walker:
        return Walker(Landscape(self._problem, self._problem.base))

    @cached_property
    def _start(self) -> Candidate | None:
        """The EF-LP's lottery."""
        return self._without_envy.best_without_envy(None, whole=self._linear)

    def without_envy(self) -> Solution | NoSolutionProof | None:
        """The proof, if no lottery is envy-free; or a solution, if descent arrives at one."""
        start, walker = self._start, self._without_envy
        if walker.optimum and walker.optimum.infeasible:
            lottery, leaf = walker.optimum.exactly()
            return None if lottery else dominated.no_solution(self._problem.instance, leaf)
        descent = start and walker.descend(start, None)
        if not (descent and descent.arrived):
            return None
        point = walker.landscape.best_on(descent.face, descent.point, None)
        return point and walker.certified(point, "descent")

    def undominated(self) -> Solution | NoSolutionProof:
        """An envy-free lottery that no other one dominates, or the proof that none is envy-free."""
        problem = self._problem
        pairs = zip(problem.by_agent(problem.base), problem.units.factors, strict=True)
        weights = [base * factor for base, factor in pairs]
        if not self._linear:
            return dominated.by_pieces(problem.instance, weights, problem.budget)
        _, optimum = self._start, self._without_envy.optimum
        assert optimum
        return dominated.by_leaf(problem.instance, weights, *optimum.exactly(), problem.budget)

    def less_envious(self) -> Iterator[Solution | None]:
        """Pareto-optimal lotteries, each with less envy than the last. No start is taken twice."""
        walker, starts = self._with_envy, self._problem.starts
        while walker.record[0] and self._idle < _IDLE_STARTS and starts["less envy"] <= _STARTS:
            start, before = starts["less envy"], walker.record[0]
            starts["less envy"] += 1
            if start:
                self._trade_envy_for_gap(start - 1)
            else:
                walker.walk(self._first_face(), None, _ENVY_COST)
            self._idle = self._idle + 1 if start and walker.record[0] > 0.99 * before else 0
            yield self.certified()

    def _first_face(self) -> PricedFace:
        """Where the market gets stuck, if it soon does; else that of the most welfare."""
        problem, budget, landscape = self._problem, self._problem.budget, self._with_envy.landscape
        is_large = isinstance(problem.instance, Assignment) and len(problem.rows) > _FEW_AGENTS
        if self._has_market and is_large:
            from exactfd.solvers.market.method import nearest_certificate

            with suppress(OutOfEffort), budget.share(budget.effort_left() / 3):
                if certificate := nearest_certificate(problem):
                    return landscape.face_of(*certificate)
        prices = prices_at(problem.units.apply(), problem.by_agent(problem.base), budget)
        return landscape.face_of(problem.base, prices)

    def _trade_envy_for_gap(self, start: int) -> None:
        """The first starts are from equal weights, and the later from up to fourfold ones."""
        walker, rng = self._with_envy, Random(f"{self._problem.seed} {start}")
        varied = start >= len(_FALLING_COSTS)
        weights: Array = np.array([1 + 3 * varied * rng.random() for _ in self._problem.base])
        face, point = None, vars(self).get("_start")
        costs: Sequence[float] = _FALLING_COSTS[start % len(_FALLING_COSTS)]
        for cost in costs:
            point = walker.best_at(weights, face, point, cost)
            if not (descent := point and walker.descend(point, cost)):
                return
            walker.walk(descent.face, descent.point, _ENVY_COST)
            if descent.arrived or not walker.record[0]:
                return
            weights, face, point = descent.face.weights, descent.face, descent.point

    @property
    def has_candidates(self) -> bool:
        return "_with_envy" in vars(self) and bool(self._with_envy.candidates)

    def certified(self) -> Solution | None:
        """The least envious of the candidates."""
        if (found := self._with_envy.best_certified("least-envy")) and found.envy_free:
            found.method = "descent"
        return found

    def most_welfare(self) -> Solution:
        """The last resort, which needs no float to be right."""
        problem = self._problem
        result = weighted_program(problem.polytope, problem.base).solve(problem.budget)
        x, y = dict(enumerate(result.x)), [-dual for dual in result.duals]
        solution = problem.certify(
            x, [*map(to_fmpq, problem.base)], y, "least-envy", allow_envy=True
        )
        if solution is None:
            raise AssertionError("the checker rejected an optimum of weighted welfare")
        return solution
