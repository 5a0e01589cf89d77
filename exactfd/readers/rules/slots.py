"""When an item meets: days, times and other labels, from the cells of a timetable."""

import re
from collections.abc import Collection
from itertools import product
from typing import Any, NamedTuple

from exactfd.model.names import name_key
from exactfd.readers.words import headings, marks, vocabulary
from exactfd.readers.words.text import folded
from exactfd.readers.words.vocabulary import DAYS

Span = tuple[int, int]
"""Minutes, from the first up to but without the second."""

_HOUR, _DAY = 60, 24 * 60
_EARLIEST = 7
"""On a clock without am, pm or a leading zero, earlier hours are the afternoon's."""
_A_DAY = rf"\b(?:{'|'.join(name for name in DAYS if len(name) > 1)})\b\.?"
_LETTER = "Tu|Th|Sa|Su|[MTWRF]"
_TO = r" ?(?:[-–—]|to|bis|until) ?"
_CLOCK = r"([0-9]{1,2})(?:[:.h]?([0-5][0-9])(?::[0-5][0-9])?)?(?: ?([ap])\.?m\b\.?| ?h\b| uhr)?"
_TOKEN = (
    r"(?P<date>[0-9]{1,4}([-./])[0-9]{1,2}\2[0-9]{2,4}\b|[0-9]+/[0-9]+)"
    rf"|(?P<day>{_A_DAY})(?:{_TO}(?P<last>{_A_DAY}))?"
    rf"|(?<!\w)(?<![0-9]\.)(?P<time>{_CLOCK}(?:{_TO}{_CLOCK})?)(?!\w|\.[0-9])"
)
_ROOM = r"\(?\b(?:room|rm|raum|hall|salle|aula)\b\.? ?[\w.]+\)?"
_FILLERS = ("", "at", "from", "and", "und")
_COUNTED = vocabulary.words("period periods week weeks block term semester day days stunde")
_UNKNOWN = r"\b(?:tb[acd]|to be \w+|unknown|unscheduled|async\w*|arranged|flexible|n\.n)\b|^online$"


class Slot(NamedTuple):
    """What one column says of one meeting. A part that is None does not restrict it."""

    day: int | None
    span: Span | None
    label: str | None

    def meets(self, other: "Slot") -> bool | None:
        """None if it cannot be told, as of "Mon morning" and "Mon 9:00"."""
        a, b = self.span, other.span
        if a and b and max(a[0], b[0]) >= min(a[1], b[1]):
            return False
        if None not in (self.day, other.day) and self.day != other.day:
            return False
        if self.label and other.label and self.label != other.label:
            return False
        mine, theirs = self.parts(), other.parts()
        return True if mine <= theirs or theirs <= mine else None if mine & theirs else False

    def parts(self) -> frozenset[int]:
        return frozenset(k for k, part in enumerate(self) if part is not None)


def is_unknown(cell: str) -> bool:
    return marks.is_nothing(cell) or bool(re.search(_UNKNOWN, cell.lower()))


def is_when(cell: str) -> bool:
    """Whether it has a day of the week, a date or a time of the clock."""
    return bool(re.search(rf"{_A_DAY}|[0-9]:[0-9]{{2}}|[0-9]{{4}}-[0-9]{{2}}-", cell.lower()))


class SlotColumn:
    """Reads a cell in the light of its heading, and of the cells around it."""

    def __init__(self, heading: str, cells: Collection[str]) -> None:
        self._keys = set(map(name_key, cells))
        self._counts = headings.has(heading, _COUNTED)  # so "1-2" does not end at 2 o'clock
        pairs = filter(None, (re.fullmatch("([1-8])-([0-9])", key) for key in self._keys))
        are_codes = any(pair[2] <= pair[1] for pair in pairs)
        self._has_hours = not are_codes and not headings.has(heading, frozenset({"date", "datum"}))

    def slots(self, cell: str) -> list[Slot]:
        found: list[Slot] = []
        for part in filter(str.strip, re.split("[;|\n]", getattr(cell, "shown", cell))):
            meetings: list[dict[str, list[Any]]] = [{}]
            tokens = self._tokens(_spelled_out(part))
            for k, (kind, values) in enumerate(tokens, 1):
                meeting, is_tail = meetings[-1], kind == "label" and k == len(tokens)
                if len(meeting) > 1 and kind == next(iter(meeting)) and not is_tail:
                    meetings.append({kind: values})  # as at "Wed" in "Mon 9:00, Wed 14:00"
                elif kind == "label" and kind in meeting:
                    meeting[kind] = list(map(" ".join, product(meeting[kind], values)))
                else:
                    meeting.setdefault(kind, []).extend(values)
            for meeting in filter(None, meetings):
                found += map(Slot._make, product(*(meeting.get(k, [None]) for k in Slot._fields)))
        return found

    def _tokens(self, text: str) -> list[tuple[str, list[Any]]]:
        tokens: list[tuple[str, list[Any]]] = []
        start = 0
        for match in re.finditer(_TOKEN, text):
            time = match["time"]
            is_bare = bool(time) and not re.search("[:hm]|[0-9][.][0-9]{2}", time)
            if match["date"] or (is_bare and (not self._has_hours or _is_in_label(match))):
                continue
            tokens += self._labels(text[start : match.start()])
            start = match.end()
            if time:
                tokens.append(("span", [_span(time, self._counts and is_bare)]))
            else:
                a, b = (DAYS[(match[k] or match["day"]).rstrip(".")] for k in ("day", "last"))
                tokens.append(("day", [(a + k) % 7 for k in range((b - a) % 7 + 1)]))
        return tokens + self._labels(text[start:])

    def _labels(self, text: str) -> list[tuple[str, list[Any]]]:
        """A comma separates two labels if they are alike, or if one stands alone elsewhere."""
        pieces = [piece.strip(" /-–:.@()") for piece in re.split(r"[,&+]|\b(?:and|und)\b", text)]
        names = [name_key(piece) for piece in pieces if piece not in _FILLERS]
        alike = len({re.sub(r"[0-9]+|\b\w\b", "", name) for name in names}) == 1
        if names and not alike and self._keys.isdisjoint(names):
            names = [" ".join(names)]
        return [("label", names)] if names else []

    def between(self, start: str, end: str) -> list[Slot] | None:
        """From a start in this column to an end in another. None if they are no times."""
        are_days = ":" not in start + end  # a workbook's dates may be shown with 00:00
        start, end = getattr(start, "shown", start), getattr(end, "shown", end)
        if all(re.match("[0-9]{4}-[0-9]{2}-[0-9]{2}", cell) for cell in (start, end)):
            from datetime import datetime

            try:
                moments = [datetime.fromisoformat(cell) for cell in (start, end)]
            except ValueError:
                return None
            a, b = (t.toordinal() * _DAY + t.hour * _HOUR + t.minute for t in moments)
            b += _DAY * (are_days or ":" not in end)
            return [Slot(None, (a, b), None)] if a <= b else None
        starts, ends = self.slots(start), self.slots(end)
        spans = {slot.span for slot in starts}
        if len(ends) != 1 or len(spans) != 1 or None in (*spans, ends[0].span):
            return None
        if not starts[0].meets(ends[0]._replace(span=starts[0].span)):
            return None
        found = (re.finditer(_TOKEN, _spelled_out(cell)) for cell in (start, end))
        span = _span("-".join([m["time"] for m in f if m["time"]][-1] for f in found), self._counts)
        return [slot._replace(span=span) for slot in starts]


def _spelled_out(text: str) -> str:
    """In lower case, with "MWF" as three days, and without a room beside a time."""
    codes = rf"\b(?:{_LETTER}){{2,5}}\b|^(?:{_LETTER})(?=$| [0-9])"
    text = re.sub(rf"(?<=\b[MTWRF])[,/] ?(?=(?:{_LETTER})\b)", "", text.strip())
    text = re.sub(codes, lambda m: " ".join(map(_full_day, re.findall(_LETTER, m[0]))), text)
    text = re.sub(r"\b(?:12 )?noon\b", "12pm", folded(text))
    text = re.sub(_ROOM, "", text) if is_when(text) else text
    return re.sub(r",(?= [0-9]{4}\b)", "", text)


def _full_day(letters: str) -> str:
    return vocabulary.DAY_NAMES[DAYS[letters.lower()]].split()[0]


def _is_in_label(match: re.Match[str]) -> bool:
    """Whether a bare number belongs to a word, as in "Week 1" and "3 May"."""
    before = re.findall(r"([^\W\d]+)\.? ?$", match.string[: match.start()])
    after = re.findall(r"^\.? ?([^\W\d]+)", match.string[match.end() :])
    return any(word not in DAYS and word not in _FILLERS for word in before + after)


def _span(text: str, inclusive: bool) -> Span:
    clocks = re.findall(_CLOCK, re.sub(r"\b([0-9])([0-5][0-9])\b", r"0\1\2", text))
    start, end = _minutes(*clocks[0]), _minutes(*clocks[-1])
    if len(clocks) == 1:
        return start, start + 1
    if clocks[1][2] == "p" and not clocks[0][2] and start + _DAY // 2 < end:
        start += _DAY // 2
    while end < start:
        end += _DAY // 2
    return start, max(end + inclusive, start + 1)


def _minutes(hours: str, minutes: str, half: str) -> int:
    hour = int(hours)
    if half:
        hour = hour % 12 + 12 * (half == "p")
    elif minutes and len(hours) == 1 and 0 < hour < _EARLIEST:
        hour += 12
    return hour * _HOUR + int(minutes or 0)
