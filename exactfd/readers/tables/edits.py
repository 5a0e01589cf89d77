"""The options that say how a table is read, as edits of its plan."""

from bisect import bisect
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

from exactfd.errors import InputError
from exactfd.files.doubts import Doubt, Edit
from exactfd.model.names import name_key
from exactfd.model.numbers import count_at
from exactfd.model.text import listing, quoted
from exactfd.readers.cells.sheet import Sheet, column_letters, extent, filled
from exactfd.readers.plan import COLUMN_ROLES, LAYOUTS, ROW_ROLES, Column, Line, Table
from exactfd.readers.words.text import key

_TYPED = 30
"""Characters from each end of a long heading that advice repeats."""


class Given(NamedTuple):
    """What the user says of a table. None means: detect it, or leave it as the plan has it."""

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
    column: Mapping[str, str] = {}
    row: Mapping[str, str] = {}
    cell: Mapping[str, str] = {}
    repeats: str | None = None
    ranks: bool | None = None
    worst_first: bool | None = None
    division: bool = False
    """The items are goods or chores, whose values may be of any size."""
    chances: tuple[int, int] | None = None
    """The table is a lottery for so many agents and items: it has no words and no rules."""
    option: str = ""
    """The one that names this file, if it holds rules."""

    def edit(self, kind: str, roles: Mapping[Any, str]) -> Edit:
        """As --column or --row has it for this file."""
        return {kind: {f"{self.option}:" * bool(self.option) + str(k): v for k, v in roles.items()}}


class Headings:
    """Finds columns by any of the `ways` to name them, or else by their numbers."""

    def __init__(self, sheet: Sheet, *ways: Sequence[str]) -> None:
        self._sheet, self._ways = sheet, ways

    def matching(self, patterns: Iterable[str], option: str) -> list[int]:
        found: dict[int, None] = {}
        for pattern in patterns:
            if not (columns := self.matches(pattern)):
                cause = f"there is no column {quoted(pattern)}; there are"
                raise InputError(f"{option}: {cause} {listing(self._ways[0], 30)}")
            found |= dict.fromkeys(columns)
        return list(found)

    def matches(self, pattern: str) -> list[int]:
        """By the first way under which there are any, in any letter case. * stands for any text."""
        ways: list[Iterable[str]] = [*self._ways]
        if "*" not in pattern:
            if pattern in self._ways[0]:
                return [j for j, heading in enumerate(self._ways[0]) if heading == pattern]
            positions, lettered = self._sheet.columns, self._sheet.separator is None
            ways += [(str(p + 1) for p in positions), (f"#{p + 1}" for p in positions)]
            ways.append(column_letters(p) * lettered for p in positions)
        fold: Callable[[str], str] = name_key
        fold = str.casefold if "*" in pattern else fold
        parts = list(map(fold, pattern.split("*")))
        found = ([j for j, name in enumerate(w) if name and _fits(fold(name), parts)] for w in ways)
        return next(filter(None, found), [])

    def typed(self, j: int) -> str:
        """What names this column, and no other."""
        safe, number = pattern(self._ways[0][j]), str(self._sheet.columns[j] + 1)
        tries = [safe] * any(map(str.isalpha, safe)) + [number]
        return next((text for text in tries if self.matches(text) == [j]), f"#{number}")


def pattern(heading: str) -> str:
    """A heading as it can be typed in any shell: * stands for what cannot."""
    if len(heading) > 2 * _TYPED:
        heading = f"{heading[:_TYPED]}*{heading[-_TYPED:]}"
    return "".join(c if c.isprintable() and c not in '"$`\\!%' else "*" for c in heading)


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


def plan_headings(sheet: Sheet, table: Table) -> Headings:
    top = [column.heading for column in table.columns]
    apart = {row.line for row in table.rows if row.role != "agent"}
    lines = table.lines("header") or list(islice((n for n in sheet.lines if n not in apart), 1))
    numbers = set() if table.lines("header") else {str(j + 1) for j in range(len(top))}
    own = (["?" if c in numbers else c for c in sheet.at(n)[: len(top)]] for n in lines)
    view = sheet.part([], range(len(top)))
    return Headings(view, top, [column.name for column in table.columns], *own)


def column_roles(given: Given, headings: Headings) -> dict[int, tuple[str, int]]:
    """The role that the options give to each column, and its order if they say."""
    roles = dict.fromkeys(headings.matching(given.ignore, "--ignore"), ("ignore", 0))
    roles |= {j: ("name", k) for k, j in enumerate(headings.matching(given.name, "--name"))}
    if (pattern := given.demand_column) is not None:  # which, if transposed, may name a row
        found = headings.matching([pattern], "--demand-column") if not given.transpose else ()
        roles |= dict.fromkeys(found, ("demand", 0))
        roles |= dict.fromkeys(headings.matches(pattern) if given.transpose else (), ("seats", 0))
    known = dict.fromkeys(r for k in filled([given.option]) or LAYOUTS for r in COLUMN_ROLES[k])
    for pattern, text in given.column.items():
        role, _, order = text.lower().partition(":")
        role = {"agent": "item" if given.transpose else "name"}.get(role, role)
        if role not in known:
            raise InputError(f"--column: {quoted(text)} is none of {', '.join(known)}")
        if not (given.option or headings.matches(pattern)) and role in ("seats", "minimum"):
            answers = {"it is in the file of seats": {"column": {f"capacities:{pattern}": role}}}
            raise Doubt(f"--column: there is no column {quoted(pattern)}", answers).error()
        for j in headings.matching([pattern], "--column"):
            roles[j] = role, count_at(order, 1, f"--column {quoted(pattern)}") if order else 0
    return roles


def row_roles(given: Given, sheet: Sheet) -> dict[int, Line]:
    """The same for rows, by line."""
    skipped = (line for line in sheet.lines if line <= (given.skip_rows or 0))
    roles = dict.fromkeys(skipped if given.skip_rows else (), "ignore")
    if given.transpose and (label := given.demand_column) is not None:
        rows = zip(sheet.lines[1:], sheet.rows[1:], strict=True)
        roles |= {n: "demand" for n, row in rows if name_key(filled(row)[0]) == name_key(label)}
    for text, role in given.row.items():
        role = {"item": "agent", "rule": "agent"}.get(role.lower(), role.lower())
        if role not in ROW_ROLES:
            raise InputError(f"--row: {quoted(role)} is none of {', '.join(ROW_ROLES)}")
        first, last = (count_at(end or text, 1, "--row") for end in text.partition("-")[::2])
        if not (lines := sheet.lines[bisect(sheet.lines, first - 1) : bisect(sheet.lines, last)]):
            raise InputError(f"--row: {sheet.line_place(first)} is empty, or past the end")
        roles |= dict.fromkeys(lines, role)
    return {line: marked(sheet, line, role) for line, role in roles.items()}


def marked(sheet: Sheet, line: int, role: str, why: str = "") -> Line:
    """A header is known again by all its cells, and any other row by its first."""
    row = sheet.at(line)
    return Line(line, role, row[: extent(row)] if role == "header" else (*filled(row)[:1],), why)


def stacked(rows: Sequence[Sequence[str]]) -> list[str]:
    """One heading for each column. An empty cell continues the one before it, as a merged one."""
    top: list[str] = []
    above = [""] * (len(rows) - 1)
    for j in range(max(map(len, rows))):
        *upper, own = (row[j] if j < len(row) else "" for row in rows)
        new = next((k for k, cell in enumerate(upper) if cell), len(upper))
        above = above[:new] + upper[new:]
        top.append(" ".join(filled([*above, own] if own else upper)))
    return top


def cell_meanings(given: Given) -> dict[str, tuple[str, ...]]:
    lists = {cell: [cell] if to == cell else to.split(";") for cell, to in given.cell.items()}
    return {cell: tuple(filled(map(str.strip, names))) for cell, names in lists.items()}


def edited(table: Table, sheet: Sheet, given: Given) -> Table:
    """A saved plan, as the options change it."""
    names = "layout", "transpose", "decimal", "repeats", "ranks", "worst_first"
    fields: dict[str, Any] = {k: v for k in names if (v := getattr(given, k)) is not None}
    table = table._replace(**fields, cells=table.cells | cell_meanings(given))
    if given.scale:
        kept = {word: k for word, k in table.scale.items() if given.scale.get(key(word), k) == k}
        new = {word: k for word, k in given.scale.items() if word not in map(key, kept)}
        table = table._replace(scale=kept | new, scale_given=table.scale_given or bool(new))
    table = _with_rows(table, sheet, given := given._replace(transpose=table.transpose))
    headings = plan_headings(sheet, table)
    answer = "choice" if table.layout == "choices" else "item"
    roles: dict[int, tuple[str, int]] = {}
    if given.items:
        roles |= dict.fromkeys(table.having(answer), ("ignore", 0))
        for k, pattern in enumerate(given.items, 1):
            found = headings.matching([pattern], "--items")
            found = [j for j in found if "*" not in pattern or table.columns[j].role == answer]
            order = k * (answer == "choice")
            roles |= {j: (answer, table.columns[j].order or order) for j in found}
    if given.name:
        roles |= dict.fromkeys(table.having("name", "id"), ("alias", 0))
    if given.agent_column is not None and given.agent_column != bool(table.having("name")):
        first = (table.having("name") or table.having(answer) or [0])[0]
        roles[first] = "name" if given.agent_column else answer, 0
    columns, last = list(table.columns), max(column.order for column in table.columns)
    for j, (role, order) in (roles | column_roles(given, headings)).items():
        if role != columns[j].role or order:
            order = order or (last := last + 1) * (role == "choice")
            column = columns[j] if role == columns[j].role else Column(columns[j].heading, role)
            columns[j] = column._replace(order=order)
    return table._replace(columns=tuple(columns))


def _with_rows(table: Table, sheet: Sheet, given: Given) -> Table:
    rows = {r.line: r for r in table.rows if given.header is not False or r.role != "header"}
    for line, row in row_roles(given, sheet).items():
        rows[line] = rows[line] if line in rows and rows[line].role == row.role else row
    if given.header and not any(row.role == "header" for row in rows.values()):
        line = next((line for line in sheet.lines if line not in rows), sheet.lines[0])
        rows[line] = marked(sheet, line, "header")
    changed = table._replace(rows=tuple(sorted(rows.values())))
    if changed.lines("header") == table.lines("header"):
        return changed
    top = stacked([*map(sheet.at, changed.lines("header"))] or [()]) + [""] * len(table.columns)
    columns = (c._replace(heading=top[j], name="", alias="") for j, c in enumerate(table.columns))
    return changed._replace(columns=tuple(columns))
