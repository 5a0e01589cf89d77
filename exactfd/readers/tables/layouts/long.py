"""Tables with one row per (agent, item, value), and how to tell them from three-column ones."""

from copy import copy
from itertools import groupby
from math import comb

from exactfd.errors import InputError
from exactfd.files.access import warn
from exactfd.model.limits import check_sparse_size
from exactfd.model.text import quoted
from exactfd.readers.cells.numerals import is_number, is_word
from exactfd.readers.cells.sheet import Grid, Row, Sheet, TableOptions
from exactfd.readers.tables.cells.labels import tidy_names, whole_numbers
from exactfd.readers.tables.cells.values import read_values
from exactfd.readers.tables.forms.columns import Column, Kind, matching
from exactfd.readers.tables.forms.questions import negated_scale
from exactfd.readers.tables.layouts.records import find_fields, take_fields
from exactfd.readers.words import direction, headings, scales
from exactfd.readers.words.headings import Role

_SAMPLE = 200
"""Rows that are looked at to tell the layout."""
_FEW = 6
"""Fewer rows are pairs of ids only if they list every pair."""
_COLLISIONS = 6
"""Random utilities that should repeat a pair so often, and never do, are ids (e^-6 = 0.25%)."""


def is_long(sheet: Sheet, options: TableOptions) -> bool:
    """Long if the header says so or the second column has names; in doubt, a refusal."""
    if options.items:
        return False
    if len(sheet.rows[0]) > 3:
        return find_fields(sheet, options) is not None
    top, body = sheet.rows[0], sheet.rows[1:_SAMPLE]
    if len(top) != 3 or not body:
        return False
    if _roles(top) and Role.TIMESTAMP not in map(headings.role, top):
        return True
    repeats = len({row[0] for row in sheet.rows}) < len(sheet.rows)
    second, third = ({scales.key(row[j]) for row in body} for j in (1, 2))
    scored = [all(scales.is_on_scale(word, options.scale) for word in c) for c in (second, third)]
    if repeats and (
        headings.names_values(top[2]) or (scored == [False, True] and "" not in second)
    ):
        return not headings.names_agents(top[1])
    if all(is_word(row[1]) for row in body):
        if headings.names_agents(top[1]) or not is_word(top[1]):
            return False
        has_numbers = any(map(is_number, third))
        if not has_numbers and (scored[0] or not (repeats or scales.is_score(top[2]))):
            return False  # two items, scored in words
        if repeats or not is_word(top[2]) or scales.is_score(top[2]):
            return True
        if scored[0] or headings.role(top[1]) is not Role.NONE:
            return False
        doubt = f"{sheet.place(1, 1)}: {quoted(body[0][1])} is not a number"
    elif not _could_be_id_pairs(rows := body if is_word(top[2]) else [top, *body]):
        return False
    elif _are_id_pairs(rows):
        doubt = "the first column repeats"
    else:
        warn("the three columns are read as items. For (agent, item, value), pass --layout long")
        return False
    raise InputError(
        f"{doubt}, so these three columns may be (agent, item, value). If so, pass --layout long. "
        "If each row is an agent, pass --layout wide"
    )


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
    if _has_runs(agents) and 2 * len(rows) >= 3 * n:
        return True
    return comb(len(rows), 2) >= _COLLISIONS * n * m


def _has_runs(cells: list[str]) -> bool:
    """Whether equal cells stand together."""
    return len(list(groupby(cells))) == len(set(cells))


def read_long(sheet: Sheet, options: TableOptions) -> Grid:
    if options.agent_column is False or options.items:
        raise InputError("--no-agent-column and --items do not fit rows of (agent, item, value)")
    extras = None
    if len(sheet.rows[0]) > 3 and (fields := find_fields(sheet, options)):
        extras = take_fields(sheet, fields, options)
    elif options.demand_column is not None:
        raise InputError("--demand-column needs a fourth column beside (agent, item, value)")
    heading = _take_header(sheet, options, in_order=extras is not None)
    if not sheet.rows:
        raise InputError("there is a header, but no row below it")
    values = copy(sheet)
    values.keep_columns([2])

    def describe(i: int, j: int) -> str:
        return f"{quoted(sheet.rows[i][0])} for {quoted(sheet.rows[i][1])}"

    if direction.may_be_negated(heading):
        column = Column(0, heading, Role.NONE, Kind.WORDS, set(values.column(0)) - {""})
        scale = negated_scale(sheet, [column], "", options)
        options = options._replace(scale=scale or options.scale)
    grid = read_values(values, options, describe)
    listed, agents, items = _spread(sheet, grid.rows, options.repeats)
    grid = grid._replace(rows=[], listed=listed, row_labels=agents, column_labels=items)
    grid = grid._replace(value_heading=heading, by_mention=True)
    if blank := (options.scale or {}).get(""):
        rows = [tuple([cell or blank for cell in row]) for row in grid.dense().rows]
        grid = grid._replace(rows=rows, listed=None)
    return grid if extras is None else grid._replace(**extras)


def _take_header(sheet: Sheet, options: TableOptions, in_order: bool) -> str:
    """Put the columns in order and cut off any header. Returns the heading of the values."""
    top = sheet.rows[0]
    if len(top) != 3:
        raise InputError(
            f"--layout long needs three columns, (agent, item, value), not {len(top)}. "
            "Head them so, or leave the others out with --ignore"
        )
    is_heading = (
        is_word(top[2]) and top[2] not in sheet.column(2, 1) and not scales.is_score(top[2])
    )
    is_heading |= (
        headings.names_agents(top[0])
        and top[1].isalpha()
        and direction.is_negated(top[2])
        and headings.names_items(top[1])
    )
    if not (in_order or (is_heading if options.header is None else options.header)):
        sheet.notes.append("Each row is (agent, item, value), with no header.")
        return ""
    roles = [0, 1, 2] if in_order else _roles(top) or [0, 1, 2]
    for j in [] if in_order else matching(sheet, options.name, "--name")[:1]:
        roles = [j, *(k for k in roles if k != j)]
    if roles != [0, 1, 2]:
        sheet.keep_columns(roles)
    agent, item, value = (quoted(top[j]) for j in roles)
    sheet.notes.append(
        f"Each row gives an agent ({agent}), an item ({item}) and a value ({value})."
    )
    sheet.keep_rows(1)
    return top[roles[2]]


def _pair_names(sheet: Sheet) -> tuple[dict[str, int], dict[str, int]]:
    """The agents and the items, numbered in order of first appearance."""
    agents, items = ({name: k for k, name in enumerate(_distinct(sheet, j))} for j in (0, 1))
    check_sparse_size(len(agents), len(items), len(sheet.rows))
    return agents, items


def _distinct(sheet: Sheet, j: int) -> dict[str, None]:
    names = dict.fromkeys(column := sheet.column(j))
    if "" in names:
        raise sheet.error(column.index(""), j, f"the {('agent', 'item')[j]} has no name")
    spellings: dict[str, str] = {}
    for name in names:
        if (first := spellings.setdefault(name.casefold(), name)) != name:
            warn(f"{quoted(first)} and {quoted(name)} are read as two different names")
            break
    return names


def _spread(
    sheet: Sheet, values: list[Row], repeats: str | None
) -> tuple[list[dict[int, str]], list[str], list[str]]:
    """Each agent's values by item, and the names."""
    agents, items = _pair_names(sheet)
    table: list[dict[int, str]] = [{} for _ in agents]
    for i, ((agent, item, _), (value,)) in enumerate(zip(sheet.rows, values, strict=True)):
        row, j = table[agents[agent]], items[item]
        if j in row and not repeats:
            first = next(k for k, cells in enumerate(sheet.rows) if cells[:2] == (agent, item))
            raise InputError(
                f"{sheet.row_place(i)}: the pair of {quoted(agent)} and {quoted(item)} is "
                f"repeated; {sheet.row_place(first)} has it too. To count one, pass --repeats last"
            )
        if j not in row or (repeats == "last" and row[j] != scales.FORBIDDEN):
            row[j] = value
    rows = [{j: row[j] for j in sorted(row) if row[j]} for row in table]
    return rows, tidy_names(list(agents)), tidy_names(list(items))
