"""Users' names as every export shows them: with nothing in them that a display would obey."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from copy import copy

from exactfd.model.assignment import Assignment
from exactfd.model.chances import Chances, Deal
from exactfd.model.instances import Instance, ItemInstance
from exactfd.model.partitions import Partitions, items_or_partitions
from exactfd.model.text import INVISIBLE, printable, spelled

_CONTROLS = "[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufff9-\ufffb\ufffe\uffff]"
_UNSEEN = re.compile(f"{_CONTROLS}|{INVISIBLE.pattern}")
# Arabic and Indic scripts and emoji are shaped by one joiner or selector after a character.
_SHAPING = re.compile(
    "(?<=[\u0620-\u0dff\u2600-\u27bf\U0001f300-\U0001faff])(?:\ufe0f?\u200d|\u200c)(?=[^ -~])"
    "|(?<=[\u2600-\u27bf\U0001f300-\U0001faff])\ufe0f"
)
_ADDRESS = re.compile(r"(?:mailto:)?[^\s@<>()\[\],;:\"]{1,64}@[\w-]+(?:\.[\w-]+)+")
_LEFT_OVER = re.compile(r"\s*(?:\([\s,;]*\)|<\s*>|\[\s*\])")
_NAMED_CHARACTERS = 6


def legible(name: str) -> str:
    """Spell out control and invisible characters, but for the joiners that scripts need."""
    if not _UNSEEN.search(name):
        return name
    needed = {k for match in _SHAPING.finditer(name) for k in range(*match.span())}
    return _UNSEEN.sub(
        lambda match: match[0] if match.start() in needed else spelled(match[0]), name
    )


def seed_lines(seed: str) -> list[str]:
    """The seed in quotes; and spelled out, if it could look like another."""
    lines = [f'"{printable(seed)}"']
    if unusual := [c for c in dict.fromkeys(seed) if not " " <= c <= "~"]:
        names = [f"U+{ord(c):04X} {unicodedata.name(c, '')}".strip() for c in unusual]
        names[_NAMED_CHARACTERS:] = ["and more"] * (len(names) > _NAMED_CHARACTERS)
        lines.append(f'This is not plain ASCII. Spelled out, it is "{spelled(seed)}",')
        lines.append(f"with {', '.join(names)}.")
    return lines


def without_addresses(instance: Instance) -> Instance:
    """A copy to publish, in which an e-mail address is left only where it is the whole name."""
    public = copy(items_or_partitions(instance))
    public.agents = _stripped(instance.agents)
    if isinstance(public, ItemInstance):
        public.items = _stripped(public.items)
    if isinstance(public, Assignment):
        pairs = zip(public.groups, _stripped([group.name for group in public.groups]), strict=True)
        public.groups = tuple(group._replace(name=name) for group, name in pairs)
    return public


def _stripped(names: Sequence[str]) -> tuple[str, ...]:
    """Names that become equal are told apart by their position in the input."""
    bare = []
    for name in names:
        rest, found = _ADDRESS.subn("", name) if "@" in name else (name, 0)
        rest = " ".join(_LEFT_OVER.sub("", rest).split()).strip(" ,;:/|-–") if found else name
        bare.append(rest or name)
    times = Counter(bare)
    return tuple(f"{name} (no. {k})" if times[name] > 1 else name for k, name in enumerate(bare, 1))


def object_label(instance: Instance, index: int) -> str:
    name = instance.object_name(index)
    return name if isinstance(name, str) else ": ".join(name)


def item_names(instance: Instance, partition: int | None) -> tuple[str, ...]:
    """The names that an allocation's indices refer to."""
    instance = items_or_partitions(instance)
    return instance.bundles[partition or 0] if isinstance(instance, Partitions) else instance.items


def partition_names(instance: Instance, partition: int | None) -> list[str]:
    """The chosen partition's name, or nothing for the other kinds."""
    return [instance.partitions[partition or 0]] if isinstance(instance, Partitions) else []


def named_hands(instance: Instance, deal: Deal) -> dict[str, tuple[str, ...]]:
    names = item_names(instance, deal[0])
    hands = (tuple(names[j] for j in bundle) for bundle in deal[1])
    return dict(zip(instance.agents, hands, strict=True))


def holders(
    instance: Instance, hands: Iterable[Iterable[int]], partition: int | None = None
) -> list[list[str]]:
    """For each item, the agents in whose hand it is."""
    found: list[list[str]] = [[] for _ in item_names(instance, partition)]
    for agent, hand in zip(instance.agents, hands, strict=True):
        for j in hand:
            found[j].append(agent)
    return found


def objects_in_use(lottery: Chances) -> list[int]:
    """The objects that somebody has a chance of."""
    return sorted({o for row in lottery.shares for o in row})


def table_columns(lottery: Chances) -> list[int]:
    """All items, or the bundles of the partitions that have a chance."""
    if isinstance(items_or_partitions(lottery.instance), Partitions):
        return objects_in_use(lottery)
    return list(range(lottery.instance.object_count))
