"""Numbers for people to read. Rounded forms are for display only, and never look exact."""

from decimal import Context, Decimal
from fractions import Fraction

from exactfd.model.numbers import to_text

_SIGNIFICANT = 6
_EXACT_DIGITS = 20
_SHORT = 10**9
_TWO_DECIMALS = Fraction(1, 10), 10**5
"""The magnitudes at which those say enough."""


def number(value: Fraction, largest_plain_denominator: int = 100) -> str:
    """For a sentence: exact where that is short, as a fraction or a decimal; else "about" so."""
    top, bottom = value.numerator, value.denominator
    short = abs(top) < 1000 * _SHORT and bottom < _SHORT
    if short and (bottom <= largest_plain_denominator or _SHORT % bottom):
        return str(value)
    if max(abs(top), bottom).bit_length() < 400:
        context = Context(prec=_EXACT_DIGITS, traps=[])
        digits = context.divide(top, bottom).normalize(context)
        if digits == value:
            return f"{digits:f}" if -7 < digits.adjusted() < _EXACT_DIGITS else f"{digits:e}"
    return f"about {short_decimal(value)}"


def typed(value: Fraction) -> str:
    """A utility as somebody would have typed it: 7.5, not 15/2."""
    return number(value, 1)


def marked_decimal(value: Fraction, mark: str) -> str:
    """`short_decimal`, with the mark before it if it is rounded."""
    shown = short_decimal(value)
    return mark * (Fraction(Decimal(shown)) != value) + shown


def two_decimals(value: Fraction) -> str:
    """For a sentence that needs no more."""
    if not _TWO_DECIMALS[0] < abs(value) < _TWO_DECIMALS[1]:
        return marked_decimal(value, "about ")
    rounded = round(value, 2)
    return "about " * (rounded != value) + typed(rounded)


def short_fraction(value: Fraction | int, width: int = 21) -> str:
    """The exact fraction if it fits in `width` characters, else "~" and a rounded decimal."""
    if abs(value.numerator).bit_length() + value.denominator.bit_length() <= 4 * width:
        text = to_text(value)
        if len(text) <= width:
            return text
    return "~" + short_decimal(value)


def short_decimal(value: Fraction | int) -> str:
    """Six significant digits, at any magnitude. A rounded value never looks like a whole one."""
    if not value:
        return "0"
    top, bottom = abs(value.numerator), value.denominator
    exponent = (top.bit_length() - bottom.bit_length() - 1) * 30103 // 100000 - 1
    shift = _SIGNIFICANT - 1 - exponent
    top, bottom = (top * 10**shift, bottom) if shift >= 0 else (top, bottom * 10**-shift)
    while (rounded := (2 * top + bottom) // (2 * bottom)) >= 10**_SIGNIFICANT:
        bottom, exponent = bottom * 10, exponent + 1
    digits, suffix = str(rounded), ""
    if not -4 <= exponent < _SIGNIFICANT:
        exponent, suffix = 0, f"e{exponent}"
    digits, point = "0" * -exponent + digits, max(exponent, 0) + 1
    text = f"{digits[:point]}.{digits[point:]}"
    if rounded * bottom == top:
        text = text.rstrip("0")
    return "-" * (value < 0) + text.rstrip(".") + suffix


def percent(value: Fraction | int) -> str:
    """A chance to one decimal. Only the impossible reads 0%, and only the certain 100%."""
    if value in (0, 1):
        return "100%" if value else "0%"
    tenths = (2000 * abs(value.numerator) + value.denominator) // (2 * value.denominator)
    if value > 0 and tenths == 0:
        return "<0.1%"
    if 0 < value < 1 and tenths == 1000:
        return ">99.9%"
    if tenths >= 10**9:
        return f"{short_decimal(100 * value)}%"
    return f"{'-' * (value < 0)}{tenths // 10}.{tenths % 10}%"


def head_count(value: Fraction) -> str:
    """An expected number of people or places: whole only if it is so exactly."""
    if value.denominator == 1:
        return f"{value.numerator:,}"
    tenths = round(10 * value)
    return f"{tenths // 10:,}.{tenths % 10}" if tenths else "<0.1"
