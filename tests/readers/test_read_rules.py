"""Rules from JSON, from cells, and from options and their files."""

import json

import pytest
from saved_files import read_quietly, saved, workbook

from exactfd import Assignment, Division, InputError, InputWarning, read
from exactfd.cli.main import main

TABLE = "name,Oak,Elm,Red fir\nIda,5,4,9\nJon,7,2,6\n"
ROWS, NAMES = [[5, 4, 9], [7, 2, 6]], {"agents": ["Ida", "Jon"], "items": ["Oak", "Elm", "Red fir"]}
NAMED = {
    a: dict(zip(NAMES["items"], row, strict=True))
    for a, row in zip(NAMES["agents"], ROWS, strict=True)
}
LAB = {"name": "Lab", "items": [0, 2], "capacity": 1}


def files(folder, texts):
    return {option: saved(folder, text, f"{option}.csv") for option, text in texts.items()}


@pytest.mark.parametrize(
    ("texts", "rules"),
    [
        ({"forbid": "Jon,Elm\n"}, {"forbidden": [[1, 1]]}),
        ({"forbid": "student;tree\njon;ELM\nIda;red  fir\n"}, {"forbidden": [[1, 1], [0, 2]]}),
        ({"forbid": "Elm,Jon\n"}, {"forbidden": [[1, 1]]}),
        ({"forbid": "paper,title,reviewer\nElm,On elms,Jon\n"}, {"forbidden": [[1, 1]]}),
        ({"forbid": 'Jon,"Elm; Oak"\nIda,Oak,Elm\n'}, {"forbidden": {0: [0, 1], 1: [0, 1]}}),
        ({"forbid": "agent,item\n"}, {}),
        ({"forbid": workbook(A=[["Jon", "Elm"]])}, {"forbidden": [[1, 1]]}),
        ({"demands": "Jon,1\nIda,2\n"}, {"demand": [2, 1]}),
        ({"demands": "id,who,max papers\n7,Jon,0\n9,Ida,2\n"}, {"demand": [2, 0]}),
        (
            {"capacities": "tree,Max. students,Min. students\nElm,2,\nOak,3,1\nRed fir,4,0\n"},
            {"capacities": [3, 2, 4], "minimums": [1, 0, 0]},
        ),
        (
            {"capacities": "id,title,size\n1,Oak,3\n2,Elm,2\n3,Red fir,4\n"},
            {"capacities": [3, 2, 4]},
        ),
        ({"groups": "Lab,1,Oak,Red fir\n"}, {"groups": [LAB]}),
        ({"groups": "group,capacity,items\nLab,1,Oak;Red fir\n"}, {"groups": [LAB]}),
        ({"groups": "item,group,max\nOak,Lab,1\nRed fir,Lab,1\n"}, {"groups": [LAB]}),
        (
            {"groups": "name,min,max,items\nLab,1,,Oak Elm\n"},
            {"groups": [{"name": "Lab", "items": [0, 1], "minimum": 1}]},
        ),
        (
            {
                "capacities": "tree,seats,grower\nOak,1,Lab\nElm,1,\nRed fir,1,lab\n",
                "groups": "Lab,1\n",
            },
            {"groups": [LAB]},
        ),
        ({"clashes": "Oak,Mon 9\nElm,Tue 9\nRed fir,mon 9\n"}, {"clashes": [[0, 2]]}),
        ({"clashes": "course,slot\nOak,1\nElm,\nRed fir,1\n"}, {"clashes": [[0, 2]]}),
        ({"clashes": "day,time,course\nMo,9,Oak\nTu,9,Elm\nMo,9,Red fir\n"}, {"clashes": [[0, 2]]}),
        ({"clashes": "slot,courses\nMon,Oak;Red fir\nTue,Elm\n"}, {"clashes": [[0, 2]]}),
        ({"clashes": "Oak,Red fir\n"}, {"clashes": [[0, 2]]}),
        ({"clashes": "item,item\nOak,Red fir\n"}, {"clashes": [[0, 2]]}),
        ({"clashes": "Oak,Elm\nOak,Elm,Red fir\n"}, {"clashes": [[0, 1, 2]]}),
        ({"clashes": "Mon,Oak,Red fir\nTue,Elm\n"}, {"clashes": [[0, 2]]}),
    ],
)
def test_rule_files(tmp_path, texts, rules):
    found = read_quietly(tmp_path, TABLE, **files(tmp_path, texts))
    assert found == Assignment(ROWS, **NAMES, **rules)


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ({"forbid": "Jon,Elk\n"}, 'forbid.csv: line 1, column 2: .*nearest name is "Elm"'),
        ({"forbid": "Jon,Elm\nJan,Oak\n"}, 'line 2, column 1: there is no agent "Jan"'),
        ({"forbid": "Jon\n"}, "two columns"),
        ({"demands": "Jon,1\n"}, 'no demand is given for "Ida".*--demand 1'),
        ({"demands": "Jon,1\nIda,1\njon,2\n"}, "line 3.*repeated; line 1"),
        ({"demands": "Jon,1\nIda,1.5\n"}, "line 2.*not a whole number"),
        ({"groups": "Lab,1\n"}, "no group has an item"),
        ({"groups": "Lab,1,Oak\nLab,2,Elm\n"}, "line 2.*another capacity"),
        ({"groups": "A,1,Oak,Elm\nB,1,Elm,Red fir\n"}, '"A" and "B" cross'),
        (
            {"capacities": "item,group\nOak,Lab\nElm,Lap\n", "groups": "Lab,1\n"},
            'capacities.csv: line 3, column 2: there is no group "Lap"',
        ),
        ({"clashes": "Oak,Elm\nElm,Red fur\n"}, 'line 2, column 2: there is no item "Red fur"'),
    ],
)
def test_a_bad_rule_is_refused_and_never_dropped(tmp_path, texts, message):
    with pytest.raises(InputError, match=message):
        read(saved(tmp_path, TABLE), **files(tmp_path, texts))


@pytest.mark.parametrize(
    ("texts", "warning"),
    [
        ({"clashes": "Oek,Mon\nElm,Mon\nRed fir,Mon\n"}, 'line 1 is read as a header: "Oek"'),
        ({"clashes": "Oak,Mon\nElm,Tue\n"}, "nothing clashes"),
        ({"capacities": "item,seats,lab\nOak,1,A\nElm,1,A\nRed fir,1,B\n"}, 'not "lab".*--groups'),
    ],
)
def test_a_rule_that_may_be_lost_is_warned_of(tmp_path, texts, warning):
    with pytest.warns(InputWarning, match=warning):
        read(saved(tmp_path, TABLE), **files(tmp_path, texts))


def test_a_minimum_is_no_capacity(tmp_path):
    with pytest.warns(InputWarning, match="minimums but no seats"):
        found = read(saved(tmp_path, TABLE), **files(tmp_path, {"capacities": "item,min\nElm,1\n"}))
    assert found == Assignment(ROWS, 2, minimums=[0, 1, 0], **NAMES)


def test_numbers_stand_for_numbered_names(tmp_path):
    names = "".join(f"# ALTERNATIVE NAME {k + 1}: Topic {k}\n" for k in range(3))
    texts = {"groups": "Supervisor,Capacity,Projects\nS 0,1,0 2\nS 1,0,1\n", "forbid": "2,0\n"}
    found = read_quietly(tmp_path, names + "2: 1,2\n", "a.soi", **files(tmp_path, texts))
    assert [group[:3] for group in found.groups] == [("S 0", (0, 2), 1), ("S 1", (1,), 0)]
    assert found.forbidden == ((1, 0),)
    with pytest.raises(InputError, match="slots or items.*--column clashes:2=slot"):
        read(tmp_path / "a.soi", **files(tmp_path, {"clashes": "0,1\n2,1\n"}))
    slots = files(tmp_path, {"clashes": "item,slot\n0,1\n2,1\n"})
    assert read(tmp_path / "a.soi", **slots).clashes == ((0, 2),)


def test_python_values_and_flags_add_to_the_file(tmp_path):
    document = json.dumps({"utilities": NAMED, "forbidden": [["Ida", 0]], "clashes": [[0, 1]]})
    options = {"groups": [LAB], "optional": True, "merge_clashes": True, "capacities": 2}
    found = read_quietly(
        tmp_path,
        document,
        "a.json",
        forbid=[("Jon", "Elm")],
        clashes=[[1, 2]],
        minimum=1,
        demands={"Ida": 2},
        demand=1,
        **options,
    )
    rules = {"forbidden": [[0, 0], [1, 1]], "clashes": [[0, 1, 2]], "minimums": 1, "demand": [2, 1]}
    assert found == Assignment(NAMED, **rules, **options)
    assert read_quietly(tmp_path, json.dumps(found.document(), default=str), "b.json") == found
    with pytest.raises(InputError, match="--groups and its like belong to an assignment"):
        read(saved(tmp_path, TABLE), kind="division", groups=[LAB])


def test_fairpyx_keys(tmp_path):
    expected = {"demand": [2, 1], "forbidden": [[1, 1]], "clashes": [[0, 2]]}
    named = {
        "valuations": NAMED,
        "agent_capacities": {"Jon": 1, "Ida": 2},
        "agent_conflicts": {"Jon": ["Elm"]},
        "item_conflicts": {"Oak": ["Red fir"], "Red fir": ["Oak"]},
    }
    assert read_quietly(tmp_path, json.dumps(named), "a.json") == Assignment(NAMED, **expected)
    numbered = {"valuations": ROWS, "agent_capacities": [2, 1], "agent_conflicts": {1: [1]}}
    numbered["item_conflicts"] = [[2], [], [0]]
    assert read_quietly(tmp_path, json.dumps(numbered), "a.json") == Assignment(ROWS, **expected)


def test_an_item_that_only_the_capacities_name(tmp_path):
    text = json.dumps({"valuations": {"A": {"x": 1}}, "item_capacities": {"y": 2, "x": 3}})
    assert read_quietly(tmp_path, text, "a.json") == Assignment({"A": {"x": 1, "y": 0}}, [3, 2])


@pytest.mark.parametrize("cell", ["forbidden", "Conflict", "-inf", "-∞"])
def test_a_cell_forbids_its_pair(tmp_path, cell):
    assert read_quietly(tmp_path, f"1,{cell}\n3,4\n").forbidden == ((0, 1),)
    text = f"name,a,b\nAnn,{cell},1\nBo,2,1\n"
    for options in ({}, {"ranks": True}, {"kind": "division"}):
        assert read_quietly(tmp_path, text, **options).forbidden == ((0, 0),)
    assert read_quietly(tmp_path, f'[[1, "{cell}"]]', "a.json", kind="division") == Division(
        [[1, 0]], forbidden=[[0, 1]]
    )


CATEGORIES = "# NUMBER ALTERNATIVES: 3\n# NUMBER CATEGORIES: 3\n# CATEGORY NAME 1: Conflict\n"


@pytest.mark.parametrize(
    ("text", "name", "options"),
    [
        ("a,b,c\n1,,0\n", "a.csv", {}),
        ("a,b,c\n1,0,2\n", "a.csv", {"ranks": True, "scoring": "1"}),
        ("agent,item,value\nA,a,1\nA,b,\nA,c,0\n", "a.csv", {}),
        ("# NUMBER ALTERNATIVES: 3\n1: 1,3\n", "a.soi", {"scoring": "1"}),
        (CATEGORIES + "1: {},1,3\n", "a.cat", {}),
        ('{"shape": [1, 3], "sparse_utilities": [[0, 0, 1], [0, 2, 0]]}', "a.json", {}),
        ('{"A": {"a": 1, "c": 0}, "B": {"b": 1, "c": 0, "a": 0}}', "a.json", {}),
    ],
)
def test_what_is_unlisted_can_be_forbidden(tmp_path, text, name, options):
    found = read_quietly(tmp_path, text, name, unlisted="forbidden", **options)
    ((agent, item),) = found.forbidden
    assert (agent, found.utilities[0]) == (0, (1, 0, 0)) and found.items[item] in ("b", "item 2")


def test_a_conflict_category_forbids_and_is_not_scored(tmp_path):
    found = read_quietly(tmp_path, CATEGORIES + "1: 2,1,3\n", "a.cat")
    assert (found.utilities, found.forbidden) == (((1, 0, 0),), ((0, 1),))
    assert "first category scores 1" in found.scoring


def test_no_rule_file_is_overwritten_and_the_rules_are_listed(tmp_path, capsys):
    table, bans = str(saved(tmp_path, TABLE)), str(saved(tmp_path, "Jon,Elm\n", "bans.csv"))
    assert main(["solve", table, "--forbid", bans, "--csv", bans]) == 2
    assert "this is an input" in capsys.readouterr().err
    assert main(["inspect", table, "--forbid", bans]) == 0
    assert 'Forbidden, 1 pair: "Elm" to "Jon"' in capsys.readouterr().out


@pytest.mark.filterwarnings("ignore::exactfd.InputWarning")
def test_real_rules(real_data):
    folder = real_data / "preflib"
    year = read(folder / "00038-00000004.soi", groups=folder / "00038-00000004.dat")
    lines = [line.split(",") for line in (folder / "00038-00000004.dat").read_text().splitlines()]
    assert [(g.name, g.capacity, [year.items[j] for j in g.items]) for g in year.groups] == [
        (name, int(most), [f"Project {k}" for k in items.split()])
        for name, most, items in lines[1:]
    ]
    bids = read(path := folder / "00037-00000003.csv")
    assert len(bids.forbidden) == path.read_text().count(",conflict")
    ariel = read(path := real_data / "ariel" / "ariel_5783_input.json", merge_clashes=True)
    document = json.loads(path.read_text())
    assert dict(zip(ariel.agents, ariel.demands, strict=True)) == document["agent_capacities"]
    assert {(ariel.agents[i], ariel.items[j]) for i, j in ariel.forbidden} == {
        (agent, item) for agent, items in document["agent_conflicts"].items() for item in items
    }
