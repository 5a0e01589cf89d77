"""The float baselines solve the problems that they are named for."""

import math
from contextlib import suppress
from fractions import Fraction
from itertools import product

import pytest
from fair_by_brute_force import tight_rules
from small_instances import KINDS, allocations, profile, random_instance

from exactfd import Assignment, Division, NoSolution, solve, solve_lp
from exactfd.comparison import model
from exactfd.comparison.judging import judge
from exactfd.comparison.model import Unsuited
from exactfd.comparison.solvers import timed_answer
from exactfd.model.families import family_utilities

WASTEFUL = Assignment([[10, 8, 0], [10, 2, 0], [10, 2, 0]])


def rounded(solver, instance):
    return judge(instance, timed_answer(solver, instance, 60)[0], True, 60)


def best_envy_free_welfare(instance):
    """Over mixtures of whole allocations, which shares nothing with the baselines' polytope."""
    every, agents = list(allocations(instance)), range(len(instance.agents))

    def value(i, hand):
        return sum(instance.nonzero(i).get(o, 0) for o in hand)

    envy = [[value(i, a[h]) - value(i, a[i]) for a in every] for i, h in product(agents, agents)]
    costs = [-sum(profile(instance, a)) for a in every]
    return -solve_lp(costs, envy, [0] * len(envy), [[1] * len(every)], [1]).objective


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("style", ["plain", "mixed", "zeros"])
def test_the_lps_reach_the_exact_optimum(kind, style):
    for seed in range(8):
        instance = random_instance(seed, 3, kind, style)
        best = best_envy_free_welfare(instance)
        for solver in ("ef-lp", "ef-lp-ipm", "ef-lp-lazy"):
            found = rounded(solver, instance)
            assert (found.worst_envy, found.welfare) == (0, best), (seed, solver)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("count", [15, pytest.param(150, marks=pytest.mark.slow)])
def test_the_milp_is_envy_free_and_pareto_optimal(kind, count):
    for seed in range(count):
        style = ("ties", "mixed", "chores", "scales", "twins")[seed % 5]
        assert rounded("milp", random_instance(seed, 4, kind, style)).verified, seed


def test_the_milp_mends_what_the_lp_leaves_dominated():
    tables = (family_utilities("uniform", 6, 4, seed) for seed in range(60))
    instances = (Assignment(table, 4, 2) for table in tables)
    instance = next(each for each in instances if rounded("ef-lp", each).total_gain)
    assert rounded("milp", instance).verified


@pytest.mark.parametrize("kind", KINDS)
def test_nash_welfare_meets_its_first_order_condition(kind):
    """At the optimum u, no allocation's profile p has a sum of p_i / u_i above n."""
    pytest.importorskip("clarabel")
    for seed in range(10):
        instance = random_instance(seed, 3, kind, "plain")
        table = timed_answer("nash", instance, 60)[0]
        blocks = table if kind == "partitions" else [table]
        rows = [[x for block in blocks for x in block[i]] for i in range(len(instance.agents))]
        u = [sum(v * row[o] for o, v in instance.nonzero(i).items()) for i, row in enumerate(rows)]
        profiles = [profile(instance, a) for a in allocations(instance)]
        keen = [i for i in range(len(u)) if any(p[i] for p in profiles)]
        best = max(sum(p[i] / u[i] for i in keen) for p in profiles)
        assert math.isclose(best, len(keen), abs_tol=1e-3), seed


def test_nash_welfare_takes_chores_only_where_a_constant_can_be_added():
    pytest.importorskip("clarabel")
    assert rounded("nash", Assignment([[-1, -5], [-7, -2]])).welfare == -3
    assert rounded("nash", Assignment([[0, 0], [1, 2]])).welfare == 2
    for instance in (Division([[-1, 2], [1, 1]]), Assignment([[-1], [1]])):
        with pytest.raises(Unsuited, match="chores"):
            timed_answer("nash", instance, 60)


def test_utilities_beyond_floats():
    instance = Assignment([[10**400, 0], [Fraction(1, 10**400), 0]])
    assert rounded("ef-lp", instance).verified


def test_a_matrix_that_is_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(model, "MOST_ENTRIES", 60)
    instance = Assignment([[i + j + 1 for j in range(4)] for i in range(5)])
    with pytest.raises(Unsuited, match="100 entries"):
        timed_answer("ef-lp", instance, 60)


def test_the_amounts_of_each_defect():
    third = Fraction(1, 3)
    uniform = judge(WASTEFUL, [[third] * 3] * 3, False, 60)
    assert (uniform.defects, uniform.verified) == ({"dominated": 4}, False)
    floats = [[1 / 3] * 3] * 3
    assert judge(WASTEFUL, floats, False, 60).defects == {"no lottery": Fraction(1, 10**16)}
    assert judge(WASTEFUL, floats, True, 60).defects == {"dominated": 4}
    assert judge(WASTEFUL, [[0, 1, 0], [1, 0, 0], [0, 0, 1]], False, 60).defects == {"envious": 10}


@pytest.mark.parametrize("seeds", [range(6), pytest.param(range(6, 200), marks=pytest.mark.slow)])
def test_the_baselines_keep_every_rule(seeds):
    for instance in map(tight_rules, seeds):
        try:
            best = solve(instance, maximize_welfare=True).welfare
        except NoSolution:
            continue
        for solver in ("ef-lp", "ef-lp-lazy"):
            found = rounded(solver, instance)
            assert found.worst_envy == 0 and found.welfare >= best
        assert rounded("milp", instance).verified
        with suppress(Unsuited, model.NoAnswer, ImportError):
            assert rounded("nash", instance).worst_infeasibility == 0


def test_unequal_demands_are_beyond_a_linear_program():
    with pytest.raises(Unsuited, match="demands differ"):
        rounded("ef-lp", Assignment([[2, 1], [2, 1]], demand=[1, 2]))
