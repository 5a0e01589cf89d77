"""A version 2 file whose rules restrict nothing is valid, for the checker and for exactfd alike."""

import json

import pytest
from check_from_doc import holds

from exactfd import checker, load, verify
from exactfd.cli.main import main

IDLE = {"clashes": [[0]], "forbidden": [], "optional": False, "minimums": [0, 0], "demand": [1]}


@pytest.mark.parametrize("price", ["0", "-1/2"])
@pytest.mark.parametrize("key", IDLE)
def test_it_opens_and_is_saved_as_a_valid_version_1_file(key, price, tmp_path):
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
