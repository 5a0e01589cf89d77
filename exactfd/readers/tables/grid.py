"""A table of numbers with its names, from CSV, TSV or XLSX as people save them.

The steps: cells (delimited, workbook), the rectangle (trim), wide or long (long_form), the names
(extras, labels), and the numbers (numerals).
"""

from copy import copy
from typing import NamedTuple

from exactfd.errors import InputError
from exactfd.files.access import decode, warn
from exactfd.model.limits import MAX_INPUT_DIGITS
from exactfd.model.text import counted, quoted
from exactfd.readers.tables import headings
from exactfd.readers.tables import long as long_form
from exactfd.readers.tables import wide as extras
from exactfd.readers.tables.delimited import read_delimited
from exactfd.readers.tables.labels import distinct_names, find_labels
from exactfd.readers.tables.numerals import MARKS, is_word, plain_numbers
from exactfd.readers.tables.sheet import Row, Sheet, TableOptions
from exactfd.readers.tables.trim import trim

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class Grid(NamedTuple):
    """A row per agent, of text that `to_number` reads. Labels are None if the file has none."""

    rows: list[Row]
    row_labels: list[str] | None
    column_labels: list[str] | None
    notes: list[str]
    """How the file was taken, in sentences."""
    value_heading: str | None = None
    """None unless the file had one row per (agent, item, value)."""


def open_sheet(data: bytes, options: TableOptions, tall: bool = True) -> Sheet:
    """The rectangle of cells in a workbook or a text file; `tall` unless rows are agents."""
    if data.startswith(OLD_EXCEL):
        raise InputError("this is an old or password-protected Excel file; save it as XLSX or CSV")
    if data.startswith(ZIP):
        from exactfd.readers.tables.workbook import read_workbook

        if options.separator or options.encoding:
            raise InputError("--separator and --encoding do not apply to a workbook")
        sheet = read_workbook(data, options.sheet, tall)
    elif options.sheet is not None:
        raise InputError("--sheet applies only to a workbook")
    else:
        sheet = read_delimited(decode(data, options.encoding), options.separator, tall)
    trim(sheet, options.skip_rows)
    extras.drop_spare_columns(sheet)
    return sheet


def parse_grid(
    data: bytes,
    options: TableOptions,
    shape: tuple[int, int] | None = None,
    max_digits: int = MAX_INPUT_DIGITS,
) -> Grid:
    """The table in a file's content, with empty cells left empty.

    If the numbers of agents and items are known, `shape` settles whether there are names.
    """
    if options.decimal is not None and options.decimal not in MARKS:
        raise InputError(f"--decimal: expected point or comma, found {quoted(options.decimal)}")
    options = options._replace(decimal=MARKS.get(options.decimal or ""))
    sheet = open_sheet(data, options, tall=options.layout == "long" or bool(options.transpose))
    if options.layout != "wide":
        long_form.drop_other_columns(sheet)
    if options.layout != "long":
        extras.doubt_choice_columns(sheet)
    if shape and not options.layout:
        options = _fitted(sheet, options, shape)
    if options.layout == "long" or (options.layout is None and long_form.is_long(sheet)):
        grid = _long_grid(sheet, options, max_digits)
    else:
        grid = _wide_grid(sheet, options, max_digits)
    if options.transpose:
        rows = list(zip(*grid.rows, strict=True))
        grid.notes.append("The table is transposed: its rows are the items.")
        return grid._replace(
            rows=rows, row_labels=grid.column_labels, column_labels=grid.row_labels
        )
    return grid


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
        header=bool(extra[0]) if options.header is None else options.header,
        agent_column=bool(extra[1]) if options.agent_column is None else options.agent_column,
    )


def _long_grid(sheet: Sheet, options: TableOptions, max_digits: int) -> Grid:
    if options.agent_column is False:
        raise InputError("--no-agent-column does not fit rows of (agent, item, value)")
    heading = long_form.take_header(sheet, options.header)
    if not sheet.rows:
        raise InputError("there is a header, but no row below it")
    values = copy(sheet)
    values.keep_columns([2])

    def describe(i: int, j: int) -> str:
        return f"{quoted(sheet.rows[i][0])} for {quoted(sheet.rows[i][1])}"

    numbers = plain_numbers(values, options.decimal, describe, max_digits)
    return Grid(*long_form.spread(sheet, numbers), sheet.notes, heading)


def _wide_grid(sheet: Sheet, options: TableOptions, max_digits: int) -> Grid:
    if options.agent_column is not False:
        extras.merge_name_columns(sheet)
    extras.refuse_second_header(sheet)
    header, named = find_labels(sheet, options.header, options.agent_column)
    if len(sheet.rows) == header or len(sheet.rows[0]) == named:
        raise InputError("there are names, but no numbers; expected a row of numbers per agent")
    if not header and sheet.separator not in (None, " "):
        _doubt_margins(sheet, named)
    corner = sheet.rows[0][0]
    if header and named and headings.names_items(corner) and not options.transpose:
        warn(f"each row is read as an agent, though {quoted(corner)} heads them; see --transpose")
    if not options.transpose:
        extras.drop_summaries(sheet, header, named)
    agents, items = _take_names(sheet, header, named, bool(options.transpose))

    def describe(i: int, j: int) -> str:
        agent = quoted(agents[i]) if agents else f"agent {i + 1}"
        return f"{agent} for {quoted(items[j]) if items else f'item {j + 1}'}"

    rows = plain_numbers(sheet, options.decimal, describe, max_digits)
    return Grid(rows, agents, items, sheet.notes)


def _doubt_margins(sheet: Sheet, named: bool) -> None:
    """Without a header, nothing tells a margin from an item that nobody gave a value."""
    left, right = sheet.margins
    for count, side in ((0 if named else left, "left"), (right, "right")):
        if count:
            warn(
                f"{counted(count, 'empty column')} on the {side} left out. "
                "For an item that is worth nothing to anybody, write 0"
            )


def _take_names(
    sheet: Sheet, header: bool, named: bool, transposed: bool
) -> tuple[list[str] | None, list[str] | None]:
    """Cut the names off the sheet, and note where they were."""
    down, across = ("item", "agent") if transposed else ("agent", "item")
    side = top = None
    if header:
        top = distinct_names(sheet.rows[0][named:], across, lambda j: sheet.place(0, j + named))
    if named:
        side = distinct_names(sheet.column(0, header), down, lambda i: sheet.place(i + header, 0))
    first = _origin(down, side, sheet.column_place(0))
    sheet.notes.append(
        f"{first[0].upper()}{first[1:]}; {_origin(across, top, sheet.row_place(0))}."
    )
    sheet.keep_rows(header)
    if named:
        sheet.keep_columns(range(1, len(sheet.rows[0])))
    return side, top


def _origin(noun: str, names: list[str] | None, place: str) -> str:
    if not names:
        return f"the {noun}s have no names"
    return f"{place} names the {noun}s ({quoted(names[0], 24)}{', ...' * (len(names) > 1)})"


def with_zeros(grid: Grid, quietly: bool = False) -> Grid:
    """Count empty cells as 0, with a warning that counts them."""
    empty = sum(row.count("") for row in grid.rows)
    if not empty:
        return grid
    if not quietly:
        i = next(i for i, row in enumerate(grid.rows) if "" in row)
        j = grid.rows[i].index("")
        agent = quoted(grid.row_labels[i]) if grid.row_labels else f"agent {i + 1}"
        item = quoted(grid.column_labels[j]) if grid.column_labels else f"item {j + 1}"
        noun = "empty cell" if grid.value_heading is None else "missing value"
        message = f"{counted(empty, noun)} counted as 0 (first: {agent} for {item})"
        if any(cell.startswith("-") for row in grid.rows[:100] for cell in row):
            message += "; note that 0 is better than any negative utility"
        warn(message)
    return grid._replace(rows=[tuple([cell or "0" for cell in row]) for row in grid.rows])
