"""What the user has given so far: files, and the keywords of `read` that their clicks stand for."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from exactfd.errors import InputError
from exactfd.files.access import Content
from exactfd.files.doubts import Doubt, Edit, flags
from exactfd.files.shell import file_argument
from exactfd.model import rules
from exactfd.model.assignment import Assignment
from exactfd.model.instances import Instance
from exactfd.model.names import name_key
from exactfd.model.text import quoted
from exactfd.readers.keywords import FILE_OPTIONS, OF_EVERY_FILE, OPTIONS, RULE_OPTIONS, having
from exactfd.readers.rankings import Scoring
from exactfd.readers.read import inspect
from exactfd.readers.reading import Reading
from exactfd.readers.tables.edits import plan_headings
from exactfd.readers.words.scales import parse_scale

REPEATED = "repeated.json"
"""What the command writes. It must not replace the lottery that was published."""
_EDITABLE = OPTIONS.keys() - {"plan", *FILE_OPTIONS}
"""The others can name a path on disk, which no request may."""
_TYPED_RULES = set(RULE_OPTIONS) - set(FILE_OPTIONS)
_OF_RULES = _TYPED_RULES | {f"{name}_sheet" for name in FILE_OPTIONS}
_OF_LAYOUT = {"scoring", *having(of="layout")}
"""What is said of one layout does not hold for another."""
_WRITTEN_DIFFERENTLY = (
    "the preferences would then be misread, as their file is written differently. "
    "Save this file as a workbook (.xlsx), and choose it again"
)


@dataclass(frozen=True)
class Setup:
    """Each change gives a new one, so that it can be undone."""

    preferences: Content
    options: Mapping[str, Any] = field(default_factory=dict)
    """How to read the preferences."""
    rules: Mapping[str, Any] = field(default_factory=dict)
    """The rules, and how to read their files."""
    files: Mapping[str, Content] = field(default_factory=dict)
    seats: Mapping[str, int] = field(default_factory=dict)
    minimums: Mapping[str, int] = field(default_factory=dict)
    """Both as typed, by item."""
    added: tuple[str, ...] = ()
    """Items that nobody named."""
    kept: frozenset[str] = frozenset()
    """The doubts whose reading the user has accepted."""
    confirmed: bool = False

    @cached_property
    def reading(self) -> Reading:
        """Of the preferences alone."""
        return inspect(self.preferences, **self.options)

    @cached_property
    def whole(self) -> Reading:
        keywords = self.keywords
        return self.reading if keywords == self.options else inspect(self.preferences, **keywords)

    @cached_property
    def keywords(self) -> dict[str, Any]:
        own = instance_of(self.reading)
        if not isinstance(own, Assignment):
            bans = {name: self.files[name] for name in self.files.keys() & having(in_division=True)}
            return _merged(self.options, _of_files(self.rules, bans)) | bans
        keywords = _merged(self.options, self.rules) | dict(self.files)
        if "capacities" in self.files:
            return keywords
        typed = {
            "capacities": (self.seats, own.capacities),
            "minimum": (self.minimums, own.minimums),
        }
        added = [item for item in self.added if item not in own.items and self.can_add_items]
        for name, (counts, usual) in typed.items():
            before = dict(zip(own.items, usual, strict=True))
            after = {item: counts.get(item, before.get(item, 0)) for item in (*before, *added)}
            is_uniform = len(set(after.values())) == 1 and not added
            if after != before and (
                name == "capacities" or any([*before.values(), *after.values()])
            ):
                keywords[name] = max(after.values()) if is_uniform else after
        return keywords

    @property
    def can_add_items(self) -> bool:
        """Where cells name the items, one that nobody named is missing."""
        table = self.reading._tables.get("")
        return table is not None and table[1].layout != "wide"

    def questions(self, of_rules: bool) -> list[Doubt]:
        """Those that are still open."""
        doubts = self.reading.doubts
        if of_rules:
            settled = {doubt.text for doubt in doubts}
            doubts = [d for d in self.whole.doubts if d.text not in settled or d.stops]
        return [doubt for doubt in doubts if doubt.stops or doubt.text not in self.kept]

    def with_rules(self, **changes: Any) -> "Setup":
        """For a change that leaves the reading of the preferences as it is."""
        changed = replace(self, **changes)
        vars(changed)["reading"] = self.reading
        return changed

    def confirm(self) -> "Setup":
        """How the files of rules are written is asked again, as it may not suit a new reading."""
        stale = () if self.confirmed else OF_EVERY_FILE
        return self.with_rules(confirmed=True, rules=_merged(self.rules, dict.fromkeys(stale)))

    def edited(self, edit: Edit, of_rules: bool) -> "Setup":
        edit = _checked(edit)
        if of_rules and edit.keys() & OF_EVERY_FILE:
            preferences = inspect(self.preferences, **_merged(self.options, edit))
            if instance_of(preferences) != self.reading.instance:
                raise InputError(_WRITTEN_DIFFERENTLY)
        if of_rules and "unlisted" not in edit:
            return self.with_rules(rules=_merged(self.rules, edit))
        if of_rules or edit.keys() <= _OF_RULES:
            return replace(self, options=_merged(self.options, edit))
        options = self.options
        if "sheet" in edit:
            options = {name: options[name] for name in options.keys() & {"kind"}}
        if edit.keys() & {"layout", "transpose"} and "ignore" not in edit:
            options = {name: value for name, value in options.items() if name not in _OF_LAYOUT}
        if edit.get("ranks") is False:
            edit = {"scoring": None, **edit}
        return replace(self, options=_merged(options, edit), confirmed=False)

    def with_role(self, position: int, role: str) -> "Setup":
        """A choice that gets another's place hands its own to that one."""
        sheet, table = self.reading._tables[""]
        places = {j: f"choice:{table.columns[j].order}" for j in table.having("choice")}
        roles = dict(places) if role.startswith("choice") else {}
        for j in [j for j, place in roles.items() if place == role]:
            last = max(column.order for column in table.columns)
            roles[j] = places.get(position, f"choice:{last + 1}")
        typed = plan_headings(sheet, table).typed
        pinned = {"layout": table.layout} if table.layout != "wide" else {}
        edit = {"column": {typed(j): own for j, own in (roles | {position: role}).items()}}
        return replace(self, options=_merged(self.options, pinned | edit), confirmed=False)

    def with_file(self, option: str, file: Content | None) -> "Setup":
        files = {name: other for name, other in self.files.items() if name != option}
        kept = _of_files(self.rules, files) | {
            name: value for name, value in self.rules.items() if name in _TYPED_RULES
        }
        if file is not None:
            files[option] = beside(file, [self.preferences, *files.values()], option)
        return self.with_rules(files=files, rules=kept)

    def with_counts(self, what: str, counts: Mapping[str, Any]) -> "Setup":
        typed = {item: rules.count(count, 0, f"the {what}") for item, count in counts.items()}
        name = "seats" if what == "seats" else "minimums"
        return self.with_rules(**{name: getattr(self, name) | typed})

    def with_item(self, item: str) -> "Setup":
        for other in (*getattr(self.reading.instance, "items", ()), *self.added):
            if name_key(other) == name_key(item):
                raise InputError(f"there is an item {quoted(other)} already")
        return self.with_rules(added=(*self.added, item)).with_counts("seats", {item: 1})

    def without_item(self, item: str) -> "Setup":
        return self.with_rules(added=tuple(other for other in self.added if other != item))

    def command(self) -> tuple[list[str], bool]:
        """The arguments of `exactfd solve` for this instance, and whether they need the plan."""
        keywords, start = dict(self.keywords), ["solve", file_argument(self.preferences.name)]
        if any(isinstance(keywords.get(name), dict) for name in ("capacities", "minimum")):
            return [*start, "--plan", "plan.json"], True
        if isinstance(keywords.get("capacities"), int):
            keywords["capacity"] = keywords.pop("capacities")
        used = [name for name in self.files if name in keywords]
        files = {name: file_argument(keywords.pop(name).name) for name in used}
        return [*start, *flags(files | keywords)], False


def instance_of(reading: Reading) -> Instance | None:
    return None if any(doubt.stops for doubt in reading.doubts) else reading.instance


def named(data: bytes, name: str) -> Content:
    """Under the last part of the name, less what a browser would change on downloading it."""
    name = os.path.basename(name.replace("\\", "/"))[-200:]
    name = "".join(c if c.isprintable() and c not in '"*:<>?|~' else "_" for c in name)
    return Content(data, name.strip(". ") or "file")


def beside(file: Content, others: Iterable[Content], prefix: str) -> Content:
    """Under a name with which it can lie in one folder with the others, and with what we write."""
    taken = {"plan.json", "solution.json", REPEATED}
    taken |= {other.name.casefold() for other in others if other != file}
    while file.name.casefold() in taken:
        file = Content(file, f"{prefix}-{file.name}")
    return file


def _checked(edit: Edit) -> Edit:
    for name in edit.keys() - _EDITABLE:
        raise InputError(f"there is no setting {quoted(name)}")
    if edit.get("scale") is not None:
        parse_scale(edit["scale"])
    if edit.get("demand") is not None:
        edit = {**edit, "demand": rules.count(edit["demand"], 1, "the number of items")}
    Scoring(edit.get("scoring"))
    return edit


def _of_files(options: Mapping[str, Any], files: Mapping[str, Content]) -> dict[str, Any]:
    """What the options say of how to read those files."""
    own = {name: options[name] for name in options.keys() & {f"{file}_sheet" for file in files}}
    for name in options.keys() & {"column", "row"}:
        if pairs := {k: v for k, v in options[name].items() if k.partition(":")[0] in files}:
            own[name] = pairs
    return own


def _merged(options: Mapping[str, Any], edit: Edit) -> dict[str, Any]:
    """The later word counts. None takes an option away, and so does False for a plain switch."""
    merged = dict(options)
    for name, value in edit.items():
        if name == "ignore":
            name, value = "column", dict.fromkeys(value, "ignore")
        if name in having(form="pairs"):
            new = {str(key): entry for key, entry in value.items()}
            value = {k: v for k, v in merged.get(name, {}).items() if k not in new} | new
        merged[name] = value
        if value is None or (value is False and OPTIONS[name].form == "switch"):
            del merged[name]
    return merged
