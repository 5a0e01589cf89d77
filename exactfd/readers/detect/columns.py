"""A first look at each column: what its heading says, and what its cells are."""

import os
import re
from collections import Counter
from collections.abc import Sequence, Sized
from enum import Enum
from typing import NamedTuple

from exactfd.model.memo import Memo
from exactfd.readers.cells.numerals import is_date, is_number, is_word
from exactfd.readers.cells.sheet import filled
from exactfd.readers.detect.draft import Draft
from exactfd.readers.tables.edits import cell_meanings
from exactfd.readers.tables.grid import meant
from exactfd.readers.words import headings, scales, vocabulary
from exactfd.readers.words.headings import OF_RESPONSE, Topic
from exactfd.readers.words.text import key, labelled

_EMAIL = re.compile(r"[^@\s]+@[^@\s]+\.\w+")
_TIME = re.compile(r"(?=.*\d[-./年]\s?\d|.*\d{4}).{6,24}\d:\d\d.{0,24}")
_MISTYPED = re.compile(r"=.*|[0-9_]+")
_PROSE = 2
"""Text stays text if it has this many cells for each number."""
_MOST_KINDS = 200
"""Cells of a column that show its kind."""
_TOPICS = dict.fromkeys(("item", "choice", "ticks", "value"), Topic.NONE)
_TOPICS |= {"demand": Topic.DEMAND, "seats": Topic.DEMAND, "forbidden": Topic.CONFLICTS}
"""Of the roles that the user gives. Any other makes the column no answer."""

Kind = Enum("Kind", ["EMPTY", "NUMBERS", "WORDS", "MIXED", "TEXT", "EMAILS", "TIMES", "DATES"])
"""WORDS are those of a scale."""


class Profile(NamedTuple):
    j: int
    heading: str
    topic: Topic
    kind: Kind
    cells: set[str]
    """The filled ones; of numbers, only a sample."""


def profile(t: Draft, header: bool) -> list[Profile]:
    scale, columns, names = t.given.scale, [], meant(cell_meanings(t.given))
    kinds = Memo[str, Kind](lambda c: _cell_kind(";".join(names(c)) if t.given.cell else c, scale))
    top = t.rows[0] if header else ("",) * len(t.columns)
    has_demand = t.given.demand_column is not None or t.given_as("demand")
    samples = zip(*t.sample(header), strict=True)
    for j, (heading, sample) in enumerate(zip(top, samples, strict=True)):
        topic, kind, cells = headings.topic(heading), Kind.NUMBERS, set(sample) - {""}
        if topic is not Topic.NONE or set(map(kinds.__getitem__, cells)) != {kind}:
            every = filled(t.column(j, header))
            some, cells = every[:: 1 + len(every) // _MOST_KINDS], set(every)
            worded = Kind.WORDS in map(kinds.__getitem__, some)  # beside which a ban is no number
            said = [cell for cell in some if not (worded and scales.is_ban(cell))]
            kind = _kind(Counter(map(kinds.__getitem__, said)), scale is not None)
            if topic is Topic.AGENT and kind is Kind.NUMBERS and any(map(labelled, some)):
                kind = Kind.TEXT  # "Ann (2)" is no score
            if kind is Kind.TEXT and t.is_form and cells == {headings.label(heading)}:
                kind = Kind.WORDS  # a ticked box that repeats its label
        if (role := t.role(j)) and role != "name":
            topic = _TOPICS.get(role, Topic.METADATA)
        elif topic is Topic.DEMAND and has_demand:
            topic = Topic.PERSONAL
        elif t.given.transpose and not has_demand and headings.names_seats(heading):
            topic = Topic.DEMAND if headings.has(heading, vocabulary.SEATS) else topic
        columns.append(Profile(j, heading, topic, kind, cells))
    return columns


def _cell_kind(cell: str, scale: dict[str, str] | None) -> Kind:
    if is_number(cell) or scales.is_ban(cell):
        return Kind.NUMBERS
    if key(cell) in (scale or ()) or scales.is_known(cell):
        return Kind.WORDS
    if not is_word(cell) or scales.is_no_answer(cell):
        return Kind.EMPTY
    if _EMAIL.fullmatch(cell):
        return Kind.EMAILS
    if _TIME.fullmatch(cell):
        return Kind.TIMES
    if is_date(cell):
        return Kind.DATES
    return Kind.NUMBERS if labelled(cell) or _MISTYPED.fullmatch(cell) else Kind.TEXT


def _kind(found: Counter[Kind], has_scale: bool) -> Kind:
    del found[Kind.EMPTY]
    numbers = found.pop(Kind.NUMBERS, 0)
    if not found or (numbers and has_scale and found.keys() == {Kind.WORDS}):
        return Kind.NUMBERS if numbers else Kind.EMPTY
    if numbers * _PROSE > found.total() - found[Kind.WORDS]:
        return Kind.MIXED
    return max(found, key=lambda kind: (found[kind], kind is not Kind.TEXT))


def is_form(t: Draft) -> bool:
    """Whether a program has recorded the responses."""
    top, *rest = (row[: headings.FORM_COLUMNS] for row in t.rows[:2])
    dated = any(_TIME.fullmatch(cell) for row in rest for cell in row)
    return dated or any(headings.topic(heading) in OF_RESPONSE for heading in top)


def questions(t: Draft, columns: Sequence[Profile]) -> dict[str, list[Profile]]:
    """The questions that several headings begin with, as in "Rate each [Kiln]", and their columns.

    "Room [A]" and "Room - A" are whole names. In a form, "Rooms [Attic]" is not.
    """
    found: dict[str, list[Profile]] = {}
    for column in columns:
        if match := headings.parts(column.heading):
            bracketed = match[1] is not None
            question = match[1].strip() if bracketed else match[3]
            asks = "?" in question or headings.has(question, vocabulary.RATING) or t.codes
            is_name = bracketed and (len(match[2]) > 2 or len(question.split()) != 1)
            if asks or (is_name and (t.is_form or not question)):
                found.setdefault(question, []).append(column)
    return {question: asked for question, asked in found.items() if len(asked) > 1}


def in_questions(t: Draft, columns: Sequence[Profile]) -> set[int]:
    return {column.j for asked in questions(t, columns).values() for column in asked}


def item_names(t: Draft, columns: Sequence[Profile]) -> list[str]:
    """The headings without their questions, if they stay distinct."""
    top = [column.heading for column in columns]
    if t.codes and len(top) > 1 and " - " in (start := os.path.commonprefix(top)):
        return [name[start.rindex(" - ") + 3 :] for name in top]
    asked = in_questions(t, columns)
    asked = asked if t.is_form or is_main(asked, top) else set()
    names = [headings.label(c.heading) if c.j in asked else c.heading for c in columns]
    return names if len(set(names)) == len(names) else top


def is_main(asked: Sized, columns: Sized) -> bool:
    """Whether so many columns with one question are the table's items, and no chance likeness."""
    return len(asked) > 2 or 2 * len(asked) > len(columns)
