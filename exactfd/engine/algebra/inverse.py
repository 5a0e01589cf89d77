"""The inverse of a small basis, kept current through rank-one updates, in floats or rationals."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from exactfd.engine.algebra.sparse import operation_effort
from exactfd.engine.budget import Budget

Array = NDArray[Any]


class Lost(Exception):
    """Rounding errors have made a float computation meaningless."""


class Inverse(ABC):
    """Built from the `size` columns that ``column(position)`` gives."""

    @abstractmethod
    def times(self, vector: Array) -> Array:
        """``inverse @ vector``."""

    @abstractmethod
    def after(self, vector: Array) -> Array:
        """``vector @ inverse``."""

    @abstractmethod
    def row(self, position: int) -> Array: ...

    @abstractmethod
    def subtract(self, left: Array, right: Array) -> None:
        """Subtract the outer product of two vectors."""

    def replace_column(self, position: int, image: Array, row: Array | None = None) -> None:
        """The basis gets a new column, whose `image` is ``times(column)``.

        With p the position: ``inverse -= (image - e_p) * inverse[p] / image[p]``.
        """
        row = self.row(position) if row is None else row
        left = image.copy()
        left[position] -= 1
        self.subtract(left, row / image[position])

    def _eliminate(self, column: Callable[[int], Array], size: int, budget: Budget) -> list[int]:
        """Gauss-Jordan elimination from the identity. Returns the row that each column ends in."""
        unused, rows = np.ones(size, dtype=bool), [0] * size
        for position in reversed(range(size)):  # slacks come last, and cause no fill
            budget.check("inverting the basis")
            image = self.times(column(position))
            candidates = np.flatnonzero(unused & image.astype(bool))
            if not len(candidates):
                raise Lost("the basis is singular")
            rows[position] = row = int(candidates[abs(image[candidates]).argmax()])
            unused[row] = False
            self.replace_column(row, image)
        return rows


class FloatInverse(Inverse):
    """``inverse = base - left' right``: updates wait, and are applied by one matrix product."""

    _WAITING = 32  # enough for a matrix product to pay, few enough to keep each solve cheap
    _LARGEST_AT_ONCE = 2500  # LAPACK cannot be interrupted

    def __init__(self, column: Callable[[int], Array], size: int, budget: Budget) -> None:
        self._left, self._right = np.empty((2, self._WAITING, size))
        self._count = 0
        if size > self._LARGEST_AT_ONCE:
            self._base = np.eye(size)
            rows = self._eliminate(column, size, budget)
            self._base, self._left = self._base[rows], self._left[:, rows]
            return
        try:
            self._base = np.linalg.inv(np.array([column(i) for i in range(size)]).T)
        except np.linalg.LinAlgError:
            raise Lost("the basis is singular") from None

    def times(self, vector: Array) -> Array:
        at, k = vector.nonzero()[0], self._count
        delayed = (self._right[:k] @ vector) @ self._left[:k]
        return np.asarray(self._base.take(at, axis=1) @ vector[at] - delayed)

    def after(self, vector: Array) -> Array:
        at, k = vector.nonzero()[0], self._count
        delayed = (self._left[:k] @ vector) @ self._right[:k]
        return np.asarray(vector[at] @ self._base.take(at, axis=0) - delayed)

    def row(self, position: int) -> Array:
        k = self._count
        return np.asarray(self._base[position] - self._left[:k, position] @ self._right[:k])

    def subtract(self, left: Array, right: Array) -> None:
        self._left[self._count], self._right[self._count] = left, right
        self._count += 1
        if self._count == self._WAITING:
            self._base -= self._left.T @ self._right
            self._count = 0


class ExactInverse(Inverse):
    """An array of fmpq in which only the non-zeros are ever touched."""

    def __init__(self, column: Callable[[int], Array], size: int, budget: Budget) -> None:
        self._entries, self._budget = np.full((size, size), fmpq(0), dtype=object), budget
        np.fill_diagonal(self._entries, fmpq(1))
        rows = self._eliminate(column, size, budget)
        self._entries = self._entries[rows]

    def times(self, vector: Array) -> Array:
        return _combination(self._entries.T, vector)

    def after(self, vector: Array) -> Array:
        return _combination(self._entries, vector)

    def row(self, position: int) -> Array:
        return np.array(self._entries[position])

    def subtract(self, left: Array, right: Array) -> None:
        rows, columns = left.nonzero()[0], right.nonzero()[0]
        self._entries[np.ix_(rows, columns)] -= np.outer(left[rows], right[columns])
        longest = max(map(operation_effort, left[rows]), default=0)
        self._budget.spend((len(rows) + 4) * (len(columns) + 4) * longest + 2 * len(left))


def _combination(rows: Array, factors: Array) -> Array:
    total = np.full(rows.shape[1], fmpq(0), dtype=object)
    for i in factors.nonzero()[0]:
        at = rows[i].nonzero()[0]
        total[at] += rows[i, at] * factors[i]
    return total
