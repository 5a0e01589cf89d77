"""From the cells that hold the answers to numbers, be they written as numbers or as words."""

from itertools import chain

from exactfd.errors import InputError
from exactfd.files.access import warn
from exactfd.model.limits import MAX_SOLUTION_DIGITS
from exactfd.model.numbers import NotFiniteError, to_number, to_text
from exactfd.model.tables import NO_BANS
from exactfd.model.text import quoted
from exactfd.readers.cells.numerals import (
    Describe,
    is_date,
    is_number,
    is_plain,
    is_word,
    plain_numbers,
)
from exactfd.readers.cells.sheet import Grid, Sheet, TableOptions, pattern
from exactfd.readers.words import direction, scales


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
        error = _unknown(sheet, describe, unknown, with_numbers or scale is not None)
        raise InputError(f"{error}. Keep the words that --scale has now") if scale else error
    if (
        options.ranks
        and meaning.sentence
        and scale is None
        and not any(map(scales.labelled, words))
    ):
        raise InputError(f"--ranks does not apply to words such as {quoted(words[0])}")
    if scale and scales.only_forbids(scale):
        sheet.notes.append(scales.given_sentence(scale))
    if options.ranks is None and not meaning.ranks and (not scale or scales.only_forbids(scale)):
        meaning = _turned(meaning, [cell for cell in cells if cell not in meaning.numbers])
    try:
        rows = plain_numbers(sheet, options.decimal, describe, words=meaning.numbers)
    except NotFiniteError as error:
        raise InputError(f"{error}. {NO_BANS}") from None
    if scale and "" in scale:
        rows = [tuple([cell or scale[""] for cell in row]) for row in rows]
    return grid._replace(
        rows=rows, ranks=meaning.ranks or None, scale=meaning.sentence, ticks=meaning.ticks
    )


def _turned(meaning: scales.Meaning, bare: list[str]) -> scales.Meaning:
    """The labels say which end of their scale is best. `bare` are the steps without a label."""
    steps = {w: to_number(k) for w, k in meaning.numbers.items() if k and k == scales.labelled(w)}
    if not steps:
        return meaning
    low, high = (end(steps, key=steps.__getitem__) for end in (min, max))
    ends_text = f"{low}, {high}"
    if steps[low] > 0 and direction.one_is_best(ends_text) and direction.speaks_of_order(ends_text):
        return meaning._replace(sentence=None, ranks=True)
    if low == high:  # one end has a label
        tone = direction.tone(low)
        is_low = all(to_number(cell) >= steps[low] for cell in bare if cell.isdecimal())
        said = (tone > 0) == is_low if tone and bare else False
    elif (found := scales.lowest_is_best(low, high)) is None:
        warn(
            f"{quoted(high)} is taken as better than {quoted(low)}. If it is worse, pass --ranks, "
            "and otherwise --no-ranks"
        )
        return meaning
    else:
        said = found
    if not said:
        return meaning
    if odd := [cell for cell in bare if not cell.isdecimal()]:
        raise InputError(f"{quoted(odd[0])} is no step from {quoted(low)} on. Pass --scale")
    steps |= {cell: to_number(cell) for cell in bare if int(cell) or steps[low] <= 0}
    ends = min(steps.values()) + max(steps.values())
    numbers = meaning.numbers | {cell: to_text(ends - step) for cell, step in steps.items()}
    sentence = f"The lowest number is best, so the scale is turned round: {quoted(low)} is"
    return scales.Meaning(numbers, f"{sentence} {numbers[low]}.")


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
