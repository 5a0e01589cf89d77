"""Seeded instances shaped like real ones, as the content of their JSON files.

Only ``random.random`` is used, as in the four families: its stream is the same in every Python.
"""

import math
from bisect import bisect
from itertools import accumulate
from random import Random

from exactfd.model.families import family_utilities


def assignment(family, n, m, seed, **more):
    return {"kind": "assignment", "utilities": family_utilities(family, n, m, seed), **more}


def table(family, n, seed):
    """Scores from 0 to 100 for 50 items, with exactly enough seats."""
    rows = [[v * 101 // 1001 for v in row] for row in family_utilities(family, n, 50, seed)]
    return {"kind": "assignment", "utilities": rows, "capacities": [n // 50] * 50}


def partitions(seed):
    blocks = [family_utilities("uniform", 10, seed=1000 * seed + k) for k in range(1000)]
    return {"kind": "partitions", "utilities": blocks}


def common_partitions(n, count, seed):
    """Each bundle is worth a common 0 to 49, plus each agent's own 0 to 49."""
    rng, blocks = Random(seed), []
    for _ in range(count):
        common = [_below(rng, 50) for _ in range(n)]
        blocks.append([[value + _below(rng, 50) for value in common] for _ in range(n)])
    return {"kind": "partitions", "utilities": blocks}


def division(family, n, m, shift, seed):
    """Values from 0 to 1,000, plus `shift`."""
    rows = [[v + shift for v in row] for row in family_utilities(family, n, m, seed)]
    return {"kind": "division", "utilities": rows}


def with_bans(family, n, m, seed):
    """Exactly enough seats, and 5% of the pairs forbidden."""
    rng = Random(f"bans {seed}")
    bans = [[i, j] for i in range(n) for j in range(m) if rng.random() < 0.05]
    return assignment(family, n, m, seed, capacities=[n // m] * m, forbidden=bans)


def school(n, seed, courses=350, slots=30, listed=20):
    """Students take 3 to 5 courses, no two in one time slot, and there are 10% spare seats.

    A course's appeal is log-normal and unrelated to its size. Students list courses by appeal,
    favouring those of their own one of ten subjects, and score them from 1 to 100.
    """
    rng = Random(seed)
    appeal = [0.8 * _normal(rng) for _ in range(courses)]
    demands, rows = [3 + _below(rng, 3) for _ in range(n)], []
    for _ in range(n):
        subject, row = _below(rng, 10), [0] * courses
        keen = [a + 1.5 * (j % 10 == subject) for j, a in enumerate(appeal)]
        for j in _sample(rng, keen, listed):
            row[j] = min(100, max(1, round(40 + 12 * keen[j] + 20 * _normal(rng))))
        rows.append(row)
    slot = [_below(rng, slots) for _ in range(courses)]
    clashes = [[j for j in range(courses) if slot[j] == s] for s in range(slots)]
    return {
        "kind": "assignment",
        "utilities": rows,
        "capacities": _seats(rng, courses, 1.1 * sum(demands)),
        "demand": demands,
        "clashes": [clash for clash in clashes if len(clash) > 1],
    }


def survey(n, m, top, demands, seed, spare=0.1):
    """Answers on a scale from 0 to `top`, with many ties and zeros.

    People rate from one item to a third of them, mostly popular ones. One in five gives only the
    top mark, and one in ten copies somebody's answers. Each takes one of `demands` items.
    """
    rng = Random(seed)
    appeal, rows = [_normal(rng) for _ in range(m)], []
    for i in range(n):
        if i and rng.random() < 0.1:
            rows.append(rows[_below(rng, i)])
            continue
        ticks, row = rng.random() < 0.2, [0] * m
        for j in _sample(rng, appeal, 1 + _below(rng, m // 3)):
            mark = round(top * (0.6 + 0.12 * appeal[j] + 0.3 * _normal(rng)))
            row[j] = top if ticks else min(top, max(1, mark))
        rows.append(row)
    wanted = [demands[_below(rng, len(demands))] for _ in range(n)]
    return {
        "kind": "assignment",
        "utilities": rows,
        "capacities": _seats(rng, m, (1 + spare) * sum(wanted)),
        "demand": wanted if len(demands) > 1 else demands[0],
    }


def ratings(n, m, top, demand, seed):
    """Everybody rates every item from 0 to `top`, half by its quality. 10% of seats are spare."""
    rows = [
        [round(top * v / 1000) for v in row] for row in family_utilities("correlated", n, m, seed)
    ]
    seats = [math.ceil(1.1 * n * demand / m)] * m
    return {"kind": "assignment", "utilities": rows, "capacities": seats, "demand": demand}


def lists(n, m, listed, seats, seed, own_only=False, skew=1):
    """Each student lists a few items, by a normal popularity plus Gumbel noise.

    The first choice scores `listed` and the last 1. With `own_only`, the rest is forbidden.
    `skew` is the popularity's standard deviation.
    """
    rng = Random(seed)
    appeal, rows = [skew * _normal(rng) for _ in range(m)], []
    for _ in range(n):
        rows.append(row := ["forbidden" if own_only else 0] * m)
        for rank, j in enumerate(_sample(rng, appeal, listed)):
            row[j] = listed - rank
    return {"kind": "assignment", "utilities": rows, "capacities": [seats] * m}


def city(n, m, seed, listed=8, skew=1):
    """Lists as above, with 5% spare seats, and only the listed utilities in the file."""
    rng = Random(seed)
    rates = list(accumulate(math.exp(skew * _normal(rng)) for _ in range(m)))
    entries = []
    for i in range(n):
        chosen = {}
        while len(chosen) < listed:
            chosen.setdefault(bisect(rates, rng.random() * rates[-1]), listed - len(chosen))
        entries += [[i, j, utility] for j, utility in chosen.items()]
    seats = [math.ceil(1.05 * n / m)] * m
    return {"kind": "assignment", "shape": [n, m], "sparse_utilities": entries, "capacities": seats}


def mixed(seed):
    """Personal rules, and places that must be filled: six kinds, with 6 to 300 agents."""
    rng = Random(f"mixed {seed}")
    n = round(6 * 50 ** (rng.random() ** 1.3))
    m = max(4, min(40, round(n / (1, 2, 4, 10)[_below(rng, 4)])))
    family = ("uniform", "correlated", "likert", "top5")[_below(rng, 4)]
    seats, share = math.ceil(n / m * (1, 1.1, 1.3)[_below(rng, 3)]), 0.03 + 0.2 * rng.random()
    bans = [[i, j] for i in range(n) for j in range(m) if rng.random() < share] or [[0, 0]]
    if (kind := seed % 6) < 2:
        return lists(n, m, min(m - 1, 3 + _below(rng, 4)), seats, seed, own_only=True)
    if kind == 2:
        return assignment(family, n, m, seed, capacities=[seats] * m, forbidden=bans)
    if kind == 3:
        return assignment(family, n, m, seed, capacities=[2 * seats] * m, demand=2, forbidden=bans)
    if kind == 4:
        rules = {"demand": [1, 3, *(1 + _below(rng, 3) for _ in range(n - 2))]}
        rules |= {"capacities": [2 * seats] * m, "minimums": [max(1, n // m)] * m}
        return assignment(family, n, m, seed, **rules)
    n = min(n, 60)
    chores = division("correlated", n, m, -1001, seed)
    return chores | {"forbidden": [[i, j] for i, j in bans if i < n and i != j % n] or [[0, 1]]}


def _below(rng, count):
    return int(rng.random() * count)


def _normal(rng):
    return math.sqrt(-2 * math.log(1 - rng.random())) * math.cos(2 * math.pi * rng.random())


def _sample(rng, log_rates, count):
    """The first of exponential clocks with these rates: a draw without replacement."""
    rings = [-math.log(1 - rng.random()) / math.exp(rate) for rate in log_rates]
    return sorted(range(len(rings)), key=rings.__getitem__)[:count]


def _seats(rng, items, total):
    """Sizes that differ up to threefold, and add up to `total`."""
    marks = [0.0]
    for _ in range(items):
        marks.append(marks[-1] + 1 + 2 * rng.random())
    ends = [round(total * mark / marks[-1]) for mark in marks]
    return [end - start for start, end in zip(ends, ends[1:], strict=False)]
