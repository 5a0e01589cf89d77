"""The keywords of `read`: checked, joined with those of a saved plan, and stored in one."""

import os
from collections.abc import Mapping
from fractions import Fraction
from numbers import Integral
from typing import Any

from exactfd.errors import InputError
from exactfd.files.access import Path, Source, file_name, located
from exactfd.files.jsonio import load_json
from exactfd.model.numbers import to_number
from exactfd.model.tables import as_list, is_collection
from exactfd.model.text import quoted
from exactfd.readers.keywords import FILE_OPTIONS, OF_EVERY_FILE, OF_INSTANCE, OPTIONS, having
from exactfd.readers.plan import Plan, plan_from_document
from exactfd.readers.rules.options import is_file

_CHOICES = {name: option.choices for name, option in OPTIONS.items() if option.choices}
_CHOICES["decimal"] = ("point", "comma")  # which a command leaves open, to take "." and "," too


def settled(source: Source, keywords: Mapping[str, Any]) -> tuple[dict[str, Any], Plan | None]:
    """The options in force, each in one form, and the saved plan if there is one."""
    options, plan = {name: value for name, value in keywords.items() if value is not None}, None
    if (path := options.pop("plan", None)) is not None:
        plan = load_plan(path)
        options = plan.options | options
        for name in [name for name in FILE_OPTIONS if isinstance(options.get(name), _Unread)]:
            raise InputError(f"the plan needs the file {quoted(options[name])}: give it as {name}")
    if options.get("decimal") in (".", ","):
        options["decimal"] = {".": "point", ",": "comma"}[options["decimal"]]
    for name, choices in _CHOICES.items():
        if name in options and options[name] not in choices:
            expected = " or ".join(map(str, choices))
            raise InputError(f"{name}: expected {expected}, found {quoted(str(options[name]))}")
    if not isinstance(skipped := options.get("skip_rows", 0), int) or skipped < 0:
        raise InputError("skip_rows: expected a whole number")
    for name in options.keys() & having(form="columns"):
        several = isinstance(options[name], list | tuple | set)
        options[name] = list(map(str, options[name] if several else [options[name]]))
    for name in options.keys() & having(form="pairs"):
        options[name] = _pairs(name, options[name])
    for name in FILE_OPTIONS:
        if f"{name}_sheet" in options and not is_file(options.get(name)):
            raise InputError(f"--{name}-sheet needs --{name}")
    if "demands" in options and "demand_column" in options:
        raise InputError("--demands and --demand-column both give the demands; keep one")
    files = {"instance": source, "plan": path} | {name: options.get(name) for name in FILE_OPTIONS}
    piped = [name for name, file in files.items() if isinstance(file, str) and file == "-"]
    if len(piped) > 1:
        raise InputError(f"standard input cannot be both the {piped[0]} and the {piped[1]}")
    return options, plan


def _pairs(name: str, given: Any) -> dict[str, str]:
    """From a mapping, or from texts such as "Year=ignore". Of two for one key, the later counts."""
    if isinstance(given, Mapping):
        return {str(key): str(value) for key, value in given.items()}
    pairs = {}
    for text in map(str, given if is_collection(given) else [given]):
        key, found, value = text.rpartition("=")
        if not found or not key:
            raise InputError(f"--{name}: expected {OPTIONS[name].metavar}, found {quoted(text)}")
        pairs[key] = value.strip()
    return pairs


def of_rule_file(options: dict[str, Any], option: str) -> dict[str, Any]:
    """Takes from the options what says how to read that file, as "forbid:3=item" does."""
    own = {name: options.get(name) for name in OF_EVERY_FILE}
    for name in options.keys() & {"column", "row"}:
        keys = [key for key in options[name] if key.startswith(f"{option}:")]
        own[name] = {key.partition(":")[2]: options[name].pop(key) for key in keys}
        options.pop(name) if not options[name] else None
    return own | {"sheet": options.pop(f"{option}_sheet", None)}


class _Unread(str):
    """The name of a file of rules, in a plan that is in no folder. It leads to no file on disk."""


def load_plan(source: Source) -> Plan:
    """Its files of rules are looked for from its own folder."""
    with located(source):
        plan = plan_from_document(load_json(source))
        if unknown := plan.options.keys() - {*OF_INSTANCE, "layout", "ranks", "cell"}:
            raise InputError(f"options: {quoted(min(unknown))} is not known")
        for name in ("format", "encoding"):
            if not isinstance(plan.options.get(name, ""), str):
                raise InputError(f"options.{name}: expected a string")
    for name in FILE_OPTIONS:
        if isinstance(path := plan.options.get(name), str):
            if isinstance(source, bytes):
                plan.options[name] = _Unread(path)
            elif path != "-":
                plan.options[name] = os.path.join(os.path.dirname(source), path)
    return plan


def stored(options: Mapping[str, Any], path: Path | None) -> dict[str, Any]:
    """For a plan that is saved at `path`. Without one, its files are to lie beside it."""

    def relative(file: Source) -> str:
        if isinstance(file, bytes) or path is None or file == "-":
            return os.path.basename("-" if file == "-" else file_name(file))
        try:
            return os.path.relpath(file, os.path.dirname(path) or ".").replace(os.sep, "/")
        except ValueError:  # on another drive
            return os.path.abspath(file)

    files = {name: relative(options[name]) for name in FILE_OPTIONS if is_file(options.get(name))}
    return {name: files.get(name) or _json(value) for name, value in options.items()}


def _json(value: Any) -> str | int | Fraction | list[Any] | dict[str, Any] | None:
    if value is None or isinstance(value, str | bool):
        return value
    if hasattr(value, "_asdict") or hasattr(value, "items"):
        pairs = value._asdict() if hasattr(value, "_asdict") else value
        return {str(key): _json(entry) for key, entry in pairs.items()}
    if is_collection(value):
        is_set = isinstance(value, set | frozenset)
        return list(map(_json, sorted(value, key=str) if is_set else as_list(value, "the plan")))
    return int(value) if isinstance(value, Integral) else to_number(value)
