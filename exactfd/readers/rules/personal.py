"""Files with rules for single agents: forbidden pairs, and demands."""

from exactfd.errors import InputError
from exactfd.model.text import quoted
from exactfd.readers.rules.names import Matcher
from exactfd.readers.rules.table import RuleTable
from exactfd.readers.tables.words import headings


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
        in_order = agents.count(sheet.column(0)) or not items.count(sheet.column(0))
        named = table.claim(0) if in_order else table.naming(agents, headings.names_agents)
        columns = [table.naming(items, headings.names_items, table.free[0])]
    stem = headings.words(top[columns[0]])[:1]
    columns += [
        j
        for j in table.free
        if not top[j] or (headings.words(top[j])[:1] == stem and items.count(sheet.column(j)))
    ]
    table.doubt_unread(set(table.numeric()) - set(columns) - _ids(table), "the agent and the item")
    pairs = []
    for i, row in enumerate(sheet.rows):
        agent = agents.index(row[named], sheet.place(i, named))
        pairs += [(agent, k) for j in columns for k in items.indices(row[j], sheet.place(i, j))]
    return pairs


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
        (column,) = numeric
    names, rows = sheet.column(named), dict[int, int]()
    for i, name in enumerate(names):
        if (first := rows.setdefault(agents.index(name, sheet.place(i, named)), i)) != i:
            cause = f"{quoted(name)} is repeated; {sheet.row_place(first)} has the same agent"
            raise sheet.error(i, named, cause)
    counts = table.counts(column, "the demand", names, needed=False)
    return {agents.names[k]: count for k, i in rows.items() if (count := counts[i]) is not None}
