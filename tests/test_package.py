"""The public names, and the manual's claims about the package itself."""

import json
import re

import pytest
from conftest import ROOT

import exactfd

RELEASED = """
    Allocation Assignment Decision Division Frontier InputError InputWarning LPResult Lottery
    Multipliers NoSolution Outcome Partitions Refuted Solution TimeLimitError Verdict frontier load
    reach_welfare read read_claim solve solve_lp solve_many verify
"""


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


def test_released_names_stay():
    assert set(RELEASED.split()) <= set(exactfd.__all__)
    assert all(callable(getattr(exactfd, name)) for name in exactfd.__all__)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_python_examples_run(page):
    code = "\n".join(blocks(page, "python"))
    assert "exactfd.solve" in code
    exec(code, {})


def test_the_specified_solution_file_is_the_one_we_write():
    text = blocks("docs/spec/certificate.md", "json")[0]
    assert json.loads(text) == exactfd.solve(exactfd.Assignment([[5, 1], [3, 2]])).to_dict()


def test_links_lead_somewhere():
    for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), *ROOT.glob("examples/*.md")]:
        for target in re.findall(r"\]\((?!https?:)([\w./-]+)[#)]", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
