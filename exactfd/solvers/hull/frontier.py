"""The Pareto frontier of an instance with few agents, and where on it envy-free lotteries lie."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from flint import fmpz_mat

from exactfd.engine.budget import Budget, seconds_of
from exactfd.model.instances import Instance, require_instance
from exactfd.model.partitions import Partitions
from exactfd.model.quotas import Bundles
from exactfd.polytope.oracle import Profile
from exactfd.results.allocation import Allocation
from exactfd.results.certified import with_text_numbers
from exactfd.results.solution import Solution
from exactfd.solvers.hull.faces import Hull, Support, hull_of
from exactfd.solvers.hull.method import certified, fair_faces, weights_of
from exactfd.solvers.trimming import without_spare


class Vertex(NamedTuple):
    """A corner of the frontier: each agent's utility, and one allocation that gives them."""

    utilities: tuple[Fraction, ...]
    allocation: Allocation


@dataclass(frozen=True)
class Face:
    """The mixtures of some `vertices`, which are all that maximise welfare under `weights`.

    `solution` is the envy-free lottery of highest welfare on the face, or None if it holds none.
    """

    vertices: tuple[int, ...]
    dimension: int
    weights: tuple[Fraction, ...]
    solution: Solution | None


@dataclass(frozen=True, repr=False)
class Frontier:
    """The `faces` cover the frontier, and none lies within another."""

    instance: Instance
    vertices: tuple[Vertex, ...]
    faces: tuple[Face, ...]

    def to_dict(self) -> dict[str, Any]:
        """What ``exactfd frontier --json`` prints."""
        vertices = [{"utilities": v.utilities} | v.allocation.to_dict() for v in self.vertices]
        faces = [_face_document(face) for face in self.faces]
        document = {"agents": self.instance.agents, "vertices": vertices, "faces": faces}
        return dict(with_text_numbers(document))

    def __repr__(self) -> str:
        counts = f"vertices: {len(self.vertices)}, faces: {len(self.faces)}"
        return f"<exactfd frontier ({counts}) of {self.instance.describe()}>"


def _face_document(face: Face) -> dict[str, Any]:
    document: dict[str, Any] = {
        "vertices": face.vertices,
        "dimension": face.dimension,
        "weights": face.weights,
        "envy_free": face.solution is not None,
    }
    if face.solution is not None:
        document["welfare"] = face.solution.welfare
        document["utilities"] = face.solution.utilities
        document["lottery"] = face.solution.lottery.entries()
    return document


def frontier(
    instance: Instance, *, time_limit: Any = None, progress: Callable[[str], None] | None = None
) -> Frontier:
    """The vertices and faces of the Pareto frontier. Needs pplpy, and few agents.

    The options are those of `solve`.
    """
    require_instance(instance)
    budget = Budget(seconds_of(time_limit), progress)
    hull = hull_of(instance, budget)
    fair = _solutions(hull, budget)
    profiles = [hull.allocations.profile(vertex) for vertex in hull.vertices]
    vertices = (
        Vertex(
            tuple(unit * v for unit, v in zip(hull.allocations.units, profile, strict=True)),
            _named(instance, allocation),
        )
        for profile, allocation in zip(profiles, hull.vertices, strict=True)
    )
    faces = (
        Face(
            face.vertices,
            _dimension([profiles[v] for v in face.vertices]),
            tuple(weights_of(hull, face)),
            fair.get(face),
        )
        for face in hull.faces
    )
    return Frontier(instance, tuple(vertices), tuple(faces))


def _solutions(hull: Hull, budget: Budget) -> dict[Support, Solution]:
    """The best envy-free lottery of each face that has one. Neighbours often share it."""
    by_face, by_lottery = {}, {}
    for face, lottery in fair_faces(hull, budget, welfare=True):
        key = tuple(tuple(row.items()) for row in lottery.shares)
        if key not in by_lottery:
            by_lottery[key] = without_spare(certified(hull, face, lottery, budget))
        by_face[face] = by_lottery[key]
    return by_face


def _named(instance: Instance, allocation: Bundles) -> Allocation:
    if not isinstance(instance, Partitions):
        return Allocation(instance, allocation)
    n = len(allocation)
    return Allocation(instance, tuple((o % n,) for (o,) in allocation), allocation[0][0] // n)


def _dimension(points: Sequence[Profile]) -> int:
    return int(fmpz_mat([[1, *point] for point in points]).rank()) - 1
