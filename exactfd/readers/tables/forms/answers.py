"""Which columns of a wide table are items. The others name the agent, or are skipped.

A column is judged by its heading and by its cells. Where both speak against it, or it holds no
scores, it is skipped with a note. Where only one does, there is a warning.
"""

from collections import Counter

from exactfd.files.access import warn
from exactfd.model.text import listing
from exactfd.readers.cells.sheet import Sheet, TableOptions, pattern
from exactfd.readers.tables.cells import headers
from exactfd.readers.tables.cells.labels import whole_numbers
from exactfd.readers.tables.forms.columns import Column, Kind
from exactfd.readers.words import headings, scales
from exactfd.readers.words.headings import Role

_ID_DIGITS = 3
"""Numbers so long, under a heading that says "number", are no scores."""
_FEW_DATES = 3
"""Fewer may be fractions that a spreadsheet has turned into dates."""
_LONG_TEXT, _STEPS = 30, 3
"""No word of a scale is longer, and no column has more words that all the others lack."""


def possible_answers(columns: list[Column]) -> list[Column]:
    """Without the columns that are plainly about the response or the person."""
    last = max((c.j for c in columns if c.role in headers.OF_RESPONSE), default=-1)
    scored = [c for c in columns if c.role is Role.NONE and c.kind is Kind.WORDS]
    kept, leading = [], True
    for column in columns:
        if not _is_about(column, leading, last) or _is_scored_alike(column, scored):
            kept.append(column)
            leading = leading and column.kind is Kind.TEXT
    return kept


def _is_scored_alike(column: Column, scored: list[Column]) -> bool:
    """With the others' Yes and No under it, "Phone" is a duty. "Consent" must stand among them."""
    j, heading, role, kind, cells = column
    if kind is not Kind.WORDS or not scored or not j or headings.is_question(heading):
        return False
    among = scored[0].j < j < scored[-1].j
    if role not in (Role.PERSONAL, Role.AGENT) and not (role is Role.LIKELY_METADATA and among):
        return False
    words = set().union(*(other.cells for other in scored))
    return bool(cells & words) or cells <= scales.meaning(cells | words, False).numbers.keys()


def _is_about(column: Column, leading: bool, last_of_response: int) -> bool:
    """`leading` says that no score stands before it."""
    j, heading, role, kind, cells = column
    if role in (*headers.OF_RESPONSE, Role.DEMAND, Role.CONFLICTS) or kind in (
        Kind.EMAILS,
        Kind.TIMES,
    ):
        return True
    if role is Role.NONE:
        return kind is Kind.DATES and (len(cells) >= _FEW_DATES or j == 0)
    if role is Role.AGENT and kind is not Kind.TEXT and not headings.names_ids(heading):
        return (j == 0 and kind is not Kind.NUMBERS) or (
            leading and not cells
        )  # "Guest" may be an item
    if kind is not Kind.NUMBERS:
        return kind is not Kind.WORDS or role is not Role.REMARK or headings.is_remark(heading)
    if role is Role.AGENT:
        is_long = len(str(min(whole_numbers(cells) or [0]))) >= _ID_DIGITS
        return leading or is_long or headings.words(heading)[-1:] == ("id",)
    constant = len(cells) == 1 and last_of_response >= 0
    return role is Role.LIKELY_METADATA and (j < last_of_response or constant)


def find_answers(sheet: Sheet, columns: list[Column], options: TableOptions) -> list[Column]:
    """Those of `columns`, the possible answers, that answer the form's one question."""
    columns = _without_companions(sheet, columns)
    if sheet.is_form and not options.items:
        columns = _in_grids(sheet, columns)
    answers = _of_one_kind(sheet, columns, options)
    asked = headers.questions([column.heading for column in answers], sheet)
    if len(asked) > 1 and not options.items:
        warn(
            f"the columns of {listing(asked, 3)} are all read as items. For the first question "
            f"alone, pass --items {pattern(next(iter(asked)) + '*')}"
        )
    return answers


def _without_companions(sheet: Sheet, columns: list[Column]) -> list[Column]:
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
    most, sheet.is_export = max(uses.values()), True
    return [c for c in columns if c.j not in affixes or uses[affixes[c.j]] < most]


def _in_grids(sheet: Sheet, columns: list[Column]) -> list[Column]:
    """Where a form asks one question about several items, its other questions are no items."""
    asked = headers.questions([column.heading for column in columns], sheet)
    inside = {columns[k].j for places in asked.values() for k in places}
    scored = [column for column in columns if column.kind is Kind.NUMBERS]
    if not inside or (scored and all(c.kind is Kind.TEXT for c in columns if c.j in inside)):
        return columns
    for column in scored:
        if column.j not in inside and column.role is Role.NONE:
            sheet.doubts[column.j] = "is another question"
    return [column for column in columns if column.j in inside]


def _of_one_kind(sheet: Sheet, columns: list[Column], options: TableOptions) -> list[Column]:
    """Scores are numbers or words, whichever more columns have."""
    texts = [c for c in columns if c.kind in (Kind.TEXT, Kind.WORDS)]
    keys = {c.j: set(map(scales.key, c.cells)) for c in texts}
    uses = Counter(word for words in keys.values() for word in words)
    shared = {j for j, words in keys.items() if 2 * sum(uses[w] > 1 for w in words) >= len(words)}
    words = [c for c in texts if c.j in shared or c.kind is Kind.WORDS]
    numbers = [c for c in columns if c.kind in (Kind.NUMBERS, Kind.MIXED, Kind.DATES)]
    in_words = not numbers or len(words) >= max(2, sum(c.role is Role.NONE for c in numbers))
    if in_words:
        sheet.is_export = True
        scored = (words if options.scale else _on_one_scale(words, shared)) or texts
    kept = {c.j for c in (scored if in_words else numbers)}
    first = min(kept, default=0)
    for column in columns:
        if column.j in kept:
            continue
        if _joins(column, sheet, options, in_words, column.j > first):
            kept.add(column.j)
        elif column.kind is Kind.TEXT:
            is_prose = max(map(len, column.cells)) > _LONG_TEXT or headings.is_question(
                column.heading
            )
            among = column.j > first and (in_words or not sheet.is_form)
            if not is_prose and (
                among or column.j in shared or any(map(str.isdigit, column.cells))
            ):
                sheet.doubts[column.j] = "holds text"
        elif column.cells and column.role is Role.NONE and not headings.is_question(column.heading):
            sheet.doubts[column.j] = "is not on the scale of the other columns"
    return [column for column in columns if column.j in kept]


def _joins(
    column: Column, sheet: Sheet, options: TableOptions, in_words: bool, follows: bool
) -> bool:
    """Whether a column of another kind is an item too, whose cells may then be refused."""
    j, heading, _, kind, cells = column
    asks = headings.is_question(heading) and not headings.is_question(sheet.rows[0][j - 1])
    if kind is Kind.EMPTY:
        return not asks
    if kind is Kind.TEXT:
        like_words = len(cells) <= _STEPS and max(map(len, cells)) <= _LONG_TEXT
        return in_words and follows and like_words and not asks and all(sheet.column(j))
    if options.items or (
        options.scale and (kind is not Kind.NUMBERS or cells & options.scale.keys())
    ):
        return True
    is_box = len(sheet.rows) > 2 and all(map(scales.is_yes_or_no, cells))
    return kind is Kind.WORDS and not in_words and not is_box and not asks


def _on_one_scale(words: list[Column], shared: set[int]) -> list[Column]:
    """Without the columns that share no word with any other, if the rest then have a scale."""
    for columns in (words, [column for column in words if column.j in shared]):
        cells = set().union(*(column.cells for column in columns))
        if cells and cells <= scales.meaning(cells, False).numbers.keys():
            return columns
    return words
