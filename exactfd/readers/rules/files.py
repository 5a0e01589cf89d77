"""From the files that options name, by their plans, to the values that an instance takes."""

from collections.abc import Callable
from functools import partial
from typing import Any

from exactfd.errors import InputError
from exactfd.files.access import Source, located, read_bytes, stop_if_in_doubt, suffix
from exactfd.files.jsonio import load_json
from exactfd.model import rules
from exactfd.model.limits import MAX_DENSE_AGENTS
from exactfd.model.names import Roster
from exactfd.model.text import counted
from exactfd.readers.cells.sheet import DENSE_TALL, Sheet, TooTallError
from exactfd.readers.plan import Table
from exactfd.readers.rules import apply, detect
from exactfd.readers.rules.draft import RuleDraft
from exactfd.readers.tables.body import Body, open_sheet
from exactfd.readers.tables.edits import Given, edited


class RuleFiles:
    """All arguments are by option. Each file is read once, since it may be a pipe."""

    def __init__(
        self, paths: dict[str, Source], reading: dict[str, Any], saved: dict[str, Table]
    ) -> None:
        self._paths, self._saved = paths, saved
        self._given = {option: Given(**reading[option], option=option) for option in paths}
        self._json: dict[str, Any] = {}
        self._drafts: dict[str, RuleDraft] = {}
        self.tables: dict[str, tuple[Sheet, Table]] = {}
        """Those that have been opened, each with its plan."""

    def _open(self, option: str, plan: Callable[..., None], rosters: tuple[Roster, ...]) -> None:
        source, given, saved = self._paths[option], self._given[option], self._saved.get(option)
        if option in self._json or option in self.tables:
            return
        if suffix(source) == "json":
            self._json[option] = load_json(source, given.encoding)
            return
        tall = option != "capacities" or len(rosters[0].names) > MAX_DENSE_AGENTS
        try:
            sheet = open_sheet(read_bytes(source), given, saved, tall)
            if not tall and len(sheet.rows) >= DENSE_TALL:
                raise TooTallError
        except TooTallError:
            count = counted(len(rosters[0].names), "item")
            raise InputError(f"over {MAX_DENSE_AGENTS:,} rows for {count}") from None
        if saved:
            sheet = sheet.turned() if saved.transpose else sheet
            self.tables[option] = sheet, edited(saved, sheet, given)
        else:
            across = rosters if option in ("capacities", "demands", "forbid") else ()
            plan(draft := RuleDraft(sheet, given, *across), *rosters)
            draft.finish()
            self._drafts[option], self.tables[option] = draft, (draft.sheet, draft.plan())

    def _body(self, option: str) -> Body:
        body = Body(*self.tables[option], self._given[option])
        body.check_fit()
        stop_if_in_doubt()
        body.check_roles()
        return body

    def unlisted_items(self, items: Roster) -> list[str]:
        """The names that are no item's, unless one of them may be a misspelling of an item."""
        with located(self._paths["capacities"]):
            self._open("capacities", detect.plan_capacities, (items,))
            if "capacities" in self.tables:
                names = apply.row_names(self._body("capacities"), "item", "item")
            else:
                names = list(seats) if isinstance(seats := self._json["capacities"], dict) else []
        found = list(map(items.find, names))
        is_whole = len(set(found) - {None}) == len(items.names)
        return [name for name, j in zip(names, found, strict=True) if j is None and is_whole]

    def values(self, agents: Roster, items: Roster) -> dict[str, Any]:
        """By option. The capacities file may give "minimums", and need not give "capacities"."""
        is_both = self._paths.get("clashes") == self._paths.get("capacities")
        values: dict[str, Any] = {}
        plan_clashes = partial(detect.plan_clashes, elsewhere=is_both)
        steps: dict[str, tuple[Callable[..., None], Callable[..., Any], tuple[Roster, ...]]] = {
            "capacities": (detect.plan_capacities, apply.read_capacities, (items,)),
            "forbid": (detect.plan_forbid, apply.read_forbidden, (agents, items)),
            "demands": (detect.plan_demands, apply.read_demands, (agents,)),
            "groups": (detect.plan_groups, apply.read_groups, (items,)),
            "clashes": (plan_clashes, apply.read_clashes, (items,)),
        }
        for option in self._paths:
            plan, read, rosters = steps[option]
            with located(self._paths[option]):
                self._open(option, plan, rosters)
                if option in self.tables:
                    values[option] = read(self._body(option), *rosters)
                elif option == "capacities":
                    names = tuple(items.names)
                    seats = rules.counts(self._json[option], names, "item", option, "capacity")
                    values[option] = {option: seats}
                else:
                    values[option] = self._json[option]
                if option == "groups" and option in self.tables:
                    self._add_members(values[option], items)
                    apply.check_members(values[option])
        if draft := self._drafts.get("capacities"):
            with located(self._paths["capacities"]):
                detect.doubt_capacities(draft, with_slots=not is_both)
        return dict(values.pop("capacities", {}), **values)

    def _add_members(self, groups: list[dict[str, Any]], items: Roster) -> None:
        """From the columns of the capacities file that name these groups."""
        if draft := self._drafts.get("capacities"):
            names = Roster([group["name"] for group in groups], "group")
            detect.plan_members(draft, names, needed=not any(group["items"] for group in groups))
            self.tables["capacities"] = draft.sheet, draft.plan()
        if "capacities" in self.tables:
            with located(self._paths["capacities"]):
                apply.add_members(groups, self._body("capacities"), items)
