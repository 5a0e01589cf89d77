"""The options that say how to read an instance, shared by every command that takes one."""

import argparse
import math
import os
import sys
from typing import TYPE_CHECKING, Any

from exactfd.files.access import located, warn
from exactfd.model.instances import Instance
from exactfd.model.text import quoted

if TYPE_CHECKING:
    from exactfd.readers.reading import Reading

_FILES = "capacities", "forbid", "demands", "groups", "clashes"


def add_instance_options(parser: argparse.ArgumentParser) -> None:
    """Add the options. The command adds the positional argument ``file`` itself."""
    either = argparse.BooleanOptionalAction
    group = parser.add_argument_group("the instance")
    add = group.add_argument
    add(
        "--kind",
        choices=("assignment", "division", "partitions"),
        metavar="KIND",
        help="assignment (default): each agent gets --demand items; division: all are handed out",
    )
    seats = group.add_mutually_exclusive_group().add_argument
    seats("--capacity", type=whole_number, metavar="N", help="seats of every item (default 1)")
    seats("--capacities", metavar="FILE", help="each item's seats; also min and group columns")
    add("--demand", type=whole_number, metavar="N", help="items for each agent (default 1)")
    add("--ranks", action=either, help="the table holds ranks (1 = best), not utilities")
    add(
        "--scoring",
        metavar="RULE",
        help="utilities for rankings: classes (default), borda, harmonic, top:K, or 5,3,1",
    )
    add("--scale", metavar="WORDS", help='utilities for words: "yes=2,maybe=1,never=forbidden"')
    add = parser.add_argument_group("rules").add_argument
    flag: dict[str, Any] = {"action": "store_true", "default": None}
    add("--forbid", metavar="FILE", help="forbidden pairs, in two columns: agent and item")
    add("--unlisted", choices=("zero", "forbidden"), help="what an agent left empty (default zero)")
    add("--demands", metavar="FILE", help="each agent's own demand, in two columns")
    add("--demand-column", metavar="NAME", help="the same, from a column of FILE")
    add("--optional", **flag, help="demands are upper limits")
    add("--minimum", type=whole_number, metavar="N", help="the fewest agents for every item")
    add("--groups", metavar="FILE", help="items that share seats: name, capacity and items")
    add("--clashes", metavar="FILE", help="item and time slot, or a row for each clash")
    add("--merge-clashes", **flag, help="make one clash of those that cross, which is stricter")
    add = parser.add_argument_group("reading the file (detected unless given)").add_argument
    add("--plan", metavar="FILE", help="read by a plan from `inspect --save-plan`; guess nothing")
    add("--format", choices=("csv", "xlsx", "json", "preflib", "spliddit"))
    add(
        "--layout",
        choices=("wide", "long", "choices"),
        help="a column per item; a row per (agent, item, value); or cells that name the items",
    )
    columns: dict[str, Any] = {"action": "append", "metavar": "COLUMN"}
    add("--name", **columns, help="the column that identifies the agent")
    add("--items", **columns, help="only these columns are items; repeat it, or use *")
    add("--ignore", **columns, help="leave this column out; repeat it, or use *")
    add(
        "--column",
        action="append",
        metavar="COLUMN=ROLE",
        help="name, id, item, choice, ticks, value, demand, seats, forbidden or ignore",
    )
    roles = "header, agent, seats, minimum or ignore, for line N, or lines such as 5-9"
    add("--row", action="append", metavar="N=ROLE", help=roles)
    means = "read this answer as another, or with nothing after = as none"
    add("--cell", action="append", metavar="TEXT=MEANING", help=means)
    add("--worst-first", action=either, help="choices run from the worst to the best")
    add("--repeats", choices=("last", "first"), help="which answer counts if somebody gave two")
    add("--header", action=either, help="the first row names the items")
    add("--agent-column", action=either, help="the first column names the agents")
    add("--transpose", **flag, help="rows are items, columns agents")
    add("--skip-rows", type=whole_number, metavar="N", help="lines above the table")
    add("--sheet", metavar="NAME", help="the workbook's sheet, by name or number")
    for name in _FILES:
        add(f"--{name}-sheet", metavar="NAME", help=f"the same for --{name}")
    add("--separator", metavar="CHAR", help='one character, "tab" or "space"')
    add("--decimal", metavar="MARK", help='"point" for 1,234.5 or "comma" for 1.234,5')
    add("--encoding", metavar="NAME", help="such as cp1250 or shift-jis")


def whole_number(text: str) -> int:
    """An argparse type: 0, 1, 2 and so on."""
    if not (text.isascii() and text.isdigit() and len(text) <= 100):
        raise argparse.ArgumentTypeError(f"expected a whole number, found {quoted(text)}")
    return int(text)


def seconds(text: str) -> float:
    """An argparse type for time limits."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not value >= 0:
        raise argparse.ArgumentTypeError(f"expected a number of seconds, found {quoted(text)}")
    return value


def given_options(args: argparse.Namespace) -> dict[str, Any]:
    """Those that were given, by their names in the parsed arguments."""
    from exactfd.readers.read import KEYWORDS

    return {k: value for k in ("capacity", *KEYWORDS) if (value := getattr(args, k)) is not None}


def input_files(args: argparse.Namespace) -> list[str]:
    """Every file that `read_instance` reads, so that no output replaces one."""
    options = given_options(args)
    if options.get("plan", "-") != "-" and os.path.isfile(args.plan):
        from exactfd.readers.options import load_plan

        options = load_plan(args.plan).options | options
    files = [args.file, *map(options.get, ("plan", *_FILES))]
    return [path for path in files if isinstance(path, str)]


def inspect_file(args: argparse.Namespace) -> "Reading":
    from exactfd.readers.read import inspect

    options = given_options(args)
    if "capacity" in options:
        options["capacities"] = options.pop("capacity")
    return inspect(args.file, **options)


def accept(reading: "Reading") -> Instance:
    """Warnings are passed on only if the reading succeeds: an error stands alone."""
    instance = reading.instance
    for doubt in reading.doubts:
        warn(doubt)
    return instance


def read_instance(args: argparse.Namespace, with_scoring: bool = True) -> Instance:
    """Read ``args.file``, and say on standard error what was read."""
    instance = accept(reading := inspect_file(args))
    with located(args.file):
        print(reading._account(with_scoring), file=sys.stderr)
    return instance
