"""The report: one HTML page that needs nothing else, and is complete without its script."""

from dataclasses import replace
from string import Template

from exactfd._version import __version__
from exactfd.checker import rounded_up
from exactfd.drawing.draw import seed_bytes
from exactfd.model.assignment import Assignment
from exactfd.model.chances import Chances
from exactfd.model.instances import Instance, ItemInstance
from exactfd.model.partitions import Partitions, items_or_partitions
from exactfd.model.text import counted
from exactfd.writers.commands import draw_command, verify_command
from exactfd.writers.html import markup
from exactfd.writers.html.chances import heat_map
from exactfd.writers.html.frontier import frontier
from exactfd.writers.html.people import people
from exactfd.writers.html.resources import resource, script_hash
from exactfd.writers.html.totals import choice_table, item_table, rule_tables
from exactfd.writers.html.view import View
from exactfd.writers.names import (
    object_label,
    objects_in_use,
    partition_names,
    seed_lines,
    without_addresses,
)

_ENVY = {
    True: "<li><b>Envy-free</b> Nobody would rather have someone else’s chances.</li>",
    False: "<li class=envy><b>Some envy remains</b> Some would rather have another’s chances. "
    "Their lines below say whose.</li>",
}
_CEILINGS = {
    "assignment": "It also gives each item a price, which nobody pays. The prices of all "
    "seats, plus the most that each agent could gain at those prices, is a ceiling that no "
    "allocation’s total can pass.",
    "division": "The highest possible total comes from giving each item to the agent whose "
    "weighted value for it is highest, among those who may have it. That is the ceiling.",
    "partitions": "It also gives each bundle a price, which nobody pays. For each "
    "partition, add its bundles’ prices and the most that each agent could gain at those prices. "
    "The highest such sum is a ceiling that no allocation’s total can pass.",
}
_RULE_PRICES = " A group has a price too, and a negative price counts a minimum in place of seats."
_FRONTIER = """<p>The line shows the best that the two can have together. No lottery lies above it
or to its right, and along it one can gain only at the other’s cost.</p>"""


def report_html(view: View) -> str:
    public = without_addresses(view.lottery.instance)
    view = replace(view, lottery=Chances(public, view.lottery.shares))
    lottery, script = view.lottery, resource("report.js")
    fingerprint = (
        f"<p>The file’s fingerprint, its SHA-256, is <code id=sha256>{view.sha256}</code>.</p>"
    )
    has_frontier = view.scores and len(public.agents) == 2
    return Template(resource("report.html")).substitute(
        title=markup.text(view.title or "Who gets what, with which chance"),
        agent=view.say("agent"),
        sizes=view.say(_sizes(public)),
        choices=choice_table(view),
        envy=_ENVY[view.envy_free],
        efficiency=_efficiency(view),
        result=_result(view),
        reading=view.say(_reading(view)),
        people=people(view),
        items=_section(view, "items", "Each item", item_table(view))
        if isinstance(public, ItemInstance)
        else "",
        chances=heat_map(lottery, view.say),
        rules=_section(view, "rules", "The rules", _rules(view)),
        frontier=_section(view, "frontier", "The frontier", _FRONTIER + frontier(lottery))
        if has_frontier
        else "",
        proof=_proof(view),
        certificate=_welfare(view) + _certificate(view) if view.scores else "",
        file=markup.text(view.file_name),
        balanced=" On that page, tick the box for the balanced draw." * _balanced_by_choice(view),
        verify=markup.command([*verify_command(view.file_name), "--agent", "YOUR NAME"]),
        refuted=_refuted(view),
        fingerprint=fingerprint if view.sha256 else "",
        draw=markup.command(_draw_command(view)),
        version=__version__,
        style=resource("report.css"),
        script=script,
        script_hash=script_hash(script),
    )


def _section(view: View, key: str, heading: str, content: str) -> str:
    return f"<section id={key}><h2>{view.say(heading)}</h2>\n{content}</section>"


def _efficiency(view: View) -> str:
    if not view.waste:
        return (
            "<li><b>Pareto-optimal</b> No other lottery is better for one and worse for none.</li>"
        )
    return (
        "<li class=waste><b>Some waste remains</b> Only a lottery with envy could be better for "
        f"one and worse for none. It would gain at most {rounded_up(view.waste)} in total "
        "score.</li>"
    )


def _proof(view: View) -> str:
    """What the weights and prices show."""
    instance, agent = view.lottery.instance, view.say("agent")
    ceiling = _CEILINGS[instance.kind]
    if instance.shows_rule_prices and view.prices:
        ceiling += _RULE_PRICES
    aim = "show that nothing is wasted"
    conclusion = (
        "This lottery’s average total equals the ceiling. A lottery that was better for one and "
        "worse for none would pass the ceiling, so there is none."
    )
    if view.waste:
        aim = "limit the waste"
        conclusion = (
            f"This lottery’s average total is within {rounded_up(view.waste)} of the ceiling, and "
            "no weight is below 1. So a lottery that was worse for none could gain no more than "
            "that. A second proof in the file, with weights of its own, shows that no envy-free "
            "lottery has a higher total, so none of those is better for one and worse for none."
        )
    return (
        f"<p>To {aim}, the certificate gives each {agent} a positive <em>weight</em>. An "
        f"allocation’s total is the sum of each {agent}’s value times their weight. "
        f"{view.say(ceiling)}</p>\n<p>{conclusion} The weights serve this proof only, and say "
        "nothing about who matters more.</p>"
    )


def _balanced_by_choice(view: View) -> bool:
    return view.balanced and view.lottery.instance.has_two_draws


def _refuted(view: View) -> str:
    if view.envy_free and not view.waste:
        return ""
    return (
        f"<p>The first {'states the waste' if view.waste else 'lists the envy'}, and so exits "
        "with 1. The checking page says that the lottery passes in part.</p>"
    )


def _sizes(instance: Instance) -> str:
    agents = counted(len(instance.agents), "agent")
    if isinstance(instance, Partitions):
        return f"{agents}, {counted(len(instance.partitions), 'partition')}"
    sizes = f"{agents}, {counted(instance.object_count, 'item')}"
    if isinstance(instance, Assignment):
        return f"{sizes}, {counted(sum(instance.capacities), 'seat')}"
    return sizes


def _shares(instance: Instance) -> str:
    if isinstance(items_or_partitions(instance), Partitions):
        return "One partition is drawn, and each agent gets one of its bundles."
    if not isinstance(instance, Assignment):
        return "Every item goes to exactly one agent."
    if not isinstance(instance.demand, int):
        return "Each agent has their own limit on the number of items."
    demand = counted(instance.demand, "item")
    if instance.quotas.hands[0].low:
        return f"Everyone gets {demand}."
    if instance.short and not instance.optional:
        return f"There are too few seats to give everyone {demand}, so some get less."
    return f"Everyone gets up to {demand}."


def _rules(view: View) -> str:
    instance = view.lottery.instance
    lines = [_shares(instance), *instance.rule_lines(), *filter(None, [instance.scoring])]
    return f"<ul><li>{'<li>'.join(map(view.say, lines))}</ul>{rule_tables(view)}"


def _reading(view: View) -> str:
    """How to read an agent's line."""
    text = (
        "Chances are worth the score that they bring on average. Each line ends by comparing the "
        "agent’s chances with the best that anyone else has. It goes by that agent’s own scores, "
        "so numbers in different lines cannot be compared."
        if view.scores
        else "Each line ends by comparing the agent’s chances with the best that anyone else has. "
        "It goes by that agent’s own scores, which this page leaves out."
    )
    if view.lottery.instance.guarantee != "common":
        text += (
            " In another’s chances, nobody gains from an item that they are not allowed, or from "
            "more items than they may take."
        )
    if view.shows_ranges:
        text += " “Any draw” gives the least and the most that the drawn items can be worth."
    return text


def _result(view: View) -> str:
    if view.drawn is None:
        return ""
    seed, *spelled = map(markup.text, seed_lines(seed_bytes(view.seed).decode()))
    kind = "balanced draw" if view.balanced or view.lottery.instance.always_balanced else "draw"
    chosen = markup.names(partition_names(view.lottery.instance, view.drawn[0]))
    return (
        f"<p class=result><b>The {kind} has been made,</b> with the seed <code>{seed}</code>. "
        + "".join(f"{line} " for line in spelled)
        + (f"It chose the partition {chosen}. " if chosen else "")
        + f"{view.say('Each agent’s line has their result.')}</p>"
    )


def _draw_command(view: View) -> list[str]:
    return draw_command(
        view.file_name,
        "THE SEED" if view.seed is None else seed_bytes(view.seed).decode(),
        balanced=view.balanced,
        envy_free=view.envy_free,
        pareto_optimal=not view.waste,
    )


def _welfare(view: View) -> str:
    if view.bound is None or not view.envy_free:
        return ""
    welfare = view.lottery.welfare
    most = "more" if view.bound == welfare else f"more than {markup.decimal(view.bound)}"
    return (
        f"<p>Everybody’s values add up to {markup.decimal(welfare)}. The file also proves that no "
        f"envy-free, Pareto-optimal lottery reaches {most}.</p>"
    )


def _certificate(view: View) -> str:
    instance = items_or_partitions(view.lottery.instance)
    rows = map(markup.row, instance.agents, map(markup.number, view.weights))
    tables = markup.folded("The weights", markup.table([view.say("Agent"), "Weight"], rows))
    if isinstance(instance, ItemInstance):
        summary = "The prices"
        noun = view.say("Item or group" if instance.shows_rule_prices else "Item")
        loads = map(instance.quotas.load_name, range(len(view.prices)))
        prices = [(instance.quota_name(*load), view.prices[k]) for k, load in enumerate(loads)]
    else:
        summary, noun = "The prices, in the partitions that have a chance", "Bundle"
        prices = [(object_label(instance, o), view.prices[o]) for o in objects_in_use(view.lottery)]
    priced = [markup.row(name, markup.number(price)) for name, price in prices]
    return tables + (
        markup.folded(summary, markup.table([noun, "Price"], priced)) if priced else ""
    )
