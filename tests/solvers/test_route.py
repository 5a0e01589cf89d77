"""The route and its loop: the log, the shares of effort, and what survives a stop."""

import re
import shlex
import subprocess
import sys
from math import inf

import pytest
from rule_instances import rule_envy
from saved_files import EXAMPLES, saved
from test_existence import short_lists

import exactfd
from exactfd import Assignment, TimeLimitError, solve
from exactfd.cli.main import main
from exactfd.engine.budget import IMPROVING, Budget, OutOfEffort
from exactfd.model.families import family_utilities
from exactfd.solvers import route
from exactfd.solvers.methods import METHODS
from exactfd.solvers.search import Options, Search
from exactfd.solvers.solve import search
from exactfd.solvers.ways_out.search import WaysOut
from exactfd.solvers.welfare.existence import Existence

CHORES = "name,Demand,Wash,Cook,Shop\nAnn,1,-2,-2,-2\nBo,2,-3,-3,-3\n"
DESKS = "name,window,door\nAnn,2,1\nBo,2,\n"


def cohort(n=60):
    return Assignment(family_utilities("correlated", n, 20), n // 20)


def reports_of(instance, **options):
    reports = []
    options = Options(METHODS["auto"], **options)
    findings = search(instance, options, Budget(), lambda report, _: reports.append(report))
    return findings, reports


def raising(error):
    def step(*_):
        raise error

    return step


def test_the_log_names_each_step_and_leaves_the_result_alone(capsys):
    arguments = ["solve", str(EXAMPLES / "rooms.csv"), "--json"]
    assert main(arguments) == 0
    plain = capsys.readouterr()
    assert main([*arguments, "--log"]) == 0
    logged = capsys.readouterr()
    assert logged.out == plain.out and "Effort" not in plain.err
    assert re.search(
        r"^Step +Share +Effort +Seconds +Found\nenvy path .* a solution", logged.err, re.M
    )


def test_effort_does_not_depend_on_the_clock():
    first, second = (
        [(r.step.name, r.effort, r.found) for r in reports_of(cohort())[1]] for _ in "12"
    )
    assert first == second
    assert {"market", "first face", "rounding"} <= {name for name, *_ in first}


def test_a_step_ends_at_its_share_and_the_first_lottery_stays():
    instance = cohort(400)
    findings, reports = reports_of(instance, improving=0.002)
    cut = [r for r in reports if "used up" in r.found]
    assert cut and all(r.effort < 2 * r.step.share < inf for r in cut)
    assert findings.fair.lottery.shares == solve(instance, quick=True).lottery.shares


def test_nothing_is_tried_once_a_bound_shows_that_there_is_nothing_to_gain():
    content = Assignment([[int(i == j) for j in range(5)] for i in range(5)])
    assert not {"walk", "descent", "rounding"} & {r.step.name for r in reports_of(content)[1]}


@pytest.mark.parametrize("error", [MemoryError, KeyboardInterrupt])
def test_the_first_lottery_survives_a_stop(monkeypatch, error):
    first = solve(cohort(), quick=True)
    monkeypatch.setattr("exactfd.solvers.improve.search.Improvement.first_face", raising(error))
    assert solve(cohort()).lottery.shares == first.lottery.shares


@pytest.mark.parametrize("error", [MemoryError, KeyboardInterrupt])
def test_a_stop_before_any_lottery_is_no_verdict(monkeypatch, error):
    monkeypatch.setattr(Search, "market", raising(error))
    with pytest.raises(error):
        solve(cohort())


def test_ctrl_c_keeps_the_least_envy_so_far(monkeypatch):
    instance, real = short_lists(0, 24, 24, 4), WaysOut.less_envious

    def interrupted(ways):
        yield next(filter(None, real(ways)))
        raise KeyboardInterrupt

    monkeypatch.setattr(WaysOut, "less_envious", interrupted)
    solution = solve(instance, allow_envy=True)
    assert solution.pareto_optimal and rule_envy(instance, solution.lottery.shares)


def test_optional_demands_that_fill_the_places_are_a_solution(monkeypatch):
    instance = Assignment([[3, 2, 1], [3, 1, 2], [0, 3, 2]], forbidden=[(2, 0)])
    assert instance.guarantee == "mixed"
    path = Search.envy_path
    monkeypatch.setattr(route, "_searches", lambda *_: ())
    monkeypatch.setattr(Search, "envy_path", lambda s: None if s.instance is instance else path(s))
    findings, reports = reports_of(instance, improving=0)
    assert [r.step.name for r in reports if r.found] == ["optional demands"]
    assert findings.fair.instance is instance
    assert not rule_envy(instance, findings.fair.lottery.shares)
    assert all(sum(row.values()) == 1 for row in findings.fair.lottery.shares)


def test_the_ways_out_come_while_the_search_goes_on(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(Existence, "decided", raising(OutOfEffort))
    monkeypatch.setattr(WaysOut, "without_envy", lambda ways: None)
    monkeypatch.setattr(WaysOut, "undominated", lambda ways: None)
    assert main(["solve", str(saved(tmp_path, DESKS)), "--unlisted", "forbidden", "--log"]) == 3
    out, err = capsys.readouterr()
    assert not out and err.index("Way out") < err.rindex("\ntree of cases ") < err.index(
        "undecided"
    )


@pytest.mark.parametrize(
    ("table", "options", "advised"),
    [
        (CHORES, [], ["--allow-envy"]),
        (DESKS, ["--unlisted", "forbidden"], ["--optional --no-minimums", "--allow-envy"]),
        (DESKS, ["--unlisted", "forbidden", "--optional"], ["--no-minimums", "--allow-envy"]),
    ],
)
def test_only_ways_out_that_work_are_advised(tmp_path, capsys, table, options, advised):
    result = str(tmp_path / "result.json")
    given = ["solve", str(saved(tmp_path, table)), *options, "--minimum", "1", "-o", result]
    assert main(given) == 1
    shown = capsys.readouterr().err
    commands = [*map(shlex.split, re.findall(r"^  exactfd (.*)$", shown, re.M))]
    assert commands == [given + flags.split() for flags in advised]
    for command in commands:
        assert main(command) == 0
        assert any(exactfd.load(result, allow_envy=True).lottery.shares)


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits on memory")
@pytest.mark.parametrize(("ending", "code"), [("ctypes.CDLL(None).exit(1)", 2), ("1", 1)])
def test_a_library_that_exits_for_lack_of_memory_gives_no_verdict(ending, code):
    script = f"""
import ctypes, resource, sys
import exactfd.cli.main as cli
resource.setrlimit(resource.RLIMIT_AS, (2**40, resource.getrlimit(resource.RLIMIT_AS)[1]))
cli._exit_code = lambda arguments: {ending}
sys.exit(cli.main())
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == code


def test_a_way_out_is_not_announced_as_a_result():
    instance, heard = Assignment([[2, 1], [2, 0]], forbidden=[(1, 1)]), []
    options = Options(METHODS["auto"], outlook=True)
    assert "optional" in search(instance, options, Budget(None, heard.append)).ways_out
    assert IMPROVING not in heard


def test_after_one_step_ran_out_of_time_the_rest_of_it_is_for_rounding(monkeypatch):
    late = raising(TimeLimitError("late"))
    monkeypatch.setattr("exactfd.solvers.improve.search.Improvement.descend", late)
    names = [r.step.name for r in reports_of(cohort())[1]]
    assert names[names.index("descent") + 1 :] == ["rounding"]


def test_a_glimpse_that_ran_out_of_time_is_no_stop(monkeypatch):
    monkeypatch.setattr(Search, "market", raising(TimeLimitError("late")))
    findings, reports = reports_of(short_lists(0, 40, 20, 4), way_out="envy")
    assert "its time ran out" in [r.found for r in reports]
    assert findings.solution and findings.stopped is None


def test_an_early_proof_still_advises_the_way_out_with_waste():
    instance = Assignment([[7, 8, 4], [7, 7, 6], [3, 7, 5]], forbidden=[(1, 2)])
    with pytest.raises(exactfd.NoSolution, match="allow_dominated=True"):
        solve(instance)
    assert solve(instance, allow_dominated=True).waste > 0
