"""Maximum welfare and the decision form. The hull is the second opinion."""

from fractions import Fraction
from importlib.util import find_spec

import pytest
from small_instances import random_instance
from welfare_cases import SHAPES, Steps, branching, contested

from exactfd import Assignment, InputError, Partitions, TimeLimitError, solve, x3c
from exactfd.engine.budget import Budget
from exactfd.solvers import solve as solving
from exactfd.solvers.hull.method import best_by_hull
from exactfd.solvers.search import Search
from exactfd.solvers.solve import reach_welfare
from exactfd.solvers.welfare import settings

needs_ppl = pytest.mark.skipif(not find_spec("ppl"), reason="pplpy is not installed")
TINY = Fraction(1, 10**50)


def quick_then_slow(quick, total):
    return [*range(quick), *(pytest.param(s, marks=pytest.mark.slow) for s in range(quick, total))]


def check_agreement(instance):
    solution = solve(instance, maximize_welfare=True)
    assert solution.welfare == solution.welfare_bound == best_by_hull(instance, Budget()).welfare
    return solution


@needs_ppl
@pytest.mark.parametrize("seed", quick_then_slow(60, 600))
def test_hull_and_branch_and_bound_agree(seed):
    check_agreement(random_instance(seed, most=4))


@needs_ppl
@pytest.mark.parametrize("seed", quick_then_slow(5, 80))
@pytest.mark.parametrize("shape", SHAPES)
def test_they_agree_where_envy_costs_welfare(shape, seed):
    check_agreement(contested(shape, seed))


@needs_ppl
@pytest.mark.parametrize("seed", quick_then_slow(8, 100))
def test_they_agree_on_partitions_too_many_to_list(seed, monkeypatch):
    monkeypatch.setattr(settings, "MOST_LISTED_ALLOCATIONS", 0)
    monkeypatch.setattr("exactfd.polytope.program._PARTITIONS_PER_ROUND", 1)
    sparse = random_instance(seed, most=5, kind="partitions", style="zeros")
    for instance in (contested("partitions", seed), sparse):
        assert check_agreement(instance).to_dict()["optimality"]["slacks"] == "shares"


@needs_ppl
@pytest.mark.parametrize("shape", SHAPES)
def test_the_hull_s_maximum_carries_a_proof(shape):
    (expected,) = branching(shape)
    solution = solve(expected.instance, "hull", maximize_welfare=True)
    assert (solution.method, solution.welfare_bound) == ("hull", expected.welfare)
    assert solution.to_dict()["optimality"]["optimal"] is True


def test_an_envy_free_lottery_of_higher_welfare_can_be_wasteful():
    # The first partition is envy-free with welfare 20, but the second dominates it with (11, 11).
    # There both want bundle 1, so only a coin between (11, 11) and (12, -90) is envy-free.
    instance = Partitions([[[10, 10], [10, 10]], [[11, 12], [-90, 11]]])
    solution = solve(instance, maximize_welfare=True)
    assert solution.welfare == solution.welfare_bound == Fraction(22 - 78, 2)


def test_twins_get_the_same_lottery():
    rows = [[2, 2, 1, 0], [6, 6, 3, 0], [1, 0, 9, 3], [0, 1, 9, 3]]
    shares = solve(Assignment(rows), maximize_welfare=True).lottery.shares
    assert shares[0] == shares[1]


def maximize_welfare(instance, method, budget):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(solving, "Budget", lambda *options: budget)
        return solve(instance, method, maximize_welfare=True)


def stopped_searches(instance, method, stops):
    """What is left when the time runs out at each of several moments."""
    whole = Steps()
    maximize_welfare(instance, method, whole)
    for stop in range(stops):
        try:
            yield maximize_welfare(instance, method, Steps(whole.taken * stop // stops))
        except TimeLimitError as error:
            assert error.solution is None or error.solution.welfare < error.solution.welfare_bound
            yield error.solution


@pytest.mark.parametrize("shape", SHAPES)
def test_whenever_time_runs_out_there_is_a_lottery_and_a_proved_bound(shape):
    (best,) = branching(shape)
    found = list(stopped_searches(best.instance, "lemke-exact", 10))
    solutions = [solution for solution in found if solution is not None]
    assert found[0] is None and found[-len(solutions) :] == solutions
    assert all(s.welfare <= best.welfare <= s.welfare_bound for s in solutions)
    bounds = [solution.welfare_bound for solution in solutions]
    assert bounds == sorted(bounds, reverse=True) and bounds[0] > bounds[-1]


@needs_ppl
def test_time_running_out_in_the_hull_leaves_a_lottery_too():
    (best,) = branching("division")
    solution = list(stopped_searches(best.instance, "hull", 3))[1]
    assert solution.welfare <= best.welfare < solution.welfare_bound


def test_the_search_stops_before_its_proof_is_too_large_to_read(monkeypatch):
    (best,) = branching("square")
    monkeypatch.setattr(settings, "MOST_ENTRIES", 20)
    with pytest.raises(TimeLimitError, match="limit on size") as stop:
        solve(best.instance, maximize_welfare=True)
    assert stop.value.solution.welfare_bound > best.welfare


@pytest.mark.parametrize("shape", SHAPES)
def test_the_decision_form_turns_exactly_at_the_maximum(shape):
    (best,) = branching(shape)
    for target in (best.welfare - 5, best.welfare):
        decision = reach_welfare(best.instance, target)
        assert decision and decision.reachable and decision.solution.welfare >= target
    for target in (best.welfare + TINY, best.welfare + 1, 10**6):
        decision = reach_welfare(best.instance, target)
        assert not decision and best.welfare <= decision.solution.welfare_bound < target


def test_bad_options_of_the_decision_form():
    with pytest.raises(InputError, match='target: "lots" is not a number'):
        reach_welfare(Assignment([[1]]), "lots")
    with pytest.raises(InputError, match="no method"):
        reach_welfare(Assignment([[1]]), 1, method="best")


def test_an_undecided_question_on_the_reduction_leaves_a_proved_bound(monkeypatch):
    reduction = x3c.Reduction(x3c.random_sets(9, 6))
    budget, improving = Steps(), Search.improving

    def hurry(search):
        budget.allowed = min(budget.allowed, budget.taken + 300)
        return improving(search)

    monkeypatch.setattr(Search, "improving", hurry)
    monkeypatch.setattr(solving, "Budget", lambda *options: budget)
    with pytest.raises(TimeLimitError, match="before the question was decided") as stop:
        reach_welfare(reduction.instance, reduction.threshold)
    assert stop.value.solution.welfare < reduction.threshold <= stop.value.solution.welfare_bound
