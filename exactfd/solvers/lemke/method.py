"""From the envy path to a certified lottery: floats propose, rationals decide."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

import numpy as np
from flint import fmpq

from exactfd.engine.algebra.arithmetic import Floats, Rationals
from exactfd.engine.algebra.inverse import Lost
from exactfd.engine.budget import Budget
from exactfd.engine.rational import to_fmpq
from exactfd.model.instances import Instance
from exactfd.polytope.face import FaceEquations, solve_dual
from exactfd.results.solution import Solution
from exactfd.solvers.finish import finish
from exactfd.solvers.lemke.path import Bases, LemkePath
from exactfd.solvers.presolve.scaled_problem import ScaledProblem, Steps, completed
from exactfd.solvers.presolve.units import rounded_weights

_FLOAT_ATTEMPTS = 2  # the second, from the first one's weights, rescues most; a third seldom does
_EXACT_COST = 100  # of a pivot in rationals, in float pivots
_DUST = 1e-6  # a hundred perturbations: a float chance below it stands for 0


def solve_exactly(
    instance: Instance, budget: Budget, *, seed: int = 0, weights: Sequence[Fraction] | None = None
) -> Solution:
    """The very end point of the exact path from `weights`: twins are not averaged."""
    problem = ScaledProblem(instance, seed, budget, average_twins=False)
    return completed(in_rationals(problem, problem.starting_weights(weights), "lemke-exact"))


def in_rationals(problem: ScaledProblem, start: list[Fraction], method: str) -> Steps[Solution]:
    numbers = Rationals(problem.seed, problem.budget)
    path = LemkePath(problem.polytope, problem.spreads, start, numbers)
    yield from followed(problem, path)
    if (solution := confirm(problem, path.bases(), start, method)) is None:
        raise AssertionError("the checker rejected the end of the exact path; please report this")
    return solution


def in_floats(problem: ScaledProblem, start: list[Fraction]) -> Steps[Solution]:
    """Follow the path in floats and confirm its end. Failing that, finish; failing that, pivot."""
    for attempt in range(_FLOAT_ATTEMPTS):
        try:
            path = yield from opened(problem, start, problem.seed + attempt)
        except (Lost, OverflowError):
            break
        with suppress(Lost):
            yield from followed(problem, path)
            if solution := solution_at(problem, path, start):
                return solution
        start = rounded_weights(path.dual.weights.tolist()) or start
    return (yield from in_rationals(problem, start, "lemke"))


def opened(problem: ScaledProblem, start: list[Fraction], seed: int) -> Steps[LemkePath]:
    """A path in floats. Its effort is announced first, so that its turn can wait."""
    size = len(problem.polytope.rhs) + len(start)
    yield 80 * size + size**3 / 5000  # microseconds for the first inverses: set-up, LAPACK
    numbers = Floats(seed, problem.budget)
    return LemkePath(problem.polytope, problem.spreads, start, numbers)


def solution_at(problem: ScaledProblem, path: LemkePath, start: list[Fraction]) -> Solution | None:
    """The solution at the end of a float path, or else one on the same face."""
    bases = path.bases()
    return confirm(problem, bases, start, "lemke") or finish(
        problem, _support(path), bases.full, bases.tight, "lemke"
    )


def dual_at(
    problem: ScaledProblem, bases: Bases, start: list[Fraction]
) -> tuple[list[fmpq], list[fmpq]] | None:
    """The exact (w, y) of the dual basis."""
    weights = {i: to_fmpq(start[i] / problem.spreads[i]) for i in bases.unraised}
    return solve_dual(problem.polytope, bases.priced, weights, None, problem.budget)


def confirm(
    problem: ScaledProblem, bases: Bases, start: list[Fraction], method: str
) -> Solution | None:
    """Solve the path's last two systems exactly, and ask the checker."""
    polytope, budget = problem.polytope, problem.budget
    budget.check("solving the final systems exactly")
    x = FaceEquations(polytope, bases.basic, bases.full).solve(bases.tight, budget)
    dual = None if x is None else dual_at(problem, bases, start)
    return None if x is None or dual is None else problem.certify(x, *dual, method)


def followed(problem: ScaledProblem, path: LemkePath) -> Steps[None]:
    """Pivot to the end, counting the effort and minding the clock."""
    primal = path.primal
    what, cost = ("exact pivots", _EXACT_COST) if primal.numbers.exact else ("pivots", 1)
    rows, size = len(problem.spreads) * primal.pieces.count, primal.size
    # Microseconds for a pair of pivots: Python's overhead, pricing, and updating the inverses.
    effort = cost * (100 + (rows + problem.polytope.size) / 150 + size * size / 3000)

    def status() -> str:
        envy = float(path.primal.ceiling)
        return f"envy path: {path.pivots:,} {what}" + (f", largest envy {envy:.2%}" if envy else "")

    steps = path.follow()
    while True:
        with np.errstate(all="ignore"):
            if next(steps, True):
                return
        problem.budget.check(status)
        problem.budget.steps[what] += 2
        yield effort


def _support(path: LemkePath) -> list[int]:
    """The basic columns that the float lottery really uses."""
    primal = path.primal
    used = (primal.basic < primal.columns) & (primal.values[primal.levels] > _DUST)
    return list(primal.basic[used].tolist())
