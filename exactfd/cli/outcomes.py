"""``exactfd outcomes``: check a solution, and list whole allocations that add up to it."""

import argparse
import json
from collections.abc import Iterator
from functools import cache
from itertools import chain
from typing import Any

from exactfd.cli import stored
from exactfd.cli.draw import allocation_table, json_promises, listed, promises
from exactfd.files.access import is_standard_output, write_atomically
from exactfd.model.numbers import ZERO, to_text
from exactfd.model.text import counted
from exactfd.results.allocation import Outcome
from exactfd.writers.csv import outcomes_csv
from exactfd.writers.numbers import percent, short_fraction
from exactfd.writers.terminal import display_width, table

_SCREEN_WIDTH = 120
_MOST_COLUMNS = 12
_MOST_LINES = 300


def add_arguments(parser: argparse.ArgumentParser) -> None:
    stored.add_solution_arguments(parser)
    parser.add_argument("--all", action="store_true", help="do not cut a long list short")
    stored.add_output_options(parser)


def run(args: argparse.Namespace) -> int:
    stored.check_output_options(args)
    solution = stored.load(args)
    outcomes = solution.outcomes(balanced=args.balanced)
    if args.csv is not None:
        deals = ((p, (a.partition, a.bundles)) for p, a in outcomes)
        write_atomically(args.csv, outcomes_csv(solution.instance, deals))
        stored.warn_of_ids(solution.instance.agents)
    if args.json:
        for line in _json_lines(outcomes, json_promises(solution, args)):
            print(line)
    elif not is_standard_output(args.csv):
        for text in chain(
            _screen(outcomes, args.all), map("\n{}".format, promises(solution, args))
        ):
            print(text)
    return 0


def _json_lines(outcomes: list[Outcome], more: dict[str, Any]) -> Iterator[str]:
    """An outcome to a line. There can be millions of bundles, but few distinct ones."""
    as_json = cache(json.dumps)
    yield '{"outcomes": ['
    for number, (probability, allocation) in enumerate(outcomes, 1):
        partition = "" if allocation.partition is None else f'"partition": {allocation.partition}, '
        bundles = ", ".join(map(as_json, allocation.bundles))
        line = f'  {{"probability": "{to_text(probability)}", {partition}"bundles": [{bundles}]}}'
        yield line + "," * (number < len(outcomes))
    yield f"], {json.dumps(more)[1:]}" if more else "]}"


def _screen(outcomes: list[Outcome], everything: bool) -> Iterator[str]:
    """A row for each outcome if that fits the screen, and otherwise a table for each."""
    yield f"The lottery as {counted(len(outcomes), 'whole allocation')}, with exact chances.\n"
    agents = len(outcomes[0].allocation)
    shown = outcomes if everything else outcomes[:_MOST_LINES]
    grid = _grid(shown) if agents <= _MOST_COLUMNS else None
    if grid and max(map(display_width, grid.split("\n"))) <= _SCREEN_WIDTH:
        yield grid
    else:
        shown = outcomes if everything else outcomes[: max(1, _MOST_LINES // (agents + 4))]
        for number, (p, allocation) in enumerate(shown, 1):
            heading = f"Outcome {number}, with chance {short_fraction(p)} ({percent(p)})"
            yield "\n" * (number > 1) + f"{heading}\n{allocation_table(allocation)}"
    if any(short_fraction(p).startswith("~") for p, _ in shown):
        yield "\n~ marks a long fraction that is rounded here. --json and --csv have it exactly."
    if rest := outcomes[len(shown) :]:
        chance = percent(1 - sum((p for p, _ in shown), ZERO))
        yield (
            f"\nNot shown: {counted(len(rest), 'more outcome')}, with {chance} of the chance. "
            "Use --all, --json or --csv FILE."
        )


def _grid(outcomes: list[Outcome]) -> str:
    first = outcomes[0].allocation
    header = ["Chance", "Percent", *(["Partition"] if first.partition is not None else []), *first]
    rows = []
    for p, allocation in outcomes:
        partition = [] if allocation.partition_name is None else [allocation.partition_name]
        rows.append([short_fraction(p), percent(p), *partition, *map(listed, allocation.values())])
    return table(header, rows, right=(0, 1))
