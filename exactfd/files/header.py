"""The format and the version that a solution file declares."""

from typing import Any

from exactfd import checker
from exactfd.errors import InputError

VERSION = 3


def check_format(document: Any) -> None:
    """Refuse what is not a solution file of a version that this release reads."""
    if not isinstance(document, dict) or document.get("format") != "exactfd-solution":
        raise InputError(
            'this is not a solution file: it has no "format": "exactfd-solution". '
            "`exactfd solve FILE -o SOLUTION.json` writes one"
        )
    try:
        version = checker.whole(checker.field(document, "version", "the file"), "version", 1)
    except checker.Malformed as error:
        raise InputError(str(error)) from None
    if version > VERSION:
        raise InputError(
            f"this solution file has version {version}, and this release reads up to "
            f"version {VERSION}. Upgrade exactfd to read it"
        )
