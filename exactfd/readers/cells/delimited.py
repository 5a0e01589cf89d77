"""CSV and its relatives. The separator is the one that makes a rectangle, ending in numbers."""

import csv
import re
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from exactfd.errors import InputError
from exactfd.model.limits import MAX_CELLS, MAX_ITEMS, MAX_LINES, check_exponents, check_limit
from exactfd.model.memo import Memo
from exactfd.model.text import quoted
from exactfd.readers.cells.numerals import is_number
from exactfd.readers.cells.sheet import DENSE_TALL, TALL, Row, Sheet, check_tall, clean

_NAMES = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
_LINE = re.compile(r"[^\r\n]+(?:\r*\n|\r)?|\r?\n|\r")
_FILLED_LINE = re.compile(r"(?:(?<![^\r\n])\t{1,200}+)?\S[^\r\n]{0,20000}(?=([^\r\n]*))\1")
_DECLARATION = re.compile(r'"?sep=([^\r\n]?)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_SAMPLE_LINES = 60
_END = "\ufdd0"


def read_delimited(text: str, separator: str | None, tall: bool, verbatim: bool = False) -> Sheet:
    """`tall` says that there may be more rows than agents. `verbatim` keeps cells untrimmed."""
    lines = count_lines(text)
    check_exponents(text)
    if declared := _DECLARATION.match(text):
        text = text[declared.end() :]
    if separator:
        separator = _named(separator, "--separator")
    else:
        separator = _named(declared[1], "line 1") if declared else _detect(text)
    check_limit(text.count(separator) - lines, MAX_CELLS, "cells")
    reader = csv.reader(
        chain(_lines(text, separator), [_END]), delimiter=separator, skipinitialspace=not verbatim
    )
    cleaned = Memo[str, str](str if verbatim else clean).__getitem__
    rows: list[Row] = []
    numbers, start = array("L"), 1
    try:
        for cells in reader:
            if any(row := tuple(map(cleaned, cells))):
                rows.append(row)
                numbers.append(start)
                if len(rows) in (DENSE_TALL, TALL) and not tall:
                    check_tall(rows)
            start = reader.line_num + 1
    except csv.Error:
        limit = f"{csv.field_size_limit():,} characters"
        raise InputError(
            f"line {start}: a quotation mark is not closed, or a cell is past the limit of {limit}"
        ) from None
    if rows.pop() != (_END,):
        raise InputError(f"line {numbers[-1]}: a quotation mark is never closed")
    return Sheet(rows, numbers[:-1], separator)


def count_lines(text: str) -> int:
    """About how many lines there are, if that is within the limit."""
    lines = max(text.count("\n"), text.count("\r")) + 1
    check_limit(lines, MAX_LINES, "lines")
    return lines


def split_lines(text: str) -> Iterator[str]:
    """Lines with their ends, one at a time."""
    return map(re.Match.group, _LINE.finditer(text))


def _lines(text: str, separator: str) -> Iterator[str]:
    for line in split_lines(text):
        if len(line) > MAX_ITEMS:
            check_limit(line.count(separator), MAX_ITEMS, "cells in one line")
        yield line


def _named(separator: str, place: str) -> str:
    separator = "\t" if separator == "\\t" else _NAMES.get(separator, separator)
    if len(separator) != 1 or separator in f'"\r\n{_END}':
        advice = 'Pass --separator with one character, "tab" or "space"'
        raise InputError(f"{place}: {quoted(separator)} cannot separate cells. {advice}")
    return separator


def _detect(text: str) -> str:
    """Ties go to the rarer character: "Ann;1,5" ends in a number under a comma too."""
    sample = [
        text[line.start() : line.start(1)]
        for line in islice(_FILLED_LINE.finditer(text), _SAMPLE_LINES)
    ]
    shapes = {separator: _shape(sample, separator) for separator in ",\t;|"}
    evenest = max(shapes, key=shapes.__getitem__)
    share = shapes[evenest][0]
    if share == 1 and sum(width > 0 for _, width in shapes.values()) == 1:
        return evenest
    scores = {separator: _score(sample, separator) for separator in _NAMES.values()}
    best = max(scores, key=scores.__getitem__)
    if not scores[best] or (best == " " and share > scores[best] / len(sample)):
        return evenest
    is_title = evenest == "," and ", " in sample[0]  # above numbers with decimal commas
    return evenest if share == 1 > shapes.get(best, (0,))[0] and not is_title else best


def _shape(sample: list[str], separator: str) -> tuple[float, int]:
    """The share of the rows that have the commonest number of cells beyond one, and that number."""
    if not any(separator in line for line in sample):
        return 0, 0
    try:
        rows = list(csv.reader(sample, delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return 0, 0
    rows = rows[: -1 if len(sample) == _SAMPLE_LINES else None]  # which may end inside a cell
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return max(((count / len(rows), width) for width, count in widths.items()), default=(0, 0))


def _score(sample: Iterable[str], separator: str) -> int:
    score = 0
    for line in sample:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        filled = [cell for cell in map(clean, cells) if cell]
        padding = separator.isspace() and any(c[0] in ",;|" or c[-1] in ",;|" for c in filled)
        if separator == " ":  # names have spaces in them, so ask for more
            padding = padding or not all(map(is_number, filled[1:]))
        score += len(cells) > 1 and bool(filled) and is_number(filled[-1]) and not padding
    return score
