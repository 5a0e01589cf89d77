"""The reduction from Exact Cover by 3-Sets."""

from fractions import Fraction as F
from itertools import combinations

import pytest

from exactfd import InputError, InputWarning, solve
from exactfd.verification.verify import verify
from exactfd.x3c import Reduction, random_sets

SETS = ["123", "456", "124", "135", "146", "234", "256", "345", "126"]
YES = Reduction(map(tuple, SETS), elements=list("123456"))


def covers(sets, r):
    choices = combinations(range(len(sets)), r // 3)
    return [c for c in choices if len({e for j in c for e in sets[j]}) == r]


def test_size_and_threshold():
    instance = YES.instance
    assert (len(instance.agents), len(instance.partitions)) == (190, 27)
    assert sum(len(instance.nonzero(i)) for i in range(190)) == 558
    assert YES.threshold == 72 * 9**5 + 72 * 9**4 + 72 * 9**3 + 6 + F(6, 9)


def test_the_utilities_of_an_element_and_of_a_set_agent():
    def utilities(agent, j):
        row = YES.instance.nonzero(YES.instance.agents.index(agent))
        named = {YES.instance.object_name(o): value for o, value in row.items()}
        return {(p[-2], b): value for (p, b), value in named.items() if p.startswith(f"P[{j},")}

    assert utilities("z[6]", 1) == {}
    assert utilities("z[6]", 2) == {  # four sets hold 6
        **{(c, "Z[6]"): F(1, 4) for c in "123"},
        **{(c, "V[6]"): F(2, 3) for c in "13"},
        **{(c, "W[6]"): F(5, 16) for c in "23"},
    }
    assert utilities("h[2,2]", 2) == {("2", "H[2,2]"): 52488, ("3", "H[2,2]"): 52488 - 54}
    assert utilities("h[2,10]", 2) == {("3", "H[2,1]"): F(1, 972)}
    assert utilities("h[2,11]", 2) == {("3", "H[2,2]"): F(1, 972)}


def test_a_cover_s_lottery_is_fair_and_efficient_with_welfare_k():
    verdict = verify(YES.instance, YES.lottery_of([0, 1]))
    assert verdict and verdict.solution.welfare == YES.threshold
    assert YES.cover_of(verdict.solution) == (0, 1)


def test_a_non_cover_s_lottery_is_envious_where_the_cover_fails():
    lottery = YES.lottery_of([0, 3])  # 1 and 3 twice, 4 and 6 never
    verdict = verify(YES.instance, lottery)
    assert verdict.failures == ("envy",) and lottery.welfare == YES.threshold
    assert {(envy.agent, envy.envied) for envy in verdict.envy} == {
        *(("z[1]", "v[1]"), ("z[3]", "v[3]"), ("z[4]", "w[4]"), ("z[6]", "w[6]"))
    }
    assert YES.cover_of(lottery) is None


@pytest.mark.slow
def test_exactly_the_covers_verify():
    for chosen in (c for size in range(4) for c in combinations(range(9), size)):
        holds = bool(verify(YES.instance, YES.lottery_of(chosen)))
        assert holds == YES.is_cover(chosen) == (chosen in covers(SETS, 6))


def test_without_a_cover_a_certified_lottery_stays_below_k():
    no = Reduction(random_sets(9, 6, cover=False))
    solution = solve(no.instance)
    assert no.find_cover() is None and no.cover_of(solution) is None
    assert solution.welfare < no.threshold
    assert solution.method == "lemke", "the market takes fifty times as long here"


@pytest.mark.parametrize(
    ("t", "r"), [(9, 6), (9, 9), (12, 12), (3, 6), (9, 24), (25, 6), (9, 7), (4, 8)]
)
def test_random_sets_have_a_cover_or_none_as_asked(t, r):
    for seed in range(5):
        for cover in (False, True)[: 1 + (r % 3 == 0)]:
            sets = random_sets(t, r, cover=cover, seed=seed)
            assert len(sets) == t and {len(set(members)) for members in sets} == {3}
            assert set().union(*sets) == set(range(1, r + 1)) and bool(covers(sets, r)) == cover
            assert sets == random_sets(t, r, cover=cover, seed=seed)


def test_few_sets_get_a_warning():
    with pytest.warns(InputWarning, match="at least 9"):
        reduction = Reduction([{1, 2, 3}, {2, 3, 4}, {4, 5, 6}])
    assert reduction.find_cover() == (0, 2)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Reduction([]), "at least one"),
        (lambda: Reduction([(1, 2, 2)]), r"sets\[0\]: expected three distinct"),
        (lambda: Reduction([(1, 2, 3)], elements=range(1, 5)), '"4" lies in no set'),
        (lambda: Reduction([(1, 2, 3)], elements=[1, 2]), '"3" is not among'),
        (lambda: Reduction([(1, 2, 3)] * 200), "too large"),
        (lambda: YES.lottery_of([9]), "from 0 to 8"),
        (lambda: YES.lottery_of([1, 1]), "distinct"),
        (lambda: random_sets(9, 7), "multiple of 3"),
        (lambda: random_sets(9, 27, cover=False), "at least 10 sets"),
        (lambda: random_sets(10**12, 6), "too large"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(InputError, match=words):
        call()
