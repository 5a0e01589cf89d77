"""A Pareto-optimal lottery with little envy, for when no envy-free one is found.

Any positive weights give a Pareto-optimal face, and a linear program finds the least total envy on
it. The envy path chooses the weights: on each ray, the agents whose weights grow are told to put up
with the envy that they have, and it starts again. Nothing proves that no other face has less.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from flint import fmpq

from exactfd.engine.rational import to_fmpq
from exactfd.polytope.face import FaceEquations
from exactfd.polytope.program import weighted_program
from exactfd.results.solution import Solution
from exactfd.solvers.finish import least_envy_on
from exactfd.solvers.presolve.scaled_problem import ScaledProblem


def least_envy(problem: ScaledProblem, choices: Iterable[Sequence[Fraction]]) -> Solution:
    """The lottery of least envy on the faces of these weights, for the unitless utilities."""
    found = []
    for weights in choices:
        w = [to_fmpq(weight) for weight in weights]
        face, y = _optimal_face(problem, weights)
        least = least_envy_on(problem, face, allow_envy=True)
        assert least is not None
        found.append((*least, w, y))
    _, x, w, y = min(found, key=lambda entry: entry[0])
    if (solution := problem.certify(x, w, y, "least-envy", allow_envy=True)) is None:
        raise AssertionError("the checker rejected an optimum of weighted welfare")
    return solution


def _optimal_face(
    problem: ScaledProblem, weights: Sequence[Fraction]
) -> tuple[FaceEquations, list[fmpq]]:
    polytope = problem.polytope
    program = weighted_program(polytope, weights)
    problem.budget.check("a Pareto-optimal face")
    duals = program.solve(problem.budget).duals
    reduced = program.reduced_costs(duals)
    free = [c for c, r in enumerate(reduced) if not r]
    full = [c for c, r in enumerate(reduced) if r < 0]
    return FaceEquations(polytope, free, full), [-dual for dual in duals]
