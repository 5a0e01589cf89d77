"""Lemke's method for envy-free, Pareto-optimal lotteries: the pivot loop.

Along the path x maximises w-weighted welfare, no envy exceeds the ceiling z, and only an agent
whose envy is at the ceiling has a weight above the starting one. At z = 0, x is envy-free and
(w, y) proves it Pareto-optimal. docs/methods.md shows that the path gets there.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exactfd.engine.algebra.arithmetic import Arithmetic
from exactfd.engine.algebra.inverse import Lost
from exactfd.model.pieces import Piece
from exactfd.polytope.arrays import Label, PathData
from exactfd.polytope.base import Polytope
from exactfd.solvers.lemke import settings
from exactfd.solvers.lemke.dual import DualSystem
from exactfd.solvers.lemke.pieces import Pieces
from exactfd.solvers.lemke.primal import Kink, PrimalSystem


class Bases(NamedTuple):
    """Where a path stands, without any numbers."""

    basic: list[int]  # the basic columns
    full: list[int]  # the columns at their caps
    tight: list[Piece]  # the pieces of envy that are at the ceiling
    priced: list[int]  # the columns whose reduced cost is 0
    unraised: list[int]  # the agents who still have their starting weight


class LemkePath:
    """`start` holds the starting weights, for utilities divided by their `spreads`."""

    def __init__(
        self,
        polytope: Polytope,
        spreads: Sequence[int],
        start: Sequence[Fraction],
        numbers: Arithmetic,
    ) -> None:
        self._numbers = numbers
        data = PathData(polytope, spreads, numbers)
        weights = np.array([numbers.number(w.numerator, w.denominator) for w in start])
        basis, full = polytope.crash(weights[data.owner] * data.gain)
        self.primal = PrimalSystem(data, Pieces(data, spreads), basis, full)
        self.dual = DualSystem(data, weights, basis, full)
        self.pivots = 0
        self._refresh_every = 2 * max(settings.LEAST_BETWEEN_INVERSES, self.primal.size)
        self._landmark: tuple[bytes, bytes] | None = None

    def follow(self) -> Iterator[None]:
        """Pivot to the end of the path, yielding after each pair of pivots."""
        primal, dual = self.primal, self.dual
        # 1. An optimal basis for the starting weights, by the dual simplex method.
        while (leaving := primal.most_infeasible()) is not None:
            entering = dual.enter(leaving, leaving in primal.full)
            assert isinstance(entering, int)
            primal.exchange(leaving, entering)
            self._count()
            yield
        # 2. Bring in z; the slack of the worst envy leaves.
        left: Label | Kink | None = primal.start()
        # 3. Bring in the complement of whatever left, 4. until z is 0.
        while left is not None:
            if left is not Kink.AHEAD:  # at a kink, the dual stays as it is
                left = dual.enter(left, left in primal.full)
            left = primal.enter(left)
            self._count()
            yield

    def bases(self) -> Bases:
        columns, active = self.primal.columns, self.dual.active.tolist()
        return Bases(
            [c for c in self.primal.basic.tolist() if c < columns],
            sorted(self.primal.full),
            self.primal.tight_pieces(),
            [c for c in active if c < columns],
            [a - columns for a in active if a >= columns],
        )

    def _count(self) -> None:
        """In floats, also clear rounding errors now and then, and notice a cycle (Brent)."""
        self.pivots += 2
        if self._numbers.exact:
            return
        if self.pivots % self._refresh_every == 0:
            self.primal.refresh()
            self.dual.refresh()
        if self.pivots % settings.PIVOTS_BETWEEN_LOOKS == 0:
            slots = sorted(self.primal.tight_pieces())
            state = np.sort(self.dual.active).tobytes(), repr((slots, self.primal.full)).encode()
            if state == self._landmark:
                raise Lost("the path is going round in a circle")
            if self.pivots & (self.pivots - 1) == 0:
                self._landmark = state
