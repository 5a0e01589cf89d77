"""The checking page as a file. What it does is in test_check_page_browser.py."""

import base64
import hashlib
import re

from awkward_names import Page
from conftest import ROOT

from exactfd import checker
from exactfd.cli.main import main
from exactfd.writers.html.check.page import check_page


def test_the_command_writes_the_page(tmp_path, capfd):
    assert main(["check-page", "-o", str(tmp_path / "check.html")]) == 0
    assert (tmp_path / "check.html").read_text(encoding="utf-8") == check_page()
    assert main(["check-page", "-o", "-"]) == 0
    assert capfd.readouterr().out == check_page()
    assert main(["check-page", "-o", str(tmp_path / "missing" / "check.html")]) == 2


def test_it_has_every_script_and_needs_nothing_else():
    html = check_page()
    for path in (ROOT / "exactfd/writers/html/check").glob("*/*.js"):
        assert path.read_text(encoding="utf-8") in html, path
    assert {("id", "solution"), ("id", "verdict")} <= (attributes := Page(html).attributes)
    assert not {name for name, _ in attributes} & {"src", "href", "action"}
    assert not re.search(r"url\(|@import|https?:|innerHTML|<!--", html)
    assert html.count("<script") == html.count("</script") == 2
    script = html.split("<script>")[1].split("</script>")[0]
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    assert "default-src 'none';" in html and f"script-src 'sha256-{digest}';" in html


def test_it_has_the_checkers_limits():
    """Files at most of these limits are too large to try."""
    table = check_page().split("const LIMITS = {")[1].split("};")[0]
    limits = [eval(value) for value in re.findall(r": (.*),\n", table)]
    theirs = [value for name, value in vars(checker).items() if name.startswith("MAX_")]
    theirs.remove(checker.MAX_EMAX)
    assert set(limits) == {*theirs, 4 * checker.MAX_SOLUTION_DIGITS}
