"""A polytope and its utilities as arrays of one number type, for the envy path."""

from collections.abc import Sequence

import numpy as np

from exactfd.engine.algebra.arithmetic import Arithmetic
from exactfd.engine.algebra.inverse import Array
from exactfd.polytope.base import Polytope

Pair = tuple[int, int]
"""(l, h): agent l's envy of agent h."""
Label = int | Pair
"""A complementary pair of variables: (x_c, r_c) for a column c, or (s_lh, lambda_lh)."""


class PathData:
    """Each agent's utilities are divided by their spread, so the ceiling on all envy is z itself.

    ``worth[held, l]`` is agent l's utility and ``share[holder, h]`` agent h's part of a holder.
    The last row of each, which NOBODY indexes, is 0.
    """

    def __init__(self, polytope: Polytope, spreads: Sequence[int], numbers: Arithmetic) -> None:
        self.polytope, self.numbers = polytope, numbers
        self.agents = n = len(spreads)
        self.rows = len(polytope.rhs)
        self.worth = numbers.zeros(len(polytope.objects) + 1, n)
        for i, (row, spread) in enumerate(zip(polytope.utilities, spreads, strict=True)):
            self.worth[list(row), i] = [numbers.number(u.numerator, spread) for u in row.values()]
        self.share = numbers.zeros(n + len(polytope.pools) + 1, n)
        self.share[range(n), range(n)] = [
            numbers.number(1, len(twins)) for twins in polytope.twin_groups
        ]
        for g, pool in enumerate(polytope.pools):
            self.share[n + g, pool] = numbers.number(1, len(pool))
        merged = n < len(polytope.instance.agents)
        self._per_head = np.append(self.share.diagonal(), numbers.number(0)) if merged else None
        owned = (polytope.holder >= 0) & (polytope.holder < n)
        self.owner = np.where(owned, polytope.holder, 0)
        self.gain = self.worth[np.where(owned, polytope.held, -1), self.owner]
        self._zero = numbers.zeros(1)
        self._wide = [
            (c, np.array(list(entries)), np.array(list(entries.values()), dtype=self.gain.dtype))
            for c, entries in polytope.wide.items()
        ]

    def column(self, c: int, size: int) -> Array:
        """Column c of A, padded with zeros to `size`."""
        column = self.numbers.zeros(size)
        for row, entry in self.polytope.column(c).items():
            column[row] += entry
        return column

    def reduced_costs(self, y: Array, w: Array) -> Array:
        """``A'y - w[holder] * gain`` for all columns."""
        padded = np.concatenate([y, self._zero])
        costs = padded.take(self.polytope.first)
        costs += padded.take(self.polytope.second)
        if len(negative := self.polytope.negative):
            costs[negative] -= 2 * padded.take(self.polytope.second[negative])
        costs -= w.take(self.owner) * self.gain
        for c, rows, entries in self._wide:
            costs[c] = y[rows] @ entries
        return costs

    def values(self, columns: Array, x: Array, worth: Array) -> Array:
        """``result[h, p]`` is what h's lottery is worth by column p of `worth`."""
        holder, held, n = self.polytope.holder[columns], self.polytope.held[columns], self.agents
        if self._per_head is not None:
            x = x * self._per_head[holder]
        values = self.numbers.combine(worth, len(self.share), holder, held, x)
        if len(values) > n + 1:
            values[:n] += self.share[n:-1].T @ values[n:-1]
        return np.asarray(values[:n])
