"""XLSX workbooks, through openpyxl, once the archive is known to be of a sane size."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from exactfd.errors import InputError
from exactfd.files.access import warn
from exactfd.model import limits
from exactfd.model.float_mode import round_to_nearest
from exactfd.model.memo import Memo
from exactfd.model.text import quoted
from exactfd.readers.tables.numerals import is_number
from exactfd.readers.tables.sheet import TALL, Row, Sheet, check_tall, clean, column_letters, extent

_MIB = 2**20
_MOST_ROWS = 2**20  # the format's own limit
_STREAMED = re.compile(r"worksheets/[^/]*$|sharedstrings", re.IGNORECASE)
_UNREAD = re.compile(r"/(media|embeddings|pivotCache|externalLinks|model)/|calcChain|\.bin$")
_FORMULA = re.compile(rb"[<:]f[ >/]")
_ESCAPE = re.compile(r"_x(00[01][0-9A-F])_")


def read_workbook(data: bytes, wanted: str | int | None, tall: bool) -> Sheet:
    """The sheet that `wanted` names or numbers, or else the only one that holds a table."""
    round_to_nearest()
    try:
        has_formulas = _inspect(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not need
            book = _open(data, values=True)
            source = _choose(book, wanted)
            filled = _filled_rows(source)
            rows = dict(islice(filled, TALL))
            if len(rows) == TALL and not tall:
                check_tall(list(rows.values()))
            rows.update(filled)
            results = _formula_results(source, data) if has_formulas else set()
    except (InputError, MemoryError, TimeoutError):
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged file makes Python raise
        raise InputError(f"this is not a readable XLSX workbook ({error})") from None
    if results == {0}:
        warn("every formula's stored result is 0. If that is wrong, recalculate and save again")
    width = max(map(len, rows.values()), default=0)
    limits.check_limit((width - 2) * len(rows), limits.MAX_CELLS, "cells")
    sheet = Sheet([row + ("",) * (width - len(row)) for row in rows.values()], list(rows), None)
    if len(book.worksheets) > 1:
        sheet.notes.append(f"The sheet is {quoted(source.title)}, one of {len(book.worksheets)}.")
    return sheet


def _inspect(data: bytes) -> bool:
    """Apply the limits in constant memory, and say whether there may be formulas."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = [part for part in archive.infolist() if not _UNREAD.search(part.filename)]
        if "mimetype" in archive.namelist():
            raise InputError("OpenDocument files cannot be read; save the sheet as XLSX or CSV")
        # zipfile never yields more than the size that a part declares.
        size = sum(part.file_size for part in archive.infolist())
        most = min(limits.MAX_FILE_BYTES, max(16 * _MIB, limits.MAX_COMPRESSION * len(data)))
        if size > most:
            raise InputError(
                f"the workbook unpacks to {size // _MIB:,} MiB, past the limit of "
                f"{limits.MAX_FILE_BYTES // _MIB} MiB and {limits.MAX_COMPRESSION} times its size"
            )
        formulas = [_inspect_part(archive, part) for part in parts]
        return any(formulas)


def _inspect_part(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> bool:
    """openpyxl holds a row or a string at a time, and any other part whole."""
    streamed = _STREAMED.search(part.filename)
    held, has_formulas, tail = 0, False, b""
    with archive.open(part) as file:
        while chunk := file.read(_MIB // 4):
            chunk = tail + chunk
            if b"<!ENTITY" in chunk.replace(b"\0", b""):
                raise InputError("the workbook defines XML entities, which no spreadsheet writes")
            held = 0 if streamed and (b"row>" in chunk or b"si>" in chunk) else held + len(chunk)
            if held > limits.MAX_WORKBOOK_PIECE:
                what = f"{'a row or a cell of' if streamed else 'the part'} {quoted(part.filename)}"
                raise InputError(
                    f"{what} is past the limit of {limits.MAX_WORKBOOK_PIECE // _MIB} MiB"
                )
            has_formulas = has_formulas or bool(streamed and _FORMULA.search(chunk))
            tail = chunk[-16:]
    return has_formulas


def _open(data: bytes, values: bool) -> Any:
    from openpyxl import load_workbook

    return load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)


def _choose(book: Any, wanted: str | int | None) -> Any:
    sheets = book.worksheets
    if wanted is None:
        visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
        choices = [sheet for sheet in visible if len(visible) > 1 and _holds_numbers(sheet)]
        if len(choices) <= 1:
            return (choices or visible)[0]
        titles = ", ".join(quoted(sheet.title) for sheet in choices[:10])
        raise InputError(f"several sheets hold a table: {titles}. Choose one with --sheet")
    by_name = {str(number): sheet for number, sheet in enumerate(sheets, 1)}
    by_name |= {sheet.title.casefold(): sheet for sheet in sheets if isinstance(wanted, str)}
    if str(wanted).casefold() not in by_name:
        titles = ", ".join(quoted(sheet.title) for sheet in sheets[:10])
        raise InputError(f"there is no sheet {quoted(str(wanted))}; the workbook has {titles}")
    return by_name[str(wanted).casefold()]


def _holds_numbers(source: Any) -> bool:
    rows = (row for _, row in islice(_filled_rows(source), 50))
    return any(any(map(is_number, row)) and sum(map(bool, row)) > 1 for row in rows)


def _filled_rows(source: Any) -> Iterator[tuple[int, Row]]:
    source.reset_dimensions()  # the stated ones are often wrong
    texts: dict[type, Memo[Any, str]] = Memo(lambda kind: Memo(_text))  # by type, as True == 1
    cells = 0
    for line, values in enumerate(source.iter_rows(values_only=True), 1):
        cells += max(0, len(values) - 2)
        limits.check_limit(cells, limits.MAX_CELLS, "cells")
        limits.check_limit(line, _MOST_ROWS, "rows")
        if values.count(None) < len(values):
            row = tuple([texts[type(value)][value] for value in values])
            if length := extent(row):
                yield line, row[:length]


def _text(value: Any) -> str:
    """A stored number is a double, and means its shortest decimal: the one that was typed."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, bool):
        return str(value).upper()
    return "" if value is None else clean(_ESCAPE.sub(lambda m: chr(int(m[1], 16)), str(value)))


def _formula_results(source: Any, data: bytes) -> set[Any]:
    """A few results of the formulas. One without a stored result must not pass for empty."""
    formulas = _open(data, values=False)[source.title]
    formulas.reset_dimensions()
    results: set[Any] = set()
    for line, rows in enumerate(zip(formulas.iter_rows(), source.iter_rows(), strict=True), 1):
        for j, (formula, cell) in enumerate(zip(*rows, strict=True)):
            if formula.data_type != "f":
                continue
            if cell.value is None and cell.data_type != "str":
                raise InputError(
                    f"cell {column_letters(j)}{line}: the formula has no stored result. Open the "
                    "workbook in a spreadsheet program and save it again"
                )
            if len(results) < 2:
                results.add(cell.value)
    return results
