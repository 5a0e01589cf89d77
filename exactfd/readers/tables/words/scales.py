"""Words as scores: "Yes", a tick, "5 - Love it", "2nd", and whatever --scale defines."""

import re
from collections.abc import Collection, Iterable, Mapping
from functools import cache
from typing import Any, NamedTuple

from exactfd.errors import InputError
from exactfd.model.numbers import to_number, to_text
from exactfd.model.text import listing, quoted
from exactfd.readers.tables.words import headings, vocabulary

FORBIDDEN = "forbidden"
"""The cell that forbids its pair, as the model reads it."""

_BAN = re.compile(r"forbidden|conflict|conflict of interest|coi|[-−](?:inf|infinity|∞)", re.I)
_YES = "yes|y|ja|oui|si|sim|tak|да|はい|是|ok|accept|annehmen|available|true|wahr|vrai|checked"
_MAYBE = "maybe|if need be|ifneedbe|if needed|if necessary|perhaps|(ok)|(yes)|vielleicht|notfalls"
_MAYBE += "|wenn notig|peut-etre|si necessaire|si besoin|quizas|tal vez|talvez|forse|misschien"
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
_NO_ITEM = {"", "none", "no", "no preference", "no choice", "keine", "kein", "aucun", "ninguno"}
_NUMBER = r"(-?[0-9]{1,6}(?:\.[0-9]{1,6})?)"
_LABELLED = (
    rf"{_NUMBER}(?: ?[-–=:.] | ?[=(]|-(?=[^\W\d]{{4}})| (?=(?:stars?|points?|pts)$))\s*([^\W\d].*)"
    rf"|([^\W\d][^(]*) \({_NUMBER}\)"
)
_BEST = "best|first|most|highest|top|favou?rite|preferred|beste|liebste|meilleur|prefere|mejor"
_WORST = "worst|last|least|lowest|schlecht|pire|moins|peor|menos"
_LINK = r"\W{0,4}(?:(?:is|being|as|for|means|your|the|my|am|le|la|el|ist) ){0,3}"
_EQUALS = r"(?= ?=| (?:is|being|as|for|means|ist) )"
_ENTRY = re.compile(r"\s*([^=]+?)\s*=\s*([^,;=]*?)\s*(?:[,;]|$)")


class Meaning(NamedTuple):
    """What a table's words stand for."""

    numbers: dict[str, str]
    """Each known word's number, or "forbidden", or "" if it is no answer."""
    sentence: str | None = None
    ranks: bool = False
    ticks: bool = False
    """Whether an empty cell is an answer."""


def is_ban(cell: str) -> bool:
    return bool(_BAN.fullmatch(cell))


def key(word: str) -> str:
    return " ".join(headings.folded(word).replace("\ufe0f", "").split())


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


def is_no_answer(cell: str) -> bool:
    return key(cell) in _NO_ANSWER


def is_on_scale(cell: str, scale: dict[str, str] | None) -> bool:
    return key(cell) in (scale or ()) or is_known(cell) or is_score(cell)


def is_score(cell: str) -> bool:
    """Whether a word can stand for a number."""
    return is_ban(cell) or bool(labelled(cell)) or (len(cell) > 1 and is_known(cell))


def is_nothing(cell: str) -> bool:
    """Whether a cell where an item could be named says that there is none."""
    return key(cell) in _NO_ANSWER | _NO_ITEM


def ordinal(cell: str) -> int | None:
    """The rank in "2nd", "Second choice" or "Choice 2"."""
    others = vocabulary.CHOICES | vocabulary.ORDINAL_ENDINGS
    rest = [word for word in headings.words(cell) if word not in others]
    found = headings.choice_number(cell) if len(rest) == 1 else None
    return found[0] if found else None


def labelled(cell: str) -> str | None:
    """The number in "5 - Love it" or "Love it (5)"."""
    match = (
        re.fullmatch(_LABELLED, cell)
        if any(map(str.isalpha, cell)) and not cell.isalpha()
        else None
    )
    return match and (match[1] or match[4])


def one_is_best(text: str, explicit: bool = False) -> bool | None:
    """What "1 (best)", "1 = least" or "5 = most" says. `explicit` asks for a link like "="."""
    if not any(map(str.isdigit, text := headings.folded(text[:1000]))):
        return None
    highest = max(map(int, re.findall(r"\b(?:[0-9]|100?)\b", text)), default=1)
    link = _EQUALS * explicit + _LINK
    ends = [(1, f"{_WORST}|not", False), (1, _BEST, True)]
    ends += [(highest, _WORST, True), (highest, _BEST, False)] * (highest > 1)
    found = (
        said for k, words, said in ends if re.search(rf"(?<![\w.]){k}\b{link}(?:{words})", text)
    )
    return next(found, None)


def meaning(words: Collection[str], with_numbers: bool, scale: dict[str, str] | None) -> Meaning:
    """`words` are a table's cells that are no numbers. Unknown ones are left out of the answer."""
    numbers = {word: FORBIDDEN for word in words if is_ban(word)}
    if scale is not None:
        numbers |= {word: number for word in words if (number := labelled(word))}
        numbers |= {word: "" for word in words if is_no_answer(word)}
        numbers |= {word: scale[key(word)] for word in words if key(word) in scale}
        return Meaning(numbers, _sentence("The scale given", scale.items()))
    rest = [word for word in words if word not in numbers and not is_no_answer(word)]
    if not rest:
        return Meaning(numbers)
    blanks = {word: "" for word in words if is_no_answer(word)} | numbers
    if all(map(ordinal, rest)):
        return Meaning(blanks | {word: str(ordinal(word)) for word in rest}, ranks=True)
    if found := {word: number for word in rest if (number := labelled(word))}:
        ends = (end(found, key=lambda word: float(found[word])) for end in (min, max))
        ranks = bool(one_is_best(", ".join(ends)))
        shown = min(found)
        sentence = (
            None if ranks else f"A label counts as its number: {quoted(shown)} is {found[shown]}."
        )
        return Meaning(blanks | found, sentence, ranks)
    keys = set(map(key, rest))
    known = next((known for known in _scales() if keys <= known.keys()), None)
    if known is None or with_numbers:
        return Meaning(numbers)
    used = {key(word): (word, known[key(word)]) for word in sorted(rest, reverse=True)}
    entries = sorted(used.values(), key=lambda entry: (-int(entry[1]), entry[0]))
    ticks = known in _scales()[:_YES_OR_NO] and entries[-1][1] != "0"
    entries += [("", "0")] * ticks
    numbers = blanks | {word: known[key(word)] for word in rest}
    return Meaning(numbers, _sentence("Scale", entries), ticks=ticks)


def _sentence(title: str, entries: Iterable[tuple[str, str]]) -> str:
    parts = (f"{quoted(word) if word else 'empty'} = {number}" for word, number in entries)
    return f"{title}: {', '.join(parts)}."


def advice(words: Collection[str]) -> str:
    """For a table whose words are on no known scale."""
    ranked = list(dict.fromkeys(map(key, words)))
    nearest = max(_scales(), key=lambda scale: len(scale.keys() & set(ranked)))
    ranked.sort(key=lambda word: -int(nearest.get(word, -1)))
    example = ",".join(f"{word}={len(ranked) - k}" for k, word in enumerate(ranked[:_LISTED], 1))
    return (
        f"The words are {listing(words, _LISTED)}. "
        "Say what each is worth, with your own numbers, as in "
        f"--scale {quoted(example, 1000)}"
    )


_LISTED = 12
"""No scale has more steps."""
