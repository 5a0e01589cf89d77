"""Small tables for notebooks: no script, no style sheet, and nothing for MathJax to typeset."""

from collections.abc import Iterable, Mapping

from exactfd.model.chances import Chances
from exactfd.model.text import counted
from exactfd.writers.html import markup
from exactfd.writers.names import object_label, table_columns

_MOST_ROWS = 30
_MOST_COLUMNS = 12


def lottery_html(lottery: Chances, caption: str) -> str:
    """A grid of chances, or a list for each agent where the grid would be too wide."""
    columns = table_columns(lottery)
    grid = len(columns) <= _MOST_COLUMNS
    rows = []
    for i, agent in enumerate(lottery.instance.agents[:_MOST_ROWS]):
        shares = lottery.shares[i]
        if grid:
            cells = [markup.chance(shares[o]) if o in shares else "" for o in columns]
        else:
            cells = [_chance_list(lottery, i)]
        rows.append(markup.row(agent, *cells, markup.number(lottery.utilities[i])))
    names = [object_label(lottery.instance, o) for o in columns] if grid else ["chances"]
    return _framed(caption, ["", *names, "expected utility"], rows, len(lottery.shares))


def allocation_html(hands: Mapping[str, tuple[str, ...]], partition: str | None) -> str:
    chosen = "" if partition is None else f" from {partition}"
    rows = (markup.row(name, markup.text(", ".join(hands[name]))) for name in [*hands][:_MOST_ROWS])
    return _framed(f"An allocation{chosen}", ["", "gets"], rows, len(hands))


def _chance_list(lottery: Chances, agent: int) -> str:
    """One agent's chances in words, the highest first."""
    ranked = sorted(lottery.shares[agent].items(), key=lambda entry: entry[1], reverse=True)
    entries = "".join(
        f"<li><bdi>{markup.text(object_label(lottery.instance, o))}</bdi> {markup.chance(chance)}"
        for o, chance in ranked
    )
    return f"<ul>{entries}</ul>" if entries else "nothing"


def _framed(caption: str, headings: list[str], rows: Iterable[str], agents: int) -> str:
    table = markup.table(map(markup.text, headings), rows)
    rest = f"<p>… and {counted(agents - _MOST_ROWS, 'more agent')}</p>" * (agents > _MOST_ROWS)
    frame = '<div class="tex2jax_ignore mathjax_ignore">'
    return f"{frame}<p>{markup.text(caption)}</p>{table}{rest}</div>"
