"""The envy rows of the path: every piece of every agent's envy (model/pieces.py), as arrays."""

from collections.abc import Sequence

import numpy as np

from exactfd.engine.algebra.inverse import Array
from exactfd.model.pieces import counted
from exactfd.polytope.arrays import PathData


class Pieces:
    """Piece p belongs to ``envier[p]``. The first n have theta = 0, and are all that most need.

    Its row for agent h is ``constant[p] + worth[:, p] . x_h - u_l . x_l``, in units of l's spread.
    """

    def __init__(self, data: PathData, spreads: Sequence[int]) -> None:
        polytope, numbers, n = data.polytope, data.numbers, data.agents
        limits = [polytope.instance.envy_limit(i) for i, *_ in polytope.twin_groups]
        self._limits = np.array([np.inf if limit is None else limit for limit in limits])
        self._data, self.thresholds, envier = data, [0] * n, list(range(n))
        constant = [numbers.number(0)] * n
        self._further: list[range] = []
        for i, limit in enumerate(limits):
            # No chance is above 1, so theta is never among the agent's `limit` best utilities.
            row = () if limit is None else polytope.utilities[i].values()
            thetas = sorted(set(sorted((int(u) for u in row if u > 0), reverse=True)[limit:]))
            self._further.append(range(len(envier), len(envier) + len(thetas)))
            envier += [i] * len(thetas)
            self.thresholds += thetas
            constant += [numbers.number((limit or 0) * theta, spreads[i]) for theta in thetas]
        self.count, self.envier, self.worth = len(envier), np.array(envier), data.worth
        self.constant = np.array(constant, dtype=data.worth.dtype)
        if self.count > n:
            pairs = zip(self.thresholds, envier, strict=True)
            theta = np.array([numbers.number(theta, spreads[i]) for theta, i in pairs])
            self.worth = counted(data.worth[:, envier], theta)

    def envy(self, columns: Array, x: Array) -> Array:
        """The rows by [h, p], without their constants, when these columns have these values."""
        values = self._data.values(columns, x, self.worth)
        return np.asarray(values - values.diagonal()[self.envier])

    def of_pair(self, envier: int, envied: int) -> Array:
        """The places, in the flattened [h, p], of the pieces that can be a pair's least."""
        further = self._further[envier] if self._limits[envier] < self._limits[envied] else ()
        return np.asarray(np.array([envier, *further]) + envied * self.count)

    def slackest(self, slacks: Array) -> Array:
        """For each pair, the place of a piece with the most slack."""
        n = len(self._further)
        table, best = slacks.reshape(n, self.count), np.tile(np.arange(n), (n, 1))
        for i, further in enumerate(self._further):
            if further:
                larger, own = (
                    np.flatnonzero(self._limits > self._limits[i]),
                    np.array([i, *further]),
                )
                best[larger, i] = own[table[np.ix_(larger, own)].argmax(axis=1)]
        return np.asarray((best + self.count * np.arange(n)[:, None]).ravel())
