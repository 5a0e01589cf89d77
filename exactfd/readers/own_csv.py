"""A lottery's CSV exactly as `export_csv` wrote it, read back with no guessing.

The reader of people's tables trims names, refuses empty ones, and takes "total" for a sum. Here
every name means itself. A file that has been changed in any other way than in its chances is left
to that reader.
"""

import csv
import re
from collections.abc import Iterator
from functools import cache

from exactfd.errors import InputError
from exactfd.model.instances import Instance, ItemInstance
from exactfd.model.limits import MAX_CELLS, MAX_ITEMS
from exactfd.model.partitions import Partitions
from exactfd.model.tables import Names, Table
from exactfd.model.text import quoted
from exactfd.readers.tables.delimited import count_lines, split_lines
from exactfd.writers.csv import guarded

_CHANCE = re.compile(r"[0-9]+(?:/[1-9][0-9]*)?")


def read_own_csv(text: str, instance: Instance) -> Table | list[dict[str, str]] | None:
    """The claim, or None if this is not our own CSV for the instance."""
    if not text.startswith("agent,") or text.count(",") > MAX_CELLS:
        return None
    count_lines(text)
    if any(line.count(",") > MAX_ITEMS for line in split_lines(text)):
        return None
    rows = csv.reader(split_lines(text))
    try:
        if isinstance(instance, Partitions):
            return _entries(rows, instance)
        assert isinstance(instance, ItemInstance)
        return _table(rows, instance)
    except csv.Error:
        return None


def _table(rows: Iterator[list[str]], instance: ItemInstance) -> Table | None:
    if next(rows)[1:] != list(map(guarded, instance.items)):
        return None
    table = Table([], None, None)
    for agent in instance.agents:
        row = next(rows, [])
        if row[:1] != [guarded(agent)] or len(row) != 1 + len(instance.items):
            return None
        if not all(map(_CHANCE.fullmatch, set(row[1:]))):
            return None
        table.rows.append(row[1:])
    return None if any(rows) else table


def _entries(rows: Iterator[list[str]], instance: Partitions) -> list[dict[str, str]] | None:
    if next(rows) != ["agent", "partition", "bundle", "probability"]:
        return None
    agents, partitions = _by_cell(instance.agents), _by_cell(instance.partitions)
    listed = dict(zip(instance.partitions, instance.bundles, strict=True))
    bundles = cache(lambda partition: _by_cell(listed[partition]))
    entries = []
    for row in filter(None, rows):
        if len(row) != 4 or not _CHANCE.fullmatch(row[3]):
            return None
        try:
            entry = {"agent": agents[row[0]], "partition": partitions[row[1]]}
            entry["item"] = bundles(entry["partition"])[row[2]]
        except KeyError:
            return None
        entries.append(entry | {"probability": row[3]})
    return entries


def _by_cell(names: Names) -> dict[str, str]:
    found: dict[str, str] = {}
    for name in names:
        if found.setdefault(cell := guarded(name), name) != name:
            raise InputError(f"two names are written as {quoted(cell)}; give the claim as JSON")
    return found
