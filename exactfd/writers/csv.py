"""Lotteries, draws and outcomes as CSV that a spreadsheet shows and does not interpret.

A name that would become a formula or a date gets an apostrophe. A chance is written with both its
terms above 12, so 1/2 as 100/200: neither can then be a month, and it is still a plain fraction.
Quotes or a leading space would not do, as spreadsheets look through them.
"""

import re
from collections.abc import Iterable
from fractions import Fraction
from functools import cache

from exactfd.model.chances import Chances, Deal
from exactfd.model.instances import Instance, ItemInstance
from exactfd.model.numbers import to_text
from exactfd.model.partitions import items_or_partitions
from exactfd.writers.names import holders, item_names, legible, named_hands, partition_names

_FORMULA = re.compile(r"\s*[-=+@\uff0d\uff1d\uff0b\uff20]")
_DATE = re.compile(r"[0-9]+(?:[-/][0-9]+){1,2}")
_CHANGED_NUMBER = re.compile(r"0[0-9]+|[0-9]{12,}|[0-9.]*[0-9][eE][-+]?[0-9]+|[0-9]*\.[0-9]*0")
_NEEDS_QUOTES = re.compile(r'[",;]')


def lottery_csv(lottery: Chances) -> str:
    """A table like the utilities; for partitions, a row for each non-zero chance."""
    instance = items_or_partitions(lottery.instance)
    named = zip(map(_text, instance.agents), lottery.shares, strict=True)
    if isinstance(instance, ItemInstance):
        columns = range(len(instance.items))
        return _document(
            ["agent", *map(_text, instance.items)],
            (
                [agent, *(_number(row[j]) if j in row else "0" for j in columns)]
                for agent, row in named
            ),
        )
    return _document(
        ["agent", "partition", "bundle", "probability"],
        (
            [agent, *map(_text, instance.object_name(o)), _number(chance)]
            for agent, row in named
            for o, chance in row.items()
        ),
    )


def allocation_rows(instance: Instance, deal: Deal, by_item: bool = False) -> list[list[str]]:
    """A header, and a row for each agent and item. Whoever or whatever is left over has one too."""
    partition, hands = partition_names(instance, deal[0]), named_hands(instance, deal)
    header = ["agent", "partition", "bundle"] if partition else ["agent", "item"]
    if not by_item:
        return [header, *([a, *partition, j] for a, got in hands.items() for j in got or [""])]
    takers = zip(item_names(instance, deal[0]), holders(instance, deal[1], deal[0]), strict=True)
    rows = [[item, *partition, agent] for item, agents in takers for agent in agents or [""]]
    return [header[::-1], *rows, *(["", agent] for agent, got in hands.items() if not got)]


def allocation_csv(instance: Instance, deal: Deal, by_item: bool = False) -> str:
    header, *rows = allocation_rows(instance, deal, by_item)
    return _document(header, ([*map(_text, row)] for row in rows))


def outcomes_csv(instance: Instance, outcomes: Iterable[tuple[Fraction, Deal]]) -> str:
    """A row for each outcome and a column for each agent, with semicolons between items."""

    @cache
    def cell(partition: int | None, bundle: tuple[int, ...]) -> str:
        return _text("; ".join(item_names(instance, partition)[j] for j in bundle))

    return _document(
        [
            "probability",
            *["partition"] * (instance.kind == "partitions"),
            *map(_text, instance.agents),
        ],
        (
            [_number(p), *map(_text, partition_names(instance, k)), *(cell(k, b) for b in bundles)]
            for p, (k, bundles) in outcomes
        ),
    )


def guarded(name: str) -> str:
    """A name as its cell holds it. One that looks guarded is guarded again, to keep them apart."""
    name = legible(name)
    bare = name.lstrip("'")
    return f"'{name}" if _FORMULA.match(bare) or _DATE.fullmatch(bare) else name


def taken_for_number(name: str) -> bool:
    """Whether a spreadsheet would show the name as another number, as with 007 and 1E5."""
    return bool(_CHANGED_NUMBER.fullmatch(name))


def _text(name: str) -> str:
    cell = guarded(name)
    return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell


def _number(value: Fraction) -> str:
    if value.denominator == 1 or value.numerator > 12:
        return to_text(value)
    zeros = "00" if value.numerator == 1 else "0"
    return f"{to_text(value.numerator)}{zeros}/{to_text(value.denominator)}{zeros}"


def _document(header: list[str], rows: Iterable[list[str]]) -> str:
    """Without a byte order mark, Excel takes UTF-8 for the local code page."""
    text = "\n".join([",".join(header), *map(",".join, rows), ""])
    return text if text.isascii() else f"\ufeff{text}"
