"""Is the first row a header, and does the first column name the agents?

Words settle it, and so does a corner cell such as "StudentID". Numbers are utilities unless they
look like ids. If they merely might be ids there is a doubt; if they probably are, one that stops.
"""

from collections.abc import Callable, Sequence
from enum import IntEnum
from functools import partial
from itertools import chain, pairwise
from typing import NamedTuple

from exactfd.model.text import quoted
from exactfd.readers.cells.numerals import is_number, is_word, rough_float, whole_numbers
from exactfd.readers.detect.draft import Draft
from exactfd.readers.words import headings
from exactfd.readers.words.headings import Topic
from exactfd.readers.words.scales import is_ban, is_on_scale
from exactfd.readers.words.text import key

_SAMPLE = 60
"""Rows and columns that show the range of the utilities."""
_ID_DIGITS, _FAR = 3, 5
"""Ids of one length have at least so many digits, and are so many times the largest utility."""
_RUN, _SORTED, _MANY = 3, 6, 10
"""Numbers it takes before chance hardly explains that they count up, rise, or are all distinct."""
_LONG_RUN = 8
"""A run so long is ids even within the range of the utilities."""

_Ids = IntEnum("_Ids", ["NO", "POSSIBLE", "SUSPECT", "PROBABLE"], start=0)


class _Edge(NamedTuple):
    """The first row or the first column."""

    cells: Sequence[str]
    """The corner first."""
    place: str
    cell_place: Callable[[int], str]
    option: str
    noun: str


def _top(t: Draft) -> _Edge:
    return _Edge(t.rows[0], t.row_place(0), partial(t.place, 0), "header", "items")


def has_header(t: Draft) -> bool | None:
    """What options or words say of the first row. None leaves it to `find_labels`."""
    corner, *rest = t.rows[0]
    if t.given.header is not None or not rest:
        return t.given.header
    surname = len(rest) > 2 and is_word(rest[0]) and not is_on_scale(rest[0], t.given.scale)
    words = {key(cell) for cell in rest[surname and not headings.is_known(rest[0]) :] if cell}
    below = (cell for row in t.rows[1:_SAMPLE] for cell in row[1:] if len(words) <= _SAMPLE)
    on_scale = corner and all(is_on_scale(word, t.given.scale) for word in words)
    if on_scale and not words.isdisjoint(map(key, below)):
        are_distinct = len(set(map(key, rest)) - {""}) == len(rest)
        return headings.topic(corner) is Topic.AGENT and corner.isalpha() and are_distinct
    describing = (Topic.AGENT, Topic.TIMESTAMP)
    if any(is_word(cell) and headings.topic(cell) in describing for cell in rest[: _SAMPLE - 1]):
        return True
    return _has_words(t, _top(t), corner_counts=False)


def find_labels(t: Draft, header: bool | None, named: bool | None) -> tuple[bool, bool]:
    """Whether there is a header, and whether there is an agent column, where that is not given."""
    top, corner = _top(t), t.rows[0][0]
    side = _Edge(t.column(0), t.column_place(0), lambda i: t.place(i, 0), "agent_column", "agents")
    if len(top.cells) == 1:
        return is_word(corner) if header is None else header, bool(named)
    if named is None:
        named = _has_words(t, side, corner_counts=not header)
    if header is None and len(side.cells) == 1:
        header = False
    if header is not None and named is not None:
        return header, named
    inner = list(chain.from_iterable(row[1:_SAMPLE] for row in t.rows[1:_SAMPLE]))
    if header is None and named is None and not is_number(corner):
        both = _corner_has_ids_beside_it(t, top, side, inner)
        return both, both
    if header is None:
        header = _numbers_are_names(t, top, bool(named), inner)
    if named is None:
        named = _numbers_are_names(t, side, header, inner)
    return header, named


def _has_words(t: Draft, edge: _Edge, corner_counts: bool) -> bool | None:
    """True if the edge holds names, None if it has no words. One typo does not make a header."""
    corner, *rest = edge.cells
    if not (words := [k for k, cell in enumerate(rest, 1) if is_word(cell) and not is_ban(cell)]):
        return None
    count = len(words) + (corner_counts and is_word(corner))
    if count <= sum(map(is_number, edge.cells)) and corner and not headings.names_agents(corner):
        text = f"{edge.cell_place(words[0])}: {quoted(edge.cells[words[0]])} is not a number"
        is_top = edge.option == "header"
        answers = {f"{edge.place} names the {edge.noun}": {edge.option: True}}
        t.ask(text, answers | ({"it is an agent's": {"header": False}} if is_top else {}))
    return True


def _numbers_are_names(t: Draft, edge: _Edge, corner_is_text: bool, inner: list[str]) -> bool:
    """`corner_is_text` says that the other edge holds names, so that the corner is no utility."""
    corner, cells, ids = edge.cells[0], edge.cells[corner_is_text:], f"the {edge.noun}' ids"
    as_ids = {f"these are {ids}": {edge.option: True}}
    as_utilities = {"it holds utilities": {edge.option: False}}
    if corner_is_text:
        above_names = edge.noun == "items" and headings.names_items(corner)
        if not corner or headings.names_ids(corner) or above_names:
            return True
        if headings.names_agents(corner):
            if not _counts_up(cells) and _id_likelihood(cells, inner) < _Ids.SUSPECT:
                t.doubt(f"{edge.place} ({quoted(corner)}) is read as {ids}", as_utilities)
            return True
    elif is_word(corner):
        return edge.noun == "agents" and len(edge.cells) == 1
    likelihood = _id_likelihood(cells, inner)
    subject = f"{edge.place} ({', '.join(cells[:3])}{', ...' * (len(cells) > 3)})"
    if likelihood == _Ids.PROBABLE:
        t.ask(f"{subject} looks like {ids}, but could hold utilities", as_ids | as_utilities)
    elif likelihood == _Ids.SUSPECT:
        t.doubt(f"{subject} is read as utilities", as_ids)
    return likelihood == _Ids.PROBABLE


def _corner_has_ids_beside_it(t: Draft, top: _Edge, side: _Edge, inner: list[str]) -> bool:
    """All is numbers but the corner. It heads two lists of ids, or is an empty or mistyped cell."""
    corner, edges = top.cells[0], [top.cells[1:], side.cells[1:]]
    if headings.names_agents(corner) or all(map(_counts_up, edges)):
        return True
    likelihoods = [_id_likelihood(cells, inner) for cells in edges]
    if min(likelihoods) and max(likelihoods) == _Ids.PROBABLE:
        return True
    if not (is_word(corner) if corner else min(likelihoods)):
        return False  # such as "nan", which gets its own refusal
    answers = {"the first row and column are ids": {"header": True, "agent_column": True}}
    answers |= {} if corner else {"all are utilities": {"header": False, "agent_column": False}}
    cause = f"{quoted(corner)} is not a number" if corner else "the corner cell is empty"
    t.ask(f"{t.place(0, 0)}: {cause}", answers)
    return True


def _counts_up(cells: Sequence[str]) -> bool:
    ids = whole_numbers(cells)
    if not ids or (len(ids) < _RUN and ids[0] > 1):
        return False
    return all(b == a + 1 for a, b in pairwise(ids))


def _id_likelihood(cells: Sequence[str], inner: list[str]) -> _Ids:
    """Ids are distinct, count up or are long, and leave the range of the other cells."""
    ids = whole_numbers(cells)
    if not ids or len(set(ids)) < len(ids):
        return _Ids.NO
    largest = max((abs(rough_float(cell)) for cell in set(inner)), default=None)
    if largest is None or len(ids) < 2:
        return _Ids.POSSIBLE
    one_length = len(str(min(ids))) == len(str(max(ids))) >= _ID_DIGITS
    if one_length and min(ids) > _FAR * largest:
        return _Ids.PROBABLE if any(number % 10 for number in ids) else _Ids.SUSPECT
    if len(ids) >= _RUN and _counts_up(cells):
        stands_out = len(ids) > _RUN if ids[-1] > largest else len(ids) >= _LONG_RUN
        return _Ids.PROBABLE if stands_out and ids[-1] != largest else _Ids.SUSPECT
    if len(ids) >= _SORTED and ids == sorted(ids):
        return _Ids.PROBABLE if len(ids) >= _MANY and ids[-1] > largest else _Ids.SUSPECT
    return _Ids.SUSPECT if len(ids) >= _MANY and max(ids) > _FAR * largest else _Ids.POSSIBLE
