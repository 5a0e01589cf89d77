"""Spliddit's instances: a line with the two sizes, a row per agent, and each good's copies."""

from typing import Any

from exactfd.errors import InputError
from exactfd.model import rules
from exactfd.model.limits import MAX_ITEMS, check_exponents, check_limit, check_size
from exactfd.model.text import counted
from exactfd.readers.cells.delimited import count_lines, split_lines


def read_spliddit(text: str, kind: str) -> tuple[dict[str, Any], list[str]]:
    """The fields and the notes. Copies are seats in an assignment, and goods in a division."""
    count_lines(text)
    check_exponents(text)
    lines = ((n, line) for n, line in enumerate(split_lines(text), 1) if line.strip())
    number, first = next(lines, (1, ""))
    if len(sizes := first.split(None, 2)) != 2:
        raise InputError(f"line {number}: expected the numbers of agents and of goods")
    n, m = (rules.count(size, 1, f"line {number}") for size in sizes)
    check_size(n, n * m)
    rows = []
    for number, line in lines:
        rows.append(line.split(None, m))
        if len(rows[-1]) != m or len(rows) > n + 1:
            raise InputError(f"line {number}: expected {n:,} rows of {m:,} values, then the copies")
    if len(rows) < n:
        raise InputError(f"the first line counts {counted(n, 'agent')}, but {len(rows)} follow")
    copies = [rules.count(cell, 0, f"line {number}") for row in rows[n:] for cell in row] or [1] * m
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
