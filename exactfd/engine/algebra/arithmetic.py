"""The two number types that complementary pivoting runs on, each with its ratio test.

A *system* keeps ``values``, the variables that must stay non-negative, and can compute how they
respond to a perturbation of its right-hand side. Degeneracy is resolved by perturbing: rationals do
it symbolically (the lexicographic rule), floats with one small random vector.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from random import Random
from typing import Any, Protocol

import numpy as np
from flint import fmpq

from exactfd.engine.algebra.inverse import Array, ExactInverse, FloatInverse, Inverse, Lost
from exactfd.engine.algebra.sparse import operation_effort
from exactfd.engine.budget import Budget

Key = Callable[[Array, Array], Array]
"""Given a system's values, or their response, and some indices: a number linear in the former."""


class System(Protocol):
    values: Array
    noise: Array
    """The system's first perturbation."""

    def response(self, perturbation: Array) -> Array:
        """The change in `values` per unit of `perturbation`, in the current basis."""


class Arithmetic(ABC):
    exact: bool
    epsilon: float
    """The size of the perturbation that is part of ``values``."""
    negligible: float
    """Anything below this is 0."""

    def __init__(self, seed: int, budget: Budget) -> None:
        self._random, self._budget = Random(seed), budget

    @abstractmethod
    def number(self, numerator: int, denominator: int = 1) -> Any: ...

    @abstractmethod
    def noise(self, size: int) -> Array:
        """Seeded random positive numbers."""

    @abstractmethod
    def invert(self, column: Callable[[int], Array], size: int) -> Inverse: ...

    @abstractmethod
    def combine(self, table: Array, count: int, into: Array, rows: Array, factors: Array) -> Array:
        """A matrix of `count` rows: ``result[into[i]] += factors[i] * table[rows[i]]``."""

    @abstractmethod
    def step(self, system: System, rates: Array) -> tuple[int, Any]:
        """Lower the values at these rates until one is 0. Returns which, and the step's length."""

    def zeros(self, *shape: int) -> Array:
        return np.full(shape, self.number(0), dtype=object) if self.exact else np.zeros(shape)

    def first(self, system: System, at: Array, rates: Array) -> int:
        """The index in `at` with the least ratio of value to rate."""
        return self.least(system, at, lambda level, at: level[at] / rates[at])

    def least(self, system: System, at: Array, key: Key) -> int:
        """The index in `at` with the least key."""
        return int(at[np.argmin(key(system.values, at))])


class Floats(Arithmetic):
    # The perturbation is far above rounding errors and far below real gaps, with 0 in between.
    exact, epsilon, negligible = False, 1e-8, 1e-11
    _FLOOR = 1e-14  # what a value that has drifted below 0 is taken to be
    _LEAST_PIVOT = 1e-10  # a smaller rate is a rounding error, and would ruin the inverse

    def number(self, numerator: int, denominator: int = 1) -> float:
        return numerator / denominator

    def noise(self, size: int) -> Array:
        bits = np.frombuffer(self._random.randbytes(4 * size), "<u4")
        return np.asarray(0.5 + bits / 2**32)

    def invert(self, column: Callable[[int], Array], size: int) -> Inverse:
        return FloatInverse(column, size, self._budget)

    def combine(self, table: Array, count: int, into: Array, rows: Array, factors: Array) -> Array:
        spread = np.zeros((count, len(table)))
        spread[into, rows] = factors
        return np.asarray(spread @ table)

    def step(self, system: System, rates: Array) -> tuple[int, Any]:
        values = system.values
        np.maximum(values, self._FLOOR, out=values)
        speed = rates / values
        if not rates[index := int(speed.argmax())] > self._LEAST_PIVOT:
            speed[rates <= self._LEAST_PIVOT] = 0
            if not speed[index := int(speed.argmax())] > 0:
                raise Lost("the path ran off along a ray")
        length = values[index] / rates[index]
        values -= np.multiply(rates, length, out=speed)
        return index, length


class Rationals(Arithmetic):
    exact, epsilon, negligible = True, 0, 0

    def number(self, numerator: int, denominator: int = 1) -> fmpq:
        return fmpq(numerator, denominator)

    def noise(self, size: int) -> Array:
        draws = [fmpq(1 + int(self._random.random() * 2**30)) for _ in range(size)]
        return np.array(draws, dtype=object)

    def invert(self, column: Callable[[int], Array], size: int) -> Inverse:
        return ExactInverse(column, size, self._budget)

    def combine(self, table: Array, count: int, into: Array, rows: Array, factors: Array) -> Array:
        result = self.zeros(count, table.shape[1])
        for i in factors.nonzero()[0]:
            self._budget.check()
            result[into[i]] += table[rows[i]] * factors[i]
        return result

    def step(self, system: System, rates: Array) -> tuple[int, Any]:
        falling = np.flatnonzero(rates > 0)
        if not len(falling):
            raise Lost("the exact path ran off along a ray")
        index = self.first(system, falling, rates)
        self._budget.spend(10 * len(rates) * operation_effort(rates[index]))  # the rates' too
        if length := system.values[index] / rates[index]:
            moving = rates.nonzero()[0]
            system.values[moving] -= rates[moving] * length
        return index, length

    def least(self, system: System, at: Array, key: Key) -> int:
        """Ties go to the random perturbation and then to unit vectors, which leave none."""
        for level in self._levels(system):
            keys = key(level, at)
            at = at[keys == keys.min()]
            if len(at) == 1:
                return int(at[0])
        raise AssertionError("the perturbations span all rows, so no tie survives them")

    def _levels(self, system: System) -> Iterator[Array]:
        yield system.values
        yield system.response(system.noise)
        for i in range(len(system.noise)):
            unit = self.zeros(len(system.noise))
            unit[i] += 1
            yield system.response(unit)
