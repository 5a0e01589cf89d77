"""Worthless chances are trimmed as far as the minimums and the absence of envy allow."""

from fractions import Fraction as F
from random import Random

import pytest
from best_envy_free import best_envy_free
from rule_instances import rule_envy

from exactfd import Assignment, InputError, Lottery, Solution, solve
from exactfd.solvers.trimming import without_spare


def trimmed(instance, shares, prices, weights=None, **options):
    weights = weights or [F(1)] * len(shares)
    return without_spare(Solution(Lottery(instance, shares), weights, prices, "test", **options))


def test_an_item_that_nobody_values_goes_although_another_must_stay():
    rows = [[0, 2, 3, 0], [0, 1, 1, 0], [0, F(1, 3), 0, F(-2, 3)]]
    instance = Assignment(rows, [7, 1, 1, 1], optional=True, clashes=[[1, 2, 3]])
    assert not any(0 in row for row in solve(instance, maximize_welfare=True).lottery.shares)


def test_twins_keep_just_what_prevents_envy_and_stay_equal():
    instance = Assignment([[9, 0, 0], [9, 0, 0], [1, -2, 0]], [1, 3, 3], 3, optional=True)
    twin = {0: F(1, 2), 1: F(1), 2: F(1)}
    solution = trimmed(instance, [twin, twin, {2: F(1)}], [F(9), F(0), F(0)])
    assert solution.lottery.shares == ({0: F(1, 2), 1: F(1, 4)},) * 2 + ({},)


def test_envy_that_was_allowed_does_not_grow():
    instance = Assignment([[9, 0, 0], [3, -1, 0]], 1, 3, optional=True)
    held = {0: F(1), 1: F(1), 2: F(1)}
    solution = trimmed(instance, [held, {}], [F(9), F(0), F(0)], allow_envy=True)
    assert solution.lottery.shares == ({0: 1, 1: 1}, {})


def test_cutting_a_good_for_which_the_judge_has_no_room_does_not_help():
    rows = [[9, 0, 0, 0], [4, 1, -8, 0], [0, 0, 0, 0]]
    instance = Assignment(rows, [1, 2, 1, 1], [3, 1, 1], minimums=[0, 0, 0, 1])
    shares = [{0: F(1), 1: F(1), 2: F(1)}, {1: F(1)}, {3: F(1)}]
    solution = trimmed(instance, shares, [F(9), F(0), F(0), F(0)])
    assert solution.lottery.shares == ({0: 1, 2: F(3, 8)}, {1: 1}, {3: 1})


@pytest.mark.slow
def test_no_single_worthless_chance_can_be_cut_further():
    blocked = 0
    for seed in range(1500):
        rng = Random(seed)
        rows = [[rng.choice((0, 0, 0, -3, -1, 1, 2, 5)) for _ in range(4)] for _ in range(3)]
        demands, minimums = rng.choices((1, 2, 3), k=3), rng.choices((0, 0, 1), k=4)
        try:
            instance = Assignment(rows, 1, demands, optional=True, minimums=minimums)
            before = best_envy_free(instance)
        except InputError:
            continue
        if before is None:
            continue
        shares = (after := without_spare(before)).lottery.shares
        assert after.utilities == before.utilities and after.waste == before.waste
        for i, j in ((i, j) for i, row in enumerate(shares) for j in row if not rows[i][j]):
            if sum(row.get(j, 0) for row in shares) > minimums[j]:
                less = [*shares[:i], shares[i] | {j: shares[i][j] - F(1, 10**30)}, *shares[i + 1 :]]
                assert rule_envy(instance, less), seed
                blocked += 1
    assert blocked
