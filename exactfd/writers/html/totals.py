"""The report's sums over agents: how many get which choice, and how full each item is."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import partial

from exactfd.model.assignment import Assignment
from exactfd.model.instances import ItemInstance
from exactfd.model.numbers import ZERO
from exactfd.writers import choices
from exactfd.writers.comparison import Comparison
from exactfd.writers.html import markup
from exactfd.writers.html.view import View
from exactfd.writers.names import holders
from exactfd.writers.numbers import head_count, percent

_FOLDED_FROM = 12  # names in one cell


def choice_table(view: View) -> str:
    """The lottery, beside the drawn result, the most welfare with no fairness and taking turns."""
    instance, compared = view.lottery.instance, Comparison(view.lottery, view.rankings, quick=False)
    own = {"Expected in this lottery": compared.own}
    if view.drawn:
        own["In the draw"] = choices.received([view.drawn], view.rankings)
    columns = own | compared.others
    total, kinds = choices.places(instance), ["own"] * len(own) + ["other"] * len(compared.others)
    rows = [
        f"<tr><th scope=row>{label}"
        + "".join(_count(count, total, kind) for count, kind in zip(counts, kinds, strict=True))
        for label, counts in choices.lines(instance, *(column.tally for column in columns.values()))
    ]
    if view.scores:  # among few agents, a sum gives scores away
        sums = "".join(f"<td>{markup.decimal(column.welfare)}" for column in columns.values())
        rows.append(f"<tr class=welfare><th scope=row>Welfare (total score){sums}")
    notes = view.say(
        " ".join(["Items with equal scores count as the same choice.", *compared.notes()])
    )
    below = f"<details class=note><summary>What the columns mean</summary>{notes}</details>"
    if compared.left_out:
        left_out = view.say(", and ".join(compared.left_out))
        below += f"<p class=note>Left out, as too slow at this size: {left_out}.</p>"
    what = view.say(f"Number of {choices.counted_noun(instance)}")
    return markup.table([what, *columns], rows, "class=tally") + below + _unlisted(view, compared)


def _unlisted(view: View, compared: Comparison) -> str:
    if not (text := compared.unlisted()):
        return ""
    if risk := compared.risk_of_forbidding():
        text += f" The organiser could rule that out, by forbidding each agent such items. {risk}"
    return f"<p class=unlisted>{view.say(text)}</p>"


def _count(count: Fraction, total: int, kind: str) -> str:
    share = count / total
    shown = f"{markup.text(head_count(count))} <small>{markup.text(percent(share))}</small>"
    return f"<td>{shown}{_bar(share, kind)}"


def _bar(share: Fraction, kind: str = "own") -> str:
    return f'<span class=bar><i class={kind} style="width:{float(100 * share):.1f}%"></i></span>'


def item_table(view: View) -> str:
    instance = view.lottery.instance
    assert isinstance(instance, ItemInstance)
    items = range(len(instance.items))
    wanted = Counter(j for ranking in view.rankings for j in ranking.favourites())
    fill = choices.sums(cell for row in view.lottery.shares for cell in row.items())
    columns = {"First choice of": [f"{wanted[j]:,}" for j in items]}
    if isinstance(instance, Assignment):
        seats = map(_seats, instance.minimums, instance.capacities)
        filled = map(_fill, (fill.get(j, ZERO) for j in items), instance.capacities)
        columns = {"Seats": [*seats]} | columns | {"Expected to be filled": [*filled]}
    else:
        takers = holders(instance, view.lottery.shares)
        columns["May go to"] = [_people(view, names) for names in takers]
    if view.drawn:
        columns["Drawn"] = [_people(view, names) for names in holders(instance, view.drawn[1])]
    style = 'class="items with-drawn"' if view.drawn else "class=items"
    noun = view.say("Item")
    rows = map(partial(markup.row, noun=noun), instance.items, *columns.values())
    table = markup.table([noun, *columns], rows, style)
    return markup.scrolling(view.say("The items"), table)


def rule_tables(view: View) -> str:
    """Every group and every clash, of which the rules' sentences give only a few."""
    instance, tables = view.lottery.instance, ""
    if isinstance(instance, Assignment) and instance.groups:
        fill = choices.sums(cell for row in view.lottery.shares for cell in row.items())
        rows = (
            markup.row(
                name,
                _seats(minimum, capacity),
                _fill(sum((fill.get(j, ZERO) for j in items), ZERO), capacity),
                markup.names(instance.items[j] for j in items),
            )
            for name, items, capacity, minimum in instance.groups
        )
        headings = ["Group", "Seats", "Expected to be filled", view.say("Items")]
        tables += markup.folded("All groups", markup.table(headings, rows, "class=items"))
    if isinstance(instance, Assignment) and instance.clashes:
        sets = (markup.names(instance.items[j] for j in clash) for clash in instance.clashes)
        tables += markup.folded("All clashes", f"<ul><li>{'<li>'.join(sets)}</ul>")
    return tables


def _seats(minimum: int, capacity: int | None) -> str:
    if capacity is None:
        return f"{minimum:,} or more" if minimum else "any number"
    return f"{minimum:,} to {capacity:,}" if 0 < minimum < capacity else f"{capacity:,}"


def _fill(filled: Fraction, capacity: int | None) -> str:
    return markup.text(head_count(filled)) + (_bar(filled / capacity) if capacity else "")


def _people(view: View, names: Sequence[str]) -> str:
    if len(names) < _FOLDED_FROM:
        return markup.names(names) or "nobody"
    summary = view.say(f"{len(names):,} agents")
    return f"<details><summary>{summary}</summary>{markup.names(names)}</details>"
