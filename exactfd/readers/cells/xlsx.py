"""XLSX workbooks, through openpyxl, once the archive is known to be of a sane size."""

import io
import re
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any

from exactfd.errors import InputError
from exactfd.files.access import warn
from exactfd.model import limits
from exactfd.model.memo import Memo
from exactfd.model.text import quoted
from exactfd.readers.cells.sheet import Row, extent
from exactfd.readers.cells.source import (
    MIB,
    MOST_COLUMNS,
    MOST_ROWS,
    Source,
    cell_text,
    no_result,
    refuse_entities,
)

_STREAMED = re.compile(r"worksheets/[^/]*$|sharedstrings", re.IGNORECASE)
_UNREAD = re.compile(r"/(media|embeddings|pivotCache|externalLinks|model)/|calcChain|\.bin$")
_FORMULA = re.compile(rb"[<:]f[ >/]")
_HIDDEN = re.compile(rb'[<:](?:row|col) [^<>]{0,400}?hidden="(?:1|true)"[^<>]{0,400}>')
_PLACE = re.compile(rb' (r|min|max)="([0-9]{1,7})"')
_OVERLAP = 1024
"""Bytes by which chunks overlap, so that no tag falls between two."""


class _Part:
    """What a pass over one part's XML finds. It applies the limits, in constant memory."""

    def __init__(self, archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> None:
        """openpyxl holds a row or a string at a time, and any other part whole."""
        self.has_formulas = False
        self.hidden: tuple[set[int], set[int]] = set(), set()
        streamed = _STREAMED.search(part.filename)
        held, tail = 0, b""
        with archive.open(part) as file:
            while fresh := file.read(MIB // 4):
                chunk = tail + fresh
                if b"<!ENTITY" in chunk.replace(b"\0", b""):
                    refuse_entities()
                held = (
                    0 if streamed and (b"row>" in chunk or b"si>" in chunk) else held + len(fresh)
                )
                if held > limits.MAX_WORKBOOK_PIECE:
                    piece = "a row or a cell of" if streamed else "the part"
                    what = f"{piece} {quoted(part.filename)}"
                    raise InputError(
                        f"{what} is past the limit of {limits.MAX_WORKBOOK_PIECE // MIB} MiB"
                    )
                if streamed:
                    self._scan(chunk)
                tail = chunk[-_OVERLAP:]

    def _scan(self, chunk: bytes) -> None:
        self.has_formulas = self.has_formulas or bool(_FORMULA.search(chunk))
        for tag in set(_HIDDEN.findall(chunk)) if b'hidden="' in chunk else ():
            place = {key: int(number) for key, number in _PLACE.findall(tag)}
            self.hidden[0].add(place.get(b"r", 0))
            self.hidden[1].update(
                range(place.get(b"min", 1), min(place.get(b"max", 0), MOST_COLUMNS) + 1)
            )


def sources(archive: zipfile.ZipFile, data: bytes) -> list[Source]:
    read = [part for part in archive.infolist() if not _UNREAD.search(part.filename)]
    parts = {part.filename: _Part(archive, part) for part in read}
    return [
        Source(
            sheet.title,
            sheet.sheet_state == "visible",
            partial(_rows, sheet),
            partial(_review, sheet, parts[sheet._worksheet_path], data),
        )
        for sheet in _open(data, values=True).worksheets
    ]


def _open(data: bytes, values: bool) -> Any:
    from openpyxl import load_workbook

    return load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)


def _rows(sheet: Any) -> Iterator[tuple[int, Row]]:
    sheet.reset_dimensions()  # the stated ones are often wrong
    texts: dict[type, Memo[Any, str]] = Memo(lambda kind: Memo(cell_text))  # by type, as True == 1
    cells = 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells += max(0, len(values) - 2)
        limits.check_limit(cells, limits.MAX_CELLS, "cells")
        limits.check_limit(line, MOST_ROWS, "rows")
        if values.count(None) < len(values):
            row = tuple([texts[type(value)][value] for value in values])
            if length := extent(row):
                yield line, row[:length]


def _review(sheet: Any, part: _Part, data: bytes) -> tuple[set[int], set[int]]:
    if part.has_formulas and _formula_results(sheet, data) == {0}:
        warn("every formula's stored result is 0. If that is wrong, recalculate and save again")
    return part.hidden


def _formula_results(sheet: Any, data: bytes) -> set[Any]:
    """A few results of the formulas, all of which must have one."""
    formulas = _open(data, values=False)[sheet.title]
    formulas.reset_dimensions()
    results: set[Any] = set()
    for line, rows in enumerate(zip(formulas.iter_rows(), sheet.iter_rows(), strict=True), 1):
        for j, (formula, cell) in enumerate(zip(*rows, strict=True)):
            if formula.data_type != "f":
                continue
            if cell.value is None and cell.data_type != "str":
                raise no_result(line, j)
            if len(results) < 2:
                results.add(cell.value)
    return results
