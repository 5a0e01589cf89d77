"""The options that say how to read an instance, shared by every command that takes one."""

import argparse
import math
import sys
import warnings
from typing import TYPE_CHECKING

from exactfd.errors import InputError, InputWarning
from exactfd.files.access import file_name
from exactfd.model.instances import Instance
from exactfd.model.text import printable, quoted

if TYPE_CHECKING:
    from exactfd.readers.read import Reading

INSTANCE_OPTIONS = (
    *("kind", "capacity", "capacities", "demand", "ranks", "scoring", "format", "layout"),
    *("header", "agent_column", "transpose", "skip_rows", "sheet", "capacities_sheet"),
    *("separator", "decimal", "encoding"),
)
"""Their names in the parsed arguments. Each is None unless it was given."""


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
    seats("--capacities", metavar="FILE", help="a table with two columns: item and seats")
    add("--demand", type=whole_number, metavar="N", help="items for each agent (default 1)")
    add("--ranks", action=either, help="the table holds ranks (1 = best), not utilities")
    add(
        "--scoring",
        metavar="RULE",
        help="utilities for rankings: classes (default), borda, harmonic, top:K, or 5,3,1",
    )
    add = parser.add_argument_group("reading the file (detected unless given)").add_argument
    add("--format", choices=("csv", "xlsx", "json", "preflib"))
    add("--layout", choices=("wide", "long"), help="a row per agent, or per (agent, item, value)")
    add("--header", action=either, help="the first row names the items")
    add("--agent-column", action=either, help="the first column names the agents")
    add("--transpose", action="store_true", default=None, help="rows are items, columns agents")
    add("--skip-rows", type=whole_number, metavar="N", help="lines above the table")
    add("--sheet", metavar="NAME", help="the workbook's sheet, by name or number")
    add("--capacities-sheet", metavar="NAME", help="the same for --capacities")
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


def read_instance(args: argparse.Namespace) -> Instance:
    """Read ``args.file``, and say on standard error what was read."""
    return read_aloud(args).instance


def read_aloud(args: argparse.Namespace, state_rule: bool = True) -> "Reading":
    """`read_instance` in full. Warnings wait until the reading succeeds: an error stands alone."""
    from exactfd.readers.read import read_with_notes

    options = {name: getattr(args, name, None) for name in INSTANCE_OPTIONS}
    if (capacity := options.pop("capacity")) is not None:
        options["capacities"] = capacity
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        try:
            reading = read_with_notes(args.file, **options)
        except InputError as error:
            guesses = [str(w.message) for w in caught if "--encoding" in str(w.message)]
            raise InputError(". Also, ".join([str(error), *guesses[:1]])) from None
    lines = [f"Read {file_name(args.file)} as {reading.instance.describe()}."]
    lines += [f"  {note}" for note in reading.notes]
    lines += [f"  {reading.rule}"] if reading.rule and state_rule else []
    lines += [f"Warning: {warning.message}." for warning in caught]
    print(*map(printable, lines), sep="\n", file=sys.stderr)
    return reading
