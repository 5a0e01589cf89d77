"""Rules in sentences, so that their author can see that they were understood."""

from collections import Counter
from collections.abc import Iterator, Sequence

from exactfd.model.quotas import Cell, Quotas
from exactfd.model.rules import Group
from exactfd.model.tables import Names
from exactfd.model.text import counted, listing, quoted

_SHOWN = 4  # examples of each rule: enough to notice a misreading, few enough for one line
_MOST_NAMED = 30  # of those who may go short, whom an organiser will want to warn


def abridged(parts: Sequence[str], most: int = _SHOWN) -> str:
    rest = f"; and {len(parts) - most:,} more" if len(parts) > most else ""
    return "; ".join(parts[:most]) + rest


def forbidden_lines(cells: Sequence[Cell], agents: Names, items: Names) -> Iterator[str]:
    if cells:
        shown = [f"{quoted(items[j])} to {quoted(agents[i])}" for i, j in cells[:_SHOWN]]
        shown += [""] * (len(cells) - len(shown))
        yield f"Forbidden, {counted(len(cells), 'pair')}: {abridged(shown)}."


def demand_lines(demands: Sequence[int], optional: bool, agents: Names) -> Iterator[str]:
    if len(tally := Counter(demands)) > 1:
        who = {d: quoted(agent) for d, agent in zip(demands, agents, strict=True)}
        parts = [
            f"{d:,} for {who[d] if tally[d] == 1 else counted(tally[d], 'agent')}"
            for d in sorted(tally)
        ]
        yield f"Own demands: {abridged(parts, 3 * _SHOWN)}."
    if optional:
        yield (
            "Demands are upper limits, so anybody may go short. Nobody is handed an item that is "
            "worth 0 or less to them, unless a minimum needs it."
        )


def supply_lines(minimums: Sequence[int], groups: Sequence[Group], items: Names) -> Iterator[str]:
    if len(items) > 1 and len(set(minimums)) == 1 and minimums[0]:
        yield f"Minimum: {minimums[0]:,} for every item."
    elif parts := [f"{k:,} for {quoted(j)}" for j, k in zip(items, minimums, strict=True) if k]:
        yield f"Minimums, {counted(len(parts), 'item')}: {abridged(parts)}."
    if parts := [_group(group, items) for group in groups]:
        yield f"{counted(len(parts), 'group')}: {abridged(parts)}."


def _group(group: Group, items: Names) -> str:
    limits = [f"at least {group.minimum:,}"] * (group.minimum > 0)
    limits += [] if group.capacity is None else [f"at most {group.capacity:,}"]
    over = listing((items[j] for j in group.items), 3)
    return f"{quoted(group.name)} takes {' and '.join(limits) or 'any number'} over {over}"


def clash_lines(
    clashes: Sequence[Sequence[int]], crossing: Sequence[Sequence[int]], items: Names
) -> Iterator[str]:
    if parts := [listing((items[j] for j in clash), _SHOWN) for clash in clashes]:
        yield f"Clashes, {counted(len(parts), 'set')} (at most one of each): {abridged(parts)}."
    if parts := [listing((items[j] for j in clash), _SHOWN) for clash in crossing]:
        fate = "cannot bind, since nobody takes more than one item, and are left out"
        if crossing[0] in clashes:
            fate = "were merged, which is stricter than was asked"
        yield f"Crossing clashes {fate}: {abridged(parts)}."


def shortage_lines(quotas: Quotas, demands: Sequence[int], agents: Names) -> Iterator[str]:
    """Where places must be filled, and the rules let fewer be filled than are wanted."""
    if quotas.short:
        loads = quotas.loads[-1:] if quotas.has_total else quotas.loads[: quotas.items]
        who = listing((agents[i] for i in quotas.short), _MOST_NAMED)
        everybody = len(quotas.short) == len(agents) > _MOST_NAMED
        yield (
            f"The rules let {sum(load.high for load in loads):,} of the "
            f"{counted(sum(demands), 'place')} wanted be filled. "
            + ("Anybody may go short." if everybody else f"May go short: {who}.")
        )


def wish_lines(wanted: Sequence[int], demands: Sequence[int], agents: Names) -> Iterator[str]:
    """Where demands are upper limits: who values fewer items than they may take."""
    if few := [name for name, k, d in zip(agents, wanted, demands, strict=True) if k < d]:
        yield f"Wanting fewer items than they may take: {listing(few, _MOST_NAMED)}."
