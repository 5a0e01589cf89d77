"""The network of the balanced draw, and the range that it guarantees to each agent.

    source -> hand -> chain of "my k best" or "my k worst" -> clash -> item -> groups -> sink

Every quota is an arc, and so is each of an agent's nested sets. Rounding leaves each arc at its
expected flow rounded up or down. Let u_1 >= ... >= u_K >= 0 = u_(K+1) be the utilities of an
agent's uncertain goods, and N_k the number drawn among the first k. They are worth

    sum over k of (u_k - u_(k+1)) N_k,

which is least with every N_k rounded down, and most with every N_k rounded up (Budish, Che, Kojima
and Milgrom, AER 2013). Chores have a chain of their own, from the worst: then a hand that is one
item larger or smaller is off by no more than one item's worth.

docs/spec/draw.md fixes the order of the arcs: it must never change.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from exactfd.drawing.cycles import Graph, in_integers
from exactfd.model.chances import Chances
from exactfd.model.instances import ItemInstance, Whole
from exactfd.model.partitions import items_or_partitions
from exactfd.model.quotas import NONE

Chain = list[list[int]]
"""Lots, from the chain's far end to the hand. A lot is one item, or several that clash."""


class Range(NamedTuple):
    """The least and the most that an agent's drawn items can be worth to them."""

    low: Fraction
    high: Fraction


def nested_graph(lottery: Chances) -> Graph:
    """Node k is load k of the quotas."""
    instance = lottery.instance
    assert isinstance(instance, ItemInstance)
    unit, rows = in_integers(lottery)
    quotas = instance.quotas
    graph = Graph(unit, len(rows), len(quotas.loads))
    source, sink = graph.node(), graph.node()
    taken = [0] * quotas.items
    for i, row in enumerate(rows):
        hand = graph.node()
        graph.certain[i] += [j for j, amount in row.items() if amount == unit]
        for chain in _chains(row, unit, instance.whole_utilities(i)[1], quotas.clash_of):
            links, flow = [*(graph.node() for _ in chain), hand], 0
            for k, lot in enumerate(chain):
                tail = graph.node() if len(lot) > 1 else links[k]
                for j in lot:
                    graph.add(tail, j, row[j], (i, j))
                    taken[j] += row[j]
                flow += (within := sum(row[j] for j in lot))
                if len(lot) > 1:
                    graph.add(links[k], tail, within)
                graph.add(links[k + 1], links[k], flow)
        graph.add(source, hand, sum(row.values()))
    loads = [*taken, *(sum(taken[j] for j in group) for group in quotas.groups)]
    for k, parent in enumerate(quotas.parent):
        graph.add(k, sink if parent == NONE else parent, loads[k])
    graph.add(sink, source, sum(taken))
    return graph


def _chains(
    row: Mapping[int, int], unit: int, utilities: Mapping[int, int], clash_of: Sequence[int]
) -> tuple[Chain, Chain]:
    """The uncertain goods from the best down, and the uncertain chores from the worst up."""
    lots: dict[int, list[int]] = {}
    for j in sorted((j for j in row if row[j] < unit), key=lambda j: -utilities.get(j, 0)):
        lots.setdefault(j if clash_of[j] == NONE else ~clash_of[j], []).append(j)
    goods = [lot for lot in lots.values() if utilities.get(lot[0], 0) >= 0]
    return goods, [*lots.values()][len(goods) :][::-1]


def ranges(lottery: Chances) -> list[Range | None]:
    """Each agent's guarantee; None where uncertain items clash, and so cross the nested sets."""
    instance = items_or_partitions(lottery.instance)
    if not isinstance(instance, ItemInstance):  # the agent gets exactly one of these bundles
        worths = ([instance.utility(i, o) for o in row] for i, row in enumerate(lottery.shares))
        return [Range(min(worth), max(worth)) for worth in worths]
    unit, amounts = in_integers(lottery)
    whole, clash_of = instance.whole_utilities, instance.quotas.clash_of
    return [_range(row, unit, whole(i), clash_of) for i, row in enumerate(amounts)]


def _range(
    row: Mapping[int, int], unit: int, whole: Whole, clash_of: Sequence[int]
) -> Range | None:
    denominator, utilities = whole
    goods, chores = _chains(row, unit, utilities, clash_of)
    if any(len(lot) > 1 for lot in goods + chores):
        return None

    def drawn(chain: Chain, *, up: bool) -> Iterator[int]:
        """The items at which the count steps, if every count is rounded the same way."""
        count = 0
        for (j,), flow in zip(chain, accumulate(row[j] for (j,) in chain), strict=True):
            if (flow + (unit - 1) * up) // unit > count:
                count += 1
                yield utilities.get(j, 0)

    certain = sum(utilities.get(j, 0) for j in row if row[j] == unit)
    low = sum([*drawn(goods, up=False), *drawn(chores, up=True)], certain)
    high = sum([*drawn(goods, up=True), *drawn(chores, up=False)], certain)
    return Range(Fraction(low, denominator), Fraction(high, denominator))
