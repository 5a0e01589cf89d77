"""Claims about many agents are judged by a panel of them, with the same verdicts."""

import json
import pickle
from collections import Counter
from fractions import Fraction as F
from itertools import combinations
from random import Random

import naive
import pytest
from rule_instances import GUARANTEES, rule_allocations, rule_instance
from small_instances import allocations, random_instance

from exactfd import Assignment, Lottery, TimeLimitError, checker, verify
from exactfd.cli.main import main
from exactfd.comparison.judging import judge
from exactfd.fixed_point import maximize_weighted_welfare
from exactfd.verification import pareto
from exactfd.verification.weights import Shop


@pytest.fixture
def panel_of_one(monkeypatch):
    monkeypatch.setattr(pareto, "_FIRST_PANEL", 1)
    monkeypatch.setattr(pareto, "_AGENTS_PER_MEMBER", 1)


def small_case(kind, seed):
    if kind in GUARANTEES:
        instance = rule_instance(seed, kind)
        return instance, rule_allocations(instance)
    instance = random_instance(seed, most=4, kind=kind)
    return instance, list(allocations(instance))


def mixture(listed, rng):
    chosen = rng.choices(listed, k=rng.randint(1, 3))
    return naive.mixed([(F(1, len(chosen)), allocation) for allocation in chosen])


@pytest.mark.usefixtures("panel_of_one")
@pytest.mark.parametrize("kind", ["assignment", "division", *GUARANTEES])
@pytest.mark.parametrize("count", [8, pytest.param(500, marks=pytest.mark.slow)])
def test_verdicts_agree_with_brute_force(kind, count):
    seen = set()
    for seed in range(count):
        instance, listed = small_case(kind, seed)
        shares = mixture(listed, Random(seed))
        verdict = verify(instance, Lottery(instance, shares))
        gain = naive.largest_gain(instance, shares, listed)
        assert verdict.pareto_optimal == (not gain) and verdict.total_gain == gain
        assert not gain or verify(instance, verdict.dominating).pareto_optimal
        seen.add(verdict.pareto_optimal)
    assert False in seen


@pytest.mark.parametrize("guarantee", GUARANTEES)
def test_a_weight_is_found_just_if_there_is_one(guarantee):
    """Each of an agent's hands bounds the weight from one side."""
    seen = Counter()
    for seed in range(40):
        (instance, listed), rng = small_case(guarantee, seed), Random(seed)
        quotas, prices = instance.quotas, [F(rng.randint(-2, 6), 3) for _ in instance.items]
        for i, chances in enumerate(mixture(listed, rng)):
            u, (low, high) = instance.nonzero(i), quotas.hands[i]
            allowed = [j for j in range(len(prices)) if j not in quotas.forbidden[i]]
            leads = [
                (
                    sum(u.get(j, 0) * ((j in hand) - chances.get(j, 0)) for j in allowed),
                    sum(prices[j] * ((j in hand) - chances.get(j, 0)) for j in allowed),
                )
                for size in range(low, high + 1)
                for hand in combinations(allowed, size)
                if all(len({*hand} & {*clash}) < 2 for clash in quotas.clashes)
            ]
            found = Shop(instance, prices).weight(i, chances)
            tried = [found] if found else [F(1), *(F(p) / v for v, p in leads if v)]
            fits = any(w > 0 and all(w * v <= p for v, p in leads) for w in tried)
            assert fits == (found is not None)
            seen[fits] += 1
    assert min(seen[True], seen[False]) > 5


def crowd(n, seed=0):
    rng = Random(seed)
    return Assignment([rng.sample(range(50), 4) for _ in range(n)], capacities=[n // 4] * 4)


def test_a_crowd_s_certificate_comes_from_a_few(monkeypatch):
    instance, rng, sizes = crowd(600), Random(0), []
    lottery = maximize_weighted_welfare(instance, [rng.randint(1, 9) for _ in range(600)])
    changes = pareto.Changes
    monkeypatch.setattr(
        pareto, "Changes", lambda p, b: sizes.append(len(p.twin_groups)) or changes(p, b)
    )
    assert verify(instance, lottery).pareto_optimal and max(sizes) < 200


def test_the_only_two_who_can_trade_are_found():
    rows = [[1, 0, 0, 0]] * 200 + [[0, 1, 0, 0]] * 200 + [[0, 0, 2, 3], [0, 0, 3, 2]]
    instance = Assignment(rows, capacities=[200, 200, 1, 1])
    held = [0] * 200 + [1] * 200
    verdict = verify(instance, {"bundles": [[j] for j in [*held, 2, 3]]})
    assert "gains 2 in all" in str(verdict) and verdict.total_gain == 2
    verdict = verify(instance, {"bundles": [[j] for j in [*held, 3, 2]]})
    assert verdict and min(verdict.solution.weights) == 1
    checker.check(verdict.solution.to_dict())


@pytest.fixture
def swapped(tmp_path):
    """400 agents each hold what they like less by 1, so that all can gain that."""
    rows, claim = [[2, 1], [1, 2]] * 200, [[0, 1], [1, 0]] * 200
    files = [tmp_path / "instance.json", tmp_path / "claim.json"]
    files[0].write_text(json.dumps({"kind": "assignment", "utilities": rows, "capacities": 200}))
    files[1].write_text(json.dumps(claim))
    return Assignment(rows, capacities=200), claim, ["verify", *map(str, files)]


def test_a_smaller_gain_is_never_passed_off_as_the_largest(swapped, capsys):
    instance, claim, command = swapped
    verdict = pickle.loads(pickle.dumps(verify(instance, claim)))
    words = str(verdict)
    assert "gains 100 in all" in words and "More may be gained" in words
    assert verdict.total_gain == 400 and set(verdict.gains.values()) == {1}
    assert verdict.dominating.welfare == 800 and str(verdict) == words
    assert judge(instance, claim, False, 60).total_gain == 400
    assert main([*command, "--json"]) == 1
    assert json.loads(capsys.readouterr().out)["total_gain"] == "400"


def test_only_json_waits_for_the_largest_gain_and_within_the_time_limit(swapped, monkeypatch):
    def endless(lottery, budget):
        assert budget.remaining() < 600
        raise TimeLimitError("the time limit ran out")

    monkeypatch.setattr(pareto, "largest_improvement", endless)
    command = [*swapped[2], "--time-limit", "600"]
    assert (main(command), main([*command, "--json"])) == (1, 3)
