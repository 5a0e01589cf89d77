"""Excel's format from before 2007, through xlrd, which tells an error from an empty cell."""

import io
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from exactfd.errors import InputError
from exactfd.model import limits
from exactfd.readers.cells.sheet import Row, extent
from exactfd.readers.cells.source import Source, cell_text


def sources(data: bytes) -> list[Source]:
    import xlrd

    if "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError("this workbook is protected by a password; save it without one")
    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
    )
    return [
        Source(sheet.name, not sheet.visibility, partial(_rows, sheet), partial(_hidden, sheet))
        for sheet in book.sheets()
    ]


def _rows(sheet: Any) -> Iterator[tuple[int, Row]]:
    import xlrd

    limits.check_limit(sheet.nrows * (sheet.ncols - 2), limits.MAX_CELLS, "cells")
    readers: dict[int, Callable[[Any], Any]] = {
        xlrd.XL_CELL_DATE: lambda value: xlrd.xldate_as_datetime(value, sheet.book.datemode),
        xlrd.XL_CELL_BOOLEAN: bool,
        xlrd.XL_CELL_ERROR: lambda code: xlrd.error_text_from_code.get(code, "#ERROR!"),
    }
    for i in range(sheet.nrows):
        cells = zip(sheet.row_types(i), sheet.row_values(i), strict=True)
        row = tuple([cell_text(readers[k](v) if k in readers else v) for k, v in cells])
        if length := extent(row):
            yield i + 1, row[:length]


def _hidden(sheet: Any) -> tuple[list[int], list[int]]:
    maps = sheet.rowinfo_map, sheet.colinfo_map
    rows, columns = ([k + 1 for k, info in infos.items() if info.hidden] for infos in maps)
    return rows, columns
