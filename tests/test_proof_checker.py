"""The checker of proofs about welfare accepts true ones, and nothing else."""

import ast
import copy
import json
import re
import sys
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest
from welfare_cases import SHAPES, branching

from exactfd import Assignment, Partitions, checker, proof_checker, solve
from exactfd.checker import Malformed, Refuted
from exactfd.cli.main import main
from exactfd.solvers.welfare import settings

TINY = Fraction(1, 10**50)


@pytest.fixture(params=[*SHAPES, "partitions by shares"])
def document(request, monkeypatch):
    if request.param in SHAPES:
        return branching(request.param)[0].to_dict()
    instance = branching("partitions")[0].instance
    monkeypatch.setattr(settings, "MOST_LISTED_ALLOCATIONS", 0)
    return solve(instance, "lemke-exact", maximize_welfare=True).to_dict()


def nodes(document, key):
    return [node for node in document["optimality"]["tree"] if node.get(key)]


def refuted(document, reason=None):
    with pytest.raises(Refuted, match=reason) as failure:
        proof_checker.check(document)
    assert failure.value.part == "optimality"


def with_tree(instance, bound, tree, slacks="shares"):
    """A proof of a bound, beside a lottery of welfare 0 that only checker.py would object to."""
    optimality = {"bound": bound, "optimal": bound == 0, "slacks": slacks, "tree": tree}
    return {"instance": instance.document(), "lottery": [], "optimality": optimality}


def test_it_imports_only_the_standard_library_and_the_checker():
    source = ast.parse(Path(proof_checker.__file__).read_text(encoding="utf-8"))
    assert not any(isinstance(node, ast.Import) for node in ast.walk(source))
    modules = {node.module for node in ast.walk(source) if isinstance(node, ast.ImportFrom)}
    assert {m for m in modules if m.split(".")[0] not in sys.stdlib_module_names} == {
        "exactfd.checker"
    }


def test_the_example_in_the_manual_holds():
    page = (Path(__file__).parent.parent / "docs/spec/proofs.md").read_text(encoding="utf-8")
    example = json.loads(re.search(r"```json\n(.*?)```", page, re.S)[1])
    checker.check(example)
    proof_checker.check(example)


def test_a_proof_survives_json(document):
    proof_checker.check(json.loads(json.dumps(document), parse_int=str))


def test_no_node_can_be_dropped_or_added(document):
    tree = document["optimality"]["tree"]
    for position, node in enumerate(tree):
        if len(node.get("cases", ())) != 1:  # a lone case may have been needless
            document["optimality"]["tree"] = tree[:position] + tree[position + 1 :]
            refuted(document)
    document["optimality"]["tree"] = [*tree, tree[-1]]
    refuted(document, "after the last case")


def test_no_case_can_be_dropped(document):
    for node in nodes(document, "cases"):
        case = node["cases"].pop()
        refuted(document, "not the slacks that are used up")
        node["cases"].append(case)


def test_a_direction_must_improve_and_stay_among_lotteries(document):
    node = nodes(document, "direction")[0]
    direction = node["direction"]
    node["direction"] = [[*entry[:-1], -int(entry[-1])] for entry in direction]
    refuted(document, "worse off")
    node["direction"] = []
    refuted(document, "nobody better off")
    node["direction"] = [*direction, direction[0]]
    refuted(document, "repeats")
    for position, (*place, change) in enumerate(direction):
        node["direction"] = direction.copy()
        node["direction"][position] = [*place, int(change) * 2]
        refuted(document, "worse off|nobody better off|from lotteries to lotteries")


def test_wrong_multipliers_are_rejected(document):
    leaves = nodes(document, "weight")
    nodes(document, "envy")[0]["envy"].append([0, 1, "-1"])
    refuted(document, "negative multiplier")
    for leaf in leaves:
        leaf["envy"] = []
    refuted(document, "does not prove")


def test_a_leaf_with_lotteries_cannot_pass_for_empty(document):
    document["optimality"]["tree"] = [{"weight": "0"}]
    refuted(document, "no envy-free lottery")
    document["optimality"]["tree"] = [{"weight": "-1"}]
    refuted(document, "negative weight")


def test_the_bound_and_the_word_optimal_must_fit_the_lottery(document):
    claim, welfare = document["optimality"], Fraction(document["welfare"])
    claim.update(bound=welfare - TINY)
    refuted(document, "below the lottery's own")
    claim.update(bound=welfare + TINY)
    refuted(document, "called optimal")
    claim.update(optimal=False)
    proof_checker.check(document)
    claim.update(bound=welfare)
    refuted(document, "not called optimal")


def test_the_proof_of_another_instance_is_rejected():
    first, second = (solution.to_dict() for solution in branching("square", 2))
    first["optimality"]["tree"] = second["optimality"]["tree"]
    refuted(first)


def mutate(value, rng, replace):
    """Change one place of a nested value."""
    key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
    if isinstance(value[key], dict | list) and value[key] and rng.random() < 0.9:
        mutate(value[key], rng, replace)
    elif rng.random() < 0.2:
        del value[key]
    else:
        value[key] = replace(value[key])


def test_no_change_to_a_proof_makes_it_prove_less_than_the_maximum(document):
    rng, tree = Random(0), document["optimality"]["tree"]
    document["optimality"].update(bound=Fraction(document["welfare"]) - TINY, optimal=False)
    document["lottery"] = []
    assert document["optimality"]["bound"] > 0
    refuted(document, "does not prove the bound")

    def nudge(value):
        return int(value) + rng.choice((-1, 1)) if str(value).lstrip("-").isdigit() else value

    for _ in range(60):
        document["optimality"]["tree"] = copy.deepcopy(tree)
        mutate(document["optimality"]["tree"], rng, nudge)
        with pytest.raises((Refuted, Malformed)):
            proof_checker.check(document)


def test_nonsense_is_malformed_or_refuted_and_never_a_crash(document):
    rng, claim = Random(0), document["optimality"]
    nonsense = [None, [], [[]], {}, "x", "1/0", "1e999999999", 1.5, -1, 10**30, "1/2", [None] * 3]
    failures = 0
    for _ in range(100):
        document["optimality"] = copy.deepcopy(claim)
        target = document["optimality"]
        mutate(
            target if rng.random() < 0.2 else target["tree"], rng, lambda _: rng.choice(nonsense)
        )
        try:
            proof_checker.check(document)
        except (Refuted, Malformed):
            failures += 1
    assert failures > 80


@pytest.mark.parametrize(
    ("instance", "direction", "forgotten", "cases"),
    [
        # Nobody can take a second seat of the same item,
        (
            Assignment([[2, 1, 0]] * 2, 2, 2),
            [[0, 0, 1], [0, 1, -1]],
            ["rest", 0, 0],
            [["share", 0, 1], ["seats", 0]],
        ),
        # nor a seat that is not empty,
        (Assignment([[2, 1]] * 2), [[0, 0, 1], [0, 1, -1]], ["seats", 0], [["share", 0, 1]]),
        # nor more than the demand.
        (Assignment([[2], [0]]), [[0, 0, 1], [1, 0, -1]], ["hands", 0], [["share", 1, 0]]),
    ],
)
def test_every_kind_of_slack_can_block_a_direction(instance, direction, forgotten, cases):
    def proof(cases):
        tree = [{"direction": direction, "cases": cases}] + [{"weight": 1}] * len(cases)
        return with_tree(instance, 100, tree)

    proof_checker.check(proof([*cases, forgotten]))
    refuted(proof(cases), "not the slacks")


def test_an_empty_seat_cannot_have_a_negative_price():
    leaf = {"weight": 1, "prices": [[0, -5], [1, -5]]}  # this would bound the welfare by -4
    refuted(with_tree(Assignment([[1, 1]]), 0, [leaf]), "negative price")


def test_blank_bundles_go_by_the_first_and_are_all_paid_for():
    instance = Partitions([[[3, 0, 0], [3, 0, 0], [3, 0, 0]]])
    proof_checker.check(with_tree(instance, 3, [{"weight": 1, "prices": [[0, 1, -3]]}]))
    refuted(with_tree(instance, 2, [{"weight": 1, "prices": [[0, 1, -3]]}]), "does not prove")
    refuted(with_tree(instance, 3, [{"weight": 1, "prices": [[0, 2, -3]]}]), "not the first")


def test_a_deep_tree_needs_no_recursion():
    count = sys.getrecursionlimit() + 200
    instance = Partitions([[[k]] for k in range(count + 1)])
    chain = [
        {"direction": [[k, 0, -1], [count, 0, 1]], "cases": [["profile", k, 0]]}
        for k in range(count)
    ]
    proof_checker.check(with_tree(instance, count, [*chain, {"weight": 1}], "profiles"))


def test_huge_proofs_are_malformed():
    leaf = {"weight": 1}
    for instance, tree, slacks in [
        (Assignment([[1]]), [leaf] * 1_000_001, "shares"),
        (Assignment([[1] * 200] * 100), [leaf] * 600_000, "shares"),
        (Assignment([[1] * 200] * 100), [{"weight": "9" * 200_000}], "shares"),
        (Partitions([[[1] * 20] * 20]), [leaf], "profiles"),
        (Assignment([[1]]), [leaf], "profiles"),
    ]:
        with pytest.raises(Malformed, match="past the limit|at most"):
            proof_checker.check(with_tree(instance, 1000, tree, slacks))


def test_verify_checks_the_proof(tmp_path, capsys):
    document, path = branching("demand")[0].to_dict(), tmp_path / "solution.json"
    path.write_text(json.dumps(document))
    assert main(["verify", str(path)]) == 0
    document["optimality"]["tree"].pop()
    path.write_text(json.dumps(document))
    assert main(["verify", str(path)]) == 1
    assert "the tree ends before" in capsys.readouterr().out
