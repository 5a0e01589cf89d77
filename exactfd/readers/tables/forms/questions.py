"""What the question above a wide table says of its answers: ranks, or the opposite of wishes."""

from exactfd.errors import InputError
from exactfd.files.access import warn
from exactfd.model.text import quoted
from exactfd.readers.cells.numerals import is_number
from exactfd.readers.cells.sheet import Sheet, TableOptions
from exactfd.readers.tables.cells import headers
from exactfd.readers.tables.cells.labels import whole_numbers
from exactfd.readers.tables.forms.columns import Column
from exactfd.readers.words import direction, headings, marks, scales, vocabulary
from exactfd.readers.words.direction import Negation


def says_ranks(sheet: Sheet, answers: list[Column], corner: str) -> bool | None:
    """Whether the headings or the title say that 1 is best, or that it is worst."""
    top = [column.heading for column in answers]
    shared = headers.shared_text(top)
    sayings = [(top[0], direction.one_is_best(shared))]
    sayings += [(text, direction.one_is_best(text, True)) for text in (corner, sheet.title)]
    text, said = next((saying for saying in sayings if saying[1] is not None), (top[0], None))
    if said is None:
        if not all(headings.has(heading, vocabulary.ORDERS) for heading in top):
            return None
        numbers = whole_numbers(c for column in answers for c in column.cells if is_number(c))
        said = max(numbers or [len(top) + 1]) <= len(top)
        said = said and not direction.hints_at_reversal(shared) and not direction.is_negated(shared)
        if not said:
            warn(f"higher is taken as better, despite {quoted(text)}. If 1 is best, pass --ranks")
    if said:
        text = quoted(text.strip())
        sheet.notes.append(f"These are ranks, by {text}: 1 is best, unless you pass --no-ranks.")
    return said


def negated_scale(
    sheet: Sheet, answers: list[Column], corner: str, options: TableOptions
) -> dict[str, str]:
    """Under "Which days can you not come?", what a yes, a no and an empty cell are worth."""
    if options.scale or options.chances or options.ranks is not None:
        return {}
    text, level = answers[0].heading, Negation.UNABLE
    for column in answers:
        if not (level := min(level, direction.negation(column.heading))):
            break
    if not level and (above := [*filter(direction.may_be_negated, (corner, sheet.title))]):
        text, level = above[0], Negation.ASIDE
    if not level:
        return {}
    cells = {c for column in answers for c in column.cells if not scales.is_no_answer(c)}
    said = {cell: _counts_against(cell) for cell in sorted(cells)}
    unsure = [cell for cell in said if scales.is_maybe(cell)]
    are_marks = all(said[cell] is not None for cell in cells - {*unsure})
    if not cells or not (are_marks or cells <= {"0", "1"}):
        if level > Negation.ASIDE and not any(cell.startswith("-") for cell in cells):
            how = "--ranks or --no-ranks" if all(map(is_number, cells)) else "--scale"
            warn(f"the answers are read as wishes, despite {quoted(text)}. Settle it with {how}")
        return {}
    worst, best = scales.FORBIDDEN if level is Negation.UNABLE else "0", str(1 + bool(unsure))
    scale = {cell: worst if said[cell] or cell == "1" else best for cell in said}
    scale |= dict.fromkeys(unsure, "1")
    if are_marks and level >= Negation.UNWILLING:
        sheet.notes.append(f"A yes counts against its item, by {quoted(text)}; see --scale.")
        return {scales.key(cell): number for cell, number in scale.items()} | {"": best}
    losses = {worst: "-1", "1": "-1/2", best: "0"}
    against = quoted(",".join(f"{cell}={losses[scale[cell]]}" for cell in scale), 200)
    advice = f"If a mark counts against its item, pass --scale={against}, and otherwise --no-ranks"
    if level >= Negation.UNWILLING:
        raise InputError(f"{quoted(text)} is negated. {advice}")
    warn(f"marks are read as wishes, despite {quoted(text)}. {advice}")
    return {}


def _counts_against(cell: str) -> bool | None:
    if marks.allows(cell):
        return False
    return direction.is_negated(cell) or scales.yes_or_no(cell)
