"""``exactfd check-page``: write the page with which anyone can check a solution in a browser."""

import argparse
import sys

from exactfd.files.access import check_writable, file_name, is_standard_output, write_atomically
from exactfd.writers.html.check.page import check_page


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", required=True, metavar="CHECK.html", help='the page to write, or "-"'
    )


def run(args: argparse.Namespace) -> int:
    check_writable(args.output, [])
    write_atomically(args.output, check_page())
    if not is_standard_output(args.output):
        advice = "Open it in a browser, and choose a solution file there."
        print(f"Wrote {file_name(args.output)}. {advice}", file=sys.stderr)
    return 0
