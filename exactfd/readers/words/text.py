"""Text as the readers compare it. Nothing here knows a language."""

import re
import unicodedata

_NUMBER = r"(-?[0-9]{1,6}(?:\.[0-9]{1,6})?)"
_LABELLED = (
    rf"{_NUMBER}(?: ?[-–=:.] | ?[=(]|-(?=[^\W\d]{{4}})| (?=(?:stars?|points?|pts)$))\s*([^\W\d].*)"
    rf"|([^\W\d][^(]*) \({_NUMBER}\)"
)


def folded(text: str) -> str:
    """In lower case and without accents."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))
    return text.casefold()


def key(word: str) -> str:
    """Under which a scale has a word."""
    return " ".join(folded(word).replace("\ufe0f", "").split())


def labelled(cell: str) -> str | None:
    """The number in "5 - Love it" or "Love it (5)"."""
    is_mixed = any(map(str.isalpha, cell)) and not cell.isalpha()
    match = re.fullmatch(_LABELLED, cell) if is_mixed else None
    return match and (match[1] or match[4])
