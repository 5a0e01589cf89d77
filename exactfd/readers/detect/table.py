"""`detect`: the layout of a table, and then its plan. What is in doubt goes to `warn`."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import chain

from exactfd.errors import InputError
from exactfd.files.access import collecting
from exactfd.model.text import listing, quoted
from exactfd.readers.cells.numerals import is_word, whole_numbers
from exactfd.readers.cells.sheet import Sheet, filled
from exactfd.readers.detect import choices, lists, long, meaning, places
from exactfd.readers.detect.columns import Kind, Profile, is_form, item_names, profile
from exactfd.readers.detect.draft import Draft
from exactfd.readers.detect.frame import doubt_hidden, frame
from exactfd.readers.detect.naming import has_names
from exactfd.readers.detect.people import find_people, tell_apart
from exactfd.readers.detect.wide import plan_wide
from exactfd.readers.plan import Table
from exactfd.readers.tables.edits import Given, cell_meanings
from exactfd.readers.tables.grid import split_list
from exactfd.readers.words import direction, headings, scales, vocabulary
from exactfd.readers.words.headings import Topic

_LAYOUTS = {"choice": "choices", "ticks": "choices", "value": "long"}
"""What a role that the user gives says of the layout."""
_TOP = 5


def detect(sheet: Sheet, given: Given) -> Table:
    """Without a header, "2" in an option is the second column, whichever starts with a 2."""
    numbers = {str(j + 1) for j in range(max(map(len, sheet.rows[:_TOP])))}
    numbers &= {*given.name, *given.ignore, *given.column} & {*chain(*sheet.rows[:_TOP])}
    if numbers:
        with collecting(), suppress(InputError):
            if not _detect(sheet, given._replace(name=(), ignore=(), column={})).lines("header"):
                name, ignore, column = (
                    ["#" * (text in numbers) + text for text in texts]
                    for texts in (given.name, given.ignore, given.column)
                )
                roles = dict(zip(column, given.column.values(), strict=True))
                given = given._replace(name=name, ignore=ignore, column=roles)
    return _detect(sheet, given)


def _detect(sheet: Sheet, given: Given) -> Table:
    roles = (role.partition(":")[0] for role in given.column.values())
    layout = given.layout or next(filter(None, map(_LAYOUTS.get, roles)), None)
    t = Draft(sheet, given._replace(layout=layout))
    frame(t, ragged=t.given.layout == "choices")
    t.is_form |= is_form(t)
    if given.chances and _plan_lottery(t, given.chances):
        return t.plan()
    if not (layout := t.given.layout):
        is_choices = not t.given_as("item") and choices.is_choices(t)
        layout = "choices" if is_choices else "long" if long.is_long(t) else "wide"
    t.settings["layout"] = layout
    {"wide": plan_wide, "long": long.plan_long, "choices": _plan_choices}[layout](t)
    doubt_hidden(t)
    return t.plan()


def _plan_lottery(t: Draft, shape: tuple[int, int]) -> bool:
    """One row or column more than the instance has is a header, or a column of names."""
    top, last = t.rows[0], t.rows[-1]
    header, named = len(t.rows) - shape[0], len(top) - shape[1]
    if not {header, named} <= {0, 1} or (len(top) == 3 and is_word(last[1])):
        return False
    if (not header and is_word(top[-1])) or (not named and is_word(last[0])):
        return False  # the table has another shape, as the caller will find
    t.take_header(bool(header))
    for j in range(len(top)):
        t.assign(j, "item" if j >= named else "name")
    meaning.find_meaning(t, profile(t, False)[named:], "")
    if named:
        tell_apart(t)
    return True


def _plan_choices(t: Draft) -> None:
    given = t.given
    if given.transpose or given.scale or given.ranks is False:
        raise InputError("--transpose, --scale and --no-ranks do not apply to --layout choices")
    if (header := given.header) is None:
        top, shared = _named_again(t, range(len(t.top))[len(t.top) > 1 :])
        header = not given.layout or (not whole_numbers(top) and 2 * shared < len(top))
    if len(t.rows) == header:
        t.take_header(header)
        return
    if not header:
        t.take_header(False)
    columns = profile(t, header)
    chosen, role = choices.find_choices(t, columns, header)
    top, shared = _named_again(t, [column.j for column in chosen])
    is_answer = shared >= max(2, len(top) / 2) and not headings.names_agents(t.top[0])
    if header and given.header is None and is_answer:
        header, columns = False, profile(t, False)
        chosen = [columns[column.j] for column in chosen]
    elif header and given.header is None and t.top[0] and not any(map(headings.is_known, t.top)):
        text = f"{t.row_place(0)} is read as the header: {listing(filled(t.top))}"
        t.doubt(text, {"it is an agent's": {"layout": "choices", "header": False}}, rows=[0])
    first, others = columns[0], [column for column in columns if column not in chosen]
    numbered = first.kind is not Kind.TEXT and first.topic is Topic.NONE and not has_names(columns)
    if numbered and first in others and first in choices.candidates(t, columns):
        others[0] = first._replace(topic=Topic.AGENT)
    if len(scored := choices.scored(others)) > 1 and not given.layout and not given.items:
        text = f"{listing(column.heading for column in scored)} are skipped"
        t.doubt(text, {"they are the items": {"layout": "wide"}}, [column.j for column in scored])
    t.is_export = True
    t.take_header(header)
    cells = filled(row[column.j] for column in chosen for row in t.rows)
    mark = lists.list_mark(cells) if len(chosen) == 1 or role == "ticks" else None
    find_people(t, others, chain(*lists.split_lists(cells)) if mark else cells, choosing=True)
    if chosen and t.rows:
        _assign_choices(t, chosen, role, mark, said=bool(given.layout or given.ranks))


def _assign_choices(
    t: Draft, chosen: list[Profile], role: str, mark: str | None, said: bool
) -> None:
    rows = [[row[column.j] for column in chosen] for row in t.rows]
    if mark:
        rows = [[entry for cell in row for entry in split_list(cell, mark)] for row in rows]
    if mark and role == "choice" and not (said or mark == ">" or _is_ordered(t, rows, chosen[0])):
        role = "ticks"
    names = item_names(t, chosen) if role == "ticks" and len(chosen) > 1 else [""] * len(chosen)
    for k, (column, name) in enumerate(zip(chosen, names, strict=True), 1):
        t.assign(column.j, role, order=k * (role == "choice"), name=name)
    cells = cell_meanings(t.given)
    if len(chosen) > 1 and role == "ticks":  # where one box may say that no other is ticked
        refusals = (e for e in set(chain(*rows)) if direction.is_negated(e) or scales.is_no(e))
        cells = dict.fromkeys(sorted(refusals), ()) | cells
        lists.doubt_lone_box(filled(row[c.j] for row in t.rows for c in chosen), cells)
    reverse = t.given.worst_first
    if reverse is None and role == "choice" and not t.given.ranks:
        is_numbered = any(order for role, order in t.given_roles.values() if role == "choice")
        reverse = not is_numbered and places.is_worst_first(t, chosen)
    t.settings |= {"mark": mark, "ranks": role == "choice", "ticks": True}
    t.settings["cells"] = lists.entry_meanings(rows, cells, ties=not mark)
    t.settings["worst_first"] = bool(reverse)


def _named_again(t: Draft, columns: Sequence[int]) -> tuple[list[str], int]:
    """The first row's entries, and how many of them other rows have too, as no header's are."""
    rows = ([row[j] for j in columns] for row in (t.rows[0], *t.sample(1)))
    top, *body = ([*chain(*lists.split_lists(row))] for row in rows)
    return top, len(set(top) & set(chain(*body)))


def _is_ordered(t: Draft, rows: list[list[str]], column: Profile) -> bool:
    """Ticked boxes are exported as lists too, mostly in the form's own order."""
    j, heading = column[:2]
    if headings.has(heading, vocabulary.ORDERS) or max(map(len, rows)) < 2:
        return True
    subject = f"the lists in {quoted(heading) if heading else t.column_place(j)} are read as"
    ticking = headings.has(heading, vocabulary.TICKING)
    asks, disagree = headings.has(heading, vocabulary.CHOICES), lists.disagree(rows)
    if not disagree and (ticking or not asks):
        t.doubt(f"{subject} ticked boxes", {"they are in order": {"layout": "choices"}}, [j])
        return False
    uneven = t.is_form and not asks and len(set(map(len, filter(None, rows)))) > 1
    if (ticking or uneven) if disagree else len(rows) > 2:
        text = f"{subject} rankings" + ", though no two disagree" * (not disagree)
        t.doubt(text, {"they are ticked boxes": t.edit("ticks", j)}, [j])
    return True
