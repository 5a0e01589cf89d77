"""Columns of numbers that may be no items: a sum, an id, a constant, or another scale.

All of this is in floats and on a sample of rows. It decides what is an item, never a utility.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from operator import sub

from exactfd.model.memo import Memo
from exactfd.model.text import listing
from exactfd.readers.cells.numerals import rough_float, whole_numbers
from exactfd.readers.detect.columns import Kind, Profile, in_questions, is_main
from exactfd.readers.detect.draft import Draft
from exactfd.readers.words import headings, vocabulary
from exactfd.readers.words.headings import Topic

_WIDEST = 600
"""A wider table was made by a program, and only the headings at its ends are judged."""
_TELLING = 3
"""Rows in which a sum of two or more numbers must hold, or a column must stand out."""
_CONVINCING = 5
"""The same for a weaker sign: a sum of some columns, a count, or a range of its own."""
_FAR, _APART = 5, 1.5
"""How many times the largest other number a column's must be, with few rows and with many."""
_ID_DIGITS, _ID_FAR = 5, 100
"""An id has at least so many digits, and is so many times the usual largest score."""
_CHANCE = 0.003
"""A constant column is doubted if chance explains one in fewer tables than this."""
_BUDGETS = (1, 10, 100, 1000)
"""Where every row adds up to one of these, an item may well get half of it."""
_ROUNDING = 0.051
"""Of a mean that is shown with one decimal."""
_COUNTING = vocabulary.words("max maximum wanted needed requested desired")

Values = dict[int, list[float]]
Doubts = Iterator[tuple[int, str]]


def without_oddities(t: Draft, columns: list[Profile], answers: list[Profile]) -> list[Profile]:
    """Skip sums and ids, and doubt what else is odd among the `answers`. It keeps its reading."""
    judged = answers if len(answers) <= _WIDEST else answers[:_TELLING] + answers[-_TELLING:]
    doubts = {} if t.given.chances else dict(_by_heading(t, columns, judged))
    named = [c.j for c in judged if c.kind is Kind.NUMBERS and _is_called_summary(c.heading)]
    doubts |= dict.fromkeys(named, "by the heading")
    by_values = judged is answers and not t.given.chances
    value, cells = Memo(rough_float).__getitem__, list(zip(*t.sample(1), strict=True))
    numeric = [c.j for c in answers if c.kind is Kind.NUMBERS] if named or by_values else []
    values = {j: list(map(value, cells[j])) for j in numeric}
    skipped = dict(_ids(cells, values)) if by_values and not t.given.division else {}
    plain = {j: column for j, column in values.items() if j not in skipped and j not in doubts}
    if by_values and len(plain) > 2:
        for j, telling in _sums(plain):
            if telling >= _TELLING and not t.given.division:
                skipped[j] = "holds sums"
            elif telling > 1:
                doubts[j] = "the sum of the other columns"
        plain = {j: column for j, column in plain.items() if j not in skipped}
    skipped |= {j: cause for j in named if (cause := _summary(values[j], plain))}
    if by_values and len(plain) > 2:
        doubts = dict(_by_values(plain, t.given.division)) | doubts
    t.skip_doubts |= skipped
    kept = [column for column in answers if column.j not in skipped]
    plain = {j: column for j, column in plain.items() if by_values and j not in skipped}
    counts, shares = _counts(t, plain), _shares(plain) if t.given.division else set()
    for j in (c.j for c in judged if c.j not in skipped and not t.given.chances):
        _doubt_count(t, j, doubts, j in counts, j in shares)
    if odd := [column.j for column in kept if column.j in doubts]:
        are = "is read as an item" if len(odd) == 1 else "are read as items"
        text = f"{listing((t.top[j] for j in odd), 20)} {are}, but may be none "
        text += f"({'; '.join(dict.fromkeys(map(doubts.__getitem__, odd)))})"
        t.doubt(text, {"that is to be left out": t.edit("ignore", *odd)}, odd)
    return kept


def _counts(t: Draft, plain: Values) -> set[int]:
    """By a word such as "max"; or alone at an end of a series of slots, with a range of its own."""
    if 0 < 2 * len(said := {j for j in plain if headings.has(t.top[j], _COUNTING)}) <= len(plain):
        return said
    uses = Counter(word for j in plain for word in set(headings.words(t.top[j])))
    series = {w for w, count in uses.items() if count > 1 or w.isdigit() or w in vocabulary.DAYS}
    odd = [j for j in plain if series.isdisjoint(headings.words(t.top[j]))]
    if len(odd) != 1 or len(plain) <= _TELLING or min(plain) < odd[0] < max(plain):
        return set()
    own, rest = plain[odd[0]], [v for j in plain if j != odd[0] for v in plain[j]]
    is_narrow = 2 * (max(own) - min(own)) <= max(rest) - min(rest)
    return set(odd) if len(own) >= _TELLING and min(own) == 1 and is_narrow else set()


def _shares(plain: Values) -> set[int]:
    """The one column that adds up to a whole, and is no part of anybody's own budget."""
    sums = {j: sum(column) for j, column in plain.items() if min(column) > 0}
    wholes = {j for j in sums if _close(sums[j], 1, 0.011) or _close(sums[j], 100, 0.11)}
    return wholes if len(wholes) == 1 and len(set(_totals(plain))) > 1 else set()


def _totals(plain: Values) -> list[float]:
    return list(map(sum, zip(*plain.values(), strict=True)))


def _doubt_count(t: Draft, j: int, doubts: dict[int, str], counts: bool, shares: bool) -> None:
    """A bare plural such as "shifts" may head how many each is to get, and so may a share."""
    heading, no_item = t.top[j], "it is to be left out"
    counts = counts or headings.may_count_items(heading)
    may_count = counts and not (t.given.division or t.given.transpose)
    if shares or (headings.names_shares(heading) and sum(map(headings.names_shares, t.top)) == 1):
        text = "if it holds entitlements, note that all agents count equally here"
        t.doubt(f"{t.named(j)} is read as an item; {text}", {no_item: t.edit("ignore", j)}, [j])
        doubts.pop(j, None)
    elif may_count and whole_numbers(filter(None, t.column(j, 1))):
        demand = {"it says how many each is to get": {"demand_column": t.typed([j])[0]}}
        answers = {**demand, no_item: t.edit("ignore", j)}
        t.doubt(f"{t.named(j)} is read as an item", answers, [j])
        doubts.pop(j, None)


def _by_heading(t: Draft, columns: list[Profile], answers: list[Profile]) -> Doubts:
    asking = {c.j for c in answers if headings.is_question(c.heading)}
    inside = in_questions(t, answers)
    empty = {c.j for c in answers if c.kind is Kind.EMPTY and len(t.rows) > 2}
    ticked = not t.is_form and any(c.kind is Kind.WORDS for c in answers)
    worded = [c for c in answers if c.kind is Kind.WORDS and len(t.rows) > _CONVINCING]
    unanimous = {c.j for c in worded if len(c.cells) == 1 and all(t.column(c.j))}
    names = min((c.j for c in columns if c.topic is Topic.AGENT and c.kind is Kind.TEXT), default=0)
    for j, heading, topic, _, _ in answers:
        if headings.has(heading, vocabulary.PHONES):
            continue  # which may be an item, and else holds ids
        is_id = topic is Topic.AGENT and headings.names_ids(heading)
        is_least = headings.has(heading, vocabulary.ITEMS) and headings.names_minimum(heading)
        is_outside = j not in inside and is_main(inside, answers)
        if topic in (Topic.PERSONAL, Topic.LIKELY_METADATA) or is_id or is_least:
            yield j, "by the heading"
        elif is_outside or (j in asking and 2 * len(asking) < len(answers)):
            yield j, "a question of its own"
        elif j in empty and len(empty) <= _TELLING and not ticked:
            yield j, "empty"
        elif j in unanimous and 2 * len(unanimous) < len(answers):
            yield j, "the same for everybody"
        elif j < names < answers[-1].j:
            yield j, "before the names"


def _is_called_summary(heading: str) -> bool:
    """Such as "Total", "Average score" or "Points used"."""
    spent = headings.has(heading, vocabulary.LEFTOVERS) and headings.has(heading, vocabulary.VALUES)
    return spent or headings.is_total(heading) or headings.is_average(heading)


def _close(a: float, b: float, slack: float = 0) -> bool:
    return abs(a - b) <= slack + 1e-9 * abs(b)


def _median(numbers: Sequence[float]) -> float:
    return sorted(numbers)[(len(numbers) - 1) // 2]


def _summary(column: list[float], plain: Values) -> str | None:
    """What a column that is called a summary holds, if most rows bear that out."""
    pairs = list(zip(zip(*plain.values(), strict=True), column, strict=False))
    pairs = [(row, v) for row, v in pairs if v or any(row)]
    if 2 * sum(_close(sum(row), v, abs(v) / 1000) for row, v in pairs) > len(pairs):
        return "holds sums"
    if len(plain) > 1 and len({sum(row) + v for row, v in pairs}) == 1 < len(pairs):
        return "holds what is left of a budget"
    means = sum(_close(sum(row) / len(row), v, _ROUNDING if v % 1 else 0.5) for row, v in pairs)
    return "holds averages" if 2 * means > len(pairs) else None


def _sums(plain: Values) -> Iterator[tuple[int, int]]:
    """A column that is the sum of all others, and in how many rows it is no copy of one."""
    if len(set(totals := _totals(plain))) == 1 and totals[0] in _BUDGETS:
        return
    for j, column in plain.items():
        if all(_close(2 * v, total) for v, total in zip(column, totals, strict=True)):
            rows = zip(*(other for k, other in plain.items() if k != j), strict=True)
            yield j, len({row for row in rows if sum(map(bool, row)) > 1})
            return


def _ids(cells: list[tuple[str, ...]], values: Values) -> Doubts:
    """Long whole numbers of one length, mostly different and not round, far above the scores."""
    if len(values) > 2 and len(cells[0]) >= _TELLING:
        usual = _median([max(map(abs, column)) for column in values.values()])
        for j in values:
            long = len(cells[j][0]) >= _ID_DIGITS and len(set(map(len, cells[j]))) == 1
            if long and (ids := whole_numbers(cells[j])) and min(ids) > _ID_FAR * usual:
                unround = {number for number in ids if number % 10}
                yield from [(j, "holds ids")] * (2 * len(unround) > len(ids))


def _by_values(plain: Values, division: bool) -> Doubts:
    rows = len(next(iter(plain.values())))
    if rows >= _CONVINCING:
        yield from _partial_sums(plain)
        counting = (j for j, c in plain.items() if all(b == a + 1 for a, b in pairwise(c)))
        yield from ((j, "it counts the rows") for j in counting)
        totals = _totals(plain)
        rests = (j for j, c in plain.items() if len({*map(sub, totals, c)}) == 1 < len({*totals}))
        yield from ((j, "without it, every row has the same sum") for j in rests)
    if rows >= _TELLING:
        yield from _constants(plain, rows)
    if rows > 1 and not division:  # where a house may well stand beside a lamp
        yield from _larger(plain, rows)
        uneven = {j: found for j, c in plain.items() if (found := {v for v in set(c) if v % 1})}
        for j, found in uneven.items() if len(uneven) == 1 or 2 * len(uneven) < len(plain) else ():
            if sum(bool(v % 0.5) for v in found) >= min(max(2, rows - 1), _CONVINCING):
                yield j, "decimals beside whole numbers"


def _partial_sums(plain: Values) -> Doubts:
    """Profile k is the sum of those from a up to it if prefix[k] - column[k] = prefix[a]."""
    rows = zip(*(column[: _CONVINCING**2] for column in plain.values()), strict=True)
    prefixes = list(zip(*(accumulate(row, initial=0.0) for row in rows), strict=True))
    starts = {prefix: a for a, prefix in enumerate(prefixes)}
    for k, (j, column) in enumerate(plain.items()):
        rest = tuple(p - v for p, v in zip(prefixes[k], column, strict=False))
        if (a := starts.get(rest, k)) < k - 1:
            steps = zip(prefixes[a], prefixes[k - 1], prefixes[k], strict=True)
            if sum(x != y != z for x, y, z in steps) >= _CONVINCING:
                yield j, "the sum of other columns"


def _constants(plain: Values, rows: int) -> Doubts:
    """With p the share of other cells that have its number, chance gives one in p^(rows - 1)."""
    constant = {j for j, column in plain.items() if column[0] and len(set(column)) == 1}
    if not constant or 2 * len(constant) >= len(plain):
        return
    others = [v for j, column in plain.items() if j not in constant for v in column]
    for j in constant:
        share = max(others.count(plain[j][0]) / len(others), 1 / (len(set(others)) + 1))
        if len(plain) * share ** (rows - 1) < _CHANCE:
            yield j, "the same for everybody"


def _larger(plain: Values, rows: int) -> Doubts:
    """The columns, at most half of all, whose numbers lie well above all those of the rest."""
    tops = {j: max(max(column), -min(column)) for j, column in plain.items()}
    order = sorted(plain, key=tops.__getitem__)
    for k in range(max(2, (len(order) + 1) // 2), len(order)):
        if (top := tops[order[k - 1]]) and tops[order[k]] >= _APART * top:
            high = [plain[j] for j in order[k:]]
            apart = rows >= _CONVINCING and min(map(min, high)) >= _APART * top
            if apart or min(map(_median, high)) >= _FAR * top:
                yield from ((j, "a scale unlike the other columns'") for j in order[k:])
                return
