"""The vertices and faces of the Pareto frontier, by the Parma Polyhedra Library.

A facet of the hull of the utility profiles U(a) may be only weakly Pareto-optimal, and the frontier
may have lower dimension. So the work is done on the dual side: each vertex of

    {(w, top) : w >= 1, top >= w . U(a) for all allocations a}

has positive weights, and the faces that these weights pick out cover the frontier. The inequalities
come as they are needed: at each vertex and ray so far, the best allocation either confirms it or
cuts it off. Those that are not redundant in the end are the frontier's vertices.
"""

import signal
import sys
import threading
from functools import reduce
from math import factorial
from operator import and_, mul
from typing import Any, NamedTuple

from exactfd.engine.budget import Budget
from exactfd.errors import InputError
from exactfd.model.float_mode import round_to_nearest
from exactfd.model.instances import Instance
from exactfd.model.partitions import Partitions
from exactfd.model.quotas import Bundles
from exactfd.polytope.oracle import Allocations, Profile, allocations_of

MAX_AGENTS = 7
MAX_LISTED_ALLOCATIONS = 250_000
MAX_ITEMS = 1_000
MAX_FACES = 5_000

_CUTS_AT_A_TIME = 50  # the clock and Ctrl-C are heard between calls to ppl
_INSTEAD = "The default method of `solve` has no such limit, and can maximise welfare too"


class Support(NamedTuple):
    """Positive weights, and the positions of the vertices that are best for them."""

    weights: tuple[int, ...]
    vertices: tuple[int, ...]


class Hull(NamedTuple):
    """The frontier, in the units of `allocations`. No face lies within another."""

    allocations: Allocations
    vertices: list[Bundles]
    faces: list[Support]


def require_hull(instance: Instance) -> None:
    """Refuse at once if the instance is plainly too large, or pplpy is not to be had."""
    if (n := len(instance.agents)) > MAX_AGENTS:
        raise _too_large(f"it takes at most {MAX_AGENTS} agents, and there are {n:,}")
    if isinstance(instance, Partitions):
        if (count := len(instance.partitions) * factorial(n)) > MAX_LISTED_ALLOCATIONS:
            limit = f"{MAX_LISTED_ALLOCATIONS:,} allocations of partitions"
            raise _too_large(f"it takes at most {limit}, and there are {count:,}")
    elif (m := instance.object_count) > MAX_ITEMS:
        raise _too_large(f"it takes at most {MAX_ITEMS:,} items, and there are {m:,}")
    _load_ppl()


def _too_large(reason: str) -> InputError:
    return InputError(f"the instance is too large for the hull method: {reason}. {_INSTEAD}")


def _load_ppl() -> Any:
    """Import ppl, and take back the signal handlers and float mode that its import changes."""
    first = "cysignals" not in sys.modules
    if first and threading.current_thread() is not threading.main_thread():
        raise InputError(
            "the hull method needs pplpy, which only the main thread can load: "
            "run `import ppl` there before starting other threads"
        )
    names = ("SIGINT", "SIGALRM", "SIGHUP", "SIGTERM") if first else ()
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    handlers = {number: signal.getsignal(number) for number in numbers}
    try:
        import ppl
    except ImportError:
        raise InputError(
            'the hull method needs pplpy: run `pip install ".[hull]"` in a clone of exactfd '
            "(there are no wheels for Windows). The default method of `solve` does without it, "
            "and can maximise welfare too"
        ) from None
    for number, handler in handlers.items():
        if handler is not None:
            signal.signal(number, handler)
    round_to_nearest()
    return ppl


def hull_of(instance: Instance, budget: Budget) -> Hull:
    require_hull(instance)
    allocations = allocations_of(instance, budget)
    found, corners = _enumerate(allocations, budget)
    profiles = sorted(found, reverse=True)
    faces: dict[tuple[int, ...], Support] = {}
    for *weights, top in sorted(corners):
        budget.check("listing faces")
        tight = tuple(v for v, p in enumerate(profiles) if sum(map(mul, weights, p)) == top)
        faces.setdefault(tight, Support(tuple(weights), tight))
    largest = _maximal([faces[key] for key in sorted(faces)], len(profiles))
    return Hull(allocations, [found[profile] for profile in profiles], largest)


def _enumerate(
    allocations: Allocations, budget: Budget
) -> tuple[dict[Profile, Bundles], list[tuple[int, ...]]]:
    """The frontier's vertices, and each vertex (w, top) of the dual polyhedron up to a factor."""
    ppl, n = _load_ppl(), len(allocations.units)
    polyhedron = ppl.C_Polyhedron(n + 1)
    for i in range(n):
        polyhedron.add_constraint(ppl.Variable(i) >= 1)
    first = allocations.best([1] * n)
    found: dict[Profile, Bundles] = {}
    cuts = {allocations.profile(first): first}
    confirmed: set[tuple[int, ...]] = set()
    while cuts:
        found |= cuts
        waiting = list(cuts)
        while waiting:
            budget.check(f"hull: {len(found):,} vertices")
            for _ in range(min(len(waiting), _CUTS_AT_A_TIME)):
                row = [*(-value for value in waiting.pop()), 1]
                polyhedron.add_constraint(ppl.Linear_Expression(row, 0) >= 0)
            if len(generators := polyhedron.minimized_generators()) > MAX_FACES:
                raise _too_large(f"building its frontier takes more than {MAX_FACES:,} faces")
        corners = [(tuple(map(int, g.coefficients())), g.is_point()) for g in generators]
        cuts = {}
        for corner, _ in corners:
            budget.check(f"hull: {len(found):,} vertices")
            if corner in confirmed:
                continue
            profile = allocations.profile(best := allocations.best(corner[:n]))
            if sum(map(mul, corner, profile)) > corner[n]:
                cuts.setdefault(profile, best)
            else:
                confirmed.add(corner)
    rows = [tuple(map(int, row.coefficients())) for row in polyhedron.minimized_constraints()]
    profiles = [tuple(-v for v in row[:n]) for row in rows if row[n]]
    points = [corner for corner, is_point in corners if is_point]
    return {profile: found[profile] for profile in profiles}, points


def _maximal(faces: list[Support], vertices: int) -> list[Support]:
    """Of distinct faces, those that lie in no other."""
    around = [0] * vertices  # for each vertex, the faces that have it, as bits
    for position, face in enumerate(faces):
        for v in face.vertices:
            around[v] |= 1 << position
    return [f for f in faces if reduce(and_, (around[v] for v in f.vertices)).bit_count() == 1]
