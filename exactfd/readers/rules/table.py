"""The small tables that hold rules. Their columns are found by their headings and their names."""

from collections.abc import Callable, Iterable
from copy import copy

from exactfd.errors import InputError
from exactfd.files.access import Path, is_workbook, read_bytes, warn
from exactfd.model.numbers import count_at
from exactfd.model.text import listing, quoted
from exactfd.readers.cells.numerals import is_number, is_word, plain_numbers
from exactfd.readers.cells.sheet import TableOptions
from exactfd.readers.rules.names import Matcher
from exactfd.readers.tables.grid import open_sheet
from exactfd.readers.words import headings, vocabulary

_SAMPLE = 200
"""Rows that show which column holds the names."""
_HEADING_WORDS = vocabulary.ITEMS | vocabulary.SLOTS | vocabulary.GROUPS | vocabulary.AGENTS


class RuleTable:
    """A sheet whose columns are claimed one by one. `top` is its header, or empty strings."""

    def __init__(self, path: Path, options: TableOptions, tall: bool, ragged: bool) -> None:
        if is_workbook(data := read_bytes(path)):
            options = options._replace(encoding=None)
        self.sheet = open_sheet(data, options, tall, ragged)
        self.sheet.doubt_hidden()
        self.top = ("",) * len(self.sheet.rows[0])
        self.free = list(range(len(self.top)))
        self._decimal = options.decimal
        self.notes: list[str] = []

    def take_header(self) -> None:
        self.top = self.sheet.rows[0]
        self.sheet.keep_rows(1)

    def take_header_unless_named(self, *matchers: Matcher) -> None:
        """A first row that names nothing is a header, but might be a mistyped rule."""
        row = self.sheet.rows[0]
        if not any(matcher.count(row) for matcher in matchers) and not any(map(is_number, row)):
            if not any(headings.has(h, _HEADING_WORDS) or headings.names_agents(h) for h in row):
                warn(f"{self.sheet.row_place(0)} is read as a header: {listing(filter(None, row))}")
            self.take_header()

    def take_header_above_numbers(self) -> None:
        first, *rest = self.sheet.rows[:_SAMPLE]
        numeric = [j for j in self.free if any(is_number(row[j]) for row in rest)]
        if not first[0] or any(is_word(first[j]) for j in numeric) or all(map(is_word, first)):
            self.take_header()

    def claim(self, j: int) -> int:
        self.free.remove(j)
        return j

    def assume(self, j: int, what: str) -> int:
        """Claim a column as the "capacity" or the "demand", though its heading does not say so."""
        heading = quoted(self.top[j])
        least = 'If it is the least number of agents, head it "min"'
        if what == "demand":
            least = "An agent has no minimum: a demand is met in full or, with --optional, at most"
        if headings.hints_at_minimum(self.top[j]):
            raise InputError(
                f'{heading} seems to be a minimum. {least}. If it is the {what}, head it "{what}"'
            )
        if what != "demand" and headings.has(self.top[j], vocabulary.NEEDING):
            warn(f'{heading} is read as the {what}, an upper limit. {least}, and otherwise "max"')
        elif self.top[j]:
            self.notes.append(f"{heading} is read as the {what}.")
        return self.claim(j)

    def headed(self, test: Callable[[str], bool], what: str) -> int | None:
        """The one free column with such a heading."""
        if len(found := [j for j in self.free if test(self.top[j])]) > 1:
            raise InputError(f"{listing(self.top[j] for j in found)} each head {what}; keep one")
        return self.claim(found[0]) if found else None

    def naming(self, matcher: Matcher, test: Callable[[str], bool], default: int = 0) -> int:
        """The free column with the most names. A heading that passes `test` comes first."""
        if not self.free:
            raise InputError(f"no column is left to name the {matcher.noun}s")

        def merit(j: int) -> tuple[bool, ...] | tuple[bool, int, bool, bool]:
            count = matcher.count({row[j] for row in self.sheet.rows[:_SAMPLE]})
            return count > 0 and test(self.top[j]), count, test(self.top[j]), j == default

        return self.claim(max(self.free, key=merit))

    def numeric(self) -> list[int]:
        columns = ((j, set(self.sheet.column(j)) - {""}) for j in self.free)
        return [j for j, cells in columns if cells and all(map(is_number, cells))]

    def counts(self, j: int, what: str, names: list[str], needed: bool) -> list[int | None]:
        """A column of whole numbers. Unless they are `needed`, an empty cell gives None."""
        column = copy(self.sheet)
        column.keep_columns([j])
        cells = plain_numbers(column, self._decimal, lambda i, _: f"{what} of {quoted(names[i])}")
        return [
            count_at(cell or None, 0, f"{column.row_place(i)} ({what} of {quoted(names[i])})")
            if cell or needed
            else None
            for i, (cell,) in enumerate(cells)
        ]

    def doubt_unread(self, columns: Iterable[int], read: str, advice: str = "") -> None:
        if names := [self.top[j] or self.sheet.column_place(j) for j in columns]:
            warn(f"only {read} are read, and not {listing(names, 5)}{advice}")
