"""The model of Caragiannis, Hansen and Rathi: a list of partitions into n bundles each."""

from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

from exactfd.errors import InputError
from exactfd.model.instances import Instance, ItemInstance
from exactfd.model.limits import check_size
from exactfd.model.numbers import ZERO, Number, count_at, to_number
from exactfd.model.tables import (
    Names,
    Table,
    UtilityReader,
    as_list,
    as_names,
    as_table,
    default_names,
    utility_error,
)
from exactfd.model.text import counted, quoted


class Partitions(Instance):
    """An allocation picks one partition and hands its n bundles to the n agents, one each.

    ``utilities[partition][agent][bundle]`` may have any sign. `bundles` is one list of names for
    all partitions, or one list for each. Bundle j of partition k is object ``k * n + j``.
    """

    kind = "partitions"
    partitions: Names
    bundles: tuple[Names, ...]

    def __init__(
        self, utilities: Any, *, agents: Any = None, partitions: Any = None, bundles: Any = None
    ) -> None:
        labels = list(utilities) if isinstance(utilities, Mapping) else None
        blocks = list(utilities.values()) if labels else as_list(utilities, "utilities")
        tables: list[Table] = []
        for k, block in enumerate(blocks):
            tables.append(as_table(block, f"utilities[{k}]"))
            n = len(tables[0].rows)
            check_size(n, len(blocks) * n * n)
            tables[k] = _aligned(tables[k], tables[0], f"utilities[{k}]")
        if not tables or not tables[0].rows:
            raise InputError("utilities: there must be at least one partition and one agent")
        self.agents = as_names(agents, tables[0].row_labels, "agent", n)
        self.partitions = as_names(partitions, labels, "partition", len(tables))
        self.bundles = _bundle_names(bundles, [table.column_labels for table in tables], n)
        self._sparse = False
        rows: list[dict[int, Number]] = [{} for _ in range(n)]
        reader = UtilityReader()
        for k, table in enumerate(tables):
            where = f" in {quoted(self.partitions[k])}"
            for row, agent, cells in zip(rows, self.agents, table.rows, strict=True):
                values = reader.row(cells, agent, self.bundles[k], where)
                row.update((k * n + j, value) for j, value in enumerate(values) if value)
        self._keep(rows)

    @classmethod
    def from_sparse(
        cls,
        shape: Any,
        entries: Any,
        *,
        agents: Any = None,
        partitions: Any = None,
        bundles: Any = None,
    ) -> Self:
        """Build from ``(partition, agent, bundle, utility)`` entries; all other utilities are 0.

        `shape` is ``(partitions, n, n)``, and indices count from 0.
        """
        sizes = _indices(as_list(shape, "shape"), "shape", 1)
        if len(sizes) != 3 or sizes[1] != sizes[2]:
            raise InputError("shape: expected [partitions, n, n], with one bundle per agent")
        count, n, _ = sizes
        entries = as_list(entries, "sparse_utilities")
        check_size(n, max(count * n, len(entries)))
        self = cls.__new__(cls)
        self.agents = as_names(agents, None, "agent", n)
        self.partitions = as_names(partitions, None, "partition", count)
        self.bundles = _bundle_names(bundles, [None] * count, n)
        self._sparse = True
        rows: list[dict[int, Fraction]] = [{} for _ in range(n)]
        for position, entry in enumerate(entries):
            place = f"sparse_utilities[{position}]"
            if len(entry := as_list(entry, place)) != 4:
                raise InputError(f"{place}: expected [partition, agent, bundle, utility]")
            k, i, j = _indices(entry[:3], place, 0)
            if k >= count or i >= n or j >= n:
                raise InputError(f"{place}: an index is outside the shape {sizes}")
            if k * n + j in rows[i]:
                raise InputError(f"{place}: [{k}, {i}, {j}] is given twice")
            try:
                rows[i][k * n + j] = to_number(entry[3])
            except InputError as error:
                raise utility_error(error, place) from None
        self._keep({o: row[o] for o in sorted(row) if row[o]} for row in rows)
        return self

    @cached_property
    def utilities(self) -> tuple[tuple[tuple[Fraction, ...], ...], ...]:
        """The dense ``[partition][agent][bundle]`` table, built on first use."""
        rows = list(map(self.nonzero, range(n := len(self.agents))))
        return tuple(
            tuple(tuple(row.get(k * n + j, ZERO) for j in range(n)) for row in rows)
            for k in range(len(self.partitions))
        )

    @property
    def object_count(self) -> int:
        return len(self.partitions) * len(self.agents)

    def object_name(self, index: int) -> tuple[str, str]:
        k, j = divmod(index, len(self.agents))
        return self.partitions[k], self.bundles[k][j]

    def restricted(self, chosen: list[int]) -> Self:
        """Internal: the instance that has only the `chosen` partitions, in that order."""
        n, place = len(self.agents), {k: position for position, k in enumerate(chosen)}
        other = self.with_utilities(
            {place[o // n] * n + o % n: self.utility(i, o) for o in row if o // n in place}
            for i, (_, row) in enumerate(self._whole)
        )
        other.partitions = tuple(self.partitions[k] for k in chosen)
        other.bundles = tuple(self.bundles[k] for k in chosen)
        other._sparse = True
        return other

    def document(self) -> dict[str, Any]:
        n = len(self.agents)
        document: dict[str, Any] = {"kind": self.kind}
        for noun, names in (("agent", self.agents), ("partition", self.partitions)):
            if names != default_names(noun, len(names)):
                document[f"{noun}s"] = list(names)
        if len(set(self.bundles)) > 1:
            document["bundles"] = [list(names) for names in self.bundles]
        elif self.bundles[0] != default_names("bundle", n):
            document["bundles"] = list(self.bundles[0])
        if not self._sparse:
            return document | {"utilities": [list(map(list, block)) for block in self.utilities]}
        entries = [
            [o // n, i, o % n, value] for i in range(n) for o, value in self.nonzero(i).items()
        ]
        shape = [len(self.partitions), n, n]
        return document | {"shape": shape, "sparse_utilities": sorted(entries)}

    def describe(self) -> str:
        agents = counted(len(self.agents), "agent")
        return f"{self.kind}: {agents}, {counted(len(self.partitions), 'partition')}"

    def __eq__(self, other: object) -> bool:
        fields = ("agents", "partitions", "bundles", "_whole")
        return isinstance(other, Partitions) and all(
            getattr(self, field) == getattr(other, field) for field in fields
        )

    __hash__ = Instance.__hash__


def items_or_partitions(instance: Instance) -> ItemInstance | Partitions:
    """The instance, for code that knows only these two forms, and takes one to be not the other."""
    if not isinstance(instance, ItemInstance | Partitions):
        raise NotImplementedError(f"{type(instance).__name__} has neither quotas nor partitions")
    return instance


def _indices(values: list[Any], place: str, least: int) -> list[int]:
    indices = [count_at(value, least, place) for value in values]
    if max(indices, default=0) > 10**15:
        raise InputError(f"{place}: a number is past the limit of 10^15")
    return indices


def _aligned(table: Table, first: Table, place: str) -> Table:
    """Check that a partition's table is n by n, and put named agents in the first table's order."""
    n = len(first.rows)
    if len(table.rows) != n:
        raise InputError(f"{place} has {counted(len(table.rows), 'agent')}, but the first has {n}")
    if n and len(table.rows[0]) != n:
        raise InputError(
            f"{place} has {counted(len(table.rows[0]), 'bundle')} for {counted(n, 'agent')}; "
            "a partition has exactly one bundle per agent"
        )
    if table.row_labels in (None, first.row_labels):
        return table
    by_label = dict(zip(table.row_labels or (), table.rows, strict=True))
    if first.row_labels is None or by_label.keys() != set(first.row_labels):
        raise InputError(f"{place} names other agents than the first partition does")
    return table._replace(rows=[by_label[label] for label in first.row_labels])


def _bundle_names(given: Any, labels: list[list[Any] | None], n: int) -> tuple[Names, ...]:
    lists = None if given is None else as_list(given, "bundles")
    if lists and isinstance(lists[0], list | tuple):
        if len(lists) != len(labels):
            partitions = counted(len(labels), "partition")
            raise InputError(f"bundles: {counted(len(lists), 'list')} of names for {partitions}")
        return tuple(as_names(a, b, "bundle", n) for a, b in zip(lists, labels, strict=True))
    shared = as_names(lists, None, "bundle", n)
    return tuple(shared if own is None else as_names(lists, own, "bundle", n) for own in labels)
