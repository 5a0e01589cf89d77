"""The organiser's own words for "agent" and "item"."""

import re
from collections.abc import Sequence

from exactfd.errors import InputError
from exactfd.model.text import quoted

_WORD_OR_NAME = re.compile(r'"[^"]*"|\b(?:([Aa])n )?([Aa]gent|[Ii]tem)(s?)\b')
_IRREGULAR = {"person": "people", "child": "children", "thesis": "theses", "staff": "staff"}


class Nouns:
    """From "student,project" or a pair. An irregular plural follows a slash: "alumna/alumnae"."""

    def __init__(self, given: str | Sequence[str] | None = None) -> None:
        words = given.split(",") if isinstance(given, str) else given or ("agent", "item")
        forms = [[form.strip() for form in str(word).split("/")] for word in words]
        if len(forms) != 2 or not all(len(pair) <= 2 and all(pair) for pair in forms):
            raise InputError(
                'nouns: expected two, such as "student,project" or "person/people,room"; '
                f"found {quoted(str(given))}"
            )
        pairs = ((one, *many, _plural(one)) for one, *many in forms)
        self._forms = dict(zip(("agent", "item"), pairs, strict=True))

    def put(self, sentence: str) -> str:
        """The sentence in these words. What stands in double quotes is a name, and stays."""
        return _WORD_OR_NAME.sub(self._replacement, sentence)

    def _replacement(self, match: re.Match[str]) -> str:
        article, word, plural = match.groups()
        if word is None:
            return match[0]
        noun = self._forms[word.lower()][bool(plural)]
        if article:
            return f"{article}{'n' * bool(re.match('(?i)[aeio]|u(?!ni|s)|hour', noun))} {noun}"
        return noun[0].upper() + noun[1:] if word.istitle() else noun


def _plural(noun: str) -> str:
    if re.search("[^aeiou]y$", noun):
        return noun[:-1] + "ies"
    return _IRREGULAR.get(noun, noun + ("es" if re.search("(s|x|z|ch|sh)$", noun) else "s"))
