"""The report: one HTML page that needs nothing else, and is complete without its script."""

import base64
import hashlib
import shlex
from collections.abc import Sequence
from fractions import Fraction
from importlib.resources import files
from string import Template

from exactfd._version import __version__
from exactfd.model.chances import Chances
from exactfd.model.instances import Assignment, Instance
from exactfd.model.partitions import Partitions
from exactfd.model.text import counted
from exactfd.writers.html import markup
from exactfd.writers.html.chances import heat_map
from exactfd.writers.html.values import comparison, frontier
from exactfd.writers.names import object_label, objects_in_use

_FRONTIER = """<section id=frontier><h2>The frontier</h2>
<p>The line shows the best that the two can have together. No lottery lies above it or to its
right, and along it one can gain only at the other’s cost.</p>{}</section>"""

_CEILINGS = {
    "assignment": "It also gives each item a <em>price</em>, which nobody pays. The prices of all "
    "seats, plus the most that each agent could gain at those prices, is a ceiling that no "
    "allocation’s total can pass.",
    "division": "The highest possible total comes from giving each item to the agent whose "
    "weighted value for it is highest. That is the ceiling.",
    "partitions": "It also gives each bundle a <em>price</em>, which nobody pays. For each "
    "partition, add its bundles’ prices and the most that each agent could gain at those prices. "
    "The highest such sum is a ceiling that no allocation’s total can pass.",
}


def report_html(
    lottery: Chances,
    weights: Sequence[Fraction],
    prices: Sequence[Fraction],
    bound: Fraction | None,
    title: str | None = None,
    file_name: str = "solution.json",
    sha256: str | None = None,
) -> str:
    """`file_name` and `sha256` identify the solution file that readers are told to check."""
    script = _resource("report.js")
    argument = shlex.quote(f"./{file_name}" if file_name.startswith("-") else file_name)
    fingerprint = f"<p>That file’s SHA-256 is <code id=sha256>{sha256}</code>.</p>"
    return Template(_resource("report.html")).substitute(
        title=markup.text(title or "Who gets what, with which chance"),
        rules=_rules(lottery.instance),
        chances=heat_map(lottery),
        comparison=comparison(lottery),
        frontier=_FRONTIER.format(frontier(lottery)) if len(lottery.shares) == 2 else "",
        ceiling=_CEILINGS[lottery.instance.kind],
        welfare=_welfare(lottery, bound),
        certificate=_certificate(lottery, weights, prices),
        file=markup.text(argument),
        fingerprint=fingerprint if sha256 else "",
        version=__version__,
        style=_resource("report.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _resource(name: str) -> str:
    return files("exactfd.writers.html").joinpath(name).read_text(encoding="utf-8")


def _rules(instance: Instance) -> str:
    agents = counted(len(instance.agents), "agent")
    if isinstance(instance, Partitions):
        partitions = counted(len(instance.partitions), "partition")
        return f"{agents}, {partitions}. One partition is drawn, and each agent gets one bundle."
    sizes = f"{agents}, {counted(instance.object_count, 'item')}"
    if not isinstance(instance, Assignment):
        return f"{sizes}. Every item goes to exactly one agent."
    sizes += f", {counted(sum(instance.capacities), 'seat')}"
    demand = counted(instance.demand, "item")
    if instance.short:
        return f"{sizes}. There are too few seats to give everyone {demand}, so some get less."
    return f"{sizes}. Everyone gets {demand}."


def _welfare(lottery: Chances, bound: Fraction | None) -> str:
    if bound is None:
        return ""
    total = f"The agents’ values add up to {markup.decimal(lottery.welfare)}"
    most = "more" if bound == lottery.welfare else f"more than {markup.decimal(bound)}"
    return (
        f"<p>{total}. The file also proves that no envy-free, Pareto-optimal lottery reaches "
        f"{most}.</p>"
    )


def _certificate(lottery: Chances, weights: Sequence[Fraction], prices: Sequence[Fraction]) -> str:
    instance = lottery.instance
    rows = map(markup.row, instance.agents, map(markup.number, weights))
    tables = markup.folded("The weights", markup.table(["Agent", "Weight"], rows))
    shown, summary, noun = list(range(len(prices))), "The prices", "Item"
    if isinstance(instance, Partitions):
        shown = objects_in_use(lottery)
        summary, noun = "The prices, in the partitions that have a chance", "Bundle"
    priced = (markup.row(object_label(instance, o), markup.number(prices[o])) for o in shown)
    return tables + (markup.folded(summary, markup.table([noun, "Price"], priced)) if shown else "")
