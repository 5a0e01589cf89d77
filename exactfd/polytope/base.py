"""Every instance as one polytope of lotteries: Q = {x >= 0 : Ax = b, x <= upper where capped}.

A column is "this holder gets this object", or a helper (a slack, a partition's probability) that
belongs to nobody. The rows of A are independent. Solvers see only this form. Its dual, for weights
w, has a variable y per row and the reduced costs ``r = A'y - w[holder] * gain``, which at an
optimum are >= 0 where x = 0, <= 0 where x is at its cap, and 0 in between.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactfd.engine.budget import Budget
from exactfd.model.instances import Instance
from exactfd.model.numbers import ZERO
from exactfd.model.pieces import counted
from exactfd.results.lottery import Lottery

Indices = NDArray[np.intp]
Array = NDArray[Any]
NOBODY = -1


class Polytope(ABC):
    """Column c has a 1 in rows ``first[c]`` and ``second[c]``, or else the entries ``wide[c]``.

    In the `negative` columns the second entry is -1. ``upper[c]`` is c's cap, or 0 if it has none.
    The row number ``len(rhs)`` means no row. ``holder[c]`` is an agent, NOBODY, or n + g for
    ``pools[g]``: agents who split the column evenly and value it at 0. ``held[c]`` is a position in
    `objects`, or NOBODY where no agent values what is held.

    An agent here may stand for a group of twins, who also split their columns evenly.
    """

    instance: Instance
    rhs: list[int]
    first: Indices
    second: Indices
    holder: Indices
    held: Indices
    upper: Indices
    negative: Indices = np.zeros(0, np.intp)
    objects: Sequence[int]
    wide: Mapping[int, Mapping[int, int]] = {}
    partition_of: Mapping[int, int] = {}
    """By column, the partition whose probability it is. Being `wide` does not imply that."""
    pools: Sequence[Sequence[int]] = ()

    @property
    def size(self) -> int:
        """The number of columns."""
        return len(self.holder)

    def cap(self, c: int) -> int | None:
        """Column c's upper bound, as a linear program takes it."""
        return self.upper.item(c) or None

    @cached_property
    def _negative(self) -> set[int]:
        return set(self.negative.tolist())

    @cached_property
    def twin_groups(self) -> Sequence[Sequence[int]]:
        """The instance's agents behind each of the polytope's."""
        return [[i] for i in range(len(self.instance.agents))]

    @cached_property
    def utilities(self) -> list[dict[int, Fraction]]:
        """Each agent's non-zero utilities, by position in `objects`."""
        position = {o: p for p, o in enumerate(self.objects)}
        return [
            {position[o]: value for o, value in self.instance.nonzero(i).items() if o in position}
            for i, *_ in self.twin_groups
        ]

    def column(self, c: int) -> Mapping[int, int]:
        """Column c of A, by row."""
        if c in self.wide:
            return self.wide[c]
        entries = {self.first.item(c): 1, self.second.item(c): -1 if c in self._negative else 1}
        entries.pop(len(self.rhs), None)
        return entries

    @cached_property
    def _wide_entries(self) -> Indices:
        wide = [(row, c, entry) for c, column in self.wide.items() for row, entry in column.items()]
        return np.array(wide, np.intp).reshape(-1, 3).T

    def entries(self, chosen: Array) -> tuple[Indices, Indices, Indices]:
        """Of the columns in a mask: each entry's row, its column and its value."""
        columns, wide = np.flatnonzero(chosen), self._wide_entries
        ones, signs = np.ones_like(columns), np.where(np.isin(columns, self.negative), -1, 1)
        first, second = [self.first[columns], columns, ones], [self.second[columns], columns, signs]
        found = np.hstack([first, second, wide[:, chosen[wide[1]]]])
        row, column, entry = found[:, found[0] < len(self.rhs)]
        return row, column, entry

    def priced(self, y: Array) -> Array:
        """``A'y``, in floats."""
        y, (row, column, entry) = np.append(y, 0.0), self._wide_entries
        total = y[self.second]
        total[self.negative] *= -1
        total += y[self.first]
        np.add.at(total, column, entry * y[row])
        return np.asarray(total)

    @cached_property
    def personal(self) -> tuple[Indices, Indices]:
        """For each row, the agent whose own quota it is, or NOBODY; and which of their quotas."""
        return np.full(len(self.rhs), NOBODY), np.zeros(len(self.rhs), np.intp)

    def gain(self, c: int) -> Fraction:
        """What a unit of column c is worth to its holder."""
        holder: int = self.holder.item(c)
        if not 0 <= holder < len(self.utilities):
            return ZERO
        return self.utilities[holder].get(self.held.item(c), ZERO)

    def members(self, c: int) -> Sequence[int]:
        """The agents who split column c."""
        holder, n = self.holder.item(c), len(self.twin_groups)
        return () if holder == NOBODY else (holder,) if holder < n else self.pools[holder - n]

    def sharers(self, c: int) -> Sequence[int]:
        """The same, as agents of the instance."""
        members = self.members(c)
        return self.twin_groups[members[0]] if len(members) == 1 else members

    def by_agent(self, columns: Iterable[int]) -> list[list[int]]:
        """For each agent, those of `columns` that the agent has a share in."""
        lists: list[list[int]] = [[] for _ in self.twin_groups]
        for c in columns:
            for i in self.members(c):
                lists[i].append(c)
        return lists

    def value_row(self, agent: int, columns: Iterable[int], theta: int = 0) -> dict[int, Fraction]:
        """What a holder's share in each of `columns` is worth to `agent`, without the zeros.

        With ``own = by_agent(...)``, ``value_row(l, own[h])`` is l's value for h's lottery. Of a
        positive utility, only what is above `theta` counts.
        """
        utilities, row = self.utilities[agent], {}
        for c in columns:
            value = utilities.get(self.held.item(c))
            if value := counted(value, theta) if value and theta else value:
                row[c] = value if (parts := len(self.sharers(c))) == 1 else value / parts
        return row

    def envy_row(
        self, agent: int, other: int, own: list[list[int]], theta: int = 0
    ) -> dict[int, Fraction]:
        """A piece of `agent`'s envy of `other` over ``own = by_agent()``, less its `offset`."""
        row = self.value_row(agent, own[other], theta)
        for c, value in self.value_row(agent, own[agent]).items():
            row[c] = row.get(c, ZERO) - value
        return row

    def offset(self, agent: int, theta: int) -> int:
        """The constant of a piece of envy."""
        return theta and theta * (self.instance.envy_limit(self.twin_groups[agent][0]) or 0)

    def lottery(self, x: Mapping[int, Fraction]) -> Lottery:
        """The lottery at a point of Q."""
        shares: list[dict[int, Fraction]] = [{} for _ in self.instance.agents]
        for c, value in x.items():
            if value and self.held[c] != NOBODY:
                o, part = self.objects[self.held[c]], value / len(self.sharers(c))
                for i in self.sharers(c):
                    shares[i][o] = part
        self._complete(shares, x)
        return Lottery(self.instance, shares)

    def _complete(self, shares: list[dict[int, Fraction]], x: Mapping[int, Fraction]) -> None:  # noqa: B027
        """Hand out whatever has no column of its own."""

    @abstractmethod
    def prices(
        self, weights: Sequence[Fraction], y: Sequence[Fraction], budget: Budget
    ) -> list[Fraction]:
        """The certificate's prices, from an optimal dual solution for `weights`."""

    @abstractmethod
    def duals(self, cost: Array, prices: Array) -> Array:
        """The way back, in floats: a y for maximising ``cost @ x``, from prices that prove it."""

    @abstractmethod
    def crash(self, cost: Array) -> tuple[list[int], list[int]]:
        """A dual feasible basis for maximising ``cost @ x``, and the columns at their caps."""
