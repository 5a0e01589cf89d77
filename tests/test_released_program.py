"""Programs written against a release print what they printed then."""

import os
import subprocess
import sys

import pytest
from conftest import ROOT

PROGRAMS = sorted((ROOT / "tests" / "released").glob("program_*.py"))


@pytest.mark.parametrize("program", PROGRAMS, ids=lambda path: path.stem)
def test_a_released_program_prints_the_same(program, tmp_path):
    done = subprocess.run(
        [sys.executable, program, ROOT / "tests" / "stored"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout == program.with_suffix(".txt").read_text("utf-8")
