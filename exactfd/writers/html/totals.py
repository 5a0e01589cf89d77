"""The report's sums over agents: how many get which choice, and how full each item is."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from exactfd.model.assignment import Assignment
from exactfd.model.instances import ItemInstance
from exactfd.model.numbers import ZERO
from exactfd.writers import choices
from exactfd.writers.html import markup
from exactfd.writers.html.view import View
from exactfd.writers.names import holders
from exactfd.writers.numbers import head_count, percent

_FOLDED_FROM = 12  # names in one cell


def choice_table(view: View) -> str:
    """The lottery, beside the drawn result and, for an assignment, taking turns."""
    lottery, instance = view.lottery, view.lottery.instance
    columns = {"Expected in this lottery": choices.expected(lottery, view.rankings)}
    note = "Items with equal scores count as the same choice."
    if view.drawn:
        columns["In the draw"] = choices.received(view.drawn, view.rankings)
    if isinstance(instance, Assignment):
        columns["Taking turns (simulated)"], runs = choices.by_turns(lottery, view.rankings)
        note += (
            " Taking turns, or random serial dictatorship, is the usual alternative: in a random "
            "order, each agent takes the best that the same rules still allow, and breaks ties at "
            f"random. Its column is a simulation, the average of {runs} runs with the seed "
            f"{choices.SIMULATION_SEED}, and no part of what is proved."
        )
    total, kinds = choices.places(instance), ["own"] * (1 + bool(view.drawn)) + ["other"]
    rows = (
        f"<tr><th scope=row>{label}"
        + "".join(_count(count, total, kind) for count, kind in zip(counts, kinds, strict=False))
        for label, counts in choices.lines(instance, *columns.values())
    )
    what = view.say(f"Number of {choices.counted_noun(instance)}")
    table = markup.table([what, *columns], rows, "class=tally")
    return f"{table}<p class=note>{view.say(note)}</p>"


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
    rows = map(markup.row, instance.items, *columns.values())
    table = markup.table([view.say("Item"), *columns], rows, style)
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
