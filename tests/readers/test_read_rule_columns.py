"""Timetables, and the further columns of files with rules."""

import json
import warnings
from itertools import combinations
from random import Random

import pytest
from saved_files import read_quietly, saved

from exactfd import Assignment, InputError, InputWarning, load, read, solve
from exactfd.cli.main import main
from exactfd.readers.read import inspect

TABLE = "name,Oak,Elm,Fir\nIda,5,4,9\nJon,7,2,6\n"
NUMBERED = {1: {1: 5, 2: 3, 3: 1}, 2: {1: 2, 2: 6, 3: 4}}


def with_rule(folder, option, text):
    path = saved(folder, text.replace(" / ", "\n"), "rule.csv")
    return read_quietly(folder, TABLE, **{option: path})


@pytest.mark.parametrize(
    "text",
    [
        "item,day,start,end / Oak,Tue,8:30,10:00 / Elm,Tue,9:45,11:00 / Fir,Tue,11:00,1:00",
        "item,term,weekday,hour / Oak,1,Fri,9 / Elm,1,Friday,9:00 / Fir,2,Fri,9",
        'item,day,time / Oak,"Tue, Thu",9 / Elm,Wed-Fri,9 / Fir,Mon,9',
        "item,days,time / Oak,MWF,1-3pm / Elm,W,14:00-14:30 / Fir,TTh,1-3pm",
        'item,when / Oak,"Mon 9-11, Wed 14-16" / Elm,Wed 15-17 (Room 4) / Fir,Mon 14-16',
        "item,period / Oak,1-2 / Elm,2-3 / Fir,4",
        "item,slot 1,slot 2 / Oak,A,B / Elm,B, / Fir,C,D",
        "item,slot / Oak,1.1 / Elm,1.1 / Fir,1.2",
        "item,slot / Oak,Week 1 Mon am / Elm,week 1 Monday AM / Fir,Week 2 Mon am",
        'item,date / Oak,"May 3, 2031" / Elm,"May 3, 2031" / Fir,"May 4, 2031"',
        "item,from,to / Oak,2031-05-03,2031-05-05 / Elm,2031-05-05,2031-05-06 / Fir,,",
        "item,term,slot / Oak,,A / Elm,,A / Fir,,B",
        "Oak,Mon,9 / Elm,Mon,9 / Fir,Mon,10",
    ],
)
def test_timetables(tmp_path, text):
    assert with_rule(tmp_path, "clashes", text).clashes == ((0, 1),)


def test_ranges_clash_if_they_share_an_hour(tmp_path):
    random, path = Random(3), saved(tmp_path, "name,Oak,Elm\nIda,5,4\n")
    for _ in range(40):
        spans = random.choices(list(combinations(range(10, 16), 2)), k=2)
        text = "item,time\nOak,{}:00-{}:00\nElm,{}-{}\n".format(*spans[0], *spans[1])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            found = read(path, clashes=saved(tmp_path, text, "c.csv"))
        assert bool(found.clashes) == bool(set(range(*spans[0])) & set(range(*spans[1])))


@pytest.mark.parametrize(
    "text",
    [
        "who,item,conflict / Ida,Oak,0 / Jon,Elm,1 / Jon,Fir,no",
        "who,item,COI / Ida,Oak, / Jon,Elm,x",
        "who,item,eligible / Ida,Oak,TRUE / Jon,Elm,FALSE",
        "who,item,not allowed / Ida,Oak,no / Jon,Elm,yes",
        "who,item,conflicttype / Ida,Oak,none / Jon,Elm,Advisor",
        "who,item,status / Ida,Oak,No conflict / Jon,Elm,blocked",
        "who,item,reason / Jon,Elm,none",
    ],
)
def test_a_column_says_which_pairs_are_forbidden(tmp_path, text):
    assert with_rule(tmp_path, "forbid", text).forbidden == ((1, 1),)


@pytest.mark.parametrize("heading", ["Minimum needed", "Min. enrollment", "Mindestanzahl"])
def test_a_minimum_is_no_capacity(tmp_path, heading):
    text = f"item,{heading},seats / Oak,1,2 / Elm,0,2 / Fir,0,3"
    found = with_rule(tmp_path, "capacities", text)
    assert (found.minimums, found.capacities) == ((1, 0, 0), (2, 2, 3))
    found = with_rule(tmp_path, "groups", f"group,{heading},items / Lab,1,Oak;Elm")
    assert found.groups == (("Lab", (0, 1), None, 1),)


@pytest.mark.parametrize(
    ("option", "text", "kind", "message"),
    [
        ("clashes", "item,slot / Oak,TBD / Elm,TBD", InputWarning, 'no whole slot .*"Oak"'),
        ("clashes", "item,slot,site / Oak,A,N / Elm,A,S", InputWarning, 'not "site"'),
        ("clashes", "item,slot / Oak,Mon am / Elm,Mon 9:00", InputWarning, "cannot be compared"),
        ("clashes", "item,start,end / Oak,early,late", InputError, "cannot tell the time"),
        ("forbid", "who,item,flag / Ida,Oak,0 / Jon,Elm,1", InputError, "forbid:flag=forbidden"),
        ("capacities", "item,needed / Oak,1 / Elm,1 / Fir,1", InputWarning, "an upper limit"),
        ("capacities", "item,min crew / Oak,1 / Elm,1 / Fir,1", InputError, "min crew=minimum"),
        ("groups", "group,min crew,items / Lab,1,Oak", InputError, "min crew=minimum"),
        ("demands", "who,at least / Ida,1 / Jon,2", InputError, "no minimum"),
        ("demands", "who,min,demand / Ida,1,2 / Jon,1,1", InputWarning, 'not "min"'),
    ],
)
def test_no_column_is_dropped_or_misused_in_silence(tmp_path, option, text, kind, message):
    with pytest.raises(kind, match=message):
        with_rule(tmp_path, option, text)


def test_an_unknown_heading_of_seats_is_named(tmp_path):
    seats = saved(tmp_path, "item,Class size\nOak,2\nElm,1\nFir,1\n", "seats.csv")
    notes = str(inspect(saved(tmp_path, TABLE), capacities=seats))
    assert 'In --capacities, "Class size" is read as the seats.' in notes


@pytest.mark.parametrize(
    "rule", [{"forbidden": [["1", 1]]}, {"clashes": [[1, 2]]}, {"groups": [{"items": [1, 2]}]}]
)
def test_an_index_that_is_another_name_is_doubted_but_not_in_a_solution(tmp_path, capsys, rule):
    with pytest.warns(InputWarning, match='1 is read as an index from 0, which is the item "2"'):
        instance = Assignment(NUMBERED, **rule)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        solve(instance).save(path := tmp_path / "s.json")
        assert load(path).instance == read(path) == instance
        assert main(["verify", str(path)]) == main(["verify", str(path), str(path)]) == 0
    assert "read as an index" not in capsys.readouterr().err


@pytest.mark.filterwarnings("error")
def test_numbered_names_in_keys_and_in_files_are_names(tmp_path):
    assert Assignment(NUMBERED, forbidden={1: ["2"]}).forbidden == ((0, 1),)
    rules = {"forbid": "agent,item\n2,2\n", "clashes": "item,item\n2,3\n"}
    paths = {option: saved(tmp_path, text, f"{option}.csv") for option, text in rules.items()}
    found = read_quietly(tmp_path, json.dumps(NUMBERED), "a.json", **paths)
    assert (found.forbidden, found.clashes) == (((1, 1),), ((1, 2),))


def test_against_shows_a_sentence_on_the_scoring_that_differs(tmp_path, capsys):
    wishes = saved(tmp_path, "name,1st choice,2nd choice\nIda,Oak,Elm\nJon,Elm,Oak\n")
    solve(read(wishes)).save(path := tmp_path / "s.json")
    command = ["verify", str(path), "--against", str(wishes)]
    assert main(command) == 0
    assert "not confirmed" not in capsys.readouterr().out
    path.write_text(json.dumps(json.loads(path.read_text()) | {"scoring": "Firsts score 9."}))
    assert main(command) == 0
    out, err = capsys.readouterr()
    assert "not confirmed" in out
    assert all(part in err.splitlines()[-1] for part in ("Firsts score 9.", "classes"))
