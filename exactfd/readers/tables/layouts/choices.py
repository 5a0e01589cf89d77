"""The layout in which cells name the items: "1st choice" and "2nd choice", or one list."""

from collections import Counter
from itertools import chain, pairwise

from exactfd.errors import InputError
from exactfd.files.access import warn
from exactfd.model.text import listing, quoted
from exactfd.readers.cells.numerals import is_number
from exactfd.readers.cells.sheet import TALL, Grid, Sheet, TableOptions, pattern
from exactfd.readers.tables.cells.labels import name_key, whole_numbers
from exactfd.readers.tables.forms.answers import possible_answers
from exactfd.readers.tables.forms.columns import Column, Kind, matching, profile, with_given_roles
from exactfd.readers.tables.forms.naming import has_names
from exactfd.readers.tables.forms.people import take_people
from exactfd.readers.tables.layouts import places
from exactfd.readers.tables.layouts.lists import (
    grid_from_choices,
    is_ordered,
    split_lists,
    with_ties,
)
from exactfd.readers.words import direction, headings, marks, scales, vocabulary
from exactfd.readers.words.headings import Role

_SCORES = 6
"""A row with more numbers has scores, unless it is a form's."""
_CARELESS = 0.2
"""The share of rows that may name one item twice."""
_RECURRING = 0.75
"""The entries of lists are items if at most this share of them are different."""


def is_choices(sheet: Sheet, options: TableOptions) -> bool:
    if (
        options.chances
        or options.transpose
        or options.scale
        or False in (options.header, options.ranks)
    ):
        return False
    if len(sheet.rows[0]) > headings.FORM_COLUMNS or not 1 < len(sheet.rows) < TALL:
        return False
    scored = not sheet.is_form and sum(map(is_number, sheet.rows[1])) > _SCORES
    if scored and not headings.choice_columns(sheet.rows[0]):
        return False
    columns = _candidates(sheet, profile(sheet, True, options), options)
    wishes = _wishes(columns, options)
    if numbered := _numbered(sheet, wishes):
        return _name_items(sheet, numbered)
    found = _listing(sheet, wishes) or _series(sheet, wishes)
    return bool(found or (wishes != columns and _vetoes(sheet, columns)))


def _wishes(columns: list[Column], options: TableOptions) -> list[Column]:
    """Without those that ask for what is not wanted."""
    return [c for c in columns if options.items or not direction.is_negated(c.heading)]


def _vetoes(sheet: Sheet, columns: list[Column]) -> list[Column]:
    """Lists or series under a negated heading, with no scores beside them."""
    found = [] if _scored(columns) else _listing(sheet, columns) or _series(sheet, columns)
    return [column for column in found if direction.is_negated(column.heading)]


def _candidates(sheet: Sheet, columns: list[Column], options: TableOptions) -> list[Column]:
    wanted = matching(sheet, options.items, "--items") or sorted(
        {column.j for column in possible_answers(columns)}
        | headings.choice_columns(sheet.rows[0]).keys()
    )
    given = matching(sheet, options.name, "--name")
    return [columns[j] for j in wanted if j not in given]


def _numbered(sheet: Sheet, columns: list[Column]) -> list[Column]:
    """Those that are headed as a first, second or later choice, in that order."""
    numbers = headings.choice_columns(sheet.rows[0])
    counted = sorted((c for c in columns if c.j in numbers), key=lambda c: numbers[c.j][0])
    found = places.placed(columns, counted)
    is_form_of_scores = len(_scored(columns)) > len(found)
    return found if counted or (not is_form_of_scores and _are_choices(sheet, found)) else []


def _is_sure(sheet: Sheet) -> bool:
    return any(sure for _, sure in headings.choice_columns(sheet.rows[0]).values())


def _name_items(sheet: Sheet, columns: list[Column]) -> bool:
    """Whether the cells under "Choice 1" and "Choice 2" are items, and no scores."""
    cells = set().union(*(column.cells for column in columns))
    if all(map(scales.is_known, cells)) and max(map(len, cells), default=2) > 1:
        return False
    if _is_sure(sheet) or any(column.kind in (Kind.TEXT, Kind.WORDS) for column in columns):
        return True
    are_ids = whole_numbers(c for c in cells if not marks.is_nothing(c)) or all(
        map(scales.labelled, cells)
    )
    return bool(are_ids) and _are_choices(sheet, columns)


def _are_choices(sheet: Sheet, columns: list[Column]) -> bool:
    """Whether few rows have a cell twice, while cells recur from row to row."""
    blanks = {"", "0", *(cell for c in columns for cell in c.cells if marks.is_nothing(cell))}
    rows = [[row[c.j] for c in columns if row[c.j] not in blanks] for row in sheet.sample(1)]
    careless = sum(len(set(row)) < len(row) for row in rows)
    return careless <= _CARELESS * len(rows) and len(set(chain(*rows))) < sum(map(len, rows))


def _series(sheet: Sheet, columns: list[Column]) -> list[Column]:
    """Columns of names under headings, in any language, that differ only in counting 1, 2, 3."""
    series: dict[tuple[str, ...], dict[str, Column]] = {}
    for column in columns:
        words = headings.words(column.heading)
        digits = [word for word in words if word.isdigit()]
        if column.kind in (Kind.TEXT, Kind.EMPTY) and len(digits) == 1:
            stem = tuple(w for w in words if w not in {*digits, *vocabulary.ORDINAL_ENDINGS})
            series.setdefault(stem, {})[digits[0]] = column
    for found in series.values():
        counts = list(found) == [str(k + 1) for k in range(len(found))]
        outnumber = len(found) > max(1, len(_scored(columns)))
        if counts and outnumber and _are_choices(sheet, [*found.values()]):
            return [*found.values()]
    return []


def _scored(columns: list[Column]) -> list[Column]:
    kinds = Kind.NUMBERS, Kind.WORDS
    return [c for c in columns if c.j and c.role is Role.NONE and c.kind in kinds]


def _listing(sheet: Sheet, columns: list[Column]) -> list[Column]:
    """Those that hold lists, or one choice. A heading that asks for an order is preferred."""
    texts = [c for c in columns if c.kind in (Kind.TEXT, Kind.MIXED) or len(columns) <= 2]
    found = [column for column in texts if _holds_lists(sheet, column, columns)]
    for words in (vocabulary.ORDERS, vocabulary.CHOICES):
        if asking := [column for column in found if headings.has(column.heading, words)]:
            return asking
    return found


def _holds_lists(sheet: Sheet, column: Column, columns: list[Column]) -> bool:
    if headings.names_values(column.heading) and scales.expert_bids(column.cells):
        words = {cell for cell in column.cells if not is_number(cell)}
        if len(scales.expert_bids(words)) == len(words):
            return False
    rest = [other for other in columns if other.j not in (0, column.j)]
    lists = split_lists([row[column.j] for row in sheet.sample(1) if row[column.j]])
    entries = list(map(name_key, chain(*lists)))
    several = len(entries) > len(lists)
    asks = headings.has(column.heading, vocabulary.ORDERS | vocabulary.CHOICES)
    if column.kind not in (Kind.TEXT, Kind.MIXED):
        return asks and several and not rest  # "3,1" is a number too
    alone = not _scored(rest) and (column.j > 0 or not rest)
    recur = several and column.j > 0 and len(set(entries)) <= _RECURRING * len(entries)
    named = [j for j, h in enumerate(sheet.rows[0]) if headings.role(h) is Role.AGENT] or [0]
    row_each = any(2 * len(set(sheet.column(j))) > len(sheet.rows) for j in named)
    return (row_each or (asks and sheet.is_form)) and (
        (asks and recur) or (alone and (recur or asks))
    )


def read_choices(sheet: Sheet, options: TableOptions) -> Grid:
    if options.transpose or options.scale or options.ranks is False:
        raise InputError("--transpose, --scale and --no-ranks do not apply to --layout choices")
    header = (
        (not options.layout or _has_header(sheet)) if options.header is None else options.header
    )
    if len(sheet.rows) == header:
        raise InputError("there is a header, but no row below it")
    columns, given = with_given_roles(sheet, profile(sheet, header, options), options)
    possible = _candidates(sheet, columns, options)
    chosen = _headed(sheet, _wishes(possible, options), options) if header else []
    if not chosen and header and not options.items and (vetoes := _vetoes(sheet, possible)):
        raise InputError(
            f"{quoted(vetoes[0].heading)} lists what is not wanted, and no column has wishes. Give "
            "such a file to --forbid, beside a table of wishes. If these are wishes, pass --layout "
            + " ".join(["choices", *(f"--items {pattern(c.heading)}" for c in vetoes)])
        )
    chosen = chosen or _unheaded(sheet, possible, header, options)
    numbered = columns[0].kind is not Kind.TEXT and columns[0].role is Role.NONE
    if numbered and columns[0] in possible and columns[0] not in chosen and not has_names(columns):
        columns[0] = columns[0]._replace(role=Role.AGENT)
    others = [column for column in columns if column not in chosen]
    if len(scored := _scored(others)) > 1 and not options.layout and not options.items:
        names = listing(column.heading for column in scored)
        warn(f"{names} are skipped. If they are the items, pass --layout wide")
    sheet.is_export = True
    sheet.keep_rows(header)
    cells = {row[column.j] for column in chosen for row in sheet.rows}
    items = chain(*split_lists([*cells])) if len(chosen) == 1 else cells
    people = take_people(sheet, others, given, options, items, choosing=True)
    lists, ordered = [[row[column.j] for column in chosen] for row in sheet.rows], True
    if len(chosen) == 1:
        lists = split_lists(sheet.column(chosen[0].j))
        said = options.layout or options.ranks or any(">" in cell for cell in chosen[0].cells)
        ordered = bool(said) or is_ordered(lists, chosen[0].heading)
    where = listing(column.heading or sheet.column_place(column.j) for column in chosen)
    how = "best first" if ordered else "each worth 1"
    if (
        ordered
        and not options.ranks
        and places.is_worst_first([column.heading for column in chosen])
    ):
        lists, how = (
            [[*filter(None, reversed(names))] for names in lists],
            "worst first (see --ranks)",
        )
    sheet.notes.append(f"{people.origin('agent')}; the items are named in {where}, {how}.")
    if len(chosen) > 1:
        classes = with_ties(lists)
    else:
        classes = [[[name] for name in names] if ordered else [names] for names in lists]
    grid = grid_from_choices(classes, sheet.row_place, sheet.notes)
    return people.added_to(grid._replace(ranks=ordered, ticks=True))


def _has_header(sheet: Sheet) -> bool:
    """Unless the first row has ids, or names items that others name too."""
    rows = [sheet.rows[0], *sheet.sample(1)]
    top, *body = ([*chain(*split_lists(row[1:] or row))] for row in rows)
    return not whole_numbers(top) and 2 * len(set(top) & set(chain(*body))) < len(top)


def _headed(sheet: Sheet, columns: list[Column], options: TableOptions) -> list[Column]:
    """The columns that `is_choices` finds, with a word on what is doubtful."""
    found = _numbered(sheet, columns)
    if len(options.items) == len(columns) > max(1, len(found)) and (found or options.layout):
        return columns
    if found:
        numbers = headings.choice_columns(sheet.rows[0])
        rank = {c.j: places.place(c.heading) or numbers.get(c.j, (0,))[:1] for c in found}
        if again := [b.heading for a, b in pairwise(found) if rank[a.j] == rank[b.j]]:
            advice = " ".join(f"--ignore {pattern(heading)}" for heading in again)
            cause = f"{quoted(again[0])} asks for the same choice as another column"
            raise InputError(f"{cause}. To leave such out, pass {advice}")
        found = places.without_worst(sheet, found) if not options.items else found
        doubtful = not _is_sure(sheet) and found[0].kind is Kind.NUMBERS
    elif options.items and options.layout:
        return columns
    elif found := _listing(sheet, columns):
        if len(found) > 1:
            cause = f"{listing(column.heading for column in found)} each hold lists"
            raise InputError(f"{cause}. Choose one, as with --items {pattern(found[0].heading)}")
        doubtful = found[0].kind is Kind.NUMBERS
    else:
        doubtful = bool(found := _series(sheet, columns))
    if doubtful and not options.layout:
        cause = f"the cells under {listing(column.heading for column in found)} are read as items"
        warn(f"{cause}, best first. If they are scores, pass --layout wide")
    return found


def _unheaded(
    sheet: Sheet, columns: list[Column], header: bool, options: TableOptions
) -> list[Column]:
    """Where only --layout says so: all but a first column of names, and what shares no cell."""
    uses = Counter(cell for column in columns for cell in column.cells)
    if (
        columns[1:]
        and columns[0].j == 0
        and not options.items
        and options.agent_column is not False
    ):
        first = columns[0]
        distinct = len(set(sheet.column(0, header))) == len(sheet.rows) - header
        is_id = first.kind is Kind.NUMBERS and distinct
        if options.agent_column or is_id or all(uses[cell] == 1 for cell in first.cells):
            columns = columns[1:]
    if not columns:
        raise InputError("no column names items. Say which do with --items")
    return [c for c in columns if header and any(uses[cell] > 1 for cell in c.cells)] or columns
