"""The examples in the pages on verifying and on the paper run as printed."""

import re
import shlex
from pathlib import Path

import pytest

from exactfd.cli.main import main

DOCS = Path(__file__).resolve().parents[2] / "docs"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", ["verify.md", "paper.md"])
def test_python_examples(page):
    examples = blocks(page, "python")
    assert examples and all("assert" in example for example in examples)
    for example in examples:
        exec(example, {})


def test_the_session_on_a_wasteful_lottery(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    *files, (command, printed) = re.findall(r"\$ (.*)\n([^$]*)", blocks("verify.md", "console")[1])
    for line, content in files:
        Path(line.removeprefix("cat ")).write_text(content)
    assert main(shlex.split(command)[1:]) == 1
    # Who gets how much of the gain is the LP's choice.
    assert capsys.readouterr().out.splitlines()[:3] == printed.splitlines()[:3]


def test_the_generate_commands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = blocks("paper.md", "console")[0].splitlines()
    assert [main(shlex.split(line)[1:]) for line in lines] == [0] * 4
