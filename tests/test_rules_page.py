"""The guide to the rules, run as it is written."""

import re
import shlex
import shutil

from conftest import ROOT

import exactfd
from exactfd.cli.main import main

PAGE = (ROOT / "docs" / "rules.md").read_text("utf-8")


def test_the_commands_print_what_the_page_shows(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(ROOT / "examples" / "rules", tmp_path / "rules"))
    codes = []
    for line in "".join(re.findall(r"```console\n(.*?)```", PAGE, re.DOTALL)).splitlines():
        if line.startswith("$ "):
            codes.append(main(shlex.split(line)[2:]))
            printed = " ".join("".join(capsys.readouterr()).split())
        else:
            assert line.strip(". ") in printed
    assert codes == [0, 0, 0, 2, 0, 0, 1, 0, 0, 0, 0]

    theses = exactfd.load("theses.json")
    novaks = [row["Compilers"] + row["Type systems"] for row in theses.lottery.values()]
    assert max(novaks) < 1 and sum(novaks) == 2
    desks = exactfd.solve(exactfd.read("no-solution.csv", optional=True))
    assert 0 < sum(desks.lottery["Bo"].values()) < 1


def test_the_python_example_runs():
    (code,) = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
    exec(code, {})
