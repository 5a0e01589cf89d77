"""Claims in files: our own CSV read back, and the options that reach the claim."""

import json
from pathlib import Path

import pytest
from awkward_names import awkward_solution
from saved_files import saved
from small_instances import KINDS

from exactfd import Assignment, InputError, read_claim, verify
from exactfd.cli.main import main

NAMES = [
    ("", "a", " a"),
    ("item", "probability"),
    ("agent", "probability", "total"),
    ("=x", "'=x", "''=x"),
    ("1.0", "2.0", "1"),
    ("demand", "Notes", "seats"),
    ("é", "e\u0301", '="e"'),
]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("names", NAMES)
def test_our_csv_reads_back_whatever_the_names(tmp_path, kind, names):
    solution = awkward_solution(kind, names)
    claim = read_claim(saved(tmp_path, solution.to_csv()), solution.instance)
    verdict = verify(solution.instance, claim)
    assert verdict and verdict.lottery.shares == solution.lottery.shares


@pytest.mark.parametrize("kind", KINDS)
def test_guarded_names_stay_apart_when_saved_again(tmp_path, kind):
    solution = awkward_solution(kind, ("=x", "'=x", "y"))
    claim = read_claim(saved(tmp_path, solution.to_csv().replace(",", ";")), solution.instance)
    assert verify(solution.instance, claim).lottery.shares == solution.lottery.shares


def test_names_that_are_written_alike_are_refused_and_not_refuted(tmp_path):
    solution = awkward_solution("partitions", ("\x1b", "\\x1b"))
    with pytest.raises(InputError, match="two names are written as"):
        read_claim(saved(tmp_path, solution.to_csv()), solution.instance)


def test_a_small_claim_cannot_describe_a_huge_table():
    with pytest.raises(InputError, match="past the limit"):
        verify(Assignment([[1]]), {f"a{i}": {f"x{i}": 1} for i in range(5000)})


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("rooms.csv").write_text("5,1\n2,3\n")
    Path("claim.csv").write_text("1,0\n0,1\n")


def test_options_may_stand_between_the_two_files(folder, capsys):
    assert main(["verify", "rooms.csv", "--capacity", "1", "--json", "claim.csv"]) == 0
    assert json.loads(capsys.readouterr().out)["pareto_optimal"]


def test_transpose_says_that_it_leaves_the_claim_alone(folder, capsys):
    assert main(["verify", "rooms.csv", "claim.csv", "--transpose"]) == 0
    assert "claim.csv: --transpose applies to the instance only" in capsys.readouterr().err


@pytest.mark.parametrize("encoding", ["cp1250", "utf-8"])
def test_the_encoding_serves_a_claim_that_is_not_utf_8(folder, encoding):
    Path("rooms.csv").write_text("name,a,b\nŁucja,5,1\nBo,2,3\n", encoding="cp1250")
    Path("claim.csv").write_text("name,a,b\nBo,0,1\nŁucja,1,0\n", encoding=encoding)
    assert main(["verify", "rooms.csv", "claim.csv", "--encoding", "cp1250"]) == 0
