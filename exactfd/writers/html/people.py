"""The report's line for each agent: their chances beside their scores, and how others' compare."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from exactfd.drawing.balanced import Range
from exactfd.model.assignment import Assignment
from exactfd.model.chances import Chances
from exactfd.model.envy import Comparisons
from exactfd.model.instances import ItemInstance
from exactfd.model.numbers import ZERO
from exactfd.model.text import counted
from exactfd.writers.choices import PASSED_OVER, place_name, takes_several
from exactfd.writers.html import markup
from exactfd.writers.html.view import View
from exactfd.writers.names import item_names, object_label

_ALL_ITEMS = 8  # up to so many, a line lists the items without a chance too
_EXAMPLES = 3  # beyond that: of first choices without a chance, and of forbidden items


class Rival(NamedTuple):
    """Another agent, and what their lottery is worth to the one who compares."""

    agent: int
    value: Fraction


def best_rivals(lottery: Chances, envy_free: bool = True) -> list[Rival]:
    """Each agent's best rival; none if there is only one agent."""
    among, n = Comparisons(lottery.instance, lottery.shares), len(lottery.shares)
    rivals = ((i, among.rival(i, envy_free=envy_free)) for i in range(n if n > 1 else 0))
    return [Rival(h, among.value(i, h)) for i, h in rivals]


def people(view: View) -> str:
    lottery, instance = view.lottery, view.lottery.instance
    rivals = best_rivals(lottery, view.envy_free)
    several = takes_several(instance)
    guarantees = view.ranges() if view.shows_ranges else []
    heading, item_noun = view.say("Agent"), view.say("Item")
    rows = []
    for i, agent in enumerate(instance.agents):
        row = f"<tr>{markup.row_heading(agent, heading)}"
        if view.drawn:
            names = item_names(instance, view.drawn[0])
            drawn = ", ".join(_named(names[j], item_noun) for j in view.drawn[1][i])
            row += f"<td class=drawn>{drawn or 'nothing'}"
        entries = "".join(_entries(view, i, several, item_noun))
        row += f"<td class=list><ul>{entries}</ul>{_own_rules(view, i)}"
        if view.scores:
            row += f"<td class=worth>{markup.worth(lottery.utilities[i])}"
            row += f" <small>{_guarantee(guarantees[i])}</small>" if guarantees else ""
        rows.append(f"{row}<td>{_comparison(view, i, rivals[i] if rivals else None, heading)}")
    chances = ["Chances and own scores", "Worth on average"] if view.scores else ["Chances"]
    headings = [heading, *["Drawn"] * bool(view.drawn), *chances, "Compared with others"]
    style = f"values agents{' with-drawn' * bool(view.drawn)}{' with-scores' * view.scores}"
    table = markup.table(headings, rows, f'class="{style}"')
    return markup.scrolling(view.say("Chances by agent"), table)


def _entries(view: View, agent: int, several: bool, noun: str) -> Iterator[str]:
    """In the agent's own order. Without scores, the likeliest comes first."""
    instance, shares = view.lottery.instance, view.lottery.shares[agent]
    listed, scores = sorted(shares, key=shares.__getitem__, reverse=True), {}
    if view.scores:
        ranking = view.rankings[agent]
        if instance.object_count <= _ALL_ITEMS:
            listed = [o for members in ranking.classes() for o in members]
        elif shares.keys().isdisjoint(favourites := ranking.favourites()):
            listed += favourites[:_EXAMPLES]
        scores = {o: instance.utility(agent, o) for o in listed}
        listed.sort(key=scores.__getitem__, reverse=True)
    for o in listed:
        entry = f"{_named(object_label(instance, o), noun)} "
        entry += f"<span>{markup.chance(shares[o]) if o in shares else 'no chance'}</span>"
        if scores:
            entry += f" <em>{_wish(scores[o], ranking.place(o))}</em>"
        yield f"<li{' class=none' * (o not in shares)}>{entry}"
    if not (several and shares) and (rest := 1 - sum(shares.values(), ZERO)):
        yield f"<li><i>Nothing</i> <span>{markup.chance(rest)}</span>"


def _wish(score: Fraction, place: int) -> str:
    if place == PASSED_OVER:
        return "score 0 or unranked"
    return f"score {markup.decimal(score)}, {place_name(place)}"


def _named(name: str, noun: str) -> str:
    return f"<bdi>{f'{noun} ' * markup.is_id(name)}{markup.text(name)}</bdi>"


def _own_rules(view: View, agent: int) -> str:
    instance, text = view.lottery.instance, ""
    if isinstance(instance, Assignment) and not isinstance(instance.demand, int):
        text = view.say(f"Takes up to {counted(instance.demands[agent], 'item')}. ")
    if isinstance(instance, ItemInstance) and (barred := instance.quotas.forbidden[agent]):
        some = markup.names(instance.items[j] for j in islice(sorted(barred), _EXAMPLES))
        rest = f" and {len(barred) - _EXAMPLES:,} more" if len(barred) > _EXAMPLES else ""
        text += f"Not allowed: {some}{rest}."
    return text and f"<small>{text}</small>"


def _comparison(view: View, agent: int, rival: Rival | None, noun: str) -> str:
    """A verdict, and whose chances come closest. The text above the table explains both, once."""
    if rival is None:
        return "There is nobody else."
    own = view.lottery.utilities[agent]
    theirs = f"{_named(view.lottery.instance.agents[rival.agent], noun)}’s"
    if rival.value > own:
        more = f": {markup.worth(rival.value - own)} more" if view.scores else ""
        return f"<b class=envy>Prefers another’s</b> <span>{theirs}{more}</span>"
    if rival.value == own:
        verdict, worth = "Equally good", "the same"
    else:
        verdict, worth = "Prefers own", markup.worth(rival.value)
    return f"<b>{verdict}</b>" + f" <span>{theirs}: {worth}</span>" * view.scores


def _guarantee(guarantee: Range | None) -> str:
    if guarantee is None:
        return "no range, as some of these clash"
    low, high = map(markup.decimal, guarantee)
    return f"any draw: {low}" + f" to {high}" * (guarantee.low != guarantee.high)
