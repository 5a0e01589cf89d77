"""From bytes to text, by what the file marks or shows."""

import codecs

from exactfd.errors import InputError
from exactfd.files.access import warn
from exactfd.files.doubts import Doubt
from exactfd.model.text import quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes, encoding: str | None = None) -> str:
    """Text by its byte-order mark, else by `encoding`, else UTF-8 or 16, else Windows-1252."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    chosen = marked or encoding or _wide_encoding(data[:4096])
    try:
        text = data.decode(chosen or "utf-8")
    except LookupError:
        raise InputError(f"there is no text encoding {quoted(str(encoding))}") from None
    except UnicodeError as error:
        start = getattr(error, "start", 0)
        if chosen:
            raise InputError(f"byte {start:,} is not valid {chosen}; check --encoding") from None
        text = _legacy_text(data, start)
    if "\0" in (text := text.rstrip("\0\x1a")):
        raise InputError("this is not a text file, or --encoding must name its encoding")
    return text.lstrip("\ufeff")


def _wide_encoding(start: bytes) -> str | None:
    """UTF-16 and UTF-32 without a mark show in where the zero bytes of ASCII characters fall."""
    zeros = [start[offset::4].count(0) for offset in range(4)]
    if sum(zeros) * 8 <= len(start):
        return None
    if min(zeros[1], zeros[2]) * 8 > len(start):
        return "utf-32-le" if zeros[3] > zeros[0] else "utf-32-be"
    return "utf-16-le" if zeros[1] + zeros[3] > zeros[0] + zeros[2] else "utf-16-be"


def _legacy_text(data: bytes, position: int) -> str:
    """The code page affects only names, so a guess is safe if it is shown."""
    western = {0xDC00 + b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 256)}
    text, name = data.decode("utf-8", "surrogateescape"), "Windows-1252"
    stray = len(data) - len(text.encode("utf-8", "ignore"))
    if len(text) - len(text.encode("ascii", "ignore")) > 3 * stray:
        text, name = text.translate(western), f"UTF-8 mixed with {name}"
        position = len(data[:position].decode())
    else:
        text = data.decode("ascii", "surrogateescape").translate(western)
    sample = text[max(0, position - 12) : position].rpartition("\n")[2]
    sample += text[position : position + 12].partition("\n")[0].rstrip()
    cause = f"the file is not UTF-8 and was read as {name}, which gives {quoted(sample)}"
    warn(Doubt(cause, {"that looks wrong": {"encoding": "NAME"}}))
    return text
