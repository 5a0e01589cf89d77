"""The package as users get it: outside the checkout, with no optional dependency or the app's."""

import os
import shutil
import subprocess
import sys
import venv

import pytest
from conftest import ROOT
from running_app import Client

pytestmark = pytest.mark.slow


ENVIRONMENT = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}


def run(*command, cwd, code=0):
    done = subprocess.run(command, cwd=cwd, env=ENVIRONMENT, capture_output=True, text=True)
    assert done.returncode == code, done.stdout + done.stderr
    return done.stderr if code else done.stdout


def use_the_app(exactfd, cwd):
    command = [exactfd, "app", "--no-browser"]
    with subprocess.Popen(command, cwd=cwd, env=ENVIRONMENT, stdout=subprocess.PIPE) as process:
        try:
            client = Client(process.stdout.readline().decode().strip())
            assert b"<script>" in client.request("/")[1]
            client.do("example", name="responses")
            client.do("confirm")
            client.solved()
            client.view("draw")
            assert len(client.do("draw", seed="7", balanced=False)["drawn"]["by_person"]) == 8
            (cwd / "app.json").write_bytes(client.file("solution.json"))
            assert b"Amira" in client.file("result.html")
        finally:
            process.terminate()
    assert "VERIFIED" in run(exactfd, "verify", "app.json", cwd=cwd)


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
    assert "[app]" in run(exactfd, "app", "--no-browser", cwd=tmp_path, code=2)
    if source == "wheel":
        run(scripts / "python", "-m", "pip", "install", "-q", f"{requirement}[app]", cwd=tmp_path)
        use_the_app(exactfd, tmp_path)
