"""Solution files. Loading one checks it: a Solution is always a certified one."""

from typing import Any

from exactfd import checker
from exactfd.errors import InputError
from exactfd.files.access import Path, located, write_atomically
from exactfd.files.header import check_format
from exactfd.files.jsonio import dumps, load_json
from exactfd.readers.json_instance import instance_from_document
from exactfd.results.lottery import Lottery
from exactfd.results.solution import Solution


def load(path: Path) -> Solution:
    """Read a solution file, and check its lottery, its certificate and any proof of optimality.

    Raises InputError if it is no solution file, and checker.Refuted if its claim is false.
    """
    with located(path):
        return solution_from_document(load_json(path))


def save(solution: Solution, path: Path) -> None:
    """Write a solution file, atomically."""
    write_atomically(path, solution_text(solution))


def solution_text(solution: Solution) -> str:
    return dumps(solution._document())


def solution_from_document(document: Any) -> Solution:
    """What `load` does, for a document that has been parsed."""
    check_format(document)
    try:
        instance = instance_from_document(checker.field(document, "instance", "the file"))
        if not isinstance(method := document.get("method", "unknown"), str):
            raise InputError("method: expected a string")
        found = checker.check(document)
        parts = Lottery(instance, found.lottery), found.weights, found.prices, method
        return Solution(*parts, document.get("optimality"), checked=found)
    except checker.Malformed as error:
        raise InputError(str(error)) from None
