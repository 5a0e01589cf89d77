"""Verdicts and their evidence, against the definitions."""

import json
from collections import Counter
from fractions import Fraction as F
from random import Random

import naive
import pytest
from small_instances import KINDS, random_instance

from exactfd import Assignment, Division, InputError, Lottery, Partitions, TimeLimitError, solve
from exactfd.checker import check
from exactfd.fixed_point import maximize_weighted_welfare
from exactfd.model.envy import Envy
from exactfd.model.families import family_utilities
from exactfd.verification import pareto
from exactfd.verification.findings import Defect
from exactfd.verification.verify import verify
from exactfd.writers.numbers import number

ROOMS = Assignment({"Ann": {"attic": 5, "cellar": 1}, "Bo": {"attic": 3, "cellar": 2}})
HALVES = [["1/2", "1/2"], ["1/2", "1/2"]]


def claims_for(instance, rng):
    yield naive.mixed(naive.random_outcomes(instance, rng, rng.randint(1, 4)))
    yield maximize_weighted_welfare(instance, [rng.randint(1, 4) for _ in instance.agents]).shares
    yield solve(instance).lottery.shares


def assert_agrees(instance, shares):
    verdict = verify(instance, Lottery(instance, shares).matrix)
    names, envies = instance.agents, naive.envies(instance, shares)
    assert verdict.lottery_valid and verdict.envy_free == (not envies)
    assert {(e.agent, e.envied): e.amount for e in verdict.envy} == {
        (names[i], names[h]): amount for (i, h), amount in envies.items()
    }
    assert verdict.worst_envy == max(envies.values(), default=0)
    gain = naive.largest_gain(instance, shares)
    assert verdict.total_gain == gain and verdict.pareto_optimal == (gain == 0)
    assert bool(verdict) == (not envies and not gain) == (verdict.solution is not None)
    if gain:
        better = verdict.dominating.shares
        pairs = zip(
            naive.utilities(instance, shares), naive.utilities(instance, better), strict=True
        )
        assert list(verdict.gains.values()) == [new - old for old, new in pairs]
        assert naive.is_lottery(instance, better) and min(verdict.gains.values()) >= 0
    if verdict:
        check(verdict.solution.to_dict())
    assert str(verdict).startswith("VERIFIED" if verdict else "REFUTED")
    assert json.loads(json.dumps(verdict.to_dict()))["verified"] == bool(verdict)
    return verdict.failures


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("count", [40, pytest.param(1000, marks=pytest.mark.slow)])
def test_verdicts_agree_with_brute_force(kind, count):
    seen = set()
    for seed in range(count):
        instance = random_instance(seed, most=3 + (seed % 4 == 0), kind=kind)
        seen |= {assert_agrees(instance, shares) for shares in claims_for(instance, Random(seed))}
    assert seen >= {(), ("envy",), ("envy", "pareto")}


@pytest.mark.parametrize("density", [0.15, 1])
def test_more_partitions_than_the_program_holds(density):
    for seed in range(4):
        rng = Random(seed)
        cells = [rng.randint(-3, 9) * (rng.random() < density) for _ in range(40 * 9)]
        rows = [cells[start : start + 3] for start in range(0, len(cells), 3)]
        instance = Partitions([rows[start : start + 3] for start in range(0, len(rows), 3)])
        for count in (1, 60):
            assert_agrees(instance, naive.mixed(naive.random_outcomes(instance, rng, count)))


def test_an_optimal_lottery_spread_over_many_partitions():
    instance = Partitions([[[k, 0], [0, 29 - k]] for k in range(30)])
    assert verify(instance, [[["1/30", 0], [0, "1/30"]]] * 30)


@pytest.mark.parametrize("kind", KINDS)
def test_validity_agrees_with_the_definition(kind):
    seen = Counter()
    for seed in range(150):
        instance, rng = random_instance(seed, most=3, kind=kind), Random(seed)
        shares = naive.mixed(naive.random_outcomes(instance, rng, 3))
        step = rng.choice((F(1, 10**50), F(1, 7), F(1)))
        for sign in rng.choice(((1,), (-1,), (1, -1), (1, -1, 1, -1))):
            row, o = rng.choice(shares), rng.randrange(instance.object_count)
            row[o] = row.get(o, 0) + sign * step
        verdict = verify(instance, Lottery(instance, shares))
        assert verdict.lottery_valid == naive.is_lottery(instance, shares)
        assert verdict.lottery_valid == (verdict.worst_infeasibility == 0)
        seen[verdict.lottery_valid] += 1
    assert min(seen[True], seen[False]) > 5


def test_fair_but_wasteful():
    instance = Assignment([[1, 0.8, 0], [1, 0.2, 0], [1, 0.2, 0]])
    verdict = verify(instance, [["1/3"] * 3] * 3)
    assert (verdict.lottery_valid, verdict.envy_free, verdict.pareto_optimal) == (True, True, False)
    assert verdict.lottery.utilities == (F(3, 5), F(2, 5), F(2, 5))
    assert verdict.dominating.welfare == F(4, 5) + F(1, 2) + F(1, 2)
    assert not verdict and "envy-free, but not Pareto-optimal" in str(verdict)


def test_sums_are_reported_by_name():
    verdict = verify(ROOMS, [[0.5, 0.5], [0.6, 0.1]])
    assert verdict.defects == (
        Defect("agent", F(7, 10), "=", 1, agent="Bo"),
        Defect("item", F(11, 10), "<=", 1, item="attic"),
    )
    assert verdict.envy_free is verdict.pareto_optimal is verdict.total_gain is None
    assert 'the row of "Bo" adds up to 7/10, and must be 1: 3/10 too little' in str(verdict)


def test_one_wrong_cell_of_a_partition_blames_its_own_row_and_column():
    instance = Partitions([[[1, 2, 3]] * 3], bundles=["a", "b", "c"])
    verdict = verify(instance, [[[2, 0, 0], [0, 1, 0], [0, 0, 1]]])
    assert [(d.kind, d.agent, d.item, d.partition, d.excess) for d in verdict.defects] == [
        ("probability", "agent 1", "a", "partition 1", 1),
        ("agent", "agent 1", None, "partition 1", 1),
        ("item", None, "a", "partition 1", 1),
    ]


def test_decimals_are_judged_as_typed():
    instance = Division([[1], [1], [1]])
    assert verify(instance, [[1 / 3]] * 3).worst_infeasibility == F(1, 10**16)
    assert verify(instance, [["1/3"]] * 3)


def test_tiny_envy_counts():
    tiny = F(1, 10**50)
    verdict = verify(ROOMS, [[F(1, 2) + tiny, F(1, 2) - tiny], [F(1, 2) - tiny, F(1, 2) + tiny]])
    assert verdict.envy == (Envy("Bo", "Ann", 2 * tiny, F(5, 2) - tiny),)
    assert verdict.pareto_optimal and '"Bo" envies "Ann" by 2e-50' in str(verdict)


def test_probabilities_of_many_digits():
    tiny, big = F(1, 7**30000), 10**400
    verdict = verify(Assignment([[big, 0], [0, big]]), [[1 - tiny, tiny], [tiny, 1 - tiny]])
    assert verdict.total_gain == 2 * big * tiny and len(str(verdict)) < 1000
    assert len(verdict.to_dict()["total_gain"]) > 25000


def test_large_evidence_is_abridged_and_counted():
    n = 30
    instance = Assignment([list(range(n))] * n)
    verdict = verify(instance, [[int(i == j) for j in range(n)] for i in range(n)])
    assert verdict.envious_pairs == n * (n - 1) // 2 and verdict.worst_envy == n - 1
    assert max(Counter(envy.agent for envy in verdict.envy).values()) == 10
    assert "and 425 more envious pairs" in str(verdict) and str(verdict).count("\n") < 20


def test_names_cannot_drive_a_terminal():
    instance = Assignment([[1, 0], [0, 1]], agents=["\x1b[2J", "b"], items=["\x1b]0;x", "y"])
    for claim in ([[0, 1], [1, 0]], [[1, 0], [0, 1]], [[2, 0], [0, 1]]):
        assert "\x1b" not in str(verify(instance, claim))


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (F(-1, 3), "-1/3"),
        (F(1200), "1200"),
        (F(999, 1000), "0.999"),
        (F(10**30), "1e+30"),
        (F(1, 3 * 10**5000), "about 3.33333e-5001"),
        (-F(10**5000, 7), "about -1.42857e4999"),
        (1 + F(1, 3**99), "about 1.00000"),
    ],
)
def test_numbers_in_words(value, text):
    assert number(value) == text


@pytest.mark.parametrize(
    ("claim", "wrong"),
    [
        ([[0, 1], [1, 0]], Lottery(ROOMS, [{0: F(1)}, {0: F(1)}])),
        (HALVES, Lottery(ROOMS, [{0: F(1)}, {1: F(1)}])),
        ([[0, 1], [1, 0]], pareto.Duals([F(1), F(1)], [F(0), F(0)])),
    ],
)
def test_the_solver_is_not_trusted(monkeypatch, claim, wrong):
    monkeypatch.setattr(pareto, "judge_pareto", lambda *_: wrong)
    with pytest.raises(RuntimeError, match="check"):
        verify(ROOMS, claim)


def test_what_a_solution_states_is_checked():
    document = solve(ROOMS).to_dict()
    assert verify(ROOMS, document).certificate_valid
    verdict = verify(ROOMS, document | {"certificate": {"weights": [1, 1], "prices": [0, 0]}})
    assert verdict.failures == ("certificate",) and verdict.pareto_optimal
    assert verdict.certificate_valid is False and verdict.solution.weights == (1, 4)
    verdict = verify(ROOMS, document | {"welfare": 6})
    assert verdict.failures == ("welfare",) and "6 is 1/2 too much" in str(verdict)
    del document["certificate"]
    verdict = verify(ROOMS, document)
    assert verdict and verdict.certificate_valid is None


def test_options_are_checked():
    with pytest.raises(TimeLimitError):
        verify(Assignment(family_utilities("uniform", 4)), [["1/4"] * 4] * 4, time_limit=0)
    with pytest.raises(InputError, match="time_limit"):
        verify(ROOMS, HALVES, time_limit="soon")
    with pytest.raises(InputError, match="expected an Assignment"):
        verify([[5, 1], [3, 2]], HALVES)
