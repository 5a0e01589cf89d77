"""Numbers as spreadsheets show them: decimal commas, grouped thousands, percentages, prices.

A cell is read twice, once for each decimal mark. The table's mark is the one that some cell
needs. Where no cell decides and the readings differ, as for 1,234, the user has to.
"""

import re
from collections.abc import Callable, Mapping

from exactfd.errors import InputError
from exactfd.files.access import warn
from exactfd.model.limits import MAX_INPUT_DIGITS
from exactfd.model.memo import Memo
from exactfd.model.numbers import NotFiniteError, to_number
from exactfd.model.text import quoted
from exactfd.readers.cells.sheet import Row, Sheet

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


def plain_numbers(
    sheet: Sheet,
    mark: str | None,
    describe: Describe,
    max_digits: int = MAX_INPUT_DIGITS,
    words: Mapping[str, str] | None = None,
) -> list[Row]:
    """The sheet's rows in the syntax of `to_number`; empty cells stay empty.

    `describe` says what the cell at a row and column stands for, for messages. `words` has the
    cells whose meaning is known already.
    """
    if words is None and is_plain(sheet, mark):
        return sheet.rows
    firsts = _survey(sheet, describe, max_digits, words or {})
    side = (mark or _decimal_mark(sheet, firsts)) == "comma"
    if (other := "point" if side else "comma") in firsts:
        i, j = firsts[other]
        cause = f"{quoted(sheet.rows[i][j])} has a decimal {other}, but "
        if mark:
            raise sheet.error(i, j, f"{cause}--decimal says {mark}")
        raise sheet.error(i, j, f"{cause}{_shown(sheet, firsts['comma'])} has a decimal comma")
    if side:
        sheet.notes.append("Numbers have a decimal comma.")
    plain = Memo[str, str](lambda cell: _readings_in(sheet, cell)[side] or "")
    plain.update(words or {})
    return [tuple(map(plain.__getitem__, row)) for row in sheet.rows]


def is_plain(sheet: Sheet, mark: str | None) -> bool:
    """Whether all cells are empty, or in the syntax of `to_number` as they stand."""
    if sheet.separator not in (",", None) or mark == "comma":
        return False
    rows = sheet.rows
    batches = (set().union(*rows[start : start + 64]) for start in range(0, len(rows), 64))
    return all(_SIMPLE_CELLS.fullmatch("\0".join(cells) + "\0") for cells in batches)


def _readings_in(sheet: Sheet, cell: str) -> Readings:
    """A worksheet stores its numbers with a point, whichever mark its text cells use."""
    if sheet.separator is None and _SIMPLE_CELL.fullmatch(cell):
        return cell, cell
    return readings(cell)


def _survey(
    sheet: Sheet, describe: Describe, max_digits: int, words: Mapping[str, str]
) -> dict[str, tuple[int, int]]:
    """The first cell with each trait: needing a mark, being ambiguous, having a currency."""
    traits = Memo[str, tuple[str, ...]](lambda cell: _traits(sheet, cell, max_digits))
    traits.update(dict.fromkeys(words, ()))
    firsts: dict[str, tuple[int, int]] = {}
    seen: set[tuple[str, ...]] = set()
    for i, row in enumerate(sheet.rows):
        found: list[tuple[str, ...]] = []
        try:
            found.extend(map(traits.__getitem__, row))  # which keeps the cells before a bad one
        except InputError as error:
            place = f"{sheet.place(i, len(found))} ({describe(i, len(found))})"
            raise type(error)(f"{place}: {error}") from None
        for j in sorted(map(found.index, set(found) - seen)):
            seen.add(found[j])
            firsts = dict.fromkeys(found[j], (i, j)) | firsts
    prices = sorted(place for trait, place in firsts.items() if _CURRENCY.fullmatch(trait))
    if len(prices) > 1:
        raise sheet.error(*prices[1], f"the currency is not that of {_shown(sheet, prices[0])}")
    return firsts


def _traits(sheet: Sheet, cell: str, max_digits: int) -> tuple[str, ...]:
    if not cell:
        return ()
    point, comma = _readings_in(sheet, cell)
    if not (text := point or comma):
        raise _refusal(cell)
    if not _SIMPLE_CELL.fullmatch(text):
        to_number(text, max_digits)
    currency = tuple(_CURRENCY.findall(cell))
    if point == comma:
        return currency
    if point and comma:
        return ("unsure comma" if "," in cell else "unsure point", *currency)
    return ("point" if point else "comma", *currency)


def _refusal(cell: str) -> InputError:
    try:
        to_number(cell)
    except NotFiniteError as error:
        return error
    except InputError:
        pass
    advice = ""
    if _DATE.fullmatch(cell):
        advice = " but a date or a time. Spreadsheets turn 1/3 into a date: type =1/3 or '1/3"
    elif cell.startswith("="):
        advice = " but a formula. Save the values that the spreadsheet computes"
    elif _NO_VALUE.fullmatch(cell):
        advice = ". Write a number, or leave the cell empty"
    return InputError(f"{quoted(cell)} is not a number{advice}")


def _decimal_mark(sheet: Sheet, firsts: dict[str, tuple[int, int]]) -> str:
    if "comma" in firsts or "point" in firsts:
        return "comma" if "comma" in firsts else "point"
    unsure = firsts.get("unsure comma")
    if sheet.separator == ";":  # the separator of places that write 1.234 for a thousand and more
        unsure = unsure or firsts.get("unsure point")
    if unsure:
        cell = sheet.rows[unsure[0]][unsure[1]]
        point, comma = readings(cell)
        raise sheet.error(
            *unsure,
            f"{quoted(cell)} is ambiguous: with --decimal point it is {point}, "
            f"and with --decimal comma it is {comma}",
        )
    if first := firsts.get("unsure point") if sheet.separator != "," else None:
        warn(f"{_shown(sheet, first)} is read as a decimal. For thousands, pass --decimal comma")
    return "point"


def _shown(sheet: Sheet, place: tuple[int, int]) -> str:
    return f"{quoted(sheet.rows[place[0]][place[1]])} ({sheet.place(*place)})"
