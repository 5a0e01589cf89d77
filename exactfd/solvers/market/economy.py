"""An assignment's quotas and utilities as arrays of floats."""

from collections.abc import Mapping, Sequence

import numpy as np

from exactfd.engine.algebra.inverse import Array
from exactfd.model.assignment import Assignment
from exactfd.model.envy_scan import BLOCK
from exactfd.model.quotas import NONE
from exactfd.solvers.envy_free.space import Judges
from exactfd.solvers.market import settings
from exactfd.solvers.presolve.scaled_problem import ScaledProblem
from exactfd.solvers.presolve.unwanted import wanted_cells


class Economy(Judges):
    """Tables are ``[agent, item]``, where an agent stands for `copies` twins.

    A last item, `empty`, is a place left empty: it is worth 0, is in no load, and can be taken many
    times. With it, every hand holds exactly `demand`. Each agent's `worth` has a spread of 1.

    With short lists, nearly all cells are worth 0, and only the cheapest of them matter. Those cost
    nothing, so if the economy is `pooled`, the empty place stands for them all until the finish.
    """

    def __init__(self, problem: ScaledProblem) -> None:
        super().__init__(*problem.tastes())
        instance = problem.instance
        assert isinstance(instance, Assignment)
        self.quotas = quotas = instance.quotas
        self.empty = quotas.items
        firsts = [i for i, *_ in problem.twin_groups]
        least, most = np.array([quotas.hands[i] for i in firsts]).T
        self.demand = np.maximum(most, 1)
        self.low, self.high = np.array(quotas.loads, float).T
        self.pooled = _has_short_lists(instance, self.rows)
        places = min(self.copies @ most, self.high[: self.empty].sum())
        self.unit_price = self.copies.sum() / max(1, places)
        """What a place costs on average, if each agent spends 1."""
        chains = [[*quotas.loads_of(j)] for j in range(self.empty)]
        self.load_of = np.concatenate(chains)
        """With `item_of`, the pairs of a load and an item that counts towards it."""
        self.item_of = np.repeat(np.arange(self.empty), [*map(len, chains)])

        blocks = 1 + self.worth.size // BLOCK
        self.gap = np.concatenate([*map(_least_gaps, np.array_split(self.worth, blocks))])
        """Each agent's least difference between two worths."""
        self.allowed = np.ones(self.worth.shape, bool)
        for line, i in zip(self.allowed, firsts, strict=True):
            line[list(quotas.forbidden[i])] = False
        self.barred = np.nonzero(~self.allowed & (instance.guarantee == "mixed"))
        """The forbidden cells, where places must be filled all the same."""
        if self.pooled:
            self.allowed = self.worth > 0
        elif (wanted := wanted_cells(instance, self.rows)) is not None:
            self.allowed[:, :-1] &= wanted
        self.allowed[most == 0] = False
        self.allowed[:, self.costs(self.high == 0) > 0] = False
        self.allowed[:, -1] = (least < self.demand) | self.pooled

        clash = np.array([*quotas.clash_of, NONE])
        self.slot = np.where(clash == NONE, len(quotas.clashes) + np.arange(len(clash)), clash)
        """An item's clash; an item in none has a slot to itself."""

    def costs(self, prices: Array) -> Array:
        """Each item costs the sum of its loads' prices."""
        return np.bincount(self.item_of, prices[self.load_of], self.empty + 1)

    def loads(self, taken: Array) -> Array:
        """Each load is the sum of what is taken of its items."""
        return np.bincount(self.load_of, taken[self.item_of], len(self.low))

    def by_loads(self, matrix: Array) -> Array:
        """``C matrix C'``, where C has a 1 for each load and each of its items."""
        if not self.quotas.groups:
            return matrix[:-1, :-1]
        groups = np.zeros((len(self.low), self.empty + 1))
        groups[self.load_of, self.item_of] = 1
        groups = groups[self.empty :]
        matrix = np.vstack([matrix[:-1], groups @ matrix])
        return np.hstack([matrix[:, :-1], matrix @ groups.T])


def _least_gaps(worth: Array) -> Array:
    steps = np.diff(np.sort(worth, axis=1), axis=1)
    return np.asarray(np.where(steps > 0, steps, 1).min(axis=1))


def _has_short_lists(instance: Assignment, rows: Sequence[Mapping[int, int]]) -> bool:
    """And one item each, of which any will do for anybody who is left without."""
    if not instance.is_plain or instance.demand > 1 or instance.short:
        return False
    cells = len(rows) * len(instance.items)
    return cells > settings.POOLED_CELLS and sum(map(len, rows)) < settings.POOLED_SHARE * cells
