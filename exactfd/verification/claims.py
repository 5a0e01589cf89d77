"""A claim's table, entries or outcomes, brought to each agent's chance of each object.

Reading judges nothing that a table of chances can still show. What it cannot show, a repeated
entry or an outcome that is no allocation, is kept as a defect. A claim that cannot be understood
at all is an InputError.
"""

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from math import lcm
from typing import Any, NamedTuple

from exactfd.errors import InputError
from exactfd.model.instances import Instance
from exactfd.model.names import Roster
from exactfd.model.numbers import count_at, number_at
from exactfd.model.partitions import Partitions, items_or_partitions
from exactfd.model.tables import Names, as_list
from exactfd.results.lottery import Lottery
from exactfd.verification.claims_tables import Rows, read_table
from exactfd.verification.feasibility import defect, find_defects
from exactfd.verification.findings import Defect


class Claim(NamedTuple):
    """`table` need not be a lottery. `stated` holds any certificate, welfare and optimality."""

    table: Lottery
    defects: tuple[Defect, ...] = ()
    stated: Mapping[str, Any] = {}
    notes: tuple[str, ...] = ()
    differences: tuple[str, ...] = ()


def read_chances(instance: Instance, chances: Any, *, by_name: bool = True) -> Claim:
    """A list of entries, a list of outcomes, or a table."""
    if isinstance(chances, list | tuple):
        first = chances[0] if chances else {"agent": 0, "probability": 0}
        if isinstance(first, Mapping) and "probability" in first and "bundles" in first:
            return read_outcomes(instance, chances)
        if (
            isinstance(first, Mapping)
            and "agent" in first
            and first.keys() & {"probability", "item"}
        ):
            return _read_entries(instance, chances, by_name)
    rows, notes = read_table(instance, chances)
    return Claim(Lottery(instance, rows), notes=notes)


def _read_entries(instance: Instance, entries: Any, by_name: bool) -> Claim:
    rows: Rows = [{} for _ in instance.agents]
    times: Counter[tuple[int, int]] = Counter()
    places = _Places(instance, by_name)
    for position, entry in enumerate(entries):
        place = f"lottery[{position}]"
        i = places.index(instance.agents, _field(entry, "agent", place), f"{place}.agent")
        start, names = places.objects(entry, place)
        o = start + places.index(names, _field(entry, "item", place), f"{place}.item")
        value = number_at(_field(entry, "probability", place), f"{place}.probability")
        rows[i][o] = rows[i][o] + value if o in rows[i] else value
        times[i, o] += 1
    repeats = [defect(instance, "entry", n, "<=", 1, *cell) for cell, n in times.items() if n > 1]
    return Claim(Lottery(instance, rows), tuple(repeats))


def read_outcomes(instance: Instance, outcomes: Any) -> Claim:
    """Add up the outcomes. Each must be admissible: an average can be so when its parts are not."""
    outcomes = as_list(outcomes, "outcomes")
    chances = [
        number_at(_field(outcome, "probability", f"outcomes[{t}]"), f"outcomes[{t}].probability")
        for t, outcome in enumerate(outcomes)
    ]
    one = lcm(*{value.denominator for value in chances})
    amounts = [value.numerator * (one // value.denominator) for value in chances]
    sums: list[Counter[int]] = [Counter() for _ in instance.agents]
    defects, places = [], _Places(instance, by_name=True)
    for t, (outcome, amount) in enumerate(zip(outcomes, amounts, strict=True)):
        hands = _hands(places, outcome, f"outcomes[{t}]")
        found = find_defects(instance, hands)
        if amount < 0:
            found.append(defect(instance, "outcomes", chances[t], ">=", 0))
        defects += [entry._replace(outcome=t) for entry in found]
        for row, hand in zip(sums, hands, strict=True):
            for o, count in hand.items():
                row[o] += amount * count
    if sum(amounts) != one:
        defects.append(defect(instance, "outcomes", Fraction(sum(amounts), one), "=", 1))
    rows = [{o: Fraction(amount, one) for o, amount in row.items()} for row in sums]
    return Claim(Lottery(instance, rows), tuple(defects))


def _hands(places: "_Places", outcome: Any, place: str) -> list[dict[int, int]]:
    """How many times each agent gets each object."""
    start, names = places.objects(outcome, place)
    bundles = as_list(_field(outcome, "bundles", place), f"{place}.bundles")
    if len(bundles) != (n := len(places.instance.agents)):
        raise InputError(f"{place}.bundles: expected one list for each of the {n:,} agents")
    hands: list[dict[int, int]] = [{} for _ in bundles]
    for i, (hand, bundle) in enumerate(zip(hands, bundles, strict=True)):
        for item in bundle if type(bundle) is list else as_list(bundle, f"{place}.bundles[{i}]"):
            if type(item) is not int or not 0 <= item < len(names):
                item = places.index(names, item, f"{place}.bundles[{i}]")
            hand[start + item] = hand.get(start + item, 0) + 1
    return hands


def _field(holder: Any, key: str, place: str) -> Any:
    if not isinstance(holder, Mapping) or key not in holder:
        raise InputError(f'{place}: expected an object with "{key}"')
    return holder[key]


class _Places:
    """Finds agents, items and partitions by their index from 0 or, for a string, by name."""

    def __init__(self, instance: Instance, by_name: bool) -> None:
        self.instance, self._by_name = instance, by_name
        self._rosters: dict[int, Roster] = {}

    def index(self, names: Names, value: Any, place: str) -> int:
        if self._by_name and isinstance(value, str):
            if id(names) not in self._rosters:
                is_item = names is not self.instance.agents
                is_partition = names is getattr(self.instance, "partitions", None)
                noun = "partition" if is_partition else "item" if is_item else "agent"
                self._rosters[id(names)] = Roster(names, noun)
            roster = self._rosters[id(names)]
            if value in roster.exact or not value.isdigit() or any(map(str.isdigit, names)):
                return roster.index(value, place)
        index = value if type(value) is int else count_at(value, 0, place)
        if not 0 <= index < len(names):
            raise InputError(f"{place}: expected an index from 0 to {len(names) - 1:,}")
        return index

    def objects(self, holder: Any, place: str) -> tuple[int, Names]:
        """The number of the first object that `holder` can mean, and the names from there on."""
        instance = items_or_partitions(self.instance)
        if isinstance(instance, Partitions):
            given = _field(holder, "partition", place)
            k = self.index(instance.partitions, given, f"{place}.partition")
            return k * len(instance.agents), instance.bundles[k]
        if holder.get("partition") is not None:
            raise InputError(f"{place} has a partition, but the instance has none")
        return 0, instance.items
