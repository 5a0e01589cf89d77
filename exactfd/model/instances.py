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
from math import lcm
from typing import Any, ClassVar, Self

from exactfd.errors import InputError
from exactfd.model.numbers import ZERO, count_at
from exactfd.model.quotas import Bounds, Quotas
from exactfd.model.tables import (
    Names,
    UtilityReader,
    as_list,
    as_names,
    as_table,
    default_names,
    is_collection,
)
from exactfd.model.text import counted, quoted


class Instance(ABC):
    """What Assignment, Division and Partitions have in common. Treat instances as immutable."""

    kind: ClassVar[str]
    agents: Names

    @property
    @abstractmethod
    def object_count(self) -> int:
        """Internal: objects are numbered from 0 up to this."""

    @abstractmethod
    def object_name(self, index: int) -> str | tuple[str, str]:
        """Internal: an item's name, or the names of a partition and one of its bundles."""

    @abstractmethod
    def nonzero(self, agent: int) -> Mapping[int, Fraction]:
        """Internal: an agent's utilities by object, without the zeros."""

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

    def __init__(self, utilities: Any, *, agents: Any = None, items: Any = None) -> None:
        table = as_table(utilities, "utilities")
        if not table.rows or not table.rows[0]:
            raise InputError("utilities: there must be at least one agent and one item")
        self.agents = as_names(agents, table.row_labels, "agent", len(table.rows))
        self.items = as_names(items, table.column_labels, "item", len(table.rows[0]))
        reader = UtilityReader()
        self.utilities = tuple(
            reader.row(cells, agent, self.items)
            for agent, cells in zip(self.agents, table.rows, strict=True)
        )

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
        return {j: value for j, value in enumerate(self.utilities[agent]) if value}

    def with_utilities(self, rows: list[dict[int, Fraction]]) -> Self:
        other, items = copy(self), range(len(self.items))
        other.utilities = tuple(tuple(row.get(j, ZERO) for j in items) for row in rows)
        return other

    def document(self) -> dict[str, Any]:
        document: dict[str, Any] = {"kind": self.kind}
        for noun, names in (("agent", self.agents), ("item", self.items)):
            if names != default_names(noun, len(names)):
                document[f"{noun}s"] = list(names)
        return document | {"utilities": [list(row) for row in self.utilities]}

    def describe(self) -> str:
        agents, items = counted(len(self.agents), "agent"), counted(len(self.items), "item")
        return f"{self.kind}: {agents}, {items}"


class Division(ItemInstance):
    """Every item goes to exactly one agent, and utilities add up: goods, chores or both.

    ``utilities[agent][item]`` may have any sign.
    """

    kind = "division"

    @cached_property
    def quotas(self) -> Quotas:
        n, m = len(self.agents), len(self.items)
        return Quotas([Bounds(0, m + 1)] * n, [Bounds(1, 1)] * m, [frozenset()] * n)


class Assignment(ItemInstance):
    """Each agent gets `demand` distinct items, and an item has `capacities` seats.

    `capacities` is one number for all items, a list in the items' order, or a mapping by name.
    Where seats are short every seat is filled, and an empty hand is worth 0.
    """

    kind = "assignment"
    capacities: tuple[int, ...]
    demand: int

    def __init__(
        self,
        utilities: Any,
        capacities: Any = None,
        demand: Any = 1,
        *,
        agents: Any = None,
        items: Any = None,
    ) -> None:
        super().__init__(utilities, agents=agents, items=items)
        self.capacities = _capacities(1 if capacities is None else capacities, self.items)
        if is_collection(demand):
            raise InputError(
                "demand: expected one number for everybody. With per-agent demands, agents cannot "
                "swap bundles, and an envy-free, Pareto-optimal lottery need not exist"
            )
        self.demand = _count(demand, 1, "demand")

    @cached_property
    def seats(self) -> tuple[int, ...]:
        """The seats that can be used: nobody takes an item twice, so at most one per agent."""
        return tuple(min(capacity, len(self.agents)) for capacity in self.capacities)

    @property
    def short(self) -> bool:
        """Whether there are too few seats to meet everybody's demand."""
        return sum(self.seats) < len(self.agents) * self.demand

    @cached_property
    def quotas(self) -> Quotas:
        # A demand beyond the number of items cannot be met, and cutting it to one more keeps it so.
        n, most, short = len(self.agents), min(self.demand, len(self.items) + 1), self.short
        loads = [Bounds(seats if short else 0, seats) for seats in self.seats]
        return Quotas([Bounds(0 if short else most, most)] * n, loads, [frozenset()] * n)

    def document(self) -> dict[str, Any]:
        return super().document() | {"capacities": list(self.capacities), "demand": self.demand}

    def describe(self) -> str:
        seats = counted(sum(self.capacities), "seat")
        return f"{super().describe()}, {seats}, {counted(self.demand, 'item')} per agent"


def _count(value: Any, least: int, place: str) -> int:
    count = count_at(value, least, place)
    if count > 10**15:
        raise InputError(f"{place}: the number is past the limit of 10^15")
    return count


def _capacities(given: Any, items: Names) -> tuple[int, ...]:
    if not is_collection(given):
        return (_count(given, 0, "capacities"),) * len(items)
    is_named_series = hasattr(given, "iloc") and list(given.index) != list(range(len(given)))
    if isinstance(given, Mapping) or is_named_series:
        by_name = {str(name): seats for name, seats in given.items()}
        if len(by_name) != len(given):
            raise InputError("capacities: an item is named twice")
        if unknown := sorted(by_name.keys() - set(items)):
            raise InputError(f"capacities: there is no item {quoted(unknown[0])}")
        if missing := [item for item in items if item not in by_name]:
            raise InputError(f"capacities: none is given for {quoted(missing[0])}")
        given = [by_name[item] for item in items]
    values = as_list(given, "capacities")
    if len(values) != len(items):
        raise InputError(
            f"capacities: {counted(len(values), 'value')} for {counted(len(items), 'item')}"
        )
    return tuple(
        _count(value, 0, f"the capacity of {quoted(item)}")
        for item, value in zip(items, values, strict=True)
    )
