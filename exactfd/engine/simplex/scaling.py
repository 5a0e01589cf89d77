"""Exact numbers of any size as floats, by scaling rows and columns with powers of two.

A number is split into a float and a binary exponent, so that 10^400 does not overflow on the way.
The plain scaling brings the largest entry of each row, and then of each column, near 1. If that
leaves entries too small to count, either they are negligible or the units are wild. For the
second case there is another scaling, which first minimises the squares of the entries' exponents
(Curtis and Reid) and so undoes any change of units.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from flint import fmpq

from exactfd.engine.algebra.sparse import Number, magnitude

Array: TypeAlias = np.ndarray[Any, Any]

_FAINT = 20  # powers of two below 1
_HUGE = 100  # powers of two: far beyond what HiGHS tells apart, and far from overflow
_REWEIGHTINGS = 8  # two or three usually settle which entries are negligible
_GRADIENT_STEPS, _CLOSE_ENOUGH = 200, 1e-3  # the shifts are rounded to whole numbers anyway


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


def scalings(
    rows: Array, columns: Array, entries: Split, shape: tuple[int, int]
) -> list[tuple[Array, Array]]:
    """The powers of two for the rows and for the columns: one way or two, the likelier first."""
    m, n = shape
    exponents = entries.exponent - (np.abs(entries.mantissa) == 0.5)  # logarithms, rounded up

    def equilibrated(across: Array) -> tuple[tuple[Array, Array], int]:
        down = -_largest(rows, exponents + across[columns], m)
        across = -_largest(columns, exponents + down[rows], n)
        faint = exponents + down[rows] + across[columns] < -_FAINT
        return (down, across), int(faint.sum())

    plain, faint = equilibrated(np.zeros(n))
    if not faint:
        return [plain]
    ends = rows, m + columns
    shifts, weights = np.zeros(m + n), np.ones(len(exponents))
    for _ in range(_REWEIGHTINGS):
        shifts = _least_squares(ends, exponents, weights, shifts)
        scaled = exponents + shifts[ends[0]] + shifts[ends[1]]
        if np.abs(scaled).max() <= _FAINT / 2:
            break
        # An entry that stays tiny is negligible, and must not drag its row along.
        weights = 1 / (1 + (np.minimum(scaled, 0) / 4) ** 2)
    fitted, still_faint = equilibrated(np.rint(shifts[m:]))
    return [fitted, plain] if 3 * still_faint < faint else [plain, fitted]


def _largest(lines: Array, exponents: Array, count: int) -> Array:
    largest = np.full(count, -np.inf)
    np.maximum.at(largest, lines, exponents.astype(float))
    return np.where(np.isfinite(largest), largest, 0).astype(int)


def _least_squares(ends: tuple[Array, Array], exponents: Array, weights: Array, x: Array) -> Array:
    """Minimise ``Σ weight (exponent + x[row] + x[column])²`` by conjugate gradients."""

    def gathered(values: Array) -> Array:
        return sum((np.bincount(end, weights * values, len(x)) for end in ends), np.zeros(len(x)))

    diagonal = np.maximum(gathered(np.ones(len(weights))), 1e-12)
    residual = -gathered(exponents + x[ends[0]] + x[ends[1]])
    direction = residual / diagonal
    size = (residual * direction).sum()
    for _ in range(_GRADIENT_STEPS):
        if size < _CLOSE_ENOUGH:
            break
        image = gathered(direction[ends[0]] + direction[ends[1]])
        step = size / (direction * image).sum()
        x, residual = x + step * direction, residual - step * image
        size, before = (residual * residual / diagonal).sum(), size
        direction = residual / diagonal + size / before * direction
    return x
