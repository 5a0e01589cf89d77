"""Numbers in, as Fractions, and out, as text, at any length.

Python refuses to convert between int and str beyond 4,300 digits unless a global setting is
changed. That setting is the caller's, so long numbers are converted here in pieces.
"""

import numbers
import re
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any

from exactfd.errors import InputError
from exactfd.model.float_mode import round_to_nearest
from exactfd.model.limits import MAX_INPUT_DIGITS, MAX_SOLUTION_DIGITS
from exactfd.model.text import quoted

Number = int | Fraction
ZERO = Fraction(0)

_PIECE = 600  # below 640, the lowest value that the interpreter's limit can take
_SHORT = 40
_PLAIN = re.compile(r"(-?[0-9]+)(?:\.([0-9]+))?")
_RATIO = re.compile(r"([-+]?)([0-9]+)\s*/\s*([0-9]+)")
_DECIMAL = re.compile(r"([-+]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([-+]?)([0-9]+))?")
_NOT_FINITE = re.compile(r"[-+]?(?:inf|infinity|s?nan|oo|zoo|∞)", re.IGNORECASE)


class NotFiniteError(InputError):
    """An infinity or a NaN where a number belongs."""


def to_number(value: Any, max_digits: int = MAX_INPUT_DIGITS) -> Fraction:
    """Read any supported kind of number exactly. A float means its shortest decimal.

    The InputError gives the cause; the caller adds the place.
    """
    if isinstance(value, str):
        if len(value) <= _SHORT <= max_digits and (match := _PLAIN.fullmatch(value)):
            whole, decimals = match.groups("")
            return Fraction(int(whole + decimals), 10 ** len(decimals))
        number = _parse(value, max_digits)
    elif type(value) is Fraction:
        number = value
    elif isinstance(value, bool) or value is None:
        raise InputError(f"{'an empty value' if value is None else value} is not a number")
    elif isinstance(value, numbers.Rational):
        number = Fraction(int(value.numerator), int(value.denominator))
    elif isinstance(value, float):
        round_to_nearest()
        number = _parse(float.__repr__(value), max_digits)
    elif isinstance(value, Decimal | numbers.Real) or getattr(value, "is_Number", False):
        number = _parse(str(value), max_digits)
    elif type(value).__name__ in ("fmpz", "fmpq"):
        number = Fraction(int(value.numerator), int(value.denominator))
    else:
        raise InputError(f"expected a rational number, found {type(value).__name__}")
    size = max(abs(number.numerator), number.denominator)
    if size.bit_length() > 3 * max_digits and size >= _power_of_ten(max_digits):
        raise InputError(f"the number is past the limit of {max_digits:,} digits")
    return number


def to_count(value: Any, least: int) -> int:
    """Read a whole number that is at least `least`."""
    number = to_number(value)
    if number.denominator != 1 or number < least:
        raise InputError(f"{quoted(to_text(number))} is not a whole number of at least {least}")
    return number.numerator


def number_at(value: Any, place: str, max_digits: int = MAX_SOLUTION_DIGITS) -> Fraction:
    """`to_number` for a chance, a weight or the like, with its place in the message."""
    try:
        return to_number(value, max_digits)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def count_at(value: Any, least: int, place: str) -> int:
    """`to_count`, with its place in the message."""
    try:
        return to_count(value, least)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def to_text(value: Fraction | int) -> str:
    """``"3"`` or ``"-1/3"``: what ``str`` gives, without its limit on length."""
    text = _digits(value.numerator)
    return text if value.denominator == 1 else f"{text}/{_digits(value.denominator)}"


def _parse(text: str, max_digits: int) -> Fraction:
    text = text.strip().replace("\N{MINUS SIGN}", "-")
    if match := _RATIO.fullmatch(text):
        sign, top, bottom = match.groups()
        if max(len(top), len(bottom)) > max_digits:
            raise _too_long(text, max_digits)
        if not bottom.strip("0"):
            raise InputError(f"{quoted(text)} divides by zero")
        number = Fraction(_integer(top), _integer(bottom))
    elif match := _DECIMAL.fullmatch(text):
        sign, whole, decimals, exponent_sign, exponent = match.groups("")
        exponent = exponent.lstrip("0") or "0"
        if len(whole) + len(decimals) > max_digits:
            raise _too_long(text, max_digits)
        if len(exponent) > 9 or int(exponent) > MAX_INPUT_DIGITS:
            raise _too_long(text, MAX_INPUT_DIGITS)
        shift = int(exponent_sign + exponent) - len(decimals)
        digits = _integer(whole + decimals)
        power = _power_of_ten(abs(shift)) if abs(shift) <= MAX_INPUT_DIGITS else 10 ** abs(shift)
        number = Fraction(digits * power) if shift >= 0 else Fraction(digits, power)
    elif _NOT_FINITE.fullmatch(text):
        raise NotFiniteError(f"{quoted(text)} is not a finite number")
    else:
        raise InputError(f"{quoted(text)} is not a number")
    return -number if sign == "-" else number


def _too_long(text: str, max_digits: int) -> InputError:
    return InputError(f"{quoted(text, 24)} is past the limit of {max_digits:,} digits")


@cache
def _power_of_ten(exponent: int) -> int:
    return int(10**exponent)


def _integer(digits: str) -> int:
    if len(digits) <= _PIECE:
        return int(digits)
    low = 1 << ((len(digits) - 1).bit_length() - 1)
    return _integer(digits[:-low]) * _power_of_ten(low) + _integer(digits[-low:])


def _digits(number: int) -> str:
    if number.bit_length() <= 3 * _PIECE:
        return str(number)
    from flint import fmpz

    return str(fmpz(number))
