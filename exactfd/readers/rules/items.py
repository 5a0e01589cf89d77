"""A capacities file: a row for each item, with its seats and perhaps its minimum and its group."""

from typing import Any

from exactfd.errors import InputError
from exactfd.files.access import Path, located
from exactfd.files.jsonio import load_json
from exactfd.model import rules
from exactfd.model.limits import MAX_DENSE_AGENTS
from exactfd.model.text import counted, quoted
from exactfd.readers.cells.sheet import DENSE_TALL, TableOptions, TooTallError
from exactfd.readers.rules.names import Matcher
from exactfd.readers.rules.table import RuleTable
from exactfd.readers.tables.cells.labels import distinct_names
from exactfd.readers.words import headings, vocabulary


class ItemsFile:
    """Its rows are matched to the items by name, in any order. A JSON object serves too."""

    def __init__(self, path: Path, options: TableOptions, items: Matcher) -> None:
        self.path = path
        self.table: RuleTable | None = None
        self._counts: dict[str, Any] = {}
        self.names: list[str] = []
        with located(path):
            if str(path).lower().endswith(".json"):
                seats = self._counts["capacities"] = load_json(path, options.encoding)
                self.names = list(seats) if isinstance(seats, dict) else []
                return
            try:
                tall = len(items.names) > MAX_DENSE_AGENTS
                self.table = RuleTable(path, options, tall, ragged=False)
                if not tall and len(self.table.sheet.rows) >= DENSE_TALL:
                    raise TooTallError
            except TooTallError:
                count = counted(len(items.names), "item")
                raise InputError(f"over {MAX_DENSE_AGENTS:,} rows for {count}") from None
            except InputError as error:
                raise InputError(str(error).replace("--sheet", "--capacities-sheet")) from None
            self._read(self.table, items)

    def _read(self, table: RuleTable, items: Matcher) -> None:
        sheet = table.sheet
        place = sheet.row_place(0)
        table.take_header_above_numbers()
        if sheet.rows and any(map(headings.is_total, last := sheet.rows[-1][:2])):
            sheet.keep_rows(0, len(sheet.rows) - (items.find(last[0]) is None))
        least = table.headed(headings.names_minimum, "a minimum")
        seats = table.headed(_names_own_seats, "the seats")
        named = table.naming(items, headings.names_items) if table.free else None
        if seats is None and named is not None:
            numeric = table.free if len(table.top) == 2 else table.numeric()
            unclear = [j for j in numeric if headings.hints_at_minimum(table.top[j])]
            numeric = [j for j in numeric if j not in unclear and not _describes(table.top[j])]
            numeric = numeric or unclear[: least is None]
            if len(numeric) == 1 and (any(table.top) or len(table.top) == 2):
                seats = table.assume(numeric[0], "capacity")
        has_group = any(map(headings.names_group, table.top))
        if named is None or (seats is None and least is None and not has_group):
            if named is not None and len(table.top) == 2:
                heading = quoted(table.top[1 - named])
                raise InputError(
                    f'{heading} does not seem to head seats. If it does, head it "capacity"'
                )
            raise InputError(
                f"expected two columns, item and seats, but {place} has "
                f'{counted(len(table.top), "cell")}. Among more, head the seats "capacity"'
            )
        self.names = distinct_names(sheet.column(named), "item", lambda i: sheet.place(i, named))
        if seats is not None:
            self._counts["capacities"] = table.counts(seats, "the seats", self.names, needed=True)
        if least is not None:
            minimums = table.counts(least, "the minimum", self.names, needed=False)
            self._counts["minimums"] = [minimum or 0 for minimum in minimums]

    def unlisted(self, items: Matcher) -> list[str]:
        """The names that are no item's, unless one of them may be a misspelling of an item."""
        found = list(map(items.find, self.names))
        if len(set(found) - {None}) < len(items.names):
            return []
        return [name for name, j in zip(self.names, found, strict=True) if j is None]

    def positions(self, items: Matcher) -> list[int]:
        """Each row's item."""
        assert self.table is not None
        rows: dict[int, int] = {}
        for i, name in enumerate(self.names):
            j = items.index(name, place := self.table.sheet.row_place(i))
            if rows.setdefault(j, i) != i:
                raise InputError(f"{place}: the item {quoted(items.names[j])} is repeated")
        return list(rows)

    def fields(self, items: Matcher) -> dict[str, Any]:
        """The "capacities" and the "minimums" that the file gives, in the items' order."""
        with located(self.path):
            if self.table is None:
                seats, names = self._counts["capacities"], tuple(items.names)
                return {"capacities": rules.counts(seats, names, "item", "capacities", "capacity")}
            rows = {j: i for i, j in enumerate(self.positions(items))}
            missing = [name for j, name in enumerate(items.names) if j not in rows]
            if missing and "capacities" in self._counts:
                more = f" and {counted(len(missing) - 1, 'other item')}" * (len(missing) > 1)
                raise InputError(f"no seats are given for {quoted(missing[0])}{more}")
        return {
            key: [column[rows[j]] if j in rows else 0 for j in range(len(items.names))]
            for key, column in self._counts.items()
        }

    def answered_for(self) -> set[int]:
        """The columns that are read, or that `doubt_unread` speaks of."""
        if (table := self.table) is None:
            return set()
        groups = {j for j in table.free if headings.names_group(table.top[j])}
        return set(range(len(table.top))) - set(table.free) | {*table.numeric(), *groups}

    def doubt_unread(self, with_slots: bool) -> None:
        """A column of numbers, groups or time slots may be a rule that nobody asked to apply."""
        if (table := self.table) is None:
            return
        top = table.top
        unread = [j for j in table.numeric() if not headings.has(top[j], _IDS)]
        unread += [j for j in table.free if headings.names_slot(top[j])]
        unread = [j for j in unread if with_slots or not headings.names_slot(top[j])]
        unread += [j for j in table.free if headings.names_group(top[j])]
        with located(self.path):
            advice = ". Groups need --groups, and slots --clashes"
            table.doubt_unread(sorted(set(unread)), "the items and their seats", advice)


_IDS = vocabulary.IDS | {"no", "nr", "code"}


def _names_own_seats(heading: str) -> bool:
    return headings.names_seats(heading) and not headings.has(
        heading, vocabulary.GROUPS - {"group"}
    )


def _describes(heading: str) -> bool:
    """Whether numbers under this heading are anything but seats."""
    others = _IDS | vocabulary.PERSONAL | vocabulary.GROUPS
    is_other = headings.has(heading, others) or headings.names_slot(heading)
    return is_other and not headings.has(heading, vocabulary.MOST | {"size"})
