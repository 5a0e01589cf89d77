"""A file of groups, which are items that share seats."""

from typing import Any

from exactfd.errors import InputError
from exactfd.files.access import located, warn
from exactfd.model.text import listing, quoted
from exactfd.readers.rules.items import ItemsFile
from exactfd.readers.rules.names import Matcher
from exactfd.readers.rules.table import RuleTable
from exactfd.readers.tables.cells.labels import name_key
from exactfd.readers.words import headings, vocabulary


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
        most = table.assume((unheaded or table.free)[0], "capacity")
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
    is_least = headings.hints_at_minimum(heading)
    return headings.has(heading, vocabulary.SEATS | vocabulary.MOST) and not is_least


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
