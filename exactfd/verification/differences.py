"""How the instance that a solution or a claim brings along differs from the one that is given."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from exactfd.model.assignment import Assignment
from exactfd.model.instances import Instance, ItemInstance
from exactfd.model.numbers import ZERO
from exactfd.model.partitions import items_or_partitions
from exactfd.model.text import listing, quoted
from exactfd.verification.wording import object_text
from exactfd.writers.numbers import typed

Places = Mapping[int, int]
"""Where the agents or the objects of one instance stand in the other, as far as they do."""

_CELLS_IN_A_LINE = 4


class Difference(NamedTuple):
    """What differs, as in 'the seats of "attic"', and how: first in the own instance."""

    subject: str
    detail: str

    def __str__(self) -> str:
        return f"{self.subject}: {self.detail}"


def compare(own: Instance, given: Instance) -> tuple[list[Difference], bool]:
    """Every name, utility and rule that differs, and whether the names are in the same order."""
    own, given = items_or_partitions(own), items_or_partitions(given)
    if own.kind != given.kind:
        return [Difference("its kind", f"{own.kind}, not {given.kind}")], True
    found, places = [], []
    here, there = ([*map(x.object_name, range(x.object_count))] for x in (own, given))
    lists: list[tuple[str, Sequence[Any], Sequence[Any]]] = [
        ("agents", own.agents, given.agents),
        ("items" if isinstance(own, ItemInstance) else "bundles", here, there),
    ]
    for noun, names, wanted in lists:
        position, present = {name: k for k, name in enumerate(wanted)}, set(names)
        places.append({k: position[name] for k, name in enumerate(names) if name in position})
        if extra := [object_text(name) for name in names if name not in position]:
            found.append(Difference(f"the {noun}", f"it adds {listing(extra)}"))
        if missing := [object_text(name) for name in wanted if name not in present]:
            found.append(Difference(f"the {noun}", f"it lacks {listing(missing)}"))
    found += differences(own, given, places[0], places[1], group_names=True)
    return found, all(list(p.values()) == sorted(p.values()) for p in places)


def differences(
    own: Instance, given: Instance, agents: Places, objects: Places, *, group_names: bool = False
) -> Iterator[Difference]:
    """All that differs but the names of agents and objects."""
    own, given = items_or_partitions(own), items_or_partitions(given)
    if own.kind != given.kind:
        yield Difference("its kind", f"{own.kind}, not {given.kind}")
        return
    if isinstance(own, Assignment) and isinstance(given, Assignment):
        yield from _limits(own, given, agents, objects)
        yield from _sets(own, given, objects, group_names)
    if isinstance(own, ItemInstance) and isinstance(given, ItemInstance):
        yield from _forbidden(own, given, agents, objects)
    shared = set(objects.values())
    for old, i in agents.items():
        here = {objects[o]: u for o, u in _stated(own, old) if o in objects}
        there = {o: u for o, u in _stated(given, i) if o in shared}
        if here != there:
            cells = ((o, here.get(o, ZERO), there.get(o, ZERO)) for o in sorted({*here, *there}))
            changed = [(given.object_name(o), a, b) for o, a, b in cells if a != b]
            parts = [
                f"{quoted(object_text(name))} has {typed(a)}, not {typed(b)}"
                for name, a, b in changed[:_CELLS_IN_A_LINE]
            ]
            parts += [f"and {len(changed) - len(parts):,} more"] * (len(changed) > len(parts))
            yield Difference(f"the utilities of {quoted(given.agents[i])}", "; ".join(parts))


def _stated(instance: Instance, agent: int) -> Iterable[tuple[int, Fraction]]:
    """The utilities as they were given, whatever is forbidden."""
    if isinstance(instance, ItemInstance):
        return instance.stated(agent).items()
    return instance.nonzero(agent).items()


def _limits(
    own: Assignment, given: Assignment, agents: Places, items: Places
) -> Iterator[Difference]:
    columns = [
        ("the seats", own.capacities, given.capacities, items, given.items),
        ("the minimum", own.minimums, given.minimums, items, given.items),
    ]
    if not isinstance(own.demand, int) or not isinstance(given.demand, int):
        columns.append(("the demand", own.demands, given.demands, agents, given.agents))
    elif own.demand != given.demand:
        yield Difference("the demand", f"{own.demand:,}, not {given.demand:,}")
    for what, here, there, places, names in columns:
        for old, k in places.items():
            if here[old] != there[k]:
                yield Difference(
                    f"{what} of {quoted(names[k])}", f"{here[old]:,}, not {there[k]:,}"
                )
    if own.optional != given.optional:
        words = "to be met as far as possible", "only upper limits"
        yield Difference("the demands", f"{words[own.optional]}, not {words[given.optional]}")


def _sets(own: Assignment, given: Assignment, items: Places, named: bool) -> Iterator[Difference]:
    """Clashes and groups, whatever their order."""
    sides: list[dict[tuple[Any, ...], Difference]] = []
    for instance, place in ((own, items), (given, {j: j for j in items.values()})):
        rules: dict[tuple[Any, ...], Difference] = {}
        for clash in instance.clashes:
            text = f"the clash of {listing(instance.items[j] for j in clash)}"
            rules[(frozenset(map(place.get, clash)),)] = Difference("the clashes", text)
        for name, members, capacity, minimum in instance.groups:
            text = f"the group {quoted(name)} of {listing(instance.items[j] for j in members)}"
            text += "" if capacity is None else f", with at most {capacity:,}"
            text += f", with at least {minimum:,}" if minimum else ""
            key = frozenset(map(place.get, members)), capacity, minimum, named and name
            rules[key] = Difference("the groups", text)
        sides.append(rules)
    for verb, these, those in (("adds", sides[0], sides[1]), ("lacks", sides[1], sides[0])):
        for subject, text in (these[key] for key in these if key not in those):
            yield Difference(subject, f"it {verb} {text}")


def _forbidden(
    own: ItemInstance, given: ItemInstance, agents: Places, items: Places
) -> Iterator[Difference]:
    shared = set(agents.values()), set(items.values())
    here = {(agents[i], items[j]) for i, j in own.forbidden if i in agents and j in items}
    there = {(i, j) for i, j in given.forbidden if i in shared[0] and j in shared[1]}
    for verb, cells in (("forbids", here - there), ("allows", there - here)):
        by_agent: dict[int, list[str]] = {}
        for i, j in sorted(cells):
            by_agent.setdefault(i, []).append(given.items[j])
        for i, names in by_agent.items():
            subject = f"what is forbidden to {quoted(given.agents[i])}"
            yield Difference(subject, f"it {verb} {listing(names)}")
