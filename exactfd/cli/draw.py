"""``exactfd draw``: check a solution, and draw one allocation from it."""

import argparse
import json

from exactfd.cli import stored
from exactfd.drawing.draw import seed_bytes
from exactfd.files.access import file_name, is_standard_output, write_atomically
from exactfd.model.text import printable
from exactfd.results.allocation import Allocation
from exactfd.writers.terminal import table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    stored.add_solution_argument(parser)
    parser.add_argument(
        "--seed",
        required=True,
        metavar="TEXT",
        help="any text, taken exactly as typed; best from a public event that was still to come "
        "when the solution was published",
    )
    stored.add_output_options(parser)


def run(args: argparse.Namespace) -> int:
    seed_bytes(args.seed)
    stored.check_output_options(args)
    solution, sha256 = stored.load_with_sha256(args.solution)
    allocation = solution.draw(args.seed)
    if args.csv is not None:
        write_atomically(args.csv, allocation.to_csv())
    if args.json:
        print(json.dumps(allocation.to_dict()))
    elif not is_standard_output(args.csv):
        print(f"Solution:  {file_name(args.solution)}, verified envy-free and Pareto-optimal")
        print(f"SHA-256:   {sha256}")
        print(f'Seed:      "{printable(args.seed)}"\n')
        print(allocation_table(allocation))
    return 0


def allocation_table(allocation: Allocation) -> str:
    text = table(["Agent", "Gets"], ([agent, listed(items)] for agent, items in allocation.items()))
    if allocation.partition_name is None:
        return text
    return f"Partition: {printable(allocation.partition_name)}\n{text}"


def listed(items: tuple[str, ...]) -> str:
    return ", ".join(items) if items else "(nothing)"
