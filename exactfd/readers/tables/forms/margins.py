"""Rows of a wide table that are no agents: seats, minimums, totals and averages."""

from collections.abc import Callable, Sequence

from exactfd.errors import InputError
from exactfd.files.access import warn
from exactfd.model.memo import Memo
from exactfd.model.numbers import count_at
from exactfd.model.text import quoted
from exactfd.readers.cells.numerals import is_number, is_word, readings, rough_float
from exactfd.readers.cells.sheet import Row, Sheet, TableOptions
from exactfd.readers.words import headings, vocabulary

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


def _mean(numbers: list[float]) -> float:
    return sum(numbers) / len(numbers)


def _median(numbers: list[float]) -> float:
    return _mean(sorted(numbers)[(len(numbers) - 1) // 2 : len(numbers) // 2 + 1])


class Margins:
    """Cuts such rows from a sheet, and keeps those that hold rules."""

    def __init__(self, sheet: Sheet, options: TableOptions) -> None:
        self._sheet, self._options = sheet, options
        self._rules: dict[str, tuple[str, dict[int, str]]] = {}
        labels = {} if options.fitted else _labels(sheet.rows)
        rules = {i: key for i, label in labels.items() if (key := self._rule(label))}
        summaries = [i for i, label in labels.items() if _is_summary(label)]
        last = len(sheet.rows) - 1
        unnamed = {last} & labels.keys() - {*rules, *summaries}
        apart = {*rules, *summaries, *unnamed}
        self._body = [row for i, row in enumerate(sheet.rows) if i not in apart]
        dropped = {i for i in unnamed if not options.chances and self._sums_up(i, labels[i])}
        self._body += [sheet.rows[i] for i in unnamed - dropped]
        dropped |= {i for i in summaries if self._is_skipped(i, labels[i])}
        sure = dropped | {i for i in rules if not _may_be_name(labels[i])}
        for i, key in rules.items():
            if {i - 1, i, i + 1} & sure or self._is_set_off(i):
                self._take(i, labels[i], key, among_summaries=bool(summaries))
                dropped.add(i)
            else:
                self._doubt_namesake(i, labels[i], key, paired=bool({i - 1, i + 1} & rules.keys()))
        sheet.drop_rows(dropped)

    def counts(self, key: str, positions: Sequence[int]) -> list[int | None] | None:
        """The "seats" or the "minimums" in these columns of the file, if a row gives them."""
        if key not in self._rules:
            return None
        place, cells = self._rules[key]
        texts = (next(filter(None, readings(cells[p])), cells[p]) for p in positions)
        return [count_at(text, 0, f"{place} (the {key})") if text else None for text in texts]

    def _place(self, i: int, label: str) -> str:
        return self._sheet.row_place(i) + f" ({quoted(label)})" * bool(label)

    def _rule(self, label: str) -> str | None:
        if self._options.transpose:
            return "demands" if headings.names_demand(label) else None
        if headings.names_minimum(label):
            return "minimums"
        return "seats" if headings.names_seats(label) else None

    def _doubt_namesake(self, i: int, label: str, key: str, paired: bool) -> None:
        """Max is an agent, but perhaps not beside Min, or last among full names."""
        others = [row[0] for row in self._body[1:]]
        alone = len(others) >= _TELLING and all(" " in name or "@" in name for name in others)
        if paired or (alone and i == len(self._sheet.rows) - 1):
            advice = f"If it gives the {key}, call it {quoted(key.capitalize())}"
            warn(f"{self._place(i, label)} is read as an agent. {advice}")

    def _take(self, i: int, label: str, key: str, among_summaries: bool) -> None:
        """Keep a row as a rule, unless it is what a spreadsheet computed."""
        sheet, place = self._sheet, self._place(i, label)
        is_bare = set(headings.words(label)) <= vocabulary.MOST | vocabulary.LEAST
        if is_bare and among_summaries and self._holds(i, max if key == "seats" else min, True):
            warn(f"{place} holds each column's extreme, and is skipped")
            return
        if key in self._rules:
            raise InputError(f"{place} gives the {key}, and so does {self._rules[key][0]}")
        if self._options.division:
            raise InputError(f"{place} gives {key}, which belong to an assignment")
        if _may_be_name(label):
            warn(f"{place} is read as the {key}. If it is an agent, give the full name")
        self._rules[key] = sheet.row_place(i), dict(zip(sheet.columns, sheet.rows[i], strict=True))
        sheet.notes.append(f"{place[0].upper()}{place[1:]} gives the {key}.")

    def _is_set_off(self, i: int) -> bool:
        """Whether the row is among the last, after the only empty row of the table."""
        lines = self._sheet.lines
        gaps = [k for k in range(2, len(lines)) if lines[k] > lines[k - 1] + 1]
        gaps = [k for k in gaps if not any("\n" in cell for cell in self._sheet.rows[k - 1])]
        return len(gaps) == 1 and len(lines) - _TELLING <= gaps[0] <= i

    def _is_skipped(self, i: int, label: str) -> bool:
        """A row that is called a total or an average is skipped if it is one."""
        found = None
        if self._holds(i, sum):
            found = "sums"
        elif self._holds(i, _mean) or self._holds(i, _median):
            found = "averages"
        elif self._is_set_off(i) or not any(any(map(is_number, r)) for r in self._body[-1:]):
            found = "a summary"
        what = (
            f"holds {found}, and is skipped"
            if found
            else "is read as an agent. If it is none, delete it"
        )
        warn(f"{self._place(i, label)} {what}")
        return found is not None

    def _sums_up(self, i: int, label: str) -> bool:
        """Whether the last row is a total or a mean under an unknown name, or under none."""
        numbers = [rough_float(cell) for cell in self._sheet.rows[i] if is_number(cell)]
        statistics: dict[str, Statistic] = {"sums": sum}
        if sum(bool(number % 0.5) for number in numbers[-_COLUMNS:]) > 1 or not label:
            statistics["averages"] = _mean
        telling = len(self._body) > _TELLING and sum(n > 1 for n in numbers) >= _TELLING
        among_names = len(self._body) > 2 and any(map(is_word, self._body[-1]))
        for what, statistic in statistics.items():
            if among_names and (telling or not label) and self._holds(i, statistic, True):
                warn(f"{self._place(i, label)} holds {what}, and is skipped")
                return True
        lengths = {len(headings.words(row[0])) for row in self._body[1 : _EDGE**2]}
        is_odd = lengths and len(headings.words(label)) > max(lengths) and self._is_set_off(i)
        if is_odd or headings.has(label, vocabulary.SEATS - {"cap"}):
            advice = 'If it gives the seats, call it "Seats"'
            warn(f"{self._place(i, label)} is read as an agent. {advice}")
        return False

    def _holds(self, i: int, statistic: Statistic, in_all: bool = False) -> bool:
        """Whether half of a row's cells, or all, are that statistic of their column, as rounded."""
        value, row, found = Memo(rough_float).__getitem__, self._sheet.rows[i], []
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


def _labels(rows: list[Row]) -> dict[int, str]:
    """The names of the rows near the ends that have numbers."""
    places = {*range(1, min(_EDGE, len(rows))), *range(max(1, len(rows) - _EDGE), len(rows))}
    places |= {i for i, row in enumerate(rows) if i and row[0].lower() in _SURE}
    if len(rows) > 2 and not any(map(is_number, rows[1])):
        places.add(0)  # above the header
    scored = [i for i in sorted(places) if any(map(is_number, rows[i]))]
    return {i: next(filter(is_word, rows[i]), "") for i in scored}


def _may_be_name(label: str) -> bool:
    """As "Max" and "Min D." may."""
    return all(word in _NAME_PARTS or len(word) == 1 for word in headings.words(label))


def _is_summary(label: str) -> bool:
    return headings.is_total(label) or headings.is_average(label) or label.lower() == "count"
