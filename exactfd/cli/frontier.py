"""``exactfd frontier``: the Pareto frontier's vertices and faces, and which faces are fair."""

import argparse
import sys

from exactfd.cli.deadline import Deadline
from exactfd.cli.options import add_instance_options, read_instance, seconds
from exactfd.cli.progress import progress_line
from exactfd.errors import TimeLimitError
from exactfd.files.access import located
from exactfd.files.jsonio import dumps
from exactfd.model.text import counted
from exactfd.results.allocation import Allocation
from exactfd.solvers.hull.frontier import Frontier, frontier
from exactfd.writers.numbers import short_fraction
from exactfd.writers.terminal import table

_MOST_NAMES = 6  # of one agent's items in a vertex's allocation


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [options]"
    add = parser.add_argument
    add("file", metavar="FILE", help="CSV, TSV, XLSX, JSON or PrefLib; - is standard input")
    add("--json", action="store_true", help="print JSON, with a lottery for each envy-free face")
    add("--time-limit", type=seconds, metavar="SECONDS", help="then exit with 3")
    add_instance_options(parser)


def run(args: argparse.Namespace) -> int:
    deadline = Deadline(args.time_limit)
    try:
        with deadline.enforced():
            instance = read_instance(args)
        with located(args.file), progress_line() as progress, deadline.enforced():
            found = frontier(instance, time_limit=deadline.remaining(), progress=progress)
    except TimeLimitError as error:
        raise deadline.explained(error) or error from None
    sys.stdout.write(dumps(found.to_dict()) if args.json else _summary(found))
    return 0


def _summary(found: Frontier) -> str:
    welfares = [face.solution.welfare for face in found.faces if face.solution is not None]
    tables = (
        f"Vertices: each agent's utility, and an allocation that gives it\n{_vertices(found)}\n\n"
        "Faces: the mixtures of their vertices, which maximise the weighted sum of utilities\n"
        f"{_faces(found)}\n\n"
    )
    closing = (
        f"Envy-free lotteries lie on {len(welfares):,} of {counted(len(found.faces), 'face')}. "
        f"The best has welfare {short_fraction(max(welfares))}.\n"
        if welfares
        else "No face holds an envy-free lottery, so these rules have no solution. "
        "`exactfd solve -o PROOF.json` saves a proof of that.\n"
    )
    if any(cell.startswith("~") for cell in (tables + closing).split()):
        closing += "~ marks a long fraction that is rounded here. --json has it exactly.\n"
    return f"Pareto frontier of the {found.instance.describe()}\n\n{tables}{closing}"


def _vertices(found: Frontier) -> str:
    agents = found.instance.agents
    rows = (
        [f"V{position}", *map(short_fraction, vertex.utilities), _in_words(vertex.allocation)]
        for position, vertex in enumerate(found.vertices, 1)
    )
    return table(["Vertex", *agents, "Allocation"], rows, right=range(1, len(agents) + 1))


def _in_words(allocation: Allocation) -> str:
    hands = []
    for agent, items in allocation.items():
        more = f" and {len(items) - _MOST_NAMES:,} more" if len(items) > _MOST_NAMES else ""
        hands.append(f"{agent}: {', '.join(items[:_MOST_NAMES]) or '(nothing)'}{more}")
    partition = allocation.partition_name
    return ("" if partition is None else f"[{partition}] ") + "; ".join(hands)


def _faces(found: Frontier) -> str:
    rows = (
        [
            f"F{position}",
            str(face.dimension),
            "no" if face.solution is None else "yes",
            "" if face.solution is None else short_fraction(face.solution.welfare),
            " ".join(f"V{v + 1}" for v in face.vertices),
            " : ".join(map(short_fraction, face.weights)),
        ]
        for position, face in enumerate(found.faces, 1)
    )
    header = ["Face", "Dimension", "Envy-free", "Best such welfare", "Vertices", "Weights"]
    return table(header, rows, right=(1, 3))
