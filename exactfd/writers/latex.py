"""A lottery as a LaTeX table that needs no package."""

from fractions import Fraction

from exactfd.model.chances import Chances
from exactfd.model.numbers import ZERO, to_text
from exactfd.writers.names import legible, object_label, table_columns

_ESCAPES = str.maketrans(
    {c: f"\\{c}" for c in "#$%&_{}"}
    | {c: f"{{{c}}}" for c in "[]*"}  # after a row's end, these would be read as its options
    | {
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        '"': r"\texttt{\char34}",
    }
)


def lottery_latex(lottery: Chances) -> str:
    instance, columns = lottery.instance, table_columns(lottery)
    rows = [
        [_text(agent), *(_number(row.get(o, ZERO)) for o in columns)]
        for agent, row in zip(instance.agents, lottery.shares, strict=True)
    ]
    lines = [
        rf"\begin{{tabular}}{{l{'c' * len(columns)}}}",
        r"\hline",
        " & ".join(["", *(_text(object_label(instance, o)) for o in columns)]) + r" \\",
        r"\hline",
        *(" & ".join(row) + r" \\[2pt]" for row in rows),
        r"\hline",
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"


def _text(name: str) -> str:
    return legible(name).translate(_ESCAPES).replace("--", "-{}-{}")


def _number(value: Fraction) -> str:
    if value.denominator == 1:
        return f"${to_text(value)}$"
    return rf"$\frac{{{to_text(value.numerator)}}}{{{to_text(value.denominator)}}}$"
