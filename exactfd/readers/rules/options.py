"""The options that add rules to what a file says. They win over it, but never silently."""

import os
from collections.abc import Callable, Sequence
from typing import Any, TypeGuard

from exactfd.errors import InputError
from exactfd.files.access import Path, located, warn
from exactfd.files.jsonio import load_json
from exactfd.model import rules
from exactfd.model.tables import Names, as_list
from exactfd.readers.rules.items import ItemsFile
from exactfd.readers.rules.names import Matcher
from exactfd.readers.rules.personal import completed, read_demands, read_forbidden
from exactfd.readers.rules.sets import read_clashes, read_groups
from exactfd.readers.rules.table import RuleTable
from exactfd.readers.tables.cells.sheet import TableOptions

FILE_OPTIONS = ("capacities", "forbid", "demands", "groups", "clashes")
"""Each is a path, or a value as `Assignment` takes it."""
RULE_OPTIONS = (*FILE_OPTIONS, "demand", "optional", "minimum", "merge_clashes")

Aliases = Sequence[Sequence[str]]
"""Other ways to name the agents, or the items: each is a list with an entry for every one."""


def is_path(value: Any) -> TypeGuard[Path]:
    return isinstance(value, str | os.PathLike)


class RuleOptions:
    """`given` has the options by name, and `reading` says how to read the files among them."""

    def __init__(self, given: dict[str, Any], reading: TableOptions) -> None:
        self.given, self._reading = given, reading
        self.agent_aliases: Aliases = ()
        self.item_aliases: Aliases = ()
        self._listed: ItemsFile | None = None

    def unlisted_items(self, items: Sequence[str]) -> list[str]:
        """Those that only the capacities name. Nobody chose them, and they take part."""
        matcher = Matcher(items, "item", self.item_aliases) if "capacities" in self.given else None
        if matcher and (listed := self._items_file(matcher)):
            return listed.unlisted(matcher)
        given = self.given.get("capacities")
        names = list(map(str, given)) if isinstance(given, dict) else []
        return [name for name in names if name not in items] if set(items) <= set(names) else []

    def _items_file(self, items: Matcher) -> ItemsFile | None:
        if self._listed is None and is_path(path := self.given.get("capacities")):
            self._listed = ItemsFile(path, self._reading, items)
        return self._listed

    def apply(self, fields: dict[str, Any], agents: Names, items: Names) -> None:
        """Change `fields`, which are the keyword arguments of the instance."""
        given = self.given
        with_files = any(is_path(given.get(name)) for name in FILE_OPTIONS)
        who = Matcher(agents, "agent", self.agent_aliases) if with_files else Matcher((), "agent")
        what = Matcher(items if with_files else (), "item", self.item_aliases if with_files else ())
        who.names = agents
        for key, value in self._counts(fields, who, what).items():
            names, noun = (agents, "agent") if key == "demand" else (items, "item")
            if fields.get(key) is not None:
                old, new = (rules.counts(v, names, noun, key, key, 0) for v in (fields[key], value))
                if old != new:
                    warn(f'the option replaces the "{key}" that the file gives')
            fields[key] = value
        readers: dict[str, Callable[[RuleTable], Any]] = {
            "forbid": lambda table: read_forbidden(table, who, what),
            "groups": lambda table: read_groups(table, what, self._listed),
            "clashes": lambda table: read_clashes(table, what),
        }
        for name in readers.keys() & given.keys():
            key = "forbidden" if name == "forbid" else name
            parts = [
                part
                for part in (fields.get(key), self._value(name, readers[name]))
                if part is not None
            ]
            if name == "forbid":
                parts = [rules.forbidden_cells(part, agents, items) for part in parts]
            fields[key] = [entry for part in parts for entry in as_list(part, key)]
        fields |= {key: given[key] for key in ("optional", "merge_clashes") if key in given}
        if self._listed and given.get("clashes") != given["capacities"]:
            self._listed.doubt_unread()

    def _counts(self, fields: dict[str, Any], agents: Matcher, items: Matcher) -> dict[str, Any]:
        """The capacities, the minimums and the demands that the options give."""
        given = self.given
        counts: dict[str, Any] = {
            key: given[key] for key in ("capacities", "demand") if key in given
        }
        if listed := self._items_file(items):
            del counts["capacities"]
            counts |= listed.fields(items)
            if "minimums" in counts and "capacities" not in counts | fields:
                counts["capacities"] = max(len(agents.names), *counts["minimums"])
                with located(listed.path):
                    warn(
                        "there are minimums but no seats, so an item can take everybody. "
                        'To limit it, add a column "max"'
                    )
        if "minimum" in given:
            if "minimums" in counts:
                raise InputError("--minimum and the --capacities file both give minimums; keep one")
            counts["minimums"] = given["minimum"]
        default = given.get("demand")
        if "demands" in given:
            own = self._value("demands", lambda table: read_demands(table, agents, default))
            counts["demand"] = rules.counts(
                own, tuple(agents.names), "agent", "demands", "demand", default
            )
        elif isinstance(own := fields.get("demand"), DemandColumn) and None in own:
            fields["demand"] = counts["demand"] = completed(own, agents, default)
        if isinstance(fields.get("demand"), DemandColumn):
            fields["demand"] = [demand or 0 for demand in fields["demand"]]
        return counts

    def _value(self, name: str, read: Callable[[RuleTable], Any]) -> Any:
        if not is_path(path := self.given[name]):
            return path
        with located(path):
            if str(path).lower().endswith(".json"):
                return load_json(path, self._reading.encoding)
            return read(RuleTable(path, self._reading._replace(sheet=None), True, ragged=True))


class DemandColumn(list[int | None]):
    """Demands from a column of the table, in which --demand fills the empty cells."""
