"""Instances from JSON documents: the full form, and the shorter ones that people write."""

from typing import TYPE_CHECKING, Any

from exactfd.errors import InputError
from exactfd.model.assignment import Assignment
from exactfd.model.instances import Division, Instance, table_names
from exactfd.model.limits import check_size
from exactfd.model.partitions import Partitions
from exactfd.model.sparse import Sparse, sparse_table
from exactfd.model.tables import Table, UtilityReader, as_list, as_table, utility_error
from exactfd.model.text import quoted
from exactfd.readers.json_keys import (
    FIELDS,
    as_written,
    depth,
    document_fields,
    merge_conflicts,
    values,
)
from exactfd.readers.keywords import having

if TYPE_CHECKING:
    from exactfd.readers.rules.options import RuleOptions


def instance_from_document(document: Any, *, kind: str | None = None) -> Instance:
    """The instance in a document, which may be a solution."""
    return instance_from_fields(as_written(document_fields(document)), kind)


def instance_from_fields(
    fields: dict[str, Any],
    kind: str | None = None,
    options: "RuleOptions | None" = None,
    forbid_unlisted: bool = False,
) -> Instance:
    """The instance that any format's `fields` describe, with the rules that `options` add."""
    stated = fields.get("kind", kind or _implied_kind(fields))
    if not isinstance(stated, str) or stated not in FIELDS:
        raise InputError(f"kind: expected one of {', '.join(FIELDS)}, found {quoted(str(stated))}")
    if kind not in (None, stated):
        raise InputError(f'the file says "kind": "{stated}", but --kind says {kind}')
    if unknown := [key for key in fields if key not in FIELDS[stated]]:
        known = ", ".join(sorted(FIELDS[stated]))
        raise InputError(f"{quoted(unknown[0])} is not a key of kind {stated}, which has: {known}")
    given = [*(options.given if options else ()), *["unlisted"] * forbid_unlisted]
    allowed = {"assignment": given, "division": [*having(in_division=True)]}.get(stated, [])
    if wrong := [f"--{name.replace('_', '-')}" for name in given if name not in allowed]:
        raise InputError(f"{wrong[0]} and its like belong to an assignment, not to kind {stated}")
    if ("utilities" in fields) == ("sparse_utilities" in fields):
        raise InputError('expected either "utilities" or "sparse_utilities"')
    if ("shape" in fields) != ("sparse_utilities" in fields):
        raise InputError('"shape" and "sparse_utilities" go together')
    if stated == "partitions":
        return _partitions(fields)
    table = _table(fields, "forbidden" if forbid_unlisted else 0)
    agents, items = table_names(table, fields.get("agents"), fields.get("items"))
    arguments = {key: value for key, value in fields.items() if key not in FIELDS["partitions"]}
    merge_conflicts(arguments, agents, items)
    if options:
        options.apply(arguments, agents, items)
    arguments |= {"agents": agents, "items": items}
    utilities = table if isinstance(table, Sparse) else table.rows
    if stated == "division":
        return Division(utilities, **arguments)
    no_minimums = arguments.pop("no_minimums", False)
    assignment = Assignment(utilities, **arguments)
    return assignment.without_minimums() if no_minimums else assignment


def _table(fields: dict[str, Any], unlisted: int | str) -> Table | Sparse:
    if "utilities" not in fields:
        return sparse_table(fields["shape"], fields["sparse_utilities"], bool(unlisted))
    if isinstance(rows := fields["utilities"], Sparse):
        return rows
    if values(rows) and all(isinstance(row, dict) for row in values(rows)):
        rows = _with_all_items(rows, fields.get("capacities"), unlisted)
    return as_table(rows, "utilities")


def _with_all_items(rows: Any, capacities: Any, unlisted: int | str) -> Any:
    """Objects by name may leave items out, even such as only the capacities name."""
    named = dict.fromkeys(key for row in values(rows) for key in row)
    complete = isinstance(capacities, dict) and capacities.keys() >= named.keys()
    items = named | capacities if complete else named
    check_size(len(rows), len(rows) * len(items))
    blank = dict.fromkeys(items, unlisted)
    full = [blank | row if unlisted else row for row in values(rows)]
    full[-1] = full[-1] | {item: unlisted for item in items if item not in named}
    return dict(zip(rows, full, strict=True)) if isinstance(rows, dict) else full


def _implied_kind(fields: dict[str, Any]) -> str:
    three_indices = depth(fields.get("utilities")) == 3 or len(values(fields.get("shape"))) == 3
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
