"""From lists of items' names, in cells or in JSON, to a table of ranks."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

from exactfd.errors import InputError
from exactfd.files.access import warn
from exactfd.model.limits import check_sparse_size
from exactfd.model.memo import Memo
from exactfd.model.sparse import in_order
from exactfd.model.tables import as_list
from exactfd.model.text import listing, quoted
from exactfd.readers.cells.sheet import Grid
from exactfd.readers.tables.cells.labels import name_key, tidy_names, whole_numbers
from exactfd.readers.words import headings, marks, vocabulary

_SHORT_NAMES = re.compile(r"(?:[0-9]+|\w)(?: +(?:[0-9]+|\w))+")
_PROSE = r"^(?:i|i'm|no|not|none|any|same|see|other|select|choose|please)\b|(?:\?|\.\.\.|…)$"
_ALIKE = 0.88
"""The similarity at which a name that one agent lists may be a misspelling of another."""
_COMPARED = 400
"""With more items, no misspellings are looked for."""

Classes = Sequence[Sequence[str]]
"""One agent's items, in classes of ties from best to worst."""


def split_lists(cells: Sequence[str]) -> list[list[str]]:
    """At the rarest mark that any cell has, since names may contain commas."""
    used = (mark for mark in ";|>\n," if any(mark in cell for cell in cells))
    mark = next(used, " " if any(map(_SHORT_NAMES.fullmatch, cells)) else "\n")
    lists = []
    for cell in cells:
        is_code = cell.startswith("[") and cell.endswith("]")  # as JSON and Python write a list
        parts = (cell[1:-1] if is_code else cell).split(mark)
        lists.append([name for part in parts if (name := part.strip(" '\"" if is_code else None))])
    return lists


def with_ties(rows: list[list[str]]) -> list[Classes]:
    """A cell that lists what others choose singly, as "Kiln, Loom", is a tie and no new item."""
    uses = Counter(cell for row in rows for cell in row)
    keys, ties = set(map(name_key, uses)) - {""}, {}
    for cell in uses:
        parts = re.split(r"\s*(?:[,;|/&+]|\b(?:or|and)\b)\s*", cell.rstrip(",;"))
        if len(parts) > 1 and keys.issuperset(map(name_key, parts)):
            if re.search(r"[,;|]|\bor\b", cell):
                ties[cell] = parts
            elif uses[cell] == 1:
                warn(f"{quoted(cell)} is read as one item. For a tie, write a semicolon between")
    if ties:
        warn(f"{listing(ties)}: read as tied items. If that is one item's name, write it with &")
    classes = {cell: ties.get(cell) or [cell] for cell in uses}
    return [[classes[cell] for cell in row] for row in rows]


def is_ordered(lists: list[list[str]], heading: str) -> bool:
    """Ticked boxes are exported as lists too, but always in the form's own order."""
    if headings.has(heading, vocabulary.ORDERS) or max(map(len, lists)) < 2 or _disagree(lists):
        return True
    subject = f"the lists in {quoted(heading)} are read as"
    if headings.has(heading, vocabulary.TICKING) or not headings.has(heading, vocabulary.CHOICES):
        warn(f"{subject} ticked boxes. If they are in order, pass --layout choices")
        return False
    if len(lists) > 2:
        equal = ",".join("1" * max(map(len, lists)))
        warn(
            f"{subject} rankings, though no two disagree. For ticked boxes, pass --scoring {equal}"
        )
    return True


def _disagree(lists: list[list[str]]) -> bool:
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


def grid_from_choices(
    lists: Sequence[Classes],
    place: Callable[[int], str],
    notes: list[str],
    known: Sequence[str] = (),
) -> Grid:
    """Names that differ only in case or spacing are one item, in its commonest spelling."""
    uses = Counter(name for classes in lists for names in classes for name in names)
    key = Memo[str, str](name_key)
    numbered = "0" in uses and whole_numbers(filter(None, uses)) and _zero_is_padding(lists)
    spelling: dict[str, str] = {key[name]: name for name in known}
    blanks = {name: None for name in uses if key[name] not in spelling and marks.is_nothing(name)}
    if said := [name for name in blanks if name]:
        notes.append(f"Read as no choice: {listing(said)}.")
    for name in uses:
        if name not in blanks and not (numbered and name == "0"):
            best = spelling.setdefault(key[name], name)
            if best not in known and uses[name] > uses[best]:
                spelling[key[name]] = name
    if not spelling:
        raise InputError("nobody names an item")
    check_sparse_size(len(lists), len(spelling), sum(uses[n] for n in uses if n not in blanks))
    order = sorted(spelling, key=int) if whole_numbers(spelling) and not known else list(spelling)
    columns = {name: j for j, name in enumerate(order)}
    rows, twice, rank_text = [], [], Memo[int, str](str)
    for i, classes in enumerate(lists):
        row: dict[int, str] = {}
        for rank, names in enumerate(classes, 1):
            for name in names:
                if (j := columns.get(key[name])) is not None:
                    twice += [f"{quoted(name)} in {place(i)}"] if j in row else []
                    row.setdefault(j, rank_text[rank])
        rows.append(in_order(row))
    if twice:
        more = f" and {len(twice) - 3:,} more" * (len(twice) > 3)
        warn(
            f"an item that is listed twice counts at its better place: {', '.join(twice[:3])}{more}"
        )
    items = tidy_names([spelling[name] for name in order])
    if known and (unknown := items[len(known) :]):
        raise InputError(f'"items" does not have {listing(unknown)}')
    _doubt_spellings(items, uses)
    return Grid([], None, items, notes, ranks=True, by_mention=True, listed=rows)


def _zero_is_padding(lists: Sequence[Classes]) -> bool:
    """Among numbered items, 0 is no choice if no list goes on after it."""
    for classes in lists:
        names = [name for names in classes for name in names if name]
        if any(a == "0" != b for a, b in pairwise(names)):
            return False
    warn("0 is read as no choice, since no list goes on after it")
    return True


def _doubt_spellings(items: list[str], uses: Counter[str]) -> None:
    """A mistyped name would be an item with a seat of its own, and one agent after it."""
    rare = [name for name in items if uses[name] == 1 and len(name) > 3]
    if prose := [name for name in rare if re.search(_PROSE, name, re.IGNORECASE)]:
        warn(f"{listing(prose)}: listed once, and read as an item. If it is none, empty the cell")
    if not rare or len(items) > _COMPARED:
        return
    from difflib import get_close_matches

    for name in rare:
        others = [item for item in items if uses[item] > 1 and not _are_siblings(name, item)]
        for close in get_close_matches(name[:100], others, 1, min(_ALIKE, 1 - 1.2 / len(name))):
            warn(f"{quoted(name)} is listed once, and is read as another item than {quoted(close)}")


def _are_siblings(a: str, b: str) -> bool:
    """As "Lab 1" and "Lab 2", or "Room A" and "Room B"."""
    return len({re.sub(r"[0-9]+|\b\w\b|\b[IVX]+\b", "", name) for name in (a, b)}) == 1


def grid_from_lists(lists: Any, items: Any) -> Grid:
    """From JSON: each agent's items, best first, with ties in inner lists."""
    agents = list(lists) if isinstance(lists, dict) else None
    rankings = []
    for i, entries in enumerate(lists.values() if agents else as_list(lists or (), "rankings")):
        place = f"the ranking of {quoted(agents[i]) if agents else f'agent {i + 1}'}"
        classes = [e if isinstance(e, list) else [e] for e in as_list(entries, place)]
        if any(type(name) not in (str, int) for names in classes for name in names):
            raise InputError(f"{place}: expected items' names")
        rankings.append([list(map(str, names)) for names in classes])
    known = [] if items is None else list(map(str, as_list(items, "items")))
    notes = ["Each list names an agent's items, best first."]
    return grid_from_choices(rankings, lambda i: f"list {i + 1}", notes, known)._replace(
        row_labels=agents
    )
