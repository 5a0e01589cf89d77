"""The report's heat map: a table while that stays light, and a picture beyond."""

from collections import defaultdict
from fractions import Fraction

from exactfd.model.chances import Chances
from exactfd.model.text import counted
from exactfd.writers.html import markup
from exactfd.writers.names import object_label, objects_in_use, table_columns
from exactfd.writers.numbers import percent

_ROOMY_COLUMNS = 8
_MOST_COLUMNS = 120
_MOST_CELLS = 60_000
_SHADES = 8


def heat_map(lottery: Chances) -> str:
    columns = _columns(lottery)
    if not columns:
        return "<p>No item has a seat, so nobody gets anything.</p>"
    if len(columns) <= _MOST_COLUMNS and len(columns) * len(lottery.shares) <= _MOST_CELLS:
        return _table(lottery, columns) + _legend(_left_out(lottery, columns))
    note = "Each mark is a chance. The next section lists them by name. "
    return _picture(lottery, columns) + _legend(note + _left_out(lottery, columns))


def shows_fractions(lottery: Chances) -> bool:
    """Whether the heat map has the room to tell all there is to tell about each chance."""
    columns = len(_columns(lottery))
    return columns <= _ROOMY_COLUMNS and columns * len(lottery.shares) <= _MOST_CELLS


def chance_list(lottery: Chances, agent: int) -> str:
    """One agent's chances in words, the highest first."""
    ranked = sorted(lottery.shares[agent].items(), key=lambda entry: entry[1], reverse=True)
    entries = "".join(
        f"<li><bdi>{markup.text(object_label(lottery.instance, o))}</bdi> {markup.chance(chance)}"
        for o, chance in ranked
    )
    return f"<ul>{entries}</ul>" if entries else "nothing"


def _columns(lottery: Chances) -> list[int]:
    columns = table_columns(lottery)
    return columns if len(columns) <= _ROOMY_COLUMNS else objects_in_use(lottery)


def _shade(chance: Fraction) -> int:
    return -(-chance.numerator * _SHADES // chance.denominator)


def _table(lottery: Chances, columns: list[int]) -> str:
    roomy = shows_fractions(lottery)
    names = (markup.text(object_label(lottery.instance, o)) for o in columns)
    headings = ["<span class=unseen>Agent</span>", *(f"<bdi>{name}</bdi>" for name in names)]
    rows = (
        f"<tr>{markup.row_heading(agent)}"
        + "".join(_cell(row[o], roomy) if o in row else "<td>" for o in columns)
        for agent, row in zip(lottery.instance.agents, lottery.shares, strict=True)
    )
    attributes = (
        f'class="heat agents {"roomy" if roomy else "tight"}" style="--columns:{len(columns)}"'
    )
    return markup.scrolling("Chances by agent and item", markup.table(headings, rows, attributes))


def _cell(chance: Fraction, roomy: bool) -> str:
    if roomy:
        return f"<td class=s{_shade(chance)}>{markup.chance(chance)}"
    whole = round(100 * chance)
    shown = "&lt;1" if whole == 0 else "&gt;99" if whole == 100 and chance < 1 else whole
    return f'<td class=s{_shade(chance)} title="{markup.text(percent(chance))}">{shown}'


def _picture(lottery: Chances, columns: list[int]) -> str:
    """Square dots of a fixed size on screen, so that they show however many rows there are."""
    place = {o: x for x, o in enumerate(columns)}
    dots = defaultdict(list)
    for y, row in enumerate(lottery.shares):
        for o, chance in row.items():
            dots[_shade(chance)].append(f"M{place[o]} {y}h.01")
    n = len(lottery.shares)
    size = min(10, max(4, 800 // max(len(columns), n)))
    paths = "".join(f'<path class=s{s} d="{"".join(dots[s])}"/>' for s in sorted(dots))
    label = f"{counted(n, 'agent')} down, {counted(len(columns), 'item')} across"
    return (
        f'<figure><svg class=overview role=img aria-label="Heat map: {label}" stroke-width={size} '
        f'viewBox="-1 -1 {len(columns) + 1} {n + 1}" preserveAspectRatio=none>{paths}'
        f"</svg><figcaption>{label}, in the order of the input.</figcaption></figure>"
    )


def _left_out(lottery: Chances, columns: list[int]) -> str:
    if not (count := lottery.instance.object_count - len(columns)):
        return ""
    if lottery.instance.kind == "partitions":
        return f"Not shown: {counted(count // len(lottery.shares), 'partition')} with no chance."
    return f"Not shown: {counted(count, 'item')} that nobody has a chance of."


def _legend(note: str) -> str:
    ramp = "".join(f"<i class=s{shade}></i>" for shade in range(1, _SHADES + 1))
    return (
        f"<p class=legend><span>0% <span aria-hidden=true>{ramp}</span> 100%</span> "
        f"<span>Chances are in percent, and blank means none. {note}</span></p>"
    )
