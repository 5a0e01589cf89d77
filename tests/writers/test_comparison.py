"""The lottery beside the most welfare with no fairness, and who may get an unlisted item."""

import re
from fractions import Fraction as F
from itertools import permutations
from random import Random

import pytest
from mixed_lotteries import mixture
from rule_instances import GUARANTEES, rule_allocations, rule_instance

from exactfd import Assignment, Division, Lottery, Partitions, checker, solve
from exactfd.model import sifting
from exactfd.model.network import QuotaNetwork
from exactfd.results.certified import unproved
from exactfd.writers import choices, comparison, most_welfare
from exactfd.writers.terminal import comparison_text

PLENTY = 10**9
LISTS = [[3, 2, 0, 0], [3, 0, 0, 0], [3, 1, 0, 0]]


def best(lottery, effort=PLENTY):
    rankings = choices.rankings_of(lottery.instance)
    deal = most_welfare.most_welfare(lottery, rankings, effort)
    return deal and (deal, choices.received([deal], rankings).welfare)


def worth(rows, hands):
    return sum(row[j] for row, hand in zip(rows, hands, strict=True) for j in hand)


def one_lottery(instance):
    quotas = instance.quotas
    hands, _ = QuotaNetwork(quotas).best([[0] * quotas.items] * len(quotas.hands))
    return Lottery(instance, [dict.fromkeys(hand, F(1)) for hand in hands])


@pytest.fixture
def shortlists(monkeypatch):
    """Even a small instance starts from shortlists, which are as short as can be."""
    for name, value in (("_FEW_CELLS", 0), ("_SPARE_CELLS", 0), ("_FEWEST_SPARE", 0)):
        monkeypatch.setattr(sifting, name, value)


@pytest.mark.parametrize("guarantee", GUARANTEES)
def test_the_most_welfare_under_any_rules(guarantee, shortlists):
    for seed in range(25):
        instance = rule_instance(seed, guarantee, 3)
        admissible = rule_allocations(instance)
        (_, hands), welfare = best(mixture(instance, [(1, admissible[-1])]))
        assert tuple(tuple(sorted(hand)) for hand in hands) in admissible
        assert welfare == max(worth(instance.utilities, each) for each in admissible)


@pytest.mark.parametrize("seeds", [range(4), pytest.param(range(4, 300), marks=pytest.mark.slow)])
def test_shortlists_reach_what_the_whole_network_does(seeds, shortlists):
    for seed in seeds:
        rng, n, m = Random(seed), 60, 24
        top, low = rng.choice((2, 100, 10**400)), rng.choice((0, 0, -1))
        rows = [[rng.randint(low * top, top) for _ in range(m)] for _ in range(n)]
        instance = Assignment(
            rows,
            [rng.randint(1, 8) for _ in range(m)],
            rng.choice((1, 2, [rng.randint(0, 3) for _ in range(n)])),
            forbidden=[(rng.randrange(n), rng.randrange(m)) for _ in range(200)],
            minimums=[rng.randint(0, 1) for _ in range(m)],
            groups=[{"items": range(9), "capacity": 14}, {"items": range(4), "minimum": 4}],
            clashes=[range(5), range(10, 20)],
        )
        (_, hands), welfare = best(one_lottery(instance))
        assert welfare == worth(rows, QuotaNetwork(instance.quotas).best(rows)[0])
        found = Lottery(instance, [dict.fromkeys(hand, F(1)) for hand in hands])
        document = unproved(found, "") | {"certificate": {"cut": list(instance.quotas.cut)}}
        checker.check_lottery(checker.read_problem(document), list(found.shares))


@pytest.mark.parametrize("largest_matching", [0, 100])
def test_the_best_partition(largest_matching, monkeypatch):
    monkeypatch.setattr(most_welfare, "_LARGEST_MATCHING", largest_matching)
    for rng in map(Random, range(10)):
        three = range(3)
        tables = [[[F(rng.randint(-9, 9), i + 1) for _ in three] for i in three] for _ in range(6)]
        lottery = Lottery(Partitions(tables), [{i: F(1)} for i in three])
        orders = list(permutations([(j,) for j in three]))
        assert best(lottery)[1] == max(worth(table, hands) for table in tables for hands in orders)


def test_nothing_worthless_is_handed_out_without_need():
    instance = Assignment([[1, 0, 0]] * 3, optional=True, minimums=[0, 1, 0])
    hands = most_welfare._without_worthless(instance.quotas, [[1, 0, 0]] * 3, ((0,), (1,), (2,)))
    assert hands == ((0,), (1,), ())


def test_the_terminal_s_table_and_advice():
    text = comparison_text(solve(Assignment(LISTS)).lottery, quick=False)
    assert re.match("Expected agents +This lottery +Share +Most welfare, no fairness +Taking", text)
    assert re.search(r"\nFirst choice +1 +33.3% +1 +1\n", text)
    assert re.search(r"\nWelfare +[\d.]+ +5 +4\.\d+\n", text)
    assert "The expected number who get one is 1." in (text := " ".join(text.split()))
    assert "--unlisted forbidden" in text and "--forbid FILE" in text


def test_who_may_get_an_unlisted_item_is_counted_and_advice_is_only_for_assignments():
    outcomes = [(1, [(0,), (1,), (2,)]), (3, [(1,), (0,), (2,)])]
    text = " ".join(comparison_text(mixture(Assignment(LISTS), outcomes), quick=True).split())
    assert "2 agents have a chance of an item" in text and "who get one is 1.2." in text
    text = " ".join(comparison_text(solve(Division(LISTS)).lottery, quick=True).split())
    assert "number of such items is 2 in all" in text and "forbid" not in text
    assert "no fairness" in text and "turns" not in text
    for rows in ([[2, 1], [2, 1]], [[0, -1], [0, -1]]):
        assert "did not list" not in comparison_text(solve(Assignment(rows)).lottery, quick=True)


def test_columns_that_cost_too_much_are_left_out_with_a_note(monkeypatch):
    rng = Random(0)
    lottery = one_lottery(Assignment([rng.sample(range(30), 30) for _ in range(30)]))
    text = comparison_text(lottery, quick=True)
    assert "Left out, to be quick: the most welfare with no fairness, and taking turns" in text
    assert best(lottery) and not best(lottery, 1000) and not best(lottery, 12_000)
    monkeypatch.setattr(comparison, "_USUAL", comparison._USUAL._replace(effort=1000))
    assert "Left out, as too slow at this size" in comparison_text(lottery, quick=False)
    page = solve(Assignment([[1, 2]] * 50, 25)).to_html()
    assert "too slow at this size" in page and "Most welfare" not in page


def test_the_report_has_the_columns_and_keeps_welfare_with_the_scores():
    solution = solve(Assignment(LISTS))
    page = solution.to_html(nouns=("student", "<b>"), seed="1")
    assert "In the draw</th><th scope=col>Most welfare, no fairness</th>" in page
    assert re.search(r"Welfare \(total score\)<td>[^<]+<td>\d<td>5<td>", page)
    assert "a chance of a &lt;b&gt; that they did not list" in page
    assert "The organiser could rule that out" in page and "--unlisted" not in page
    public = solution.to_html(scores=False)
    assert "Most welfare, no fairness" in public and "Welfare (total" not in public
