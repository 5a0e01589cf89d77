"""What the columns of each file of rules hold, by their headings and by the names in them."""

from exactfd.model.names import Roster
from exactfd.model.text import counted, quoted
from exactfd.readers.cells.numerals import is_number
from exactfd.readers.cells.sheet import filled
from exactfd.readers.detect.long import flag
from exactfd.readers.rules.draft import RuleDraft
from exactfd.readers.rules.slots import is_unknown, is_when
from exactfd.readers.words import headings, marks, scales, vocabulary

_MARKS = (marks.says_yes, marks.says_no, marks.allows, scales.is_ban)
_IDS = vocabulary.IDS | {"no", "nr", "code"}


def plan_capacities(t: RuleDraft, items: Roster) -> None:
    """A row for each item, with its seats and perhaps its minimum and its group."""
    t.take_header_above_numbers()
    last = t.rows[-1][:2] if t.rows else ()
    if any(map(headings.is_total, last)) and items.find(last[0]) is None:
        t.drop([len(t.rows) - 1], why="a total")
    least, seats = t.headed(headings.names_minimum, "minimum"), t.headed(_names_own_seats, "seats")
    t.naming(items, "item")
    if seats is None:
        numeric = t.free if len(t.top) == 2 else t.numeric()
        unclear = [j for j in numeric if headings.hints_at_minimum(t.top[j])]
        numeric = [j for j in numeric if j not in unclear and not _describes(t.top[j])]
        numeric = numeric or unclear[: least is None]
        if len(numeric) == 1 and (any(t.top) or len(t.top) == 2):
            seats = t.assume(numeric[0], "seats")
    has_groups = t.given_as("group") or any(map(headings.names_group, t.top))
    if seats is None and least is None and not has_groups:
        text = f"expected two columns, item and seats, but found {counted(len(t.top), 'column')}"
        if len(t.top) == 2 and t.free:
            text = f"{t.named(t.free[0])} does not seem to give the seats"
        t.ask(text, {f"{t.named(j)} gives the seats": t.edit("seats", j) for j in t.numeric()[:4]})


def _names_own_seats(heading: str) -> bool:
    of_group = headings.has(heading, vocabulary.GROUPS - {"group"})
    return headings.names_seats(heading) and not of_group


def _describes(heading: str) -> bool:
    """Whether numbers under this heading are anything but seats."""
    is_other = headings.has(heading, _IDS | vocabulary.PERSONAL | vocabulary.GROUPS)
    is_other = is_other or headings.names_slot(heading)
    return is_other and not headings.has(heading, vocabulary.MOST | {"size"})


def plan_members(t: RuleDraft, groups: Roster, needed: bool) -> None:
    """The columns of the capacities file that name the groups."""
    columns = [j for j in t.free if groups.count(t.column(j)) and not t.given_as("group")]
    for j in [j for j in columns if headings.names_group(t.top[j])] or columns[:needed]:
        t.claim(j, "group")


def doubt_capacities(t: RuleDraft, with_slots: bool) -> None:
    """A column of numbers, groups or time slots may be a rule that nobody asked to apply."""
    slots = {j for j in t.free if headings.names_slot(t.top[j])}
    unread = {j for j in t.numeric() if not headings.has(t.top[j], _IDS)} - slots
    unread |= {j for j in t.free if headings.names_group(t.top[j]) or (with_slots and j in slots)}
    hint = ". Groups need --groups, and slots --clashes"
    t.doubt_unread(unread, "the items and their seats", hint=hint)


def plan_demands(t: RuleDraft, agents: Roster) -> None:
    t.take_header_above_numbers()
    column = t.headed(headings.names_demand, "demand")
    t.naming(agents, "name")
    numeric = t.free if len(t.top) == 2 else [j for j in t.numeric() if j not in _ids(t)]
    if column is None and len(numeric) == 1:
        t.assume(numeric[0], "demand")
    elif column is None:
        answers = {f"{t.named(j)} gives the demands": t.edit("demand", j) for j in numeric[:4]}
        t.ask("expected two columns, agent and demand", answers)
    least = [j for j in t.free if headings.hints_at_minimum(t.top[j])]
    t.doubt_unread(least, "the agents and their demands", hint=". An agent has no minimum")


def _ids(t: RuleDraft) -> set[int]:
    return {j for j in t.free if headings.names_agents(t.top[j])}


def plan_groups(t: RuleDraft, items: Roster) -> None:
    """A row for each group: its name, its seats, perhaps a minimum, and perhaps its items."""
    t.take_header_above_numbers()
    least, most = t.headed(headings.names_minimum, "minimum"), t.headed(_names_capacity, "seats")
    if not t.given_as("group") and t.free and len(t.top) > 1:
        t.claim(next((j for j in t.free if headings.names_group(t.top[j])), t.free[0]), "group")
    if most is None and least is None and t.free:
        unheaded = [j for j in t.numeric() if not headings.names_items(t.top[j])]
        t.assume((unheaded or t.free)[0], "seats")
    headed = [j for j in t.free if not t.top[j] or headings.has(t.top[j], vocabulary.ITEMS)]
    naming = headed or [j for j in t.free if items.count(t.column(j))]
    for j in () if t.given_as("item") else naming:
        t.claim(j, "item")
    t.doubt_unread(t.numeric(), "the groups' limits and items")


def _names_capacity(heading: str) -> bool:
    is_least = headings.hints_at_minimum(heading)
    return headings.has(heading, vocabulary.SEATS | vocabulary.MOST) and not is_least


def plan_forbid(t: RuleDraft, agents: Roster, items: Roster) -> None:
    """A row for each agent and item, which further items may follow; or a matrix."""
    corner, *rest = t.top
    is_matrix = items.count(rest) >= max(2, len(rest) / 2) and not agents.count([corner])
    if is_matrix and not t.given_as("item") and t.given.header is not False:
        _plan_matrix(t, agents, items)
        return
    t.take_header_unless_named(agents, items)
    if any(map(headings.names_items, t.top)):
        first = t.naming(items, "item")
        t.naming(agents, "name")
    else:
        others = items.count(t.column(0)) or (len(t.top) > 2 and agents.count(t.column(1)))
        if t.given_as("name") or t.role(0) or (others and not agents.count(t.column(0))):
            t.naming(agents, "name")
        else:
            t.claim(0, "name")
        first = t.naming(items, "item", min(t.free, default=0))
    if first is None:
        t.ask("expected two columns, agent and item", {})
        return
    stem = headings.words(t.top[first])[:1]
    for j in t.free:
        if not t.top[j] or (headings.words(t.top[j])[:1] == stem and items.count(t.column(j))):
            t.claim(j, "item")
    for j, position in enumerate(t.columns):
        if t.found[position].role == "item":
            blanks = {c for c in t.column(j) if c and marks.is_nothing(c) and not items.count([c])}
            t.assign(j, "item", blanks=tuple(sorted(blanks)))
    for j in t.free + t.given_as("forbidden", "allowed"):
        _plan_flag(t, j)
    t.doubt_unread(set(t.numeric()) - _ids(t), "the agent and the item")


def _plan_flag(t: RuleDraft, j: int) -> None:
    """A column may say which rows forbid their pair."""
    heading, cells = t.top[j], t.column(j)
    said = set(cells) - {""}
    are_marks = all(marks.says_yes(cell) or marks.says_no(cell) for cell in said)
    has_no = any(marks.says_no(cell) for cell in said if cell == "0" or scales.is_yes_or_no(cell))
    if t.role(j):
        flag(t, j, t.role(j))
    elif said and (role := marks.flag_role(heading, cells)):
        flag(t, j, role)
        has_yes = are_marks and any(map(marks.says_yes, said))
        if "" in cells and role == "forbidden" and not has_yes:
            t.assign(j, "allowed", blanks=tuple(sorted(said - {*t.found[t.columns[j]].blanks})))
            answers = {"they do not": t.edit("forbidden", j)}
            t.doubt(f"rows with an empty {quoted(heading)} forbid their pair", answers, [j])
    elif headings.names_values(heading) and any(map(scales.is_ban, said)):
        t.assign(j, "forbidden", blanks=tuple(sorted(c for c in said if not scales.is_ban(c))))
    elif any(map(marks.allows, said)):
        t.assign(j, "allowed", blanks=tuple(sorted(c for c in said if not marks.allows(c))))
    elif has_no and j not in _ids(t) and (are_marks or j not in t.numeric()):
        answers = {f"a yes means {role}": t.edit(role, j) for role in ("forbidden", "allowed")}
        answers["all are forbidden"] = t.edit("ignore", j)
        t.ask(f"{quoted(heading)} may say which pairs are forbidden", answers, j)


def _plan_matrix(t: RuleDraft, agents: Roster, items: Roster) -> None:
    """A column for each item. Its cells, or the corner, say whether a mark forbids or allows."""
    t.take_header(True)
    named = t.naming(agents, "name") or 0
    columns = [j for j in t.free if items.count([t.top[j]])] + t.given_as("forbidden", "allowed")
    said = {cell for row in t.rows for j in columns if (cell := row[j])}
    role = "forbidden" if any(map(scales.is_ban, said)) else None
    role = role or ("allowed" if any(map(marks.allows, said)) else None)
    role = role or marks.flag_role(f"{t.caption} {t.top[named]}", [*said])
    if not role and not all(map(t.role, columns)):
        own = t.typed([named])[0]
        edits = {r: t.given.edit("column", {"*": r, own: "name"}) for r in ("allowed", "forbidden")}
        answers = {f"a mark means {r}": edit for r, edit in edits.items()}
        t.ask("this is a table of agents by items, but nothing says what its marks mean", answers)
    for j in columns:
        flag(t, j, own_role := t.role(j) or role or "forbidden")
        if own_role == "allowed":  # where a number, or a word of refusal, is no yes
            odd = {c for c in filled(t.column(j)) if not marks.says_yes(c) and not marks.allows(c)}
            t.assign(j, own_role, blanks=tuple(sorted(odd)))
    if unclear := [cell for cell in said if not any(test(cell) for test in _MARKS)]:
        i, j = t.find(cell := min(unclear))
        answers = {"the column is to be left out": t.edit("ignore", j)}
        t.ask(f"{t.place(i, j)}: {quoted(cell)} is neither a yes nor a no", answers, j)
    t.doubt_unread(t.free, "the columns that are headed by items")


def plan_clashes(t: RuleDraft, items: Roster, elsewhere: bool) -> None:
    """A timetable, or a row of items for each clash. `elsewhere`: it is the capacities file too."""
    t.take_header_unless_named(items)
    columns = t.given_as("slot", "start", "end")
    columns = sorted({*columns, *(_slot_columns(t, items) if len(t.given_as("item")) < 2 else ())})
    if not columns:  # a first column that names no item labels the clashes
        labelled = headings.names_slot(t.top[0]) or not items.count(t.column(0))
        for j in t.free[labelled and len(t.top) > 1 and not t.role(0) :]:
            t.claim(j, "item")
        return
    for j in columns:
        t.claim(j, "slot")
    own = list(map(items.find, t.column(t.naming(items, "item") or 0)))
    answered = {*t.numeric(), *(j for j in t.free if headings.names_group(t.top[j]))}
    unread = [j for j in t.free if any(t.column(j)) and not (elsewhere and j in answered)]
    unread = [j for j in unread if None in own or list(map(items.find, t.column(j))) != own]
    t.doubt_unread(unread, "the items and their slots", "slot")
    used = [j for j in columns if any(t.column(j))] or columns
    number = {j: "".join(filter(str.isdigit, t.top[j])) for j in used}
    for j in set(columns) - set(used):
        t.assign(j, "ignore", why="empty")

    def headed(j: int, role: str, words: frozenset[str]) -> bool:
        return t.role(j) == role if t.role(j) else headings.has(t.top[j], words)

    for order, k in enumerate(sorted({"", *number.values()})):  # "day 1", "day 2" and so on
        meeting = [j for j in used if number[j] == k]
        ends = [j for j in meeting if headed(j, "end", vocabulary.ENDS)]
        rest = [j for j in meeting if j not in ends]
        starts = [j for j in rest if headed(j, "start", vocabulary.STARTS)]
        for j in meeting:
            is_start = j in (starts or rest[-1:] * bool(ends))
            role = "end" if j in ends else "start" if is_start else "slot"
            t.assign(j, t.role(j) or role, order=order)


def _slot_columns(t: RuleDraft, items: Roster) -> list[int]:
    """By their headings or, where they name no item, by their days and times."""
    top = t.top
    found = [j for j in t.free if headings.names_slot(top[j])]
    found = [j for j in found if j or "clash" not in headings.words(top[j])]
    if len(found) == len(top) or (not found and len(top) == 2):
        return _slot_column(t, items)
    cells = {j: set(t.column(j)) - {""} for j in t.free if j not in found}
    rest = [j for j in cells if cells[j] and not items.count(cells[j])]
    if not found and len(cells) - len(rest) > 1:
        return []
    found += [j for j in rest if all(is_when(cell) or is_unknown(cell) for cell in cells[j])]
    return sorted({*found, *(j for j in rest if found and not top[j])})


def _slot_column(t: RuleDraft, items: Roster) -> list[int]:
    """Of two columns, one that names no item. Numbers might be either."""
    for j in reversed(t.free):
        if (cells := set(t.column(j)) - {""}) and not items.count(cells):
            return [j]
    if not any(t.top) and all(is_number(row[-1]) for row in t.rows):
        answers = {f"it holds {role}s": t.edit(role, len(t.top) - 1) for role in ("slot", "item")}
        text = "the second column could hold slots or items"
        t.doubt(text, answers, [len(t.top) - 1], stops=True)
    return []
