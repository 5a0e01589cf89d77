"""Users' text, made safe to show in a message or on a terminal."""

import re
from collections.abc import Iterable

# Unicode's default-ignorable characters, and the blank of Braille: most displays show nothing.
INVISIBLE = re.compile(
    "[\xad\u034f\u061c\u115f\u1160\u17b4\u17b5\u180b-\u180f\u200b-\u200f\u202a-\u202e"
    "\u2060-\u206f\u2800\u3164\ufe00-\ufe0f\ufeff\uffa0\ufff0-\ufff8"
    "\U0001bca0-\U0001bca3\U0001d173-\U0001d17a\U000e0000-\U000e0fff]"
)
_HIDDEN_SPACE = re.compile(r"^ | \Z| (?= )")


def printable(text: str) -> str:
    """Spell out control and invisible characters, so that a name cannot drive a terminal."""
    if text.isprintable() and (text.isascii() or not INVISIBLE.search(text)):
        return text
    return "".join(c if c.isprintable() and not INVISIBLE.match(c) else spelled(c) for c in text)


def spelled(text: str) -> str:
    """In ASCII, with Python's escapes."""
    return text.encode("unicode_escape").decode()


def spaces_marked(name: str) -> str:
    """Spell out the spaces that a reader would miss: outer and doubled ones."""
    return _HIDDEN_SPACE.sub(r"\\x20", name) if " " in name else name


def shown(name: str) -> str:
    """A name that stands without quotes on a terminal."""
    return spaces_marked(printable(name))


def quoted(text: str, width: int = 60) -> str:
    """A name or a cell in quotes, cut to `width` characters."""
    return f'"{printable(text if len(text) <= width else text[: width - 3] + "...")}"'


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listing(names: Iterable[str], most: int = 8, bare: bool = False) -> str:
    """Names, in quotes unless `bare`, as a sentence has them. Beyond `most`, they are counted."""
    names = list(names)
    first = [quoted(name)[1:-1] if bare else quoted(name) for name in names[:most]]
    *parts, last = [*first, f"{len(names) - most:,} more"][: len(names)] or [""]
    return f"{', '.join(parts)} and {last}" if parts else last
