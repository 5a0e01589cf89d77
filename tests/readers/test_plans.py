"""A plan reads a table whatever its headings say, survives being saved, and knows a misfit."""

import csv
import hashlib
import io
import json
import shutil
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest
from exports import CLEAR, DOUBTFUL, PLAIN, SCORED, SCORES, lines
from saved_files import read_quietly, saved

import exactfd
from exactfd import Assignment, InputError, read
from exactfd.cli.main import main
from exactfd.readers.options import load_plan

TABLE = lines(PLAIN, SCORES)
MISLEADING = (
    *("Timestamp", "Name", "Email", "Total", "Seats", "Demand", "Conflicts", "Year", "id", "Notes"),
    *("1st choice", "2nd choice", "Least favourite", "Rank", "Score", "Project", "Max", "7", "Yes"),
    *("Rank from worst to best [Oak]", "Which can you not do?", "Number of courses", "Count"),
)
NOISE = ("", "3", "0.25", "yes", "Oak", "x@example.org", "1/2/2031 9:00", "Oak;Elm", "n/a")


def random_table(rng, layout):
    """Rows of cells, the options that give every role, and the instance that they describe."""
    n, m = rng.randint(2, 6), rng.randint(2, 5)
    agents = rng.sample(["Ida", "Total", "Max", "Seats", "Count", "17", "Yes", "Name"], n)
    top = rng.sample(MISLEADING, m + 6)
    items = top[:m] if layout == "wide" else rng.sample(["Oak", "Elm", "Fir", "Ash", "Yew"], m)
    orders = [list(range(m))] + [rng.sample(range(m), m) for _ in range(n - 1)]
    scores = [[m - 1 - order.index(j) for j in range(m)] for order in orders]
    demand = rng.choice([None, [rng.randint(1, 2) for _ in agents]])
    roles, answers = {
        "wide": (["item"] * m, [[row] for row in scores]),
        "choices": (
            [f"choice:{k + 1}" for k in range(m)],
            [[[items[j] for j in o]] for o in orders],
        ),
        "list": (["choice:1"], [[["|".join(items[j] for j in order)]] for order in orders]),
        "long": (["item", "value"], [list(zip(items, row, strict=True)) for row in scores]),
    }[layout]
    extra = rng.randint(0, 3)
    roles = [*roles, "name", *["demand"] * bool(demand), *["ignore"] * extra]
    rows = [top[: len(roles)]]
    for i, agent in enumerate(agents):
        own = [agent, *(demand or [])[i : i + 1]]
        rows += [[*cells, *own, *rng.choices(NOISE, k=extra)] for cells in answers[i]]
    order = rng.sample(range(len(roles)), len(roles))
    if layout == "wide":  # whose items keep their order
        places = iter(range(m))
        order = [next(places) if k < m else k for k in order]
    options = {"column": {f"#{p}": roles[k] for p, k in enumerate(order, 1)}}
    options["row"] = {1: "header"} | dict.fromkeys(range(2, len(rows) + 1), "agent")
    options |= {"ranks": False} if layout in ("wide", "long") else {}
    instance = Assignment(scores, 1, demand or 1, agents=agents, items=items)
    return [[row[k] for k in order] for row in rows], options, instance


def written_plan(rows, options, layout):
    """From the specification, with nothing detected."""
    columns = []
    for heading, text in zip(rows[0], options["column"].values(), strict=True):
        role, _, order = text.partition(":")
        columns.append({"heading": heading, "role": role, "order": int(order or 0)})
    table = {
        "layout": {"list": "choices"}.get(layout, layout),
        "columns": columns,
        "separator": ",",
    }
    table |= {"rows": [{"line": 1, "role": "header", "cells": rows[0]}]}
    table |= {"mark": "|"} if layout == "list" else {}
    return json.dumps({"format": "exactfd-plan", "version": 1, "options": {}, "table": table})


@pytest.mark.parametrize("layout", ["wide", "choices", "list", "long"])
def test_the_right_plan_gives_the_instance_whatever_the_headings_say(tmp_path, layout):
    for seed in range(60):
        rows, options, expected = random_table(Random(seed), layout)
        csv.writer(file := io.StringIO()).writerows(rows)
        text, plan = file.getvalue(), written_plan(rows, options, layout).encode()
        assert read_quietly(tmp_path, text, plan=plan) == expected, seed
        reading = exactfd.inspect(text.encode(), **options)
        assert reading.instance == expected, seed
        reading.save_plan(path := tmp_path / "plan.json")
        assert load_plan(path) == reading._plan(), seed
        assert read_quietly(tmp_path, text, plan=path) == expected, seed


@pytest.mark.parametrize("case", CLEAR | DOUBTFUL)
def test_a_saved_plan_reads_the_same_and_guesses_nothing(tmp_path, monkeypatch, case):
    path, plan = saved(tmp_path, (CLEAR | DOUBTFUL)[case][0]), tmp_path / "plan.json"
    reading = exactfd.inspect(path)
    if any(doubt.stops for doubt in reading.doubts):
        with pytest.raises(InputError):
            reading.save_plan(plan)
        assert not plan.exists()
        return
    reading.save_plan(plan)
    monkeypatch.delattr("exactfd.readers.detect.table.detect")
    again = exactfd.inspect(path, plan=plan)
    assert (again.instance, str(again)) == (reading.instance, str(reading))


@pytest.fixture
def planned(tmp_path):
    text = lines(PLAIN + ",Year", SCORES, "1,2,3") + "Seats,2,1,1,\n"
    exactfd.inspect(text.encode(), ignore="Year").save_plan(plan := tmp_path / "plan.json")
    return text, plan


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Elm", "Ash", 'line 1, column 3: the plan does not fit. It expects "Elm".* finds "Ash"'),
        ("Year", "Year,Age", "line 1, column 6: the plan does not fit"),
        ("Name", "Trees\nName", "line 1, column 1: the plan does not fit"),
        ("Seats", "Lev,1,1,1,1\nSeats", 'line 5: the plan does not fit. It expects "Seats"'),
        ("Seats,2,1,1,", "", "line 5: the plan does not fit"),
        ("Jon,1,8,6,2", "Jon,1,8,6,2,9", "line 3 has 6 cells"),
        ("Jon,1,8", "Jon,1,Yes", 'line 3, column 3 .*"Yes" is not a number'),
        ("Jon,1,8", 'Jon,1,"1,200"', "line 3, column 3 .*ambiguous"),
        ("Jon", "Ida", "line 3.*repeated"),
        (",", ";", "line 1, column 1: the plan does not fit"),
    ],
)
def test_a_plan_that_no_longer_fits_says_where(planned, old, new, message):
    text, plan = planned
    with pytest.raises(InputError, match=message):
        read(text.replace(old, new).encode(), plan=plan)


def test_a_plan_takes_later_rows_and_options_edit_it(planned):
    text, plan = planned
    assert read((text + "Lev,1,1,1,1\n").encode(), plan=plan).agents[-1] == "Lev"
    edited = read(text.encode(), plan=plan, column="Year=demand", row="3=ignore", ranks=True)
    assert (edited.agents, edited.demands) == (("Ida", "Kim"), (1, 3))
    assert edited.utilities == ((0, 2, 1), (1, 2, 0))
    assert read(text.encode(), plan=plan, items=["Oak", "Fir"]).capacities == (2, 1)
    with pytest.raises(InputError, match="the plan does not fit: it is for a table"):
        read(b"[[1, 2]]", plan=plan)


def test_a_plan_holds_the_options_and_the_files_of_rules(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("year").mkdir()
    table = str(saved(tmp_path, TABLE))
    saved(tmp_path, "tree,size,crew\nOak,3,1\nElm,2,0\nFir,2,0\n", "year/seats.csv")
    options = ["--capacities", "year/seats.csv", "--demand", "2", "--optional", "--ranks"]
    options += ["--column", "capacities:size=seats", "--column", "capacities:crew=minimum"]
    assert (
        main(
            ["inspect", table, *options, "--scoring", "5,1", "--save-plan", "year/p.json", "--json"]
        )
        == 0
    )
    expected = read(capsys.readouterr().out.encode())
    assert (expected.capacities, expected.minimums, expected.demand) == ((3, 2, 2), (1, 0, 0), 2)
    shutil.move("year", "moved")
    assert main(["solve", table, "--plan", "moved/p.json", "--quick", "-o", "s.json"]) == 0
    assert exactfd.load("s.json").instance == expected
    assert main(["verify", "s.json", "--against", table, "--plan", "moved/p.json"]) == 0
    assert main(["solve", table, "--plan", "moved/p.json", "--csv", "moved/seats.csv"]) == 2
    assert main(["inspect", table, "--save-plan", table]) == 2
    assert capsys.readouterr().err.count("this is an input") == 2
    data = Path("moved/p.json").read_bytes()
    with pytest.raises(InputError, match='the plan needs the file "seats.csv"'):
        read(table, plan=data)
    assert read(table, plan=data, capacities=Path("moved/seats.csv").read_bytes()) == expected


def test_values_from_python_and_other_formats_are_saved_too(tmp_path):
    data = b'{"Ida": ["Oak", "Elm"], "Jon": ["Elm", "Oaks"]}'
    options = {"scoring": [Fraction(1, 3), 0.25], "forbid": {("Ida", "Elm")}, "cell": "Oaks=Oak"}
    reading = exactfd.inspect(data, capacities={"Oak": 2, "Elm": 1}, **options)
    reading.save_plan(plan := tmp_path / "plan.json")
    assert read(data, plan=plan) == reading.instance
    assert reading.instance.utilities[1] == (0.25, Fraction(1, 3))


@pytest.mark.filterwarnings("ignore::exactfd.InputWarning")
def test_a_damaged_plan_is_refused(planned):
    text, plan = planned
    document = json.loads(plan.read_text())
    with pytest.raises(InputError, match="version 1. Upgrade"):
        read(text.encode(), plan=json.dumps(document | {"version": 2}).encode())
    with pytest.raises(InputError, match="not a plan"):
        read(text.encode(), plan=b"[]")
    values, refused = [None, True, -1, 10**9, "", "x", "seats", "long", [], ["x"], {}, {"x": 1}], 0
    keys = [
        "layout",
        "sheet",
        "mark",
        "scale",
        "cells",
        "order",
        "blanks",
        "role",
        "line",
        "key",
        "name",
        "demand",
        "kind",
        "rules",
    ]
    for seed in range(400):
        rng, changed = Random(seed), json.loads(plan.read_text())
        table = changed["table"]
        holder = rng.choice([changed, changed["options"], table, *table["columns"], *table["rows"]])
        holder[rng.choice([*holder, *keys])] = rng.choice(values)
        try:
            read(text.encode(), plan=json.dumps(changed).encode())
        except InputError:
            refused += 1
    assert refused > 200


@pytest.mark.parametrize("plan", sorted(Path(__file__).parents[1].glob("stored/plans/*.json")))
def test_stored_plans_keep_their_reading(plan):
    assert read(plan.with_suffix(".csv"), plan=plan) == read(
        plan.with_suffix(".instance"), format="json"
    )


def test_bytes_serve_wherever_a_file_does_and_the_hash_is_theirs(tmp_path):
    reading = exactfd.inspect(data := TABLE.encode())
    assert (reading.instance, reading.sha256) == (SCORED, hashlib.sha256(data).hexdigest())
    solution = exactfd.solve(SCORED)
    solution.save(path := tmp_path / "s.json")
    digest = hashlib.sha256(file := path.read_bytes()).hexdigest()
    assert exactfd.load(file).sha256 == exactfd.load(path).sha256 == digest
    verdict = exactfd.audit(file, against=reading.instance)
    assert verdict and verdict.sha256 == digest
    other = exactfd.audit(path, against=read(data.replace(b"7", b"8")))
    assert other.failures == ("instance",)
    assert exactfd.verify(SCORED, exactfd.read_claim(solution.to_csv().encode(), SCORED))


def test_a_claim_from_a_pipe_gets_its_hash(tmp_path, monkeypatch, capsys):
    claim = exactfd.solve(SCORED).to_csv().encode()
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(claim)))
    assert main(["verify", str(saved(tmp_path, TABLE)), "-", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["sha256"] == hashlib.sha256(claim).hexdigest()


NUMBERS = b"7,2,4\n1,8,6\n5,3,9\n"
NAMED = b"Name,Hut,Oak,Elm,Fir\nIda,North,7,2,4\nJon,South,1,8,6\nKim,West,5,3,9\n"
CHOSEN = b"Name,1st choice,2nd choice,3rd choice\nIda,Oak,Elm,Fir\nJon,Elm,Fir,Ash\n"


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("table", "options"),
    [
        (NAMED, {"items": ["Oak", "Fir"]}),
        (NAMED, {"items": "*l*"}),
        (NAMED, {"name": "Hut"}),
        (NAMED, {"scale": "7=forbidden"}),
        (NAMED, {"row": "2-3=ignore"}),
        (CHOSEN, {"items": ["1st choice", "2nd choice"]}),
        (CHOSEN, {"worst_first": True}),
        (NUMBERS, {"agent_column": True}),
        (NUMBERS, {"header": True}),
        (NUMBERS, {"transpose": True}),
    ],
    ids=str,
)
def test_an_option_changes_a_saved_plan_as_it_does_a_guess(tmp_path, table, options):
    exactfd.inspect(table).save_plan(plan := tmp_path / "plan.json")
    assert read(table, plan=plan, **options) == read(table, **options) != read(table, plan=plan)
