"""JSON in and out, with no number ever passing through a float."""

import json
import re
from fractions import Fraction
from itertools import accumulate
from typing import Any

from exactfd.errors import InputError
from exactfd.files.access import Source, located, read_bytes
from exactfd.files.encoding import decode
from exactfd.model.limits import (
    MAX_JSON_CONTAINERS,
    MAX_JSON_DEPTH,
    MAX_JSON_VALUES,
    check_exponents,
    check_limit,
)
from exactfd.model.memo import MOST_REMEMBERED, Memo
from exactfd.model.numbers import to_text
from exactfd.model.text import quoted

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
_DEPTH_STEP = dict(zip(b"[{]}", (1, 1, -1, -1), strict=True))
_CONTAINERS = (dict, list, tuple)
_LINE = 100


def load_json(path: Source, encoding: str | None = None) -> Any:
    """A file's document, as `parse_json` gives it. Errors name the file."""
    with located(path):
        return parse_json(decode(read_bytes(path), encoding))


def parse_json(text: str) -> Any:
    """Whole numbers become ints. Decimals and very long numbers stay text, exactly as typed.

    `model.numbers.to_number` reads both, at a point where an error can name its place.
    """
    if not text or text.isspace():
        raise InputError("the file is empty")
    _check_structure(text)
    try:
        return json.loads(
            text,
            parse_int=Memo(_integer_or_text).__getitem__,
            parse_float=Memo[str, str](str).__getitem__,
            parse_constant=str,
            object_pairs_hook=_distinct_keys,
        )
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON: {_syntax_cause(error)}") from None


def _syntax_cause(error: json.JSONDecodeError) -> str:
    rest = error.doc[error.pos : error.pos + 200].strip()
    if not rest:
        return "the file ends too early"
    if rest.startswith(("//", "/*", "#")):
        return "comments are not allowed"
    if rest[0] in "]}" and error.doc[: error.pos].rstrip().endswith(","):
        return "a comma must not come before a closing bracket"
    cause = error.msg.removesuffix(" at").removesuffix(" starting")
    return f"{cause[0].lower()}{cause[1:]} at {quoted(rest.splitlines()[0], 24)}"


def _check_structure(text: str) -> None:
    """Apply the limits before the parser builds anything."""
    check_limit(text.count(",") + 1, MAX_JSON_VALUES, "JSON values")
    check_limit(text.count("[") + text.count("{"), MAX_JSON_CONTAINERS, "JSON lists and objects")
    check_exponents(text)
    unescaped = text.encode("ascii", "ignore").replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = unescaped.translate(None, _NOT_STRUCTURE).replace(b'""', b"")
    brackets = re.sub(rb'"[^"]*"?', b"", marks)
    if any(depth > MAX_JSON_DEPTH for depth in accumulate(map(_DEPTH_STEP.__getitem__, brackets))):
        raise InputError(f"the JSON is nested past the limit of {MAX_JSON_DEPTH} levels")


def _integer_or_text(digits: str) -> int | str:
    return int(digits) if len(digits) <= 600 else digits


def _distinct_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise InputError(f"the key {quoted(key)} is repeated in one JSON object")
            seen.add(key)
    return result


def dumps(document: Any) -> str:
    """ASCII JSON, a row or an entry to a line, with a final newline. Fractions become strings."""
    return _layout(document, "", {}) + "\n"


def _as_text(value: Any) -> str:
    if not isinstance(value, Fraction):
        raise TypeError(f"{type(value).__name__} cannot be written as JSON")
    return to_text(value)


_one_line = json.JSONEncoder(default=_as_text, allow_nan=False).encode


def _cell(value: Any) -> str:
    return f'"{to_text(value)}"' if type(value) is Fraction else _one_line(value)


def _fractions(row: Any, texts: dict[int, str]) -> str:
    """Equal cells of a table are one object, so `texts` remembers them by identity."""
    try:
        return f"[{', '.join(map(texts.__getitem__, map(id, row)))}]"
    except KeyError:
        if len(texts) > MOST_REMEMBERED:
            texts.clear()
        texts |= {id(cell): _cell(cell) for cell in row if id(cell) not in texts}
        return _fractions(row, texts)


def _layout(value: Any, indent: str, texts: dict[int, str]) -> str:
    if not isinstance(value, _CONTAINERS) or not value:
        return _one_line(value)
    children = value.values() if isinstance(value, dict) else value
    kinds = set(map(type, children))
    if indent and not any(issubclass(kind, _CONTAINERS) for kind in kinds):
        is_row = Fraction in kinds and not isinstance(value, dict)
        return _fractions(value, texts) if is_row else _one_line(value)
    inner = indent + "  "
    lines = [_layout(child, inner, texts) for child in children]
    if isinstance(value, dict):
        lines = [f"{_one_line(str(key))}: {line}" for key, line in zip(value, lines, strict=True)]
    opening, closing = "{}" if isinstance(value, dict) else "[]"
    short = sum(len(line) + 2 for line in lines) + len(indent) < _LINE
    if short and len(indent) > 4 and not any("\n" in line for line in lines):
        return opening + ", ".join(lines) + closing
    return f"{opening}\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}{closing}"
