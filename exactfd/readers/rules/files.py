"""From the files that options name to the values that an instance takes."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from exactfd.errors import InputError
from exactfd.files.access import Path, located
from exactfd.files.jsonio import load_json
from exactfd.readers.cells.sheet import TableOptions
from exactfd.readers.rules.clashes import read_clashes
from exactfd.readers.rules.groups import read_groups
from exactfd.readers.rules.items import ItemsFile
from exactfd.readers.rules.names import Matcher
from exactfd.readers.rules.personal import read_demands, read_forbidden
from exactfd.readers.rules.table import RuleTable

Spellings = Iterable[Sequence[str]]


class RuleFiles:
    """`paths` are by option. Each file is read once, since it may be a pipe."""

    def __init__(self, paths: dict[str, Path], reading: dict[str, Any], notes: list[str]) -> None:
        self._notes = notes
        self._paths, self._options = paths, TableOptions(**reading)
        self._listed: ItemsFile | None = None

    def _items_file(self, items: Matcher) -> ItemsFile:
        self._listed = self._listed or ItemsFile(self._paths["capacities"], self._options, items)
        return self._listed

    def unlisted_items(self, names: Sequence[str], aliases: Spellings) -> list[str]:
        items = Matcher(names, "item", aliases)
        return self._items_file(items).unlisted(items)

    def values(
        self,
        agent_names: Sequence[str],
        agent_aliases: Spellings,
        item_names: Sequence[str],
        item_aliases: Spellings,
    ) -> dict[str, Any]:
        """By option. The capacities file may give "minimums", and need not give "capacities"."""
        agents = Matcher(agent_names, "agent", agent_aliases)
        items = Matcher(item_names, "item", item_aliases)
        listed = self._items_file(items) if "capacities" in self._paths else None
        values = listed.fields(items) if listed else {}
        is_both = self._paths.get("clashes") == self._paths.get("capacities")
        tables = {"capacities": listed.table} if listed and listed.table else {}
        readers: dict[str, Callable[[RuleTable], Any]] = {
            "forbid": lambda table: read_forbidden(table, agents, items),
            "demands": lambda table: read_demands(table, agents),
            "groups": lambda table: read_groups(table, items, listed),
            "clashes": lambda table: read_clashes(
                table, items, listed.answered_for() if listed and is_both else set()
            ),
        }
        for option, read in readers.items():
            if (path := self._paths.get(option)) is not None:
                with located(path):
                    is_json = str(path).lower().endswith(".json")
                    values[option] = (
                        load_json(path, self._options.encoding)
                        if is_json
                        else read(tables.setdefault(option, self._table(path)))
                    )
        if listed:
            listed.doubt_unread(with_slots=not is_both)
        self._notes += [f"In --{k}, {note}" for k, table in tables.items() for note in table.notes]
        return values

    def _table(self, path: Path) -> RuleTable:
        try:
            return RuleTable(path, self._options._replace(sheet=None), tall=True, ragged=True)
        except InputError as error:
            advice = "Save the one that is meant as a file of its own"
            raise InputError(str(error).replace("Choose one with --sheet", advice)) from None
