"""The envy path in the mixed case, where it may end on a ray. A ray proves nothing."""

from fractions import Fraction
from math import ceil
from random import Random

from exactfd.engine.algebra.arithmetic import Ray
from exactfd.engine.algebra.inverse import Lost
from exactfd.engine.rational import to_fraction
from exactfd.results.solution import Solution
from exactfd.solvers.lemke.method import (
    dual_at,
    followed,
    in_rationals,
    opened,
    solution_at,
)
from exactfd.solvers.presolve.scaled_problem import ScaledProblem, Steps
from exactfd.solvers.presolve.units import rounded_weights

_STARTS = 40  # other weights give another path, and where one arrives an early one mostly does
_WIDEST_START = 6  # starting weights differ by up to this power of two
_ALLOWANCE_GRID = 256  # each ray adds at least a step of it, so there are finitely many


def restarts(problem: ScaledProblem, method: str) -> Steps[Solution | None]:
    """Follow the path from equal weights, and after each ray from random ones."""
    rng, n = Random(problem.seed), len(problem.spreads)
    for attempt in range(_STARTS):
        width = min(attempt, _WIDEST_START)
        start = rounded_weights([1 + (2**width - 1) * rng.random() ** 3 for _ in range(n)]) or []
        try:
            if method != "lemke-exact":
                path = yield from opened(problem, start, problem.seed + attempt)
                yield from followed(problem, path)
                if solution := solution_at(problem, path, start):
                    return solution
            return (yield from in_rationals(problem, start, method))
        except (Lost, OverflowError):
            continue
    return None


def patient_weights(problem: ScaledProblem, reached: list[list[Fraction]]) -> Steps[None]:
    """Follow the path with growing allowances, keeping its last weights in `reached`."""
    n = len(problem.spreads)
    start, allowances = [Fraction(1)] * n, [Fraction(0)] * n
    while True:
        try:
            path = yield from opened(problem, start, problem.seed, allowances)
        except (Lost, OverflowError):
            return
        try:
            yield from followed(problem, path)
            rising = []
        except Lost as end:
            rising = path.dual.rising.tolist() if isinstance(end, Ray) else []
        dual = dual_at(problem, path.bases(), start)
        if dual is not None and min(dual[0]) > 0:
            reached[:] = [list(map(to_fraction, dual[0]))]
        if not rising:
            return
        step = Fraction(max(1, ceil(path.primal.ceiling * _ALLOWANCE_GRID)), _ALLOWANCE_GRID)
        for agent in rising:
            allowances[agent] += step
