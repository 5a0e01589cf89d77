"""The clashes of a timetable."""

import re
from itertools import combinations, product

from exactfd.errors import InputError
from exactfd.files.access import warn
from exactfd.model.names import Roster
from exactfd.model.text import listing, quoted
from exactfd.readers.cells.sheet import Sheet
from exactfd.readers.plan import Table
from exactfd.readers.rules.slots import Slot, SlotColumn, is_unknown
from exactfd.readers.tables.body import Body

Meeting = tuple[Slot, ...]
"""What each column says of it. Two meetings clash if they meet in every column."""


def timetable_clashes(body: Body, listed: list[list[int]], items: Roster) -> list[list[int]]:
    """`listed` has each row's items."""
    sheet, columns = body.rows, body.table.having("slot", "start", "end")
    readers = {j: SlotColumn(body.table.columns[j].heading, sheet.column(j)) for j in columns}
    members: dict[Meeting, list[int]] = {}
    series, unknown = _series(body.table, columns), []
    for i, (row, found) in enumerate(zip(sheet.rows, listed, strict=True)):
        meetings = [m for parts in series for m in _meetings(sheet, i, parts, readers)]
        if not meetings and any(row[j] for j in columns):
            unknown += [items.names[k] for k in found]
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


def _series(table: Table, columns: list[int]) -> list[list[tuple[int, ...]]]:
    """Each meeting's columns, which those of order 0 belong to. A start goes with its end."""
    series = []
    for k in sorted({table.columns[j].order for j in columns} - {0}) or [0]:
        own = sorted(j for j in columns if table.columns[j].order in (0, k))
        starts, ends = ([j for j in own if table.columns[j].role == r] for r in ("start", "end"))
        pairs = list(zip(starts, ends, strict=False))
        series.append([*pairs, *((j,) for j in own if not any(j in pair for pair in pairs))])
    if len(set(map(len, series))) > 1:
        raise InputError("the meetings have unlike columns. Give each meeting a row of its own")
    return series


def _meetings(
    sheet: Sheet, i: int, parts: list[tuple[int, ...]], readers: dict[int, SlotColumn]
) -> list[Meeting]:
    row, found = sheet.rows[i], []
    for j, *end in parts:
        known = ";".join(part for part in row[j].split(";") if not is_unknown(part))
        cell = row[j] if known == row[j] else known  # which keeps a workbook's type
        if not cell:
            return []
        if not end or is_unknown(row[end[0]]):
            found.append(readers[j].slots(cell))
        elif spans := readers[j].between(cell, row[end[0]]):
            found.append(spans)
        else:
            cause = f"cannot tell the time from {quoted(cell)} to {quoted(row[end[0]])}"
            raise sheet.error(i, j, f"{cause}. Write such as 9:30, or 2031-05-03 09:30")
    if sum(len(column) > 1 for column in found) > 1:
        warn(
            f"{sheet.row_place(i)} has several slots in several columns, and is read as all "
            "their combinations. Otherwise give each meeting a row of its own"
        )
    return list(product(*found))


def _overlaps(members: dict[Meeting, list[int]], items: Roster) -> list[list[int]]:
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
