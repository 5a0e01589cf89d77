"""From a table's answers, be they scores or ranks, to the fields of an instance."""

from itertools import islice
from typing import Any

from exactfd.errors import InputError
from exactfd.files.access import warn
from exactfd.files.doubts import Doubt
from exactfd.model.limits import check_size, check_sparse_size
from exactfd.model.sparse import Sparse
from exactfd.model.tables import default_names
from exactfd.model.text import counted, listing, quoted
from exactfd.readers.plan import Table
from exactfd.readers.rankings import FORBIDDEN, Scoring, rankings_from_ranks
from exactfd.readers.rules.options import DemandColumn, RuleOptions
from exactfd.readers.tables.grid import Grid


def grid_fields(
    grid: Grid, table: Table, options: dict[str, Any], rules: RuleOptions, notes: list[str]
) -> tuple[dict[str, Any], str | None]:
    """The fields and, for ranks, the sentence on how they became utilities."""
    scoring, forbid_unlisted = options.get("scoring"), options.get("unlisted") == "forbidden"
    is_ranking = bool(table.having("choice")) if table.layout == "choices" else table.ranks
    if scoring is not None and not is_ranking:
        answers = {"the table holds ranks": {"ranks": True}}
        raise Doubt("--scoring applies to rankings", answers).error()
    rules.agent_aliases, rules.item_aliases = grid.agent_aliases, grid.item_aliases
    if table.layout != "wide" and (extra := rules.unlisted_items(grid.items or ())):
        notes.append(f"Nobody lists {listing(extra)}, which only the capacities name.")
        rows = [row + ("",) * len(extra) for row in grid.rows]
        grid = grid._replace(rows=rows, items=[*(grid.items or ()), *extra])
    if table.layout == "choices" and "capacities" not in rules.given:
        notes.append("An item that nobody names takes part only if --capacities lists it.")
    n, m = grid.shape
    if grid.listed is None:
        check_size(n, n * m)
    else:
        check_sparse_size(n, m, sum(map(len, grid.listed)), forbid_unlisted)
    agents, items = grid.agents or default_names("agent", n), grid.items or default_names("item", m)
    fields: dict[str, Any] = {"agents": grid.agents, "items": grid.items}
    if "demand" in grid.counts:
        fields["demand"] = DemandColumn(grid.counts["demand"])
    if "minimum" in grid.counts:
        fields["minimums"] = [minimum or 0 for minimum in grid.counts["minimum"]]
    if "seats" in grid.counts:
        seats = grid.counts["seats"]
        fields["capacities"] = seats = seats + [None] * (m - len(seats))
        if None in seats:
            raise InputError(f"no seats are given for {quoted(items[seats.index(None)])}")
    if grid.conflicts and (pairs := grid.conflicts(items)):
        fields["forbidden"] = pairs
    if is_ranking:
        rankings = rankings_from_ranks(grid.filled(), agents, items)
        if silent := [agents[i] for i, ranking in enumerate(rankings) if not ranking]:
            warn(f"nothing is ranked by {listing(silent)}")
        barred = [[j for j, cell in row.items() if cell == FORBIDDEN] for row in grid.filled()]
        scores, rule = Scoring(scoring).score(rankings, m, barred, forbid_unlisted)
        return fields | {"utilities": scores}, rule
    if not (table.ticks or "unlisted" in options):
        _doubt_empty(grid, "missing value" if table.layout == "long" else "empty cell")
    if grid.listed is not None:
        return fields | {"utilities": Sparse(grid.listed, m, forbid_unlisted)}, None
    return fields | {"utilities": grid.dense(FORBIDDEN if forbid_unlisted else "0").rows}, None


def _doubt_empty(grid: Grid, noun: str) -> None:
    n, m = grid.shape
    gaps = [row.count("") for row in grid.rows] or [m - len(row) for row in grid.filled()]
    if not (empty := sum(gaps)):
        return
    i = next(i for i in range(n) if gaps[i])
    j = grid.row(i).index("")
    agent = quoted(grid.agents[i]) if grid.agents else f"agent {i + 1}"
    item = quoted(grid.items[j]) if grid.items else f"item {j + 1}"
    text = f"{counted(empty, noun)} counted as 0 (first: {agent} for {item})"
    if any(cell.startswith("-") for row in islice(grid.filled(), 100) for cell in row.values()):
        text += "; note that 0 is better than any negative utility"
    ways = {"that is right": {"unlisted": "zero"}, "it forbids the item": {"unlisted": "forbidden"}}
    warn(Doubt(text, ways))
