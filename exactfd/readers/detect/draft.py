"""A plan in the making, beside the part of the sheet that is still to be judged."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from exactfd.files.access import warn
from exactfd.files.doubts import Answers, Doubt, Edit
from exactfd.model.text import quoted
from exactfd.readers.cells.sheet import Row, Sheet
from exactfd.readers.plan import Column, Table
from exactfd.readers.tables import edits
from exactfd.readers.words import headings

_FEWEST_SAMPLED, _MOST_SAMPLED, _SAMPLED_CELLS = 10, 200, 12_000
"""A sample has so many rows, and between those bounds so many cells."""


class Draft(Sheet):
    """Its rows start with the headings, until `take_header`. What the user gave stands."""

    def __init__(self, sheet: Sheet, given: edits.Given) -> None:
        vars(self).update(vars(sheet))
        self.sheet, self.given = sheet, given
        self.marks = edits.row_roles(given, sheet)
        self.given_lines = set(self.marks)
        self.given_roles: dict[int, tuple[str, int]] = {}
        self.found: list[Column] = []
        """Both by position in the file."""
        self.settings: dict[str, Any] = {"layout": given.option or "wide"}
        """The other fields of the plan."""
        self.top: Row = ()
        self.first_row: Row = ()
        """With all columns. The options name those by it, even if it is no header."""
        self.header_lines: list[int] = []
        """Those that were joined to the first row."""
        self.codes: Row = ()
        """A survey's own names for its columns."""
        self.caption = ""
        """What stands above the table."""
        self.spans = False
        """Whether the header was put together from questions above their parts."""
        self.is_form = False
        """Whether a program recorded the responses."""
        self.is_export = False
        """Whether the answers are a form's too, and no plain table of numbers."""
        self.skip_doubts: dict[int, str] = {}
        """Why a column that might be an item is skipped."""

    def plan(self) -> Table:
        given, rows = self.given, tuple(sorted(self.marks.values()))
        fields: dict[str, Any] = {"sheet": self.title, "separator": self.separator}
        fields |= {"transpose": bool(given.transpose), "repeats": given.repeats}
        fields |= {"decimal": given.decimal, "cells": edits.cell_meanings(given)} | self.settings
        columns = self.found or [Column("")] * len(self.sheet.columns)
        return Table(columns=tuple(columns), rows=rows, **fields)

    def sample(self, start: int) -> list[Row]:
        """Rows from all over the table, by which its columns are judged."""
        most = max(_FEWEST_SAMPLED, min(_MOST_SAMPLED, _SAMPLED_CELLS // len(self.columns)))
        return self.rows[start :: 1 + (len(self.rows) - start - 1) // most or 1]

    def cut(self, rows: Iterable[int] | None = None, columns: Iterable[int] = ()) -> None:
        part = self.part(rows, columns)
        self.rows, self.lines, self.columns = part.rows, part.lines, part.columns
        self.top = self.rows[0] if self.rows and columns else self.top

    def mark(self, i: int, role: str, why: str = "") -> None:
        self.marks.setdefault(line := self.lines[i], edits.marked(self.sheet, line, role, why))

    def drop(self, rows: Collection[int], role: str = "ignore", why: str = "") -> None:
        dropped = {i for i in rows if self.lines[i] not in self.given_lines}
        for i in dropped:
            self.mark(i, role, why)
        if dropped:
            self.cut(i for i in range(len(self.rows)) if i not in dropped)

    def follows_gap(self, i: int) -> bool:
        """Whether the line above the row is empty."""
        return self.lines[i] > self.lines[i - 1] + 1 and self.lines[i] - 1 not in self.marks

    def take_header(self, header: bool) -> None:
        if header:
            for line in (self.lines[0], *self.header_lines):
                self.marks[line] = edits.marked(self.sheet, line, "header")
            self.cut(range(1, len(self.rows)))
        else:
            self.top = ("",) * len(self.columns)
            self.found = [column._replace(heading="") for column in self.found]

    def role(self, j: int) -> str | None:
        """The one that the user gave."""
        return self.given_roles.get(self.columns[j], (None,))[0]

    def given_as(self, *roles: str) -> list[int]:
        """In the order in which they were given."""
        places = {position: j for j, position in enumerate(self.columns) if self.given_roles}
        return [places[p] for p, (role, _) in self.given_roles.items() if role in roles]

    def assign(self, j: int, role: str, **details: Any) -> None:
        if self.role(j) in (None, role):
            column = self.found[position := self.columns[j]]
            details |= {"order": column.order} if column.order and self.role(j) else {}
            self.found[position] = column._replace(role=role, why="")._replace(**details)

    @property
    def headings(self) -> edits.Headings:
        codes = [self.codes[p] if p < len(self.codes) else "" for p in self.columns]
        return edits.Headings(self, self.top, [*map(headings.label, self.top)], codes)

    def named(self, j: int) -> str:
        return self.column_place(j) + f" ({quoted(self.top[j])})" * bool(self.top[j])

    def typed(self, columns: Iterable[int]) -> list[str]:
        """As an option names them among all columns of the file."""
        top = [column.heading for column in self.found]
        ways = top, self.first_row, [*map(headings.label, self.first_row)]
        whole = edits.Headings(self.sheet.part([], range(len(top))), *ways)
        return [whole.typed(self.columns[j]) for j in columns]

    def edit(self, role: str, *columns: int) -> Edit:
        """What gives the columns that role."""
        if role == "ignore" and not self.given.option:
            return {"ignore": self.typed(columns)}
        return self.given.edit("column", dict.fromkeys(self.typed(columns), role))

    def edit_rows(self, roles: Mapping[int, str]) -> Edit:
        return self.given.edit("row", {self.lines[i]: role for i, role in roles.items()})

    def doubt(
        self,
        text: str,
        answers: Answers,
        columns: Collection[int] = (),
        rows: Collection[int] = (),
        stops: bool = False,
    ) -> None:
        """Unless the user has given a role to all the `columns` and `rows` that it is about."""
        lines = tuple(self.lines[i] for i in rows)
        settled = all(map(self.role, columns)) and self.given_lines.issuperset(lines)
        if not (settled and (columns or rows)):
            warn(Doubt(text, answers, tuple(self.columns[j] + 1 for j in columns), lines, stops))

    def ask(self, text: str, answers: Answers, *columns: int) -> None:
        """A doubt that must be answered. The plan is made all the same."""
        warn(Doubt(text, answers, tuple(self.columns[j] + 1 for j in columns), stops=True))
