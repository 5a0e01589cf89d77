"""The ratio test where a pair's envy is the least of several pieces.

A slack pair needs only one piece below the ceiling, its *witness*. When the witness reaches the
ceiling and another piece is below, that takes over, and nothing has happened: so the pair blocks
once all its pieces have arrived. A tight pair has one piece at the ceiling, and the others above.
One of those that falls to the ceiling blocks, and that is a kink.
"""

from typing import Any

import numpy as np

from exactfd.engine.algebra.arithmetic import Arithmetic, System
from exactfd.engine.algebra.inverse import Array
from exactfd.solvers.lemke.pieces import Pieces


class Watch:
    """The `system`'s values, each times its `sign`: 1 to stay above 0, -1 to stay below, or 0.

    The pieces' slacks are the values from `start` on.
    """

    def __init__(self, system: System, start: int, pieces: Pieces, numbers: Arithmetic) -> None:
        self._system, self._start, self._pieces, self._numbers = system, start, pieces, numbers
        self.noise, self.values = system.noise, system.values
        self.sign = np.zeros(len(system.values), dtype=system.values.dtype)
        self.sign[:start] = self.sign[start + pieces.slackest(system.values[start:])] = 1

    def response(self, perturbation: Array) -> Array:
        return np.asarray(self._system.response(perturbation) * self.sign)

    def worst(self) -> int:
        """The least piece of the most envious pair."""
        passed: list[int] = []
        ones = self._numbers.zeros(len(self.sign)) + 1
        while True:
            watched = self._start + np.flatnonzero(self.sign[self._start :])
            index = self._numbers.first(self._system, watched, ones)
            if not self._relieved(index, ones, passed):
                return index

    def step(self, rates: Array) -> tuple[int, Any]:
        """As `Arithmetic.step`."""
        system, passed = self._system, list[int]()
        while True:
            self.values = system.values * self.sign
            index, length = self._numbers.step(self, rates * self.sign)
            is_witness = index >= self._start and self.sign[index] > 0
            if not (is_witness and self._relieved(index, rates, passed)):
                unwatched = system.values - rates * length
                system.values = np.where(self.sign == 0, unwatched, self.values * self.sign)
                return index, length

    def mark(self, index: int, *, tight: bool) -> None:
        """The piece is now its pair's row, or else its witness."""
        self.sign[self._pair_of(index)] = -1 if tight else 0
        self.sign[index] = 0 if tight else 1

    def _relieved(self, index: int, rates: Array, passed: list[int]) -> bool:
        """Whether another piece has slack at the moment when this witness has none."""
        rivals = np.array([k for k in self._pair_of(index) if k not in passed])

        def shortfall(level: Array, at: Array) -> Array:
            return np.asarray(rates[at] * (level[index] / rates[index]) - level[at])

        if (best := self._numbers.least(self._system, rivals, shortfall)) == index:
            return False
        passed.append(index)
        self.mark(best, tight=False)
        return True

    def _pair_of(self, index: int) -> Array:
        envied, piece = divmod(index - self._start, self._pieces.count)
        return self._start + self._pieces.of_pair(self._pieces.envier[piece], envied)
