"""The columns that are no answers: who answered, and with which rules of their own."""

import re
from collections.abc import Iterable

from exactfd.errors import InputError
from exactfd.model.names import name_key
from exactfd.model.text import quoted
from exactfd.readers.cells.sheet import some
from exactfd.readers.detect import naming
from exactfd.readers.detect.columns import Kind, Profile
from exactfd.readers.detect.draft import Draft
from exactfd.readers.tables.body import Body
from exactfd.readers.tables.people import counting_rows, row_names
from exactfd.readers.words import direction, headings, marks, vocabulary
from exactfd.readers.words.headings import OF_RESPONSE, Topic

_SAMPLED = 500
"""Different cells that show whether a column names items."""
_KINDS_OF_RESPONSE = ("status", "responsetype", "distributionchannel")
_TRIALS = {"survey preview", "survey test", "spam", "preview", "test"}


def find_people(t: Draft, others: list[Profile], items: Iterable[str], choosing: bool) -> None:
    """Give a role to the `others`, below the header. `choosing`: the answers name the `items`."""
    _drop_trials(t, others)
    named = [column for j in t.given_as("name") for column in others if column.j == j]
    free = [column for column in others if t.role(column.j) in (None, "name", "forbidden")]
    spare = [c for c in free if c not in named and _may_name_items(c) and not t.given.chances]
    known = set(map(name_key, items)) if spare else set()
    vetoes = {column.j for column in spare if _is_veto(column, known)}
    free = [c._replace(topic=Topic.CONFLICTS) if c.j in vetoes else c for c in free]
    keys = [] if t.given.name else [column for column in free if naming.is_key(column, t)]
    keys += [column for column in others if t.role(column.j) == "id"]
    if t.given.agent_column is not False:
        possible = [column for column in free if t.role(column.j) != "forbidden"]
        named = named or naming.name_columns(t, possible, keys)
    for column in keys:
        blanks = tuple(sorted(cell for cell in column.cells if cell.casefold() in naming.ANONYMOUS))
        t.assign(column.j, "name" if column in named else "id", blanks=blanks, key=column in named)
    for column in free:
        j, heading, topic, _, cells = column
        if column in named:
            t.assign(j, "name")
        elif topic is Topic.DEMAND and cells:
            t.assign(j, "seats" if t.given.transpose else "demand")
        elif topic is Topic.CONFLICTS and (cells or t.role(j)):
            blanks = tuple(sorted(filter(marks.is_nothing, cells)))
            t.assign(j, "forbidden", blanks=blanks, loose=j in vetoes)
        elif column not in keys:
            if column in spare and 2 * _share(column, known) >= 1:
                _doubt_items(t, column, choosing)
            _skip(t, column)
    if named and t.rows:
        tell_apart(t)


def _may_name_items(column: Profile) -> bool:
    """Numbers are items' ids only under a heading that asks for such."""
    j, heading, topic, kind, cells = column
    if not cells or topic in (*OF_RESPONSE, Topic.DEMAND, Topic.CONFLICTS):
        return False
    if kind is Kind.NUMBERS:
        asking = vocabulary.CHOICES | vocabulary.FAVOURITES | vocabulary.RESERVES
        return headings.has(heading, asking) or direction.is_negated(heading)
    return kind not in (Kind.EMAILS, Kind.TIMES) and (j > 0 or topic is not Topic.AGENT)


def _share(column: Profile, items: set[str]) -> float:
    """Of its different answers, those that are an item or list one."""
    cells = sorted(column.cells)[:: 1 + len(column.cells) // _SAMPLED]
    cells = [cell for cell in cells if not marks.is_nothing(cell)]
    parts = ([cell, *re.split("[;|,\n]", cell)] for cell in cells)
    return sum(not items.isdisjoint(map(name_key, names)) for names in parts) / (len(cells) or 1)


def _is_veto(column: Profile, items: set[str]) -> bool:
    if direction.negation(column.heading) is not direction.Negation.UNABLE:
        return False
    of_items = column.kind is not Kind.NUMBERS and headings.has(column.heading, vocabulary.ITEMS)
    return of_items or _share(column, items) > 0


def _doubt_items(t: Draft, column: Profile, choosing: bool) -> None:
    """A column that names items may hold wishes, or vetoes."""
    t.skip_doubts.pop(j := column.j, None)
    if not t.given.items or direction.negation(column.heading):
        roles = {"that is right": "ignore", "they are forbidden": "forbidden"}
        roles |= {"it is a further choice": "choice"} if choosing else {}
        answers = {when: t.edit(role, j) for when, role in roles.items()}
        answers |= {} if choosing else {"it has the choices": t.edit("choice", j)}
        t.doubt(f"{t.named(j)} names items, and is skipped", answers, [j])


def _skip(t: Draft, column: Profile) -> None:
    j, heading, topic, kind, cells = column
    why = "not among --items" if t.given.items else "not items"
    if topic in (*OF_RESPONSE, Topic.LIKELY_METADATA) or kind is Kind.TIMES:
        why = "about the response"
    elif topic in (Topic.AGENT, Topic.PERSONAL) or kind is Kind.EMAILS:
        why = "about the person"
    is_alias = topic is Topic.AGENT or headings.names_people(heading)
    role = "alias" if is_alias else "serial" if topic is Topic.RESPONSE_ID else "ignore"
    t.assign(j, "serial" if t.given.name and naming.is_key(column, t) else role, why=why)
    if j in t.skip_doubts:
        answers = {"it is an item": t.edit("item", j)} if kind is not Kind.TEXT else {}
        text = f"{t.named(j)} {t.skip_doubts[j]}, and is skipped"
        t.doubt(text, {**answers, "that is right": t.edit("ignore", j)}, [j])
    elif headings.is_note(heading) and cells and not t.is_form:  # which may hold rules
        t.doubt(f"{t.named(j)} is skipped", {"that is right": t.edit("ignore", j)}, [j])


def _drop_trials(t: Draft, others: list[Profile]) -> None:
    """Qualtrics exports previews and unfinished responses along with the others."""
    columns = {"".join(headings.words(column.heading)): column.j for column in others}

    def rows(heading: str, marks: set[str]) -> set[int]:
        cells = t.column(columns[heading]) if heading in columns and t.is_form else []
        return {i for i, c in enumerate(cells) if c.lower() in marks and t.lines[i] not in t.marks}

    def doubt(text: str, found: set[int], when: str, role: str) -> None:
        if places := sorted(found):
            answers = {when: t.edit_rows(dict.fromkeys(places, role))}
            t.doubt(f"{text}: {some(places, t.row_place)}", answers, rows=places)

    trials = set().union(*(rows(heading, _TRIALS) for heading in _KINDS_OF_RESPONSE))
    unfinished, about = rows("finished", {"0", "false"}) - trials, {c.j for c in others}
    answers = [j for j in range(len(t.columns)) if j not in about and unfinished]
    blank = {i for i in unfinished if not any(t.rows[i][j] for j in answers)}
    doubt("unfinished responses take part", unfinished - blank, "they do not count", "ignore")
    text = "previews, and unfinished responses with no answer, are skipped"
    doubt(text, trials | blank, "they count", "agent")
    t.drop(trials | blank, why="a preview, or unfinished")


def tell_apart(t: Draft) -> None:
    """Mark the rows that look like a repeat and are not. True repeats are judged no further."""
    body = Body(t.sheet, t.plan(), t.given)
    try:
        names, named = row_names(body), body.table.having("name")
    except InputError:  # a row with no name, which `apply` refuses
        return

    def apart(i: int, other: int, j: int) -> bool:
        if t.lines[i] in t.given_lines:
            return True
        both, is_two = f"{t.row_place(other)} and {t.row_place(i)}", not t.given.repeats
        if j in named:
            if names[i] == names[other] or t.is_form or not is_two or body.table.columns[j].key:
                return False
            text = f"{quoted(names[other])} and {quoted(names[i])} are read as two different names"
        elif _differ(names[i], names[other]):  # perhaps two children of one parent
            text = f"{both} have different names but the same {quoted(t.found[j].heading)}, "
            text += f"{quoted(body.rows.rows[i][j])}, and are read as "
            text += "two people" if is_two else "one person"
        else:
            return False
        one = {"they are one": {"repeats": "last"}}
        two = {"they are two": t.edit_rows({i: "agent"})}
        t.doubt(text, one if is_two else two, rows=[i])
        if is_two:
            t.mark(i, "agent", "another person")
        return is_two

    t.cut(counting_rows(body, names, apart))


def _differ(a: str, b: str) -> bool:
    """Whether two names are plainly not one person's, as "Ann Lee" and "A. Lee" may be."""
    first, second = headings.words(a), headings.words(b)
    if "@" in a + b or not first or not second or sorted(first) == sorted(second):
        return False
    return first[0][0] != second[0][0]
