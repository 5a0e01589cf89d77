"""The tables and plots of floats.py."""

from collections import Counter
from statistics import geometric_mean, mean, median
from typing import NamedTuple

from common import COLOURS, digits, markdown

from exactfd.comparison.solvers import BASELINES, OURS, OWN, title
from exactfd.model.families import FAMILIES

MILP_SIZE = 10

STAGES = {"as_returned": "as returned", "rounded": "rounded"}
DEFECTS = ("no lottery", "envious", "dominated")
COLOUR = dict(zip((*OWN, *BASELINES), COLOURS, strict=True))


class Ratio(NamedTuple):
    """A baseline's time over ours. A time-out on either side makes it only a bound."""

    value: float
    may_be_more: bool
    may_be_less: bool

    def __str__(self):
        if self.may_be_more and self.may_be_less:
            return "unknown"
        return "≥ " * self.may_be_more + "≤ " * self.may_be_less + digits(self.value)


def sizes(runs):
    return sorted({run.n for run in runs})


def solvers(runs):
    return [name for name in COLOUR if any(run.trial.solver == name for run in runs)]


def select(runs, solver=None, n=None, family=None):
    return [
        run
        for run in runs
        if solver in (None, run.trial.solver) and n in (None, run.n)
        if family in (None, run.family)
    ]


def timed(runs):
    return [run for run in runs if run.trial.seconds is not None]


def median_time(runs):
    """With time-outs at their limit, and whether they make it only a lower bound."""
    at_limit = median(run.trial.seconds for run in runs)
    endless = [float("inf") if r.trial.outcome == "time-out" else r.trial.seconds for r in runs]
    return at_limit, median(endless) > at_limit


def ratios(runs, n, solver, own=OURS):
    """By family, the ratio of the median times on the same seeds; then their geometric mean."""
    found = {}
    for family in FAMILIES:
        both = [timed(select(runs, name, n, family)) for name in (solver, own)]
        if seeds := {run.seed for run in both[0]} & {run.seed for run in both[1]}:
            theirs, ours = (median_time([r for r in side if r.seed in seeds]) for side in both)
            found[family] = Ratio(theirs[0] / ours[0], theirs[1], ours[1])
    if len(found) == len(FAMILIES):
        values, more, less = zip(*found.values(), strict=True)
        found["geometric mean"] = Ratio(geometric_mean(values), any(more), any(less))
    return found


def ratio_documents(runs):
    return [
        {"n": n, "baseline": solver, "over": own, "family": family, **ratio._asdict()}
        for n in sizes(runs)
        for solver in BASELINES
        for own in OWN
        for family, ratio in ratios(runs, n, solver, own).items()
    ]


def time_cell(runs):
    outcomes = Counter(run.trial.outcome for run in runs if run.trial.outcome != "answered")
    cell = [f"{outcome}: {count} of {len(runs)}" for outcome, count in outcomes.items()]
    if timed(runs):
        seconds, bound = median_time(timed(runs))
        cell.insert(0, "≥ " * bound + digits(seconds))
    return ", ".join(cell)


def times_table(runs):
    rows = [
        [n, family, *(time_cell(select(runs, solver, n, family)) for solver in solvers(runs))]
        for n in sizes(runs)
        for family in FAMILIES
    ]
    return markdown(["n", "family", *map(title, solvers(runs))], rows)


def ratios_table(runs):
    columns, rows = [*FAMILIES, "geometric mean"], []
    for n in sizes(runs):
        for solver in BASELINES:
            for own in OWN:
                if found := ratios(runs, n, solver, own):
                    rows.append([n, title(solver), own, *(found.get(c, "") for c in columns)])
    return markdown(["n", "baseline", "over", *columns], rows)


def welfare_cell(runs, ours):
    """The mean ratio, over the instances on which both have a lottery."""
    shares = [
        float(found.welfare / ours[run.family, run.seed])
        for run in runs
        if (found := run.trial.rounded or run.trial.as_returned) and found.welfare
        if ours.get((run.family, run.seed))
    ]
    return f"{mean(shares):.2%}" if shares else ""


def welfare_table(runs):
    rows = []
    for n in sizes(runs):
        answers = judged(select(runs, OURS, n), "as_returned")
        ours = {(run.family, run.seed): found.welfare for run, found in answers}
        rows.append([n, *(welfare_cell(select(runs, name, n), ours) for name in solvers(runs))])
    return markdown(["n", *map(title, solvers(runs))], rows)


def judged(runs, stage):
    return [(run, found) for run in runs if (found := getattr(run.trial, stage)) is not None]


def amounts(judgements, defect):
    """Envy and gain are taken relative to the instance's largest utility."""
    return [
        float(found.defects[defect] / (1 if defect == "no lottery" else run.largest_utility))
        for run, found in judgements
        if defect in found.defects
    ]


def defect_cell(found):
    return f"{len(found)} ({median(found):.1e}, {max(found):.1e})" if found else "0"


def defects_table(runs):
    rows = []
    for n in sizes(runs):
        for solver in solvers(select(runs, n=n)):
            own = select(runs, solver, n)
            outcomes = Counter(run.trial.outcome for run in own)
            counts = [len(own), outcomes["time-out"], outcomes["failed"] + outcomes["skipped"]]
            for stage, name in STAGES.items():
                if (found := judged(own, stage)) or stage == "as_returned":
                    verdicts = Counter(judgement.verified for _, judgement in found)
                    cells = [defect_cell(amounts(found, defect)) for defect in DEFECTS]
                    rows.append(
                        [n, title(solver), name, *counts, verdicts[None], verdicts[True], *cells]
                    )
    header = ["n", "solver", "answer", "runs", "time-outs", "no answer", "not judged", "verified"]
    return markdown([*header, *DEFECTS], rows)


def paragraphs(runs):
    trials = [run.trial for run in runs]
    reasons = Counter(f"{title(t.solver)}, {t.outcome}: {t.reason}" for t in trials if t.reason)
    reasons.update(
        f"{title(run.trial.solver)}, {name}, not judged: {judgement.unjudged}"
        for stage, name in STAGES.items()
        for run, judgement in judged(runs, stage)
        if judgement.unjudged
    )
    notes = "\n".join(f"- {reason} ({count} times)" for reason, count in reasons.items())
    return [
        "## Seconds",
        "Medians on the wall clock. exactfd's time includes its certificate and the check. A "
        "time-out counts as its limit, and ≥ marks a figure that this makes a lower bound.",
        times_table(runs),
        "## The baseline's time over exactfd's",
        "Above 1, exactfd is faster. Each is a ratio of medians over the same seeds.",
        ratios_table(runs),
        "## Welfare",
        "As a share of exactfd's, after rounding, whatever the verdict.",
        welfare_table(runs),
        "## Exact verdicts",
        "Counts of runs, with the median and the largest amount in brackets. An answer can be both "
        "envious and dominated; one that is no lottery is judged no further. Envy, and the welfare "
        "to be gained at nobody's loss, are given as shares of the instance's largest utility.",
        defects_table(runs),
        *filter(None, [notes]),
    ]


def draw_times(axes, runs):
    """Every run as a point."""
    for panel, n in zip(axes, sizes(runs), strict=True):
        for place, solver in enumerate(COLOUR):
            for outcome, marker in (("answered", "o"), ("time-out", "^")):
                if own := [r for r in select(runs, solver, n) if r.trial.outcome == outcome]:
                    xs = [list(FAMILIES).index(r.family) + 0.12 * (place - 2.5) for r in own]
                    label = title(solver) + ", time-out" * (outcome == "time-out")
                    style = {"color": COLOUR[solver], "marker": marker, "label": label}
                    panel.scatter(xs, [r.trial.seconds for r in own], 24, alpha=0.7, **style)
        panel.set(title=f"n = {n}", yscale="log", ylabel="seconds")
        panel.set_xticks(range(len(FAMILIES)), FAMILIES)


def category(trial, stage):
    judgement = getattr(trial, stage) or trial.as_returned  # ours is not rounded
    if judgement is None or judgement.unjudged:
        return "no answer, or not judged"
    return " and ".join(judgement.defects) or "verified"


def draw_defects(axes, runs):
    """The shares of the verdicts, over all sizes."""
    kinds = ("verified", *DEFECTS, "envious and dominated", "no answer, or not judged")
    for panel, (stage, name) in zip(axes, STAGES.items(), strict=True):
        counts = [Counter(category(r.trial, stage) for r in select(runs, s)) for s in solvers(runs)]
        labels = [
            f"{title(solver).replace(', ', ',' + chr(10))}\n({count.total()} runs)"
            for solver, count in zip(solvers(runs), counts, strict=True)
        ]
        bottom = [0] * len(counts)
        for kind, colour in zip(kinds, (*COLOURS[:5], "0.75"), strict=True):
            shares = [100 * count[kind] / count.total() for count in counts]
            panel.bar(labels, shares, bottom=bottom, color=colour, label=kind)
            bottom = [low + share for low, share in zip(bottom, shares, strict=True)]
        panel.set(title=f"Answers {name}", ylabel="% of runs", ylim=(0, 100))
        panel.tick_params(axis="x", labelsize=8)
