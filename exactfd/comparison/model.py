"""An instance in floats, as every baseline starts from it.

The lotteries are Q = {x >= 0 : Ax = b, x <= upper}. Each agent's utilities are divided by their
spread, counting 0, before they become floats. So they lie in [-1, 1] whatever their units.
"""

from typing import Any, NamedTuple

import numpy as np

from exactfd.model.instances import Instance
from exactfd.model.numbers import ZERO
from exactfd.model.partitions import Partitions
from exactfd.polytope.base import NOBODY, Array
from exactfd.polytope.partitions import polytope_of

MOST_ENTRIES = 20_000_000
"""Of a baseline's matrix. The solvers need gigabytes for more."""


class Unsuited(Exception):
    """The baseline makes no sense for this instance. The message says why."""


class NoAnswer(Exception):
    """The solver stopped without an answer. The message is its own account."""


class Entries(NamedTuple):
    """Part of a sparse matrix."""

    rows: Array
    columns: Array
    values: Array


def entries(rows: Any, columns: Any, values: Any) -> Entries:
    """Broadcast the three against each other, and leave out the zeros."""
    rows, columns, values = np.broadcast_arrays(rows, columns, values)
    kept = values != 0
    return Entries(rows[kept], columns[kept], values[kept].astype(float))


def joined(*parts: Entries) -> Entries:
    return Entries(*map(np.concatenate, zip(*parts, strict=True)))


def check_entries(count: int) -> None:
    if count > MOST_ENTRIES:
        raise Unsuited(f"its matrix would have {count:,} entries, and {MOST_ENTRIES:,} is the most")


class Model:
    """``own[i, o]`` is the column of agent i's chance of object o, worth ``utilities[i, o]``.

    A pair that is not `allowed` has no column.
    ``units[i]`` is agent i's spread over the largest spread: welfare is measured in these.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance, self.agents = instance, len(instance.agents)
        check_entries(2 * self.agents * instance.object_count)
        polytope = polytope_of(instance)
        self.size, self.capped = polytope.size, polytope.upper > 0
        self.upper = np.where(self.capped, polytope.upper, np.inf)
        self.rhs = np.array(polytope.rhs, dtype=float)
        columns, rows = np.arange(self.size), len(self.rhs)
        signs = np.where(np.isin(columns, polytope.negative), -1, 1)
        self.matrix = joined(
            entries(polytope.first, columns, polytope.first < rows),
            entries(polytope.second, columns, signs * (polytope.second < rows)),
            *(entries(list(wide), c, list(wide.values())) for c, wide in polytope.wide.items()),
        )
        held = polytope.held != NOBODY
        self.own = np.full((self.agents, instance.object_count), NOBODY)
        self.own[polytope.holder[held], polytope.held[held]] = columns[held]
        self.allowed = self.own != NOBODY

        self.utilities, spreads = np.zeros(self.own.shape), []
        for scaled, row in zip(self.utilities, polytope.utilities, strict=True):
            spreads.append(max([ZERO, *row.values()]) - min([ZERO, *row.values()]))
            scaled[list(row)] = [float(value / spreads[-1]) for value in row.values()]
        largest = max(spreads) or 1
        self.units = np.array([float(spread / largest) for spread in spreads])

    @property
    def gains(self) -> Array:
        """The utilities of the pairs that have a column."""
        gains: Array = self.utilities * self.allowed
        return gains

    def chances(self, x: Array) -> Array:
        return np.where(self.allowed, x[self.own], 0.0)

    def table(self, x: Array) -> list[Any]:
        """A solver's chances, untouched, laid out like the instance's utilities."""
        chances = self.chances(x)
        if isinstance(self.instance, Partitions):
            chances = chances.reshape(self.agents, -1, self.agents).swapaxes(0, 1)
        table: list[Any] = chances.tolist()
        return table
