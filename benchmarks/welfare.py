"""Time the hull method and maximum welfare, and print the results as Markdown tables.

    python benchmarks/welfare.py [--quick] [--only PART ...] [--sizes N ...] [--seeds N] [--limit S]

Times are seconds on the wall clock, for the whole call: certificate, proof and their checks. The
parts are `hull`, `ten` (the four families at n = 10), `reach` (larger n, up to the limit) and `x3c`
(the decision form on the reduction, up to the limit).
"""

import argparse
import json
import os
import time
from importlib.util import find_spec
from random import Random

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from exactfd import Assignment, Partitions, TimeLimitError, solve, x3c  # noqa: E402
from exactfd.analysis.frontier import frontier  # noqa: E402
from exactfd.model.families import FAMILIES, family_utilities  # noqa: E402
from exactfd.model.text import counted  # noqa: E402
from exactfd.solvers.welfare import reach_welfare  # noqa: E402

TARGET_SECONDS, TARGET_SEEDS = 10, 5


def timed(function, *arguments, **options):
    """The result, or the best solution at the time limit, and the seconds taken."""
    start = time.perf_counter()
    try:
        result = function(*arguments, **options)
    except TimeLimitError as error:
        result = error.solution
    return result, time.perf_counter() - start


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(title, *columns):
    print(f"\n### {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def span(values, form="{:,}"):
    low, high = form.format(min(values)), form.format(max(values))
    return low if low == high else f"{low}–{high}"


def random_partitions(agents, count, most, seed):
    rng = Random(seed)
    everybody = range(agents)
    return Partitions(
        [[[rng.randint(0, most) for _ in everybody] for _ in everybody] for _ in range(count)]
    )


def hull_part(args):
    if not find_spec("ppl"):
        print("\nThe hull is left out: pplpy is not installed.")
        return
    seeds = range(1 if args.quick else TARGET_SEEDS)
    title = f"The hull: the slowest of {counted(len(seeds), 'seed')} (target: {TARGET_SECONDS} s)"
    times = ("`solve` (s)", "with maximum welfare (s)", "`frontier` (s)")
    heading(title, "agents", "partitions", "utilities", "vertices", "faces", *times)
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
            row(agents, f"{count:,}", f"0–{most:,}", *sizes, *slowest)


def families_table(title, sizes, seeds, limit):
    columns = ("proved optimal", "time (s)", "proof nodes", "proof (kB)", "largest gap left")
    heading(title, "n", "family", *columns)
    for n in sizes:
        for family in FAMILIES:
            instances = [Assignment(family_utilities(family, n, seed=s)) for s in range(seeds)]
            runs = [timed(solve, i, maximize_welfare=True, time_limit=limit) for i in instances]
            found = [solution for solution, _ in runs if solution is not None]
            if len(found) < seeds:
                row(n, family, "some seed had no lottery in time", "", "", "", "")
                continue
            gaps = [solution.welfare_bound / solution.welfare - 1 for solution in found]
            proofs = [solution.to_dict()["optimality"] for solution in found]
            row(
                n,
                family,
                f"{gaps.count(0)} of {seeds}",
                span([seconds for _, seconds in runs], "{:.2f}"),
                span([len(proof["tree"]) for proof in proofs]),
                span([len(json.dumps(proof)) / 1000 for proof in proofs], "{:,.1f}"),
                f"{float(max(gaps)):.3%}" if any(gaps) else "none",
            )


def ten_part(args):
    title = f"Maximum welfare at n = 10 (target: {TARGET_SECONDS} s each)"
    families_table(title, [10], 1 if args.quick else TARGET_SEEDS, TARGET_SECONDS)


def reach_part(args):
    families_table(f"Maximum welfare within {args.limit:g} s", args.sizes, args.seeds, args.limit)


def x3c_part(args):
    title = f"Is K reachable? The reduction at t = 9, r = 6, within {args.limit:g} s"
    heading(title, "has a cover", "answer", "time (s)", "best welfare − K", "proved bound − K")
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
        row("yes" if cover else "no", answer, f"{seconds:.1f}", *differences)


PARTS = {"hull": hull_part, "ten": ten_part, "reach": reach_part, "x3c": x3c_part}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("--quick", action="store_true", help="one seed, n = 12, 5 s, and no reduction")
    add("--only", nargs="+", choices=PARTS, metavar="PART", help=", ".join(PARTS))
    add("--sizes", nargs="+", type=int, metavar="N", help="for reach (default 12 16 20)")
    add("--seeds", type=int, metavar="N", help="for reach (default 3)")
    add("--limit", type=float, metavar="S", help="seconds, for reach and x3c (default 60)")
    args = parser.parse_args()
    args.sizes = args.sizes or ([12] if args.quick else [12, 16, 20])
    args.seeds = args.seeds or (1 if args.quick else 3)
    args.limit = args.limit or (5 if args.quick else 60)
    solve(Assignment(family_utilities("uniform", 10)), maximize_welfare=True)  # loads libraries
    for name in args.only or [part for part in PARTS if part != "x3c" or not args.quick]:
        PARTS[name](args)


if __name__ == "__main__":
    main()
