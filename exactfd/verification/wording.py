"""A verdict in words. Long lists and long numbers are abridged here, and only here."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import islice

from exactfd.checker import rounded_up
from exactfd.model.envy import Envy
from exactfd.model.numbers import ZERO
from exactfd.model.text import counted, printable, quoted, shown
from exactfd.results.lottery import Lottery, ObjectName
from exactfd.verification.findings import Defect, Findings
from exactfd.writers.numbers import number

_LINES = 10
_CHANCES_IN_A_LINE = 6
_OTHER_INSTANCE = "REFUTED: its instance is not the one that was given."
_FAULTS = {
    "certificate": "the certificate is bad",
    "pareto": "Pareto optimality is not proved",
    "welfare": "the stated welfare is wrong",
    "optimality": "the proof of maximum welfare is bad",
}


def describe(verdict: Findings) -> str:
    blocks = [_differences, _waste, _rounding, _defects, _envy, _domination, _faults, _proof]
    paragraphs = [_headline(verdict), *verdict.notes]
    paragraphs += ["\n".join(block(verdict)) for block in blocks]
    return "\n\n".join(filter(None, paragraphs))


def describe_proof(verdict: Findings) -> str:
    claim = "no lottery that meets the rules is both envy-free and Pareto-optimal"
    headline = _OTHER_INSTANCE if verdict.differences else f"VERIFIED: {claim}."
    for _, reason in verdict.faults:
        headline = f"REFUTED: the file does not prove that {claim}: {printable(reason)}."
    paragraphs = [headline, *verdict.notes, "\n".join(_differences(verdict))]
    return "\n\n".join(filter(None, paragraphs))


def object_text(name: ObjectName) -> str:
    return name if isinstance(name, str) else " / ".join(name)


def _headline(verdict: Findings) -> str:
    lottery = "the rounded lottery" if verdict.moved and verdict.moved.changed else "the lottery"
    if verdict.differences and verdict.failures == ("instance",):
        return _OTHER_INSTANCE
    if not verdict.lottery_valid:
        ruled = any(defect.rule or defect.kind == "forbidden" for defect in verdict.defects)
        return f"REFUTED: the claim is not a lottery{' that meets the rules' * ruled}."
    if verdict:
        return f"VERIFIED: {lottery} is envy-free and Pareto-optimal."
    if verdict.envy_free and verdict.pareto_optimal is not False:
        faults = ", and ".join(_FAULTS[fault.part] for fault in verdict.faults)
        also = " and Pareto-optimal" if verdict.pareto_optimal else ""
        return f"REFUTED: {faults}. The lottery itself is envy-free{also}."
    if verdict.pareto_optimal is None:
        return f"REFUTED: {lottery} is not envy-free."
    if verdict.envy_free:
        return f"REFUTED: {lottery} is envy-free, but not Pareto-optimal."
    if verdict.pareto_optimal:
        return f"REFUTED: {lottery} is Pareto-optimal, but not envy-free."
    return f"REFUTED: {lottery} is neither envy-free nor Pareto-optimal."


def _abridged(lines: list[str], count: int, noun: str) -> Iterator[str]:
    yield from (f"  {line}" for line in lines)
    if count > len(lines):
        yield f"  ... and {counted(count - len(lines), 'more ' + noun)}"


def _differences(verdict: Findings) -> Iterator[str]:
    if differences := verdict.differences:
        yield "Where its own instance differs from the one that was given:"
        yield from _abridged(list(differences[:_LINES]), len(differences), "difference")


def _waste(verdict: Findings) -> Iterator[str]:
    if verdict.waste is not None:
        whose = "for its own instance only" if verdict.differences else "in exact arithmetic"
        yield f"What does hold, by its certificate and {whose}:"
        yield "  The lottery keeps the rules, and is envy-free."
        yield "  No envy-free lottery dominates it."
        yield f"  It wastes at most {rounded_up(verdict.waste)}, in total utility."


def _rounding(verdict: Findings) -> Iterator[str]:
    if (move := verdict.moved) is None:
        return
    if not move.changed:
        yield "Rounding moved nothing."
        return
    yield (
        f"Rounding moved {counted(move.changed, 'chance')}, by at most {number(move.largest)} "
        f"each and {number(move.total)} in all."
    )
    if verdict.lottery is not None:
        yield from _chances(verdict.lottery, list(verdict.lottery))


def _defects(verdict: Findings) -> Iterator[str]:
    if verdict.defects:
        yield "What does not add up:"
        lines = [_defect(defect) for defect in verdict.defects[:_LINES]]
        yield from _abridged(lines, len(verdict.defects), "defect")


def _defect(defect: Defect) -> str:
    agent, item = quoted(defect.agent or ""), quoted(defect.item or "")
    where = "" if defect.partition is None else f" in {quoted(defect.partition)}"
    found, required = number(defect.found), number(defect.required)
    must = {"=": "", "<=": "at most ", ">=": "at least "}[defect.relation] + required
    gap = f"{number(abs(defect.excess))} too {'much' if defect.excess > 0 else 'little'}"
    rule = quoted(defect.rule or "", 200)
    if defect.kind == "forbidden":
        gets = "gets it" if defect.outcome is not None else f"has a chance of {found}"
        outcome = "" if defect.outcome is None else f"outcomes[{defect.outcome}]: "
        return f"{outcome}{item} is forbidden to {agent}, who {gets}"
    must += ", its minimum" if defect.kind == "item" and defect.rule else ""
    must += ", the most that the rules allow" if defect.kind == "total" else ""
    if defect.kind == "entry":
        return f"the chance of {agent} for {item}{where} is listed {found} times"
    if defect.outcome is not None:
        subject = {
            "outcomes": "its probability",
            "probability": f"the number of times {agent} gets {item}",
            "agent": f"the number of {'bundles' if where else 'items'} that {agent} gets",
            "item": f"the number of agents who get {item}",
            "partitions": "the number of bundles per agent",
            "clash": f"the number of items that {agent} gets of the clash {rule}",
            "group": f"the number of places taken in the group {rule}",
            "total": "the number of places filled",
        }[defect.kind]
        return f"outcomes[{defect.outcome}]: {subject} is {found}, and must be {must}"
    subject = {
        "probability": f"the chance of {agent} for {item}{where} is",
        "agent": f"the row of {agent}{where} adds up to",
        "item": f"the column of {item}{where} adds up to",
        "partitions": "the partitions' probabilities add up to",
        "outcomes": "the outcomes' probabilities add up to",
        "clash": f"the chances of {agent} in the clash {rule} add up to",
        "group": f"the places taken in the group {rule} add up to",
        "total": "the places filled add up to",
    }[defect.kind]
    like = ", like the partition's other lines" if where and defect.relation == "=" else ""
    return f"{subject} {found}, and must be {must}{like}: {gap}"


def _envy(verdict: Findings) -> Iterator[str]:
    if verdict.envy:
        yield "Who envies whom:"
        lines = [_one_envy(verdict, envy) for envy in verdict.envy[:_LINES]]
        yield from _abridged(lines, verdict.envious_pairs, "envious pair")


def _one_envy(verdict: Findings, envy: Envy) -> str:
    line = (
        f"{quoted(envy.agent)} envies {quoted(envy.envied)} by {number(envy.amount)}: values "
        f"that lottery at {number(envy.own + envy.amount)}, and their own at {number(envy.own)}"
    )
    if verdict.lottery is None or not verdict.lottery.instance.shows_envied_part:
        return line
    return f"{line}\n    the part that counts: {_in_a_line(verdict.envied_part(envy))}"


def _domination(verdict: Findings) -> Iterator[str]:
    if verdict._improvement is None or verdict.lottery is None:
        return
    better, gains, largest = verdict._improvement
    before = dict(zip(verdict.lottery, verdict.lottery.utilities, strict=True))
    winners = sorted((agent for agent in gains if gains[agent]), key=lambda agent: -gains[agent])
    total = number(sum(gains.values(), ZERO))
    yield f"Another lottery leaves nobody worse off, and gains {total} in all:"
    lines = [
        f"{quoted(agent)} gains {number(gains[agent])}: "
        f"from {number(before[agent])} to {number(before[agent] + gains[agent])}"
        for agent in winners[:_LINES]
    ]
    yield from _abridged(lines, len(winners), "agent")
    yield "That lottery, which need not be envy-free:"
    others = [agent for agent in gains if not gains[agent]]
    yield from _chances(better, list(gains) if len(gains) <= _LINES else winners + others)
    if not largest:
        yield "More may be gained. `--json`, or `total_gain` in Python, works out the most."


def _chances(lottery: Lottery, agents: list[str]) -> Iterator[str]:
    lines = []
    for agent in agents[:_LINES]:
        chances = dict(sorted(lottery[agent].items(), key=lambda pair: -pair[1]))
        lines.append(f"{shown(agent)}: {_in_a_line(chances)}")
    yield from _abridged(lines, len(agents), "agent")


def _in_a_line(chances: Mapping[ObjectName, Fraction]) -> str:
    first = islice(chances.items(), _CHANCES_IN_A_LINE)
    parts = [f"{shown(object_text(name))} ({number(chance)})" for name, chance in first]
    if len(chances) > len(parts):
        parts.append(f"and {len(chances) - len(parts):,} more")
    return ", ".join(parts) or "nothing"


def _faults(verdict: Findings) -> Iterator[str]:
    for part, reason in verdict.faults:
        if part != "pareto":  # the headline and `_waste` have said it all
            yield f"{_FAULTS[part].capitalize()}: {printable(reason)}."


def _proof(verdict: Findings) -> Iterator[str]:
    if (solution := verdict.solution) is None:
        return
    if verdict.differences:
        yield "For its own instance only, the lottery is envy-free and Pareto-optimal."
        return
    if verdict.certificate_valid:
        yield "Its certificate passed the checker, in exact arithmetic."
    else:
        yield "A fresh certificate passed the checker. No lottery does better at these weights:"
        weights = list(zip(solution.instance.agents, solution.weights, strict=True))
        lines = [f"{shown(agent)}: {number(weight)}" for agent, weight in weights[:_LINES]]
        yield from _abridged(lines, len(weights), "agent")
    yield f"Welfare: {number(solution.welfare)}."
    if solution.welfare_bound == solution.welfare:
        yield "Maximum welfare is proved: no envy-free, Pareto-optimal lottery has more."
    elif solution.welfare_bound is not None:
        yield (
            "Only a bound is proved, not maximum welfare: no envy-free, Pareto-optimal lottery "
            f"has more than {number(solution.welfare_bound)}."
        )
