"""The package as users get it: outside the checkout, and with no optional dependency."""

import os
import shutil
import subprocess
import sys
import venv

import pytest
from conftest import ROOT

pytestmark = pytest.mark.slow


def run(*command, cwd):
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_solves_the_example(source, tmp_path):
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        pytest.skip("this needs a git checkout")
    requirement = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        run("git", "clone", "-q", ROOT, "clone", cwd=tmp_path)
        run(sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "./clone", cwd=tmp_path)
        (requirement,) = tmp_path.glob("exactfd-*.whl")
    venv.create(tmp_path / "env", with_pip=True)
    scripts = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    run(scripts / "python", "-m", "pip", "install", "-q", "--no-compile", requirement, cwd=tmp_path)
    shutil.copy(ROOT / "examples" / "rooms.csv", tmp_path)
    exactfd = scripts / "exactfd"
    assert "Attic" in run(exactfd, "solve", "rooms.csv", "-o", "solution.json", cwd=tmp_path)
    assert "VERIFIED" in run(exactfd, "verify", "solution.json", cwd=tmp_path)
    run(exactfd, "report", "solution.json", "-o", "report.html", cwd=tmp_path)
    assert "Attic" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "function judge(" in run(exactfd, "check-page", "-o", "-", cwd=tmp_path)
