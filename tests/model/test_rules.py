"""Rules as they are given, and the quotas derived from them, against brute force."""

from decimal import Decimal
from itertools import product

import numpy as np
import pytest
from rule_instances import GUARANTEES, random_rules, rule_allocations

from exactfd import Assignment, Division, InputError, Partitions
from exactfd.readers.json_instance import instance_from_document

WISHES = {"Ada": {"Kiln": 5, "Loom": 4, "Forge": 1}, "Ben": {"Kiln": 1, "Loom": 2, "Forge": 6}}


def admitted(quotas):
    hands = [
        [tuple(j for j in quotas.allowed(i) if mask >> j & 1) for mask in range(2**quotas.items)]
        for i in range(len(quotas.hands))
    ]
    return {
        allocation
        for allocation in product(*map(set, hands))
        if all(q.low <= len(q.cells) <= q.high for q in quotas.over(allocation))
    }


@pytest.mark.parametrize("guarantee", GUARANTEES)
def test_the_quotas_admit_what_the_rules_do(guarantee):
    refused = 0
    for seed in range(60):
        instance = random_rules(seed, guarantee, 3)
        if not (allocations := rule_allocations(instance)):
            with pytest.raises(InputError, match=r'no allocation meets the rules: .*"'):
                instance.quotas  # noqa: B018
            refused += 1
            continue
        assert admitted(instance.quotas) == set(allocations)
        if instance.kind == "assignment" and not instance.optional:
            sizes = zip(*([len(hand) for hand in each] for each in allocations), strict=True)
            short = [i for i, held in enumerate(sizes) if min(held) < instance.demand]
            assert set(instance.quotas.short) >= set(short)
            assert instance.quotas.short == short or not instance.quotas.has_total
    assert refused or guarantee == "limits"


@pytest.mark.parametrize("guarantee", GUARANTEES)
def test_the_limits_admit_what_the_rules_do_with_optional_demands(guarantee):
    for seed in range(40):
        if (instance := random_rules(seed, guarantee, 3)).kind == "assignment":
            optional = instance_from_document(instance.document() | {"optional": True})
            assert admitted(instance.limits) == set(rule_allocations(optional))


def test_names_and_indices_give_the_same_instance():
    by_name = Assignment(
        WISHES,
        {"Kiln": 1, "Loom": 2, "Forge": 2},
        {"Ben": 1, "Ada": 2},
        forbidden={"Ben": ["Kiln"]},
        minimums={"Forge": 1},
        groups=[{"name": "Lab", "items": ["Forge", "Loom"], "capacity": 3}],
        clashes=[["Loom", "Kiln"]],
    )
    rules = {key: value for key, value in by_name.document().items() if key != "kind"}
    assert Assignment(**rules) == by_name
    assert (rules["demand"], rules["optional"], rules["forbidden"]) == ([2, 1], True, [[1, 0]])
    assert (rules["minimums"], rules["clashes"]) == ([0, 0, 1], [[0, 1]])
    assert rules["groups"] == [{"name": "Lab", "items": [1, 2], "capacity": 3, "minimum": 0}]


def test_rules_that_say_nothing_are_none():
    empty = {"forbidden": [], "minimums": 0, "groups": [], "clashes": [[0]], "optional": False}
    instance = Assignment(WISHES, 1, [2, 2], **empty)
    assert instance == Assignment(WISHES, 1, 2) and not instance.has_rules
    assert instance.demand == 2 and instance.rule_lines() == []


@pytest.mark.parametrize("cell", ["forbidden", " Conflict", "-inf", -np.inf, Decimal("-inf")])
def test_a_cell_can_forbid_its_pair(cell):
    for kind in (Assignment, Division):
        assert kind([[1.0, cell], [0, 2]]) == kind([[1, 0], [0, 2]], forbidden=[[0, 1]])
        assert not kind(kind([[1.0, cell], [0, 2]]).utilities).forbidden
    with pytest.raises(InputError, match="item 2|bundle 2"):
        Partitions([[[1, cell], [0, 2]]])


def test_a_forbidden_item_counts_as_nothing_or_as_the_worst_allowed():
    instance = Division([[9, 2, 0], [9, -2, -5], [1, 1, 1]], forbidden=[[0, 0], [1, 0]])
    assert (instance.nonzero(0), instance.nonzero(1)) == ({1: 2}, {0: -5, 1: -2, 2: -5})


def test_pairs_that_all_clash_are_one_clash_and_crossing_ones_can_be_merged():
    assert Assignment(WISHES, clashes=[[0, 1], [1, 2], [2, 0]]).clashes == ((0, 1, 2),)
    merged = Assignment(WISHES, clashes=[[0, 1], [1, 2]], merge_clashes=True)
    assert merged.clashes == ((0, 1, 2),) and "stricter" in merged.rule_lines()[-1]


@pytest.mark.parametrize("demand", [1, [1, 0]])
def test_crossing_clashes_are_left_out_where_they_cannot_bind(demand):
    rows = [[5, 4, 3, 2, 1]] * 2
    for kept in ([], [[3, 4]]):
        instance = Assignment(rows, demand=demand, clashes=[[0, 1], [1, 2], *kept])
        assert instance == Assignment(rows, demand=demand, clashes=kept)
        assert sum("cannot bind" in line for line in instance.rule_lines()) == 1


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        (
            {"clashes": [[0, 1], [1, 2]], "demand": [1, 2]},
            '"Loom" clashes with "Kiln" and with "Forge".*--merge',
        ),
        ({"groups": [{"items": [0, 1]}, {"items": [1, 2]}]}, '"group 1" and "group 2" cross.*Loom'),
        ({"groups": [{"items": [0], "max": 1}]}, r'groups\[0\]: "max" is none of'),
        ({"groups": [{"items": [], "minimum": 1}]}, "no items"),
        ({"groups": [{"name": "a", "items": [0]}] * 2}, '"a" is repeated'),
        ({"forbidden": [["Ada", "Kilm"]]}, r'forbidden\[0\]: there is no item "Kilm"'),
        ({"forbidden": [[2, 0]]}, "from 0 to 1"),
        ({"forbidden": [[-1, 0]]}, "from 0 to 1"),
        ({"forbidden": [[True, False]]}, "name or index"),
        ({"forbidden": ["AK"]}, "expected a list"),
        ({"demand": [1]}, "1 value for 2 agents"),
        ({"demand": {"Ada": 1}}, 'none is given for "Ben"'),
        ({"demand": [0, 0]}, "largest demand"),
        ({"minimums": [0, -1, 0]}, 'the minimum of "Loom"'),
        ({"optional": "no"}, "true or false"),
    ],
)
def test_bad_rules(rules, message):
    with pytest.raises(InputError, match=message):
        Assignment(WISHES, **rules)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"minimums": 1}, '"Forge" together need.* 3 places.* 1 too few.*"Ada" and "Ben" is 2'),
        ({"minimums": {"Kiln": 3}}, '"Kiln" needs.* 3 places.* 1 too few'),
        (
            {"minimums": {"Kiln": 2}, "forbidden": [["Ben", "Kiln"]], "demand": 2},
            '"Kiln" needs.*1 too few.*"Ada" can take.*forbidden to "Ben"',
        ),
        (
            {"minimums": [1, 1, 0], "groups": [{"name": "Lab", "items": [0, 1], "capacity": 1}]},
            '"Kiln" and "Loom" together.*1 too few: the group "Lab" takes at most 1',
        ),
        (
            {"minimums": [2, 2, 0], "clashes": [[0, 1]], "demand": 3},
            '2 too few.*"Kiln" and "Loom" clash',
        ),
    ],
)
def test_impossible_rules_are_named(rules, message):
    with pytest.raises(InputError, match=f"no allocation meets the rules: .*{message}"):
        Assignment(WISHES, 2, **rules).rule_lines()


def test_those_who_may_go_short_are_named():
    rows = {name: {"a": 1, "b": 1, "c": 1} for name in ("Ann", "Bo", "Cy")}
    lines = Assignment(rows, forbidden={"Ann": ["b", "c"], "Cy": ["b", "c"]}).rule_lines()
    assert lines[-1].endswith('2 of the 3 places wanted be filled. May go short: "Ann" and "Cy".')
