"""The cells of a text table or a worksheet, as text, each with its place in the file."""

import unicodedata
from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from copy import copy

from exactfd.errors import InputError
from exactfd.model.limits import MAX_AGENTS, MAX_DENSE_AGENTS
from exactfd.model.names import UNSEEN

Row = tuple[str, ...]

DENSE_TALL, TALL = MAX_DENSE_AGENTS + 1000, MAX_AGENTS + 1000
"""More rows than a row per agent can account for, with any titles and footers."""
_LONGEST_LIST = 100
"""Rows with more filled cells, on average, are taken for those of a dense table."""
_SHOWN = 8
"""Places that a message lists."""


class Number(str):
    """A number that a workbook stores. It has a point, whichever mark the cells of text use."""


class Sheet:
    """The rows that are not blank. Nothing changes it: `part` gives another."""

    title: str | None = None
    """Of a worksheet that is one of several."""
    hidden: tuple[set[int], set[int]] = set(), set()
    """A worksheet's hidden rows and columns, from 1."""
    _across: "Sheet | None" = None

    def __init__(self, rows: list[Row], lines: Sequence[int], separator: str | None) -> None:
        self.rows = rows
        self.lines = lines
        """Each row's line in the file, from 1."""
        self.columns: Sequence[int] = range(max(map(len, rows), default=0))
        """Each column's position in the file, from 0."""
        self.separator = separator
        """None for a worksheet."""

    def column(self, j: int, start: int = 0) -> list[str]:
        return [row[j] for row in self.rows[start:]]

    def at(self, line: int) -> Row:
        i = bisect_left(self.lines, line)
        return self.rows[i] if i < len(self.lines) and self.lines[i] == line else ()

    def part(self, rows: Iterable[int] | None = None, columns: Iterable[int] = ()) -> "Sheet":
        """Those rows, or all, and those columns, or all. Short rows are filled up."""
        part = copy(self)
        if rows is not None:
            rows = list(rows)
            part.rows, part.lines = [self.rows[i] for i in rows], [self.lines[i] for i in rows]
        if kept := list(columns):
            blanks = ("",) * (max(kept) + 1)
            full = (row + blanks[len(row) :] for row in part.rows)
            if kept == list(range(kept[0], kept[-1] + 1)):
                part.rows = [row[kept[0] : kept[-1] + 1] for row in full]
            else:
                part.rows = [tuple(map(row.__getitem__, kept)) for row in full]
            part.columns = [self.columns[j] if j < len(self.columns) else j for j in kept]
        return part

    def turned(self) -> "Sheet":
        """With a row for each column that is not empty. Places are still those of the file."""
        rows = enumerate(zip(*self.part(columns=self.columns).rows, strict=True), 1)
        filled = {number: row for number, row in rows if any(row)}
        turned = Sheet(list(filled.values()), list(filled), self.separator)
        turned._across = self
        return turned

    def line_place(self, line: int) -> str:
        if self._across:
            return self._across.position_place(line - 1)
        return f"{'row' if self.separator is None else 'line'} {line}"

    def position_place(self, position: int) -> str:
        if self._across:
            return self._across.row_place(position)
        return f"column {column_letters(position) if self.separator is None else position + 1}"

    def row_place(self, i: int) -> str:
        return self.line_place(self.lines[i])

    def column_place(self, j: int) -> str:
        return self.position_place(self.columns[j])

    def place(self, i: int, j: int) -> str:
        if self.separator is None and not self._across:
            return f"cell {column_letters(self.columns[j])}{self.lines[i]}"
        return f"{self.row_place(i)}, {self.column_place(j)}"

    def find(self, cell: str) -> tuple[int, int]:
        """The first place of a cell that is there."""
        return next((i, row.index(cell)) for i, row in enumerate(self.rows) if cell in row)

    def error(self, i: int, j: int, cause: str) -> InputError:
        return InputError(f"{self.place(i, j)}: {cause}")


def some(found: Sequence[int], place: Callable[[int], str]) -> str:
    return ", ".join(map(place, found[:_SHOWN])) + ", ..." * (len(found) > _SHOWN)


class TooTallError(InputError):
    """More rows than there can be agents."""


def check_tall(rows: list[Row]) -> None:
    """With DENSE_TALL rows read, stop if they are a dense table's.

    With TALL, stop unless they may be (agent, item, value), perhaps numbered.
    """
    if len(rows) == DENSE_TALL:
        limit, filled = MAX_DENSE_AGENTS, sum(len(row) - row.count("") for row in rows)
        too_tall = filled > _LONGEST_LIST * len(rows)
    else:
        cells = (tuple(filter(None, row)) for row in rows)
        limit, pairs = MAX_AGENTS, {row[-3:-1] for row in cells if 3 <= len(row) <= 4}
        too_tall = 2 * len(pairs) < len(rows) or len({agent for agent, _ in pairs}) > limit
    if too_tall:
        raise too_many_rows(limit)


def too_many_rows(limit: int) -> TooTallError:
    return TooTallError(
        f"the table is past the limit of {limit:,} agents"
        + " for a column per item" * (limit < MAX_AGENTS)
        + ". If its rows are not agents, see --layout and --transpose"
    )


def column_letters(position: int) -> str:
    higher, last = divmod(position, 26)
    return (column_letters(higher - 1) if higher else "") + chr(ord("A") + last)


def clean(cell: str) -> str:
    """A cell without the spaces around it, with plain spaces inside, and with accents composed."""
    cell = cell.strip()
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.strip(UNSEEN).strip()).replace("\xa0", " ")
    if cell.startswith('="') and cell.endswith('"') and cell.count('"') == 2:
        return cell[2:-1]  # how exports keep a spreadsheet from reformatting an id
    return cell


def extent(row: Row) -> int:
    """The length of a row without the empty cells at its end."""
    length = len(row)
    while length and not row[length - 1]:
        length -= 1
    return length


def filled(row: Iterable[str]) -> list[str]:
    return [cell for cell in row if cell]
