"""Spliddit's instances: a line with the two sizes, a row per agent, and each good's copies."""

from typing import Any

from exactfd.errors import InputError
from exactfd.model.limits import MAX_ITEMS, check_exponents, check_limit, check_size
from exactfd.model.numbers import count_at
from exactfd.model.text import counted, quoted
from exactfd.readers.cells.delimited import count_lines, split_lines


def read_spliddit(text: str, kind: str) -> tuple[dict[str, Any], list[str]]:
    """The fields and the notes. Copies are seats in an assignment, and goods in a division."""
    count_lines(text)
    check_exponents(text)
    lines = ((n, line) for n, line in enumerate(split_lines(text), 1) if line.strip())
    number, first = next(lines, (1, ""))
    if len(sizes := first.split(None, 2)) != 2:
        raise InputError(f"line {number}: expected the numbers of agents and of goods")
    n, m = (_count(size, 1, number) for size in sizes)
    check_size(n, n * m)
    rows = []
    for number, line in lines:
        rows.append(line.split(None, m))
        if len(rows[-1]) != m or len(rows) > n + 1:
            raise InputError(f"line {number}: expected {n:,} rows of {m:,} values, then the copies")
    if len(rows) < n:
        raise InputError(f"the first line counts {counted(n, 'agent')}, but {len(rows)} follow")
    copies = [_count(cell, 0, number) for row in rows[n:] for cell in row] or [1] * m
    notes = [
        "The first line gives the sizes" + "; the last counts the copies" * (len(rows) > n) + "."
    ]
    if kind != "division":
        return {"kind": kind, "utilities": rows[:n], "capacities": copies}, notes
    check_limit(sum(copies), MAX_ITEMS, "goods")
    check_size(n, n * sum(copies))
    goods = [(j, k) for j, count in enumerate(copies) for k in range(count)]
    items = [f"item {j + 1}" + f" (copy {k + 1})" * (copies[j] > 1) for j, k in goods]
    utilities = [[row[j] for j, _ in goods] for row in rows[:n]]
    return {"kind": kind, "utilities": utilities, "items": items}, notes


def _count(text: str, least: int, line: int) -> int:
    if (count := count_at(text, least, f"line {line}")) > 10**15:
        raise InputError(f"line {line}: {quoted(text, 24)} is past the limit for a count")
    return count
