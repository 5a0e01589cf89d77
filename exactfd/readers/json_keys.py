"""The keys of an instance in JSON, and their other spellings, fairpyx's among them."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from exactfd.errors import InputError
from exactfd.files.header import check_format
from exactfd.model import rules
from exactfd.model.names import Index, Roster
from exactfd.model.tables import Names, as_list
from exactfd.model.text import quoted

_COMMON = {"kind", "agents", "utilities", "shape", "sparse_utilities"}
_RULES = {"capacities", "demand", "optional", "minimums", "groups", "clashes", "item_conflicts"}
FIELDS = {
    "assignment": _COMMON | {"items", "forbidden", "agent_conflicts"} | _RULES,
    "division": _COMMON | {"items", "forbidden", "agent_conflicts"},
    "partitions": _COMMON | {"partitions", "bundles"},
}
_SYNONYMS = {
    "valuations": "utilities",
    "item_capacities": "capacities",
    "agent_capacities": "demand",
    "demands": "demand",
    "conflicts": "agent_conflicts",
}
_NO_NAME = r"(?i)[-+−0-9./eE ]*|[-+−]?(?:inf|infinity|nan|∞)|forbidden|conflict"
_KEYWORDS = {*_SYNONYMS, "rankings", "lottery", "outcomes"}.union(*FIELDS.values())


def document_fields(document: Any) -> dict[str, Any]:
    """The entries of a document, which may be a solution or a proof, under their standard keys."""
    if isinstance(document, dict) and "format" in document and "instance" in document:
        if document["format"] != "exactfd-no-solution":
            check_format(document)
        document = document["instance"]
    if isinstance(document, list):
        if document and isinstance(document[0], dict) and {"agent", "item"} & document[0].keys():
            raise InputError("a list of records is not an instance; give a row or object per agent")
        return {"rankings" if _lists_names(document) else "utilities": document}
    if not isinstance(document, dict):
        raise InputError("expected an instance: a JSON object, or a list with a row per agent")
    if document and _KEYWORDS.isdisjoint(document):
        if _lists_names(values(document)):
            return {"rankings": document}
        if isinstance(first := next(iter(document.values())), list) and depth(first) > 1:
            raise InputError(f'expected "utilities", found {quoted(next(iter(document)))}')
        return {"utilities": document}
    fields: dict[str, Any] = {}
    for key, value in document.items():
        if (name := _SYNONYMS.get(key, str(key))) in fields:
            raise InputError(f'"{name}" is given twice, under two names')
        fields[name] = value
    for key in ("agent_conflicts", "item_conflicts"):
        if key in fields and all(entry in ([], {}, None) for entry in values(fields[key])):
            del fields[key]
    return fields


def _lists_names(rows: list[Any]) -> bool:
    """Whether the first list that is not empty has names, and no numbers."""
    row = next(filter(None, rows), None)
    cells = [c for entry in row for c in values(entry)] if isinstance(row, list) else []
    return bool(cells) and all(isinstance(c, str) and not re.fullmatch(_NO_NAME, c) for c in cells)


def values(holder: Any) -> list[Any]:
    if isinstance(holder, dict):
        return list(holder.values())
    return holder if isinstance(holder, list) else [holder]


def depth(value: Any) -> int:
    return 1 + depth(values(value)[0]) if value and isinstance(value, dict | list) else 0


def as_written(fields: dict[str, Any]) -> dict[str, Any]:
    """In a file that exactfd wrote, the integers of a rule are indices beyond doubt."""

    def marked(value: Any, levels: int) -> Any:
        if isinstance(value, list) and levels:
            return [marked(entry, levels - 1) for entry in value]
        if isinstance(value, dict) and "items" in value and levels == 1:
            return value | {"items": marked(value["items"], 1)}
        return Index(value) if type(value) is int and not levels else value

    keys = fields.keys() & {"forbidden", "groups", "clashes"}
    return fields | {key: marked(fields[key], 2) for key in keys}


def merge_conflicts(fields: dict[str, Any], agents: Names, items: Names) -> None:
    """Turn fairpyx's conflicts into forbidden pairs and clashes."""
    if "agent_conflicts" in fields:
        pairs = rules.settled(rules.forbidden_cells(fields.get("forbidden") or (), agents, items))
        fields["forbidden"] = [*pairs, *_pairs(fields, "agent_conflicts", agents, "agent", items)]
    if "item_conflicts" in fields:
        clashes = as_list(fields.get("clashes") or (), "clashes")
        fields["clashes"] = [*clashes, *_pairs(fields, "item_conflicts", items, "item", items)]


def _pairs(
    fields: dict[str, Any], key: str, owners: Names, noun: str, items: Names
) -> Iterator[Sequence[int]]:
    """From an object, or from a list with an entry for each owner."""
    given = fields.pop(key)
    if not isinstance(given, dict) and len(as_list(given, key)) != len(owners):
        raise InputError(f"{key}: expected an object, or a list for each {noun}")
    owner, item = Roster(owners, noun), Roster(items, "item")
    for name, others in given.items() if isinstance(given, dict) else enumerate(given):
        if (
            isinstance(name, str)
            and name not in owner.exact
            and name.isdecimal()
            and len(name) < 10
        ):
            name = int(name)  # JSON has turned an index into a key
        i, place = (
            owner.index(name if isinstance(given, dict) else Index(name), key),
            f"{key}[{quoted(str(name))}]",
        )
        for other in as_list(others or (), place):
            j = item.index(str(other) if str(other) in item.exact else other, place)
            yield Index(i), Index(j)
