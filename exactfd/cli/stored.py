"""What the commands that start from a solution file share."""

import argparse
import hashlib

from exactfd.errors import InputError
from exactfd.files.access import check_writable, is_standard_output, located, read_bytes
from exactfd.files.encoding import decode
from exactfd.files.jsonio import parse_json
from exactfd.readers.solutions import solution_from_document
from exactfd.results.solution import Solution


def add_solution_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("solution", metavar="SOLUTION.json", help="as `exactfd solve -o` wrote it")


def add_output_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
    parser.add_argument("--csv", metavar="FILE", help="also write a file for spreadsheets")


def check_output_options(args: argparse.Namespace) -> None:
    if args.csv is not None:
        check_writable(args.csv, [args.solution])
    if args.json and is_standard_output(args.csv):
        raise InputError("--json and --csv cannot both go to standard output")


def load_with_sha256(path: str) -> tuple[Solution, str]:
    """The checked solution, and the hash of the very bytes that it was read from."""
    with located(path):
        data = read_bytes(path)
        return solution_from_document(parse_json(decode(data))), hashlib.sha256(data).hexdigest()
