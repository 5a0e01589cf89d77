"""Sparse Gaussian elimination in rationals, for matrices of any shape and rank.

Any non-zero pivot is exact, so pivots are chosen for sparsity, by Markowitz's rule: a pivot whose
row has r entries and whose column has c fills at most (r - 1)(c - 1) cells. Once every pivot is
costly, the rest is a dense nucleus, and FLINT takes it.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from heapq import heapify, heappop, heappush

from flint import fmpq

from exactfd.engine.algebra.dense import Nucleus
from exactfd.engine.algebra.sparse import (
    ZERO,
    Number,
    Vector,
    add_multiple,
    dot,
    magnitude,
    operation_effort,
)
from exactfd.engine.budget import Budget
from exactfd.engine.rational import to_fmpq

_LEAST_COSTLY_FILL = 20  # below this, a call to FLINT costs more than it saves
_LARGEST_NUCLEUS = 1200  # beyond this, even an elimination modulo a prime is too long a call
_NEVER = 2**62  # the fill of a pivot that must not be taken
_WORK_PER_PIVOT = 8  # its bookkeeping, in filled cells
_FLOAT_ZERO = 1e-9  # in a row scaled to 1, less than this is rounding error
_SMALL_PIVOT = 2  # this many powers of two below the largest entry of its row


class Factors:
    """LU factors of a non-singular square part K of a matrix: its `rows` and `columns`.

    K is as large as the rank, unless `dense` is on and the nucleus met an unlucky prime.
    With `stable`, pivots are never small beside the other entries of their row.
    """

    def __init__(
        self, matrix: dict[int, Vector], budget: Budget, *, stable: bool = False, dense: bool = True
    ) -> None:
        """`matrix` maps each row to its non-zero entries, and is used up."""
        # For each pivot: its row, column and value, the rest of its row, and the multiples of
        # that row which were added to the others.
        self._steps: list[tuple[int, int, fmpq, Vector, Vector]] = []
        self._nucleus: Nucleus | None = None
        self._budget = budget
        self.work = 0
        active = _ActiveMatrix(matrix, stable)
        while active.rows:
            budget.check()
            i, j, fill = active.choose_pivot()
            size = len(active.rows)
            if dense and fill > _LEAST_COSTLY_FILL + size and size <= _LARGEST_NUCLEUS:
                self._nucleus = Nucleus(active.rows, active.columns_by_preference(), budget)
                self.work += size * size
                break
            self._steps.append((i, j, *active.eliminate(i, j)))
            budget.spend((fill + _WORK_PER_PIVOT) * operation_effort(self._steps[-1][2]))
            self.work += fill + _WORK_PER_PIVOT
        self.rows = {step[0] for step in self._steps}
        self.columns = {step[1] for step in self._steps}
        if self._nucleus:
            self.rows.update(self._nucleus.rows)
            self.columns.update(self._nucleus.columns)

    def solve(self, rhs: Vector) -> Vector:
        """The x with ``K x = rhs``. Entries of `rhs` in other rows are ignored."""
        rhs, check = dict(rhs), self._budget.check
        for i, _, _, _, multiples in self._steps:
            if multiples and i in rhs:
                check()
                add_multiple(rhs, rhs[i], multiples)
        x = self._nucleus.solve(rhs) if self._nucleus else {}
        for i, j, pivot, rest, _ in reversed(self._steps):
            value = rhs.get(i, ZERO)
            for k, entry in rest.items():
                if k in x:
                    value -= entry * x[k]
            if value:
                check()
                x[j] = value / pivot
        self._count(x)
        return x

    def solve_transposed(self, rhs: Vector) -> Vector:
        """The y with ``y K = rhs``. Entries of `rhs` in other columns are ignored."""
        rhs, check = dict(rhs), self._budget.check
        y: Vector = {}
        for i, j, pivot, rest, _ in self._steps:
            if value := rhs.get(j):
                check()
                y[i] = value = value / pivot
                add_multiple(rhs, -value, rest)
        if self._nucleus:
            y.update(self._nucleus.solve_transposed(rhs))
        for i, _, _, _, multiples in reversed(self._steps):
            if multiples:
                value = y.pop(i, ZERO)
                for k, multiple in multiples.items():
                    if k in y:
                        value += multiple * y[k]
                if value:
                    check()
                    y[i] = value
        self._count(y)
        return y

    def _count(self, solution: Vector) -> None:
        """A solve takes a few operations for each entry, on numbers as long as the entry."""
        self._budget.spend(len(self._steps) / 2 + 4 * sum(map(operation_effort, solution.values())))


class _ActiveMatrix:
    """What is still to be eliminated, with queues of its shortest rows and columns."""

    def __init__(self, matrix: dict[int, Vector], stable: bool) -> None:
        self._stable = stable
        self.rows = {i: row for i, row in matrix.items() if row}
        # Dicts serve as sets whose order is the same everywhere.
        self._columns: dict[int, dict[int, None]] = defaultdict(dict)
        for i, row in self.rows.items():
            for j in row:
                self._columns[j][i] = None
        # With `stable`: the exponent of the largest entry that each row has had. Looking through a
        # long row at every pivot would take quadratic time.
        self._largest = {i: max(map(magnitude, r.values())) for i, r in self.rows.items() if stable}
        self._row_queue = [(len(row), i) for i, row in self.rows.items()]
        self._column_queue = [(len(column), j) for j, column in self._columns.items()]
        heapify(self._row_queue)
        heapify(self._column_queue)

    def choose_pivot(self) -> tuple[int, int, int]:
        """The better of the best pivots in a shortest row and a shortest column, and its fill."""
        rows, columns = self.rows, self._columns
        i = _shortest(self._row_queue, rows)
        if len(rows[i]) == 1:
            return i, next(iter(rows[i])), 0
        j = _shortest(self._column_queue, columns)
        k = min(columns[j], key=lambda k: len(rows[k]))
        fill = (len(rows[k]) - 1) * (len(columns[j]) - 1)
        if self._stable and magnitude(rows[k][j]) < self._largest[k] - _SMALL_PIVOT:
            heappop(self._column_queue)  # it comes back when it changes
            fill = _NEVER
        if fill:
            other = min(self._eligible(i), key=lambda j: len(columns[j]))
            other_fill = (len(rows[i]) - 1) * (len(columns[other]) - 1)
            if other_fill <= fill:
                return i, other, other_fill
        return k, j, fill

    def _eligible(self, i: int) -> Mapping[int, object]:
        if not self._stable:
            return self.rows[i]
        sizes = {j: magnitude(entry) for j, entry in self.rows[i].items()}
        least = max(sizes.values()) - _SMALL_PIVOT
        return {j: size for j, size in sizes.items() if size >= least}

    def eliminate(self, i: int, j: int) -> tuple[fmpq, Vector, Vector]:
        """Clear column j with row i: the pivot, the rest of its row, and the multiples added."""
        rows, columns = self.rows, self._columns
        rest = rows.pop(i)
        pivot = rest.pop(j)
        multiples = {k: -rows[k].pop(j) / pivot for k in columns.pop(j) if k != i}
        for k, multiple in multiples.items():
            row = rows[k]
            for column, entry in rest.items():
                if column not in row:
                    row[column] = multiple * entry
                    columns[column][k] = None
                elif value := row[column] + multiple * entry:
                    row[column] = value
                else:
                    del row[column], columns[column][k]
            if self._stable:
                changed = (magnitude(row[column]) for column in rest if column in row)
                self._largest[k] = max([self._largest[k], *changed])
            if row:
                heappush(self._row_queue, (len(row), k))
            else:
                del rows[k]
        for column in rest:
            del columns[column][i]
            if count := len(columns[column]):
                heappush(self._column_queue, (count, column))
            else:
                del columns[column]
        return pivot, rest, multiples

    def columns_by_preference(self) -> list[int]:
        """The columns; if stability matters, in the order that float elimination takes them."""
        columns = list(self._columns)
        if not self._stable:
            return columns
        import numpy as np

        place = {j: k for k, j in enumerate(columns)}
        table = np.zeros((len(self.rows), len(columns)))
        for line, row in zip(table, self.rows.values(), strict=True):
            scale = fmpq(2) ** -max(map(magnitude, row.values()))
            line[[place[j] for j in row]] = [float(entry * scale) for entry in row.values()]
        taken = []
        for i, line in enumerate(table):
            if abs(line[k := int(np.abs(line).argmax())]) > _FLOAT_ZERO:
                taken.append(columns[k])
                table[i + 1 :] -= np.outer(table[i + 1 :, k], line / line[k])
        return list(dict.fromkeys(taken + columns))


def _shortest(queue: list[tuple[int, int]], lines: Mapping[int, Mapping[int, object]]) -> int:
    """The front of a queue of (length, line), once its outdated entries are dropped."""
    while queue:
        length, k = queue[0]
        if k in lines and len(lines[k]) == length:
            return k
        heappop(queue)
    queue.extend(sorted((len(line), k) for k, line in lines.items()))
    return queue[0][1]


def solve_sparse(
    equations: Sequence[Mapping[int, Number]],
    rhs: Sequence[Number],
    guess: Sequence[fmpq],
    budget: Budget | None = None,
) -> list[fmpq] | None:
    """Solve equations that may be dependent, too few or too many; None if they are inconsistent.

    Unknowns that the equations leave free keep their value in `guess`. They are chosen so that a
    guess which nearly solves the equations moves little.
    """
    budget = budget or Budget()
    start = [to_fmpq(value) for value in guess]
    pairs = list(zip(equations, rhs, strict=True))
    errors = {i: e for i, (row, b) in enumerate(pairs) if (e := to_fmpq(b) - dot(row, start))}
    if not errors:
        return start
    dense = True
    while True:
        matrix = {i: _non_zero(row) for i, row in enumerate(equations)}
        factors = Factors(matrix, budget, stable=True, dense=dense)
        x = list(start)
        for j, change in factors.solve(errors).items():
            x[j] += change
        others = (pair for i, pair in enumerate(pairs) if i not in factors.rows)
        broken = next((row for row, b in others if dot(row, x) != to_fmpq(b)), None)
        if broken is None:
            return x
        # It is a contradiction if the broken equation's left side follows from those that hold.
        remainder = _non_zero(broken)
        for i, weight in factors.solve_transposed(remainder).items():
            add_multiple(remainder, -weight, _non_zero(equations[i]))
        if not remainder:
            return None
        dense = False


def _non_zero(row: Mapping[int, Number]) -> Vector:
    return {j: to_fmpq(entry) for j, entry in row.items() if entry}
