"""A table of probabilities laid out like the utilities, matched by name where it has names.

Named rows and columns may come in any order, and those left out are 0. Unnamed ones must all be
there, in the instance's order.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from numbers import Integral
from typing import Any

from exactfd.errors import InputError
from exactfd.model.instances import Instance
from exactfd.model.limits import MAX_SOLUTION_DIGITS, check_size
from exactfd.model.names import Roster
from exactfd.model.numbers import to_number
from exactfd.model.partitions import Partitions, items_or_partitions
from exactfd.model.tables import Names, Table, as_list, as_table, default_names, is_collection
from exactfd.model.text import counted, quoted

Rows = list[dict[int, Fraction]]


def read_table(instance: Instance, table: Any) -> tuple[Rows, tuple[str, ...]]:
    """Each agent's chances by object, and notes on any guess that was made."""
    instance = items_or_partitions(instance)
    reader = _Reader(instance)
    if isinstance(instance, Partitions):
        labels, blocks = _blocks(instance, table)
        order = reader.match(labels, len(blocks), instance.partitions, "partition")
        for k, block in zip(order, blocks, strict=True):
            where = f" in {quoted(instance.partitions[k])}"
            reader.block(block, k * len(instance.agents), instance.bundles[k], "bundle", where)
    else:
        reader.block(table, 0, instance.items, "item", "")
    return reader.rows, tuple(reader.notes)


def _blocks(instance: Partitions, table: Any) -> tuple[list[Any] | None, list[Any]]:
    """One table of agents by bundles for each partition, and the partitions' labels."""
    if isinstance(table, Table) or hasattr(table, "iloc"):
        if isinstance(table, Table) or table.columns.nlevels == 1:
            return None, [table]
        table = {agent: dict(row.items()) for agent, row in table.iterrows()}
    parts = list(table.values()) if isinstance(table, Mapping) else as_list(table, "the claim")
    first = next((part for part in parts if is_collection(part) and len(part)), None)
    if isinstance(table, Mapping) and isinstance(first, Mapping) and _is_pair(next(iter(first))):
        blocks: dict[Any, dict[Any, dict[Any, Any]]] = {}  # as a Lottery is indexed
        for agent, row in table.items():
            if not isinstance(row, Mapping) or not all(map(_is_pair, row)):
                raise InputError(f"{quoted(str(agent))}: expected (partition, bundle) as keys")
            for (partition, bundle), value in row.items():
                blocks.setdefault(partition, {}).setdefault(agent, {})[bundle] = value
        return list(blocks), list(blocks.values())
    if isinstance(first, Mapping | list | tuple):
        cell = next(iter(first.values() if isinstance(first, Mapping) else first))
        if not is_collection(cell):
            if len(instance.partitions) > 1:
                raise InputError("the claim: expected [partition][agent][bundle], found one table")
            return None, [table]
    return list(table) if isinstance(table, Mapping) else None, parts


def _is_pair(key: Any) -> bool:
    return isinstance(key, tuple) and len(key) == 2


class _Reader:
    def __init__(self, instance: Instance) -> None:
        self.agents = instance.agents
        self.rows: Rows = [{} for _ in self.agents]
        self.notes: dict[str, None] = {}

    def block(self, given: Any, start: int, names: Names, noun: str, where: str) -> None:
        table = _table(given, f"the claim{where}")
        agents = self.match(table.row_labels, len(table.rows), self.agents, "agent", where)
        if not table.rows:
            return
        items = self.match(table.column_labels, len(table.rows[0]), names, noun, where)
        for i, cells in zip(agents, table.rows, strict=True):
            for j, cell in zip(items, cells, strict=True):
                if type(cell) in (int, float, Fraction) and not cell:
                    continue
                try:
                    self.rows[i][start + j] = to_number(cell, MAX_SOLUTION_DIGITS)
                except InputError as error:
                    place = f"the chance of {quoted(self.agents[i])} for {quoted(names[j])}{where}"
                    raise InputError(f"{place}: {error}") from None

    def match(
        self, labels: list[Any] | None, count: int, names: Names, noun: str, where: str = ""
    ) -> Sequence[int]:
        """The instance's index for each of the claim's `count` rows, columns or partitions."""
        if labels is not None:
            roster = Roster(names, noun)
            texts = [str(label) for label in labels]
            if len(set(texts)) < len(texts):
                repeated = Counter(texts).most_common(1)[0][0]
                raise InputError(f"the claim{where} names the {noun} {quoted(repeated)} twice")
            unknown = [text for text in texts if text not in roster.exact]
            if not unknown:
                return [roster.exact[text] for text in texts]
            if all(isinstance(x, Integral) and 0 <= int(x) < len(names) for x in labels):
                return [int(label) for label in labels]
            unnamed = names == default_names(noun, len(names))
            for first in (0, 1) if unnamed else (0,):  # row numbers, as pandas and R write them
                if set(texts) == {str(first + i) for i in range(len(names))}:
                    return [int(text) - first for text in texts]
            if not unnamed or len(unknown) < count:
                raise InputError(f"the claim{where}: the instance has {roster.missing(unknown[0])}")
            self.notes[f"The instance does not name its {noun}s: they were matched in order."] = (
                None
            )
        if count != len(names):
            raise InputError(
                f"the claim{where} has {counted(count, noun)}, but the instance has {len(names):,}"
            )
        return range(count)


def _table(given: Any, what: str) -> Table:
    """As `as_table`, but a chance left out of a dict is 0 as a matter of course."""
    if isinstance(given, Table):
        return given
    if isinstance(given, Mapping | list | tuple):
        rows = list(given.values() if isinstance(given, Mapping) else given)
        if all(isinstance(row, Mapping) for row in rows):
            keys = list(dict.fromkeys(key for row in rows for key in row))
            check_size(len(rows), len(rows) * len(keys))
            labels = list(given) if isinstance(given, Mapping) else None
            return Table([[row.get(key, 0) for key in keys] for row in rows], labels, keys)
    return as_table(given, what)
