"""Tables with one row per (agent, item, value), and how to tell them from wide ones."""

from itertools import groupby
from math import comb
from typing import NamedTuple

from exactfd.errors import InputError
from exactfd.model.text import listing, quoted
from exactfd.readers.cells.numerals import is_number, is_word, whole_numbers
from exactfd.readers.cells.sheet import Row
from exactfd.readers.detect import meaning
from exactfd.readers.detect.columns import Kind, Profile
from exactfd.readers.detect.draft import Draft
from exactfd.readers.tables.body import Body
from exactfd.readers.words import direction, headings, marks, scales, vocabulary
from exactfd.readers.words.headings import Topic
from exactfd.readers.words.text import key

_SAMPLE = 200
"""Rows that are looked at to tell the layout."""
_FEW = 6
"""Fewer rows are pairs of ids only if they list every pair."""
_COLLISIONS = 6
"""Random utilities that should repeat a pair so often, and never do, are ids (e^-6 = 0.25%)."""
_WIDEST = 40
"""No export of bids has more columns."""
_CONFLICTS = vocabulary.CONFLICTS | {"conflicttype"}
_HOTCRP_CONFLICT = "-100"


class _Fields(NamedTuple):
    """Columns, by what they hold."""

    agents: list[int]
    items: list[int]
    value: int
    titles: list[int] = []


def is_long(t: Draft) -> bool:
    """Long if the header says so or the second column has names; in doubt, the user is asked."""
    top, body = t.rows[0], t.rows[1:_SAMPLE]
    if t.given.items or len(top) < 3 or not body:
        return False
    if len(top) > 3 or t.given_as("item"):
        return bool(_by_headings(t) or _by_structure(t))
    if _roles(top) and Topic.TIMESTAMP not in map(headings.topic, top):
        return True
    repeats = len({row[0] for row in t.rows}) < len(t.rows)
    second, third = ({key(row[j]) for row in body} for j in (1, 2))
    scored = [all(scales.is_on_scale(word, t.given.scale) for word in c) for c in (second, third)]
    if repeats and (heads_values(top[2]) or (scored == [False, True] and "" not in second)):
        return not headings.names_agents(top[1])
    answers = {"they are": {"layout": "long"}, "each row is an agent": {"layout": "wide"}}
    if all(is_word(row[1]) for row in body):
        if headings.names_agents(top[1]) or not is_word(top[1]):
            return False
        has_numbers = any(map(is_number, third))
        if not has_numbers and (scored[0] or not (repeats or scales.is_score(top[2]))):
            return False  # two items, scored in words
        if repeats or not is_word(top[2]) or scales.is_score(top[2]):
            return True
        if scored[0] or headings.topic(top[1]) is not Topic.NONE or t.role(1):
            return False
        cause, stops = f"{t.place(1, 1)}: {quoted(body[0][1])} is not a number", True
    elif _could_be_id_pairs(rows := body if is_word(top[2]) else [top, *body]):
        cause, stops = "the first column repeats", _are_id_pairs(rows)
    else:
        return False
    t.doubt(f"{cause}, so these three columns may be (agent, item, value)", answers, stops=stops)
    return stops


def _heads_agents(heading: str) -> bool:
    return headings.topic(heading) is Topic.AGENT or headings.names_people(heading)


def heads_values(heading: str) -> bool:
    return headings.names_values(heading) or key(heading) in vocabulary.ORDERS


def _roles(top: Row) -> list[int] | None:
    """The positions of agent, item and value, if the headings name at least the last two."""
    items = [j for j, heading in enumerate(top) if headings.names_items(heading)]
    values = [j for j, heading in enumerate(top) if headings.names_values(heading)]
    if len(items) != 1 or len(values) != 1:
        return None
    return [3 - items[0] - values[0], items[0], values[0]]


def _could_be_id_pairs(rows: list[Row]) -> bool:
    """Whether the first two columns are distinct pairs in which the agents and items recur."""
    agents, items = [row[0] for row in rows], [row[1] for row in rows]
    n, m = len(set(agents)), len(set(items))
    if not whole_numbers(items) or len({row[:2] for row in rows}) < len(rows) or len(rows) == n:
        return False
    if not any(map(is_number, agents)):
        return len(rows) > m
    if not whole_numbers(agents):
        return False
    if len(rows) < _FEW:
        return len(rows) == n * m and min(n, m) > 1
    return len(rows) > m and (_has_runs(agents) or 2 * len(rows) >= 3 * n)


def _are_id_pairs(rows: list[Row]) -> bool:
    """Whether utilities would hardly fall that way: in order, or with no pair twice by chance."""
    agents, items = [row[0] for row in rows], [row[1] for row in rows]
    n, m = len(set(agents)), len(set(items))
    if not is_number(agents[0]) or (len(rows) >= _FEW and len(rows) == n * m):
        return True
    in_order = _has_runs(agents) and 2 * len(rows) >= 3 * n
    return in_order or comb(len(rows), 2) >= _COLLISIONS * n * m


def _has_runs(cells: list[str]) -> bool:
    """Whether equal cells stand together."""
    return len(list(groupby(cells))) == len(set(cells))


def _distinct(t: Draft, *columns: int) -> int:
    return len(set(t.part(columns=columns).rows))


def _candidates(t: Draft) -> tuple[list[int], list[int]]:
    """The columns that may name the agents, and those that may hold the values."""
    free = [j for j in range(len(t.top)) if not t.role(j) and len(t.top) <= _WIDEST]
    agents = [j for j in free if _heads_agents(t.top[j])]
    once = [j for j in agents if _distinct(t, j) == len(t.rows)]
    if not (given := t.given_as("name")) and (t.given.layout != "long" or once != agents):
        is_wide = not t.given.layout and any(headings.has(t.top[j], vocabulary.NAMES) for j in once)
        agents = [j for j in agents if j not in once and not is_wide]
    values = [j for j in free if headings.names_values(t.top[j])]
    values = values or [j for j in free if heads_values(t.top[j])]
    return given or agents, t.given_as("value") or values


def _by_headings(t: Draft) -> _Fields | None:
    """If they name an agent, an item and one value, and the agents recur."""
    (agents, values), given = _candidates(t), t.given_as("item")
    items = [j for j, h in enumerate(t.top) if headings.names_items(h) and not t.role(j)]
    if not (agents and len(values) == 1 and (given or items)):
        return None
    if t.given.layout != "long" and t.given.name and _distinct(t, *agents) == len(t.rows):
        return None
    items += [j for j, heading in enumerate(t.top) if heading.lower() == "title"]
    named = given or [max(items, key=lambda j: _distinct(t, j))]
    return _Fields(agents, named, values[0], [j for j in items if j not in named])


def _by_structure(t: Draft) -> _Fields | None:
    """The item is in the columns that tell one agent's rows apart. Unasked, only for ranks."""
    (agents, values), is_asked = _candidates(t), t.given.layout == "long"
    unset = [j for j in range(len(t.top)) if not t.role(j)]
    values = values or [j for j in unset if headings.has(t.top[j], vocabulary.CHOICES)]
    if is_asked:
        values = values if len(values) == 1 else unset[-1:]
        agents = agents or [j for j in unset[:-1] if _distinct(t, j) < len(t.rows)][:1]
    if not agents or len(values) != 1 or not (is_asked or _counts_up(t, agents[:1], values[0])):
        return None
    items, free = t.given_as("item"), [j for j in unset if j not in (*agents, *values)]
    for j in () if items else sorted(free, key=lambda j: _distinct(t, j) == len(t.rows)):
        if _distinct(t, *agents, *items, j) > _distinct(t, *agents, *items):
            items.append(j)
    return _Fields(agents, items, values[0]) if items else None


def _by_agent(t: Draft, agents: list[int], value: int, start: int) -> list[list[str]]:
    lists: dict[Row, list[str]] = {}
    for row in t.rows[start : start + _SAMPLE * meaning.SAMPLE]:
        lists.setdefault(tuple(row[j] for j in agents), []).append(row[value])
    return list(lists.values())[: meaning.SAMPLE]


def _counts_up(t: Draft, agents: list[int], value: int, start: int = 1) -> bool:
    """Whether several agents have several rows, and each numbers them from 1."""
    lists = [sorted(whole_numbers(cells) or [0]) for cells in _by_agent(t, agents, value, start)]
    whole = lists[:-1] if len(t.rows) > _SAMPLE * meaning.SAMPLE else lists  # the last is cut short
    counted = all(numbers == [*range(1, len(numbers) + 1)] for numbers in whole)
    return counted and sum(len(numbers) > 1 for numbers in lists) > 1


def plan_long(t: Draft) -> None:
    if t.given.agent_column is False or t.given.items:
        raise InputError("--no-agent-column and --items do not fit rows of (agent, item, value)")
    top, header = t.top, t.given.header
    if len(top) == 3:
        roles = dict(zip(("name", "item", "value"), _roles(top) or range(3), strict=True))
        rest = [j for j in roles.values() if not t.role(j)]
        a, b, c = (t.given_as(role) or [rest.pop(0) if rest else 0] for role in roles)
        fields: _Fields | None = _Fields(a, b, c[0])
    elif not (fields := _by_headings(t) or _by_structure(t)):
        edit = {"column": {"AGENT": "name", "ITEM": "item", "VALUE": "value"}}
        t.ask("no columns of (agent, item, value) are found", {"there are such": edit})
        return
    assert fields is not None
    heading = top[fields.value]
    if header is None:
        header = is_word(heading) and heading not in t.column(fields.value, 1)
        header = header and not scales.is_score(heading)
        header |= direction.is_negated(heading) and headings.names_items(top[fields.items[0]])
    t.take_header(header)
    _assign(t, fields)
    if (table := t.plan()).having("forbidden", "allowed"):  # whose values count for nothing
        t.cut(i for i, ban in enumerate(Body(t.sheet, table, t.given).banned()) if not ban)
    if t.rows:
        _find_meaning(t, fields, heading * header)


def _assign(t: Draft, fields: _Fields) -> None:
    """The finest of the agents' columns tells them apart, and proper names name them."""
    top, named, keys = t.top, fields.agents, list[int]()
    if len(named) > 1 and not t.given_as("name"):
        proper = [j for j in named if headings.names_people(top[j])]
        private = [j for j in named if "#" in top[j] or any("@" in row[j] for row in t.rows[:1])]
        finest = max(named, key=lambda j: _distinct(t, j))
        has_proper = proper and (private or finest in proper)
        named, keys = (proper, private[:1]) if has_proper else ([finest], [])
    roles = dict.fromkeys(fields.agents, "alias") | dict.fromkeys(keys, "id")
    roles |= dict.fromkeys(named, "name") | dict.fromkeys(fields.titles, "title")
    roles |= dict.fromkeys(fields.items, "item") | {fields.value: "value"}
    unread = []
    for j, heading in enumerate(top):
        is_demand = headings.topic(heading) is Topic.DEMAND
        is_demand &= "capacity" not in headings.words(heading)  # which may be the item's
        if j in roles:
            t.assign(j, roles[j])
        elif t.role(j) in ("forbidden", "allowed") or headings.has(heading, _CONFLICTS):
            flag(t, j, t.role(j))
        elif is_demand and not t.given_as("demand"):
            t.assign(j, "seats" if t.given.transpose else "demand")
        elif not t.role(j):
            t.assign(j, "ignore", why="beside the agent, the item and the value")
            unread.append(j)
    if unread:
        text = "only the agent, the item and the value are read, and not "
        text += listing((top[j] or t.column_place(j) for j in unread), 5)
        t.doubt(text, {"that is right": t.edit("ignore", *unread)}, unread)


def flag(t: Draft, j: int, role: str | None) -> None:
    """A column that says whether its row's pair is forbidden, or allowed. Blanks say no."""
    role = role or marks.flag_role(t.top[j], t.column(j)) or "forbidden"
    cells = sorted(set(t.column(j)) - {""})
    blanks = [c for c in cells if marks.says_no(c) or (role == "forbidden" and marks.allows(c))]
    t.assign(j, role, blanks=tuple(blanks))


def _find_meaning(t: Draft, fields: _Fields, heading: str) -> None:
    cells = set(t.column(j := fields.value)) - {""}
    is_hotcrp = heading == "preference" and len(t.top) > 3
    if is_hotcrp and _HOTCRP_CONFLICT in cells and not t.given.scale:
        answers = {"it marks a conflict": {"scale": {_HOTCRP_CONFLICT: "forbidden"}}}
        t.doubt(f"{_HOTCRP_CONFLICT} is read as a low utility", answers)
    asked = Profile(j, heading * direction.may_be_negated(heading), Topic.NONE, Kind.WORDS, cells)
    if not meaning.find_meaning(t, [asked], "") or t.given.chances:
        return
    if key(heading) in vocabulary.ORDERS and _counts_up(t, fields.agents, j, 0):
        t.settings |= {"ranks": True, "why": heading}
    elif headings.names_ranks(heading) or direction.one_is_best(heading):
        t.ask(f"the values are headed {quoted(heading)}", meaning.DIRECTIONS, j)
    else:
        lists, items = _by_agent(t, fields.agents, j, 0), _distinct(t, *fields.items)
        meaning.doubt_utilities(t, (row + [""] * (len(row) < items) for row in lists))
