"""Reading a file of rules as its plan says."""

from functools import partial
from typing import Any

from exactfd.errors import InputError
from exactfd.files.access import warn
from exactfd.model.names import Roster, name_key
from exactfd.model.numbers import count_at
from exactfd.model.text import counted, listing, quoted
from exactfd.readers.cells.numerals import plain_numbers
from exactfd.readers.tables.body import Body, distinct


def _counts(body: Body, role: str, names: list[str], needed: bool = False) -> list[int | None]:
    """Empty without such a column. Unless they are `needed`, an empty cell gives None."""
    if (j := body.only(role)) is None:
        return []
    what, column = f"the {role} of {{}}".format, body.rows.part(columns=[j])
    cells = plain_numbers(column, body.table.decimal, lambda i, _: what(quoted(names[i])))
    places = (f"{column.row_place(i)} ({what(quoted(name))})" for i, name in enumerate(names))
    pairs = zip(cells, places, strict=True)
    return [count_at(c or None, 0, place) if c or needed else None for (c,), place in pairs]


def row_names(body: Body, role: str, noun: str) -> list[str]:
    """In a file with a row for each."""
    j, rows = body.needed(role, f"names the {noun}s")[0], body.rows

    def drop(i: int) -> Any:
        return body.given.edit("row", {rows.lines[i]: "ignore"})

    return distinct(rows.column(j), noun, partial(rows.place, j=j), drop)


def positions(body: Body, role: str, roster: Roster) -> list[int]:
    """Each row's agent, or item."""
    rows: dict[int, int] = {}
    for i, name in enumerate(row_names(body, role, roster.noun)):
        k = roster.meant(name, place := body.rows.row_place(i))
        if (first := rows.setdefault(k, i)) != i:
            cause = f"{body.rows.row_place(first)} has the same {roster.noun}"
            raise InputError(f"{place}: {quoted(name)} is repeated; {cause}")
    return list(rows)


def read_capacities(body: Body, items: Roster) -> dict[str, list[int]]:
    """The "capacities" and the "minimums" that the file gives, in the items' order."""
    found = positions(body, "item", items)
    names, fields = [items.names[j] for j in found], {}
    for key, role in (("capacities", "seats"), ("minimums", "minimum")):
        if body.table.having(role):
            counts = dict(zip(found, _counts(body, role, names, role == "seats"), strict=True))
            fields[key] = [counts.get(j) or 0 for j in range(len(items.names))]
    if "capacities" in fields and (missing := sorted(set(range(len(items.names))) - set(found))):
        more = f" and {counted(len(missing) - 1, 'other item')}" * (len(missing) > 1)
        raise InputError(f"no seats are given for {quoted(items.names[missing[0]])}{more}")
    return fields


def read_demands(body: Body, agents: Roster) -> dict[str, int]:
    body.needed("demand", "gives the demands")
    names = [agents.names[k] for k in positions(body, "name", agents)]
    pairs = zip(names, _counts(body, "demand", names), strict=True)
    return {name: count for name, count in pairs if count is not None}


def _listed(body: Body, role: str, roster: Roster) -> list[list[int]]:
    """What each row lists in the columns with that role."""
    columns = {j: body.cells(j) for j in body.table.having(role)}
    return [
        [k for j, cells in columns.items() for k in roster.listed(cells[i], body.rows.place(i, j))]
        for i in range(len(body.rows.rows))
    ]


def read_forbidden(body: Body, agents: Roster, items: Roster) -> list[tuple[int, int]]:
    """With no column that names items, each column of marks is for the item that heads it."""
    j, rows, table = body.needed("name", "names the agents")[0], body.rows, body.table
    who = [agents.meant(name, rows.place(i, j)) for i, name in enumerate(rows.column(j))]
    if table.having("item") or not table.having("forbidden", "allowed"):
        body.needed("item", "names the items")
        bans = body.banned() if table.having("forbidden", "allowed") else [True] * len(who)
        lists = zip(who, _listed(body, "item", items), bans, strict=True)
        return [(agent, k) for agent, listed, ban in lists if ban for k in listed]
    pairs = []
    for j in table.having("forbidden", "allowed"):
        item = items.meant(table.columns[j].heading, rows.column_place(j))
        marks = zip(who, map(bool, body.cells(j)), strict=True)
        pairs += [(i, item) for i, mark in marks if mark == (table.columns[j].role == "forbidden")]
    return pairs


def read_groups(body: Body, items: Roster) -> list[dict[str, Any]]:
    rows, j = body.rows, body.needed("group", "names the groups")[0]
    if "" in (names := rows.column(j)):
        raise rows.error(names.index(""), j, "the group has no name")
    groups: dict[str, Any] = {name_key(name): {"name": name, "items": []} for name in names}
    for key, role in (("capacity", "seats"), ("minimum", "minimum")):
        for i, count in enumerate(_counts(body, role, names)):
            if count is not None and groups[name_key(names[i])].setdefault(key, count) != count:
                raise InputError(f"{rows.row_place(i)}: {quoted(names[i])} has another {key} above")
    for name, members in zip(names, _listed(body, "item", items), strict=True):
        groups[name_key(name)]["items"] += members
    return list(groups.values())


def add_members(groups: list[dict[str, Any]], capacities: Body, items: Roster) -> None:
    names = Roster([group["name"] for group in groups], "group")
    lists = _listed(capacities, "group", names)
    rows = zip(positions(capacities, "item", items), lists, strict=True)
    for item, own in rows:
        for k in own:
            groups[k]["items"].append(item)


def check_members(groups: list[dict[str, Any]]) -> None:
    if not any(group["items"] for group in groups):
        raise InputError(
            "no group has an item. List them after its capacity, or name each item's group in a "
            "column of the --capacities file"
        )
    if empty := [str(group["name"]) for group in groups if not group["items"]]:
        warn(f"no item belongs to {listing(empty)}")


def read_clashes(body: Body, items: Roster) -> list[list[int]]:
    body.needed("item", "names the items")
    if not body.table.having("slot", "start", "end"):
        return _listed(body, "item", items)
    from exactfd.readers.rules.timetable import timetable_clashes

    return timetable_clashes(body, _listed(body, "item", items), items)
