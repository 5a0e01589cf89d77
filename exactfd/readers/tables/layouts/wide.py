"""The layout with a row per agent and a column per item."""

from exactfd.errors import InputError
from exactfd.files.access import warn
from exactfd.model.limits import MAX_DENSE_AGENTS
from exactfd.model.text import counted, quoted
from exactfd.readers.cells.numerals import is_number, is_word
from exactfd.readers.cells.sheet import (
    DENSE_TALL,
    Grid,
    Sheet,
    TableOptions,
    pattern,
    too_many_rows,
)
from exactfd.readers.tables.cells import headers
from exactfd.readers.tables.cells.labels import (
    distinct_names,
    find_labels,
    has_header,
    whole_numbers,
)
from exactfd.readers.tables.cells.values import read_values
from exactfd.readers.tables.forms.answers import find_answers, possible_answers
from exactfd.readers.tables.forms.columns import Column, Kind, matching, profile, with_given_roles
from exactfd.readers.tables.forms.margins import Margins
from exactfd.readers.tables.forms.naming import has_names
from exactfd.readers.tables.forms.oddities import without_oddities
from exactfd.readers.tables.forms.people import origin, take_people
from exactfd.readers.tables.forms.questions import negated_scale, says_ranks
from exactfd.readers.words import headings, scales, vocabulary
from exactfd.readers.words.headings import Role

_NO_NUMBERS = "there are names, but no numbers; expected a row of numbers per agent"


def read_wide(sheet: Sheet, options: TableOptions) -> Grid:
    if len(sheet.rows) >= DENSE_TALL and not options.transpose:
        raise too_many_rows(MAX_DENSE_AGENTS)
    margins = Margins(sheet, options)
    _refuse_second_header(sheet, options)
    header, named = has_header(sheet, options), options.agent_column
    if not header:
        header, named = find_labels(sheet, header, named)
    if len(sheet.rows) == header:
        raise InputError(_NO_NUMBERS)
    judged = header and not options.fitted
    columns, given = with_given_roles(sheet, profile(sheet, header, options), options)
    if judged:
        answers = _answers(sheet, columns, given, options._replace(agent_column=named))
    else:
        given = given or columns[: bool(named)]
        answers = [c for c in _wanted(sheet, columns, options) if c not in given]
        answers = [c for c in answers if options.fitted or c.role is not Role.DEMAND]
        _doubt_margins(sheet, header, bool(named))
    if not answers:
        raise InputError(_NO_NUMBERS)
    down, across = ("item", "agent") if options.transpose else ("agent", "item")
    top, items = [column.heading for column in answers], None
    if header:
        names = top if options.chances else headers.item_names(top, sheet)
        items = distinct_names(names, across, lambda k: sheet.place(0, answers[k].j))
    source, places = origin(across, items, sheet.row_place(0)), {column.j for column in answers}
    sheet.headings = {sheet.columns[column.j]: column.heading for column in answers}
    chosen = options.name or options.items or options.ignore
    plain = not (chosen or sheet.codes or sheet.spans) and _is_plain(columns, answers)
    sheet.keep_rows(header)
    others = [column for column in columns if column.j not in places]
    people = take_people(sheet, others, given, options, [*top, *items] if items else [])
    sheet.notes.append(f"{people.origin(down)}; {source}.")
    sheet.keep_columns(sorted(places))

    def describe(i: int, j: int) -> str:
        agent = quoted(people.names[i]) if people.names else f"agent {i + 1}"
        return f"{agent} for {quoted(items[j]) if items else f'item {j + 1}'}"

    if header and (scale := negated_scale(sheet, answers, columns[0].heading, options)):
        options = options._replace(scale=scale)
    grid = people.added_to(read_values(sheet, options, describe))
    if grid.ranks is None and not grid.scale and options.ranks is None and not options.chances:
        grid = grid._replace(ranks=says_ranks(sheet, answers, columns[0].heading))
    aliases = [top] if items and items != top else []
    if (
        items
        and aliases
        and plain
        and not (grid.scale or options.scale)
        and not (grid.ranks and not options.ranks)
    ):
        items, aliases = distinct_names(top, across, lambda k: sheet.place(0, k)), [items]
        sheet.notes.append('The headings are kept whole; --items "*" cuts off their question.')
    return grid._replace(
        column_labels=items,
        column_aliases=aliases,
        column_counts=margins.counts("demands" if options.transpose else "seats", sheet.columns),
        minimums=margins.counts("minimums", sheet.columns),
    )


def _is_plain(columns: list[Column], answers: list[Column]) -> bool:
    """Whether it is just names and then numbers. Programs rely on such a table's item names."""

    def is_known(column: Column) -> bool:
        if column.j < answers[0].j:
            roles = Role.TIMESTAMP, Role.RESPONSE_ID, Role.AGENT
            return column.j == 0 or column.role in roles or column.kind is Kind.EMAILS
        return headings.is_note(column.heading) or headings.is_total(column.heading)

    numbers = all(column.kind in (Kind.NUMBERS, Kind.EMPTY) for column in answers)
    return numbers and all(is_known(column) for column in columns if column not in answers)


def _wanted(sheet: Sheet, columns: list[Column], options: TableOptions) -> list[Column]:
    return [columns[j] for j in sorted(matching(sheet, options.items, "--items"))] or columns


def _answers(
    sheet: Sheet, columns: list[Column], given: list[Column], options: TableOptions
) -> list[Column]:
    """The columns that are items. A first one that is found to name the agents gets that role."""
    corner = columns[0]
    wanted = {column.j for column in _wanted(sheet, columns, options)}
    exact = set(matching(sheet, [p for p in options.items if "*" not in p], "--items"))
    possible = possible_answers([column for column in columns if column not in given])
    if options.agent_column is False and corner.role in (Role.AGENT, Role.NONE):
        exact |= wanted & {0}
    elif possible[:1] == [corner] and 0 not in exact and _names_rows(sheet, columns, options):
        del possible[0]
        if corner.kind is not Kind.TEXT and (corner.kind is Kind.NUMBERS or not has_names(columns)):
            columns[0] = corner._replace(role=Role.AGENT)
        if headings.names_items(corner.heading) and not options.transpose:
            heading = quoted(corner.heading)
            warn(f"each row is read as an agent, though {heading} heads them; see --transpose")
    found = find_answers(
        sheet, [c for c in possible if c.j in wanted and c.j not in exact], options
    )
    if not options.items:
        found = without_oddities(sheet, columns, found, options)
        _doubt_choices(sheet, options)
        _doubt_kinds(columns, found)
    return sorted(found + [columns[j] for j in exact], key=lambda column: column.j)


def _names_rows(sheet: Sheet, columns: list[Column], options: TableOptions) -> bool:
    """Whether the first column, whose heading does not settle it, describes the agents."""
    corner, *rest = columns
    if options.agent_column or not rest:
        return bool(options.agent_column)
    if corner.kind is Kind.WORDS:
        return not any(corner.cells & column.cells for column in rest)
    if corner.kind in (Kind.TEXT, Kind.DATES):
        return True
    if corner.kind is Kind.EMPTY or corner.role not in (Role.NONE, Role.AGENT):
        return False
    if options.name or has_names(rest):
        return corner.role is Role.AGENT or not corner.heading
    distinct = len(rest[0].cells) == len(sheet.rows) - 1 > 1
    if rest[1:] and rest[0].kind is Kind.TEXT and distinct and whole_numbers(corner.cells):
        return True  # ids, and then names
    labelled = all(any(map(scales.labelled, column.cells)) for column in columns[:2])
    return not labelled and find_labels(sheet, True, None)[1]


def _doubt_margins(sheet: Sheet, header: bool, named: bool) -> None:
    """Without a header, nothing tells a margin from an item that nobody gave a value."""
    left, right = sheet.margins
    for count, side in ((0 if named else left, "left"), (right, "right")):
        if count and not header and sheet.separator not in (None, " "):
            warn(
                f"{counted(count, 'empty column')} on the {side} left out. "
                "For an item that is worth nothing to anybody, write 0"
            )


def _doubt_choices(sheet: Sheet, options: TableOptions) -> None:
    """Under "Choice 1" may stand items, and their ids must not pass for scores."""
    found = headings.choice_columns(sheet.rows[0])
    if found and not options.layout and not options.chances:
        heading = quoted(sheet.rows[0][min(found)])
        warn(f"{heading} is read as an item. If its cells are items' ids, pass --layout choices")


def _doubt_kinds(columns: list[Column], answers: list[Column]) -> None:
    """A least number of courses among the items, or their own words under "Status"."""
    for heading in (column.heading for column in answers if "min" in column.heading.lower()):
        if headings.names_minimum(heading) and headings.has(heading, vocabulary.ITEMS):
            advice = f"If it is none, pass --ignore {pattern(heading)}"
            warn(f"{quoted(heading)} is read as an item. {advice}")
    words = {cell for column in answers if column.kind is Kind.WORDS for cell in column.cells}
    for j, heading, role, _, cells in columns if words else ():
        is_skipped = role in (Role.LIKELY_METADATA, Role.REMARK) and columns[j] not in answers
        is_alike = len(cells) > 1 and cells <= words and j > answers[0].j
        if is_skipped and is_alike and not headings.is_question(heading):
            advice = f'If it is an item, pass --items "*" --items {pattern(heading)}'
            warn(f"{quoted(heading)} is skipped, though it has the items' words. {advice}")


def _refuse_second_header(sheet: Sheet, options: TableOptions) -> None:
    """Words in the second row, above numbers: the first may be a title as wide as the table."""
    top = sheet.rows[:3]
    if len(top) < 3 or len(top[0]) < 2 or not is_number(top[2][-1]) or options.scale:
        return
    if all(is_word(cell) and not scales.is_score(cell) for cell in top[1][1:]):
        raise sheet.error(
            1,
            1,
            f"{quoted(top[1][1])} is not a number. If {sheet.row_place(1)} is the header, "
            f"pass --skip-rows {sheet.lines[1] - 1}",
        )
