"""The report's heat map: a table while that stays light, and a picture beyond."""

from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction

from exactfd.model.chances import Chances
from exactfd.model.text import counted
from exactfd.writers.html import markup
from exactfd.writers.names import object_label, objects_in_use, table_columns
from exactfd.writers.numbers import percent

_ROOMY_COLUMNS = 8
_PHONE_COLUMNS = 4  # more may be cut off there
_UPRIGHT_NAME = 3  # characters; longer names over narrow columns are turned
_MOST_COLUMNS = 120
_MOST_CELLS = 60_000
_SHADES = 8


Say = Callable[[str], str]


def heat_map(lottery: Chances, say: Say) -> str:
    columns = _columns(lottery)
    if not columns:
        return "<p>Nobody gets anything.</p>"
    if len(columns) <= _MOST_COLUMNS and len(columns) * len(lottery.shares) <= _MOST_CELLS:
        note = "Scroll sideways if the table is cut off. " * (len(columns) > _PHONE_COLUMNS)
        note = note if len(columns) > _ROOMY_COLUMNS else f"<span class=on-phones>{note}</span>"
        return _table(lottery, columns, say) + _legend(note + say(_left_out(lottery, columns)))
    note = "Each mark is a chance. The lines above list them by name. "
    return _picture(lottery, columns, say) + _legend(note + say(_left_out(lottery, columns)))


def _columns(lottery: Chances) -> list[int]:
    columns = table_columns(lottery)
    return columns if len(columns) <= _ROOMY_COLUMNS else objects_in_use(lottery)


def _shade(chance: Fraction) -> int:
    return -(-chance.numerator * _SHADES // chance.denominator)


def _table(lottery: Chances, columns: list[int], say: Say) -> str:
    roomy = len(columns) <= _ROOMY_COLUMNS
    names = [markup.text(object_label(lottery.instance, o)) for o in columns]
    style = "roomy" if roomy else "tight" + " turned" * (max(map(len, names)) > _UPRIGHT_NAME)
    headings = [
        f"<span class=unseen>{say('Agent')}</span>",
        *(f"<bdi>{name}</bdi>" for name in names),
    ]
    rows = (
        f"<tr>{markup.row_heading(agent)}"
        + "".join(_cell(row[o], roomy) if o in row else "<td>" for o in columns)
        for agent, row in zip(lottery.instance.agents, lottery.shares, strict=True)
    )
    attributes = f'class="heat agents {style}" style="--columns:{len(columns)}"'
    return markup.scrolling(
        say("Chances by agent and item"), markup.table(headings, rows, attributes)
    )


def _cell(chance: Fraction, roomy: bool) -> str:
    if roomy:
        return f"<td class=s{_shade(chance)}>{markup.chance(chance)}"
    whole = round(100 * chance)
    shown = "&lt;1" if whole == 0 else "&gt;99" if whole == 100 and chance < 1 else whole
    return f'<td class=s{_shade(chance)} title="{markup.text(percent(chance))}">{shown}'


def _picture(lottery: Chances, columns: list[int], say: Say) -> str:
    """Square dots of a fixed size on screen, so that they show however many rows there are."""
    place = {o: x for x, o in enumerate(columns)}
    dots = defaultdict(list)
    for y, row in enumerate(lottery.shares):
        for o, chance in row.items():
            dots[_shade(chance)].append(f"M{place[o]} {y}h.01")
    n = len(lottery.shares)
    size = min(10, max(4, 800 // max(len(columns), n)))
    paths = "".join(f'<path class=s{s} d="{"".join(dots[s])}"/>' for s in sorted(dots))
    label = say(f"{counted(n, 'agent')} down, {counted(len(columns), 'item')} across")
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
