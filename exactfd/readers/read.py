"""`read`: an instance from any supported file. docs/input.md describes the formats."""

import os
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from exactfd.errors import InputError
from exactfd.files.access import Path, is_workbook, located, read_bytes
from exactfd.files.encoding import decode
from exactfd.files.jsonio import parse_json
from exactfd.model.instances import Instance
from exactfd.model.text import quoted
from exactfd.readers.json_instance import instance_from_fields
from exactfd.readers.json_keys import as_written, document_fields
from exactfd.readers.rules.options import FILE_OPTIONS, RULE_OPTIONS, RuleOptions, is_path

_FORMATS = {"csv": "csv", "tsv": "csv", "json": "json", "instance": "spliddit", "xlsx": "xlsx"}
_FORMATS |= dict.fromkeys(("soc", "soi", "toc", "toi", "cat", "preflib"), "preflib")
_PREFLIB = re.compile(r"^#\s*(NUMBER ALTERNATIVES|DATA TYPE)\s*:|\A\d+\s+[01],[^\d\s]", re.M)
_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{\]])')
_SPLIDDIT = re.compile(r"\s*[0-9]+ [0-9]+ *\r?\n\s*?\n *[0-9]+\t")
_FLAGS = "header", "agent_column", "transpose", "ranks", "optional", "merge_clashes"
_CHOICES = {
    "kind": ("assignment", "division", "partitions"),
    "format": ("csv", "xlsx", "json", "preflib", "spliddit"),
    "unlisted": ("zero", "forbidden"),
    "repeats": ("last", "first"),
    "decimal": ("point", "comma", ".", ","),
    **dict.fromkeys(_FLAGS, (True, False)),
}

Columns = str | Sequence[str] | None
Draft = tuple[dict[str, Any], list[str], str | None]
"""An instance's fields, the notes on its file, and the sentence on its scoring."""


class _Request(NamedTuple):
    """What a format's reader needs beside the data. It must use or refuse each of the `options`."""

    options: dict[str, Any]
    kind: str | None
    forbid_unlisted: bool
    rules: RuleOptions
    suffix: str

    def text(self, data: bytes) -> str:
        return decode(data, self.options.pop("encoding", None))

    def refuse_other_options(self, form: str, **implied: Any) -> None:
        for option, value in self.options.items():
            if value != implied.get(option):
                raise InputError(f"--{option.replace('_', '-')} does not apply to {form} files")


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
    if "decimal" in options:
        options["decimal"] = {".": "point", ",": "comma"}.get(
            options["decimal"], options["decimal"]
        )
    kind, forbid_unlisted = options.pop("kind", None), options.pop("unlisted", "") == "forbidden"
    rules = RuleOptions(
        {name: value for name in RULE_OPTIONS if (value := options.pop(name, False)) is not False},
        {"sheet": options.pop("capacities_sheet", None)}
        | {name: options.get(name) for name in ("decimal", "encoding")},
    )
    with located(path):
        data = read_bytes(path)
        suffix = os.path.splitext(path)[1][1:].lower()
        form = options.pop("format", None) or _format(data, suffix)
        if kind == "partitions" and form != "json":
            raise InputError("only JSON can hold partitions")
        if form == "xlsx" and not is_workbook(data):
            raise InputError("this is not a workbook. If it is text, pass --format csv")
        request = _Request(options, kind, forbid_unlisted, rules, suffix)
        fields, notes, rule = _READERS[form](data, request)
        del data
        instance = instance_from_fields(fields, kind, rules, forbid_unlisted and form == "json")
    if rule:
        instance.scoring = rule
    return Reading(instance, notes + rules.notes, rule)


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
    tests = {"json": _JSON.match, "preflib": _PREFLIB.search, "spliddit": _SPLIDDIT.match}
    return next((form for form, test in tests.items() if test(start)), "csv")


def _json(data: bytes, request: _Request) -> Draft:
    fields, rules = document_fields(document := parse_json(request.text(data))), request.rules
    if isinstance(document, dict) and "format" in document and "instance" in document:
        fields = as_written(fields)
    if request.options.get("layout") == "choices" and "utilities" in fields:
        fields["rankings"] = fields.pop("utilities")
    if "rankings" not in fields:
        request.refuse_other_options("JSON")
        return fields, [], None
    from exactfd.readers.tables.layouts.lists import grid_from_lists
    from exactfd.readers.utilities import grid_fields

    scoring = request.options.pop("scoring", None)
    request.refuse_other_options("JSON", layout="choices", ranks=True)
    grid = grid_from_lists(fields.pop("rankings"), fields.pop("items", None))
    if "capacities" not in rules.given and isinstance(fields.get("capacities"), dict):
        rules.given["capacities"] = fields.pop("capacities")
    scored, rule = grid_fields(grid, True, scoring, request.forbid_unlisted, rules)
    return scored | fields, grid.notes, rule


def _preflib(data: bytes, request: _Request) -> Draft:
    from exactfd.readers.preflib import read_preflib
    from exactfd.readers.rankings import Scoring

    text, scoring = request.text(data), Scoring(request.options.pop("scoring", None))
    request.refuse_other_options("PrefLib", ranks=True)
    utilities, items, rule = read_preflib(text, request.suffix, scoring, request.forbid_unlisted)
    if not any(re.search(r" [0-9]+$", name) for name in items):  # else that number is the item's
        request.rules.item_aliases = [list(map(str, items.values()))]
    note = "Each voter is an agent, numbered in the file's order."
    return {"utilities": utilities, "items": list(items)}, [note], rule


def _spliddit(data: bytes, request: _Request) -> Draft:
    from exactfd.readers.spliddit import read_spliddit

    text = request.text(data)
    request.refuse_other_options("Spliddit")
    return *read_spliddit(text, request.kind or "division"), None


def _table(data: bytes, request: _Request) -> Draft:
    from exactfd.readers.tables.grid import parse_grid, table_options
    from exactfd.readers.utilities import grid_fields

    scoring = request.options.pop("scoring", None)
    options = table_options(request.options | {"division": request.kind == "division"})
    grid = parse_grid(data, options)
    fields, rule = grid_fields(grid, options.ranks, scoring, request.forbid_unlisted, request.rules)
    return fields, grid.notes, rule


_READERS = {
    "csv": _table,
    "xlsx": _table,
    "json": _json,
    "preflib": _preflib,
    "spliddit": _spliddit,
}
"""Each imports what its format needs, and no more: start-up time counts."""
