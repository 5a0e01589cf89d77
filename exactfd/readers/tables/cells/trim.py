"""Find the table in a sheet: cut titles, footers and empty margins, and insist on a rectangle."""

from bisect import bisect_right
from collections.abc import Sequence

from exactfd.errors import InputError
from exactfd.files.access import warn
from exactfd.model.text import counted, quoted
from exactfd.readers.cells.numerals import is_number, is_word
from exactfd.readers.cells.sheet import Row, Sheet, extent
from exactfd.readers.tables.cells.headers import merge_header_rows
from exactfd.readers.tables.cells.labels import whole_numbers
from exactfd.readers.words import headings

_SAMPLE = 60
"""Rows in which to look for the header: no title is longer."""


def trim(sheet: Sheet, skip_rows: int | None, ragged: bool) -> None:
    """`ragged` says that rows are lists, which may have any length."""
    sheet.keep_rows(bisect_right(sheet.lines, skip_rows or 0))
    if not sheet.rows:
        raise InputError("nothing is left after --skip-rows" if skip_rows else "the file is empty")
    merge_header_rows(sheet)
    if skip_rows is None:
        _cut_titles(sheet, ragged)
    if sheet.title and not sheet.codes:
        merge_header_rows(sheet)
    _cut_footers(sheet)
    if ragged or headings.choice_columns(sheet.rows[0]):
        width = max(map(len, sheet.rows)) if ragged else len(sheet.rows[0])
        sheet.rows = [row + ("",) * (width - len(row)) for row in sheet.rows]
    _make_rectangular(sheet)
    _drop_spare_columns(sheet)


def _filled(row: Row) -> list[str]:
    return [cell for cell in row if cell]


def _start(row: Row) -> int:
    return next(j for j, cell in enumerate(row) if cell)


def _is_lone_text(row: Row) -> bool:
    return len(cells := _filled(row)) == 1 and is_word(cells[0])


def _is_header(row: Row) -> bool:
    cells = _filled(row)
    return len(cells) > 1 and (headings.names_agents(cells[0]) or all(map(is_word, cells)))


def _cut_titles(sheet: Sheet, ragged: bool) -> None:
    rows = sheet.rows[:_SAMPLE]
    data = [row for row in rows if any(map(is_number, row))]
    left, width = min(map(_start, data), default=0), max(map(extent, data), default=0)
    if data and not ragged:
        count = width - left > 1 and _count_titles(rows, sheet.lines, left, width)
    else:
        count = _count_lone_titles(rows)
    if not count:
        return
    sheet.title = " ".join(cell for row in rows[:count] for cell in row)
    first, last = sheet.row_place(0), sheet.lines[count - 1]
    span = f"{first} is" if count == 1 else f"{first} to {last} are"
    report = f"{span} skipped as a title: {quoted(' '.join(_filled(rows[0])))}"
    could_be_agent = len(rows[count - 1]) >= width and sheet.lines[count] == last + 1
    if could_be_agent and not _is_header(rows[count]) and rows[count][0]:
        warn(f"{report}. If it is an agent, pass --skip-rows 0")
    else:
        sheet.notes.append(f"{report[0].upper()}{report[1:]}.")
    sheet.keep_rows(count)


def _count_lone_titles(rows: list[Row]) -> int:
    """Where there are no numbers to show the table's width: lone texts above a wider row."""
    return next((i for i, row in enumerate(rows) if not _is_lone_text(row)), 0)


def _count_titles(rows: list[Row], lines: Sequence[int], left: int, width: int) -> int:
    """Above a header, any narrower row is a title. Without one, only a lone piece of text is."""
    lone = 0
    for i, row in enumerate(rows):
        filled, full = len(_filled(row)), extent(row) >= width
        heads_one_item = _start(row) == left + 1 == width - 1
        if full and (_is_header(row) or (heads_one_item and _is_lone_text(row))):
            return _last_header(rows, lines, i, width)
        set_off = i + 1 < len(rows) and lines[i + 1] > lines[i] + 1
        is_prose = (set_off or not full) and any(map(is_word, _filled(row)[1:]))
        if filled > (1 if full else 2) and any(map(is_number, row)) and not is_prose:
            break
        lone += i == lone and _is_lone_text(row)
    return lone


def _last_header(rows: list[Row], lines: Sequence[int], first: int, width: int) -> int:
    """A title can be as wide as the table. It has no numbers, and an empty row sets it off."""
    end = next((i for i in range(first, len(rows)) if any(map(is_number, rows[i]))), first)
    last = end - 1
    if last <= first or headings.names_agents(rows[first][0]):
        return first
    if extent(rows[last]) < width or not _is_header(rows[last]):
        return first
    return last if lines[last] - lines[last - 1] > lines[end] - lines[last] else first


def _cut_footers(sheet: Sheet) -> None:
    """Lone pieces of text at the end, set off by an empty row, unless all rows are set off."""
    rows, lines = sheet.rows, sheet.lines
    first = len(rows)
    while first > 1 and _is_lone_text(rows[first - 1]):
        first -= 1
    usual = lines[first - 1] - lines[first - 2] if first > 2 else 1
    for i in range(first, len(rows)):
        if lines[i] - lines[i - 1] > usual or (len(rows[i]) == 1 and rows[i][0].startswith("#")):
            text = quoted(_filled(rows[i])[0])
            warn(f"the text below the table is skipped, from {sheet.row_place(i)}: {text}")
            sheet.keep_rows(0, i)
            return


def _make_rectangular(sheet: Sheet) -> None:
    width = max(map(extent, sheet.rows))
    if _lacks_corner(sheet, width):
        warn(f"{sheet.row_place(0)} is one cell short, and is read as a header with no corner cell")
        sheet.rows[0] = ("", *sheet.rows[0])
    if min(map(len, sheet.rows)) < width:
        raise _ragged(sheet, width)
    left = 0 if any(row[0] for row in sheet.rows) else min(map(_start, sheet.rows))
    sheet.margins = left, min(map(len, sheet.rows)) - width
    if left or len(sheet.columns) > width:
        sheet.keep_columns(range(left, width))


def _lacks_corner(sheet: Sheet, width: int) -> bool:
    """R's write.table names the columns, but not the column of row names."""
    top, body = sheet.rows[0], sheet.rows[1:]
    if len(top) != width - 1 or not all(map(is_word, top)) or headings.names_agents(top[0]):
        return False
    return all(len(row) == width and is_word(row[0]) for row in body)


def _ragged(sheet: Sheet, width: int) -> InputError:
    """Nobody can tell which cell of a short row is the missing one."""
    expected = min(width, len(sheet.rows[0]))
    i = next(i for i, row in enumerate(sheet.rows) if not extent(row) <= expected <= len(row))
    advice = "Write 0 for a missing value, or keep the separators around an empty cell"
    if len(sheet.rows[i]) > expected:
        advice = "Check --separator and --skip-rows, and put quotes around a cell that has the "
        advice += "separator in it, such as a decimal comma"
    return InputError(
        f"{sheet.row_place(i)} has {counted(len(sheet.rows[i]), 'cell')}, "
        f"but {sheet.row_place(0)} has {expected}. {advice}"
    )


def _drop_spare_columns(sheet: Sheet) -> None:
    """Drop empty columns under a header, and row numbers that stand before the names."""
    top = sheet.rows[0]
    if "" in top[1:] and any(map(is_word, top[1:])):
        sheet.keep_columns(j for j, heading in enumerate(top) if heading or any(sheet.column(j)))
    top = sheet.rows[0]
    if len(top) < 3 or len(sheet.rows) < 2 or not headings.is_index(top[0]):
        return
    names_follow = headings.names_ids(top[1]) or all(is_word(r[1]) for r in sheet.rows[1:])
    if (names_follow or _heads_long_form(top[1:])) and whole_numbers(sheet.column(0, 1)):
        sheet.notes.append(
            f"{sheet.column_place(0).capitalize()} numbers the rows, and is skipped."
        )
        sheet.keep_columns(range(1, len(top)))


def _heads_long_form(top: Sequence[str]) -> bool:
    return len(top) == 3 and headings.names_agents(top[0]) and headings.names_values(top[2])
