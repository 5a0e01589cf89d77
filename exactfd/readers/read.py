"""`read`: an instance from any supported file. docs/input.md describes the formats."""

import os
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from exactfd.errors import InputError
from exactfd.files.access import Path, located, read_bytes, warn
from exactfd.files.encoding import decode
from exactfd.files.jsonio import parse_json
from exactfd.model.instances import Instance
from exactfd.model.numbers import NotFiniteError
from exactfd.model.tables import NO_BANS, Names, default_names
from exactfd.model.text import quoted
from exactfd.readers.capacities import read_capacities
from exactfd.readers.json_instance import instance_from_document
from exactfd.readers.preflib import TYPES, read_preflib
from exactfd.readers.rankings import Scoring, rankings_from_ranks
from exactfd.readers.tables import headings
from exactfd.readers.tables.grid import LAYOUTS, OLD_EXCEL, ZIP, parse_grid, with_zeros
from exactfd.readers.tables.numerals import MARKS
from exactfd.readers.tables.sheet import Grid, TableOptions

_FORMATS = {"csv": "csv", "tsv": "csv", "xlsx": "xlsx", "json": "json"}
_FORMATS |= dict.fromkeys(("preflib", *TYPES), "preflib")
_PREFLIB = re.compile(r"^#\s*(NUMBER ALTERNATIVES|DATA TYPE)\s*:|\A\d+\s+[01],[^\d\s]", re.M)
_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{\]])')
_CHOICES = {
    "kind": ("assignment", "division", "partitions"),
    "format": ("csv", "xlsx", "json", "preflib"),
    "layout": tuple(LAYOUTS),
    **dict.fromkeys(("header", "agent_column", "transpose", "ranks"), (True, False)),
}


class Reading(NamedTuple):
    """An instance, and how its file was taken."""

    instance: Instance
    notes: list[str]
    rule: str | None = None
    """The scoring rule, if the file held rankings."""


def read(
    path: Path,
    *,
    kind: str | None = None,
    capacities: Any = None,
    demand: int | None = None,
    ranks: bool | None = None,
    scoring: str | Sequence[Any] | None = None,
    format: str | None = None,
    layout: str | None = None,
    header: bool | None = None,
    agent_column: bool | None = None,
    transpose: bool | None = None,
    skip_rows: int | None = None,
    sheet: str | int | None = None,
    capacities_sheet: str | int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Instance:
    """Read an instance from CSV, TSV, XLSX, JSON or PrefLib; "-" is standard input.

    The options are those of ``exactfd solve``, and None means: detect it. `capacities` is one
    number, a list, a mapping by name, or the path of a capacities file. An assumption is reported
    as an InputWarning; what cannot be read, or is ambiguous, raises InputError.
    """
    return read_with_notes(**locals()).instance


def read_with_notes(path: Path, **options: Any) -> Reading:
    """`read`, with the account of the file that the command line prints."""
    options = {name: value for name, value in options.items() if value is not None}
    _check_options(path, options)
    model = {name: options.pop(name, None) for name in ("kind", "capacities", "demand")}
    if isinstance(model["capacities"], str | os.PathLike):
        model["capacities"] = _capacities_reader(model["capacities"], options)
    with located(path):
        data = read_bytes(path)
        suffix = os.path.splitext(path)[1][1:].lower()
        form = options.pop("format", None) or _format(data, suffix)
        if form in ("csv", "xlsx"):
            document, notes, rule = _table(data, form, options)
        else:
            text = decode(data, options.pop("encoding", None))
            document, notes, rule = _document(text, form, suffix, options)
        del data
        if model["kind"] == "partitions" and form != "json":
            raise InputError("only JSON can hold partitions")
        return Reading(instance_from_document(document, **model), notes, rule)


def _check_options(path: Path, options: dict[str, Any]) -> None:
    for name, choices in _CHOICES.items():
        if name in options and options[name] not in choices:
            expected = " or ".join(map(str, choices))
            raise InputError(f"{name}: expected {expected}, found {quoted(str(options[name]))}")
    skipped = options.get("skip_rows", 0)
    if not isinstance(skipped, int) or skipped < 0:
        raise InputError("skip_rows: expected a whole number")
    capacities = options.get("capacities")
    if "capacities_sheet" in options and not isinstance(capacities, str | os.PathLike):
        raise InputError("--capacities-sheet needs --capacities")
    if isinstance(capacities, str) and path == capacities == "-":
        raise InputError("standard input cannot be both the instance and the capacities")


def _capacities_reader(path: Path, options: dict[str, Any]) -> Callable[[Names], Sequence[int]]:
    own = TableOptions(
        sheet=options.pop("capacities_sheet", None),
        decimal=MARKS.get(options.get("decimal", "")),
        encoding=options.get("encoding"),
    )
    return lambda items: read_capacities(path, items, own)


def _format(data: bytes, suffix: str) -> str:
    """By the content where it is unmistakable, else by the file's name, else by its start."""
    if data.startswith((ZIP, OLD_EXCEL)):
        return "xlsx"
    if suffix in _FORMATS:
        return _FORMATS[suffix]
    start = data[:4096].replace(b"\0", b"").decode("ascii", "ignore")
    return "json" if _JSON.match(start) else "preflib" if _PREFLIB.search(start) else "csv"


def _document(
    text: str, form: str, suffix: str, options: dict[str, Any]
) -> tuple[Any, list[str], str | None]:
    scoring = Scoring(options.pop("scoring", None)) if form == "preflib" else None
    if scoring and options.get("ranks"):
        del options["ranks"]
    if options:
        option = next(iter(options)).replace("_", "-")
        raise InputError(f"--{option} does not apply to {'PrefLib' if scoring else 'JSON'} files")
    if scoring is None:
        return parse_json(text), [], None
    utilities, items, rule = read_preflib(text, suffix if suffix in TYPES else "", scoring)
    note = "Each voter is an agent, numbered in the file's order."
    return {"utilities": utilities, "items": items}, [note], rule


def _table(data: bytes, form: str, options: dict[str, Any]) -> tuple[Any, list[str], str | None]:
    if form == "xlsx" and not data.startswith((ZIP, OLD_EXCEL)):
        raise InputError("this is not an XLSX workbook. If it is text, pass --format csv")
    ranks, rule = options.pop("ranks", None), options.pop("scoring", None)
    if rule is not None and not ranks:
        raise InputError("--scoring applies to rankings. If the table holds ranks, add --ranks")
    scoring = Scoring(rule)
    try:
        grid = parse_grid(data, TableOptions(**options))
    except NotFiniteError as error:
        raise InputError(f"{error}. {NO_BANS}") from None
    names = {"agents": grid.row_labels, "items": grid.column_labels}
    if not ranks:
        if ranks is None:
            _doubt_utilities(grid)
        return {"utilities": with_zeros(grid).rows, **names}, grid.notes, None
    agents = grid.row_labels or default_names("agent", len(grid.rows))
    items = grid.column_labels or default_names("item", len(grid.rows[0]))
    utilities, rule = scoring.score(rankings_from_ranks(grid.rows, agents, items), len(items))
    return {"utilities": utilities, **names}, grid.notes, rule


def _doubt_utilities(grid: Grid) -> None:
    """Ranks read as utilities would give everybody what they want least."""
    if headings.names_ranks(grid.value_heading or ""):
        raise InputError(
            f"the values are headed {quoted(grid.value_heading or '')}. Pass --ranks if 1 is "
            "best, or --no-ranks if higher is better"
        )
    if len(grid.rows) > 1 and all(map(_could_be_ranks, grid.rows)):
        warn(
            "each row numbers its items 1, 2, 3 and so on. Higher is taken as better; "
            "if 1 is best, pass --ranks"
        )
    else:
        grid.notes.append("Higher numbers are better.")


def _could_be_ranks(row: Sequence[str]) -> bool:
    filled = [cell.removesuffix(".0") for cell in row if cell]
    return len(filled) > 2 and set(filled) == {str(rank + 1) for rank in range(len(filled))}
