"""The lotteries on a face, with one lottery for each class of agents, and who envies which.

Agents with the same pools and the same demand are one *class*. Each can have the others' lottery,
and all of it is a best buy, so without envy they spend the same and value each other's lotteries
equally. They may as well have their average.
"""

from typing import NamedTuple

import numpy as np

from exactfd.engine.algebra.inverse import Array
from exactfd.solvers.market.economy import BLOCK, runs
from exactfd.solvers.market.face import Face

_VISIBLE = 1e-8  # less envy than this may be the float solver's tolerance


class Envies(NamedTuple):
    """Each `agent` envies a class, `other`, by an `amount` in money.

    The θ of that envy's least piece is the agent's worth of `item`, which may be the empty one.
    """

    agent: Array
    other: Array
    item: Array
    amount: Array


class Classes:
    """`holder`, `item`, `slot`, `full` and `x` list each class's cells, and the cold point."""

    def __init__(self, face: Face) -> None:
        self.face, self.economy = face, face.economy
        economy, full = face.economy, face.pool < face.slots
        ends = np.cumsum(np.bincount(face.agent, minlength=len(economy.heads)))
        starts, codes = np.append(0, ends[:-1]), 2 * face.item + full
        seen: dict[tuple[int, bytes], int] = {}
        keys = (
            (d, codes[a:b].tobytes()) for d, a, b in np.c_[economy.demand, starts, ends].tolist()
        )
        self.class_of = np.array([seen.setdefault(key, len(seen)) for key in keys])
        self.heads = np.bincount(self.class_of, economy.heads)
        first = np.unique(self.class_of, return_index=True)[1]
        self.demand = economy.demand[first]
        own = np.flatnonzero(first[self.class_of[face.agent]] == face.agent)
        self.holder, self.item = self.class_of[face.agent[own]], face.item[own]
        self.slot, self.full = np.where(face.slot < face.slots, face.slot, -1)[own], full[own]
        self.level = np.unique(face.costs, return_inverse=True)[1][self.item]
        """The rank of a cell's price."""
        offset = np.searchsorted(self.holder, self.class_of) - starts
        place = np.arange(len(codes)) + offset[face.agent]
        self.x = np.bincount(place, face.x * economy.heads[face.agent]) / self.heads[self.holder]

    def envies(self, columns: Array, x: Array, allowed: Array | float = 0) -> Envies:
        """Each agent's largest envy beyond what is `allowed`, if these columns have these values.

        For any θ >= 0, a lottery is worth at most d θ + Σ (u - min(θ, max(u, 0))) x to an agent who
        counts d items. At θ = μ / w the prices prove about that, so few pairs stay in doubt.
        """
        economy, point, count = self.economy, self.face.point, len(self.heads)
        table = np.zeros((count, economy.empty + 1))
        table[self.holder[columns], self.item[columns]] = x
        limited = np.isfinite(economy.limit)
        theta = np.where(limited, (point.hand_price / point.weights).clip(0), 0)
        own = np.einsum("ij,ij->i", economy.worth, table[self.class_of]) + allowed
        floor = own + _VISIBLE - theta * np.where(limited, economy.limit, 0)
        found, step = [], max(1, BLOCK // count)
        for start in range(0, len(own), step):
            block = slice(start, start + step)
            worth = economy.worth[block]
            values = (worth - worth.clip(0, theta[block, None])) @ table.T
            values[np.arange(len(worth)), self.class_of[block]] = -np.inf
            doubtful = np.flatnonzero(values.max(axis=1) > floor[block])
            envy = values[doubtful] - floor[start + doubtful, None]
            agent, other = np.nonzero(envy > 0)
            amount, agent = envy[agent, other], start + doubtful[agent]
            item = np.full(len(agent), economy.empty)
            if len(cut := np.flatnonzero(limited[agent])):
                value, item[cut] = self._best_parts(table, agent[cut], other[cut])
                amount[cut] = value - own[agent[cut]] - _VISIBLE
            worst = largest(agent, amount, 1)
            worst = worst[amount[worst] > 0]
            found.append((agent[worst], other[worst], item[worst], amount[worst]))
        agent, other, item, amount = map(np.concatenate, zip(*found, strict=True))
        return Envies(agent, other, item, amount * point.weights[agent])

    def _best_parts(self, table: Array, agent: Array, other: Array) -> tuple[Array, Array]:
        """What each agent counts of the other's lottery, and the item at which the limit is met."""
        holder, items = np.nonzero(table)
        sizes = np.bincount(holder, minlength=len(table))[other]
        pair, place = runs(np.searchsorted(holder, other), sizes)
        starts, item = np.cumsum(sizes) - sizes, items[place]
        worth = self.economy.worth[agent[pair], item]
        order = np.lexsort((-worth, pair))
        item, worth = item[order], worth[order]
        x = table[other[pair], item]
        before = np.cumsum(x) - x
        room = self.economy.limit[agent[pair]] - before + before[starts][pair]
        value = np.bincount(pair, worth * np.where(worth > 0, room.clip(0, x), x))
        last = np.flatnonzero((worth > 0) & (room < x))[::-1]
        at_limit = np.full(len(agent), self.economy.empty)
        at_limit[pair[last]] = item[last]
        return value, at_limit


def largest(key: Array, amount: Array, count: int) -> Array:
    """The positions of the `count` largest amounts of each key."""
    order = np.lexsort((-amount, key))
    return order[np.arange(len(key)) - np.searchsorted(key[order], key[order]) < count]
