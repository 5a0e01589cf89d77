"""PrefLib files, tables of ranks, scoring rules, and the real data."""

import csv
from fractions import Fraction

import pytest
from saved_files import EXAMPLES, read_quietly, saved

from exactfd import InputError, InputWarning
from exactfd.readers.read import inspect, read

HEADER = "# NUMBER ALTERNATIVES: 4\n" + "".join(
    f"# ALTERNATIVE NAME {k}: {name}\n" for k, name in enumerate(["a: é", "b", "c", "d"], 1)
)
PARTIAL = HEADER + "2: 2, {1, 3}\n1: {4}\n1: 4,3,2,1\n"
COMPLETE = HEADER + "1: 2,{1,3},4\n1: 2,{3,1},{4}\n1: 4,{1,2,3}\n1: 4,3,2,1\n"
OLD = "4\n1,a: é \n2,b\n3,c\n4,d\n4,4,3\n2,2,{1,3}\n1,4\n1,4,3,2,1\n"
RANKS = "a: é,b,c,d\n2,1,2,\n5,1,5,9\n,,,1\n4,3,2,1\n"
HALF, THIRD = Fraction(1, 2), Fraction(1, 3)


@pytest.mark.parametrize(
    ("scoring", "rows"),
    [
        (None, [(2, 3, 2, 0), (0, 0, 0, 3), (0, 1, 2, 3)]),
        ("borda", [(1, 3, 1, 0), (0, 0, 0, 3), (0, 1, 2, 3)]),
        ("harmonic", [(HALF, 1, HALF, 0), (0, 0, 0, 1), (0, THIRD, HALF, 1)]),
        ("top:2", [(1, 1, 1, 0), (0, 0, 0, 1), (0, 0, 1, 1)]),
    ],
)
def test_all_forms_of_a_ranking_agree(tmp_path, scoring, rows):
    instance = read_quietly(tmp_path, PARTIAL, "a.toi", scoring=scoring)
    assert instance.utilities == (rows[0], *rows)
    assert instance.items == ("a: é", "b", "c", "d")
    assert read_quietly(tmp_path, COMPLETE, "a.toc", scoring=scoring) == instance
    assert read_quietly(tmp_path, OLD, "old.toi", scoring=scoring) == instance
    assert read_quietly(tmp_path, OLD, "no suffix", scoring=scoring) == instance
    assert read_quietly(tmp_path, PARTIAL, "no suffix", scoring=scoring) == instance
    assert read_quietly(tmp_path, RANKS, ranks=True, scoring=scoring) == instance


def test_a_list_of_scores(tmp_path):
    for scoring in ("9,2.5,1", [9, 2.5, 1]):
        reading = inspect(saved(tmp_path, PARTIAL, "a.toi"), scoring=scoring)
        assert reading.instance.utilities[1:] == ((2.5, 9, 2.5, 0), (0, 0, 0, 9), (0, 1, 2.5, 9))
        assert "9, 5/2, 1" in reading.instance.scoring


@pytest.mark.parametrize("scoring", ["best", "top:0", "top", "1,2", "3,-1", "", [], 3])
def test_bad_scoring_rules(scoring):
    with pytest.raises(InputError, match="--scoring"):
        read(EXAMPLES / "seminars.soi", scoring=scoring)


def test_categories(tmp_path):
    text = "# NUMBER CATEGORIES: 3\n" + HEADER + "2: {},2,{1,3}\n1: {1,4},{},{2,3}\n"
    with pytest.warns(InputWarning, match="2 omitted items"):
        instance = read(saved(tmp_path, text, "a.cat"))
    assert instance.utilities == ((0, 1, 0, 0), (0, 1, 0, 0), (2, 0, 0, 2))
    with pytest.raises(InputError, match="line 9: expected 3 categories, found 2"):
        read(saved(tmp_path, text + "1: 1,2\n", "a.cat"))


@pytest.mark.parametrize(
    ("text", "name", "warning"),
    [
        ("# NUMBER VOTERS: 9\n" + PARTIAL, "a.toi", "counts 9 voters, but the rows have 4"),
        (PARTIAL.replace("ALTERNATIVES: 4", "ALTERNATIVES: 3"), "a.toi", "names 4"),
        (PARTIAL.replace(": c", ": b"), "a.toi", '"b" is repeated'),
        (PARTIAL, "a.toc", "should be complete"),
    ],
)
def test_slips_in_published_files_are_warnings(tmp_path, text, name, warning):
    with pytest.warns(InputWarning, match=warning):
        assert read(saved(tmp_path, text, name)).utilities[0] == (2, 3, 2, 0)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("1: 1,5", 'line 6: .*no alternative "5"'),
        ("1: 0", 'line 6: .*no alternative "0"'),
        ("1: 1,{2,1}", "line 6: alternative 1 is listed twice"),
        ("1: 1,{2,3", "line 6: expected an alternative"),
        ("1: 1,,2", "line 6: expected an alternative"),
        ("-1: 1", "line 6: expected a count"),
        ("1,2,3", 'line 6: expected "count: ranking"'),
        ("0: 1", "there are no voters"),
    ],
)
def test_bad_rows(tmp_path, row, message):
    with pytest.raises(InputError, match=f"a.toi: {message}"):
        read(saved(tmp_path, HEADER + row, "a.toi"))


def test_ranks_start_at_one_and_scoring_needs_them(tmp_path):
    with pytest.raises(InputError, match='"Ann" for "b": "-1" is not a rank'):
        read(saved(tmp_path, "name,a,b\nAnn,1,-1\n"), ranks=True)
    assert read_quietly(tmp_path, "name,a,b\nAnn,0,1\n", ranks=True).utilities == ((0, 1),)
    with pytest.raises(InputError, match="--ranks"):
        read(saved(tmp_path, RANKS), scoring="borda")


@pytest.mark.parametrize(("year", "shape"), [("2017-2018", (928, 46)), ("2018-2019", (927, 47))])
@pytest.mark.filterwarnings("error")
def test_wpi_reads_with_no_options(real_data, year, shape):
    table = real_data / "wpi" / f"IQP{year}" / "student_preference.csv"
    seats = table.with_name("project_capacity.csv")
    instance = read(table, capacities=seats)
    header, *rows = csv.reader(table.read_text().splitlines())
    by_name = dict(csv.reader(seats.read_text().splitlines()))
    assert (len(instance.agents), len(instance.items)) == shape
    assert instance.utilities == tuple(tuple(map(Fraction, row[1:])) for row in rows)
    assert instance.capacities == tuple(int(by_name[item]) for item in header[1:])


def test_real_preflib_files(real_data):
    folder = real_data / "preflib"
    partial, complete = (read(folder / f"00038-00000001.{end}") for end in ("soi", "toc"))
    assert sorted(partial.utilities) == sorted(complete.utilities)
    old, new = (read(path / "00009-00000001.soc") for path in (folder / "old-format", folder))
    assert (old.items, sorted(old.utilities)) == (new.items, sorted(new.utilities))
    for path in folder.glob("*.[st]o[ci]"):
        instance, text = read(path), path.read_text()
        assert f"NUMBER VOTERS: {len(instance.agents)}\n" in text
        assert f"NUMBER ALTERNATIVES: {len(instance.items)}\n" in text
    with pytest.warns(InputWarning, match="conflict of interest"):
        bids = read(folder / "00039-00000001.cat")
    assert {value for row in bids.utilities for value in row} == {0, 1, 2}
