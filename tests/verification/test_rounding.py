"""Rounding recovers what a float solver meant, and rescues nothing else."""

from fractions import Fraction as F
from random import Random

import naive
import numpy as np
import pytest
from scipy.optimize import linprog
from small_instances import KINDS, random_instance

from exactfd import Assignment, Division, Lottery, Partitions, solve
from exactfd.model.families import FAMILIES, family_utilities
from exactfd.verification import tight
from exactfd.verification.rounding import LARGEST_MOVE
from exactfd.verification.verify import verify

TWINS = Assignment([[3, 2, 1]] * 3)
THIRDS = [[F(1, 3)] * 3] * 3


def blurred(lottery, noise, seed=0):
    table = np.array(lottery.matrix, dtype=float)
    return table + np.random.default_rng(seed).uniform(-noise, noise, table.shape)


@pytest.mark.parametrize("third", [1 / 3, "0.333333", "0.3333", "0.333", np.float32(1 / 3)])
def test_thirds(third):
    verdict = verify(TWINS, [[third] * 3] * 3, round=True)
    gap = abs(F(str(third)) - F(1, 3))
    assert verdict and verdict.lottery.matrix == THIRDS and verdict.moved == (gap, 9 * gap, 9)


def test_decimals_that_happen_to_add_up():
    instance = Division([[1], [1], [1]])
    for claim in ([[0.333], [0.333], [0.334]], [[1 / 3], [1 / 3], [0.3333333333333334]]):
        assert not verify(instance, claim)
        assert verify(instance, claim, round=True).lottery.matrix == [[F(1, 3)]] * 3


def printed(lottery, places):
    return np.vectorize(lambda x: round(x, places), [object])(np.array(lottery.matrix)).tolist()


def scored_instance(seed):
    """Scores up to 100 make long fractions. Seats are just enough, spare or short."""
    rng = Random(seed)

    def table(n, m):
        return [[rng.randrange(100) for _ in range(m)] for _ in range(n)]

    return [
        Assignment(table(n := rng.randint(4, 12), n)),
        Assignment(table(10, 5), rng.randint(3, 5), rng.randint(1, 2)),
        Division(table(4, 6)),
        Partitions([table(4, 4) for _ in range(3)]),
    ][seed % 4]


@pytest.mark.parametrize("count", [24, pytest.param(400, marks=pytest.mark.slow)])
def test_a_fair_lottery_printed_to_few_decimals_is_verified(count):
    moved = 0
    for seed in range(count):
        lottery = solve(instance := scored_instance(seed), quick=True).lottery
        chances = [x for row in lottery.shares for x in row.values() if x < 1]
        for places in range(2, 7):
            if all(0 < round(x, places) < 1 for x in chances):
                verdict = verify(instance, printed(lottery, places), round=True)
                assert verdict and verdict.moved.largest <= max(LARGEST_MOVE, F(1, 10**places))
                moved += bool(verdict.moved.changed)
    assert moved > 2 * count


def test_a_chance_of_one_last_digit_is_no_dust():
    verdict = verify(Division([[1]] * 120), [["0.01"]] * 120, round=True)
    assert verdict and verdict.lottery.matrix == [[F(1, 120)]] * 120


def test_a_chance_that_was_printed_as_0_is_lost_and_the_verdict_says_so():
    instance = Division([[1, 0], [1, 0], [1, 0], [1000, 332]])
    exact = [[F(333, 1000), 0]] * 3 + [[F(1, 1000), 1]]
    assert verify(instance, exact)
    verdict = verify(instance, [["0.33", 0]] * 3 + [[0, 1]], round=True)
    assert verdict.failures == ("envy",) and "printed as 0" in str(verdict)


def test_decimals_that_leave_a_sliver_of_a_seat():
    instance = Assignment([[1]] * 3, optional=True)
    for third in ("0.33", "0.3333", "0.333333"):
        assert verify(instance, [[third]] * 3).failures == ("pareto",)
        assert verify(instance, [[third]] * 3, round=True).lottery.matrix == [[F(1, 3)]] * 3


def test_fair_decimals_stay_as_they_are():
    """Though a chance and a sum are within the last digit of their bounds."""
    instance = Assignment([[1, 0], [1, 0]], demand=2, optional=True)
    claim = [["0.5", "0.99"], ["0.5", "0"]]
    verdict = verify(instance, claim, round=True)
    assert verdict and verdict.moved == (0, 0, 0)


def test_dust_that_adds_up_is_swept_away():
    claim = [["0.999999999", 1e-9], [1e-9, "0.999999999"]]
    instance = Assignment([[1, 0], [0, 1]])
    assert verify(instance, claim).failures == ("pareto",)
    assert verify(instance, claim, round=True).lottery.matrix == [[1, 0], [0, 1]]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("count", [25, pytest.param(600, marks=pytest.mark.slow)])
def test_small_solutions_are_recovered(kind, count):
    for seed in range(count):
        style = ("plain", "ties", "mixed", "chores", "zeros", "twins", "scales")[seed % 7]
        instance = random_instance(seed, kind=kind, style=style)
        solution = solve(instance)
        assert verify(instance, solution, round=True).moved == (0, 0, 0)
        for noise in (0, 1e-9):
            verdict = verify(instance, blurred(solution.lottery, noise, seed), round=True)
            assert verdict and verdict.moved.largest < F(1, 10**6)
            assert noise or verdict.lottery.shares == solution.lottery.shares


@pytest.mark.parametrize("noise", [0, 1e-12, 1e-9, 1e-7])
def test_a_vertex_with_fractions_longer_than_a_float(noise):
    instance = Assignment(family_utilities("correlated", 20))
    lottery = solve(instance, method="lemke", quick=True).lottery
    assert max(x.denominator for row in lottery.shares for x in row.values()) > 10**17
    verdict = verify(instance, blurred(lottery, noise), round=True)
    assert verdict and verdict.lottery.shares == lottery.shares


def test_a_crowd_is_rounded_with_few_of_its_tight_pairs(monkeypatch):
    """All 60 must get the same chances, which are far from any simple fraction."""
    x, counts, rows_for = F("0.381966011"), [], tight.TightSet._envy_rows
    instance = Assignment([[2, 1]] * 60, capacities=60)
    shares = [{0: x, 1: 1 - x}] * 60
    monkeypatch.setattr(tight, "_PAIRS_AT_FIRST", 0)
    monkeypatch.setattr(
        tight.TightSet,
        "_envy_rows",
        lambda s, pairs: counts.append(len(pairs)) or rows_for(s, pairs),
    )
    verdict = verify(instance, blurred(Lottery(instance, shares), 1e-7), round=True)
    assert verdict.envy_free and verdict.moved.largest < F(1, 10**5)
    assert 0 < sum(counts) <= 3 * 60


def test_envy_between_pairs_that_were_left_out_is_mended(monkeypatch):
    monkeypatch.setattr(tight, "_PAIRS_AT_FIRST", 0)
    monkeypatch.setattr(tight, "_PAIRS_PER_AGENT", 1)
    instance = Assignment(family_utilities("correlated", 20))
    lottery = solve(instance, method="lemke").lottery
    assert verify(instance, blurred(lottery, 1e-9), round=True)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_float_lp_solver_s_answer_becomes_an_envy_free_lottery(family):
    n = 10
    u, eye = np.array(family_utilities(family, n, seed=3)), np.eye(n)
    sums = np.vstack([np.kron(eye, np.ones(n)), np.kron(np.ones(n), eye)])
    envy = [np.outer(eye[h] - eye[i], u[i]).ravel() for i in range(n) for h in range(n)]
    result = linprog(-u.ravel(), envy, np.zeros(n * n), sums, np.ones(2 * n))
    verdict = verify(Assignment(u), result.x.reshape(n, n), round=True)
    assert verdict.envy_free and verdict.moved.largest < F(1, 10**9)


@pytest.mark.parametrize("noise", [1e-9, 1e-5])
def test_any_noisy_lottery_is_moved_to_a_lottery_and_the_distance_is_exact(noise):
    for seed in range(40):
        instance, rng = random_instance(seed, most=3), Random(seed)
        weights = [F(rng.random()) for _ in range(4)]
        listed = zip(weights, naive.random_outcomes(instance, rng, 4), strict=True)
        lottery = Lottery(instance, naive.mixed([(w / sum(weights), a) for w, (_, a) in listed]))
        claim = blurred(lottery, noise, seed)
        verdict = verify(instance, claim, round=True)
        assert naive.is_lottery(instance, verdict.lottery.shares)
        pairs = zip(np.ravel(verdict.lottery.matrix), claim.ravel().tolist(), strict=True)
        changes = [abs(new - F(repr(old))) for new, old in pairs]
        assert verdict.moved == (max(changes), sum(changes), sum(map(bool, changes)))
        assert max(changes) <= LARGEST_MOVE


@pytest.mark.parametrize(
    "claim",
    [
        [[0.32] * 3] * 3,
        [[0.3] * 3] * 3,
        [[0] * 3] * 3,
        [[1] * 3] * 3,
        [[1.5, -0.5, 0], [-0.5, 1.5, 0], [0, 0, 1]],
        [["1e400", 0, 0], [0, 1, 0], [0, 0, 1]],
    ],
)
def test_what_is_far_from_any_lottery_stays_refuted(claim):
    verdict = verify(TWINS, claim, round=True)
    assert not verdict.lottery_valid and verdict.moved is None
    assert "found no lottery" in str(verdict)


@pytest.mark.parametrize("gap", [0.01, 0.001, 0.00002])
def test_real_envy_is_not_rounded_away(gap):
    more, less = round(0.5 + gap, 9), round(0.5 - gap, 9)
    verdict = verify(Assignment([[1, 0], [1, 0]]), [[more, less], [less, more]], round=True)
    assert verdict.failures == ("envy",)


def test_outcomes_with_float_probabilities():
    turns = [[[j % 3] for j in range(k, k + 3)] for k in range(3)]
    listed = [{"probability": 1 / 3, "bundles": bundles} for bundles in turns]
    listed.append({"probability": -1e-12, "bundles": [[2], [1], [0]]})
    assert not verify(TWINS, listed).lottery_valid
    assert verify(TWINS, listed, round=True).lottery.matrix == THIRDS
