"""Instances: who wants what, and which allocations are admissible.

All kinds share one view. An *object* is something an agent can hold: an item, or a bundle of one
partition. A lottery gives each agent a probability for each object, and an agent's value for
anyone's lottery is linear in those probabilities.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from copy import copy
from fractions import Fraction
from functools import cached_property
from itertools import compress
from math import lcm
from typing import Any, ClassVar, Literal, Self

from exactfd.errors import InputError
from exactfd.model import rule_text, rules
from exactfd.model.numbers import ZERO
from exactfd.model.quotas import Bounds, Cell, Quotas
from exactfd.model.tables import (
    FORBIDDEN,
    Names,
    UtilityReader,
    as_names,
    as_table,
    default_names,
)
from exactfd.model.text import counted, listing


class Instance(ABC):
    """What Assignment, Division and Partitions have in common. Treat instances as immutable."""

    kind: ClassVar[str]
    agents: Names
    scoring: str | None = None
    """Internal: how ranks became utilities, in a sentence, if they did."""

    @property
    def has_rules(self) -> bool:
        """Internal: whether it has any rule that a version 1 file cannot hold."""
        return False

    @property
    def guarantee(self) -> Literal["common", "limits", "mixed"]:
        """Internal: why a solution exists. Bundles can be swapped, or rules are upper limits only.

        In the mixed case neither holds, and there may be none.
        """
        return "common"

    def envy_limit(self, agent: int) -> int | None:
        """Internal: how much of another's lottery the agent counts, if somebody can hold more."""
        return None

    def rule_lines(self) -> list[str]:
        """Internal: the rules in sentences. Raises InputError if no allocation meets them."""
        return []

    @property
    @abstractmethod
    def object_count(self) -> int:
        """Internal: objects are numbered from 0 up to this."""

    @abstractmethod
    def object_name(self, index: int) -> str | tuple[str, str]:
        """Internal: an item's name, or the names of a partition and one of its bundles."""

    @abstractmethod
    def nonzero(self, agent: int) -> Mapping[int, Fraction]:
        """Internal: the utilities by which an agent judges lotteries, without the zeros.

        A forbidden item counts as 0, or as the agent's worst allowed item if that is negative.
        """

    @abstractmethod
    def with_utilities(self, rows: list[dict[int, Fraction]]) -> Self:
        """Internal: a copy in which ``nonzero(agent)`` is ``rows[agent]``."""

    @abstractmethod
    def document(self) -> dict[str, Any]:
        """Internal: the instance as its JSON file has it, with Fractions for the utilities."""

    @abstractmethod
    def describe(self) -> str:
        """One line on the kind and the size."""

    def whole_utilities(self, agent: int) -> tuple[int, dict[int, int]]:
        """Internal: a common denominator of an agent's utilities, and `nonzero` times it."""
        row = self.nonzero(agent)
        unit = lcm(*{value.denominator for value in row.values()})
        return unit, {o: value.numerator * (unit // value.denominator) for o, value in row.items()}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self.document() == other.document()

    def __hash__(self) -> int:
        return hash((self.kind, self.agents, self.object_count))

    def __repr__(self) -> str:
        return f"<exactfd {self.describe()}>"


def require_instance(instance: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected an Assignment, a Division or Partitions, found {type(instance).__name__}; "
            "wrap a table as exactfd.Assignment(table), or open a file with exactfd.read(path)"
        )


class ItemInstance(Instance):
    """An instance whose utilities are one table of agents by items."""

    items: Names
    utilities: tuple[tuple[Fraction, ...], ...]
    forbidden: tuple[Cell, ...]

    def __init__(
        self, utilities: Any, *, agents: Any = None, items: Any = None, forbidden: Any = None
    ) -> None:
        table = as_table(utilities, "utilities")
        if not table.rows or not table.rows[0]:
            raise InputError("utilities: there must be at least one agent and one item")
        self.agents = as_names(agents, table.row_labels, "agent", len(table.rows))
        self.items = as_names(items, table.column_labels, "item", len(table.rows[0]))
        reader = UtilityReader(forbids=True)
        self.utilities = tuple(
            reader.row(cells, agent, self.items)
            for agent, cells in zip(self.agents, table.rows, strict=True)
        )
        barred: list[set[int]] = [set() for _ in self.agents]
        if reader.met_forbidden:
            barred = [{j for j, u in enumerate(row) if u is FORBIDDEN} for row in self.utilities]
            self.utilities = tuple(
                tuple(ZERO if u is FORBIDDEN else u for u in row) for row in self.utilities
            )
        if forbidden is not None:
            for i, j in rules.forbidden_cells(forbidden, self.agents, self.items):
                barred[i].add(j)
        self._barred = [frozenset(row) for row in barred]
        self.forbidden = tuple((i, j) for i, row in enumerate(barred) for j in sorted(row))

    @property
    def has_rules(self) -> bool:
        return bool(self.forbidden)

    def rule_lines(self) -> list[str]:
        self.quotas  # noqa: B018
        return list(rule_text.forbidden_lines(self.forbidden, self.agents, self.items))

    def quota_name(self, kind: str, number: int) -> str:
        """Internal: the user's name for an "agent" or an "item", and words for other quotas."""
        return (self.agents if kind == "agent" else self.items)[number]

    @cached_property
    @abstractmethod
    def quotas(self) -> Quotas:
        """Internal: which allocations are admissible."""

    @property
    def object_count(self) -> int:
        return len(self.items)

    def object_name(self, index: int) -> str:
        return self.items[index]

    def nonzero(self, agent: int) -> Mapping[int, Fraction]:
        row = {j: value for j, value in enumerate(self.utilities[agent]) if value}
        if barred := self._barred[agent]:
            row = {j: value for j, value in row.items() if j not in barred}
            if losses := [value for value in row.values() if value.numerator < 0]:
                row |= dict.fromkeys(barred, min(losses))
        return row

    def whole_utilities(self, agent: int) -> tuple[int, dict[int, int]]:
        if self._barred[agent]:
            return super().whole_utilities(agent)
        tops, bottoms = zip(*map(Fraction.as_integer_ratio, self.utilities[agent]), strict=True)
        if (unit := lcm(*set(bottoms))) > 1:
            tops = tuple(top * (unit // bottom) for top, bottom in zip(tops, bottoms, strict=True))
        return unit, dict(compress(enumerate(tops), tops))

    def with_utilities(self, rows: list[dict[int, Fraction]]) -> Self:
        other, items = copy(self), range(len(self.items))
        other.utilities = tuple(tuple(row.get(j, ZERO) for j in items) for row in rows)
        return other

    def document(self) -> dict[str, Any]:
        document: dict[str, Any] = {"kind": self.kind}
        for noun, names in (("agent", self.agents), ("item", self.items)):
            if names != default_names(noun, len(names)):
                document[f"{noun}s"] = list(names)
        document["utilities"] = [list(row) for row in self.utilities]
        return document | ({"forbidden": [*map(list, self.forbidden)]} if self.forbidden else {})

    def describe(self) -> str:
        agents, items = counted(len(self.agents), "agent"), counted(len(self.items), "item")
        return f"{self.kind}: {agents}, {items}"


class Division(ItemInstance):
    """Every item goes to exactly one agent, and utilities add up: goods, chores or both.

    ``utilities[agent][item]`` may have any sign. `forbidden` lists ``[agent, item]`` pairs.
    """

    kind = "division"

    @property
    def guarantee(self) -> Literal["common", "limits", "mixed"]:
        if not self.forbidden:
            return "common"
        return "limits" if self.is_of_goods else "mixed"

    @property
    def is_of_goods(self) -> bool:
        """Internal: whether no allowed item is a chore to anybody."""
        rows = map(self.nonzero, range(len(self.agents)))
        return all(u.numerator > 0 for row in rows for u in row.values())

    @cached_property
    def quotas(self) -> Quotas:
        n, m = len(self.agents), len(self.items)
        if nobodys := sorted(frozenset.intersection(*self._barred)):
            raise InputError(
                "no allocation meets the rules: every item of a division must go to somebody, but "
                f"{listing(self.items[j] for j in nobodys)} {'is' if len(nobodys) == 1 else 'are'} "
                f"forbidden to everybody, which leaves {counted(len(nobodys), 'place')} unfilled"
            )
        return Quotas([Bounds(0, m + 1)] * n, [Bounds(1, 1)] * m, self._barred)
