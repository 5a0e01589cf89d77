"""Names and numbers as HTML. Users' text reaches a page only through `text` and `command`."""

import html
from collections.abc import Iterable, Sequence
from fractions import Fraction

from exactfd.files.shell import for_page
from exactfd.model.text import spaces_marked
from exactfd.writers.names import legible
from exactfd.writers.numbers import marked_decimal, percent, two_decimals

_SHORT_TABLE = 12  # rows; a longer table scrolls within a frame, so that the page stays short


def text(name: str) -> str:
    return html.escape(spaces_marked(legible(name)))


def command(arguments: Sequence[str]) -> str:
    """Not through `text`, whose marks on doubled spaces would change a seed."""
    return "\n".join(
        f"<p>{shells}:</p>" * bool(shells) + f"<pre><code>{html.escape(line)}</code></pre>"
        for shells, line in for_page(arguments).items()
    )


def names(listed: Iterable[str]) -> str:
    return ", ".join(f"<bdi>{text(name)}</bdi>" for name in listed)


def decimal(value: Fraction) -> str:
    return _minus(marked_decimal(value, "≈\N{NO-BREAK SPACE}"))


def worth(value: Fraction) -> str:
    return _minus(two_decimals(value))


def number(value: Fraction) -> str:
    """A decimal, and the fraction too where the decimal is rounded and the fraction is short."""
    shown = decimal(value)
    if shown.startswith("≈") and _is_short(value):
        return f"{shown} <small>{_minus(str(value))}</small>"
    return shown


def chance(value: Fraction) -> str:
    """A percentage, and the fraction too where it is short."""
    shown = text(percent(value))
    return f"{shown} <small>{value}</small>" if value < 1 and _is_short(value) else shown


def _is_short(value: Fraction) -> bool:
    return max(abs(value.numerator), value.denominator) < 10**5


def table(headings: Iterable[str], rows: Iterable[str], attributes: str = "") -> str:
    """Headings and rows are HTML."""
    head = "".join(f"<th scope=col>{heading}</th>" for heading in headings)
    body = "\n".join(rows)
    return f"<table {attributes}><thead><tr>{head}</tr></thead>\n<tbody>{body}</tbody></table>"


def row(heading: str, *cells: str, noun: str = "") -> str:
    """The heading is a name; the cells are HTML."""
    return f"<tr>{row_heading(heading, noun)}{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>"


def is_id(name: str) -> bool:
    """Such a name needs its noun, or it reads as a number."""
    return not any(map(str.isalpha, name))


def row_heading(name: str, noun: str = "") -> str:
    """`noun` is HTML. The style sheet shows it, so that a search finds the bare name."""
    before = f' data-noun="{noun}"' if noun and is_id(name) else ""
    return f"<th scope=row dir=auto{before}>{text(name)}</th>"


def scrolling(label: str, content: str) -> str:
    """A box that scrolls by itself, from the keyboard too."""
    style = "scroll long" if content.count("<tr>") > 1 + _SHORT_TABLE else "scroll"
    return f'<div class="{style}" role=region tabindex=0 aria-label="{label}">{content}</div>'


def folded(summary: str, content: str) -> str:
    return f"<details><summary>{summary}</summary>{scrolling(summary, content)}</details>"


def _minus(shown: str) -> str:
    return shown.replace("-", "\N{MINUS SIGN}")
