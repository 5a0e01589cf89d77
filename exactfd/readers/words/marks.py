"""Cells that say no more than yes, no or nothing."""

import re
from collections.abc import Sequence

from exactfd.readers.words import direction, headings, scales, vocabulary
from exactfd.readers.words.text import key

_NO_ITEM = (
    r"|none(?: of (?:these|them|the above))?|no|nil|nothing|keine?|aucune?|ningun[oa]"
    r"|n\.?a\.?|[\W_]+"
    r"|(?:no|not an?|keine?|pas de|sin) (?:\w+ )?(?:choice|preference|pref|option|selection|opinion"
    r"|idea|conflict|coi|wahl|wunsch|angabe|konflikt|choix|conflit|preferencia)s?(?: of interest)?"
    r"|(?:please )?(?:select|choose|pick)(?: (?:one|an? (?:option|item|answer|project|course)))?"
    r"|(?:bitte )?(?:aus)?wahlen|any(?:thing| ?one)?(?: else| other| of them)?(?: is (?:fine|ok))?"
    r"|either|whatever|whichever|egal|peu importe|cualquiera|undecided|unsure"
    r"|not (?:sure|applicable|selected|conflicted|answered(?: yet)?)"
    r"|(?:i )?(?:do not|don'?t|does not|doesn'?t) (?:mind|care|know|matter|have one)"
)
_ALLOWING = vocabulary.words("allowed allow permitted eligible ok can available qualified erlaubt")


def is_nothing(cell: str) -> bool:
    """Whether a cell where an item could be named says that there is none."""
    text = key(cell).replace("’", "'")
    bare = text.strip(" -–—.…!()<>[]")
    return scales.is_no_answer(cell) or (
        bool(re.fullmatch(_NO_ITEM, bare)) and (bare.isascii() or any(map(str.isalpha, bare)))
    )


def says_no(cell: str) -> bool:
    return cell in ("0", "0.0", "☐") or scales.yes_or_no(cell) is False or is_nothing(cell)


def says_yes(cell: str) -> bool:
    return cell in ("1", "1.0") or bool(scales.yes_or_no(cell))


def allows(cell: str) -> bool:
    """As "allowed" and "no conflict" do, under any heading."""
    return key(cell) in _ALLOWING or ("conflict" in cell.lower() and is_nothing(cell))


def flag_role(heading: str, cells: Sequence[str]) -> str | None:
    """Whether a column such as "conflict" or "eligible" says what is "forbidden" or "allowed"."""
    if direction.may_be_negated(heading):
        return "forbidden"
    are_marks = all(says_no(cell) or says_yes(cell) for cell in set(cells))
    return (
        "allowed" if are_marks and headings.has(heading, _ALLOWING | vocabulary.CONFLICTS) else None
    )
