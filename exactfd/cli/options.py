"""The options that say how to read an instance, shared by every command that takes one."""

import argparse
import math
import os
import sys
from typing import TYPE_CHECKING, Any

from exactfd.files.access import located
from exactfd.model.instances import Instance
from exactfd.model.text import quoted
from exactfd.readers.keywords import FILE_OPTIONS, OPTIONS

if TYPE_CHECKING:
    from exactfd.readers.reading import Reading

_HEADINGS = {
    "kind": "the instance",
    "forbid": "rules",
    "plan": "reading the file (detected unless given)",
}
"""Of --help, each under the first of its options."""


def add_instance_options(parser: argparse.ArgumentParser) -> None:
    """Add the options. The command adds the positional argument ``file`` itself."""
    forms: dict[str, dict[str, Any]] = {
        "count": {"type": whole_number},
        "columns": {"action": "append"},
        "pairs": {"action": "append"},
        "either": {"action": argparse.BooleanOptionalAction},
        "switch": {"action": "store_true", "default": None},
    }
    for name, option in OPTIONS.items():
        if name in _HEADINGS:
            group = parser.add_argument_group(_HEADINGS[name])
        add = group.add_argument
        if name == "capacities":  # a command tells a number from a file's name by the flag
            add = group.add_mutually_exclusive_group().add_argument
            add("--capacity", **forms["count"], metavar="N", help="seats of every item (default 1)")
        settings = {"help": option.help, **forms.get(option.form, {})}
        if option.form not in ("either", "switch"):
            settings |= {"metavar": option.metavar, "choices": option.choices or None}
        add(f"--{name.replace('_', '-')}", **settings)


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


def given_options(args: argparse.Namespace) -> dict[str, Any]:
    """Those that were given, by their names in the parsed arguments."""
    return {k: value for k in ("capacity", *OPTIONS) if (value := getattr(args, k)) is not None}


def input_files(args: argparse.Namespace) -> list[str]:
    """Every file that `read_instance` reads, so that no output replaces one."""
    options = given_options(args)
    if options.get("plan", "-") != "-" and os.path.isfile(args.plan):
        from exactfd.readers.options import load_plan

        options = load_plan(args.plan).options | options
    files = [args.file, *map(options.get, ("plan", *FILE_OPTIONS))]
    return [path for path in files if isinstance(path, str)]


def inspect_file(args: argparse.Namespace) -> "Reading":
    from exactfd.readers.reading import Reading

    options = given_options(args)
    if "capacity" in options:
        options["capacities"] = options.pop("capacity")
    return Reading(args.file, options)


def read_instance(args: argparse.Namespace, with_scoring: bool = True) -> Instance:
    """Read ``args.file``, and say on standard error what was read."""
    reading = inspect_file(args)
    instance = reading._accepted()
    with located(args.file):
        print(reading._account(with_scoring), file=sys.stderr)
    return instance
