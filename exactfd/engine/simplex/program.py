"""Exact linear programs that can be changed and solved again.

    minimise c x   subject to   row_lower <= A x <= row_upper,   lower <= x <= upper

On all but the smallest programs HiGHS proposes a basis. Exact pivots confirm or repair it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING

from flint import fmpq

from exactfd.engine.algebra.sparse import ZERO, compact
from exactfd.engine.budget import Budget
from exactfd.engine.rational import to_fmpq
from exactfd.engine.simplex.basis import Basis, Bound, Data
from exactfd.engine.simplex.pivots import Ending, Status, optimise
from exactfd.engine.simplex.vertex import Vertex

if TYPE_CHECKING:
    from exactfd.engine.simplex.highs import Proposer
    from exactfd.engine.simplex.rough import RoughCopy

__all__ = ["Basis", "LinearProgram", "Result"]

Rational = int | Fraction | fmpq

_MOST_CELLS_WITHOUT_PROPOSAL = 150  # so small a program is solved before HiGHS is set up


@dataclass(frozen=True)
class Result:
    """An answer and its proof. Lists that do not apply are empty.

    - optimal: `x`, `objective` and `duals`. The reduced costs are ``c - A' duals``. A positive
      dual or reduced cost belongs to a lower bound that is met, a negative one to an upper bound.
    - infeasible: `farkas`, a y signed as duals are. Take each row's lower bound where y > 0 and
      its upper bound where y < 0: ``y · bounds`` exceeds ``y A x`` for every x within the column
      bounds. If some lower bound exceeds its own upper bound, that is the proof, and y is zero.
    - unbounded: a feasible `x` and a `ray` along which it stays feasible and the cost falls.
    """

    status: Status
    basis: Basis
    pivots: int = 0
    x: list[fmpq] = field(default_factory=list)
    objective: fmpq = ZERO
    duals: list[fmpq] = field(default_factory=list)
    farkas: list[fmpq] = field(default_factory=list)
    ray: list[fmpq] = field(default_factory=list)


class LinearProgram:
    """A program to minimise. A bound of None is infinite.

    With ``propose=False`` no float is used, and the result is the same on every machine.
    With `interior`, a large program's first proposal comes from an interior-point method. That is
    several times quicker where it is many small blocks, which a few rows join.
    """

    def __init__(self, *, propose: bool = True, interior: bool = False) -> None:
        self._data = Data()
        self._basis: Basis | None = None
        self._propose, self._interior = propose, interior
        self._proposer: Proposer | None = None
        self._copy: RoughCopy | None = None
        self._changed: set[int] = set()  # the columns whose cost or bounds the copy lacks

    def add_column(
        self,
        cost: Rational = 0,
        lower: Rational | None = 0,
        upper: Rational | None = None,
        entries: Mapping[int, Rational] | None = None,
    ) -> int:
        """Add a variable with its coefficients in existing rows, and return its index."""
        data, j = self._data, len(self._data.columns)
        column = _entries(entries or {}, len(data.rows))
        for i, entry in column.items():
            data.rows[i][j] = entry
        data.columns.append(column)
        data.cost.append(compact(cost))
        data.lower.insert(j, _bound(lower))
        data.upper.insert(j, _bound(upper))
        return j

    def add_row(
        self,
        entries: Mapping[int, Rational],
        lower: Rational | None = None,
        upper: Rational | None = None,
    ) -> int:
        """Add a constraint on existing columns, and return its index."""
        data, i = self._data, len(self._data.rows)
        row = _entries(entries, len(data.columns))
        for j, entry in row.items():
            data.columns[j][i] = entry
        data.rows.append(row)
        data.lower.append(_bound(lower))
        data.upper.append(_bound(upper))
        return i

    def set_bounds(self, column: int, lower: Rational | None, upper: Rational | None) -> None:
        self._changed.add(k := range(len(self._data.columns))[column])
        self._data.lower[k], self._data.upper[k] = _bound(lower), _bound(upper)

    def set_row_bounds(self, row: int, lower: Rational | None, upper: Rational | None) -> None:
        k, self._copy = range(len(self._data.columns), len(self._data.lower))[row], None
        self._data.lower[k], self._data.upper[k] = _bound(lower), _bound(upper)

    def set_cost(self, column: int, cost: Rational) -> None:
        self._changed.add(column)
        self._data.cost[column] = compact(cost)

    def reduced_costs(self, y: list[fmpq], *, costs: bool = True) -> list[fmpq]:
        """``c - A' y``, or without `costs`, as a Farkas vector needs, ``-A' y``."""
        data = self._data
        cost = data.cost + [0] * len(data.rows) if costs else None
        reduced, scale = data.reduced_costs({i: v for i, v in enumerate(y) if v}, cost, Budget())
        unit = fmpq(1, scale)
        return [unit * d for d in reduced[: len(data.columns)]]

    def solve(self, budget: Budget | None = None, start: Basis | None = None) -> Result:
        """Solve from `start`, or else from the basis at which the last solve ended."""
        budget = budget or Budget()
        budget.check()
        data, start = self._data, start or self._basis
        n, m = len(data.columns), len(data.rows)
        for low, high in zip(data.lower, data.upper, strict=True):
            if high is not None and low is not None and low > high:
                return Result("infeasible", start or Basis(), farkas=[ZERO] * m)
        places = (start or Basis()).places(n, m)
        if self._propose and n * m > _MOST_CELLS_WITHOUT_PROPOSAL:
            vertex, ending = self._proposed(places, start is not None, budget)
        else:
            vertex, ending = Vertex(data, places, budget), None
        result = _result(vertex, ending or optimise(vertex))
        self._basis = result.basis
        return result

    def solve_roughly(self, budget: Budget) -> Result:
        """The objective and the duals as HiGHS has them, unconfirmed, and no `x`. They only steer.

        Where it finds no optimum, the answer is that of `solve`.
        """
        from exactfd.engine.simplex.rough import RoughCopy

        copy, self._copy = self._copy or RoughCopy(self._data, self._interior), None
        found = copy.solve(self._changed, budget)
        self._copy, self._changed = copy, set()
        if found is None:
            return self.solve(budget)
        objective, duals, self._basis = found
        return Result("optimal", self._basis, objective=objective, duals=duals)

    def _proposed(
        self, places: bytearray, warm: bool, budget: Budget
    ) -> tuple[Vertex, Ending | None]:
        from exactfd.engine.simplex.highs import Proposer
        from exactfd.engine.simplex.refine import propose_and_refine

        # An interrupted proposer is not used again.
        proposer, self._proposer = self._proposer or Proposer(self._data, self._interior), None
        outcome = propose_and_refine(self._data, proposer, places, warm, budget)
        self._proposer = proposer
        return outcome


def _bound(value: Rational | None) -> Bound:
    return None if value is None else to_fmpq(value)


def _entries(entries: Mapping[int, Rational], size: int) -> dict[int, int | fmpq]:
    if entries and not 0 <= min(entries) <= max(entries) < size:
        raise IndexError("an entry refers to a row or column that has not been added")
    return {k: v if type(v) is int else compact(v) for k, v in entries.items() if v}


def _result(vertex: Vertex, ending: Ending) -> Result:
    data, (status, x, proof) = vertex.data, ending
    n, m = len(data.columns), len(data.rows)
    basis = Basis(bytes(vertex.places[:n]), bytes(vertex.places[n:]))
    vector = [proof.get(k, ZERO) for k in range(n if status == "unbounded" else m)]
    if status == "infeasible":
        return Result(status, basis, vertex.pivots, farkas=vector)
    x = x[:n]
    if status == "unbounded":
        return Result(status, basis, vertex.pivots, x, ray=vector)
    objective = sum((v * c for v, c in zip(x, data.cost, strict=True) if c and v), ZERO)
    return Result(status, basis, vertex.pivots, x, objective, duals=vector)
