"""A lottery from the market's last point, where its face was misread or its envy overlooked.

Floats cannot tell a tie from a gap of 10^-9, and wide ranges of utilities make such gaps. So the
exact program of polytope/changes.py chooses the face. It has a lottery that everybody likes
about as much as the market's, and so most often one without envy.
"""

from contextlib import suppress

import numpy as np

from exactfd.engine.algebra.inverse import Array
from exactfd.engine.budget import OutOfEffort
from exactfd.polytope.base import NOBODY
from exactfd.results.solution import Solution
from exactfd.solvers.envy_free.face import PolytopeFace
from exactfd.solvers.improve.landscape import Landscape
from exactfd.solvers.improve.walker import Walker
from exactfd.solvers.market import settings
from exactfd.solvers.market.active_set import ActiveSet
from exactfd.solvers.market.classes import side_by_side
from exactfd.solvers.presolve.scaled_problem import ScaledProblem


def repaired(problem: ScaledProblem, misread: ActiveSet) -> Solution | None:
    """A solution on the exact face nearest to these cells, or a short walk from it."""
    budget, landscape = problem.budget, Landscape(problem, problem.base)
    chances, polytope, walker = _chances(misread), landscape.polytope, Walker(landscape, exact=True)
    landscape.start_at([{j: x for j, x in enumerate(row) if x} for row in chances[:, :-1].tolist()])
    whole = PolytopeFace(polytope, landscape.judges, np.zeros(polytope.size, int))
    before, x = budget.effort, _columns(whole, chances)
    if (nearest := walker.reweighing.face_near(whole, x, settings.REPAIR_LOSS)) is None:
        return None
    finding = budget.effort - before
    if (point := landscape.best_on(nearest[0], None, None)) is None:
        with suppress(OutOfEffort), budget.share(settings.REPAIR_WALK * finding):
            walker.walk(nearest[0], None, settings.REPAIR_ENVY_COST)
        for last in walker.candidates[-1:]:
            point = last.face and landscape.best_on(last.face, last, None)
    return point and (walker.certified(point, "market") or walker.in_rationals(point, "market"))


def _chances(face: ActiveSet) -> Array:
    """Where lists are pooled, the empty places are laid beside the spare seats, and take them."""
    economy = face.economy
    chances = np.zeros(economy.worth.shape)
    chances[face.agent, face.item] = face.x
    if economy.pooled:
        spare = economy.high - economy.copies @ chances[:, :-1]
        seats = np.append(0, np.cumsum(np.where(spare > settings.REPAIR_NOISE, spare, 0)))
        places = np.append(0, np.cumsum(economy.copies * chances[:, -1]))
        who, what, overlap = side_by_side(places, seats)
        chances[who, what] += overlap / economy.copies[who]
    return chances


def _columns(whole: PolytopeFace, chances: Array) -> Array:
    """What one twin has of each column. A slack is what its quota has left, inner ones first."""
    polytope = whole.polytope
    cells = polytope.held != NOBODY
    x = np.where(cells, chances[polytope.holder, polytope.held] * whole.parts, 0)
    row, column, entry = polytope.entries(cells)
    left = np.append(polytope.rhs, 0) - np.bincount(row, entry * x[column], len(polytope.rhs) + 1)
    for slack in np.flatnonzero(~cells).tolist():
        x[slack] = left[polytope.first[slack]]
        left[polytope.second[slack]] += x[slack]
    x /= whole.parts
    empty, full = x < settings.REPAIR_NOISE, x > whole.cap - settings.REPAIR_NOISE
    return np.select([empty, full], [0, whole.cap], x)
