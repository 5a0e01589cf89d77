from fractions import Fraction
from random import Random

import pytest
from mixed_lotteries import in_objects, mixture, outcomes, random_lottery
from small_instances import allocations

from exactfd import Assignment, Division, Lottery
from exactfd.drawing.outcomes import check_outcomes


def assert_adds_up(lottery):
    listed = [
        (probability, in_objects(allocation)) for probability, allocation in outcomes(lottery)
    ]
    probabilities = [probability for probability, _ in listed]
    assert all(type(p) is Fraction and p > 0 for p in probabilities)
    assert sum(probabilities) == 1
    assert probabilities == sorted(probabilities, reverse=True)
    assert mixture(lottery.instance, listed).shares == lottery.shares
    distinct = {allocation for _, allocation in listed}
    assert len(distinct) == len(listed) <= sum(map(len, lottery.shares)) + 1
    return distinct


def test_outcomes_are_few_admissible_and_add_up():
    for seed in range(300):
        lottery = random_lottery(seed, parts=12, heaviest=(3, 10**40)[seed % 2])
        assert assert_adds_up(lottery) <= set(allocations(lottery.instance))


def test_thirds_and_sevenths():
    rows = [["1/3", "2/3", 0], ["2/7", "1/7", "4/7"], ["8/21", "4/21", "3/7"]]
    instance = Assignment(rows)
    lottery = Lottery(instance, map(instance.nonzero, range(3)))
    assert assert_adds_up(lottery) <= set(allocations(instance))


def test_many_agents_with_capacities_and_demand():
    rng = Random(1)
    instance = Assignment([[0] * 10] * 40, capacities=13, demand=3)
    weighted = []
    for _ in range(5):
        hands = [[(3 * i + t) % 10 for t in range(3)] for i in range(40)]
        weighted.append((rng.randrange(10**50), rng.sample(hands, 40)))
    for allocation in assert_adds_up(mixture(instance, weighted)):
        assert {len(set(hand)) for hand in allocation} == {3}
        assert max(sum(j in hand for hand in allocation) for j in range(10)) <= 13


def test_no_seats_at_all():
    ((probability, allocation),) = outcomes(Lottery(Assignment([[1], [2]], 0), [{}, {}]))
    assert (probability, dict(allocation)) == (1, {"agent 1": (), "agent 2": ()})


@pytest.mark.parametrize(
    ("kind", "timed", "reason"),
    [
        (Assignment, [(2, ((0,), (1,)))], "add up"),
        (Assignment, [(1, ((0,), (1,)))], "add up"),
        (Assignment, [(1, ((0,), (0,))), (1, ((1,), (1,)))], "admissible"),
        (Assignment, [(1, ((0, 1), ())), (1, ((), (0, 1)))], "admissible"),
        (Assignment, [(2, ((0,), (1,))), (1, ((1,), (0,))), (-1, ((0,), (1,)))], "admissible"),
        (Division, [(1, ((0, 1), (0, 1))), (1, ((), ()))], "admissible"),
    ],
)
def test_the_final_check_catches_a_wrong_list(kind, timed, reason):
    instance = kind([[0, 0], [0, 0]])
    lottery = mixture(instance, [(1, ((0,), (1,))), (1, ((1,), (0,)))])
    with pytest.raises(AssertionError, match=reason):
        check_outcomes(lottery, [(time, None, dict(enumerate(hands))) for time, hands in timed])
