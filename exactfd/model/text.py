"""Users' text, made safe to show in a message or on a terminal."""

from collections.abc import Iterable


def printable(text: str) -> str:
    """Spell out control and invisible characters, so that a name cannot drive a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def quoted(text: str, width: int = 60) -> str:
    """A name or a cell in quotes, cut to `width` characters."""
    return f'"{printable(text if len(text) <= width else text[: width - 3] + "...")}"'


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listing(names: Iterable[str], most: int = 8) -> str:
    """Names in quotes, as a sentence has them. Beyond `most`, the rest are counted."""
    names = list(names)
    *parts, last = [*map(quoted, names[:most]), f"{len(names) - most:,} more"][: len(names)] or [""]
    return f"{', '.join(parts)} and {last}" if parts else last
