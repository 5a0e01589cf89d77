"""The exact finish: from a guessed face to a certified lottery, by two linear programs.

1. Find weights w >= 1 and duals y that make every column of the face tight. Then all of the face is
   Pareto-optimal.
2. Find an envy-free point on it.

Both have far more rows than matter, so rows are added as they are violated. Floats only skip the
rows that are slack by far more than their rounding error; the checker has the last word.
"""

from collections.abc import Collection, Sequence
from math import lcm

import numpy as np
from flint import fmpq

from exactfd.engine.algebra.inverse import Array
from exactfd.engine.algebra.sparse import dot
from exactfd.engine.simplex.program import LinearProgram
from exactfd.polytope.arrays import Pair
from exactfd.polytope.face import FaceEquations, reduced_cost_row
from exactfd.results.solution import Solution
from exactfd.solvers.presolve.scaled_problem import ScaledProblem

_CLEARLY = 1e-9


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
    program = LinearProgram()
    for c in face.free:
        program.add_column(0, 0, problem.polytope.cap(c))
    for row, rhs in face.balance_rows():
        program.add_row(row, rhs, rhs)
    violated = tight
    while True:
        for row, rhs in map(face.envy_row, violated):
            program.add_row(row, None, rhs)
        problem.budget.check("exact finish: envy")
        if (result := program.solve(problem.budget)).status != "optimal":
            return None
        if not (violated := _worst_envies(problem, x := face.point(result.x))):
            return x


def _worst_envies(problem: ScaledProblem, x: dict[int, fmpq]) -> list[Pair]:
    """One pair for each agent who envies anybody."""
    used = [c for c, value in x.items() if value]
    envy = problem.floats.envy(np.array(used, dtype=np.intp), np.array([float(x[c]) for c in used]))
    if len(envious := np.flatnonzero(envy.max(axis=0) > _CLEARLY)):
        return list(zip(envious.tolist(), envy.argmax(axis=0)[envious].tolist(), strict=True))
    polytope = problem.polytope
    parts = {c: x[c] / len(polytope.sharers(c)) for c in used if polytope.held[c] >= 0}
    unit = lcm(*{int(part.q) for part in parts.values()})
    hands = [
        tuple((polytope.objects[polytope.held[c]], int(parts[c] * unit)) for c in own)
        for own in polytope.by_agent(parts)
    ]
    holders = np.array(list({hand: h for h, hand in enumerate(hands)}.values()))
    pairs = []
    for agent, utilities in enumerate(problem.rows):
        problem.budget.check()
        close = holders[envy[holders, agent] > -_CLEARLY].tolist()
        own, *others = (
            sum(utilities.get(o, 0) * chance for o, chance in hands[h]) for h in [agent, *close]
        )
        if others and max(others) > own:
            pairs.append((agent, close[others.index(max(others))]))
    return pairs


def _floats(values: Sequence[fmpq]) -> Array:
    """A positive multiple of `values` within [-1, 1], so that nothing overflows."""
    largest = max(map(abs, values))
    return np.array([float(value / largest) for value in values])
