"""`apply`: read a table as its plan says, or name the cell that does not fit."""

from collections.abc import Sequence
from functools import partial
from itertools import chain

from exactfd.errors import InputError
from exactfd.files.access import warn
from exactfd.files.doubts import UNKNOWN, Answers, Doubt, doubt_of
from exactfd.model.limits import MAX_INPUT_DIGITS, MAX_SOLUTION_DIGITS, check_sparse_size
from exactfd.model.names import Index, Roster, name_key
from exactfd.model.numbers import count_at
from exactfd.model.text import listing, quoted
from exactfd.readers.cells.numerals import Describe, plain_numbers, readings, tidy_names
from exactfd.readers.cells.sheet import Row, Sheet
from exactfd.readers.plan import Table
from exactfd.readers.rankings import FORBIDDEN
from exactfd.readers.tables.body import Body, distinct, joined
from exactfd.readers.tables.grid import Classes, Grid, grid_of_lists, meant, split_list
from exactfd.readers.tables.people import once_each, told_apart
from exactfd.readers.words.text import key, labelled


def apply(body: Body, notes: list[str]) -> Grid:
    """`notes` gains what was skipped that the plan does not list."""
    body.check_roles()
    table = body.table
    if not body.rows.rows:
        raise InputError("there are names, but no numbers or choices: no row is below the header")
    if body.given.cell:  # whose text may be a part of a cell, as of a list
        cells = "\n".join(map(name_key, set(chain(*body.rows.rows))))
        if unused := [text for text in body.given.cell if name_key(text) not in cells]:
            warn(f"--cell changes nothing for {listing(unused)}, which no cell has")
    if table.layout == "long":
        grid = _long(body)
    else:
        names = once_each(body, notes)
        read = _wide if table.layout == "wide" else _ticks if table.having("ticks") else _choices
        grid = read(body)
        others = table.having("id", "alias", "serial")
        spellings = [[j] for j in others] + [table.having("alias")] * (len(others) > 1)
        grid = grid._replace(
            agents=names,
            agent_aliases=list(map(body.joined, spellings)),
            counts={**grid.counts, **_column_counts(body)},
            conflicts=partial(_conflicts, body) if table.having("forbidden") else None,
        )
    if not table.transpose:
        return grid
    if grid.conflicts or table.layout == "choices":
        raise InputError("--transpose goes with neither choices nor a column of forbidden items")
    rows = list(zip(*grid.dense().rows, strict=True))
    aliases = grid.item_aliases, grid.agent_aliases
    return Grid(rows, grid.items, grid.agents, None, *aliases, grid.counts)


def _wide(body: Body) -> Grid:
    table, sheet = body.table, body.sheet
    if not (places := table.having("item")):
        text = "there are names, but no numbers; expected a row of numbers per agent"
        answers: Answers = {"a column has an item's scores": {"items": ["COLUMN"]}}
        raise Doubt(text, {**answers, "the cells name items": {"layout": "choices"}}).error()
    columns, items = [table.columns[j] for j in places], None
    if header := table.lines("header"):
        top, noun = sheet.part([sheet.lines.index(header[-1])], places), "item"
        items = distinct(
            [column.name or column.heading for column in columns],
            "agent" if table.transpose else noun,
            partial(top.place, 0),
            lambda k: body.edit(places[k], "ignore"),
        )
    counts = {}
    for row in (row for row in table.rows if row.role in ("seats", "minimum", "demand")):
        place = f"{sheet.line_place(row.line)} (the {row.role})"
        if row.role in counts:
            answers = {"it does not": {"row": {row.line: "ignore"}}}
            raise Doubt(f"{place}: a row above gives that too", answers, lines=(row.line,)).error()
        counts[row.role] = [_count(sheet.at(row.line)[j], place) for j in places]
    aliases = [[column.alias for column in columns]]
    values = _values(body, body.rows.part(columns=places))
    return Grid(values, None, items, item_aliases=aliases, counts=counts)


def _count(cell: str, place: str) -> int | None:
    text = next(filter(None, readings(cell)), None) or labelled(cell) or cell
    return count_at(text, 0, place) if cell else None


def _column_counts(body: Body) -> dict[str, list[int | None]]:
    counts = {}
    for role in ("demand", "seats", "minimum"):
        if (j := body.only(role)) is not None:
            try:
                if body.given.division or body.given.chances:
                    raise InputError(f"{body.place(j)} gives the {role}, as only an assignment has")
                cells = enumerate(body.cells(j))
                counts[role] = [_count(cell, body.rows.place(i, j)) for i, cell in cells]
            except InputError as error:
                answers = {f"{body.place(j)} does not give the {role}": body.edit(j, "ignore")}
                raise doubt_of(error)._replace(answers=answers, columns=(j + 1,)).error() from None
    return counts


def _conflicts(body: Body, items: Sequence[str]) -> list[tuple[int, int]]:
    roster, pairs = Roster(items, "item"), list[tuple[int, int]]()
    if body.table.layout == "wide":
        roster = Roster(items, "item", [[c.alias for c in body.table.columns if c.role == "item"]])
    for j in body.table.having("forbidden"):
        answers = {f"{body.place(j)} forbids no items": body.edit(j, "ignore")}
        unknown: dict[str, str] = {}
        for i, cell in enumerate(body.cells(j)):
            for name in roster.split(cell):
                if (k := roster.find(name)) is not None:
                    pairs.append((Index(i), Index(k)))
                else:
                    unknown.setdefault(name, body.rows.place(i, j))
        for name, place in list(unknown.items())[:1]:
            if not body.table.columns[j].loose:
                raise Doubt(f"{place}: there is {roster.missing(name)}", answers, (j + 1,)).error()
            text = f"{place}: no item is called {listing(unknown)}, so that forbids nothing"
            warn(Doubt(text, answers, (j + 1,)))
    return pairs


def describer(sheet: Sheet, table: Table, part: Sheet) -> Describe:
    """Whose answer a cell in that part of the sheet is, and for what."""

    def describe(i: int, k: int) -> str:
        row = sheet.part([sheet.lines.index(part.lines[i])], range(len(table.columns)))
        column = table.columns[part.columns[k]]
        item = column.name or column.heading
        if table.layout == "long":
            item = joined(row, table.having("item"), "/")[0]
        agent = joined(row, table.having("name"))[0]
        agent = quoted(agent) if agent else f"agent {i + 1}"
        return f"{agent} for {quoted(item) if item else f'item {k + 1}'}"

    return describe


def _values(body: Body, part: Sheet) -> list[Row]:
    table = body.table
    scale, names = {key(word): number for word, number in table.scale.items()}, meant(table.cells)
    own = table.scale if table.scale_given else {}

    def meaning(cell: str) -> str | None:
        """What `cells` puts in a cell's place may be a word, a number or nothing."""
        text = ";".join(names(cell))
        number = scale.get(key(text), None if text == cell else text)
        return scale.get("", "") if number == "" else number

    def answers(cell: str) -> Answers:
        return {
            "it is no answer": {"cell": {cell: ""}},
            "it is a score": {"scale": {w: k for w, k in own.items() if w and k} | {cell: UNKNOWN}},
        }

    return plain_numbers(
        part,
        table.decimal,
        describer(body.sheet, table, part),
        MAX_SOLUTION_DIGITS if body.given.chances else MAX_INPUT_DIGITS,
        meaning if scale or table.cells else None,
        None if body.given.chances else answers,
    )


def _ticks(body: Body) -> Grid:
    """In a grid of boxes, each column has the same ones, and its name goes before theirs."""
    table, names, places = body.table, meant(body.table.cells), body.table.having("ticks")
    if table.having("choice"):
        answers = {"it is to be left out": body.edit(places[0], "ignore")}
        raise body.refusal(places[0], "ticks cannot be read beside choices", answers)
    is_grid, mark = len(places) > 1, table.mark or "\0"
    starts = [f"{table.columns[j].name or table.columns[j].heading} " * is_grid for j in places]
    ticked = [
        [(k, box) for k, cell in enumerate(row) for e in split_list(cell, mark) for box in names(e)]
        for row in body.rows.part(columns=places).rows
    ]
    boxes = {name_key(box): box for row in reversed(ticked) for _, box in row}
    order = dict.fromkeys(boxes[name_key(box)] for row in ticked for _, box in row)
    known = [start + box for start in starts for box in order if is_grid]
    lists = [[[starts[k] + box for k, box in row]] for row in ticked]
    return grid_of_lists(lists, body.rows.row_place, known)


def _choices(body: Body) -> Grid:
    table, names, mark = body.table, meant(body.table.cells), body.table.mark or ""
    lists: list[Classes] = []
    places = body.needed("choice", "names items")
    for row in body.rows.rows:
        cells = map(row.__getitem__, places)
        entries = [e for cell in cells for e in split_list(cell, mark)] if table.mark else [*cells]
        lists.append(list(map(names, reversed(entries) if table.worst_first else entries)))
    return grid_of_lists(lists, body.rows.row_place)


def _long(body: Body) -> Grid:
    table, rows = body.table, body.rows
    named, parts = body.needed("name", "names the agents"), body.needed("item", "names the items")
    body.needed("value", "has the values")
    banned = body.banned()
    unbanned = rows.part((i for i, ban in enumerate(banned) if not ban), [body.only("value") or 0])
    values = iter(_values(body, unbanned))
    cells = [(FORBIDDEN,) if ban else next(values) for ban in banned]
    labels = _filled(body, named, " ", bool(table.having("id")))
    people = body.joined(table.having("id"), "\n") if table.having("id") else labels
    things = _filled(body, parts, "/", False)
    agents, items = _firsts(people), _firsts(things)
    check_sparse_size(len(agents), len(items), len(cells))
    places = [{name: k for k, name in enumerate(names)} for names in (agents, items)]
    listed: list[dict[int, str]] = [{} for _ in agents]
    for i, (person, thing, (value,)) in enumerate(zip(people, things, cells, strict=True)):
        row, j = listed[places[0][person]], places[1][thing]
        if j in row and not table.repeats:
            first = list(zip(people, things, strict=True)).index((person, thing))
            text = f"{rows.row_place(i)}: the pair of {quoted(labels[i])} and {quoted(thing)} is "
            text += f"repeated; {rows.row_place(first)} has it too"
            answers: Answers = {f"the {k} counts": {"repeats": k} for k in ("last", "first")}
            if (k := body.telling_apart([*named, *parts])) is not None:
                both = dict.fromkeys(map(body.headings.typed, [*parts, k]), "item")
                answers = {f"{body.place(k)} is part of the item": {"column": both}, **answers}
            raise Doubt(text, answers, lines=(rows.lines[i],)).error()
        if j not in row or (table.repeats == "last" and row[j] != FORBIDDEN):
            row[j] = value
    names = [labels[i] or person for person, i in agents.items()]
    counts = _column_counts(body)
    demanders, seated = (things, people) if table.transpose else (people, things)
    for role, found in counts.items():
        counts[role] = _each(body, role, found, demanders if role == "demand" else seated)
    grid = Grid(
        [],
        told_apart(body, tidy_names(names), [rows.lines[i] for i in agents.values()], None),
        tidy_names(list(items)),
        [{j: row[j] for j in sorted(row) if row[j]} for row in listed],
        [[rows.rows[i][j] for i in agents.values()] for j in table.having("id", "alias", "serial")],
        [[rows.rows[i][j] for i in items.values()] for j in table.having("title")],
        counts,
    )
    return grid.dense(table.scale[""]) if table.scale.get("") else grid


def _filled(body: Body, columns: list[int], link: str, may_be_empty: bool) -> list[str]:
    """Each row's agent, or item."""
    names = body.rows.column(columns[0]) if len(columns) == 1 else body.joined(columns, link)
    if "" in names and not may_be_empty:
        i, noun = names.index(""), "item" if link == "/" else "agent"
        answers = {"the row is to be left out": {"row": {body.rows.lines[i]: "ignore"}}}
        raise Doubt(f"{body.rows.place(i, columns[0])}: the {noun} has no name", answers).error()
    spellings: dict[str, str] = {}
    for name in dict.fromkeys(names):
        if (first := spellings.setdefault(name.casefold(), name)) != name:
            warn(f"{quoted(first)} and {quoted(name)} are read as two different names")
            break
    return names


def _firsts(names: list[str]) -> dict[str, int]:
    firsts: dict[str, int] = {}
    for i, name in enumerate(names):
        firsts.setdefault(name, i)
    return firsts


def _each(body: Body, role: str, counts: list[int | None], owners: list[str]) -> list[int | None]:
    """One count for each owner, from rows that must agree."""
    found: dict[str, int | None] = dict.fromkeys(owners)
    for i, (owner, count) in enumerate(zip(owners, counts, strict=True)):
        if count is not None:
            if found[owner] not in (None, count):
                cause = f"{quoted(owner)} has another number above"
                raise body.rows.error(i, body.table.having(role)[0], cause)
            found[owner] = count
    return list(found.values())
