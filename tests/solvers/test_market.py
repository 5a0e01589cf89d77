"""The market path, and how `auto` shares its effort."""

from random import Random

import pytest
from small_instances import random_rows
from test_solve import assert_envy_free, assert_no_allocation_has_more_weighted_welfare

import exactfd
from exactfd import Assignment, solve
from exactfd.engine.algebra.inverse import Lost
from exactfd.model.families import FAMILIES, family_utilities
from exactfd.solvers.market.method import MarketPath
from exactfd.solvers.market.prices import Market


def by_market(instance):
    solution = solve(instance, "market")
    assert solution.method == "market"
    assert_envy_free(solution)
    return solution


@pytest.mark.parametrize("style", ["plain", "ties", "mixed", "chores", "zeros", "twins", "scales"])
def test_small_markets_against_brute_force(style):
    for seed in range(10):
        rng = Random(seed)
        n, m = rng.randint(1, 5), rng.randint(1, 4)
        capacities = [rng.choice((0, 1, 1, 2, 9)) for _ in range(m)]
        solution = by_market(Assignment(random_rows(rng, n, m, style), capacities))
        assert_no_allocation_has_more_weighted_welfare(solution)


@pytest.mark.parametrize("seats", [3, 5, 7], ids=["short", "exact", "spare"])
@pytest.mark.parametrize("family", FAMILIES)
def test_families_with_capacities(family, seats):
    by_market(Assignment(family_utilities(family, 60, 12), seats))


def test_crowds_of_twins():
    shares = by_market(Assignment(family_utilities("correlated", 7, 6) * 12, 14)).lottery.shares
    assert all(shares[i] == shares[i % 7] for i in range(84))


def test_a_run_can_be_repeated():
    instance = Assignment(family_utilities("correlated", 50))
    assert solve(instance, seed=3).to_dict() == solve(instance, seed=3).to_dict()


@pytest.mark.parametrize("method", ["auto", "market"])
@pytest.mark.parametrize("failure", ["lost", "wrong face"])
def test_the_envy_path_is_the_guarantee(monkeypatch, method, failure):
    def lost(market):
        raise Lost

    if failure == "lost":
        monkeypatch.setattr(Market, "cool", lost)
    else:
        monkeypatch.setattr(Market, "reluctance", lambda market: 0 * market.state.x)
    solution = solve(Assignment(family_utilities("correlated", 30)), method)
    assert solution.method == "lemke"
    assert_envy_free(solution)


def test_auto_is_not_held_up_by_a_market_that_never_ends(monkeypatch):
    monkeypatch.setattr(MarketPath, "attempt", lambda path, seed: iter(lambda: 1000, None))
    assert solve(Assignment(family_utilities("correlated", 30))).method == "lemke"


@pytest.mark.parametrize("year", ["IQP2017-2018", "IQP2018-2019"])
def test_a_whole_cohort(real_data, year):
    folder = real_data / "wpi" / year
    instance = exactfd.read(
        folder / "student_preference.csv", capacities=folder / "project_capacity.csv"
    )
    solution = solve(instance)
    assert len(solution.lottery) > 900
    assert all(sum(chances.values()) == 1 for chances in solution.lottery.values())
