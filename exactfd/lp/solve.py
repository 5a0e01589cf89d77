"""Linear programming in exact rationals, with a proof of every answer.

minimise c x   subject to   A_ub x <= b_ub,   A_eq x = b_eq,   lower <= x <= upper
"""

from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain
from typing import Any, Literal

from flint import fmpq

from exactfd.engine.budget import Budget, seconds_of
from exactfd.engine.rational import to_fraction
from exactfd.engine.simplex.basis import BASIC
from exactfd.engine.simplex.program import Basis, LinearProgram, Result
from exactfd.errors import InputError
from exactfd.lp import checker as lp_checker
from exactfd.lp.arguments import read_problem
from exactfd.lp.checker import Multipliers, Problem
from exactfd.model.numbers import ZERO, to_text

__all__ = ["LPResult", "Multipliers", "solve_lp"]


@dataclass(frozen=True, repr=False)
class LPResult:
    """The answer to a linear program and its proof. What does not apply is None.

    - ``"optimal"``: `x`, `objective`, and `duals`, signed as SciPy's marginals are.
    - ``"infeasible"``: `farkas`, multipliers that add the constraints up to ``0 >= 1``.
    - ``"unbounded"``: a feasible `x`, and a `ray` along which the objective falls for ever.
    """

    status: Literal["optimal", "infeasible", "unbounded"]
    x: list[Fraction] | None = None
    objective: Fraction | None = None
    duals: Multipliers | None = None
    farkas: Multipliers | None = None
    ray: list[Fraction] | None = None
    # The places of the variables, of the inequalities and of the equations.
    _basis: tuple[bytes, bytes, bytes] = field(default=(b"", b"", b""), compare=False)

    def __repr__(self) -> str:
        parts = [f"status={self.status!r}"]
        if self.objective is not None:
            parts.append(f"objective={to_text(self.objective)}")
        for name, vector in ("x", self.x), ("ray", self.ray):
            if vector is not None:
                shown = [to_text(value) for value in vector[:10]] + ["..."] * (len(vector) > 10)
                parts.append(f"{name}=[{', '.join(shown)}]")
        return f"LPResult({', '.join(parts)})"


def solve_lp(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    *,
    time_limit: float | None = None,
    start: LPResult | None = None,
) -> LPResult:
    """Minimise ``c x`` exactly. The arguments are those of ``scipy.optimize.linprog``.

    `start` is the result of a similar program, whose basis is taken up. After `time_limit`
    seconds TimeLimitError is raised. The proof in the result has been checked.
    """
    budget = Budget(seconds_of(time_limit))
    if start is not None and not isinstance(start, LPResult):
        raise InputError(f"start: expected a result of solve_lp, found {type(start).__name__}")
    problem = read_problem(c, A_ub, b_ub, A_eq, b_eq, bounds)
    result = _crossed_bounds(problem) or _solve(problem, start, budget)
    _check(problem, result)
    return result


def _crossed_bounds(problem: Problem) -> LPResult | None:
    """The proof of infeasibility, if some lower bound exceeds its upper bound."""
    for j, (low, high) in enumerate(zip(problem.lower, problem.upper, strict=True)):
        if low is not None and high is not None and low > high:
            lower = [ZERO] * len(problem.c)
            lower[j] = 1 / Fraction(low - high)
            rows = [ZERO] * len(problem.b_ub), [ZERO] * len(problem.b_eq)
            return LPResult("infeasible", farkas=Multipliers(*rows, lower, [-y for y in lower]))
    return None


def _solve(problem: Problem, start: LPResult | None, budget: Budget) -> LPResult:
    program = LinearProgram()
    for cost, low, high in zip(problem.c, problem.lower, problem.upper, strict=True):
        program.add_column(cost, low, high)
    for row, b in zip(problem.A_ub, problem.b_ub, strict=True):
        program.add_row(row, None, b)
    for row, b in zip(problem.A_eq, problem.b_eq, strict=True):
        program.add_row(row, b, b)
    m, basis = len(problem.A_ub), None
    if start is not None:
        columns, inequalities, equations = start._basis
        basis = Basis(columns, inequalities[:m].ljust(m, bytes([BASIC])) + equations)
    return _in_fractions(problem, program, program.solve(budget, basis))


def _in_fractions(problem: Problem, program: LinearProgram, result: Result) -> LPResult:
    m = len(problem.A_ub)
    basis = result.basis.columns, result.basis.rows[:m], result.basis.rows[m:]
    x = _fractions(result.x)
    if result.status == "unbounded":
        return LPResult("unbounded", x, ray=_fractions(result.ray), _basis=basis)
    if result.status == "optimal":
        duals = _multipliers(result.duals, program.reduced_costs(result.duals), m)
        return LPResult("optimal", x, to_fraction(result.objective), duals, _basis=basis)
    farkas = _multipliers(result.farkas, program.reduced_costs(result.farkas, costs=False), m)
    sides = chain(problem.b_ub, problem.b_eq, problem.lower, problem.upper)
    gap = sum((y * b for y, b in zip(chain(*farkas), sides, strict=True) if y and b), ZERO)
    farkas = Multipliers(*([y / gap if y and gap > 0 else y for y in part] for part in farkas))
    return LPResult("infeasible", farkas=farkas, _basis=basis)


def _multipliers(y: list[fmpq], reduced: list[fmpq], inequalities: int) -> Multipliers:
    rows, columns = _fractions(y), _fractions(reduced)
    return Multipliers(
        rows[:inequalities],
        rows[inequalities:],
        [d if d.numerator > 0 else ZERO for d in columns],
        [d if d.numerator < 0 else ZERO for d in columns],
    )


def _fractions(values: list[fmpq]) -> list[Fraction]:
    return [to_fraction(value) if value else ZERO for value in values]


def _check(problem: Problem, result: LPResult) -> None:
    if result.farkas is not None:
        lp_checker.check_infeasible(problem, result.farkas)
    elif result.x is not None and result.ray is not None:
        lp_checker.check_unbounded(problem, result.x, result.ray)
    else:
        assert result.x is not None and result.objective is not None and result.duals is not None
        lp_checker.check_optimal(problem, result.x, result.objective, result.duals)
