"""XLSX workbooks, through openpyxl, once the archive is known to be of a sane size."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import iterparse

from exactfd.errors import InputError
from exactfd.model import limits
from exactfd.model.memo import Memo
from exactfd.model.text import quoted
from exactfd.readers.cells.source import (
    MIB,
    MOST_COLUMNS,
    MOST_ROWS,
    Source,
    Worksheet,
    cell_text,
    refuse_entities,
    time_text,
)

_STREAMED = re.compile(r"worksheets/[^/]*$|sharedstrings", re.IGNORECASE)
_UNREAD = re.compile(r"/(media|embeddings|pivotCache|externalLinks|model)/|calcChain|\.bin$")
_MERGED = re.compile(rb"""mergeCell\s[^<>]{0,400}?ref\s*=\s*["']([$\w]+:[$\w]+)["']""")
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")
_MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_ROW, _COLUMN, _FORMULA, _VALUE = (_MAIN + tag for tag in ("row", "col", "f", "v"))
_OVERLAP = 1024
"""Bytes by which chunks overlap, so that no tag falls between two."""


def _merged_ranges(archive: zipfile.ZipFile, name: str) -> set[bytes]:
    """This pass applies the limits too: openpyxl holds a row, a string or any other part whole."""
    streamed, ranges, held, tail = _STREAMED.search(name), set(), 0, b""
    with archive.open(name) as file:
        while fresh := file.read(MIB // 4):
            chunk = tail + fresh.replace(b"\0", b"")
            if b"<!ENTITY" in chunk:
                refuse_entities()
            held = 0 if streamed and (b"row>" in chunk or b"si>" in chunk) else held + len(fresh)
            if held > (most := limits.MAX_WORKBOOK_PIECE):
                piece = "a row or a cell of" if streamed else "the part"
                raise InputError(f"{piece} {quoted(name)} is past the limit of {most // MIB} MiB")
            ranges.update(_MERGED.findall(chunk))
            tail = chunk[-_OVERLAP:]
    return ranges


def sources(archive: zipfile.ZipFile, data: bytes) -> list[Source]:
    from openpyxl import load_workbook

    names = [name for name in archive.namelist() if not _UNREAD.search(name)]
    ranges = {name: _merged_ranges(archive, name) for name in names}
    file = io.BytesIO(data)
    if any(_STRICT.search(archive.read(name)) for name in names if name.endswith(".rels")):
        usual = rb"http://schemas.openxmlformats.org/\1/2006/"  # only the namespaces differ
        with zipfile.ZipFile(file := io.BytesIO(), "w") as copy:
            for name in ranges:
                copy.writestr(name, _STRICT.sub(usual, archive.read(name)))
    book = load_workbook(file, read_only=True, data_only=True, keep_links=False)
    return [_source(sheet, ranges[sheet._worksheet_path]) for sheet in book.worksheets]


def _source(sheet: Any, ranges: set[bytes]) -> Source:
    from openpyxl.utils import range_boundaries

    facts, visible = Worksheet(), sheet.sheet_state == "visible"
    for left, top, right, bottom in map(range_boundaries, map(bytes.decode, ranges)):
        rows = (top or 1) - 1, bottom or MOST_ROWS  # a range may be whole columns, or whole rows
        facts.merged.append((*rows, (left or 1) - 1, right or MOST_COLUMNS))
    return Source(sheet.title, visible, lambda: facts.shown(_rows(sheet, facts)), facts.review)


def _rows(sheet: Any, facts: Worksheet) -> Iterator[tuple[int, list[str]]]:
    """openpyxl's own loop drops what is out of order, and shows a formula or its result."""
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.utils.datetime import MAC_EPOCH, to_excel
    from openpyxl.worksheet._reader import WorkSheetParser

    book, parser = sheet.parent, WorkSheetParser(None, sheet._shared_strings, data_only=True)
    forms = {k: ReadOnlyCell(sheet, 1, 1, 0, "n", k).number_format for k in book._date_formats}

    def text(kind: str, style: int, value: Any, *_: type) -> str:
        if kind == "d" and value is not None:
            return time_text(to_excel(value), forms.get(style, "y hh"))
        if kind == "n" and value is not None and style in forms:
            return time_text(value, forms[style], book.epoch == MAC_EPOCH)
        return cell_text(value or "#ERROR!" if kind == "e" else value)

    texts, last, total = Memo[Any, str](lambda key: text(*key)), 0, 0
    for _, element in iterparse(sheet._get_source()):
        if element.tag == _COLUMN and element.get("hidden") in ("1", "true"):
            left, right = (int(element.get(key, 0)) for key in ("min", "max"))
            facts.hidden[1].update(range(MOST_COLUMNS + 1)[left : right + 1])
        if element.tag != _ROW:
            continue
        line, cells = parser.parse_row(element)
        limits.check_limit(line, MOST_ROWS, "rows")
        row = [""] * max((cell["column"] for cell in cells), default=0)
        limits.check_limit(total := total + max(0, len(row) - 2), limits.MAX_CELLS, "cells")
        for cell, xml in zip(cells, element, strict=True):
            j, value = cell["column"] - 1, cell["value"]
            if xml.find(_FORMULA) is not None:
                is_text = xml.get("t") == "str" and xml.find(_VALUE) is not None
                facts.formula(line, j, value or "" if is_text else value)
            if found := texts[cell["data_type"], cell["style_id"], value, type(value)]:
                if row[j] or line <= last or cell["row"] != line:
                    facts.fault(cell["row"], j, "it is stored twice, or its row is out of order")
                row[j] = found
        if any(row):
            facts.hidden[0].update([line] * (element.get("hidden") in ("1", "true")))
            yield (last := line), row
        element.clear()
