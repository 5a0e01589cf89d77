"""The report's utilities: own lottery against the best other, and the frontier of two agents."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from exactfd.model.chances import Chances
from exactfd.model.envy import Comparisons
from exactfd.model.numbers import ZERO
from exactfd.writers.html import markup
from exactfd.writers.html.chances import chance_list, shows_fractions
from exactfd.writers.html.two_agents import frontier_corners

_LEFT, _RIGHT, _TOP, _BOTTOM = 56, 400, 36, 260
_INSET = 22
_MOST_DOTS = 40


class Rival(NamedTuple):
    """Another agent, and what their lottery is worth to the one who compares."""

    agent: int
    value: Fraction


def best_rivals(lottery: Chances, envy_free: bool = True) -> list[Rival]:
    """Each agent's best rival; none if there is only one agent."""
    among, n = Comparisons(lottery.instance, lottery.shares), len(lottery.shares)
    rivals = ((i, among.rival(i, envy_free=envy_free)) for i in range(n if n > 1 else 0))
    return [Rival(h, among.value(i, h)) for i, h in rivals]


def comparison(lottery: Chances) -> str:
    """A row for each agent. It lists their chances too, if the heat map has no room for them."""
    listed = not shows_fractions(lottery)
    rivals = best_rivals(lottery)
    headings = ["Agent", *["Chances"] * listed, "<i class=own></i>Value of own chances"]
    if rivals:
        headings += ["<i class=other></i>Best of anyone else’s", "Comparison"]
    rows = []
    for i, (agent, own) in enumerate(zip(lottery.instance.agents, lottery.utilities, strict=True)):
        cells = [f"<td class=list>{chance_list(lottery, i)}"] if listed else []
        cells.append(f"<td class=mine>{markup.number(own)}")
        if rivals:
            cells.append(_rival_cells(lottery, i, rivals[i]))
        rows.append(f"<tr>{markup.row_heading(agent)}{''.join(cells)}")
    table = markup.table(headings, rows, 'class="values agents"')
    alone = "" if rivals else "<p>There is only one agent, so there is nobody to envy.</p>"
    return markup.scrolling("Values by agent", table) + alone


def _rival_cells(lottery: Chances, agent: int, rival: Rival) -> str:
    own, name = lottery.utilities[agent], markup.text(lottery.instance.agents[rival.agent])
    utilities = lottery.instance.nonzero(agent).values()
    extreme = max(utilities, default=ZERO) if own > 0 else min(utilities, default=ZERO)
    marks = [ZERO, own, rival.value, extreme]
    scale = _scale(min(marks), max(marks), 0, 100)
    bars = ""
    for kind, value in (("own", own), ("other", rival.value)):
        start, end = sorted((scale(ZERO), scale(value)))
        bars += f'<i class={kind} style="margin-left:{start:.0f}%;width:{end - start:.0f}%"></i>'
    verdict = "Equally good" if own == rival.value else "Prefers own"
    return (
        f"<td class=theirs>{markup.number(rival.value)} <small>(<bdi>{name}</bdi>)</small>"
        f"<td class=bars><span>{bars}</span>{verdict}"
    )


def _scale(low: Fraction, high: Fraction, start: int, end: int) -> Callable[[Fraction], float]:
    """Map an exact range onto a drawn one. Only the ratio is rounded, so nothing overflows."""
    if low == high:
        return lambda value: (start + end) / 2
    return lambda value: start + (end - start) * float((value - low) / (high - low))


def frontier(lottery: Chances) -> str:
    """The picture, and the corners as a table."""
    corners = frontier_corners(lottery.instance)
    names = [markup.text(agent) for agent in lottery.instance.agents]
    first, second = (markup.decimal(value) for value in lottery.utilities)
    caption = f"This lottery is worth {first} to <bdi>{names[0]}</bdi> and {second} to "
    caption += f"<bdi>{names[1]}</bdi>."
    if len(corners) == 1:
        caption += " Both can have their best at once, so the frontier is a single point."
    rows = (markup.row(str(k), *map(markup.number, point)) for k, point in enumerate(corners, 1))
    return (
        f"<figure>{_plot(lottery, corners)}<figcaption>{caption}</figcaption></figure>"
        + markup.folded("The frontier’s corners", markup.table(["Corner", *names], rows))
    )


def _plot(lottery: Chances, corners: list[tuple[Fraction, Fraction]]) -> str:
    (x_low, y_high), (x_high, y_low) = corners[0], corners[-1]
    across = _scale(x_low, x_high, _LEFT + _INSET, _RIGHT - _INSET)
    down = _scale(y_low, y_high, _BOTTOM - _INSET, _TOP + _INSET)
    points = [(across(x), down(y)) for x, y in corners]
    line = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    x, y = across(lottery.utilities[0]), down(lottery.utilities[1])
    first, second = (
        markup.text(a if len(a) <= 32 else a[:31] + "…") for a in lottery.instance.agents
    )
    middle_x, middle_y = (_LEFT + _RIGHT) // 2, (_TOP + _BOTTOM) // 2
    parts = [
        f'<path class=axis d="M{_LEFT} {_TOP}V{_BOTTOM}H{_RIGHT}"/>',
        f'<path class=guide d="M{_LEFT} {y:.1f}H{x:.1f}V{_BOTTOM}"/>',
        f'<polyline points="{line}"/>',
        *(f'<circle cx={a:.1f} cy={b:.1f} r="3"/>' for a, b in points if len(points) <= _MOST_DOTS),
        f'<circle class=here cx={x:.1f} cy={y:.1f} r="7"/>',
        f"<text class=here x={x + 46:.1f} y={y - 12:.1f}>this lottery</text>",
        f"<text x={middle_x} y={_BOTTOM + 44}>Value to {first}</text>",
        f'<text transform="translate(16 {middle_y})rotate(-90)">Value to {second}</text>',
    ]
    for value in sorted({x_low, x_high}):
        at = f"{across(value):.1f} {_BOTTOM}"
        parts.append(_tick(f"translate({at})", 5, 20, value))
    for value in sorted({y_low, y_high}):
        parts.append(_tick(f"translate({_LEFT} {down(value):.1f})rotate(-90)", -5, -11, value))
    label = "The Pareto frontier of the two agents, with this lottery on it"
    opening = f'<svg class=plot role=img aria-label="{label}" viewBox="0 20 470 295">'
    return f"{opening}{''.join(parts)}</svg>"


def _tick(transform: str, length: int, offset: int, value: Fraction) -> str:
    return (
        f'<g transform="{transform}"><path class=axis d="M0 0v{length}"/>'
        f"<text y={offset}>{markup.decimal(value)}</text></g>"
    )
