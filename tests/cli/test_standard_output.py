"""A document has the same bytes on standard output as in a file, on Windows too."""

import io
import json
from contextlib import redirect_stdout
from pathlib import Path

import pytest

from exactfd.cli.main import main

STORED = Path(__file__).parent.parent / "stored"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("u.csv").write_text("name,Café,屋根\nZoë,2,1\nŁukasz,3,1\n", encoding="utf-8")
    impossible = json.loads((STORED / "no-solution.json").read_bytes())["instance"]
    Path("none.json").write_text(json.dumps(impossible))
    assert main(["solve", "u.csv", "-o", "s.json"]) == 0


def printed(command, code=0, encoding="cp1252", newline="\r\n"):
    """By default, through the stream that Python opens for a pipe on Windows."""
    stream = io.TextIOWrapper(io.BytesIO(), encoding, newline=newline)
    with redirect_stdout(stream):
        assert main(command.split()) == code
    return stream.buffer.getvalue()


@pytest.mark.parametrize(
    ("command", "to_print", "to_save", "code"),
    [
        ("solve u.csv", "--json", "-o", 0),
        ("solve none.json", "--json", "-o", 1),
        ("solve u.csv", "-o -", "-o", 0),
        ("solve u.csv", "--csv -", "--csv", 0),
        ("draw s.json --seed x", "--csv -", "--csv", 0),
        ("outcomes s.json", "--csv -", "--csv", 0),
    ],
)
def test_what_is_printed_is_what_is_saved(command, to_print, to_save, code):
    printed(f"{command} {to_save} saved", code)
    assert printed(f"{command} {to_print}", code) == Path("saved").read_bytes()


@pytest.mark.parametrize(
    "command", ["inspect u.csv", "verify s.json", "draw s.json --seed é", "outcomes s.json"]
)
def test_json_does_not_depend_on_the_system(command):
    assert printed(f"{command} --json") == printed(f"{command} --json", 0, "utf-8", "\n")


def test_a_table_keeps_the_line_ends_and_the_encoding_of_the_terminal():
    table = printed("draw s.json --seed x")
    assert b"\r\n" in table and "Zoë".encode("cp1252") in table


def test_json_can_be_captured_as_text():
    with redirect_stdout(io.StringIO()) as stream:
        assert main(["solve", "u.csv", "--json"]) == 0
    assert stream.getvalue().encode() == Path("s.json").read_bytes()
