"""From the envy path to a certified lottery: floats propose, rationals decide."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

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
    yield from _followed(problem, path, "exact pivots", _EXACT_COST)
    if (solution := confirm(problem, path.bases(), start, method)) is None:
        raise AssertionError("the checker rejected the end of the exact path; please report this")
    return solution


def in_floats(problem: ScaledProblem, start: list[Fraction]) -> Steps[Solution]:
    """Follow the path in floats and confirm its end. Failing that, finish; failing that, pivot."""
    for attempt in range(_FLOAT_ATTEMPTS):
        size = len(problem.polytope.rhs) + len(start)
        yield 80 * size + size**3 / 5000  # microseconds for the first inverses: set-up, LAPACK
        try:
            numbers = Floats(problem.seed + attempt, problem.budget)
            path = LemkePath(problem.polytope, problem.spreads, start, numbers)
        except (Lost, OverflowError):
            break
        try:
            yield from _followed(problem, path, "pivots", 1)
        except Lost:
            start = rounded_weights(path.dual.weights.tolist()) or start
            continue
        bases = path.bases()
        solution = confirm(problem, bases, start, "lemke") or finish(
            problem, _support(path), bases.full, bases.tight, "lemke"
        )
        if solution:
            return solution
        start = rounded_weights(path.dual.weights.tolist()) or start
    return (yield from in_rationals(problem, start, "lemke"))


def confirm(
    problem: ScaledProblem, bases: Bases, start: list[Fraction], method: str
) -> Solution | None:
    """Solve the path's last two systems exactly, and ask the checker."""
    polytope, budget = problem.polytope, problem.budget
    budget.check("solving the final systems exactly")
    weights = {i: to_fmpq(start[i] / problem.spreads[i]) for i in bases.unraised}
    x = FaceEquations(polytope, bases.basic, bases.full).solve(bases.tight, budget)
    dual = None if x is None else solve_dual(polytope, bases.priced, weights, None, budget)
    return None if x is None or dual is None else problem.certify(x, *dual, method)


def _followed(problem: ScaledProblem, path: LemkePath, what: str, cost: int) -> Steps[None]:
    n, size = len(problem.spreads), path.primal.size
    # Microseconds for a pair of pivots: Python's overhead, pricing, and updating the inverses.
    effort = cost * (100 + (n * n + problem.polytope.size) / 150 + size * size / 3000)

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
