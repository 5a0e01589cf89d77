"""The arithmetic of the benchmarks' reports, and that their scripts run. No speed is asserted."""

import json
import subprocess
import sys
from argparse import Namespace
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import pytest

from exactfd.comparison.trials import Trial
from exactfd.model.families import FAMILIES

BENCHMARKS = Path(__file__).resolve().parent.parent / "benchmarks"


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(BENCHMARKS)
    return import_module


@pytest.mark.parametrize(
    ("ours", "theirs", "mean"),
    [
        ([1, 1, 1, 1], [2, 8, 25, 25.1], "10.0"),
        ([1, 1, 1, 1], [0.5, 20, 40, 400], "20.0"),
        ([1, 1, 1, 1], [30, 30, 30, None], "≥ 30.0"),
        ([6, 6, 6, 6], [30, 30, 30, None], "≥ 5.00"),
        ([1, 1, 1, None], [1, 1, 1, 15], "≤ 0.841"),
        ([1, 1, 1, None], [1, 1, 1, None], "unknown"),
    ],
)
def test_time_outs_make_a_ratio_a_bound(script, ours, theirs, mean):
    report, run = script("floats_report"), script("floats").Run
    runs = [
        run(80, family, 0, 1, Trial(solver, "answered" if time else "time-out", time or 30))
        for solver, times in (("exactfd", ours), ("ef-lp", theirs))
        for family, time in zip(FAMILIES, times, strict=True)
    ]
    found = report.ratios(runs, 80, "ef-lp")
    assert str(found["geometric mean"]) == mean


def test_a_command_that_fails_or_overruns_has_no_time(script, tmp_path):
    solving, cases = script("solving"), script("solving_cases")
    failed = solving.measure(cases.Case("a", cases.solving("absent.csv")), tmp_path, 60)
    assert "failed" in failed["result"] and "absent.csv" in failed["result"]
    late = solving.measure(cases.Case("b", cases.solving("absent.csv")), tmp_path, 1e-3)
    assert (late["seconds"], late["result"]) == (None, "time-out: 1 of 1")


def test_the_generators_keep_their_promises(script):
    generators = script("generators")
    school = generators.school(40, 1, courses=60, slots=6, listed=8)
    assert {sum(map(bool, row)) for row in school["utilities"]} == {8}
    assert set(school["demand"]) == {3, 4, 5} and len(school["clashes"]) == 6
    assert sum(school["capacities"]) == round(1.1 * sum(school["demand"]))
    survey = generators.survey(50, 12, 3, [2], 1, spare=0)
    assert {u for row in survey["utilities"] for u in row} == {0, 1, 2, 3}
    assert sum(survey["capacities"]) == 100 and survey == generators.survey(50, 12, 3, [2], 1, 0)


def test_an_interrupted_report_keeps_its_rows(script, tmp_path, capsys):
    def measure(args, report):
        report.table("Sizes", "n", "seconds")
        report.row(5, "0.10", runs=[1])
        raise KeyboardInterrupt

    assert script("common").Report(tmp_path, "t", "Title", "Legend").fill(measure, None) == 130
    assert "| 5 | 0.10 |" in capsys.readouterr().out
    (table,) = json.loads((tmp_path / "t.json").read_text("utf-8"))["tables"]
    assert table["rows"] == [{"n": 5, "seconds": "0.10", "runs": [1]}]


def run_script(name, folder, options, plots=True):
    command = [sys.executable, BENCHMARKS / f"{name}.py", "--quick", "--out", folder, *options]
    output = subprocess.check_output(command, text=True, encoding="utf-8", timeout=300)
    assert (folder / f"{name}.md").read_text("utf-8").strip() == output.strip()
    assert any(folder.glob(f"{name}-*.png")) == bool(plots and find_spec("matplotlib"))
    return json.loads((folder / f"{name}.json").read_text("utf-8"))


@pytest.mark.slow
def test_floats(tmp_path):
    document = run_script("floats", tmp_path, ["--small", "4", "--large", "6"])
    ours = [run for run in document["runs"] if run["solver"] == "exactfd"]
    assert len(ours) == 12 and all(run["as_returned"]["verified"] for run in ours)


@pytest.mark.slow
def test_solving_without_the_real_data(tmp_path):
    options = ["--only", "wpi", "families", "--sizes", "5", "--data", tmp_path]
    options += ["--baseline", BENCHMARKS.parent]
    first, second, *solved = run_script("solving", tmp_path, options)["cases"]
    assert first["result"].startswith("skipped") and second["result"].startswith("skipped")
    assert [case["runs"][0]["outcome"] for case in solved] == ["done"] * 4
    assert [case["baseline"][0]["outcome"] for case in solved] == ["done"] * 4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options", "column", "expected"),
    [
        ("lp", ["--sizes", "4", "--solvers", "solve_lp", "QSopt_ex"], "optima agree", "yes"),
        ("verify", ["--only", "noise"], "result", "verified"),
        ("welfare", ["--only", "reach", "--sizes", "4"], "proved optimal", "1 of 1"),
    ],
)
def test_a_row_for_each_family(tmp_path, name, options, column, expected):
    (table,) = run_script(name, tmp_path, options, plots=False)["tables"]
    assert [row[column] for row in table["rows"]] == [expected] * len(FAMILIES)


@pytest.mark.slow
def test_quality(tmp_path):
    options = ["--only", "improvement", "gap", "mixed"]
    improvement, gap, mixed = run_script("quality", tmp_path, options, plots=False)["tables"]
    (row,) = improvement["rows"]
    assert float(row["welfare, default"]) >= float(row["welfare, `--quick`"])
    assert all(float(row["proved bound"]) >= float(row["welfare"]) for row in gap["rows"])
    assert sum(row["instances"] for row in mixed["rows"]) == 8


def test_each_path_that_is_switched_off_exists(script, tmp_path):
    paths = script("paths")
    for switch in paths.switches(Namespace(data=tmp_path)):
        with paths.switched_off(switch.target, switch.off) as replacement:
            assert replacement is switch.off
