"""Tables for a terminal. Every cell is made printable, and columns line up in any script."""

import sys
import textwrap
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction

from exactfd.checker import rounded_up
from exactfd.model.chances import Chances, Deal
from exactfd.model.envy import Envy
from exactfd.model.instances import ItemInstance
from exactfd.model.numbers import ZERO
from exactfd.model.partitions import Partitions, items_or_partitions
from exactfd.model.text import counted, shown
from exactfd.writers import choices
from exactfd.writers.numbers import head_count, percent, short_decimal, short_fraction

_WIDEST_COLUMN = 48
_SCREEN_LINES = 60
_LINE_WIDTH = 88
_HOW_TO_FORBID = (
    "To rule that out, `--unlisted forbidden` forbids whatever was left empty or unranked. A score "
    "of 0, as for the last place of a full ranking, needs a forbidden pair: `--forbid FILE`."
)


def display_width(text: str) -> int:
    """Terminal columns: two for an East Asian character, none for a combining mark."""
    if text.isascii():
        return len(text)
    return sum(
        1 + (unicodedata.east_asian_width(c) in "WF")
        for c in text
        if unicodedata.category(c) not in ("Mn", "Me")
    )


def table(header: Sequence[str], rows: Iterable[Sequence[str]], right: Collection[int] = ()) -> str:
    """Columns under a ruled header; those numbered in `right` are aligned to the right.

    Nothing is cut. An unusually long cell pushes its own row out, and leaves the others alone.
    """
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    lines = [
        [shown(cell).encode(encoding, "backslashreplace").decode(encoding) for cell in row]
        for row in (header, *rows)
    ]
    widths = [
        max((width for width in map(display_width, column) if width <= _WIDEST_COLUMN), default=1)
        for column in zip(*lines, strict=True)
    ]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(
        "  ".join(_padded(cell, widths[j], j in right) for j, cell in enumerate(line)).rstrip()
        for line in lines
    )


def _padded(cell: str, width: int, to_right: bool) -> str:
    padding = " " * (width - display_width(cell))
    return padding + cell if to_right else cell + padding


def lottery_table(lottery: Chances) -> str:
    """Who gets what with which chance: a line for each non-zero chance, likeliest first.

    A table too long for one screen names the agent on every line, for paging and searching.
    """
    long = sum(map(len, lottery.shares)) > _SCREEN_LINES
    instance = items_or_partitions(lottery.instance)
    what = ["Partition", "Bundle"] if isinstance(instance, Partitions) else ["Item"]
    rows, single = [], not choices.takes_several(instance)
    for i, agent in enumerate(instance.agents):
        name, utility = agent, short_decimal(lottery.utilities[i])
        for names, chance in _prospects(lottery, i, single):
            names += [""] * (len(what) - len(names))
            rows.append([name, *names, short_fraction(chance), percent(chance), utility])
            name, utility = agent if long else "", ""
    header = ["Agent", *what, "Chance", "Percent", "Expected utility"]
    text = table(header, rows, right=range(len(header) - 3, len(header)))
    if any(row[-3].startswith("~") for row in rows):
        text += "\n~ marks a long fraction that is rounded here. The solution file has it exactly."
    return text


def _prospects(lottery: Chances, agent: int, single: bool) -> list[tuple[list[str], Fraction]]:
    instance, shares = lottery.instance, lottery.shares[agent]
    prospects = []
    for index in sorted(shares, key=shares.__getitem__, reverse=True):
        name = instance.object_name(index)
        prospects.append(([name] if isinstance(name, str) else list(name), shares[index]))
    if (single or not shares) and (rest := 1 - sum(shares.values(), ZERO)) > 0:
        prospects.append((["(nothing)"], rest))
    return prospects


def comparison_text(lottery: Chances, *, quick: bool) -> str:
    """Who gets which choice, in the lottery and without its fairness; and who may get no choice.

    With `quick`, the other columns appear only where they take a few milliseconds.
    """
    from exactfd.writers.comparison import Comparison

    instance, total = lottery.instance, choices.places(lottery.instance)
    compared = Comparison(lottery, choices.rankings_of(instance), quick=quick)
    columns = [compared.own, *compared.others.values()]
    rows = [
        [label, head_count(own), percent(own / total), *map(head_count, others)]
        for label, (own, *others) in choices.lines(instance, *(column.tally for column in columns))
    ]
    welfares = [short_decimal(column.welfare) for column in columns]
    rows.append(["Welfare", welfares[0], "", *welfares[1:]])
    header = [f"Expected {choices.counted_noun(instance)}", "This lottery", "Share"]
    header += [heading.removesuffix(" (simulated)") for heading in compared.others]
    notes = []
    if compared.runs:
        notes.append(
            f"Taking turns, in a random order, is simulated: {counted(compared.runs, 'run')}."
        )
    if compared.left_out:
        why = "to be quick" if quick else "as too slow at this size"
        notes.append(f"Left out, {why}: {', and '.join(compared.left_out)}.")
    if unlisted := compared.unlisted():
        risk = compared.risk_of_forbidding()
        notes.append(f"{unlisted} {_HOW_TO_FORBID} {risk}" if risk else unlisted)
    paragraphs = (textwrap.fill(note, _LINE_WIDTH, break_on_hyphens=False) for note in notes)
    return "\n\n".join([table(header, rows, right=range(1, len(header))), *paragraphs])


def total_envy(envy: Sequence[Envy]) -> tuple[Fraction, int]:
    """The sum of each agent's largest, and how many have any. The largest come first."""
    worst = {entry.agent: entry.amount for entry in reversed(envy)}
    return sum(worst.values(), ZERO), len(worst)


def envy_table(envy: Sequence[Envy], pairs: int) -> str:
    """The largest first. A list too long for one screen has only each agent's largest."""
    worst: dict[str, Envy] = {}
    for entry in envy:
        worst.setdefault(entry.agent, entry)
    long = pairs > min(len(envy), _SCREEN_LINES)
    rows = (
        [agent, envied, short_fraction(amount), short_fraction(own)]
        for agent, envied, amount, own in (worst.values() if long else envy)
    )
    return (
        f"Envy remains: {counted(len(worst), 'agent')} would rather have another's chances."
        + f" Their largest envies add up to {short_decimal(total_envy(envy)[0])}."
        * (len(worst) > 1)
        + f"\nThere are {pairs:,} such pairs; this is each agent's largest envy." * long
        + f"\n{table(['Agent', 'Envies', 'By', 'Own expected utility'], rows, right=(2, 3))}"
    )


def waste_text(waste: Fraction) -> str:
    """What is proved of a lottery in place of Pareto optimality."""
    return (
        "Waste remains: a lottery that leaves nobody worse off could gain at most "
        f"{rounded_up(waste)} in total.\n"
        "No envy-free lottery is better for somebody and worse for nobody."
    )


def range_table(
    lottery: Chances, ranges: Sequence[tuple[Fraction, Fraction] | None], drawn: Deal | None
) -> str:
    """Each agent's guaranteed range, beside the expected utility and the drawn one."""
    instance, rows = lottery.instance, []
    for i, (agent, ends) in enumerate(zip(instance.agents, ranges, strict=True)):
        row = [agent, *(map(short_fraction, ends) if ends else "--")]
        row.append(short_decimal(lottery.utilities[i]))
        if drawn and isinstance(instance, ItemInstance):
            row.append(short_fraction(sum((instance.utility(i, j) for j in drawn[1][i]), ZERO)))
        rows.append(row)
    header = ["Agent", "At least", "At most", "Expected", "Drawn"][: len(rows[0])]
    text = f"Each agent's guaranteed range of utility:\n{table(header, rows, right=range(1, 5))}"
    return text + "\n- No range is promised where uncertain items clash." * (None in ranges)
