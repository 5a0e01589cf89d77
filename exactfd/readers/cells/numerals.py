"""Numbers as spreadsheets show them: decimal commas, grouped thousands, percentages, prices.

A cell is read twice, once for each decimal mark. The table's mark is the one that some cell
needs. Where no cell decides and the readings differ, as for 1,234, the user has to.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import chain

from exactfd.errors import InputError
from exactfd.files.access import warn
from exactfd.files.doubts import Answers, Doubt
from exactfd.model.limits import MAX_INPUT_DIGITS
from exactfd.model.memo import Memo
from exactfd.model.names import WHOLE
from exactfd.model.numbers import NotFiniteError, to_number
from exactfd.model.tables import NO_BANS
from exactfd.model.text import quoted
from exactfd.readers.cells.sheet import Number, Row, Sheet

_SIMPLE = r"-?[0-9]{1,40}(?:\.[0-9]{1,40})?(?:[eE][-+]?[0-9]{1,4})?"
_SIMPLE_CELL = re.compile(_SIMPLE)
_SIMPLE_CELLS = re.compile(rf"(?:(?:{_SIMPLE})?\0)*+")
_CURRENCY = re.compile("[$€£¥₹₩₪₽₺]")
_DRESSED = re.compile(r"'?(\(?)([-+]?)\s?([0-9.,][0-9.,'\s/eE+-]*+)(%?)\s?(\)?)")
_RATIO = re.compile(r"(?:([0-9]{1,40}) )?([0-9]+) ?/ ?([0-9]+)")
_PLAIN_FORMS = str.maketrans("０１２３４５６７８９．－−–’\xa0\u202f\u2009", "0123456789.---'   ")
_DECIMALS = [
    re.compile(
        rf"(?=[{mark}]?[0-9])([1-9][0-9]{{0,2}}([{group}' ])(?:[0-9]{{2,3}}\2)*[0-9]{{3}}|[0-9]*)"
        rf"(?:[{mark}]([0-9]*))?([eE][-+]?[0-9]+)?"
    )
    for mark, group in (".,", ",.")
]
_NO_VALUE = re.compile(r"[-+−]?(?:inf|infinity|nan|∞)|n/?a|null|none|[-–—?]+|#[A-Z/0]+[!?]?", re.I)
_DATE = re.compile(r"\d{1,4}([-./])\d\d?\1\d{1,4}\b.*|\d\d?-[A-Z][a-z]{2}|\d\d?:\d\d(?::\d\d)?")

Readings = tuple[str | None, str | None]
Describe = Callable[[int, int], str]


def readings(cell: str) -> Readings:
    """The cell in the syntax of `to_number`, if the mark is a point and if it is a comma."""
    if cell.isascii() and cell.isdigit():
        return cell, cell
    match = _DRESSED.fullmatch(_CURRENCY.sub("", cell.translate(_PLAIN_FORMS), 1).strip())
    if not match or bool(match[1]) != bool(match[5]) or (match[1] and match[2]):
        return None, None
    sign, digits = "-" if match[1] else match[2], match[3].strip()
    point, comma = (_undressed(digits, pattern, bool(match[4])) for pattern in _DECIMALS)
    return point and sign + point, comma and sign + comma


def _undressed(digits: str, pattern: re.Pattern[str], percent: bool) -> str | None:
    if (ratio := _RATIO.fullmatch(digits)) and not percent:
        whole, top, bottom = ratio.groups()
        if whole and len(digits) < 100:
            return f"{int(whole) * int(bottom) + int(top)}/{bottom}"
        return None if whole else f"{top}/{bottom}"
    if not (match := pattern.fullmatch(digits)):
        return None
    whole, group, decimals, exponent = match.groups("")
    if percent and exponent:
        return None
    whole = whole.replace(group, "") if group else whole
    return whole + (decimals and f".{decimals}") + ("e-2" if percent else exponent)


def is_number(cell: str) -> bool:
    if cell[:1].isalpha():
        return False
    return bool(_SIMPLE_CELL.fullmatch(cell)) or any(readings(cell))


def is_word(cell: str) -> bool:
    """Whether a cell can only be a name: it is no number, and does not stand in for one."""
    return bool(cell) and not is_number(cell) and not _NO_VALUE.fullmatch(cell)


def is_date(cell: str) -> bool:
    return bool(_DATE.fullmatch(cell))


def rough_float(cell: str) -> float:
    """A cell's value, or 0: for telling ids and totals from utilities, never for an answer."""
    if cell.isascii() and cell.isdigit() and len(cell) < 40:
        return float(cell)
    point, comma = readings(cell)
    try:
        return float(to_number(point or comma, 300)) if len(cell) < 40 else 0.0
    except InputError:
        return 0.0


def whole_numbers(cells: Iterable[str]) -> list[int] | None:
    """The cells' values if all are written as ids are."""
    numbers = []
    for cell in cells:
        if not (match := WHOLE.fullmatch(cell)):
            return None
        numbers.append(int(match[1]))
    return numbers


def tidy_names(names: Sequence[str]) -> list[str]:
    """Ids that went through floats lose their ".0"."""
    if all(matches := [WHOLE.fullmatch(name) for name in names]):
        return [match[1] for match in matches if match]
    return list(names)


def is_plain(sheet: Sheet, mark: str | None) -> bool:
    """Whether all cells are empty, or in the syntax of `to_number` as they stand."""
    if sheet.separator not in (",", None) or mark == "comma":
        return False
    rows = sheet.rows
    batches = (set().union(*rows[start : start + 64]) for start in range(0, len(rows), 64))
    return all(_SIMPLE_CELLS.fullmatch("\0".join(cells) + "\0") for cells in batches)


def decimal_mark(sheet: Sheet) -> str | None:
    """The one that some cell needs. None if no cell has a mark, or if only the user can tell."""
    cells: Iterable[str] = chain.from_iterable(sheet.rows)
    if sheet.separator is None:
        cells = (cell for cell in cells if type(cell) is not Number)
    firsts: dict[str, str] = {}
    for cell in dict.fromkeys(cells):
        point, comma = readings(cell)
        if point != comma:
            unsure = "unsure comma" if "," in cell else "unsure point"
            firsts.setdefault(unsure if point and comma else "point" if point else "comma", cell)
    if needed := firsts.keys() & {"comma", "point"}:
        return min(needed)
    # A semicolon is the separator of places that write 1.234 for a thousand and more.
    if firsts.keys() != {"unsure point"} or sheet.separator == ";":
        return None
    if sheet.separator != ",":
        first = firsts["unsure point"]
        text = f"{quoted(first)} ({sheet.place(*sheet.find(first))}) is read as a decimal"
        warn(Doubt(text, {"it has thousands": {"decimal": "comma"}}))
    return "point"


def plain_numbers(
    sheet: Sheet,
    mark: str | None,
    describe: Describe,
    max_digits: int = MAX_INPUT_DIGITS,
    meaning: Callable[[str], str | None] | None = None,
    answers: Callable[[str], Answers] | None = None,
) -> list[Row]:
    """The sheet's rows in the syntax of `to_number`; empty cells stay empty.

    `describe` says what the cell at a row and column stands for. `meaning` knows the cells that do
    not stand for themselves, and `answers` what could be done about one that is no number.
    """
    if meaning is None and is_plain(sheet, mark):
        return sheet.rows
    currencies: dict[str, str] = {}

    def number(cell: str) -> str:
        if (known := meaning(cell) if meaning else None) is not None or not cell:
            return known or ""
        try:
            text = _number(cell, mark, sheet.separator is None, answers)
            if not _SIMPLE_CELL.fullmatch(text):
                to_number(text, max_digits)
            for sign in _CURRENCY.findall(cell):
                if sign not in currencies and currencies:
                    raise InputError(f"the currency is not that of {min(currencies.values())}")
                currencies[sign] = quoted(cell)
        except InputError as error:
            i, j = sheet.find(cell)
            doubt = error._doubt or Doubt(str(error))
            text = f"{sheet.place(i, j)} ({describe(i, j)}): {doubt.text}"
            raise doubt._replace(text=text, columns=(sheet.columns[j] + 1,)).error() from None
        return text

    texts, stored = Memo(number), Memo(number)  # apart, since a Number equals its text
    if sheet.separator is not None:
        return [tuple(map(texts.__getitem__, row)) for row in sheet.rows]
    return [tuple([(stored if type(c) is Number else texts)[c] for c in r]) for r in sheet.rows]


def _number(
    cell: str, mark: str | None, in_workbook: bool, answers: Callable[[str], Answers] | None
) -> str:
    point, comma = (cell, cell) if type(cell) is Number else readings(cell)
    if not point and not comma:
        raise Doubt(_refusal(cell, bool(answers)), answers(cell) if answers else {}).error()
    if mark is None and point and comma and point != comma:
        ways = {f"it is {point}": {"decimal": "point"}, f"it is {comma}": {"decimal": "comma"}}
        raise Doubt(f"{quoted(cell)} is ambiguous", ways).error()
    if text := (comma or (point if in_workbook else None)) if mark == "comma" else point:
        return text
    own = "point" if point else "comma"
    cause = f"{quoted(cell)} has a decimal {own}, but the table is read with a decimal "
    raise InputError(f"{cause}{mark or 'point'}; see --decimal")


def _refusal(cell: str, is_utility: bool) -> str:
    try:
        to_number(cell)
    except NotFiniteError as error:
        return str(error) + f". {NO_BANS}" * is_utility
    except InputError:
        pass
    cause = f"{quoted(cell)} is not a number"
    if _DATE.fullmatch(cell):
        return f"{cause} but a date or a time. Spreadsheets turn 1/3 into a date: type =1/3 or '1/3"
    formula = " but a formula. Save the values that the spreadsheet computes"
    return cause + formula * cell.startswith("=")
