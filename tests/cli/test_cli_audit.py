"""What somebody who distrusts the organiser can find out with `exactfd verify`."""

import hashlib
import json
from pathlib import Path

import pytest

from exactfd import Assignment, NoSolution, Partitions, checker, solve
from exactfd.cli.main import main
from exactfd.files.jsonio import dumps

ROWS = [[5, 1, 0], [3, 2.5, 0], [0, 1, 4]]
NAMES = {"agents": ["Ann", "Bo", "Cy"], "items": ["attic", "cellar", "shed"]}
LAB = {"name": "Lab", "items": [0, 1], "capacity": 2}
RULES = {"forbidden": [[2, 0]], "groups": [LAB], "clashes": [[0, 1]], "optional": True}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("rooms.csv").write_text("name,attic,cellar,shed\nAnn,5,1,0\nBo,3,2.5,0\nCy,0,1,4\n")

    def run(line, document=None):
        if document is not None:
            Path("s.json").write_text(dumps(document))
        return main(["verify", *line.split()]), *capsys.readouterr()

    return run


def solved(rows=ROWS, **options):
    return solve(Assignment(rows, **NAMES | options)).to_dict()


def test_the_true_file_passes_and_its_hash_is_printed(run):
    code, out, _ = run("s.json --against rooms.csv --capacity 2", solved(capacities=2))
    digest = hashlib.sha256(Path("s.json").read_bytes()).hexdigest()
    assert code == 0 and "are those of rooms.csv" in out and out.endswith(f"{digest}\n")
    for line in ("s.json --json", "rooms.csv s.json --capacity 2 --json"):
        assert json.loads(run(line)[1])["sha256"] == digest
    code, out, _ = run("s.json --against rooms.csv -o copy.json")
    assert code == 1 and 'the seats of "attic": 2, not 1' in out and not Path("copy.json").exists()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"utilities": [[10, 2, 0], *ROWS[1:]]}, '"attic" has 5, not 10; "cellar" has 1, not 2'),
        ({"utilities": [*ROWS[:2], [7, 1, 4]]}, '"attic" has 0, not 7'),
        ({"agents": ["Ann", "Bo\u200b", "Cy"]}, 'lacks "Bo\\u200b"'),
        ({"utilities": [*ROWS, [1, 1, 1]], "agents": [*NAMES["agents"], "Di"]}, 'lacks "Di"'),
        ({"items": ["cellar", "attic", "shed"]}, 'the utilities of "Ann"'),
        ({"demand": [1, 1, 2]}, 'the demand of "Cy": 1, not 2'),
        ({"optional": False}, "only upper limits, not"),
        ({"minimums": [0, 0, 1]}, 'the minimum of "shed": 0, not 1'),
        ({"forbidden": [[2, 0], [0, 2]]}, 'forbidden to "Ann": it allows "shed"'),
        ({"forbidden": []}, 'forbidden to "Cy": it forbids "attic"'),
        ({"groups": [LAB | {"capacity": 1}]}, 'lacks the group "Lab"'),
        ({"groups": [LAB | {"name": "Dr X"}]}, 'lacks the group "Dr X"'),
        ({"clashes": []}, 'adds the clash of "attic" and "cellar"'),
    ],
)
def test_any_difference_refutes(run, change, words):
    source = {"utilities": ROWS, **NAMES, **RULES}
    Path("true.json").write_text(json.dumps(source | change))
    code, out, _ = run("s.json --against true.json", solved(**RULES))
    assert code == 1 and words in out and "VERIFIED" not in out
    assert json.loads(run("s.json --against true.json --json")[1])["failures"] == ["instance"]


def test_another_order_is_only_a_warning(run):
    turned = solved(ROWS[::-1], agents=NAMES["agents"][::-1])
    code, _, err = run("s.json --against rooms.csv", turned)
    assert code == 0 and "another order" in err


def test_partitions_are_compared_too(run):
    Path("true.json").write_text(dumps(Partitions([[[5, 1], [3, 2]]]).document()))
    for value, code in ((2, 0), (1, 1)):
        document = solve(Partitions([[[5, 1], [3, value]]])).to_dict()
        assert run("s.json --against true.json", document)[0] == code
    assert "Bundle" in run("s.json --agent agent1")[1]


def test_an_agent_sees_their_own_scores(run):
    code, out, _ = run("s.json --agent Bo --agent Cy", solved(**RULES))
    rows = [line.split() for line in out.splitlines()]
    assert code == 0 and ["attic", "forbidden", "0", "0%"] in rows and "Ann" not in out
    assert ["shed", "4", "1", "100%"] in rows and ["cellar", "2.5"] in [row[:2] for row in rows]
    (cy,) = json.loads(run("s.json --agent Cy --json")[1])["agents"]
    assert (cy["scores"]["shed"], cy["chances"], cy["forbidden"]) == ("4", {"shed": "1"}, ["attic"])
    code, out, err = run("s.json --agent Anne")
    assert (code, out) == (2, "") and 'nearest name is "Ann"' in err
    code, out, _ = run("s.json --agent Di --against rooms.csv")
    assert code == 1 and 'no agent "Di"' in out


@pytest.mark.parametrize("twin", ["Ann\ufe00", "\u0410nn", "Ann\u3164", "Ann "])
def test_a_name_that_could_pass_for_another_is_shown(run, twin):
    out = run("s.json --agent Ann", solved(agents=["Ann", twin, "Cy"]))[1]
    assert out.count("The scores and chances of") == 2 and ascii(twin)[1:-1] in out


@pytest.mark.parametrize(
    "names",
    [
        ["Cy ", "Bo", "Ann "],
        ["Cy\u034f", "Bo\u034f", "Ann\u034f"],
        ["\u0421y", "\u0412o", "\u0410nn"],
        ["Cy B", "Bo", "Ann B"],
    ],
)
def test_names_cannot_be_exchanged_by_misspelling_them(run, names):
    document = solved()
    document["instance"]["agents"] = names
    assert run("rooms.csv s.json", document)[0] == run("s.json --against rooms.csv")[0] == 1


def test_a_pseudonymous_solution_is_still_a_claim(run):
    code, out, _ = run("rooms.csv s.json", solved(agents=["P1", "P2", "P3"]))
    assert code == 0 and "matched in order" in out


def test_a_proof_about_welfare_is_judged_without_a_certificate(run):
    document = solve(Assignment(ROWS, **NAMES), maximize_welfare=True).to_dict()
    del document["certificate"]
    code, out, _ = run("rooms.csv s.json", document)
    assert code == 0 and "Maximum welfare is proved" in out
    document["optimality"]["bound"] = "1"
    assert json.loads(run("rooms.csv s.json --json", document)[1])["failures"] == ["optimality"]


def test_a_proof_that_there_is_no_solution(run):
    Path("none.csv").write_text("name,a,b\nAnn,2,1\nBo,2,forbidden\n")
    with pytest.raises(NoSolution) as caught:
        solve(Assignment([[2, 1], [2, "forbidden"]], agents=["Ann", "Bo"], items=["a", "b"]))
    code, out, _ = run(
        "s.json --against none.csv --agent Bo", proof := caught.value.proof.to_dict()
    )
    assert code == 0 and out.startswith("VERIFIED: no lottery") and "forbidden" in out
    assert run("s.json --against none.csv --optional")[0] == 1
    assert run("none.csv s.json")[0] == 2
    proof["instance"]["utilities"][0] = ["1", "2"]
    code, out, _ = run("s.json --json", proof)
    assert code == 1 and json.loads(out)["failures"] == ["proof"]
    assert run("s.json", proof | {"tree": 7})[0] == 2


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("rooms.csv s.json --against rooms.csv", "goes with one file"),
        ("- --against -", "standard input"),
        ("s.json --against rooms.csv -o rooms.csv", "this is an input"),
        ("s.json --against rooms.csv --round", "--round does not apply"),
        ("s.json --against gone.csv", "gone.csv: cannot be read"),
    ],
)
def test_bad_options(run, line, words):
    code, out, err = run(line, solved())
    assert (code, out) == (2, "") and words in err


UNUSABLE = [7, "Ann", {}, [], ["Ann", "Ann", "Cy"], ["Ann", None, "Cy"], [["Ann"], [], []]]


@pytest.mark.parametrize("names", UNUSABLE)
def test_unusable_names_change_no_verdict(run, names):
    listed = solve(Partitions([ROWS, ROWS[::-1]])).to_dict()
    cases = [(solved(**RULES), key) for key in ("agents", "items")]
    for true, key in [*cases, (listed, "agents"), (listed, "partitions"), (listed, "bundles")]:
        document = true | {"instance": true["instance"] | {key: names}}
        for changed, expected in ((document, 0), (document | {"welfare": "-1"}, 1)):
            code, _, err = run("s.json", changed)
            assert code == expected == checker.main(["s.json"])
            assert err.count("numbers stand in for names") == 1


def test_usable_names_stay_beside_unusable_ones(run):
    document = solved(groups=[LAB, {"name": "Yard", "items": [2]}])
    document["instance"]["items"] = ["attic"]
    document["instance"]["groups"][1]["name"] = "Lab"
    code, out, _ = run("s.json --agent Ann", document)
    assert code == 0 and '"Ann"' in out and "item 1" in out
    assert main(["draw", "s.json", "--seed", "x"]) == 0


def test_unusable_names_are_not_those_of_the_source(run):
    document = solved()
    document["instance"]["agents"] = ["Ann", "Ann", "Cy"]
    code, out, _ = run("s.json --against rooms.csv", document)
    assert code == 1 and 'it lacks "Ann", "Bo" and "Cy"' in out
    assert run("rooms.csv s.json")[0] == 2


def test_unusable_names_hide_no_other_fault(run):
    document = solved()
    document["instance"] |= {"agents": 7, "capacities": [1, -1, 1]}
    assert run("s.json", document)[0] == 2 == checker.main(["s.json"])


@pytest.mark.parametrize("key", ["method", "scoring"])
@pytest.mark.parametrize("value", [1, False, ["lemke"], {}])
def test_a_remark_that_is_no_text_is_ignored(run, key, value):
    code, _, err = run("s.json", solved() | {key: value})
    assert code == 0 and f'"{key}" is not a string' in err


def test_a_refuted_file_stays_refuted_with_a_malformed_proof_about_welfare(run):
    document = solved() | {"welfare": "-1", "optimality": 7}
    assert run("s.json", document)[0] == 1 == checker.main(["s.json"])
