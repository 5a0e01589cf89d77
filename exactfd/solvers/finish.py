"""The exact finish: from a guessed face to a certified lottery, by two linear programs.

1. Find weights w >= 1 and duals y that make every column of the face tight. Then all of the face is
   Pareto-optimal.
2. Find an envy-free point on it.
"""

from collections.abc import Collection, Iterable

from flint import fmpq

from exactfd.engine.algebra.inverse import Array
from exactfd.engine.rational import to_fmpq, to_fraction
from exactfd.model.pieces import Piece
from exactfd.polytope.changes import FALLING, FREE, Changes
from exactfd.results.solution import Solution
from exactfd.solvers.envy_free.exact import exact_optimum
from exactfd.solvers.envy_free.face import PolytopeFace
from exactfd.solvers.envy_free.space import Judges
from exactfd.solvers.presolve.scaled_problem import ScaledProblem


def finish(
    problem: ScaledProblem,
    free: Collection[int],
    full: Collection[int],
    tight: Iterable[Piece],
    method: str,
) -> Solution | None:
    """A solution on the face of these columns, if it has one. `tight` are likely to bind."""
    if (dual := supporting_weights(problem, free, full)) is None:
        return None
    w, y, sign = dual
    linear = [piece for piece in tight if problem.limits[piece.agent] is None]
    x = envy_free_point(problem, sign, linear)
    return None if x is None else problem.certify(x, w, y, method)


def supporting_weights(
    problem: ScaledProblem, free: Collection[int], full: Collection[int]
) -> tuple[list[fmpq], list[fmpq], Array] | None:
    """The least weights at which the face is optimal, their duals, and the signs of all r."""
    changes = Changes(problem.polytope, problem.budget)
    changes.allow(dict.fromkeys(full, FALLING) | dict.fromkeys(free, FREE))
    changes.weigh(problem.base, loss=1)
    return (*changes.duals(), changes.signs()) if changes.solve().status == "optimal" else None


def envy_free_point(
    problem: ScaledProblem, sign: Array, tight: Iterable[Piece] = ()
) -> dict[int, fmpq] | None:
    """An envy-free point of the face whose columns have reduced costs of these signs.

    Where envy is concave, a pair's row is its least piece at the point that violated it.
    """
    face = PolytopeFace(problem.polytope, Judges(*problem.tastes(problem.polytope.objects)), sign)
    result, _ = exact_optimum(face.space, {}, problem.budget, tight)
    if result.status != "optimal":
        return None
    return {c: to_fmpq(x) for c, x in face.exact_columns([*map(to_fraction, result.x)]).items()}
