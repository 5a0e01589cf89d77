"""A short run through every required library. CI repeats it at their lowest allowed versions."""

from conftest import ROOT

import exactfd
from exactfd import Assignment, solve, solve_lp
from exactfd.cli.main import main
from exactfd.model.families import family_utilities


def test_maximum_welfare_with_its_infeasible_programs():
    solution = solve(Assignment(family_utilities("correlated", 7)), maximize_welfare=True)
    assert solution.welfare == solution.welfare_bound


def test_programs_large_enough_for_highs():
    rows = family_utilities("uniform", 15)
    assert solve_lp([-1] * 15, rows, [1] * 15).status == "optimal"
    assert solve_lp([1] * 15, rows, [-1] * 15).status == "infeasible"
    assert solve_lp([-1] * 15, [[-a for a in row] for row in rows], [1] * 15).status == "unbounded"


def test_the_market_and_its_steps():
    solution = solve(Assignment(family_utilities("correlated", 40)), "market")
    assert solution.method == "market" and solution.steps["market steps"] > 0
    assert isinstance(solution.seconds, float)
    assert not {"steps", "seconds"} & solution.to_dict().keys()


def test_a_workbook():
    assert solve(exactfd.read(ROOT / "examples" / "offices.xlsx")).welfare > 0


def test_a_crash_in_a_library_is_no_verdict(monkeypatch, capsys):
    monkeypatch.setattr("exactfd.cli.solve.search", lambda *arguments, **options: 1 / 0)
    assert main(["solve", str(ROOT / "examples" / "rooms.csv")]) == 70
    assert "internal error: ZeroDivisionError" in capsys.readouterr().err
