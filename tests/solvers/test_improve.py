"""From the first lottery to a better one, against the proved maximum and the definitions."""

import signal
import time
from fractions import Fraction
from random import Random

import pytest
from fair_by_brute_force import best_welfare, tight_rules
from rule_instances import GUARANTEES, rule_envy, rule_instance
from test_existence import short_lists
from test_rule_paths import assert_pareto_optimal
from test_solve import assert_envy_free

import exactfd
from exactfd import Assignment, Division, NoSolution, Partitions, TimeLimitError, solve, solve_many
from exactfd.cli.main import main
from exactfd.engine.simplex.solver import Solver
from exactfd.model.families import FAMILIES, family_utilities
from exactfd.solvers import route
from exactfd.solvers.envy_free import program
from exactfd.solvers.envy_free import settings as rows_settings
from exactfd.solvers.improve import landscape, settings, walker
from exactfd.solvers.presolve.units import unitless_row
from exactfd.solvers.welfare import settings as welfare

CONTESTED = Assignment(family_utilities("correlated", 14))


def in_spreads(solution):
    """The sum that `solve` raises, up to a constant."""
    total = Fraction(0)
    for i, utility in enumerate(solution.utilities):
        row, factor = unitless_row(solution.instance, i)
        total += utility * factor / (max([0, *row.values()]) - min([0, *row.values()]) or 1)
    return total


def gain(instance, method="auto"):
    better = solve(instance, method)
    assert better.envy_free and better.pareto_optimal
    return in_spreads(better) - in_spreads(solve(instance, method, quick=True))


def lists(seed, agents=60, items=8, listed=3):
    rows = short_lists(seed, agents, items, listed).utilities
    return Assignment(rows, agents // items + 2)


def correlated(n, m, shift=0, seed=0):
    return [[u + shift for u in row] for row in family_utilities("correlated", n, m, seed)]


KINDS = {
    "assignment": lambda: CONTESTED,
    "short lists": lambda: lists(0),
    "goods": lambda: Division(correlated(6, 15)),
    "chores": lambda: Division(correlated(6, 15, -1001)),
    "partitions": lambda: Partitions([correlated(7, 7, seed=k) for k in range(4)]),
    "clashes and groups": lambda: Assignment(
        correlated(16, 8),
        5,
        2,
        clashes=[[0, 1], [2, 3, 4]],
        groups=[{"items": [0, 5], "capacity": 7}],
    ),
    "own demands": lambda: Assignment(correlated(16, 8), 4, [1, 2, 3, 2] * 4),
    "mixed": lambda: Assignment(correlated(16, 8), 2, forbidden=[[0, 1], [5, 2]]),
    "a shortlist": lambda: Assignment([row + [0] * 300 for row in correlated(9, 9)]),
}


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_gains(kind):
    assert gain(KINDS[kind]()) > 0


@pytest.mark.parametrize("seeds", [range(12), pytest.param(range(12, 600), marks=pytest.mark.slow)])
@pytest.mark.parametrize("guarantee", GUARANTEES)
def test_with_any_rules_it_is_fair_and_never_worse(guarantee, seeds):
    for seed in seeds:
        instance = rule_instance(seed, guarantee, 3 if seed % 2 else 7, "plain")
        try:
            first = solve(instance, quick=True)
        except (NoSolution, TimeLimitError):
            continue
        solution = solve(instance)
        assert in_spreads(solution) >= in_spreads(first)
        assert not rule_envy(instance, solution.lottery.shares)
        if seed % 2:
            assert_pareto_optimal(solution)


def test_it_closes_most_of_the_way_to_the_proved_maximum():
    before = after = 0
    for family in FAMILIES:
        rows = family_utilities(family, 7, seed=1)
        instance = Assignment([[Fraction(u, max(r) - min(r)) for u in r] for r in rows])
        most = solve(instance, "lemke-exact", maximize_welfare=True).welfare
        before += most - solve(instance, quick=True).welfare
        after += most - solve(instance).welfare
    assert 0 <= after < before / 4


def test_classes_twins_and_dropped_rows(monkeypatch):
    monkeypatch.setattr(settings, "MANY_AGENTS", 0)
    monkeypatch.setattr(settings, "NEAR_CELLS", (1, 1))
    monkeypatch.setattr(rows_settings, "FEW_ROWS", 0)
    rows = list(lists(1, 40).utilities)
    instance = Assignment(rows + [[3 * u for u in row] for row in rows[:20]], 9)
    solution = solve(instance)
    assert_envy_free(solution)
    assert in_spreads(solution) > in_spreads(solve(instance, quick=True))
    assert solution.lottery.shares[40:] == solution.lottery.shares[:20]
    assert max(x.denominator for row in solution.lottery.shares for x in row.values()) < 10**8


def test_a_point_that_the_checker_refuses_is_passed_over(monkeypatch):
    def envious(self, anything=None):
        return [Fraction(round(x)) for x in self.x]

    monkeypatch.setattr(program.EnvyProgram, "vertex", envious)
    assert gain(CONTESTED, "lemke") == 0


def test_the_effort_is_counted(monkeypatch):
    assert solve(CONTESTED).to_dict() == solve(CONTESTED).to_dict()
    monkeypatch.setattr(route, "_FIRST_FACE", (1e-6, 1e-6))
    assert gain(CONTESTED) == 0


@pytest.fixture
def stop_in_descent(monkeypatch):
    """Call this with what is to happen once the first face has given a candidate."""

    def arrange(happen):
        monkeypatch.setattr(walker.Walker, "descend", lambda *_: happen())

    return arrange


def raising(error):
    def happen():
        raise error

    return happen


@pytest.mark.parametrize("error", [KeyboardInterrupt(), TimeLimitError("out of time")])
def test_a_stop_keeps_the_best_so_far(stop_in_descent, error):
    stop_in_descent(raising(error))
    assert gain(CONTESTED) > 0


def test_ctrl_c_ends_a_whole_batch(stop_in_descent):
    stop_in_descent(raising(KeyboardInterrupt()))
    with pytest.raises(KeyboardInterrupt):
        solve_many([CONTESTED] * 2)
    assert (
        solve_many([CONTESTED], quick=True)[0].to_dict() == solve(CONTESTED, quick=True).to_dict()
    )


@pytest.fixture
def contested_file(tmp_path):
    rows = (",".join(map(str, row)) for row in CONTESTED.utilities)
    (path := tmp_path / "scores.csv").write_text("\n".join(rows))
    return str(path)


@pytest.mark.parametrize(
    ("options", "code", "words"),
    [([], 0, "Ctrl-C ended the search"), (["--maximize-welfare"], 130, "interrupted")],
)
def test_ctrl_c_saves_a_lottery(stop_in_descent, contested_file, capsys, options, code, words):
    stop_in_descent(raising(KeyboardInterrupt()))
    assert main(["solve", contested_file, "-o", contested_file + ".json", *options]) == code
    assert words in capsys.readouterr().err
    assert exactfd.load(contested_file + ".json").welfare > solve(CONTESTED, quick=True).welfare


@pytest.mark.skipif(not hasattr(signal, "SIGALRM"), reason="this system has no timers")
def test_the_alarm_of_a_time_limit_is_no_error(
    stop_in_descent, contested_file, capsys, monkeypatch
):
    def ring():
        monkeypatch.setattr(time, "monotonic", lambda: float("inf"))
        signal.raise_signal(signal.SIGALRM)

    stop_in_descent(ring)
    assert main(["solve", contested_file, "--time-limit", "1000"]) == 0
    assert "The time limit ended the search" in capsys.readouterr().err


def test_progress_is_shown(monkeypatch):
    monkeypatch.setattr("exactfd.engine.budget._SECONDS_BETWEEN_REPORTS", 0)
    lines = []
    solve(CONTESTED, progress=lines.append)
    assert any(line.startswith("looking for more welfare") for line in lines)


@pytest.mark.parametrize(
    "options",
    [
        {"quick": True, "maximize_welfare": True},
        {"allow_dominated": True, "maximize_welfare": True},
        {"allow_dominated": True, "allow_envy": True},
        {"quick": "yes"},
    ],
)
def test_options_that_do_not_go_together(options):
    with pytest.raises(exactfd.InputError):
        solve(CONTESTED, **options)


def bound_without_branching(instance):
    try:
        return solve(instance, maximize_welfare=True)
    except TimeLimitError as stop:
        assert "first bound" in str(stop)
        return stop.solution


def test_a_large_instance_gets_the_bound_of_the_envy_free_program(monkeypatch):
    monkeypatch.setattr(welfare, "MOST_AGENTS_TO_BRANCH", 0)
    gaps = set()
    for seed in range(14):
        if (best := best_welfare(instance := tight_rules(seed))) is not None:
            solution = bound_without_branching(instance)
            assert solution.welfare <= best <= solution.welfare_bound
            gaps.add(solution.welfare < solution.welfare_bound)
            assert len(solution.to_dict()["optimality"]["tree"]) == 1
    gaps.add((solution := bound_without_branching(CONTESTED)).welfare < solution.welfare_bound)
    assert gaps == {True, False}


@pytest.mark.parametrize("scale", [1, 5])
def test_twins_share_the_multipliers_of_that_bound(monkeypatch, scale):
    rng, rows = Random(0), correlated(4, 3)
    instance = Assignment([*rows, *rows[:3], [scale * u for u in rng.choice(rows)]], 3)
    most = solve(instance, "lemke-exact", maximize_welfare=True).welfare
    monkeypatch.setattr(welfare, "MOST_AGENTS_TO_BRANCH", 0)
    solution = bound_without_branching(instance)
    assert solution.welfare <= most <= solution.welfare_bound
    assert solution.to_dict()["optimality"]["tree"][0]["envy"]


def test_an_unfinished_program_still_proves_a_bound(monkeypatch):
    first_choices = sum(map(max, CONTESTED.utilities))
    solved, most = landscape.Landscape.solved, solve(CONTESTED, maximize_welfare=True).welfare

    def two_rounds(self, where, envy_program, **options):
        if len(where.space.lower) == self.polytope.size:
            monkeypatch.setattr(rows_settings, "MOST_ROUNDS", 2)
            solved(self, where, envy_program, **options)
            raise KeyboardInterrupt
        return solved(self, where, envy_program, **options)

    monkeypatch.setattr(landscape.Landscape, "solved", two_rounds)
    with pytest.raises(KeyboardInterrupt) as stop:
        solve(CONTESTED, maximize_welfare=True)
    assert most < stop.value.solution.welfare_bound < first_choices


def test_a_real_year(real_data):
    instance = exactfd.read(real_data / "preflib" / "00038-00000008.soi")
    assert solve(instance, quick=True).welfare < 285 <= solve(instance).welfare


def test_rough_rounds_change_the_way_to_the_optimum_but_not_its_welfare(monkeypatch):
    instance = Assignment(family_utilities("correlated", 12, seed=1))
    plain, runs, real = solve(instance, maximize_welfare=True), [], Solver.run_roughly
    monkeypatch.setattr(Solver, "run_roughly", lambda *given: runs.append(real(*given)))
    monkeypatch.setattr("exactfd.solvers.envy_free.settings.HARD_ROWS", 0)
    monkeypatch.setattr("exactfd.solvers.envy_free.settings.HARD_ROWS_EACH", 0)
    assert solve(instance, maximize_welfare=True).welfare == plain.welfare and runs
