"""From the cells that hold the answers to numbers, be they written as numbers or as words."""

from itertools import chain

from exactfd.errors import InputError
from exactfd.model.limits import MAX_SOLUTION_DIGITS
from exactfd.model.numbers import NotFiniteError
from exactfd.model.tables import NO_BANS
from exactfd.model.text import quoted
from exactfd.readers.tables.cells.numerals import (
    Describe,
    is_date,
    is_number,
    is_plain,
    is_word,
    plain_numbers,
)
from exactfd.readers.tables.cells.sheet import Grid, Sheet, TableOptions, pattern
from exactfd.readers.tables.words import scales


def read_values(sheet: Sheet, options: TableOptions, describe: Describe) -> Grid:
    """A grid with no names yet, from a sheet that has been cut down to the answers."""
    grid, scale = Grid(sheet.rows, None, None, sheet.notes), options.scale
    if options.chances:
        return grid._replace(
            rows=plain_numbers(sheet, options.decimal, describe, MAX_SOLUTION_DIGITS)
        )
    if scale is None and is_plain(sheet, options.decimal):
        return grid
    cells = dict.fromkeys(chain.from_iterable(sheet.rows))
    cells.pop("", None)
    words = [cell for cell in cells if not is_number(cell) or (scale and cell in scale)]
    with_numbers = len(words) < len(cells)
    meaning = scales.meaning(words, with_numbers, scale)
    unknown = [word for word in words if word not in meaning.numbers]
    if unknown and is_word(first := unknown[0]) and not is_date(first) and first[0] != "=":
        raise _unknown(sheet, describe, unknown, with_numbers or scale is not None)
    if (
        options.ranks
        and meaning.sentence
        and scale is None
        and not any(map(scales.labelled, words))
    ):
        raise InputError(f"--ranks does not apply to words such as {quoted(words[0])}")
    try:
        rows = plain_numbers(sheet, options.decimal, describe, words=meaning.numbers)
    except NotFiniteError as error:
        raise InputError(f"{error}. {NO_BANS}") from None
    return grid._replace(
        rows=rows, ranks=meaning.ranks or None, scale=meaning.sentence, ticks=meaning.ticks
    )


def _unknown(sheet: Sheet, describe: Describe, words: list[str], stray: bool) -> InputError:
    """`stray` says that other cells were understood."""
    first = next((word for word in words if not stray and not scales.is_known(word)), words[0])
    i = next(i for i, row in enumerate(sheet.rows) if first in row)
    j = sheet.rows[i].index(first)
    cause = f"{sheet.place(i, j)} ({describe(i, j)}): {quoted(first)} is not a number"
    advice = "Correct it, unless it is a score. " * stray + scales.advice(words)
    heading = sheet.headings.get(sheet.columns[j])
    if heading and (stray or any(map(scales.is_known, words))) and len(sheet.columns) > 1:
        advice += f". If the column is no item, pass --ignore {pattern(heading)}"
    return InputError(f"{cause}. {advice}")
