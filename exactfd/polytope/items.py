"""The polytope of an assignment or a division, derived from its quotas.

Each quota is a row, ``load + slack = high``. A quota around others counts them by their slacks,
``load = its own cells + sum of (high - slack) inside``, so that a column has at most two entries.
A row's dual is then the sum of the prices of its quota and of all those around it.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from exactfd.engine.budget import Budget
from exactfd.model.envy_scan import largest
from exactfd.model.instances import Division, ItemInstance
from exactfd.model.numbers import ZERO
from exactfd.model.quotas import NONE
from exactfd.polytope.base import NOBODY, Array, Indices, Polytope


class QuotaRow(NamedTuple):
    """The `kind` and `number` of a quota, the `agent` whose it is, and the row around it."""

    kind: str
    number: int
    low: int
    high: int
    parent: int = NONE
    agent: int = NOBODY


class ItemPolytope(Polytope):
    """Rows: the hands that can bind, the loads, the clashes that can bind.

    Columns: the `cell_count` cells, by agent and then by item; then the slacks, inner ones first.
    """

    instance: ItemInstance

    def __init__(
        self,
        instance: ItemInstance,
        twin_groups: Sequence[Sequence[int]] | None = None,
        cells: Array | None = None,
    ) -> None:
        """`cells` is a mask by twin group and item, to leave out more than the forbidden ones."""
        self.instance, quotas = instance, instance.quotas
        self.objects, self.twin_groups = range(quotas.items), twin_groups or self.twin_groups
        allowed = np.ones((len(self.twin_groups), quotas.items), bool) if cells is None else cells
        allowed = allowed.copy()
        for a, (i, *_) in enumerate(self.twin_groups):
            allowed[a, list(quotas.forbidden[i])] = False
        agent, item = np.nonzero(allowed)
        self.cell_count, self._copies = len(agent), np.array([*map(len, self.twin_groups)])
        first = self._add_rows(agent, item)
        rows = self.quota_rows
        self.rhs = [row.high for row in rows]
        for row in rows:
            if row.parent != NONE:
                self.rhs[row.parent] -= row.high
        self._add_columns(agent, item, first)

    def _add_rows(self, agent: Indices, item: Indices) -> Indices:
        """Returns each cell's innermost row on its agent's side."""
        quotas, copies = self.instance.quotas, self._copies.tolist()
        hands = [quotas.hands[i] for i, *_ in self.twin_groups]
        self.quota_rows: list[QuotaRow] = []
        rows = self.quota_rows
        self._hand_rows = hand_rows = [NONE] * len(hands)
        for a, (low, high) in enumerate(hands):
            if high <= quotas.items:
                hand_rows[a] = len(rows)
                rows.append(QuotaRow("agent", a, low * copies[a], high * copies[a], agent=a))
        self.first_load = start = len(rows)
        for k, (bounds, parent) in enumerate(zip(quotas.loads, quotas.parent, strict=True)):
            around = NONE if parent == NONE else start + parent
            rows.append(QuotaRow(*quotas.load_name(k), *bounds, around))
        first, clash = np.array(hand_rows)[agent], np.array(quotas.clash_of)[item]
        several = np.array([hand.high > 1 for hand in hands])
        clashing = np.flatnonzero((clash != NONE) & several[agent])
        keys = agent[clashing] * len(quotas.clashes) + clash[clashing]
        keys, key_of, sizes = np.unique(keys, return_inverse=True, return_counts=True)
        binds = (sizes > 1)[key_of]
        first[clashing[binds]] = (len(rows) + np.cumsum(sizes > 1) - 1)[key_of[binds]]
        for key in keys[sizes > 1].tolist():
            a, c = divmod(key, len(quotas.clashes))
            rows.append(QuotaRow("clash", c, 0, copies[a], hand_rows[a], a))
        return np.where(first == NONE, len(rows), first)

    def _add_columns(self, agent: Indices, item: Indices, first: Indices) -> None:
        """One side *leads*: its rows pick their best cells in `crash`. The other has the slacks."""
        quotas, rows, none = self.instance.quotas, self.quota_rows, len(self.quota_rows)
        fixed = [row.low == row.high for row in rows]
        items = range(self.first_load, self.first_load + quotas.items)
        hands_fixed = NONE not in self._hand_rows and all(fixed[: self.first_load])
        self._items_lead = not hands_fixed and all(fixed[r] for r in items)
        leading = items if self._items_lead else range(self.first_load)
        slacks = [r for r in range(none) if not fixed[r] or not (rows[r].low or r in leading)]
        slacks.sort(key=self._depth, reverse=True)
        parents = [none if rows[r].parent == NONE else rows[r].parent for r in slacks]
        first, second = np.append(first, slacks), np.append(self.first_load + item, parents)
        self.negative = self.cell_count + np.flatnonzero(np.array(parents) < none)
        # Where equations depend on each other, one more slack, which they force to 0, frees them.
        extra = _cut_off(first.astype(np.intp), second.astype(np.intp), none)
        self.first = np.append(first, extra).astype(np.intp)
        self.second = np.append(second, [none] * len(extra)).astype(np.intp)
        nobody = np.full(len(slacks) + len(extra), NOBODY)
        self.holder, self.held = np.append(agent, nobody), np.append(item, nobody)

        self._slack_of = {r: self.cell_count + s for s, r in enumerate(slacks + extra)}
        self._leading = leading
        self._plain = not self.negative.size and none == self.first_load + len(quotas.loads)
        self._plain &= all(r in leading or r in self._slack_of for r in range(none))
        self._plain &= not extra and (self._items_lead or NONE not in self._hand_rows)
        highs = np.array([*(row.high for row in rows), np.iinfo(np.intp).max])
        reach = np.minimum(highs[self.first], highs[self.second])[: self.cell_count]
        caps = np.where((reach > self._copies[agent]) | (not self._plain), self._copies[agent], 0)
        limited = [rows[r].low or (r in leading and not self._plain) for r in slacks]
        spans = [rows[r].high - rows[r].low for r in slacks]
        self.upper = np.concatenate([caps, np.where(limited, spans, 0), [0] * len(extra)])
        self.upper = self.upper.astype(np.intp)

    def _depth(self, row: int) -> int:
        return 0 if row == NONE else 1 + self._depth(self.quota_rows[row].parent)

    def prices(
        self, weights: Sequence[Fraction], y: Sequence[Fraction], budget: Budget
    ) -> list[Fraction]:
        if isinstance(self.instance, Division):
            return []
        y, quotas = y[self.first_load :], self.instance.quotas
        prices = [y[k] if up == NONE else y[k] - y[up] for k, up in enumerate(quotas.parent)]
        if self.instance.is_plain:
            return prices
        # Without a minimum, 0 proves what a negative price does, and for cells left out as well.
        return [
            p if low or p > 0 else ZERO for p, (low, _) in zip(prices, quotas.loads, strict=True)
        ]

    @cached_property
    def personal(self) -> tuple[Indices, Indices]:
        rows = self.quota_rows
        labels = [row.number if row.kind == "clash" else NONE for row in rows]
        return np.array([row.agent for row in rows]), np.array(labels)

    def duals(self, cost: Array, prices: Array) -> Array:
        """A hand's dual is the surplus of the last item worth taking, and a clash's of its best."""
        quotas, start, none = self.instance.quotas, self.first_load, len(self.rhs)
        agent, item, inner = (a[: self.cell_count] for a in (self.holder, self.held, self.first))
        y, cost = np.zeros(none + 1), cost[: self.cell_count]
        if isinstance(self.instance, Division):
            y[:none] = -np.inf
            np.maximum.at(y, start + item, cost)
            return y[:none]
        for k in range(len(quotas.loads)):
            y[start + k] = sum(prices[around] for around in quotas.loads_of(k))
        surplus, clashes = cost - y[start + item], np.arange(start + len(quotas.loads), none)
        slot = np.where((inner < start) | (inner == none), none + np.arange(len(inner)), inner)
        best = largest(slot, surplus, 1)
        best = best[np.lexsort((-surplus[best], agent[best]))]
        ends = np.searchsorted(agent[best], np.arange(len(self._hand_rows) + 1)).tolist()
        for a, row in enumerate(self._hand_rows):
            low, high = quotas.hands[self.twin_groups[a][0]]
            if row != NONE and ends[a] + (last := max(high - 1, 0)) < ends[a + 1]:
                least = surplus[best[ends[a] + last]]
                y[row] = least if low else max(least, 0)
        y[clashes] = y[np.array(self._hand_rows)[self.personal[0][clashes]]]
        clashing = best[slot[best] < none]
        y[inner[clashing]] = np.maximum(y[inner[clashing]], surplus[clashing])
        return y[:none]

    def crash(self, cost: Array) -> tuple[list[int], list[int]]:
        """The other side's slacks are basic, and each leading row takes its best columns."""
        leading, slack_of = self._leading, self._slack_of
        basis, full = [c for r, c in slack_of.items() if r not in leading], []
        line = self.held if self._items_lead else np.array([*self._hand_rows, NONE])[self.holder]
        order = np.argsort(line[: self.cell_count], kind="stable")
        ends = np.searchsorted(line[order], np.arange(len(leading) + 1))
        for r, start, end in zip(leading, ends, ends[1:], strict=False):
            cells, wanted = order[start:end], self.quota_rows[r].high
            ranked = cells[np.argsort(-cost[cells], kind="stable")].tolist()
            if r in slack_of:
                ranked = [c for c in ranked if cost[c] > 0] + [slack_of[r]]
            for c in ranked:
                wanted -= self.upper[c]
                if wanted <= 0 or not self.upper[c] or c == ranked[-1]:
                    basis.append(c)
                    break
                full.append(c)
        return (basis, full) if self._plain else self._repaired(basis, full, cost)

    def _repaired(
        self, basis: list[int], full: list[int], cost: Array
    ) -> tuple[list[int], list[int]]:
        """Grow a spanning tree from `basis`. All else has a cap, and goes to the bound it likes."""
        first, second, none = self.first.tolist(), self.second.tolist(), len(self.rhs)
        root, tree = list(range(none + 1)), list[int]()
        around: list[list[int]] = [[] for _ in root]

        def find(row: int) -> int:
            while root[row] != row:
                root[row] = root[root[row]]
                row = root[row]
            return row

        for c in chain(basis, reversed(range(self.size))):
            if len(tree) < none and (a := find(first[c])) != (b := find(second[c])):
                root[a] = b
                tree.append(c)
                around[first[c]].append(c)
                around[second[c]].append(c)
        sign = np.ones(self.size, dtype=int)
        sign[self.negative] = -1
        y, waiting = np.zeros(none + 1, dtype=cost.dtype), [(none, NONE)]
        for row, through in waiting:  # y[first] + sign * y[second] = cost, all along the tree
            for c in set(around[row]) - {through}:
                if row == second[c]:
                    y[other := first[c]] = cost[c] - int(sign[c]) * y[row]
                else:
                    y[other := second[c]] = (cost[c] - y[row]) * int(sign[c])
                waiting.append((other, c))
        reduced = y[self.first] + y[self.second] * sign.astype(cost.dtype) - cost
        chosen = {*np.flatnonzero(reduced < 0).tolist(), *(c for c in full if not reduced[c])}
        return tree, sorted(chosen - set(tree))


def _cut_off(first: Indices, second: Indices, ground: int) -> list[int]:
    """One row of each set that no chain of columns joins to `ground`. Such rows are dependent."""
    joined, found = np.arange(ground + 1) == ground, []
    while not joined.all():
        if (touching := joined[first] | joined[second]).any():
            joined[first[touching]] = joined[second[touching]] = True
            first, second = first[~touching], second[~touching]
        else:
            found.append(row := int(joined.argmin()))
            joined[row] = True
    return found
