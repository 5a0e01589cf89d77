"""The long layout with further columns, as EasyChair and HotCRP export their bids."""

from typing import Any, NamedTuple

from exactfd.files.access import warn
from exactfd.model.numbers import count_at
from exactfd.model.text import listing, quoted
from exactfd.readers.cells.sheet import Sheet, TableOptions, pattern
from exactfd.readers.tables.forms.columns import matching
from exactfd.readers.tables.forms.repeats import told_apart
from exactfd.readers.words import headings, marks, scales, vocabulary
from exactfd.readers.words.headings import Role

_WIDEST = 40
"""No such export has more columns."""
_CONFLICTS = vocabulary.CONFLICTS | {"conflicttype"}
_OF_ITEM = frozenset({"capacity"})
"""In a row that names both, it may be the item's or the agent's, and is left unread."""
_HOTCRP_CONFLICT = "-100"


class Fields(NamedTuple):
    """Columns, by what they hold."""

    agents: list[int]
    items: list[int]
    value: int
    conflicts: list[int]
    demands: list[int]


def find_fields(sheet: Sheet, options: TableOptions) -> Fields | None:
    """If headings name an agent, an item and one value, and the agents recur."""
    if len(top := sheet.rows[0]) > _WIDEST:
        return None
    items = [j for j, heading in enumerate(top) if headings.names_items(heading)]
    values = [j for j, heading in enumerate(top) if headings.names_values(heading)]
    if not items or len(values) != 1:
        return None
    items += [j for j, heading in enumerate(top) if heading.lower() == "title"]
    roles = list(map(headings.role, top))
    agents = [j for j, h in enumerate(top) if roles[j] is Role.AGENT or headings.names_people(h)]
    agents = matching(sheet, options.name, "--name") or agents
    if any(headings.has(top[j], _OF_ITEM) for j in range(len(top)) if roles[j] is Role.DEMAND):
        roles = [Role.NONE if role is Role.DEMAND else role for role in roles]
    if options.layout != "long":
        once = [j for j in agents if len(set(sheet.column(j))) == len(sheet.rows)]
        if any(headings.has(top[j], vocabulary.NAMES) for j in once):
            return None
        agents = [j for j in agents if j not in once]
    demands = [j for j, role in enumerate(roles) if role is Role.DEMAND]
    if options.demand_column is not None:
        demands = matching(sheet, [options.demand_column], "--demand-column")
    conflicts = [j for j, h in enumerate(top) if headings.has(h, _CONFLICTS)]
    return Fields(agents, items, values[0], conflicts, demands) if agents else None


def take_fields(sheet: Sheet, fields: Fields, options: TableOptions) -> dict[str, Any]:
    """Cut the sheet down to agent, item and value. Returns what else its grid is to have."""
    top, body = sheet.rows[0], sheet.rows[1:]
    named, agents = _agents(sheet, fields.agents, bool(options.name))
    item = max(fields.items, key=lambda j: len(set(sheet.column(j))))
    values = sheet.column(fields.value, 1)
    for j in fields.conflicts:
        cells = sheet.column(j, 1)
        bans = marks.bans(top[j], cells) or [not marks.says_no(cell) for cell in cells]
        values = [scales.FORBIDDEN if ban else v for ban, v in zip(bans, values, strict=True)]
    if top[fields.value] == "preference" and _HOTCRP_CONFLICT in values and not options.scale:
        warn('-100 is read as a low utility. If it marks a conflict, pass --scale="-100=forbidden"')
    by_agent = dict(zip(agents, body, strict=True)).values()
    by_item = {row[item]: row for row in body}.values()
    extras: dict[str, Any] = {
        "row_aliases": [[row[j] for row in by_agent] for j in fields.agents],
        "column_aliases": [[row[j] for row in by_item] for j in fields.items],
    }
    for j in fields.demands[:1]:
        extras["row_counts"] = _demands(sheet, j, agents)
    used = {*named, item, fields.value, *fields.conflicts, *fields.demands[:1]}
    for j, heading in enumerate(top):
        if j not in used:
            sheet.skip(heading, "beside the agent, the item and the value")
    if unknown := [h for j, h in enumerate(top) if j not in {*used, *fields.agents, *fields.items}]:
        warn(f"only the agent, the item and the value are read, and not {listing(unknown, 5)}")
    head = " ".join(top[j] for j in named), top[item], top[fields.value]
    sheet.rows = [head, *zip(agents, (row[item] for row in body), values, strict=True)]
    sheet.columns = [sheet.columns[j] for j in (named[0], item, fields.value)]
    return extras


def _agents(sheet: Sheet, columns: list[int], given: bool) -> tuple[list[int], list[str]]:
    """The columns that name the agents, and each row's name. The finest column tells them apart."""
    top, body = sheet.rows[0], sheet.rows[1:]
    proper = [j for j in columns if headings.names_people(top[j])]
    private = [j for j in columns if "#" in top[j] or any("@" in row[j] for row in body[:1])]
    key = max(columns, key=lambda j: len(set(sheet.column(j))))
    if proper and (private or key in proper) and not given:
        named, keys = proper, private[:1] or columns
    else:
        named = keys = columns if given else [key]
    people = list(zip(*(sheet.column(j, 1) for j in keys), strict=True))
    firsts = {person: i for i, person in reversed(list(enumerate(people)))}
    order = sorted(firsts.values())
    labels = [" ".join(filter(None, (body[i][j] for j in named))) or people[i][0] for i in order]
    advice = " ".join(f"--name {pattern(top[j])}" for j in named)
    names = told_apart(labels, [sheet.row_place(i + 1) for i in order], None, advice)
    by_person = {people[i]: name for i, name in zip(order, names, strict=True)}
    return named, list(map(by_person.__getitem__, people))


def _demands(sheet: Sheet, j: int, agents: list[str]) -> list[int | None]:
    demands: dict[str, int | None] = dict.fromkeys(agents)
    for i, (agent, cell) in enumerate(zip(agents, sheet.column(j, 1), strict=True), 1):
        if cell:
            if demands[agent] not in (None, demand := count_at(cell, 0, sheet.place(i, j))):
                raise sheet.error(i, j, f"{quoted(agent)} has another demand above")
            demands[agent] = demand
    sheet.notes.append(f"The demands are in {sheet.column_place(j)} ({quoted(sheet.rows[0][j])}).")
    return list(demands.values())
