"""The compare command, and the limits that it enforces."""

import json
import os
import time
from pathlib import Path

import pytest

from exactfd import Assignment, TimeLimitError
from exactfd.cli.compare import comparison_text
from exactfd.cli.main import main
from exactfd.comparison import solvers, worker
from exactfd.comparison.trials import Referee
from exactfd.comparison.worker import Died, Worker

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


def compare(capsys, name, *options):
    return main(["compare", str(EXAMPLES / name), *options]), *capsys.readouterr()


def test_the_table(capsys):
    code, out, err = compare(capsys, "inheritance.json", "--baselines", "ef-lp,milp")
    lines = out.splitlines()
    assert code == 0 and "partitions" in err and "Nash" not in out
    assert lines[2].startswith("exactfd") and lines[2].endswith("envy-free and Pareto-optimal")
    assert "rounded" in lines[4] and lines[4].endswith("dominated by 0.119")
    assert lines[6].endswith("envy-free and Pareto-optimal")


def test_json_with_a_skipped_baseline(capsys):
    code, out, _ = compare(capsys, "chores.csv", "--kind=division", "--json", "--time-limit=inf")
    document = json.loads(out)
    rows = {row["solver"]: row for row in document["solvers"]}
    assert (code, document["time_limit"], list(rows)) == (0, None, ["exactfd", *solvers.BASELINES])
    assert rows["exactfd"]["as_returned"]["verified"] and rows["exactfd"]["rounded"] is None
    assert rows["ef-lp"]["rounded"]["welfare"] == "-82/7"
    assert rows["nash"]["outcome"] == "skipped" and rows["nash"]["reason"]


def test_our_own_time_out_is_counted(capsys):
    code, out, err = compare(capsys, "rooms.csv", "--time-limit=0", "--baselines=milp")
    assert code == 3 and out.count("time-out") == 2 and "time limit" in err


def test_an_unknown_baseline(capsys):
    code, out, err = compare(capsys, "rooms.csv", "--baselines", "ef-lp,simplex")
    assert (code, out) == (2, "") and 'no baseline "simplex"' in err


def test_a_missing_package_skips_its_row(monkeypatch):
    monkeypatch.setattr(solvers, "find_spec", lambda name: name != "clarabel")
    with Referee(["nash"]) as referee:
        trial = referee.trial("nash", Assignment([[1]]), 60, 60)
    assert trial.outcome == "skipped" and "pip install clarabel`" in comparison_text([trial])


def test_a_verdict_that_runs_out_of_time_is_no_verdict():
    with Referee(["ef-lp"]) as referee:
        trial = referee.trial("ef-lp", Assignment([[2, 1], [1, 2]]), 60, 0)
    assert (trial.outcome, trial.as_returned.verified, trial.rounded.verified) == (
        ("answered", None, None)
    )
    assert comparison_text([trial]).count("not judged: time-out") == 2


def test_a_worker_is_killed_at_its_limit_and_replaced(monkeypatch):
    monkeypatch.setattr(worker, "GRACE_SECONDS", 0)
    with Worker(os.getpid) as calls:
        first = calls.call(60, os.getpid)
        with pytest.raises(ZeroDivisionError):
            calls.call(60, divmod, 1, 0)
        assert calls.call(60, os.getpid) == first != os.getpid()
        with pytest.raises(TimeLimitError):
            calls.call(0.01, time.sleep, 3600)
        assert calls.call(60, os.getpid) != first
        with pytest.raises(Died, match="code 7"):
            calls.call(60, os._exit, 7)
        assert calls.call(60, abs, -1) == 1


def test_rules_that_leave_no_solution(tmp_path, capsys):
    (path := tmp_path / "rooms.csv").write_text("name,a,b\nAnn,2,1\nBo,2,forbidden\n")
    code, out, _ = compare(capsys, path, "--baselines", "ef-lp")
    assert code == 1 and '"Ann" envies "Bo"' in out and "Infeasible" in out
