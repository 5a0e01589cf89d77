"""Solution files. Loading one checks it: a Solution is always a certified one."""

from contextlib import suppress
from typing import Any

from exactfd import checker
from exactfd.errors import InputError
from exactfd.files.access import Source, located, read_bytes, sha256, warn
from exactfd.files.encoding import decode
from exactfd.files.header import check_format
from exactfd.files.jsonio import parse_json
from exactfd.model.instances import Instance
from exactfd.readers.json_instance import instance_from_document
from exactfd.results.lottery import Lottery
from exactfd.results.solution import Solution

_NAMES = ("agents", "items", "partitions", "bundles", "groups")
_OPTIONS = {"envy": "envy", "pareto": "dominated"}  # what to allow, by the part that is refuted


def load(path: Source, *, allow_envy: bool = False, allow_dominated: bool = False) -> Solution:
    """Read a solution file, and check its lottery, its certificate and any proof of optimality.

    `path` may be the file's bytes. The solution's `sha256` is that of the bytes that were checked.
    Raises InputError if it is no solution file, and checker.Refuted if its claim is false. With
    `allow_envy`, only the rules and Pareto optimality must hold: see ``solution.envy_free``. With
    `allow_dominated`, a file from that option of `solve` is accepted: see ``solution.waste``.
    """
    return load_naming(path, "allow_{}=True", allow_envy, allow_dominated)


def load_naming(path: Source, spelling: str, allow_envy: bool, allow_dominated: bool) -> Solution:
    """Where an option might accept what is refuted, say so. `spelling` is as in "--allow-{}"."""
    if allow_envy and allow_dominated:
        raise InputError("allow_envy and allow_dominated exclude each other")
    with located(path):
        document = parse_json(decode(data := read_bytes(path)))
        try:
            solution = solution_from_document(
                document, allow_envy=allow_envy, allow_dominated=allow_dominated
            )
        except checker.Refuted as error:
            if (what := _OPTIONS.get(error.part)) is None:
                raise
            advice = f"A lottery from `solve --allow-{what}` needs {spelling.format(what)} here too"
            raise checker.Refuted(error.part, f"{error.reason}. {advice}") from None
    solution.sha256 = sha256(data)
    return solution


def solution_from_document(
    document: Any, *, allow_envy: bool = False, allow_dominated: bool = False
) -> Solution:
    """What `load` does, for a document that has been parsed."""
    check_format(document)
    try:
        instance = stored_instance(checker.field(document, "instance", "the file"))
        method = _text(document.get("method"), "method")
        method = "unknown" if method is None else method
        instance.scoring = _text(document.get("scoring"), "scoring")
        found = checker.check(document, allow_envy=allow_envy, allow_dominated=allow_dominated)
        parts = Lottery(instance, found.lottery), found.weights, found.prices, method
        among = checker.among_envy_free(document)
        return Solution(*parts, document.get("optimality"), among_envy_free=among, checked=found)
    except checker.Malformed as error:
        raise InputError(str(error)) from None


def stored_instance(given: Any) -> Instance:
    """The instance of a solution or a proof. As for the checkers, no verdict depends on names.

    Numbers stand in for any list of them that is unusable.
    """
    try:
        return instance_from_document(given)
    except InputError as error:
        if not isinstance(given, dict):
            raise
        fault = error
    usable = _without_names(given)
    try:
        instance = instance_from_document(usable)
    except InputError:
        raise fault from None
    for key in (key for key in _NAMES if key in given):
        with suppress(InputError):
            instance = instance_from_document(usable | {key: given[key]})
            usable[key] = given[key]
    warn(f"numbers stand in for names that cannot be used ({fault})")
    return instance


def _without_names(given: dict[str, Any]) -> dict[str, Any]:
    bare = {key: value for key, value in given.items() if key == "groups" or key not in _NAMES}
    if isinstance(groups := given.get("groups"), list):
        bare["groups"] = [g | {"name": None} if isinstance(g, dict) else g for g in groups]
    return bare


def _text(value: Any, key: str) -> str | None:
    """A remark in the file, which is no part of the proof."""
    if value is None or isinstance(value, str):
        return value
    warn(f'"{key}" is not a string, and is ignored')
    return None
