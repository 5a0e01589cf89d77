"""Which columns name items: "1st choice" and "2nd choice", one list, or a grid of ticked boxes."""

from collections import Counter
from itertools import chain, combinations, pairwise
from statistics import median

from exactfd.model.names import name_key
from exactfd.model.text import listing, quoted
from exactfd.readers.cells.numerals import is_number, whole_numbers
from exactfd.readers.cells.sheet import TALL, filled
from exactfd.readers.detect import places
from exactfd.readers.detect.columns import Kind, Profile, profile, questions
from exactfd.readers.detect.draft import Draft
from exactfd.readers.detect.items import possible_answers
from exactfd.readers.detect.lists import split_lists
from exactfd.readers.words import direction, headings, marks, scales, vocabulary
from exactfd.readers.words.headings import Topic
from exactfd.readers.words.text import labelled

_DATED = (Kind.DATES, Kind.TIMES)
_NAMES = (Kind.TEXT, Kind.WORDS, *_DATED)
_SCORES = 6
"""A row with more numbers has scores, unless it is a form's."""
_CARELESS = 0.2
"""The share of rows that may name one item twice."""
_RECURRING = 0.75
"""The entries of lists are items if at most this share of them are different."""


def is_choices(t: Draft) -> bool:
    given = t.given
    if given.chances or given.transpose or given.scale or False in (given.header, given.ranks):
        return False
    if len(t.top) > headings.FORM_COLUMNS or not 1 < len(t.rows) < TALL:
        return False
    scored = not t.is_form and sum(map(is_number, t.rows[1])) > _SCORES
    if scored and not headings.choice_columns(t.top):
        return False
    columns = candidates(t, profile(t, True))
    wishes = _wishes(t, columns)
    if numbered := _numbered(t, wishes):
        return _name_items(t, numbered)
    found = _listing(t, wishes) or _series(t, wishes)
    return bool(found or (wishes != columns and _vetoes(t, columns)))


def candidates(t: Draft, columns: list[Profile]) -> list[Profile]:
    possible = {c.j for c in possible_answers(columns)} | headings.choice_columns(t.top).keys()
    dated = [c for c in columns[1:] if c.kind in _DATED and c.topic is Topic.NONE]
    if any(a.cells & b.cells for a, b in combinations(dated[:_SCORES], 2)):
        possible |= {column.j for column in dated}
    wanted = t.headings.matching(t.given.items, "--items") or sorted(possible)
    return [columns[j] for j in wanted if t.role(j) in (None, "choice", "ticks")]


def _wishes(t: Draft, columns: list[Profile]) -> list[Profile]:
    """Without those that ask for what is not wanted."""
    return [c for c in columns if t.given.items or not direction.is_negated(c.heading)]


def _vetoes(t: Draft, columns: list[Profile]) -> list[Profile]:
    """Lists or series under a negated heading, with no scores beside them."""
    found = [] if scored(columns) else _listing(t, columns) or _series(t, columns)
    return [column for column in found if direction.is_negated(column.heading)]


def _numbered(t: Draft, columns: list[Profile]) -> list[Profile]:
    """Those that are headed as a first, second or later choice, in that order."""
    numbers = headings.choice_columns(t.top)
    counted = sorted((c for c in columns if c.j in numbers), key=lambda c: numbers[c.j][0])
    found = places.placed(columns, counted)
    if counted or not found:
        return found
    series = _series(t, columns)  # which words in other headings do not outweigh
    is_outweighed = len(scored(columns)) > len(found) or (series and series[0] not in found)
    return found if not is_outweighed and _are_choices(t, found) else []


def _is_sure(t: Draft) -> bool:
    return any(sure for _, sure in headings.choice_columns(t.top).values())


def _name_items(t: Draft, columns: list[Profile]) -> bool:
    """Whether the cells under "Choice 1" and "Choice 2" are items, and no scores."""
    cells = set().union(*(column.cells for column in columns))
    if all(map(scales.is_known, cells)) and max(map(len, cells), default=2) > 1:
        return False
    if _is_sure(t) or any(column.kind in _NAMES for column in columns):
        return True
    ids = whole_numbers(cell for cell in cells if not marks.is_nothing(cell))
    are_ids = ids or all(map(labelled, cells))
    return bool(are_ids) and _are_choices(t, columns)


def _are_choices(t: Draft, columns: list[Profile]) -> bool:
    """Whether few rows have a cell twice, while cells recur from row to row."""
    blanks = {"", "0", *(cell for c in columns for cell in c.cells if marks.is_nothing(cell))}
    rows = [[row[c.j] for c in columns if row[c.j] not in blanks] for row in t.sample(1)]
    careless = sum(len(set(row)) < len(row) for row in rows)
    return careless <= _CARELESS * len(rows) and len(set(chain(*rows))) < sum(map(len, rows))


def _series(t: Draft, columns: list[Profile]) -> list[Profile]:
    """Columns of names under headings, in any language, that differ only in counting 1, 2, 3."""
    series: dict[tuple[str, ...], dict[str, Profile]] = {}
    for column in (c for c in columns if c.kind in (Kind.TEXT, Kind.EMPTY, *_DATED)):
        words = headings.words(column.heading)
        if digits := [k for k, word in enumerate(words) if word.isdigit()]:
            rest = words[: digits[-1]] + words[digits[-1] + 1 :]
            stem = tuple(word for word in rest if word not in vocabulary.ORDINAL_ENDINGS)
            series.setdefault(stem, {})[words[digits[-1]]] = column
    for found in series.values():
        counts = list(found) == [str(k + 1) for k in range(len(found))]
        outnumber = len(found) > max(1, len(scored(columns)))
        if counts and outnumber and _are_choices(t, [*found.values()]):
            return [*found.values()]
    return []


def scored(columns: list[Profile]) -> list[Profile]:
    kinds = Kind.NUMBERS, Kind.WORDS
    return [c for c in columns if c.j and c.topic is Topic.NONE and c.kind in kinds]


def _listing(t: Draft, columns: list[Profile]) -> list[Profile]:
    """Those that hold lists, or one choice. A heading that asks for an order is preferred."""
    texts = [c for c in columns if c.kind in (Kind.TEXT, Kind.MIXED) or len(columns) <= 2]
    found = [column for column in texts if _holds_lists(t, column, columns)]
    for words in (vocabulary.ORDERS, vocabulary.CHOICES):
        if asking := [column for column in found if headings.has(column.heading, words)]:
            return asking
    return found


def _holds_lists(t: Draft, column: Profile, columns: list[Profile]) -> bool:
    if headings.names_values(column.heading) and scales.expert_bids(column.cells):
        words = {cell for cell in column.cells if not is_number(cell)}
        if len(scales.expert_bids(words)) == len(words):
            return False
    rest = [other for other in columns if other.j not in (0, column.j)]
    lists = split_lists(filled(row[column.j] for row in t.sample(1)))
    entries = list(map(name_key, chain(*lists)))
    several = len(entries) > len(lists)
    asks = headings.has(column.heading, vocabulary.ORDERS | vocabulary.CHOICES)
    if column.kind not in (Kind.TEXT, Kind.MIXED):
        return asks and several and not rest  # "3,1" is a number too
    alone = not scored(rest) and (column.j > 0 or not rest)
    recur = several and column.j > 0 and len(set(entries)) <= _RECURRING * len(entries)
    named = (t.column(j) for j, h in enumerate(t.top) if headings.topic(h) is Topic.AGENT)
    names = [cells for cells in named if any(cells[1:])] or [t.column(0)]
    row_each = any(2 * len(set(cells)) > len(t.rows) for cells in names)
    return (row_each or (asks and t.is_form)) and ((asks and recur) or (alone and (recur or asks)))


def find_choices(t: Draft, columns: list[Profile], header: bool) -> tuple[list[Profile], str]:
    """The columns, best first, and their role."""
    possible = candidates(t, columns)
    if ticked := [columns[j] for j in sorted(t.given_as("ticks"))]:
        return ticked, "ticks"
    if given := [columns[j] for j in t.given_as("choice")]:
        return _with_kin(given, _numbered(t, _wishes(t, possible)) if header else []), "choice"
    if header and (found := _headed(t, _wishes(t, possible)))[0]:
        return found
    if header and not t.given.items and (vetoes := _vetoes(t, possible)):
        text = f"{quoted(vetoes[0].heading)} lists what is not wanted, and no column has choices. "
        text += "Such a file suits --forbid, beside a table of choices"
        t.ask(text, {"these are choices": t.edit("choice", *(c.j for c in vetoes))}, vetoes[0].j)
    return _unheaded(t, possible, header), "choice"


def _with_kin(given: list[Profile], numbered: list[Profile]) -> list[Profile]:
    """The given choices join the numbered ones that name the same items in other places."""
    taken, items = {places.place(c.heading) for c in given}, set().union(*map(places.names, given))
    others = [column for column in numbered if column not in given]
    are_kin = any(items & places.names(column) for column in others)
    if not are_kin or any(places.place(column.heading) in taken for column in others):
        others = []
    if all(places.place(column.heading) for column in given):
        return sorted(given + others, key=lambda c: places.place(c.heading) or (0, 0))
    return sorted(given + others, key=lambda c: c.j) if others else given


def _headed(t: Draft, columns: list[Profile]) -> tuple[list[Profile], str]:
    """The columns that `is_choices` finds, with a word on what is doubtful."""
    found, given = _numbered(t, columns), t.given
    if len(given.items) == len(columns) > max(1, len(found)) and (found or given.layout):
        return columns, "choice"
    if found:
        numbers = headings.choice_columns(t.top)
        rank = {c.j: places.place(c.heading) or numbers.get(c.j, (0,))[:1] for c in found}
        if again := [b.j for a, b in pairwise(found) if rank[a.j] == rank[b.j]]:
            text = f"{quoted(t.top[again[0]])} asks for the same choice as another column"
            t.ask(text, {"such are to be left out": t.edit("ignore", *again)}, *again)
        found = found if given.items else places.without_worst(t, found)
        doubtful = not _is_sure(t) and found[0].kind is Kind.NUMBERS
    elif given.items and given.layout:
        return columns, "choice"
    elif len(found := _listing(t, columns)) == 1 and not _grid(t, columns, found):
        doubtful = found[0].kind is Kind.NUMBERS
    elif doubtful := bool(series := _series(t, columns)):
        found = series
    elif grid := _grid(t, columns, found):
        return grid, "ticks"
    elif found:
        answers = {f"{t.named(c.j)} has the choices": {"items": t.typed([c.j])} for c in found[:4]}
        lists, names = [c.j for c in found], listing(c.heading for c in found)
        ticks = {"all are ticked boxes": t.edit("ticks", *lists)}
        t.ask(f"{names} each hold lists", {**answers, **ticks}, *lists)
    if doubtful and not given.layout:
        text = f"the cells under {listing(c.heading for c in found)} are read as items, best first"
        t.doubt(text, {"they are scores": {"layout": "wide"}}, [column.j for column in found])
    return found, "choice"


def _grid(t: Draft, columns: list[Profile], lists: list[Profile]) -> list[Profile]:
    """The columns of one question, as "When? [Monday]", whose lists are of the same boxes."""
    for asked in questions(t, columns).values():
        boxes = [set(chain(*split_lists([*column.cells]))) for column in asked]
        uses = Counter(chain(*boxes))
        are_shared = 2 * sum(count > 1 for count in uses.values()) >= len(uses)
        if lists and are_shared and all(c in asked and c.kind is Kind.TEXT for c in lists):
            return asked
    return []


def _unheaded(t: Draft, columns: list[Profile], header: bool) -> list[Profile]:
    """Where only --layout says so: all but a first column of names, and what shares no cell."""
    uses, given = Counter(cell for column in columns for cell in column.cells), t.given
    if columns[1:] and columns[0].j == 0 and not given.items and given.agent_column is not False:
        distinct = len(set(t.column(0, header))) == len(t.rows) - header
        is_id = columns[0].kind is Kind.NUMBERS and distinct
        if given.agent_column or is_id or all(uses[cell] == 1 for cell in columns[0].cells):
            columns = columns[1:]
    counts = [c for c in columns if c.kind is Kind.NUMBERS and all(uses[x] == 1 for x in c.cells)]
    if sum(c.kind in (Kind.TEXT, *_DATED) for c in columns) > len(counts) and not given.items:
        for j in (column.j for column in counts):
            answers = {"it says how many each is to get": t.edit("demand", j)}
            answers |= {"it names items": t.edit("choice", *(column.j for column in columns))}
            t.doubt(f"{t.column_place(j)} has numbers among names, and is skipped", answers, [j])
        columns = [column for column in columns if column not in counts]
    lists = [] if header or given.items else _listing(t, columns)
    if len(lists) == 1 and median(map(len, split_lists([*lists[0].cells]))) > 1:
        return lists
    kin = [c for c in columns if any(uses[cell] > 1 for cell in c.cells)]
    if kin and columns[0] not in kin and not given.items:
        what, j = "skipped" if header else "read as the first choice", columns[0].j
        answers = {"it is no choice": t.edit("ignore", j)}
        answers |= {
            "it is one": t.edit("choice", j, *(c.j for c in (kin if header else columns[1:])))
        }
        t.doubt(f"{t.column_place(j)} shares no item with the others, and is {what}", answers, [j])
    return kin if header and kin else columns
