"""``exactfd report``: check a solution, and write the page that explains it."""

import argparse
import os
import sys

from exactfd.cli import stored
from exactfd.files.access import check_writable, file_name, is_standard_output, write_atomically

_SEND_WITH = (
    "Send it out with the solution file, and with the checking page that "
    "`exactfd check-page -o check.html` writes."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    stored.add_solution_arguments(parser)
    parser.add_argument(
        "-o", "--output", required=True, metavar="REPORT.html", help='the page to write, or "-"'
    )
    parser.add_argument("--title", metavar="TEXT", help="the page's heading")
    add = parser.add_argument
    add("--nouns", metavar="AGENT,ITEM", help='your own words, such as "student,project"')
    add("--no-scores", action="store_true", help="leave out everybody's scores and values")
    add("--seed", metavar="TEXT", help="also show the result of the draw with this seed")


def run(args: argparse.Namespace) -> int:
    check_writable(args.output, [args.solution])
    solution = stored.load(args)
    name = "solution.json" if args.solution == "-" else os.path.basename(args.solution)
    page = solution._report(
        args.nouns,
        title=args.title,
        scores=not args.no_scores,
        seed=args.seed,
        balanced=args.balanced,
        file_name=name,
        sha256=solution.sha256,
    )
    write_atomically(args.output, page)
    if not is_standard_output(args.output):
        print(f"Wrote {file_name(args.output)}. Open it in a browser.", file=sys.stderr)
        print(_SEND_WITH, file=sys.stderr)
    return 0
