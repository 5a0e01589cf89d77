"""The market for partitions, and when `auto` turns to it."""

from random import Random

import pytest
from small_instances import STYLES, random_instance
from test_solve import assert_envy_free, assert_no_allocation_has_more_weighted_welfare

from exactfd import Lottery, Partitions, solve, verify
from exactfd.engine.budget import Budget
from exactfd.model.families import family_utilities
from exactfd.polytope import changes
from exactfd.solvers import partition_market
from exactfd.verification.pareto import waste_of


def common_values(n, count, seed):
    """Agents mostly agree on the bundles, which makes the envy path long."""
    rng = Random(seed)
    commons = [[rng.randrange(50) for _ in range(n)] for _ in range(count)]
    return Partitions([[[v + rng.randrange(50) for v in c] for _ in range(n)] for c in commons])


def partitions_used(solution):
    shares = solution.lottery.shares
    return {o // len(shares) for o in shares[0]}


def small_solutions(seeds, style):
    """Each is judged by brute force."""
    for seed in seeds:
        solution = solve(random_instance(seed, 4, "partitions", style), "market", quick=True)
        assert_envy_free(solution)
        assert_no_allocation_has_more_weighted_welfare(solution)
        yield solution


@pytest.mark.parametrize("style", ["plain", "ties", "mixed", "chores", "zeros", "twins", "scales"])
def test_small_markets_against_brute_force(style):
    assert {solution.method for solution in small_solutions(range(5), style)} == {"market"}


@pytest.mark.slow
@pytest.mark.parametrize("style", STYLES)
def test_many_small_markets_against_brute_force(style):
    methods = [solution.method for solution in small_solutions(range(100), style)]
    assert methods.count("market") >= 90 or style == "gaps"  # which floats cannot see


def test_partitions_are_mixed_where_neither_will_do_alone():
    """Within one partition only a coin toss is envy-free, and both prefer to take turns."""
    instance = Partitions([[[9, 0], [2, 1]], [[2, 1], [9, 0]]])
    solution = solve(instance, "market", quick=True)
    assert solution.method == "market" and partitions_used(solution) == {0, 1}
    assert_envy_free(solution)
    assert_no_allocation_has_more_weighted_welfare(solution)


def assert_fair_without_its_certificate(solution):
    assert_envy_free(solution)
    assert verify(solution.instance, solution.lottery).pareto_optimal


def test_partitions_beyond_the_first_few_are_brought_in():
    solution = solve(common_values(12, 30, 9), "market", quick=True)
    assert solution.method == "market" and len(partitions_used(solution)) > 3
    assert_fair_without_its_certificate(solution)


@pytest.mark.parametrize(("limit", "value"), [("_MOST_ROUNDS", 1), ("_MOST_BUNDLES", 12)])
def test_the_path_takes_over_when_the_market_gives_up(limit, value, monkeypatch):
    monkeypatch.setattr(partition_market, limit, value)
    solution = solve(common_values(12, 30, 9), "market", quick=True)
    assert solution.method == "lemke"
    assert_envy_free(solution)


@pytest.mark.parametrize("style", ["plain", "ties", "mixed", "zeros"])
def test_the_least_gap_is_the_same_when_cells_come_in_as_they_are_wanted(style, monkeypatch):
    instances = [random_instance(seed, 6, "partitions", style) for seed in range(10)]
    lotteries = [Lottery(each, [{i: 1} for i in range(len(each.agents))]) for each in instances]
    at_once = [waste_of(lottery, Budget())[0] for lottery in lotteries]
    monkeypatch.setattr(changes, "_MOST_COLUMNS_AT_ONCE", 0)
    assert any(at_once) and [waste_of(lottery, Budget())[0] for lottery in lotteries] == at_once


def test_auto_leaves_short_paths_alone():
    independent = Partitions([family_utilities("uniform", 30, seed=k) for k in range(5)])
    for instance in (independent, common_values(12, 30, 9)):
        assert "market steps" not in solve(instance, quick=True).steps


def test_auto_takes_the_market_where_the_path_is_long():
    assert solve(common_values(60, 1, 0), quick=True).method == "market"


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_a_hundred_agents_and_twenty_partitions(seed):
    solution = solve(common_values(100, 20, seed), quick=True)
    assert solution.method == "market"
    assert_fair_without_its_certificate(solution)
