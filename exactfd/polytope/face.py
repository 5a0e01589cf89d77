"""The exact linear equations that pin down a point on a face of lotteries, and its certificate."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from flint import fmpq

from exactfd.engine.algebra.lu import solve_sparse
from exactfd.engine.budget import Budget
from exactfd.engine.rational import to_fmpq
from exactfd.model.pieces import Piece
from exactfd.polytope.base import Polytope

Row = dict[int, fmpq]


class FaceEquations:
    """The lotteries in which the `free` columns vary, the `full` ones are at their caps, and
    the rest are 0.

    Its rows are written over positions in `free`, each with its right-hand side.
    """

    def __init__(self, polytope: Polytope, free: Iterable[int], full: Collection[int]) -> None:
        self.polytope, self.free, self.full = polytope, list(free), full
        self._position = {c: i for i, c in enumerate(self.free)}
        self._own = polytope.by_agent([*self.free, *full])

    def _balance_rows(self) -> list[tuple[Row, fmpq]]:
        """Ax = b."""
        rows: list[Row] = [{} for _ in self.polytope.rhs]
        rhs = list(self.polytope.rhs)
        for i, c in enumerate(self.free):
            for row, entry in self.polytope.column(c).items():
                rows[row][i] = fmpq(entry)
        for c in self.full:
            for row, entry in self.polytope.column(c).items():
                rhs[row] -= entry * self.polytope.upper.item(c)
        return list(zip(rows, map(fmpq, rhs), strict=True))

    def _envy_row(self, piece: Piece) -> tuple[Row, fmpq]:
        """The piece of envy is the row's value less the right-hand side."""
        agent, other, theta = piece
        row, rhs = {}, fmpq(-self.polytope.offset(agent, theta))
        for c, value in self.polytope.envy_row(agent, other, self._own, theta).items():
            if c not in self._position:
                rhs -= to_fmpq(value) * self.polytope.upper.item(c)
            elif value:
                row[self._position[c]] = to_fmpq(value)
        return row, rhs

    def _point(self, values: Sequence[fmpq]) -> dict[int, fmpq]:
        """All columns that may be non-zero, given the free ones."""
        caps = {c: fmpq(self.polytope.upper.item(c)) for c in self.full}
        return dict(zip(self.free, values, strict=False)) | caps

    def solve(self, tight: Iterable[Piece], budget: Budget) -> dict[int, fmpq] | None:
        """A point at which the envy of the `tight` pairs is 0."""
        rows, rhs = zip(*self._balance_rows(), *map(self._envy_row, tight), strict=True)
        values = solve_sparse(list(rows), list(rhs), [fmpq(0)] * len(self.free), budget)
        return None if values is None else self._point(values)


def reduced_cost_row(polytope: Polytope, c: int) -> Row:
    """r_c as a function of y followed by w."""
    row = {index: fmpq(entry) for index, entry in polytope.column(c).items()}
    if gain := polytope.gain(c):
        row[len(polytope.rhs) + int(polytope.holder[c])] = -to_fmpq(gain)
    return row


def solve_dual(
    polytope: Polytope,
    priced: Iterable[int],
    weights: Mapping[int, fmpq],
    guess: Sequence[fmpq] | None,
    budget: Budget,
) -> tuple[list[fmpq], list[fmpq]] | None:
    """A point (w, y) with r = 0 on the `priced` columns, and with the given agents' `weights`."""
    count = len(polytope.rhs)
    rows = [reduced_cost_row(polytope, c) for c in priced]
    rhs = [fmpq(0)] * len(rows) + list(weights.values())
    rows += [{count + agent: fmpq(1)} for agent in weights]
    guess = guess or [fmpq(0)] * (count + len(polytope.utilities))
    values = solve_sparse(rows, rhs, list(guess), budget)
    return None if values is None else (values[count:], values[:count])
