"""The manual's examples, run as they are written; its links; and that it has every option."""

import csv
import hashlib
import json
import re
import runpy
import shlex
import shutil
from collections import Counter, defaultdict
from pathlib import Path

import pytest
from conftest import ROOT
from draw_from_doc import specified_draw

import exactfd
from exactfd.cli.main import COMMANDS, main
from exactfd.readers import plan

PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), *ROOT.glob("examples/*.md")]


def text_of(page):
    return (ROOT / page).read_text("utf-8")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", text_of(page), re.DOTALL)


@pytest.fixture(autouse=True)
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


def test_the_guide_leads_from_the_form_to_an_audited_draw(tmp_path, capsys):
    commands, printed = [], defaultdict(list)
    for line in "".join(blocks("docs/guide.md", "sh")).splitlines():
        program, *arguments = shlex.split(line)
        assert (program, main(arguments)) == ("exactfd", 0), line
        commands.append(arguments)
        printed[arguments[0]].append("".join(capsys.readouterr()))
    assert printed.keys() >= {"inspect", "solve", "report", "verify", "draw", "check-page"}
    for text in (*printed["inspect"], *printed["solve"]):
        assert "8 agents, 4 items, 9 seats" in text and "Warning" not in text
        assert "Amira likes Robotics best" in text
    assert re.search(r"Robotics +3\b", printed["verify"][1])

    sha256 = hashlib.sha256((tmp_path / "solution.json").read_bytes()).hexdigest()
    pages = [Path(name).read_text(encoding="utf-8") for name in ("report.html", "result.html")]
    assert all(sha256 in text for text in (*printed["draw"], *printed["verify"], *pages))
    assert not any("school.example" in page for page in pages)

    form = tmp_path / "examples/form-responses.csv"
    form.write_text(
        form.read_text().replace("Amira,Robotics,Museum app", "Amira,Museum app,Robotics")
    )
    assert main(next(command for command in commands if "--against" in command)) == 1

    solution = exactfd.load(tmp_path / "solution.json")
    drawn = specified_draw("assignment", solution.lottery.matrix, "04 11 23 35 42")["bundles"]
    _, *rows = csv.reader((tmp_path / "placement.csv").read_text().splitlines())
    assert [agent for agent, _ in rows] == list(solution.instance.agents)
    assert [item for _, item in rows] == [solution.instance.items[j] for (j,) in drawn]
    seats = {"Museum app": 2, "Robotics": 2, "Solar farm": 3, "Water quality": 2}
    assert Counter(item for _, item in rows) <= Counter(seats)


def test_the_guide_quotes_the_example_files():
    quotes = re.findall(r"`(examples/\S+)`[^`]*```csv\n(.*?)```", text_of("docs/guide.md"), re.S)
    assert len(quotes) == 2
    for name, start in quotes:
        assert (ROOT / name).read_text(encoding="utf-8").startswith(start)


def test_the_rules_print_what_their_page_shows(monkeypatch, capsys):
    monkeypatch.chdir("examples/rules")
    codes = []
    for line in "".join(blocks("docs/rules.md", "console")).splitlines():
        if line.startswith("$ "):
            codes.append(main(shlex.split(line)[2:]))
            printed = " ".join("".join(capsys.readouterr()).split())
        else:
            assert line.strip(". ") in printed
    assert codes == [0, 0, 2, 0, 1, 0, 0, 0, 0]

    theses = exactfd.load("theses.json")
    novaks = [row["Compilers"] + row["Type systems"] for row in theses.lottery.values()]
    assert max(novaks) < 1 and sum(novaks) == 2
    desks = exactfd.solve(exactfd.read("no-solution.csv", optional=True))
    assert 0 < sum(desks.lottery["Bo"].values()) < 1


@pytest.mark.parametrize(
    ("page", "language", "block"),
    [("README.md", "sh", -1), ("docs/data.md", "sh", 0), ("docs/paper.md", "console", 0)],
)
def test_commands_succeed(page, language, block):
    lines = blocks(page, language)[block].splitlines()
    assert {main(shlex.split(line, comments=True)[1:]) for line in lines} == {0}


def test_the_example_of_a_wasteful_lottery(capsys):
    (example,) = blocks("docs/commands.md", "console")
    *files, (command, printed) = re.findall(r"\$ (.*)\n([^$]*)", example)
    for line, content in files:
        Path(line.removeprefix("cat ")).write_text(content)
    assert main(shlex.split(command)[1:]) == 1
    assert capsys.readouterr().out.startswith(printed)


@pytest.mark.parametrize(
    ("page", "printed"),
    [
        ("README.md", r"1/2\n.*envies"),
        ("docs/python.md", r"welfare 7\nwelfare \S+\nfailed\n"),
        ("docs/paper.md", r"\Z"),
    ],
)
def test_python_examples(capsys, page, printed):
    Path("script.py").write_text("\n".join(blocks(page, "python")), "utf-8")
    assert "exactfd" in runpy.run_path("script.py", run_name="__main__")
    assert re.match(printed, capsys.readouterr().out, re.DOTALL)


def test_the_specified_solution_file_is_the_one_we_write():
    text = blocks("docs/spec/certificate.md", "json")[0]
    assert json.loads(text) == exactfd.solve(exactfd.Assignment([[5, 1], [3, 2]])).to_dict()


def test_the_specification_of_plans_works_and_has_every_field_and_role():
    (example,) = blocks(page := "docs/spec/plan.md", "json")
    table = b"Name,Year,Rate [Oak],Rate [Elm]\nIda,1,good,never\nJon,2,fair,good\n"
    expected = {"Ida": {"Oak": 2, "Elm": "forbidden"}, "Jon": {"Oak": 1, "Elm": 2}}
    assert exactfd.read(table, plan=example.encode()) == exactfd.Assignment(expected, 2)
    fields = (kind._fields for kind in (plan.Plan, plan.Table, plan.Line, plan.Column))
    named = set(re.findall(r"`(\w+)`", text_of(page)))
    assert set().union(*fields, plan.ROW_ROLES, *plan.COLUMN_ROLES.values()) <= named


@pytest.mark.parametrize("command", COMMANDS)
def test_every_option_is_in_the_manual(capsys, command):
    assert main([command, "--help"]) == 0
    options = set(re.findall(r"--[a-z-]+[a-z]", capsys.readouterr().out))
    manual = "".join(map(text_of, ROOT.glob("docs/*.md")))
    assert options <= set(re.findall(r"--[a-z-]+[a-z]", manual))


def test_links_lead_somewhere():
    for page in PAGES:
        for name, anchor in re.findall(r"\]\((?!https?:)([\w./-]*)#?([\w-]*)\)", text_of(page)):
            assert (target := page.parent / (name or page.name)).exists(), (page.name, name)
            if anchor:
                headings = re.findall(r"^#+ (.*)", text_of(target).lower(), re.MULTILINE)
                anchors = [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]
                assert anchor in anchors, (page.name, name)
