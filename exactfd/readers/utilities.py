"""From a table's answers, be they scores or ranks, to the fields of an instance."""

from collections import Counter
from collections.abc import Sequence
from itertools import islice, pairwise
from typing import Any

from exactfd.errors import InputError
from exactfd.files.access import warn
from exactfd.model.limits import check_size, check_sparse_size
from exactfd.model.rules import Index
from exactfd.model.sparse import Sparse
from exactfd.model.tables import default_names
from exactfd.model.text import counted, listing, quoted
from exactfd.readers.cells.sheet import Grid
from exactfd.readers.rankings import Scoring, rankings_from_ranks
from exactfd.readers.rules.options import DemandColumn, RuleOptions
from exactfd.readers.words import direction, headings
from exactfd.readers.words.scales import FORBIDDEN

_SAMPLE = 100
"""Rows that show whether the numbers look like ranks."""
_GLANCE = 12
"""If none of the first so many does, the rest are not looked at."""
_FEWEST_RANKS = 3
"""Fewer numbers in a row count up from 1 by chance."""


def grid_fields(
    grid: Grid, ranks: bool | None, scoring: Any, forbid_unlisted: bool, options: RuleOptions
) -> tuple[dict[str, Any], str | None]:
    """The fields, and the sentence on how ranks or words became utilities."""
    heading = grid.value_heading if ranks is None and not (grid.ranks or grid.scale) else None
    if heading and (headings.names_ranks(heading) or direction.one_is_best(heading)):
        raise InputError(
            f"the values are headed {quoted(heading)}. Pass --ranks if 1 is best, or --no-ranks "
            "if higher is better"
        )
    if scoring is not None and not (grid.ranks if ranks is None else ranks):
        raise InputError("--scoring applies to rankings. If the table holds ranks, add --ranks")
    options.agent_aliases, options.item_aliases = grid.row_aliases, grid.column_aliases
    if grid.by_mention:
        grid = _with_items(grid, options.unlisted_items(grid.column_labels or ()))
    if grid.by_mention and grid.value_heading is None and "capacities" not in options.given:
        grid.notes.append("An item that nobody names takes part only if --capacities lists it.")
    n, m = grid.shape
    if grid.listed is None:
        check_size(n, n * m)
    else:
        check_sparse_size(n, m, sum(map(len, grid.listed)), forbid_unlisted)
    agents = grid.row_labels or default_names("agent", n)
    items = grid.column_labels or default_names("item", m)
    fields = _own_rules(grid, items) | {"agents": grid.row_labels, "items": grid.column_labels}
    if grid.ranks if ranks is None else ranks:
        rankings = rankings_from_ranks(grid.filled(), agents, items)
        if silent := [
            agent for agent, ranking in zip(agents, rankings, strict=True) if not ranking
        ]:
            warn(f"nothing is ranked by {listing(silent)}")
        barred = [[j for j, cell in row.items() if cell == FORBIDDEN] for row in grid.filled()]
        rows, rule = Scoring(scoring).score(rankings, len(items), barred, forbid_unlisted)
        return fields | {"utilities": rows}, rule
    if not (forbid_unlisted or grid.ticks):
        _doubt_empty(grid)
    if ranks is None and not grid.scale and grid.ranks is None:
        _doubt_utilities(grid)
    if grid.listed is not None:
        return fields | {"utilities": Sparse(grid.listed, m, forbid_unlisted)}, grid.scale
    filled = with_value(grid, FORBIDDEN if forbid_unlisted else "0")
    return fields | {"utilities": filled.rows}, grid.scale


def _with_items(grid: Grid, names: list[str]) -> Grid:
    if not names:
        return grid
    check_size(len(grid.rows), len(grid.rows) * (grid.shape[1] + len(names)))
    grid.notes.append(f"Nobody lists {listing(names)}, which only the capacities name.")
    blanks = ("",) * len(names)
    labels = [*(grid.column_labels or ()), *names]
    return grid._replace(rows=[row + blanks for row in grid.rows], column_labels=labels)


def _own_rules(grid: Grid, items: Sequence[str]) -> dict[str, Any]:
    """What the table's further rows and columns say."""
    fields: dict[str, Any] = {}
    if grid.row_counts is not None:
        fields["demand"] = DemandColumn(grid.row_counts)
    if grid.minimums is not None:
        fields["minimums"] = [minimum or 0 for minimum in grid.minimums]
    if grid.column_counts is not None:
        if None in (seats := grid.column_counts):
            raise InputError(f"no seats are given for {quoted(items[seats.index(None)])}")
        fields["capacities"] = seats
    if grid.conflicts:
        fields["forbidden"] = _conflicts(grid, items)
    return fields


def _conflicts(grid: Grid, items: Sequence[str]) -> list[tuple[int, int]]:
    from exactfd.readers.rules.names import Matcher

    matcher = Matcher(items, "item", grid.column_aliases)
    pairs: list[tuple[int, int]] = []
    unknown: dict[str, str] = {}
    for i, place, cell, prose in grid.conflicts:
        for name in matcher.split(cell):
            if prose and matcher.find(name) is None:
                unknown.setdefault(name, place)
            else:
                pairs.append((Index(i), matcher.index(name, place)))
    if unknown:
        first = next(iter(unknown.values()))
        warn(f"{first}: no item is called {listing(unknown)}, so that forbids nothing")
    return pairs


def with_value(grid: Grid, value: str) -> Grid:
    """A dense grid, with a value in the empty cells."""
    rows = (grid := grid.dense()).rows
    full = [tuple([cell or value for cell in row]) if "" in row else row for row in rows]
    return grid._replace(rows=full)


def _doubt_empty(grid: Grid) -> None:
    """A warning that counts the empty cells."""
    n, m = grid.shape
    gaps = [row.count("") for row in grid.rows] or [m - len(row) for row in grid.filled()]
    if not (empty := sum(gaps)):
        return
    i = next(i for i in range(n) if gaps[i])
    j = grid.row(i).index("")
    agent = quoted(grid.row_labels[i]) if grid.row_labels else f"agent {i + 1}"
    item = quoted(grid.column_labels[j]) if grid.column_labels else f"item {j + 1}"
    noun = "empty cell" if grid.value_heading is None else "missing value"
    message = f"{counted(empty, noun)} counted as 0 (first: {agent} for {item})"
    if any(cell.startswith("-") for row in islice(grid.filled(), 100) for cell in row.values()):
        message += "; note that 0 is better than any negative utility"
    warn(message)


def _doubt_utilities(grid: Grid) -> None:
    """Ranks read as utilities would give everybody what they want least."""
    n, _ = grid.shape
    rows = [row for row in map(grid.row, range(0, n, 1 + n // _SAMPLE)) if any(row)]
    alike = 0
    for seen, row in enumerate(rows):
        if seen >= _GLANCE and not alike:
            break
        alike += _could_be_ranks(row)
    if alike > 1 and 2 * alike >= len(rows):
        which = "each row numbers its" if alike == len(rows) else "many rows number their"
        warn(
            f"{which} items 1, 2, 3 and so on. Higher is taken as better; if 1 is best, pass "
            "--ranks, and otherwise --no-ranks"
        )
    else:
        grid.notes.append("Higher numbers are better.")


def _could_be_ranks(row: Sequence[str]) -> bool:
    """Whether it counts 1, 2, 3, or with ties 1, 2, 2, 4 or 1, 2, 2, 3, or 1, 2, 3, 9, 9."""
    if "1" not in row and "1.0" not in row:
        return False
    counts = Counter(row)
    cells = {cell: cell.removesuffix(".0") for cell in counts.keys() - {"", "0", "0.0", FORBIDDEN}}
    if not all(text.isdigit() and len(text) < 7 for text in cells.values()):
        return False
    uses = {int(text): counts[cell] for cell, text in cells.items()}
    levels, ties = sorted(uses), sum(uses.values()) - len(uses)
    if len(levels) < _FEWEST_RANKS:  # a top two of several
        return levels == [1, 2] and not ties and ("" in row or len(row) > _FEWEST_RANKS)
    if all(b == a + uses[a] for a, b in pairwise(levels)):
        return True
    if ties == uses[levels[-1]] - 1 > 0 and levels[-2] == len(levels) - 1 >= _FEWEST_RANKS:
        return True
    return ties == 1 and len(levels) == levels[-1]
