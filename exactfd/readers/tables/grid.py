"""A table of numbers with its names, from its cells, by the layout that they have."""

from typing import Any

from exactfd.errors import InputError
from exactfd.files.access import is_workbook
from exactfd.files.encoding import decode
from exactfd.model.text import listing, quoted
from exactfd.readers.cells.delimited import read_delimited
from exactfd.readers.cells.numerals import is_word
from exactfd.readers.cells.sheet import Grid, Sheet, TableOptions
from exactfd.readers.tables.cells.trim import trim
from exactfd.readers.tables.forms import columns
from exactfd.readers.tables.layouts import choices, long, wide
from exactfd.readers.words.scales import parse_scale

_LISTED = 40
"""Skipped columns that a note names."""
LAYOUTS = {
    "choices": (choices.is_choices, choices.read_choices),
    "long": (long.is_long, long.read_long),
    "wide": (lambda sheet, options: True, wide.read_wide),
}
"""How to detect each layout, and how to read it. The first that fits is taken."""


def table_options(given: dict[str, Any]) -> TableOptions:
    """From the keywords of `read`."""
    if given.get("layout", "wide") not in list(LAYOUTS):
        found = quoted(str(given["layout"]))
        raise InputError(f"layout: expected {' or '.join(LAYOUTS)}, found {found}")
    if "scale" in given:
        given["scale"] = parse_scale(given["scale"])
    for name in given.keys() & {"name", "items", "ignore"}:
        several = isinstance(given[name], list | tuple | set)
        given[name] = list(map(str, given[name] if several else [given[name]]))
    return TableOptions(**given)


def open_sheet(data: bytes, options: TableOptions, tall: bool, ragged: bool = False) -> Sheet:
    """The rectangle of cells in a workbook or a text file; `tall` unless rows are agents."""
    if is_workbook(data):
        from exactfd.readers.cells.workbook import read_workbook

        if options.separator or options.encoding:
            raise InputError("--separator and --encoding do not apply to a workbook")
        sheet = read_workbook(data, options.sheet, tall)
    elif options.sheet is not None:
        raise InputError("--sheet applies only to a workbook")
    else:
        sheet = read_delimited(decode(data, options.encoding), options.separator, tall)
    trim(sheet, options.skip_rows, ragged)
    return sheet


def parse_grid(data: bytes, options: TableOptions, shape: tuple[int, int] | None = None) -> Grid:
    """The table in a file's content, with empty cells left empty.

    If the numbers of agents and items are known, `shape` settles whether there are names.
    """
    tall = options.layout == "long" or bool(options.transpose)
    sheet = open_sheet(data, options, tall, ragged=options.layout == "choices")
    sheet.is_form |= columns.is_form(sheet)
    _leave_out(sheet, set(columns.matching(sheet, options.ignore, "--ignore")))
    if shape and not options.layout:
        options = _fitted(sheet, options, shape)
    fitting = (name for name, (fits, _) in LAYOUTS.items() if fits(sheet, options))
    grid = LAYOUTS[options.layout or next(fitting)][1](sheet, options)
    sheet.doubt_hidden()
    for reason, names in sheet.skipped.items():
        grid.notes.append(f"Skipped ({reason}): {listing(names, _LISTED)}.")
    return _transposed(grid.dense()) if options.transpose else grid


def _leave_out(sheet: Sheet, ignored: set[int]) -> None:
    if len(ignored) == len(top := sheet.rows[0]):
        raise InputError("nothing is left after --ignore")
    for j in sorted(ignored):
        sheet.skip(top[j] if is_word(top[j]) else sheet.column_place(j), "by --ignore")
    if ignored:
        sheet.keep_columns(j for j in range(len(top)) if j not in ignored)


def _transposed(grid: Grid) -> Grid:
    if grid.conflicts:
        raise InputError("with --transpose, give the conflicts in a file for --forbid")
    grid.notes.append("The table is transposed: its rows are the items.")
    return grid._replace(
        rows=list(zip(*grid.rows, strict=True)),
        row_labels=grid.column_labels,
        column_labels=grid.row_labels,
        row_aliases=grid.column_aliases,
        column_aliases=grid.row_aliases,
        row_counts=grid.column_counts,
        column_counts=grid.row_counts,
    )


def _fitted(sheet: Sheet, options: TableOptions, shape: tuple[int, int]) -> TableOptions:
    """One row or column more than `shape` is a header or an agent column."""
    top = sheet.rows[0]
    extra = len(sheet.rows) - shape[0], len(top) - shape[1]
    could_be_long = len(top) == 3 and is_word(sheet.rows[-1][1])
    if not set(extra) <= {0, 1} or could_be_long or options.transpose:
        return options
    if (not extra[0] and is_word(top[-1])) or (not extra[1] and is_word(sheet.rows[-1][0])):
        return options  # the table has another shape, as the caller will find
    return options._replace(
        layout="wide",
        fitted=True,
        header=bool(extra[0]) if options.header is None else options.header,
        agent_column=bool(extra[1]) if options.agent_column is None else options.agent_column,
    )
