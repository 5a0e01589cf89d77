"""From the envy path to a certified lottery: floats propose, rationals decide."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from random import Random

from exactfd.engine.algebra.arithmetic import Floats, Rationals
from exactfd.engine.algebra.inverse import Lost
from exactfd.engine.budget import Budget
from exactfd.engine.rational import to_fmpq
from exactfd.model.instances import Instance
from exactfd.polytope.face import FaceEquations, solve_dual
from exactfd.results.solution import Solution
from exactfd.solvers.finish import finish
from exactfd.solvers.lemke import settings
from exactfd.solvers.lemke.path import Bases, LemkePath
from exactfd.solvers.presolve.scaled_problem import ScaledProblem
from exactfd.solvers.presolve.units import rounded_weights


def by_envy_path(problem: ScaledProblem, *, floats: bool) -> Solution | None:
    """Where the rules guarantee a solution, it is sure to find one."""
    if problem.instance.guarantee == "mixed":
        return _from_other_weights(problem, floats)
    start = _starting_weights(problem)
    start = (rounded_weights(start) or start) if problem.weights else start
    return in_floats(problem, start) if floats else in_rationals(problem, start, "lemke-exact")


def solve_exactly(
    instance: Instance, budget: Budget, *, seed: int = 0, weights: Sequence[Fraction] | None = None
) -> Solution:
    """The very end point of the exact path from `weights`: twins are not averaged."""
    problem = ScaledProblem(instance, seed, budget, weights, average_twins=False)
    return in_rationals(problem, _starting_weights(problem), "lemke-exact")


def _starting_weights(problem: ScaledProblem) -> list[Fraction]:
    """The problem's, converted for utilities that are divided by their spreads."""
    if (weights := problem.weights) is None:
        return [Fraction(1)] * len(problem.spreads)
    units = problem.units
    start = [weights[i] * units.spreads[i] / units.factors[i] for i, *_ in problem.twin_groups]
    least = min(start)
    return [weight / least for weight in start]


def _from_other_weights(problem: ScaledProblem, floats: bool) -> Solution | None:
    """In the mixed case the path may end on a ray, which proves nothing. So it starts again."""
    while (attempt := problem.starts["envy path"]) < settings.STARTS:
        rng, factor = (
            Random(f"{problem.seed} {attempt}"),
            2 ** min(attempt, settings.WIDEST_START) - 1,
        )
        start = rounded_weights([1 + factor * rng.random() ** 3 for _ in problem.spreads]) or []
        with suppress(Lost, OverflowError):
            if not floats:
                return in_rationals(problem, start, "lemke-exact")
            follow(problem, path := opened(problem, start, problem.seed + attempt))
            if solution := solution_at(problem, path, start):
                return solution
            problem.starts["envy path"] = attempt + 1  # exact pivots must not take every turn
            return in_rationals(problem, start, "lemke")
        problem.starts["envy path"] = attempt + 1
    return None


def in_rationals(problem: ScaledProblem, start: list[Fraction], method: str) -> Solution:
    numbers = Rationals(problem.seed, problem.budget)
    follow(problem, path := LemkePath(problem.polytope, problem.spreads, start, numbers))
    if (solution := confirm(problem, path.bases(), start, method)) is None:
        raise AssertionError("the checker rejected the end of the exact path; please report this")
    return solution


def in_floats(problem: ScaledProblem, start: list[Fraction]) -> Solution:
    """Follow the path in floats and confirm its end. Failing that, finish; failing that, pivot."""
    for attempt in range(settings.FLOAT_ATTEMPTS):
        try:
            path = opened(problem, start, problem.seed + attempt)
        except (Lost, OverflowError):
            break
        with suppress(Lost):
            follow(problem, path)
            if solution := solution_at(problem, path, start):
                return solution
        start = rounded_weights(path.dual.weights.tolist()) or start
    return in_rationals(problem, start, "lemke")


def opened(problem: ScaledProblem, start: list[Fraction], seed: int) -> LemkePath:
    """A path in floats, with its first inverses."""
    size = len(problem.polytope.rhs) + len(start)
    problem.budget.afford(40 * size + size**3 / 5000)
    return LemkePath(problem.polytope, problem.spreads, start, Floats(seed, problem.budget))


def solution_at(problem: ScaledProblem, path: LemkePath, start: list[Fraction]) -> Solution | None:
    """The solution at the end of a float path, or else one on the same face."""
    bases, primal = path.bases(), path.primal
    if solution := confirm(problem, bases, start, "lemke"):
        return solution
    used = (primal.basic < primal.columns) & (primal.values[primal.levels] > settings.DUST)
    return finish(problem, primal.basic[used].tolist(), bases.full, bases.tight, "lemke")


def confirm(
    problem: ScaledProblem, bases: Bases, start: list[Fraction], method: str
) -> Solution | None:
    """Solve the path's last two systems exactly, and ask the checker."""
    polytope, budget = problem.polytope, problem.budget
    budget.check("solving the final systems exactly")
    x = FaceEquations(polytope, bases.basic, bases.full).solve(bases.tight, budget)
    if x is None:
        return None
    weights = {i: to_fmpq(start[i] / problem.spreads[i]) for i in bases.unraised}
    dual = solve_dual(polytope, bases.priced, weights, None, budget)
    return None if dual is None else problem.certify(x, *dual, method)


def follow(problem: ScaledProblem, path: LemkePath) -> None:
    """Pivot to the end, counting the effort and minding the clock."""
    primal = path.primal
    what = "exact pivots" if primal.numbers.exact else "pivots"
    rows, size = len(problem.spreads) * primal.pieces.count, primal.size
    # For a pair of pivots: Python, pricing and the inverses. Rationals count their digits on top.
    effort = 100 + (rows + problem.polytope.size) / 150 + size * size / 3000

    def status() -> str:
        envy = float(path.primal.ceiling)
        return f"envy path: {path.pivots:,} {what}" + (f", largest envy {envy:.2%}" if envy else "")

    for _ in path.follow():
        problem.budget.check(status)
        problem.budget.steps[what] += 2
        problem.budget.spend(effort)
