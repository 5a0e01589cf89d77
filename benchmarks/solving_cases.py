"""The cases of solving.py. Each is a whole `exactfd` command."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import generators

from exactfd.model.families import FAMILIES
from exactfd.model.text import counted

INSTANCE, SOLUTION = "instance.json", "solution.json"
TASTES = {"independent": "uniform", "correlated": "correlated"}
SIGNS = {"goods": 0, "chores": -1001, "mixed": -500}  # added to values from 0 to 1,000
SURVEYS = {  # people, items, the top of the scale, demands, and the share of spare seats
    "659 take 2–6 of 96, scale 0–7": (659, 96, 7, range(2, 7), 0.1),
    "1,500 take 3 of 60, scale 0–4": (1500, 60, 4, [3], 0.1),
    "2,000 take 4 of 200, scale 0–3, no spare seat": (2000, 200, 3, [4], 0),
    "3,000 take 1 of 50, scale 0–2": (3000, 50, 2, [1], 0.1),
    "3,000 take 1 of 50, scale 0–4, no spare seat": (3000, 50, 4, [1], 0),
    "3,000 take 3 of 30, ticks, no spare seat": (3000, 30, 1, [3], 0),
    "3,000 take 2 of 100, scale 0–2, 20% short": (3000, 100, 2, [2], -0.2),
}


class Case(NamedTuple):
    name: str
    arguments: list[str]
    make: Callable | None = None
    """From a seed to the content of INSTANCE."""
    absent: bool = False
    curve: tuple[str, str, int] | None = None
    """The method, the family and n, for the plot of the growth."""


def prepare(make, seed, folder):
    (folder / INSTANCE).write_text(json.dumps(make(seed=seed)))


def summary(folder):
    """What found the lottery, and how easy it is to read."""
    document = json.loads((folder / SOLUTION).read_text("utf-8"))
    uncertain = [e["probability"] for e in document["lottery"] if e["probability"] != "1"]
    return {
        "method": document["method"],
        "chances": len(uncertain) / len(document["certificate"]["weights"]),
        "longest": max(map(len, uncertain), default=0),
    }


def solving(*arguments):
    return ["solve", *map(str, arguments), "--quick", "-o", SOLUTION]


def generated(name, make, *options, **more):
    return Case(name, solving(INSTANCE, *options), make, **more)


def real(name, *arguments, **more):
    absent = not all(path.exists() for path in arguments if isinstance(path, Path))
    return Case(name, solving(*arguments), absent=absent, **more)


def afterwards(name, *commands):
    """Commands on the solution of the case before."""
    options = {"draw": ["--seed", "benchmark"], "report": ["-o", "report.html"], "verify": []}
    return [Case(f"{name}, `{c}`", [c, SOLUTION, *options[c]]) for c in commands]


def preflib(args):
    folder = args.data / "preflib"
    for year in (1, 2, 3, 4, 8)[: 1 if args.quick else None]:
        yield real(f"Glasgow, year {year}", folder / f"00038-0000000{year}.soi")
    agh = folder / "00009-00000001.soc"
    yield real("AGH, 146 × 9, 17 seats each", agh, "--capacity", 17)


def partitions(args):
    yield generated("10 agents, 1,000 partitions", generators.partitions)
    for n, count in () if args.quick else ((100, 1), (100, 20), (50, 100), (200, 5)):
        name = f"{n} agents, {counted(count, 'partition')}, common values"
        yield generated(name, partial(generators.common_partitions, n, count))


def families(args, method="auto"):
    for n in args.sizes if method == "auto" else [n for n in args.sizes if n in (40, 80)]:
        for family in FAMILIES:
            name = f"{family}, n = {n}" + f", `--method {method}`" * (method != "auto")
            make, curve = partial(generators.assignment, family, n, n), (method, family, n)
            yield generated(name, make, "--method", method, curve=curve)


def thousand(args):
    yield generated("uniform, n = 1,000", partial(generators.assignment, "uniform", 1000, 1000))


def wpi(args):
    for year in ("IQP2017-2018", "IQP2018-2019"):
        table, name = args.data / "wpi" / year / "student_preference.csv", f"WPI {year[3:]}"
        seats = table.with_name("project_capacity.csv")
        yield (case := real(name, table, "--capacities", seats))
        yield from () if case.absent else afterwards(name, "draw")


def rules(args):
    folder, listed = args.data / "preflib", ("--unlisted", "forbidden")
    for year, options in ((4, ()), (8, ()), (4, listed)):
        name = f"Glasgow, year {year}, supervisors" + ", listed projects only" * bool(options)
        ranks = folder / f"00038-0000000{year}.soi"
        yield real(name, ranks, "--groups", ranks.with_suffix(".dat"), *options)
    for name, file, demand, options in (
        ("PrefLib 00039, 31 × 54", "00039-00000001.cat", 6, listed),
        ("AAMAS 2015, 201 × 613", "00037-00000001.cat", 10, listed),
        ("AAMAS 2021, 667 × 526", "00037-00000003.csv", 3, ()),
    ):
        reviews = "--capacity", 3, "--demand", demand
        yield real(f"{name}, conflicts, three reviews", folder / file, *reviews, *options)
    yield real("Ariel, 26 × 23", args.data / "ariel" / "ariel_5783_input.json", "--merge-clashes")


def bans(args):
    name = "900 × 45, no spare seat, 5% forbidden"
    for family in ("correlated", "likert", "top5"):
        yield generated(f"{name}, {family}", partial(generators.with_bans, family, 900, 45))
    make, options = (
        partial(generators.with_bans, "uniform", 900, 45),
        "--allow-envy --time-limit 10",
    )
    yield generated(f"{name}, uniform, `{options}`", make, *options.split())


def tables(args):
    for n in (200,) if args.quick else (200, 2000, 5000, 20_000):
        for tastes, family in TASTES.items():
            name = f"{n:,} × 50, values 0–100, {tastes}"
            yield generated(name, partial(generators.table, family, n))
    yield from afterwards(name, "verify", "draw", "report")


def cities(args):
    sizes = (2000, 200), (20_000, 200), (10_000, 500), (100_000, 500)
    for n, m in sizes[: 1 if args.quick else None]:
        yield generated(name := f"{n:,} list 8 of {m}", partial(generators.city, n, m))
        yield from afterwards(name, "verify", "draw", "report")


def division(args):
    for sign, shift in SIGNS.items():
        make = partial(generators.division, "correlated", 50, 200, shift)
        yield generated(f"division, 50 × 200, {sign}", make)
    for tastes, family in TASTES.items():
        make = partial(generators.division, family, 200, 2000, 0)
        yield generated(f"division, 200 × 2,000, goods, {tastes}", make)


def courses(args):
    for n, seats, some in ((100, 12, FAMILIES), (500, 55, ["correlated"])):
        for family in some:
            make = partial(generators.assignment, family, n, 30, capacities=[seats] * 30, demand=3)
            name = f"{n} take 3 of 30 courses, {seats} seats each, {family}"
            yield generated(name, make)
    for n in (1700, 5000):
        yield generated(f"school, {n:,} take 3–5 of 350", partial(generators.school, n))


def surveys(args):
    for name, (*shape, spare) in SURVEYS.items():
        yield generated(f"survey, {name}", partial(generators.survey, *shape, spare=spare))
    for top in (2, 4):
        name = f"ratings, 3,000 take 3 of 30, scale 0–{top}"
        yield generated(name, partial(generators.ratings, 3000, 30, top, 3))


GROUPS = {
    "preflib": preflib,
    "partitions": partitions,
    "families": families,
    "lemke": partial(families, method="lemke"),
    **{group.__name__: group for group in (thousand, wpi, rules, bans, tables, cities, division)},
    "courses": courses,
    "surveys": surveys,
}
