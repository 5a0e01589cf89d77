"""The checker of proofs that there is no solution accepts true ones, and nothing else."""

import copy
import json
import pickle
import re
from pathlib import Path
from random import Random

import pytest
from test_proof_checker import mutate

from exactfd import Assignment, Division, NoSolution, checker, proof_checker, solve, solve_many
from exactfd.checker import Malformed, Refuted
from exactfd.cli.main import main
from exactfd.proof_checker import check_no_solution

ROOT = Path(__file__).resolve().parent.parent
STORED = ROOT / "tests" / "stored" / "no-solution.json"
BANNED = Assignment([[2, 1], [2, "forbidden"]], agents=["Ann", "Bo"])


def proof_of(instance):
    with pytest.raises(NoSolution) as error:
        solve(instance)
    return error.value.proof


@pytest.fixture
def document():
    return json.loads(STORED.read_text(encoding="utf-8"))


def refuted(document, reason=None):
    with pytest.raises(Refuted, match=reason):
        check_no_solution(document)


def test_the_stored_proof_and_the_specification_s_example_hold(document):
    assert {key for node in document["tree"] for key in node} >= {"pair", "direction", "envy"}
    check_no_solution(document)
    page = (ROOT / "docs" / "spec" / "proofs.md").read_text(encoding="utf-8")
    check_no_solution(json.loads(re.findall(r"```json\n(.*?)```", page, re.S)[1]))


def test_a_proof_names_the_envy_and_survives_a_file(tmp_path):
    proof = proof_of(BANNED)
    assert proof.pairs == (("Ann", "Bo"),) and str(proof).endswith('"Ann" envies "Bo"')
    proof.save(path := tmp_path / "none.json")
    assert json.loads(path.read_text()) == proof.to_dict()
    assert main(["verify", str(path)]) == 0


def test_chores_can_have_no_solution():
    assert proof_of(Division([[-1, -9], [-1, "forbidden"]])).pairs == (("agent 1", "agent 2"),)


def test_no_node_can_be_dropped_or_added(document):
    tree = document["tree"]
    for position in range(len(tree)):
        refuted(document | {"tree": tree[:position] + tree[position + 1 :]})
    refuted(document | {"tree": [*tree, tree[-1]]}, "after the last case")


def test_a_leaf_needs_its_multipliers_and_its_piece(document):
    tree = document["tree"]
    refuted(document | {"tree": [{"weight": "0"}]}, "does not prove")
    refuted(document | {"tree": [{"weight": "1"}]}, "does not prove")
    pair = next(node["pair"] for node in tree if "pair" in node)
    refuted(document | {"tree": [{"weight": 0, "envy": [[*pair, 1]]}]}, "not yet chosen")
    refuted(document | {"tree": [{"pair": pair}] * 2}, "has its piece already")
    refuted(document | {"tree": [{"pair": pair[::-1]}]}, "has no pieces")


def test_the_rules_must_admit_an_allocation():
    """A false cut would require a total that nothing meets, and so make any claim true."""
    instance = Assignment([[1, "forbidden"]] * 2)
    document = proof_of(BANNED).to_dict() | {"instance": instance.document(), "cut": []}
    document["tree"] = [{"weight": 0, "prices": [[0, 1]]}]
    for lottery in ([], [{"agent": 0, "item": 0, "probability": 1}]):
        refuted(document | {"lottery": lottery}, "probabilities do not")


def test_no_proof_holds_for_an_instance_that_has_a_solution(document):
    rng, tree = Random(0), document["tree"]
    del document["instance"]["minimums"]
    document["instance"].pop("groups", None)
    assert solve(Assignment(**{k: v for k, v in document["instance"].items() if k != "kind"}))
    refuted(document)
    nonsense = [None, [], {}, "x", 1.5, -1, 0, 1, 2, "3", 10**30, "seats", "clash", "minimum"]
    for _ in range(200):
        document["tree"] = copy.deepcopy(tree)
        mutate(document["tree"], rng, lambda _: rng.choice(nonsense))
        with pytest.raises((Refuted, Malformed)):
            check_no_solution(document)


def test_other_files_are_malformed(document):
    for other in (solve(Assignment([[1]])).to_dict(), document | {"version": 2}, []):
        with pytest.raises(Malformed):
            check_no_solution(other)
    with pytest.raises(Malformed):
        checker.check(document)


ROWS = [[3, 1, 0], [3, 1, 0]]
SWAP = [[0, 0, 1], [0, 1, -1]]


@pytest.mark.parametrize(
    ("rules", "direction", "forgotten", "cases"),
    [
        ({"groups": [{"items": [0, 2]}]}, SWAP, ["seats", 3], [["share", 0, 1], ["seats", 0]]),
        (
            {"capacities": [1, 2, 1], "minimums": [0, 1, 0]},
            SWAP,
            ["minimum", 1],
            [["share", 0, 1], ["seats", 0]],
        ),
        (
            {"demand": 2, "optional": True, "clashes": [[0, 2]]},
            SWAP,
            ["clash", 0, 0],
            [["share", 0, 1], ["seats", 0]],
        ),
        ({"optional": True}, [[0, 0, 1]], ["hands", 0], [["seats", 0]]),
    ],
)
def test_every_kind_of_rule_can_block_a_direction(rules, direction, forgotten, cases):
    def proof(cases):
        tree = [{"direction": direction, "cases": cases}] + [{"weight": 1}] * len(cases)
        claim = {"bound": 100, "optimal": False, "slacks": "shares", "tree": tree}
        instance = Assignment(ROWS, **rules).document()
        return {"version": 2, "instance": instance, "lottery": [], "optimality": claim}

    proof_checker.check(proof([*cases, forgotten]))
    with pytest.raises(Refuted, match="not the slacks"):
        proof_checker.check(proof(cases))


def test_a_direction_cannot_use_a_forbidden_pair():
    tree = [{"direction": [[1, 1, 1], [1, 0, -1], [0, 0, 1], [0, 1, -1]], "cases": []}]
    refuted(proof_of(BANNED).to_dict() | {"tree": tree}, "forbidden pair")


def test_solve_many_returns_the_proof_and_checks_it_again():
    from test_batch import Relay

    def forged(result):
        result.proof.tree = [{"weight": 0}]
        return result

    (error,) = solve_many([BANNED], Relay(lambda result: result))
    assert isinstance(error, NoSolution) and error.proof.instance is BANNED
    assert pickle.loads(pickle.dumps(error)).proof.to_dict() == error.proof.to_dict()
    assert isinstance(solve_many([BANNED], Relay(forged))[0], Refuted)
    (envious,) = solve_many([BANNED], Relay(lambda result: result), allow_envy=True)
    assert [envy.agent for envy in envious.envy] == ["Ann"]
    assert isinstance(solve_many([BANNED], Relay(lambda _: envious))[0], Refuted)
