"""Solving with rules, judged by the definitions and by programs over all allocations."""

from fractions import Fraction
from random import Random

import pytest
from rule_instances import rule_allocations, rule_envy, rule_instance
from small_instances import STYLES, random_rows

from exactfd import Assignment, Division, NoSolution, TimeLimitError, solve, solve_lp
from exactfd.model.families import FAMILIES, family_utilities
from exactfd.solvers import goods
from exactfd.solvers.lemke.primal import Kink, PrimalSystem
from exactfd.solvers.ways_out.search import WaysOut
from exactfd.solvers.welfare.existence import Existence

PATHS = ("lemke", "lemke-exact")
NO_SOLUTION = {"Ann": {"a": 2, "b": 1}, "Bo": {"a": 2, "b": "forbidden"}}


def assert_pareto_optimal(solution):
    """The lottery is a mixture of admissible allocations, and no mixture dominates it."""
    instance, shares = solution.instance, solution.lottery.shares
    allocations = rule_allocations(instance)
    cells = [(i, j) for i in range(len(shares)) for j in range(len(instance.items))]
    rows = [[int(j in a[i]) for a in allocations] for i, j in cells] + [[1] * len(allocations)]
    chances = [shares[i].get(j, 0) for i, j in cells] + [1]
    assert solve_lp([0] * len(allocations), A_eq=rows, b_eq=chances).status == "optimal"
    losses = [
        [-sum(row[j] for j in a[i]) for a in allocations]
        for i, row in enumerate(instance.utilities)
    ]
    floors = [-utility for utility in solution.utilities]
    best = solve_lp([*map(sum, zip(*losses, strict=True))], losses, floors, rows[-1:], [1])
    assert -best.objective == solution.welfare


def assert_solved(seeds, guarantee, method, most):
    for seed in seeds:
        solution = solve(rule_instance(seed, guarantee, most), method)
        assert solution.to_dict()["version"] == 2
        assert not rule_envy(solution.instance, solution.lottery.shares)
        if most <= 3:
            assert_pareto_optimal(solution)


@pytest.mark.parametrize("method", PATHS)
@pytest.mark.parametrize("guarantee", ["common", "limits"])
def test_the_guaranteed_cases(guarantee, method):
    assert_solved(range(25), guarantee, method, 3)
    assert_solved(range(15), guarantee, method, 5)


@pytest.mark.slow
@pytest.mark.parametrize("method", [*PATHS, "auto"])
@pytest.mark.parametrize("guarantee", ["common", "limits"])
def test_thousands_of_guaranteed_cases(guarantee, method):
    assert_solved(range(1000), guarantee, method, 3)
    assert_solved(range(1000), guarantee, method, 5)
    assert_solved(range(100), guarantee, method, 8)


@pytest.mark.parametrize("method", PATHS)
def test_paths_with_kinks_arrive_by_themselves(method, monkeypatch):
    labels, enter = [], PrimalSystem.enter
    monkeypatch.setattr(PrimalSystem, "enter", lambda *both: labels.append(both[1]) or enter(*both))
    monkeypatch.setattr("exactfd.solvers.lemke.method.finish", None)
    for seed in range(4):
        rows = family_utilities("correlated", 6, 6, seed)
        solution = solve(Assignment(rows, 2, [1, 1, 2, 2, 3, 4]), method)
        assert not rule_envy(solution.instance, solution.lottery.shares)
        assert ("exact pivots" in solution.steps) == (method == "lemke-exact")
    assert Kink.AHEAD in labels


def test_only_the_best_part_of_a_larger_lottery_is_envied():
    solution = solve(Assignment([[5, 4, 6], [5, 4, 1]], demand=[1, 2]))
    assert solution.lottery.matrix == [[0, 0, 1], [1, 1, 0]]


@pytest.mark.parametrize("method", PATHS)
def test_twins_have_the_same_rules_as_well(method):
    rows = [[4, 2, 1], [8, 4, 2], [4, 2, 1], [4, 2, 1]]
    instance = Assignment(rows, demand=[1, 1, 2, 1], forbidden=[[3, 0]])
    shares = solve(instance, method).lottery.shares
    assert shares[0] == shares[1] and 0 in shares[0] and 0 not in shares[3]


@pytest.mark.parametrize("options", [{}, {"method": "lemke-exact"}, {"maximize_welfare": True}])
def test_nobody_is_handed_a_worthless_item_that_no_minimum_needs(options):
    rows = [[3, 0, 0, -1], [0, 2, 0, -1], [0, 0, 0, -1]]
    instance = Assignment(rows, 3, 3, optional=True, minimums=[0, 0, 1, 1])
    columns = zip(*solve(instance, **options).lottery.matrix, strict=True)
    assert [sum(column) for column in columns] == [1, 1, 1, 1]


def test_a_shortlist_drops_no_rule():
    rows = [[9, 8] + [1] * 299 + [0]] * 2
    solution = solve(Assignment(rows, minimums={"item 302": 1}))
    assert solution.utilities == (Fraction(9, 2),) * 2


def assert_decided(seeds, method):
    ends = set()
    for seed in seeds:
        instance = rule_instance(seed, "mixed", 3)
        try:
            solution = solve(instance, method)
        except NoSolution:
            solution = solve(instance, method, allow_envy=True)
            assert not solution.envy_free
        names, envy = instance.agents, rule_envy(instance, solution.lottery.shares)
        listed = {(each.agent, each.envied): each.amount for each in solution.envy}
        assert listed == {(names[i], names[h]): amount for (i, h), amount in envy.items()}
        assert solution.envy_free == (not envy)
        assert_pareto_optimal(solution)
        ends.add(solution.envy_free)
    assert ends == {True, False}


@pytest.mark.parametrize("method", ["auto", "lemke-exact"])
def test_the_mixed_case_ends_in_a_lottery_or_a_proof(method):
    assert_decided(range(25), method)


@pytest.mark.slow
def test_many_mixed_cases():
    assert_decided(range(1000), "auto")


def test_no_solution_names_the_envy_and_the_ways_out():
    with pytest.raises(NoSolution, match='"Ann" envies "Bo".*--optional.*--allow-envy'):
        solve(Assignment(NO_SOLUTION))
    assert solve(Assignment(NO_SOLUTION, optional=True)).envy_free
    assert solve(Assignment(NO_SOLUTION), allow_envy=True).envy == (("Ann", "Bo", 1, 1),)


def test_an_open_question_is_called_undecided(monkeypatch):
    with pytest.raises(TimeLimitError, match="time limit.*undecided.*--optional.*--allow-envy"):
        solve(Assignment(NO_SOLUTION), time_limit=0)
    assert not solve(Assignment(NO_SOLUTION), time_limit=0, allow_envy=True).envy_free
    monkeypatch.setattr(Existence, "decided", lambda tree: tree._budget.afford(1e12))
    monkeypatch.setattr(WaysOut, "undominated", lambda search: None)
    with pytest.raises(TimeLimitError, match="gave up.*undecided"):
        solve(Assignment(NO_SOLUTION), "lemke-exact")
    assert not solve(Assignment(NO_SOLUTION), "lemke-exact", allow_envy=True).envy_free


def test_envy_is_not_spread_to_those_who_need_have_none():
    rows = [[2, 1, 0, 0], [2, 1, 0, 0], [0, 0, 5, 1], [0, 0, 3, 2]]
    barred = {0: [2, 3], 1: [1, 2, 3], 2: [0, 1], 3: [0, 1]}
    solution = solve(Assignment(rows, forbidden=barred), allow_envy=True)
    assert [(envy.agent, envy.envied) for envy in solution.envy] == [("agent 1", "agent 2")]


@pytest.mark.parametrize("style", STYLES)
def test_goods_by_their_convex_program(style):
    for seed in range(3):
        rng = Random(seed)
        rows = [[abs(u) for u in row] for row in random_rows(rng, 3, 2 + 2 * seed, style)]
        solution = solve(Division(rows, forbidden=[[0, 1]] * (seed % 2)), "market")
        assert solution.method == "market" or style in ("gaps", "zeros")
        assert not rule_envy(solution.instance, solution.lottery.shares)
        if seed < 2:
            assert_pareto_optimal(solution)


@pytest.mark.parametrize("family", FAMILIES)
def test_auto_takes_the_convex_program_for_many_goods(family):
    for shape in ((12, 60), (60, 12)):
        assert solve(Division(family_utilities(family, *shape))).method == "market"


def test_the_envy_path_stands_behind_the_convex_program(monkeypatch):
    monkeypatch.setattr(goods._Goods, "newton_step", lambda *_: None)
    assert solve(Division(family_utilities("correlated", 12, 60))).method == "lemke"
