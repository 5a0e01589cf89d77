"""Past the limits comes a refusal in little memory; below them, large files are read."""

import json
import tracemalloc
import zipfile
from contextlib import contextmanager

import pytest
from saved_files import read_quietly, saved

from exactfd import Assignment, InputError, checker
from exactfd.model import instances, limits
from exactfd.readers.read import read
from exactfd.readers.solutions import load

POWERS = [f"{k}e9990" for k in range(1, 40_000)]


@contextmanager
def in_little_memory(megabytes=30):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < megabytes * 2**20
    finally:
        tracemalloc.stop()


PAST = {
    "exponent.csv": "a,b\n1,1e999999999\n",
    "tiny.csv": "a,b\n1,1e-99999\n",
    "digits.csv": f"a,b\n1,{'9' * 10_001}\n",
    "powers.csv": ",".join(POWERS),
    "agents.csv": "1,2\n" * 1_000_000,
    "items.csv": "1," * 2_000_000,
    "pairs.csv": "".join(f"a{k},b{k},1\n" for k in range(10_001)),
    "lines.csv": "\n" * 12_000_001,
    "voters.soi": "# NUMBER ALTERNATIVES: 2\n1000000000000: 1\n",
    "product.soi": "# NUMBER ALTERNATIVES: 5000\n20001: 1\n",
    "items.soi": "# NUMBER ALTERNATIVES: 1000000000000\n1: 1\n",
    "count.soi": f"# NUMBER ALTERNATIVES: 2\n{'9' * 5000}: 1\n",
    "old.soc": "1000000000000\n1,a\n",
    "exponent.json": "[[1e999999999]]",
    "digits.json": f"[[{'9' * 2_000_000}]]",
    "nested.json": "[" * 200_000 + "]" * 200_000,
    "objects.json": '{"a":' * 101 + "1" + "}" * 101,
    "lists.json": "[" + "[]" * 5_000_001,
    "powers.json": json.dumps([POWERS]),
    "sparse.json": '{"shape": [10001, 10000], "sparse_utilities": []}',
    "wide.json": '{"shape": [1, 20000000], "sparse_utilities": []}',
    "partitions.json": '{"shape": [20000000, 1, 1], "sparse_utilities": []}',
    "city.json": '{"shape": [200001, 2], "sparse_utilities": []}',
    "listed.soi": f"# NUMBER ALTERNATIVES: 21\n200000: {str([*range(1, 22)])[1:-1]}\n",
    "dense.csv": "1,2\n" * 21_000,
    "dense.json": json.dumps([[1]] * 20_001),
    "keys.json": json.dumps({f"a{k}": {f"b{k}": 1} for k in range(4500)}),
}


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name == "agents.csv")) for name in PAST]
)
def test_readers_refuse_what_is_past_a_limit(tmp_path, name):
    path = saved(tmp_path, PAST[name], name)
    with in_little_memory(), pytest.raises(InputError, match=f"{name}: .*past the limit") as caught:
        read(path)
    assert len(str(caught.value)) < 400


def test_a_tall_dense_table_is_not_read_to_its_end(tmp_path):
    path = saved(tmp_path, ("1," * 100 + "2\n") * 21_000 + '"never closed')
    with pytest.raises(InputError, match="limit of 20,000 agents for a column per item"):
        read(path)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.soi", "# NUMBER ALTERNATIVES: 500\n100000: 1,2\n"),
        ("a.json", '{"shape": [100000, 500], "sparse_utilities": [[0, 0, 1]]}'),
        ("a.csv", "".join(f"a{k},b{k},1\n" for k in range(4500))),
    ],
    ids=["preflib", "json", "long"],
)
def test_long_lists_cannot_forbid_all_the_rest(tmp_path, name, text):
    path = saved(tmp_path, text, name)
    with in_little_memory(), pytest.raises(InputError, match="--unlisted forbidden .* the limit"):
        read(path, unlisted="forbidden")


@pytest.mark.parametrize("shape", [[200_001, 1], [100_000, 1001], [1, 1_000_001]])
def test_the_checker_refuses_a_sparse_shape(shape):
    instance = {"kind": "assignment", "shape": shape, "sparse_utilities": []}
    with in_little_memory(1), pytest.raises(checker.Malformed, match="past the limit"):
        checker.check({"format": "exactfd-solution", "version": 3, "instance": instance})


def test_unrelated_denominators_are_refused_before_they_are_scaled(monkeypatch):
    monkeypatch.setattr(instances, "MAX_SCALED_DIGITS", 10**6)
    with in_little_memory(2), pytest.raises(InputError, match="common denominator.* the limit"):
        Assignment([[f"1/{10**9 + k}" for k in range(3000)]])


def test_a_workbook_that_unpacks_enormously(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b"<row><c><v>1</v></c></row>" * 1_000_000)
    with in_little_memory(10), pytest.raises(InputError, match="unpacks to 24 MiB"):
        read(path)


def test_an_oversized_file_is_not_read_at_all(tmp_path, capsys):
    with open(path := tmp_path / "huge.json", "wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with in_little_memory(1):
        for reader in (read, load):
            with pytest.raises(InputError, match="512 MiB"):
                reader(path)
        assert checker.main([str(path)]) == 2
    assert "past the limit" in capsys.readouterr().err


@pytest.mark.parametrize(
    "instance",
    [
        '"utilities": [[[1e999999999]]]',
        '"utilities": ' + "[" * 100_000,
        f'"utilities": [[{json.dumps(POWERS)}]]',
        '"shape": [1, 20001, 20001], "sparse_utilities": []',
        '"shape": [20000000, 1, 1], "sparse_utilities": []',
    ],
    ids=["exponent", "nested", "powers", "agents", "partitions"],
)
def test_the_checker_refuses_by_itself(tmp_path, capsys, instance):
    start = '{"format": "exactfd-solution", "version": 1, "instance": {"kind": "partitions", '
    path = saved(tmp_path, start + instance + "}}", "s.json")
    with in_little_memory():
        assert checker.main([str(path)]) == 2
        with pytest.raises(InputError, match="past the limit"):
            load(path)
    assert "past the limit" in capsys.readouterr().err


def test_the_checker_has_the_same_limits():
    repeated = {name: value for name, value in vars(checker).items() if name.startswith("MAX_")}
    for name in ("MAX_NODES", "MAX_WORK", "MAX_BITS", "MAX_EMAX"):  # for proofs, and from decimal
        del repeated[name]
    assert len(repeated) == 14
    assert repeated == {name: getattr(limits, name) for name in repeated}


def test_brackets_in_names_are_not_nesting(tmp_path):
    names = ["[" * 200 + '\\"', "\\", '"' + "{" * 200]
    text = json.dumps({"agents": names, "utilities": [[1]] * 3})
    assert list(read_quietly(tmp_path, text, "a.json").agents) == names
    assert checker.load(str(tmp_path / "a.json"))["agents"] == names


def test_long_numbers_count_each_time_they_occur():
    with pytest.raises(InputError, match="together past the limit"):
        Assignment([["1e9999"] * 200] * 200)


def test_what_is_just_within_the_limits(tmp_path):
    assert read_quietly(tmp_path, f"a,b\n{'9' * 10_000},1\n").utilities[0][0] == 10**10_000 - 1
    assert len(read_quietly(tmp_path, "a,b\n" + "1,2\n" * 20_000).agents) == 20_000
    long = "".join(f"a{k // 5},b{k % 5},1\n" for k in range(25_000))
    assert len(read_quietly(tmp_path, long).agents) == 5000
    with in_little_memory():
        voters = read_quietly(tmp_path, "# NUMBER ALTERNATIVES: 1000\n20000: 7\n", "a.soi")
    assert voters.utilities[19_999][6] == 1


@pytest.mark.slow
@pytest.mark.parametrize("name", ["a.csv", "a.json"])
def test_ten_million_utilities(tmp_path, name):
    rows = [[(7 * i + j * j) % 101 for j in range(2000)] for i in range(5000)]
    text = json.dumps(rows) if name == "a.json" else "\n".join(str(row)[1:-1] for row in rows)
    utilities = read_quietly(tmp_path, text, name).utilities
    assert (len(utilities), list(utilities[-1])) == (5000, rows[-1])
