"""Instances from JSON documents: the full form, and the shorter ones that people write."""

from typing import Any

from exactfd.errors import InputError
from exactfd.files.access import warn
from exactfd.files.header import check_format
from exactfd.model.instances import Assignment, Division, Instance
from exactfd.model.limits import MAX_ITEMS, check_limit, check_size
from exactfd.model.numbers import count_at
from exactfd.model.partitions import Partitions
from exactfd.model.tables import Table, UtilityReader, as_list, as_names, as_table, utility_error
from exactfd.model.text import quoted

NO_PER_AGENT_RULES = (
    "are outside the model: agents could no longer swap bundles freely, and then an envy-free, "
    "Pareto-optimal lottery need not exist"
)

_COMMON = {"kind", "agents", "utilities", "shape", "sparse_utilities"}
_FIELDS = {
    "assignment": _COMMON | {"items", "capacities", "demand"},
    "division": _COMMON | {"items"},
    "partitions": _COMMON | {"partitions", "bundles"},
}
_SYNONYMS = {
    "valuations": "utilities",
    "item_capacities": "capacities",
    "agent_capacities": "demand",
    "demands": "demand",
}
_CONFLICTS = ("agent_conflicts", "item_conflicts", "conflicts")
_KEYWORDS = {*_SYNONYMS, *_CONFLICTS, "lottery", "outcomes"}.union(*_FIELDS.values())


def instance_from_document(
    document: Any, *, kind: str | None = None, capacities: Any = None, demand: Any = None
) -> Instance:
    """The instance in a document, which may be a solution. The options add to what it says.

    `capacities` may be a function from the items' names to their capacities.
    """
    fields = _fields(document)
    stated = fields.get("kind", kind or _implied_kind(fields))
    if not isinstance(stated, str) or stated not in _FIELDS:
        raise InputError(f"kind: expected one of {', '.join(_FIELDS)}, found {quoted(str(stated))}")
    if kind not in (None, stated):
        raise InputError(f'the file says "kind": "{stated}", but --kind says {kind}')
    if unknown := [key for key in fields if key not in _FIELDS[stated]]:
        known = ", ".join(sorted(_FIELDS[stated]))
        raise InputError(f"{quoted(unknown[0])} is not a key of kind {stated}, which has: {known}")
    if stated != "assignment" and (capacities is not None or demand is not None):
        raise InputError(f"capacities and demand belong to an assignment, not to kind {stated}")
    if ("utilities" in fields) == ("sparse_utilities" in fields):
        raise InputError('expected either "utilities" or "sparse_utilities"')
    if ("shape" in fields) != ("sparse_utilities" in fields):
        raise InputError('"shape" and "sparse_utilities" go together')
    if stated == "partitions":
        return _partitions(fields)
    rows = fields["utilities"] if "utilities" in fields else _dense(fields)
    if stated == "division":
        return Division(rows, agents=fields.get("agents"), items=fields.get("items"))
    return _assignment(as_table(rows, "utilities"), fields, capacities, demand)


def _fields(document: Any) -> dict[str, Any]:
    """The document's entries under their standard keys."""
    if isinstance(document, dict) and "format" in document and "instance" in document:
        check_format(document)
        document = document["instance"]
    if isinstance(document, list):
        if document and isinstance(document[0], dict) and {"agent", "item"} & document[0].keys():
            raise InputError("a list of records is not an instance; give a row or object per agent")
        return {"utilities": document}
    if not isinstance(document, dict):
        raise InputError("expected an instance: a JSON object, or a list with a row per agent")
    if document and _KEYWORDS.isdisjoint(document):
        if isinstance(first := next(iter(document.values())), list) and _depth(first) > 1:
            raise InputError(f'expected "utilities", found {quoted(next(iter(document)))}')
        return {"utilities": document}
    fields: dict[str, Any] = {}
    for key, value in document.items():
        if (name := _SYNONYMS.get(key, str(key))) in fields:
            raise InputError(f'"{name}" is given twice, under two names')
        fields[name] = value
    _refuse_per_agent_rules(fields)
    return fields


def _refuse_per_agent_rules(fields: dict[str, Any]) -> None:
    """Equal demands become one number and empty conflicts vanish; anything more is refused."""
    found = []
    if isinstance(fields.get("demand"), dict | list):
        demands = _values(fields["demand"])
        agents = fields.get("utilities")
        covered = isinstance(agents, dict | list) and len(agents) == len(demands) > 0
        if isinstance(agents, dict) and isinstance(fields["demand"], dict):
            covered = covered and agents.keys() == fields["demand"].keys()
        if covered and all(demand == demands[0] for demand in demands):
            fields["demand"] = demands[0]
        else:
            found.append("per-agent demands")
    for key in _CONFLICTS:
        if any(value not in ([], {}, None) for value in _values(fields.pop(key, []))):
            found.append(f'"{key}"')
    if found:
        raise InputError(
            f"{' and '.join(found)} {NO_PER_AGENT_RULES}. To solve without them, remove them "
            "from the file, and give one --demand for everybody"
        )


def _values(holder: Any) -> list[Any]:
    if isinstance(holder, dict):
        return list(holder.values())
    return holder if isinstance(holder, list) else [holder]


def _depth(value: Any) -> int:
    return 1 + _depth(_values(value)[0]) if value and isinstance(value, dict | list) else 0


def _implied_kind(fields: dict[str, Any]) -> str:
    three_indices = _depth(fields.get("utilities")) == 3 or len(_values(fields.get("shape"))) == 3
    return "partitions" if three_indices else "assignment"


def _partitions(fields: dict[str, Any]) -> Partitions:
    names = {key: fields.get(key) for key in ("agents", "partitions", "bundles")}
    if "utilities" in fields:
        return Partitions(fields["utilities"], **names)
    entries = as_list(fields["sparse_utilities"], "sparse_utilities")
    reader = UtilityReader()
    for position, entry in enumerate(entries):
        if isinstance(entry, list) and len(entry) == 4:
            try:
                entries[position] = [*entry[:3], reader.number(entry[3])]
            except InputError as error:
                raise utility_error(error, f"sparse_utilities[{position}]") from None
    return Partitions.from_sparse(fields["shape"], entries, **names)


def _dense(fields: dict[str, Any]) -> list[Any]:
    """The table that ``[agent, item, utility]`` entries describe."""
    if len(shape := as_list(fields["shape"], "shape")) != 2:
        raise InputError("shape: expected [agents, items]")
    n, m = (_index(size, 1, 10**15, "shape") for size in shape)
    check_size(n, n * m)
    check_limit(m, MAX_ITEMS, "items")
    given: list[dict[int, Any]] = [{} for _ in range(n)]
    for position, entry in enumerate(as_list(fields["sparse_utilities"], "sparse_utilities")):
        place = f"sparse_utilities[{position}]"
        if len(entry := as_list(entry, place)) != 3:
            raise InputError(f"{place}: expected [agent, item, utility]")
        i, j = _index(entry[0], 0, n - 1, place), _index(entry[1], 0, m - 1, place)
        if j in given[i]:
            raise InputError(f"{place}: [{i}, {j}] is given twice")
        given[i][j] = entry[2]
    zeros = [0] * m
    rows = [zeros.copy() if cells else zeros for cells in given]
    for row, cells in zip(rows, given, strict=True):
        for j, value in cells.items():
            row[j] = value
    return rows


def _index(value: Any, least: int, most: int, place: str) -> int:
    index = count_at(value, least, place)
    if index > most:
        raise InputError(f"{place}: a number is past its limit of {most:,}")
    return index


def _assignment(table: Table, fields: dict[str, Any], capacities: Any, demand: Any) -> Assignment:
    """Options win over the file, but never silently."""
    if not table.rows or not table.rows[0]:
        raise InputError("utilities: there must be at least one agent and one item")
    agents = as_names(fields.get("agents"), table.row_labels, "agent", len(table.rows))
    items = as_names(fields.get("items"), table.column_labels, "item", len(table.rows[0]))
    filed = Assignment(
        [[0] * len(items)], fields.get("capacities"), fields.get("demand", 1), items=items
    )
    if callable(capacities):
        capacities = capacities(items)
    instance = Assignment(
        table.rows,
        filed.capacities if capacities is None else capacities,
        filed.demand if demand is None else demand,
        agents=agents,
        items=items,
    )
    for key in ("capacities", "demand"):
        if key in fields and getattr(instance, key) != getattr(filed, key):
            warn(f'the option replaces the "{key}" that the file gives')
    return instance
