"""The guide's commands and the interchange page's examples, run as they are written."""

import csv
import doctest
import hashlib
import re
import shlex
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

from draw_from_doc import specified_draw

from exactfd.readers.solutions import load

ROOT = Path(__file__).parent.parent
GUIDE = (ROOT / "docs" / "guide.md").read_text(encoding="utf-8")


def test_the_guide_leads_from_the_spreadsheet_to_the_draw(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    printed = {}
    for line in "".join(re.findall(r"```sh\n(.*?)```", GUIDE, re.S)).splitlines():
        program, *arguments = shlex.split(line)
        start = [sys.executable, "-m", program] if program == "exactfd" else [shutil.which(program)]
        if start[0]:
            done = subprocess.run(
                [*start, *arguments], cwd=tmp_path, capture_output=True, text=True
            )
            assert done.returncode == 0, done.stderr
            printed[arguments[0]] = done.stderr + done.stdout
    assert printed.keys() >= {"solve", "report", "verify", "draw", "outcomes"}
    assert "8 agents, 4 items, 9 seats" in printed["solve"]

    sha256 = hashlib.sha256((tmp_path / "solution.json").read_bytes()).hexdigest()
    assert sha256 in printed["draw"]
    assert sha256 in (tmp_path / "report.html").read_text(encoding="utf-8")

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
