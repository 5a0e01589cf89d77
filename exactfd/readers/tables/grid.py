"""What a table says, with its names, before it is an instance."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from exactfd.errors import InputError
from exactfd.files.access import warn
from exactfd.model.limits import check_size, check_sparse_size
from exactfd.model.memo import Memo
from exactfd.model.names import Aliases, name_key
from exactfd.model.sparse import in_order
from exactfd.model.text import listing, quoted
from exactfd.readers.cells.numerals import tidy_names, whole_numbers
from exactfd.readers.cells.sheet import Row, some

Classes = Sequence[Sequence[str]]
"""One agent's items, in classes of ties from best to worst."""


class Grid(NamedTuple):
    """A row per agent, of text that `to_number` reads. Names are None if the file has none."""

    rows: list[Row]
    agents: list[str] | None
    items: list[str] | None
    listed: list[dict[int, str]] | None = None
    """Where the cells name the items: in place of `rows`, the filled ones by rising column."""
    agent_aliases: Aliases = ()
    item_aliases: Aliases = ()
    counts: Mapping[str, list[int | None]] = {}
    """The "demand", the "seats" and the "minimum", as far as the table gives them."""
    conflicts: Callable[[Sequence[str]], list[tuple[int, int]]] | None = None
    """The forbidden pairs that cells list, once all items are known."""

    @property
    def shape(self) -> tuple[int, int]:
        if self.listed is None:
            return len(self.rows), len(self.rows[0])
        return len(self.listed), len(self.items or ())

    def row(self, i: int) -> Row:
        if self.listed is None:
            return self.rows[i]
        return tuple(self.listed[i].get(j, "") for j in range(self.shape[1]))

    def filled(self) -> Iterator[dict[int, str]]:
        """Each row's cells that are not empty, by column."""
        if self.listed is None:
            return ({j: cell for j, cell in enumerate(row) if cell} for row in self.rows)
        return iter(self.listed)

    def dense(self, blank: str = "") -> "Grid":
        """The same with `rows`, if that is within the limits, and with `blank` in empty cells."""
        n, m = self.shape
        check_size(n, n * m)
        rows = map(self.row, range(n))
        full = [tuple([c or blank for c in row]) if blank and "" in row else row for row in rows]
        return self._replace(rows=full, listed=None)


def split_list(cell: str, mark: str) -> list[str]:
    is_code = cell.startswith("[") and cell.endswith("]")  # as JSON and Python write a list
    parts = (cell[1:-1] if is_code else cell).split(mark)
    return [name for part in parts if (name := part.strip(" '\"" if is_code else None))]


def meant(cells: Mapping[str, Sequence[str]]) -> Callable[[str], Sequence[str]]:
    """The names that an entry stands for, by the `cells` of a plan."""
    known = {"": ()} | {name_key(cell): names for cell, names in cells.items()}
    return Memo[str, Sequence[str]](lambda entry: known.get(name_key(entry), (entry,))).__getitem__


def grid_of_lists(
    lists: Sequence[Classes], place: Callable[[int], str], known: Sequence[str] = ()
) -> Grid:
    """Ranks. Names that differ only in case or spacing are one item, in its commonest spelling."""
    uses = Counter(name for classes in lists for names in classes for name in names)
    key, spelling = Memo[str, str](name_key), {name_key(name): name for name in known}
    for name in uses:
        best = spelling.setdefault(key[name], name)
        if best not in known and uses[name] > uses[best]:
            spelling[key[name]] = name
    if not spelling:
        raise InputError("nobody names an item")
    check_sparse_size(len(lists), len(spelling), uses.total())
    order = sorted(spelling, key=int) if whole_numbers(spelling) and not known else list(spelling)
    columns = {name: j for j, name in enumerate(order)}
    rows, twice, rank_text = [], dict[int, str](), Memo[int, str](str)
    for i, classes in enumerate(lists):
        row: dict[int, str] = {}
        for rank, names in enumerate(classes, 1):
            for name in names:
                if (j := columns[key[name]]) in row:
                    twice[i] = name
                row.setdefault(j, rank_text[rank])
        rows.append(in_order(row))
    if twice:
        shown = some(list(twice), lambda i: f"{quoted(twice[i])} in {place(i)}")
        warn(f"an item that is listed twice counts at its better place: {shown}")
    items = tidy_names([spelling[name] for name in order])
    if known and (unknown := items[len(known) :]):
        raise InputError(f'"items" does not have {listing(unknown)}')
    return Grid([], None, items, rows)
