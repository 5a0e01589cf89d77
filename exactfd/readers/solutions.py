"""Solution files. Loading one checks it: a Solution is always a certified one."""

from typing import Any

from exactfd import checker
from exactfd.errors import InputError
from exactfd.files.access import Path, located
from exactfd.files.header import check_format
from exactfd.files.jsonio import load_json
from exactfd.readers.json_instance import instance_from_document
from exactfd.results.lottery import Lottery
from exactfd.results.solution import Solution


def load(path: Path, *, allow_envy: bool = False) -> Solution:
    """Read a solution file, and check its lottery, its certificate and any proof of optimality.

    Raises InputError if it is no solution file, and checker.Refuted if its claim is false. With
    `allow_envy`, only the rules and Pareto optimality must hold: see ``solution.envy_free``.
    """
    with located(path):
        return solution_from_document(load_json(path), allow_envy=allow_envy)


def solution_from_document(document: Any, *, allow_envy: bool = False) -> Solution:
    """What `load` does, for a document that has been parsed."""
    check_format(document)
    try:
        instance = instance_from_document(checker.field(document, "instance", "the file"))
        if not isinstance(method := document.get("method", "unknown"), str):
            raise InputError("method: expected a string")
        if not isinstance(scoring := document.get("scoring"), str | None):
            raise InputError("scoring: expected a string")
        instance.scoring = scoring
        found = checker.check(document, allow_envy=allow_envy)
        if checker.number(document["version"], "version") > 1 and not instance.has_rules:
            raise InputError("instance: version 2 is for rules, and this one has none in use")
        parts = Lottery(instance, found.lottery), found.weights, found.prices, method
        return Solution(*parts, document.get("optimality"), checked=found)
    except checker.Malformed as error:
        raise InputError(str(error)) from None
