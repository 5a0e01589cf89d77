"""The options that say how to read an instance, shared by every command that takes one."""

import argparse
import math
import sys
import warnings
from typing import TYPE_CHECKING, Any

from exactfd.errors import InputError, InputWarning
from exactfd.files.access import file_name, located
from exactfd.model.instances import Instance, ItemInstance
from exactfd.model.text import listing, printable, quoted

if TYPE_CHECKING:
    from exactfd.readers.read import Reading

_LISTED_ITEMS = 50
"""Of more items, `exactfd inspect` has the whole list."""
_FILES = "capacities", "forbid", "demands", "groups", "clashes"
INSTANCE_OPTIONS = (
    *("kind", "capacity", *_FILES, "demand", "ranks", "scoring", "scale", "unlisted"),
    *("demand_column", "optional", "minimum", "merge_clashes", "format", "layout"),
    *("header", "agent_column", "name", "items", "ignore", "repeats", "transpose", "skip_rows"),
    *("sheet", "capacities_sheet", "separator", "decimal", "encoding"),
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
    add("--repeats", choices=("last", "first"), help="which answer counts if somebody gave two")
    add("--header", action=either, help="the first row names the items")
    add("--agent-column", action=either, help="the first column names the agents")
    add("--transpose", **flag, help="rows are items, columns agents")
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


def input_files(args: argparse.Namespace) -> list[str]:
    """Every file that `read_instance` reads, so that no output replaces one."""
    return [path for name in ("file", *_FILES) if (path := getattr(args, name, None)) is not None]


def read_instance(args: argparse.Namespace) -> Instance:
    """Read ``args.file``, and say on standard error what was read."""
    return read_aloud(args).instance


def read_aloud(args: argparse.Namespace, state_rule: bool = True) -> "Reading":
    """`read_instance` in full."""
    reading = read_silently(args)
    print(*account(reading, args.file, state_rule), sep="\n", file=sys.stderr)
    return reading


def read_silently(args: argparse.Namespace) -> "Reading":
    """Warnings are passed on only if the reading succeeds: an error stands alone."""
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
    for warning in caught:
        warnings.warn(warning.message, stacklevel=1)
    return reading


def account(reading: "Reading", path: str, state_rule: bool = True) -> list[str]:
    """The lines that say what was read, from which a misreading should be plain."""
    instance, notes = reading.instance, list(reading.notes)
    notes += [reading.rule] if reading.rule and state_rule else []
    if isinstance(instance, ItemInstance):
        notes += [f"Items: {listing(instance.items, _LISTED_ITEMS)}.", _favourite(instance)]
        with located(path):
            notes += instance.rule_lines()
    lines = [f"Read {file_name(path)} as {instance.describe()}.", *(f"  {note}" for note in notes)]
    return list(map(printable, lines))


def _favourite(instance: ItemInstance) -> str:
    barred = instance.barred(0)
    values = {j: instance.utility(0, j) for j in range(len(instance.items)) if j not in barred}
    most, agent = max(values.values(), default=0), quoted(instance.agents[0])[1:-1]
    best = [instance.items[j] for j, value in values.items() if value == most]
    if not best or len(best) == len(values) > 1:
        return f"{agent} {'likes all items equally' if best else 'may take no item'}."
    *parts, last = [*(quoted(name)[1:-1] for name in best[:3]), f"{len(best) - 3:,} more"][
        : len(best)
    ]
    return f"{agent} likes {', '.join(parts)}{' and ' * bool(parts)}{last} best."
