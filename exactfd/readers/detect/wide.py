"""The layout with a row per agent and a column per item."""

from exactfd.model.limits import MAX_DENSE_AGENTS
from exactfd.model.text import counted, quoted
from exactfd.readers.cells.numerals import is_number, is_word, whole_numbers
from exactfd.readers.cells.sheet import DENSE_TALL, too_many_rows
from exactfd.readers.detect import meaning
from exactfd.readers.detect.columns import Kind, Profile, item_names, profile
from exactfd.readers.detect.draft import Draft
from exactfd.readers.detect.items import find_answers, possible_answers
from exactfd.readers.detect.labels import find_labels, has_header
from exactfd.readers.detect.long import heads_values
from exactfd.readers.detect.margins import Margins
from exactfd.readers.detect.naming import has_names
from exactfd.readers.detect.oddities import without_oddities
from exactfd.readers.detect.people import find_people
from exactfd.readers.words import headings, scales
from exactfd.readers.words.headings import Topic
from exactfd.readers.words.text import labelled


def plan_wide(t: Draft) -> None:
    if len(t.rows) >= DENSE_TALL and not t.given.transpose:
        raise too_many_rows(MAX_DENSE_AGENTS)
    Margins(t)
    _ask_second_header(t)
    header, named = has_header(t), t.given.agent_column
    named = t.role(0) != "item" if named is None and t.role(0) and not header else named
    twice = header is False and named is not False and _has_second_name(t)
    if not header:
        header, named = find_labels(t, header, twice or named)
    if len(t.rows) == header:
        t.take_header(header)
        return
    columns = profile(t, header)
    if header:
        answers = _answers(t, columns, named)
    else:
        start = bool(named) + twice
        if not t.given_as("name"):
            columns[:start] = (column._replace(topic=Topic.AGENT) for column in columns[:start])
        answers = [columns[j] for j in _wanted(t) if j >= start]
        _doubt_margins(t, bool(named))
    whole, places = [column.heading for column in answers], [column.j for column in answers]
    names = whole if t.given.chances else item_names(t, answers)
    is_plain = bool(answers) and _is_plain(t, columns, answers)
    t.take_header(header)
    for column, name in zip(answers, names, strict=True):
        is_cut = name != column.heading
        t.assign(column.j, "item", name=name * is_cut, alias=column.heading * is_cut)
    if not header and not named and not t.given_as("name"):
        t.given = t.given._replace(agent_column=False)
    others = [column for column in columns if t.found[t.columns[column.j]].role != "item"]
    find_people(t, others, [*whole, *names] * header, False)
    if not answers or not t.rows:
        return
    corner = columns[0].heading
    is_open = meaning.find_meaning(t, answers, corner) and not t.given.chances
    if is_open and meaning.says_ranks(t, answers, corner) is None:
        rows = t.part(range(0, len(t.rows), 1 + len(t.rows) // meaning.SAMPLE), places).rows
        meaning.doubt_utilities(t, zip(*rows, strict=True) if t.given.transpose else rows)
    scored = t.given.scale or set(t.settings.get("scale", {}).values()) - {"", "forbidden"}
    if names != whole and is_plain and not scored and t.settings["ranks"] == bool(t.given.ranks):
        for column, name in zip(answers, names, strict=True):
            t.assign(column.j, "item", name="", alias=name)


def _has_second_name(t: Draft) -> bool:
    """Without a header: whether names follow an id or a first name."""
    if len(t.top) < 4 or t.role(0) or t.role(1) or t.given_as("name") or not is_word(t.top[1]):
        return False
    _, column, *rest = profile(t, False)
    varied = column.kind is Kind.TEXT and 2 * len(column.cells) > len(t.rows) > 1
    return varied and all(other.kind is not Kind.TEXT for other in rest)


def _is_plain(t: Draft, columns: list[Profile], answers: list[Profile]) -> bool:
    """Whether it is just names and then numbers. Programs rely on such a table's whole headings."""

    def is_known(column: Profile) -> bool:
        if column.j < answers[0].j:
            topics = Topic.TIMESTAMP, Topic.RESPONSE_ID, Topic.AGENT
            return column.j == 0 or column.topic in topics or column.kind is Kind.EMAILS
        return headings.is_note(column.heading) or headings.is_total(column.heading)

    if t.given.name or t.given.items or t.given.ignore or t.given.column or t.codes or t.spans:
        return False
    places = {column.j for column in answers if column.kind in (Kind.NUMBERS, Kind.EMPTY)}
    return len(places) == len(answers) and all(c.j in places or is_known(c) for c in columns)


def _wanted(t: Draft) -> list[int]:
    found = t.headings.matching(t.given.items, "--items") or range(len(t.columns))
    return sorted({j for j in found if not t.role(j)} | {*t.given_as("item")})


def _answers(t: Draft, columns: list[Profile], named: bool | None) -> list[Profile]:
    """The columns that are items. A first one that is found to name the agents gets that topic."""
    for j in [j for j, doubt in t.skip_doubts.items() if doubt == "counts" and not t.role(j)]:
        columns[j] = columns[j]._replace(topic=Topic.DEMAND)
    corner, wanted = columns[0], set(_wanted(t))
    whole = [pattern for pattern in t.given.items if "*" not in pattern]
    exact = wanted & {*t.headings.matching(whole, "--items"), *t.given_as("item")}
    possible = possible_answers([column for column in columns if t.role(column.j) != "name"])
    if named is False and corner.topic in (Topic.AGENT, Topic.NONE):
        exact |= wanted & {0}
    elif possible[:1] == [corner] and 0 not in exact and _names_rows(t, columns, named):
        del possible[0]
        if corner.kind is not Kind.TEXT and (corner.kind is Kind.NUMBERS or not has_names(columns)):
            columns[0] = corner._replace(topic=Topic.AGENT)
        if headings.names_items(corner.heading) and not t.given.transpose:
            text = f"each row is read as an agent, though {quoted(corner.heading)} heads them"
            t.doubt(text, {"the rows are items": {"transpose": True}}, [0])
    judged = [c for c in possible if c.j in wanted and (c.j not in exact or t.role(c.j))]
    found = find_answers(t, judged)
    if not t.given.items:
        found = without_oddities(t, columns, found)
        _doubt_kinds(t, columns, found)
    return [columns[j] for j in sorted(exact | {column.j for column in found})]


def _names_rows(t: Draft, columns: list[Profile], named: bool | None) -> bool:
    """Whether the first column, whose heading does not settle it, describes the agents."""
    corner, *rest = columns
    if named or not rest:
        return bool(named)
    if corner.kind is Kind.WORDS:
        return not any(corner.cells & column.cells for column in rest)
    if corner.kind in (Kind.TEXT, Kind.DATES):
        return True
    if corner.kind is Kind.EMPTY or corner.topic not in (Topic.NONE, Topic.AGENT):
        return False
    if t.given_as("name") or has_names(rest):
        return corner.topic is Topic.AGENT or not corner.heading
    distinct = len(rest[0].cells) == len(t.rows) - 1 > 1
    if rest[1:] and rest[0].kind is Kind.TEXT and distinct and whole_numbers(corner.cells):
        return True  # ids, and then names
    are_labelled = all(any(map(labelled, column.cells)) for column in columns[:2])
    return not are_labelled and find_labels(t, True, None)[1]


def _doubt_margins(t: Draft, named: bool) -> None:
    """Without a header, nothing tells a margin from an item that nobody gave a value."""
    empty = [p for p, column in enumerate(t.found) if column.why == "empty"]
    left = [p for p in empty if p < t.columns[0] and not named]
    for found, side in ((left, "left"), ([p for p in empty if p > t.columns[-1]], "right")):
        if found and t.separator not in (None, " "):
            edit = {"column": {f"#{p + 1}": "item" for p in found}}
            text = f"{counted(len(found), 'empty column')} on the {side} left out"
            t.doubt(text, {"that is an item which nobody values": edit})


def _doubt_kinds(t: Draft, columns: list[Profile], answers: list[Profile]) -> None:
    """Items' ids under "Choice 1" must not pass for scores, nor an item for a "Status"."""
    if (found := headings.choice_columns(t.top)) and not t.given.layout and not t.given.chances:
        text = f"{quoted(t.top[min(found)])} is read as an item"
        t.doubt(text, {"its cells are items' ids": {"layout": "choices"}}, found)
    people = [c.j for c in answers if c.topic is Topic.AGENT and len(c.cells) < len(t.rows) - 1]
    if people and not t.given.layout and any(map(heads_values, t.top)):
        text = f"{t.named(people[0])} is read as an item"
        t.doubt(text, {"each row is for one agent and one item": {"layout": "long"}}, people)
    words = {cell for column in answers if column.kind is Kind.WORDS for cell in column.cells}
    for j, heading, topic, _, cells in columns if words else ():
        is_skipped = topic in (Topic.LIKELY_METADATA, Topic.REMARK) and columns[j] not in answers
        is_alike = len(cells) > 1 and cells <= words and j > answers[0].j
        if is_skipped and is_alike and not headings.is_question(heading):
            t.skip_doubts[j] = "has the items' words"


def _ask_second_header(t: Draft) -> None:
    """Words in the second row, above numbers: the first may be a title as wide as the table."""
    top = t.rows[:3]
    if len(top) < 3 or len(top[0]) < 2 or not is_number(top[2][-1]) or t.given.scale:
        return
    if all(is_word(cell) and not scales.is_score(cell) for cell in top[1][1:]):
        answers = {
            f"{t.row_place(1)} is the header": {"skip_rows": t.lines[1] - 1},
            "both are the header": t.edit_rows({0: "header", 1: "header"}),
            "it is to be left out": t.edit_rows({1: "ignore"}),
        }
        t.ask(f"{t.place(1, 1)}: {quoted(top[1][1])} is not a number", answers)
