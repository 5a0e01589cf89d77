"""The market path, and how `auto` shares its effort."""

from fractions import Fraction
from random import Random

import numpy as np
import pytest
from rule_instances import rule_envy, rule_instance
from small_instances import random_rows
from test_rule_paths import assert_pareto_optimal
from test_solve import assert_envy_free, assert_no_allocation_has_more_weighted_welfare

import exactfd
from exactfd import Assignment, solve
from exactfd.engine.algebra.inverse import Lost
from exactfd.engine.budget import Budget, OutOfEffort
from exactfd.model.families import FAMILIES, family_utilities
from exactfd.solvers.lemke.method import by_envy_path
from exactfd.solvers.market import budgets, cells, settings
from exactfd.solvers.market import method as market
from exactfd.solvers.market.active_set import ActiveSet
from exactfd.solvers.presolve.scaled_problem import ScaledProblem
from exactfd.solvers.ways_out import search as ways_out


def by_market(instance):
    solution = solve(instance, "market", quick=True)
    assert solution.method == "market"
    assert_envy_free(solution)
    return solution


@pytest.mark.parametrize("style", ["plain", "ties", "mixed", "chores", "zeros", "twins", "scales"])
def test_small_markets_against_brute_force(style):
    for seed in range(10):
        rng = Random(seed)
        n, m = rng.randint(1, 5), rng.randint(1, 4)
        capacities = [rng.choice((0, 1, 1, 2, 9)) for _ in range(m)]
        solution = by_market(Assignment(random_rows(rng, n, m, style), capacities, 1 + seed // 7))
        assert_no_allocation_has_more_weighted_welfare(solution)


@pytest.mark.parametrize("seats", [3, 5, 7], ids=["short", "exact", "spare"])
@pytest.mark.parametrize("family", FAMILIES)
def test_families_with_capacities(family, seats):
    by_market(Assignment(family_utilities(family, 60, 12), seats))


def solved_with_rules(seeds, guarantee, most):
    """The share of these assignments that the market solves, each judged by the definitions."""
    instances = (rule_instance(seed, guarantee, most) for seed in seeds)
    solutions = [
        solve(each, "market", quick=True) for each in instances if each.kind == "assignment"
    ]
    for solution in solutions:
        assert not rule_envy(solution.instance, solution.lottery.shares)
        if most <= 3:
            assert_pareto_optimal(solution)
    return sum(solution.method == "market" for solution in solutions) / len(solutions)


@pytest.mark.parametrize("guarantee", ["common", "limits"])
def test_rules_against_brute_force(guarantee):
    assert solved_with_rules(range(20), guarantee, 3) == 1


@pytest.mark.slow
@pytest.mark.parametrize("guarantee", ["common", "limits"])
def test_a_thousand_markets_with_rules(guarantee):
    assert solved_with_rules(range(1000), guarantee, 8) > 0.99


def courses(n=60, m=24):
    rows = [[u * (u > 1) for u in row] for row in family_utilities("likert", n, m)]
    clashes = [[j, j + 1, j + 2] for j in range(0, m // 2, 3)]
    groups = [{"items": list(range(m // 3)), "capacity": n // 2}]
    return Assignment(rows, 6, [1 + i % 4 for i in range(n)], clashes=clashes, groups=groups)


def test_own_demands_clashes_and_groups():
    solution = solve(instance := courses(), "market")
    shares = solution.lottery.shares
    assert solution.method == "market" and not rule_envy(instance, shares)
    assert all(instance.utilities[i][j] > 0 for i, row in enumerate(shares) for j in row)


def banned(n, m):
    bans = [(i, j) for i in range(n) for j in range(m) if Random(i * m + j).random() < 0.1]
    return family_utilities("correlated", n, m), bans


def test_forbidden_pairs_where_every_seat_must_be_filled():
    rows, bans = banned(120, 12)
    solution = solve(Assignment(rows, 10, forbidden=bans))
    assert solution.method == "market" and solution.envy_free
    assert all(sum(row.values()) == 1 for row in solution.lottery.shares)


def test_the_worst_envy_left_is_of_the_one_who_must_have_the_favourite(monkeypatch):
    rows, bans = banned(30, 6)
    rows[0], rows[1] = [9, 1, 0, 0, 0, 0], [9, 0, 0, 0, 0, 0]
    bans = [pair for pair in bans if pair[0] > 1] + [(1, j) for j in range(1, 6)]
    rows = [[2000 * (i > 1) + row[0], *row[1:]] for i, row in enumerate(rows)]
    instance = Assignment(rows, 5, forbidden=bans)
    monkeypatch.setattr(ways_out, "_FEW_AGENTS", 0)
    monkeypatch.setattr(ways_out, "_STARTS", 0)  # so that the market's face is the only start
    *_, solution = ways_out.WaysOut(ScaledProblem(instance, 0, Budget()), True).less_envious()
    envy = rule_envy(instance, solution.lottery.shares)
    assert envy and not solution.envy_free
    assert all(amount <= envy[i, 1] for (i, _), amount in envy.items())


@pytest.mark.parametrize("pair_cost", [0, 10**9], ids=["listed pairs", "dense blocks"])
def test_sums_of_squares(monkeypatch, pair_cost):
    monkeypatch.setattr(settings, "PAIR_COST", pair_cost)
    monkeypatch.setattr(cells, "BLOCK", 14)
    table = np.array(family_utilities("top5", 9, 7), float)
    run, item = np.nonzero(table)
    squares = cells.Squares(np.arange(len(run)), run, item, 7)
    assert squares.sparse == (pair_cost == 0)
    assert (squares(table[run, item], 2 * table[run, item]) == 5 * table.T @ table).all()


def test_shortlists(monkeypatch):
    monkeypatch.setattr(settings, "MANY_CELLS", 0)
    listed, certificate = [], ActiveSet.certificate

    def noted(face, budget):
        listed.append(len(face.point.cells))
        return certificate(face, budget)

    monkeypatch.setattr(ActiveSet, "certificate", noted)
    by_market(Assignment(family_utilities("uniform", 60, 40), 3, 2))
    assert listed[-1] < 60 * 40 / 2


@pytest.mark.parametrize("quick", [True, False])
def test_lotteries_can_be_read(quick):
    """How many chances are whole percents depends on the face, so it is counted over several."""
    lotteries = []
    for seed in range(6):
        instance = Assignment(family_utilities("correlated", 80, 20, seed=seed), 13, 3)
        shares = solve(instance, "market", quick=quick).lottery.shares
        lotteries.append([x for row in shares for x in row.values() if x != 1])
    assert max(map(len, lotteries)) < 3 * 80 and max(x.denominator for x in lotteries[0]) < 10**8
    is_whole = [x % Fraction(1, 100) == 0 for uncertain in lotteries for x in uncertain]
    assert sum(is_whole) > 0.7 * len(is_whole)


def test_a_market_that_succeeds_builds_nothing_for_the_envy_path(monkeypatch):
    monkeypatch.delattr(ScaledProblem, "polytope")
    assert solve(courses(), quick=True).method == "market"


def test_a_path_too_large_for_its_share_is_not_even_built(monkeypatch):
    monkeypatch.delattr("exactfd.solvers.lemke.method.LemkePath")
    problem = ScaledProblem(Assignment(family_utilities("correlated", 300)), 0, Budget())
    with pytest.raises(OutOfEffort), problem.budget.share(0.05):
        by_envy_path(problem, floats=True)


def test_crowds_of_twins():
    shares = by_market(Assignment(family_utilities("correlated", 7, 6) * 12, 14)).lottery.shares
    assert all(shares[i] == shares[i % 7] for i in range(84))


def test_a_run_can_be_repeated():
    instance = Assignment(family_utilities("correlated", 50))
    assert solve(instance, seed=3).to_dict() == solve(instance, seed=3).to_dict()


@pytest.mark.parametrize("method", ["auto", "market"])
@pytest.mark.parametrize("failure", ["lost", "wrong face"])
def test_the_envy_path_is_the_guarantee(monkeypatch, method, failure):
    def lost(_):
        raise Lost

    if failure == "lost":
        monkeypatch.setattr(budgets.Market, "step", lost)
    else:
        monkeypatch.setattr(settings, "STARTS", 1)
        monkeypatch.setattr(ActiveSet, "_equations", lambda face: ([], {}))
        monkeypatch.setattr(settings, "REPAIRABLE", 0)
    solution = solve(Assignment(family_utilities("correlated", 30)), method)
    assert solution.method == "lemke"
    assert_envy_free(solution)


def test_auto_is_not_held_up_by_a_market_that_never_ends(monkeypatch):
    def endless(problem):
        while True:
            problem.budget.afford(1e6)

    monkeypatch.setattr(market, "by_market", endless)
    assert solve(Assignment(family_utilities("correlated", 30))).method == "lemke"


@pytest.mark.parametrize("year", ["IQP2017-2018", "IQP2018-2019"])
def test_a_whole_cohort(real_data, year):
    folder = real_data / "wpi" / year
    instance = exactfd.read(
        folder / "student_preference.csv", capacities=folder / "project_capacity.csv"
    )
    solution = solve(instance, quick=True)
    assert len(solution.lottery) > 900
    assert all(sum(chances.values()) == 1 for chances in solution.lottery.values())
    assert sum(map(len, solution.lottery.shares)) < 2.5 * len(solution.lottery)
