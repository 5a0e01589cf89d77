"""`exactfd generate`: a seeded instance of a benchmark family, or of the X3C reduction."""

import argparse
import sys
from pathlib import PurePath

from exactfd.cli.options import whole_number
from exactfd.errors import InputError
from exactfd.files.access import check_writable, file_name, is_standard_output, write_atomically
from exactfd.files.jsonio import dumps
from exactfd.model.assignment import Assignment
from exactfd.model.families import FAMILIES, family_utilities
from exactfd.model.instances import Division, Instance, ItemInstance
from exactfd.model.numbers import to_text
from exactfd.model.text import counted, printable

_SUMMARIES = {
    "uniform": "whole numbers from 0 to 1000",
    "correlated": "0 to 500, plus 0 to 500 that all agents share for the item",
    "likert": "ratings from 0 to 4 around each item's own quality",
    "top5": "5, 4, 3, 2, 1 for five items, the early ones more popular; otherwise 0",
}
_SETS, _ELEMENTS = 9, 6


def add_arguments(parser: argparse.ArgumentParser) -> None:
    families = parser.add_subparsers(dest="family", metavar="FAMILY", required=True)
    for name in FAMILIES:
        add = families.add_parser(name, help=_SUMMARIES[name]).add_argument
        add("agents", type=whole_number, metavar="AGENTS", help="the number of agents")
        add("items", type=whole_number, metavar="ITEMS", nargs="?", help="default: as many")
        add("--kind", choices=("assignment", "division"), default="assignment")
        add("--capacity", type=whole_number, metavar="N", help="seats of every item (default 1)")
        add("--demand", type=whole_number, metavar="N", help="items for each agent (default 1)")
    add = families.add_parser("x3c", help="the reduction from Exact Cover by 3-Sets").add_argument
    add("--sets", type=whole_number, metavar="T", help=f"random sets (default {_SETS})")
    add("--elements", type=whole_number, metavar="R", help=f"their universe (default {_ELEMENTS})")
    add("--no-cover", action="store_true", help="sets without an exact cover (default: with one)")
    add("--triples", nargs="+", metavar="A,B,C", help="your own sets, in place of random ones")
    add("--lottery", metavar="CLAIM.json", help="also write the lottery of an exact cover")
    for family in families.choices.values():
        add = family.add_argument
        add("--seed", type=whole_number, default=0, metavar="N", help="default 0")
        add("--format", choices=("json", "csv"), help="default: by the extension of -o, else json")
        add("-o", "--output", default="-", metavar="FILE", help="default: standard output")


def run(args: argparse.Namespace) -> int:
    check_writable(args.output)
    extension = PurePath(args.output).suffix.lower()
    if args.format is None and extension not in ("", ".json", ".csv"):
        raise InputError(f"{file_name(args.output)}: name it .json or .csv, or give --format")
    as_csv = (args.format or extension[1:]) == "csv"
    instance = _reduction(args, as_csv) if args.family == "x3c" else _family(args, as_csv)
    if as_csv:
        assert isinstance(instance, ItemInstance)
        rows = zip(instance.agents, instance.utilities, strict=True)
        lines = [["agent", *instance.items], *([agent, *map(to_text, row)] for agent, row in rows)]
        write_atomically(args.output, "".join(",".join(line) + "\n" for line in lines))
    else:
        document = instance.document()
        if isinstance(instance, ItemInstance):  # whole numbers, which need no quotes
            document["utilities"] = [list(map(int, row)) for row in instance.utilities]
        write_atomically(args.output, dumps(document))
    if not is_standard_output(args.output):
        print(f"Wrote {file_name(args.output)}, {instance.describe()}.", file=sys.stderr)
    return 0


def _family(args: argparse.Namespace, as_csv: bool) -> Instance:
    seated = args.capacity is not None or args.demand is not None
    if args.kind == "division" and seated:
        raise InputError("--capacity and --demand do not apply to a division")
    if as_csv and (seated or args.kind == "division"):
        raise InputError(
            "a CSV file holds only utilities: write JSON, or give --kind, --capacity and --demand "
            "to the command that reads it"
        )
    utilities = family_utilities(args.family, args.agents, args.items, args.seed)
    if args.kind == "division":
        return Division(utilities)
    return Assignment(utilities, args.capacity, 1 if args.demand is None else args.demand)


def _reduction(args: argparse.Namespace, as_csv: bool) -> Instance:
    """Build the instance, say what it encodes, and write the cover's lottery if it is asked for."""
    from exactfd.x3c import Reduction, random_sets

    if as_csv:
        raise InputError("an instance with partitions is not one table: write it as JSON")
    if args.triples is None:
        t = _SETS if args.sets is None else args.sets
        r = _ELEMENTS if args.elements is None else args.elements
        sets = random_sets(t, r, cover=not args.no_cover, seed=args.seed)
        reduction = Reduction(sets, elements=range(1, r + 1))
    elif args.no_cover or args.sets is not None or args.elements is not None:
        raise InputError("--triples cannot be combined with --sets, --elements or --no-cover")
    else:
        reduction = Reduction([part.strip() for part in text.split(",")] for text in args.triples)
    cover = reduction.find_cover()
    if args.lottery is not None:
        if cover is None:
            raise InputError("--lottery: these sets have no exact cover")
        if PurePath(args.lottery) == PurePath(args.output):
            raise InputError("--lottery and -o name the same file")
        check_writable(args.lottery, [args.output] if args.output != "-" else [])
        write_atomically(args.lottery, dumps({"lottery": reduction.lottery_of(cover).entries()}))
    listing = " ".join("{" + ",".join(map(str, members)) + "}" for members in reduction.sets)
    answer = "none" if cover is None else "sets " + ", ".join(str(j + 1) for j in cover)
    print(
        printable(f"{counted(len(reduction.sets), 'set')}: {listing}"),
        f"Exact cover: {answer}",
        f"Welfare threshold K: {to_text(reduction.threshold)}",
        sep="\n",
        file=sys.stderr,
    )
    return reduction.instance
