"""The one scan for envy: many agents value many lotteries at once, in floats.

Utilities and chances lie within [-1, 1], so a value is off by less than `Scan.error`. The solvers
steer by these values, and model/envy.py works out exactly whichever of them are in doubt.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactfd.model.envy_index import MOST_PAIRS_PER_CHANCE
from exactfd.model.pieces import counted

Array = NDArray[Any]

BLOCK = 2**20  # floats in a temporary table, so that memory does not grow with pairs of agents
NO_ITEM = -1  # the last column of a table of worths, which is 0 for everybody
_ERROR_PER_CHANCE = 2.0**-30  # a float's rounding error, times the most items that there can be
_GATHER_COST = 30  # multiplications in a dense product that take as long as one listed chance
_WORTH_INDEX = 10**7  # multiplications; fewer take less time than building an index
_PAIR_COST = 600  # multiplications to look up one pair of items, or to value a lottery with it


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
        """For one agent, in multiplications of a dense product. After `envies`, what that took."""
        self._full_work = self.work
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
        short, looked_up = self._short_lists(worth, limit, floor)
        found, rest = [], np.flatnonzero(~short)
        for agent, other in self._contenders(worth, floor, np.flatnonzero(short)):
            amount = self._pair_values(worth, limit, agent, other) - floor[agent]
            found.append(self._worst(agent[amount > 0], other[amount > 0], amount[amount > 0]))
            looked_up += len(agent)
        for start in range(0, len(rest), self.block):
            some = rest[start : start + self.block]
            guess = None if theta is None else theta[some]
            envy = self.values(worth[some], limit[some], floor[some], guess)
            envious = np.flatnonzero(envy.max(axis=1) > floor[some])
            if len(envious):
                envy = envy[envious] - floor[some[envious], None]
                envied = np.flatnonzero(envy.max(axis=0) > 0)
                row = np.append(np.arange(len(envious)), envy.argmax(axis=0)[envied])
                other = np.append(envy.argmax(axis=1), envied)
                found.append((some[envious[row]], other, envy[row, other]))
        self.work = (len(rest) * self._full_work + _PAIR_COST * looked_up) // max(1, len(worth))
        if not found:
            return Envies(*np.zeros((4, 0), int))
        agent, other, amount = self._worst(*map(np.concatenate, zip(*found, strict=True)))
        return Envies(agent, other, self.least_pieces(worth, limit, agent, other), amount)

    def _worst(self, agent: Array, other: Array, amount: Array) -> tuple[Array, Array, Array]:
        worst = np.append(largest(agent, amount, 1), largest(other, amount, 1))
        worst = worst[np.unique((agent * self.count + other)[worst], return_index=True)[1]]
        return agent[worst], other[worst], amount[worst]

    def _short_lists(self, worth: Array, limit: Array, floor: Array) -> tuple[Array, int]:
        """Whom `_contenders` serves, and quicker than a full scan; and their pairs of items."""
        pairs = int((self._lengths**2).sum()) // 2
        if len(worth) * self._full_work < _WORTH_INDEX or pairs > MOST_PAIRS_PER_CHANCE * len(
            self._x
        ):
            return np.zeros(len(worth), bool), 0
        own_pairs = np.count_nonzero(worth, axis=1) ** 2 // 2
        short = (_PAIR_COST * own_pairs < self._full_work) & (worth.min(axis=1) >= 0)
        short &= (floor >= 0) & (limit >= 1)
        return short, int(own_pairs[short].sum())

    def _contenders(self, worth: Array, floor: Array, some: Array) -> Iterator[tuple[Array, Array]]:
        """Pairs of an agent and a lottery, among which are the largest envies of `some` agents.

        With no worth below 0, a lottery is worth at least what one item in it is, and no more
        unless it has two of the agent's. So these suffice, as in model/envy_index.py: an item's
        largest chance for each who values it, its keenest agents for each chance of it, and the
        lotteries with two of an agent's items.
        """
        if not len(some) or not len(self._x):
            return
        agent, item = np.divmod(np.flatnonzero(worth != 0), size := worth.shape[1])
        kept = np.isin(agent, some) & np.isin(item, self._item)
        agent, item = agent[kept], item[kept]
        top, tops = np.zeros(size, int), largest(self._item, self._x, 1)
        top[self._item[tops]] = tops
        keen = worth[agent, item] * self._x[top[item]] > floor[agent]
        yield agent[keen], self._owner[top[item[keen]]]
        who, what = agent[keen], item[keen]
        front = _undominated(what, worth[who, what], floor[who])
        for mine, theirs in _matches(what[front], self._item):
            yield who[front[mine]], self._owner[theirs]
        (asker, wanted), (holder, held) = _pairs(agent, item), _pairs(self._owner, self._item)
        for mine, theirs in _matches(wanted, held):
            yield asker[mine], holder[theirs]

    def _pair_values(self, worth: Array, limit: Array, agent: Array, other: Array) -> Array:
        pair, place = runs(self._starts[other], self._lengths[other])
        terms = worth[agent[pair], self._item[place]] * self._x[place]
        values, cut = np.bincount(pair, terms, len(agent)).astype(float), np.isfinite(limit[agent])
        values[cut] = self._best_parts(worth, limit, agent[cut], other[cut])[0]
        return values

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


def _undominated(key: Array, worth: Array, floor: Array) -> Array:
    """The positions, but for those that another of their key beats or ties in worth and floor."""
    order = np.lexsort((floor, -worth, key))
    # Each key's ranks lie below all earlier ones, so one running minimum serves every key.
    rank = np.unique(floor, return_inverse=True)[1][order] - key[order] * len(key)
    return np.asarray(order[np.unique(np.minimum.accumulate(rank), return_index=True)[1]])


def _pairs(owner: Array, item: Array) -> tuple[Array, Array]:
    """Each two items of one owner, as that owner and one number. The owners are in rising order."""
    following = np.arange(1, len(owner) + 1)
    first, second = runs(following, np.searchsorted(owner, owner, "right") - following)
    a, b = item[first].astype(np.int64), item[second].astype(np.int64)
    return owner[first], np.minimum(a, b) << 32 | np.maximum(a, b)


def _matches(left: Array, right: Array) -> Iterator[tuple[Array, Array]]:
    """The positions of every two equal entries, one of each, few enough at a time for memory."""
    order = np.argsort(right, kind="stable")
    keys, starts, counts = np.unique(right[order], return_index=True, return_counts=True)
    mine = np.flatnonzero(np.isin(left, keys))
    found = np.searchsorted(keys, left[mine])
    block = np.cumsum(counts[found]) // BLOCK
    for some in np.split(np.arange(len(mine)), np.flatnonzero(np.diff(block)) + 1):
        which, place = runs(starts[found[some]], counts[found[some]])
        yield mine[some[which]], order[place]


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
