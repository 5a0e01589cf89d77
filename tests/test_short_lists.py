"""Short lists from end to end, and the short cuts for them against the plain way."""

import copy
import json
import subprocess
import sys
from fractions import Fraction as F
from random import Random

import numpy as np
import pytest
from priced_lists import priced_lists
from rule_instances import rule_envy, rule_value
from saved_files import read_quietly

import exactfd
from exactfd import Assignment, InputError, checker
from exactfd.engine import budget
from exactfd.model import envy, envy_scan, limits
from exactfd.solvers.envy_free import settings as program
from exactfd.solvers.market import settings as economy
from exactfd.verification import tight

ENTRIES = [(1, 2, "1/3"), (0, 1, 5), (1, 0, -2.5), (0, 0, 0), (0, 2, "forbidden")]
TABLE = [[0, 5, "forbidden"], [-2.5, 0, "1/3"]]


def test_an_instance_given_sparsely_is_the_dense_one():
    options = {"agents": ["Ann", "Bo"], "forbidden": [["Bo", 2]]}
    sparse = Assignment.from_sparse((2, 3), iter(ENTRIES), 2, **options)
    assert sparse.utilities == ((0, 5, 0), (F(-5, 2), 0, F(1, 3)))
    assert sparse.whole_utilities(1) == (2, {0: -5, 2: -5})
    saved = exactfd.solve(sparse).to_dict()
    assert saved == exactfd.solve(Assignment(TABLE, 2, **options)).to_dict()
    assert saved["version"] == 2
    assert saved["instance"]["utilities"] == [["0", "5", "0"], ["-5/2", "0", "1/3"]]
    assert sparse.with_utilities([{0: 7}, {1: F(1, 2)}]).utilities == ((7, 0, 0), (0, F(1, 2), 0))


@pytest.mark.parametrize(
    ("shape", "entries", "message"),
    [
        ((2,), [], r"shape: expected \[agents, items\]"),
        ((0, 2), [], "shape: .* at least 1"),
        ((2, 2), [(0, 1)], r"\[0\]: expected \[agent, item, utility\]"),
        ((2, 2), [(0, 0, 1), (2, 0, 1)], r"\[1\]: .* limit of 1"),
        ((2, 2), [(0, -1, 1)], r"\[0\]: .* at least 0"),
        ((2, 2), [(True, 0, 1)], r"\[0\]: True is not a number"),
        ((2, 2), [(0, 1, 0), (0, 1, 2)], r"\[1\]: \[0, 1\] is given twice"),
        ((2, 3), [(1, 2, "x"), (1, 0, 1)], '"agent 2" for "item 3": "x" is not a number'),
    ],
)
def test_bad_entries_are_named(shape, entries, message):
    with pytest.raises(InputError, match=message):
        Assignment.from_sparse(shape, entries)


def test_beyond_the_dense_limits_a_file_is_sparse(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UTILITIES", 5)
    instance = Assignment.from_sparse((2, 3), ENTRIES, forbidden=[[1, 2]])
    exactfd.solve(instance).save(path := tmp_path / "a.json")
    saved = json.loads(path.read_text())
    assert (saved["version"], saved["instance"]["shape"]) == (3, [2, 3])
    assert saved["instance"]["sparse_utilities"] == [[0, 1, "5"], [1, 0, "-5/2"], [1, 2, "1/3"]]
    assert exactfd.load(path).instance == exactfd.read(path) == instance
    for version, change in [(2, {}), (3, {"utilities": TABLE}), (3, {"shape": [2, 2]})]:
        with pytest.raises(checker.Malformed):
            checker.check(saved | {"version": version, "instance": saved["instance"] | change})


def test_a_sparse_proof_that_there_is_no_solution(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UTILITIES", 3)
    entries = [(0, 0, 2), (0, 1, 1), (1, 0, 1)]
    with pytest.raises(exactfd.NoSolution) as caught:
        exactfd.solve(Assignment.from_sparse((2, 2), entries, forbidden=[[1, 1]]))
    assert caught.value.proof.to_dict()["version"] == 3


def lists_as(form, lists, items):
    if form == "a.soi":
        rows = (f"1: {a + 1},{b + 1}\n" for a, b in lists)
        return f"# NUMBER ALTERNATIVES: {items}\n" + "".join(rows)
    if form == "choices.csv":
        rows = (f"s{i},item {a + 1},item {b + 1}\n" for i, (a, b) in enumerate(lists))
        return "Name,First choice,Second choice\n" + "".join(rows)
    rows = (f"s{i},item {a + 1},2\ns{i},item {b + 1},1\n" for i, (a, b) in enumerate(lists))
    return "student,item,score\n" + "".join(rows)


@pytest.mark.filterwarnings("ignore::exactfd.InputWarning")
@pytest.mark.parametrize("form", ["a.soi", "choices.csv", "long.csv"])
@pytest.mark.parametrize("n", [4500, pytest.param(100_000, marks=pytest.mark.slow)])
def test_lists_are_read_past_the_dense_limits(tmp_path, form, n):
    m = n if n < 10_000 else 500
    lists = [(i % m, (i + 1 + i // m) % m) for i in range(n)]
    (path := tmp_path / form).write_text(lists_as(form, lists, m))
    instance = exactfd.read(path)
    assert not instance.is_written_densely
    found = [{instance.items[j]: u for j, u in instance.nonzero(i).items()} for i in range(n)]
    assert found == [{f"item {a + 1}": 2, f"item {b + 1}": 1} for a, b in lists]


def test_an_unlisted_item_is_forbidden_but_a_listed_zero_is_not(tmp_path):
    text = '{"shape": [2, 2], "sparse_utilities": [[0, 1, 0], [1, 0, 3]]}'
    assert read_quietly(tmp_path, text, "a.json", unlisted="forbidden").forbidden == (
        (0, 0),
        (1, 1),
    )


def verdict(document, **options):
    try:
        return checker.check(document, **options)
    except checker.Refuted as refuted:
        return refuted.part


def doctored(document, rng):
    """A file with one thing changed. It may still hold."""
    document = copy.deepcopy(document)
    instance, certificate = document["instance"], document["certificate"]
    entries, (n, m) = instance["sparse_utilities"], instance["shape"]
    i, kind = rng.randrange(n), rng.randrange(6)
    own = [entry for entry in entries if entry[0] == i]
    held = {entry["item"] for entry in document["lottery"] if entry["agent"] == i}
    if kind == 0:
        rng.choice(own)[2] = str(rng.randint(-3, 5))
    elif kind == 1:
        for entry in own:
            entry[2] = str(F(entry[2]) * rng.choice([-1, 1, F(10**20 + 1, 10**20)]))
    elif kind == 2:
        certificate["prices"][rng.randrange(m)] = "0"
    elif kind == 3:
        certificate["weights"][i] = str(F(certificate["weights"][i]) * rng.choice([F(1, 2), 2]))
    elif kind == 4:
        instance["forbidden"] = [[i, j] for j in range(m) if j not in held and rng.random() < 0.5]
        own[0][2] = rng.choice(["-1", own[0][2]])
    else:
        instance["demand"] = [rng.choice([1, 1, 2]) if h == i else 1 for h in range(n)]
        instance["clashes"] = [rng.sample(range(m), 3)]
    return document


@pytest.mark.parametrize("seeds", [range(3), pytest.param(range(3, 60), marks=pytest.mark.slow)])
def test_the_checkers_short_cuts_agree_with_plain_loops(monkeypatch, seeds):
    parts = set()
    for seed in seeds:
        true, rng = priced_lists(12, 8, 3, seed), Random(seed)
        assert checker.check(true, plain=True).envy_free
        for document in (true, *(doctored(true, rng) for _ in range(25))):
            for allow_envy in (False, True):
                plain = verdict(document, allow_envy=allow_envy, plain=True)
                parts.add(plain if isinstance(plain, str) else plain.envy_free)
                for cost in (0, 5, 10**9):  # all by the index, some, and all packed
                    monkeypatch.setattr(checker, "INDEX_COST", cost)
                    assert verdict(document, allow_envy=allow_envy) == plain
    assert parts >= {True, "envy", "certificate"}


def random_lists(rng, n=30, m=7):
    """Demands, bans and chores, and chances with many ties and near ties. They are no lottery."""
    values = [1, 2, 2, 5, *rng.choice([[], [-1, -4]])]
    cells = [(i, j) for i in range(n) for j in rng.sample(range(m), rng.randrange(4))]
    instance = Assignment.from_sparse(
        (n, m),
        [(i, j, rng.choice(values)) for i, j in cells],
        demand=[rng.choice([0, 1, 1, 1, 3, 3]) for _ in range(n - 1)] + [3],
        forbidden=[(rng.randrange(n), rng.randrange(m)) for _ in range(5)],
    )
    chances = [F(1), F(1, 2), F(1, 3), F(1, 3) + F(1, 10**30), F(6, 7)]
    hands = (rng.sample(range(m), rng.randrange(4)) for _ in range(n - 8))
    return instance, rng.choices([{j: rng.choice(chances) for j in h} for h in hands], k=n)


def for_the_checker(instance, shares):
    problem = checker.read_instance(instance.document(), 2)
    scaled = (checker.in_integers([row[j] for j in sorted(row)]) for row in shares)
    held = [
        checker.Share(one, tuple(zip(sorted(row), x, strict=True)))
        for (one, x), row in zip(scaled, shares, strict=True)
    ]
    return problem, held, [checker.value(problem, i, share) for i, share in enumerate(held)]


def test_indexes_miss_no_envy_and_no_rival(monkeypatch):
    for name in ("_WORTH_NUMPY", "_PAIR_COST", "_LOTTERY_COST"):
        monkeypatch.setattr(envy, name, 0)
    monkeypatch.setattr(checker, "INDEX_COST", 0)
    for seed in range(12):
        instance, shares = random_lists(Random(seed))
        among, everybody = envy.Comparisons(instance, shares), range(len(shares))
        problem, held, own = for_the_checker(instance, shares)
        suspected = {(i, held[h]) for i, h in checker.suspects(problem, held, own, [*everybody])}
        for i in everybody:
            values = [rule_value(instance, i, row) for row in shares]
            better = [h for h in everybody if values[h] > values[i]]
            assert suspected >= {(i, held[h]) for h in better}
            worst = sorted((values[h] for h in better), reverse=True)
            for most in (None, 2):
                envied, count = among.envied(i, most)
                assert ([values[h] for h in envied], count) == (worst[:most], len(better))
            rival = among.rival(i, envy_free=not better)
            assert rival != i and values[rival] == max(values[:i] + values[i + 1 :])


@pytest.mark.parametrize("worth_numpy, cost", [(10**9, 0), (0, 10**9), (0, 0)])
def test_comparisons_within_a_set(monkeypatch, worth_numpy, cost):
    """In plain loops, by the scan, and by the index."""
    settings = {"_WORTH_NUMPY": worth_numpy, "_PAIR_COST": cost, "_LOTTERY_COST": cost}
    for name, value in (settings | {"_AGENTS_AT_ONCE": 4}).items():
        monkeypatch.setattr(envy, name, value)
    for seed in range(12):
        instance, shares = random_lists(rng := Random(seed))
        agents = rng.sample(range(len(shares)), 2 + seed)
        among = envy.Comparisons(instance, {h: shares[h] for h in agents}, within=agents)
        envies = {pair for pair in rule_envy(instance, shares) if {*pair} <= {*agents}}
        assert {(i, h) for i in agents for h in among.envied(i)[0]} == envies
        pieces = {(i, h) for i, h, _ in among.worst_pieces()}
        assert pieces <= envies and {i for i, _ in pieces} == {i for i, _ in envies}
        for i in agents:
            values = {h: rule_value(instance, i, shares[h]) for h in agents if h != i}
            assert values[among.rival(i)] == max(values.values())
            assert among.envied(i, 1)[1] == sum(agent == i for agent, _ in envies)


@pytest.mark.parametrize("plain, index_cost", [(True, 0), (False, 0), (False, 10**9)])
def test_the_checker_finds_envy_within_a_set(monkeypatch, plain, index_cost):
    monkeypatch.setattr(checker, "INDEX_COST", index_cost)
    refuted = []
    for seed in range(12):
        instance, shares = random_lists(rng := Random(seed))
        problem, held, own = for_the_checker(instance, shares)
        problem, every_envy = problem._replace(plain=plain), rule_envy(instance, shares)
        for size in [0, 1, *[2, 3] * 10, 12]:
            agents = rng.sample(range(len(shares)), size)
            envies = [f"agent {i} envies agent {h}" for i, h in every_envy if {i, h} <= {*agents}]
            refuted.append(bool(envies))
            try:
                checker.check_envy(problem, held, own, agents)
            except checker.Refuted as error:
                assert error.reason in envies
            else:
                assert not envies
    assert 50 < sum(refuted) < len(refuted) - 50


def test_the_scan_finds_the_largest_envies_of_short_lists(monkeypatch):
    for name, value in [("_WORTH_INDEX", 0), ("_PAIR_COST", 1), ("BLOCK", 50)]:
        monkeypatch.setattr(envy_scan, name, value)
    for seed in range(20):
        rng, n, count, m = np.random.default_rng(seed), 60, 40, 9
        worth = rng.uniform(-0.1, 1, (n, m)) * (rng.random((n, m)) < 0.3)
        table = rng.random((count, m)) * (rng.random((count, m)) < 0.25)
        limit, floor = rng.choice([np.inf, 1, 0], n, p=[0.6, 0.3, 0.1]), rng.uniform(-0.1, 1, n)
        scan = envy_scan.Scan(*np.nonzero(table), table[table > 0], count, m)
        amounts, full_work = scan.values(worth, limit, floor) - floor[:, None], scan.work
        pairs = {*enumerate(amounts.argmax(axis=1))}
        pairs |= {(i, k) for k, i in enumerate(amounts.argmax(axis=0))}
        found = scan.envies(envy_scan.Worths(worth, limit), floor, None)
        assert {*zip(found.agent, found.other, strict=True)} == {p for p in pairs if amounts[p] > 0}
        assert scan.work < full_work


def test_an_index_hands_out_its_matches_few_at_a_time(monkeypatch):
    monkeypatch.setattr(envy_scan, "BLOCK", 100 * envy_scan._TABLES_PER_MATCH)
    keys, asked = np.arange(30) % 3, np.arange(40) % 4
    blocks = [*envy_scan.Index(np.arange(30), keys).matches(asked, np.full(40, 5))]
    found = sorted(pair for block in blocks for pair in zip(*block, strict=True))
    assert found == [(e, k) for e in range(30) for k in range(40) if keys[e] == asked[k]]
    assert max(len(entries) for entries, _ in blocks) <= 20


EVERY_STAGE = """
import sys, exactfd
solution = exactfd.load(sys.argv[1])
solution.save(sys.argv[1])
assert len(solution.draw("seed")) == len(solution.outcomes()[-1].allocation.bundles)
assert solution.to_html().count("<td class=list>") == len(solution.weights)
print(open("/proc/self/status").read().partition("VmHWM:")[2].split()[0])
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="it reads the peak of memory from /proc")
def test_memory_follows_the_lists_through_every_stage(tmp_path):
    (path := tmp_path / "a.json").write_text(json.dumps(priced_lists(21_000, 1000, 8, 0)))
    kilobytes = subprocess.check_output([sys.executable, "-c", EVERY_STAGE, path])
    assert int(kilobytes) < 280_000  # one dense table would add 180 MB


def popular_lists(seed, n=60, m=12):
    rng, odds = Random(seed), [2.0**-j for j in range(m)]
    lists = (dict.fromkeys(rng.choices(range(m), odds, k=rng.randrange(4))) for _ in range(n))
    entries = [(i, j, 3 - k) for i, each in enumerate(lists) for k, j in enumerate(each)]
    return Assignment.from_sparse((n, m), entries, n // m + seed % 2)


@pytest.mark.parametrize("seed", range(6))
def test_a_crowd_with_pooled_lists_is_seated_fairly(monkeypatch, seed):
    monkeypatch.setattr(economy, "POOLED_CELLS", 0)
    monkeypatch.setattr(program, "CROWD", 10)
    monkeypatch.setattr(program, "MANY_ROWS", 0 if seed < 3 else program.MANY_ROWS)
    instance = popular_lists(seed)
    solution = exactfd.solve(instance, method="market", quick=True)
    shares = solution.lottery.shares
    assert any(not instance.utility(i, j) for i, row in enumerate(shares) for j in row)
    for i, own in enumerate(shares):
        assert sum(own.values()) == 1
        assert rule_value(instance, i, own) == max(rule_value(instance, i, row) for row in shares)
    assert checker.check(solution.to_dict(), plain=True).envy_free


def test_presolved_programs_with_a_point_and_without(monkeypatch):
    monkeypatch.setattr(program, "MANY_ROWS", 0)
    assert exactfd.solve(popular_lists(0, 30, 6), method="market").envy_free
    rivals = Assignment([[2, 1], [2, "forbidden"]])
    with pytest.raises(exactfd.NoSolution):
        exactfd.solve(rivals, allow_dominated=True)


@pytest.mark.parametrize("seed", range(3))
def test_rounding_finds_the_same_tight_pairs_by_the_index(monkeypatch, seed):
    instance, rng = popular_lists(seed), Random(seed)
    shares = exactfd.solve(instance, method="market", quick=True).lottery.shares
    rows = [{j: x + F(rng.randint(-9, 9), 10**9) * (x < 1) for j, x in r.items()} for r in shares]
    noisy, swapped = (exactfd.Lottery(instance, table) for table in (rows, rows[::-1]))
    every = tight._near_envy(noisy, 1e-6, 60, budget.Budget())
    for name in ("_WORTH_INDEX", "_PAIR_COST"):
        monkeypatch.setattr(envy_scan, name, 0)
    monkeypatch.setattr(tight, "BLOCK", 250)
    assert every and tight._near_envy(noisy, 1e-6, 60, budget.Budget()) == every
    few = tight._near_envy(noisy, 1e-6, 2, budget.Budget())
    assert {*few} < {*every} and max(np.bincount([i for i, _ in few])) == 2
    assert tight._near_envy(swapped, 1e-6, 2, budget.Budget()) is None


def test_progress_goes_on_during_the_check(monkeypatch):
    monkeypatch.setattr(budget, "_SECONDS_BETWEEN_REPORTS", 0)
    said = []
    exactfd.solve(popular_lists(0), quick=True, progress=said.append)
    assert said[-1] == "checking the certificate"
