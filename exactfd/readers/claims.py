"""A claim from a file: JSON, or a table of probabilities in CSV, TSV or XLSX."""

import re
from collections.abc import Collection
from contextlib import suppress
from typing import Any

from exactfd.errors import InputError
from exactfd.files import access
from exactfd.files.access import Source
from exactfd.files.doubts import doubt_of
from exactfd.files.encoding import decode
from exactfd.files.jsonio import parse_json
from exactfd.model.instances import Instance, ItemInstance
from exactfd.model.limits import MAX_SOLUTION_DIGITS
from exactfd.model.partitions import Partitions, items_or_partitions
from exactfd.model.tables import Names, Table
from exactfd.model.text import quoted
from exactfd.readers.cells.delimited import read_delimited
from exactfd.readers.cells.numerals import decimal_mark, plain_numbers
from exactfd.readers.cells.sheet import Sheet, clean
from exactfd.readers.detect.draft import Draft
from exactfd.readers.detect.frame import frame
from exactfd.readers.detect.table import detect
from exactfd.readers.tables.apply import apply
from exactfd.readers.tables.body import Body, open_sheet
from exactfd.readers.tables.edits import Given
from exactfd.writers.csv import guarded

_COLUMNS = ("agent", "partition", "item", "probability")
_SYNONYMS = {"bundle": "item", "chance": "probability"}
_CHANCE = re.compile(r"[0-9]+(?:/[1-9][0-9]*)?")


def read_claim(
    path: Source, instance: Instance, *, sheet: str | int | None = None, encoding: str | None = None
) -> Any:
    """The claim in a file, as `exactfd.verify` takes it. A file is as for `exactfd.read`.

    `instance` tells a table's names from its numbers. Empty cells are 0. `encoding` is used if the
    file is not UTF-8.
    """
    with access.located(path):
        try:
            with access.collecting() as doubts:
                claim = _claim(path, instance, sheet, encoding)
        except InputError as error:  # the options that would answer a doubt do not reach a claim
            answers = (doubt := doubt_of(error)).answers
            sheets = {k: {"claim_sheet": e["sheet"]} for k, e in answers.items() if "sheet" in e}
            raise doubt._replace(answers=sheets).error() from None
        for doubt in doubts:
            own = {when: edit for when, edit in doubt.answers.items() if "encoding" in edit}
            access.warn(doubt._replace(answers=own))
    return claim


def _claim(path: Source, instance: Instance, sheet: str | int | None, encoding: str | None) -> Any:
    if not access.is_workbook(data := access.read_bytes(path)):
        if sheet is not None:
            raise InputError("--claim-sheet applies only to a workbook")
        text = _text(data, encoding)
        if access.suffix(path) == "json" or text.lstrip().startswith(("{", "[")):
            if not isinstance(document := parse_json(text), list | dict):
                raise InputError("expected a JSON list or object")
            return document
        if text.startswith("agent,") and (own := _own(text, instance)) is not None:
            return own
        data = text.encode()
    instance = items_or_partitions(instance)
    cells = open_sheet(data, Given(sheet=sheet), None, tall=not isinstance(instance, ItemInstance))
    if isinstance(instance, ItemInstance):
        return _table(cells, instance, instance.items)
    frame(draft := Draft(cells, Given()), ragged=False)
    headings = [_SYNONYMS.get(cell.lower(), cell.lower()) for cell in draft.top]
    if sorted(headings) == sorted(_COLUMNS):
        draft.take_header(True)
        Body(cells, draft.plan(), draft.given).check_fit()
        return _entries(draft.part(columns=map(headings.index, _COLUMNS)), instance)
    if len(instance.partitions) > 1:
        raise InputError(
            "with several partitions, a table needs the four columns agent, partition, "
            "bundle and probability"
        )
    return _table(cells, instance, instance.bundles[0])


def _text(data: bytes, encoding: str | None) -> str:
    """Programs write UTF-8, whatever the encoding of the spreadsheet that they were given."""
    with suppress(UnicodeError):
        if "\0" not in data.decode():
            encoding = None
    return decode(data, encoding)


def _own(text: str, instance: Instance) -> Table | list[dict[str, str]] | None:
    """Our own CSV, if only its chances have changed. Each name means itself, be it "total"."""
    top, *rows = read_delimited(text, ",", tall=True, verbatim=True).rows
    instance = items_or_partitions(instance)
    start = 1 if isinstance(instance, ItemInstance) else 3
    chances = [row[start:] for row in rows]
    if {*map(len, rows)} != {len(top)} or not all(map(_CHANCE.fullmatch, set().union(*chances))):
        return None
    if isinstance(instance, ItemInstance):
        names = [*map(guarded, instance.items)], [*map(guarded, instance.agents)]
        is_own = names == ([*top[1:]], [row[0] for row in rows])
        return Table([*chances], None, None) if is_own else None
    if top == ("agent", "partition", "bundle", "probability"):
        agents, partitions, bundles = map(_by_cell, _known(instance))
        with suppress(KeyError):
            named = [(agents[a], partitions[p], bundles[b], chance) for a, p, b, chance in rows]
            return [dict(zip(_COLUMNS, row, strict=True)) for row in named]
    return None


def _known(instance: Partitions) -> tuple[Collection[str], ...]:
    return instance.agents, instance.partitions, set().union(*set(instance.bundles))


def _by_cell(names: Collection[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for name in names:
        if found.setdefault(cell := guarded(name), name) != name:
            raise InputError(f"two names are written as {quoted(cell)}; give the claim as JSON")
    return found


def _table(sheet: Sheet, instance: Instance, items: Names) -> Table:
    given = Given(chances=(len(instance.agents), len(items)))
    body = Body(sheet, detect(sheet, given), given)
    body.check_fit()
    access.stop_if_in_doubt()
    grid = apply(body, []).dense("0")
    agents = grid.agents and _unguarded(grid.agents, instance.agents)
    return Table(list(grid.rows), agents, grid.items and _unguarded(grid.items, items))


def _entries(cells: Sheet, instance: Partitions) -> list[dict[str, str]]:
    """Rows of (agent, partition, bundle, probability), by name."""
    columns = [_unguarded(cells.column(j), names) for j, names in enumerate(_known(instance))]
    cells = cells.part(columns=[3])
    mark = decimal_mark(cells)
    chances = plain_numbers(cells, mark, lambda i, j: "a probability", MAX_SOLUTION_DIGITS)
    columns.append([chance or "0" for (chance,) in chances])
    return [dict(zip(_COLUMNS, row, strict=True)) for row in zip(*columns, strict=True)]


def _unguarded(cells: list[str], names: Collection[str]) -> list[str]:
    """From cells back to names, whether they are typed as they are or as our own CSV has them."""
    written = {clean(guarded(name)): name for name in names}
    if len(written) < len(names) or not written.keys() >= set(cells):
        written |= {name: name for name in names}
    return [written.get(cell, cell) for cell in cells]
