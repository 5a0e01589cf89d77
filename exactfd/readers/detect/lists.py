"""Cells that name items: how they are split, and which entries are no item or a misspelled one."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import chain, pairwise

from exactfd.files.access import warn
from exactfd.files.doubts import Doubt
from exactfd.model.names import name_key
from exactfd.model.text import listing, quoted
from exactfd.readers.cells.numerals import whole_numbers
from exactfd.readers.tables.grid import split_list
from exactfd.readers.words import marks

_SHORT_NAMES = re.compile(r"(?:[0-9]+|\w)(?: +(?:[0-9]+|\w))+")
_PROSE = r"^(?:i|i'm|no|not|none|any|same|see|other|select|choose|please)\b|(?:\?|\.\.\.|…)$"
_ALIKE = 0.88
"""The similarity at which a name that one agent lists may be a misspelling of another."""
_COMPARED = 400
"""With more items, no misspellings are looked for."""

Meanings = dict[str, tuple[str, ...]]


def list_mark(cells: Sequence[str]) -> str:
    """The rarest that any cell has, since names may contain commas."""
    used = (mark for mark in ";|>\n," if any(mark in cell for cell in cells))
    return next(used, " " if any(map(_SHORT_NAMES.fullmatch, cells)) else "\n")


def split_lists(cells: Sequence[str]) -> list[list[str]]:
    mark = list_mark(cells)
    return [split_list(cell, mark) for cell in cells]


def disagree(lists: list[list[str]]) -> bool:
    """Whether no one order of the items agrees with every list."""
    from graphlib import CycleError, TopologicalSorter

    order = TopologicalSorter[str]()
    for earlier, later in {pair for names in lists for pair in pairwise(names)}:
        order.add(later, earlier)
    try:
        order.prepare()
    except CycleError:
        return True
    return False


def entry_meanings(lists: list[list[str]], given: Meanings, ties: bool) -> Meanings:
    """The `cells` of a plan: those `given`, and what is guessed of the other entries."""
    settled = {"", *map(name_key, given)}
    uses = Counter({e: n for e, n in Counter(chain(*lists)).items() if name_key(e) not in settled})
    found: Meanings = {entry: () for entry in uses if marks.is_nothing(entry)}
    goes_on = (a == "0" != b for names in lists for a, b in pairwise(filter(None, names)))
    if "0" in uses and whole_numbers(uses) and not any(goes_on):
        _doubt("0 is read as no choice, since no list goes on after it", "an item", {"0": "0"})
        found["0"] = ()
    found |= _ties(uses) if ties else {}
    for entry, parts in found.items():
        uses.update(parts * uses.pop(entry))
    _doubt_spellings(uses)
    return found | given


def _doubt(text: str, what: str, cells: Mapping[str, str]) -> None:
    warn(Doubt(text, {f"it is {what}": {"cell": cells}}))


def doubt_lone_box(cells: list[str], settled: Meanings) -> None:
    """One that is never ticked with another, while all the others are, may say "none of these"."""
    ticked = split_lists(cells)
    lone = set(chain(*ticked)).difference(settled, *(boxes for boxes in ticked if boxes[1:]))
    if len(lone) == 1 and not marks.is_nothing(box := lone.pop()):
        _doubt(f"{quoted(box)} is always ticked alone, and is read as an item", "none", {box: ""})


def _ties(uses: Counter[str]) -> Meanings:
    """A cell that lists what others choose singly, as "Kiln, Loom", is a tie and no new item."""
    keys, ties = set(map(name_key, uses)), {}
    for cell in uses:
        parts = re.split(r"\s*(?:[,;|/&+]|\b(?:or|and)\b)\s*", cell.rstrip(",;"))
        if len(parts) > 1 and keys.issuperset(map(name_key, parts)):
            if re.search(r"[,;|]|\bor\b", cell):
                ties[cell] = tuple(parts)
            elif uses[cell] == 1:
                _doubt(f"{quoted(cell)} is read as one item", "a tie", {cell: ";".join(parts)})
    if ties:
        _doubt(f"{listing(ties)}: read as tied items", "one item's name", {c: c for c in ties})
    return ties


def _doubt_spellings(uses: Counter[str]) -> None:
    """A mistyped name would be an item with a seat of its own, and one agent after it."""
    totals = Counter[str]()
    for name, count in uses.items():
        totals[name_key(name)] += count
    rare = [name for name in uses if totals[name_key(name)] == 1 and len(name) > 3]
    if prose := [name for name in rare if re.search(_PROSE, name, re.IGNORECASE)]:
        text = f"{listing(prose)}: listed once, and read as an item"
        _doubt(text, "no choice", dict.fromkeys(prose, ""))
    if not rare or len(totals) > _COMPARED:
        return
    from difflib import get_close_matches

    for name in rare:
        others = [item for item in uses if uses[item] > 1 and not _are_siblings(name, item)]
        for close in get_close_matches(name[:100], others, 1, min(_ALIKE, 1 - 1.2 / len(name))):
            text = f"{quoted(name)} is listed once, and is read as another item than "
            text += quoted(close)
            _doubt(text, "the same", {name: close})


def _are_siblings(a: str, b: str) -> bool:
    """As "Lab 1" and "Lab 2", or "Room A" and "Room B"."""
    return len({re.sub(r"[0-9]+|\b\w\b|\b[IVX]+\b", "", name) for name in (a, b)}) == 1
