"""The columns of a form that are no answers: who answered, and with which rules of their own."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from exactfd.errors import InputError
from exactfd.files.access import warn
from exactfd.model.numbers import count_at
from exactfd.model.text import quoted
from exactfd.readers.cells.numerals import readings
from exactfd.readers.cells.sheet import Grid, Sheet, TableOptions, pattern
from exactfd.readers.tables.cells import headers
from exactfd.readers.tables.cells.labels import name_key
from exactfd.readers.tables.forms import naming
from exactfd.readers.tables.forms.columns import Column, Kind
from exactfd.readers.tables.forms.repeats import once_each
from exactfd.readers.words import direction, headings, marks, scales, vocabulary
from exactfd.readers.words.headings import Role

_SAMPLED = 500
"""Different cells that show whether a column names items."""
_TRIALS = {"survey preview", "survey test", "spam", "preview", "test"}


class People(NamedTuple):
    names: list[str] | None
    place: str
    """Of the names."""
    aliases: list[list[str]]
    demands: list[int | None] | None
    conflicts: list[tuple[int, str, str, bool]]

    def added_to(self, grid: Grid) -> Grid:
        return grid._replace(
            row_labels=self.names,
            row_aliases=self.aliases,
            row_counts=self.demands,
            conflicts=self.conflicts,
        )

    def origin(self, noun: str) -> str:
        text = origin(noun, self.names, self.place)
        return text[0].upper() + text[1:]


def origin(noun: str, names: list[str] | None, place: str) -> str:
    if not names:
        return f"the {noun}s have no names"
    return f"{place} names the {noun}s ({quoted(names[0], 24)}{', ...' * (len(names) > 1)})"


def take_people(
    sheet: Sheet,
    others: list[Column],
    named: list[Column],
    options: TableOptions,
    items: Iterable[str],
    choosing: bool = False,
) -> People:
    """From a sheet without its header. Rows that do not count are cut from it.

    `others` are the columns that are no answers, and `named` those that --name gives. `choosing`
    says that the answers name the `items` too.
    """
    _drop_trials(sheet, others)
    spare = [c for c in others if c not in named and _may_name_items(c) and not options.chances]
    known = set(map(name_key, items)) if spare else set()
    vetoes = {column.j for column in spare if _is_veto(column, known)}
    others = [c._replace(role=Role.CONFLICTS) if c.j in vetoes else c for c in others]
    keys = [] if named else [column for column in others if naming.is_key(column, sheet)]
    if options.agent_column is not False:
        named = named or naming.name_columns(sheet, others, keys)
    names = None
    if named:
        names = once_each(sheet, naming.names_in(sheet, named, others), named, keys, options)
    demands, conflicts = (
        [c for c in others if c.role is role and c.cells] for role in (Role.DEMAND, Role.CONFLICTS)
    )
    for column in others:
        if column not in named + demands + conflicts:
            if column in spare and column not in keys and 2 * _share(column, known) >= 1:
                _doubt_items(sheet, column, options, choosing)
            _report_skipped(sheet, column, options)
    spellings = [[c] for c in others if c.role in (Role.AGENT, Role.RESPONSE_ID) or c in keys]
    spellings.append([c for c in others if headings.names_people(c.heading)])
    return People(
        names,
        " with ".join(sheet.column_place(column.j) for column in named),
        [naming.joined(sheet, columns) for columns in spellings if columns and columns != named],
        _demands(sheet, demands, options) if demands else None,
        [entry for column in conflicts for entry in _conflicts(sheet, column, column.j in vetoes)],
    )


def _may_name_items(column: Column) -> bool:
    """Numbers are items' ids only under a heading that asks for such."""
    j, heading, role, kind, cells = column
    if not cells or role in (*headers.OF_RESPONSE, Role.DEMAND, Role.CONFLICTS):
        return False
    if kind is Kind.NUMBERS:
        asking = vocabulary.CHOICES | vocabulary.FAVOURITES | vocabulary.RESERVES
        return headings.has(heading, asking) or direction.is_negated(heading)
    return kind not in (Kind.EMAILS, Kind.TIMES) and (j > 0 or role is not Role.AGENT)


def _share(column: Column, items: set[str]) -> float:
    """Of its different answers, those that are an item or list one."""
    cells = sorted(column.cells)[:: 1 + len(column.cells) // _SAMPLED]
    named = {
        cell
        for cell in cells
        if not items.isdisjoint(map(name_key, [cell, *re.split("[;|,\n]", cell)]))
    }
    named = {cell for cell in named if not marks.is_nothing(cell)}
    return len(named) and len(named) / sum(not marks.is_nothing(cell) for cell in cells)


def _is_veto(column: Column, items: set[str]) -> bool:
    if direction.negation(column.heading) is not direction.Negation.UNABLE:
        return False
    of_items = column.kind is not Kind.NUMBERS and headings.has(column.heading, vocabulary.ITEMS)
    return of_items or _share(column, items) > 0


def _doubt_items(sheet: Sheet, column: Column, options: TableOptions, choosing: bool) -> None:
    """A column that names items may hold wishes, or vetoes."""
    sheet.doubts.pop(column.j, None)
    advice = "To leave it out"
    if direction.negation(column.heading):
        advice = 'To forbid them, head it "Conflicts"; to leave it out'
    elif options.items:
        return
    elif choosing:
        advice = "To rank them, pass --layout choices and --items for each column, best first; else"
    warn(
        f"{sheet.column_place(column.j)} ({quoted(column.heading)}) names items, and is skipped. "
        f"{advice}, pass --ignore {pattern(column.heading)}"
    )


def _report_skipped(sheet: Sheet, column: Column, options: TableOptions) -> None:
    j, heading, role, kind, cells = column
    reason = "not among --items" if options.items else "not items"
    if role in (*headers.OF_RESPONSE, Role.LIKELY_METADATA) or kind is Kind.TIMES:
        reason = "about the response"
    elif role in (Role.AGENT, Role.PERSONAL) or kind is Kind.EMAILS:
        reason = "about the person"
    sheet.skip(heading or sheet.column_place(j), reason)
    place = f"{sheet.column_place(j)} ({quoted(heading)})"
    if j in sheet.doubts:
        advice = '. If it is an item, pass --items "*"' * (
            kind is Kind.NUMBERS and not options.chances
        )
        warn(f"{place} {sheet.doubts[j]}, and is skipped{advice}")
    elif headings.is_note(heading) and cells and not sheet.is_form:
        warn(f"{place} is skipped")  # an organiser's own notes may hold rules


def _drop_trials(sheet: Sheet, others: list[Column]) -> None:
    """Qualtrics exports previews and unfinished responses along with the others."""
    columns = {"".join(headings.words(column.heading)): column.j for column in others}

    def rows(heading: str, marks: set[str]) -> set[int]:
        cells = sheet.column(columns[heading]) if heading in columns and sheet.is_form else []
        return {i for i, cell in enumerate(cells) if cell.lower() in marks}

    def lines(found: set[int]) -> str:
        return ", ".join(map(sheet.row_place, sorted(found)[:8])) + ", ..." * (len(found) > 8)

    trials = set().union(
        *(rows(h, _TRIALS) for h in ("status", "responsetype", "distributionchannel"))
    )
    unfinished, about = rows("finished", {"0", "false"}) - trials, {c.j for c in others}
    blank = {
        i for i in unfinished if not any(c for j, c in enumerate(sheet.rows[i]) if j not in about)
    }
    if unfinished - blank:
        warn(f"unfinished responses take part: {lines(unfinished - blank)}")
    if len(dropped := trials | blank) == len(sheet.rows):
        raise InputError("there are only previews, and unfinished responses with no answer")
    if dropped:
        warn(f"previews, and unfinished responses with no answer, are skipped: {lines(dropped)}")
        sheet.drop_rows(dropped)


def _demands(sheet: Sheet, columns: list[Column], options: TableOptions) -> list[int | None]:
    (j, heading, *_), what = columns[0], "seats" if options.transpose else "demands"
    sheet.notes.append(f"The {what} are in {sheet.column_place(j)} ({quoted(heading)}).")
    try:
        if len(columns) > 1:
            raise InputError(f"both {quoted(heading)} and {quoted(columns[1].heading)} hold {what}")
        if options.division or options.chances:
            raise InputError(f"{quoted(heading)} holds {what}, which belong to an assignment")
        cells = (readings(cell)[0] or scales.labelled(cell) or cell for cell in sheet.column(j))
        return [count_at(c, 0, sheet.place(i, j)) if c else None for i, c in enumerate(cells)]
    except InputError as error:
        advice = f"If {quoted(heading)} does not hold the {what}, pass --ignore {pattern(heading)}"
        raise InputError(f"{error}. {advice}") from None


def _conflicts(sheet: Sheet, column: Column, prose: bool) -> list[tuple[int, str, str, bool]]:
    j, heading = column[:2]
    sheet.notes.append(f"Forbidden items are in {sheet.column_place(j)} ({quoted(heading)}).")
    where = f"(read as forbidden items, unless you pass --ignore {pattern(heading)})"
    cells = enumerate(sheet.column(j))
    return [
        (i, f"{sheet.place(i, j)} {where}", c, prose) for i, c in cells if not marks.is_nothing(c)
    ]
