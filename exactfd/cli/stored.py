"""What the commands that start from a solution file share."""

import argparse
import sys
from collections.abc import Iterable

from exactfd.errors import InputError
from exactfd.files.access import check_writable, is_standard_output
from exactfd.model.text import quoted
from exactfd.readers.solutions import load_naming
from exactfd.results.solution import Solution
from exactfd.writers.csv import taken_for_number


def add_solution_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("solution", metavar="SOLUTION.json", help="as `exactfd solve -o` wrote it")
    add(
        "--balanced",
        action="store_true",
        help="keep what each agent gets close to its expected worth (always so under rules)",
    )
    either = parser.add_mutually_exclusive_group().add_argument
    for option in ("--allow-envy", "--allow-dominated"):
        either(option, action="store_true", help=f"accept a lottery from `solve {option}`")


def add_output_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
    parser.add_argument("--csv", metavar="FILE", help="also write a file for spreadsheets")


def check_output_options(args: argparse.Namespace) -> None:
    if args.csv is not None:
        check_writable(args.csv, [args.solution])
    if args.json and is_standard_output(args.csv):
        raise InputError("--json and --csv cannot both go to standard output")


def load(args: argparse.Namespace) -> Solution:
    return load_naming(args.solution, "--allow-{}", args.allow_envy, args.allow_dominated)


def warn_of_ids(names: Iterable[str], advice: str = "") -> None:
    """CSV cannot mark a cell as text without changing it for the programs that read it."""
    if name := next(filter(taken_for_number, names), None):
        print(
            f"Note: a spreadsheet that opens the CSV will turn names such as {quoted(name)} into "
            f"numbers. Import the names as text{advice}.",
            file=sys.stderr,
        )
