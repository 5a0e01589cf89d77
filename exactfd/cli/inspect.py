"""``exactfd inspect``: the whole reading of a file, without solving."""

import argparse
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import islice

from exactfd.cli.options import add_instance_options, input_files, inspect_file
from exactfd.errors import InputError
from exactfd.files.access import check_writable, file_name, is_standard_output, located
from exactfd.files.jsonio import dumps
from exactfd.model.assignment import Assignment
from exactfd.model.instances import Instance, ItemInstance
from exactfd.model.memo import Memo
from exactfd.model.text import printable
from exactfd.readers.account import role_text
from exactfd.readers.reading import Reading
from exactfd.readers.tables.body import Body
from exactfd.readers.tables.edits import Given
from exactfd.writers.choices import first_choices
from exactfd.writers.names import object_label
from exactfd.writers.numbers import short_decimal
from exactfd.writers.terminal import table

_COLUMNS, _SAMPLED, _WIDTH = 500, 50, 32
"""Columns that are listed, rows in which their samples are looked for, and characters of a cell."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [options]"
    add = parser.add_argument
    add("file", metavar="FILE", help="a table, JSON or PrefLib; - is standard input")
    add("--json", action="store_true", help="print the instance as JSON instead")
    add("--save-plan", metavar="FILE", help="save the reading, options included, for --plan")
    add_instance_options(parser)


def run(args: argparse.Namespace) -> int:
    if args.save_plan is not None:
        check_writable(args.save_plan, [path for path in input_files(args) if path != args.plan])
        if is_standard_output(args.save_plan):
            raise InputError("--save-plan needs a file of its own")
    reading = inspect_file(args)
    if any(doubt.stops for doubt in reading.doubts) and not args.json:
        print(*_roles(reading), sep="\n\n")
    instance = reading._accepted()
    if args.save_plan is not None:
        reading.save_plan(args.save_plan)
        print(f"Saved the plan to {file_name(args.save_plan)}, for --plan.", file=sys.stderr)
    if args.json:
        print(dumps(instance.document()), end="")
        return 0
    with located(args.file):
        print(reading, *_roles(reading), sep="\n\n", end="\n\n")
    if isinstance(instance, ItemInstance):
        print(_items(instance), end="\n\n")
    if isinstance(instance, Assignment) and instance.groups:
        print(_groups(instance), end="\n\n")
    print("Each agent's utilities, best first:")
    for line in _agents(instance):
        print(printable(line))
    return 0


def _roles(reading: Reading) -> Iterator[str]:
    """Each table's columns, and its rows that are not simply an agent's."""
    numbered = list(enumerate(reading.doubts, 1))
    for option, (sheet, plan) in reading._tables.items():
        body, name = Body(sheet, plan, Given()).rows, reading._file_name(option)
        own = [(k, doubt) for k, doubt in numbered if doubt.file == name]
        columns = [
            [
                sheet.position_place(j).split()[-1],
                _cut(column.heading),
                role_text(plan, column),
                _sample(row[j] for row in body.rows[:_SAMPLED]),
                ", ".join(str(k) for k, doubt in own if j + 1 in doubt.columns),
            ]
            for j, column in enumerate(plan.columns[:_COLUMNS])
        ]
        lines = {row.line: row.role + f" ({row.why})" * bool(row.why) for row in plan.rows}
        rows = [
            [
                str(line),
                lines.get(line, "agent"),
                _sample(sheet.at(line)),
                ", ".join(str(k) for k, doubt in own if line in doubt.lines),
            ]
            for line in sorted({*lines, *(line for _, doubt in own for line in doubt.lines)})
        ]
        yield f"In {name}:\n" * bool(option) + _table(
            ["Column", "Heading", "Role", "Sample"], columns
        )
        if len(plan.columns) > _COLUMNS:
            yield f"{len(plan.columns) - _COLUMNS:,} more columns follow. --save-plan lists all."
        if rows:
            yield _table(["Line", "Role", "Sample"], rows)
    if reading._tables:
        doubts = [f"Doubt {k}: {printable(doubt.text)}." for k, doubt in numbered]
        yield "\n".join([*doubts, "To change a role, pass --column COLUMN=ROLE or --row N=ROLE."])


def _table(header: list[str], rows: list[list[str]]) -> str:
    """With the last cells, which number the doubts, only if there are any."""
    header = header + ["Doubt"] * any(row[-1] for row in rows)
    return table(header, (row[: len(header)] for row in rows), right=[0])


def _cut(text: str) -> str:
    """The end of a long heading tells it from its neighbours."""
    return text if len(text) <= _WIDTH else f"{text[:12]}...{text[15 - _WIDTH :]}"


def _sample(cells: Iterable[str]) -> str:
    text = ", ".join(islice(filter(None, cells), 4))
    return text if len(text) <= _WIDTH else f"{text[: _WIDTH - 3]}..."


def _items(instance: ItemInstance) -> str:
    fans, bans = first_choices(instance), Counter(j for _, j in instance.forbidden)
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
