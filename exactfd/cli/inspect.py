"""``exactfd inspect``: the whole reading of a file, without solving."""

import argparse
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

from exactfd.cli.options import account, add_instance_options, read_silently
from exactfd.files.jsonio import dumps
from exactfd.model.assignment import Assignment
from exactfd.model.instances import Instance, ItemInstance
from exactfd.model.memo import Memo
from exactfd.model.text import printable
from exactfd.writers.choices import Ranking
from exactfd.writers.names import object_label
from exactfd.writers.numbers import short_decimal
from exactfd.writers.terminal import table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [options]"
    add = parser.add_argument
    add("file", metavar="FILE", help="a table, JSON or PrefLib; - is standard input")
    add("--json", action="store_true", help="print the instance as JSON instead")
    add_instance_options(parser)


def run(args: argparse.Namespace) -> int:
    reading = read_silently(args)
    instance = reading.instance
    if args.json:
        print(dumps(instance.document()), end="")
        return 0
    print(*account(reading, args.file), sep="\n", end="\n\n")
    if isinstance(instance, ItemInstance):
        print(_items(instance), end="\n\n")
    if isinstance(instance, Assignment) and instance.groups:
        print(_groups(instance), end="\n\n")
    print("Each agent's utilities, best first:")
    for line in _agents(instance):
        print(printable(line))
    return 0


def _items(instance: ItemInstance) -> str:
    fans, bans = Counter[int](), Counter(j for _, j in instance.forbidden)
    for i in range(len(instance.agents)):
        ranking = Ranking(instance, i)
        only_one = len(instance.barred(i)) == len(instance.items) - 1
        fans.update(*ranking.classes() if only_one else [ranking.favourites()])
    items = range(len(instance.items))
    counts = {"Liked best by": [fans[j] for j in items], "Forbidden to": [bans[j] for j in items]}
    clashes = {}
    if isinstance(instance, Assignment):
        counts = {"Seats": [*instance.capacities], "Minimum": [*instance.minimums]} | counts
        clashes = {j: k for k, clash in enumerate(instance.clashes, 1) for j in clash}
    columns = {name: [f"{k:,}" for k in column] for name, column in counts.items() if any(column)}
    if clashes:
        columns["Clash"] = [str(clashes.get(j, "")) for j in items]
    rows = zip(instance.items, *columns.values(), strict=True)
    return table(["Item", *columns], rows, right=range(1, 1 + len(columns)))


def _groups(instance: Assignment) -> str:
    rows = [
        [
            name,
            "" if most is None else f"{most:,}",
            f"{least:,}",
            ", ".join(instance.items[j] for j in items),
        ]
        for name, items, most, least in instance.groups
    ]
    return table(["Group", "Capacity", "Minimum", "Items"], rows, right=(1, 2))


def _agents(instance: Instance) -> Iterator[str]:
    shown = Memo[Fraction, str](short_decimal)
    for i, agent in enumerate(instance.agents):
        barred = instance.barred(i)
        values = [(o, u) for o, u in instance.nonzero(i).items() if o not in barred]
        values.sort(key=lambda entry: entry[1], reverse=True)
        parts = [", ".join(f"{object_label(instance, o)} = {shown[u]}" for o, u in values)]
        if len(values) + len(barred) < instance.object_count:
            parts.append("0 for the rest" if values or barred else "0 for everything")
        if barred:
            names = ", ".join(object_label(instance, j) for j in sorted(barred))
            parts.append(
                f"forbidden: {'the rest' if _is_rest(values, barred, instance) else names}"
            )
        if isinstance(instance, Assignment) and not isinstance(instance.demand, int):
            parts.append(f"demand {instance.demands[i]:,}")
        yield f"  {agent}: {'; '.join(filter(None, parts))}"


def _is_rest(
    values: list[tuple[int, Fraction]], barred: frozenset[int], instance: Instance
) -> bool:
    """Whether the forbidden items are all the others, and too many to list."""
    return len(values) + len(barred) == instance.object_count and len(barred) > len(values) > 0
