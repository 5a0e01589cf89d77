"""A file of clashes: a timetable, or a row of items for each clash."""

import re
from itertools import combinations, product

from exactfd.errors import InputError
from exactfd.files.access import warn
from exactfd.model.text import listing, quoted
from exactfd.readers.cells.numerals import is_number
from exactfd.readers.rules.names import Matcher
from exactfd.readers.rules.slots import Slot, SlotColumn, is_unknown, is_when
from exactfd.readers.rules.table import RuleTable
from exactfd.readers.words import headings, vocabulary

Meeting = tuple[Slot, ...]
"""What each column says of it. Two meetings clash if they meet in every column."""


def read_clashes(table: RuleTable, items: Matcher, elsewhere: set[int]) -> list[list[int]]:
    """`elsewhere` are the columns that the file, as the capacities, answers for."""
    table.take_header_unless_named(items)
    if not (columns := _slot_columns(table, items)):
        return _clash_rows(table, items)
    for j in columns:
        table.claim(j)
    sheet, named = table.sheet, table.naming(items, headings.names_items)
    unread = [j for j in table.free if j not in elsewhere and any(sheet.column(j))]
    own = list(map(items.find, sheet.column(named)))
    unread = [j for j in unread if None in own or list(map(items.find, sheet.column(j))) != own]
    table.doubt_unread(
        unread, "the items and their slots", '. If one tells slots apart, head it "slot"'
    )
    series = _series(table, [j for j in columns if any(sheet.column(j))] or columns)
    readers = {j: SlotColumn(table.top[j], sheet.column(j)) for j in columns}
    members: dict[Meeting, list[int]] = {}
    unknown = []
    for i, row in enumerate(sheet.rows):
        found = items.indices(row[named], sheet.place(i, named))
        meetings = [m for parts in series for m in _meetings(table, i, parts, readers)]
        unknown += [row[named]] * (not meetings and any(row[j] for j in columns))
        for meeting in meetings:
            members.setdefault(meeting, []).extend(found)
    if unknown:
        warn(f"no whole slot is given for {listing(unknown)}, so nothing clashes with that")
    labels = {slot.label for meeting in members for slot in meeting if slot.label}
    if ranges := sorted(label for label in labels if re.search(r"[a-z]\W+\d+ ?[-–] ?\d", label)):
        warn(f"{listing(ranges, 3)}: compared as text. For overlaps, write such as 9:00-11:00")
    clashes = [*members.values(), *_overlaps(members, items)]
    if all(len(set(clash)) < 2 for clash in clashes):
        warn("no two items share a slot, so nothing clashes")
    return clashes


def _slot_columns(table: RuleTable, items: Matcher) -> list[int]:
    """By their headings or, where they name no item, by their days and times."""
    top, sheet = table.top, table.sheet
    found = [j for j in table.free if headings.names_slot(top[j])]
    found = [j for j in found if not headings.has(top[j], frozenset({"clash"})) or j]
    if len(found) == len(top) or (not found and len(top) == 2):
        return _slot_column(table, items)
    cells = {j: set(sheet.column(j)) - {""} for j in table.free if j not in found}
    rest = [j for j in cells if cells[j] and not items.count(cells[j])]
    if not found and len(cells) - len(rest) > 1:
        return []
    found += [j for j in rest if all(is_when(cell) or is_unknown(cell) for cell in cells[j])]
    return sorted({*found, *(j for j in rest if found and not top[j])})


def _slot_column(table: RuleTable, items: Matcher) -> list[int]:
    """Of two columns, one that names no item. Numbers might be either."""
    sheet = table.sheet
    for j in reversed(table.free):
        cells = set(sheet.column(j)) - {""}
        if cells and not items.count(cells):
            return [j]
    if not any(table.top) and all(is_number(row[-1]) for row in sheet.rows):
        raise InputError(
            'the second column could hold slots or items. Add a first line "item,slot" or '
            '"item,item"'
        )
    return []


def _series(table: RuleTable, columns: list[int]) -> list[list[tuple[int, ...]]]:
    """For "day 1", "day 2" and so on, each meeting's columns. A start goes with its end."""
    top = table.top
    number = {j: "".join(filter(str.isdigit, top[j])) for j in columns}
    series = []
    for k in sorted(set(number.values()) - {""}) or [""]:
        own = [j for j in columns if number[j] in ("", k)]
        ends = [j for j in own if headings.has(top[j], vocabulary.ENDS)]
        rest = [j for j in own if j not in ends]
        starts = [j for j in rest if headings.has(top[j], vocabulary.STARTS)]
        pairs = list(zip(starts or rest[-1:], ends, strict=False))
        series.append([*pairs, *((j,) for j in own if not any(j in pair for pair in pairs))])
    if len(set(map(len, series))) > 1:
        raise InputError("the meetings have unlike columns. Give each meeting a row of its own")
    return series


def _meetings(
    table: RuleTable, i: int, parts: list[tuple[int, ...]], readers: dict[int, SlotColumn]
) -> list[Meeting]:
    row, found = table.sheet.rows[i], []
    for j, *end in parts:
        cell = ";".join(part for part in row[j].split(";") if not is_unknown(part))
        if not cell:
            return []
        if not end or is_unknown(row[end[0]]):
            found.append(readers[j].slots(cell))
        elif spans := readers[j].between(cell, row[end[0]]):
            found.append(spans)
        else:
            cause = f"cannot tell the time from {quoted(cell)} to {quoted(row[end[0]])}"
            raise table.sheet.error(i, j, f"{cause}. Write such as 9:30, or 2031-05-03 09:30")
    if sum(len(column) > 1 for column in found) > 1:
        warn(
            f"{table.sheet.row_place(i)} has several slots in several columns, and is read as all "
            "their combinations. Otherwise give each meeting a row of its own"
        )
    return list(product(*found))


def _overlaps(members: dict[Meeting, list[int]], items: Matcher) -> list[list[int]]:
    """Of meetings that differ, which takes a range of times or a slot that says less."""
    columns = list(zip(*members, strict=True))
    ranges = any(s.span and s.span[1] - s.span[0] > 1 for column in columns for s in column)
    if not ranges and all(len(set(map(Slot.parts, column))) == 1 for column in columns):
        return []
    clashes, unclear = [], []
    for a, b in combinations(members, 2):
        if False not in map(Slot.meets, a, b):
            if all(map(Slot.meets, a, b)):
                clashes.append(members[a] + members[b])
            else:
                unclear += [items.names[k] for k in members[a] + members[b]]
    if unclear:
        names = listing(dict.fromkeys(unclear))
        warn(f"the slots of {names} cannot be compared, and do not clash. Write them in one way")
    return clashes


def _clash_rows(table: RuleTable, items: Matcher) -> list[list[int]]:
    """A first column that names no item labels the clashes."""
    sheet = table.sheet
    labelled = headings.names_slot(table.top[0]) or not items.count(sheet.column(0))
    columns = table.free[labelled and len(table.free) > 1 :]
    return [
        [k for j in columns for k in items.indices(row[j], sheet.place(i, j))]
        for i, row in enumerate(sheet.rows)
    ]
