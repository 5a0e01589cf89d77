"""Time the hull method and maximum welfare.

    python benchmarks/welfare.py [--quick] [--only PART ...] [--limit SECONDS] [--out DIR]

The parts are `hull`, `ten` (the four families at n = 10), `reach` (larger n, up to the limit) and
`x3c` (the decision form on the reduction, up to the limit).
"""

import json
import sys
import time
from importlib.util import find_spec
from random import Random

import common

from exactfd import Assignment, Partitions, TimeLimitError, frontier, reach_welfare, solve, x3c
from exactfd.model.families import FAMILIES, family_utilities
from exactfd.model.text import counted

TEN_LIMIT, SEEDS = 10, 5


def timed(function, *arguments, **options):
    """The result, or the best solution at the time limit, and the seconds taken."""
    start = time.perf_counter()
    try:
        result = function(*arguments, **options)
    except TimeLimitError as error:
        result = error.solution
    return result, time.perf_counter() - start


def span(values, form="{:,}"):
    low, high = form.format(min(values)), form.format(max(values))
    return low if low == high else f"{low}–{high}"


def random_partitions(agents, count, most, seed):
    rng = Random(seed)
    everybody = range(agents)
    return Partitions(
        [[[rng.randint(0, most) for _ in everybody] for _ in everybody] for _ in range(count)]
    )


def hull_part(args, report):
    if not find_spec("ppl"):
        common.note("The hull is left out: pplpy is not installed.")
        return
    seeds = range(1 if args.quick else SEEDS)
    title = f"The hull: the slowest of {counted(len(seeds), 'seed')}"
    times = ("`solve` (s)", "with maximum welfare (s)", "`frontier` (s)")
    report.table(title, "agents", "partitions", "utilities", "vertices", "faces", *times)
    for agents, count in ((3, 1000), (5, 5)):
        for most in (1000, 10, 2):
            instances = [random_partitions(agents, count, most, seed) for seed in seeds]
            plain = [timed(solve, each, "hull") for each in instances]
            best = [timed(solve, each, "hull", maximize_welfare=True) for each in instances]
            whole = [timed(frontier, each) for each in instances]
            sizes = (
                span([len(getattr(f, part)) for f, _ in whole]) for part in ("vertices", "faces")
            )
            slowest = (
                f"{max(seconds for _, seconds in runs):.2f}" for runs in (plain, best, whole)
            )
            report.row(agents, f"{count:,}", f"0–{most:,}", *sizes, *slowest)


def families_table(report, title, sizes, seeds, limit):
    columns = ("proved optimal", "time (s)", "proof nodes", "proof (kB)", "largest gap left")
    report.table(title, "n", "family", *columns)
    for n in sizes:
        for family in FAMILIES:
            instances = [Assignment(family_utilities(family, n, seed=s)) for s in range(seeds)]
            runs = [timed(solve, i, maximize_welfare=True, time_limit=limit) for i in instances]
            found = [solution for solution, _ in runs if solution is not None]
            if len(found) < seeds:
                report.row(n, family, "some seed had no lottery in time", "", "", "", "")
                continue
            gaps = [solution.welfare_bound / solution.welfare - 1 for solution in found]
            proofs = [solution.to_dict()["optimality"] for solution in found]
            report.row(
                n,
                family,
                f"{gaps.count(0)} of {seeds}",
                span([seconds for _, seconds in runs], "{:.2f}"),
                span([len(proof["tree"]) for proof in proofs]),
                span([len(json.dumps(proof)) / 1000 for proof in proofs], "{:,.1f}"),
                f"{float(max(gaps)):.3%}" if any(gaps) else "none",
            )


def ten_part(args, report):
    title = f"Maximum welfare at n = 10, within {TEN_LIMIT} s"
    families_table(report, title, [10], 1 if args.quick else SEEDS, TEN_LIMIT)


def reach_part(args, report):
    families_table(
        report, f"Maximum welfare within {args.limit:g} s", args.sizes, args.seeds, args.limit
    )


def x3c_part(args, report):
    title = f"Is K reachable? The reduction at t = 9, r = 6, within {args.limit:g} s"
    report.table(title, "has a cover", "answer", "time (s)", "best welfare − K", "proved bound − K")
    for cover in (True, False):
        reduction = x3c.Reduction(x3c.random_sets(9, 6, cover=cover))
        k = reduction.threshold
        result, seconds = timed(reach_welfare, reduction.instance, k, time_limit=args.limit)
        answer, solution = "undecided", result
        if hasattr(result, "reachable"):
            assert result.reachable == cover
            answer, solution = "yes" if result else "no", result.solution
        amounts = (solution.welfare, solution.welfare_bound) if solution else ()
        differences = [f"{float(amount - k):.6g}" for amount in amounts] or ["", ""]
        report.row("yes" if cover else "no", answer, f"{seconds:.1f}", *differences)


PARTS = {"hull": hull_part, "ten": ten_part, "reach": reach_part, "x3c": x3c_part}


def parse_options():
    parser = common.parser_for(__doc__, quick="one seed, n = 12, 5 s, and no reduction")
    add, whole = parser.add_argument, common.positive(int)
    add("--only", nargs="+", choices=PARTS, default=list(PARTS), metavar="PART")
    add("--sizes", nargs="+", type=whole, default=[12, 16, 20], metavar="N", help="for reach")
    add("--seeds", type=whole, default=3, metavar="N", help="for reach")
    add("--limit", type=common.positive(float), default=60, metavar="SECONDS")
    return common.parse(parser, only=["hull", "ten", "reach"], sizes=[12], seeds=1, limit=5)


def measure(args, report):
    solve(Assignment(family_utilities("uniform", 10)), maximize_welfare=True)  # loads libraries
    for name in args.only:
        PARTS[name](args, report)


def main():
    args = parse_options()
    legend = "Seconds on the wall clock for the whole call: certificate, proof and their checks."
    report = common.Report(args.out, "welfare", "The hull and maximum welfare", legend)
    return report.fill(measure, args)


if __name__ == "__main__":
    sys.exit(main())
