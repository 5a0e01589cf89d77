"""A Pareto-optimal lottery with little envy, for when no envy-free one is found.

Any positive weights give a Pareto-optimal face, and a linear program finds the least total envy on
it. The envy path chooses the weights: on each ray, the agents whose weights grow are told to put up
with the envy that they have, and it starts again. Nothing proves that no other face has less.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from flint import fmpq

from exactfd.engine.rational import to_fmpq, to_fraction
from exactfd.engine.simplex.program import LinearProgram
from exactfd.model.envy import Comparisons
from exactfd.polytope.arrays import Piece
from exactfd.polytope.face import FaceEquations
from exactfd.results.solution import Solution
from exactfd.solvers.presolve.scaled_problem import ScaledProblem

_ROWS_PER_AGENT_AND_ROUND = 3  # more rarely bind, and fewer take more rounds


def least_envy(
    problem: ScaledProblem, choices: Iterable[Sequence[Fraction]], method: str
) -> Solution:
    """The lottery of least envy on the faces of these weights, for the unitless utilities."""
    found = []
    for weights in choices:
        w = [to_fmpq(weight) for weight in weights]
        face, y = _optimal_face(problem, w)
        found.append((*_least_on(problem, face), w, y))
    _, x, w, y = min(found, key=lambda entry: entry[0])
    if (solution := problem.certify(x, w, y, method, allow_envy=True)) is None:
        raise AssertionError("the checker rejected an optimum of weighted welfare")
    return solution


def _optimal_face(problem: ScaledProblem, w: list[fmpq]) -> tuple[FaceEquations, list[fmpq]]:
    polytope, program = problem.polytope, LinearProgram()
    for rhs in polytope.rhs:
        program.add_row({}, rhs, rhs)
    for c, holder in enumerate(polytope.holder.tolist()):
        cost = -to_fmpq(polytope.gain(c)) * w[holder]
        program.add_column(cost, 0, polytope.cap(c), polytope.column(c))
    problem.budget.check("a Pareto-optimal face")
    duals = program.solve(problem.budget).duals
    reduced = program.reduced_costs(duals)
    free = [c for c, r in enumerate(reduced) if not r]
    full = [c for c, r in enumerate(reduced) if r < 0]
    return FaceEquations(polytope, free, full), [-dual for dual in duals]


def _least_on(problem: ScaledProblem, face: FaceEquations) -> tuple[fmpq, dict[int, fmpq]]:
    """Minimise the sum of each agent's largest envy over their spread. Rows come as needed."""
    polytope, program, rows = problem.polytope, LinearProgram(), set[Piece]()
    for c in face.free:
        program.add_column(0, 0, polytope.cap(c))
    pairs = zip(polytope.twin_groups, problem.spreads, strict=True)
    allowances = [program.add_column(fmpq(len(twins), spread)) for twins, spread in pairs]
    for row, rhs in face.balance_rows():
        program.add_row(row, rhs, rhs)
    while True:
        problem.budget.check("lowering the envy")
        result = program.solve(problem.budget)
        x = face.point(result.x)
        shares = polytope.lottery({c: to_fraction(value) for c, value in x.items()}).shares
        comparisons, count = Comparisons(polytope.instance, shares, problem.budget.check), len(rows)
        group_of = {i: a for a, twins in enumerate(polytope.twin_groups) for i in twins}
        for a, (i, *_) in enumerate(polytope.twin_groups):
            borne = comparisons.value(i, i) + to_fraction(result.x[allowances[a]])
            for h in comparisons.envied(i, _ROWS_PER_AGENT_AND_ROUND)[0]:
                piece = a, group_of[h], polytope.threshold(a, shares[h])
                if piece not in rows and comparisons.value(i, h) > borne:
                    rows.add(piece)
                    row, rhs = face.envy_row(piece)
                    program.add_row(row | {allowances[a]: fmpq(-1)}, None, rhs)
        if len(rows) == count:
            return result.objective, x
