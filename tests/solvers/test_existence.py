"""Whether a solution exists under rules, and the best one, against brute force."""

from collections import Counter
from functools import cache
from importlib.util import find_spec
from random import Random

import pytest
from fair_by_brute_force import best_welfare, tight_rules
from rule_instances import GUARANTEES, rule_instance

from exactfd import Assignment, InputError, NoSolution, Solution, frontier, reach_welfare, solve
from exactfd.cli.main import main
from exactfd.engine.budget import Budget
from exactfd.solvers.welfare import settings
from exactfd.solvers.welfare.existence import Existence

needs_ppl = pytest.mark.skipif(not find_spec("ppl"), reason="pplpy is not installed")
SEEDS = [range(8), pytest.param(range(8, 100), marks=pytest.mark.slow)]


@cache
def cases(seeds):
    instances = [tight_rules(seed, unequal=unequal) for seed in seeds for unequal in (False, True)]
    instances += [rule_instance(seed, guarantee, 3) for seed in seeds for guarantee in GUARANTEES]
    return [(instance, best_welfare(instance)) for instance in instances]


def searched(instance, propose=True):
    return Existence(instance, Budget(), propose).decided()


def short_lists(seed, agents, items, listed):
    """Everybody may take only the few items that they list, and some items are popular."""
    rng = Random(seed)
    appeal, rows = [rng.random() ** 2 + 0.05 for _ in range(items)], []
    for _ in range(agents):
        order = []
        while len(order) < listed:
            order += {rng.choices(range(items), appeal)[0]} - set(order)
        rows.append([listed - order.index(j) if j in order else "forbidden" for j in range(items)])
    return Assignment(rows)


@pytest.mark.parametrize("seeds", SEEDS)
def test_the_search_agrees_with_brute_force(seeds):
    assert {best is None for _, best in cases(seeds)} == {False, True}
    for position, (instance, best) in enumerate(cases(seeds)):
        found = searched(instance, propose=position % 2 == 0)
        assert isinstance(found, Solution) == (best is not None) and found is not None


@pytest.mark.parametrize("seeds", SEEDS)
def test_the_maximum_agrees_with_brute_force(seeds):
    for instance, best in cases(seeds):
        if isinstance(getattr(instance, "demand", 1), tuple):
            with pytest.raises(InputError, match="the demands differ"):
                solve(instance, maximize_welfare=True)
        elif best is None:
            with pytest.raises(NoSolution):
                reach_welfare(instance, 0)
        else:
            solution = solve(instance, maximize_welfare=True)
            assert solution.welfare == solution.welfare_bound == best
            assert not reach_welfare(instance, best + 1)


@needs_ppl
@pytest.mark.parametrize("seeds", SEEDS)
def test_the_hull_agrees_with_brute_force(seeds):
    for instance, best in cases(seeds):
        welfares = [face.solution.welfare for face in frontier(instance).faces if face.solution]
        assert max(welfares, default=None) == best
        if best is None:
            with pytest.raises(NoSolution, match="--allow-envy"):
                solve(instance, "hull")
        else:
            assert solve(instance, "hull").method == "hull"


@needs_ppl
def test_the_frontier_command_says_when_no_face_is_fair(tmp_path, capsys):
    (path := tmp_path / "rooms.csv").write_text("name,a,b\nAnn,2,1\nBo,2,forbidden\n")
    assert main(["frontier", str(path)]) == 0
    assert "No face holds an envy-free lottery" in capsys.readouterr().out


@pytest.mark.parametrize("seeds", [[0, 1], pytest.param(range(2, 150), marks=pytest.mark.slow)])
def test_restarts_and_reused_subtrees_leave_a_proof_that_holds(seeds, monkeypatch):
    monkeypatch.setattr(settings, "FIRST_NODES", 2)
    for seed in seeds:
        for instance in (tight_rules(seed, 4, 4, unequal=True), short_lists(seed, 8, 8, 3)):
            assert searched(instance) is not None  # either answer has passed its checker


def test_a_proof_that_would_be_too_large_is_no_answer(monkeypatch):
    instance = next(instance for instance, best in cases(SEEDS[0]) if best is None)
    monkeypatch.setattr(settings, "MOST_ENTRIES", 0)
    assert searched(instance) is None


def test_a_hand_that_can_never_be_full_is_still_a_case():
    """Proofs keep the form of release 0.1.0, in which every short hand has its slack."""
    kinds = Counter()
    for seed in range(12):
        rng = Random(seed)
        rows = [[rng.randint(1, 30) * rng.randint(1, 4) for _ in range(3)] for _ in range(4)]
        proof = solve(Assignment(rows, 1, 9), maximize_welfare=True).to_dict()["optimality"]
        kinds.update(case[0] for node in proof["tree"] for case in node.get("cases", ()))
    assert kinds["hands"]
