"""Tables with one row per (agent, item, value), and how to tell them from three-column ones."""

from copy import copy
from itertools import groupby
from math import comb

from exactfd.errors import InputError
from exactfd.files.access import warn
from exactfd.model.limits import MAX_ITEMS, check_limit, check_size
from exactfd.model.text import quoted
from exactfd.readers.tables import headings
from exactfd.readers.tables.labels import tidy_names, whole_numbers
from exactfd.readers.tables.numerals import is_number, is_word
from exactfd.readers.tables.sheet import Grid, Row, Sheet, TableOptions
from exactfd.readers.tables.values import read_values

_SAMPLE = 200
"""Rows that are looked at to tell the layout."""
_FEW = 6
"""Fewer rows are pairs of ids only if they list every pair."""
_COLLISIONS = 6
"""Random utilities that should repeat a pair so often, and never do, are ids (e^-6 = 0.25%)."""


def read_long(sheet: Sheet, options: TableOptions) -> Grid:
    if options.agent_column is False:
        raise InputError("--no-agent-column does not fit rows of (agent, item, value)")
    heading = _take_header(sheet, options.header)
    if not sheet.rows:
        raise InputError("there is a header, but no row below it")
    values = copy(sheet)
    values.keep_columns([2])

    def describe(i: int, j: int) -> str:
        return f"{quoted(sheet.rows[i][0])} for {quoted(sheet.rows[i][1])}"

    numbers = read_values(values, options, describe)
    rows, agents, items = _spread(sheet, numbers.rows)
    return numbers._replace(
        rows=rows, row_labels=agents, column_labels=items, value_heading=heading, by_mention=True
    )


def drop_other_columns(sheet: Sheet) -> None:
    """Keep three columns of a wider table, if they are so headed and the agents repeat."""
    top = sheet.rows[0]
    tests = headings.names_agents, headings.names_items, headings.names_values
    agents, items, values = ([j for j, cell in enumerate(top) if test(cell)] for test in tests)
    if len(top) <= 3 or len(items) != 1 or len(values) != 1:
        return
    repeating = [j for j in agents if len(set(sheet.column(j))) < len(sheet.rows)]
    if not repeating or any(headings.role(h).name in ("DEMAND", "CONFLICTS") for h in top):
        return
    agent = max(repeating, key=lambda j: len(set(sheet.column(j))))
    kept = [agent, *items, *values]
    skipped = ", ".join([quoted(cell) for j, cell in enumerate(top) if j not in kept][:5])
    warn(f"only the agent, the item and the value are read, and not {skipped}")
    sheet.keep_columns(kept)


def is_long(sheet: Sheet) -> bool:
    """Long if the header says so or the second column has names; in doubt, a refusal."""
    top, body = sheet.rows[0], sheet.rows[1:_SAMPLE]
    if len(top) != 3 or not body:
        return False
    if _roles(top):
        return True
    repeats = len({row[0] for row in sheet.rows}) < len(sheet.rows)
    if repeats and headings.names_values(top[2]):
        return True
    if all(is_word(row[1]) for row in body):
        if headings.names_agents(top[1]) or not is_word(top[1]):
            return False
        if repeats or not is_word(top[2]):
            return True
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


def _take_header(sheet: Sheet, header: bool | None) -> str:
    """Put the columns in order and cut off any header. Returns the heading of the values."""
    top = sheet.rows[0]
    if len(top) != 3:
        raise InputError(f"--layout long needs three columns, (agent, item, value), not {len(top)}")
    if not (is_word(top[2]) if header is None else header):
        sheet.notes.append("Each row is (agent, item, value), with no header.")
        return ""
    if (roles := _roles(top) or [0, 1, 2]) != [0, 1, 2]:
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
    check_size(len(agents), len(agents) * len(items))
    check_limit(len(items), MAX_ITEMS, "items")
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


def _spread(sheet: Sheet, values: list[Row]) -> tuple[list[Row], list[str], list[str]]:
    """A row per agent, with empty cells for the pairs that are not listed, and the names."""
    agents, items = _pair_names(sheet)
    table: list[list[str | None]] = [[None] * len(items) for _ in agents]
    for i, ((agent, item, _), (value,)) in enumerate(zip(sheet.rows, values, strict=True)):
        row, j = table[agents[agent]], items[item]
        if row[j] is not None:
            first = next(k for k, cells in enumerate(sheet.rows) if cells[:2] == (agent, item))
            raise InputError(
                f"{sheet.row_place(i)}: the pair of {quoted(agent)} and {quoted(item)} is "
                f"repeated; {sheet.row_place(first)} has it too"
            )
        row[j] = value
    rows = [tuple([cell or "" for cell in row]) for row in table]
    return rows, tidy_names(list(agents)), tidy_names(list(items))
