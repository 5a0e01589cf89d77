"""From a lottery to the weights of a face, by the program of polytope/changes.py.

Its rough duals steer a search, and only the face of the lottery that is kept is confirmed exactly.
"""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
from flint import fmpq

from exactfd.engine.rational import to_fraction
from exactfd.engine.simplex.program import Basis, Result
from exactfd.model.envy_scan import Array, largest
from exactfd.model.pieces import counted
from exactfd.polytope.base import NOBODY
from exactfd.polytope.changes import FALLING, FREE, Changes, Room
from exactfd.solvers.envy_free.face import PolytopeFace
from exactfd.solvers.envy_free.settings import DUST
from exactfd.solvers.improve import settings
from exactfd.solvers.improve.landscape import (
    Candidate,
    Duals,
    Landscape,
    PricedFace,
    from_the_least,
)

Nearest = tuple[PricedFace, float]
"""A face, and on some scale the gap that its weights leave a lottery."""


class Reweighing:
    """With `exact`, every face is found in rationals."""

    def __init__(self, landscape: Landscape, exact: bool) -> None:
        self._landscape, self._exact = landscape, exact

    def next_face(self, point: Candidate) -> PricedFace | None:
        """A face that also holds this point, and on which it can move up its gradient."""
        x, cap, slope = point.where.columns(point.program.x), point.where.cap, self._gradient(point)
        empty, full = x < DUST, x > cap - DUST
        room = dict.fromkeys(np.flatnonzero(~empty & ~full).tolist(), FREE)
        room |= dict.fromkeys(np.flatnonzero(full).tolist(), FALLING)
        wanted = np.flatnonzero(empty & (slope > DUST) | full & (slope < -DUST))
        common = point.where.agent[wanted] == NOBODY
        group = np.where(common, len(x) + wanted, point.where.agent[wanted])
        wanted = wanted[largest(group, abs(slope[wanted]), settings.CELLS_PER_AGENT)]
        if not len(wanted):
            return None
        amounts = slope[wanted] * point.where.parts[wanted]
        for c, amount in zip(wanted.tolist(), _short(amounts / abs(amounts).max()), strict=True):
            room[c] = (-amount, None) if empty[c] else (None, -amount)
        found = self._reweighed(room, settings.LOSS)
        return found and found[0]

    def _gradient(self, point: Candidate) -> Array:
        """By column, how fast the program's objective would improve if one twin had more of it."""
        where, polytope, landscape = point.where, point.where.polytope, self._landscape
        judges, space = landscape.judges, where.space
        of_rows, pieces, of_envy = point.program.multipliers
        agent, other, item = pieces[of_envy > 0].T
        of_envy, class_size = of_envy[of_envy > 0], space.copies[space.lottery_of]
        weight = landscape.weights + np.bincount(agent, of_envy, len(judges.copies)) / judges.copies
        envied = np.zeros((len(space.copies), judges.worth.shape[1]))
        worth = counted(judges.worth[agent], judges.worth[agent, item][:, None])
        np.add.at(envied, other, of_envy[:, None] * worth)
        owner, gain = landscape.owner[: polytope.size], landscape.gain[: polytope.size]
        held = np.where(polytope.holder == owner, polytope.held, -1)
        slope = weight[owner] * gain - envied[space.lottery_of[owner], held] / class_size[owner]
        slope -= polytope.priced(where.duals(of_rows))
        # A class's duals are for its average member, so take off what each has beyond that.
        x = where.columns(point.program.x) * (polytope.holder == owner)
        own = weight * np.bincount(owner, gain * x, len(weight))
        average = np.bincount(space.lottery_of, own * judges.copies) / space.copies
        beyond = (own - average[space.lottery_of]) / np.bincount(owner, x, len(own)).clip(1)
        landscape.budget.spend(1000 + 10 * len(weight) + polytope.size / 10)
        return np.asarray(slope - np.where(polytope.holder == owner, beyond[owner], 0))

    def face_near(self, where: PolytopeFace, x: Array, loss: fmpq | int = 0) -> Nearest | None:
        """The face whose weights leave the least gap to x, which is what a twin has of each column.

        Each agent may bear a `loss`, as in `Changes.weigh`.
        """
        cap, used = where.cap, np.flatnonzero(x > DUST)
        falls = _short(x[used] * where.parts[used])
        left = (cap - x)[used] * where.parts[used]
        rises = _short(np.where((left > DUST) & np.isfinite(left), left, 0))
        room = {
            c: (-fall, rise if np.isfinite(cap[c]) else None)
            for c, fall, rise in zip(used.tolist(), falls, rises, strict=True)
        }
        return self._reweighed(room, loss, capped=True)

    @cached_property
    def _changes(self) -> Changes:
        return Changes(self._landscape.polytope, self._landscape.budget)

    def _reweighed(
        self, room: Mapping[int, Room], loss: fmpq | int, *, capped: bool = False
    ) -> Nearest | None:
        landscape, changes = self._landscape, self._changes

        def solved(*, rough: bool, start: Basis | None = None) -> Result:
            changes.allow(room, capped=capped)
            changes.weigh(landscape.base, loss)
            return changes.solve(rough=rough, start=start)

        def duals() -> Duals | None:
            """The last basis is mostly right, and then gives the same face exactly."""
            if solved(rough=False, start=result.basis).status != "optimal":
                return None
            w, y = ([*map(to_fraction, part)] for part in changes.duals())
            return w, changes.polytope.prices(w, y, landscape.budget)

        result = solved(rough=not self._exact)
        is_wide = result.duals and changes.rough_weights().min() < 1 / settings.WIDEST_ROUGH_WEIGHTS
        if is_wide and not self._exact:
            result = solved(rough=False)
        if result.status != "optimal":
            return None
        if changes.polytope is not landscape.polytope:
            landscape.adopt(changes.polytope)
        weights = from_the_least(changes.rough_weights() * self._spreads_in_units)
        return PricedFace(weights, changes.reduced_costs(), duals), -float(result.objective)

    @cached_property
    def _spreads_in_units(self) -> Array:
        pairs = zip(self._landscape.problem.spreads, self._changes.units, strict=True)
        return np.array([float(spread / unit) for spread, unit in pairs])


def _short(values: Array) -> list[fmpq]:
    """Near fractions with one short denominator. None that is not 0 becomes 0."""
    whole = np.sign(values) * np.ceil(abs(values) * settings.ROOM_GRID)
    return [fmpq(int(value), settings.ROOM_GRID) for value in whole.tolist()]
