"""Version 3: a lottery that is best among the envy-free ones, and a bound on what it wastes."""

import json
from collections import Counter
from copy import deepcopy
from fractions import Fraction as F
from pathlib import Path
from random import Random

import pytest
from best_envy_free import best_envy_free, weighted
from check_from_doc import holds
from fair_by_brute_force import tight_rules
from rule_instances import rule_allocations, rule_envy

from exactfd import (
    Assignment,
    InputError,
    Lottery,
    Refuted,
    Solution,
    checker,
    load,
    read,
    solve_lp,
    verify,
)
from exactfd.cli.main import main
from exactfd.results.certified import with_text_numbers
from exactfd.verification import verify as verifying

STORED = Path(__file__).parent / "stored"
FILE = str(STORED / "dominated-v3.json")
TINY = F(1, 10**50)


def stored(name="dominated-v3"):
    return json.loads((STORED / f"{name}.json").read_text())


def saved(folder, document):
    (path := folder / "s.json").write_text(json.dumps(document))
    return str(path)


def outcome(document):
    try:
        checker.check(document, allow_dominated=True)
    except Refuted as refuted:
        return refuted.part
    except checker.Malformed:
        return "malformed"
    return "holds"


@pytest.mark.parametrize("name", ["dominated-v3", "pieces-v3"])
def test_version_3_files_keep_loading_whole(name):
    path = STORED / f"{name}.json"
    solution = load(path, allow_dominated=True)
    assert solution._text() == path.read_text() and read(path) == solution.instance
    assert solution.envy_free and not solution.pareto_optimal and holds(solution.to_dict())
    assert solution.waste == verify(solution.instance, solution).total_gain > 0
    again = solution._with(Lottery(read(path), solution.lottery.shares))
    assert again.to_dict() == stored(name) and again.instance is not solution.instance


def test_it_is_taken_only_with_its_own_option():
    for options in ({}, {"allow_envy": True}):
        with pytest.raises(Refuted, match=r"at most 1/4.*allow_dominated=True"):
            load(FILE, **options)
    with pytest.raises(InputError, match="exclude each other"):
        load(FILE, allow_envy=True, allow_dominated=True)
    with pytest.raises(Refuted, match="allow_envy=True"):
        load(STORED / "envious-v2.json", allow_dominated=True)


@pytest.mark.parametrize(
    "command",
    ["draw --seed 1", "draw --seed 1 --json", "outcomes", "outcomes --json", "report -o -"],
)
def test_commands_need_the_option_and_state_the_waste(command, capfd):
    arguments = [*command.split(), FILE]
    assert main(arguments) == main([*arguments, "--allow-envy"]) == 1
    out, err = capfd.readouterr()
    assert not out and err.count("needs --allow-dominated") == 2
    assert main([*arguments, "--allow-dominated"]) == 0
    out = capfd.readouterr().out
    assert "Pareto-optimal" not in out and "nothing is wasted" not in out
    assert ("--seed &quot;THE SEED&quot; --allow-dominated" in out) == ("report" in command)
    if "--json" in command:
        assert json.loads(out).items() >= {("pareto_optimal", False), ("waste", "1/4")}
    else:
        assert "at most 1/4" in out
    assert main([*arguments, "--allow-dominated", "--allow-envy"]) == 2


def test_python_states_the_waste():
    solution = load(FILE, allow_dominated=True)
    for text in (str(solution), repr(solution), solution._repr_html_(), solution.to_html()):
        assert "at most 1/4" in text and "Pareto-optimal" not in text
    ordinary = load(STORED / "common-v2.json")
    assert ordinary.pareto_optimal and ordinary.waste == 0 and ordinary._among_envy_free is None


def test_the_checker_says_what_holds(capsys, tmp_path):
    assert checker.main([FILE]) == 1
    assert "dominated by no envy-free lottery, and wastes at most 1/4" in capsys.readouterr().out
    assert checker.main([str(STORED / "envious-v2.json")]) == 1
    assert "keeps the rules, and is Pareto-optimal" in capsys.readouterr().out
    document = stored("envious-v2")
    document["certificate"]["weights"] = [0, 0]
    assert checker.main([saved(tmp_path, document)]) == 1
    assert "Pareto" not in capsys.readouterr().out


@pytest.mark.parametrize("files", [[FILE], [FILE, FILE]])
def test_verify_says_what_holds(files, capsys, tmp_path):
    assert main(["verify", *files, "-o", str(tmp_path / "out.json")]) == 1
    out = capsys.readouterr().out
    assert out.startswith("REFUTED: the lottery is envy-free, but not Pareto-optimal.")
    assert "No envy-free lottery dominates it" in out and "wastes at most 1/4" in out
    assert not (tmp_path / "out.json").exists()
    assert main(["verify", *files, "--json"]) == 1
    found = json.loads(capsys.readouterr().out)
    assert found["failures"] == ["pareto"] and found["waste"] == found["total_gain"] == "1/4"
    assert found["certificate_valid"] and found["undominated_among_envy_free"]


def test_a_file_too_large_to_test_afresh_is_still_refused(monkeypatch, capsys):
    monkeypatch.setattr(verifying, "_MOST_AGENTS_EXPLAINED", 1)
    assert main(["verify", FILE]) == 1
    out = capsys.readouterr().out
    assert "Pareto optimality is not proved" in out and "wastes at most 1/4" in out


def test_a_waste_of_0_is_pareto_optimality_and_a_loose_bound_is_not(tmp_path, capsys):
    solution = best_envy_free(Assignment([[5, 1], [3, 2]]))
    document = solution.to_dict()
    assert solution.pareto_optimal and document["version"] == 3
    assert checker.main([saved(tmp_path, document)]) == 0 and verify(solution.instance, solution)
    document["among_envy_free"]["waste"] = "1"
    assert checker.main([path := saved(tmp_path, document)]) == main(["verify", path]) == 1
    assert "A fresh certificate" in capsys.readouterr().out


@pytest.mark.parametrize("name", ["assignment-v1", "common-v2"])
def test_the_key_means_nothing_before_version_3_which_does_not_need_it(name, tmp_path):
    for change in ({"among_envy_free": {"waste": "1"}}, {"version": 3}):
        solution = load(saved(tmp_path, document := stored(name) | change))
        assert solution.to_dict() == stored(name)
        assert verify(solution.instance, document).certificate_valid
    assert outcome(stored("partitions-v1") | {"version": 3}) == "malformed"


def among(**changes):
    return lambda document: document["among_envy_free"].update(changes)


def leaf(**changes):
    return lambda document: document["among_envy_free"]["tree"][0].update(changes)


def tree(change):
    return lambda document: change(document["among_envy_free"]["tree"])


def chances(*values):
    def change(document):
        del document["welfare"]
        for entry, value in zip(document["lottery"], values, strict=True):
            entry["probability"] = value

    return change


HALVED = {"weights": ["1/2", "1"], "prices": ["0", "1", "0"]}
TAMPERING = {
    "less waste": (among(waste=str(F(1, 4) - TINY)), "certificate"),
    "no waste": (among(waste="0"), "certificate"),
    "negative waste": (among(waste="-1"), "certificate"),
    "weights below 1": (lambda d: d.update(certificate=HALVED), "certificate"),
    "weights of 0": (among(weights=[0, 0], tree=[{"weight": 1}]), "certificate"),
    "too few weights": (among(weights=[1]), "certificate"),
    "other weights": (among(weights=[2, 1]), "certificate"),
    "no tree": (among(tree=[]), "certificate"),
    "an empty leaf": (among(tree=[{"weight": 0}]), "certificate"),
    "a negative weight": (leaf(weight=-1), "certificate"),
    "no multipliers": (leaf(envy=[]), "certificate"),
    "a negative multiplier": (leaf(envy=[[1, 0, 1], [1, 0, "-1/2"]]), "certificate"),
    "another price": (leaf(prices=[[1, str(F(3, 2) + TINY)]]), "certificate"),
    "a leaf too many": (tree(lambda t: t.append(t[0])), "certificate"),
    "a pair of equal demands": (tree(lambda t: t.insert(0, {"pair": [0, 1]})), "certificate"),
    "a worse envy-free lottery": (chances("1/3", "2/3", "1/3", "2/3"), "certificate"),
    "envy": (chances("0", "1", "0", "1"), "envy"),
    "another welfare": (lambda d: d.update(welfare="5"), "welfare"),
    "version 2": (lambda d: d.update(version=2), "certificate"),
    "a direction": (among(tree=[{"direction": [], "cases": []}]), "malformed"),
    "an unknown field": (among(bound="1"), "malformed"),
    "a list": (lambda d: d.update(among_envy_free=[]), "malformed"),
    "an agent out of range": (leaf(envy=[[2, 0, 1]]), "malformed"),
    "a load out of range": (leaf(prices=[[-1, 1]]), "malformed"),
    "a word for a number": (among(waste="little"), "malformed"),
}


@pytest.mark.parametrize("change", TAMPERING)
def test_a_false_certificate_is_refused_and_nothing_is_said_to_hold(change, tmp_path, capsys):
    tamper, part = TAMPERING[change]
    tamper(document := stored())
    assert outcome(document) == part
    path, code = saved(tmp_path, document), 2 if part == "malformed" else 1
    assert checker.main([path]) == main(["verify", path]) == code
    assert ("wastes at most" in capsys.readouterr().out) == (part == "welfare")
    with pytest.raises((Refuted, InputError)):
        load(path, allow_dominated=True)


def test_each_piece_needs_its_own_leaf():
    true = stored("pieces-v3")
    nodes = true["among_envy_free"]["tree"]
    shorter = [nodes[:k] + nodes[k + 1 :] for k in range(len(nodes))]
    for false in (*shorter, *([node] for node in nodes), [nodes[0], *nodes]):
        among(tree=false)(true)
        assert outcome(true) == "certificate"


def test_it_takes_no_proof_of_maximum_welfare_and_no_other_lottery(tmp_path):
    with pytest.raises(Refuted, match="needs Pareto optimality"):
        load(saved(tmp_path, stored() | {"optimality": {}}), allow_dominated=True)
    solution = load(FILE, allow_dominated=True)
    with pytest.raises(Refuted):
        solution._with(Lottery(solution.instance, [{0: F(1)}, {2: F(1)}]))


def test_hostile_sizes_are_malformed():
    n = 300
    document = stored() | {"lottery": [], "certificate": {"weights": [1] * n, "prices": [0] * n}}
    document["instance"] = {"kind": "assignment", "utilities": [[0] * n] * n, "optional": True}
    huge = 1 << 200_000
    for nodes in (
        [{"weight": 1}] * 200_000,
        [{"weight": huge}],
        [{"weight": 1, "envy": [[0, 1, F(1, huge)]]}],
        [{"weight": 1, "prices": [[0, huge]]}],
    ):
        among(weights=[1] * n, tree=nodes)(document)
        with pytest.raises(checker.Malformed, match="past the limit"):
            checker.check(document, allow_dominated=True)


def test_a_long_waste_is_rounded_up():
    assert checker.rounded_up(F(1000, 3001)) == "0.333223"
    assert checker.rounded_up(F(10**5000 + 1)) == "1.00001e+5000"


def most_gain(lottery):
    """By a program over all the allocations."""
    rows = lottery.instance.utilities
    profiles = {
        tuple(sum(u[j] for j in hand) for u, hand in zip(rows, allocation, strict=True))
        for allocation in rule_allocations(lottery.instance)
    }
    losses = [[-value for value in values] for values in zip(*profiles, strict=True)]
    floors = [-u for u in lottery.utilities]
    best = solve_lp([-sum(p) for p in profiles], losses, floors, [[1] * len(profiles)], [1])
    return -best.objective - lottery.welfare


def numbers(document):
    """Each (holder, key) of a number in the two certificates."""
    claim = document["among_envy_free"]
    lists = claim["weights"], document["certificate"]["weights"], document["certificate"]["prices"]
    places = [(claim, "waste"), *((values, k) for values in lists for k in range(len(values)))]
    for node in (node for node in claim["tree"] if "weight" in node):
        places += [(node, "weight"), *((entry, -1) for entry in node["envy"] + node["prices"])]
    return places


@pytest.mark.parametrize("unequal", [False, True])
@pytest.mark.parametrize(
    "seeds", [(0, 6, 19, 20, 22, 25, 47), pytest.param(range(400), marks=pytest.mark.slow)]
)
def test_against_brute_force_and_a_checker_written_from_the_specification(seeds, unequal):
    seen = Counter()
    for seed in seeds:
        instance, rng = tight_rules(seed, unequal=unequal), Random(seed)
        if (solution := best_envy_free(instance)) is None:
            continue
        assert not rule_envy(instance, solution.lottery.shares)
        assert solution.waste == most_gain(solution.lottery) and holds(solution.to_dict())
        weights = [F(rng.randint(1, 30), rng.randint(1, 7)) for _ in instance.agents]
        other = best_envy_free(instance, weights)
        if weighted(weights, solution.lottery) < weighted(weights, other.lottery):
            seen["beaten"] += 1
            claim = other._among_envy_free | {"waste": solution.waste}
            with pytest.raises(Refuted, match="better envy-free lottery"):
                parts = solution.lottery, solution.weights, solution.prices, "test"
                Solution(*parts, among_envy_free=claim)
        seen["wasteful"] += solution.waste > 0
        for true in (solution, other) * 5:
            holder, key = rng.choice(numbers(document := deepcopy(true._document())))
            holder[key] += rng.choice((-1, 1)) * rng.choice((TINY, 1))
            seen[part := outcome(document := with_text_numbers(document))] += 1
            assert (part == "holds") == holds(document), seed
    assert (+seen).keys() == {"holds", "certificate", "beaten", "wasteful"}
