"""A plan: how a file is read, as plain data. docs/spec/plan.md specifies its stored form."""

from collections.abc import Mapping
from types import UnionType
from typing import Any, NamedTuple, get_args, get_origin, get_type_hints

from exactfd.errors import InputError
from exactfd.files.jsonio import dumps
from exactfd.model.text import quoted

FORMAT, VERSION = "exactfd-plan", 1
_PERSON = ("name", "id", "alias", "serial")
COLUMN_ROLES = {
    "wide": (*_PERSON, "item", "demand", "seats", "minimum", "forbidden", "ignore"),
    "choices": (*_PERSON, "choice", "ticks", "demand", "forbidden", "ignore"),
    "long": (
        *_PERSON,
        "item",
        "title",
        "value",
        "demand",
        "seats",
        "forbidden",
        "allowed",
        "ignore",
    ),
    "capacities": ("item", "seats", "minimum", "group", "ignore"),
    "forbid": ("name", "item", "forbidden", "allowed", "ignore"),
    "demands": ("name", "demand", "ignore"),
    "groups": ("group", "seats", "minimum", "item", "ignore"),
    "clashes": ("item", "slot", "start", "end", "ignore"),
}
"""By layout. A file of rules has that of its option."""
LAYOUTS = ("wide", "long", "choices")
ROW_ROLES = ("header", "agent", "seats", "minimum", "demand", "ignore")


class Column(NamedTuple):
    heading: str
    role: str = "ignore"
    name: str = ""
    """Of its item, where that is not the heading."""
    alias: str = ""
    """Another name for that item."""
    order: int = 0
    """Of a choice, or of a meeting in a timetable."""
    blanks: tuple[str, ...] = ()
    """Cells that count as empty."""
    key: bool = False
    """Whether these names tell people apart, as ids do."""
    loose: bool = False
    """Whether these forbidden items are in prose, of which not every part names an item."""
    why: str = ""


class Line(NamedTuple):
    """A row that is not simply an agent's. Its `cells` show whether the plan still fits."""

    line: int
    role: str
    cells: tuple[str, ...]
    why: str = ""


class Table(NamedTuple):
    """The plan of one table. `columns` has every column of the file, in its order."""

    layout: str
    columns: tuple[Column, ...] = ()
    rows: tuple[Line, ...] = ()
    sheet: str | None = None
    separator: str | None = None
    transpose: bool = False
    decimal: str | None = None
    repeats: str | None = None
    ranks: bool = False
    """Whether 1 is best."""
    worst_first: bool = False
    """Whether the last choice is best."""
    mark: str | None = None
    """What separates the names that a cell lists."""
    cells: dict[str, tuple[str, ...]] = {}
    """Answers that stand for others, or for none."""
    scale: dict[str, str] = {}
    """Each word's number, or "forbidden", or "" if it is no answer."""
    scale_given: bool = False
    ticks: bool = False
    """Whether an empty cell is an answer."""
    why: str = ""
    """The words that say which end is best."""

    def having(self, *roles: str) -> list[int]:
        """The positions of those columns, by their `order`."""
        found = (j for j, column in enumerate(self.columns) if column.role in roles)
        return sorted(found, key=lambda j: self.columns[j].order)

    def lines(self, role: str) -> list[int]:
        return [row.line for row in self.rows if row.role == role]


class Plan(NamedTuple):
    """`options` are the keywords of `read` that no table's plan holds."""

    options: dict[str, Any]
    table: Table | None = None
    rules: dict[str, Table] = {}

    def text(self) -> str:
        return dumps({"format": FORMAT, "version": VERSION} | _plain(self))


def plan_from_document(document: Any) -> Plan:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError("this is not a plan. `exactfd inspect FILE --save-plan PLAN` writes one")
    if type(version := document.get("version")) is not int or version != VERSION:
        raise InputError(
            f"this plan has version {quoted(str(version))}, and this release reads version "
            f"{VERSION}. Upgrade exactfd to read it"
        )
    fields = {key: value for key, value in document.items() if key not in ("format", "version")}
    plan: Plan = _typed(fields, Plan, "the plan")
    for name, table in {"table": plan.table, **plan.rules}.items():
        if table is not None:
            _check(table, name)
    return plan


def _check(table: Table, name: str) -> None:
    layouts = LAYOUTS if name == "table" else COLUMN_ROLES.keys() & {name} - {*LAYOUTS}
    known: dict[str, tuple[Any, Any]] = {
        "layout": ([table.layout], layouts),
        "decimal": ([table.decimal], (None, "point", "comma")),
        "repeats": ([table.repeats], (None, "first", "last")),
        "rows": ([row.role for row in table.rows], ROW_ROLES),
    }
    for key, (found, allowed) in known.items():
        if odd := [value for value in found if value not in allowed]:
            raise InputError(f"{name}.{key}: {quoted(odd[0])} is not known")
    if not table.columns:
        raise InputError(f'{name}: "columns" is missing')


def _plain(value: Any) -> Any:
    """For JSON, and without what is the default."""
    if hasattr(value, "_asdict"):
        usual = value._field_defaults
        pairs = value._asdict().items()
        return {k: _plain(v) for k, v in pairs if k not in usual or k == "role" or v != usual[k]}
    if isinstance(value, Mapping):
        return {str(key): _plain(entry) for key, entry in value.items()}
    return list(map(_plain, value)) if isinstance(value, list | tuple) else value


def _typed(value: Any, kind: Any, place: str) -> Any:
    """The reverse of `_plain`, by the annotations."""
    parts, origin = get_args(kind), get_origin(kind)
    if kind is Any or type(value) is kind or (origin is UnionType and value is None):
        return value
    if origin is UnionType:
        return _typed(value, parts[0], place)
    if origin is tuple and isinstance(value, list):
        return tuple(_typed(entry, parts[0], f"{place}[{k}]") for k, entry in enumerate(value))
    if origin is dict and isinstance(value, dict):
        return {k: _typed(entry, parts[1], f"{place}[{quoted(k)}]") for k, entry in value.items()}
    if not (hasattr(kind, "_fields") and isinstance(value, dict)):
        names = {tuple: "a list", str: "a string", int: "a whole number", bool: "true or false"}
        raise InputError(f"{place}: expected {names.get(origin or kind, 'an object')}")
    hints = _HINTS[kind]
    for key in sorted((value.keys() ^ hints.keys()) - kind._field_defaults.keys()):
        raise InputError(f"{place}: {quoted(key)} is {'missing' if key in hints else 'not known'}")
    return kind(**{k: _typed(entry, hints[k], f"{place}.{k}") for k, entry in value.items()})


_HINTS = {kind: get_type_hints(kind) for kind in (Plan, Table, Line, Column)}
