"""Users' names as every export shows them: with nothing in them that a display would obey."""

import re

from exactfd.model.instances import Instance
from exactfd.model.partitions import Partitions
from exactfd.model.text import printable
from exactfd.results.lottery import Lottery

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def legible(name: str) -> str:
    """Spell out control characters. Unlike `printable`, keep the joiners that scripts need."""
    return _CONTROLS.sub(lambda match: printable(match[0]), name)


def object_label(instance: Instance, index: int) -> str:
    name = instance.object_name(index)
    return name if isinstance(name, str) else ": ".join(name)


def objects_in_use(lottery: Lottery) -> list[int]:
    """The objects that somebody has a chance of."""
    return sorted({o for row in lottery.shares for o in row})


def table_columns(lottery: Lottery) -> list[int]:
    """All items, or the bundles of the partitions that have a chance."""
    if isinstance(lottery.instance, Partitions):
        return objects_in_use(lottery)
    return list(range(lottery.instance.object_count))
