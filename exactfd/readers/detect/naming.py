"""Which columns name the agents, and which tell whether two rows are one person's."""

from exactfd.model.names import name_key
from exactfd.readers.cells.numerals import is_word
from exactfd.readers.detect.columns import Kind, Profile
from exactfd.readers.detect.draft import Draft
from exactfd.readers.tables.body import joined
from exactfd.readers.words import headings, vocabulary
from exactfd.readers.words.headings import Topic

ANONYMOUS = {"", "anonymous", "anonym", "anonyme", "anónimo", "n/a", "-", "none"}

_NAME_WORDS = 6
"""A cell with more words is no name."""
_SPELLED = (Kind.TEXT, Kind.WORDS, Kind.MIXED)


def is_key(column: Profile, t: Draft) -> bool:
    """Whether it holds the agent's own e-mail address or id, and not one that many share."""
    _, heading, topic, kind, _ = column
    if topic is not Topic.AGENT and kind is not Kind.EMAILS:
        return False
    if headings.has(heading, vocabulary.OTHER_PEOPLE) or _is_counter(column, t):
        return False
    is_id = headings.has(heading, vocabulary.IDS | vocabulary.NUMBERS) or heading.endswith("id")
    cells = _filled(column, t)
    return (is_id or kind not in _SPELLED) and 3 * len(set(cells)) > len(cells)


def _is_counter(column: Profile, t: Draft) -> bool:
    """Whether it numbers the responses, and so says nothing about who gave them."""
    bare = set(headings.words(column.heading)) <= vocabulary.NUMBERS | {"id"}
    counts = t.is_form and bare and column.kind is Kind.NUMBERS
    return counts or column.topic is Topic.RESPONSE_ID


def _filled(column: Profile, t: Draft) -> list[str]:
    return [cell for cell in t.column(column.j) if cell.casefold() not in ANONYMOUS]


def has_names(columns: list[Profile]) -> bool:
    return any(column.topic is Topic.AGENT and column.kind is Kind.TEXT for column in columns)


def name_columns(t: Draft, others: list[Profile], keys: list[Profile]) -> list[Profile]:
    """Of the columns that are no answers, the best one; or all that hold parts of a name."""
    if len(others) == 1 and others[0].topic is Topic.AGENT and others[0].cells:
        return others
    ahead = sum(column.j == k for k, column in enumerate(others))
    tiers: dict[int, list[Profile]] = {}
    for column in others:
        if (tier := _tier(column, t, column.j < ahead, column in keys)) is not None:
            tiers.setdefault(tier, []).append(column)
    # In a plain table, the headed words before the numbers make one name, as in "s123 Ann".
    words = [c for c in others[:ahead] if c.topic is Topic.AGENT and c.kind in _SPELLED]
    words = [c for c in words if all(map(is_word, c.cells))]
    words = [c for c in words if len(_filled(c, t)) == len(t.rows)]
    is_plain = not t.is_export and len(words) > 1
    if is_plain and (0 in tiers or len(set(joined(t, [c.j for c in words]))) == len(t.rows)):
        return _without_copies(t, words)
    return _without_copies(t, tiers[0]) if 0 in tiers else tiers[min(tiers)][:1] if tiers else []


def _tier(column: Profile, t: Draft, leading: bool, key: bool) -> int | None:
    """How well a column would name the agents: 0 is best, and None is not at all."""
    j, heading, topic, kind, cells = column
    if topic in (Topic.DEMAND, Topic.CONFLICTS) or not (filled := _filled(column, t)):
        return None
    spelled = kind in _SPELLED and 2 * len(filled) >= len(t.rows)
    varied = spelled and 2 * len(cells) > len(filled)
    short = topic is Topic.NONE and varied and all(len(c.split()) <= _NAME_WORDS for c in cells)
    if headings.is_question(heading) and len(filled) < len(t.rows):
        short = False  # as under "Who would you like to share with?"
    own = topic is Topic.AGENT and not headings.has(heading, vocabulary.OTHER_PEOPLE)
    tests = (
        spelled and topic in (Topic.AGENT, Topic.NONE) and headings.names_people(heading),
        spelled and own and not key,
        short and leading and not any(cell[-1].isdigit() for cell in cells),
        (varied and topic is Topic.AGENT and not key)
        or (spelled and topic is Topic.NONE and j == 0),
        key and kind is not Kind.EMAILS,
        key,
        topic is Topic.AGENT and not _is_counter(column, t),
        short and len(filled) == len(t.rows),
        _is_counter(column, t),
        j == 0 and kind is not Kind.NUMBERS,
    )
    return tests.index(True) if any(tests) else None


def _without_copies(t: Draft, columns: list[Profile]) -> list[Profile]:
    """A form may ask for the name that it has recorded already."""
    kept = columns[:1]
    for column in columns[1:]:
        pairs = zip(joined(t, [c.j for c in kept]), t.column(column.j), strict=True)
        copies = sum(f" {name_key(cell)} " in f" {name_key(name)} " for name, cell in pairs if cell)
        if 2 * copies <= len(t.rows):
            kept.append(column)
    return kept
