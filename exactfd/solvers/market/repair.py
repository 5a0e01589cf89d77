"""A lottery from the market's last point, where its face was misread or its envy overlooked.

Floats cannot tell a tie from a gap of 10^-9, and wide ranges of utilities make such gaps. So the
exact program of polytope/changes.py chooses the face. It has a lottery that everybody likes
about as much as the market's, and so most often one without envy.
"""

from fractions import Fraction

import numpy as np
from flint import fmpq

from exactfd.engine.algebra.inverse import Array
from exactfd.polytope.base import NOBODY
from exactfd.results.solution import Solution
from exactfd.solvers.envy_free.face import PolytopeFace
from exactfd.solvers.improve.landscape import Landscape
from exactfd.solvers.improve.walker import Walker
from exactfd.solvers.market.classes import side_by_side
from exactfd.solvers.market.face import Face
from exactfd.solvers.presolve.scaled_problem import ScaledProblem, Steps

_NOISE = 1e-6  # a cold point's chances are no more exact than this
_TOLL = fmpq(1, 2**30)  # of a spread: without it, the program is so degenerate that floats stall
_ENVY_COST = 1e6  # so that welfare only breaks ties, even against envy of a millionth of a spread
_PATIENCE = 10  # times the effort of finding the face, for a walk from it


def repaired(problem: ScaledProblem, misread: Face) -> Steps[Solution | None]:
    """A solution on the exact face nearest to these cells, or a short walk from it."""
    yield Landscape.effort(problem)
    landscape = Landscape(problem, [Fraction(1, spread) for spread in problem.spreads])
    chances = _chances(misread)
    landscape.start_at([{j: x for j, x in enumerate(row) if x} for row in chances[:, :-1].tolist()])
    polytope, walker = landscape.polytope, Walker(landscape, 0)
    whole = PolytopeFace(polytope, landscape.judges, np.zeros(polytope.size, int))
    search = landscape.face_near(whole, _columns(whole, chances), _TOLL)
    if (nearest := (yield from walker.counted(search))) is None:
        return None
    walker.patience = _PATIENCE * walker.spent
    point = yield from landscape.best_on(nearest[0], None, None)
    if point is None and (last := (yield from walker.walk(nearest[0], None, _ENVY_COST))):
        assert last.face is not None
        point = yield from landscape.best_on(last.face, last, None)
    if point is None:
        return None
    return (yield from landscape.certified(point, "market")) or (
        yield from landscape.certified_in_rationals(point, "market")
    )


def _chances(face: Face) -> Array:
    """Where lists are pooled, the empty places are laid beside the spare seats, and take them."""
    economy = face.economy
    chances = np.zeros(economy.worth.shape)
    chances[face.agent, face.item] = face.x
    if economy.pooled:
        spare = economy.high - economy.heads @ chances[:, :-1]
        seats = np.append(0, np.cumsum(np.where(spare > _NOISE, spare, 0)))
        places = np.append(0, np.cumsum(economy.heads * chances[:, -1]))
        who, what, overlap = side_by_side(places, seats)
        chances[who, what] += overlap / economy.heads[who]
    return chances


def _columns(whole: PolytopeFace, chances: Array) -> Array:
    """What one head has of each column. A slack is what its quota has left, inner ones first."""
    polytope = whole.polytope
    cells = polytope.held != NOBODY
    x = np.where(cells, chances[polytope.holder, polytope.held] * whole.parts, 0)
    row, column, entry = polytope.entries(cells)
    left = np.append(polytope.rhs, 0) - np.bincount(row, entry * x[column], len(polytope.rhs) + 1)
    for slack in np.flatnonzero(~cells).tolist():
        x[slack] = left[polytope.first[slack]]
        left[polytope.second[slack]] += x[slack]
    x /= whole.parts
    return np.select([x < _NOISE, x > whole.cap - _NOISE], [0, whole.cap], x)
