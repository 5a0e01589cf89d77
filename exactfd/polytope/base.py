"""Every instance as one polytope of lotteries: Q = {x >= 0 : Ax = b, x <= 1 where capped}.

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
from exactfd.model.instances import Assignment, Division, Instance
from exactfd.model.numbers import ZERO
from exactfd.results.lottery import Lottery

Indices = NDArray[np.intp]
Array = NDArray[Any]
NOBODY = -1


class Polytope(ABC):
    """Column c has a 1 in rows ``first[c]`` and ``second[c]``, or else the entries ``wide[c]``.

    The row number ``len(rhs)`` means no row. ``holder[c]`` is an agent, NOBODY, or n + g for
    ``pools[g]``: agents who split the column evenly and value it at 0. ``held[c]`` is a position in
    `objects`, or NOBODY where no agent values what is held.

    An agent here may stand for a crowd of twins, who also split their columns evenly.
    """

    instance: Instance
    rhs: list[int]
    first: Indices
    second: Indices
    holder: Indices
    held: Indices
    capped: NDArray[np.bool_]
    objects: Sequence[int]
    wide: Mapping[int, Mapping[int, int]] = {}
    pools: Sequence[Sequence[int]] = ()

    @property
    def size(self) -> int:
        """The number of columns."""
        return len(self.holder)

    @cached_property
    def crowds(self) -> Sequence[Sequence[int]]:
        """The instance's agents behind each of the polytope's."""
        return [[i] for i in range(len(self.instance.agents))]

    @cached_property
    def utilities(self) -> list[dict[int, Fraction]]:
        """Each agent's non-zero utilities, by position in `objects`."""
        position = {o: p for p, o in enumerate(self.objects)}
        return [
            {position[o]: value for o, value in self.instance.nonzero(i).items() if o in position}
            for i, *_ in self.crowds
        ]

    def column(self, c: int) -> Mapping[int, int]:
        """Column c of A, by row."""
        if c in self.wide:
            return self.wide[c]
        entries = {self.first.item(c): 1, self.second.item(c): 1}
        entries.pop(len(self.rhs), None)
        return entries

    def gain(self, c: int) -> Fraction:
        """What a unit of column c is worth to its holder."""
        holder: int = self.holder.item(c)
        if not 0 <= holder < len(self.utilities):
            return ZERO
        return self.utilities[holder].get(self.held.item(c), ZERO)

    def members(self, c: int) -> Sequence[int]:
        """The agents who split column c."""
        holder, n = self.holder.item(c), len(self.crowds)
        return () if holder == NOBODY else (holder,) if holder < n else self.pools[holder - n]

    def sharers(self, c: int) -> Sequence[int]:
        """The same, as agents of the instance."""
        members = self.members(c)
        return self.crowds[members[0]] if len(members) == 1 else members

    def by_agent(self, columns: Iterable[int]) -> list[list[int]]:
        """For each agent, those of `columns` that the agent has a share in."""
        lists: list[list[int]] = [[] for _ in self.crowds]
        for c in columns:
            for i in self.members(c):
                lists[i].append(c)
        return lists

    def value_row(self, agent: int, columns: Iterable[int]) -> dict[int, Fraction]:
        """What a holder's share in each of `columns` is worth to `agent`, without the zeros.

        With ``own = by_agent(...)``, ``value_row(l, own[h])`` is l's value for h's lottery.
        """
        utilities = self.utilities[agent]
        return {
            c: value if (parts := len(self.sharers(c))) == 1 else value / parts
            for c in columns
            if (value := utilities.get(self.held.item(c)))
        }

    def envy_row(self, agent: int, other: int, own: list[list[int]]) -> dict[int, Fraction]:
        """`agent`'s envy of `other` as a linear function of the columns in ``own = by_agent()``."""
        row = self.value_row(agent, own[other])
        for c, value in self.value_row(agent, own[agent]).items():
            row[c] = row.get(c, ZERO) - value
        return row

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
        """The certificate's price of each object, from an optimal dual solution for `weights`."""

    @abstractmethod
    def crash(self, cost: Array) -> tuple[list[int], list[int]]:
        """A dual feasible basis for maximising ``cost @ x``, and the columns at their caps."""


class DivisionPolytope(Polytope):
    """Row j: item j is given away. Column i * m + j: agent i gets it."""

    def __init__(self, instance: Division) -> None:
        n, m = len(instance.agents), len(instance.items)
        self.instance, self.objects, self.rhs = instance, range(m), [1] * m
        self.holder, self.held = np.divmod(np.arange(n * m), m)
        self.first, self.second = self.held, np.full(n * m, m)
        self.capped = np.zeros(n * m, dtype=bool)

    def prices(
        self, weights: Sequence[Fraction], y: Sequence[Fraction], budget: Budget
    ) -> list[Fraction]:
        return []

    def crash(self, cost: Array) -> tuple[list[int], list[int]]:
        m = len(self.rhs)
        return (cost.reshape(-1, m).argmax(axis=0) * m + np.arange(m)).tolist(), []


class AssignmentPolytope(Polytope):
    """Rows: the n agents, then the m items. Column i * m + j: agent i gets item j.

    Slacks follow: each item's empty seats or, where seats are short, each agent's empty hands.
    """

    instance: Assignment

    def __init__(self, instance: Assignment, crowds: list[list[int]] | None = None) -> None:
        """`crowds` of twins are merged. That needs a demand of 1, so that nothing is capped."""
        self.instance, self.objects = instance, range(m := len(instance.items))
        self.crowds = crowds or self.crowds
        n = len(self.crowds)
        # A demand beyond m cannot be met, and cutting it to m + 1 keeps it so.
        self.rhs = [min(instance.demand, m + 1) * len(crowd) for crowd in self.crowds]
        self.rhs += instance.seats
        agent, item = np.divmod(np.arange(n * m), m)
        slack_rows = np.arange(n) if instance.short else n + np.arange(m)
        nobody = np.full(len(slack_rows), NOBODY)
        self.holder, self.held = np.append(agent, nobody), np.append(item, nobody)
        self.first = np.append(agent, slack_rows)
        self.second = np.append(n + item, np.full(len(slack_rows), n + m))
        several = (np.array(instance.seats) > 1) & (instance.demand > 1)
        self.capped = np.append(several[item], np.zeros(len(slack_rows), dtype=bool))

    def prices(
        self, weights: Sequence[Fraction], y: Sequence[Fraction], budget: Budget
    ) -> list[Fraction]:
        return list(y[len(self.crowds) :])

    def crash(self, cost: Array) -> tuple[list[int], list[int]]:
        """The slacks are basic, and each row without one helps itself to its best columns."""
        n, m = len(self.crowds), len(self.objects)
        grid = np.arange(n * m).reshape(n, m)
        lines = zip(grid.T, self.rhs[n:], strict=True) if self.instance.short else None
        basis, full = list(range(n * m, self.size)), []
        for line, wanted in lines or zip(grid, self.rhs[:n], strict=True):
            for rank, c in enumerate(line[np.argsort(-cost[line], kind="stable")].tolist()):
                if rank + 1 >= wanted or not self.capped[c]:
                    basis.append(c)
                    break
                full.append(c)
        return basis, full
