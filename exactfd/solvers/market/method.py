"""The market path: cool a market in floats, and now and then try to finish exactly."""

import numpy as np

from exactfd.engine.algebra.inverse import Lost
from exactfd.model.instances import Assignment
from exactfd.results.solution import Solution
from exactfd.solvers.market.finish import finish_market
from exactfd.solvers.market.prices import Market
from exactfd.solvers.presolve.scaled_problem import ScaledProblem, Steps

_FINISH_BELOW = (1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10)  # colder than this, floats are noise
_STEPS_PER_TEMPERATURE = 300  # a market that has not settled by then may yet do so when colder


class MarketPath:
    """The market's items are those with seats and, where seats are short, the empty hand."""

    def __init__(self, problem: ScaledProblem) -> None:
        instance = problem.polytope.instance
        assert isinstance(instance, Assignment)
        self.problem = problem
        self.heads = np.array([len(twins) for twins in problem.polytope.twin_groups], dtype=float)
        n, m = len(self.heads), len(instance.items)
        self.items = [j for j, seats in enumerate(instance.seats) if seats]
        self.seats = np.array(instance.seats, dtype=float)[self.items]
        self.worth = problem.floats.worth[self.items]
        if instance.short:
            self.seats = np.append(self.seats, self.heads.sum() - self.seats.sum())
            self.worth = np.vstack([self.worth, np.zeros(n)])
        self.effort = 1000 + self.worth.size / 20 + len(self.seats) ** 2 * (n + m) / 20_000

    def attempt(self, seed: int) -> Steps[Solution | None]:
        """Cool one market, trying to finish at a few temperatures on the way."""
        try:
            market = Market(self.worth, self.seats, self.heads, seed)
            for coldest in _FINISH_BELOW:
                while market.temperature > coldest:
                    market.cool()
                    yield from self._settled(market, min(1, 1e3 * market.temperature) ** 0.5 / 10)
                yield from self._settled(market, 1e-4)
                if market.error < 1e-2:
                    if solution := finish_market(self.problem, market, self.items):
                        return solution
                    yield 100 * self.effort
        except Lost:
            pass
        return None

    def _settled(self, market: Market, tolerance: float) -> Steps[None]:
        def status() -> str:
            return f"market: {market.steps:,} steps, temperature {market.temperature:.0e}"

        self.problem.budget.check(status)
        yield self.effort
        for _ in market.settle(tolerance, _STEPS_PER_TEMPERATURE):
            self.problem.budget.check(status)
            self.problem.budget.steps["market steps"] += 1
            yield self.effort
