"""The exports of forms: the right instance, or a warning or an error whose advice works."""

import csv
import io
import json
import re
import sys
import warnings
from random import Random

import pytest
from saved_files import read_quietly, saved

from exactfd import Assignment, InputError, InputWarning, read
from exactfd.cli.main import main

AGENTS, ITEMS = ["Ida Roe", "Jon Fry", "Kim Day"], ["Oak", "Elm", "Fir"]
SCORES, ORDERS = [[7, 2, 4], [1, 8, 6], [5, 3, 9]], [[0, 1, 2], [1, 2, 0], [2, 0, 1]]
SCORED = Assignment(SCORES, agents=AGENTS, items=ITEMS)
RANKED = Assignment([[2, 1, 0], [0, 2, 1], [1, 0, 2]], agents=AGENTS, items=ITEMS)
TIME = "2031/04/0{k} 8:15:00"


def form(header, row, footer=""):
    """A line for each agent. In `row`, {s} are the scores, {r} the ranks and {c} the choices."""
    lines = []
    for k, (name, scores, order) in enumerate(zip(AGENTS, SCORES, ORDERS, strict=True), 1):
        fields = {"k": k, "name": name, "parts": name.split(), "mail": f"u{k}@example.org"}
        fields |= {"s": scores, "sum": sum(scores), "c": [ITEMS[j] for j in order]}
        fields["r"] = [order.index(j) + 1 for j in range(3)]
        text = re.sub(r"\{([src])\}", r"{\1[0]},{\1[1]},{\1[2]}", row)
        lines.append(text.format(**fields))
    return "\n".join([header, *lines, footer])


def grid(template):
    return ",".join(template.format(item) for item in ITEMS)


PLAIN = "Name,Oak,Elm,Fir", "{name},{s}"
MICROSOFT = "ID,Start time,Completion time,Email,Name", f"{{k}},{TIME},{TIME},{{mail}},{{name}}"
QUALTRICS = (
    "StartDate,Status,Progress,Duration (in seconds),Finished,ResponseId,Q1,Q2,Q3_1,Q3_2,Q3_3\n"
    "Start Date,Response Type,Progress,Duration (in seconds),Finished,Response ID,Your name,Age,"
    + grid("Our trees - {}")
)
QUALTRICS_ROW = TIME + ",0,100,9{k},1,R_{k},{name},2{k},{s}"
MOODLE = "ID,Username,First name,Last name," + grid("{0},{0} - Text,{0} - Allocation")

SAME = {
    "google grid": (
        SCORED,
        f"Timestamp,Email Address,What is your name?,Year,{grid('Rate each [{}]')},Anything else?",
        TIME + ",{mail},{name},{k},{s},no thanks",
    ),
    "google quiz": (SCORED, "Timestamp,Score,Name,Oak,Elm,Fir", TIME + ",0 / 0,{name},{s}"),
    "microsoft": (SCORED, MICROSOFT[0] + ",Your name,Oak,Elm,Fir", MICROSOFT[1] + ",{name},{s}"),
    "microsoft, anonymous": (
        RANKED,
        MICROSOFT[0] + ",Full name,Please rank the trees",
        f"{{k}},{TIME},{TIME},anonymous,,{{name}},{{c[0]}};{{c[1]}};{{c[2]}};",
    ),
    "qualtrics": (SCORED, QUALTRICS + '\n"{""ImportId"":""a""}"' + ",x" * 10, QUALTRICS_ROW),
    "qualtrics below a title": (SCORED, "Trees\n\n" + QUALTRICS, QUALTRICS_ROW),
    "qualtrics workbook": (SCORED, QUALTRICS, QUALTRICS_ROW),
    "spanning header": (
        SCORED,
        "Respondent ID,Your name,Rate each,,\n,Open-Ended Response,Oak,Elm,Fir",
        "11{k},{name},{s}",
    ),
    "moodle": (
        SCORED,
        MOODLE,
        "3{k},u3{k},{parts[0]},{parts[1]},{s[0]},Fine,1,{s[1]},Good,,{s[2]},Fine,",
    ),
    "id last": (SCORED, "Name,Oak,Elm,Fir,Matrikelnummer", "{name},{s},44129{k}"),
    "unknown language": (SCORED, "Aikaleima,Oppilas,Luokka,Oak,Elm,Fir", TIME + ",{name},7A,{s}"),
    "names last": (SCORED, "Oak,Elm,Fir,Bewohner", "{s},{name}"),
    "labelled": (SCORED, PLAIN[0], "{name},{s[0]} - Fine,{s[1]},Good ({s[2]})"),
    "choices": (RANKED, "Name,1st choice,2nd choice,3rd choice", "{name},{c}"),
    "two choices": (RANKED, "Name,Second pick,First pick", "{name},{c[1]},{c[0]}"),
    "choice grid": (
        RANKED,
        "Name,Choose [First choice],Choose [Second choice],Why your first choice?",
        "{name},{c[0]},{c[1]},I like it",
    ),
    "german": (
        RANKED,
        "Vorname,Nachname,Erstwunsch,Zweitwunsch",
        "{parts[0]},{parts[1]},{c[0]},{c[1]}",
    ),
    "french": (RANKED, "Nom,Classe,Vœu 1,Vœu 2", "{name},3B,{c[0]},{c[1]}"),
    "japanese": (RANKED, "氏名,第1希望,第2希望", "{name},{c[0]},{c[1]}"),
    "short rows": (RANKED, "who,pref_1,pref_2,pref_3", "{name},{c[0]},{c[1]}"),
    "arrows": (RANKED, "Name,Preferences", "{name},{c[0]} > {c[1]}"),
    "list between tabs": (RANKED, "Name\tWishes", "{name}\t{c}"),
    "rank grid": (RANKED, f"Name,{grid('Rank the trees [{}]')}", "{name},{r}"),
    "one is best": (RANKED, f"Name,{grid('Rate (1 = favourite) [{}]')}", "{name},{r}"),
    "in the title": (RANKED, "Number them (1 is your top choice),,,\n" + PLAIN[0], "{name},{r}"),
    "nine is best": (SCORED, f"Name,{grid('Rank (9 = best) [{}]')},Why?", "{name},{s},"),
    "ordinals": (RANKED, PLAIN[0], "{name},Choice {r[0]},Choice {r[1]},Choice {r[2]}"),
}


def test_a_plain_table_keeps_the_item_names_that_programs_know(tmp_path):
    text = "Timestamp,Name,Rate [Oak],Rate [Elm]\n1/2/2026 10:00,Ida,5,1\n1/2/2026 10:01,Jon,2,4\n"
    seats = saved(tmp_path, "Oak,2\nElm,3\n", "seats.csv")
    instance = read_quietly(tmp_path, text, capacities=seats)
    assert (instance.items, instance.capacities) == (("Rate [Oak]", "Rate [Elm]"), (2, 3))
    assert read_quietly(tmp_path, text, items="*").items == ("Oak", "Elm")


@pytest.mark.parametrize("way", SAME)
def test_forms_are_read_as_they_come(tmp_path, way):
    expected, *parts = SAME[way]
    assert read_quietly(tmp_path, form(*parts)) == expected


@pytest.mark.parametrize(
    ("cells", "rows"),
    [
        ("Yes,If need be,no", (2, 1, 0)),
        ("ja,nein,JA", (1, 0, 1)),
        ("x,,X", (1, 0, 1)),
        ("✔️,❌,✔", (1, 0, 1)),
        ("TRUE,FALSE,FALSE", (1, 0, 0)),
        ("(OK),OK,", (1, 2, 0)),
        ("Strongly agree,Disagree,Neutral", (6, 1, 3)),
        ("1 - Never,2 - Not often,5", (1, 2, 5)),
        ("2nd,1st,", (1, 2, 0)),
        ("3 (least preferred),1 (most preferred),2", (0, 2, 1)),
    ],
)
def test_well_known_scales(tmp_path, cells, rows):
    found = read_quietly(tmp_path, f"Name,Oak,Elm,Fir\nIda,{cells}\nJon,{cells}\n")
    assert found.utilities == (rows, rows) and found.scoring


def test_a_scale_of_ones_own(tmp_path):
    text = 'Name,Oak,Elm,Fir\nIda,"Yes, please",NEVER,4\nJon,meh,meh,-100\n'
    expected = Assignment(
        [[3, "forbidden", 4], ["1/2", "1/2", "-inf"]], agents=["Ida", "Jon"], items=ITEMS
    )
    scale = "yes, please=3, meh=1/2,never=forbidden,-100=forbidden"
    assert read_quietly(tmp_path, text, scale=scale) == expected
    scale = {"Yes, please": 3, "meh": 0.5, "never": "forbidden", -100: float("-inf")}
    assert read_quietly(tmp_path, text, scale=scale) == expected
    for scale in ("yes", "yes=much", "a=1,A=2", 3):
        with pytest.raises(InputError, match="--scale"):
            read(saved(tmp_path, text), scale=scale)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (form(PLAIN[0] + ",Käytetty", PLAIN[1] + ",{sum}"), '"Käytetty".* holds sums'),
        (form("Name,Points used,Oak,Elm,Fir", "{name},{sum},{s}"), '"Points used".* holds sums'),
        (form(PLAIN[0] + ",Tunnus", PLAIN[1] + ",441290{k}"), '"Tunnus".* holds ids'),
        (form(PLAIN[0] + ",Paid", PLAIN[1] + ",yes"), '"Paid".* not on the scale'),
        (form(*PLAIN, "Mittelwert,4.33,4.33,6.33"), "line 5 .* holds averages"),
        (form(*PLAIN, "Yhteensä,13,13,19"), "line 5 .* holds sums"),
        (form(*PLAIN, ",13,13,19"), "line 5 holds sums"),
        (form(QUALTRICS, QUALTRICS_ROW, TIME + ",Survey Preview,9,9,1,R,,,1,1,1"), "previews"),
    ],
)
def test_what_is_skipped_for_its_values_is_warned_of(tmp_path, text, warning):
    with pytest.warns(InputWarning, match=warning):
        assert read(saved(tmp_path, text.replace("{k}", "9"))) == SCORED


@pytest.mark.parametrize(
    "text",
    [
        "Name,House,Car,Cat\nIda,50,30,20\nJon,50,10,40\nKim,50,25,25\n",
        "Name,Room [A],Room [B],Lab - 1,Lab - 2\nIda,5,1,0,7\nJon,2,4,9,3\n",
        "Name,1A,2A,Phone,Media\nIda,5,1,0,7\nJon,2,4,9,3\n",
        "Name,First floor,Second floor,Feedback control\nIda,5,1,0\nJon,2,4,9\n",
        "Name,Lab 1 - First aid,Lab 2: Least squares,Room 1 (top floor)\nIda,5,1,0\nMax D.,2,4,9\n",
        "Name,Project 1 preference,Project 2 preference\nIda,5,1\nJon,1,4\n",
    ],
)
def test_items_that_only_resemble_something_else(tmp_path, text):
    header, *rows = (line.split(",") for line in text.splitlines())
    expected = Assignment({name: cells for name, *cells in rows}, items=header[1:])
    assert read_quietly(tmp_path, text) == expected
    assert read_quietly(tmp_path, "Term 1 top picks\n\n" + text) == expected


def test_rows_and_columns_that_hold_rules(tmp_path):
    rules = {"capacities": [2, 1, 3], "minimums": [1, 0, 0], "agents": AGENTS, "items": ITEMS}
    text = form(*PLAIN, ",,,\nMin. students,1,,0\nMax. students,2,1,3")
    assert read_quietly(tmp_path, text) == Assignment(SCORES, **rules)
    text = form(PLAIN[0] + ",Any remarks", PLAIN[1] + ",ok", "Seats,2,1,3,by May")
    assert read_quietly(tmp_path, text).capacities == (2, 1, 3)
    assert len(read_quietly(tmp_path, "Name,a,b\nMin,3,3\nIda,1,2\nMax,8,1\n").agents) == 3
    with pytest.warns(InputWarning, match='"Max".* read as an agent.*--row 5=seats'):
        assert len(read(saved(tmp_path, form(*PLAIN, "Max,2,1,3"))).agents) == 4
    text = form("Name,How many courses do you want?,Conflicts,Oak,Elm,Fir", "{name},{k},{c[2]},{s}")
    found = read_quietly(tmp_path, text)
    assert (found.demands, found.forbidden) == ((1, 2, 3), ((0, 2), (1, 0), (2, 1)))
    text = form(PLAIN[0] + ",Wanted", PLAIN[1] + ",{k}").replace("9,3\n", "9,\n")
    assert read_quietly(tmp_path, text, demand_column="wanted", demand=1).demands == (1, 2, 1)
    found = read_quietly(tmp_path, "Tree,Seats,Ida,Jon\nOak,2,5,1\nElm,1,2,4\n", transpose=True)
    assert (found.agents, found.capacities) == (("Ida", "Jon"), (2, 1))


def test_bids(tmp_path):
    expected = {"agents": ["A Li", "B Wu"], "items": ["7", "9"], "forbidden": [[1, 0]]}
    easychair = "member #,member name,submission #,bid\n1,A Li,7,yes\n1,A Li,9,maybe\n"
    easychair += "2,B Wu,7,conflict\n2,B Wu,9,yes\n"
    hotcrp = "paper,title,given_name,family_name,email,preference,conflict\n7,X,A,Li,a@x.org,2,\n"
    hotcrp += "7,X,B,Wu,b@x.org,,conflict\n9,Y,A,Li,a@x.org,1,\n9,Y,B,Wu,b@x.org,2,\n"
    for text in (easychair, hotcrp):
        assert read_quietly(tmp_path, text) == Assignment([[2, 1], [0, 2]], **expected)
    bans = saved(tmp_path, "email,paper\na@x.org,Y\n", "bans.csv")
    assert read_quietly(tmp_path, hotcrp, forbid=bans).forbidden == ((0, 1), (1, 0))
    with pytest.warns(InputWarning, match="different people are called"):
        assert len(read(saved(tmp_path, hotcrp.replace("B,Wu", "A,Li"))).agents) == 2


AGAIN = form(MICROSOFT[0] + ",Oak,Elm,Fir", MICROSOFT[1] + ",{s}", "4,,,{},{},1,1,2")


@pytest.mark.parametrize(
    "who", [("u1@example.org", "Ida Roe"), ("U1@example.org", "I. Roe"), ("", "ida roe")]
)
def test_somebody_who_answered_twice(tmp_path, who):
    text = AGAIN.format(*who)
    with pytest.raises(InputError, match="line 5.* is repeated; line 2 .*--repeats"):
        read(saved(tmp_path, text))
    assert read_quietly(tmp_path, text, repeats="first") == SCORED
    last = read_quietly(tmp_path, text, repeats="last")
    assert last.utilities == (*SCORED.utilities[1:], (1, 1, 2))


def test_two_people_with_one_name_or_one_address(tmp_path):
    with pytest.warns(InputWarning, match='"Ida Roe \\(2\\)" in line 5'):
        found = read(saved(tmp_path, AGAIN.format("other@example.org", "Ida Roe")))
    assert found.agents == ("Ida Roe (1)", "Jon Fry", "Kim Day", "Ida Roe (2)")
    with pytest.warns(InputWarning, match="read as two people"):
        assert len(read(saved(tmp_path, AGAIN.format("u1@example.org", "Tom Roe"))).agents) == 4


def test_columns_by_option(tmp_path):
    text = form(f"Email,Name,Luck,{grid('Rate [{}]')}", "{mail},{name},{k},{s}")
    for options in ({"items": "rate *"}, {"items": ITEMS}, {"ignore": ["l*K"]}, {"ignore": 3}):
        assert read_quietly(tmp_path, text, **options) == SCORED
    assert read(saved(tmp_path, text), name="email", ignore="Luck").agents[0] == "u1@example.org"
    seats = saved(tmp_path, "Rate [Oak],2\nElm,1\nFir,1\n", "seats.csv")
    assert read_quietly(tmp_path, text, ignore="Luck", capacities=seats).capacities == (2, 1, 1)
    with pytest.raises(InputError, match='--ignore: there is no column "Age"; there are "Email"'):
        read(saved(tmp_path, text), ignore="Age")


def test_lists(tmp_path):
    lists = {name: [ITEMS[j] for j in order] for name, order in zip(AGENTS, ORDERS, strict=True)}
    assert read_quietly(tmp_path, json.dumps(lists), "a.json") == RANKED
    bare = "".join(f"{name},{','.join(items[:2])}\n" for name, items in lists.items())
    assert read_quietly(tmp_path, bare, layout="choices") == RANKED
    with pytest.warns(InputWarning, match="0 is read as no choice"):
        assert read(saved(tmp_path, "id,1st choice,2nd choice\n7,2,0\n8,1,2\n")).items == ("1", "2")
    tied = {"rankings": {"A": [["x", "y"], "z"]}, "capacities": {"x": 1, "y": 1, "z": 1, "w": 2}}
    assert read_quietly(tmp_path, json.dumps(tied), "a.json").utilities == ((2, 2, 1, 0),)
    with pytest.warns(InputWarning, match="ticked boxes"):
        found = read(saved(tmp_path, 'Name,Free days\nA,"Mon, Tue"\nB,Tue\nC,"Mon, Tue, Wed"\n'))
    assert found.utilities == ((1, 1, 0), (0, 1, 0), (1, 1, 1))
    with pytest.warns(InputWarning, match='"Chesnut" is listed once.*"Chestnut"'):
        read(
            saved(
                tmp_path,
                "Name,1st choice,2nd choice\nA,Chestnut,Oak\nB,Oak,Chestnut\nC,Chesnut,-\n",
            )
        )


def test_an_item_that_nobody_chose(tmp_path):
    seats = saved(tmp_path, "id,title,max\n1,Oak,1\n2,Elm,2\n10,Fir,3\n", "seats.csv")
    for cells, items in (("2,1", ("1", "2", "10")), ("Oak,Elm", ("Oak", "Elm", "Fir"))):
        found = read_quietly(tmp_path, f"Name,1st choice,2nd choice\nA,{cells}\n", capacities=seats)
        assert (found.items, found.capacities, sum(found.utilities[0])) == (items, (1, 2, 3), 3)
    with pytest.raises(InputError, match='no item "Elm"'):
        read(saved(tmp_path, "Name,1st choice,2nd choice\nA,Oak,Elms\n"), capacities=seats)


def test_spliddit(tmp_path):
    text = "2 2\n\n 900\t 100\n 300\t 700\n\n1 2"
    assert read_quietly(tmp_path, text, "a.txt").utilities == ((900, 100, 100), (300, 700, 700))
    assert read_quietly(tmp_path, text, "a.instance", kind="assignment").capacities == (1, 2)
    with pytest.raises(InputError, match="--skip-rows does not apply"):
        read(tmp_path / "a.instance", skip_rows=2)


def test_a_misreading_is_visible_and_the_warning_comes_last(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("sys.stderr", sys.stdout)
    path = str(saved(tmp_path, form("Timestamp,Name,Oak,Elm,Fir", TIME + ",{name},{r}")))
    for command in ("solve", "inspect"):
        assert main([command, path]) == 0
        out = capsys.readouterr().out
        for part in ('Items: "Oak", "Elm" and "Fir"', "Ida Roe likes Fir best", '): "Timestamp"'):
            assert part in out
        assert re.fullmatch("Warning: .*--ranks.*", out.splitlines()[-1])
    assert "Jon Fry: Oak = 3, Fir = 2, Elm = 1" in out


EXTRAS = {
    "Timestamp": lambda rng, i, row: f"4/{i + 1}/2031 8:{rng.randint(10, 59)}:00",
    "Email Address": lambda rng, i, row: f"u{i}@example.org",
    "Student number": lambda rng, i, row: 4412901 + 37 * i,
    "Tunnus": lambda rng, i, row: 7310001 + 91 * i,
    "Duration (in seconds)": lambda rng, i, row: rng.randint(1, 900),
    "Kesto": lambda rng, i, row: rng.randint(60, 900),
    "Vuosi": lambda rng, i, row: 2031,
    "Age": lambda rng, i, row: rng.randint(7, 12),
    "Keskiarvo": lambda rng, i, row: f"{rng.randint(1, 3)}.{11 + 7 * i}",
    "Käytetty": lambda rng, i, row: sum(row),
    "Terveiset": lambda rng, i, row: rng.choice(["", "thanks, all good", "I am away in May"]),
    "Linja": lambda rng, i, row: rng.choice(["Arts", "Science"]),
    "Suostun": lambda rng, i, row: "Yes",
}
WORDS = "No", "Maybe", "Yes"


def written(layout, rows, items):
    """The header, and each agent's lines. Every row of `rows` is a ranking, scored from m - 1."""
    m = len(items)
    orders = [sorted(items, key=lambda item: -row[items.index(item)]) for row in rows]
    ranks = [[m - u for u in row] for row in rows]
    return {
        "wide": (items, [[row] for row in rows]),
        "grid": ([f"Rate each [{item}]" for item in items], [[row] for row in rows]),
        "ranks": ([f"Rank them [{item}]" for item in items], [[row] for row in ranks]),
        "words": (items, [[[WORDS[u % 3] for u in row]] for row in rows]),
        "choices": ([f"Choice {k + 1}" for k in range(m)], [[order] for order in orders]),
        "list": (["Your ranking"], [[[";".join(order)]] for order in orders]),
        "long": (["Item", "Score"], [list(zip(items, row, strict=True)) for row in rows]),
    }[layout]


@pytest.mark.parametrize("layout", ["wide", "grid", "ranks", "words", "choices", "list", "long"])
def test_an_extra_column_never_changes_the_instance_silently(tmp_path, layout):
    for seed in range(40):
        rng = Random(seed)
        n, m = rng.randint(5, 9), rng.randint(3, 6)
        agents, items = [f"Pupil {c}" for c in "ABCDEFGHI"[:n]], [f"Tree {c}" for c in "UVWXYZ"[:m]]
        rows = [rng.sample(range(m), m) for _ in agents]
        header, answers = written(layout, rows, items)
        extras = rng.sample(sorted(EXTRAS), rng.randint(0, 4))
        places = [rng.choice([0, 1, rng.randint(1, 1 + len(header)), 99]) for _ in extras]
        lines = [(["Name", *header], extras)]
        for i, name in enumerate(agents):
            cells = [EXTRAS[extra](rng, i, rows[i]) for extra in extras]
            lines += [([name, *line], cells) for line in answers[i]]
        for line, cells in lines:
            for place, cell in zip(places, cells, strict=True):
                line.insert(place, cell)
        csv.writer(text := io.StringIO(), delimiter=rng.choice(",;\t")).writerows(
            line for line, _ in lines
        )
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                found = read(saved(tmp_path, text.getvalue()), decimal="point")
            except InputError as error:
                assert any(extra in str(error) for extra in extras), (seed, error)
                continue
        said = " ".join(str(warning.message) for warning in caught)
        whole = dict(zip(header, items, strict=False)) if "[" in header[0] else {}
        names = [whole.get(name, name) for name in found.items]
        assert all(item in items or item in said for item in names), (seed, names)
        ids = [str(EXTRAS["Student number"](rng, i, ())) for i in range(n)]
        assert list(found.agents) in (agents, ids * (layout == "long")), seed
        utilities = [[row[names.index(item)] for item in items] for row in found.utilities]
        if len(found.items) == m:
            assert utilities == [[u % 3 if layout == "words" else u for u in r] for r in rows], seed
