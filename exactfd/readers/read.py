"""`read` and `inspect`: an instance from any supported file. docs/data.md has the formats."""

from collections.abc import Mapping, Sequence
from typing import Any

from exactfd.files.access import Source, warn
from exactfd.model.instances import Instance
from exactfd.readers.reading import Reading

Columns = str | Sequence[str] | None
Pairs = Mapping[Any, str] | str | Sequence[str] | None
Which = str | int | None


def read(
    path: Source,
    *,
    plan: Source | None = None,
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
    column: Pairs = None,
    row: Pairs = None,
    cell: Pairs = None,
    worst_first: bool | None = None,
    repeats: str | None = None,
    transpose: bool | None = None,
    skip_rows: int | None = None,
    sheet: Which = None,
    capacities_sheet: Which = None,
    forbid_sheet: Which = None,
    demands_sheet: Which = None,
    groups_sheet: Which = None,
    clashes_sheet: Which = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Instance:
    """Read an instance from CSV, TSV, a workbook, JSON or PrefLib.

    A file is a path, or "-" for standard input, or its content as bytes. The options are those of
    ``exactfd solve``, and None means: detect it. `capacities`, `forbid`, `demands`, `groups` and
    `clashes` are each a file, or a value as `Assignment` takes it. An assumption is reported as an
    InputWarning; what cannot be read, or is ambiguous, raises InputError.
    """
    options = dict(locals())
    reading = Reading(options.pop("path"), options)
    instance = reading.instance
    for doubt in reading.doubts:
        warn(doubt)
    return instance


KEYWORDS = tuple(read.__kwdefaults__ or ())


def inspect(path: Source, **options: Any) -> Reading:
    """As `read`, with the account of the file, its doubts and its plan. It gives no warnings."""
    for name in options.keys() - set(KEYWORDS):
        raise TypeError(f"inspect() got an unexpected keyword argument {name!r}")
    return Reading(path, options)
