"""The dense nucleus that sparse elimination leaves, solved by FLINT in integers.

Elimination modulo a prime picks independent rows and columns. What is independent modulo a prime
is independent; the converse fails only when the prime divides a minor, which callers allow for.

A FLINT call cannot be interrupted, so a system that would take long is solved here in short steps
by Dixon's lifting: the solution's digits in base p one at a time, then rational reconstruction.
"""

from collections.abc import Mapping, Sequence

from flint import fmpq, fmpz, fmpz_mat, nmod_mat

from exactfd.engine.algebra.sparse import ZERO, Number, Vector, over_one_denominator
from exactfd.engine.budget import Budget

PRIME = 2**62 - 57  # fits a machine word
_FIRST_DIGITS = 8  # lifted before the first reconstruction; each later try lifts half as many more
_SPARE_BITS = 16  # so that a wrong reconstruction seldom gets as far as its test
_MOST_WORK_IN_ONE_CALL = 2e8  # in the units of `_work`: about a second


class Nucleus:
    """A non-singular square part of some equations: its `rows` and `columns`."""

    def __init__(
        self, equations: Mapping[int, Vector], columns: Sequence[int], budget: Budget
    ) -> None:
        """Where there is a choice, the earlier of `columns` are taken."""
        self._budget = budget
        self._scale: dict[int, Number] = {}
        table = []
        for i, equation in equations.items():
            budget.spend(len(columns) / 3 + len(equation))
            budget.check()
            whole, self._scale[i] = over_one_denominator(equation)
            table.append([whole.get(j, 0) for j in columns])
        self.rows, self.columns = list(equations), list(columns)
        self._matrix = fmpz_mat(table)
        modular = nmod_mat(self._matrix, PRIME)
        if not len(table) == len(columns) == modular.rank():
            down, across = _leading(modular.transpose()), _leading(modular)
            self.rows = [self.rows[i] for i in down]
            self.columns = [columns[j] for j in across]
            table = [[table[i][j] for j in across] for i in down]
            self._matrix = fmpz_mat(table)
        self._bits = max((max(max(row), -min(row)).bit_length() for row in table), default=0)

    def solve(self, rhs: Vector) -> Vector:
        """The x with ``K x = rhs``."""
        scaled = {k: rhs[i] * self._scale[i] for k, i in enumerate(self.rows) if i in rhs}
        x = self._solve(self._matrix, scaled) if scaled else []
        return {self.columns[k]: value for k, value in enumerate(x) if value}

    def solve_transposed(self, rhs: Vector) -> Vector:
        """The y with ``y K = rhs``."""
        part = {k: rhs[j] for k, j in enumerate(self.columns) if j in rhs}
        y = self._solve(self._matrix.transpose(), part) if part else []
        return {self.rows[k]: v * self._scale[self.rows[k]] for k, v in enumerate(y) if v}

    def _solve(self, matrix: fmpz_mat, rhs: Vector) -> list[fmpq]:
        self._budget.check()
        size = len(self.rows)
        whole, denominator = over_one_denominator(rhs)
        column = fmpz_mat(size, 1, [whole.get(k, 0) for k in range(size)])
        bits = self._bits + max(v.bit_length() for v in whole.values()) // size
        self._budget.afford(_work(size, bits) / 200)
        if _work(size, bits) <= _MOST_WORK_IN_ONE_CALL:
            x = matrix.solve(column).entries()
        else:
            x = solve_by_lifting(matrix, column, self._budget)
        return [value / denominator for value in x]


def _work(size: int, bits: int) -> float:
    """FLINT's time for a solve: cubic in the size, and fitted in the words of an entry."""
    words = bits / 62
    return size**3 * (0.3 + 5 * words + 2 * words * words)


def _leading(matrix: nmod_mat) -> list[int]:
    """The first columns that span the others."""
    echelon, rank = matrix.rref()
    columns, j = [], 0
    for i in range(rank):
        while not int(echelon[i, j]):
            j += 1
        columns.append(j)
    return columns


def solve_by_lifting(matrix: fmpz_mat, rhs: fmpz_mat, budget: Budget) -> list[fmpq]:
    """Solve a system that is non-singular modulo PRIME, consulting the budget at every digit.

    ``digit = matrix^-1 residual mod PRIME``, then ``residual = (residual - matrix digit) / PRIME``.
    """
    inverse = nmod_mat(matrix, PRIME).inv()
    size = matrix.nrows()
    x, residual, modulus = fmpz_mat(size, 1), rhs, fmpz(1)
    steps = _FIRST_DIGITS
    while True:
        block, power = fmpz_mat(size, 1), fmpz(1)
        for _ in range(steps):
            budget.check()
            digits = (inverse * nmod_mat(residual, PRIME)).entries()
            digit = fmpz_mat(size, 1, [int(d) for d in digits])
            residual = (residual - matrix * digit) / PRIME
            block += digit * power
            power *= PRIME
        x += block * modulus
        modulus *= power
        steps += steps // 2
        if found := _reconstruct(x.entries(), modulus, budget):
            numerators, denominator = found
            if matrix * fmpz_mat(size, 1, numerators) == rhs * denominator:
                return [fmpq(top, denominator) if top else ZERO for top in numerators]


def _reconstruct(
    residues: list[fmpz], modulus: fmpz, budget: Budget
) -> tuple[list[fmpz], fmpz] | None:
    """Short numerators over one short denominator that have these residues, if there are any."""
    bound = modulus.isqrt() >> _SPARE_BITS
    denominator = fmpz(1)
    numerators: list[fmpz] = []
    for residue in residues:
        before, top = modulus, residue * denominator % modulus
        earlier, factor = fmpz(0), fmpz(1)
        while top > bound:
            budget.check()
            quotient, rest = divmod(before, top)
            before, top, earlier, factor = top, rest, factor, earlier - quotient * factor
        if factor < 0:
            top, factor = -top, -factor
        if factor != 1:
            denominator *= factor
            if denominator > bound:
                return None
            numerators = [value * factor for value in numerators]
        numerators.append(top)
    return numerators, denominator
