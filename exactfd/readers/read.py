"""`read`: an instance from any supported file. docs/input.md describes the formats."""

import os
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from exactfd.errors import InputError
from exactfd.files.access import Path, located, read_bytes
from exactfd.files.encoding import decode
from exactfd.files.jsonio import parse_json
from exactfd.model.instances import Instance
from exactfd.model.text import quoted
from exactfd.readers import spliddit
from exactfd.readers.json_instance import instance_from_fields
from exactfd.readers.json_keys import document_fields
from exactfd.readers.preflib import TYPES, read_preflib
from exactfd.readers.rankings import Scoring
from exactfd.readers.rules.options import FILE_OPTIONS, RULE_OPTIONS, RuleOptions, is_path
from exactfd.readers.tables.cells.numerals import MARKS
from exactfd.readers.tables.cells.sheet import TableOptions
from exactfd.readers.tables.grid import LAYOUTS, is_workbook, parse_grid
from exactfd.readers.tables.layouts.lists import grid_from_lists
from exactfd.readers.tables.words.scales import parse_scale
from exactfd.readers.utilities import grid_fields

_FORMATS = {"csv": "csv", "tsv": "csv", "json": "json", "instance": "spliddit", "xlsx": "xlsx"}
_FORMATS |= dict.fromkeys(TYPES, "preflib") | {"preflib": "preflib", "ods": "xlsx"}
_PREFLIB = re.compile(r"^#\s*(NUMBER ALTERNATIVES|DATA TYPE)\s*:|\A\d+\s+[01],[^\d\s]", re.M)
_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{\]])')
_FLAGS = "header", "agent_column", "transpose", "ranks", "optional", "merge_clashes"
_CHOICES = {
    "kind": ("assignment", "division", "partitions"),
    "format": ("csv", "xlsx", "json", "preflib", "spliddit"),
    "layout": tuple(LAYOUTS),
    "unlisted": ("zero", "forbidden"),
    "repeats": ("last", "first"),
    "decimal": tuple(MARKS),
    **dict.fromkeys(_FLAGS, (True, False)),
}

Columns = str | Sequence[str] | None
Draft = tuple[dict[str, Any], list[str], str | None]
"""An instance's fields, the notes on its file, and the sentence on its scoring."""


class Reading(NamedTuple):
    """An instance, and how its file was taken."""

    instance: Instance
    notes: list[str]
    rule: str | None = None
    """How ranks or words became utilities."""


def read(
    path: Path,
    *,
    kind: str | None = None,
    capacities: Any = None,
    demand: int | None = None,
    ranks: bool | None = None,
    scoring: str | Sequence[Any] | None = None,
    scale: str | Mapping[str, Any] | None = None,
    forbid: Any = None,
    unlisted: str | None = None,
    demands: Any = None,
    demand_column: str | None = None,
    optional: bool | None = None,
    minimum: Any = None,
    groups: Any = None,
    clashes: Any = None,
    merge_clashes: bool | None = None,
    format: str | None = None,
    layout: str | None = None,
    header: bool | None = None,
    agent_column: bool | None = None,
    name: Columns = None,
    items: Columns = None,
    ignore: Columns = None,
    repeats: str | None = None,
    transpose: bool | None = None,
    skip_rows: int | None = None,
    sheet: str | int | None = None,
    capacities_sheet: str | int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Instance:
    """Read an instance from CSV, TSV, a workbook, JSON or PrefLib; "-" is standard input.

    The options are those of ``exactfd solve``, and None means: detect it. `capacities`, `forbid`,
    `demands`, `groups` and `clashes` are each a path, or a value as `Assignment` takes it. An
    assumption is reported as an InputWarning; what cannot be read, or is ambiguous, raises
    InputError.
    """
    return read_with_notes(**locals()).instance


def read_with_notes(path: Path, **options: Any) -> Reading:
    """`read`, with the account of the file that the command line prints."""
    options = {name: value for name, value in options.items() if value is not None}
    _check_options(path, options)
    kind, forbid_unlisted = options.pop("kind", None), options.pop("unlisted", "") == "forbidden"
    rules = RuleOptions(
        {name: value for name in RULE_OPTIONS if (value := options.pop(name, False)) is not False},
        TableOptions(
            sheet=options.pop("capacities_sheet", None),
            decimal=MARKS.get(options.get("decimal", "")),
            encoding=options.get("encoding"),
        ),
    )
    with located(path):
        data = read_bytes(path)
        suffix = os.path.splitext(path)[1][1:].lower()
        form = options.pop("format", None) or _format(data, suffix)
        if kind == "partitions" and form != "json":
            raise InputError("only JSON can hold partitions")
        if form == "xlsx" and not is_workbook(data):
            raise InputError("this is not a workbook. If it is text, pass --format csv")
        if form in ("csv", "xlsx"):
            fields, notes, rule = _table(data, options, kind, forbid_unlisted, rules)
        else:
            text = decode(data, options.pop("encoding", None))
            if form == "json":
                fields, notes, rule = _json(text, options, forbid_unlisted, rules)
            elif form == "preflib":
                fields, notes, rule = _preflib(text, suffix, options, forbid_unlisted, rules)
            else:
                _refuse_other_options(options, "Spliddit")
                (fields, notes), rule = spliddit.read_spliddit(text, kind or "division"), None
        del data
        instance = instance_from_fields(fields, kind, rules, forbid_unlisted and form == "json")
    if rule:
        instance.scoring = rule
    return Reading(instance, notes, rule)


def _check_options(path: Path, options: dict[str, Any]) -> None:
    for name, choices in _CHOICES.items():
        if name in options and options[name] not in choices:
            expected = " or ".join(str(c) for c in choices if c not in (".", ","))
            raise InputError(f"{name}: expected {expected}, found {quoted(str(options[name]))}")
    skipped = options.get("skip_rows", 0)
    if not isinstance(skipped, int) or skipped < 0:
        raise InputError("skip_rows: expected a whole number")
    if "capacities_sheet" in options and not is_path(options.get("capacities")):
        raise InputError("--capacities-sheet needs --capacities")
    if "demands" in options and "demand_column" in options:
        raise InputError("--demands and --demand-column both give the demands; keep one")
    files = {"instance": path} | {name: options.get(name) for name in FILE_OPTIONS}
    if len(piped := [name for name, file in files.items() if is_path(file) and file == "-"]) > 1:
        raise InputError(f"standard input cannot be both the {piped[0]} and the {piped[1]}")


def _format(data: bytes, suffix: str) -> str:
    """By the content where it is unmistakable, else by the file's name, else by its start."""
    if is_workbook(data):
        return "xlsx"
    if suffix in _FORMATS:
        return _FORMATS[suffix]
    start = data[:4096].replace(b"\0", b"").decode("ascii", "ignore")
    tests = {"json": _JSON.match, "preflib": _PREFLIB.search, "spliddit": spliddit.START.match}
    return next((form for form, test in tests.items() if test(start)), "csv")


def _refuse_other_options(options: dict[str, Any], form: str, **implied: Any) -> None:
    for option, value in options.items():
        if value != implied.get(option):
            raise InputError(f"--{option.replace('_', '-')} does not apply to {form} files")


def _json(text: str, options: dict[str, Any], forbid_unlisted: bool, rules: RuleOptions) -> Draft:
    fields = document_fields(parse_json(text))
    if options.get("layout") == "choices" and "utilities" in fields:
        fields["rankings"] = fields.pop("utilities")
    if "rankings" not in fields:
        _refuse_other_options(options, "JSON")
        return fields, [], None
    scoring = options.pop("scoring", None)
    _refuse_other_options(options, "JSON", layout="choices", ranks=True)
    grid = grid_from_lists(fields.pop("rankings"), fields.pop("items", None))
    if "capacities" not in rules.given and isinstance(fields.get("capacities"), dict):
        rules.given["capacities"] = fields.pop("capacities")
    scored, rule = grid_fields(grid, True, scoring, forbid_unlisted, rules)
    return scored | fields, grid.notes, rule


def _preflib(
    text: str, suffix: str, options: dict[str, Any], forbid_unlisted: bool, rules: RuleOptions
) -> Draft:
    scoring = Scoring(options.pop("scoring", None))
    _refuse_other_options(options, "PrefLib", ranks=True)
    suffix = suffix if suffix in TYPES else ""
    utilities, items, rule = read_preflib(text, suffix, scoring, forbid_unlisted)
    if not any(name[-1].isdigit() and name.rstrip("0123456789").endswith(" ") for name in items):
        rules.item_aliases = [[str(number) for number in items.values()]]
    note = "Each voter is an agent, numbered in the file's order."
    return {"utilities": utilities, "items": list(items)}, [note], rule


def _table(
    data: bytes,
    options: dict[str, Any],
    kind: str | None,
    forbid_unlisted: bool,
    rules: RuleOptions,
) -> Draft:
    ranks, scoring = options.pop("ranks", None), options.pop("scoring", None)
    if "scale" in options:
        options["scale"] = parse_scale(options["scale"])
    for name in options.keys() & {"name", "items", "ignore"}:
        given = options[name]
        options[name] = (
            [*map(str, given)] if isinstance(given, list | tuple | set) else [str(given)]
        )
    grid = parse_grid(data, TableOptions(**options, division=kind == "division", ranks=ranks))
    fields, rule = grid_fields(grid, ranks, scoring, forbid_unlisted, rules)
    return fields, grid.notes, rule
