"""Serial dictatorship under rules, against a search through all allocations."""

from random import Random

import pytest
from rule_instances import GUARANTEES, rule_allocations, rule_instance

from exactfd.drawing.dictatorship import Plan


def assert_each_takes_the_best_that_is_left(seed, most):
    instance, rng = rule_instance(seed, GUARANTEES[seed % 3], most), Random(seed)
    left = rule_allocations(instance)
    plan = Plan(instance.quotas, rng.choice(left))
    for i in rng.sample(range(len(instance.agents)), len(instance.agents)):
        order = rng.sample(allowed := list(instance.quotas.allowed(i)), len(allowed))
        cut = rng.randint(0, len(order))
        wanted, unwanted = order[:cut], order[cut:]
        plan.choose(i, wanted, unwanted)
        _, best = max(
            ([*(j in hand for j in wanted), -len(hand), *(j in hand for j in unwanted)], hand)
            for hand in {allocation[i] for allocation in left}
        )
        left = [allocation for allocation in left if allocation[i] == best]
        assert tuple(tuple(sorted(hand)) for hand in plan.hands) in left, seed


def test_small_instances():
    for seed in range(200):
        assert_each_takes_the_best_that_is_left(seed, 3)


@pytest.mark.slow
def test_many_more():
    for seed in range(1500):
        assert_each_takes_the_best_that_is_left(seed, 4)
