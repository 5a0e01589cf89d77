"""Solving small, awkward instances, judged by brute force and by SymPy."""

import hashlib
import json
from fractions import Fraction
from random import Random

import pytest
import sympy
from small_instances import KINDS, STYLES, allocations, profile, random_instance
from sympy.solvers.simplex import linprog

import exactfd
from exactfd import Assignment, Division, InputError, Partitions, TimeLimitError, solve
from exactfd.model.families import FAMILIES, family_utilities

PATHS = ("lemke", "lemke-exact")


def assert_envy_free(solution):
    shares = solution.lottery.shares
    for i, own in enumerate(shares):
        utilities = solution.instance.nonzero(i)
        values = [sum(utilities.get(o, 0) * p for o, p in row.items()) for row in (own, *shares)]
        assert values[0] == max(values)


def assert_no_allocation_has_more_weighted_welfare(solution):
    def weighted(utilities):
        return sum(w * u for w, u in zip(solution.weights, utilities, strict=True))

    instance = solution.instance
    assert min(solution.weights) > 0
    best = max(weighted(profile(instance, allocation)) for allocation in allocations(instance))
    assert weighted(solution.utilities) == best


def pareto_gain_by_sympy(instance, utilities):
    """The most total gain from moving towards a mix of allocations, if nobody may lose.

    The origin is feasible, so SymPy's unreliable first phase is not needed.
    """
    profiles = sorted({profile(instance, allocation) for allocation in allocations(instance)})
    losses = sympy.Matrix([[u - p[i] for p in profiles] for i, u in enumerate(utilities)])
    rows = losses.col_join(sympy.ones(1, len(profiles)))
    cost = sympy.ones(1, len(utilities)) * losses
    return -linprog(cost, rows, sympy.Matrix([0] * len(utilities) + [1]))[0]


def certify_random(seeds, method):
    for seed in seeds:
        solution = solve(random_instance(seed), method, seed=seed)
        assert solution.method == method
        assert_envy_free(solution)
        if len(solution.instance.agents) <= 3:
            assert_no_allocation_has_more_weighted_welfare(solution)


@pytest.mark.parametrize("method", PATHS)
def test_random_instances_are_certified(method):
    certify_random(range(300), method)


@pytest.mark.slow
@pytest.mark.parametrize("method", PATHS)
def test_thousands_of_random_instances_are_certified(method):
    certify_random(range(300, 6000), method)


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("kind", KINDS)
def test_sympy_finds_no_pareto_improvement(kind, style):
    for seed in range(3):
        instance = random_instance(seed, 3, kind, style)
        for method in PATHS:
            assert pareto_gain_by_sympy(instance, solve(instance, method).utilities) == 0


def test_the_fair_but_wasteful_lottery_is_avoided():
    instance = Assignment([[1, 0.8, 0], [1, 0.2, 0], [1, 0.2, 0]])
    uniform = [Fraction(3, 5), Fraction(2, 5), Fraction(2, 5)]
    assert pareto_gain_by_sympy(instance, uniform) > 0
    assert pareto_gain_by_sympy(instance, solve(instance).utilities) == 0


def rescaled(instance, factors):
    rows = [{o: f * u for o, u in instance.nonzero(i).items()} for i, f in enumerate(factors)]
    return instance.with_utilities(rows)


@pytest.mark.parametrize("method", PATHS)
def test_units_change_nothing(method):
    choices = [10**12, Fraction(1, 10**12), Fraction(7, 3), 10**400, 1]
    for seed in range(60):
        instance = random_instance(seed)
        other = rescaled(
            instance, [Random(seed + i).choice(choices) for i in range(len(instance.agents))]
        )
        assert solve(other, method).lottery.shares == solve(instance, method).lottery.shares


def test_units_change_nothing_when_the_market_wins():
    instance = Assignment(family_utilities("correlated", 50))
    other = rescaled(instance, [Fraction(10) ** (i % 3 * 12 - 12) for i in range(50)])
    first, second = solve(instance), solve(other)
    assert first.method == "market"
    assert first.lottery.shares == second.lottery.shares


@pytest.mark.parametrize("method", PATHS)
@pytest.mark.parametrize("kind", KINDS)
def test_twins_get_the_same_lottery(kind, method):
    for seed in range(15):
        instance = random_instance(seed, kind=kind)
        n = len(instance.agents)
        rows = [{o: (i + 1) * u for o, u in instance.nonzero(i % 2).items()} for i in range(n)]
        shares = solve(instance.with_utilities(rows), method).lottery.shares
        assert all(shares[i] == shares[i % 2] for i in range(n))


@pytest.mark.parametrize("method", ["auto", "market", *PATHS])
def test_the_fortieth_digit_decides(method):
    tiny = Fraction(1, 10**40)
    rows = [[1 + tiny, 1, 0], [1, 1 + tiny, 0], [0, 0, 1]]
    assert solve(Assignment(rows), method).lottery.matrix == [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
    rows[0], rows[1] = rows[1], rows[0]
    assert solve(Assignment(rows), method).lottery.matrix == [[0, 1, 0], [1, 0, 0], [0, 0, 1]]


def test_exact_pivots_give_the_same_answer_everywhere():
    """The digest pins this version's answers, so that a machine on which they differ shows up."""
    instances = [Assignment(family_utilities(family, 9)) for family in FAMILIES]
    instances += [random_instance(seed) for seed in range(20)]
    text = json.dumps([solve(instance, "lemke-exact").to_dict() for instance in instances])
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "9def49de9a69f650"


@pytest.mark.parametrize("method", PATHS)
def test_few_of_many_partitions_are_used(method):
    rng = Random(0)
    blocks = [[[rng.randrange(100) for _ in range(3)] for _ in range(3)] for _ in range(200)]
    solution = solve(Partitions(blocks), method)
    assert_envy_free(solution)
    assert_no_allocation_has_more_weighted_welfare(solution)
    assert len({o // 3 for row in solution.lottery.shares for o in row}) < 10


@pytest.mark.parametrize("method", PATHS)
def test_nearly_empty_partitions(method):
    for seed in range(40):
        rng = Random(seed)
        cells = {(rng.randrange(3), rng.randrange(5), rng.randrange(3)) for _ in range(7)}
        entries = [(*cell, rng.choice([-3, 1, 2, 5])) for cell in sorted(cells)]
        solution = solve(Partitions.from_sparse((3, 5, 5), entries), method)
        assert_envy_free(solution)
        assert_no_allocation_has_more_weighted_welfare(solution)


@pytest.mark.parametrize("family", FAMILIES)
def test_far_more_items_than_agents(family):
    for seed in range(4):
        rng = Random(seed)
        capacities = [rng.choice((0, 1, 1, 2)) for _ in range(300)]
        rows = family_utilities(family, 3, 300, seed)
        solution = solve(Assignment([rows[0], *rows, rows[0]], capacities, 1 + seed % 2))
        assert_envy_free(solution)
        assert exactfd.verify(solution.instance, solution.lottery.matrix).pareto_optimal


def test_a_shortlist_that_is_too_short_grows():
    rows = [[9, 8, 7, 6] + [0] * 300] * 3 + [[0] * 4 + [2, 1] + [0] * 298]
    assert solve(Assignment(rows)).utilities == (8, 8, 8, 2)
    # With a fifth agent the first list has seats enough, and only the checker finds it too short.
    rows.append([0] * 6 + [2, 1] + [0] * 296)
    assert solve(Assignment(rows)).utilities == (8, 8, 8, 2, 2)


@pytest.mark.parametrize("family", FAMILIES)
def test_floats_suffice_at_moderate_sizes(family, monkeypatch):
    monkeypatch.delattr("exactfd.solvers.lemke.method.in_rationals")
    chores = [[-u for u in row] for row in family_utilities(family, 8, 25)]
    courses = Assignment(family_utilities(family, 20, 8), 8, 3)
    for instance in (Assignment(family_utilities(family, 25)), Division(chores), courses):
        assert_envy_free(solve(instance, "lemke"))


def test_the_first_example():
    instance = Assignment({"Ann": {"attic": 5, "cellar": 1}, "Bo": {"attic": 3, "cellar": 2}})
    solution = solve(instance)
    assert solution.lottery["Ann"]["attic"] == solution.lottery["Bo"]["cellar"] == Fraction(1, 2)
    assert solution.welfare == Fraction(11, 2)
    assert (solution.weights, solution.prices) == ((1, 4), (4, 0))
    assert {type(x) for x in (*solution.weights, *solution.prices, solution.welfare)} == {Fraction}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "simplex"}, "no method"),
        ({"time_limit": -1}, "negative"),
        ({"time_limit": "soon"}, "time_limit"),
        ({"progress": 3}, "progress"),
        ({"seed": "x"}, "seed"),
        ({"method": "market"}, "divisions of goods"),
    ],
)
def test_bad_options(arguments, message):
    with pytest.raises(InputError, match=message):
        solve(Division([[-1]]), **arguments)


def test_maximising_welfare_with_no_time_still_gives_a_lottery_and_a_bound(monkeypatch):
    monkeypatch.setattr("exactfd.engine.budget.time", type("Clock", (), {"monotonic": int}))
    with pytest.raises(TimeLimitError) as stopped:
        solve(Assignment(family_utilities("correlated", 8)), maximize_welfare=True, time_limit=0)
    assert stopped.value.solution.welfare < stopped.value.solution.welfare_bound


def test_a_bare_table_is_refused_with_advice():
    with pytest.raises(InputError, match="exactfd.Assignment"):
        solve([[1, 2], [2, 1]])


@pytest.mark.parametrize("method", ["auto", "market", *PATHS])
def test_progress_and_the_time_limit_on_a_clock_that_ticks_when_read(method, monkeypatch):
    ticks, lines = iter(range(10**6)), []
    monkeypatch.setattr(
        "exactfd.engine.budget.time", type("Clock", (), {"monotonic": ticks.__next__})
    )
    with pytest.raises(TimeLimitError, match="25 s"):
        solve(
            Assignment(family_utilities("correlated", 20)),
            method,
            time_limit=25,
            progress=lines.append,
        )
    assert lines


@pytest.mark.parametrize("name", ["00038-00000001.soi", "00038-00000003.soi", "00009-00000001.soc"])
def test_real_rankings(real_data, name):
    instance = exactfd.read(real_data / "preflib" / name, capacities=17 if "00009" in name else 1)
    assert_envy_free(solve(instance))
