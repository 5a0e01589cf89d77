"""The options that add rules to what a file says. They win over it, but never silently."""

import os
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeGuard

from exactfd.errors import InputError
from exactfd.files.access import Source, warn
from exactfd.files.doubts import Doubt
from exactfd.model import rules
from exactfd.model.names import Aliases, Roster
from exactfd.model.tables import Names, as_list
from exactfd.model.text import listing
from exactfd.readers.keywords import FILE_OPTIONS, having

if TYPE_CHECKING:
    from exactfd.readers.plan import Table
    from exactfd.readers.rules.files import RuleFiles


class DemandColumn(list[int | None]):
    """Demands from a column of the table, in which --demand fills the empty cells."""


def is_file(value: Any) -> TypeGuard[Source]:
    return isinstance(value, str | os.PathLike | bytes)


class RuleOptions:
    """`given` has the options by name; `reading` and the `saved` plans, how to read the files."""

    def __init__(
        self, given: dict[str, Any], reading: dict[str, Any], saved: "dict[str, Table]"
    ) -> None:
        self.given, self._reading, self._saved = given, reading, saved
        self.paths = {name: given[name] for name in FILE_OPTIONS if is_file(given.get(name))}
        self.agent_aliases: Aliases = ()
        self.item_aliases: Aliases = ()

    @cached_property
    def files(self) -> "RuleFiles":
        from exactfd.readers.rules.files import RuleFiles

        return RuleFiles(self.paths, self._reading, self._saved)

    def unlisted_items(self, items: Sequence[str]) -> list[str]:
        """Those that only the capacities name. Nobody chose them, and they take part."""
        if "capacities" in self.paths:
            return self.files.unlisted_items(Roster(items, "item", self.item_aliases))
        given, known = self.given.get("capacities"), set(items)
        names = list(map(str, given)) if isinstance(given, dict) else []
        return [name for name in names if name not in known] if known <= set(names) else []

    def apply(self, fields: dict[str, Any], agents: Names, items: Names) -> None:
        """Change `fields`, which are the keyword arguments of the instance."""
        given = {name: value for name, value in self.given.items() if name not in self.paths}
        if self.paths:
            people = Roster(agents, "agent", self.agent_aliases)
            given |= self.files.values(people, Roster(items, "item", self.item_aliases))
        if "minimums" in given and "minimum" in given:
            raise InputError("--minimum and the --capacities file both give minimums; keep one")
        if "minimums" in given and "capacities" not in given | fields:
            given["capacities"] = max(len(agents), *given["minimums"])
            warn("the capacities file has minimums but no seats, so an item can take everybody")
        _replace(fields, "capacities", given.get("capacities"), items, "item")
        _replace(fields, "minimums", given.get("minimums", given.get("minimum")), items, "item")
        _set_demands(fields, given.get("demands"), given.get("demand"), agents)
        if "forbid" in given:
            parts = [
                part for part in (fields.get("forbidden"), given["forbid"]) if part is not None
            ]
            cells = (cell for part in parts for cell in rules.forbidden_cells(part, agents, items))
            fields["forbidden"] = rules.settled(cells)
        for key in ("groups", "clashes"):
            if key in given:
                fields[key] = as_list(fields.get(key) or (), key) + as_list(given[key], key)
        fields |= {key: given[key] for key in having(form="switch", of="rules") if key in given}


def _replace(fields: dict[str, Any], key: str, value: Any, names: Names, noun: str) -> None:
    if value is not None:
        if fields.get(key) is not None:
            old, new = (rules.counts(v, names, noun, key, key, 0) for v in (fields[key], value))
            if old != new:
                warn(f'the option replaces the "{key}" that the file gives')
        fields[key] = value


def _set_demands(fields: dict[str, Any], own: Any, common: Any, agents: Names) -> None:
    """Where agents have demands of their own, the `common` one is for those who have none."""
    if isinstance(column := fields.get("demand"), DemandColumn):
        fields["demand"] = None if own is None else [demand or 0 for demand in column]
        if own is None:
            own = {a: k for a, k in zip(agents, column, strict=True) if k is not None}
    if own is not None:
        named = set(map(str, own)) if isinstance(own, dict) else set(agents)
        if (missing := [agent for agent in agents if agent not in named]) and common is None:
            answers = {"they are to get one item": {"demand": 1}}
            raise Doubt(f"no demand is given for {listing(missing)}", answers).error()
        if common is not None and not missing:
            warn("--demand is not used, since every agent has a demand of their own")
        common = rules.counts(own, agents, "agent", "demands", "demand", common)
    _replace(fields, "demand", common, agents, "agent")
