"""The paper's fixed-point formulation."""

from fractions import Fraction as F
from itertools import permutations, product
from random import Random

import naive
import pytest
from rule_instances import GUARANTEES, rule_allocations, rule_envy, rule_instance
from small_instances import allocations, profile, random_instance

from exactfd import Assignment, InputError, Lottery, Partitions
from exactfd import fixed_point as fp

ROOMS = Partitions([[[5, 1], [3, 2]]], agents=["Ann", "Bo"])
HALVES = [[[0.5, 0.5], [0.5, 0.5]]]


def instances(count, most=4):
    return (random_instance(seed, most, "partitions") for seed in range(count))


def weighted(weights, utilities):
    return sum(w * u for w, u in zip(weights, utilities, strict=True))


def test_rho_is_as_defined():
    for instance in instances(80):
        n = len(instance.agents)
        ratios = [
            (u[i][b] - u[i][a]) / (u[h][b] - u[h][a])
            for u in instance.utilities
            for i, h, a, b in product(range(n), repeat=4)
            if u[i][a] < u[i][b] and u[h][a] < u[h][b]
        ]
        assert fp.rho(instance) == min(ratios, default=F(1)) / 2
    assert (fp.rho(ROOMS), fp.epsilon(ROOMS)) == (F(1, 8), F(1, 128))


def test_the_lemma_on_weights():
    """If w[h] <= rho w[l], then l does not envy h in any allocation of most weighted welfare."""
    applied = envious = 0
    for seed, instance in enumerate(instances(120)):
        rng, rho, n = Random(seed), fp.rho(instance), len(instance.agents)
        w = [rho ** rng.randint(0, 2) * rng.choice((1, 1, 2)) for _ in range(n)]
        welfare = {a: weighted(w, profile(instance, a)) for a in allocations(instance)}
        best = max(welfare.values())
        for allocation in (a for a in welfare if welfare[a] == best):
            envies = naive.envies(instance, naive.mixed([(1, allocation)]))
            covered = {(i, h) for i, h in permutations(range(n), 2) if w[h] <= rho * w[i]}
            assert not covered & envies.keys()
            applied, envious = applied + len(covered), envious + len(envies)
    assert min(applied, envious) > 50


def test_the_weighted_optimum_is_optimal_and_its_envy_graph_has_weights():
    arcs = 0
    for seed in range(90):
        instance, rng = random_instance(seed, most=3 + seed % 2), Random(seed)
        names = instance.agents
        w = [rng.randint(1, 9) for _ in names]
        lottery = fp.maximize_weighted_welfare(instance, dict(zip(names, w, strict=True)))
        best = max(weighted(w, profile(instance, a)) for a in allocations(instance))
        assert naive.is_lottery(instance, lottery.shares) and weighted(w, lottery.utilities) == best
        graph, envies = fp.envy_graph(instance, lottery), naive.envies(instance, lottery.shares)
        assert {(names.index(a), names.index(b)) for a in graph for b in graph[a]} == envies.keys()
        if instance.kind == "partitions":
            w = fp.conditional_weights(instance, graph)
            assert sum(w) == 1 and min(w) >= fp.epsilon(instance)
            assert all(w[h] <= fp.rho(instance) * w[i] for i, h in envies)
            arcs += len(envies)
    assert arcs > 10


def test_the_envied_agent_gets_the_smaller_weight():
    assert fp.conditional_weights(ROOMS, {"Bo": ["Ann"]}) == (F(1, 9), F(8, 9))
    with pytest.raises(InputError, match="cycle"):
        fp.conditional_weights(ROOMS, {"Bo": ["Ann"], "Ann": ["Bo"]})


@pytest.mark.parametrize("count", [60, pytest.param(2000, marks=pytest.mark.slow)])
def test_from_equal_weights_the_envy_path_ends_at_a_fixed_point(count):
    raised = 0
    for instance in instances(count):
        lottery, w = fp.find_fixed_point(instance)
        assert fp.is_fixed_point(instance, lottery, w)
        assert sum(w) == 1 and min(w) >= fp.epsilon(instance)
        assert not naive.envies(instance, lottery.shares)
        best = max(weighted(w, profile(instance, a)) for a in allocations(instance))
        assert weighted(w, lottery.utilities) == best
        raised += len(set(w)) > 1
    assert raised > count // 6


def test_each_condition_of_a_fixed_point_is_needed():
    assert fp.is_fixed_point(ROOMS, HALVES, ["1/5", "4/5"])
    assert not fp.is_fixed_point(ROOMS, HALVES, [1, 4])
    assert not fp.is_fixed_point(ROOMS, HALVES, ["1/2", "1/2"])
    assert not fp.is_fixed_point(ROOMS, [[[1, 0], [0, 1]]], ["1/5", "4/5"])
    apart = Partitions([[[1, 0], [0, 1]]])
    lottery = Lottery(apart, [{0: F(1)}, {1: F(1)}])
    assert fp.is_fixed_point(apart, lottery, ["1/8", "7/8"])
    assert not fp.is_fixed_point(apart, lottery, ["1/9", "8/9"])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: fp.rho(Assignment([[1]])), "defined for Partitions, not Assignment"),
        (lambda: fp.find_fixed_point(Assignment([[1]])), "defined for Partitions"),
        (lambda: fp.is_fixed_point(ROOMS, [[[1, 1], [0, 0]]], [1, 0]), "not a lottery"),
        (lambda: fp.is_fixed_point(ROOMS, HALVES, [1]), "1 value for 2 agents"),
        (lambda: fp.maximize_weighted_welfare(ROOMS, [1, 0]), '"Bo" is not positive'),
        (lambda: fp.conditional_weights(ROOMS, {"Bo": ["Cy"]}), 'no agent "Cy"'),
    ],
)
def test_refusals(call, words):
    with pytest.raises(InputError, match=words):
        call()


@pytest.mark.parametrize("guarantee", GUARANTEES)
def test_weighted_welfare_and_the_envy_graph_keep_every_rule(guarantee):
    for seed in range(6):
        instance = rule_instance(seed, guarantee, 3)
        weights, names = range(1, len(instance.agents) + 1), instance.agents
        lottery = fp.maximize_weighted_welfare(instance, list(weights))
        assert sum(w * u for w, u in zip(weights, lottery.utilities, strict=True)) == max(
            sum(weights[i] * instance.utilities[i][j] for i, hand in enumerate(each) for j in hand)
            for each in rule_allocations(instance)
        )
        graph = fp.envy_graph(instance, lottery)
        envy = {(names[i], names[h]) for i, h in rule_envy(instance, lottery.shares)}
        assert {(agent, other) for agent in graph for other in graph[agent]} == envy
        with pytest.raises(InputError, match="defined for Partitions"):
            fp.find_fixed_point(instance)
