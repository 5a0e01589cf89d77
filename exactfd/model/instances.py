"""Instances: who wants what, and which allocations are admissible.

All kinds share one view. An *object* is something an agent can hold: an item, or a bundle of one
partition. A lottery gives each agent a probability for each object, and an agent's value for
anyone's lottery is linear in those probabilities.

The utilities are kept in one form: each agent's that are not 0, as whole numbers over a common
denominator. Every other form is derived from it when it is asked for.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import compress, repeat
from math import lcm
from typing import Any, ClassVar, Literal, Self

from exactfd.errors import InputError
from exactfd.model import rule_text, rules
from exactfd.model.limits import MAX_SCALED_DIGITS, check_sparse_size, fits_dense
from exactfd.model.numbers import ZERO, Number
from exactfd.model.quotas import Bounds, Cell, Quotas
from exactfd.model.sparse import Sparse
from exactfd.model.tables import (
    FORBIDDEN,
    Names,
    Table,
    UtilityReader,
    as_names,
    as_table,
    default_names,
)
from exactfd.model.text import counted, listing

Whole = tuple[int, dict[int, int]]
"""A common denominator, and an agent's non-zero utilities times it."""

_fraction = lru_cache(maxsize=2**14)(Fraction)  # tables repeat a few values
_NONE_BARRED = frozenset[int]()


class Instance(ABC):
    """What Assignment, Division and Partitions have in common. Treat instances as immutable."""

    kind: ClassVar[str]
    agents: Names
    scoring: str | None = None
    """Internal: how ranks became utilities, in a sentence, if they did."""
    _whole: list[Whole]

    @property
    def has_rules(self) -> bool:
        """Internal: whether it has a rule beyond seats and one demand for all.

        Outside the model, ask one of the questions below: a kind may answer each in its own way.
        """
        return False

    @property
    def needs_version_2(self) -> bool:
        """Internal: whether it has a rule that a version 1 file cannot hold."""
        return self.has_rules

    @property
    def is_plain(self) -> bool:
        """Internal: whether a short cut may look at nothing but the seats and the one demand."""
        return not self.has_rules

    @property
    def always_balanced(self) -> bool:
        """Internal: whether its draw is the balanced one, even if that is not asked for."""
        return False

    @property
    def has_two_draws(self) -> bool:
        """Internal: whether there is a choice between the plain draw and the balanced one."""
        return False

    @property
    def shows_envied_part(self) -> bool:
        """Internal: whether a verdict says which part of an envied lottery counts."""
        return self.has_rules

    @property
    def shows_rule_prices(self) -> bool:
        """Internal: whether a report explains the prices of groups and of minimums."""
        return self.has_rules

    @property
    def guarantee(self) -> Literal["common", "limits", "mixed"]:
        """Internal: why a solution exists. Bundles can be swapped, or rules are upper limits only.

        In the mixed case neither holds, and there may be none.
        """
        return "common"

    def envy_limit(self, agent: int) -> int | None:
        """Internal: how much of another's lottery the agent counts, if somebody can hold more."""
        return None

    def barred(self, agent: int) -> frozenset[int]:
        """Internal: the items that are forbidden to the agent."""
        return _NONE_BARRED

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
    def document(self) -> dict[str, Any]:
        """Internal: the instance as its JSON file has it, but with Fractions where not 0."""

    @abstractmethod
    def describe(self) -> str:
        """One line on the kind and the size."""

    def whole_utilities(self, agent: int) -> Whole:
        """Internal: the utilities by which an agent judges lotteries. Never change them.

        A forbidden item counts as 0, or as the agent's worst allowed item if that is negative.
        """
        return self._whole[agent]

    def nonzero(self, agent: int) -> dict[int, Fraction]:
        """Internal: the same as Fractions."""
        unit, row = self._whole[agent]
        return dict(zip(row, map(_fraction, row.values(), repeat(unit)), strict=True))

    def utility(self, agent: int, index: int) -> Fraction:
        """Internal: one of them, which may be 0."""
        unit, row = self._whole[agent]
        return _fraction(row.get(index, 0), unit)

    def with_utilities(self, rows: Iterable[Mapping[int, Number]]) -> Self:
        """Internal: a copy in which ``nonzero(agent)`` is ``rows[agent]``. It may keep the rows."""
        other = copy(self)
        vars(other).pop("utilities", None)
        other._keep(rows)
        return other

    def _keep(self, rows: Iterable[Mapping[int, Number]]) -> None:
        self._whole = list(_scaled(rows))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self.document() == other.document()

    def __hash__(self) -> int:
        return hash((self.kind, self.agents, self.object_count))

    def __repr__(self) -> str:
        return f"<exactfd {self.describe()}>"


def _scaled(rows: Iterable[Any]) -> Iterator[Whole]:
    """Unrelated denominators make long numbers, so their digits are counted before they exist."""
    digits = 0
    for row in rows:
        if set(map(type, row.values())) <= {int}:
            yield 1, row
            continue
        ratios, unit = [value.as_integer_ratio() for value in row.values()], 1
        for bottom in {bottom for _, bottom in ratios}:
            unit = lcm(unit, bottom)
            if digits + len(row) * unit.bit_length() // 4 > MAX_SCALED_DIGITS:
                raise InputError(
                    "over each agent's common denominator, the utilities are past the limit of "
                    f"{MAX_SCALED_DIGITS:,} digits"
                )
        digits += len(row) * unit.bit_length() // 4
        yield unit, {o: a * (unit // b) for o, (a, b) in zip(row, ratios, strict=True)}


def require_instance(instance: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected an Assignment, a Division or Partitions, found {type(instance).__name__}; "
            "wrap a table as exactfd.Assignment(table), or open a file with exactfd.read(path)"
        )


class ItemInstance(Instance):
    """An instance whose utilities are one table of agents by items."""

    items: Names
    forbidden: tuple[Cell, ...]

    def __init__(
        self, utilities: Any, *, agents: Any = None, items: Any = None, forbidden: Any = None
    ) -> None:
        table = utilities if isinstance(utilities, Sparse) else as_table(utilities, "utilities")
        self.agents, self.items = table_names(table, agents, items)
        rows, barred = _read(table, self.agents, self.items)
        if forbidden is not None:
            for i, j in rules.forbidden_cells(forbidden, self.agents, self.items):
                barred.setdefault(i, set()).add(j)
        self._barred = [frozenset(barred.get(i, _NONE_BARRED)) for i in range(len(rows))]
        self.forbidden = tuple((i, j) for i in sorted(barred) for j in sorted(barred[i]))
        self._keep(rows)

    def _keep(self, rows: Iterable[Mapping[int, Number]]) -> None:
        self._unused: dict[int, dict[int, Fraction]] = {}
        """By agent, what was given for forbidden pairs. It is only ever shown."""
        judged = list(rows)
        for i, barred in compress(enumerate(self._barred), self._barred):
            if unused := {j: Fraction(u) for j, u in judged[i].items() if j in barred}:
                self._unused[i] = unused
            allowed = {j: u for j, u in judged[i].items() if j not in barred}
            worst = min(allowed.values(), default=0)
            judged[i] = allowed | dict.fromkeys(barred, worst) if worst < 0 else allowed
        super()._keep(judged)

    def stated(self, agent: int) -> dict[int, Fraction]:
        """Internal: the non-zero utilities as they were given, even for forbidden items."""
        row = self.nonzero(agent)
        if barred := self._barred[agent]:
            row = {j: u for j, u in row.items() if j not in barred} | self._unused.get(agent, {})
        return row

    @cached_property
    def utilities(self) -> tuple[tuple[Fraction, ...], ...]:
        """The dense ``[agent][item]`` table, built on first use."""
        return tuple(map(tuple, self._dense_rows(ZERO)))

    def _dense_rows(self, zero: Any) -> Iterator[list[Any]]:
        for agent in range(len(self.agents)):
            row = [zero] * len(self.items)
            for j, utility in self.stated(agent).items():
                row[j] = utility
            yield row

    @property
    def is_written_densely(self) -> bool:
        """Internal: the size alone decides, so that equal instances have equal files."""
        return fits_dense(len(self.agents), len(self.items))

    @property
    def has_rules(self) -> bool:
        return bool(self.forbidden)

    @property
    def always_balanced(self) -> bool:
        return self.has_rules  # which the plain draw would not keep

    @property
    def has_two_draws(self) -> bool:
        return not self.always_balanced

    def barred(self, agent: int) -> frozenset[int]:
        return self._barred[agent]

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

    def document(self) -> dict[str, Any]:
        document: dict[str, Any] = {"kind": self.kind}
        for noun, names in (("agent", self.agents), ("item", self.items)):
            if names != default_names(noun, len(names)):
                document[f"{noun}s"] = list(names)
        if self.is_written_densely:
            document["utilities"] = list(self._dense_rows("0"))
        else:
            document["shape"] = [n := len(self.agents), len(self.items)]
            rows = (sorted(self.stated(i).items()) for i in range(n))
            document["sparse_utilities"] = [[i, j, u] for i, r in enumerate(rows) for j, u in r]
        return document | ({"forbidden": [*map(list, self.forbidden)]} if self.forbidden else {})

    def describe(self) -> str:
        agents, items = counted(len(self.agents), "agent"), counted(len(self.items), "item")
        return f"{self.kind}: {agents}, {items}"


def table_names(table: Table | Sparse, agents: Any, items: Any) -> tuple[Names, Names]:
    """The names of the agents and of the items, once it is sure that the table has a valid size."""
    n = len(table.rows)
    if isinstance(table, Sparse):
        check_sparse_size(n, table.width, sum(map(len, table.rows)), table.forbids_rest)
        return as_names(agents, None, "agent", n), as_names(items, None, "item", table.width)
    if not n or not table.rows[0]:
        raise InputError("utilities: there must be at least one agent and one item")
    agents = as_names(agents, table.row_labels, "agent", n)
    return agents, as_names(items, table.column_labels, "item", len(table.rows[0]))


def _read(
    table: Table | Sparse, agents: Names, items: Names
) -> tuple[list[dict[int, Number]], dict[int, set[int]]]:
    """Each agent's non-zero utilities, and by agent the items that the table forbids."""
    reader, every = UtilityReader(forbids=True), list(range(len(items)))
    rows: list[dict[int, Number]] = []
    barred: dict[int, set[int]] = {}
    for i, cells in enumerate(table.rows):
        if i and cells is table.rows[i - 1] and not reader.met_long:  # as PrefLib's equal voters
            rows.append(rows[-1])
            barred[i] = set(barred.get(i - 1, ()))
            continue
        columns, given = (cells, cells.values()) if isinstance(cells, dict) else (every, cells)
        values = reader.row(given, agents[i], map(items.__getitem__, columns))
        rows.append(dict(compress(zip(columns, values, strict=True), values)))
        if isinstance(table, Sparse) and table.forbids_rest:
            allowed = {j for j, u in zip(columns, values, strict=True) if u is not FORBIDDEN}
            barred[i] = {j for j in every if j not in allowed}
        elif reader.met_forbidden:
            barred[i] = {j for j, u in zip(columns, values, strict=True) if u is FORBIDDEN}
    return rows, barred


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
        return all(u > 0 for _, row in self._whole for u in row.values())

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
