"""The lotteries on a face, with one lottery for each class of agents.

Agents with the same pools and the same demand are one *class*. Each can have the others' lottery,
and all of it is a best buy, so without envy they spend the same and value each other's lotteries
equally. They may as well have their average.
"""

import numpy as np

from exactfd.engine.algebra.inverse import Array
from exactfd.engine.simplex.solver import Rows
from exactfd.model.envy_scan import runs
from exactfd.solvers.envy_free.space import Chances, Hints, Space
from exactfd.solvers.market import settings
from exactfd.solvers.market.active_set import ActiveSet


def side_by_side(places: Array, seats: Array) -> tuple[Array, Array, Array]:
    """Two lines, each cut at these marks from 0 on: the parts that meet, and for what length."""
    ends = np.searchsorted(seats[1:-1], places)
    who, what = runs(ends[:-1], np.diff(ends) + 1)
    length = np.minimum(places[who + 1], seats[what + 1]) - np.maximum(places[who], seats[what])
    return who, what, length.clip(0)


class Classes:
    """`holder`, `item`, `slot`, `full` and `x` list each class's cells, and the cold point."""

    def __init__(self, face: ActiveSet) -> None:
        self.face, self.economy = face, face.economy
        economy, full = face.economy, face.pool < face.slots
        ends = np.cumsum(np.bincount(face.agent, minlength=len(economy.copies)))
        starts, codes = np.append(0, ends[:-1]), 2 * face.item + full
        seen: dict[tuple[int, bytes], int] = {}
        keys = (
            (d, codes[a:b].tobytes()) for d, a, b in np.c_[economy.demand, starts, ends].tolist()
        )
        self.class_of = np.array([seen.setdefault(key, len(seen)) for key in keys])
        self.copies = np.bincount(self.class_of, economy.copies)
        first = np.unique(self.class_of, return_index=True)[1]
        self.demand = economy.demand[first]
        own = np.flatnonzero(first[self.class_of[face.agent]] == face.agent)
        self.holder, self.item = self.class_of[face.agent[own]], face.item[own]
        self.slot, self.full = np.where(face.slot < face.slots, face.slot, -1)[own], full[own]
        self._hints = Hints.at(face.point.weights, face.costs, face.point.hand_price)
        offset = np.searchsorted(self.holder, self.class_of) - starts
        place = np.arange(len(codes)) + offset[face.agent]
        self.x = np.bincount(place, face.x * economy.copies[face.agent]) / self.copies[self.holder]
        if economy.pooled:
            self._seat_the_rest()
        self.level = self._hints.level[self.item]
        """The rank of a cell's price."""

    def _seat_the_rest(self) -> None:
        """In place of the empty place, each class gets a few items that have seats to spare.

        The classes and the spare seats are laid side by side, which shows a way to seat them all.
        One more item for each, far from there, lets the program move them.
        """
        empty, places = self.economy.empty, self.x * self.copies[self.holder]
        if not len(unseated := np.flatnonzero(self.item == empty)):
            return
        taken = np.bincount(self.item, places, empty + 1)[:-1]
        free = np.flatnonzero(self.face.low < self.face.high)
        seats = np.cumsum((self.face.high - taken)[free].clip(settings.SLIVER))
        marks = np.append(0, np.cumsum(places[unseated])) / places[unseated].sum() * seats[-1]
        who, what, _ = side_by_side(marks, np.append(0, seats))
        scattered = np.arange(len(unseated)) * settings.GOLDEN % 1
        far = np.searchsorted(seats[:-1], scattered * seats[-1])
        pairs = np.append(who, np.arange(len(far))) * len(free) + np.append(what, far)
        who, what = np.divmod(np.unique(pairs), len(free))
        copies = np.ones(len(self.x), int)
        copies[unseated] = np.bincount(who)
        self.holder, self.item, self.slot, self.full, self.x = (
            each.repeat(copies)
            for each in (self.holder, self.item, self.slot, self.full, self.x / copies)
        )
        self.item[self.item == empty] = free[what]

    def space(self, cells: Array) -> Space:
        """The lotteries that use only these cells, which are its variables."""
        holder, item, slot = self.holder[cells], self.item[cells], self.slot[cells] + 1
        certain = self.full[cells] & (np.bincount(slot)[slot] == 1)
        most = np.where(item == self.economy.empty, self.demand[holder], 1)
        every = np.arange(len(cells))
        hands = Rows(holder, every, np.ones(len(cells)), self.demand, self.demand)
        rows = hands.then(self._slot_rows(cells)).then(self._load_rows(holder, item))
        bounds, chances = (1.0 * certain, 1.0 * most), Chances(every, holder, item)
        return Space(self.economy, self.class_of, self.copies, *bounds, rows, chances, self._hints)

    def _slot_rows(self, cells: Array) -> Rows:
        slot = self.slot[cells]
        shared = np.flatnonzero((slot >= 0) & (np.bincount(slot + 1)[slot + 1] > 1))
        _, first, row = np.unique(slot[shared], return_index=True, return_inverse=True)
        low = 1 * self.full[cells[shared[first]]]
        return Rows(row, shared, np.ones(len(row)), low, np.ones(len(low)))

    def _load_rows(self, holder: Array, item: Array) -> Rows:
        economy = self.economy
        depth = np.bincount(economy.item_of, minlength=economy.empty + 1)
        taken, place = runs((np.cumsum(depth) - depth)[item], depth[item])
        bounds = self.face.low, self.face.high
        return Rows(economy.load_of[place], taken, self.copies[holder[taken]], *bounds)
