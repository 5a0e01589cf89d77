"""The market on wide ranges of utilities, and the repair of a face that it misreads."""

from random import Random

import pytest
from rule_instances import rule_envy, rule_instance
from test_rule_paths import assert_pareto_optimal

from exactfd import Assignment
from exactfd.engine.budget import Budget
from exactfd.solvers.improve.walker import Walker
from exactfd.solvers.market import method as market
from exactfd.solvers.market import settings
from exactfd.solvers.market.active_set import ActiveSet
from exactfd.solvers.market.budgets import Market
from exactfd.solvers.market.economy import Economy
from exactfd.solvers.presolve.scaled_problem import ScaledProblem


def ranked(scores, agents, seed):
    rng = Random(seed)
    return [rng.sample(scores, len(scores)) for _ in range(agents)]


def doubling(agents, seed):
    return Assignment(ranked([2**rank for rank in range(20)], agents, seed), agents // 20)


def by_market(instance):
    solution = market.by_market(ScaledProblem(instance, 0, Budget()))
    assert solution is not None and solution.method == "market"
    return solution


@pytest.fixture
def misread(monkeypatch):
    """There is one start, and none of its faces has a certificate."""
    monkeypatch.setattr(settings, "STARTS", 1)
    monkeypatch.setattr(ActiveSet, "certificate", lambda face, budget: None)


@pytest.mark.parametrize("guarantee", ["common", "limits"])
def test_repairs_with_rules_against_brute_force(misread, guarantee):
    instances = (rule_instance(seed, guarantee, 3) for seed in range(12))
    for instance in (each for each in instances if each.kind == "assignment"):
        solution = by_market(instance)
        assert not rule_envy(instance, solution.lottery.shares)
        assert_pareto_optimal(solution)


def test_a_repair_with_twins_clashes_and_nested_groups(misread):
    groups = [{"items": [0, 1, 2, 3], "capacity": 13}, {"items": [0, 1], "capacity": 5}]
    rows = ranked([1, 2, 4, 9, 20, 30], 8, 0) * 2
    instance = Assignment(rows, 7, 2, groups=groups, clashes=[[1, 4]])
    assert not rule_envy(instance, by_market(instance).lottery.shares)


@pytest.mark.parametrize("seed", range(3))
def test_a_repair_of_pooled_lists(misread, monkeypatch, seed):
    monkeypatch.setattr(settings, "POOLED_CELLS", 0)
    rows = ranked([3, 2], 30, seed)
    instance = Assignment([[*row, i % 3, *[0] * 11] for i, row in enumerate(rows)], 3)
    assert not rule_envy(instance, by_market(instance).lottery.shares)


def test_exact_pivots_take_over_where_rounding_fails(misread, monkeypatch):
    monkeypatch.setattr(Walker, "certified", lambda *_: None)
    instance = Assignment(ranked([1, 2, 4, 9, 20, 30], 18, 0), 3)
    assert not rule_envy(instance, by_market(instance).lottery.shares)


@pytest.mark.parametrize("outlier", [10**6, -(10**6)], ids=["a must", "a dread"])
def test_one_score_dwarfs_the_others(outlier):
    for seed in range(2):
        instance = Assignment(ranked([outlier, *range(1, 10)], 30, seed), 3)
        assert not rule_envy(instance, by_market(instance).lottery.shares)


def test_heavy_weights_leave_hands_whole():
    approach = Market(Economy(ScaledProblem(doubling(400, 0), 0, Budget())), None, Budget())
    for _ in range(60):
        approach.step()
    point = approach.frozen(coldest=True)
    assert point.weights.max() > 10**6
    assert abs(point.cells.by_agent(point.x) - 1).max() < 1e-4


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_a_cohort_whose_scores_double(monkeypatch, seed):
    monkeypatch.setattr(settings, "STARTS", 1)
    assert by_market(doubling(2000, seed)).envy_free
