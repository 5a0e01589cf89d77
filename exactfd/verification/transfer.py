"""Any claim, brought to the instance in hand. Solutions and lotteries come with their own.

The instance that the user gives is the one that counts. If the claim's own differs, the lottery
is carried over and judged afresh, and what the claim states about its own instance is set aside.
"""

import os
import warnings
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from exactfd.errors import InputError, InputWarning
from exactfd.model.instances import Assignment, Instance, ItemInstance, require_instance
from exactfd.model.numbers import to_count
from exactfd.model.partitions import Partitions
from exactfd.model.tables import Names, default_names
from exactfd.model.text import quoted
from exactfd.readers.json_instance import instance_from_document
from exactfd.results.allocation import Allocation, Outcome
from exactfd.results.lottery import Lottery
from exactfd.results.solution import Solution
from exactfd.verification.claims import Claim, read_chances, read_outcomes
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
    if is_file and to_count(document.get("version", 1), 1) != 1:
        raise InputError("this release reads solution files of version 1 only; upgrade exactfd")
    own = _own_instance(document["instance"]) if "instance" in document else instance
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
    agents, objects = _order(own.agents, instance.agents), _object_order(own, instance)
    rows = {
        i: {objects[o]: chance for o, chance in row.items()}
        for i, row in zip(agents, claim.table.shares, strict=True)
    }
    claim = claim._replace(table=Lottery(instance, (rows[i] for i in range(len(rows)))))
    if difference := _difference(own, instance, agents, objects):
        note = (
            f"The claim's own instance differs from the one given, in {difference}. The lottery "
            "is judged for the one given, and all else that the claim states is set aside."
        )
        warnings.warn(
            f"the claim is for another instance: it differs in {difference}", InputWarning, 4
        )
    elif any(new != old for order in (agents, objects) for old, new in enumerate(order)):
        note = (
            "The claim's own instance lists the names in another order. They were matched by "
            "name, and all else that the claim states is set aside."
        )
    else:
        note = "The claim's own instance has the same numbers under other names: matched in order."
        return claim._replace(notes=(*claim.notes, note))
    return claim._replace(stated={}, notes=(*claim.notes, note))


def _order(own: Names, names: Names) -> Sequence[int]:
    """Where each of `own` stands among `names`."""
    if set(own) == set(names):
        position = {name: i for i, name in enumerate(names)}
        return [position[name] for name in own]
    noun = own[0].rpartition(" ")[0]
    for i, name in enumerate(own if own != default_names(noun, len(own)) else ()):
        if name != names[i] and name in names:
            raise InputError(
                f"the claim's own instance has other names than this one, and {quoted(name)} "
                "in another place: they can be matched neither by name nor in order"
            )
    return range(len(names))


def _object_order(own: Instance, instance: Instance) -> Sequence[int]:
    if isinstance(own, ItemInstance) and isinstance(instance, ItemInstance):
        return _order(own.items, instance.items)
    assert isinstance(own, Partitions) and isinstance(instance, Partitions)
    return [
        k * len(own.agents) + j
        for k, bundles in zip(_order(own.partitions, instance.partitions), own.bundles, strict=True)
        for j in _order(bundles, instance.bundles[k])
    ]


def _difference(
    own: Instance, instance: Instance, agents: Sequence[int], objects: Sequence[int]
) -> str | None:
    """The first thing, other than names, in which two instances of one shape differ."""
    if own.kind != instance.kind:
        return "its kind"
    if isinstance(own, Assignment) and isinstance(instance, Assignment):
        if own.demand != instance.demand:
            return "the demand"
        for seats, j in zip(own.seats, objects, strict=True):
            if seats != instance.seats[j]:
                return f"the seats of {quoted(instance.items[j])}"
    for old, i in enumerate(agents):
        if {objects[o]: value for o, value in own.nonzero(old).items()} != instance.nonzero(i):
            return f"the utilities of {quoted(instance.agents[i])}"
    return None


def _own_instance(document: Any) -> Instance:
    if isinstance(document, Instance):
        return document
    try:
        if not isinstance(document, Mapping):
            raise InputError("expected an object")
        return instance_from_document(dict(document), kind=document.get("kind"))
    except InputError as error:
        raise InputError(f"the claim's own instance: {error}") from None
