"""Tables of agents by items that have only the cells which somebody filled in."""

from typing import Any, NamedTuple

from exactfd.errors import InputError
from exactfd.model.limits import check_sparse_size
from exactfd.model.numbers import count_at
from exactfd.model.tables import as_list


class Sparse(NamedTuple):
    """Each agent's cells as they were given, by item in rising order. The rest is 0."""

    rows: list[dict[int, Any]]
    width: int
    forbids_rest: bool = False


def sparse_table(shape: Any, entries: Any, forbids_rest: bool = False) -> Sparse:
    """The table that ``[agent, item, utility]`` entries describe."""
    if len(shape := as_list(shape, "shape")) != 2:
        raise InputError("shape: expected [agents, items]")
    n, m = (_index(size, 1, 10**15, "shape") for size in shape)
    check_sparse_size(n, m, 0, forbids_rest)  # before an iterator of entries is drawn on
    check_sparse_size(n, m, len(entries := as_list(entries, "sparse_utilities")))
    rows: list[dict[int, Any]] = [{} for _ in range(n)]
    for position, entry in enumerate(entries):
        place = f"sparse_utilities[{position}]"
        if len(entry := entry if type(entry) in (list, tuple) else as_list(entry, place)) != 3:
            raise InputError(f"{place}: expected [agent, item, utility]")
        i, j = _index(entry[0], 0, n - 1, place), _index(entry[1], 0, m - 1, place)
        if j in rows[i]:
            raise InputError(f"{place}: [{i}, {j}] is given twice")
        rows[i][j] = entry[2]
    for i, row in enumerate(rows):
        rows[i] = in_order(row)
    return Sparse(rows, m, forbids_rest)


def in_order(row: dict[int, Any]) -> dict[int, Any]:
    return {j: row[j] for j in sorted(row)}


def _index(value: Any, least: int, most: int, place: str) -> int:
    index = value if type(value) is int and value >= least else count_at(value, least, place)
    if index > most:
        raise InputError(f"{place}: a number is past its limit of {most:,}")
    return index
