"""Every form of a claim reads as the same lottery, or is refused with its place."""

import json
from decimal import Decimal
from fractions import Fraction as F
from random import Random

import naive
import numpy as np
import pandas as pd
import pytest
import sympy
from mixed_lotteries import outcomes
from small_instances import KINDS, random_instance

from exactfd import Assignment, Division, InputError, InputWarning, Lottery, Partitions, solve
from exactfd.verification.transfer import read_lottery
from exactfd.verification.verify import verify

UTILITIES = [[5, 1, 0], [3, 2, 1]]
ROOMS = Assignment(UTILITIES, agents=["Ann", "Bo"], items=["attic", "cellar", "shed"])
TABLE = [[0.9, 0.1, 0], [0.1, 0, 0.9]]
SHARES = ({0: F(9, 10), 1: F(1, 10)}, {0: F(1, 10), 2: F(9, 10)})
BY_NAME = {"Bo": {"shed": "9/10", "attic": "1e-1"}, "Ann": {"cellar": Decimal("0.1"), "attic": 0.9}}
ENTRIES = [
    {"agent": i, "item": j, "probability": x}
    for i, row in enumerate(SHARES)
    for j, x in row.items()
]
PLANS = Partitions(
    {"x": [[5, 1], [3, 2]], "y": [[4, 4], [0, 6]]}, agents=["Ann", "Bo"], bundles=["p", "q"]
)


@pytest.mark.parametrize(
    "claim",
    [
        TABLE,
        {"lottery": TABLE},
        BY_NAME,
        {"lottery": BY_NAME},
        {"Bo": TABLE[1], "Ann": TABLE[0]},
        list(SHARES),
        dict(enumerate(SHARES)),
        np.array(TABLE),
        np.array(TABLE, dtype=np.float32),
        pd.DataFrame(TABLE),
        pd.DataFrame(TABLE, index=ROOMS.agents, columns=ROOMS.items).iloc[::-1, ::-1],
        sympy.Matrix([[9, 1, 0], [1, 0, 9]]) / 10,
        ENTRIES,
        {"lottery": ENTRIES},
        [e | {"agent": ROOMS.agents[e["agent"]], "item": ROOMS.items[e["item"]]} for e in ENTRIES],
        {
            "outcomes": [
                {"probability": 0.9, "bundles": [[0], [2]]},
                {"probability": "1/10", "bundles": [["cellar"], ["attic"]]},
            ]
        },
        Lottery(ROOMS, SHARES),
        Lottery(Assignment(UTILITIES), SHARES),
        outcomes(Lottery(ROOMS, SHARES)),
    ],
)
def test_forms_of_one_lottery(claim):
    assert read_lottery(ROOMS, claim).shares == SHARES


def test_forms_for_partitions():
    lottery = Lottery(PLANS, [{0: F(1, 4), 3: F(3, 4)}, {1: F(1, 4), 2: F(3, 4)}])
    pairs = {agent: dict(row) for agent, row in lottery.items()}
    for claim in (
        lottery.matrix,
        np.array(lottery.matrix, dtype=float),
        [sympy.Matrix(block) for block in lottery.matrix],
        [pd.DataFrame(block) for block in lottery.matrix],
        {"y": {"Bo": {"p": 0.75}, "Ann": {"q": 0.75}}, "x": lottery.matrix[0]},
        pairs,
        pd.DataFrame(pairs).T.fillna(0),
        lottery.entries(),
    ):
        assert read_lottery(PLANS, claim).shares == lottery.shares
    assert read_lottery(Partitions([[[1, 0], [0, 1]]]), [[0, 1], [1, 0]]).shares == ({1: 1}, {0: 1})
    with pytest.raises(InputError, match="found one table"):
        verify(PLANS, [[0, 1], [1, 0]])


@pytest.mark.parametrize("kind", KINDS)
def test_our_own_output_is_a_claim(kind):
    for seed in range(15):
        instance = random_instance(seed, kind=kind)
        solution = solve(instance)
        document = json.loads(json.dumps(solution.to_dict()))
        listed = [a.to_dict() | {"probability": p} for p, a in outcomes(solution.lottery)]
        for claim in (solution, document, {"lottery": document["lottery"]}, {"outcomes": listed}):
            verdict = verify(instance, claim)
            assert verdict and verdict.lottery.shares == solution.lottery.shares
            assert not verdict.notes


def test_outcomes_add_up_as_they_should():
    for seed in range(30):
        instance = random_instance(seed, most=3, kind=("assignment", "division")[seed % 2])
        listed = naive.random_outcomes(instance, Random(seed), 4)
        claim = [{"probability": p, "bundles": bundles} for p, bundles in listed]
        assert list(read_lottery(instance, claim).shares) == naive.mixed(listed)


def test_a_draw_is_a_lottery_with_one_outcome():
    assert verify(PLANS, {"partition": 1, "bundles": [[0], [1]]}).lottery.shares == ({2: 1}, {3: 1})


@pytest.mark.parametrize(
    ("instance", "first", "second", "words"),
    [
        (Assignment([[1, 0], [1, 0]]), [[0], [0]], [[1], [1]], 'agents who get "item 1" is 2'),
        (Assignment([[1, 0], [1, 0]]), [[0, 1], []], [[], [0, 1]], 'that "agent 1" gets is 2'),
        (Assignment([[1, 1]], 2, 2), [[0, 0]], [[1, 1]], 'times "agent 1" gets "item 1" is 2'),
        (Assignment([[1], [1]]), [[0], [0]], [[], []], 'who get "item 1" is 0'),
        (Division([[1], [1]]), [[0], [0]], [[], []], 'who get "item 1" is 0'),
        (Partitions([[[1, 0], [1, 0]]]), [[0], [0]], [[1], [1]], 'who get "bundle 1" is 2'),
    ],
)
def test_each_outcome_must_be_admissible_even_if_the_average_is(instance, first, second, words):
    extra = {"partition": 0} if instance.kind == "partitions" else {}
    claim = {"outcomes": [{"probability": "1/2", "bundles": b} | extra for b in (first, second)]}
    for rounded in (False, True):
        verdict = verify(instance, claim, round=rounded)
        assert not verdict.lottery_valid and words in str(verdict)


def test_the_outcomes_probabilities_must_be_a_distribution():
    one, other = [[0], [1]], [[1], [0]]
    negative = [("3/4", one), ("-1/4", one), ("1/2", other)]
    for listed, excess in ((negative, F(-1, 4)), ([("1/2", one)], F(-1, 2))):
        claim = [{"probability": p, "bundles": bundles} for p, bundles in listed]
        assert [(d.kind, d.excess) for d in verify(ROOMS, claim).defects] == [("outcomes", excess)]


def test_a_repeated_entry_is_no_lottery():
    halves = [ENTRIES[0] | {"probability": "9/20"}] * 2
    verdict = verify(ROOMS, halves + ENTRIES[1:])
    assert 'the chance of "Ann" for "attic" is listed 2 times' in str(verdict) and not verdict


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        (TABLE[:1], "has 1 agent, but the instance has 2"),
        ([[1, 0], [0, 1]], "has 2 items, but the instance has 3"),
        ([[1, 0, 0], [0, "x", 0]], 'the chance of "Bo" for "cellar": "x" is not a number'),
        ([[1, 0, 0], [0, float("nan"), 0]], "not a finite number"),
        ([[1, 0, 0], [0, True, False]], "True is not a number"),
        ([[1, 0, 0], [0, "1e999999999", 0]], "past the limit"),
        ({"Ann": {"attic": 1}, "Cy": {"shed": 1}}, 'no agent "Cy"'),
        ({"Ann": {"loft": 1}}, 'no item "loft"'),
        (pd.DataFrame(TABLE, index=["Bo", "Bo"]), 'the agent "Bo" twice'),
        ([ENTRIES[0] | {"item": 3}], r"lottery\[0\].item: expected an index from 0 to 2"),
        ([ENTRIES[0] | {"agent": -1}], "expected an index"),
        ([ENTRIES[0] | {"partition": 0}], "has a partition"),
        ([ENTRIES[0], 7], r"lottery\[1\]: expected an object"),
        ({"outcomes": [{"probability": 1, "bundles": [[0]]}]}, "each of the 2 agents"),
        ({"outcomes": [{"probability": 1, "bundles": [0, 1]}]}, "expected a list"),
        ({"lottery": ENTRIES, "outcomes": []}, "disagree"),
        ({"lottery": ENTRIES, "certificate": [1]}, "certificate: expected"),
        ({"lottery": ENTRIES, "format": "exactfd-solution", "version": 4}, "up to version 3"),
        (ROOMS.document(), "is an instance"),
        (Lottery(Assignment([[1]]), [{0: F(1)}]), "another instance"),
        ("claim.csv", "read_claim"),
        (None, "expected a list"),
    ],
)
def test_refusals(claim, words):
    with pytest.raises(InputError, match=words):
        verify(ROOMS, claim)


def test_names_on_a_table_for_an_unnamed_instance_are_matched_in_order_and_it_says_so():
    frame = pd.DataFrame(TABLE, index=ROOMS.agents, columns=ROOMS.items)
    verdict = verify(Assignment(UTILITIES), frame)
    assert verdict.lottery.shares == SHARES and "matched in order" in str(verdict)


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (Assignment([[0, 1], [1, 0]]), 'utilities of "agent 1"'),
        (Assignment([[1, 0], [0, 1]], [0, 2]), 'seats of "item 1"'),
        (Assignment([[1, 0], [0, 1]], 2, 2), "the demand"),
    ],
)
def test_a_solution_of_another_instance_is_not_trusted(other, words):
    solution = solve(Assignment([[1, 0], [0, 1]]))
    for claim in (solution, solution.to_dict(), solution.lottery):
        with pytest.warns(InputWarning, match=words):
            verdict = verify(other, claim)
        assert not verdict and words in str(verdict) and verdict.certificate_valid is None


def test_a_solution_whose_names_stand_in_another_order():
    turned = Assignment(
        [row[::-1] for row in UTILITIES[::-1]], agents=["Bo", "Ann"], items=ROOMS.items[::-1]
    )
    solution = solve(turned)
    verdict = verify(ROOMS, solution)
    assert verdict and dict(verdict.lottery) == dict(solution.lottery)
    with pytest.raises(InputError, match="neither by name nor in order"):
        verify(ROOMS, solve(Assignment(UTILITIES, agents=["Bo", "Cy"])))
