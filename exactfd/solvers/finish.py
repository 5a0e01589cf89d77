"""The exact finish: from a guessed face to a certified lottery, by two linear programs.

1. Find weights w >= 1 and duals y that make every column of the face tight. Then all of the face is
   Pareto-optimal.
2. Find an envy-free point on it.

Both have far more rows than matter, so rows are added as they are violated. Floats only skip the
rows that are slack by far more than their rounding error; the checker has the last word.
"""

from collections.abc import Collection, Sequence

import numpy as np
from flint import fmpq

from exactfd.engine.algebra.inverse import Array
from exactfd.engine.algebra.sparse import dot
from exactfd.engine.rational import to_fraction
from exactfd.engine.simplex.program import LinearProgram
from exactfd.model.envy import Comparisons
from exactfd.polytope.arrays import Pair
from exactfd.polytope.face import FaceEquations, reduced_cost_row
from exactfd.results.solution import Solution
from exactfd.solvers.presolve.scaled_problem import ScaledProblem

_CLEARLY = 1e-9  # a reduced cost above this is no rounding error
_ROWS_PER_AGENT_AND_ROUND = 3  # more rarely bind, and fewer take more rounds


def finish(
    problem: ScaledProblem,
    free: Collection[int],
    full: Collection[int],
    tight: list[Pair],
    method: str,
) -> Solution | None:
    """A solution on the face of these columns, if it has one. `tight` are pairs likely to bind."""
    if (dual := supporting_weights(problem, free, full)) is None:
        return None
    w, y, tied = dual
    face = FaceEquations(problem.polytope, sorted({*free, *tied}), sorted(set(full) - set(tied)))
    x = envy_free_point(problem, face, tight=tight)
    return None if x is None else problem.certify(x, w, y, method)


def supporting_weights(
    problem: ScaledProblem, free: Collection[int], full: Collection[int]
) -> tuple[list[fmpq], list[fmpq], list[int]] | None:
    """The least weights at which the face is optimal, their duals, and other columns with r = 0."""
    polytope, spreads = problem.polytope, problem.spreads
    rows, program = len(polytope.rhs), LinearProgram()
    for _ in range(rows):
        program.add_column(0, None)
    for spread in spreads:
        program.add_column(spread, fmpq(1, spread))
    for c in free:
        program.add_row(reduced_cost_row(polytope, c), 0, 0)
    sign = np.ones(polytope.size, dtype=int)
    sign[list(full)] = -1
    violated = sorted(set(full) - set(free))
    while True:
        for c in violated:
            bounds = (0, None) if sign[c] > 0 else (None, 0)
            program.add_row(reduced_cost_row(polytope, c), *bounds)
        problem.budget.check("exact finish: weights")
        if (result := program.solve(problem.budget)).status != "optimal":
            return None
        y, w = result.x[:rows], result.x[rows:]
        violated, tied = _priced(problem, w, y, sign, free)
        if not violated:
            return w, y, tied


def _priced(
    problem: ScaledProblem, w: list[fmpq], y: list[fmpq], sign: Array, free: Collection[int]
) -> tuple[list[int], list[int]]:
    """Of the columns outside `free`, the worst with r of the wrong sign, and those with r = 0."""
    point, rows = y + w, len(y)
    scaled = _floats([*y, *(weight * d for weight, d in zip(w, problem.spreads, strict=True))])
    slack = problem.floats.reduced_costs(scaled[:rows], scaled[rows:]) * sign
    slack[list(free)] = np.inf
    close = np.flatnonzero(slack < _CLEARLY)
    violated, tied = [], []
    for c in close[np.argsort(slack[close], kind="stable")].tolist():
        if not (cost := dot(reduced_cost_row(problem.polytope, c), point)):
            tied.append(c)
        elif (cost > 0) != (sign[c] > 0):
            violated.append(c)
            if len(violated) > 2 * rows:
                break
    return violated, tied


def envy_free_point(
    problem: ScaledProblem, face: FaceEquations, tight: Sequence[Pair] = ()
) -> dict[int, fmpq] | None:
    """An envy-free point of the face."""
    found = least_envy_on(problem, face, tight, allow_envy=False)
    return None if found is None else found[1]


def least_envy_on(
    problem: ScaledProblem, face: FaceEquations, tight: Sequence[Pair] = (), *, allow_envy: bool
) -> tuple[fmpq, dict[int, fmpq]] | None:
    """The least sum of each agent's largest envy over their spread, and a point that has it.

    Where envy is concave, a pair's row is its least piece at the point that violated it.
    """
    polytope, program, groups = problem.polytope, LinearProgram(), problem.twin_groups
    for c in face.free:
        program.add_column(0, 0, polytope.cap(c))
    costs = (fmpq(len(twins), s) for twins, s in zip(groups, problem.spreads, strict=True))
    allowances = [program.add_column(cost) for cost in costs if allow_envy]
    for row, rhs in face.balance_rows():
        program.add_row(row, rhs, rhs)
    group_of = problem.by_agent(range(len(groups)))
    pieces = [(a, h, 0) for a, h in tight if problem.instance.envy_limit(groups[a][0]) is None]
    while True:
        for piece in pieces:
            row, rhs = face.envy_row(piece)
            program.add_row(
                row | {allowances[piece[0]]: fmpq(-1)} if allow_envy else row, None, rhs
            )
        problem.budget.check("exact finish: envy")
        if (result := program.solve(problem.budget)).status != "optimal":
            return None
        x = face.point(result.x)
        shares = polytope.lottery({c: to_fraction(value) for c, value in x.items()}).shares
        values, pieces = Comparisons(polytope.instance, shares, problem.budget.check), []
        for a, (i, *_) in enumerate(groups):
            borne = values.value(i, i) + (to_fraction(result.x[allowances[a]]) if allow_envy else 0)
            envied = values.envied(i, _ROWS_PER_AGENT_AND_ROUND)[0]
            others = {group_of[h]: shares[h] for h in envied if values.value(i, h) > borne}
            pieces += [(a, b, polytope.threshold(a, chances)) for b, chances in others.items()]
        if not pieces:
            return result.objective, x


def _floats(values: Sequence[fmpq]) -> Array:
    """A positive multiple of `values` within [-1, 1], so that nothing overflows."""
    largest = max(map(abs, values))
    return np.array([float(value / largest) for value in values])
