"""PrefLib's orders (.soc, .soi, .toc, .toi) and categories (.cat), in the current and old format.

A row is a count of voters and then the alternatives, best first, with ties in braces. Each voter
becomes an agent.
"""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from exactfd.errors import InputError
from exactfd.files.access import warn
from exactfd.model.limits import MAX_ITEMS, check_limit, check_sparse_size
from exactfd.model.sparse import Sparse
from exactfd.model.text import counted, quoted
from exactfd.readers.cells.delimited import count_lines, split_lines
from exactfd.readers.cells.sheet import clean
from exactfd.readers.rankings import Ranking, Scoring

_TYPES = ("soc", "soi", "toc", "toi", "cat")

_SLOT = re.compile(r"\s*+(?:\{([0-9,\s]*+)\}|([0-9]++))\s*+(?:,|$)")
_ALTERNATIVE_NAME = re.compile(r"ALTERNATIVE NAME (\d+)")
_CONFLICT = re.compile(r"conflict|forbidden|coi\b", re.IGNORECASE)
Line = tuple[int, str]


class _Header(NamedTuple):
    names: dict[int, str]
    """By the number that the rows use."""
    voters: int | None
    data_type: str
    categories: int | None = None
    conflicts: tuple[int, ...] = ()
    """The categories, from 0, that forbid their items."""


def read_preflib(
    text: str, suffix: str, scoring: Scoring, forbid_unlisted: bool
) -> tuple[Sparse, dict[str, int], str]:
    """The utilities, the items' names with their numbers, and the scoring rule in a sentence."""
    count_lines(text)
    suffix = suffix if suffix in _TYPES else ""
    lines = ((n, s) for n, line in enumerate(split_lines(text), 1) if (s := line.strip()))
    if (first := next(lines, None)) is None:
        raise InputError("the file is empty")
    if first[1].isdigit():
        header, separator = _old_header(first, lines, suffix), ","
    else:
        (header, rest), separator = _header(chain([first], lines), suffix), ":"
        lines = (line for line in rest if not line[1].startswith("#"))
    counts, rankings = _rows(lines, header, separator, forbid_unlisted)
    categories = header.categories
    if header.data_type == "cat":
        categories = categories or max(map(len, rankings))
    _report_oddities(header, counts, rankings, forbid_unlisted)
    barred = [
        [j for c in header.conflicts for members in r[c : c + 1] for j in members] for r in rankings
    ]
    if categories and header.conflicts:
        rankings = [[m for c, m in enumerate(r) if c not in header.conflicts] for r in rankings]
        categories = max(1, categories - len(header.conflicts))
    table, rule = scoring.score(rankings, len(header.names), barred, forbid_unlisted, categories)
    rows = [row for row, count in zip(table.rows, counts, strict=True) for _ in range(count)]
    return table._replace(rows=rows), _distinct(header.names), rule


def _count(text: str, line: int, what: str) -> int:
    text = text.strip()
    if not (text.isascii() and text.isdigit()):
        raise InputError(f"line {line}: expected {what}, found {quoted(text)}")
    if len(text) > 30:
        raise InputError(f"line {line}: {quoted(text, 24)} is past the limit for {what}")
    return int(text)


def _header(lines: Iterator[Line], suffix: str) -> tuple[_Header, Iterator[Line]]:
    """The header, and the lines after it."""
    numbers: dict[str, int] = {}
    names: dict[int, str] = {}
    data_type, conflicts = suffix, set[int]()
    for line, text in lines:
        if not text.startswith("#"):
            lines = chain([(line, text)], lines)
            break
        key, _, value = text[1:].partition(":")
        key = " ".join(key.upper().split())
        if named := _ALTERNATIVE_NAME.fullmatch(key):
            if (number := _count(named[1], line, "an alternative's number")) in names:
                raise InputError(f"line {line}: alternative {number} is named twice")
            names[number] = clean(value)
            check_limit(len(names), MAX_ITEMS, "alternatives")
        elif key in ("NUMBER ALTERNATIVES", "NUMBER VOTERS", "NUMBER CATEGORIES"):
            numbers[key] = _count(value, line, f"the {key.lower().replace(' ', ' of ')}")
        elif key.startswith("CATEGORY NAME ") and _CONFLICT.match(value.strip()):
            conflicts.add(_count(key.rpartition(" ")[2], line, "a category's number") - 1)
        elif key == "DATA TYPE":
            data_type = value.strip().lower() or suffix
    if data_type and data_type not in _TYPES:
        raise InputError(f"PrefLib's type {quoted(data_type)} is not one of {', '.join(_TYPES)}")
    categories = numbers.get("NUMBER CATEGORIES")
    names = _all_names(names, numbers.get("NUMBER ALTERNATIVES"))
    data_type = "cat" if categories else data_type
    barring = tuple(conflicts) if data_type == "cat" else ()
    return _Header(names, numbers.get("NUMBER VOTERS"), data_type, categories, barring), lines


def _all_names(names: dict[int, str], stated: int | None) -> dict[int, str]:
    if not names and not stated:
        raise InputError('the header has no "# NUMBER ALTERNATIVES: ..." line, or it says 0')
    check_limit(stated or 0, MAX_ITEMS, "alternatives")
    if names and stated not in (None, len(names)):
        warn(f"the header counts {stated} alternatives, but names {len(names)}")
    if len(names) < (stated or 0):
        start = 0 if 0 in names else 1
        names = dict.fromkeys(range(start, start + (stated or 0)), "") | names
    return {number: names[number] or f"item {number}" for number in sorted(names)}


def _old_header(first: Line, lines: Iterator[Line], suffix: str) -> _Header:
    """The number of alternatives, a line "number,name" for each, and three totals."""
    count = _count(first[1], first[0], "the number of alternatives")
    check_limit(count, MAX_ITEMS, "alternatives")
    names: dict[int, str] = {}
    for line, text in lines:
        number, _, rest = text.partition(",")
        if len(names) == count:
            if text.count(",") != 2:
                raise InputError(f"line {line}: expected three totals, found {quoted(text)}")
            voters = _count(rest.partition(",")[0], line, "the number of voters")
            return _Header(_all_names(names, count), voters, suffix)
        if (alternative := _count(number, line, "an alternative's number")) in names:
            raise InputError(f"line {line}: alternative {alternative} is named twice")
        names[alternative] = clean(rest)
    raise InputError(f"the file ends before its {count:,} alternatives and their totals are listed")


def _rows(
    lines: Iterator[Line], header: _Header, separator: str, forbid_unlisted: bool
) -> tuple[list[int], list[Ranking]]:
    alone = {str(number): (j,) for j, number in enumerate(header.names)}
    counts, rankings, voters, listed = [], [], 0, 0
    for line, text in lines:
        start, found, rest = text.partition(separator)
        if not found and separator == ":":
            raise InputError(f'line {line}: expected "count: ranking", found {quoted(text)}')
        voters += (count := _count(start, line, "a count of voters"))
        try:
            ranking = _checked(_classes(rest, alone), header) if count else []
            listed += count * sum(map(len, ranking))
            check_sparse_size(voters, len(alone), listed, forbid_unlisted)
        except InputError as error:
            raise InputError(f"line {line}: {error}") from None
        if count:
            counts.append(count)
            rankings.append(ranking)
    if not counts:
        raise InputError("there are no voters")
    return counts, rankings


def _classes(text: str, alone: dict[str, tuple[int]]) -> Ranking:
    """`alone` has each alternative's class of one, which all rankings share."""
    check_limit(text.count(","), 2 * MAX_ITEMS, "entries")
    with suppress(KeyError):
        return [alone[number.strip()] for number in text.split(",")]
    ranking: Ranking = []
    start = 0
    while start < len(text):
        if not (slot := _SLOT.match(text, start)):
            found = quoted(text[start:].strip(), 24)
            raise InputError(f"expected an alternative's number or {{...}}, found {found}")
        numbers = (slot[2] or slot[1]).replace(",", " ").split()
        try:
            members = [alone[number.lstrip("0") or "0"] for number in numbers]
        except KeyError as error:
            raise InputError(f"the header has no alternative {quoted(error.args[0])}") from None
        ranking.append(members[0] if len(members) == 1 else [j for (j,) in members])
        start = slot.end()
    return ranking


def _checked(ranking: Ranking, header: _Header) -> Ranking:
    listed = list(chain.from_iterable(ranking))
    if len(set(listed)) < len(listed):
        twice = list(header.names)[Counter(listed).most_common(1)[0][0]]
        raise InputError(f"alternative {twice} is listed twice")
    if header.categories and len(ranking) != header.categories:
        raise InputError(f"expected {header.categories} categories, found {len(ranking)}")
    return ranking if header.data_type == "cat" else [members for members in ranking if members]


def _report_oddities(
    header: _Header, counts: list[int], rankings: list[Ranking], forbid_unlisted: bool
) -> None:
    if header.voters not in (None, sum(counts)):
        warn(f"the header counts {header.voters:,} voters, but the rows have {sum(counts):,}")
    omitted = sum(
        count * (len(header.names) - sum(map(len, ranking)))
        for count, ranking in zip(counts, rankings, strict=True)
    )
    if omitted and header.data_type == "cat" and not forbid_unlisted:
        warn(
            f"{counted(omitted, 'omitted item')} scored 0. If an omission marks a conflict of "
            "interest, pass --unlisted forbidden"
        )
    elif omitted and header.data_type in ("soc", "toc"):
        warn(f"the rankings should be complete, but leave {counted(omitted, 'item')} unranked")


def _distinct(names: dict[int, str]) -> dict[str, int]:
    """Rows refer to alternatives by number, so a repeated name is no ambiguity."""
    uses = Counter(names.values())
    if repeated := [name for name, count in uses.items() if count > 1]:
        warn(f"the name {quoted(repeated[0])} is repeated; such names get their number added")
    distinct = {name if uses[name] == 1 else f"{name} ({k})": k for k, name in names.items()}
    if len(distinct) < len(names):
        raise InputError(f"the name {quoted(repeated[0])} is repeated")
    return distinct
