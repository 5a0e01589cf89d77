"""Version 2: the checker keeps every rule, and agrees with one written from the specification."""

import json
import re
from collections import Counter
from copy import deepcopy
from fractions import Fraction as F
from pathlib import Path
from random import Random

import pytest
from check_from_doc import holds
from rule_instances import GUARANTEES, rule_allocations, rule_envy, rule_instance, rule_value
from small_instances import STYLES, random_rows

from exactfd import Assignment, InputError, Lottery, Refuted, checker, load, read, verify
from exactfd.cli.main import main
from exactfd.model.network import QuotaNetwork
from exactfd.results.certified import unproved, with_text_numbers

TESTS = Path(__file__).parent
TINY = F(1, 10**50)


def stored(name):
    return json.loads((TESTS / "stored" / f"{name}.json").read_text())


def outcome(document, **options):
    try:
        checker.check(document, **options)
    except Refuted as refuted:
        return refuted.part
    except checker.Malformed:
        return "malformed"
    return "holds"


@pytest.mark.parametrize("name", ["common", "limits", "division", "envious"])
def test_version_2_files_keep_loading_whole(name):
    path, fair = TESTS / "stored" / f"{name}-v2.json", name != "envious"
    solution = load(path, allow_envy=not fair)
    assert solution.to_dict() == stored(f"{name}-v2") and read(path) == solution.instance
    assert solution.envy_free == holds(solution.to_dict()) == fair == (not solution.envy)
    assert checker.main([str(path)]) == main(["verify", str(path)]) == (not fair)


def test_envy_is_allowed_only_on_request_and_excuses_nothing_else():
    path = TESTS / "stored" / "envious-v2.json"
    with pytest.raises(Refuted, match="agent 0 envies agent 1"):
        load(path)
    solution = load(path, allow_envy=True)
    assert solution.envy == (("Ann", "Bo", 1, 1),)
    verdict = verify(solution.instance, solution)
    assert verdict.failures == ("envy",) and verdict.certificate_valid and not verdict.solution
    document = solution.to_dict()
    document["certificate"]["prices"] = [9, 9]
    document["certificate"]["weights"] = [100, 1]
    assert outcome(document, allow_envy=True) == "certificate"


def test_the_examples_of_the_specification():
    page = (TESTS.parent / "docs" / "spec" / "certificate.md").read_text("utf-8")
    examples = [json.loads(text) for text in re.findall(r"```json\n(.*?)```", page, re.DOTALL)]
    assert [(d["version"], outcome(d), holds(d)) for d in examples] == [
        (1, "holds", True),
        (2, "holds", True),
        (3, "pareto", True),
    ]


def rules(**changes):
    return lambda document: document["instance"].update(changes)


def proof(**changes):
    return lambda document: document["certificate"].update(changes)


def group(**changes):
    return lambda document: document["instance"]["groups"][0].update(changes)


def without(key):
    return lambda document: (document["instance"].pop(key, 0), document["certificate"].pop(key, 0))


TAMPERING = {
    "a ban on a held item": ("limits", rules(forbidden=[[2, 2], [1, 1]]), "lottery"),
    "a ban lifted": ("limits", without("forbidden"), "envy"),
    "a ban in a division": ("division", rules(forbidden=[[0, 1]]), "lottery"),
    "a lower demand": ("limits", rules(demand=[1, 1, 0]), "lottery"),
    "a higher demand": ("limits", rules(demand=[2, 2, 1]), "envy"),
    "a minimum raised": ("limits", rules(capacities=[1, 1, 2], minimums=[0, 0, 2]), "lottery"),
    "a minimum that nothing meets": ("common", rules(minimums=[3, 0, 0, 1]), "lottery"),
    "a smaller group": ("common", group(capacity=1), "lottery"),
    "a larger group": ("common", group(capacity=3), "lottery"),
    "a group's minimum": ("common", group(capacity=3, minimum=3), "lottery"),
    "a new clash": ("limits", rules(clashes=[[0, 1, 2]]), "lottery"),
    "a total not required": ("common", rules(optional=True), "certificate"),
    "no cut": ("common", without("cut"), "lottery"),
    "a weak cut": ("common", proof(cut=[0, 0, 0, 0, 1]), "lottery"),
    "a short cut": ("common", proof(cut=[1]), "certificate"),
    "prices for items only": ("common", proof(prices=[0, 0, 0, 0]), "certificate"),
    "version 1 with rules": ("common", lambda d: d.update(version=1), "malformed"),
    "crossing groups": (
        "common",
        rules(groups=[{"items": [0, 1]}, {"items": [1, 2]}]),
        "malformed",
    ),
    "crossing clashes": ("common", rules(clashes=[[0, 1], [1, 2]]), "malformed"),
    "an item twice in a group": ("common", group(items=[0, 1, 1]), "malformed"),
    "an unknown key in a group": ("common", group(maximum=1), "malformed"),
    "an index as a name": ("limits", rules(forbidden=[["2", "2"]]), "malformed"),
    "a negative index": ("limits", rules(forbidden=[[-1, -1]]), "malformed"),
    "optional as text": ("limits", rules(optional="false"), "malformed"),
    "a clash in a division": ("division", rules(clashes=[[0, 1]]), "malformed"),
}


@pytest.mark.parametrize("change", TAMPERING)
def test_tampering_with_a_rule(change, tmp_path):
    name, tamper, part = TAMPERING[change]
    tamper(document := stored(f"{name}-v2"))
    assert outcome(document) == part
    (path := tmp_path / "s.json").write_text(json.dumps(document))
    code = 2 if part == "malformed" else 1
    assert checker.main([str(path)]) == main(["verify", str(path)]) == code


def test_a_claim_s_own_cut_is_checked():
    document = stored("common-v2")
    document["certificate"]["cut"] = [0] * 5
    verdict = verify(read(TESTS / "stored" / "common-v2.json"), document)
    assert verdict.failures == ("certificate",) and "its cut" in str(verdict)


@pytest.mark.parametrize("rule", [{"forbidden": []}, {"optional": True}, {"demand": [1, 1]}])
def test_a_version_1_file_takes_no_rule(rule, tmp_path):
    document = stored("assignment-v1")
    document["instance"] |= rule
    assert outcome(document) == "malformed"
    with pytest.raises(InputError, match="version"):
        verify(read(TESTS / "stored" / "assignment-v1.json"), document)


def optimal_file(instance, rng):
    """A mixture of the allocations that are best at random weights, which may be envious."""
    n, items = len(instance.agents), range(len(instance.items))
    w = [rng.randint(1, 3) for _ in range(n)]
    scores = [[int(w[i] * instance.nonzero(i).get(j, 0)) for j in items] for i in range(n)]
    welfare = {
        a: sum(scores[i][j] for i in range(n) for j in a[i]) for a in rule_allocations(instance)
    }
    best = [a for a in welfare if welfare[a] == max(welfare.values())]
    shares = [{j: F(sum(j in a[i] for a in best), len(best)) for j in items} for i in range(n)]
    prices = QuotaNetwork(instance.quotas).best(scores)[1] * (instance.kind == "assignment")
    certificate = {"weights": w, "prices": prices, "cut": list(instance.quotas.cut)}
    return unproved(Lottery(instance, shares), "test") | {"certificate": certificate}


@pytest.mark.parametrize("guarantee", GUARANTEES)
@pytest.mark.parametrize("count", [40, pytest.param(1500, marks=pytest.mark.slow)])
def test_agreement_with_a_checker_written_from_the_specification(guarantee, count):
    seen = Counter()
    for seed in range(count):
        instance, rng = rule_instance(seed, guarantee, most=3), Random(seed)
        true = optimal_file(instance, rng)
        found = checker.check(true, allow_envy=True)
        assert found.envy_free == (not rule_envy(instance, found.lottery))
        for key in ("none", "lottery", "weights", "prices", "cut"):
            document = deepcopy(true)
            step = rng.choice((-1, 1)) * (1 if key == "cut" else rng.choice((TINY, 1)))
            if key == "lottery" and document[key]:
                rng.choice(document[key])["probability"] += step
            elif values := document["certificate"].get(key):
                values[rng.randrange(len(values))] += step
            seen[part := outcome(document := with_text_numbers(document))] += 1
            assert (part == "holds") == holds(document), (seed, key)
    assert seen.keys() == {"holds", "lottery", "envy", "certificate"}


@pytest.mark.parametrize("style", STYLES)
def test_the_short_cut_hides_no_envy(style):
    rng, n, m = Random(style), 12, 5
    demands = [rng.randint(1, 3) for _ in range(n)]
    instance = Assignment(random_rows(rng, n, m, style), n, demands, forbidden=[[0, 0], [1, 2]])
    chances = [F(0), F(1), F(1, 3), F(1, 3) + TINY, F(2, 3) - TINY]
    lottery = []
    for i in range(n):
        picks = rng.sample([j for j in range(m) if (i, j) not in instance.forbidden], demands[i])
        lottery.append({j: rng.choice(chances) for j in picks})
    problem = checker.read_instance(instance.document(), 2)
    shares = checker.check_lottery(problem, lottery)[0]
    own = [checker.value(problem, i, share) for i, share in enumerate(shares)]
    suspects = {(i, shares[h]) for i, h in checker.suspects(problem, shares, own, [*range(n)])}
    assert suspects >= {(i, shares[h]) for i, h in rule_envy(instance, lottery)}
    for i, share in enumerate(shares):
        assert F(own[i], share.one * problem.units[i]) == rule_value(instance, i, lottery[i])


def test_envy_is_found_beyond_the_first_block_of_agents():
    n = 4100
    instance = Assignment([[1, 0]] * (n - 1) + [[1, 1 + TINY]], n)
    shares = [{0: F(1)}] * (n - 2) + [{0: 1 - TINY, 1: TINY}, {1: F(1)}]
    with pytest.raises(Refuted, match=f"agent {n - 2} envies"):
        checker.check(unproved(Lottery(instance, shares), "test"))
