"""Where no solution is found: the envy-free program's proof, and the three ways out."""

import json
import pickle
import re
import shlex
from fractions import Fraction

import pytest
from fair_by_brute_force import _best, best_welfare, tight_rules
from rule_instances import rule_allocations, rule_envy
from test_existence import short_lists

import exactfd
import exactfd.fixed_point
from exactfd import Assignment, NoSolution, TimeLimitError, solve, solve_lp, solve_many
from exactfd.cli.main import main
from exactfd.engine.budget import Budget
from exactfd.results.no_solution import NoSolutionProof
from exactfd.solvers.presolve.scaled_problem import ScaledProblem
from exactfd.solvers.ways_out.search import WaysOut
from exactfd.solvers.welfare.existence import Existence
from exactfd.writers.terminal import total_envy

SEEDS = [range(14), pytest.param(range(14, 300), marks=pytest.mark.slow)]


def ways_out(instance):
    return WaysOut(ScaledProblem(instance, 0, Budget()), True)


def profiles(instance, weights):
    for allocation in rule_allocations(instance):
        hands = zip(weights, instance.utilities, allocation, strict=True)
        yield tuple(w * sum(u[j] for j in hand) for w, u, hand in hands), allocation


def largest_gain(solution):
    """Over all mixtures of allocations that leave nobody worse off."""
    columns = [p for p, _ in profiles(solution.instance, [1] * len(solution.weights))]
    losses = [[-u for u in row] for row in zip(*columns, strict=True)]
    floors = [-u for u in solution.utilities]
    best = solve_lp([-sum(p) for p in columns], losses, floors, [[1] * len(columns)], [1])
    return -best.objective - solution.welfare


def of_spread_one(instance):
    """So that the plain sum is the one that the way out maximises."""
    rows = [instance.nonzero(i) for i in range(len(instance.agents))]
    problem = ScaledProblem(instance, 0, Budget())
    units = zip(rows, problem.units.factors, problem.units.spreads, strict=True)
    return instance.with_utilities([{j: u * f / s for j, u in r.items()} for r, f, s in units])


@pytest.mark.parametrize("unequal", [False, True])
@pytest.mark.parametrize("seeds", SEEDS)
def test_the_best_envy_free_lottery_against_brute_force(seeds, unequal):
    for seed in seeds:
        instance = of_spread_one(tight_rules(seed, unequal=unequal))
        best = _best(instance, list(profiles(instance, [1] * 3)), [])
        if best is None:
            assert isinstance(ways_out(instance).undominated(), NoSolutionProof)
            continue
        solution = ways_out(instance).undominated()
        assert solution.welfare == best and not rule_envy(instance, solution.lottery.shares)
        assert solution.waste == largest_gain(solution)
        assert solution.to_dict()["version"] == (3 if solution.waste else 2)


@pytest.mark.parametrize("seeds", SEEDS)
def test_a_way_out_is_taken_only_without_a_solution(seeds):
    for seed in seeds:
        exists = best_welfare(instance := tight_rules(seed, unequal=seed % 2)) is not None
        assert solve(instance, allow_envy=True).envy_free == exists
        try:
            assert solve(instance, allow_dominated=True).pareto_optimal == exists
        except NoSolution:
            assert not exists


def test_the_program_alone_proves_that_nothing_is_envy_free():
    rows = [[2, 1, 0]] * 3 + [[2, "forbidden", "forbidden"]] * 2
    proof = ways_out(Assignment(rows, 2)).without_envy()
    assert len(proof.tree) == 1 and {envied for _, envied in proof.pairs} <= {"agent 4", "agent 5"}


@pytest.fixture(scope="module")
def wasteful():
    """Own lists only, with envy-free lotteries of which none is Pareto-optimal."""
    for seed in range(200):
        instance = short_lists(seed, 6, 6, 3)
        try:
            solve(instance, quick=True)
        except NoSolution as error:
            if len(error.proof.tree) > 1 and not ways_out(instance).without_envy():
                return instance
    raise AssertionError("no such instance was found")


def test_little_envy_is_far_less_than_ignoring_it():
    instance = short_lists(0, 24, 24, 4)
    ignoring = exactfd.fixed_point.maximize_weighted_welfare(instance, [1] * 24)
    worst = {}
    for (i, _), amount in rule_envy(instance, ignoring.shares).items():
        worst[i] = max(amount, worst.get(i, 0))
    *_, least = filter(None, ways_out(instance).less_envious())
    assert total_envy(least.envy)[0] < sum(worst.values()) / 2


def test_a_batch_takes_the_way_out_and_its_errors_travel(wasteful):
    (solution,) = solve_many([wasteful], allow_dominated=True)
    assert solution.waste == largest_gain(solution) > 0
    with pytest.raises(TimeLimitError) as stop:
        solve(wasteful, time_limit=0)
    assert str(pickle.loads(pickle.dumps(stop.value))) == str(stop.value)


@pytest.fixture
def lists_file(wasteful, tmp_path):
    document = wasteful.document()
    document["utilities"] = [[*map(int, row)] for row in document["utilities"]]
    (path := tmp_path / "own lists.json").write_text(json.dumps(document))
    return str(path)


@pytest.mark.parametrize("undecided", [False, True])
def test_each_command_that_is_shown_gives_its_figures(lists_file, capsys, monkeypatch, undecided):
    if undecided:
        monkeypatch.setattr(Existence, "decided", lambda tree: None)
    saved = lists_file + ".out"
    assert main(["solve", lists_file, "--maximize-welfare", "-o", saved]) == (3 if undecided else 1)
    shown = capsys.readouterr().err
    assert ("undecided" in shown) == undecided
    commands = re.findall(r"^  exactfd (.*)$", shown, re.M)
    assert len(commands) == 3
    for *arguments, option in map(shlex.split, commands):
        assert main([*arguments, option]) == 0
        out = capsys.readouterr().out
        assert ("Pareto-optimal" in out) == (option != "--allow-dominated")
        accept = {option[2:].replace("-", "_"): True} if option != "--optional" else {}
        solution = exactfd.load(saved, **accept)
        figures = re.split(r"  +", re.search(f"^{option} .*", shown, re.M)[0])
        for figure, exact in ((figures[2], solution.welfare), (figures[4], solution.waste)):
            assert Fraction(figure) == Fraction(f"{float(exact):.6g}")


def test_with_no_time_the_commands_stand_without_figures(lists_file, capsys):
    assert main(["solve", lists_file, "--time-limit", "0"]) == 3
    shown = capsys.readouterr().err
    assert (
        shown.count("  exactfd solve") == 2
        and "--time-limit" not in shown
        and "A dash stands for" in shown
    )
