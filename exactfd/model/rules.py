"""Rules as callers give them, brought to indices and to one form."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from exactfd.errors import InputError
from exactfd.model.names import Index, Roster
from exactfd.model.numbers import count_at
from exactfd.model.quotas import Cell
from exactfd.model.tables import Names, as_list, is_collection
from exactfd.model.text import counted, listing, quoted

_LARGEST_COUNT = 10**15


class Group(NamedTuple):
    """Items that share a joint `capacity`, which is None if unlimited, and a joint `minimum`."""

    name: str
    items: tuple[int, ...]
    capacity: int | None
    minimum: int


def count(value: Any, least: int, place: str) -> int:
    if (number := count_at(value, least, place)) > _LARGEST_COUNT:
        raise InputError(f"{place}: the number is past the limit of 10^15")
    return number


def counts(
    given: Any, names: Names, noun: str, key: str, what: str, default: int | None = None
) -> tuple[int, ...]:
    """One number for all, a list in order, or a mapping by name, which `default` completes."""
    if not is_collection(given):
        return (count(given, 0, key),) * len(names)
    is_named_series = hasattr(given, "iloc") and list(given.index) != list(range(len(given)))
    if isinstance(given, Mapping) or is_named_series:
        by_name = {str(name): number for name, number in given.items()}
        if len(by_name) != len(given):
            raise InputError(f"{key}: an {noun} is named twice")
        if unknown := sorted(by_name.keys() - set(names)):
            raise InputError(f"{key}: there is no {noun} {quoted(unknown[0])}")
        if default is None and (missing := [name for name in names if name not in by_name]):
            raise InputError(f"{key}: none is given for {quoted(missing[0])}")
        given = [by_name.get(name, default) for name in names]
    if len(values := as_list(given, key)) != len(names):
        raise InputError(f"{key}: {counted(len(values), 'value')} for {counted(len(names), noun)}")
    pairs = zip(names, values, strict=True)
    return tuple(count(value, 0, f"the {what} of {quoted(name)}") for name, value in pairs)


def flag(value: Any, key: str) -> bool:
    if value is not None and type(value).__name__ not in ("bool", "bool_"):
        raise InputError(f"{key}: expected true or false, found {quoted(str(value))}")
    return bool(value)


def settled(cells: Iterable[Cell]) -> list[Cell]:
    return [(Index(i), Index(j)) for i, j in cells]


def _each(roster: Roster, values: Any, place: str) -> tuple[int, ...]:
    return tuple(sorted({roster.index(value, place) for value in _unordered(values, place)}))


def _unordered(values: Any, place: str) -> list[Any]:
    return list(values) if isinstance(values, set | frozenset) else as_list(values, place)


def forbidden_cells(given: Any, agents: Names, items: Names) -> Iterable[Cell]:
    """From [agent, item] pairs, or from a mapping of agents to their forbidden items."""
    agent, item = Roster(agents, "agent"), Roster(items, "item")
    if isinstance(given, Mapping):
        are_names = set(map(str, given)) <= set(agents)
        for name, barred in given.items():
            i = agent.index(str(name) if are_names else name, "forbidden")
            place = f"forbidden[{quoted(str(name))}]"
            yield from ((i, j) for j in _each(item, barred, place))
        return
    for position, pair in enumerate(_unordered(given, "forbidden")):
        place = f"forbidden[{position}]"
        if len(pair := pair if type(pair) in (list, tuple) else as_list(pair, place)) != 2:
            raise InputError(f"{place}: expected [agent, item]")
        yield agent.index(pair[0], place), item.index(pair[1], place)


def nested_groups(given: Any, items: Names) -> tuple[Group, ...]:
    """Groups of which any two are nested or disjoint. One without items limits nothing."""
    item, groups = Roster(items, "item"), dict[str, Group]()
    for position, entry in enumerate(as_list(given, "groups")):
        if isinstance(entry, Group):
            members = [Index(j) if type(j) is int else j for j in _unordered(entry.items, "groups")]
            entry = entry._asdict() | {"items": members}
        group = _group(entry, position, item)
        if groups.setdefault(group.name, group) is not group:
            raise InputError(f"groups: the name {quoted(group.name)} is repeated")
    around: dict[int, Group] = {}  # the least group so far around each item
    for group in sorted(groups.values(), key=lambda group: -len(group.items)):
        for a, b in pairwise(group.items):
            if around.get(a) is not around.get(b):
                other = min((around[j] for j in (a, b) if j in around), key=lambda g: len(g.items))
                a, b = (a, b) if a in other.items else (b, a)
                raise InputError(
                    f"the groups {quoted(other.name)} and {quoted(group.name)} cross: both have "
                    f"{quoted(items[a])}, and neither lies within the other. Chances that fit "
                    "such groups may belong to no lottery; make them nested or disjoint"
                )
        around |= dict.fromkeys(group.items, group)
    return tuple(group for group in groups.values() if group.items)


def _group(entry: Any, position: int, item: Roster) -> Group:
    place = f"groups[{position}]"
    if not isinstance(entry, Mapping) or "items" not in entry:
        raise InputError(f'{place}: expected an object with "items"')
    if unknown := sorted(map(str, entry.keys() - set(Group._fields))):
        known = "name, items, capacity and minimum"
        raise InputError(f"{place}: {quoted(unknown[0])} is none of {known}")
    name, capacity, minimum = map(entry.get, ("name", "capacity", "minimum"))
    if is_collection(name):
        raise InputError(f"{place}.name: expected a name, found {type(name).__name__}")
    group = Group(
        f"group {position + 1}" if name is None else str(name),
        _each(item, entry["items"], f"{place}.items"),
        None if capacity is None else count(capacity, 0, f"{place}.capacity"),
        0 if minimum is None else count(minimum, 0, f"{place}.minimum"),
    )
    if group.minimum and not group.items:
        raise InputError(f"the group {quoted(group.name)} has a minimum, but no items")
    return group


def disjoint_clashes(
    given: Any, items: Names, *, merge: bool, can_bind: bool
) -> tuple[tuple[tuple[int, ...], ...], list[tuple[int, ...]]]:
    """The clashes, and the sets that crossing ones connect.

    A connected set in which every two items clash is one clash. Any other becomes one if `merge`.
    Otherwise it is refused if clashes `can_bind`, and left out if they cannot.
    """
    item, rivals = Roster(items, "item"), dict[int, set[int]]()
    for position, entry in enumerate(as_list(given, "clashes")):
        for j in (clash := _each(item, entry, f"clashes[{position}]")):
            rivals.setdefault(j, set()).update(clash)
    clashes, crossing, seen = [], [], set[int]()
    for start in sorted(rivals):
        if start in seen or len(rivals[start]) < 2:
            continue
        seen.add(start)
        for j in (found := [start]):
            found += rivals[j] - seen
            seen |= rivals[j]
        chain = tuple(sorted(found))
        if loose := [j for j in chain if len(rivals[j]) < len(chain)]:
            if can_bind and not merge:
                raise _crossing(loose[0], rivals, chain, items)
            crossing.append(chain)
        if merge or not loose:
            clashes.append(chain)
    return tuple(clashes), crossing


def _crossing(
    a: int, rivals: dict[int, set[int]], chain: Sequence[int], items: Names
) -> InputError:
    b, c = min((b, c) for b in rivals[a] for c in rivals[b] - rivals[a])
    first, middle, last = (quoted(items[j]) for j in (a, b, c))
    return InputError(
        f"the clashes cross: {middle} clashes with {first} and with {last}, but those two do not "
        "clash. Chances that fit such clashes may belong to no lottery. --merge-clashes "
        f"(merge_clashes=True) makes one clash of {listing(items[j] for j in chain)}, "
        "which is stricter"
    )
