"""Is a table of chances a lottery? If not, which line does not add up, and by how much.

Chances lie in [0, 1]. Beyond that, items have their quotas, and a partition's rows and columns add
up to its probability. Any table that meets these is a mixture of admissible allocations.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from statistics import median_low
from typing import Any, NamedTuple

from flint import fmpq, fmpz

from exactfd.engine.rational import to_fraction
from exactfd.model.instances import Instance, ItemInstance
from exactfd.model.partitions import Partitions, items_or_partitions
from exactfd.model.quotas import Cell
from exactfd.verification.findings import Defect

Shares = Sequence[Mapping[int, Any]]
"""For each agent, the non-zero chances by object: Fractions, or ints for one allocation."""


class Line(NamedTuple):
    """Cells (agent, object) whose sum has bounds, with the `kind` and the place of its Defect.

    In a partition the bounds are 0, and the sum must be the partition's probability instead.
    """

    cells: list[Cell]
    low: int
    high: int
    kind: str
    agent: int | None = None
    item: int | None = None
    partition: int | None = None
    rule: str | None = None


def lines(instance: Instance, shares: Shares) -> Iterator[Line]:
    """All sums that have a condition, without the partitions that go unused."""
    instance = items_or_partitions(instance)
    if isinstance(instance, ItemInstance):
        yield from _quota_lines(instance, shares)
        return
    n = len(shares)
    rows: dict[Cell, list[Cell]] = defaultdict(list)
    columns: dict[int, list[Cell]] = defaultdict(list)
    for i, row in enumerate(shares):
        for o in row:
            rows[o // n, i].append((i, o))
            columns[o].append((i, o))
    for k in sorted({k for k, _ in rows}):
        yield from (Line(rows[k, i], 0, 0, "agent", i, None, k) for i in range(n))
        yield from (Line(columns[o], 0, 0, "item", None, o, k) for o in range(k * n, k * n + n))


def _quota_lines(instance: ItemInstance, shares: Shares) -> Iterator[Line]:
    quotas = instance.quotas
    for i, (row, barred) in enumerate(zip(shares, quotas.forbidden, strict=True)):
        yield from (Line([(i, j)], 0, 0, "forbidden", i, j) for j in row if j in barred)
    for kind, number, low, high, cells in quotas.over(shares):
        if kind == "item":
            yield Line(cells, low, high, kind, None, number)
        elif kind != "agent":
            agent = cells[0][0] if kind == "clash" else None
            yield Line(cells, low, high, kind, agent, rule=instance.quota_name(kind, number))
        elif high <= len(instance.items):
            yield Line(cells, low, high, kind, number)


def find_defects(instance: Instance, shares: Shares) -> list[Defect]:
    """Every condition that `shares` breaks. A partition's probability is its lines' median sum."""
    defects = [
        defect(instance, "probability", chance, *((">=", 0) if chance < 0 else ("<=", 1)), i, o)
        for i, row in enumerate(shares)
        for o, chance in row.items()
        if not 0 <= chance.numerator <= chance.denominator
    ]
    totals = [
        (line, total([shares[i][o] for i, o in line.cells])) for line in lines(instance, shares)
    ]
    sums: dict[int | None, list[Fraction | int]] = defaultdict(list)
    for line, found in totals:
        if line.partition is not None:
            sums[line.partition].append(found)
    chances = {k: median_low(found) for k, found in sums.items()}
    for line, found in totals:
        low, high = (chances.get(line.partition, bound) for bound in (line.low, line.high))
        if found > high or (found < low and (low or line.partition is not None)):
            relation, required = ("<=", high) if found > high else (">=", low)
            relation = "=" if low == high else relation
            rule = "minimum" if line.kind == "item" and relation == ">=" else line.rule
            broken = defect(instance, line.kind, found, relation, required, *line[4:7])
            defects.append(broken._replace(rule=rule))
    if isinstance(instance, Partitions) and (found := total(list(chances.values()))) != 1:
        defects.append(defect(instance, "partitions", found, "=", 1))
    return defects


def total(values: Sequence[Fraction | int]) -> Fraction | int:
    """The sum. Many fractions are added over one denominator, which spares a gcd for each."""
    if len(values) < 4 or type(values[0]) is int:
        return sum(values)
    top, bottom = fmpz(0), fmpz(1)
    for value in values:
        factor, rest = divmod(bottom, value.denominator)
        if rest:
            missing = value.denominator // rest.gcd(value.denominator)
            top, bottom = top * missing, bottom * missing
            factor = bottom // value.denominator
        top += factor * value.numerator
    return to_fraction(fmpq(top, bottom))


def defect(
    instance: Instance,
    kind: str,
    found: Fraction | int,
    relation: str,
    required: Fraction | int,
    agent: int | None = None,
    item: int | None = None,
    partition: int | None = None,
) -> Defect:
    """A Defect, with names in place of the numbers of an agent, an object and a partition."""
    name = None if item is None else instance.object_name(item)
    where = None
    if isinstance(name, tuple):
        where, name = name
    elif partition is not None and isinstance(instance, Partitions):
        where = instance.partitions[partition]
    who = None if agent is None else instance.agents[agent]
    return Defect(kind, Fraction(found), relation, Fraction(required), who, name, where)
