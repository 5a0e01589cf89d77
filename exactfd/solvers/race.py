"""Sharing effort between the market path and the envy path.

Effort is estimated from sizes, in about microseconds, and never read from a clock, so the same
input takes the same steps. The envy path keeps its share for ever, and it always ends.
"""

from fractions import Fraction

import numpy as np

from exactfd.results.solution import Solution
from exactfd.solvers.lemke.method import in_floats, in_rationals
from exactfd.solvers.market.method import MarketPath
from exactfd.solvers.presolve.scaled_problem import ScaledProblem, Steps, completed

_HEAD_START = 20_000  # for the envy path, which settles small instances at once, on a vertex
_MARKET_OPENING = 100  # steps, which is enough for most markets
_MARKET_ATTEMPTS = 3  # with fresh noise, before `--method market` hands over to the envy path


def run(problem: ScaledProblem, method: str, start: list[Fraction]) -> Solution:
    """The envy path from the weights `start`, the market, or whichever arrives first."""
    if method == "lemke-exact":
        return completed(in_rationals(problem, start, method))
    searches, spent = [in_floats(problem, start)], [0.0]
    with np.errstate(all="ignore"):
        if method == "market":
            path = MarketPath(problem)
            for attempt in range(_MARKET_ATTEMPTS):
                if found := completed(path.attempt(problem.seed + attempt)):
                    return found
        elif method == "auto" and getattr(problem.polytope.instance, "demand", 0) == 1:
            searches.append(_markets(problem))
            spent.append(_HEAD_START)
        while True:
            turn = spent.index(min(spent))
            try:
                spent[turn] += next(searches[turn])
            except StopIteration as end:
                solution: Solution = end.value
                return solution


def _markets(problem: ScaledProblem) -> Steps[Solution]:
    """Attempts with fresh noise, each after a longer pause."""
    path = MarketPath(problem)
    yield -_MARKET_OPENING * path.effort
    failures = 0
    while not (solution := (yield from path.attempt(problem.seed + failures))):
        failures += 1
        yield path.effort * 100 * failures**2
    return solution
