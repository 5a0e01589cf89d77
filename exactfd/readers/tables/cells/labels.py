"""Is the first row a header, and does the first column name the agents?

Words settle it, and so does a corner cell such as "StudentID". Numbers are utilities unless they
look like ids. If they merely might be ids there is a warning; if they probably are, a refusal.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from itertools import chain, pairwise
from typing import NamedTuple

from exactfd.errors import InputError
from exactfd.files.access import warn
from exactfd.model.text import quoted
from exactfd.readers.cells.numerals import is_number, is_word, rough_float
from exactfd.readers.cells.sheet import Sheet, TableOptions, clean
from exactfd.readers.words import headings
from exactfd.readers.words.scales import is_ban, is_on_scale, key

_WHOLE = re.compile(r"([0-9]{1,18})(?:[.,]0{1,2})?")
_SAMPLE = 60
"""Rows and columns that show the range of the utilities."""
_ID_DIGITS, _FAR = 3, 5
"""Ids of one length have at least so many digits, and are so many times the largest utility."""
_RUN, _SORTED, _MANY = 3, 6, 10
"""Numbers it takes before chance hardly explains that they count up, rise, or are all distinct."""
_LONG_RUN = 8
"""A run so long is ids even within the range of the utilities."""


class _Ids(IntEnum):
    NO = 0
    POSSIBLE = 1
    SUSPECT = 2
    PROBABLE = 3


class _Edge(NamedTuple):
    """The first row or the first column."""

    cells: Sequence[str]
    """The corner first."""
    place: str
    option: str
    noun: str


def has_header(sheet: Sheet, options: TableOptions) -> bool | None:
    """What options or words say of the first row. None leaves it to `find_labels`."""
    top = sheet.rows[0]
    if options.header is not None or len(top) == 1:
        return options.header
    words = {key(cell) for cell in top[1:] if cell}
    below = (
        {key(cell) for row in sheet.rows[1:_SAMPLE] for cell in row[1:]}
        if len(words) <= _SAMPLE
        else set()
    )
    if words & below and top[0] and all(is_on_scale(w, options.scale) for w in words):
        return (
            headings.role(top[0]) is headings.Role.AGENT
            and top[0].isalpha()
            and len(words) == len(top) - 1
        )
    describing = (headings.Role.AGENT, headings.Role.TIMESTAMP)
    if any(is_word(cell) and headings.role(cell) in describing for cell in top[1:_SAMPLE]):
        return True
    edge = _Edge(top, sheet.row_place(0), "header", "items")
    return _has_words(edge, lambda j: sheet.place(0, j), corner_counts=False)


def find_labels(sheet: Sheet, header: bool | None, named: bool | None) -> tuple[bool, bool]:
    """Whether there is a header, and whether there is an agent column, where that is not given."""
    top = _Edge(sheet.rows[0], sheet.row_place(0), "header", "items")
    side = _Edge(sheet.column(0), sheet.column_place(0), "agent-column", "agents")
    corner = top.cells[0]
    if len(top.cells) == 1:
        return is_word(corner) if header is None else header, bool(named)
    if header is None:
        header = _has_words(top, lambda j: sheet.place(0, j), corner_counts=False)
    if named is None:
        named = _has_words(side, lambda i: sheet.place(i, 0), corner_counts=not header)
    if header is None and len(side.cells) == 1:
        header = False
    if header is not None and named is not None:
        return header, named
    inner = list(chain.from_iterable(row[1:_SAMPLE] for row in sheet.rows[1:_SAMPLE]))
    if header is None and named is None and not is_number(corner):
        both = _corner_has_ids_beside_it(sheet, top, side, inner)
        return both, both
    if header is None:
        header = _numbers_are_names(top, bool(named), inner)
    if named is None:
        named = _numbers_are_names(side, header, inner)
    return header, named


def _has_words(edge: _Edge, place: Callable[[int], str], corner_counts: bool) -> bool | None:
    """True if the edge holds names, None if it has no words. One typo does not make a header."""
    corner, *rest = edge.cells
    words = [k for k, cell in enumerate(rest, 1) if is_word(cell) and not is_ban(cell)]
    if not words:
        return None
    numbers = sum(map(is_number, edge.cells))
    count = len(words) + (corner_counts and is_word(corner))
    if count > numbers or not corner or headings.names_agents(corner):
        return True
    raise InputError(
        f"{place(words[0])}: {quoted(edge.cells[words[0]])} is not a number. "
        f"If {edge.place} names the {edge.noun}, pass --{edge.option}"
    )


def _numbers_are_names(edge: _Edge, corner_is_text: bool, inner: list[str]) -> bool:
    """`corner_is_text` says that the other edge holds names, so that the corner is no utility."""
    corner = edge.cells[0]
    if corner_is_text:
        above_names = edge.noun == "items" and headings.names_items(corner)
        if not corner or headings.names_ids(corner) or above_names:
            return True
        if headings.names_agents(corner):
            if (
                not _counts_up(edge.cells[1:])
                and _id_likelihood(edge.cells[1:], inner) < _Ids.SUSPECT
            ):
                warn(
                    f"{edge.place} ({quoted(corner)}) is read as the {edge.noun}' ids. "
                    f"If it holds utilities, pass --no-{edge.option}"
                )
            return True
    elif is_word(corner):
        return edge.noun == "agents" and len(edge.cells) == 1
    cells = edge.cells[corner_is_text:]
    likelihood = _id_likelihood(cells, inner)
    doubt = f"{edge.place} ({', '.join(cells[:3])}{', ...' * (len(cells) > 3)})"
    if likelihood == _Ids.PROBABLE:
        raise InputError(
            f"{doubt} looks like the {edge.noun}' ids, but could hold utilities. "
            f"Pass --{edge.option} if they are ids, or --no-{edge.option} if not"
        )
    if likelihood == _Ids.SUSPECT:
        warn(
            f"{doubt} is read as utilities. If these are the {edge.noun}' ids, pass --{edge.option}"
        )
    return False


def _corner_has_ids_beside_it(sheet: Sheet, top: _Edge, side: _Edge, inner: list[str]) -> bool:
    """All is numbers but the corner. It heads two lists of ids, or is an empty or mistyped cell."""
    corner = top.cells[0]
    edges = [top.cells[1:], side.cells[1:]]
    if headings.names_agents(corner) or all(map(_counts_up, edges)):
        return True
    likelihoods = [_id_likelihood(cells, inner) for cells in edges]
    if min(likelihoods) and max(likelihoods) == _Ids.PROBABLE:
        return True
    if not corner and not min(likelihoods):
        return False
    if corner and not is_word(corner):
        return False  # such as "nan", which gets its own refusal
    cause = f"{quoted(corner)} is not a number" if corner else "the corner cell is empty"
    advice = "" if corner else "; if all are utilities, pass --no-header --no-agent-column"
    raise sheet.error(
        0, 0, f"{cause}. If the first row and column are ids, pass --header --agent-column{advice}"
    )


def whole_numbers(cells: Iterable[str]) -> list[int] | None:
    """The cells' values if all are written as ids are: 7, 007 or 7.0."""
    numbers = []
    for cell in cells:
        if not (match := _WHOLE.fullmatch(cell)):
            return None
        numbers.append(int(match[1]))
    return numbers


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


def name_key(name: str) -> str:
    """Equal for names that differ only in case, spacing or the way a number is written."""
    if not name.isascii():
        name = unicodedata.normalize("NFKC", clean(name))
    if number := name[:1].isdigit() and _WHOLE.fullmatch(name):
        return str(int(number[1]))
    return " ".join(name.casefold().split())


def tidy_names(names: Sequence[str]) -> list[str]:
    """Ids that went through floats lose their ".0"."""
    if all(matches := [_WHOLE.fullmatch(name) for name in names]):
        return [match[1] for match in matches if match]
    return list(names)


def distinct_names(cells: Sequence[str], noun: str, place: Callable[[int], str]) -> list[str]:
    names, seen = tidy_names(cells), dict[str, int]()
    for k, name in enumerate(names):
        if not name:
            raise InputError(f"{place(k)}: the {noun} has no name")
        if (first := seen.setdefault(name, k)) != k:
            raise InputError(
                f"{place(k)}: the {noun} name {quoted(name)} is repeated; {place(first)} has it too"
            )
    return names
