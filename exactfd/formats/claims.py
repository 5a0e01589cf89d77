"""A claim from a file: JSON, or a table of probabilities in CSV, TSV or XLSX."""

import os
from collections.abc import Callable, Iterable
from typing import Any

from exactfd.errors import InputError
from exactfd.formats.export_csv import guarded
from exactfd.formats.files import Path, decode, located, read_bytes
from exactfd.formats.grid import OLD_EXCEL, ZIP, open_sheet, parse_grid, with_zeros
from exactfd.formats.jsonio import parse_json
from exactfd.formats.numerals import plain_numbers
from exactfd.formats.sheet import Sheet, TableOptions, clean
from exactfd.model.instances import Instance, ItemInstance
from exactfd.model.limits import MAX_SOLUTION_DIGITS
from exactfd.model.partitions import Partitions
from exactfd.model.tables import Table

_COLUMNS = ("agent", "partition", "item", "probability")
_SYNONYMS = {"bundle": "item", "chance": "probability"}


def read_claim(path: Path, instance: Instance, *, sheet: str | int | None = None) -> Any:
    """The claim in a file, as `exactfd.verify` takes it; "-" is standard input.

    `instance` tells a table's names from its numbers. Empty cells are 0.
    """
    with located(path):
        data, options = read_bytes(path), TableOptions(sheet=sheet)
        if not data.startswith((ZIP, OLD_EXCEL)):
            if sheet is not None:
                raise InputError("--claim-sheet applies only to a workbook")
            text, is_json = decode(data), os.fspath(path).lower().endswith(".json")
            if is_json or text.lstrip().startswith(("{", "[")):
                if not isinstance(document := parse_json(text), list | dict):
                    raise InputError("expected a JSON list or object")
                return document
            data = text.encode()
        if isinstance(instance, ItemInstance):
            return _table(data, options, instance, instance.items)
        assert isinstance(instance, Partitions)
        cells = open_sheet(data, options, tall=True)
        headings = [_SYNONYMS.get(cell.lower(), cell.lower()) for cell in cells.rows[0]]
        if sorted(headings) == sorted(_COLUMNS):
            cells.keep_columns(map(headings.index, _COLUMNS))
            return _entries(cells, instance)
        if len(instance.partitions) > 1:
            raise InputError(
                "with several partitions, a table needs the four columns agent, partition, "
                "bundle and probability"
            )
        return _table(data, options, instance, instance.bundles[0])


def _table(data: bytes, options: TableOptions, instance: Instance, items: tuple[str, ...]) -> Table:
    shape = len(instance.agents), len(items)
    grid = with_zeros(parse_grid(data, options, shape, MAX_SOLUTION_DIGITS), quietly=True)
    return Table(
        list(grid.rows),
        grid.row_labels and list(map(_unguard(instance.agents), grid.row_labels)),
        grid.column_labels and list(map(_unguard(items), grid.column_labels)),
    )


def _entries(cells: Sheet, instance: Partitions) -> list[dict[str, str]]:
    """Rows of (agent, partition, bundle, probability), by name, below a header."""
    cells.keep_rows(1)
    named = cells.rows
    cells.keep_columns([3])
    chances = plain_numbers(cells, None, lambda i, j: "a probability", MAX_SOLUTION_DIGITS)
    bundles = {name for names in set(instance.bundles) for name in names}
    lookups = [_unguard(names) for names in (instance.agents, instance.partitions, bundles)]
    return [
        {key: lookup(cell) for key, lookup, cell in zip(_COLUMNS, lookups, row, strict=False)}
        | {"probability": chance or "0"}
        for row, (chance,) in zip(named, chances, strict=True)
    ]


def _unguard(names: Iterable[str]) -> Callable[[str], str]:
    """From a cell back to the name that our own CSV writes that way."""
    written = {clean(guarded(name)): name for name in names} | {name: name for name in names}
    return lambda cell: written.get(cell, cell)
