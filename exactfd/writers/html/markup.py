"""Names and numbers as HTML. Every piece of users' text reaches a page through `text`."""

import html
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from exactfd.writers.names import legible
from exactfd.writers.numbers import percent, short_decimal


def text(name: str) -> str:
    return html.escape(legible(name))


def decimal(value: Fraction) -> str:
    """A few significant digits, at any magnitude; "≈" marks rounding."""
    shown = short_decimal(value)
    return "≈\N{NO-BREAK SPACE}" * (Fraction(Decimal(shown)) != value) + _minus(shown)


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


def row(heading: str, *cells: str) -> str:
    """The heading is a name; the cells are HTML."""
    return f"<tr>{row_heading(heading)}{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>"


def row_heading(name: str) -> str:
    return f"<th scope=row dir=auto>{text(name)}</th>"


def scrolling(label: str, content: str) -> str:
    """A box that scrolls by itself, from the keyboard too."""
    return f'<div class=scroll role=region tabindex=0 aria-label="{label}">{content}</div>'


def folded(summary: str, content: str) -> str:
    return f"<details><summary>{summary}</summary>{scrolling(summary, content)}</details>"


def _minus(shown: str) -> str:
    return shown.replace("-", "\N{MINUS SIGN}")
