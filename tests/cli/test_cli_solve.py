"""`exactfd solve`, the frame around all commands, and what they show and write."""

import io
import json
import os
import re
import shlex
import shutil
import signal
import stat
import subprocess
import sys
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from random import Random

import pytest
from saved_files import EXAMPLES, saved

from exactfd import Assignment, InputError, Lottery, TimeLimitError, checker, proof_checker
from exactfd.cli import progress
from exactfd.cli.main import COMMANDS, main
from exactfd.files.access import write_atomically
from exactfd.model.families import family_utilities
from exactfd.readers.solutions import load
from exactfd.writers.numbers import percent, short_decimal, short_fraction
from exactfd.writers.terminal import lottery_table, table

ROOMS = EXAMPLES / "rooms.csv"
COMMAND = [sys.executable, "-m", "exactfd", "solve"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and files")


@pytest.fixture
def run(capsys):
    return lambda *words: (main(list(map(str, words))), *capsys.readouterr())


@pytest.fixture
def hard(tmp_path):
    return saved(tmp_path, json.dumps(family_utilities("correlated", 150)), "hard.json")


def test_the_table_shows_the_saved_lottery(run, tmp_path):
    code, out, err = run("solve", ROOMS, "-o", tmp_path / "s.json", "--csv", tmp_path / "s.csv")
    assert code == 0
    assert "4 agents, 4 items, 4 seats" in err
    assert "in expectation" in out and "exactfd verify" in out
    shown, agent = {}, None
    for line in out.split("\n\n")[1].splitlines()[2:]:
        name, item, chance, *_ = re.split(r"\s{2,}", line)
        shown.setdefault(agent := name or agent, {})[item] = Fraction(chance)
    solution = load(tmp_path / "s.json")
    assert shown == dict(solution.lottery)
    assert (tmp_path / "s.csv").read_bytes().decode() == solution.to_csv()


@pytest.mark.parametrize("page", [EXAMPLES / "README.md", EXAMPLES.parent / "docs" / "commands.md"])
def test_the_documented_commands_run(run, page, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    commands = re.findall(r"exactfd (solve examples/[^`\n]+)", page.read_text("utf-8"))
    assert commands
    for command in commands:
        code, out, err = run(*shlex.split(command), "--json")
        assert (code, "Warning" in err) == (0, False), command
        checker.check(json.loads(out))


def test_the_scoring_rule_is_stated_once(run):
    _, out, err = run("solve", EXAMPLES / "seminars.soi")
    assert (out + err).count('Scoring rule "classes"') == 1
    assert "Scoring rule" in run("solve", EXAMPLES / "seminars.soi", "--json")[2]


def test_standard_input_and_warnings(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"name,a\nAnn,1\nBo,\n")))
    code, out, err = run("solve", "-", "-o", "-")
    assert (code, json.loads(out)["welfare"]) == (0, "1")
    assert "Warning: standard input: 1 empty cell counted as 0" in err


def test_a_long_table_names_the_agent_on_every_line():
    halves = [dict.fromkeys((0, 1), Fraction(1, 2))] * 1000
    lines = lottery_table(Lottery(Assignment([[1, 0]] * 1000, 500), halves)).splitlines()[2:]
    assert len(lines) == 2000
    assert all(re.match(r"agent \d+ +item [12] +1/2 +50.0%", line) for line in lines)


def test_short_seats_show_the_chance_of_nothing(run, tmp_path):
    out = run("solve", saved(tmp_path, "name,a\nAnn,1\nBo,1\nCy,1\n"))[1]
    assert len(re.findall(r"\(nothing\) +2/3 +66.7%", out)) == 3


@pytest.mark.parametrize(
    "words",
    [
        [],
        ["solvee"],
        ["solve"],
        ["solve", "missing.csv"],
        ["solve", EXAMPLES],
        ["solve", ROOMS, "--cap", "2"],
        ["solve", ROOMS, "--capacity", "-1"],
        ["solve", ROOMS, "--capacity", "1", "--capacities", ROOMS],
        ["solve", ROOMS, "--demand", "0"],
        ["solve", ROOMS, "--method", "simplex"],
        ["solve", ROOMS, "--time-limit", "nan"],
        ["solve", ROOMS, "--welfare-at-least", "much"],
        ["solve", ROOMS, "--welfare-at-least", "1", "--maximize-welfare"],
        ["solve", ROOMS, "--kind", "division", "--capacity", "2"],
        ["solve", ROOMS, "--kind", "partitions"],
        ["solve", ROOMS, "--json", "--csv", "-"],
        ["solve", ROOMS, "-o", EXAMPLES],
        ["solve", ROOMS, "-o", EXAMPLES / "missing" / "s.json"],
        ["solve", "\x1b[2J.csv"],
    ],
)
def test_bad_usage_is_one_message(run, words):
    code, out, err = run(*words)
    assert (code, out) == (2, "")
    assert err.startswith("exactfd: error: ") and err[:-1].isprintable()


def test_help_and_version(run):
    code, out, _ = run("--help")
    assert code == 0 and all(name in out for name in COMMANDS)
    assert run("--version")[1].startswith("exactfd 0.")


def test_inputs_are_never_overwritten(run, tmp_path):
    wishes, seats = saved(tmp_path, "a,b\n1,2\n"), saved(tmp_path, "a,1\nb,1\n", "seats.csv")
    for option, target in (("-o", wishes), ("--csv", tmp_path / "." / "seats.csv")):
        code, _, err = run("solve", wishes, "--capacities", seats, option, target)
        assert code == 2 and "this is an input" in err
    assert (wishes.read_text(), seats.read_text()) == ("a,b\n1,2\n", "a,1\nb,1\n")


def test_the_welfare_question(run):
    best = Fraction(json.loads(run("solve", ROOMS, "--maximize-welfare", "--json")[1])["welfare"])
    code, out, _ = run("solve", ROOMS, "--welfare-at-least", best)
    assert code == 0 and "is reachable" in out
    code, out, _ = run("solve", ROOMS, "--welfare-at-least", best + Fraction(1, 10**30))
    assert code == 1 and "is not reachable" in out


def test_the_time_limit_keeps_an_earlier_file(run, hard, tmp_path):
    output = saved(tmp_path, "earlier", "s.json")
    code, out, err = run("solve", hard, "--method=lemke-exact", "--time-limit=0.05", "-o", output)
    assert (code, out, output.read_text()) == (3, "", "earlier")
    assert "time limit of 0.05 s" in err


def test_the_best_lottery_is_delivered_at_the_time_limit(run, tmp_path, monkeypatch):
    def out_of_time(*_):
        raise TimeLimitError("time ran out")

    monkeypatch.setattr("exactfd.solvers.welfare.method.Maximum.bound", out_of_time)
    monkeypatch.setattr("exactfd.solvers.welfare.method.Maximum.branch", out_of_time)
    code, out, _ = run("solve", ROOMS, "--maximize-welfare", "--json", "-o", tmp_path / "s.json")
    assert code == 3
    assert json.loads(out) == load(tmp_path / "s.json").to_dict()
    assert "bound" in json.loads(out)["optimality"]


@posix
def test_the_time_limit_covers_reading():
    arguments = [*COMMAND, "-", "--time-limit", "0.1"]
    with subprocess.Popen(arguments, stdin=subprocess.PIPE, **PIPES) as process:
        assert process.wait(60) == 3


@posix
def test_ctrl_c(hard):
    def as_on_a_terminal():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    arguments = [*COMMAND, hard, "--method=lemke-exact", "--time-limit=60"]
    with subprocess.Popen(arguments, preexec_fn=as_on_a_terminal, **PIPES) as process:
        assert process.stderr.readline().startswith(b"Read")
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
        assert b"Traceback" not in process.stderr.read()


@posix
def test_a_closed_pipe_loses_nothing(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    arguments = [*COMMAND, ROOMS, "-o", tmp_path / "s.json"]
    result = subprocess.run(arguments, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert result.returncode == 141 and b"Error" not in result.stderr
    assert load(tmp_path / "s.json").welfare > 0


def test_names_stay_text_on_a_terminal_without_unicode(tmp_path):
    names = ["\x1b[2J", "王", "\ud800", "a\nb", "\u202eab"]
    path = saved(tmp_path, json.dumps({name: [1] for name in names}), "names.json")
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    result = subprocess.run([*COMMAND, path], env=environment, check=True, **PIPES)
    for shown in (r"\x1b[2J", r"\u738b", r"\ud800", r"a\nb", r"\u202eab"):
        assert re.search(rf"^{re.escape(shown)} +[(i]", result.stdout.decode(), re.M)


def test_columns_line_up_in_any_script(capsys):
    rows = [["王小明", "1"], ["e\u0301", "22"], ["x" * 60, "3"]]
    lines = table(["Name", "N"], rows, right=[1]).splitlines()
    assert lines == [
        "Name     N",
        "------  --",
        "王小明   1",
        "e\u0301       22",
        "x" * 60 + "   3",
    ]


def test_progress_appears_only_on_a_terminal_and_is_wiped(monkeypatch):
    monkeypatch.setattr(sys, "stderr", screen := io.StringIO())
    with progress.progress_line() as show:
        assert show is None
    screen.isatty = lambda: True
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    with progress.progress_line() as show:
        show("pivot 7")
    _, line, blank, rest = screen.getvalue().split("\r")
    assert line.endswith("pivot 7") and (blank, rest) == (" " * len(line), "")


def test_abridged_numbers():
    rng, context = Random(0), Context(prec=6, rounding=ROUND_HALF_UP)
    for _ in range(2000):
        value = Fraction(rng.randint(-(10**7), 10**7), rng.choice([1, 3, rng.randint(1, 10**9)]))
        value *= Fraction(10) ** rng.choice([0, 0, -3, 400, -400])
        assert Decimal(short_decimal(value)) == context.divide(*value.as_integer_ratio())
    almost = 1 - Fraction(1, 10**5000)
    shown = [short_fraction(value) for value in (Fraction(2, 3), almost, 1 - almost)]
    assert shown == ["2/3", "~1.00000", "~1e-5000"]
    shown = [percent(value) for value in (0, 1 - almost, Fraction(2, 3), almost, 1)]
    assert shown == ["0%", "<0.1%", "66.7%", ">99.9%", "100%"]


@posix
def test_writes_keep_links_and_permissions(tmp_path):
    target, link = saved(tmp_path, "old", "target"), tmp_path / "link"
    target.chmod(0o640)
    link.symlink_to(target)
    write_atomically(link, "new")
    assert link.is_symlink() and target.read_text() == "new"
    assert stat.S_IMODE(target.stat().st_mode) == 0o640


@posix
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    write_atomically(pipe, "text")
    assert os.read(reader, 10) == b"text"
    os.close(reader)


def test_a_failed_write_leaves_the_old_file_alone(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    target = saved(tmp_path, "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="cannot be written: No space"):
        write_atomically(target, "new")
    assert list(tmp_path.iterdir()) == [target] and target.read_text() == "old"


def test_the_choices_come_last_and_several_items_get_the_balanced_hint(run, tmp_path):
    out = run("solve", saved(tmp_path, "name,a\nAnn,1\nBo,1\nCy,1\n"))[1]
    assert re.search(
        r"First choice +1 +33.3% +1 +1\nNothing +2 +66.7% +2 +2\nWelfare +1 +1 +1\n", out
    )
    assert "--balanced" not in out
    out = run("solve", ROOMS, "--demand", 2, "--capacity", 2, "-o", tmp_path / "s.json")[1]
    assert "--seed TEXT --balanced" in out and re.search("Expected places", out)


def test_no_solution_and_the_way_out_with_envy(run, tmp_path):
    wishes, file = saved(tmp_path, "name,x,y\nUna,7,2\nVic,4,forbidden\n"), tmp_path / "out.json"
    code, out, err = run("solve", wishes, "-o", file)
    assert (code, out) == (1, "")
    assert "--optional" in err and "--allow-envy" in err and "exactfd verify" in err
    proof_checker.check_no_solution(json.loads(file.read_text()))
    assert json.loads(run("solve", wishes, "--json")[1]) == json.loads(file.read_text())
    code, out, err = run("solve", wishes, "--allow-envy", "-o", file)
    assert code == 0 and re.search(r"Una +Vic +5 +2\n", out)
    assert "envy-free" not in (out + err).lower()
    assert not load(file, allow_envy=True).envy_free
    assert "Envy remains" in run("solve", wishes, "--allow-envy", "--json")[2]
    assert "Envy-free" in run("solve", ROOMS, "--allow-envy")[1]
