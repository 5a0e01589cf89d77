"""Rows of a wide table that are no agents: seats, minimums, totals and averages."""

from collections.abc import Callable
from statistics import fmean, median

from exactfd.model.memo import Memo
from exactfd.model.text import quoted
from exactfd.readers.cells.numerals import is_number, is_word, rough_float, whole_numbers
from exactfd.readers.cells.sheet import Row
from exactfd.readers.detect.draft import Draft
from exactfd.readers.words import headings, scales, vocabulary

_EDGE = 5
"""Rows at the top and at the bottom whose names are looked at closely."""
_COLUMNS = 8
"""Columns in which a total is checked."""
_TELLING = 3
"""Columns, and rows above it, that show a row to be a total whatever it is called."""
_SURE = ("capacity", "capacities", "seats")
"""These give the seats wherever they stand."""
_NAME_PARTS = {"max", "min", "massimo", "maximo", "cap", "lower", "upper", "most", "de", "no", "at"}

Statistic = Callable[[list[float]], float]


class Margins:
    """Takes such rows from a draft."""

    def __init__(self, t: Draft) -> None:
        below = _below_poll(t)
        self._t, self._labels = t, _labels(t, below)
        self._taken: dict[int, tuple[str, str]] = {}
        rules = {i: role for i in self._labels if (role := self._rule(i))}
        free = {i: label for i, label in self._labels.items() if i not in rules}
        summaries = [i for i in free if _is_summary(free[i]) or (i in below and not t.given.scale)]
        unnamed = {len(t.rows) - 1} & self._labels.keys() - {*rules, *summaries}
        apart = {*rules, *summaries, *unnamed}
        self._body = [row for i, row in enumerate(t.rows) if i not in apart]
        for i in unnamed:
            if t.given.chances or not self._sums_up(i):
                self._body.append(t.rows[i])
        for i in summaries:
            self._judge_summary(i)
        for i in (i for i in free if i and i not in summaries and i not in self._taken):
            self._doubt_rule(i, i in below)
        sure = self._taken.keys() | {i for i in rules if not _may_be_name(self._labels[i])}
        for i, role in rules.items():
            if {i - 1, i, i + 1} & sure or self._is_set_off(i):
                self._take(i, role, among_summaries=bool(summaries))
            else:
                self._doubt_namesake(i, role, paired=bool({i - 1, i + 1} & rules.keys()))
        for i in sorted(self._taken, reverse=True):
            t.drop([i], *self._taken[i])

    def _doubt(self, i: int, what: str, roles: dict[str, str], stops: bool = False) -> None:
        t, label = self._t, self._labels[i]
        answers = {when: t.edit_rows({i: role}) for when, role in roles.items()}
        text = t.row_place(i) + f" ({quoted(label)})" * bool(label)
        t.doubt(f"{text} {what}", answers, rows=[i], stops=stops)

    def _skip(self, i: int, what: str) -> None:
        self._taken[i] = "ignore", what
        is_whole = what == "a summary" and whole_numbers(self._t.rows[i][1:])
        seats = {"it gives the seats": "seats"} if is_whole and not self._t.given.transpose else {}
        self._doubt(i, f"holds {what}, and is skipped", {"it is an agent": "agent", **seats})

    def _rule(self, i: int) -> str | None:
        t, label = self._t, self._labels[i]
        j = t.top.index(label, 1) if i and label in t.top[1:] else 0
        if j and not t.rows[i][j] and (headings.may_count_items(label) or t.role(j)):
            t.skip_doubts[j] = "counts"  # a row and a column of one name, with nothing in common
            return "demand" if t.given.transpose else "seats"
        if t.given.transpose:
            return "demand" if headings.names_demand(label) else None
        if headings.names_minimum(label):
            return "minimum"
        return "seats" if headings.names_seats(label) else None

    def _doubt_namesake(self, i: int, role: str, paired: bool) -> None:
        """Max is an agent, but perhaps not beside Min, or last among full names."""
        others = [row[0] for row in self._body[1:]]
        alone = len(others) >= _TELLING and all(" " in name or "@" in name for name in others)
        if paired or (alone and i == len(self._t.rows) - 1):
            self._doubt(i, "is read as an agent", {f"it gives the {role}": role})

    def _take(self, i: int, role: str, among_summaries: bool) -> None:
        """Keep a row as a rule, unless it is what a spreadsheet computed."""
        label = self._labels[i]
        is_bare = set(headings.words(label)) <= vocabulary.MOST | vocabulary.LEAST
        if is_bare and among_summaries and self._holds(i, max if role == "seats" else min, True):
            self._skip(i, "each column's extreme")
            return
        self._taken[i] = role, ""
        others = {"it is an agent": "agent", "it is to be left out": "ignore"}
        if self._t.given.division:
            self._doubt(i, f"gives the {role}, as only an assignment has", others, stops=True)
        elif _may_be_name(label):
            self._doubt(i, f"is read as the {role}", others)
        elif headings.may_count_items(label) and not self._t.given.transpose:
            text = f"{self._t.row_place(i)} ({quoted(label)}) is read as the seats"
            self._t.doubt(text, {"the rows are items": {"transpose": True}}, rows=[i])

    def _is_set_off(self, i: int) -> bool:
        """Whether the row is among the last, after the only empty row of the table."""
        t = self._t
        gaps = [k for k in range(2, len(t.rows)) if t.follows_gap(k)]
        gaps = [k for k in gaps if not any("\n" in cell for cell in t.rows[k - 1])]
        return len(gaps) == 1 and len(t.rows) - _TELLING <= gaps[0] <= i

    def _judge_summary(self, i: int) -> None:
        """A row that is called a total or an average is skipped if it is one."""
        if self._holds(i, sum):
            self._skip(i, "sums")
        elif self._holds(i, fmean) or self._holds(i, median):
            self._skip(i, "averages")
        elif self._is_set_off(i) or not any(any(map(is_number, r)) for r in self._body[-1:]):
            self._skip(i, "a summary")
        else:
            self._doubt(i, "is read as an agent", {"it is none": "ignore"})

    def _sums_up(self, i: int) -> bool:
        """Whether the last row is a total or a mean under an unknown name, or under none."""
        label, statistics = self._labels[i], dict[str, Statistic](sums=sum)
        numbers = [rough_float(cell) for cell in self._t.rows[i] if is_number(cell)]
        if sum(bool(number % 0.5) for number in numbers[-_COLUMNS:]) > 1 or not label:
            statistics["averages"] = fmean
        telling = len(self._body) > _TELLING and sum(n > 1 for n in numbers) >= _TELLING
        among_names = len(self._body) > 2 and any(map(is_word, self._body[-1]))
        for what, statistic in statistics.items():
            if among_names and (telling or not label) and self._holds(i, statistic, True):
                self._skip(i, what)
                return True
        return False

    def _doubt_rule(self, i: int, is_odd: bool) -> None:
        """By its words, or as a long name apart, or by a gap where the others have their seats."""
        t, label, turned = self._t, self._labels[i], bool(self._t.given.transpose)
        lengths = {len(headings.words(row[0])) for row in t.rows[1 : min(i, _EDGE**2)]}
        is_odd |= len(headings.words(label)) > max(lengths, default=99) and self._is_set_off(i)
        gaps = (h for h, cell in zip(t.top, t.rows[i], strict=True) if turned and not cell)
        stops = any(headings.names_seats(h) and headings.has(h, vocabulary.SEATS) for h in gaps)
        if is_odd or stops or headings.has(label, vocabulary.SEATS - {"cap"} | vocabulary.NEEDING):
            role, noun = ("demand", "item") if turned else ("seats", "agent")
            roles = {f"it gives the {role}": role, "it is none": "ignore"}
            self._doubt(i, "has no seats" if stops else f"is read as an {noun}", roles, stops)

    def _holds(self, i: int, statistic: Statistic, in_all: bool = False) -> bool:
        """Whether half of a row's cells, or all, are that statistic of their column, as rounded."""
        value, row, found = Memo(rough_float).__getitem__, self._t.rows[i], []
        for j in [j for j, cell in enumerate(row) if is_number(cell)][-_COLUMNS:]:
            cells = [other[j] for other in self._body]
            below = [value(cell) for cell in cells[1:] if cell]
            tries = [below, below + [0.0] * cells[1:].count("")]
            tries += [[value(cell), *below] for cell in cells[:1] if is_number(cell)]  # no header
            decimals = len(row[j].replace(",", ".").partition(".")[2])
            slack = abs(value(row[j])) / 1000 if statistic is sum else 0.51 * 0.1**decimals
            found.append(any(t and abs(statistic(t) - value(row[j])) <= slack for t in tries))
            if in_all and not found[-1]:
                return False
        return 2 * sum(found) >= len(found) > 0


def _labels(t: Draft, below: range) -> dict[int, str]:
    """The names of the rows near the ends that have numbers, or tallies such as 3:1:2."""
    rows = t.rows
    places = {*range(1, min(_EDGE, len(rows))), *range(max(1, len(rows) - _EDGE), len(rows))}
    places |= {i for i, row in enumerate(rows) if i and row[0].lower() in _SURE}
    if len(rows) > 2 and not any(map(is_number, rows[1])):
        places.add(0)  # above the header
    scored = sorted({*below, *(i for i in places if _has_figures(rows[i]))})
    free = (i for i in scored if t.lines[i] not in t.given_lines)
    return {i: next(filter(is_word, rows[i]), "") for i in free}


def _has_figures(row: Row) -> bool:
    return any(is_number(cell.replace(":", "", 2)) for cell in set(row))


def _below_poll(t: Draft) -> range:
    """The rows from the first with figures on, if answers in words stand above it and not below."""
    first = next((i for i, row in enumerate(t.rows) if i and _has_figures(row)), 0)
    is_count = first > 2 and not set(t.rows[first][1:]) <= {"", "0", "1"}  # which may be votes
    rows = reversed(range(1, len(t.rows) if is_count else 0))
    worded = (i for i in rows if any(scales.is_on_scale(c, t.given.scale) for c in t.rows[i][1:]))
    return range(first, len(t.rows) if next(worded, first) < first else 0)


def _may_be_name(label: str) -> bool:
    """As "Max" and "Min D." may."""
    return all(word in _NAME_PARTS or len(word) == 1 for word in headings.words(label))


def _is_summary(label: str) -> bool:
    return headings.is_total(label) or headings.is_average(label) or label.lower() == "count"
