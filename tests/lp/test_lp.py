"""The public solve_lp: its answers, its proofs, and the forms of its arguments."""

import json
import pickle
import re
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction as F
from itertools import combinations
from pathlib import Path
from random import Random

import highspy
import numpy as np
import pandas as pd
import pytest
import scipy.optimize
import scipy.sparse
import sympy
from sympy.solvers.simplex import linprog as sympy_linprog

from exactfd.errors import InputError, TimeLimitError
from exactfd.lp import checker as lp_checker
from exactfd.lp import solve as lp
from exactfd.lp.arguments import read_problem
from exactfd.lp.solve import solve_lp

ROOT = Path(__file__).resolve().parents[2]
INF = float("inf")


def dot(a, b):
    return sum(p * q for p, q in zip(a, b, strict=True))


def proved(c, A_ub=(), b_ub=(), A_eq=(), b_eq=(), bounds=None):
    """Solve, and check the proof as docs/spec/output.md states it."""
    bounds = bounds or [(0, None)] * len(c)
    result = solve_lp(c, A_ub, b_ub, A_eq, b_eq, bounds)

    def feasible(x, sides):
        assert all(type(value) is F for value in x)
        assert all(dot(a, x) <= b * sides for a, b in zip(A_ub, b_ub, strict=True))
        assert all(dot(a, x) == b * sides for a, b in zip(A_eq, b_eq, strict=True))
        for value, (low, high) in zip(x, bounds, strict=True):
            assert (low is None or value >= low * sides) and (high is None or value <= high * sides)

    def combined(y):
        assert all(type(value) is F for part in y for value in part)
        assert all(v <= 0 for v in y.ineqlin + y.upper) and all(v >= 0 for v in y.lower)
        left = [dot(y.ineqlin + y.eqlin, [a[j] for a in [*A_ub, *A_eq]]) for j in range(len(c))]
        sides = [*b_ub, *b_eq, *(low for low, _ in bounds), *(high for _, high in bounds)]
        right = sum(v * side for v, side in zip(sum(y, []), sides, strict=True) if v)
        return [sum(parts) for parts in zip(left, y.lower, y.upper, strict=True)], right

    if result.status == "infeasible":
        assert combined(result.farkas) == ([0] * len(c), 1)
        assert result.x is result.objective is result.duals is result.ray is None
        return result
    feasible(result.x, 1)
    if result.status == "optimal":
        assert combined(result.duals) == (c, result.objective) == (c, dot(c, result.x))
        assert type(result.objective) is F
    else:
        feasible(result.ray, 0)
        assert dot(c, result.ray) < 0 and result.status == "unbounded"
    return result


def table(rng, m, n, low=-4, high=4):
    return [[rng.randint(low, high) for _ in range(n)] for _ in range(m)]


def test_random_programs_are_proved():
    statuses = set()
    for seed in range(200):
        rng = Random(seed)
        n, ub, eq = rng.choice([1, 3, 5, 16]), rng.randint(0, 10), rng.randint(0, 3)
        choices = [(0, None), (None, None), (None, 2), (F(-1, 3), 5), (1, 1)]
        (c,), (b_ub,), (b_eq,) = table(rng, 1, n), table(rng, 1, ub, -1, 9), table(rng, 1, eq)
        bounds = rng.choices(choices, k=n)
        statuses.add(proved(c, table(rng, ub, n), b_ub, table(rng, eq, n), b_eq, bounds).status)
    assert statuses == {"optimal", "infeasible", "unbounded"}


def vertices(A, b):
    """Those of A x <= b in three dimensions, by Cramer's rule."""

    def determinant(u, v, w):
        return sum(u[k - 2] * (v[k - 1] * w[k] - v[k] * w[k - 1]) for k in range(3))

    for tight in combinations(range(len(A)), 3):
        columns, side = list(zip(*(A[i] for i in tight), strict=True)), [b[i] for i in tight]
        if d := determinant(*columns):
            x = [F(determinant(*columns[:j], side, *columns[j + 1 :]), d) for j in range(3)]
            if all(dot(a, x) <= limit for a, limit in zip(A, b, strict=True)):
                yield x


def test_the_optimum_is_that_of_the_best_vertex():
    box = [[sign * (i == j) for j in range(3)] for i in range(3) for sign in (1, -1)]
    for seed in range(60):
        rng = Random(seed)
        (c,), A, (b,) = table(rng, 1, 3), table(rng, 5, 3), table(rng, 1, 5)
        best = min((dot(c, x) for x in vertices(A + box, b + [3] * 6)), default=None)
        assert solve_lp(c, A, b, bounds=(-3, 3)).objective == best


def test_the_optimum_is_sympys():
    for seed in range(15):
        rng = Random(seed)
        (c,), A = table(rng, 1, 6), [*table(rng, 5, 6), [1] * 6]
        (b,) = table(rng, 1, 6, 1, 20)
        assert solve_lp(c, A, b).objective == F(str(sympy_linprog(c, A, b)[0]))


def test_duals_are_scipys_marginals():
    problem = [-3, -2, 4, 1], [[1, 2, 1, 0]], [8], [[0, 1, 0, -1]], [1], [(0, 2), *[(0, 9)] * 3]
    ours, theirs = solve_lp(*problem).duals, scipy.optimize.linprog(*problem)
    for name, values in ours._asdict().items():
        assert any(values)
        assert values == [F(v).limit_denominator(99) for v in theirs[name].marginals]


def test_no_artificial_variable_hides_infeasibility():
    result = proved([1, 1], A_eq=[[1, 1], [1, 2]], b_eq=[1, 0], bounds=[(0, 1)] * 2)
    assert result.status == "infeasible"


def test_an_equality_written_as_two_inequalities():
    A = [[1, 0.1], [-1, -0.1], [1, 1]]
    result = solve_lp([392.62555556, -1260.73744444], A, [10, -10, 10])
    assert (result.x, result.objective) == ([10, 0], F("3926.2555556"))


def test_the_answer_does_not_depend_on_units():
    big, small = 10**12, F(1, 10**12)
    assert proved([-1, -1], [[2 * big, big], [small, 3 * small]], [big, small]).x == [
        F(2, 5),
        F(1, 5),
    ]


def test_decimals_are_not_rounded():
    assert solve_lp([1], bounds=(0.123456, None)).x == [F(1929, 15625)]


def test_edges():
    assert proved([]).objective == 0
    assert proved([], [[]], [-1]).status == "infeasible"
    assert proved([0, 1]).x == [0, 0]
    assert proved([-1]).ray == [1]
    assert proved([1], A_eq=[[0]], b_eq=[2]).status == "infeasible"
    assert proved([1, 2], A_eq=[[1, 1], [2, 2], [3, 3]], b_eq=[1, 2, 3]).x == [1, 0]
    assert proved([1, 1], [[1, 1]], [9], bounds=[(0, 1), (5, 2)]).status == "infeasible"


C, A, B = [-1, -1], [[2, 1], [0, F(1, 10)]], [4, F(1, 10)]
FLOATS = [[2, 1], [0, 0.1]]


@pytest.mark.parametrize(
    "problem",
    [
        (C, [["2", Decimal(1)], [0.0, "1/10"]], ["4e0", 0.1]),
        (np.array(C), np.array(FLOATS), np.array([[4], [0.1]])),
        (np.float32(C), np.float32(FLOATS), np.float32([4, 0.1])),
        (tuple(C), np.array(A, dtype=object), iter(B)),
        (C, [np.array([2, 1]), np.float32([0, 0.1])], B),
        (C, scipy.sparse.csc_matrix(FLOATS), B),
        (C, scipy.sparse.csc_matrix(FLOATS).todense(), B),
        (C, scipy.sparse.coo_array(([0.3, 2, 1, -0.2], ([1, 0, 0, 1], [1, 0, 1, 1]))), B),
        (sympy.Matrix([C]), sympy.Matrix(A), sympy.Matrix(B)),
        (pd.Series(C), pd.DataFrame(FLOATS, columns=["x", "y"]), pd.Series([4, 0.1])),
        (C, [{0: 2, 1: 1}, {1: 0.1}], B),
        ({"x": -1, "y": -1}, {"p": {"y": 1, "x": 2}, "q": {"y": 0.1}}, {"q": 0.1, "p": 4}),
        (C, A, B, np.zeros((0, 2)), np.zeros(0)),
        (C, A, B, np.array([[False, True]]), 1),
    ],
)
def test_forms_of_input(problem):
    assert solve_lp(*problem).x == [F(3, 2), 1]


@pytest.mark.parametrize(
    ("bounds", "x"),
    [
        (None, [0, 7]),
        ([], [0, 7]),
        ((1, 2), [1, 2]),
        ([(1, 2)], [1, 2]),
        (np.array([[1], [2]]), [1, 2]),
        ((None, None), [-5, 7]),
        ((-INF, INF), [-5, 7]),
        ((-sympy.oo, sympy.oo), [-5, 7]),
        ([("-1/2", None), (-np.inf, 3)], [F(-1, 2), 3]),
        (np.array([(None, 1), (0, None)], dtype=float), [-5, 7]),
        (scipy.optimize.Bounds([1, 2], [3, 4]), [1, 4]),
        ({1: (0, 3)}, [0, 3]),
    ],
)
def test_forms_of_bounds(bounds, x):
    assert solve_lp([1, -1], [[-1, 0], [0, 1]], [5, 7], bounds=bounds).x == x


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"c": None}, "c: expected a list"),
        ({"c": [1, "two"]}, 'c[1]: "two" is not a number'),
        ({"c": [[1, 2], [3, 4]]}, "c: expected one row or one column"),
        ({"c": [1, sympy.sqrt(2)]}, "c[1]: expected a rational number"),
        ({"A_ub": [[1, 1]]}, "A_ub is given without b_ub"),
        ({"b_eq": [1]}, "b_eq is given without A_eq"),
        ({"A_ub": 3, "b_ub": [1]}, "A_ub: expected a list"),
        ({"A_ub": [1, 1], "b_ub": [1]}, "A_ub[0]: expected a row"),
        ({"A_ub": np.ones(2), "b_ub": [1]}, "A_ub: expected 2 dimensions, found 1"),
        ({"A_ub": [[1, 1], [1]], "b_ub": [1, 1]}, "A_ub[1] has 1 value, but c has 2"),
        ({"A_eq": np.ones((1, 3)), "b_eq": [1]}, "each row of A_eq has 3 values, but c has 2"),
        ({"A_eq": [[1, 1]], "b_eq": [1, 2]}, "A_eq has 1 row, but b_eq has 2 values"),
        ({"A_eq": [[1, None]], "b_eq": [1]}, "A_eq[0][1]: "),
        ({"A_eq": [[1, 10**10_001]], "b_eq": [1]}, "A_eq[0][1]: the number is past the limit"),
        ({"A_eq": np.array([[0, np.nan]]), "b_eq": [1]}, 'A_eq[0][1]: "nan" is not a finite'),
        ({"A_ub": [[1, 1]], "b_ub": [INF]}, 'b_ub[0]: "inf" is not a finite'),
        ({"A_ub": [{2: 1}], "b_ub": [1]}, "A_ub[0]: c has no entry 2"),
        ({"A_ub": {"p": [1, 1]}, "b_ub": {"q": 1}}, 'only one of A_ub and b_ub has the row "p"'),
        (
            {"c": pd.Series({"x": 1, "y": 2}), "A_ub": pd.DataFrame({"y": [1], "x": [0]})},
            "the columns of A_ub and c have the same labels in different orders",
        ),
        ({"bounds": [(0, 1)] * 3}, "bounds has 3 pairs, but c has 2"),
        ({"bounds": [(0, 1), 5]}, "bounds[1]: expected a pair"),
        ({"bounds": (0, 1, 2)}, "bounds: expected a pair"),
        ({"bounds": [(0, 1), (INF, None)]}, "bounds[1][0]: a lower bound cannot be inf"),
        ({"bounds": (0, "many")}, 'bounds[1]: "many" is not a number'),
        ({"start": [0, 0]}, "start: expected a result of solve_lp"),
        ({"time_limit": -1}, "time_limit:"),
    ],
)
def test_bad_input_names_its_place(arguments, message):
    with pytest.raises(InputError, match=re.escape(message)):
        solve_lp(**{"c": [1, 1]} | arguments)


def test_the_time_limit():
    with pytest.raises(TimeLimitError):
        solve_lp(C, A, B, time_limit=0)


def test_a_warm_start_stays_at_its_vertex_when_an_inequality_is_added():
    for c in [1, 0, 0], [0, 1, 1], [1, 1, 0]:
        first = pickle.loads(pickle.dumps(solve_lp(c, A_eq=[[1, 1, 1]], b_eq=[1])))
        again = solve_lp([0] * 3, [[1, 2, 3]], [9], [[1, 1, 1]], [1], start=first)
        assert again.x == first.x
    assert solve_lp(C, A, B, start=again).x == [F(3, 2), 1]


def test_the_callers_own_highs_may_use_other_threads():
    A = table(Random(0), 20, 20, 1, 9)
    highspy.Highs.resetGlobalScheduler(True)
    for _ in range(2):
        assert proved([-1] * 20, A, [1] * 20).status == "optimal"
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", 2)
        highs.addVar(0, 1)
        assert highs.run() == highspy.HighsStatus.kOk
    highspy.Highs.resetGlobalScheduler(True)


def test_a_long_answer_can_be_shown():
    assert "0" * 5000 in repr(solve_lp([1], bounds=("1e5000", None)))


@pytest.mark.parametrize(
    "problem",
    [
        ([-3, -2, 4, 1], [[1, 2, 1, 0]], [8], [[0, 1, 0, -1]], [1], [(0, 2), *[(0, 9)] * 3]),
        ([1, 1], [[1, 1]], [1], [[1, 2]], [5], None),
        ([-1, 0], None, None, [[1, -1]], [1], None),
    ],
    ids=["optimal", "infeasible", "unbounded"],
)
def test_a_tampered_proof_is_rejected(problem):
    result, read = solve_lp(*problem), read_problem(*problem)
    vectors = [result.x or [], result.ray or [], *(result.duals or result.farkas or [])]
    for vector in vectors:
        for k, value in enumerate(vector):
            for error in F(1, 10**50), F(-1, 10**50):
                vector[k] = value + error
                with pytest.raises(lp_checker.WrongProof):
                    lp._check(read, result)
            vector[k] = value
    lp._check(read, result)


def test_a_wrong_answer_from_the_simplex_never_comes_out(monkeypatch):
    monkeypatch.setattr("exactfd.engine.simplex.vertex.Vertex.improving", lambda *_: [])
    with pytest.raises(lp_checker.WrongProof):
        solve_lp(C, A, B)


@pytest.mark.slow
def test_the_benchmark_runs(tmp_path):
    command = [sys.executable, ROOT / "benchmarks" / "lp.py", "--sizes", "4", "--seeds", "1"]
    subprocess.run([*command, "--out", tmp_path], check=True)
    rows = json.loads((tmp_path / "lp.json").read_text())["tables"][0]["rows"]
    assert [row["runs"]["solve_lp"][0]["outcome"] for row in rows] == ["solved"] * 4
