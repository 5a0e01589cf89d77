"""What the last three steps show, and the files that they offer."""

from collections.abc import Callable
from functools import partial
from typing import Any

from exactfd.app.preferences import View, sizes
from exactfd.app.session import Publication, Session
from exactfd.app.setup import REPEATED
from exactfd.app.words import plain
from exactfd.errors import InputError
from exactfd.files.access import Content
from exactfd.files.shell import for_page
from exactfd.model.assignment import Assignment
from exactfd.model.instances import ItemInstance
from exactfd.results.solution import Solution
from exactfd.writers.announcement import announcement
from exactfd.writers.commands import draw_command
from exactfd.writers.csv import allocation_csv, allocation_rows
from exactfd.writers.html.check.page import check_page
from exactfd.writers.names import holders, item_names, legible, seed_lines

_ROWS = 2000
"""Of a draw. Its files have all."""


def lottery_view(session: Session) -> View:
    if (job := session.job) is None:
        return {}
    view: View = {"running": job.running, "stopping": job.stopping, "seconds": job.seconds}
    view["improving"] = job.improving
    if job.solution and not job.running:
        view |= {"found": _found(job.solution), "stopped_early": job.stopped_early}
        view["has_ways"] = session.crossroads is not None
    elif job.verdict:
        must_fill = isinstance(job.instance, Assignment) and not job.instance.optional
        names = ["optional"] * must_fill + ["dominated", "envy"]
        view["ways"] = [job.ways.get(name, {"way": name}) for name in names]
        view |= {"verdict": plain(job.verdict), "proved": bool(job.file)}
        view["minimums"] = isinstance(job.instance, Assignment) and job.instance.has_minimums
    elif job.failure:
        view["failure"] = plain(job.failure)
    return view


def _found(solution: Solution) -> View:
    flaw = None if solution.envy_free else "envy"
    return {
        "sizes": sizes(solution.instance),
        "flaw": flaw if solution.pareto_optimal else "waste",
        "sha256": solution.sha256,
    }


def publish_view(session: Session) -> View:
    setup, job, choices = session.setup, session.job, session.publication
    assert setup and job and (solution := job.solution)
    arguments, needs_plan = setup.command()
    arguments += [f"--allow-{job.allow}"] * bool(job.allow) + ["-o", REPEATED]
    inputs = {file.name: None for file in (setup.preferences, *setup.files.values())}
    return {
        "choices": choices._asdict(),
        "can_balance": session.can_balance,
        "sha256": solution.sha256,
        "announcement": announcement(
            str(solution.sha256),
            event=choices.event,
            balanced=solution.instance.always_balanced or session.balanced,
            envy_free=solution.envy_free,
            pareto_optimal=solution.pareto_optimal,
        ),
        "commands": for_page(["exactfd", *arguments]),
        "inputs": list(inputs),
        "needs_plan": needs_plan,
        "stopped_early": job.stopped_early,
    }


def draw_view(session: Session) -> View:
    opened, solution, drawn = session.opened, session.to_draw, session.drawn
    view: View = {"has_own": bool(session.job and session.job.solution)}
    if opened:
        view["opened"] = {"name": legible(opened.file.name), "sha256": opened.verdict.sha256}
        view["opened"] |= {"passes": bool(opened.verdict), "verdict": str(opened.verdict)}
    if solution:
        view["found"] = _found(solution) | {"sha256": _file(session)[1]}
        view["can_balance"] = bool(opened) and isinstance(solution.instance, ItemInstance)
        view["can_balance"] &= solution.instance.has_two_draws
    if drawn:
        instance, allocation = drawn.solution.instance, drawn.allocation
        takers = holders(instance, allocation.bundles, allocation.partition)
        by_item = zip(item_names(instance, allocation.partition), takers, strict=True)
        command = draw_command(
            _file(session)[0],
            drawn.seed,
            balanced=drawn.balanced,
            envy_free=drawn.solution.envy_free,
            pareto_optimal=drawn.solution.pareto_optimal,
        )
        view["drawn"] = {
            "seed": drawn.seed,
            "cautions": seed_lines(drawn.seed)[1:],
            "balanced": drawn.balanced or instance.always_balanced,
            "partition": allocation.partition_name and legible(allocation.partition_name),
            "by_person": _rows(allocation.items()),
            "by_item": _rows(by_item),
            "is_cut": len(instance.agents) > _ROWS,
            "commands": for_page(command),
        }
    return view


def _rows(pairs: Any) -> list[tuple[str, list[str]]]:
    return [(legible(name), list(map(legible, others))) for name, others in list(pairs)[:_ROWS]]


def _file(session: Session) -> tuple[str, str]:
    """The name and the hash of the file that is drawn from."""
    if session.opened:
        return session.opened.file.name, str(session.opened.verdict.sha256)
    assert session.job and session.job.solution
    return "solution.json", str(session.job.solution.sha256)


def _report(solution: Solution, choices: Publication, name: str, sha256: str, **more: Any) -> str:
    options = {
        "title": choices.title or None,
        "scores": choices.scores,
        "balanced": choices.balanced,
    }
    nouns = choices.agent, choices.item
    return solution._report(nouns, file_name=name, sha256=sha256, **options | more)


def download(session: Session, name: str) -> bytes:
    """A file by the name under which the page offers it."""
    setup, job, drawn = session.setup, session.job, session.drawn
    choices = session.publication._replace(balanced=session.balanced)
    makers: dict[str, Callable[[], str | bytes]] = {"check.html": check_page}
    inputs: list[Content] = [setup.preferences, *setup.files.values()] if setup else []
    makers |= {f"input/{file.name}": file.__bytes__ for file in inputs}
    if setup and session.instance:
        makers["plan.json"] = lambda: setup.whole._plan().text()
    if job and job.file:
        makers[job.file.name] = job.file.__bytes__
    if job and (own := job.solution):
        makers["report.html"] = lambda: _report(own, choices, "solution.json", str(own.sha256))
    if drawn:
        deal = drawn.solution.instance, (drawn.allocation.partition, drawn.allocation.bundles)
        seeded: dict[str, Any] = {"seed": drawn.seed, "balanced": drawn.balanced}
        makers["result.html"] = lambda: _report(drawn.solution, choices, *_file(session), **seeded)
        for start, by_item in (("by-person", False), ("by-item", True)):
            makers[f"{start}.csv"] = partial(allocation_csv, *deal, by_item)
            makers[f"{start}.xlsx"] = partial(_workbook, *deal, by_item)
    if name not in makers:
        raise InputError("that file is not there any more. Go back to the app, and make it again")
    made = makers[name]()
    return made if isinstance(made, bytes) else made.encode("utf-8", "backslashreplace")


def _workbook(*draw: Any) -> bytes:
    from exactfd.writers.workbook import text_workbook

    return text_workbook(allocation_rows(*draw))
