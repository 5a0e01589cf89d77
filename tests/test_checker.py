"""The checker accepts what is true and nothing else, in process and as a script on its own."""

import json
import shutil
import subprocess
import sys
from collections import Counter
from copy import deepcopy
from fractions import Fraction as F
from pathlib import Path
from random import Random

import naive
import pytest
from small_instances import KINDS, allocations, profile, random_instance

from exactfd import InputError, Lottery, checker, load, solve
from exactfd.model import limits
from exactfd.results.certified import with_text_numbers

TINY = F(1, 10**50)


def solution(instance, cells, welfare, weights, prices):
    keys = ("partition", "agent", "item", "probability")[-len(cells[0]) :]
    return {
        "format": "exactfd-solution",
        "version": 1,
        "instance": instance,
        "lottery": [dict(zip(keys, cell, strict=True)) for cell in cells],
        "welfare": welfare,
        "certificate": {"weights": weights, "prices": prices},
    }


# No solver made these. In each, the first two entries are two agents' shares of one object, and
# every weight and price is pinned by the others.
SQUARE = [(0, 0, "1/2"), (1, 0, "1/2"), (0, 1, "1/2"), (1, 1, "1/2")]
SOLUTIONS = {
    "assignment": solution(
        {"kind": "assignment", "utilities": [[5, 1], [3, 2]]}, SQUARE, "11/2", [1, 4], [4, 0]
    ),
    "short": solution(
        {"kind": "assignment", "utilities": [[-2], [-1]]}, SQUARE[:2], "-3/2", [1, 2], [-2]
    ),
    "demand": solution(
        {"kind": "assignment", "utilities": [[5, 1, 9], [3, 2, 9]], "capacities": [1, 1, 7]}
        | {"demand": 2},
        [*SQUARE, (0, 2, 1), (1, 2, 1)],
        "47/2",
        [1, 4],
        [4, 0, 0],
    ),
    "division": solution(
        {"kind": "division", "utilities": [[2, -4], [1, -2]]}, SQUARE, "-3/2", [1, 2], []
    ),
    "partitions": solution(
        {"kind": "partitions", "utilities": [[[0, 0], [1, 0]], [[5, 1], [3, 2]]]},
        [(1, *cell) for cell in SQUARE],
        "11/2",
        [1, 4],
        [[4, 0], [4, 0]],
    ),
    "sparse": solution(
        {"kind": "partitions", "shape": [2, 2, 2]}
        | {"sparse_utilities": [[1, 0, 0, 4], [1, 1, 0, 1], [0, 0, 1, 1]]},
        [(1, *cell) for cell in SQUARE],
        "5/2",
        [1, 4],
        [[0, 0], [4, 0]],
    ),
}


def add(holder, key, amount):
    holder[key] = F(holder[key]) + amount


def move(document, amount):
    """From one agent to the other, and back on the second object: all sums stay as they were."""
    for entry, sign in zip(document["lottery"], (1, -1, -1, 1), strict=False):
        add(entry, "probability", sign * amount)


def prices(document):
    given = document["certificate"]["prices"]
    return given[-1] if document["instance"]["kind"] == "partitions" else given


def weights(document):
    return document["certificate"]["weights"]


def all_zero(document):
    for numbers in (weights(document), prices(document)):
        numbers[:] = [0] * len(numbers)


def split(document):
    first = document["lottery"][0]
    first["probability"] = "1/4"
    document["lottery"].append(dict(first))


TAMPERING = {
    "more probability": ("lottery", lambda d: add(d["lottery"][0], "probability", TINY)),
    "less probability": ("lottery", lambda d: add(d["lottery"][0], "probability", -TINY)),
    "moved one way": ("envy", lambda d: move(d, TINY)),
    "moved the other way": ("envy", lambda d: move(d, -TINY)),
    "negative probability": ("lottery", lambda d: move(d, F(1, 2) + TINY)),
    "missing entry": ("lottery", lambda d: d["lottery"].pop()),
    "no entries": ("lottery", lambda d: d["lottery"].clear()),
    "repeated entry": ("lottery", lambda d: d["lottery"].append(d["lottery"][0])),
    "split entry": ("lottery", split),
    "zero weight": ("certificate", lambda d: add(weights(d), 0, -1)),
    "negative weight": ("certificate", lambda d: add(weights(d), 0, -2)),
    "all zero": ("certificate", all_zero),
    "wrong weight": ("certificate", lambda d: add(weights(d), 1, TINY)),
    "missing weight": ("certificate", lambda d: weights(d).pop()),
    "extra weight": ("certificate", lambda d: weights(d).append(1)),
    "higher price": ("certificate", lambda d: add(prices(d), 0, TINY)),
    "lower price": ("certificate", lambda d: add(prices(d), 0, -TINY)),
    "missing price": ("certificate", lambda d: prices(d).pop()),
    "extra price": ("certificate", lambda d: prices(d).append(0)),
    "no certificate": ("certificate", lambda d: d.pop("certificate")),
    "wrong welfare": ("welfare", lambda d: add(d, "welfare", TINY)),
    "agent too high": ("malformed", lambda d: d["lottery"][0].update(agent=2)),
    "negative agent": ("malformed", lambda d: d["lottery"][0].update(agent=-2)),
    "item too high": ("malformed", lambda d: d["lottery"][0].update(item=3)),
    "negative item": ("malformed", lambda d: d["lottery"][0].update(item=-1)),
    "fractional index": ("malformed", lambda d: d["lottery"][0].update(item="1/2")),
    "boolean index": ("malformed", lambda d: d["lottery"][0].update(agent=False)),
    "partition too high": ("malformed", lambda d: d["lottery"][0].update(partition=2)),
    "negative partition": ("malformed", lambda d: d["lottery"][0].update(partition=-1)),
    "other partition": ("lottery", lambda d: d["lottery"][0].update(partition=0)),
    "division by zero": ("malformed", lambda d: d["lottery"][0].update(probability="1/0")),
    "not a number": ("malformed", lambda d: d.update(welfare=float("nan"))),
    "huge exponent": ("malformed", lambda d: d.update(welfare="1e999999999")),
    "newer version": ("malformed", lambda d: d.update(version=4)),
    "other format": ("malformed", lambda d: d.update(format="other")),
    "unknown rule": ("malformed", lambda d: d["instance"].update(conflicts=[])),
}


def applies(name, change):
    if "partition" in change:
        return SOLUTIONS[name]["instance"]["kind"] == "partitions"
    return name != "division" or "price" not in change or change == "extra price"


CASES = [(name, change) for name in SOLUTIONS for change in TAMPERING if applies(name, change)]
SCRIPT_CASES = [(name, list(TAMPERING)[5 * k + 2]) for k, name in enumerate(SOLUTIONS)]


def tampered(name, change):
    document = deepcopy(SOLUTIONS[name])
    TAMPERING[change][1](document)
    return with_text_numbers(document)


def outcome(document):
    """The verdict, which is the same with the short cuts and without."""
    assert (found := one_outcome(document, plain=True)) == one_outcome(document, plain=False)
    return found


def one_outcome(document, plain):
    try:
        checker.check(document, plain=plain)
    except checker.Refuted as refuted:
        return refuted.part
    except checker.Malformed:
        return "malformed"
    return "holds"


@pytest.fixture
def script(tmp_path):
    """Runs a copy of the file with nothing but the standard library in reach."""
    shutil.copy(checker.__file__, tmp_path / "alone.py")

    def run(document):
        text = document if isinstance(document, str) else json.dumps(document)
        (tmp_path / "s.json").write_text(text)
        command = [sys.executable, "-I", "-S", "alone.py", "s.json"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert "Traceback" not in done.stderr
        return done.returncode, done.stdout

    return run


@pytest.mark.parametrize("name", SOLUTIONS)
def test_true_solutions_hold(name, script):
    assert outcome(SOLUTIONS[name]) == "holds"
    code, output = script(SOLUTIONS[name])
    assert code == 0 and output.startswith("VERIFIED")


@pytest.mark.parametrize(("name", "change"), CASES)
def test_tampering_is_rejected_for_the_right_reason(name, change):
    assert outcome(tampered(name, change)) == TAMPERING[change][0]


@pytest.mark.parametrize(
    ("name", "change"),
    [pytest.param(*case, marks=() if case in SCRIPT_CASES else pytest.mark.slow) for case in CASES],
)
def test_the_script_rejects_tampering(name, change, script):
    code, output = script(tampered(name, change))
    part = TAMPERING[change][0]
    assert (code, output[: len(part) + 10]) == (
        (2, "") if part == "malformed" else (1, f"REFUTED ({part})")
    )


def test_plain_loops_call_no_short_cut(tmp_path, monkeypatch):
    for name in ("suspects", "scored_or_cheap"):
        monkeypatch.delattr(checker, name)
    for document in SOLUTIONS.values():
        (path := tmp_path / "a.json").write_text(json.dumps(document))
        assert checker.main(["--plain", str(path)]) == 0
    stored = Path(__file__).parent / "stored"
    for name, code in [("limits-v2", 0), ("envious-v2", 1), ("dominated-v3", 1), ("sparse-v3", 0)]:
        assert checker.main([str(stored / f"{name}.json"), "--plain"]) == code


def test_the_script_reads_decimals_exactly(script):
    text = json.dumps(SOLUTIONS["assignment"])
    assert script(text.replace('"1/2"', "0.5"))[0] == 0
    assert script(text.replace('"1/2"', "0.5" + "0" * 5000 + "1", 1))[0] == 1


@pytest.mark.parametrize(
    "text", ["", "[]", "[" * 100_000, '{"lottery": [], "lottery": []}'], ids=len
)
def test_the_script_refuses_what_is_no_solution(text, script):
    assert script(text) == (2, "")


def test_a_negative_price_cannot_hide_an_empty_seat():
    instance = {"kind": "assignment", "utilities": [[0, 1, 0]], "capacities": [1, 1, 1]}
    assert outcome(solution(instance, [(0, 0, 1)], 0, [1], [-1, 0, -1])) == "certificate"


def test_nobody_takes_two_seats_of_one_item():
    instance = {"kind": "assignment", "utilities": [[1, 0], [0, 1]], "capacities": [2, 2]}
    document = solution(instance | {"demand": 2}, [(0, 0, 2), (1, 1, 2)], 4, [1, 1], [1, 1])
    assert outcome(document) == "lottery"


def test_an_unused_partition_counts():
    document = deepcopy(SOLUTIONS["sparse"])
    document["instance"]["sparse_utilities"][-1][-1] = 4 + TINY
    document["certificate"]["prices"][0] = [0, 4]
    assert outcome(document) == "certificate"


def test_the_limits_are_the_library_s():
    names = ("MAX_AGENTS", "MAX_UTILITIES", "MAX_INPUT_DIGITS", "MAX_SOLUTION_DIGITS")
    assert [getattr(checker, name) for name in names] == [getattr(limits, name) for name in names]


def plain_bound(instance, w, beta):
    n, objects = len(w), range(instance.object_count)
    worth = [[w[i] * instance.nonzero(i).get(o, 0) for o in objects] for i in range(n)]
    if instance.kind == "division":
        return sum(map(max, zip(*worth, strict=True)))
    net = [[row[o] - beta[o] for o in objects] for row in worth]
    if instance.kind == "partitions":
        return max(sum(beta[k : k + n]) + sum(max(r[k : k + n]) for r in net) for k in objects[::n])
    best = [gain for row in net for gain in sorted(row, reverse=True)[: instance.demand]]
    revenue = sum(seats * price for seats, price in zip(instance.seats, beta, strict=True))
    return revenue + sum(max(gain, 0) if instance.short else gain for gain in best)


def plain_outcome(instance, shares, w, beta):
    if not naive.is_lottery(instance, shares):
        return "lottery"
    if naive.envies(instance, shares):
        return "envy"
    if min(w) <= 0 or (instance.kind == "assignment" and not instance.short and min(beta) < 0):
        return "certificate"
    reached = sum(a * b for a, b in zip(w, naive.utilities(instance, shares), strict=True))
    if reached < plain_bound(instance, w, beta):
        return "certificate"
    for allocation in allocations(instance):  # what the certificate is meant to prove
        assert sum(a * b for a, b in zip(w, profile(instance, allocation), strict=True)) <= reached
    return "holds"


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("count", [30, pytest.param(1000, marks=pytest.mark.slow)])
def test_agreement_with_the_definitions(kind, count):
    seen = Counter()
    for seed in range(count):
        instance, rng = random_instance(seed, most=3, kind=kind), Random(seed)
        solved, n = solve(instance), len(instance.agents)
        flat = [p for row in solved.prices for p in row] if kind == "partitions" else solved.prices
        for change in ("none", "chance", "lottery", "weight", "price", "shift"):
            shares, w, beta = (
                list(map(dict, solved.lottery.shares)),
                list(solved.weights),
                list(flat),
            )
            step = rng.choice((TINY, -TINY, F(1), F(-1)))
            if change == "chance":
                row, o = rng.choice(shares), rng.randrange(instance.object_count)
                row[o] = row.get(o, 0) + step
            elif change == "lottery":
                shares = naive.mixed(naive.random_outcomes(instance, rng, 2))
            elif change == "weight":
                w[rng.randrange(n)] += step
            elif change == "price" and beta:
                beta[rng.randrange(len(beta))] += step
            elif change == "shift":
                beta = [price + step for price in beta]
            rows = [beta[k : k + n] for k in range(0, len(beta), n)]
            document = {
                "format": "exactfd-solution",
                "version": 1,
                "instance": instance.document(),
                "lottery": Lottery(instance, shares).entries(),
                "certificate": {"weights": w, "prices": rows if kind == "partitions" else beta},
            }
            seen[found := outcome(with_text_numbers(document))] += 1
            assert found == plain_outcome(instance, shares, w, beta), (seed, change)
    assert seen.keys() == {"holds", "lottery", "envy", "certificate"}


@pytest.mark.parametrize("given", [None, [], 0, False, "", {}])
def test_the_script_and_the_library_agree_on_what_no_prices_look_like(tmp_path, given):
    document, path = deepcopy(SOLUTIONS["division"]), tmp_path / "solution.json"
    document["certificate"]["prices"] = given
    path.write_text(json.dumps(document))
    if given in (None, []):
        assert checker.main([str(path)]) == 0 and load(path).prices == ()
    else:
        assert checker.main([str(path)]) == 2
        with pytest.raises(InputError, match="prices: expected a list"):
            load(path)


@pytest.mark.parametrize("optimality", [None, {"bound": "6"}])
def test_the_script_mentions_only_a_proof_that_is_there(tmp_path, capsys, optimality):
    path = tmp_path / "solution.json"
    path.write_text(json.dumps(SOLUTIONS["assignment"] | {"optimality": optimality}))
    assert checker.main([str(path)]) == 0
    assert ("not checked here" in capsys.readouterr().out) == (optimality is not None)
