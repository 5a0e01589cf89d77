"""``exactfd draw``: check a solution, and draw one allocation from it."""

import argparse
import json
import os
from collections.abc import Iterator, Sequence
from typing import Any

from exactfd.cli import stored
from exactfd.drawing.draw import seed_bytes
from exactfd.errors import InputError
from exactfd.files.access import check_writable, file_name, is_standard_output, write_atomically
from exactfd.model.numbers import to_text
from exactfd.model.text import shown
from exactfd.results.allocation import Allocation
from exactfd.results.solution import Solution
from exactfd.writers.choices import takes_several
from exactfd.writers.csv import allocation_csv, allocation_rows
from exactfd.writers.names import holders, item_names, seed_lines
from exactfd.writers.terminal import envy_table, range_table, table, waste_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seed",
        required=True,
        metavar="TEXT",
        help="any text, taken exactly as typed; best from a public event that was still to come "
        "when the solution was published",
    )
    stored.add_solution_arguments(parser)
    parser.add_argument("--by-item", action="store_true", help="list each item's people")
    stored.add_output_options(parser)
    parser.add_argument("--xlsx", metavar="FILE", help="also write a workbook: ids stay text")


def run(args: argparse.Namespace) -> int:
    seed_bytes(args.seed)
    stored.check_output_options(args)
    if args.xlsx is not None:
        check_writable(args.xlsx, [args.solution])
        as_csv = args.csv is not None and os.path.realpath(args.csv) == os.path.realpath(args.xlsx)
        if as_csv or is_standard_output(args.xlsx):
            raise InputError("--xlsx needs a file of its own")
    solution = stored.load(args)
    allocation = solution.draw(args.seed, balanced=args.balanced)
    drawn = solution.instance, (allocation.partition, allocation.bundles), args.by_item
    if args.csv is not None:
        write_atomically(args.csv, allocation_csv(*drawn))
        names = (name for row in allocation_rows(*drawn) for name in row)
        stored.warn_of_ids(names if args.xlsx is None else (), ", or use --xlsx FILE")
    if args.xlsx is not None:
        from exactfd.writers.workbook import text_workbook

        write_atomically(args.xlsx, text_workbook(allocation_rows(*drawn)))
    if args.json:
        audit = {"sha256": solution.sha256, "seed": args.seed} | json_promises(solution, args)
        print(json.dumps(allocation.to_dict() | audit))
    elif not is_standard_output(args.csv):
        print(*_heading(solution, args), sep="\n")
        print(f"\n{allocation_table(allocation, args.by_item)}")
        for text in promises(solution, args, allocation):
            print(f"\n{text}")
    return 0


def _heading(solution: Solution, args: argparse.Namespace) -> Iterator[str]:
    verified = "envy-free and Pareto-optimal" if solution.envy_free else "Pareto-optimal, with envy"
    verified = verified if solution.pareto_optimal else "envy-free, with waste"
    yield f"Solution:  {file_name(args.solution)}, verified {verified}"
    yield f"SHA-256:   {solution.sha256}"
    yield "Seed:      " + "\n           ".join(seed_lines(args.seed))
    if args.balanced or solution.instance.always_balanced:
        yield "Procedure: balanced"


def promises(
    solution: Solution, args: argparse.Namespace, drawn: Allocation | None = None
) -> Iterator[str]:
    """The guaranteed ranges, unless they are just the worst and best item; any envy or waste."""
    if args.balanced or (solution.instance.always_balanced and takes_several(solution.instance)):
        deal = None if drawn is None else (drawn.partition, drawn.bundles)
        yield range_table(solution.lottery, solution.ranges(), deal)
    if not solution.envy_free:
        yield envy_table(solution.envy, solution.envious_pairs)
    if not solution.pareto_optimal:
        yield waste_text(solution.waste)


def json_promises(solution: Solution, args: argparse.Namespace) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    if args.balanced or solution.instance.always_balanced:
        ranges = [pair and [*map(to_text, pair)] for pair in solution.ranges()]
        keys = {"balanced": True, "ranges": ranges}
    if not solution.pareto_optimal:
        keys |= {"pareto_optimal": False, "waste": to_text(solution.waste)}
    return keys if solution.envy_free else keys | {"envy_free": False}


def allocation_table(allocation: Allocation, by_item: bool = False) -> str:
    if by_item:
        instance, partition = allocation.instance, allocation.partition
        takers = holders(instance, allocation.bundles, partition)
        rows = [*zip(item_names(instance, partition), takers, strict=True)]
        if without := [agent for agent, items in allocation.items() if not items]:
            rows.append(("(nothing)", without))
        cells = ([item, f"{len(who):,}", listed(who, "(nobody)")] for item, who in rows)
        text = table(["Item", "Taken", "Goes to"], cells, right=[1])
    else:
        text = table(["Agent", "Gets"], ([name, listed(got)] for name, got in allocation.items()))
    if allocation.partition_name is None:
        return text
    return f"Partition: {shown(allocation.partition_name)}\n{text}"


def listed(names: Sequence[str], none: str = "(nothing)") -> str:
    return ", ".join(map(shown, names)) or none
