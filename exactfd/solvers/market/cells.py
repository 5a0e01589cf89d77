"""Lists of an economy's cells, and the sums over them that a Newton step needs."""

from functools import cached_property

import numpy as np

from exactfd.engine.algebra.inverse import Array
from exactfd.model.envy_scan import BLOCK, runs
from exactfd.solvers.market import settings
from exactfd.solvers.market.economy import Economy


class Cells:
    """Some cells, by agent and then by slot. Each agent must have one.

    A *slot* is an agent's cells of one clash, or one cell that is in none, and holds at most 1.
    Where the hand's own limit says as much, and for the empty place, the slot is `slots`: none.
    """

    def __init__(self, economy: Economy, agent: Array, item: Array) -> None:
        self.economy, self.agent, self.item = economy, agent, item
        self.worth = economy.worth[self.agent, self.item]
        self.counts = np.bincount(self.agent)
        self._starts = np.cumsum(self.counts) - self.counts
        self.copies = self.spread(economy.copies)
        capped = self.spread(economy.demand > 1) & (self.item != economy.empty)
        key = self.agent * (economy.slot.max() + 1) + economy.slot[self.item]
        self.opens = capped & (np.diff(key, prepend=-1) != 0)
        """Whether a cell is the first of its slot."""
        self.slots = int(self.opens.sum())
        self.slot = np.where(capped, np.cumsum(self.opens) - 1, self.slots)
        self.shared = capped & (np.bincount(self.slot)[self.slot] > 1)
        """Whether a cell has others in its slot."""
        self.clashes = bool(self.shared.any())

    @classmethod
    def allowed(cls, economy: Economy) -> "Cells":
        order = np.argsort(economy.slot, kind="stable")
        agent, item = np.nonzero(economy.allowed[:, order])
        return cls(economy, agent, order[item])

    def __len__(self) -> int:
        return len(self.agent)

    def spread(self, by_agent: Array) -> Array:
        return by_agent.repeat(self.counts)

    def by_agent(self, values: Array, join: np.ufunc = np.add) -> Array:
        return np.asarray(join.reduceat(values, self._starts))

    def by_item(self, values: Array) -> Array:
        """Sums in which each agent counts for their copies."""
        return np.bincount(self.item, values * self.copies, self.economy.empty + 1)

    def by_slot(self, values: Array) -> Array:
        return np.bincount(self.slot, values, self.slots + 1)[:-1] if self.slots else values[:0]

    def by_slots_agent(self, values: Array) -> Array | float:
        """Sums of values by slot."""
        return np.bincount(self.agent[self.opens], values, len(self.counts)) if self.slots else 0

    def from_slots(self, values: Array, otherwise: float = 0) -> Array | float:
        return np.append(values, otherwise).take(self.slot) if self.slots else otherwise

    @cached_property
    def agent_squares(self) -> "Squares":
        return Squares(np.arange(len(self)), self.agent, self.item, self.economy.empty + 1)

    @cached_property
    def slot_squares(self) -> "Squares":
        cells = np.flatnonzero(self.shared)
        return Squares(
            cells, np.cumsum(self.opens[cells]) - 1, self.item[cells], self.economy.empty + 1
        )


class Squares:
    """``Σ v v'`` over vectors v by item, each of which has its entries in one run of `cells`.

    It lists the pairs of entries where the runs are short, and else multiplies dense tables.
    """

    def __init__(self, cells: Array, run: Array, item: Array, size: int) -> None:
        self._size, lengths = size, np.bincount(run)
        pairs = int(lengths @ lengths)
        listing = pairs * settings.PAIR_COST
        self.sparse = listing < len(lengths) * size * (size + settings.PAIR_COST / 4)
        self.work = min(listing, len(lengths) * size * size)
        """In multiplications of a dense product."""
        if self.sparse:
            own = np.arange(len(run))
            left, right = runs(own, np.cumsum(lengths)[run] - own)  # the rest is their mirror image
            self._pairs = cells[left], cells[right], item[left] * size + item[right]
        else:
            rows = max(1, BLOCK // size)
            cuts = np.searchsorted(run, np.arange(rows, len(lengths), rows))
            places = run % rows * size + item
            self._blocks = list(zip(np.split(cells, cuts), np.split(places, cuts), strict=True))

    def __call__(self, *entries: Array) -> Array:
        size = self._size
        if self.sparse:
            left, right, places = self._pairs
            products = sum(v.take(left) * v.take(right) for v in entries)
            half = np.bincount(places, products, size * size).reshape(size, size)
            return np.asarray(half + half.T - np.diag(half.diagonal()))
        total = np.zeros((size, size))
        for cells, places in self._blocks:
            table = np.zeros((places[-1] // size + 1, size))
            for v in entries:
                table.ravel()[places] = v.take(cells)
                total += table.T @ table
        return total
