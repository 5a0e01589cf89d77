"""Sparse elimination, judged by substitution and by the ranks that FLINT's own rref gives."""

from random import Random

import pytest
from flint import fmpq, fmpq_mat, fmpz_mat
from lp_cases import dot

from exactfd.engine.algebra import dense
from exactfd.engine.algebra.lu import Factors, solve_sparse
from exactfd.engine.budget import Budget
from exactfd.errors import TimeLimitError


def random_equations(rng, m, n, density):
    def entry():
        return fmpq(rng.randint(-4, 4), rng.choice([1, 1, 3]))

    rows = [{j: entry() for j in range(n) if rng.random() < density} for _ in range(m)]
    for _ in range(rng.choice([0, 0, 3])):
        a, b = rng.choice(rows), rng.choice(rows)
        rows[rng.randrange(m)] = {j: a.get(j, 0) + 2 * b.get(j, 0) for j in a | b}
    return [{j: fmpq(a) for j, a in row.items() if a} for row in rows]


def rank(rows, n):
    return fmpq_mat([[row.get(j, 0) for j in range(n)] for row in rows]).rref()[1]


@pytest.mark.parametrize("prime", [dense.PRIME, 2], ids=["usual prime", "unlucky prime"])
def test_systems_of_any_shape_are_solved_exactly_when_they_are_consistent(prime, monkeypatch):
    monkeypatch.setattr(dense, "PRIME", prime)
    verdicts = set()
    for seed in range(120):
        rng = Random(seed)
        m, n = rng.randint(1, 24), rng.randint(1, 24)
        rows = random_equations(rng, m, n, rng.choice([0.1, 0.3, 0.9]))
        point = [fmpq(rng.randint(-9, 9), 7) for _ in range(n)]
        rhs = [dot(row, point) for row in rows]
        rhs[0] += seed % 2
        guess = [fmpq(1000 + j, 1009) for j in range(n)]
        x = solve_sparse(rows, rhs, guess)
        augmented = [row | {n: b} for row, b in zip(rows, rhs, strict=True)]
        assert (x is not None) == (rank(rows, n) == rank(augmented, n + 1))
        verdicts.add(x is None)
        if x is not None:
            assert [dot(row, x) for row in rows] == rhs
            assert sum(a == b for a, b in zip(x, guess, strict=True)) >= n - rank(rows, n)
    assert verdicts == {True, False}


@pytest.mark.parametrize("use_nucleus", [True, False])
def test_factors_reveal_the_rank_and_solve_on_both_sides(use_nucleus):
    for seed in range(30):
        rng = Random(seed)
        rows = random_equations(rng, 20, 22, rng.choice([0.15, 0.8]))
        factors = Factors(dict(enumerate(map(dict, rows))), Budget(), dense=use_nucleus)
        assert len(factors.rows) == len(factors.columns) == rank(rows, 22)
        b = {k: fmpq(k + 1, 5) for k in range(22)}
        x, y = factors.solve(b), factors.solve_transposed(b)
        assert x.keys() <= factors.columns and y.keys() <= factors.rows
        for i in factors.rows:
            assert sum(rows[i].get(j, 0) * value for j, value in x.items()) == b[i]
        for j in factors.columns:
            assert sum(rows[i].get(j, 0) * value for i, value in y.items()) == b[j]


def test_empty_systems():
    assert solve_sparse([], [], [fmpq(3)]) == [3]
    assert solve_sparse([{}, {0: fmpq(0)}], [fmpq(0), fmpq(0)], [fmpq(3)]) == [3]
    assert solve_sparse([{0: fmpq(0)}], [fmpq(1)], [fmpq(3)]) is None


@pytest.mark.parametrize("density", [0.05, 1])
def test_a_near_solution_moves_little_despite_tiny_coefficients(density):
    rng = Random(1)
    rows = random_equations(rng, 25, 60, density)
    rows = [{i: fmpq(1, 10**30)} | {j + 25: a for j, a in r.items()} for i, r in enumerate(rows)]
    point = [fmpq(rng.randint(1, 99), 97) for _ in range(85)]
    guess = [value + fmpq(rng.randint(-9, 9), 10**13) for value in point]
    x = solve_sparse(rows, [dot(row, point) for row in rows], guess)
    assert [dot(row, x) for row in rows] == [dot(row, point) for row in rows]
    assert max(abs(a - b) for a, b in zip(x, guess, strict=True)) < fmpq(1, 10**9)


@pytest.mark.parametrize("digits", [1, 30, 200])
def test_lifting_agrees_with_flint(digits):
    rng = Random(digits)
    matrix = fmpz_mat(9, 9, [rng.randint(-(10**digits), 10**digits) for _ in range(81)])
    for rhs in [rng.randint(-9, 9) for _ in range(9)], [matrix[i, 2] for i in range(9)]:
        column = fmpz_mat(9, 1, rhs)
        assert dense.solve_by_lifting(matrix, column, Budget()) == matrix.solve(column).entries()


def test_a_nucleus_too_large_for_one_call_gives_the_same_solution(monkeypatch):
    rows = random_equations(Random(5), 20, 20, 1)
    arguments = rows, [dot(row, range(20)) / 7 for row in rows], [fmpq(0)] * 20
    expected = solve_sparse(*arguments)
    monkeypatch.setattr(dense, "_MOST_WORK_IN_ONE_CALL", 0)
    assert solve_sparse(*arguments) == expected is not None


def test_the_budget_is_heeded():
    with pytest.raises(TimeLimitError):
        solve_sparse([{0: fmpq(2)}], [fmpq(1)], [fmpq(0)], Budget(0))
    with pytest.raises(TimeLimitError):
        dense.solve_by_lifting(fmpz_mat([[2]]), fmpz_mat([[1]]), Budget(0))
