"""Text tables as people save them: the same instance, or a message with the cause."""

import csv
import io
from fractions import Fraction
from random import Random

import pandas as pd
import pytest
from saved_files import EXAMPLES, read_quietly, saved

from exactfd import Assignment, InputError, InputWarning, inspect, read, read_claim

CLEAN = "name,attic,café\nAnn,5,1.5\nZoë,-3,1200\n"
VALUES = [[5, Fraction(3, 2)], [-3, 1200]]
AGENTS, ITEMS = ["Ann", "Zoë"], ["attic", "café"]
EXPECTED = Assignment(VALUES, agents=AGENTS, items=ITEMS)

SAME = {
    "clean": CLEAN,
    "no final newline": CLEAN.rstrip(),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "doubled cr": CLEAN.replace("\n", "\r\r\n"),
    "ctrl-z": CLEAN + "\x1a",
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le")
    },
    "decomposed accents": CLEAN.replace("é", "e\u0301"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "aligned with spaces": CLEAN.replace(",", "   "),
    "padded with tabs": CLEAN.replace(",", ",\t"),
    "stray spaces": CLEAN.replace(",", " \xa0, "),
    "decimal comma": "name;attic;café\nAnn;5;1,5\nZoë;-3;1.200\n",
    "quoted decimal comma": 'name,attic,café\nAnn,5,"1,5"\nZoë,-3,1200\n',
    "thousands": 'name,attic,café\nAnn,5,1.5\nZoë,-3,"1,200"\n',
    "spaced thousands": "name;attic;café\nAnn;5;1,5\nZoë;−3;1\u202f200\n",
    "prices": 'name,attic,café\nAnn,$5,$1.50\nZoë,($3),"$1,200.00"\n',
    "other spellings": "name,attic,café\nAnn,500%,1 1/2\nZoë,-6/2,1.2E+03\n",
    "declared separator": "sep=:\n" + CLEAN.replace(",", ":"),
    "title": "Rooms\n" + CLEAN,
    "padded titles": "Rooms,,\nYear,2031,\n,,\n" + CLEAN,
    "title with a comma": "Rooms, second floor\n\n" + CLEAN,
    "title as wide as the table": "Rooms, second floor, east\n\n" + CLEAN,
    "two such titles": "Made by,Joe,today\nFor,the,board\n,,\n" + CLEAN,
    "title with a date": "Survey, May 3, 2031\n\n" + CLEAN,
    "comments": "# exported\n# by hand\n" + CLEAN,
    "empty rows": "\n" + CLEAN.replace("\n", "\n,,\n\n"),
    "margins": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "spacer column": "name,attic,,café\nAnn,5,,1.5\nZoë,-3,,1200\n",
    "empty corner": CLEAN.removeprefix("name"),
    "unknown corner": CLEAN.replace("name", "Bewohnerin"),
    "names last": "attic,café,name\n5,1.5,Ann\n-3,1200,Zoë\n",
    "form export": "Timestamp,Email Address,Name,attic,café\n"
    "1/2/2031 9:00,a@example.org,Ann,5,1.5\n1/2/2031 9:05,z@example.org,Zoë,-3,1200\n",
    "ids and names": "id,name,attic,café\n17,Ann,5,1.5\n4,Zoë,-3,1200\n",
    "long": "agent,item,value\nAnn,attic,5\nZoë,attic,-3\nAnn,café,1.5\nZoë,café,1200\n",
    "long, no header": "Ann;attic;5\nAnn;café;1,5\nZoë;café;1200\nZoë;attic;-3\n",
    "long, reordered": "score,room,who\n5,attic,Ann\n1.5,café,Ann\n-3,attic,Zoë\n1200,café,Zoë\n",
}


@pytest.mark.parametrize("way", SAME)
def test_every_way_of_saving_gives_the_same_instance(tmp_path, way):
    assert read_quietly(tmp_path, SAME[way]) == EXPECTED


WARNED = {
    "Windows-1252": CLEAN.encode("cp1252"),
    "UTF-8 mixed": ("# ééé\n" + CLEAN).encode().replace("ë".encode(), b"\xeb"),
    "below the table": CLEAN + "\nSource: a survey\n",
    "holds sums": CLEAN + "Total,2,1201.5\n",
    '"Sum".* holds sums': "name,attic,café,Sum\nAnn,5,1.5,6.5\nZoë,-3,1200,1197\n",
    '"Notes".* is skipped': "name,attic,café,Notes\nAnn,5,1.5,late\nZoë,-3,1200,\n",
    'and not "date"': SAME["long"].replace("\n", ",x\n").replace("value,x", "value,date"),
    "no corner": CLEAN.removeprefix("name,"),
}


@pytest.mark.parametrize("warning", WARNED)
def test_assumptions_are_reported(tmp_path, warning):
    with pytest.warns(InputWarning, match=warning):
        assert read(saved(tmp_path, WARNED[warning])) == EXPECTED


@pytest.mark.parametrize(
    ("text", "agents", "items"),
    [
        ("5,1\n3,2\n", None, None),
        ("a,b\n5,1\n3,2\n", None, ["a", "b"]),
        ("Ann,5,1\nBo,3,2\n", ["Ann", "Bo"], None),
        ("Agent 1,5,1\nAgent 2,3,2\n", ["Agent 1", "Agent 2"], None),
        ("StudentID \\ ProjectID,1,2\n1.0,5,1\n2.0,3,2\n", ["1", "2"], ["1", "2"]),
        (",0,1\n0,5,1\n1,3,2\n", ["0", "1"], ["0", "1"]),
        (",101,205\n7,5,1\n3,3,2\n", ["7", "3"], ["101", "205"]),
        ("student_id,a,b\n007,5,1\n3,3,2\n", ["007", "3"], ["a", "b"]),
        ("Buyer,a,b\n1,5,1\n2,3,2\n", ["1", "2"], ["a", "b"]),
        ("Matrikel,a,b\n17,5,1\n3,3,2\n", ["17", "3"], ["a", "b"]),
        ("name,12,7\nAnn,5,1\nBo,3,2\n", ["Ann", "Bo"], ["12", "7"]),
        ("name,12,Attic\nAnn,5,1\n7,3,2\n", ["Ann", "7"], ["12", "Attic"]),
        ("Guest room,Family room\n5,1\n3,2\n", None, ["Guest room", "Family room"]),
        ("name,Guest,Mail\nAnn,5,1\nBo,3,2\n", ["Ann", "Bo"], ["Guest", "Mail"]),
        (",Team,b\n0,5,1\n1,3,2\n", ["0", "1"], ["Team", "b"]),
        ("Student/Project,4,8\n6,5,1\n2,3,2\n", ["6", "2"], ["4", "8"]),
        (",who,what,score\n0,4,9,5\n1,4,8,1\n2,2,9,3\n3,2,8,2\n", ["4", "2"], ["9", "8"]),
        ("room,Student lounge\n5,1\n3,2\n", None, ["room", "Student lounge"]),
        ('"",a,b\n"Li, Ann",5,1\n"B\no",3,2\n', ["Li, Ann", "B\no"], ["a", "b"]),
        ("First name,Last name,a,b\nA,Li,5,1\nA,Wu,3,2\n", ["A Li", "A Wu"], ["a", "b"]),
        ("agent,item,value\n4,9,5\n4,8,1\n2,9,3\n2,8,2\n", ["4", "2"], ["9", "8"]),
    ],
)
def test_names_are_told_from_numbers(tmp_path, text, agents, items):
    assert read_quietly(tmp_path, text) == Assignment([[5, 1], [3, 2]], agents=agents, items=items)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("7\n", [[7]]),
        ("attic\n7\n8\n", [[7], [8]]),
        (",attic\nAnn,7\nBo,8\n", [[7], [8]]),
        ("Ann,7,8\n", [[7, 8]]),
        ("a,b\n7,8\n", [[7, 8]]),
        ("name,7,8\nAnn,1,2\n", [[1, 2]]),
        ("0.123456,1.234\n", [[Fraction(1929, 15625), Fraction(617, 500)]]),
        ("Ann,5e12,1e12\nBo,3e-12,0\n", [[5 * 10**12, 10**12], [Fraction(3, 10**12), 0]]),
    ],
)
def test_small_tables_and_exact_decimals(tmp_path, text, rows):
    assert [list(row) for row in read_quietly(tmp_path, text).utilities] == rows


@pytest.mark.parametrize(
    ("text", "message", "options", "rows"),
    [
        ('a,b\n"1,234",2\n', "--decimal", {"decimal": "point"}, [[1234, 2]]),
        ('a,b\n"1,250",2\n', "--decimal", {"decimal": "comma"}, [[1.25, 2]]),
        ("a;b\n1.250;2\n", "--decimal", {"decimal": "comma"}, [[1250, 2]]),
        ("Ann,101,205\nBo,3,2\n", "--header", {"header": True}, [[3, 2]]),
        ("Ann,101,205\nBo,3,2\n", "--no-header", {"header": False}, [[101, 205], [3, 2]]),
        ("x,a\n5017,1\n4211,2\n", "--agent-column", {"agent_column": True}, [[1], [2]]),
        ("x,a\n1,0\n2,1\n3,0\n4,1\n", "--agent-column", {"agent_column": True}, [[0], [1]] * 2),
        ("0,1,2,3\n.5,0,1,1\n", "--header", {"header": True}, [[0.5, 0, 1, 1]]),
        (",9\n4,2\n", "corner", {"header": True, "agent_column": True}, [[2]]),
        ("1,1,5\n1,2,1\n2,1,3\n2,2,2\n", "--layout", {"layout": "long"}, [[5, 1], [3, 2]]),
        ("A,1,5\nA,2,1\nB,1,3\nB,2,2\n", "--layout", {"layout": "long"}, [[5, 1], [3, 2]]),
        ("who,room,rank\nA,x,1\nA,y,2\n", "--ranks", {"ranks": True}, [[1, 0]]),
        ("who,room,rank\nA,x,1\nA,y,2\n", "--no-ranks", {"ranks": False}, [[1, 2]]),
        ("Rooms, 2031\nn,a\nA,1\n", "--skip-rows 1", {"skip_rows": 1}, [[1]]),
        ("one,two\nx,y\n1,2\n", "not a number.*--skip-rows 1", {"skip_rows": 1}, [[1, 2]]),
    ],
)
def test_an_option_settles_each_ambiguity(tmp_path, text, message, options, rows):
    with pytest.raises(InputError, match=message):
        read(saved(tmp_path, text))
    assert read_quietly(tmp_path, text, **options).utilities == Assignment(rows).utilities


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("name,a,b\n", "no numbers"),
        ("name,a,b\nAnn,5,x\n", 'line 2, column 3 .*"Ann" for "b".*"x" is not a number'),
        ("5,x,3\n1,2,3\n", 'line 1, column 2: "x" is not a number'),
        ("Ann,5,x\nBo,1,2\n", 'line 1, column 3: "x" is not a number'),
        ("5,1\nx,3\n", 'line 2, column 1: "x" is not a number'),
        ("x,7\n4,3\n", 'line 1, column 1: "x" is not a number'),
        ("name,a,b\nAnn,high,1\nBo,low,2\n", '"high" is not a number'),
        ("name,a,b\nAnn,5\nBo,1,2\n", "line 2 has 2 cells, but line 1 has 3"),
        ("name,a,b\nAnn,5,1\nBo,1,2,5\n", "line 3 has 4 cells, but line 1 has 3"),
        ("name,a\nAnn,1\nAnn,2\n", 'line 3, column 1: the agent name "Ann" is repeated; line 2'),
        ("name,a,a\nAnn,1,2\n", 'the item name "a" is repeated'),
        ("name,a\nAnn,1\n,2\n", "line 3, column 1: the agent has no name"),
        ('name,a\n"Ann,1\nBo,2\n', "line 2: a quotation mark"),
        ("a;b\n1,5;2.5\n", "decimal point.*decimal comma"),
        ("a,b\n$1,€2\n", "currency"),
        ("a,b\n1,1/0\n", "line 2, column 2.*divides by zero"),
        ("a,b\n1,03-Jan\n", "a date"),
        ("a,b\n1,=1+1\n", "a formula"),
        ("a,b\n1,1_0\n", "not a number"),
        ("agent,item,value\nA,x,1\nA,x,2\n", "line 3: the pair .* line 2"),
        ("name,a,b\n\nAnn,x,y\nBo,1,2\n", '"x" is not a number'),
        ("1,1,5\n2,1,3\n3,1,4\n1,2,1\n2,2,2\n3,2,0\n", "--layout long"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(1, 256)), "not a text file"),
    ],
)
def test_bad_tables_are_refused_with_place_and_cause(tmp_path, text, message, recwarn):
    with pytest.raises(InputError, match=f"table.csv: .*{message}"):
        read(saved(tmp_path, text))


@pytest.mark.parametrize("cell", ["nan", "Infinity"])
@pytest.mark.parametrize("layout", ["name,a,b\nAnn,1,{}\n", "1,2\n3,{}\n", "1,{}\n3,4\n"])
def test_what_is_not_finite_is_refused(tmp_path, cell, layout):
    with pytest.raises(InputError, match='line ., column .*write "forbidden"'):
        read(saved(tmp_path, layout.format(cell)))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("5,1,\n3,2,\n", "1 empty column on the right"),
        ("Ann,5,1,,\nBo,3,2,,\n", "2 empty columns on the right"),
        (",5,1\n,3,2\n", "1 empty column on the left"),
        ("name,Choice 1,Choice 2\nAnn,5,1\nBo,3,2\n", "If its cells are items' ids"),
    ],
)
def test_a_doubtful_column_gets_a_warning(tmp_path, text, warning):
    with pytest.warns(InputWarning, match=warning):
        assert read(saved(tmp_path, text)).utilities == ((5, 1), (3, 2))


@pytest.mark.filterwarnings("ignore::exactfd.InputWarning")
@pytest.mark.parametrize("agents", [12, 20, 50, 150])
def test_three_items_are_not_taken_for_pairs_of_ids(tmp_path, agents):
    for seed in range(20):
        rng = Random(seed)
        rows = [tuple(rng.randint(0, 100) for _ in range(3)) for _ in range(agents)]
        text = "a,b,c\n" + "".join("{},{},{}\n".format(*row) for row in rows)
        assert list(read(saved(tmp_path, text)).utilities) == rows


@pytest.mark.parametrize(("n", "m", "listed"), [(2, 2, 2), (3, 3, 3), (5, 6, 3), (60, 20, 5)])
def test_pairs_of_ids_in_any_order_never_pass_silently(tmp_path, n, m, listed):
    for seed in range(20):
        rng = Random(seed)
        lines = [f"{i},{j},7\n" for i in range(n) for j in rng.sample(range(m), listed)]
        rng.shuffle(lines)
        with pytest.raises((InputError, InputWarning), match="--layout long"):
            read_quietly(tmp_path, "".join(lines))


@pytest.mark.parametrize("text", ["2,café\n7,attic\n", "places,room\n2,café\n7,attic\n"])
def test_seats_may_stand_before_their_items(tmp_path, text):
    seats = saved(tmp_path, text, "seats.csv")
    assert read_quietly(tmp_path, CLEAN, capacities=seats).capacities == (7, 2)


def test_a_huge_capacities_file_is_refused_early(tmp_path):
    seats = saved(tmp_path, "1,2\n" * 30_000, "seats.csv")
    with pytest.raises(InputError, match=r"seats\.csv: over 20,000 rows for 2 items"):
        read(saved(tmp_path, CLEAN), capacities=seats)


def test_empty_cells_are_counted(tmp_path):
    with pytest.warns(InputWarning, match="3 empty cells counted as 0"):
        instance = read(saved(tmp_path, "name,a,b\nAnn,,\nBo,2,\n"))
    assert instance.utilities == ((0, 0), (2, 0))
    with pytest.warns(InputWarning, match="1 empty cell"):
        assert read(saved(tmp_path, ",0.5\n3,2\n")).utilities == ((0, 0.5), (3, 2))
    with pytest.warns(InputWarning, match="2 missing values"):
        assert read(saved(tmp_path, "A,x,1\nB,y,2\n")).utilities == ((1, 0), (0, 2))


def test_lesser_doubts_are_warnings(tmp_path):
    with pytest.warns(InputWarning, match="--agent-column"):
        assert len(read(saved(tmp_path, "a,b\n1,7\n2,0\n3,9\n")).items) == 2
    with pytest.warns(InputWarning, match="two different names"):
        assert read(saved(tmp_path, "Ann,x,1\nANN,x,2\n")).agents == ("Ann", "ANN")
    with pytest.warns(InputWarning, match="--no-header"):
        assert read(saved(tmp_path, "Teacher,5,3\nParent,1,2\n")).items == ("5", "3")
    with pytest.warns(InputWarning, match="--decimal comma"):
        assert read(saved(tmp_path, "a\tb\n1.250\t7\n")).utilities == ((1.25, 7),)
    with pytest.warns(InputWarning, match="--ranks"):
        assert read(saved(tmp_path, "a,b,c\n2,1,3\n3,1,2\n")).utilities[0] == (2, 1, 3)


def test_transposed_tables_and_named_encodings(tmp_path):
    text = "room,Ann,Zoë\nattic,5,-3\ncafé,1.5,1200\n"
    assert read_quietly(tmp_path, text, transpose=True) == EXPECTED
    with pytest.warns(InputWarning, match="--transpose"):
        read(saved(tmp_path, text))
    japanese = "名前,屋根裏\n表,1\n".encode("shift-jis")
    assert read_quietly(tmp_path, japanese, encoding="shift-jis").agents == ("表",)
    with pytest.raises(InputError, match="no text encoding"):
        read(saved(tmp_path, CLEAN), encoding="rot13")


def test_what_pandas_writes(tmp_path):
    frame = pd.DataFrame([[5, 1.5], [-3, 1200]], index=AGENTS, columns=ITEMS)
    long = frame.rename_axis("agent").reset_index().melt("agent", var_name="item")
    for text in (
        frame.to_csv(),
        frame.to_csv(sep=";", decimal=","),
        frame.reset_index().to_csv(),
        frame.rename_axis("name").reset_index().to_csv(quoting=csv.QUOTE_ALL),
        long.to_csv(),
        long.to_csv(index=False),
    ):
        assert read_quietly(tmp_path, text) == EXPECTED


def test_the_notes_say_how_the_file_was_taken(tmp_path):
    notes = str(inspect(saved(tmp_path, "Rooms\n" + SAME["decimal comma"])))
    for part in ("semicolon", "Line 1 is skipped", "line 2 names the items", "decimal comma"):
        assert part in notes


def test_a_known_shape_settles_the_names(tmp_path):
    path = saved(tmp_path, "9,1,2\n1,50%,\n")

    named = read_claim(path, Assignment([[1, 1]], agents=["1"], items=["1", "2"]))
    assert named == ([("50e-2", "0")], ["1"], ["1", "2"])
    assert read_claim(path, Assignment([[1, 1, 1]] * 2)).row_labels is None


@pytest.mark.parametrize("example", ["rooms.csv", "projects.csv", "chores.csv"])
def test_examples_survive_random_combinations_of_habits(tmp_path, example):
    expected = read(EXAMPLES / example)
    cells = list(csv.reader((EXAMPLES / example).read_text().splitlines()))
    for seed in range(150):
        rng = Random(seed)
        header, named, comma = (rng.random() < 0.6 for _ in range(3))
        rows = [row[not named :] for row in cells[not header :]]
        rows = [[cell.replace(".", ",") if comma else cell for cell in row] for row in rows]
        pad, margin = rng.choice(["", " "]), [""] * rng.randint(0, 1)
        rows = [[pad + cell + pad for cell in row] + margin for row in rows]
        rows.insert(rng.randint(0, len(rows)), rng.choice([[], [""] * len(rows[0])]))
        rows[:0] = rng.choice([[], [["Spring term"]], [["Spring term", "", ""], []]])
        csv.writer(
            file := io.StringIO(),
            delimiter=rng.choice(",;\t"),
            lineterminator=rng.choice(["\n", "\r\n", "\r"]),
            quoting=rng.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]),
        ).writerows(rows)
        data = file.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))
        agents, items = expected.agents if named else None, expected.items if header else None
        wanted = Assignment(expected.utilities, agents=agents, items=items)
        if margin and not header:
            with pytest.warns(InputWarning, match="1 empty column on the right"):
                assert read(saved(tmp_path, data)) == wanted, seed
        else:
            assert read_quietly(tmp_path, data) == wanted, seed


@pytest.mark.filterwarnings("ignore::exactfd.InputWarning")
def test_random_tables_are_never_misread(tmp_path):
    """A refusal is allowed, but must be rare."""
    refused = 0
    for seed in range(600):
        rng = Random(seed)
        n, m, most = rng.randint(1, 9), rng.randint(2, 6), rng.choice([1, 5, 100, 1000])
        values = [[rng.randint(0, most) for _ in range(m)] for _ in range(n)]
        header, named = rng.random() < 0.5, rng.random() < 0.5
        rows = [[f"p{i}"] * named + row for i, row in enumerate(values)]
        rows[:0] = [[rng.choice(["", "name"])] * named + [f"o{j}" for j in range(m)]] * header
        try:
            instance = read(saved(tmp_path, "\n".join(",".join(map(str, row)) for row in rows)))
        except InputError:
            refused += 1
        else:
            assert [list(row) for row in instance.utilities] == values, seed
    assert refused <= 6
