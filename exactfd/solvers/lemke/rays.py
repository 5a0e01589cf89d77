"""The envy path in the mixed case, where it may end on a ray. A ray proves nothing."""

from random import Random

from exactfd.engine.algebra.inverse import Lost
from exactfd.results.solution import Solution
from exactfd.solvers.lemke.method import (
    followed,
    in_rationals,
    opened,
    solution_at,
)
from exactfd.solvers.methods import Method
from exactfd.solvers.presolve.scaled_problem import ScaledProblem, Steps
from exactfd.solvers.presolve.units import rounded_weights

_STARTS = 40  # other weights give another path, and where one arrives an early one mostly does
_WIDEST_START = 6  # starting weights differ by up to this power of two


def restarts(problem: ScaledProblem, method: Method) -> Steps[Solution | None]:
    """Follow the path from equal weights, and after each ray from random ones."""
    rng, n = Random(problem.seed), len(problem.spreads)
    for attempt in range(_STARTS):
        width = min(attempt, _WIDEST_START)
        start = rounded_weights([1 + (2**width - 1) * rng.random() ** 3 for _ in range(n)]) or []
        try:
            if method.floats:
                path = yield from opened(problem, start, problem.seed + attempt)
                yield from followed(problem, path)
                if solution := solution_at(problem, path, start):
                    return solution
            return (
                yield from in_rationals(problem, start, "lemke" if method.floats else method.name)
            )
        except (Lost, OverflowError):
            continue
    return None
