"""A command that exactfd prints gives back its arguments in the shell that it is for."""

import html
import json
import os
import random
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from shells import by_cmd, by_powershell, by_sh

from exactfd import Assignment, solve
from exactfd.cli.main import main
from exactfd.files import shell
from exactfd.files.doubts import Doubt
from exactfd.model.text import printable
from exactfd.writers.commands import draw_command

ORDINARY = ["04 11 23", "007", "1e3", "4,11", "-4 11", "-1.5", "it's", "a & b", "a  b", " a ", "é"]
ORDINARY += ["a;b|c", "(x)", "#1", "~", "*", "=a", "@a", "a^b", "{a,b}", "C:\\My files\\a.json"]
ON_WINDOWS_TOO = ["prize $5.json", "$HOME", "%PATH%", "50% off", "Go!", "a$", "it's $a", "\\\\x\\y"]
ON_WINDOWS_TOO += ["C:\\a b\\$c", "-$a.b"]
NOT_IN_POWERSHELL = ['say "a & b"', 'a\\"b', "`id`", "$(id)", "${a}", "“a”", "a b\\"]
UNSEEN = ["a\tb", "a\nb", "a\n", "-\x1b[2J 5%", "a\u200cb'\\n", "a\xa0$b"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs sh")


def draw(text):
    return draw_command(text, text, balanced=True, envy_free=True, pareto_optimal=True)


def random_commands(count):
    rng = random.Random(0)
    pieces = [*"aZ5é _-=.:/\\\"'$%!`^&|<>(){}[]*?~#@,;“‘", "PATH", "--x="]
    texts = ("".join(rng.choices(pieces, k=rng.randrange(7))) for _ in range(count))
    return [["exactfd", text, "end"] for text in texts]


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(shell, "sys", type("sys", (), {"platform": "win32"}))
    monkeypatch.delenv("MSYSTEM", raising=False)


@posix
@pytest.mark.parametrize("name", ["sh", "bash", "zsh"])
def test_a_unix_shell_gives_the_arguments_back(name):
    if not shutil.which(name):
        pytest.skip(f"needs {name}")
    texts = [*ORDINARY, *ON_WINDOWS_TOO, *NOT_IN_POWERSHELL, *UNSEEN, "a\udcff"]
    commands = [*map(draw, texts), *random_commands(1000)]
    arguments = [argument for command in commands for argument in command]
    line = shell.for_terminal(arguments)
    assert by_sh(line, name) == arguments
    assert printable(line) == line.replace("\n", "\\n")


@posix
@pytest.mark.parametrize("text", ORDINARY)
def test_ordinary_text_is_written_once_for_all_shells(text):
    ((shells, line),) = shell.for_page(draw(text)).items()
    assert shells == ""
    assert by_sh(line) == by_cmd(line) == by_powershell(line) == draw(text)


@pytest.mark.parametrize("text", ORDINARY + ON_WINDOWS_TOO)
def test_one_line_serves_both_shells_of_windows(windows, text):
    line = shell.for_terminal(draw(text))
    assert by_cmd(line) == by_powershell(line) == draw(text)


@pytest.mark.parametrize("text", NOT_IN_POWERSHELL)
def test_a_line_that_powershell_would_misread_says_so(windows, text):
    line, remark, rest = shell.for_terminal(draw(text)).partition(" (in cmd.exe)")
    assert remark and not rest
    assert by_cmd(line) == draw(text)


def test_git_bash_on_windows_is_sh(windows, monkeypatch):
    monkeypatch.setenv("MSYSTEM", "MINGW64")
    assert shell.for_terminal(["exactfd", "$a"]) == "exactfd '$a'"


def test_a_page_names_only_windows_shells_that_take_the_line():
    for command in [*random_commands(3000), *map(draw, UNSEEN)]:
        for shells, line in shell.for_page(command).items():
            for name, split in (("cmd.exe", by_cmd), ("PowerShell", by_powershell)):
                if not shells or name in shells:
                    assert split(line) == command


@pytest.mark.skipif(not shutil.which("pwsh"), reason="needs PowerShell")
def test_powershell_itself_gives_the_arguments_back(tmp_path):
    commands = [*map(draw, ORDINARY + ON_WINDOWS_TOO), *random_commands(2000)]
    lines = [
        (line, command)
        for command in commands
        for shells, line in shell.for_page(command).items()
        if not shells or "PowerShell" in shells
        if not re.search(r"[*?\[~]", line)  # which PowerShell on Unix expands
    ]
    echo = "import json, sys; print(json.dumps(sys.argv[1:]))"
    script = "".join(
        f"& '{sys.executable}' -c '{echo}' {' '.join(line for line, _ in lines[k : k + 50])}\n"
        for k in range(0, len(lines), 50)
    )
    (tmp_path / "echo.ps1").write_text(script, encoding="utf-8")
    output = subprocess.check_output(["pwsh", "-NoProfile", "-File", "echo.ps1"], cwd=tmp_path)
    got = [word for line in output.splitlines() for word in json.loads(line)]
    assert got == [word for _, command in lines for word in command]


@posix
@pytest.mark.parametrize("name", ["prize $5.json", "-a.json", "it's `x`.json", "a\tb.json"])
def test_the_commands_that_solve_advises_run(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("u.json").write_text("[[2, 1], [2, 1]]")
    assert main(["solve", "u.json", f"--output={name}"]) == 0
    lines = re.findall(r":  exactfd ((?:verify|draw) .*)", capsys.readouterr().out)
    assert [main(by_sh(line)) for line in lines] == [0, 0]


@posix
@pytest.mark.parametrize("seed", ["04  11", "-4", "$5 <b>", 'a "b"', "a\u200db"])
def test_the_command_in_a_report_has_the_seed(seed):
    page = solve(Assignment([[1]])).to_html(seed=seed)
    found = re.findall(r"(?:<p>(In [^<]*)</p>)?<pre><code>(exactfd draw [^<]*)", page)
    given = [f"--seed={seed}"] if seed[0] in "-$" else ["--seed", seed]
    assert found
    for shells, line in found:
        for name, split in (("bash", by_sh), ("cmd.exe", by_cmd), ("PowerShell", by_powershell)):
            if not shells or name in shells:
                assert split(html.unescape(line))[3:] == given


def test_the_answer_to_a_doubt_is_quoted_for_windows(windows):
    doubt = Doubt("a price", {"it is no item": {"ignore": ["Cost $a", "-x"]}})
    line = str(doubt).partition("pass ")[2]
    assert by_cmd(line) == by_powershell(line) == ["--ignore", "Cost $a", "--ignore=-x"]
