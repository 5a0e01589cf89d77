"""Excel's format from before 2007, through xlrd, which tells an error from an empty cell."""

import io
import struct
from collections.abc import Iterator
from functools import partial
from typing import Any

from exactfd.errors import InputError
from exactfd.model import limits
from exactfd.readers.cells.sheet import Row
from exactfd.readers.cells.source import Source, Worksheet, cell_text, time_text

_FORMULA, _BEGIN, _END, _CALCULATED = 0x06, 0x809, 0x0A, 0x1C1  # kinds of records


def sources(data: bytes) -> list[Source]:
    import xlrd

    if "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError("this workbook is protected by a password; save it without one")
    stream = _stream(data)
    book = xlrd.open_workbook(
        file_contents=stream, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
    )
    is_calculated = any(kind == _CALCULATED for kind, _ in _records(stream, 0))
    found = []
    for sheet, start in zip(book.sheets(), book._sh_abs_posn, strict=True):
        facts = Worksheet()
        facts.merged = sheet.merged_cells
        for hidden, infos in zip(facts.hidden, (sheet.rowinfo_map, sheet.colinfo_map), strict=True):
            hidden.update(k + 1 for k, info in infos.items() if info.hidden)
        places = [struct.unpack_from("<HH", r) for k, r in _records(stream, start) if k == _FORMULA]
        # Libraries that calculate nothing store an empty text as every result.
        has_results = is_calculated or any(sheet.cell_value(*place) != "" for place in places)
        for i, j in places:
            facts.formula(i + 1, j, sheet.cell_value(i, j) if has_results else None)
        rows = partial(_rows, sheet, facts)
        found.append(Source(sheet.name, not sheet.visibility, rows, facts.review))
    return found


def _stream(data: bytes) -> bytes:
    """The workbook in its container, where xlrd would follow some links for ever."""
    from xlrd.compdoc import CompDoc, CompDocError

    class Container(CompDoc):  # type: ignore[misc]
        def _get_stream(self, *args: Any, **options: Any) -> Any:
            table, sector, seen = args[2], args[4], set()
            while 0 <= sector < len(table) and sector not in seen:
                seen.add(sector)
                sector = table[sector]
            if sector in seen:
                raise CompDocError
            stream = super()._get_stream(*args, **options)
            entries = stream if options.get("name") == "directory" else b""
            links = [
                k for entry in struct.iter_unpack("<68x3i48x", entries) for k in entry if k > 0
            ]
            if len(links) > len(set(links)):
                raise CompDocError
            return stream

    try:
        container = Container(data, logfile=io.StringIO())
        for memory, start, _ in map(container.locate_named_stream, ("Workbook", "Book")):
            if memory:
                return bytes(memory[start:])
    except (CompDocError, AssertionError, RecursionError):
        raise ValueError("its sectors are cut short, or their links have a loop") from None
    raise ValueError("it is another kind of Office file")


def _records(stream: bytes, start: int) -> Iterator[tuple[int, bytes]]:
    """Those of one part, with the charts inside it."""
    depth = 0
    while start + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, start)
        yield kind, stream[start + 4 : (start := start + 4 + length)]
        if not (depth := depth + (kind == _BEGIN) - (kind == _END)):
            return


def _rows(sheet: Any, facts: Worksheet) -> Iterator[tuple[int, Row]]:
    import xlrd

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE:
            form = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
            return time_text(cell.value, form or "y hh", book.datemode == 1)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(cell.value, "#ERROR!"))
        return cell_text(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    book = sheet.book
    limits.check_limit(sheet.nrows * (sheet.ncols - 2), limits.MAX_CELLS, "cells")
    return facts.shown(enumerate((list(map(text, row)) for row in sheet.get_rows()), 1))
