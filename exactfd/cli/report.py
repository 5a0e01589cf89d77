"""``exactfd report``: check a solution, and write the page that explains it."""

import argparse
import os
import sys

from exactfd.cli import stored
from exactfd.files.access import check_writable, file_name, is_standard_output, write_atomically
from exactfd.writers.html.report import report_html


def add_arguments(parser: argparse.ArgumentParser) -> None:
    stored.add_solution_argument(parser)
    parser.add_argument(
        "-o", "--output", required=True, metavar="REPORT.html", help='the page to write, or "-"'
    )
    parser.add_argument("--title", metavar="TEXT", help="the page's heading")


def run(args: argparse.Namespace) -> int:
    check_writable(args.output, [args.solution])
    solution, sha256 = stored.load_with_sha256(args.solution)
    name = "solution.json" if args.solution == "-" else os.path.basename(args.solution)
    proof = solution.lottery, solution.weights, solution.object_prices, solution.welfare_bound
    write_atomically(args.output, report_html(*proof, args.title, name, sha256))
    if not is_standard_output(args.output):
        print(f"Wrote {file_name(args.output)}. Open it in a browser.", file=sys.stderr)
    return 0
