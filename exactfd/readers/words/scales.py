"""Words as scores: "Yes", a tick, "5 - Love it", "2nd", and whatever --scale defines."""

import re
from collections.abc import Collection, Iterable, Mapping
from functools import cache
from typing import Any, NamedTuple

from exactfd.errors import InputError
from exactfd.model.numbers import to_number, to_text
from exactfd.model.text import quoted
from exactfd.readers.rankings import FORBIDDEN
from exactfd.readers.words import direction, headings, vocabulary
from exactfd.readers.words.text import key, labelled

_BAN = re.compile(r"forbidden|conflict|conflict of interest|coi|[-−](?:inf|infinity|∞)", re.I)
_YES = "yes|y|ja|oui|si|sim|tak|да|はい|是|ok|accept|annehmen|available|true|wahr|vrai|checked"
_MAYBE = "maybe|if need be|ifneedbe|if needed|if necessary|perhaps|(ok)|(yes)|vielleicht|notfalls"
_MAYBE += "|wenn notig|peut-etre|si necessaire|si besoin|quizas|tal vez|talvez|forse|misschien"
_MAYBE += "|under reserve|sous reserve|unter vorbehalt|se necessario|si es necesario|indien nodig"
_NO = "no|n|nein|non|nao|nee|nej|nie|нет|いいえ|否|deny|ablehnen|unavailable|not available|false"
_NO += "|falsch|faux|unchecked"
_TICKS = "✓|✔|☑|✅|√"
_LADDERS = (
    f"x|{_TICKS}|☒ > ☐",
    f"{_TICKS} > x|✗|✘|❌",
    f"{_YES} > {_NO}",
    f"{_YES} > {_MAYBE} > {_NO}",
    "preferred > acceptable|available|ok|possible > unacceptable|unavailable|not available|no",
    "high > medium|moderate > low > none",
    "very high > high > neutral|medium|moderate > low > very low",
    "eager > willing > in a pinch > not willing",
    "strongly agree > agree > somewhat agree > neutral|neither agree nor disagree "
    "> somewhat disagree > disagree > strongly disagree",
    "extremely interested > very interested > interested|moderately interested > "
    "somewhat interested|slightly interested > neutral > not very interested > "
    "not interested|not at all interested|not interested at all",
    "love|love it|strongly like > like|like it > neutral|ok|okay|indifferent > dislike|dislike it "
    "> hate|hate it|strongly dislike",
    "excellent > very good > good > fair|average > poor|bad > very poor|very bad",
)
"""Well-known scales, from best to worst. The first that has all of a table's words is taken."""
_YES_OR_NO = 4
"""On the first so many, if nobody says no, that is what an empty cell says."""
_NO_ANSWER = {"-", "–", "—", "n/a", "no answer", "not entered", "not ranked", "unranked"}
_NO_ANSWER |= {"unknown", "unbekannt", "inconnu", "keine antwort", "sans reponse"}
_OF_THE_ITEM = {"ok", "accept", "annehmen", "available", "deny", "ablehnen", "unavailable"}
"""Unlike a yes or a no, they mean the same under a negated question."""
_EXPERTISE = r"(-?[0-9]{1,6})? ?[XYZ]|C"
"""HotCRP's preferences, with a letter for expertise, and its conflict."""
_ENTRY = re.compile(r"\s*([^=]+?)\s*=\s*([^,;=]*?)\s*(?:[,;]|$)")


class Meaning(NamedTuple):
    """What a table's words stand for."""

    numbers: dict[str, str]
    """Each known word's number, or "forbidden", or "" if it is no answer."""
    ranks: bool = False
    ticks: bool = False
    """Whether an empty cell is an answer."""


def is_ban(cell: str) -> bool:
    return bool(_BAN.fullmatch(cell))


def parse_scale(scale: Any) -> dict[str, str]:
    """From "yes=2,no=0,never=forbidden", or from a mapping. A word may contain commas."""
    if isinstance(scale, Mapping):
        entries = list(scale.items())
    elif isinstance(scale, str) and scale.strip() and not _ENTRY.sub("", scale):
        entries = _ENTRY.findall(scale)
    else:
        raise InputError(f'--scale: expected such as "yes=2,no=0", found {quoted(str(scale))}')
    numbers: dict[str, str] = {}
    for word, value in entries:
        try:
            number = FORBIDDEN if is_ban(str(value)) else to_text(to_number(value))
        except InputError as error:
            raise InputError(f"--scale, for {quoted(str(word))}: {error}") from None
        if numbers.setdefault(key(str(word)), number) != number:
            raise InputError(f"--scale: {quoted(str(word))} is given twice")
    return numbers


@cache
def _scales() -> list[dict[str, str]]:
    ladders = [reversed(ladder.split(" > ")) for ladder in _LADDERS]
    return [
        {word: str(k) for k, step in enumerate(steps) for word in step.split("|")}
        for steps in ladders
    ]


def is_known(cell: str) -> bool:
    """Whether a word is on some well-known scale, or is an ordinal."""
    word = key(cell)
    return any(word in scale for scale in _scales()) or ordinal(cell) is not None


def is_yes_or_no(cell: str) -> bool:
    return key(cell) in _scales()[2]


def yes_or_no(cell: str) -> bool | None:
    """What a tick, a yes or a no says."""
    word = key(cell)
    step = _scales()[0].get(word) or _scales()[2].get(word)
    return None if step is None or word.removeprefix("not ") in _OF_THE_ITEM else step == "1"


def is_no(cell: str) -> bool:
    return _scales()[2].get(key(cell)) == "0"


def is_maybe(cell: str) -> bool:
    return _scales()[3].get(key(cell)) == "1"


def is_no_answer(cell: str) -> bool:
    return key(cell) in _NO_ANSWER


def is_on_scale(cell: str, scale: dict[str, str] | None) -> bool:
    return key(cell) in (scale or ()) or is_known(cell) or is_score(cell)


def is_score(cell: str) -> bool:
    """Whether a word can stand for a number."""
    return is_ban(cell) or bool(labelled(cell)) or (len(cell) > 1 and is_known(cell))


def ordinal(cell: str) -> int | None:
    """The rank in "2nd", "Second choice" or "Choice 2"."""
    others = vocabulary.CHOICES | vocabulary.ORDINAL_ENDINGS
    rest = [word for word in headings.words(cell) if word not in others]
    found = headings.choice_number(cell) if len(rest) == 1 else None
    return found[0] if found else None


def meaning(
    words: Collection[str], with_numbers: bool, scale: dict[str, str] | None = None
) -> Meaning:
    """`words` are a table's cells that are no numbers. Unknown ones are left out of the answer."""
    numbers = {word: FORBIDDEN for word in words if is_ban(word)}
    if scale is not None:
        given = {word: scale[key(word)] for word in words if key(word) in scale}
        if only_forbids(scale):
            usual = meaning([word for word in words if word not in given], with_numbers)
            return usual._replace(numbers=usual.numbers | given)
        numbers |= {word: number for word in words if (number := labelled(word))}
        numbers |= {word: "" for word in words if is_no_answer(word)}
        return Meaning({word: k for word, k in numbers.items() if word not in given} | given)
    rest = [word for word in words if word not in numbers and not is_no_answer(word)]
    if not rest:
        return Meaning(numbers)
    blanks = {word: "" for word in words if is_no_answer(word)} | numbers
    if all(map(ordinal, rest)):
        return Meaning(blanks | {word: str(ordinal(word)) for word in rest}, ranks=True)
    if found := {word: k for word in rest if (k := labelled(word))} or expert_bids(rest):
        return Meaning(blanks | found)
    keys = set(map(key, rest))
    known = next((known for known in _scales() if keys <= known.keys()), None)
    if known is None or with_numbers:
        return Meaning(numbers)
    steps = sorted(rest, key=lambda word: (-int(known[key(word)]), word))
    ticks = known in _scales()[:_YES_OR_NO] and known[key(steps[-1])] != "0"
    return Meaning({word: known[key(word)] for word in steps} | blanks, ticks=ticks)


def expert_bids(words: Iterable[str]) -> dict[str, str]:
    """The numbers in such as "5X" and "-3Z", if there are any."""
    bids = {word: match for word in words if (match := re.fullmatch(_EXPERTISE, word))}
    if not any(match[1] for match in bids.values()):
        return {}
    return {word: FORBIDDEN if word == "C" else match[1] or "0" for word, match in bids.items()}


def only_forbids(scale: dict[str, str]) -> bool:
    """Such a scale adds to the well-known words. Any other replaces them."""
    return set(scale.values()) == {FORBIDDEN}


def lowest_is_best(low: str, high: str) -> bool | None:
    """By the words at the two ends of a labelled scale, as in "1 - Love it" and "5 - Hate it"."""
    a, b = (key(re.sub(r"^[^a-zA-Z]*[0-9]\W*|\W*[0-9.]*\)$", "", end)) for end in (low, high))
    if known := next((scale for scale in _scales() if a != b and {a, b} <= scale.keys()), None):
        return int(known[a]) > int(known[b])
    tones = direction.tone(a), direction.tone(b)
    if tones[0] < tones[1] or a in ("never", "not at all") or re.fullmatch("stars?|points?|pts", b):
        return False
    return True if tones == (1, -1) else None
