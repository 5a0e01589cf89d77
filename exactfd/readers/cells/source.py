"""What every format's reader gives: its worksheets, not yet read."""

import io
import math
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from exactfd.errors import InputError
from exactfd.files.access import warn
from exactfd.model import limits
from exactfd.readers.cells.sheet import Number, Row, clean, column_letters, extent

MIB = 2**20
MOST_ROWS, MOST_COLUMNS = 2**20, 2**14  # the formats' own limits
DAY_ZERO = datetime(1899, 12, 30)
_ESCAPE = re.compile(r"_x(00[01][0-9A-F])_")
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|;.*')


class Source(NamedTuple):
    title: str
    visible: bool
    rows: Callable[[], Iterator[tuple[int, Row]]]
    """Those that are not empty, each with its number from 1."""
    review: Callable[[], tuple[Iterable[int], Iterable[int]]]
    """Called once all rows are read. It gives the hidden rows and columns, from 1."""


class Worksheet:
    """What a sheet says beside its cells, in any format."""

    def __init__(self) -> None:
        self.hidden: tuple[set[int], set[int]] = set(), set()
        self.merged: list[tuple[int, int, int, int]] = []
        """The ranges of rows and of columns, from 0."""
        self._results: set[bool] = set()
        self._fault = ""

    def fault(self, line: int, position: int, cause: str) -> None:
        """It is raised only if this sheet is the one that is read."""
        self._fault = self._fault or f"cell {column_letters(position)}{line}: {cause}"

    def formula(self, line: int, position: int, result: Any) -> None:
        self._results.add(result in (0, "0"))
        if result is None:
            self.fault(line, position, "the formula has no stored result")

    def review(self) -> tuple[set[int], set[int]]:
        if self._fault:
            advice = "Open the workbook in a spreadsheet program and save it again"
            raise InputError(f"{self._fault}. {advice}")
        if self._results == {True}:
            warn("every formula's stored result is 0. If that is wrong, recalculate and save again")
        return self.hidden

    def shown(self, rows: Iterable[tuple[int, list[str]]]) -> Iterator[tuple[int, Row]]:
        """What lies under a merged cell is empty, unless it repeats that cell."""
        waiting, covered = sorted(self.merged, reverse=True), 0
        covers: list[tuple[int, slice, list[str]]] = []
        for line, row in rows:
            while waiting and waiting[-1][0] < line:
                top, bottom, left, right = waiting.pop()
                covers.append((bottom, slice(left, right), row[left : left + (top + 1 == line)]))
            covers, cells = [cover for cover in covers if cover[0] >= line], row.copy()
            for _, columns, first in covers:
                kept = [cell if cell in first else "" for cell in row[columns]]
                limits.check_limit(covered := covered + (len(kept) or 1), limits.MAX_CELLS, "cells")
                cells[columns] = kept
            if length := extent(whole := tuple(cells)):
                yield line, whole[:length]


class Moment(str):
    """A stored date or time. Its text serves as a name, and `shown` is what a timetable reads."""

    shown: str

    def __new__(cls, text: str, shown: str) -> "Moment":
        moment = super().__new__(cls, text)
        moment.shown = shown
        return moment


def cell_text(value: Any) -> str:
    """A stored number is a double, and means its shortest decimal: the one that was typed."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int) or (isinstance(value, float) and math.isfinite(value)):
        return Number(repr(value).removesuffix(".0"))
    return "" if value is None else clean(_ESCAPE.sub(lambda m: chr(int(m[1], 16)), str(value)))


def time_text(days: float, form: str, from_1904: bool = False) -> str:
    """A date, a time or a duration, from its number and its format in Excel's notation.

    In `shown`, an early hour has no leading zero if the sheet shows neither that nor AM, and so
    is the afternoon's.
    """
    form = _LITERAL.sub("", form.lower())
    try:
        moment = DAY_ZERO + timedelta(1462 * from_1904, milliseconds=round(days * 86_400_000))
    except (OverflowError, ValueError):
        return "#VALUE!"
    has_time, is_duration = "h" in form or "s" in form, "[" in form
    day = moment.date().isoformat() * (not has_time or bool(re.search("[dy]|mmm", form)))
    if "ddd" in form and not re.search(r"y|mmm|\bdd?\b", form):
        day = moment.ctime()[:3]
    minutes, seconds = divmod(round(abs(days) * 86_400), 60)
    hours = minutes // 60 if is_duration else minutes // 60 % 24
    is_bare = hours in range(1, 7) and form.count("h") == 1 and not re.search("am?/p", form)
    clock = f"{'-' * (days < 0)}{hours:0{2 - is_bare}}:{minutes % 60:02}:{seconds:02}"
    if is_duration or 0 <= days < 1 or (not day and days < 2):
        return Moment(clock.zfill(8), clock)
    shown = f"{day} {clock.zfill(8) if '-' in day else clock}".strip() if has_time else day
    return Moment(str(moment).removesuffix(" 00:00:00"), shown)


def open_archive(data: bytes) -> zipfile.ZipFile:
    """If it is of a sane size. zipfile never yields more than the size that a part declares."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    size = sum(part.file_size for part in archive.infolist())
    if size > min(limits.MAX_FILE_BYTES, max(16 * MIB, limits.MAX_COMPRESSION * len(data))):
        raise InputError(
            f"the workbook unpacks to {size // MIB:,} MiB, past the limit of "
            f"{limits.MAX_FILE_BYTES // MIB} MiB and {limits.MAX_COMPRESSION} times its size"
        )
    return archive


def refuse_entities(*declaration: Any) -> None:
    raise InputError("the workbook defines XML entities, which no spreadsheet writes")
