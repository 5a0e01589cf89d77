"""The balanced draw and its outcomes, against brute force and against the specification."""

import json
import re
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import accumulate
from math import ceil, floor
from pathlib import Path
from random import Random

import pytest
from balanced_from_doc import specified_balanced_draw
from mixed_lotteries import draw, every_draw, mixture, outcomes, random_lottery
from rule_instances import GUARANTEES, rule_allocations, rule_instance

from exactfd import Assignment, Division, Lottery, solve
from exactfd.drawing.balanced import ranges

DOC = (Path(__file__).resolve().parents[2] / "docs/spec/draw.md").read_text(encoding="utf-8")
VECTORS = re.findall(r"^\| `(\{.*)` \| `(\[.*)` \| `(.*)` \| `(\[.*)` \|$", DOC, re.M)
HEIRS = Division([[100, 4, 90, 3, 80, 2, 70, 1]] * 2)


@cache
def ruled_lottery(seed):
    """With all of its instance's allocations. It is small enough to try every random choice."""
    instance, rng = rule_instance(seed, GUARANTEES[seed % 3], most=3 + seed % 2), Random(seed)
    if len(instance.agents) + len(instance.items) > 7:
        return ruled_lottery(seed + 6000)
    admissible = rule_allocations(instance)
    weighted = [(rng.randint(1, 2), allocation) for allocation in rng.choices(admissible, k=3)]
    return mixture(instance, weighted), set(admissible)


def large_lottery(seed):
    """Upper limits that are far from binding, so that any hands without a clash are admissible."""
    rng = Random(seed)
    n, m = rng.randint(1, 5), rng.randint(4, 10)
    order = rng.sample(range(m), m)
    clashes = [order[:2], order[2:5]][: seed % 3]
    groups = [{"items": order[a:b]} for a, b in ((1, 3), (0, 4), (1, 3), (4, m), (1, 2))]
    rows = [[rng.randint(-9, 9) for _ in range(m)] for _ in range(n)]
    instance = Assignment(rows, n, m, optional=True, clashes=clashes, groups=rng.sample(groups, 4))

    def hand():
        barred = {j for clash in clashes for j in rng.sample(clash, len(clash) - 1)}
        return [j for j in range(m) if j not in barred and rng.random() < 0.5]

    return mixture(instance, [(rng.randint(1, 10**20), [hand() for _ in rows]) for _ in range(4)])


def as_file(lottery):
    return {"instance": lottery.instance.document(), "lottery": lottery.entries()}


def worth(lottery, agent, hand):
    return sum(lottery.instance.utilities[agent][j] for j in hand)


def test_all_random_choices_keep_the_rules_and_give_exactly_the_lottery():
    rich = 0
    for seed in range(120):
        lottery, admissible = ruled_lottery(seed)
        draws = list(every_draw(lottery))
        assert sum(probability for probability, _ in draws) == 1
        assert {allocation for _, allocation in draws} <= admissible
        assert mixture(lottery.instance, draws).shares == lottery.shares
        rich += len(draws) > 10
    assert rich > 30


def test_without_rules_too():
    for seed in range(45):
        lottery = random_lottery(seed, most=3, parts=3, heaviest=2)
        draws = list(every_draw(lottery, balanced=True))
        assert mixture(lottery.instance, draws).shares == lottery.shares
        for i, (low, high) in enumerate(ranges(lottery)):
            row = lottery.instance.nonzero(i)
            assert all(low <= sum(row.get(o, 0) for o in a[i]) <= high for _, a in draws)


def test_outcomes_keep_the_rules_and_are_few():
    for seed in range(120):
        lottery, admissible = ruled_lottery(seed)
        listed = [(p, allocation.bundles) for p, allocation in outcomes(lottery)]
        distinct = {bundles for _, bundles in listed}
        assert distinct <= admissible
        assert len(distinct) == len(listed) <= sum(map(len, lottery.shares)) + 1
        assert mixture(lottery.instance, listed).shares == lottery.shares


def test_the_range_holds_and_is_within_one_item_of_the_expectation():
    promised = Counter()
    for seed in range(60):
        lottery = large_lottery(seed)
        results = [draw(lottery, seed), *(allocation for _, allocation in outcomes(lottery))]
        for i, (row, ends) in enumerate(zip(lottery.shares, ranges(lottery), strict=True)):
            uncertain = {j for j in row if row[j] < 1}
            clashing = any(len(uncertain & set(clash)) > 1 for clash in lottery.instance.clashes)
            assert (ends is None) == clashing
            promised[clashing] += 1
            if ends:
                values = [worth(lottery, i, [j]) for j in uncertain]
                values += [0] * (sum(row.values()) % 1 > 0 or not values)
                delta, expected = max(values) - min(values), lottery.utilities[i]
                assert expected - delta <= ends.low <= expected <= ends.high <= expected + delta
                assert all(
                    ends.low <= worth(lottery, i, a.bundles[i]) <= ends.high for a in results
                )
    assert min(promised[True], promised[False]) > 30


def test_a_division_of_goods_keeps_every_top_set_and_is_proportional_up_to_one_item():
    for seed in range(20):
        rng = Random(seed)
        base = rng.sample(range(1, 60), 9)
        rows = [[u * rng.choice((1, 1, 1, 1, 2)) for u in base] for _ in range(3)]
        solution = solve(Division(rows))
        for _, allocation in solution.outcomes(balanced=True):
            for u, row, hand in zip(rows, solution.lottery.matrix, allocation.bundles, strict=True):
                order = sorted(range(9), key=lambda j, u=u: -u[j])
                drawn = accumulate(j in hand for j in order)
                for count, mean in zip(drawn, accumulate(row[j] for j in order), strict=True):
                    assert floor(mean) <= count <= ceil(mean)
                extra = max((u[j] for j in order if j not in hand), default=0)
                assert 3 * (sum(u[j] for j in hand) + extra) >= sum(u)


def test_two_heirs():
    lottery = Lottery(HEIRS, [dict.fromkeys(range(8), Fraction(1, 2))] * 2)
    plain, balanced = (
        {worth(lottery, 0, bundles[0]) for _, bundles in every_draw(lottery, balanced=option)}
        for option in (False, True)
    )
    assert (min(plain), max(plain)) == (10, 340)
    assert ranges(lottery) == [(min(balanced), max(balanced))] * 2 == [(164, 186)] * 2


def test_the_draw_is_the_documented_procedure():
    lotteries = [*map(large_lottery, range(60)), *(ruled_lottery(seed)[0] for seed in range(120))]
    lotteries += (random_lottery(seed, heaviest=10**9) for seed in range(40) if seed % 3 < 2)
    for seed, lottery in enumerate(lotteries):
        expected = specified_balanced_draw(as_file(lottery), f"séed {seed}")
        assert draw(lottery, f"séed {seed}", balanced=True).to_dict() == expected
        assert not lottery.instance.has_rules or draw(lottery, f"séed {seed}").to_dict() == expected


def test_partitions_are_drawn_as_ever():
    for seed in range(2, 30, 3):
        lottery = random_lottery(seed)
        assert lottery.instance.kind == "partitions"
        assert draw(lottery, seed, balanced=True) == draw(lottery, seed)


@pytest.mark.parametrize("number", range(8))
def test_the_documented_draws(number):
    """If this fails, announced draws can no longer be repeated. Mend the code, not the page."""
    instance, chances, seed, result = VECTORS[number]
    rows = json.loads(re.sub(r"[0-9/]+", r'"\g<0>"', chances))
    shares = [dict(enumerate(map(Fraction, row))) for row in rows]
    keys = json.loads(instance)
    kind = {"assignment": Assignment, "division": Division}[keys.pop("kind")]
    lottery = Lottery(kind(**keys), shares)
    assert draw(lottery, seed, balanced=True).to_dict() == {"bundles": json.loads(result)}
    assert specified_balanced_draw(as_file(lottery), seed) == {"bundles": json.loads(result)}
