"""The guide's commands and the interchange page's examples, run as they are written."""

import csv
import doctest
import hashlib
import re
import shlex
import shutil
from collections import Counter, defaultdict
from pathlib import Path

from draw_from_doc import specified_draw

from exactfd.cli.main import main
from exactfd.readers.solutions import load

ROOT = Path(__file__).parent.parent
GUIDE = (ROOT / "docs" / "guide.md").read_text(encoding="utf-8")


def test_the_guide_leads_from_the_form_to_an_audited_draw(tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    commands, printed = [], defaultdict(list)
    for line in "".join(re.findall(r"```sh\n(.*?)```", GUIDE, re.S)).splitlines():
        program, *arguments = shlex.split(line)
        assert (program, main(arguments)) == ("exactfd", 0), line
        commands.append(arguments)
        printed[arguments[0]].append("".join(capsys.readouterr()))
    assert printed.keys() >= {"inspect", "solve", "report", "verify", "draw", "outcomes"}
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

    solution = load(tmp_path / "solution.json")
    drawn = specified_draw("assignment", solution.lottery.matrix, "04 11 23 35 42")["bundles"]
    _, *rows = csv.reader((tmp_path / "placement.csv").read_text().splitlines())
    assert [agent for agent, _ in rows] == list(solution.instance.agents)
    assert [item for _, item in rows] == [solution.instance.items[j] for (j,) in drawn]
    seats = {"Museum app": 2, "Robotics": 2, "Solar farm": 3, "Water quality": 2}
    assert Counter(item for _, item in rows) <= Counter(seats)


def test_the_guide_quotes_the_example_files():
    quotes = re.findall(r"`(examples/\S+)`[^`]*```csv\n(.*?)```", GUIDE, re.S)
    assert len(quotes) == 2
    for name, start in quotes:
        assert (ROOT / name).read_text(encoding="utf-8").startswith(start)


def test_the_interchange_examples():
    page = str(ROOT / "docs" / "interchange.md")
    result = doctest.testfile(page, module_relative=False, encoding="utf-8")
    assert result.attempted and not result.failed
