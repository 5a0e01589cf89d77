"""The app, by the requests that its page sends."""

import io
import json
import re
import shlex
import signal
import subprocess
import sys
from pathlib import Path
from random import Random

import openpyxl
import pytest
from exports import CHOICES, DOUBTFUL, DOUBTFUL_RULES, PLAIN, SCORES, lines, thrice
from running_app import Client, running_app, until

import exactfd
from exactfd.app import server
from exactfd.app.words import plain
from exactfd.cli.main import main

TABLE = lines(PLAIN, SCORES)
STORED = Path(__file__).parents[1] / "stored"


@pytest.fixture(scope="module")
def served():
    with running_app() as app:
        yield app


@pytest.fixture
def app(served):
    served.session.close()
    served.session = server.Session()
    return served


@pytest.fixture
def client(app):
    return Client(app.link)


def confirmed(client, content=TABLE):
    client.upload(content)
    assert client.do("confirm")["step"] == "rules"


@pytest.mark.parametrize("path", ["/", "/view", "/file", "/do", "/upload", "/other"])
def test_only_the_page_with_the_secret_is_answered(app, client, path):
    body = b'{"action": "example", "name": "chores"}' if path in ("/do", "/upload") else None
    port = client.link.port
    strangers = [{"Host": host} for host in ("example.org", f"example.org:{port}", "127.0.0.1:1")]
    strangers += [
        {"Origin": origin} for origin in ("http://example.org", "null", "http://127.0.0.1")
    ]
    for headers in strangers:
        assert client.request(path, body, headers, slot="preferences")[0] == 403
    for guess in ("", "secret=", "secret=x", "secret=%C3%A9", client.link.query[:-1]):
        assert client.request(f"{path}?{guess}&", body, secret=False)[0] == 403
    assert app.session.setup is None
    assert client.request(path, body, {"Origin": f"http://{client.link.netloc}"})[0] != 403


def test_an_upload_past_the_limit_is_refused(app, client, monkeypatch):
    monkeypatch.setattr(server, "MAX_UPLOAD", len(TABLE))
    for body in (TABLE + "\n", iter([TABLE.encode(), b"\n"])):  # with a length, and in chunks
        assert client.request("/upload", body, slot="preferences")[0] == 413
    assert app.session.setup is None
    assert client.upload(TABLE)["read"]["sizes"] == "3 people and 3 items"


def test_no_request_names_a_path(client, tmp_path):
    (path := tmp_path / "seats.csv").write_text("Oak,2\nElm,2\nFir,2\n")
    assert client.upload(TABLE, name="..\\a/b.csv")["file"] == "b.csv"
    assert client.upload(TABLE, name=".at 9:30?.csv")["file"] == "at 9_30_.csv"
    for option in ("capacities", "plan", "forbid", "path"):
        assert "no setting" in client.do("edit", edit={option: str(path)}, of_rules=True)["error"]
    assert "error" in client.do("example", name=f"../../../..{path.with_suffix('')}")
    assert client.request("/file", name=f"input/{path}")[0] == 422


def test_nothing_is_solved_before_the_reading_is_confirmed(client):
    view = client.upload(DOUBTFUL["a count"][0])
    assert "error" in client.do("solve") and "error" in client.do("confirm")
    assert client.view("lottery")["step"] == "preferences"
    client.do("keep", doubt=view["questions"][0]["doubt"])
    assert client.do("confirm")["open"]["rules"]
    assert not client.do("role", position=4, role="demand")["open"]["rules"]
    assert client.do("undo")["open"]["rules"]


def words_of(view):
    asked = view["questions"]
    return [q["text"] for q in asked] + [a["label"] for q in asked for a in q["answers"]]


def check_answers(client, view, of_rules):
    assert not [text for text in words_of(view) if re.search(r"--[a-z]|\bagent|utilit", text)]
    first = view["questions"][0]
    for answer in first["answers"]:
        scale = {word: k for k, word in enumerate(answer["blanks"])}
        edit = answer["edit"] | ({"scale": answer["edit"]["scale"] | scale} if scale else {})
        after = client.do("edit", edit=edit, of_rules=of_rules)
        assert first["doubt"] not in [question["doubt"] for question in after["questions"]]
        assert client.do("undo")["questions"] == view["questions"]


@pytest.mark.parametrize("case", DOUBTFUL)
def test_each_doubt_is_a_question_in_plain_words_that_its_answers_settle(client, case):
    check_answers(client, client.upload(DOUBTFUL[case][0]), of_rules=False)


@pytest.mark.parametrize(("option", "text"), DOUBTFUL_RULES)
def test_so_is_each_doubt_about_a_file_of_rules(client, option, text):
    confirmed(client)
    check_answers(client, client.upload(text, "rules.csv", option), of_rules=True)
    assert not client.do("remove", option=option)["questions"]


def test_a_name_that_looks_like_a_flag_stays_as_it_is():
    message = 'the agent "--agent; line 2" is in line 3. Pass --ranks for "utilities"'
    assert plain(message) == 'The person "--agent; line 2" is in row 3.'
    assert plain('the items are "a", ...') == 'The items are "a", ...'


def test_a_choice_hands_its_place_to_the_one_that_had_the_new_one(client):
    client.upload(lines("Name," + thrice("{nth} choice"), CHOICES))
    view = client.do("role", position=3, role="choice:1")
    assert [c["role"] for c in view["table"]["columns"]][1:] == ["choice:3", "choice:2", "choice:1"]
    assert view["read"]["people"][0]["classes"][0]["names"] == ["Fir"]


SETUPS = {
    "a role, the same seats and a file": [
        ("upload", DOUBTFUL["a count"][0], "my preferences.csv"),
        ("role", {"position": 4, "role": "demand"}),
        ("edit", {"edit": {"row": {4: "ignore"}, "ranks": True, "scoring": "5, 3"}}),
        ("confirm", {}),
        ("counts", {"what": "seats", "counts": dict.fromkeys(["Oak", "Elm", "Fir"], "2")}),
        ("upload", "who,item,flag\nIda,Oak,0\nJon,Elm,1\n", "-bans.csv", "forbid"),
        ("edit", {"edit": {"column": {"forbid:flag": "forbidden"}}, "of_rules": True}),
    ],
    "typed seats and a further item": [
        ("example", {"name": "responses"}),
        ("confirm", {}),
        ("add_item", {"item": "=Bees"}),
        ("counts", {"what": "seats", "counts": {"Robotics": "3"}}),
        ("counts", {"what": "minimum", "counts": {"Solar farm": "1"}}),
    ],
    "names that are taken, and a number that is written oddly": [
        ("upload", '{"utilities": [[1, 2, 4], [3, 1, 2]]}', "plan.json"),
        ("confirm", {}),
        ("upload", "[2, 1, 2]", "Repeated.json", "capacities"),
        ("edit", {"edit": {"demand": "2.0"}, "of_rules": True}),
    ],
    "chores": [("example", {"name": "chores"}), ("confirm", {})],
}


@pytest.mark.filterwarnings("ignore::exactfd.InputWarning")
@pytest.mark.parametrize("setup", SETUPS)
def test_the_commands_give_the_same_lottery_and_draw(client, tmp_path, monkeypatch, setup):
    for action, *arguments in SETUPS[setup]:
        view = (
            client.upload(*arguments) if action == "upload" else client.do(action, **arguments[0])
        )
        assert "error" not in view
    assert client.solved()["found"]["flaw"] is None
    client.do("publish", balanced=True, title="<b>", event="the closing price.")
    view = client.view("publish")
    monkeypatch.chdir(tmp_path)
    for name in [*(f"input/{name}" for name in view["inputs"]), "plan.json"]:
        Path(name.removeprefix("input/")).write_bytes(client.file(name))
    assert main(shlex.split(view["commands"][""])[1:]) == 0
    Path("solution.json").write_bytes(client.file("solution.json"))
    assert Path("repeated.json").read_bytes() == client.file("solution.json")
    solution = exactfd.load("solution.json")
    assert exactfd.read(view["inputs"][0], plan="plan.json") == solution.instance
    for part in (solution.sha256, "check.html", "will be the closing price.\n"):
        assert part in view["announcement"]
    client.step = "draw"
    drawn = client.do("draw", seed="-4 11", balanced=False)["drawn"]
    assert ("balanced draw" in view["announcement"]) == drawn["balanced"]
    assert main([*shlex.split(drawn["commands"][""])[1:], "--csv", "drawn.csv"]) == 0
    assert Path("drawn.csv").read_bytes() == client.file("by-person.csv")
    sheet = openpyxl.load_workbook(io.BytesIO(client.file("by-item.xlsx"))).active
    assert {cell.data_type for row in sheet for cell in row if cell.value} == {"s"}
    assert b"&lt;b&gt;" in client.file("result.html")


def test_a_change_hides_the_lottery_and_taking_it_back_shows_it_again(client):
    confirmed(client)
    digest = client.solved()["found"]["sha256"]
    assert not client.do("counts", what="seats", counts={"Oak": "2"})["open"]["publish"]
    assert client.request("/file", name="solution.json")[0] == 422
    client.do("counts", what="seats", counts={"Oak": "1"})
    assert client.view("publish")["sha256"] == digest


def test_the_ways_out_and_the_way_back(client):
    confirmed(client, "name,window,corner\nAnn,2,1\nBo,2,forbidden\n")
    view = client.solved()
    assert [(way["way"], bool(way["obstacle"])) for way in view["ways"]] == [
        ("optional", False),
        ("dominated", True),
        ("envy", False),
    ]
    assert exactfd.audit(client.file("proof.json"))
    assert client.solved(way="envy")["found"]["flaw"] == "envy"
    assert "--allow-envy" in client.view("publish")["commands"][""]
    client.step = "lottery"
    assert client.do("other_way")["ways"] == view["ways"]
    assert client.solved(way="optional")["found"]["flaw"] is None
    assert "--optional" in client.view("publish")["commands"][""]


def test_rules_that_nothing_meets_are_said_beside_them(client):
    confirmed(client)
    assert "minimum of 2" in client.do("counts", what="minimum", counts={"Oak": "2"})["impossible"]
    assert "No allocation meets" in client.do("solve")["error"]
    assert "not a number" in client.do("counts", what="seats", counts={"Oak": "two"})["error"]


def test_the_draw_is_the_one_that_is_announced(client):
    confirmed(client)
    client.do("edit", edit={"demand": "2"}, of_rules=True)
    client.solved()
    client.do("publish", balanced=True)
    client.step = "draw"
    assert client.do("draw", seed="7", balanced=False)["drawn"]["balanced"]
    assert "drawn" not in client.do("publish", balanced=False)
    client.do("publish", balanced=True)
    client.do("edit", edit={"demand": "1"}, of_rules=True)
    client.solved()
    assert "the plain draw" in client.view("publish")["announcement"]
    client.step = "draw"
    assert not client.do("draw", seed="7", balanced=False)["drawn"]["balanced"]


def test_an_item_is_added_on_purpose_only(client):
    def items(view):
        return {one["item"]: one["seats"] for one in view["items"]}

    confirmed(client, "Name,1st choice,2nd choice\nIda,Oak,Tea\nJon,Elm,Tea\nKim,Oak,Elm\n")
    client.do("counts", what="seats", counts=dict.fromkeys(["Oak", "Elm", "Tea"], "2"))
    client.do("role", position=2, role="ignore")
    assert items(client.do("confirm")) == {"Oak": 2, "Elm": 2}
    assert '"Oak" already' in client.do("add_item", item="oak")["error"]
    assert items(client.do("add_item", item="Fir")) == {"Oak": 2, "Elm": 2, "Fir": 1}
    assert items(client.do("remove_item", item="Fir")) == {"Oak": 2, "Elm": 2}


@pytest.mark.parametrize("edit", [{"encoding": "cp1251"}, {"decimal": "comma"}])
def test_an_answer_about_a_file_of_rules_leaves_the_preferences_as_confirmed(app, client, edit):
    confirmed(client, "Name;Oak;Elm\nÅsa;1.500;2.25\nJon;7;3\n")
    assert "misread" in client.do("edit", edit=edit, of_rules=True)["error"]
    confirmed(client)
    assert "error" not in client.do("edit", edit=edit, of_rules=True)
    client.do("role", position=3, role="ignore")
    client.do("confirm")
    assert not app.session.setup.rules


def test_scores_that_a_further_item_changes_are_said(client):
    confirmed(client, lines("Name," + thrice("{nth} choice"), CHOICES))
    assert not client.view()["rules"]
    assert "A first choice scores 3" in client.do("add_item", item="Yew")["rules"][0]


def test_a_workbook_names_its_sheet_and_another_is_read_afresh(client):
    book = openpyxl.Workbook()
    for title, top in (("Old", ["Name", "A", "B", "C"]), ("New", ["Who", "X", "Y", "Z"])):
        sheet = book.create_sheet(title)
        for row in (top, ["Ida", 7, 5, 3], ["Jon", 4, 0, 2]):
            sheet.append(row)
    book.save(data := io.BytesIO())
    client.upload(data.getvalue(), "preferences.xlsx")
    client.do("edit", edit={"sheet": "Old"})
    assert client.do("role", position=3, role="ignore")["table"]["sheet"] == "Old"
    assert client.do("edit", edit={"sheet": "new"})["read"]["items"] == ["X", "Y", "Z"]


def long_search():
    rng = Random(0)
    rows = (",".join(str(rng.randint(0, 40) + j) for j in range(25)) for _ in range(250))
    top = ",".join(f"Course {j}" for j in range(25))
    return (
        f"Name,{top}\n"
        + "".join(f"P{i},{row}\n" for i, row in enumerate(rows))
        + "Seats"
        + ",11" * 25
    )


def test_a_stop_keeps_the_best_so_far_and_a_dead_worker_harms_nothing(app, client):
    confirmed(client, long_search())
    client.do("solve")
    app.session.job.process.kill()
    assert "broke off" in until(lambda: client.view().get("failure"))
    client.do("solve")
    client.do("stop")
    assert (
        until(lambda: not (view := client.view())["running"] and view)
        .keys()
        .isdisjoint({"found", "failure"})
    )
    client.do("solve")
    until(lambda: client.view()["improving"])
    client.do("stop")
    assert until(lambda: client.view().get("stopped_early"))
    assert exactfd.audit(client.file("solution.json"))


@pytest.mark.parametrize(
    "data", [b"", b"PK\x03\x04", bytes(range(256)), b"{", b"a,b\n1\n", b"[[]]"]
)
def test_a_bad_file_or_request_leaves_the_app_working(client, data):
    assert client.upload(data)["questions"][0]["stops"]
    assert "error" in client.upload(data, slot="solution")
    for body in (data, b'{"action": "x"}', b'{"action": "role", "position": 99, "role": 1}'):
        assert client.request("/do", body)[0] in (422, 500)
    confirmed(client)


@pytest.mark.parametrize("path", sorted(STORED.glob("*.json")), ids=lambda path: path.name)
def test_every_stored_file_opens_and_draws_as_in_the_library(client, path):
    view = client.upload(path.read_bytes(), path.name)
    assert view["step"] == "draw"
    if path.name == "no-solution.json":
        assert view["opened"]["passes"] and "error" in client.do("draw", seed="1", balanced=False)
        return
    ways = {
        "allow_envy": "envious" in path.name,
        "allow_dominated": not view["opened"]["passes"] and "envious" not in path.name,
    }
    expected = exactfd.load(path, **ways).draw("7", balanced=True)
    drawn = client.do("draw", seed="7", balanced=True)["drawn"]
    assert [items for _, items in drawn["by_person"]] == [list(own) for own in expected.values()]


def test_a_doctored_file_is_not_drawn(client):
    document = json.loads((STORED / "assignment-v1.json").read_text())
    document["lottery"][0]["probability"] = "1/999"
    assert not client.upload(json.dumps(document), "s.json", "solution")["opened"]["passes"]
    assert "error" in client.do("draw", seed="7", balanced=False)


@pytest.mark.skipif(sys.platform == "win32", reason="it has no such signal")
def test_the_command_prints_its_link_first_and_ends_on_ctrl_c(tmp_path):
    (tmp_path / "w.csv").write_text(TABLE)
    command = [sys.executable, "-m", "exactfd", "app", "w.csv", "--no-browser"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as process:
        try:
            client = Client(link := process.stdout.readline().strip())
            assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?secret=[\w-]{32}", link)
            assert client.view()["file"] == "w.csv"
            assert main(["app", "--port", str(client.link.port)]) == 2
        finally:
            process.send_signal(signal.SIGINT)
        assert process.wait() == 0
    assert [path.name for path in tmp_path.iterdir()] == ["w.csv"]
