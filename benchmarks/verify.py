"""How long it takes to judge claims that have no certificate, and the X3C reduction.

python benchmarks/verify.py [--quick] [--only TEXT] [--seeds K] [--data DIR] [--out DIR]
"""

import json
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache, partial
from pathlib import Path
from random import Random
from statistics import median

import common
import generators
from solving import aside, wait
from solving_cases import INSTANCE, TASTES

import exactfd
from exactfd import Assignment, Lottery, Partitions, read, verify
from exactfd.fixed_point import maximize_weighted_welfare
from exactfd.model.families import FAMILIES, family_utilities
from exactfd.x3c import Reduction, random_sets

CLAIM = "claim.json"

Case = tuple[str, Callable[[], Callable[[], str]]]
"""A name, and a function that prepares the timed run."""


def judging(instance, make_claim, **options):
    def prepare():
        claim = make_claim()
        return lambda: in_words(verify(instance, claim, **options))

    return prepare


def in_words(verdict):
    words = {"lottery": "no lottery", "envy": "envious", "pareto": "dominated"}
    return ", ".join(words[part] for part in verdict.failures) or "verified"


def mixture(tables, rng, digits):
    """A mixture of lotteries, with weights of so many digits."""
    weights = [rng.randrange(1, 10**digits) for _ in tables]
    rows = [{} for _ in tables[0]]
    for weight, table in zip(weights, tables, strict=True):
        for row, shares in zip(rows, table, strict=True):
            for o, chance in shares.items():
                row[o] = row.get(o, 0) + weight * chance
    return [{o: Fraction(x) / sum(weights) for o, x in row.items()} for row in rows]


def permutations(instance, count, digits):
    rng, n = Random(1), len(instance.agents)
    tables = [[{j: 1} for j in rng.sample(range(n), n)] for _ in range(count)]
    return Lottery(instance, mixture(tables, rng, digits))


def floats(lottery, noise):
    rng = Random(2)
    return [[float(x) + rng.uniform(-noise, noise) for x in row] for row in lottery.matrix]


def square_cases(family, n) -> Iterator[Case]:
    instance, rng = Assignment(family_utilities(family, n)), Random(0)
    solved = cache(lambda: exactfd.solve(instance, quick=True).lottery)
    weights = [rng.randint(1, 1000) for _ in range(n)]
    uniform = [dict.fromkeys(range(n), Fraction(1, n))] * n

    def nearly_solved():
        tiny, pairs = Fraction(1, 10**30), zip(solved().shares, uniform, strict=True)
        rows = [
            {j: (1 - tiny) * own.get(j, 0) + tiny * even[j] for j in even} for own, even in pairs
        ]
        return Lottery(instance, rows)

    claims = {
        "a solver's lottery": solved,
        "the same, plus 10^-30 of the uniform one": nearly_solved,
        "a weighted optimum": lambda: maximize_weighted_welfare(instance, weights),
        "the uniform lottery": lambda: Lottery(instance, uniform),
        "3 permutations mixed": partial(permutations, instance, 3, 2),
        "200 permutations mixed, 300 digits": partial(permutations, instance, 200, 300),
    }
    for name, claim in claims.items():
        yield f"{family} {n} x {n}: {name}", judging(instance, claim)
    noisy = judging(instance, lambda: floats(solved(), 1e-9), round=True)
    yield f"{family} {n} x {n}: a solver's lottery with 10^-9 noise, rounded", noisy


def partition_cases() -> Iterator[Case]:
    instance = Partitions([family_utilities("uniform", 10, seed=k) for k in range(1000)])
    uniform = [dict.fromkeys(range(10_000), Fraction(1, 10_000))] * 10
    name = "10 agents, 1,000 partitions"
    yield (
        f"{name}: a solver's lottery",
        judging(instance, lambda: exactfd.solve(instance, quick=True).lottery),
    )
    yield f"{name}: the uniform lottery", judging(instance, lambda: Lottery(instance, uniform))


def wpi_cases(folder: Path) -> Iterator[Case]:
    for year in sorted(folder.glob("wpi/*")):
        seats = year / "project_capacity.csv"
        instance = read(year / "student_preference.csv", capacities=seats)
        n, rng = len(instance.agents), Random(0)
        places = max(n, sum(instance.seats))
        even = [{j: Fraction(seats, places) for j, seats in enumerate(instance.seats)}] * n
        weights = [rng.randint(1, 1000) for _ in range(n)]
        optimum = partial(maximize_weighted_welfare, instance, weights)
        name = f"WPI {year.name}, {n} x {len(instance.items)}"
        yield f"{name}: a weighted optimum", judging(instance, optimum)
        yield f"{name}: equal chances", judging(instance, partial(Lottery, instance, even))


def x3c_cases() -> Iterator[Case]:
    yes, no = (Reduction(random_sets(9, 6, cover=cover)) for cover in (True, False))

    def of_cover():
        verdict = verify(yes.instance, yes.lottery_of(yes.find_cover()))
        return f"{in_words(verdict)}, welfare {against_k(yes, verdict.lottery)}"

    def solved():
        return f"certified, welfare {against_k(yes, exactfd.solve(yes.instance).lottery)}"

    name = "X3C, t = 9, r = 6"
    yield f"{name}: a cover's lottery", lambda: of_cover
    yield (
        f"{name}: a non-cover's lottery",
        judging(no.instance, lambda: no.lottery_of([0, 1])),
    )
    yield f"{name}: `solve`", lambda: solved


def against_k(reduction, lottery):
    gap = lottery.welfare - reduction.threshold
    return f"K{float(gap):+.3g}" if gap else "exactly K"


def cases(args) -> Iterator[Case]:
    for family in FAMILIES:
        yield from square_cases(family, 30 if args.quick else 100)
    yield from partition_cases()
    if not args.quick:
        if not (args.data / "wpi").is_dir():
            yield "WPI", lambda: lambda: "skipped: give the data's folder with --data"
        yield from wpi_cases(args.data)
    yield from x3c_cases()


def dictatorships(document, seed, runs=20):
    """The average of so many runs of serial dictatorship, with one item each."""
    rng, rows, counts = Random(seed), document["utilities"], Counter()
    wishes = [sorted(range(len(row)), key=lambda j: (-row[j], rng.random())) for row in rows]
    for _ in range(runs):
        seats = list(document["capacities"])
        for i in rng.sample(range(len(rows)), len(rows)):
            j = next(j for j in wishes[i] if seats[j])
            seats[j] -= 1
            counts[i, j] += 1
    return [{"agent": i, "item": j, "probability": f"{k}/{runs}"} for (i, j), k in counts.items()]


def solved_entries(document, seed):
    fields = {key: value for key, value in document.items() if key != "kind"}
    return exactfd.solve(Assignment(**fields), quick=True).to_dict()["lottery"]


def noisy_entries(document, seed):
    rng = Random(seed)
    return [
        entry | {"probability": float(Fraction(entry["probability"])) + rng.uniform(-1e-9, 1e-9)}
        for entry in solved_entries(document, seed)
    ]


def commands(quick):
    """A name, what makes the instance and the claim, and the options."""
    for tastes, family in TASTES.items():
        for name, claim, sizes, options in [
            ("20 serial dictatorships", dictatorships, (500, 2000, 5000, 20_000), []),
            ("20 serial dictatorships, --json", dictatorships, (500, 5000), ["--json"]),
            ("a true claim", solved_entries, (500, 5000), []),
            ("a true claim in floats, --round", noisy_entries, (500, 5000), ["--round"]),
        ]:
            for n in sizes[:1] if quick else sizes:
                make = partial(generators.table, family, n)
                yield f"command, {tastes} {n:,} x 50: {name}", make, claim, options
    if not quick:
        school = partial(generators.school, 1700)
        yield "command, a school of 1,700: a true claim", school, solved_entries, []
        name = "command, 5,000 list 8 of 200: a true claim in floats, --round"
        yield name, partial(generators.lists, 5000, 200, 8, 27), noisy_entries, ["--round"]


def write_files(make, claim, seed, folder):
    document = make(seed=seed)
    (folder / INSTANCE).write_text(json.dumps(document))
    (folder / CLAIM).write_text(json.dumps({"lottery": claim(document, seed)}))


def run_command(make, claim, options, seed):
    """The verdict, CPU seconds and peak megabytes of `exactfd verify FILE CLAIM`."""
    with tempfile.TemporaryDirectory() as name:
        aside(write_files, make, claim, seed, folder := Path(name))
        command = [sys.executable, "-m", "exactfd", "verify", folder / INSTANCE, folder / CLAIM]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        process = subprocess.Popen([*command, *options], cwd=common.CHECKOUT, **quiet)
        seconds, megabytes = wait(process)
    verdict = {0: "verified", 1: "refuted"}.get(process.returncode, "failed")
    return verdict, seconds or 0, megabytes or 0


def measure(args, report):
    if chosen := [case for case in cases(args) if args.only in case[0]]:
        report.table("Cases", "case", "result", "seconds")
    for name, prepare in chosen:
        run = prepare()
        start = time.process_time()
        result = run()
        report.row(name, result, f"{time.process_time() - start:.2f}")
    if whole := [case for case in commands(args.quick) if args.only in case[0]]:
        report.table("Whole commands", "case", "result", "median seconds", "most", "peak MB")
    for name, *case in whole:
        runs = [run_command(*case, seed) for seed in range(args.seeds)]
        verdicts, seconds, megabytes = zip(*runs, strict=True)
        figures = median(seconds), max(seconds), max(megabytes)
        report.row(name, ", ".join(sorted(set(verdicts))), *map(common.digits, figures))


def main():
    parser = common.parser_for(__doc__, quick="small sizes, one seed, no real data")
    add = parser.add_argument
    add("--only", default="", metavar="TEXT", help="cases whose name has this")
    add("--data", type=Path, default=common.REAL_DATA, metavar="DIR")
    add("--seeds", type=common.positive(int), default=3, metavar="K", help="for each command")
    args = common.parse(parser, seeds=1)
    legend = "CPU seconds. Building a claim is not timed."
    return common.Report(args.out, "verify", "Judging claims", legend).fill(measure, args)


if __name__ == "__main__":
    sys.exit(main())
