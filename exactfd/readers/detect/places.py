"""The order of choice columns that do not just count: "Main choice", "Backup", "Worst"."""

from exactfd.model.names import name_key
from exactfd.model.text import quoted
from exactfd.readers.detect.columns import Kind, Profile
from exactfd.readers.detect.draft import Draft
from exactfd.readers.words import direction, headings, marks
from exactfd.readers.words import vocabulary as v
from exactfd.readers.words.headings import Topic

Place = tuple[int, int]
"""A stage, and the number within it."""
WISH, RESERVE, LAST, WORST = range(4)

_LONGEST_NAME = 80
"""Longer cells are prose."""


def place(heading: str) -> Place | None:
    words = headings.words(heading)
    counts = [v.ORDINALS.get(w) or int(w) for w in words if w in v.ORDINALS or _is_count(w)]
    if headings.choice_number(label := headings.label(heading)) and _is_about_all(heading):
        return place(label) if label != heading else (WISH, counts[0] if counts else 1)
    stem, _, aside = heading.partition("(")
    if headings.has(aside, v.LEAST_LIKED) and headings.choice_number(stem):
        return place(stem)  # as in "3rd choice (least preferred)"
    if headings.has(heading, v.LEAST_LIKED):
        return WORST, -counts[0] if counts else -1
    if "last" in words:
        return (LAST, 0) if words[-1] == "last" or _last_choice(words) else None
    if headings.has(heading, v.RESERVES):
        return RESERVE, counts[-1] if counts else 1
    if number := headings.choice_number(heading):
        return WISH, number[0]
    if headings.has(heading, v.FAVOURITES) or (counts and not v.ORDINALS.keys().isdisjoint(words)):
        return WISH, counts[0] if counts else 1
    return None


def _is_about_all(heading: str) -> bool:
    """Whether its "least" or "last" is said of the whole ranking, as in "from most to least"."""
    return direction.one_is_best(heading) is not None or "at least" in heading.lower()


def _is_count(word: str) -> bool:
    return word.isdecimal() and len(word) < 3


def _last_choice(words: tuple[str, ...]) -> bool:
    return words[words.index("last") + 1] in v.CHOICES | v.FAVOURITES | {"resort", "option"}


def names(column: Profile) -> set[str]:
    return {name_key(cell) for cell in column.cells if not marks.is_nothing(cell)}


def placed(columns: list[Profile], numbered: list[Profile]) -> list[Profile]:
    """The `numbered` ones, and those whose heading gives a place and whose cells are items too."""
    kinds = {Kind.TEXT} | {column.kind for column in numbered} - {Kind.EMPTY}
    rest = [c for c in columns if c not in numbered and c.topic is Topic.NONE and c.kind in kinds]
    places = {c.j: p for c in numbered + rest if (p := place(c.heading))}
    if numbered and all(places.get(c.j, (WISH,))[0] == WORST for c in numbered):
        return numbered  # what every heading says does not order them
    taken = {places.get(column.j) for column in numbered}
    found = [c for c in rest if c.j in places and places[c.j] not in taken]
    asking = v.CHOICES | v.RESERVES | v.FAVOURITES - {"main", "top", "primary", "best"}
    asks = any(headings.has(column.heading, asking) for column in numbered + found)
    if not asks or any(c.j not in places for c in numbered):
        return numbered
    if not found and all(places[c.j][0] == WISH for c in numbered) and (WISH, 1) in taken:
        return numbered
    plain = [c for c in rest if c.j and c.j not in places and headings.names_items(c.heading)]
    cells = {column.j: names(column) for column in numbered + rest}

    def is_kin(column: Profile) -> bool:
        others = (cells[other.j] for other in numbered + found + plain if other is not column)
        return any(cells[column.j] & them for them in others)

    def is_choice(column: Profile) -> bool:
        is_short = column.kind is Kind.TEXT and max(map(len, column.cells)) <= _LONGEST_NAME
        words = {word for word in headings.words(column.heading) if not _is_count(word)}
        is_plain = words <= asking | v.FAVOURITES | v.ITEMS and bool(words & asking)
        return is_kin(column) or (is_short and is_plain)

    chosen = sorted(numbered + list(filter(is_choice, found)), key=lambda c: (places[c.j], c.j))
    if chosen and places[chosen[0].j] > (WISH, 1):  # the first choice has a plain heading
        before = [c for c in rest if 0 < c.j < chosen[0].j and c.j not in places]
        before = [c for c in before if c.kind is Kind.TEXT and is_kin(c)]
        chosen = before[-1:] + chosen
    return chosen if len(chosen) > 1 else numbered


def is_worst_first(t: Draft, columns: list[Profile]) -> bool:
    """An ordinal in a heading fixes the order, whatever the question says."""
    top = [column.heading for column in columns]
    said = direction.one_is_best(text := headings.shared_text(top) or top[0])
    fixed = all(map(headings.choice_number, top))
    hints = said is None and (direction.hints_at_reversal(text) or direction.may_be_negated(text))
    least = [headings.has(heading, v.LEAST_LIKED) for heading in top]
    if hints or (fixed and (said is False or least[0] > least[-1])):
        ways = {"that is right": {"ranks": True}, "the worst is first": {"worst_first": True}}
        t.doubt(f"the items under {quoted(top[0])} are read as choices, best first", ways)
    return said is False and not fixed


def without_worst(t: Draft, columns: list[Profile]) -> list[Profile]:
    """A least favourite ends a whole ranking, but must not come before the unranked items."""
    stages = [(place(column.heading) or (None,))[0] for column in columns]
    if stages[0] is None and not headings.choice_number(columns[0].heading):
        _doubt_place(t, columns[0], "the first choice")
    negated = [c.j for c in columns if direction.is_negated(c.heading.replace("(", " "))]
    for j in (j for j in negated if len(negated) < len(columns) and not t.role(j)):
        answers = {"its items are forbidden": t.edit("forbidden", j)}
        answers |= {"they are only unwanted": t.edit("ignore", j)}
        t.doubt(f"{t.named(j)} is read as a choice, better than the unranked items", answers, [j])
    if stages[-1] not in (LAST, WORST):
        return columns
    items = set().union(*map(names, columns))
    rows = ({name_key(row[c.j]) for c in columns} for row in t.rows[1:] if row[columns[-1].j])
    if all(items <= row for row in rows):
        return columns
    if stages[-1] == LAST:
        _doubt_place(t, columns[-1], "better than the unranked items")
    return [c for c, stage in zip(columns, stages, strict=True) if stage != WORST] or columns


def _doubt_place(t: Draft, column: Profile, what: str) -> None:
    answers = {"it is not": {"layout": "choices", **t.edit("ignore", column.j)}}
    t.doubt(f"{quoted(column.heading)} is read as {what}", answers, [column.j])
