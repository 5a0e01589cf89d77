"""`exactfd verify` and `exactfd generate`, from files to exit codes."""

import json
import subprocess
import sys
from fractions import Fraction as F
from pathlib import Path

import openpyxl
import pytest

from exactfd import Assignment, Division, Partitions, solve
from exactfd.cli.main import main
from exactfd.files.jsonio import dumps
from exactfd.model.families import FAMILIES, family_utilities
from exactfd.readers.read import read
from exactfd.writers.csv import lottery_csv
from exactfd.x3c import Reduction, random_sets

ROOMS = Assignment({"Ann": {"attic": 5, "cellar": 1}, "Bo": {"attic": 3, "cellar": 2}})
TESTS = ("lottery_valid", "envy_free", "pareto_optimal")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("rooms.csv").write_text("name,attic,cellar\nAnn,5,1\nBo,3,2\n")
    Path("apart.csv").write_text("name,attic,cellar\nAnn,5,1\nBo,2,3\n")

    def run(line, **files):
        for name, content in files.items():
            text = content if isinstance(content, str) else dumps(content)
            Path(name.replace("_", ".")).write_text(text, encoding="utf-8")
        return main(line.split()), *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    "text",
    [
        "1,0\n0,1\n",
        "attic,cellar\n1,0\n0,1\n",
        "Bo,0,1\nAnn,1,0\n",
        ",cellar,attic\nAnn,,1\nBo,1,\n",
        "name;attic;cellar\nBo;0,0;1,0\nAnn;100%;0\n",
        ",0,1\n0,1.0,0.0\n1,0.0,1.0\n",
        "agent,item,probability\nBo,cellar,1\nAnn,attic,1\n",
        '{"Bo": {"cellar": 1.0}, "Ann": {"attic": 1}}',
        "[[1, 0], [0, 1]]",
    ],
)
def test_tables_in_files(run, text):
    code, out, _ = run("verify apart.csv c.txt --json", c_txt=text)
    assert code == 0 and json.loads(out)["welfare"] == "8"


def test_a_claim_in_a_workbook(run):
    book = openpyxl.Workbook()
    book.active.append(["notes"])
    sheet = book.create_sheet("chances")
    for row in (["name", "cellar", "attic"], ["Bo", 0.5, "1/2"], ["Ann", 0.5, 0.5]):
        sheet.append(row)
    book.save("c.xlsx")
    assert run("verify rooms.csv c.xlsx --claim-sheet chances")[0] == 0


@pytest.mark.parametrize(
    "instance",
    [
        Assignment([[5, 1, 0], [3, 2, 0]], agents=["=1+1", "3-12"], items=["-é", "a,b", "7"]),
        Assignment([[5, 1], [3, 2], [1, 7]], agents=[3, 1, 2], items=[1, 0]),
        Division([[2, -4], [1, -3]]),
        Partitions([[[5, 1], [3, 2]], [[4, 4], [0, 6]]], agents=["=A", "1"]),
    ],
)
def test_our_own_csv_is_a_claim(run, instance):
    solution = solve(instance)
    files = {"i_json": instance.document(), "c_csv": lottery_csv(solution.lottery)}
    assert run("verify i.json c.csv -o s.json", **files)[0] == 0
    assert json.loads(Path("s.json").read_text())["lottery"] == solution.to_dict()["lottery"]


def test_probabilities_longer_than_utilities_may_be(run):
    nines, one = "0." + "9" * 20000, "0." + "0" * 19999 + "1"
    for claim in (f"{nines},{one}\n{one},{nines}\n", f"[[{nines},{one}],[{one},{nines}]]"):
        code, out, _ = run("verify apart.csv c.txt --json", c_txt=claim)
        assert code == 1 and json.loads(out)["total_gain"] == "1/2" + "0" * 19999


@pytest.mark.parametrize(
    ("claim", "tests", "words"),
    [
        ([[1, 0], [1, 0]], [False, None, None], 'the column of "attic" adds up to 2'),
        ([[0, 1], [1, 0]], [True, False, False], '"Ann" envies "Bo" by 4'),
        ([["1/2", "1/2"]] * 2, [True, True, False], '"Ann" gains 2'),
    ],
)
def test_a_refuted_claim_writes_nothing(run, claim, tests, words):
    code, out, err = run("verify apart.csv c.json -o s.json", c_json=claim, s_json="kept")
    assert code == 1 and words in out and "--round" not in out and "Nothing was written" in err
    assert Path("s.json").read_text() == "kept"
    document = json.loads(run("verify apart.csv c.json --json")[1])
    assert [document[key] for key in TESTS] == tests
    if "dominating" in document:
        assert run("verify apart.csv d.json", d_json=document["dominating"])[0] == 0


def test_rounding_saving_and_checking_again(run):
    code, out, _ = run("verify rooms.csv c.csv", c_csv="0.5000000001,0.5\n0.5,0.4999999998\n")
    assert code == 1 and "try --round" in out
    code, out, _ = run("verify rooms.csv c.csv --round --json -o s.json")
    assert code == 0 and F(json.loads(out)["moved"]["largest"]) == F(2, 10**10)
    code, out, _ = run("verify s.json --json")
    assert code == 0 and [json.loads(out)[key] for key in TESTS] == [True] * 3


def test_the_instance_options_apply(run):
    assert run("verify rooms.csv c.json --capacity 2", c_json=[[1, 0], [1, 0]])[0] == 0


@pytest.mark.parametrize("line", ["verify s.json", "verify rooms.csv s.json"])
@pytest.mark.parametrize(
    ("change", "failures", "words"),
    [
        (
            {"certificate": {"weights": [1, 0], "prices": [4, 0]}},
            ["certificate"],
            "certificate is bad",
        ),
        ({"welfare": "6"}, ["welfare"], "stated welfare is wrong"),
        ({"lottery": [{"agent": 0, "item": 0, "probability": 1}]}, ["lottery"], "not a lottery"),
    ],
)
def test_a_bad_proof_is_told_from_a_bad_lottery(run, line, change, failures, words):
    code, out, _ = run(line, s_json=solve(ROOMS).to_dict() | change)
    assert code == 1 and words in out.splitlines()[0]
    assert ("lottery itself is envy-free" in out) == (failures != ["lottery"])
    assert json.loads(run(f"{line} --json")[1])["failures"] == failures


def test_a_large_file_is_refuted_without_a_linear_program(run, monkeypatch):
    monkeypatch.setattr("exactfd.verification.verify._MOST_AGENTS_EXPLAINED", 1)
    document = solve(ROOMS).to_dict()
    envious = [{"agent": i, "item": 1 - i, "probability": 1} for i in range(2)]
    bad = document | {"certificate": {"weights": [1, 1], "prices": [0, 0]}}
    for change, words in (({}, "certificate is bad"), ({"lottery": envious}, "not envy-free")):
        code, out, _ = run("verify s.json", s_json=bad | change)
        assert code == 1 and words in out and "Pareto-optimal" not in out
        assert json.loads(run("verify s.json s.json --json")[1])["pareto_optimal"] is True
    del document["certificate"]
    code, out, _ = run("verify s.json --json", s_json=document)
    assert code == 1 and [json.loads(out)[key] for key in TESTS] == [True, True, None]


def test_a_solution_file_needs_its_certificate_but_a_claim_does_not(run):
    document = solve(ROOMS).to_dict()
    del document["certificate"]
    code, out, _ = run("verify s.json -o mended.json", s_json=document)
    assert code == 1 and "there is no certificate" in out
    assert run("verify rooms.csv s.json")[0] == run("verify mended.json")[0] == 0


@pytest.mark.parametrize("line", ["verify s.json", "verify rooms.csv s.json"])
def test_proofs_of_maximum_welfare(run, line):
    document = solve(ROOMS, maximize_welfare=True).to_dict()
    code, out, _ = run(line, s_json=document)
    assert code == 0 and "Maximum welfare is proved" in out
    document["optimality"] |= {"bound": "6", "optimal": False}
    code, out, _ = run(line, s_json=document)
    assert code == 0 and "Only a bound is proved" in out
    document["optimality"]["bound"] = "5"
    code, out, _ = run(f"{line} --json", s_json=document)
    assert code == 1 and json.loads(out)["failures"] == ["optimality"]
    assert json.loads(out)["certificate_valid"] is True


def test_a_solution_that_holds_loads_no_solver(run):
    Path("s.json").write_text(dumps(solve(ROOMS, maximize_welfare=True).to_dict()))
    code = "import sys; from exactfd.cli.main import main; "
    code += "main(['verify', 's.json']); print(*sys.modules)"
    out = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert out.startswith("VERIFIED") and "exactfd.proof_checker" in out
    heavy = ("numpy", "flint", "highspy", "exactfd.solvers", "exactfd.engine")
    assert not [name for name in out.split() if name.startswith(heavy)]


def test_the_time_limit(run):
    assert run("verify rooms.csv c.json --time-limit 0", c_json=[[1, 0], [0, 1]])[0] == 3


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("verify rooms.csv", "exactfd verify FILE CLAIM"),
        ("verify c.json", "not a solution file"),
        ("verify c.json --round", "--round does not apply"),
        ("verify c.json --capacity 2", "--capacity does not apply"),
        ("verify rooms.csv none.json", "none.json: cannot be read"),
        ("verify rooms.csv c.json", "c.json: the claim has 1 agent"),
        ("verify rooms.csv c.csv", "c.csv: line 2, column 2"),
        ("verify rooms.csv c.json -o c.json", "this is an input"),
        ("generate uniform 0", "at least one agent"),
        ("generate uniform 1000000", "past the limit"),
        ("generate uniform 3 -o i.xlsx", ".json or .csv"),
        ("generate uniform 3 --capacity 2 -o i.csv", "holds only utilities"),
        ("generate x3c -o i.csv", "write it as JSON"),
        ("generate x3c --no-cover --lottery l.json", "no exact cover"),
        ("generate x3c --triples 1,2", "three distinct"),
    ],
)
def test_bad_input(run, line, words):
    code, out, err = run(line, c_json=[[1, 0]], c_csv="1,0\n0,nan\n")
    assert (code, out) == (2, "") and words in err


@pytest.mark.parametrize("family", FAMILIES)
def test_generated_families_read_back(run, family):
    for name in ("i.json", "i.csv"):
        assert run(f"generate {family} 4 6 --seed 7 -o {name}")[:2] == (0, "")
        assert read(name) == Assignment(family_utilities(family, 4, 6, 7))
    document = json.loads(run(f"generate {family} 5 --kind division")[1])
    assert document == {"kind": "division", "utilities": family_utilities(family, 5)}


def test_generated_x3c_and_its_cover(run):
    reduction = Reduction(random_sets(9, 6, seed=2), elements=range(1, 7))
    code, out, err = run("generate x3c --seed 2 --lottery c.json")
    assert code == 0 and f"K: {reduction.threshold}" in err
    code, out, _ = run("verify i.json c.json --json", i_json=out)
    assert code == 0 and F(json.loads(out)["welfare"]) == reduction.threshold
    assert read("i.json") == reduction.instance
