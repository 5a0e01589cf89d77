"""Which columns of a wide table are items. The others name the agent, or are skipped.

A column is judged by its heading and by its cells. Where both speak against it, or it holds no
scores, it is skipped with a note. Where only one does, there is a doubt.
"""

from collections import Counter

from exactfd.model.text import listing, quoted
from exactfd.readers.cells.numerals import whole_numbers
from exactfd.readers.detect.columns import Kind, Profile, in_questions, questions
from exactfd.readers.detect.draft import Draft
from exactfd.readers.tables.edits import pattern
from exactfd.readers.words import headings, scales
from exactfd.readers.words.headings import OF_RESPONSE, Topic
from exactfd.readers.words.text import key

_ID_DIGITS = 3
"""Numbers so long, under a heading that says "number", are no scores."""
_FEW_DATES = 3
"""Fewer may be fractions that a spreadsheet has turned into dates."""
_LONG_TEXT, _STEPS = 30, 3
"""No word of a scale is longer, and no column has more words that all the others lack."""


def possible_answers(columns: list[Profile]) -> list[Profile]:
    """Without the columns that are plainly about the response or the person."""
    last = max((c.j for c in columns if c.topic in OF_RESPONSE), default=-1)
    scored = [c for c in columns if c.topic is Topic.NONE and c.kind is Kind.WORDS]
    kept, leading = [], True
    for column in columns:
        if not _is_about(column, leading, last) or _is_scored_alike(column, scored):
            kept.append(column)
            leading = leading and column.kind is Kind.TEXT
    return kept


def _is_scored_alike(column: Profile, scored: list[Profile]) -> bool:
    """With the others' Yes and No under it, "Phone" is a duty. "Consent" must stand among them."""
    j, heading, topic, kind, cells = column
    if kind is not Kind.WORDS or not scored or not j or headings.is_question(heading):
        return False
    among = scored[0].j < j < scored[-1].j
    is_among = topic is Topic.LIKELY_METADATA and among
    if topic not in (Topic.PERSONAL, Topic.AGENT) and not is_among:
        return False
    words = set().union(*(other.cells for other in scored))
    return bool(cells & words) or cells <= scales.meaning(cells | words, False).numbers.keys()


def _is_about(column: Profile, leading: bool, last_of_response: int) -> bool:
    """`leading` says that no score stands before it."""
    j, heading, topic, kind, cells = column
    is_recorded = kind in (Kind.EMAILS, Kind.TIMES)
    if is_recorded or topic in (*OF_RESPONSE, Topic.DEMAND, Topic.CONFLICTS):
        return True
    if topic is Topic.NONE:
        return kind is Kind.DATES and (len(cells) >= _FEW_DATES or j == 0)
    if topic is Topic.AGENT and kind is not Kind.TEXT and not headings.names_ids(heading):
        # "Guest" may be an item
        return (j == 0 and kind is not Kind.NUMBERS) or (leading and not cells)
    if kind is not Kind.NUMBERS:
        return kind is not Kind.WORDS or topic is not Topic.REMARK or headings.is_remark(heading)
    if topic is Topic.AGENT:
        is_long = len(str(min(whole_numbers(cells) or [0]))) >= _ID_DIGITS
        return leading or is_long or headings.words(heading)[-1:] == ("id",)
    constant = len(cells) == 1 and last_of_response >= 0
    return topic is Topic.LIKELY_METADATA and (j < last_of_response or constant)


def find_answers(t: Draft, columns: list[Profile]) -> list[Profile]:
    """Those of `columns`, the possible answers, that answer the form's one question."""
    columns = _without_companions(t, columns)
    if t.is_form and not t.given.items:
        columns = _in_grids(t, columns)
    answers = _of_one_kind(t, columns)
    if len(asked := questions(t, answers)) > 1 and not t.given.items:
        each = {f"{quoted(q)} alone counts": {"items": [f"{pattern(q)}*"]} for q in [*asked][:3]}
        text = f"the columns of {listing(asked, 3)} are all read as items"
        t.doubt(text, each, [column.j for column in answers])
    return answers


def _without_companions(t: Draft, columns: list[Profile]) -> list[Profile]:
    """Moodle follows "Kiln" with "Kiln - Text", and a quiz adds "Points - Kiln"."""
    names = {column.heading for column in columns} - {""}
    affixes = {}
    for j, heading, *_ in columns:
        (start, _, rest), (base, _, end) = heading.partition(" - "), heading.rpartition("- ")
        if base.strip() in names or rest in names:
            affixes[j] = end if base.strip() in names else start
    if all(c.kind is Kind.NUMBERS for c in columns if c.j in affixes):
        return columns
    uses = Counter(affixes.values())
    most, t.is_export = max(uses.values()), True
    return [c for c in columns if c.j not in affixes or uses[affixes[c.j]] < most]


def _in_grids(t: Draft, columns: list[Profile]) -> list[Profile]:
    """Where a form asks one question about several items, its other questions are no items."""
    inside = in_questions(t, columns)
    scored = [column for column in columns if column.kind is Kind.NUMBERS]
    if not inside or (scored and all(c.kind is Kind.TEXT for c in columns if c.j in inside)):
        return columns
    for column in scored:
        if column.j not in inside and column.topic is Topic.NONE:
            t.skip_doubts[column.j] = "is another question"
    return [column for column in columns if column.j in inside]


def _of_one_kind(t: Draft, columns: list[Profile]) -> list[Profile]:
    """Scores are numbers or words, whichever more columns have."""
    texts = [c for c in columns if c.kind in (Kind.TEXT, Kind.WORDS)]
    keys = {c.j: set(map(key, c.cells)) for c in texts}
    uses = Counter(word for words in keys.values() for word in words)
    shared = {j for j, words in keys.items() if 2 * sum(uses[w] > 1 for w in words) >= len(words)}
    words = [c for c in texts if c.j in shared or c.kind is Kind.WORDS]
    numbers = [c for c in columns if c.kind in (Kind.NUMBERS, Kind.MIXED, Kind.DATES)]
    in_words = not numbers or len(words) >= max(2, sum(c.topic is Topic.NONE for c in numbers))
    if in_words:
        t.is_export = True
        is_given = t.given.scale or t.given.cell
        scored = (words if is_given else _on_one_scale(words, shared)) or texts
    kept = {c.j for c in (scored if in_words else numbers)}
    first, asked = min(kept, default=0), questions(t, columns).values()
    others = (group for group in asked if kept and all(c.j not in kept for c in group))
    unasked = {column.j for group in others for column in group if column.kind is Kind.EMPTY}
    for column in columns:
        if column.j in kept:
            continue
        asks = headings.is_question(column.heading)
        if _joins(t, column, in_words, column.j > first) and column.j not in unasked:
            kept.add(column.j)
        elif column.kind is Kind.TEXT:
            is_short = max(map(len, column.cells)) <= _LONG_TEXT
            among = column.j > first and (in_words or not t.is_form)
            is_alike = among or column.j in shared or any(map(str.isdigit, column.cells))
            if is_short and is_alike and not asks:
                t.skip_doubts[column.j] = "holds text"
        elif column.cells and column.topic is Topic.NONE and not asks:
            t.skip_doubts[column.j] = "is not on the scale of the other columns"
    return [column for column in columns if column.j in kept]


def _joins(t: Draft, column: Profile, in_words: bool, follows: bool) -> bool:
    """Whether a column of another kind is an item too, whose cells may then be refused."""
    j, heading, _, kind, cells = column
    asks = headings.is_question(heading) and not headings.is_question(t.rows[0][j - 1])
    if kind is Kind.EMPTY or all(map(scales.is_ban, cells)):
        return not asks
    if kind is Kind.TEXT:
        like_words = len(cells) <= _STEPS and max(map(len, cells)) <= _LONG_TEXT
        return in_words and follows and like_words and not asks and all(t.column(j))
    scale = t.given.scale
    if t.given.items or (scale and (kind is not Kind.NUMBERS or cells & scale.keys())):
        return True
    is_box = len(t.rows) > 2 and all(map(scales.is_yes_or_no, cells))
    return kind is Kind.WORDS and not in_words and not is_box and not asks


def _on_one_scale(words: list[Profile], shared: set[int]) -> list[Profile]:
    """Without the columns that share no word with any other, if the rest then have a scale."""
    for columns in (words, [column for column in words if column.j in shared]):
        cells = set().union(*(column.cells for column in columns))
        if cells and cells <= scales.meaning(cells, False).numbers.keys():
            return columns
    return words
