"""Rules that restrict nothing are accepted, in solution files and in instances."""

import json

import pytest
from check_from_doc import holds

from exactfd import checker, load, verify
from exactfd.cli.main import main

IDLE = {"clashes": [[0]], "forbidden": [], "optional": False, "minimums": [0, 0], "demand": [1]}


@pytest.mark.parametrize("price", ["0", "-1/2"])
@pytest.mark.parametrize("key", IDLE)
def test_a_version_2_file_opens_and_is_saved_as_a_valid_version_1_file(key, price, tmp_path):
    document = {
        "format": "exactfd-solution",
        "version": 2,
        "instance": {"kind": "assignment", "utilities": [[-2, 0]], key: IDLE[key]},
        "lottery": [{"agent": 0, "item": 1, "probability": "1"}],
        "certificate": {"weights": ["1"], "prices": [price, "1"]},
    }
    (path := tmp_path / "s.json").write_text(json.dumps(document))
    assert holds(document) and checker.main([str(path)]) == main(["verify", str(path)]) == 0
    verdict = verify((solution := load(path)).instance, document)
    assert verdict and verdict.certificate_valid
    for again in (solution.to_dict(), verdict.solution.to_dict()):
        assert again["version"] == 1 and holds(again) and checker.check(again).envy_free


@pytest.mark.parametrize("source", ["json", "file"])
def test_crossing_clashes_are_refused_only_where_they_can_bind(source, tmp_path, capsys):
    instance = {"utilities": [[3, 2, 1], [1, 2, 3]], "items": ["a", "b", "c"]}
    (clashes := tmp_path / "clashes.csv").write_text("a,b\nb,c\n")
    options = ["--clashes", str(clashes)] * (source == "file")
    instance |= {"clashes": [["a", "b"], ["b", "c"]]} if source == "json" else {}
    (path := tmp_path / "i.json").write_text(json.dumps(instance))
    solution = str(tmp_path / "s.json")
    assert main(["solve", str(path), *options, "-o", solution]) == 0
    assert "Crossing clashes cannot bind" in "".join(capsys.readouterr())
    assert main(["verify", solution, "--against", str(path), *options]) == 0
    assert main(["solve", str(path), *options, "--demand", "2"]) == 2
    assert "--merge-clashes" in capsys.readouterr().err
