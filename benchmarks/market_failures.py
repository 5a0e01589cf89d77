"""How the market copes with wide ranges of utilities, and with rules.

It times `exactfd solve --quick` on scores that double with each rank, and counts the random
instances with a guaranteed solution on which the market gives up.
"""

import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from random import Random

import numpy as np
from common import Report, digits, parse, parser_for, positive

from exactfd import Assignment
from exactfd.engine.budget import Budget
from exactfd.solvers.market.method import by_market
from exactfd.solvers.presolve.scaled_problem import ScaledProblem

AGENTS, ITEMS, SEATS = 2000, 20, 100
TIME_LIMIT = 60
SCORES = {
    "0 to 100": lambda rng, rank, m: round(100 * (rank + rng.random()) / m),
    "five grades": lambda rng, rank, m: 5 * rank // m,
    "doubling": lambda rng, rank, m: 2**rank,
    "powers of ten": lambda rng, rank, m: 10 ** (7 * rank // m),
    "six decades": lambda rng, rank, m: round(10 ** (6 * (rank + rng.random()) / m)),
    "one must": lambda rng, rank, m: 10**6 if rank == m - 1 else rank,
    "one dread": lambda rng, rank, m: rank or -(10**6),
}
LEGEND = "A failure is an instance on which all the market's starts end without a lottery."


def doubling(seed, agents=AGENTS, items=ITEMS):
    rng = Random(seed)
    return [[2**rank for rank in rng.sample(range(items), items)] for _ in range(agents)]


def utilities(rng, n, m, score):
    """Each agent ranks the items by an own taste plus some popularity."""
    agreement = rng.choice((0, 0.5, 2))
    popularity, rows = [agreement * rng.random() for _ in range(m)], []
    for _ in range(n):
        order = sorted(range(m), key=[p + rng.random() for p in popularity].__getitem__)
        rows.append([score(rng, order.index(j), m) for j in range(m)])
    return rows


def rules(rng, n, m):
    """Minimums only where all have the same rules, and own rules only with optional demands."""
    demand, personal = rng.choice((1, 1, 2, 3)), rng.random() < 0.5
    seats = n * demand / m * rng.choice((0.8, 1, 1, 1.2))
    capacities = [max(1, round(seats * rng.uniform(0.5, 1.5))) for _ in range(m)]
    chosen = {"capacities": capacities, "demand": demand, "optional": personal}
    if rng.random() < 0.4:
        items = rng.sample(range(m), m // 3)
        chosen["groups"] = [
            {"items": items, "capacity": sum(capacities[j] for j in items) * 3 // 4}
        ]
    if demand > 1 and rng.random() < 0.5:
        chosen["clashes"] = [[j, j + 1] for j in range(0, m // 2, 2)]
    if personal:
        chosen["forbidden"] = [(i, j) for i in range(n) for j in range(m) if rng.random() < 0.1]
        chosen["demand"] = [rng.randint(1, demand) for _ in range(n)]
    elif rng.random() < 0.5:
        chosen["minimums"] = [c // 2 * (rng.random() < 0.5) for c in capacities]
    return chosen


def random_instance(seed):
    """The name of its scores, and an instance of 20 to 120 agents and 6 to 24 items."""
    rng, scores = Random(seed), list(SCORES)[seed % len(SCORES)]
    n, m = rng.randint(20, 120), rng.randint(6, 24)
    return scores, Assignment(utilities(rng, n, m, SCORES[scores]), **rules(rng, n, m))


def time_doubling(seed):
    """Seconds for the whole command, or None if it does not finish."""
    lines = [["Name", *(f"P{j}" for j in range(ITEMS))]]
    lines += [[f"S{i}", *row] for i, row in enumerate(doubling(seed))]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "doubling.csv")
        path.write_text("".join(",".join(map(str, line)) + "\n" for line in lines))
        options = ["--quick", f"--capacity={SEATS}", f"--time-limit={TIME_LIMIT}"]
        start = time.perf_counter()
        command = [sys.executable, "-m", "exactfd", "solve", path, *options]
        failed = subprocess.run(command, capture_output=True).returncode
        return None if failed else time.perf_counter() - start


def measure(args, report):
    report.table(f"Doubling scores, {AGENTS:,} x {ITEMS}", "seed", "seconds")
    for seed in range(args.seeds):
        seconds = time_doubling(seed)
        report.row(seed, "unfinished" if seconds is None else digits(seconds))
    counts, seconds, failures = Counter(), Counter(), {scores: [] for scores in SCORES}
    for seed in range(args.instances):
        scores, instance = random_instance(seed)
        start = time.process_time()
        with np.errstate(all="ignore"):
            solution = by_market(ScaledProblem(instance, 0, Budget()))
        if solution is None:
            failures[scores].append(seed)
        counts[scores] += 1
        seconds[scores] += time.process_time() - start
    report.table("Random instances with rules", "scores", "instances", "failures", "mean seconds")
    for scores, count in counts.items():
        seeds = failures[scores]
        report.row(scores, count, len(seeds), digits(seconds[scores] / count), seeds=seeds)


def main():
    parser = parser_for(__doc__, "one seed and 14 instances")
    parser.add_argument("--seeds", type=positive(int), default=6, metavar="K")
    parser.add_argument("--instances", type=positive(int), default=2100, metavar="N")
    args = parse(parser, seeds=1, instances=14)
    return Report(args.out, "market_failures", "Where the market fails", LEGEND).fill(measure, args)


if __name__ == "__main__":
    sys.exit(main())
