"""The one scan for envy: many agents value many lotteries at once, in floats.

Utilities and chances lie within [-1, 1], so a value is off by less than `Scan.error`. The solvers
steer by these values, and model/envy.py works out exactly whichever of them are in doubt.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactfd.model.pieces import counted

Array = NDArray[Any]

BLOCK = 2**20  # floats in a temporary table, so that memory does not grow with pairs of agents
NO_ITEM = -1  # the last column of a table of worths, which is 0 for everybody
_ERROR_PER_CHANCE = 2.0**-30  # a float's rounding error, times the most items that there can be
_GATHER_COST = 30  # multiplications in a dense product that take as long as one listed chance


class Envies(NamedTuple):
    """Each `agent` envies the lottery `other` by an `amount`.

    The θ of that envy's least piece is the agent's worth of `item`.
    """

    agent: Array
    other: Array
    item: Array
    amount: Array


class Scan:
    """`count` lotteries over `size` items. Lottery `owner` has the chance `x` of `item`.

    The owners are in rising order. In the methods, `worth` is ``[agent, item]``, and `limit` is how
    much of a lottery each agent counts, which may be infinite.
    """

    def __init__(self, owner: Array, item: Array, x: Array, count: int, size: int) -> None:
        self._owner, self._item, self._x, self.count = owner, item, x, count
        self._lengths = lengths = np.bincount(owner, minlength=count)
        self._starts, self._longest = np.cumsum(lengths) - lengths, max(1, int(lengths.max()))
        self.error = self._longest * _ERROR_PER_CHANCE
        self._table: Array | None = None
        if count * size < _GATHER_COST * len(x):
            self._table = np.zeros((count, size))
            self._table[owner, item] = x
        self.work = min(count * size, _GATHER_COST * len(x))
        """For one agent, in multiplications of a dense product."""
        self.block = max(1, BLOCK // max(count, size, len(x) if self._table is None else 0))
        """How many agents to take at once."""

    def sums(self, worth: Array) -> Array:
        """``[agent, lottery]``, with every chance counted in full."""
        if self._table is not None:
            return np.asarray(worth @ self._table.T)
        sums, used = np.zeros((len(worth), self.count)), self._lengths > 0
        if used.any():
            terms = worth.take(self._item, axis=1) * self._x
            sums[:, used] = np.add.reduceat(terms, self._starts[used], axis=1)
        return sums

    def own(self, worth: Array, lottery: Array) -> Array:
        """What one `lottery` for each agent is worth to them, counted in full."""
        agent, place = runs(self._starts[lottery], self._lengths[lottery])
        return np.bincount(agent, worth[agent, self._item[place]] * self._x[place], len(worth))

    def values(self, worth: Array, limit: Array, floor: Array, theta: Array | None = None) -> Array:
        """``[agent, lottery]``. An entry that is not above the agent's `floor` may be too high.

        Any piece bounds a value from above. A good guess of `theta` leaves few pairs in doubt.
        """
        if not (limited := np.isfinite(limit)).any():
            return self.sums(worth)
        theta = np.where(limited, 0 if theta is None else theta, 0)[:, None]
        room = np.where(limited, limit, 0)[:, None]
        values = self.sums(counted(worth, theta)) + room * theta
        doubtful = (values > floor[:, None]) & limited[:, None]
        if not theta.any():
            doubtful &= self.sums(1.0 * (worth > 0)) > room
        agent, other = np.nonzero(doubtful)
        values[agent, other] = self._best_parts(worth, limit, agent, other)[0]
        return np.asarray(values)

    def envies(self, worth: Array, limit: Array, floor: Array, theta: Array | None) -> Envies:
        """Of the values above the agents' floors, each agent's largest and each lottery's."""
        found = []
        for start in range(0, len(worth), self.block):
            some = slice(start, start + self.block)
            guess = None if theta is None else theta[some]
            envy = self.values(worth[some], limit[some], floor[some], guess)
            envious = np.flatnonzero(envy.max(axis=1) > floor[some])
            if len(envious):
                envy = envy[envious] - floor[start + envious, None]
                envied = np.flatnonzero(envy.max(axis=0) > 0)
                row = np.append(np.arange(len(envious)), envy.argmax(axis=0)[envied])
                other = np.append(envy.argmax(axis=1), envied)
                found.append((start + envious[row], other, envy[row, other]))
        if not found:
            return Envies(*np.zeros((4, 0), int))
        agent, other, amount = map(np.concatenate, zip(*found, strict=True))
        worst = np.append(largest(agent, amount, 1), largest(other, amount, 1))
        worst = worst[np.unique((agent * self.count + other)[worst], return_index=True)[1]]
        agent, other, amount = agent[worst], other[worst], amount[worst]
        return Envies(agent, other, self.least_pieces(worth, limit, agent, other), amount)

    def least_pieces(self, worth: Array, limit: Array, agent: Array, other: Array) -> Array:
        """For each pair, the item at which the agent's limit is met, or NO_ITEM."""
        item, cut = np.full(len(agent), NO_ITEM), np.isfinite(limit[agent])
        item[cut] = self._best_parts(worth, limit, agent[cut], other[cut])[1]
        return item

    def _best_parts(
        self, worth: Array, limit: Array, agent: Array, other: Array
    ) -> tuple[Array, Array]:
        """What each agent counts of the other's lottery, and the item at which the limit is met."""
        value, at_limit = np.zeros(len(agent)), np.full(len(agent), NO_ITEM)
        for pairs, length in self._by_length(other):
            place = self._starts[other[pairs], None] + np.arange(length)
            order = np.argsort(-worth[agent[pairs, None], self._item[place]], axis=1, kind="stable")
            place = np.take_along_axis(place, order, axis=1)
            u, x = worth[agent[pairs, None], self._item[place]], self._x[place]
            room = limit[agent[pairs], None] - (np.cumsum(x, axis=1) - x)
            beyond = (u > 0) & (room < x)
            value[pairs] = (u * np.where(beyond, room.clip(0), x)).sum(axis=1)
            last = self._item[place[np.arange(len(place)), beyond.argmax(axis=1)]]
            at_limit[pairs] = np.where(beyond.any(axis=1), last, NO_ITEM)
        return value, at_limit

    def _by_length(self, lotteries: Array) -> Iterator[tuple[Array, int]]:
        """Positions of equally long lotteries, few enough for a temporary table."""
        lengths = self._lengths[lotteries]
        for length in np.flatnonzero(np.bincount(lengths)[1:]).tolist():
            same, step = np.flatnonzero(lengths == length + 1), 1 + BLOCK // (length + 1)
            for start in range(0, len(same), step):
                yield same[start : start + step], length + 1


def scaled_row(utilities: Mapping[int, int], place: Mapping[int, int]) -> Array:
    """Whole utilities divided by the largest in size, with each object at its `place`."""
    unit, row = max(map(abs, utilities.values()), default=1), np.zeros(len(place))
    held = utilities.keys() & place.keys()
    row[[place[o] for o in held]] = [utilities[o] / unit for o in held]
    return row


def largest(key: Array, amount: Array, count: int) -> Array:
    """The positions of the `count` largest amounts of each key."""
    order = np.lexsort((-amount, key))
    return order[np.arange(len(key)) - np.searchsorted(key[order], key[order]) < count]


def runs(starts: Array, sizes: Array) -> tuple[Array, Array]:
    """The ranges with these starts and sizes, end to end: each entry's range, and the entries."""
    owner = np.arange(len(sizes)).repeat(sizes)
    return owner, np.arange(len(owner)) + (starts - np.cumsum(sizes) + sizes)[owner]
