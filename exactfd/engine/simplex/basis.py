"""A linear program's data, its bases, and solves with a basis matrix.

The program is ``min c x`` subject to ``A x - r = 0`` and bounds on x and r. With n columns,
variable j < n is column j and variable n + i is the activity r_i of row i.

Of the basis matrix B only the kernel is factorised: the basic columns in the rows whose activity
is not basic. Pivots are recorded in product form until factorising again is the cheaper way.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from flint import fmpq

from exactfd.engine.algebra.lu import Factors
from exactfd.engine.algebra.sparse import (
    ONE,
    ZERO,
    Number,
    Vector,
    add_combination,
    add_multiple,
    over_one_denominator,
)
from exactfd.engine.budget import Budget

# Where a variable is. A free variable outside the basis rests at zero. The codes are HiGHS's.
AT_LOWER, BASIC, AT_UPPER, AT_ZERO = range(4)

Bound = fmpq | None


class Basis(NamedTuple):
    """Where each column is, and each row's activity."""

    columns: bytes = b""
    rows: bytes = b""

    def places(self, columns: int, rows: int) -> bytearray:
        """The place of each variable in a program of this size: new rows are basic."""
        return bytearray(
            self.columns[:columns].ljust(columns, bytes([AT_LOWER]))
            + self.rows[:rows].ljust(rows, bytes([BASIC]))
        )


@dataclass
class Data:
    """The matrix by rows and by columns, the costs, and the bounds of the variables in order."""

    rows: list[dict[int, Number]] = field(default_factory=list)
    columns: list[dict[int, Number]] = field(default_factory=list)
    cost: list[Number] = field(default_factory=list)
    lower: list[Bound] = field(default_factory=list)
    upper: list[Bound] = field(default_factory=list)

    def column(self, variable: int) -> Vector:
        """A column of ``[A, -I]``."""
        if variable >= len(self.columns):
            return {variable - len(self.columns): -ONE}
        return {i: fmpq(entry) for i, entry in self.columns[variable].items()}

    def reduced_costs(
        self, y: Vector, cost: list[Number] | None, budget: Budget
    ) -> tuple[list[Number], Number]:
        """``cost - y [A, -I]`` times a positive number, and that number. No cost is zero cost."""
        whole, scale = over_one_denominator(y)
        n = len(self.columns)
        reduced = [0] * (n + len(self.rows)) if cost is None else [c * scale for c in cost]
        add_combination(reduced, {i: -weight for i, weight in whole.items()}, self.rows, budget)
        for i, weight in whole.items():
            reduced[n + i] += weight
        return reduced, scale


class BasisMatrix:
    """Solves with B. Vectors on one side are indexed by row, on the other by basic variable."""

    _basic: set[int]  # the kernel's columns
    _tight: set[int]  # and its rows
    _factors: Factors

    def __init__(self, data: Data, places: bytearray, budget: Budget) -> None:
        """Factorise. `places` is first made a basis, if it is singular or of the wrong size."""
        self._data, self._places, self._budget = data, places, budget
        self._factorise(dense=True)
        n = len(data.columns)
        for j in self._basic - self._factors.columns:
            places[j] = AT_LOWER
        for i in self._tight - self._factors.rows:
            places[n + i] = BASIC
        self._basic, self._tight = self._factors.columns, self._factors.rows

    def _factorise(self, dense: bool) -> None:
        n, places = len(self._data.columns), self._places
        basic = [j for j in range(n) if places[j] == BASIC]
        kernel: dict[int, Vector] = {i: {} for i, at in enumerate(places[n:]) if at != BASIC}
        for j in basic:
            for i, entry in self._data.columns[j].items():
                if i in kernel:
                    kernel[i][j] = fmpq(entry)
        self._basic, self._tight = set(basic), set(kernel)
        self._factors = Factors(kernel, self._budget, dense=dense)
        self._updates: list[tuple[int, int, fmpq, Vector]] = []
        self._update_size = self._update_work = 0

    def replace(self, leaving: int, entering: int, column: Vector) -> None:
        """Follow a pivot already made in `places`. `column` is the entering one, solved with B."""
        self._update_size += len(column)
        self._update_work += self._update_size
        if self._update_work <= 2 * self._factors.work + len(self._data.rows):
            rest = dict(column)
            self._updates.append((leaving, entering, rest.pop(leaving), rest))
            return
        self._factorise(dense=True)
        if len(self._factors.rows) < len(self._tight):  # an unlucky prime: B is not singular
            self._factorise(dense=False)

    def solve(self, rhs: Vector) -> Vector:
        """The z with ``B z = rhs``."""
        data, tight = self._data, self._tight
        z = self._factors.solve(rhs)
        whole, denominator = over_one_denominator(z)
        activity: list[Number] = [0] * len(data.rows)
        add_combination(activity, whole, data.columns, self._budget)
        n, unit = len(data.columns), fmpq(1, denominator)
        for i, a in enumerate(activity):
            if a and i not in tight:
                self._budget.check()
                z[n + i] = unit * a
        add_multiple(z, -ONE, {n + i: b for i, b in rhs.items() if i not in tight})
        for leaving, entering, pivot, rest in self._updates:
            if value := z.pop(leaving, None):
                z[entering] = value = value / pivot
                add_multiple(z, -value, rest)
        return z

    def solve_transposed(self, rhs: Vector) -> Vector:
        """The y with ``y B = rhs``."""
        rhs = dict(rhs)
        for leaving, entering, pivot, rest in reversed(self._updates):
            value = rhs.pop(entering, ZERO)
            for k in rhs.keys() & rest.keys():
                value -= rest[k] * rhs[k]
            if value:
                rhs[leaving] = value / pivot
        n, basic = len(self._data.columns), self._basic
        y = {k - n: -value for k, value in rhs.items() if k >= n}
        for i, value in y.items():
            add_multiple(rhs, -value, {j: a for j, a in self._data.rows[i].items() if j in basic})
        return y | self._factors.solve_transposed(rhs)
