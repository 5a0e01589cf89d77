"""The one scan for envy: many agents value many lotteries at once, in floats.

Utilities and chances lie within [-1, 1], so a value is off by less than `Scan.error`. The solvers
steer by these values, and model/envy.py works out exactly whichever of them are in doubt.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property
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
_PAIR_COST = 300  # multiplications to index one pair of items, or to value a chance found by it
_MOST_PAIRS_PER_ITEM = 2  # in one list, so that an index is about as large as the table at most
_TABLES_PER_MATCH = 8  # temporary ones, all at once, in valuing what an index finds


class Envies(NamedTuple):
    """Each `agent` envies the lottery `other` by an `amount`.

    The θ of that envy's least piece is the agent's worth of `item`.
    """

    agent: Array
    other: Array
    item: Array
    amount: Array


class Index:
    """Some `entries`, to be found by their `keys`."""

    def __init__(self, entries: Array, keys: Array) -> None:
        order = np.argsort(keys)
        self._entries = entries[order]
        self._keys, starts = np.unique(keys[order], return_index=True)
        self._starts = np.append(starts, len(keys))

    def find(self, keys: Array) -> tuple[Array, Array]:
        """Where each key's entries start, and how many they are."""
        start, end = (self._starts[self._keys.searchsorted(keys, s)] for s in ("left", "right"))
        return start, end - start

    def matches(self, keys: Array, sizes: Array) -> Iterator[tuple[Array, Array]]:
        """Each key's entries, and its position; few at a time, if a key's match has that size."""
        starts, counts = self.find(keys)
        block = np.cumsum(counts * sizes) * _TABLES_PER_MATCH // BLOCK
        for some in np.split(np.arange(len(keys)), np.flatnonzero(np.diff(block)) + 1):
            which, place = runs(starts[some], counts[some])
            yield self._entries[place], some[which]


class Worths:
    """``worth[agent, item]``, and how much of a lottery each agent counts, which may be infinite.

    Short lists are indexed once, for any number of scans.
    """

    def __init__(self, worth: Array, limit: Array) -> None:
        self.worth, self.limit = worth, limit

    @cached_property
    def pairs(self) -> Array:
        """About how many pairs of items each agent values."""
        return np.asarray(np.count_nonzero(self.worth, axis=1) ** 2 // 2)

    @cached_property
    def short(self) -> Array:
        """Who has no worth below 0, and few enough above it to be indexed."""
        few = self.pairs <= _MOST_PAIRS_PER_ITEM * self.worth.shape[1]
        return np.asarray(few & (self.worth.min(axis=1) >= 0) & (self.limit >= 1))

    @cached_property
    def listed(self) -> tuple[Array, Array, Array]:
        """The agents, items and worths of the short lists."""
        agent, item = np.nonzero((self.worth > 0) & self.short[:, None])
        return agent, item, self.worth[agent, item]

    @cached_property
    def by_pair(self) -> Index:
        """The agents with short lists, by each two of their items."""
        return Index(*_pairs(*self.listed[:2]))


class Scan:
    """`count` lotteries over `size` items. Lottery `owner` has the chance `x` of `item`.

    The owners are in rising order. In the methods, `worth` and `limit` are as in `Worths`.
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

    def effort(self, agents: int) -> float:
        """Microseconds for so many agents."""
        return agents * (self.work / 5000 + self.count / 150)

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

    def envies(self, judges: Worths, floor: Array, theta: Array | None) -> Envies:
        """Of the values above the agents' floors, each agent's largest and each lottery's."""
        worth, limit, found = judges.worth, judges.limit, []
        short, work = self._short_lists(judges, floor)
        for agent, other in self._contenders(judges, floor, short):
            amount = self.pair_values(worth, limit, agent, other) - floor[agent]
            found.append(self._worst(agent[amount > 0], other[amount > 0], amount[amount > 0]))
        for some in self._blocks(~short):
            guess = None if theta is None else theta[some]
            envy = self.values(worth[some], limit[some], floor[some], guess)
            envious = np.flatnonzero(envy.max(axis=1) > floor[some])
            if len(envious):
                envy = envy[envious] - floor[some[envious], None]
                envied = np.flatnonzero(envy.max(axis=0) > 0)
                row = np.append(np.arange(len(envious)), envy.argmax(axis=0)[envied])
                other = np.append(envy.argmax(axis=1), envied)
                found.append((some[envious[row]], other, envy[row, other]))
        self.work = (int((~short).sum()) * self._full_work + work) // max(1, len(worth))
        if not found:
            return Envies(*np.zeros((4, 0), int))
        agent, other, amount = self._worst(*map(np.concatenate, zip(*found, strict=True)))
        return Envies(agent, other, self.least_pieces(worth, limit, agent, other), amount)

    def rivals(self, judges: Worths, floor: Array, most: int) -> Iterator[tuple[Array, Array]]:
        """Agents and lotteries for `pair_values`, among which are the values above the floors.

        A pair may come twice. Of a crowd of lotteries that one item of a short list lifts above
        the floor, there are only the best and the `most` next to some place that varies by agent.
        """
        short, _ = self._short_lists(judges, floor)
        yield from self._contenders(judges, floor, short)
        if short.any():
            agent, item, worth = (each[short[judges.listed[0]]] for each in judges.listed)
            order, keys = self._by_chance
            starts = keys.real.searchsorted(item)
            counts = keys.searchsorted(item - 1j * (floor[agent] / worth)) - starts
            cell, turn = runs(agent, counts.clip(None, most))
            yield agent[cell], self._owner[order[starts[cell] + turn % counts[cell]]]
        for some in self._blocks(~short):
            yield some[:, None], np.arange(self.count)

    def _blocks(self, chosen: Array) -> Iterator[Array]:
        agents = np.flatnonzero(chosen)
        return (agents[start : start + self.block] for start in range(0, len(agents), self.block))

    def _worst(self, agent: Array, other: Array, amount: Array) -> tuple[Array, Array, Array]:
        worst = np.append(largest(agent, amount, 1), largest(other, amount, 1))
        worst = worst[np.unique((agent * self.count + other)[worst], return_index=True)[1]]
        return agent[worst], other[worst], amount[worst]

    @cached_property
    def _by_chance(self) -> tuple[Array, Array]:
        """The order by item and then by falling chance, and those as complex numbers to search."""
        order = np.lexsort((-self._x, self._item))
        return order, (self._item - 1j * self._x)[order]

    @cached_property
    def _held_pairs(self) -> tuple[Array, Array]:
        return _pairs(self._owner, self._item)

    def _short_lists(self, judges: Worths, floor: Array) -> tuple[Array, int]:
        """Whom `_contenders` serves, if that is quicker than a full scan; and with what work."""
        nobody, pairs = (np.zeros(len(floor), bool), 0), int((self._lengths**2).sum()) // 2
        too_long = pairs > MOST_PAIRS_PER_CHANCE * len(self._x)
        if too_long or len(floor) * self._full_work <= _WORTH_INDEX:
            return nobody
        short = judges.short & (floor >= 0)
        saved = int(short.sum()) * self._full_work
        if _PAIR_COST * int(judges.pairs @ judges.short) >= saved:
            return nobody
        holder, held = self._held_pairs
        found = int(judges.by_pair.find(held)[1] @ self._lengths[holder])
        work = _PAIR_COST * (found + len(judges.listed[0]))
        return (short, work) if work < saved else nobody

    def _contenders(
        self, judges: Worths, floor: Array, short: Array
    ) -> Iterator[tuple[Array, Array]]:
        """Pairs of an agent and a lottery, among which are the largest envies of `short` lists.

        With no worth below 0, a lottery is worth at least what one item in it is, and no more
        unless it has two of the agent's. So these suffice, as in model/envy_index.py: an item's
        largest chance for each who values it, its keenest agents for each chance of it, and the
        lotteries with two of an agent's items.
        """
        if not short.any():
            return
        (agent, item, worth), (order, _) = judges.listed, self._by_chance
        tops = order[np.diff(self._item[order], prepend=-1) > 0]
        chance, top = np.zeros(size := judges.worth.shape[1]), np.zeros(size, int)
        chance[self._item[tops]], top[self._item[tops]] = self._x[tops], self._owner[tops]
        keen = short[agent] & (worth * chance[item] > floor[agent])
        agent, item, worth = agent[keen], item[keen], worth[keen]
        yield agent, top[item]
        front = _undominated(item, worth, floor[agent])
        for index, (holder, held) in (
            (Index(agent[front], item[front]), (self._owner, self._item)),
            (judges.by_pair, self._held_pairs),
        ):
            for asker, theirs in index.matches(held, self._lengths[holder]):
                yield asker[short[asker]], holder[theirs[short[asker]]]

    def pair_values(self, worth: Array, limit: Array, agent: Array, other: Array) -> Array:
        """Of a list of pairs, or of a column of agents with all lotteries."""
        if agent.ndim > 1:
            some = agent.ravel()
            return self.values(worth[some], limit[some], np.full(len(some), -np.inf))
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
