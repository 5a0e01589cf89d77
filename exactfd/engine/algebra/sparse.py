"""Sparse exact vectors: dicts from an index to a number, in which a missing entry is zero.

Rational arithmetic spends its time on greatest common divisors. Products with a matrix therefore
put the vector over one denominator first, and matrices keep whole entries as Python integers.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

from flint import fmpq, fmpz

from exactfd.engine.budget import Budget
from exactfd.engine.rational import to_fmpq

Number: TypeAlias = Any
"""An int, fmpz or fmpq. Two of them must never be divided: two ints would give a float."""
Vector: TypeAlias = dict[int, fmpq]

ZERO = fmpq(0)
ONE = fmpq(1)

_MOST_BITS_FOR_PYTHON = 1500  # FLINT's integers are faster beyond this


def compact(value: int | Fraction | fmpq) -> Number:
    """An int if the value is whole, and an fmpq otherwise."""
    if isinstance(value, int):
        return value
    return int(value.numerator) if value.denominator == 1 else to_fmpq(value)


def magnitude(value: Number) -> int:
    """The binary logarithm of a non-zero number's size, to within 1."""
    return int(value.numerator.bit_length() - value.denominator.bit_length())


def operation_effort(value: fmpq) -> float:
    """Microseconds to multiply and add rationals of this length. Most of it is their gcd."""
    words = int(value.height_bits()) / 64
    return 0.6 + words * (0.25 + words / 250)


def over_one_denominator(vector: Mapping[int, fmpq]) -> tuple[dict[int, Number], Number]:
    """Whole numerators and their common, positive denominator."""
    common = fmpz(1)
    for value in vector.values():
        if common % (denominator := value.q):
            common = common.lcm(denominator)
    if common.bit_length() > _MOST_BITS_FOR_PYTHON:
        return {k: v.p * (common // v.q) for k, v in vector.items()}, common
    return {k: int(v.p * (common // v.q)) for k, v in vector.items()}, int(common)


def dot(row: Mapping[int, Number], x: Sequence[fmpq]) -> fmpq:
    return sum((to_fmpq(entry) * x[j] for j, entry in row.items()), ZERO)


def add_multiple(target: Vector, factor: fmpq, vector: Mapping[int, Number]) -> None:
    """``target += factor * vector``, dropping the entries that cancel."""
    for k, entry in vector.items():
        if k not in target:
            target[k] = factor * entry
        elif value := target[k] + factor * entry:
            target[k] = value
        else:
            del target[k]


def add_combination(
    target: list[Number],
    weights: Mapping[int, Number],
    lines: Sequence[Mapping[int, Number]],
    budget: Budget,
) -> None:
    """``target += Σ weights[i] * lines[i]``, where the lines are a matrix's rows or columns."""
    for i, weight in weights.items():
        budget.spend(1 + len(lines[i]) * (0.12 + weight.bit_length() / 5000))
        budget.check()
        for k, entry in lines[i].items():
            target[k] += weight * entry
