"""Instances in JSON, and solution files."""

import json
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from saved_files import EXAMPLES, read_quietly, saved
from small_instances import random_instance

from exactfd import Assignment, Division, InputError, InputWarning, Partitions, checker, solve
from exactfd.files.jsonio import dumps
from exactfd.readers.read import read
from exactfd.readers.solutions import load

STORED = Path(__file__).parents[1] / "stored"
NAMED = {"Ann": {"x": 5, "y": 0}, "Bo": {"y": 2, "x": 3}}
ROWS = [[5, 0], [3, 2]]
SPARSE = {"shape": [2, 2], "sparse_utilities": [[1, 1, 2], [0, 0, "5"], [1, 0, 3.0]]}


def from_json(folder, document, **options):
    return read_quietly(folder, json.dumps(document), "a.json", **options)


@pytest.mark.parametrize(
    ("document", "expected"),
    [
        (ROWS, Assignment(ROWS)),
        (NAMED, Assignment(NAMED)),
        ({"Ann": [5, 0], "Bo": [3, 2]}, Assignment(ROWS, agents=["Ann", "Bo"])),
        ({"utilities": NAMED, "capacities": {"y": 2, "x": 3}}, Assignment(NAMED, [3, 2])),
        ({"utilities": ROWS, "capacities": 4, "demand": 2}, Assignment(ROWS, 4, 2)),
        ({"kind": "division", "valuations": NAMED}, Division(NAMED)),
        (SPARSE, Assignment(ROWS)),
        ({"kind": "division", **SPARSE}, Division(ROWS)),
        ([ROWS, ROWS], Partitions([ROWS, ROWS])),
        (
            {"shape": [1, 2, 2], "sparse_utilities": [[0, 1, 0, 3]]},
            Partitions([[[0, 0], [3, 0]]]),
        ),
        (
            {
                "valuations": NAMED,
                "agent_capacities": {"Ann": 2, "Bo": 2},
                "item_capacities": {"x": 1, "y": 2},
                "agent_conflicts": {"Ann": []},
            },
            Assignment(NAMED, [1, 2], 2),
        ),
    ],
)
def test_forms(tmp_path, document, expected):
    assert from_json(tmp_path, document) == expected
    assert read_quietly(tmp_path, json.dumps(document).encode("utf-16"), "no suffix") == expected


def test_documents_round_trip(tmp_path):
    for seed in range(100):
        instance = random_instance(seed)
        assert read_quietly(tmp_path, dumps(instance.document()), "a.json") == instance


def test_decimals_never_pass_through_a_float(tmp_path):
    text = f"[[0.123456, 1.{'0' * 39}1, 1e400, {'7' * 5000}]]"
    expected = Fraction(1929, 15625), 1 + Fraction(1, 10**40), 10**400, 7 * (10**5000 - 1) // 9
    assert read_quietly(tmp_path, text, "a.json").utilities == (expected,)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("3", "expected an instance"),
        ("[]", "at least one agent"),
        ("[[1, 2], [3]]", r"utilities\[1\] has 1 value"),
        ("[[1, 2],\n [3, 4],]", "line 2, column .*comma"),
        ("[[1, Infinity]]", '"item 2".*not a finite number.*write "forbidden"'),
        ("[[NaN]]", "not a finite number"),
        ("[[true]]", "not a number"),
        ("[[null]]", "not a number"),
        ('{"Ann": {"x": 1}, "Ann": {"x": 2}}', '"Ann" is repeated'),
        ('{"utilites": [[1]]}', 'expected "utilities"'),
        ('{"utilities": [[1]], "capacity": 2}', '"capacity" is not a key'),
        ('{"utilities": [[1]], "valuations": [[1]]}', "twice"),
        ('{"kind": "division", "utilities": [[1]], "demand": 1}', '"demand" is not a key'),
        ('{"kind": ["a"], "utilities": [[1]]}', "kind: expected"),
        ('{"utilities": [[1], [2]], "demand": [1, 2, 3]}', "3 values for 2 agents"),
        (
            '{"utilities": [[1]], "item_conflicts": {"a": ["b"]}}',
            'item_conflicts: there is no item "a"',
        ),
        ('{"shape": [1, 1], "sparse_utilities": [[0, 1, 1]]}', r"sparse_utilities\[0\]"),
        ('{"shape": [1, 1], "sparse_utilities": [[0, 0, 1], [0, 0, 1]]}', "twice"),
        ('{"sparse_utilities": []}', "go together"),
        ('[{"agent": 1, "item": 2, "value": 3}]', "records"),
    ],
)
def test_bad_documents(tmp_path, text, message):
    with pytest.raises(InputError, match=f"a.json: .*{message}"):
        read(saved(tmp_path, text, "a.json"))


def test_options_are_never_ignored(tmp_path):
    assert from_json(tmp_path, ROWS, kind="division") == Division(ROWS)
    assert from_json(tmp_path, ROWS, capacities=2, demand=2) == Assignment(ROWS, 2, 2)
    path = saved(tmp_path, json.dumps({"kind": "assignment", "utilities": ROWS, "demand": 2}))
    with pytest.warns(InputWarning, match='replaces the "demand"'):
        assert read(path, format="json", demand=1).demand == 1
    with pytest.raises(InputError, match="--kind says division"):
        read(path, format="json", kind="division")
    for options in ({"demand": 2}, {"capacities": 2}, {"header": True}, {"scoring": "borda"}):
        with pytest.raises(InputError, match="belong to an assignment|does not apply"):
            read(EXAMPLES / "inheritance.json", **options)
    for options in ({"kind": "division", "demand": 1}, {"sheet": 1}, {"layout": "tall"}):
        with pytest.raises(InputError):
            read(EXAMPLES / "rooms.csv", **options)


@pytest.mark.parametrize("kind", ["assignment", "division", "partitions"])
def test_version_1_files_keep_loading_whole(kind):
    path = STORED / f"{kind}-v1.json"
    solution = load(path)
    assert solution.instance.kind == kind
    assert solution.to_dict() == json.loads(path.read_text())
    assert read(path) == solution.instance
    assert checker.main([str(path)]) == 0


def test_numbers_past_pythons_limit_are_written_and_read_back(tmp_path):
    big, limit = 10**4400, sys.get_int_max_str_digits()
    solution = solve(Assignment([[big + 1, 7, 0], [big + 1, big // 3, 0], [big + 1, big // 7, 0]]))
    assert max(chance.denominator for row in solution.lottery.matrix for chance in row) > 10**4300
    solution.save(path := tmp_path / "long.json")
    assert load(path).to_dict() == solution.to_dict()
    assert checker.main([str(path)]) == 0
    assert sys.get_int_max_str_digits() == limit


def test_a_solution_file_has_a_row_or_an_entry_to_a_line(tmp_path):
    solve(Assignment([[5, 1], [1, 2]], agents=["\ud800", "é"])).save(path := tmp_path / "s.json")
    lines = [line.strip(" ,") for line in path.read_text("ascii").splitlines()]
    assert '["5", "1"]' in lines
    assert '{"agent": 0, "item": 0, "probability": "1"}' in lines
    assert load(path).instance.agents == ("\ud800", "é")


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"version": 4}, InputError, "version 4.*Upgrade"),
        ({"format": "other"}, InputError, "not a solution file"),
        ({"lottery": [{"agent": 0}]}, InputError, r"s.json: lottery\[0\]"),
        ({"lottery": [], "certificate": {"weights": []}}, checker.Refuted, "probabilities"),
        ({"certificate": {"weights": []}}, checker.Refuted, "one weight per agent"),
        ({"welfare": "1000"}, checker.Refuted, "stated welfare"),
    ],
)
def test_loading_checks(tmp_path, change, error, message):
    document = json.loads((STORED / "assignment-v1.json").read_text()) | change
    with pytest.raises(error, match=message):
        load(saved(tmp_path, json.dumps(document), "s.json"))


def test_equal_demands_must_name_the_agents(tmp_path):
    text = '{"utilities": {"A": {"x": 1}, "B": {"x": 2}}, "demand": {"A": 1, "C": 1}}'
    with pytest.raises(InputError, match='no agent "C"'):
        read(saved(tmp_path, text, "instance.json"))
