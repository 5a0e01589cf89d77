"""What a heading says about its column. Only whole headings count: "Guest room" is an item."""

import os
import re
from enum import Enum, auto
from functools import lru_cache

from exactfd.readers.words import vocabulary as v
from exactfd.readers.words.text import folded

FORM_COLUMNS = 120
"""No form has more, and a wider table is not searched for choices."""
_COMPOUND = re.compile(r"(.+?)(?:wunsch|wahl|handsval|valg)|第(.)(?:希望|志愿|志願)")
_LONGEST = 300
"""Characters of a heading that are looked at."""
_PARTS = re.compile(r"(|.*?\s)\[(.+)\]|(.+?)(?: - |: )(.+)", re.DOTALL)
_LONGEST_QUESTION = 2000
_WORD = re.compile(r"[^\W\d_]+|\d+")
_CAPITAL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_INDEX = re.compile(r"|index|unnamed: ?\d+|\.\.\.1", re.IGNORECASE)
_DIGITS = re.compile(r"\d+")
_IDENTIFYING = v.NAMES | v.IDS
_NOUNS = v.AGENTS | v.ITEMS | _IDENTIFYING | v.REMARKS | v.CHOICES | v.CONFLICTS | v.DEMANDS
_DESCRIBING = v.AGENTS | _IDENTIFYING | v.NUMBERS | v.QUALIFIERS
_OF_ITEMS = v.ITEMS | _IDENTIFYING | v.NUMBERS | v.QUALIFIERS | {"title"}


class Topic(Enum):
    """What a column holds, by its heading alone. The first that fits is taken."""

    TIMESTAMP = auto()
    RESPONSE_ID = auto()
    METADATA = auto()
    LIKELY_METADATA = auto()
    DEMAND = auto()
    CONFLICTS = auto()
    AGENT = auto()
    PERSONAL = auto()
    REMARK = auto()
    NONE = auto()


OF_RESPONSE = (Topic.TIMESTAMP, Topic.RESPONSE_ID, Topic.METADATA)


@lru_cache(4096)
def words(heading: str) -> tuple[str, ...]:
    """Known nouns lose an ending: "StudentIDs" has "student" and "id"."""
    found = []
    for word in _WORD.findall(folded(_CAPITAL.sub(" ", heading[:_LONGEST]))):
        stem = word.removesuffix("id").removesuffix("name").removesuffix("s")
        found.append(stem if stem in _NOUNS and word not in _NOUNS else word)
    return tuple(found)


def has(heading: str, vocabulary: frozenset[str]) -> bool:
    return not vocabulary.isdisjoint(words(heading))


def _only(heading: str, needed: frozenset[str], *allowed: frozenset[str]) -> bool:
    """Whether there is a needed word, and all others are allowed."""
    return has(heading, needed) and not set(words(heading)).difference(needed, *allowed)


def topic(heading: str) -> Topic:
    return _topic(_DIGITS.sub("0", heading[:_LONGEST]))  # so that numbered items are judged once


@lru_cache(4096)
def _topic(heading: str) -> Topic:
    phrase = "".join(_WORD.findall(folded(heading)))
    tests = (
        phrase in v.TIMESTAMPS,
        phrase in v.RESPONSE_IDS,
        phrase in v.METADATA or "displayorder" in phrase or heading.startswith("Timing - "),
        phrase in v.LIKELY_METADATA,
        names_demand(heading),
        _only(heading, v.CONFLICTS, v.ITEMS, v.FILLERS, frozenset({"interest", "with", "any"})),
        bool(heading) and names_agents(heading),
        _only(heading, v.PERSONAL, v.PERSONAL_QUALIFIERS, v.FILLERS),
        has(heading, v.REMARKS) and not heading.endswith("]"),
        True,
    )
    return list(Topic)[tests.index(True)]


def parts(heading: str) -> re.Match[str] | None:
    """A question and an item, as in "Rate each [Kiln]" and "Rate each - Kiln"."""
    is_marked = "[" in heading or " - " in heading or ": " in heading
    return _PARTS.fullmatch(heading) if is_marked and len(heading) <= _LONGEST_QUESTION else None


def label(heading: str) -> str:
    match = parts(heading)
    return (match[2] or match[4]).strip() if match else heading


def shared_text(top: list[str]) -> str:
    """What several headings all start and end with."""
    end = os.path.commonprefix([heading[::-1] for heading in top])[::-1]
    return f"{os.path.commonprefix(top)} ... {end}" if len(top) > 1 else ""


def names_agents(heading: str) -> bool:
    """Such as "name", "Student ID" or "StudentID \\ ProjectID"."""
    if "\\" in heading or heading == "#" or (heading and is_index(heading)):
        return True
    if not words(heading) or names_items(heading):
        return False
    if _only(heading, _DESCRIBING, v.ITEMS if "/" in heading else frozenset()):
        return not _only(heading, v.QUALIFIERS)
    if _only(heading, _IDENTIFYING | v.NUMBERS - {"no", "label"}, _DESCRIBING, v.FILLERS):
        return not names_demand(heading)
    return words(heading)[-1] in ("id", "name") or words(heading) == ("roll", "no")


def names_ids(heading: str) -> bool:
    """Whether numbers beside this heading can only be ids. "Guest" or "Mail" might be an item."""
    if not names_agents(heading):
        return False
    return folded(heading).removesuffix("s") not in v.AGENTS | {"label", "mail", "no"}


def names_people(heading: str) -> bool:
    """Whether it asks for the agent's own name, or a part of it."""
    if has(heading, v.OTHER_PEOPLE | v.IDS | v.ITEMS) or "user" in words(heading):
        return False
    return has(heading, v.NAMES) or folded(heading) in ("first", "last")


def names_items(heading: str) -> bool:
    return _only(heading, v.ITEMS, _OF_ITEMS)


def names_values(heading: str) -> bool:
    return folded(heading) in v.VALUES or names_ranks(heading)


def names_ranks(heading: str) -> bool:
    return folded(heading) in v.RANKS | {"choice", "position", "priority"}


def names_demand(heading: str) -> bool:
    """Such as "demand", "Number of courses" or "How many papers can you review?"."""
    if _only(heading, v.DEMANDS, v.MOST, frozenset({"review", "course"})):
        return True
    many = v.PLURALS.union(w for w in _WORD.findall(folded(heading)) if w[:-1] in v.ITEMS)
    plural = has(heading, v.PLURALS) or any(word.endswith("s") for word in many - v.PLURALS)
    if not plural or not _only(heading, v.ITEMS | v.PLURALS, v.AMOUNTS, v.WANTING):
        return False
    return "#" in heading or len(words(heading)) > 1


def may_count_items(heading: str) -> bool:
    """Such as "shifts", "count" or "hours wanted"."""
    return folded(heading) in v.COUNTS or names_demand(f"number of {heading}")


def names_shares(heading: str) -> bool:
    return _only(heading, v.SHARES, v.FILLERS)


def names_seats(heading: str) -> bool:
    """Such as "capacity", "max_students" or "Number of places"."""
    return _only(heading, v.SEATS | v.MOST, v.COUNTING, v.AGENTS, v.ITEMS)


def names_minimum(heading: str) -> bool:
    heading = re.sub(r"^mindest(?=teiln|anzahl|zahl|gro|beleg).*", "min", heading, flags=re.I)
    more = frozenset() if "lower" in words(heading) else v.NEEDING | v.RUNNING  # "Lower class"
    return _only(heading, v.LEAST, v.SEATS, v.COUNTING, v.AGENTS, v.ITEMS, more)


def hints_at_minimum(heading: str) -> bool:
    """Whether it speaks of a least number of anything, and of no greatest."""
    least = has(heading, v.LEAST - {"lower"} | {"fewest"}) or re.search(
        "minde?st|minim", folded(heading)
    )
    return bool(least or names_minimum(heading)) and not has(heading, v.MOST)


def names_group(heading: str) -> bool:
    return _only(heading, v.GROUPS, _IDENTIFYING, v.NUMBERS, v.ITEMS)


def names_slot(heading: str) -> bool:
    allowed = _IDENTIFYING, v.NUMBERS, frozenset({"group", "of", "the", "class", "exam", "s"})
    return _only(_DIGITS.sub("", heading), v.SLOTS | v.STARTS | v.ENDS, *allowed)


def is_index(heading: str) -> bool:
    """What pandas and R write above their row numbers."""
    return bool(_INDEX.fullmatch(heading))


def is_total(heading: str) -> bool:
    return _only(heading, v.TOTALS, v.VALUES, v.LEFTOVERS, frozenset({"grand", "of", "all"}))


def is_average(heading: str) -> bool:
    return _only(heading, v.AVERAGES, v.VALUES, v.RANKS)


def is_note(heading: str) -> bool:
    """Whether it heads an organiser's own notes, as no question of a form would."""
    return words(heading) in (("comment",), ("note",), ("remark",))


def is_remark(heading: str) -> bool:
    """Whether it can be nothing else, as "Feedback control" can."""
    return is_question(heading) or _only(heading, v.REMARKS, v.FILLERS, frozenset({"any", "other"}))


def is_question(heading: str) -> bool:
    return "?" in heading or heading.endswith(":") or words(heading)[:1] in (("i",), ("please",))


def is_known(heading: str) -> bool:
    """Whether its words show it to be a heading, and no cell of the first agent."""
    asks = is_question(heading) or has(heading, v.CHOICES | v.ORDERS | v.FAVOURITES | v.RATING)
    return asks or topic(heading) is not Topic.NONE or bool(choice_number(heading))


def choice_number(heading: str) -> tuple[int, bool] | None:
    """Which choice a heading asks for, and whether it could mean nothing else.

    "2nd choice" and "Zweitwunsch" could not. "Choice 2" and "second" could be items.
    """
    if not _may_count(_DIGITS.sub("1", heading[:_LONGEST])):
        return None
    own = re.split(r" \[| - ", heading[-_LONGEST:])[-1]
    found = [word for word in words(own) if word not in ("no", "nr", "s")]
    if len(found) == 1 and (compound := _COMPOUND.fullmatch(found[0])):
        return (number, True) if (number := v.ORDINALS.get(compound[1] or compound[2])) else None
    asks = has(heading, v.CHOICES)
    for k, word in enumerate(found):
        is_digits = word.isdecimal() and len(word) < 3
        if not (number := int(word) if is_digits else v.ORDINALS.get(word)):
            continue
        before, after = found[:k], found[k + 1 :]
        ending = after.pop(0) if is_digits and after and after[0] in v.ORDINAL_ENDINGS else None
        is_ordinal = bool(ending) or not is_digits
        following = after[1:2] if after and after[0] in v.ITEMS else after[:1]
        if v.CHOICES.intersection(following) and (is_ordinal or before in ([], ["第"])):
            return number, True
        if (v.CHOICES | v.RANKS).intersection(before[-1:]) and not (after and after[0].isdigit()):
            return number, False
        if not before and not after and (asks or not is_digits or ending in v.PLAIN_ENDINGS):
            return number, asks and is_ordinal
    return None


@lru_cache(4096)
def _may_count(heading: str) -> bool:
    found = words(heading)
    is_short = len(found) == 1 or (len(found) == 2 and found[0].isdigit())
    return is_short or has(heading, v.CHOICES | v.RANKS) or "[" in heading or " - " in heading


def choice_columns(top: tuple[str, ...]) -> dict[int, tuple[int, bool]]:
    """`choice_number` for the columns that have one, if a first and a second are among them."""
    asking = [
        j for j, heading in enumerate(top[:FORM_COLUMNS]) if topic(heading) is not Topic.REMARK
    ]
    found = {j: number for j in asking if (number := choice_number(top[j]))}
    if any(sure for _, sure in found.values()):
        found = {j: n for j, n in found.items() if n[1] or has(top[j], v.CHOICES)}
    return found if {1, 2} <= {number for number, _ in found.values()} else {}
