"""A first look at each column: what its heading says, and what its cells are."""

import re
from collections import Counter
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from exactfd.errors import InputError
from exactfd.model.memo import Memo
from exactfd.model.text import listing, quoted
from exactfd.readers.cells.numerals import is_date, is_number, is_word
from exactfd.readers.cells.sheet import Sheet, TableOptions, column_letters
from exactfd.readers.tables.cells import headers
from exactfd.readers.tables.cells.labels import name_key
from exactfd.readers.words import headings, scales, vocabulary
from exactfd.readers.words.headings import Role

_EMAIL = re.compile(r"[^@\s]+@[^@\s]+\.\w+")
_TIME = re.compile(r"(?=.*\d[-./年]\s?\d|.*\d{4}).{6,24}\d:\d\d.{0,24}")
_MISTYPED = re.compile(r"=.*|[0-9_]+")
_PROSE = 2
"""Text stays text if it has this many cells for each number."""
_MOST_KINDS = 200
"""Cells of a column that show its kind."""


class Kind(Enum):
    EMPTY = auto()
    NUMBERS = auto()
    WORDS = auto()
    """Of a scale."""
    MIXED = auto()
    TEXT = auto()
    EMAILS = auto()
    TIMES = auto()
    DATES = auto()


class Column(NamedTuple):
    j: int
    heading: str
    role: Role
    kind: Kind
    cells: set[str]
    """The filled ones; of numbers, only a sample."""


def profile(sheet: Sheet, header: bool, options: TableOptions) -> list[Column]:
    kinds = Memo[str, Kind](lambda cell: _cell_kind(cell, options.scale or {}))
    top = sheet.rows[0] if header else ("",) * len(sheet.rows[0])
    columns = []
    for j, (heading, sample) in enumerate(
        zip(top, zip(*sheet.sample(header), strict=True), strict=True)
    ):
        role, kind, cells = headings.role(heading), Kind.NUMBERS, set(sample) - {""}
        if role is not Role.NONE or set(map(kinds.__getitem__, cells)) != {kind}:
            filled = list(filter(None, sheet.column(j, header)))
            some, cells = filled[:: 1 + len(filled) // _MOST_KINDS], set(filled)
            kind = _kind(Counter(map(kinds.__getitem__, some)), options.scale is not None)
            if role is Role.AGENT and kind is Kind.NUMBERS and any(map(scales.labelled, some)):
                kind = Kind.TEXT  # "Ann (2)" is no score
        columns.append(Column(j, heading, role, kind, cells))
    return columns


def _cell_kind(cell: str, scale: dict[str, str]) -> Kind:
    if is_number(cell) or scales.is_ban(cell):
        return Kind.NUMBERS
    if scales.key(cell) in scale or scales.is_known(cell):
        return Kind.WORDS
    if not is_word(cell) or scales.is_no_answer(cell):
        return Kind.EMPTY
    if _EMAIL.fullmatch(cell):
        return Kind.EMAILS
    if _TIME.fullmatch(cell):
        return Kind.TIMES
    if is_date(cell):
        return Kind.DATES
    return Kind.NUMBERS if scales.labelled(cell) or _MISTYPED.fullmatch(cell) else Kind.TEXT


def _kind(found: Counter[Kind], has_scale: bool) -> Kind:
    del found[Kind.EMPTY]
    numbers = found.pop(Kind.NUMBERS, 0)
    if not found or (numbers and has_scale and found.keys() == {Kind.WORDS}):
        return Kind.NUMBERS if numbers else Kind.EMPTY
    if numbers * _PROSE > found.total() - found[Kind.WORDS]:
        return Kind.MIXED
    return max(found, key=lambda kind: (found[kind], kind is not Kind.TEXT))


def matching(sheet: Sheet, patterns: Sequence[str], option: str) -> list[int]:
    """The columns with such a heading, item or code, in any case, or else with such a number."""
    found: dict[int, None] = {}
    for pattern in patterns:
        if not (columns := _matches(sheet, pattern)):
            there = listing(sheet.rows[0], 30)
            raise InputError(f"{option}: there is no column {quoted(pattern)}; there are {there}")
        found |= dict.fromkeys(columns)
    return list(found)


def _matches(sheet: Sheet, pattern: str) -> list[int]:
    """By the first way of naming the columns under which there are any."""
    top, positions = sheet.rows[0], sheet.columns
    fold = str.casefold if "*" in pattern else name_key
    ways = [top, map(headers.label, top), (sheet.codes.get(p, "") for p in positions)]
    if "*" not in pattern:
        if pattern in top:
            return [j for j, heading in enumerate(top) if heading == pattern]
        ways.append(str(p + 1) for p in positions)
        ways.append(column_letters(p) * (sheet.separator is None) for p in positions)
    parts = list(map(fold, pattern.split("*")))
    found = ([j for j, name in enumerate(way) if name and _fits(fold(name), parts)] for way in ways)
    return next(filter(None, found), [])


def with_given_roles(
    sheet: Sheet, columns: list[Column], options: TableOptions
) -> tuple[list[Column], list[Column]]:
    """The columns as the options have them, and those that --name gives."""
    if options.demand_column is not None:
        given = matching(sheet, [options.demand_column], "--demand-column")
        columns = [c._replace(role=Role.PERSONAL) if c.role is Role.DEMAND else c for c in columns]
    else:
        headed = [c for c in columns if options.transpose and headings.names_seats(c.heading)]
        given = [c.j for c in headed if headings.has(c.heading, vocabulary.SEATS)]
    for j in given:
        columns[j] = columns[j]._replace(role=Role.DEMAND)
    return columns, [columns[j] for j in matching(sheet, options.name, "--name")]


def _fits(name: str, parts: list[str]) -> bool:
    """Whether the parts occur in order, the first at the start and the last at the end."""
    if len(parts) == 1:
        return name == parts[0]
    position = len(parts[0])
    for part in parts[1:-1]:
        if (position := name.find(part, position)) < 0:
            return False
        position += len(part)
    return name.startswith(parts[0]) and name[position:].endswith(parts[-1])


def is_form(sheet: Sheet) -> bool:
    """Whether a program has recorded the responses."""
    top, *rest = (row[: headings.FORM_COLUMNS] for row in sheet.rows[:2])
    dated = any(_TIME.fullmatch(cell) for row in rest for cell in row)
    return dated or any(headings.role(heading) in headers.OF_RESPONSE for heading in top)
