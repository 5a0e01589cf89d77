"""The simplex engine. Every proof is checked again by the arithmetic of lp_cases."""

import subprocess
import sys
from fractions import Fraction as F
from random import Random

import pytest
from lp_cases import Case, assert_proved, random_bounds, random_case

from exactfd.engine.algebra import dense
from exactfd.engine.budget import Budget
from exactfd.engine.rational import to_fraction
from exactfd.engine.simplex import highs as simplex_highs
from exactfd.engine.simplex import pivots as simplex_pivots
from exactfd.engine.simplex import program as simplex
from exactfd.engine.simplex.program import Basis, LinearProgram
from exactfd.errors import TimeLimitError
from exactfd.model.families import FAMILIES, family_utilities

STATUSES = {"optimal", "infeasible", "unbounded"}
GAP = F(1, 10**40)


@pytest.fixture(params=[False, True], ids=["exact", "proposed"])
def propose(request, monkeypatch):
    monkeypatch.setattr(simplex, "_MOST_CELLS_WITHOUT_PROPOSAL", 0)
    return request.param


def proved(case, **options):
    result = case.program(**options).solve(Budget(60))
    assert_proved(case, result)
    return result


def envy_free_case(utilities):
    n = len(utilities)
    envy = [
        {who * n + j: sign * u for who, sign in ((k, 1), (i, -1)) for j, u in enumerate(row)}
        for i, row in enumerate(utilities)
        for k in range(n)
        if k != i
    ]
    sums = [{i * n + j: 1 for j in range(n)} for i in range(n)]
    sums += [{i * n + j: 1 for i in range(n)} for j in range(n)]
    cost, bounds = [-u for row in utilities for u in row], [(0, None)] * n**2
    return Case(cost, envy + sums, [(None, 0)] * len(envy) + [(1, 1)] * len(sums), bounds)


def small_cases(count, largest=8):
    for seed in range(count):
        rng = Random(seed)
        yield rng, random_case(rng, rng.randint(0, largest), rng.randint(0, largest))


def test_a_start_from_inside_reaches_every_ending(monkeypatch):
    monkeypatch.setattr(simplex, "_MOST_CELLS_WITHOUT_PROPOSAL", 0)
    monkeypatch.setattr("exactfd.engine.simplex.solver._LEAST_ROWS_FOR_INTERIOR", 0)
    assert {proved(case, interior=True).status for _, case in small_cases(60)} == STATUSES


def test_random_programs(propose):
    assert {proved(case, propose=propose).status for _, case in small_cases(300)} == STATUSES


@pytest.mark.slow
def test_many_larger_random_programs(propose):
    assert {proved(case, propose=propose).status for _, case in small_cases(3000, 25)} == STATUSES


@pytest.mark.parametrize("perturbations", [0, 1, 40])
def test_blands_rule_and_perturbation_from_the_first_stall(perturbations, monkeypatch):
    monkeypatch.setattr(simplex_pivots, "_PATIENCE", 1)
    monkeypatch.setattr(simplex_pivots, "_PERTURBATIONS", perturbations)
    assert {proved(case, propose=False).status for _, case in small_cases(150, 10)} == STATUSES


CYCLING = {
    "Beale": (
        [F(-3, 4), 150, F(-1, 50), 6],
        [[F(1, 4), -60, F(-1, 25), 9], [F(1, 2), -90, F(-1, 50), 3], [0, 0, 1, 0]],
        [0, 0, 1],
        F(-1, 20),
    ),
    "Chvátal": (
        [-10, 57, 9, 24],
        [[F(1, 2), F(-11, 2), F(-5, 2), 9], [F(1, 2), F(-3, 2), F(-1, 2), 1], [1, 0, 0, 0]],
        [0, 0, 1],
        -1,
    ),
    "Kuhn": (
        [-2, -3, 1, 12],
        [[-2, -9, 1, 9], [F(1, 3), 1, F(-1, 3), -2], [2, 3, -1, -12]],
        [0, 0, 2],
        -2,
    ),
}


@pytest.mark.parametrize(("patience", "perturbations"), [(1, 0), (1, 40), (8, 0), (8, 40)])
@pytest.mark.parametrize("name", CYCLING)
def test_classic_cycling_examples_and_their_duals(name, patience, perturbations, monkeypatch):
    monkeypatch.setattr(simplex_pivots, "_PATIENCE", patience)
    monkeypatch.setattr(simplex_pivots, "_PERTURBATIONS", perturbations)
    c, A, b, optimum = CYCLING[name]
    rows = [dict(enumerate(row)) for row in A]
    primal = Case(c, rows, [(None, v) for v in b], [(0, None)] * 4)
    columns = [dict(enumerate(column)) for column in zip(*A, strict=True)]
    dual = Case(b, columns, [(-v, None) for v in c], [(0, None)] * 3)
    assert to_fraction(proved(primal, propose=False).objective) == optimum
    assert to_fraction(proved(dual, propose=False).objective) == -optimum


@pytest.mark.parametrize("family", FAMILIES)
def test_exact_pivots_and_proposals_reach_the_same_welfare(family):
    case = envy_free_case(family_utilities(family, 7))
    exact, proposed = proved(case, propose=False), proved(case)
    assert exact.objective == proposed.objective
    assert proposed.pivots == 0 < exact.pivots


def test_an_unlucky_prime_costs_only_time(monkeypatch):
    monkeypatch.setattr(dense, "PRIME", 2)
    statuses = [proved(random_case(Random(s), 20, 20, 1), propose=False).status for s in range(4)]
    assert "optimal" in statuses


@pytest.mark.parametrize("absent", [False, True], ids=["wrong or singular", "no proposal"])
def test_bad_proposals_are_repaired(absent, monkeypatch):
    rng = Random(0)

    def nonsense(proposer, start, budget):
        size = sum(proposer._shape)
        places = bytearray(rng.randrange(4) for _ in range(size))
        return None if absent else simplex_highs.Proposal(places, rng.randrange(size))

    monkeypatch.setattr(simplex, "_MOST_CELLS_WITHOUT_PROPOSAL", 0)
    monkeypatch.setattr(simplex_highs.Proposer, "_solve", nonsense)
    assert {proved(case).status for _, case in small_cases(60)} == STATUSES


def test_any_start_will_do(propose):
    for rng, case in small_cases(100):
        start = Basis(*(bytes(rng.choices(range(4), k=rng.randint(0, 9))) for _ in range(2)))
        assert_proved(case, case.program(propose=propose).solve(start=start))


def change(rng, case, program):
    """Make one random change to both."""
    m, n = len(case.rows), len(case.cost)
    i, j, bounds = rng.randrange(m), rng.randrange(n), random_bounds(rng, rng.randint(-2, 2))
    match rng.randrange(5):
        case 0:
            case.bounds[j] = bounds
            program.set_bounds(j, *bounds)
        case 1:
            case.row_bounds[i] = bounds
            program.set_row_bounds(i, *bounds)
        case 2:
            case.cost[j] = F(rng.randint(-5, 5), 2)
            program.set_cost(j, case.cost[j])
        case 3:
            case.rows.append({k: rng.randint(-2, 2) for k in range(n)})
            case.row_bounds.append(bounds)
            assert program.add_row(case.rows[m], *bounds) == m
        case 4:
            case.cost.append(-1)
            case.bounds.append(bounds)
            case.rows[i][n] = 3
            assert program.add_column(-1, *bounds, {i: 3}) == n


def test_warm_starts_after_every_kind_of_change(propose):
    seen = set()
    for seed in range(25):
        rng = Random(seed)
        case = random_case(rng, 6, 7)
        program = case.program(propose=propose)
        results = [program.solve()]
        for _ in range(12):
            change(rng, case, program)
            results.append(program.solve(start=rng.choice([None, rng.choice(results).basis])))
            assert_proved(case, results[-1])
        seen |= {result.status for result in results}
    assert seen == STATUSES


def test_a_warm_start_saves_pivots():
    case = envy_free_case(family_utilities("uniform", 7))
    program = case.program(propose=False)
    cold = program.solve()
    assert program.solve().pivots == 0
    j = next(j for j, value in enumerate(cold.x) if value)
    program.set_bounds(j, 0, cold.x[j] * 99 / 100)
    assert 0 < program.solve().pivots < cold.pivots / 3


def test_wild_units_change_nothing(propose):
    for rng, case in small_cases(40):
        down, across = (
            [F(10) ** rng.randint(-400, 400) for _ in v] for v in (case.rows, case.cost)
        )
        plain, wild = proved(case), proved(case.rescaled(down, across), propose=propose)
        assert (plain.status, plain.objective) == (wild.status, wild.objective)


@pytest.mark.parametrize("family", ["likert", "top5"])
def test_gaps_that_floats_cannot_see_need_few_exact_pivots(family):
    rng = Random(1)
    utilities = [[u + rng.randint(0, 9) * GAP for u in row] for row in family_utilities(family, 8)]
    assert proved(envy_free_case(utilities)).pivots < 10


def test_a_welfare_just_out_of_reach_is_infeasible():
    case = envy_free_case(family_utilities("uniform", 7))
    best = to_fraction(proved(case).objective)
    case.rows.append(dict(enumerate(case.cost)))
    case.row_bounds.append((None, best))
    assert proved(case).status == "optimal"
    case.row_bounds[-1] = (None, best - GAP)
    assert proved(case).status == "infeasible"


def test_a_thousand_digits():
    rng = Random(0)
    utilities = [[rng.randrange(10**1000) for _ in range(4)] for _ in range(4)]
    assert proved(envy_free_case(utilities)).status == "optimal"


def test_crossed_bounds_are_infeasible():
    program = LinearProgram()
    program.add_row({program.add_column(1): 1}, 2, 1)
    assert program.solve().status == "infeasible"
    program.set_row_bounds(0, 1, 2)
    assert program.solve().objective == 1


def test_an_entry_out_of_range_leaves_the_program_whole():
    program = LinearProgram()
    program.add_column(1)
    with pytest.raises(IndexError):
        program.add_row({0: 1, 1: 1}, 1)
    assert program.solve().objective == 0


class Interrupting(Budget):
    def __init__(self, checks):
        super().__init__()
        self.checks = checks

    def check(self, status=None):
        self.checks -= 1
        if self.checks < 0:
            raise TimeLimitError("stopped")


def test_a_program_can_be_solved_after_an_interruption(propose):
    case = envy_free_case(family_utilities("uniform", 5))
    program = case.program(propose=propose)
    for checks in 0, 1, 5, 20:
        with pytest.raises(TimeLimitError):
            program.solve(Interrupting(checks))
    assert_proved(case, program.solve())


def test_highs_is_silent(capfd):
    proved(envy_free_case(family_utilities("top5", 6)))
    assert capfd.readouterr() == ("", "")


def test_without_proposals_no_float_library_is_loaded():
    script = """
import sys
from exactfd.engine.simplex.program import LinearProgram
program = LinearProgram(propose=False)
columns = [program.add_column(-1) for _ in range(20)]
for i in columns:
    program.add_row({j: 1 + 9 * (i == j) for j in columns}, None, 29)
print(program.solve().objective, "numpy" in sys.modules, "highspy" in sys.modules)
"""
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert output.stdout.split() == ["-20", "False", "False"]
