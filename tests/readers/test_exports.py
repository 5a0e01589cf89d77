"""Exports are read as they come, or with a doubt whose every answer works."""

import csv
import io
import re
import shlex
import warnings
from itertools import product

import pytest
from exports import (
    CHOICES,
    CLEAR,
    DATED,
    DATES,
    DOODLE,
    DOUBTFUL,
    DOUBTFUL_RULES,
    PEOPLE,
    PLAIN,
    RANKED,
    SCORED,
    SCORES,
    SLOTS,
    TREES,
    lines,
    poll,
    thrice,
)
from saved_files import read_quietly, saved, workbook

import exactfd
from exactfd import Assignment, InputError, InputWarning, read
from exactfd.cli.main import main

TABLE = lines(PLAIN, SCORES)


@pytest.mark.parametrize("shape", CLEAR)
def test_what_is_clear_is_read_without_a_doubt(tmp_path, shape):
    content, expected = CLEAR[shape]
    assert read_quietly(tmp_path, content) == expected


@pytest.mark.parametrize("tally", [["2:1:0", "1:0:2", "2:1:0"], [1, 1, 2]])
def test_the_count_below_a_poll_is_no_agent(tally):
    with pytest.warns(InputWarning, match='"Count".* is skipped'):
        assert read(workbook(Poll=[*DOODLE, ["Count", *tally]])) == poll(SLOTS)


def test_a_count_among_choices_is_no_item():
    text = lines("", CHOICES, before="{name},1,").encode()
    with pytest.warns(InputWarning, match="column 2 has numbers among names.*2=demand"):
        assert read(text, layout="choices") == RANKED
    assert read(text.replace(b"Jon,1", b"Jon,2"), layout="choices", column="#2=demand").demands == (
        1,
        2,
        1,
    )


def test_remarks_below_the_count_are_no_agents():
    with pytest.warns(InputWarning, match="is skipped"):
        book = workbook(Poll=[*DOODLE, ["Summa", 1, 1, 2], [], ["Remarks"], ["Ida", "Late"]])
        assert read(book) == poll(SLOTS)


def test_ids_before_dates_are_no_items():
    found = read(lines("", DATED, before="7041{k},").encode(), layout="choices")
    assert found == Assignment(RANKED.utilities, agents=["70411", "70412", "70413"], items=DATES)


def test_a_class_before_choices_is_doubted():
    text = lines("", CHOICES, before="{name},4a,").encode()
    (doubt,) = exactfd.inspect(text, layout="choices").doubts
    assert read(text, layout="choices", **doubt.answers["it is no choice"]) == RANKED


@pytest.mark.parametrize("shares", ["1/2,1/4,1/4", "50,30,20"])
def test_a_column_that_adds_up_to_a_whole_may_be_shares(shares):
    with pytest.warns(InputWarning, match='"Osuus".*entitlements'):
        read(lines(PLAIN + ",Osuus", SCORES, shares).encode(), kind="division")


def test_a_turned_row_with_no_seats_may_be_the_demands():
    text = b"Tree,Seats,Ida,Jon\nAsked,,1,2\nOak,1,2,7\nElm,3,5,4\n"
    with pytest.raises(InputError, match="has no seats.*--row 2=demand"):
        read(text, transpose=True)
    assert read(text, transpose=True, row="2=demand").demands == (1, 2)


def test_a_column_beside_a_budget_is_doubted():
    text = lines(PLAIN + ",Zeal", ["5,3,2", "1,8,1", "4,0,6"], "3,7,4")
    with pytest.warns(InputWarning, match='"Zeal" is read as an item.*the same sum'):
        read(f"{text}Lev,2,2,6,5\nMo,7,1,2,4\n".encode())


def test_forbidden_pairs_are_not_turned_where_agents_and_items_share_names():
    wishes = b"id,1,2,3\n1,5,3,9\n2,2,6,4\n3,7,7,0\n"
    expected = read(wishes, forbid=[("1", "2"), ("1", "3")])
    assert read(wishes, forbid=b"1,2,3\n") == expected
    assert read(wishes, forbid=b"Conflict,1,2,3\n1,,x,x\n") == expected


def test_advice_names_a_column_by_a_number_that_is_no_label():
    text = lines("Name,2031,Oak [1],Oak [2],Oak [3]", SCORES, before="{name},87{k},").encode()
    (doubt,) = exactfd.inspect(text).doubts
    (edit,) = doubt.answers.values()
    assert read(text, **edit).utilities == SCORED.utilities


def test_without_a_header_a_number_is_a_column_and_no_cell(tmp_path):
    text, plan = b"Ida,9,7,2,4\nJon,0,1,8,6\nKim,9,5,3,9\n", tmp_path / "plan.json"
    exactfd.inspect(text).save_plan(plan)
    expected = Assignment(SCORED.utilities, agents=PEOPLE)
    assert read(text, ignore="2") == read(text, plan=plan, ignore="2") == expected
    assert read(b",1,2,3,4\n" + text, ignore="1").items == ("2", "3", "4")


def test_a_run_of_rows_takes_one_option():
    assert read(f"{TABLE}Lev,1,1,1\n\nMo,2,2,2\n".encode(), row="5-7=Ignore") == SCORED


def test_a_cell_that_is_given_a_meaning_counts_as_that():
    text = lines(PLAIN, ["Yes,Nix,Maybe", "No,Sure,Yes", "Maybe,Nix,Yes"])
    assert read(text.encode(), cell=["Nix=No", "Sure=Yes"]) == poll(TREES)


def test_options_that_cannot_apply_say_so():
    with pytest.warns(InputWarning, match='--cell changes nothing for "Okk"'):
        read(TABLE.encode(), cell="Okk=Oak")
    with pytest.raises(InputError, match="--worst-first is for cells that name items"):
        read(TABLE.encode(), worst_first=True)
    with pytest.raises(InputError, match="would be an item's name"):
        read(lines("", CHOICES).encode(), layout="choices", cell="Oak=forbidden")
    with pytest.raises(InputError, match="pass --column capacities:room=seats"):
        read(TABLE.encode(), column="room=seats")


def test_a_row_and_a_column_of_counts(tmp_path):
    text = "Slot,Count,Ida,Jon\nCount,,1,2\nOak,1,2,1\nElm,3,1,2\n"
    expected = Assignment([[0, 1], [1, 0]], [1, 3], [1, 2], agents=PEOPLE[:2], items=TREES[:2])
    for options in ({}, {"demand_column": "Count"}, {"column": "Count=seats", "row": "2=demand"}):
        assert read_quietly(tmp_path, text, transpose=True, ranks=True, **options) == expected


@pytest.mark.parametrize(
    ("option", "text", "rules"),
    [
        ("capacities", "Tree,Elm,Oak,Fir\nSeats,1,2,3\n", {"capacities": [2, 1, 3]}),
        ("capacities", "Oak,Elm,Fir\n2,1,3\n", {"capacities": [2, 1, 3]}),
        (
            "capacities",
            ",Oak,Elm,Fir\nMin,1,0,0\nMax,2,1,3\n",
            {"capacities": [2, 1, 3], "minimums": [1, 0, 0]},
        ),
        ("demands", "Who,Ida,Jon,Kim\nDemand,2,1,1\n", {"demand": [2, 1, 1]}),
        (
            "forbid",
            "Eligible,Oak,Elm,Fir\nIda,1,1,0\nJon,yes,,x\n",
            {"forbidden": [[0, 2], [1, 1]]},
        ),
        ("forbid", "Eligible,Ida,Jon\nElm,1,0\nFir,0,1\n", {"forbidden": [[0, 2], [1, 1]]}),
        ("forbid", "Conflicts,Fir,Elm\nIda,x,\nJon,0,1\n", {"forbidden": [[0, 2], [1, 1]]}),
        ("forbid", ",Elm,Fir\nIda,,conflict\nJon,forbidden,\n", {"forbidden": [[0, 2], [1, 1]]}),
        ("forbid", "Name,Elm,Fir\nIda,allowed,no\nJon,,OK\n", {"forbidden": [[0, 2], [1, 1]]}),
    ],
)
def test_rules_written_across_and_as_a_matrix(tmp_path, option, text, rules):
    expected = Assignment(SCORED.utilities, agents=PEOPLE, items=TREES, **rules)
    assert read_quietly(tmp_path, TABLE, **{option: text.encode()}) == expected


def test_one_workbook_holds_the_wishes_and_every_rule(tmp_path, capsys):
    sheets = {
        "Wishes": [line.split(",") for line in TABLE.split()],
        "capacities": [[tree, 2] for tree in TREES],
        "forbid": [["Ida", "Elm"]],
        "demands": [["Ida", 2], ["Jon", 1], ["Kim", 1]],
        "groups": [["Lab", 3, "Oak;Elm"]],
        "clashes": [["Oak", "Fir"]],
    }
    book = str(saved(tmp_path, workbook(**sheets), "all.xlsx"))
    rules = [
        text for name in list(sheets)[1:] for text in (f"--{name}", book, f"--{name}-sheet", name)
    ]
    assert main(["inspect", book, "--sheet", "Wishes", *rules, "--json"]) == 0
    group = {"name": "Lab", "items": [0, 1], "capacity": 3}
    others = {"forbidden": [[0, 1]], "groups": [group], "clashes": [[0, 2]]}
    expected = Assignment(SCORED.utilities, 2, [2, 1, 1], agents=PEOPLE, items=TREES, **others)
    assert read(capsys.readouterr().out.encode()) == expected


@pytest.mark.parametrize(
    ("name", "text", "form"),
    [
        ("a.mps", "NAME X\nROWS\n N COST\n", "MPS"),
        ("a.txt", "NAME          X\nROWS\n N  COST\n L  R1\nCOLUMNS\n", "MPS"),
        ("a.txt", "\\ tea\nMaximize\n obj: x + 2 y\nSubject To\n c: x + y <= 1\nEnd\n", "LP"),
        ("a.txt", "max: 3x + 2y;\nc1: x + y <= 4;\n", "LP"),
    ],
)
def test_a_linear_program_is_named_as_such(tmp_path, name, text, form):
    with pytest.raises(InputError, match=f"this is an {form} file"):
        read(saved(tmp_path, text, name))


@pytest.mark.parametrize(
    "text",
    [
        TABLE.replace("Ida", "#REF!"),
        TABLE.replace("Oak", "#N/A"),
        lines("Name," + thrice("{nth} choice"), CHOICES).replace("Ida,Oak", "Ida,#N/A"),
    ],
)
def test_the_error_of_a_formula_is_no_name(text):
    with pytest.raises(InputError, match="the error of a formula"):
        read(text.encode())


def advice(message):
    """Each way out that a message prints, as a user would type it."""
    runs = re.findall(r", pass (--.*?)(?=; if |\.?$| with your own)", message)
    numbers = iter(range(100))
    return [shlex.split(re.sub(r"=\?", lambda _: f"={next(numbers)}", run)) for run in runs]


def followed(capsys, command):
    """The instances to which the command's first doubt and its answers lead."""
    main(command)
    out, err = capsys.readouterr()
    message, found = err.splitlines()[0], [read(out.encode())] if out else []
    assert advice(message)
    for arguments in advice(message):
        code = main([*command, *arguments])
        out, err = capsys.readouterr()
        assert message not in err.splitlines(), arguments
        assert code == 0 or advice(err.splitlines()[0]), (arguments, err)
        found += [read(out.encode())] if out else []
    return found


@pytest.mark.parametrize("case", DOUBTFUL)
def test_every_answer_to_a_doubt_works(tmp_path, capsys, case):
    content, expected = DOUBTFUL[case]
    found = followed(capsys, ["inspect", str(saved(tmp_path, content)), "--json"])
    assert expected in found if expected else found


@pytest.mark.parametrize(("option", "text"), DOUBTFUL_RULES)
def test_every_answer_about_a_file_of_rules_works(tmp_path, capsys, option, text):
    files = str(saved(tmp_path, TABLE)), f"--{option}", str(saved(tmp_path, text, "rules.csv"))
    assert followed(capsys, ["inspect", *files, "--json"])


def test_advice_never_has_numbers_for_unknown_words():
    with pytest.raises(InputError, match='--scale "Awful=.,Great=.,Meh=."') as caught:
        read(DOUBTFUL["unknown words"][0].encode())
    assert not re.search("=[0-9]", str(caught.value))
    with pytest.raises(InputError, match='--scale, for "Awful"'):
        read(DOUBTFUL["unknown words"][0].encode(), scale="Awful=?,Great=?,Meh=?")


def test_inspect_shows_roles_and_doubts_even_where_it_cannot_read(tmp_path, capsys):
    assert main(["inspect", str(saved(tmp_path, "Trees\n" + DOUBTFUL["mixed column"][0]))]) == 2
    out = capsys.readouterr().out
    assert re.search(r"5 +Set +item +1, 2, B +1\n", out)
    assert re.search(r"1 +ignore \(a title\) +Trees\n +2 +header", out)
    assert re.search('Doubt 1: line 5, column 5 .*"B" is not a number', out)


def test_a_reading_holds_its_doubts_as_data():
    with warnings.catch_warnings(action="error"):
        reading = exactfd.inspect(data := DOUBTFUL["a count"][0].encode())
    (doubt,) = reading.doubts
    assert (doubt.columns, doubt.stops, len(reading.instance.items)) == ((5,), False, 4)
    edit = next(iter(doubt.answers.values()))
    assert exactfd.inspect(data, **edit).instance.demands == (2, 1, 1)
    with pytest.raises(TypeError, match="colum"):
        exactfd.inspect(data, colum="x")


@pytest.mark.filterwarnings("ignore::exactfd.InputWarning")
@pytest.mark.parametrize("shape", [k for k, (text, _) in CLEAR.items() if isinstance(text, str)])
def test_no_ordinary_way_of_saving_changes_a_reading(shape):
    text, expected = CLEAR[shape]
    rows = list(csv.reader(io.StringIO(text)))
    ways = [workbook(A=[[cell or None for cell in row] for row in rows])]
    ways.append(
        workbook(
            A=[[], *([None, *(int(c) if c.isdigit() else c or None for c in row)] for row in rows)]
        )
    )
    for separator, encoding, end in product(",;\t", ("utf-8-sig", "utf-16"), ("\r\n", "\n")):
        quoting = csv.QUOTE_ALL if end == "\n" else csv.QUOTE_MINIMAL
        padded = [[*row, ""] for row in rows] + [[""] * 3] * (separator == ";")
        csv.writer(
            file := io.StringIO(), delimiter=separator, lineterminator=end, quoting=quoting
        ).writerows(padded)
        ways.append(file.getvalue().encode(encoding))
    for data in ways:
        assert read(data) == expected
