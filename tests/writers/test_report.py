import re
from fractions import Fraction

import naive
import pytest
from awkward_names import NAMES, Page, awkward_solution
from mixed_lotteries import large_solution
from small_instances import KINDS, random_instance

from exactfd import Assignment, Division, Lottery, solve
from exactfd.writers.html.markup import decimal
from exactfd.writers.html.people import best_rivals


def test_every_small_instance_gets_its_page_and_its_true_rivals():
    for seed in range(120):
        solution = solve(random_instance(seed, most=2 + seed % 4))
        lottery, html = solution.lottery, solution.to_html()
        texts = Page(html).texts
        assert ("The frontier" in texts) == (len(lottery) == 2)
        assert not re.search(r"\b(nan|inf)\b", html)
        rivals = best_rivals(lottery)
        assert len(rivals) == (len(lottery) if len(lottery) > 1 else 0)
        for i, (h, value) in enumerate(rivals):
            values = [naive.value(lottery.instance, i, row) for row in lottery.shares]
            assert h != i
            assert value == values[h] == max(values[:i] + values[i + 1 :])
        ties = sum(rival.value == lottery.utilities[i] for i, rival in enumerate(rivals))
        assert texts.count("Equally good") == ties
        assert texts.count("Prefers own") == len(rivals) - ties


def test_rivals_that_differ_in_the_fiftieth_digit():
    tiny, third = Fraction(1, 10**50), Fraction(1, 3)
    shares = [{0: third + 3 * tiny}, {0: third - 2 * tiny}, {0: third - tiny}]
    lottery = Lottery(Division([[1], [0], [0]]), shares)
    assert best_rivals(lottery)[0] == (2, third - tiny)
    assert tuple(
        re.findall("Prefers own|Equally good", solve(Division(rows)).to_html())[0]
        for rows in ([[1 + tiny, 1], [1, 1 + tiny]], [[1, 1], [1, 1]])
    ) == ("Prefers own", "Equally good")


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (0, "0"),
        (Fraction(-5, 2), "−2.5"),
        (Fraction(2, 3), "≈\xa00.666667"),
        (Fraction(3, 10**9000), "3e−9000"),
        (Fraction(10**9000 + 1), "≈\xa01.00000e9000"),
    ],
    ids=range(5),
)
def test_rounding_is_marked(value, shown):
    assert decimal(value) == shown


def test_utilities_beyond_floats_and_beyond_pythons_digit_limit():
    solution = solve(
        Division([["-3e5000", "1e5000", "2e5000"], ["-1e-5000", "4e-5000", "1e-5000"]])
    )
    assert "e5000" in solution.to_html()
    assert "e−5000" in solution._repr_html_()


@pytest.mark.parametrize("count", [2, len(NAMES)])
@pytest.mark.parametrize("kind", KINDS)
def test_names_stay_text_and_the_page_needs_nothing_else(kind, count):
    html = awkward_solution(kind, NAMES[:count]).to_html(title=NAMES[1])
    page = Page(html)
    assert {NAMES[0], NAMES[1]} <= set(page.texts)
    assert html.count("<script") == 1
    assert not re.search("[\x00-\x09\x0b-\x1f\u202e]", html)
    assert not [name for name, _ in page.attributes if name == "src" or name.startswith("on")]
    assert {value for name, value in page.attributes if name == "href"} == {"#check"}
    assert not re.search(r"url\(|@import|https?:", html)


def test_the_page_states_the_rules_and_the_limit_of_the_promise():
    html = solve(Assignment([[2], [1]])).to_html()
    assert "too few seats" in html
    assert "The fairness is in expectation" in html
    assert "exactfd verify solution.json" in html and "exactfd check-page" in html
    assert "tick the box" not in html
    assert "tick the box" in solve(Division([[2], [1]])).to_html(balanced=True)
    assert "no envy-free, Pareto-optimal lottery reaches" not in html


def test_a_proved_maximum_is_stated():
    html = solve(Assignment([[5, 1], [3, 2]]), maximize_welfare=True).to_html()
    assert "add up to 5.5. The file also proves" in html


@pytest.mark.parametrize(("n", "m", "picture"), [(1000, 40, False), (150, 150, True)])
def test_a_large_page_stays_light_and_has_everybody(n, m, picture):
    html = large_solution(n, m).to_html()
    assert len(html) < 1000 * n
    assert ("class=overview" in html) == picture
    assert {f"Zoë {i}" for i in range(n)} <= set(Page(html).texts)
