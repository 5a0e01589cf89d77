"""The envy search against the definition, with and without its rough first pass."""

from fractions import Fraction as F
from random import Random

import naive
import pytest
from rule_instances import rule_allocations, rule_envy, rule_instance, rule_value
from small_instances import STYLES, random_rows

from exactfd import Division
from exactfd.model import envy


@pytest.mark.parametrize("threshold", [0, 10**9])
@pytest.mark.parametrize("style", STYLES)
def test_envy_and_rivals(monkeypatch, style, threshold):
    monkeypatch.setattr(envy, "_WORTH_NUMPY", threshold)
    rng, n, m = Random(style), 14, 4
    instance = Division(random_rows(rng, n, m, style))
    chances = [F(0), F(0), F(1), F(1, 3), F(1, 3) + F(1, 10**30), F(2, 7)]
    rows = [{}] + [{j: x for j in range(m) if (x := rng.choice(chances))} for _ in range(9)]
    shares = rng.choices(rows, k=n)
    among, envies = envy.Comparisons(instance, shares), naive.envies(instance, shares)
    assert envy.find_envy(instance, shares)[1] == len(envies)
    for i in range(n):
        values = [naive.value(instance, i, row) for row in shares]
        better = sorted((value for value in values if value > values[i]), reverse=True)
        for most in (None, 1, 3):
            envied, count = among.envied(i, most)
            assert ([values[h] for h in envied], count) == (better[:most], len(better))
        rival = among.rival(i, envy_free=not better)
        assert rival != i and among.value(i, rival) == max(values[:i] + values[i + 1 :])


@pytest.mark.parametrize("threshold", [0, 10**9])
def test_only_the_best_part_of_a_larger_hand_counts(monkeypatch, threshold):
    monkeypatch.setattr(envy, "_WORTH_NUMPY", threshold)
    for seed in range(25):
        instance, rng = rule_instance(seed, "limits"), Random(seed)
        shares = naive.mixed([(F(1, 3), a) for a in rng.choices(rule_allocations(instance), k=3)])
        among, envies = envy.Comparisons(instance, shares), rule_envy(instance, shares)
        for i in range(len(shares)):
            assert set(among.envied(i)[0]) == {h for agent, h in envies if agent == i}
            values = [rule_value(instance, i, row) for row in shares]
            assert among.value(i, among.rival(i)) == max(values[:i] + values[i + 1 :])
            for h, value in enumerate(values):
                assert naive.value(instance, i, among.part(i, h)) == value
