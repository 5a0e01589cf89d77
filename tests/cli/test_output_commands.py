"""The commands that start from a solution file: outcomes, draw and report."""

import csv
import hashlib
import io
import json
import re
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest
from awkward_names import NAMES, awkward_solution
from balanced_from_doc import specified_balanced_draw
from draw_from_doc import specified_draw
from small_instances import KINDS, random_instance

from exactfd import Assignment, Division, Lottery, Solution, read_claim, solve, verify
from exactfd.cli.main import main
from exactfd.model.families import family_utilities

COMMANDS = {
    "outcomes": ["outcomes", "s.json", "--csv"],
    "draw": ["draw", "s.json", "--seed", "x", "--csv"],
    "report": ["report", "s.json", "-o"],
}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, code=0):
        assert main(arguments) == code, capsys.readouterr()
        out, err = capsys.readouterr()
        assert not (code == 2 and out)
        return err if code else out

    return run


def stored(solution):
    solution.save("s.json")
    Path("instance.json").write_text(json.dumps(solution.to_dict()["instance"]))
    return solution


def cells(text):
    return list(csv.reader(io.StringIO(text.removeprefix("\ufeff"))))


@pytest.mark.parametrize("seed", range(15))
def test_json_outcomes_and_the_csv_lottery_verify(run, seed):
    solution = stored(solve(random_instance(seed, kind=KINDS[seed % 3])))
    printed = run("outcomes", "s.json", "--json")
    expected = [a.to_dict() | {"probability": str(p)} for p, a in solution.outcomes()]
    assert json.loads(printed) == {"outcomes": expected}
    Path("claim.json").write_text(printed)
    Path("claim.csv").write_text(solution.to_csv())
    for claim in ("claim.json", "claim.csv"):
        assert json.loads(run("verify", "instance.json", claim, "--json"))["pareto_optimal"]


@pytest.mark.parametrize("kind", KINDS)
def test_the_csv_lottery_verifies_with_awkward_names(run, kind):
    Path("claim.csv").write_text(stored(awkward_solution(kind)).to_csv(), encoding="utf-8")
    assert json.loads(run("verify", "instance.json", "claim.csv", "--json"))["envy_free"]


@pytest.mark.parametrize("kind", KINDS)
def test_the_draw_does_not_depend_on_how_the_file_is_written(run, kind):
    solution = stored(awkward_solution(kind))
    document = solution.to_dict()
    document["lottery"].reverse()
    for factor, entry in enumerate(document["lottery"], 2):
        top, bottom = Fraction(entry["probability"]).as_integer_ratio()
        entry["probability"] = f"{top * factor}/{bottom * factor}"
    Path("other.json").write_text(json.dumps(document, indent=7, sort_keys=True))
    for seed in ("1", "Zürich 7"):
        expected = specified_draw(kind, solution.lottery.matrix, seed)
        for name in ("s.json", "other.json"):
            audit = {"sha256": hashlib.sha256(Path(name).read_bytes()).hexdigest(), "seed": seed}
            assert json.loads(run("draw", name, "--seed", seed, "--json")) == expected | audit


def test_the_draw_names_its_file_and_seed_and_who_got_nothing(run):
    stored(solve(Assignment([[1], [-1]], agents=["Ann", "Bo"], items=["attic"])))
    screen = run("draw", "s.json", "--seed", "4 8", "--csv", "draw.csv")
    assert hashlib.sha256(Path("s.json").read_bytes()).hexdigest() in screen
    assert '"4 8"' in screen
    assert screen.endswith("Ann    attic\nBo     (nothing)\n")
    assert Path("draw.csv").read_text() == "agent,item\nAnn,attic\nBo,\n"


def test_outcomes_as_csv(run):
    stored(solve(Assignment([[5, 1], [3, 2]], agents=["A", "B"], items=["x", "y"])))
    header, *rows = cells(run("outcomes", "s.json", "--csv", "-"))
    assert header == ["probability", "A", "B"]
    assert sorted(rows) == [["100/200", "x", "y"], ["100/200", "y", "x"]]


@pytest.mark.parametrize("kind", KINDS)
def test_names_stay_text_on_screen_and_in_csv(run, kind):
    solution = stored(awkward_solution(kind))
    screen = run("draw", "s.json", "--seed", "\x1b[2J", "--csv", "draw.csv")
    screen += run("outcomes", "s.json", "--csv", "outcomes.csv")
    assert screen.replace("\n", "").isprintable()
    assert NAMES[0] in screen
    files = [Path(name).read_text(encoding="utf-8") for name in ("draw.csv", "outcomes.csv")]
    for text in (*files, solution.to_csv()):
        assert text.startswith("\ufeff")
        assert len({len(row) for row in cells(text)}) == 1
        found = {cell for row in cells(text) for cell in row}
        assert {"'=1+1", "'3-12", NAMES[1]} <= found
        assert all(cell.isprintable() and not cell.startswith(tuple("=+-@")) for cell in found)


def small_fractions():
    chances = [Fraction(top, bottom) for bottom in range(2, 33) for top in range(1, bottom)]
    return Lottery(Division([[0] * len(chances)]), [dict(enumerate(chances))])


def test_no_chance_in_a_csv_has_a_month_in_it():
    written = cells(small_fractions().to_csv())[1][1:]
    assert list(map(Fraction, written)) == small_fractions().matrix[0]
    assert min(int(term) for cell in written for term in cell.split("/")) > 12


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_a_real_spreadsheet_makes_no_date_and_no_formula(tmp_path):
    texts = {"names": awkward_solution("division").to_csv(), "chances": small_fractions().to_csv()}
    for name, text in (texts | {"control": "1/2,=1+1\n"}).items():
        (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
    detecting_dates = "--infilter=CSV:44,34,76,1,,1033,false,true"
    command = ["soffice", "--headless", detecting_dates, "--convert-to", "xlsx"]
    subprocess.run([*command, *tmp_path.glob("*.csv")], cwd=tmp_path, check=True)

    def types(name):
        sheet = openpyxl.load_workbook(tmp_path / f"{name}.xlsx").active
        return {cell.data_type for row in sheet.iter_rows() for cell in row}

    assert types("control") == {"d", "f"}
    assert types("names") | types("chances") == {"s", "n"}


def test_a_long_list_of_outcomes_is_cut_short_unless_asked_for(run):
    count = len(stored(solve(Assignment(family_utilities("correlated", 30)))).outcomes())
    short = run("outcomes", "s.json")
    assert f"Not shown: {count - short.count('Outcome ')} more outcomes" in short
    assert run("outcomes", "s.json", "--all").count("Outcome ") == count


@pytest.mark.parametrize("command", COMMANDS.values(), ids=COMMANDS)
def test_a_false_solution_gives_no_output(run, command):
    document = solve(Assignment([[5, 1], [3, 2]])).to_dict()
    document["lottery"] = [{"agent": i, "item": i, "probability": "1"} for i in (0, 1)]
    Path("s.json").write_text(json.dumps(document))
    assert "envies" in run(*command, "out", code=1)
    assert not Path("out").exists()


@pytest.mark.parametrize("command", COMMANDS.values(), ids=COMMANDS)
def test_bad_files_are_named_and_the_solution_is_never_overwritten(run, command):
    assert "s.json: cannot be read" in run(*command, "out", code=2)
    stored(solve(Assignment([[1]])))
    before = Path("s.json").read_bytes()
    assert "is an input" in run(*command, "s.json", code=2)
    assert "folder" in run(*command, "missing/out", code=2)
    assert Path("s.json").read_bytes() == before
    Path("instance.json").replace("s.json")
    assert "not a solution file" in run(*command, "out", code=2)


def test_bad_options(run):
    stored(solve(Assignment([[1]])))
    assert "--seed" in run("draw", "s.json", code=2)
    assert "empty" in run("draw", "s.json", "--seed", "", code=2)
    assert "both" in run("outcomes", "s.json", "--json", "--csv", "-", code=2)


def test_the_report_identifies_its_solution_file(run, tmp_path):
    path = tmp_path / "rooms & co.json"
    solve(Assignment([[1]])).save(path)
    run("report", str(path), "-o", "r.html", "--title", "<Rooms>")
    page = Path("r.html").read_text(encoding="utf-8")
    assert "exactfd verify &quot;rooms &amp; co.json&quot;" in page
    assert hashlib.sha256(path.read_bytes()).hexdigest() in page
    assert "<title>&lt;Rooms&gt;</title>" in page
    assert str(tmp_path) not in page


def test_the_balanced_draw_states_the_ranges_and_stays_a_claim(run):
    rows = [[100, 4, 90, 3, 80, 2, 70, 1]] * 2
    halves = Lottery(Division(rows), [dict.fromkeys(range(8), Fraction(1, 2))] * 2)
    solution = stored(Solution(halves, [Fraction(1)] * 2, [], "given"))
    expected = specified_balanced_draw(solution.to_dict(), "x")
    printed = run("draw", "s.json", "--seed", "x", "--balanced", "--json")
    assert json.loads(printed).items() >= (expected | {"ranges": [["164", "186"]] * 2}).items()
    Path("claim.json").write_text(printed)
    claim = read_claim("claim.json", solution.instance)
    assert verify(solution.instance, claim).pareto_optimal
    for command in (["draw", "--seed", "x"], ["outcomes"]):
        assert len(re.findall("164 +186 +175", run(*command, "s.json", "--balanced"))) == 2
        assert "164" not in run(*command, "s.json").split("\n\n", 1)[1]
    Path("claim.json").write_text(run("outcomes", "s.json", "--balanced", "--json"))
    assert json.loads(run("verify", "instance.json", "claim.json", "--json"))["envy_free"]
    page = run("report", "s.json", "-o", "-", "--balanced")
    assert page.count("any draw: 164 to 186") == 2 and "--balanced</code>" in page


def test_a_file_with_rules_is_always_drawn_balanced(run):
    rules = {"capacities": 2, "demand": 2, "clashes": [[0, 1]], "minimums": [0, 0, 0, 1]}
    document = stored(
        solve(Assignment([[9, 8, 3, 1], [7, 8, 4, 1], [9, 9, 5, 2]], **rules))
    ).to_dict()
    for seed in "abc":
        drawn = json.loads(run("draw", "s.json", "--seed", seed, "--json"))
        assert drawn["bundles"] == specified_balanced_draw(document, seed)["bundles"]
    assert "guaranteed range" in run("draw", "s.json", "--seed", "x")


def test_the_draw_by_item_and_ids_that_spreadsheets_change(run, capsys):
    rows = [[1, 0, 0], [1, 0, 0], [0, 0, 0]]
    stored(
        solve(
            Assignment(rows, 2, agents=["007", "1E5", "=1"], items=["a", "b", "c"], optional=True)
        )
    )
    screen = run("draw", "s.json", "--seed", "x", "--by-item", "--xlsx", "d.xlsx", "--csv", "d.csv")
    assert re.search(r"^a +2 +007, 1E5\nb +0 +\(nobody\)\n.*\n\(nothing\) +1 +=1$", screen, re.M)
    assert Path("d.csv").read_text() == "item,agent\na,007\na,1E5\nb,\nc,\n,'=1\n"
    sheet = openpyxl.load_workbook("d.xlsx").active
    assert [(c.value, c.data_type) for c in sheet["B"][1:] if c.value] == [
        (name, "s") for name in ("007", "1E5", "=1")
    ]
    assert main(["draw", "s.json", "--seed", "x", "--csv", "d.csv"]) == 0
    assert "--xlsx" in capsys.readouterr().err
    assert "is an input" in run("draw", "s.json", "--seed", "x", "--xlsx", "s.json", code=2)


def test_an_invisible_character_in_the_seed_is_spelled_out(run):
    solution = stored(solve(Assignment([[5, 1], [3, 2]])))
    for seed in ("04 11\ufe00 23", "04\u034f 11 23"):
        screen = run("draw", "s.json", "--seed", seed)
        assert screen.isascii() and f"U+{ord(max(seed)):04X}" in screen
        drawn = json.loads(run("draw", "s.json", "--seed", seed, "--json"))
        assert (
            drawn["bundles"]
            == specified_draw("assignment", solution.lottery.matrix, seed)["bundles"]
        )


@pytest.mark.parametrize("command", COMMANDS.values(), ids=COMMANDS)
def test_an_envious_lottery_needs_the_option_and_is_never_called_envy_free(run, command):
    instance = Assignment([[5, 1], [3, "forbidden"]], agents=["Ann", "Bo"])
    lottery, one = Lottery(instance, [{1: Fraction(1)}, {0: Fraction(1)}]), Fraction(1)
    solution = Solution(lottery, [one, one * 2], [one * 4, one * 0], "given", allow_envy=True)
    solution.save("s.json")
    assert "--allow-envy" in run(*command, "out", code=1)
    assert not Path("out").exists()
    shown = run(*command, "out", "--allow-envy") + Path("out").read_text(encoding="utf-8")
    assert re.search("Ann +Bo +4 +1|Bo</bdi>’s: 4 more", shown)
    for text in (shown, str(solution), repr(solution), solution._repr_html_()):
        assert "envy" in text.lower() and "envy-free" not in text.lower()
