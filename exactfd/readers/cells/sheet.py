"""The cells of a text table or a worksheet, as text, each with its place in the file."""

import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from exactfd.errors import InputError
from exactfd.files.access import warn
from exactfd.model.limits import MAX_AGENTS, MAX_DENSE_AGENTS, check_size

Row = tuple[str, ...]

DENSE_TALL, TALL = MAX_DENSE_AGENTS + 1000, MAX_AGENTS + 1000
"""More rows than a row per agent can account for, with any titles and footers."""

_LONGEST_LIST = 100
"""Rows with more filled cells, on average, are taken for those of a dense table."""
_FEWEST_SAMPLED, _MOST_SAMPLED, _SAMPLED_CELLS = 10, 200, 12_000
"""A sample has so many rows, and between those bounds so many cells."""
_TYPED = 30
"""Characters from each end of a long heading that advice repeats."""
_INVISIBLE = "\u200b\u200e\u200f\u2060\ufeff"


class Number(str):
    """A number that a workbook stores. It has a point, whichever mark the cells of text use."""


class TableOptions(NamedTuple):
    """How to read a table. None means: detect it."""

    layout: str | None = None
    header: bool | None = None
    agent_column: bool | None = None
    transpose: bool | None = None
    skip_rows: int | None = None
    sheet: str | int | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    scale: dict[str, str] | None = None
    ignore: Sequence[str] = ()
    items: Sequence[str] = ()
    name: Sequence[str] = ()
    demand_column: str | None = None
    repeats: str | None = None
    ranks: bool | None = None
    division: bool = False
    """The items are goods or chores, whose values may be of any size."""
    chances: bool = False
    """The table is a lottery, and no form: it has long numbers, no words and no rules."""
    fitted: bool = False
    """Its size shows that every row is an agent, and every column an item."""


class Grid(NamedTuple):
    """A row per agent, of text that `to_number` reads. Labels are None if the file has none."""

    rows: list[Row]
    row_labels: list[str] | None
    column_labels: list[str] | None
    notes: list[str]
    """How the file was taken, in sentences."""
    value_heading: str | None = None
    """None unless the file had one row per (agent, item, value)."""
    ranks: bool | None = None
    """Whether 1 is best, if the file says."""
    scale: str | None = None
    """How words became numbers, in a sentence."""
    ticks: bool = False
    """Whether an empty cell is an answer."""
    by_mention: bool = False
    """Whether items are known only because somebody names them."""
    row_aliases: Sequence[Sequence[str]] = ()
    column_aliases: Sequence[Sequence[str]] = ()
    """Other names, such as ids, e-mail addresses and whole headings: a list for each kind."""
    row_counts: list[int | None] | None = None
    """Demands."""
    column_counts: list[int | None] | None = None
    """Seats."""
    minimums: list[int | None] | None = None
    conflicts: Sequence[tuple[int, str, str, bool]] = ()
    """Each cell that lists forbidden items: agent, place, text, and whether it may be prose."""
    listed: list[dict[int, str]] | None = None
    """Where the file names the items: in place of `rows`, the filled cells by rising column."""

    @property
    def shape(self) -> tuple[int, int]:
        if self.listed is None:
            return len(self.rows), len(self.rows[0])
        return len(self.listed), len(self.column_labels or ())

    def row(self, i: int) -> Row:
        if self.listed is None:
            return self.rows[i]
        row = [""] * self.shape[1]
        for j, cell in self.listed[i].items():
            row[j] = cell
        return tuple(row)

    def filled(self) -> Iterator[dict[int, str]]:
        """Each row's cells that are not empty, by column."""
        if self.listed is None:
            return ({j: cell for j, cell in enumerate(row) if cell} for row in self.rows)
        return iter(self.listed)

    def dense(self) -> "Grid":
        """The same with `rows`, if that is within the limits."""
        if self.listed is None:
            return self
        n, m = self.shape
        check_size(n, n * m)
        return self._replace(rows=list(map(self.row, range(n))), listed=None)


class Sheet:
    """The rows that are not blank. Later steps cut titles and columns away, and leave notes."""

    def __init__(self, rows: list[Row], lines: Sequence[int], separator: str | None) -> None:
        self.rows = rows
        self.lines = lines
        """Each row's line in the file, from 1."""
        self.columns: Sequence[int] = range(max(map(len, rows), default=0))
        """Each column's position in the file, from 0."""
        self.separator = separator
        """None for a worksheet."""
        self.notes: list[str] = []
        self.headings: dict[int, str] = {}
        """By position in the file, once the header is known."""
        self.codes: dict[int, str] = {}
        """A survey's own names for its columns, likewise."""
        self.skipped: dict[str, list[str]] = {}
        """Headings, by the reason why their columns are left out."""
        self.doubts: dict[int, str] = {}
        """Why a column that might be an item is skipped."""
        self.spans = False
        """Whether the header was put together from questions above their parts."""
        self.is_form = False
        """Whether a program recorded the responses."""
        self.is_export = False
        """Whether the answers are a form's too, and no plain table of numbers."""
        self.hidden: tuple[set[int], set[int]] = set(), set()
        """A worksheet's hidden rows and columns, from 1."""
        self.title = ""
        self.margins = 0, 0
        """How many empty columns were cut from the left and from the right."""

    def column(self, j: int, start: int = 0) -> list[str]:
        return [row[j] for row in self.rows[start:]]

    def sample(self, start: int) -> list[Row]:
        """Rows from all over the table, by which its columns are judged."""
        most = max(_FEWEST_SAMPLED, min(_MOST_SAMPLED, _SAMPLED_CELLS // len(self.rows[0])))
        return self.rows[start :: 1 + (len(self.rows) - start - 1) // most or 1]

    def skip(self, heading: str, reason: str) -> None:
        self.skipped.setdefault(reason, []).append(heading)

    def drop_rows(self, dropped: Collection[int]) -> None:
        if dropped:
            kept = [i for i in range(len(self.rows)) if i not in dropped]
            self.rows, self.lines = [self.rows[i] for i in kept], [self.lines[i] for i in kept]

    def keep_rows(self, start: int, stop: int | None = None) -> None:
        self.rows, self.lines = self.rows[start:stop], self.lines[start:stop]

    def keep_columns(self, kept: Iterable[int]) -> None:
        kept = list(kept)
        if kept and kept == list(range(kept[0], kept[-1] + 1)):
            self.rows = [row[kept[0] : kept[-1] + 1] for row in self.rows]
        else:
            self.rows = [tuple(map(row.__getitem__, kept)) for row in self.rows]
        self.columns = [self.columns[j] for j in kept]

    def row_place(self, i: int) -> str:
        return f"{'row' if self.separator is None else 'line'} {self.lines[i]}"

    def column_place(self, j: int) -> str:
        position = self.columns[j]
        return f"column {column_letters(position) if self.separator is None else position + 1}"

    def place(self, i: int, j: int) -> str:
        if self.separator is None:
            return f"cell {column_letters(self.columns[j])}{self.lines[i]}"
        return f"{self.row_place(i)}, {self.column_place(j)}"

    def doubt_hidden(self) -> None:
        """Call it once all that is skipped has been cut away."""
        rows, columns = self.hidden
        places = [self.row_place(i) for i, line in enumerate(self.lines) if rows and line in rows]
        places += [self.column_place(j) for j, k in enumerate(self.columns) if k + 1 in columns]
        if places:
            shown = ", ".join(places[:8]) + ", ..." * (len(places) > 8)
            warn(f"what is hidden in the sheet takes part: {shown}. To leave it out, delete it")

    def error(self, i: int, j: int, cause: str) -> InputError:
        return InputError(f"{self.place(i, j)}: {cause}")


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


def pattern(heading: str) -> str:
    """A heading as it can be typed after --ignore in any shell: * stands for what cannot."""
    if len(heading) > 2 * _TYPED:
        heading = f"{heading[:_TYPED]}*{heading[-_TYPED:]}"
    safe = "".join(c if c.isprintable() and c not in '"$`\\!%' else "*" for c in heading)
    return f'"*{safe[1:]}"' if safe.startswith("-") else f'"{safe}"'


def column_letters(position: int) -> str:
    higher, last = divmod(position, 26)
    return (column_letters(higher - 1) if higher else "") + chr(ord("A") + last)


def clean(cell: str) -> str:
    """A cell without the spaces around it, with plain spaces inside, and with accents composed."""
    cell = cell.strip()
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.strip(_INVISIBLE).strip()).replace("\xa0", " ")
    if cell.startswith('="') and cell.endswith('"') and cell.count('"') == 2:
        return cell[2:-1]  # how exports keep a spreadsheet from reformatting an id
    return cell


def extent(row: Row) -> int:
    """The length of a row without the empty cells at its end."""
    length = len(row)
    while length and not row[length - 1]:
        length -= 1
    return length
