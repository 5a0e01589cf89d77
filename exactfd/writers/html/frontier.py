"""The report's picture of the frontier of two agents."""

from collections.abc import Callable
from fractions import Fraction

from exactfd.model.chances import Chances
from exactfd.writers.html import markup
from exactfd.writers.html.two_agents import frontier_corners

_LEFT, _RIGHT, _TOP, _BOTTOM = 56, 400, 36, 260
_INSET = 22
_MOST_DOTS = 40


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
    here = lottery.utilities  # with waste, it can lie below or to the left of every corner
    across = _scale(min(x_low, here[0]), x_high, _LEFT + _INSET, _RIGHT - _INSET)
    down = _scale(min(y_low, here[1]), y_high, _BOTTOM - _INSET, _TOP + _INSET)
    points = [(across(x), down(y)) for x, y in corners]
    line = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    x, y = across(here[0]), down(here[1])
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
    label = "The Pareto frontier of the two agents, and this lottery"
    opening = f'<svg class=plot role=img aria-label="{label}" viewBox="0 20 470 295">'
    return f"{opening}{''.join(parts)}</svg>"


def _tick(transform: str, length: int, offset: int, value: Fraction) -> str:
    return (
        f'<g transform="{transform}"><path class=axis d="M0 0v{length}"/>'
        f"<text y={offset}>{markup.decimal(value)}</text></g>"
    )
