"""The one boundary between Fraction and FLINT's fmpq.

The two must not meet: ``fmpq(1, 3) == Fraction(1, 3)`` is silently False.
"""

from fractions import Fraction

from flint import fmpq


def to_fmpq(value: int | Fraction | fmpq) -> fmpq:
    if isinstance(value, fmpq):
        return value
    return fmpq(value) if isinstance(value, int) else fmpq(value.numerator, value.denominator)


def to_fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))
