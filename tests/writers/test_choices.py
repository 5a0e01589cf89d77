"""How many get which choice, in a lottery and by taking turns."""

from collections import Counter
from fractions import Fraction
from itertools import permutations

import pytest
from mixed_lotteries import mixture
from rule_instances import GUARANTEES, rule_allocations, rule_instance

from exactfd import Assignment, Partitions, read, solve
from exactfd.writers import choices


def tally(lottery):
    lines = choices.lines(
        lottery.instance, choices.expected(lottery, choices.rankings_of(lottery.instance)).tally
    )
    return {label: count for label, (count,) in lines}


def by_turns(lottery, runs=200):
    return choices.by_turns(lottery, choices.rankings_of(lottery.instance), runs).tally


def test_ties_share_a_place_and_forbidden_items_have_none():
    rows = [[9, 9, 4, 1], ["forbidden", 5, 4, 3], [7, 0, 0, 0], [0, 0, 0, 0], [3, 2, 1, 0]]
    hands = [(2,), (1,), (3,), (0,), (3,)], [(1,), (3,), (0,), (2,), ()]
    lottery = mixture(Assignment(rows, 2, optional=True), zip((1, 2), hands, strict=True))
    assert {label: 3 * count for label, count in tally(lottery).items()} == {
        "First choice": 8,
        "Second choice": 1,
        "Third choice": 2,
        "Fourth choice": 1,
        "Unranked or scored 0": 1,
        "Nothing": 2,
    }


def test_several_items_late_choices_and_partitions():
    lottery = mixture(Assignment([range(9, 0, -1)], demand=4, optional=True), [(1, [(0, 6, 8)])])
    assert +Counter(tally(lottery)) == {"First choice": 1, "A later choice": 2, "Demand not met": 1}
    solution = solve(Partitions([[[1, 2], [2, 1]], [[9, 3], [3, 8]]]))
    assert tally(solution.lottery) == {"First choice": 2}


@pytest.mark.parametrize("seed", range(12))
def test_the_simulation_approaches_the_average_over_all_orders(seed):
    rules = rule_instance(seed, GUARANTEES[seed % 3], 3).document()
    n, m = len(rules["utilities"]), len(rules["utilities"][0])
    rules["utilities"] = [[1 + (j * (1 + i // 2) ** 3) % 3 for j in range(m)] for i in range(n)]
    del rules["kind"]
    instance = Assignment(**rules)
    admissible, exact = rule_allocations(instance), Counter()
    orders = list(permutations(range(n)))
    for order in orders:
        left = admissible
        for i in order:
            ranked = sorted(
                instance.quotas.allowed(i), key=lambda j, i=i: -instance.utilities[i][j]
            )
            best = max({a[i] for a in left}, key=lambda hand, r=ranked: [j in hand for j in r])
            left = [a for a in left if a[i] == best]
            exact.update(map(ranked.index, best))
    simulated = by_turns(mixture(instance, [(1, admissible[0])]))
    for place in {*exact, *simulated}:
        assert abs(simulated.get(place, 0) - Fraction(exact[place], len(orders))) < Fraction(1, 5)


def test_nobody_takes_a_worthless_item_in_turn_unless_a_minimum_needs_it():
    for minimums, wanted in ((0, {0: 1}), ([0, 1], {0: 1, 1: 1})):
        instance = Assignment([[1, 0]] * 3, optional=True, minimums=minimums)
        assert by_turns(mixture(instance, [(1, [(0,), (1,), ()])])) == wanted


@pytest.mark.slow
def test_wpi(real_data):
    year = real_data / "wpi/IQP2018-2019"
    instance = read(year / "student_preference.csv", capacities=year / "project_capacity.csv")
    lottery = solve(instance).lottery
    assert tally(lottery) == {"First choice": 927}
    assert 750 < by_turns(lottery, 20)[0] < 775
