"""Verdicts under rules, against all allocations and the definition of envy."""

from collections import Counter
from fractions import Fraction as F
from random import Random

import naive
import numpy as np
import pytest
from rule_instances import GUARANTEES, rule_allocations, rule_envy, rule_instance

from exactfd import Assignment, Division, InputWarning, Lottery, checker, verify
from exactfd.polytope import changes

NAMES = {"agents": ["Ann", "Bo"], "items": ["a", "b", "c"]}
ROWS = [[5, 4, 1], [1, 2, 6]]


def mixture(instance, rng, count):
    weights = [rng.randint(1, 5) for _ in range(count)]
    chosen = rng.choices(rule_allocations(instance), k=count)
    return naive.mixed([(F(w, sum(weights)), a) for w, a in zip(weights, chosen, strict=True)])


def sizes(quick):
    return pytest.mark.parametrize("count", [quick, pytest.param(600, marks=pytest.mark.slow)])


@pytest.mark.parametrize("guarantee", GUARANTEES)
@sizes(20)
def test_verdicts_agree_with_brute_force(guarantee, count, monkeypatch):
    seen = set()
    for seed in range(count):
        monkeypatch.setattr(changes, "_MOST_COLUMNS_AT_ONCE", seed % 2 * 100)
        instance, rng = rule_instance(seed, guarantee, most=3), Random(seed)
        names, shares = instance.agents, mixture(instance, rng, rng.randint(1, 3))
        while shares:  # and then the lottery that dominates it
            verdict, envies = (
                verify(instance, Lottery(instance, shares)),
                rule_envy(instance, shares),
            )
            assert {(e.agent, e.envied): e.amount for e in verdict.envy} == {
                (names[i], names[h]): amount for (i, h), amount in envies.items()
            }
            gain = naive.largest_gain(instance, shares, rule_allocations(instance))
            assert verdict.total_gain == gain and bool(verdict) == (not envies and not gain)
            assert str(verdict) and verdict.to_dict()["verified"] == bool(verdict)
            if verdict:
                checker.check(verdict.solution.to_dict())
            seen.add(verdict.failures)
            shares = verdict.dominating and verdict.dominating.shares
    assert seen >= {(), ("envy",), ("envy", "pareto")}


@pytest.mark.parametrize("guarantee", GUARANTEES)
@sizes(40)
def test_a_table_is_valid_if_it_is_a_mixture_of_allocations(guarantee, count):
    seen = Counter()
    for seed in range(count):
        instance, rng = rule_instance(seed, guarantee, most=3), Random(seed)
        shares, step = mixture(instance, rng, 3), rng.choice((F(1, 10**50), F(1, 7)))
        for sign in rng.choice(((), (1,), (-1,), (1, -1), (1, -1, 1, -1))):
            row, j = rng.choice(shares), rng.randrange(len(instance.items))
            row[j] = row.get(j, 0) + sign * step
        valid = naive.is_mixture(shares, rule_allocations(instance), len(instance.items))
        assert verify(instance, Lottery(instance, shares)).lottery_valid == valid
        seen[valid] += 1
    assert min(seen[True], seen[False]) > 3


@pytest.mark.parametrize(
    ("rules", "bundles", "kind", "words", "in_an_outcome"),
    [
        (
            {"forbidden": [["Bo", "c"]]},
            [[0], [2]],
            "forbidden",
            '"c" is forbidden to "Bo", who has a chance of 1',
            '"c" is forbidden to "Bo", who gets it',
        ),
        (
            {"minimums": {"b": 1}, "capacities": 2},
            [[0], [2]],
            "item",
            'the column of "b" adds up to 0, and must be at least 1, its minimum',
            'agents who get "b" is 0',
        ),
        (
            {"groups": [{"name": "Lab", "items": ["a", "c"], "capacity": 1}]},
            [[0], [2]],
            "group",
            'in the group "Lab" add up to 2, and must be at most 1',
            'in the group "Lab" is 2',
        ),
        (
            {"clashes": [["a", "b"]], "demand": 2, "optional": True},
            [[0, 1], [2]],
            "clash",
            'of "Ann" in the clash "a / b" add up to 2',
            '"Ann" gets of the clash "a / b" is 2',
        ),
        (
            {"demand": [1, 2]},
            [[0, 1], [2]],
            "agent",
            'the row of "Ann" adds up to 2, and must be at most 1',
            'items that "Ann" gets is 2',
        ),
        (
            {"groups": [{"items": ["a", "b"], "capacity": 1}], "demand": 2},
            [[], [2]],
            "total",
            "filled add up to 1, and must be 2, the most that the rules allow",
            "places filled is 1",
        ),
    ],
)
def test_the_broken_rule_is_the_evidence(rules, bundles, kind, words, in_an_outcome):
    instance = Assignment(ROWS, **NAMES, **rules)
    verdict = verify(instance, [[int(j in hand) for j in range(3)] for hand in bundles])
    assert [defect.kind for defect in verdict.defects] == [kind] and words in str(verdict)
    assert in_an_outcome in str(verify(instance, {"bundles": bundles}))


def test_the_envied_part_is_the_evidence():
    instance = Assignment([[5, 4, 1], [6, 6, 0]], demand=[1, 2], **NAMES)
    verdict = verify(instance, [["1/4", 0, "3/4"], ["3/4", 1, 0]])
    (envy,) = verdict.envy
    assert envy == ("Ann", "Bo", F(19, 4) - 2, 2)
    assert verdict.envied_part(envy) == {"a": F(3, 4), "b": F(1, 4)}
    assert verdict.to_dict()["envy"][0]["part"] == {"a": "3/4", "b": "1/4"}
    assert "the part that counts: a (3/4), b (1/4)" in str(verdict)


def test_a_forbidden_chore_counts_as_the_worst_allowed():
    instance = Division([[-1, -3, 9], [-1, -1, -1]], forbidden=[[0, 2]])
    assert not verify(instance, [[0, 1, 0], [1, 0, 1]]).envy[1:]
    assert [envy.amount for envy in verify(instance, [[1, 1, 0], [0, 0, 1]]).envy] == [1]


@pytest.mark.parametrize("guarantee", GUARANTEES)
@sizes(12)
def test_rounding_recovers_a_lottery_that_keeps_the_rules(guarantee, count):
    for seed in range(count):
        instance = rule_instance(seed, guarantee, most=3)
        lottery = Lottery(instance, mixture(instance, Random(seed), 3))
        table = np.array(lottery.matrix, dtype=float)
        table += np.random.default_rng(seed).uniform(-1e-9, 1e-9, table.shape)
        assert verify(instance, table, round=True).lottery.shares == lottery.shares


def test_rounding_holds_the_envy_of_a_part_at_zero():
    """Ann's x of a ties with the best unit of Bo's lottery, at a fraction longer than a float."""
    a, b = 10**11 + 3, 31_415_926_535
    instance, x = Assignment([[a, b, 0], [1, 1, 0]], demand=[1, 2]), F(a, 2 * a - b)
    exact = [[x, 0, 0], [1 - x, 1, 0]]
    assert not rule_envy(instance, Lottery(instance, map(dict, map(enumerate, exact))).shares)
    verdict = verify(instance, np.array(exact, dtype=float) - 1e-10, round=True)
    assert verdict.envy_free and verdict.moved.largest < F(1, 10**8)


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({"forbidden": [[0, 1]]}, 'what is forbidden to "Ann"'),
        ({"minimums": [1, 0, 0]}, 'the minimum of "a"'),
        ({"groups": [{"items": [0, 1], "capacity": 1}]}, "the groups"),
        ({"clashes": [[0, 1]]}, "the clashes"),
        ({"optional": True}, "the demands"),
        ({"demand": [1, 2]}, 'the demand of "Bo"'),
    ],
)
def test_a_solution_under_other_rules_is_not_trusted(rules, words):
    pair = Assignment(ROWS, **NAMES), Assignment(ROWS, **NAMES, **rules)
    for own, given in (pair, pair[::-1]):
        claim = {"instance": own.document(), "lottery": [[1, 0, 0], [0, 0, 1]], "welfare": 0}
        with pytest.warns(InputWarning, match=words):
            assert "welfare" not in verify(given, claim).failures
