"""Users' names as every export shows them: with nothing in them that a display would obey."""

import re

from exactfd.model.chances import Chances, Deal
from exactfd.model.instances import Instance, ItemInstance
from exactfd.model.partitions import Partitions
from exactfd.model.text import printable

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def legible(name: str) -> str:
    """Spell out control characters. Unlike `printable`, keep the joiners that scripts need."""
    return _CONTROLS.sub(lambda match: printable(match[0]), name)


def object_label(instance: Instance, index: int) -> str:
    name = instance.object_name(index)
    return name if isinstance(name, str) else ": ".join(name)


def item_names(instance: Instance, partition: int | None) -> tuple[str, ...]:
    """The names that an allocation's indices refer to."""
    if isinstance(instance, Partitions):
        return instance.bundles[partition or 0]
    assert isinstance(instance, ItemInstance)
    return instance.items


def partition_names(instance: Instance, partition: int | None) -> list[str]:
    """The chosen partition's name, or nothing for the other kinds."""
    return [instance.partitions[partition or 0]] if isinstance(instance, Partitions) else []


def named_hands(instance: Instance, deal: Deal) -> dict[str, tuple[str, ...]]:
    names = item_names(instance, deal[0])
    hands = (tuple(names[j] for j in bundle) for bundle in deal[1])
    return dict(zip(instance.agents, hands, strict=True))


def objects_in_use(lottery: Chances) -> list[int]:
    """The objects that somebody has a chance of."""
    return sorted({o for row in lottery.shares for o in row})


def table_columns(lottery: Chances) -> list[int]:
    """All items, or the bundles of the partitions that have a chance."""
    if isinstance(lottery.instance, Partitions):
        return objects_in_use(lottery)
    return list(range(lottery.instance.object_count))
