"""Claims that bring their own instance: solutions, and lotteries made for another instance.

The instance that the user gives is the one that counts. If the claim's own differs, the lottery
is carried over and judged afresh, and what the claim states about its own instance is set aside.
"""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from exactfd.errors import InputError, InputWarning
from exactfd.model.instances import Assignment, Division, Instance, ItemInstance
from exactfd.model.numbers import to_count
from exactfd.model.partitions import Partitions
from exactfd.model.tables import Names, default_names
from exactfd.model.text import quoted
from exactfd.results.lottery import Lottery
from exactfd.verification.claims import Claim, read_chances, read_outcomes

_STATED = ("certificate", "welfare", "optimality", "method")


def read_solution(instance: Instance, document: Mapping[str, Any]) -> Claim:
    """A document with "lottery" or "outcomes", and any other part of a solution file."""
    is_file = document.get("format") == "exactfd-solution"
    if is_file and to_count(document.get("version", 1), 1) != 1:
        raise InputError("this release reads solution files of version 1 only; upgrade exactfd")
    own = _embedded(document["instance"]) if "instance" in document else instance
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


def _embedded(document: Any) -> Instance:
    if isinstance(document, Instance):
        return document
    if not isinstance(document, Mapping):
        raise InputError("instance: expected an object")
    get, kind = document.get, document.get("kind")
    try:
        if kind == "assignment":
            seats = get("capacities"), get("demand", 1)
            return Assignment(get("utilities"), *seats, agents=get("agents"), items=get("items"))
        if kind == "division":
            return Division(get("utilities"), agents=get("agents"), items=get("items"))
        if kind != "partitions":
            raise InputError("the kind must be assignment, division or partitions")
        names = {key: get(key) for key in ("agents", "partitions", "bundles")}
        if "sparse_utilities" in document:
            return Partitions.from_sparse(get("shape"), get("sparse_utilities"), **names)
        return Partitions(get("utilities"), **names)
    except InputError as error:
        raise InputError(f"the claim's own instance: {error}") from None
