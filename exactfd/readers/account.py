"""A plan in words: how a file was taken, in sentences from which a misreading should be plain."""

from collections.abc import Iterator

from exactfd.model.instances import ItemInstance
from exactfd.model.text import listing, quoted
from exactfd.readers.cells.sheet import Sheet, some
from exactfd.readers.plan import Column, Table
from exactfd.readers.rankings import FORBIDDEN
from exactfd.readers.words.text import key, labelled

_LISTED = 40
"""Skipped columns that a sentence names."""
_PERSONAL = ("id", "alias", "serial")
_SEPARATORS = {"\t": "a tab", ";": "a semicolon", "|": "a bar", " ": "a space"}
_RULES = {"demand": "demands", "seats": "seats", "minimum": "minimums", "forbidden": "bans"}


def scale_sentence(table: Table) -> str | None:
    """How words became numbers. A solution file keeps it."""
    steps = {w: k for w, k in table.scale.items() if k and (k != FORBIDDEN or table.scale_given)}
    if not steps or table.layout == "choices":
        return None
    if not table.scale_given and all(number == labelled(word) for word, number in steps.items()):
        return f"A label counts as its number: {quoted(min(steps))} is {steps[min(steps)]}."
    spellings = {key(word): word for word in sorted(steps, reverse=True)}
    entries = [(word, k) for word, k in steps.items() if spellings[key(word)] == word]
    entries += [("", "0")] * table.ticks
    parts = (f"{quoted(word) if word else 'empty'} = {number}" for word, number in entries)
    return f"{'The scale given' if table.scale_given else 'Scale'}: {', '.join(parts)}."


def sentences(sheet: Sheet, table: Table) -> list[str]:
    found = [*_frame(sheet, table), _layout(sheet, table), *_meaning(sheet, table)]
    skipped: dict[str, list[str]] = {}
    for j, column in enumerate(table.columns):
        if column.role in ("ignore", "title", *_PERSONAL) and column.why != "empty":
            why = column.why or ("about the person" if column.role in _PERSONAL else "not items")
            skipped.setdefault(why, []).append(column.heading or sheet.position_place(j))
    found += [f"skipped ({why}): {listing(names, _LISTED)}" for why, names in skipped.items()]
    return [f"{sentence[0].upper()}{sentence[1:]}." for sentence in found]


def _frame(sheet: Sheet, table: Table) -> Iterator[str]:
    if table.sheet is not None:
        yield f"the sheet is {quoted(table.sheet)}"
    if table.separator not in (None, ","):
        yield f"the separator is {_SEPARATORS.get(table.separator) or quoted(table.separator)}"
    for why in dict.fromkeys(row.why for row in table.rows if row.role == "ignore"):
        rows = [row for row in table.rows if row.role == "ignore" and row.why == why]
        places = some([row.line for row in rows], sheet.line_place)
        start = f"{places} {'is' if len(rows) == 1 else 'are'} skipped" + f" as {why}" * bool(why)
        yield f"{start}: {quoted(' '.join(rows[0].cells))}"
    if len(header := table.lines("header")) > 1:
        yield f"the header is {' and '.join(map(sheet.line_place, header))}"
    if table.transpose:
        yield "the table is transposed: its rows are the items"


def _places(sheet: Sheet, table: Table, *roles: str, link: str = " with ") -> str:
    columns = [(sheet.position_place(j), table.columns[j].heading) for j in table.having(*roles)]
    return link.join(place + f" ({quoted(heading)})" * bool(heading) for place, heading in columns)


def _layout(sheet: Sheet, table: Table) -> str:
    down, across = ("item", "agent") if table.transpose else ("agent", "item")
    if table.layout == "long":
        agent, item, value = (_places(sheet, table, role) for role in ("name", "item", "value"))
        return f"each row gives an {down} in {agent}, an {across} in {item} and a value in {value}"
    named = _places(sheet, table, "name")
    start = f"{named} names the {down}s" if named else f"the {down}s have no names"
    if table.layout == "choices":
        columns = table.having("choice", "ticks")
        where = listing(table.columns[j].heading or sheet.position_place(j) for j in columns)
        how = "worst first" if table.worst_first else "best first"
        how = "each worth 1" if table.having("ticks") else how
        return f"{start}; the items are named in {where}, {how}"
    if header := table.lines("header"):
        return f"{start}; {sheet.line_place(header[-1])} names the {across}s"
    return f"{start}; the {across}s have no names"


def _meaning(sheet: Sheet, table: Table) -> Iterator[str]:
    for role, what in _RULES.items():
        rows = map(sheet.line_place, table.lines(role))
        if where := ", ".join(filter(None, [_places(sheet, table, role, link=", "), *rows])):
            yield f"the {what} are in {where}"
    if table.decimal == "comma":
        yield "numbers have a decimal comma"
    for cell, names in table.cells.items():
        yield f"{quoted(cell)} is read as {listing(names) or 'no answer'}"
    by = f", by {quoted(table.why)}" * bool(table.why)
    if table.layout != "choices" and table.ranks:
        yield f"these are ranks{by}: 1 is best"
    elif table.why:
        yield f"a yes counts against its item{by}"
    elif table.layout != "choices" and not scale_sentence(table):
        yield "higher numbers are better"
    bans = [word for word, number in table.scale.items() if number == FORBIDDEN]
    if bans and (table.ranks or not table.scale_given):
        yield f"a cell {listing(bans)} forbids its pair"


def rule_sentences(option: str, sheet: Sheet, table: Table) -> Iterator[str]:
    """What a reader would not take for granted."""
    if table.transpose:
        yield f"In --{option}, the names run across."
    is_matrix = option == "forbid" and not table.having("item")
    for column in table.columns:
        if column.role in ("forbidden", "allowed"):
            where = "a mark" if is_matrix else f"a yes under {quoted(column.heading)}"
            yield f"In --{option}, {where} means that the pair is {column.role}."
        elif column.role in _RULES and column.why:
            yield f"In --{option}, {quoted(column.heading)} is read as the {_RULES[column.role]}."


def role_text(table: Table, column: Column) -> str:
    role = column.role
    if table.transpose and table.layout == "wide" and role == "item":
        role = "agent"
    order = f" {column.order}" * (role != "name" and column.order > 0)
    detail = f" {quoted(column.name, 24)}" if column.name else order
    return role + detail + f" ({column.why})" * (role == "ignore" and bool(column.why))


def favourite(instance: ItemInstance) -> str:
    """The first agent's."""
    barred = instance.barred(0)
    values = {j: instance.utility(0, j) for j in range(len(instance.items)) if j not in barred}
    most, agent = max(values.values(), default=0), quoted(instance.agents[0])[1:-1]
    best = [instance.items[j] for j, value in values.items() if value == most]
    if not best or len(best) == len(values) > 1:
        return f"{agent} {'likes all items equally' if best else 'may take no item'}."
    return f"{agent} likes {listing(best, 3, bare=True)} best."
