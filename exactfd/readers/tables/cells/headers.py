"""Headers as forms write them: in several rows, and with the question before each item."""

import os
import re
from collections.abc import Sequence, Sized

from exactfd.readers.cells.numerals import is_date, is_word
from exactfd.readers.cells.sheet import Row, Sheet
from exactfd.readers.words import headings, scales, vocabulary
from exactfd.readers.words.headings import Role

_CODE = re.compile(r"Q(?:ID)?[0-9]+(?:[._#][0-9A-Z]+)*|V[0-9]+|StartDate|ResponseI[dD]")
_ANSWER_TYPES = ("Response", "Open-Ended Response")
"""What SurveyMonkey writes under a question that has no parts."""
_PARTS = re.compile(r"(|.*?\s)\[(.+)\]|(.+?)(?: - |: )(.+)", re.DOTALL)
_MARK = re.compile(r"\[| - |: ")
_LONGEST = 2000
"""Characters of a heading that may have a question and an item."""
OF_RESPONSE = (Role.TIMESTAMP, Role.RESPONSE_ID, Role.METADATA)


def merge_header_rows(sheet: Sheet) -> None:
    """Make one row of Qualtrics' codes and labels, or of questions that span their parts."""
    if len(sheet.rows) > 2 and sheet.rows[2][0].startswith('{"ImportId"'):
        sheet.drop_rows({2})
    elif len(sheet.rows) < 3 or not (_are_codes(*sheet.rows[:2]) or _spans(*sheet.rows[:2])):
        return
    top, second = sheet.rows[:2]
    if _spans(top, second):
        merged, question, sheet.spans = [], "", True
        for upper, lower in zip(
            top + ("",) * len(second), second + ("",) * (len(top) - len(second)), strict=False
        ):
            question = upper or question
            is_part = lower and lower not in _ANSWER_TYPES
            merged.append(f"{question} [{lower}]" if is_part and question else upper or lower)
    else:
        pairs = list(zip(top, second, strict=False))
        merged = [c if headings.role(c) in OF_RESPONSE else label or c for c, label in pairs]
        sheet.codes, sheet.is_form, sheet.is_export = dict(enumerate(top)), True, True
    sheet.notes.append(f"The header runs from {sheet.row_place(0)} to {sheet.row_place(1)}.")
    sheet.rows[0] = tuple(merged)
    sheet.drop_rows({1})


def _are_labels(row: Row) -> bool:
    cells = [cell for cell in row if cell]
    return all(is_word(c) and not is_date(c) and not scales.is_known(c) for c in cells)


def _are_codes(top: Row, second: Row) -> bool:
    """Whether the second row says what the codes in the first mean."""
    if len(top) != len(second) or not any(map(_CODE.fullmatch, top)) or "" in second:
        return False
    repeats = headings.role(top[0]) is headings.role(second[0]) is not Role.NONE
    return _are_labels(second) and (repeats or sum(" - " in label for label in second) > 1)


def _spans(top: Row, second: Row) -> bool:
    """Whether headings stand over several columns each, which the second row tells apart."""
    gaps = any(lower and not upper for upper, lower in zip(top[1:], second[1:], strict=False))
    if sum(map(bool, top)) < 2 or not gaps or not _are_labels(second):
        return False
    parts = [cell for cell in second if cell]
    if second[0]:
        return not top[0] and len(set(parts)) < len(parts)
    return headings.role(top[0]) in (Role.AGENT, *OF_RESPONSE)


def questions(top: Sequence[str], sheet: Sheet) -> dict[str, list[int]]:
    """The questions that several headings begin with, as in "Rate each [Kiln]", and their places.

    "Room [A]" and "Room - A" are whole names. In a form, "Rooms [Attic]" is not.
    """
    found: dict[str, list[int]] = {}
    for j, heading in enumerate(top):
        if match := _parts(heading):
            bracketed = match[1] is not None
            question = match[1].strip() if bracketed else match[3]
            asks = "?" in question or headings.has(question, vocabulary.RATING) or sheet.codes
            is_name = bracketed and (len(match[2]) > 2 or len(question.split()) != 1)
            if asks or (is_name and (sheet.is_form or not question)):
                found.setdefault(question, []).append(j)
    return {question: places for question, places in found.items() if len(places) > 1}


def item_names(top: Sequence[str], sheet: Sheet) -> list[str]:
    """The headings without their questions, if they stay distinct."""
    if sheet.codes and len(top) > 1 and " - " in (start := os.path.commonprefix(list(top))):
        return [name[start.rindex(" - ") + 3 :] for name in top]
    names, asked = list(top), [j for places in questions(top, sheet).values() for j in places]
    for j in asked if sheet.is_form or is_main(asked, top) else ():
        names[j] = label(top[j])
    return names if len(set(names)) == len(names) else list(top)


def shared_text(top: list[str]) -> str:
    """What several headings all start and end with."""
    end = os.path.commonprefix([heading[::-1] for heading in top])[::-1]
    return f"{os.path.commonprefix(top)} ... {end}" if len(top) > 1 else ""


def is_main(asked: Sized, columns: Sized) -> bool:
    """Whether so many columns with one question are the table's items, and no chance likeness."""
    return len(asked) > 2 or 2 * len(asked) > len(columns)


def _parts(heading: str) -> re.Match[str] | None:
    is_long = len(heading) > _LONGEST
    return _PARTS.fullmatch(heading) if not is_long and _MARK.search(heading) else None


def label(heading: str) -> str:
    match = _parts(heading)
    return (match[2] or match[4]).strip() if match else heading
