"""Columns of numbers that may be no items: a sum, an id, a constant, or another scale.

All of this is in floats and on a sample of rows. It decides what is an item, never a utility.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

from exactfd.files.access import warn
from exactfd.model.memo import Memo
from exactfd.model.text import listing
from exactfd.readers.cells.numerals import rough_float
from exactfd.readers.cells.sheet import Sheet, TableOptions, pattern
from exactfd.readers.tables.cells import headers
from exactfd.readers.tables.cells.labels import whole_numbers
from exactfd.readers.tables.forms.columns import Column, Kind
from exactfd.readers.words import headings, vocabulary
from exactfd.readers.words.headings import Role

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

Values = dict[int, list[float]]
Doubts = Iterator[tuple[int, str]]


def without_oddities(
    sheet: Sheet, columns: list[Column], answers: list[Column], options: TableOptions
) -> list[Column]:
    """Skip sums and ids, and warn of what else is odd among the `answers`. It keeps its reading."""
    judged = answers if len(answers) <= _WIDEST else answers[:_TELLING] + answers[-_TELLING:]
    doubts = {} if options.chances else dict(_by_heading(sheet, columns, judged))
    named = [c.j for c in judged if c.kind is Kind.NUMBERS and _is_called_summary(c.heading)]
    doubts |= dict.fromkeys(named, "by the heading")
    by_values = judged is answers and not options.chances
    value, cells = Memo(rough_float).__getitem__, list(zip(*sheet.sample(1), strict=True))
    numeric = [c.j for c in answers if c.kind is Kind.NUMBERS] if named or by_values else []
    values = {j: list(map(value, cells[j])) for j in numeric}
    skipped = dict(_ids(cells, values)) if by_values and not options.division else {}
    plain = {j: column for j, column in values.items() if j not in skipped and j not in doubts}
    if by_values and len(plain) > 2:
        for j, telling in _sums(plain):
            if telling >= _TELLING and not options.division:
                skipped[j] = "holds sums"
            elif telling > 1:
                doubts[j] = "the sum of the other columns"
        plain = {j: column for j, column in plain.items() if j not in skipped}
    skipped |= {j: cause for j in named if (cause := _summary(values[j], plain))}
    if by_values and len(plain) > 2:
        doubts = dict(_by_values(plain, options.division)) | doubts
    sheet.doubts |= skipped
    kept = [column for column in answers if column.j not in skipped]
    if odd := {c.heading: doubts[c.j] for c in kept if c.j in doubts}:
        are, them = ("is read as an item", "it") if len(odd) == 1 else ("are read as items", "them")
        ignore = " ".join(f"--ignore {pattern(heading)}" for heading in odd)
        warn(
            f"{listing(odd, 20)} {are}, but may be none "
            f"({'; '.join(dict.fromkeys(odd.values()))}). "
            f"To leave {them} out, {f'delete {them}' if options.chances else f'pass {ignore}'}"
        )
    return kept


def _by_heading(sheet: Sheet, columns: list[Column], answers: list[Column]) -> Doubts:
    asking = {c.j for c in answers if headings.is_question(c.heading)}
    grids = headers.questions([c.heading for c in answers], sheet).values()
    inside = {answers[k].j for places in grids for k in places}
    empty = {c.j for c in answers if c.kind is Kind.EMPTY and len(sheet.rows) > 2}
    ticked = not sheet.is_form and any(c.kind is Kind.WORDS for c in answers)
    worded = [c for c in answers if c.kind is Kind.WORDS and len(sheet.rows) > _CONVINCING]
    unanimous = {c.j for c in worded if len(c.cells) == 1 and all(sheet.column(c.j))}
    names = min((c.j for c in columns if c.role is Role.AGENT and c.kind is Kind.TEXT), default=0)
    for j, heading, role, _, _ in answers:
        if headings.has(heading, vocabulary.PHONES):
            continue  # which may be an item, and else holds ids
        if role in (Role.PERSONAL, Role.LIKELY_METADATA) or (
            role is Role.AGENT and headings.names_ids(heading)
        ):
            yield j, "by the heading"
        elif (j in asking and 2 * len(asking) < len(answers)) or (
            j not in inside and headers.is_main(inside, answers)
        ):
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
    totals = [sum(row) for row in zip(*plain.values(), strict=True)]
    if len(set(totals)) == 1 and totals[0] in _BUDGETS:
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
    if rows >= _TELLING:
        yield from _constants(plain, rows)
    if rows > 1 and not division:  # where a house may well stand beside a lamp
        yield from _larger(plain, rows)
        uneven = {j: found for j, c in plain.items() if (found := {v for v in set(c) if v % 1})}
        for j, found in uneven.items() if len(uneven) == 1 else ():
            if sum(bool(v % 0.5) for v in found) >= min(max(2, rows - 1), _CONVINCING):
                yield j, "no other column has decimals"


def _partial_sums(plain: Values) -> Doubts:
    """Column k is the sum of those from a up to it if prefix[k] - column[k] = prefix[a]."""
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
