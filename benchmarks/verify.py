"""How long it takes to judge claims that have no certificate, and the X3C reduction.

python benchmarks/verify.py [--quick] [--only TEXT] [--data DIR] [--out DIR]
"""

import sys
import time
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache, partial
from pathlib import Path
from random import Random

import common

import exactfd
from exactfd import Assignment, Lottery, Partitions, read, verify
from exactfd.fixed_point import maximize_weighted_welfare
from exactfd.model.families import FAMILIES, family_utilities
from exactfd.x3c import Reduction, random_sets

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
    solved = cache(lambda: exactfd.solve(instance).lottery)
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
        judging(instance, lambda: exactfd.solve(instance).lottery),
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


def measure(args, report):
    report.table("Cases", "case", "result", "seconds")
    for name, prepare in cases(args):
        if args.only in name:
            run = prepare()
            start = time.process_time()
            result = run()
            report.row(name, result, f"{time.process_time() - start:.2f}")


def main():
    parser = common.parser_for(__doc__, quick="30 x 30 for 100 x 100, no real data")
    add = parser.add_argument
    add("--only", default="", metavar="TEXT", help="cases whose name has this")
    add("--data", type=Path, default=common.REAL_DATA, metavar="DIR")
    args = common.parse(parser)
    legend = "CPU seconds. Building a claim is not timed."
    return common.Report(args.out, "verify", "Judging claims", legend).fill(measure, args)


if __name__ == "__main__":
    sys.exit(main())
