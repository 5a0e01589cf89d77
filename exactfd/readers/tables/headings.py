"""What a heading says about its column. Only whole headings count: "Guest room" is an item."""

import re


def _vocabulary(words: str) -> frozenset[str]:
    return frozenset(words.split())


_AGENTS = _vocabulary(
    "agent applicant attendee bidder candidate child employee family guest heir household kid "
    "member participant people person player pupil resident respondent reviewer roommate staff "
    "student teacher team tenant user voter who worker "
    "buyer client customer doctor faculty group intern nurse partner professor researcher "
    "sibling trainee tutor volunteer "
    "kunde mitarbeiter alumno eleve élève estudiante etudiant étudiant schüler teilnehmer"
)
_ITEMS = _vocabulary(
    "alternative chore course good house item job object option paper project room school seminar "
    "shift slot task topic"
)
_NAMES = _vocabulary(
    "id name surname email username uid matrikel matrikelnummer matricola matricule "
    "naam nom nombre nome navn namn имя 姓名 名前 氏名"
)
_NUMBERS = _vocabulary("index label mail no nr number")
_QUALIFIERS = _NUMBERS | _vocabulary("address code e first full given key last")
_VALUES = _vocabulary(
    "bid chance points preference probability rating score utilities utility valuation value "
    "values weight"
)
_WORD = re.compile(r"[^\W\d_]+|\d+")
_CHOICE = re.compile(
    r"(first|second|third|\d+(st|nd|rd|th|\.)) (choice|preference)|(choice|preference|rank) ?\d+"
)
_INDEX = re.compile(r"|index|unnamed: ?\d+|\.\.\.1", re.IGNORECASE)


def _words(heading: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:200]).lower()
    words = []
    for word in _WORD.findall(spaced):
        stem = word.removesuffix("id").removesuffix("name").removesuffix("s")
        words.append(stem if stem in _AGENTS or stem in _ITEMS or stem in _NAMES else word)
    return words


def names_agents(heading: str) -> bool:
    """Such as "name", "Student ID" or "StudentID \\ ProjectID"."""
    if "\\" in heading or heading == "#" or (heading and is_index(heading)):
        return True
    words = _words(heading)
    if not words or names_items(heading):
        return False
    known = _AGENTS | _NAMES | _QUALIFIERS | (_ITEMS if "/" in heading else frozenset())
    if set(words) <= known:
        return not (_AGENTS | _NAMES | _NUMBERS).isdisjoint(words)
    return words[-1] in ("id", "name")


def names_ids(heading: str) -> bool:
    """Whether numbers beside this heading can only be ids. "Guest" or "Mail" might be an item."""
    if not names_agents(heading):
        return False
    return heading.lower().removesuffix("s") not in _AGENTS | {"label", "mail", "no"}


def names_items(heading: str) -> bool:
    words = set(_words(heading))
    return bool(words & _ITEMS) and words <= _ITEMS | _NAMES | _QUALIFIERS


def names_values(heading: str) -> bool:
    return heading.lower() in _VALUES or names_ranks(heading)


def names_ranks(heading: str) -> bool:
    return heading.lower() in ("rank", "ranks", "ranking", "choice", "position", "priority")


def names_choice(heading: str) -> bool:
    """Such as "1st choice" or "preference_2"."""
    return bool(_CHOICE.fullmatch(heading.lower().replace("_", " ")))


def is_index(heading: str) -> bool:
    """What pandas and R write above their row numbers."""
    return bool(_INDEX.fullmatch(heading))


def is_timestamp(heading: str) -> bool:
    return heading.lower() in ("timestamp", "start time", "completion time", "submitted")


def is_remark(heading: str) -> bool:
    return heading.lower().removesuffix("s") in ("comment", "note", "remark")


def is_total(heading: str) -> bool:
    return heading.lower().rstrip(":") in ("total", "totals", "grand total", "sum", "summe")


def is_summary(heading: str) -> bool:
    return is_total(heading) or heading.lower() in ("average", "mean")


def names_seats(heading: str) -> bool:
    return heading.lower() in ("capacity", "capacities", "seats")


def names_agent_rule(heading: str) -> bool:
    return heading.lower().removesuffix("s") in ("demand", "conflict", "quota", "capacity")
