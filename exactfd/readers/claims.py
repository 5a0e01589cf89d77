"""A claim from a file: JSON, or a table of probabilities in CSV, TSV or XLSX."""

import os
from collections.abc import Collection
from contextlib import suppress
from typing import Any

from exactfd.errors import InputError
from exactfd.files.access import Path, decode, located, read_bytes
from exactfd.files.jsonio import parse_json
from exactfd.model.instances import Instance, ItemInstance
from exactfd.model.limits import MAX_SOLUTION_DIGITS
from exactfd.model.partitions import Partitions
from exactfd.model.tables import Names, Table
from exactfd.readers.own_csv import read_own_csv
from exactfd.readers.tables.grid import OLD_EXCEL, ZIP, open_sheet, parse_grid, with_zeros
from exactfd.readers.tables.numerals import plain_numbers
from exactfd.readers.tables.sheet import Sheet, TableOptions, clean
from exactfd.writers.csv import guarded

_COLUMNS = ("agent", "partition", "item", "probability")
_SYNONYMS = {"bundle": "item", "chance": "probability"}


def read_claim(
    path: Path, instance: Instance, *, sheet: str | int | None = None, encoding: str | None = None
) -> Any:
    """The claim in a file, as `exactfd.verify` takes it; "-" is standard input.

    `instance` tells a table's names from its numbers. Empty cells are 0. `encoding` is used if the
    file is not UTF-8.
    """
    with located(path):
        data, options = read_bytes(path), TableOptions(sheet=sheet)
        if not data.startswith((ZIP, OLD_EXCEL)):
            if sheet is not None:
                raise InputError("--claim-sheet applies only to a workbook")
            text, is_json = _text(data, encoding), os.fspath(path).lower().endswith(".json")
            if is_json or text.lstrip().startswith(("{", "[")):
                if not isinstance(document := parse_json(text), list | dict):
                    raise InputError("expected a JSON list or object")
                return document
            if (own := read_own_csv(text, instance)) is not None:
                return own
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


def _text(data: bytes, encoding: str | None) -> str:
    """Programs write UTF-8, whatever the encoding of the spreadsheet that they were given."""
    with suppress(UnicodeError):
        if "\0" not in data.decode():
            encoding = None
    return decode(data, encoding)


def _table(data: bytes, options: TableOptions, instance: Instance, items: Names) -> Table:
    shape = len(instance.agents), len(items)
    grid = with_zeros(parse_grid(data, options, shape, MAX_SOLUTION_DIGITS), quietly=True)
    return Table(
        list(grid.rows),
        grid.row_labels and _unguarded(grid.row_labels, instance.agents),
        grid.column_labels and _unguarded(grid.column_labels, items),
    )


def _entries(cells: Sheet, instance: Partitions) -> list[dict[str, str]]:
    """Rows of (agent, partition, bundle, probability), by name, below a header."""
    cells.keep_rows(1)
    bundles = {name for names in set(instance.bundles) for name in names}
    known = instance.agents, instance.partitions, bundles
    columns = [_unguarded(cells.column(j), names) for j, names in enumerate(known)]
    cells.keep_columns([3])
    chances = plain_numbers(cells, None, lambda i, j: "a probability", MAX_SOLUTION_DIGITS)
    columns.append([chance or "0" for (chance,) in chances])
    return [dict(zip(_COLUMNS, row, strict=True)) for row in zip(*columns, strict=True)]


def _unguarded(cells: list[str], names: Collection[str]) -> list[str]:
    """From cells back to names, whether they are typed as they are or as our own CSV has them."""
    written = {clean(guarded(name)): name for name in names}
    if len(written) < len(names) or not written.keys() >= set(cells):
        written |= {name: name for name in names}
    return [written.get(cell, cell) for cell in cells]
