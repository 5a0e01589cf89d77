"""Exact numbers of any size as floats, by scaling rows and columns with powers of two.

A number is split into a float and a binary exponent, so that 10^400 does not overflow on the way.
The scales minimise the squares of the scaled entries' exponents (Curtis and Reid), which undoes
any change of units. Entries that stay far from 1 count for less in each further round, so that
one entry of 10^-40 among ordinary ones does not drag its row along.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from flint import fmpq

from exactfd.engine.sparse import Number, magnitude

Array: TypeAlias = np.ndarray[Any, Any]

_ORDINARY = 16  # exponents up to this are left to the float solver's own scaling
_HUGE = 100


class Split(NamedTuple):
    """The numbers ``mantissa * 2**exponent``."""

    mantissa: Array
    exponent: Array

    def floats(self, shift: Array | int) -> Array:
        """The numbers times ``2**shift``. Those out of range are still huge or tiny."""
        exponent = np.clip(self.exponent + shift, -_HUGE, _HUGE).astype(np.int32)
        return np.asarray(np.ldexp(self.mantissa, exponent))

    def exponents(self, shift: Array | int) -> Array:
        """The exponents of the non-zero numbers times ``2**shift``."""
        return np.asarray((self.exponent + shift)[self.mantissa != 0])


def split(values: Sequence[Number]) -> Split:
    try:
        floats = np.fromiter(map(float, values), float, len(values))
        if np.isfinite(floats).all() and np.count_nonzero(floats) == sum(map(bool, values)):
            return Split(*np.frexp(floats))
    except OverflowError:
        pass
    shifts = [magnitude(value) if value else 0 for value in values]
    two = fmpq(2)
    mantissa, exponent = np.frexp([float(v * two**-s) for v, s in zip(values, shifts, strict=True)])
    return Split(mantissa, exponent + np.array(shifts))


def matrix_shifts(
    rows: Array, columns: Array, exponents: Array, shape: tuple[int, int]
) -> tuple[Array, Array]:
    """The powers of two by which to multiply each row and each column."""
    m, n = shape
    if not len(exponents) or np.abs(exponents).max() <= _ORDINARY:
        return np.zeros(m, int), np.zeros(n, int)
    ends = rows, m + columns
    shifts, weights = np.zeros(m + n), np.ones(len(exponents))
    for _ in range(8):
        shifts = _least_squares(ends, exponents, weights, shifts)
        scaled = exponents + shifts[ends[0]] + shifts[ends[1]]
        if np.abs(scaled).max() <= _ORDINARY:
            break
        weights = 1 / (1 + (scaled / 4) ** 2)
    column_shifts = np.rint(shifts[m:]).astype(int)
    largest = np.full(m, -np.inf)
    np.maximum.at(largest, rows, exponents + column_shifts[columns])
    return np.where(np.isfinite(largest), 4 - largest, 0).astype(int), column_shifts


def _least_squares(ends: tuple[Array, Array], exponents: Array, weights: Array, x: Array) -> Array:
    """Minimise ``Σ weight (exponent + x[row] + x[column])²`` by conjugate gradients."""

    def gathered(values: Array) -> Array:
        return sum((np.bincount(end, weights * values, len(x)) for end in ends), np.zeros(len(x)))

    diagonal = np.maximum(gathered(np.ones(len(weights))), 1e-12)
    residual = -gathered(exponents + x[ends[0]] + x[ends[1]])
    direction = residual / diagonal
    size = (residual * direction).sum()
    for _ in range(200):
        if size < 1e-3:
            break
        image = gathered(direction[ends[0]] + direction[ends[1]])
        step = size / (direction * image).sum()
        x, residual = x + step * direction, residual - step * image
        size, before = (residual * residual / diagonal).sum(), size
        direction = residual / diagonal + size / before * direction
    return x
