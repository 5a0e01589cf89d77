"""The cases of solving.py. Each is a whole `exactfd` command."""

import json
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from exactfd.model.families import FAMILIES, family_utilities

SOLUTION = "solution.json"
TASTES = {"independent": "uniform", "correlated": "correlated"}
SIGNS = {"goods": 0, "chores": -1001, "mixed": -500}  # added to values from 0 to 1,000


class Case(NamedTuple):
    """``command(seed, folder)`` writes any input to the folder, and returns the arguments.

    Without a command, the case is skipped for `reason`.
    """

    name: str
    command: Callable | None = None
    seeds: int = 1
    curve: tuple[str, str, int] | None = None
    """The method, the family and n, for the plot of the growth."""
    reason: str | None = None


def solving(*arguments):
    return lambda seed, folder: ["solve", *map(str, arguments), "-o", SOLUTION]


def generated(make, *options):
    def command(seed, folder):
        (folder / "instance.json").write_text(json.dumps(make(seed)))
        return solving("instance.json", *options)(seed, folder)

    return command


def assignment(family, n, m, seed, **more):
    return {"kind": "assignment", "utilities": family_utilities(family, n, m, seed), **more}


def absent(name):
    return Case(name, reason="its files are absent; name their folder with --data")


def preflib(args):
    folder = args.data / "preflib"
    if not (glasgow := sorted(folder.glob("00038-*"))):
        yield absent("Glasgow")
    for path in glasgow[: 1 if args.quick else None]:
        yield Case(f"Glasgow {path.name}", solving(path))
    name, agh = "AGH, 146 × 9, 17 seats each", folder / "00009-00000001.soc"
    yield Case(name, solving(agh, "--capacity", 17)) if agh.exists() else absent(name)


def partitions(args):
    def make(seed):
        blocks = [family_utilities("uniform", 10, seed=1000 * seed + k) for k in range(1000)]
        return {"kind": "partitions", "utilities": blocks}

    yield Case("10 agents, 1,000 partitions", generated(make))


def families(args, method="auto"):
    for n in args.sizes if method == "auto" else [n for n in args.sizes if n in (40, 80)]:
        for family in FAMILIES:
            command = generated(partial(assignment, family, n, n), "--method", method)
            name = f"{family}, n = {n}" + f", `--method {method}`" * (method != "auto")
            yield Case(name, command, args.seeds, (method, family, n))


def wpi(args):
    def draw(seed, folder):
        return ["draw", SOLUTION, "--seed", "benchmark"] if (folder / SOLUTION).exists() else None

    if not (tables := sorted(args.data.glob("wpi/*/student_preference.csv"))):
        yield absent("WPI")
    for table in tables:
        name, seats = f"WPI {table.parent.name}", table.with_name("project_capacity.csv")
        yield Case(name, solving(table, "--capacities", seats))
        yield Case(f"{name}, `draw`", draw)


def tables(args):
    def make(family, n, seed):
        rows = [[v * 101 // 1001 for v in row] for row in family_utilities(family, n, 50, seed)]
        return {"kind": "assignment", "utilities": rows, "capacities": [n // 50] * 50}

    for n in (200,) if args.quick else (200, 400, 1000):
        for tastes, family in TASTES.items():
            name = f"{n:,} × 50, values 0–100, {tastes}, {n // 50} seats each"
            yield Case(name, generated(partial(make, family, n)))


def division(args):
    def make(family, shift, seed):
        rows = [[v + shift for v in row] for row in family_utilities(family, 50, 200, seed)]
        return {"kind": "division", "utilities": rows}

    for sign, shift in SIGNS.items():
        for tastes, family in TASTES.items():
            name = f"division, 50 × 200, {sign}, {tastes}"
            yield Case(name, generated(partial(make, family, shift)))


def courses(args):
    for family in FAMILIES:
        make = partial(assignment, family, 100, 30, capacities=[12] * 30, demand=3)
        yield Case(f"100 agents take 3 of 30 courses, 12 seats each, {family}", generated(make))


GROUPS = {
    "preflib": preflib,
    "partitions": partitions,
    "families": families,
    "lemke": partial(families, method="lemke"),
    "wpi": wpi,
    "tables": tables,
    "division": division,
    "courses": courses,
}
