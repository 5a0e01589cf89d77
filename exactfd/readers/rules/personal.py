"""Files with rules for single agents: forbidden pairs, and demands."""

from exactfd.errors import InputError
from exactfd.files.access import warn
from exactfd.model.text import quoted
from exactfd.readers.rules.names import Matcher
from exactfd.readers.rules.table import RuleTable
from exactfd.readers.words import headings, marks, scales


def read_forbidden(table: RuleTable, agents: Matcher, items: Matcher) -> list[tuple[int, int]]:
    """A row for each agent and item. Further items may follow, in that cell or in unheaded ones."""
    table.take_header_unless_named(agents, items)
    sheet, top = table.sheet, table.top
    if len(top) < 2:
        raise InputError("expected two columns, agent and item")
    if any(map(headings.names_items, top)):
        columns = [table.naming(items, headings.names_items)]
        named = table.naming(agents, headings.names_agents)
    else:
        others = items.count(sheet.column(0)) or (len(top) > 2 and agents.count(sheet.column(1)))
        in_order = agents.count(sheet.column(0)) or not others
        named = table.claim(0) if in_order else table.naming(agents, headings.names_agents)
        columns = [table.naming(items, headings.names_items, table.free[0])]
    stem = headings.words(top[columns[0]])[:1]
    columns += [
        j
        for j in table.free
        if not top[j] or (headings.words(top[j])[:1] == stem and items.count(sheet.column(j)))
    ]
    flags = {j: _flags(table, j) for j in table.free if j not in columns}
    read = {j: bans for j, bans in flags.items() if bans is not None}
    unread = set(table.numeric()) - {*columns, *read} - _ids(table)
    table.doubt_unread(unread, "the agent and the item")
    pairs = []
    for i, row in enumerate(sheet.rows):
        agent = agents.index(row[named], sheet.place(i, named))
        cells = [j for j in columns if items.count([row[j]]) or not marks.is_nothing(row[j])]
        barred = [k for j in cells for k in items.indices(row[j], sheet.place(i, j))]
        if not read or any(bans[i] for bans in read.values()):
            pairs += [(agent, k) for k in barred]
    table.notes += [f"{quoted(top[j])} says which rows forbid their pair." for j in read]
    return pairs


def _flags(table: RuleTable, j: int) -> list[bool] | None:
    """Whether each row forbids its pair, if this column says so."""
    heading, cells = table.top[j], table.sheet.column(j)
    filled = set(cells) - {""}
    are_marks = all(marks.says_yes(cell) or marks.says_no(cell) for cell in filled)
    if filled and (bans := marks.bans(heading, cells)) is not None:
        if are_marks and any(map(marks.says_yes, filled)) or "" not in cells:
            return bans
        warn(f'rows with an empty {quoted(heading)} forbid their pair. If not, write "no" there')
        return [ban or not cell for ban, cell in zip(bans, cells, strict=True)]
    if headings.names_values(heading) and any(map(scales.is_ban, filled)):
        return list(map(scales.is_ban, cells))
    if any(map(marks.allows, filled)):
        return [not marks.allows(cell) for cell in cells]
    denied = [c for c in filled if c == "0" or scales.is_yes_or_no(c)]
    if (
        any(map(marks.says_no, denied))
        and j not in _ids(table)
        and (are_marks or j not in table.numeric())
    ):
        raise InputError(
            f'{quoted(heading)} may say which pairs are forbidden. If so, head it "forbidden" or '
            '"allowed"; if all are, delete it'
        )
    return None


def _ids(table: RuleTable) -> set[int]:
    return {j for j in table.free if headings.names_agents(table.top[j])}


def read_demands(table: RuleTable, agents: Matcher) -> dict[str, int]:
    """A row for each agent, with a number."""
    table.take_header_above_numbers()
    sheet = table.sheet
    column = table.headed(headings.names_demand, "the demands")
    named = table.naming(agents, headings.names_agents)
    if column is None:
        numeric = table.free if len(table.top) == 2 else set(table.numeric()) - _ids(table)
        if len(numeric) != 1:
            raise InputError('expected two columns, agent and demand. Among more, head it "demand"')
        column = table.assume(min(numeric), "demand")
    least = [j for j in table.free if headings.hints_at_minimum(table.top[j])]
    table.doubt_unread(least, "the agents and their demands", ". An agent has no minimum")
    names, rows = sheet.column(named), dict[int, int]()
    for i, name in enumerate(names):
        if (first := rows.setdefault(agents.index(name, sheet.place(i, named)), i)) != i:
            cause = f"{quoted(name)} is repeated; {sheet.row_place(first)} has the same agent"
            raise sheet.error(i, named, cause)
    counts = table.counts(column, "the demand", names, needed=False)
    return {agents.names[k]: count for k, i in rows.items() if (count := counts[i]) is not None}
