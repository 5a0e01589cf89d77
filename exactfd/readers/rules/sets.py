"""Files that name sets of items: groups, which share seats, and clashes."""

import re
from typing import Any

from exactfd.errors import InputError
from exactfd.files.access import located, warn
from exactfd.model.text import listing, quoted
from exactfd.readers.rules.items import ItemsFile
from exactfd.readers.rules.names import Matcher
from exactfd.readers.rules.table import RuleTable
from exactfd.readers.tables.cells.labels import name_key
from exactfd.readers.tables.cells.numerals import is_number
from exactfd.readers.tables.words import headings, vocabulary


def read_groups(table: RuleTable, items: Matcher, listed: ItemsFile | None) -> list[dict[str, Any]]:
    """A row for each group: name, capacity, perhaps a minimum, and its items unless `listed`."""
    sheet = table.sheet
    table.take_header_above_numbers()
    least = table.headed(headings.names_minimum, "a minimum")
    most = table.headed(_names_capacity, "the capacity")
    if not table.free or len(table.top) < 2:
        raise InputError("expected a row for each group: its name, its capacity and its items")
    named = table.claim(
        next((j for j in table.free if headings.names_group(table.top[j])), table.free[0])
    )
    if most is None and least is None and table.free:
        unheaded = [j for j in table.numeric() if not headings.names_items(table.top[j])]
        most = table.claim((unheaded or table.free)[0])
    if "" in (names := sheet.column(named)):
        raise sheet.error(names.index(""), named, "the group has no name")
    groups: dict[str, Any] = {name_key(name): {"name": name, "items": []} for name in names}
    for key, j in (("capacity", most), ("minimum", least)):
        counts = [] if j is None else table.counts(j, f"the {key}", names, needed=False)
        for i, count in enumerate(counts):
            if count is not None and groups[name_key(names[i])].setdefault(key, count) != count:
                raise InputError(
                    f"{sheet.row_place(i)}: {quoted(names[i])} has another {key} above"
                )
    columns = _item_columns(table, items)
    for i, row in enumerate(sheet.rows):
        members = groups[name_key(names[i])]["items"]
        members += [k for j in columns for k in items.indices(row[j], sheet.place(i, j))]
    table.doubt_unread(set(table.numeric()) - set(columns), "the groups' limits and items")
    if listed is not None:
        _add_members(groups, items, listed)
    if not any(group["items"] for group in groups.values()):
        raise InputError(
            "no group has an item. List them after its capacity, or name each item's group in a "
            "column of the --capacities file"
        )
    if empty := [str(group["name"]) for group in groups.values() if not group["items"]]:
        warn(f"no item belongs to {listing(empty)}")
    return list(groups.values())


def _names_capacity(heading: str) -> bool:
    return headings.has(heading, vocabulary.SEATS | vocabulary.MOST)


def _item_columns(table: RuleTable, items: Matcher) -> list[int]:
    """Those that are headed so, or not at all; else those that name an item."""
    top = table.top
    headed = [j for j in table.free if not top[j] or headings.has(top[j], vocabulary.ITEMS)]
    return headed or [j for j in table.free if items.count(table.sheet.column(j))]


def _add_members(groups: dict[str, Any], items: Matcher, listed: ItemsFile) -> None:
    """From the columns of the capacities file that name these groups."""
    if (table := listed.table) is None:
        return
    names = Matcher([group["name"] for group in groups.values()], "group")
    members = [group["items"] for group in groups.values()]
    columns = [j for j in table.free if names.count(table.sheet.column(j))]
    headed = [j for j in columns if headings.names_group(table.top[j])]
    for j in headed or ([] if any(members) else columns[:1]):
        table.claim(j)
        with located(listed.path):
            for i, item in enumerate(listed.positions(items)):
                for k in names.indices(table.sheet.rows[i][j], table.sheet.place(i, j)):
                    members[k].append(item)


def read_clashes(table: RuleTable, items: Matcher) -> list[list[int]]:
    """Each item with its time slot, or a row for each clash."""
    table.take_header_unless_named(items)
    sheet = table.sheet
    slots = [j for j in table.free if headings.names_slot(table.top[j])]
    slots = [j for j in slots if not headings.has(table.top[j], frozenset({"clash"})) or j]
    if len(slots) == len(table.top) or (not slots and len(table.top) == 2):
        slots = _slot_column(table, items)
    if not slots:
        return _clash_rows(table, items)
    for j in slots:
        table.claim(j)
    named = table.naming(items, headings.names_items)
    clashes: dict[tuple[str, ...], list[int]] = {}
    for i, row in enumerate(sheet.rows):
        members = items.indices(row[named], sheet.place(i, named))
        first, *rest = (row[j] for j in slots)
        for part in filter(str.strip, re.split("[;|\n]", first)):
            clashes.setdefault(tuple(map(name_key, (part, *rest))), []).extend(members)
    if all(len(set(clash)) < 2 for clash in clashes.values()):
        warn("no two items share a slot, so nothing clashes")
    return list(clashes.values())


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


def _clash_rows(table: RuleTable, items: Matcher) -> list[list[int]]:
    """A first column that names no item labels the clashes."""
    sheet = table.sheet
    labelled = headings.names_slot(table.top[0]) or not items.count(sheet.column(0))
    columns = table.free[labelled and len(table.free) > 1 :]
    return [
        [k for j in columns for k in items.indices(row[j], sheet.place(i, j))]
        for i, row in enumerate(sheet.rows)
    ]
