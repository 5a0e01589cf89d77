"""Any claim, brought to the instance in hand. Solutions and lotteries come with their own.

The instance that the user gives is the one that counts. If the claim's own differs, the lottery
is carried over and judged afresh, and what the claim states about its own instance is set aside.
"""

import os
import warnings
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from exactfd.checker import Malformed, among_envy_free, read_kind
from exactfd.errors import InputError, InputWarning
from exactfd.files.header import check_format
from exactfd.model.assignment import Assignment
from exactfd.model.instances import Instance, ItemInstance, require_instance
from exactfd.model.names import Roster
from exactfd.model.numbers import to_count
from exactfd.model.partitions import Partitions
from exactfd.model.tables import Names, default_names
from exactfd.model.text import quoted
from exactfd.readers.json_instance import instance_from_document
from exactfd.results.allocation import Allocation, Outcome
from exactfd.results.lottery import Lottery
from exactfd.results.solution import Solution
from exactfd.verification.claims import Claim, read_chances, read_outcomes
from exactfd.verification.differences import differences
from exactfd.verification.feasibility import find_defects

_STATED = ("certificate", "welfare", "optimality", "method")


def as_claim(instance: Instance, claim: Any) -> Claim:
    require_instance(instance)
    if isinstance(claim, str | os.PathLike):
        raise InputError("the claim: expected a lottery; read a file with exactfd.read_claim")
    if isinstance(claim, Solution):
        claim = claim.to_dict()
    if isinstance(claim, Lottery):
        return transferred(instance, Claim(claim))
    if isinstance(claim, Allocation):
        claim = [Outcome(Fraction(1), claim)]
    if isinstance(claim, list | tuple) and claim and all(isinstance(x, Outcome) for x in claim):
        listed = [outcome.allocation.to_dict() | {"probability": outcome[0]} for outcome in claim]
        return transferred(instance, read_outcomes(claim[0].allocation.instance, listed))
    if isinstance(claim, Mapping) and not claim.keys() <= set(instance.agents):
        if claim.get("format") == "exactfd-no-solution":
            raise InputError(
                "this is no lottery, but a proof that there is none: "
                "`exactfd verify PROOF.json --against FILE` checks it"
            )
        if "lottery" in claim or "outcomes" in claim:
            return read_solution(instance, claim)
        if "bundles" in claim and "utilities" not in claim:
            return read_outcomes(instance, [{"probability": 1, **claim}])
        if "utilities" in claim or "sparse_utilities" in claim:
            raise InputError('the claim is an instance: it has no "lottery" and no "outcomes"')
    return read_chances(instance, claim)


def read_lottery(instance: Instance, claim: Any) -> Lottery:
    """The lottery of a claim that must be one."""
    read = as_claim(instance, claim)
    if read.defects or find_defects(instance, read.table.shares):
        raise InputError("the claim is not a lottery; exactfd.verify says why")
    return read.table


def read_solution(instance: Instance, document: Mapping[str, Any]) -> Claim:
    """A document with "lottery" or "outcomes", and any other part of a solution file."""
    is_file = document.get("format") == "exactfd-solution"
    version = to_count(document.get("version", 1), 1) if is_file else None
    if version is not None:
        check_format({"format": document["format"], "version": version})
    own = _own_instance(document["instance"], version) if "instance" in document else instance
    if "lottery" in document:
        claim = read_chances(own, document["lottery"], by_name=not is_file)
    else:
        claim = read_outcomes(own, document["outcomes"])
    if "lottery" in document and "outcomes" in document:
        outcomes = read_outcomes(own, document["outcomes"])
        if outcomes.table.shares != claim.table.shares:
            raise InputError('the claim has a "lottery" and "outcomes", and they disagree')
        claim = claim._replace(defects=claim.defects + outcomes.defects)
    stated = {key: document[key] for key in _STATED if document.get(key) is not None}
    if "certificate" in stated and version is not None:
        among = among_envy_free({**document, "version": version})
        stated |= {"version": version, "among_envy_free": among}
    return transferred(instance, claim._replace(stated=stated))


def transferred(instance: Instance, claim: Claim) -> Claim:
    """The claim for `instance`: by name where the two have the same names, else by position."""
    own = claim.table.instance
    if own is instance or own == instance:
        return claim._replace(table=Lottery(instance, claim.table.shares))
    shapes = [(isinstance(x, Partitions), len(x.agents), x.object_count) for x in (own, instance)]
    if shapes[0] != shapes[1]:
        raise InputError(
            f"the claim is for another instance ({own.describe()}), "
            f"not for this one ({instance.describe()})"
        )
    strangers: list[str] = []
    agents = _order(own.agents, instance.agents, strangers)
    objects = _object_order(own, instance, strangers)
    rows = {
        i: {objects[o]: chance for o, chance in row.items()}
        for i, row in zip(agents, claim.table.shares, strict=True)
    }
    table = Lottery(instance, (rows[i] for i in range(len(rows))))
    claim = claim._replace(table=table, differences=tuple(strangers))
    found = differences(own, instance, dict(enumerate(agents)), dict(enumerate(objects)))
    if difference := next(found, None):
        note = (
            f"The claim's own instance differs from the one given, in {difference}. The lottery "
            "is judged for the one given, and all else that the claim states is set aside."
        )
        message = f"the claim is for another instance: it differs in {difference.subject}"
        warnings.warn(message, InputWarning, 4)
    elif _group_order(own) != _group_order(instance) or any(
        new != old for order in (agents, objects) for old, new in enumerate(order)
    ):
        note = (
            "The claim's own instance lists the names in another order. They were matched by "
            "name, and all else that the claim states is set aside."
        )
    else:
        note = "The claim's own instance has the same numbers under other names: matched in order."
        return claim._replace(notes=(*claim.notes, note))
    return claim._replace(stated={}, notes=(*claim.notes, note))


def _order(own: Names, names: Names, strangers: list[str]) -> Sequence[int]:
    """Where each of `own` stands among `names`: by name, however it is spelled, or else in order.

    To rename only some would be a way to exchange their lotteries, so those are `strangers`.
    """
    roster, shared = Roster(names, "name"), set(own) & set(names)
    order = [roster.exact.get(name, -1) for name in own]
    for i in (i for i, k in enumerate(order) if k < 0):
        order[i] = next((k for k in roster.lookalikes(own[i]) if names[k] not in shared), -1)
    if sorted(order) == list(range(len(names))):
        return order
    if not any(x == default_names(x[0].rpartition(" ")[0], len(x)) for x in (own, names)):
        for i, (name, place) in enumerate(zip(own, order, strict=True)):
            if place not in (i, -1):
                raise InputError(
                    f"the claim's own instance has other names than this one, and {quoted(name)} "
                    "in another place: they can be matched neither by name nor in order"
                )
        if max(order) >= 0:
            pairs = ((a, b) for a, b, place in zip(own, names, order, strict=True) if place < 0)
            strangers += (f"it has {quoted(a)} in place of {quoted(b)}" for a, b in pairs)
    return range(len(names))


def _group_order(instance: Instance) -> list[tuple[Any, ...]]:
    """The prices of a certificate follow it."""
    return [group[1:] for group in instance.groups] if isinstance(instance, Assignment) else []


def _object_order(own: Instance, instance: Instance, strangers: list[str]) -> Sequence[int]:
    if isinstance(own, ItemInstance) and isinstance(instance, ItemInstance):
        return _order(own.items, instance.items, strangers)
    assert isinstance(own, Partitions) and isinstance(instance, Partitions)
    return [
        k * len(own.agents) + j
        for k, bundles in zip(
            _order(own.partitions, instance.partitions, strangers), own.bundles, strict=True
        )
        for j in _order(bundles, instance.bundles[k], strangers)
    ]


def _own_instance(document: Any, version: int | None) -> Instance:
    """`version` is that of a solution file, which has no key that the checker would refuse."""
    if isinstance(document, Instance):
        return document
    try:
        if not isinstance(document, Mapping):
            raise InputError("expected an object")
        if version is not None:
            read_kind(dict(document), version)
        return instance_from_document(dict(document), kind=document.get("kind"))
    except (InputError, Malformed) as error:
        raise InputError(f"the claim's own instance: {error}") from None
