"""The rows of a sheet that its plan leaves to the agents, once the plan is known to fit."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import zip_longest

from exactfd.errors import InputError
from exactfd.files.access import is_workbook
from exactfd.files.doubts import Answers, Doubt, Edit
from exactfd.files.encoding import decode
from exactfd.model.text import counted, quoted
from exactfd.readers.cells.delimited import read_delimited
from exactfd.readers.cells.numerals import tidy_names
from exactfd.readers.cells.sheet import Sheet, extent
from exactfd.readers.plan import COLUMN_ROLES, Table
from exactfd.readers.rankings import FORBIDDEN
from exactfd.readers.tables.edits import Given, marked, plan_headings

_LISTS = ("choices", "forbid", "demands", "groups", "clashes")
"""Layouts whose rows may end early. In the others, nobody can tell which cell is missing."""
_ERROR = re.compile(r"#(?:[A-Z/0]+[!?]|N/A)")


def open_sheet(data: bytes, given: Given, saved: Table | None, tall: bool) -> Sheet:
    """The cells of a workbook or a text file; `tall` unless its rows are agents."""
    option = f"{given.option}_sheet".lstrip("_")
    if is_workbook(data):
        from exactfd.readers.cells.workbook import read_workbook

        if (given.separator or given.encoding) and not given.option:
            raise InputError("--separator and --encoding do not apply to a workbook")
        wanted = saved.sheet if saved and given.sheet is None else given.sheet
        sheet = read_workbook(data, wanted, tall, option)
    elif given.sheet is not None:
        raise InputError(f"--{option.replace('_', '-')} applies only to a workbook")
    else:
        separator = given.separator or (saved.separator if saved else None)
        sheet = read_delimited(decode(data, given.encoding), separator, tall)
    if not sheet.rows:
        raise InputError("the file is empty")
    return sheet


class Body:
    """`rows` has every column of the plan, so that a column's position is its index."""

    def __init__(self, sheet: Sheet, table: Table, given: Given) -> None:
        self.sheet, self.table, self.given = sheet, table, given
        apart = {row.line for row in table.rows if row.role != "agent"}
        own = (i for i, line in enumerate(sheet.lines) if line not in apart)
        self.rows = sheet.part(own, range(len(table.columns)))
        self.headings = plan_headings(sheet, table)

    def check_fit(self) -> None:
        sheet, table = self.sheet, self.table
        for row in table.rows:
            cells = marked(sheet, row.line, row.role).cells
            for j, (planned, found) in enumerate(zip_longest(row.cells, cells, fillvalue="")):
                if planned != found:
                    place = f", {sheet.position_place(j)}" * (row.role == "header")
                    raise InputError(
                        f"{sheet.line_place(row.line)}{place}: the plan does not fit. It expects "
                        f"{quoted(planned)}, as its {row.role} row had, but finds {quoted(found)}"
                    )
        width, unread = len(table.columns), {*table.lines("header"), *table.lines("ignore")}
        least = 0 if table.layout in _LISTS else width
        for line, cells in zip(sheet.lines, sheet.rows, strict=True):
            if (len(cells) < least or extent(cells) > width) and line not in unread:
                raise self._ragged(line, len(cells), width)

    def _ragged(self, line: int, length: int, width: int) -> InputError:
        advice = "Keep the separators around an empty cell"
        if length > width:
            advice = "Put quotes around a cell with the separator in it, such as a decimal comma"
        first = self.sheet.line_place((self.table.lines("header") or self.rows.lines)[0])
        text = f"{self.sheet.line_place(line)} has {counted(length, 'cell')}, but "
        text += f"{first if first != self.sheet.line_place(line) else 'the plan'} has {width}"
        answers = {"it is no part of the table": self.given.edit("row", {line: "ignore"})}
        if not self.given.option:
            answers["the rows list choices"] = {"layout": "choices"}
        return Doubt(f"{text}. {advice}", answers, lines=(line,)).error()

    def check_roles(self) -> None:
        table, layout = self.table, self.table.layout
        down, across = ["demand"], ["seats", "minimum"]
        if table.transpose:
            down, across = across, down
        for j, column in enumerate(table.columns):
            is_misplaced = layout == "wide" and column.role in across
            if is_misplaced or column.role not in COLUMN_ROLES[layout]:
                cause = f"the role {quoted(column.role)} does not fit here, in the layout {layout}"
                raise self.refusal(j, cause, {"it is to be left out": self.edit(j, "ignore")})
        if self.given.worst_first and layout != "choices":
            text = "--worst-first is for cells that name items, and --ranks for numbers"
            raise Doubt(text, {"the cells name items": {"layout": "choices"}}).error()
        if layout == "choices" and FORBIDDEN in self.given.cell.values():
            text = f"--cell: among choices, {quoted(FORBIDDEN)} would be an item's name"
            answers: Answers = {"a column names such items": {"column": {"COLUMN": FORBIDDEN}}}
            raise Doubt(text, answers).error()
        for row in table.rows:
            if row.role in down or (row.role in across and layout != "wide"):
                cause = f"the role {quoted(row.role)} does not fit here, in the layout {layout}"
                raise InputError(f"{self.sheet.line_place(row.line)}: {cause}")
        unread = "ignore", "alias", "title", "value", "item" * (layout == "wide")  # or as numbers
        for j in (j for j, column in enumerate(table.columns) if column.role not in unread):
            for cell in filter(_ERROR.fullmatch, self.cells(j)):
                i = self.rows.column(j).index(cell)
                raise self.rows.error(i, j, f"{quoted(cell)} is the error of a formula")
        for j in table.having("item") if layout == "wide" else ():
            if _ERROR.fullmatch(table.columns[j].heading):
                raise self.refusal(j, "that is the error of a formula", {})

    def edit(self, j: int, role: str) -> Edit:
        if role == "ignore" and not self.given.option:
            return {"ignore": [self.headings.typed(j)]}
        return self.given.edit("column", {self.headings.typed(j): role})

    def place(self, j: int) -> str:
        heading = self.table.columns[j].heading
        return self.rows.column_place(j) + f" ({quoted(heading)})" * bool(heading)

    def refusal(self, j: int, cause: str, answers: Answers) -> InputError:
        return Doubt(f"{self.place(j)}: {cause}", answers, (j + 1,)).error()

    def needed(self, role: str, what: str) -> list[int]:
        if not (found := self.table.having(role)):
            answers = {"one does": self.given.edit("column", {"COLUMN": role})}
            raise Doubt(f"no column {what}", answers).error()
        return found

    def only(self, role: str) -> int | None:
        """The one column with that role."""
        if len(found := self.table.having(role)) > 1:
            answers = {f"{self.place(j)} is something else": self.edit(j, "ignore") for j in found}
            raise self.refusal(found[1], f"{self.place(found[0])} gives the {role} too", answers)
        return found[0] if found else None

    def cells(self, j: int) -> list[str]:
        """A column, with its blanks emptied."""
        blanks = set(self.table.columns[j].blanks)
        return ["" if cell in blanks else cell for cell in self.rows.column(j)]

    def joined(self, columns: Iterable[int], link: str = " ") -> list[str]:
        return joined(self.rows, list(columns), link)

    def telling_apart(self, columns: list[int]) -> int | None:
        """The unread column that best tells apart the rows which these do not, and recurs."""
        unread = self.table.having("ignore")
        spare = (j for j in unread if len(set(self.cells(j))) < len(self.rows.rows))
        counts = {j: len(set(self.joined([*columns, j]))) for j in spare}
        best = max(counts, key=counts.__getitem__, default=None)
        return best if best is not None and counts[best] > len(set(self.joined(columns))) else None

    def banned(self) -> list[bool]:
        """Where a row names a pair: whether a column forbids it, or fails to allow it."""
        says = [[*map(bool, self.cells(j))] for j in self.table.having("forbidden")]
        says += [[not cell for cell in self.cells(j)] for j in self.table.having("allowed")]
        return list(map(any, zip(*says, strict=True))) or [False] * len(self.rows.rows)


def joined(sheet: Sheet, columns: Sequence[int], link: str = " ") -> list[str]:
    if len(columns) == 1:
        return tidy_names(sheet.column(columns[0]))
    return [link.join(filter(None, (row[j] for j in columns))) for row in sheet.rows]


def distinct(
    cells: Sequence[str], noun: str, place: Callable[[int], str], drop: Callable[[int], Edit]
) -> list[str]:
    """Names, each of which is there and comes once. `drop` leaves out the one at fault."""
    names, seen = tidy_names(cells), dict[str, int]()
    for k, name in enumerate(names):
        if (first := seen.setdefault(name, k)) != k or not name:
            cause = f"name {quoted(name)} is repeated; {place(first)} has it too"
            text = f"{place(k)}: the {noun} {cause if name else 'has no name'}"
            raise Doubt(text, {"it is to be left out": drop(k)}).error()
    return names
