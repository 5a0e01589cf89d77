"""Solution files, true and doctored, on which two checkers can be compared. All are seeded."""

import json
from copy import deepcopy
from fractions import Fraction
from functools import cache
from pathlib import Path
from random import Random

from best_envy_free import best_envy_free
from fair_by_brute_force import tight_rules
from mixed_lotteries import large_solution, random_lottery
from rule_instances import GUARANTEES, rule_instance
from small_instances import random_instance

from exactfd import solve
from exactfd.results.certified import with_text_numbers

STORED = Path(__file__).resolve().parents[1] / "stored"
TINY = Fraction(1, 10**50)
ODD_VALUES = (None, True, False, 0, 1, 2, 3, -1, 0.5, 1.0, 10**20, "", "1", "2/2", "x", [], [0], {})
KEYS = (
    *("shape", "sparse_utilities", "utilities", "optional", "forbidden", "minimums", "groups"),
    *("clashes", "demand", "capacities", "items", "bundles", "cut", "prices", "among_envy_free"),
    *("optimality", "welfare", "pair", "envy", "partition", "capacity", "minimum", "__proto__"),
)


@cache
def solutions():
    """Of every kind, with and without rules, and some with envy or with waste."""
    instances = [random_instance(seed) for seed in range(60)]
    instances += [rule_instance(seed, GUARANTEES[seed % 3]) for seed in range(60)]
    found = [solve(instance, quick=True, allow_envy=True) for instance in instances]
    tight = [tight_rules(seed, unequal=unequal) for seed in range(26) for unequal in (False, True)]
    return [*found, *filter(None, map(best_envy_free, tight)), large_solution(60, 12)]


@cache
def true_documents():
    documents = [json.loads(path.read_bytes()) for path in sorted(STORED.glob("*.json"))]
    documents += [solution.to_dict() for solution in solutions()]
    return documents + [as_sparse(document) for document in documents[::4]]


def as_sparse(document):
    instance = dict(document["instance"])
    if (table := instance.pop("utilities", None)) is None:
        return document
    partitions = instance["kind"] == "partitions"
    blocks = table if partitions else [table]
    instance["shape"] = [len(blocks), len(blocks[0]), len(blocks[0][0])][not partitions :]
    instance["sparse_utilities"] = [
        [k, i, j, cell][not partitions :]
        for k, block in enumerate(blocks)
        for i, row in enumerate(block)
        for j, cell in enumerate(row)
        if cell != "0"
    ]
    return document | {"instance": instance, "version": 1 if partitions else 3}


def bare_document(lottery):
    """With no certificate."""
    return {
        "format": "exactfd-solution",
        "version": 1 if lottery.instance.kind == "partitions" else 3,
        "instance": with_text_numbers(lottery.instance.document()),
        "lottery": with_text_numbers(lottery.entries()),
    }


def _places(value):
    """Each (holder, key) in it."""
    keys = value if isinstance(value, dict) else range(len(value)) if type(value) is list else ()
    for key in keys:
        yield value, key
        yield from _places(value[key])


def _is_number(value):
    return type(value) is int or (type(value) is str and value[-1:].isdigit() and " " not in value)


def _nudge(document, rng):
    """One number changes, in a part that is chosen first so that short parts have their turn."""
    part = document[rng.choice([key for key in document if type(document[key]) in (list, dict)])]
    if numbers := [(holder, key) for holder, key in _places(part) if _is_number(holder[key])]:
        holder, key = rng.choice(numbers)
        value, sign = holder[key], rng.choice((-1, 1))
        if type(value) is int:
            holder[key] += sign
        else:
            value = Fraction(value)
            holder[key] = str(rng.choice((value + sign * TINY, value + sign, -value, 2 * value)))


def _swap_agents(document, rng):
    """It stays a lottery, unless the two have different rules."""
    a, b = (rng.choice(document["lottery"] or [{"agent": 0}])["agent"] for _ in range(2))
    for entry in document["lottery"]:
        entry["agent"] = {a: b, b: a}.get(entry["agent"], entry["agent"])


def _replace(document, rng):
    holder, key = rng.choice(list(_places(document)))
    holder[key] = deepcopy(rng.choice(ODD_VALUES))


def _remove(document, rng):
    holder, key = rng.choice(list(_places(document)))
    del holder[key]


def _repeat(document, rng):
    holder, key = rng.choice([place for place in _places(document) if type(place[0]) is list])
    holder.append(deepcopy(holder[key]))


def _add_key(document, rng):
    holders = [holder for holder, _ in _places(document) if type(holder) is dict]
    rng.choice(holders)[rng.choice(KEYS)] = deepcopy(rng.choice(ODD_VALUES))


def _change_version(document, rng):
    document["version"] = rng.choice((1, 2, 3, 3, "2.0", 4))


def doctored_documents(count):
    """A third have two changes, so that it matters which fault is met first."""
    rng = Random(0)
    for _ in range(count):
        document = deepcopy(rng.choice(true_documents()))
        if rng.random() < 0.5:
            document.pop("welfare", None)  # which would give most changes away
        first = rng.choice((_nudge, _nudge, _nudge, _swap_agents))
        second = rng.choice((_replace, _remove, _repeat, _add_key, _change_version))
        for change in rng.choice(([first], [second], [first, second])):
            change(document, rng)
        yield document


def unfair_documents(count):
    return [bare_document(random_lottery(seed)) for seed in range(count)]


SMALL = (
    '{"format": "exactfd-solution", "version": 1, "note": NOTE,\n'
    ' "instance": {"kind": "assignment", "utilities": [[5, 1], [3, 2]]},\n'
    ' "lottery": [{"agent": 0, "item": 0, "probability": HALF},\n'
    '  {"agent": 0, "item": 1, "probability": 0.5}, {"agent": 1, "item": 0, "probability": 0.5},\n'
    '  {"agent": 1, "item": 1, "probability": 0.5}],\n'
    ' "certificate": {"weights": [1, 4], "prices": [4, -0]}}'
)
HALVES = (
    *("0.5", "5e-1", "0.05E+1", "0.5000000000000000000001", "0.49999999999999999999999999", ".5"),
    *('".5"', '"+1/2"', '"5.e-1"', '"02/04"', '"-1/-2"', '"1/0"', '" 1/2"', '"1/2\\n"', '"0x1"'),
    *('"\\u0031/2"', '"١/٢"', '"1_0/20"', '"1/2e0"', '"."', '"e1"', '"50%"', "00.5", "NaN", "true"),
    *("5e-10001", f"5{'0' * 9999}e-10000", f'"{"1" * 5000}/{"2" * 5000}"', f'"{"1" * 1_000_001}"'),
    *("5e-0000000001", "5e-000000001", "-Infinity", "1e400"),
)
NOTES = (
    *("NaN", "-Infinity", "nan", "-", "1.", "01", "[1,]", '{"a": 1,}', "'a'", "[1 2]", "{1: 2}"),
    *('{"a": 1, "a": 1}', '{"a": 1, "\\u0061": 2}', '{"__proto__": 1, "constructor": 2}', "tru"),
    *(
        '"\\ud800"',
        '"\\x41"',
        '"\\u12"',
        '"a\tb"',
        '"\\"[\\\\"',
        '"\x7f\u2028é😀"',
        "/**/ 1",
        "\f1",
    ),
    *("[" * 99 + "]" * 99, "[" * 100 + "]" * 100, "[" * 10**5, f'"{"[" * 200}"', "9" * 5000),
    *(f'"{"1e99999 " * 1000}"', f'"{"1e99999 " * 1001}"', f'"{"1e99999é" * 1001}"'),
)
ENCODINGS = ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be")


def _small(half="0.5", note='"é😀"'):
    return SMALL.replace("HALF", half).replace("NOTE", note)


def awkward_bytes():
    """Ways to write a number, JSON and text, right and wrong."""
    true = _small()
    texts = [*map(_small, HALVES), *(_small(note=note) for note in NOTES)]
    texts += ["", " ", "[]", "null", "7", '"a', "{}", f"{true} x", f"{true}\r\n", true * 2]
    texts += [f"\ufeff\ufeff{true}", "<!doctype html>", *(true[:k] for k in range(1, 300, 23))]
    files = [text.encode() for text in texts] + [true.encode(name) for name in ENCODINGS]
    files += [f"\ufeff{true}".encode(name) for name in ("utf-16-be", "utf-32-be")]
    files += [true.encode("utf-16")[:-1], true.encode("utf-32")[:-1], bytes(9), b"PK\3\4\x80"]
    return [*files, true.encode("latin-1", "replace"), true.encode().replace(b"\xc3", b"\xed\xa0")]


def documents_at_the_limits():
    def sparse(kind, *shape, **rest):
        instance = {"kind": kind, "shape": shape, "sparse_utilities": [], **rest}
        version = 1 if kind == "partitions" else 3
        return {"format": "exactfd-solution", "version": version, "instance": instance}

    shapes = [(200_001, 1), (1, 1_000_001), (20_001, 5000), (20_001, 2), (0, 1)]
    documents = [sparse("division", *shape) for shape in shapes]
    documents += [sparse("partitions", 1, 20_001, 20_001), sparse("partitions", 1, 2, 3)]
    documents += [sparse("assignment", 1, 1, capacities=[c]) for c in (10**15, 10**15 + 1)]
    documents += [
        sparse("division", 1, 1, sparse_utilities=[[0, 0, "1" * digits]])
        for digits in (10_000, 10_001)
    ]
    yield from (document | {"lottery": []} for document in documents)
    n, long = 1000, "7" * 4000
    empty = sparse("assignment", n, n, optional=True) | {"lottery": []}
    empty["certificate"] = {"weights": [1] * n, "prices": [0] * n}
    for tree in (
        [{"weight": 1}],
        [{"weight": 1}] * 10_001,
        [{"weight": 1}] * 10_002,
        [{"weight": long}],
        [{"weight": f"{long}/{long}"}],
        [{"weight": 1, "envy": [[0, 1, f"1/{long}"]]}],
        [{"weight": 1, "prices": [[0, long]]}],
    ):
        yield empty | {"among_envy_free": {"weights": [1] * n, "tree": tree, "waste": 0}}
