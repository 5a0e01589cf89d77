"""Envy-free and Pareto-optimal lotteries in exact rationals, with certificates.

The names in ``__all__`` are the public interface. They load on first use, so that a command
pays only for the libraries it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from exactfd._version import __version__ as __version__

if TYPE_CHECKING:
    from exactfd.batch import solve_many as solve_many
    from exactfd.checker import Refuted as Refuted
    from exactfd.errors import InputError as InputError
    from exactfd.errors import InputWarning as InputWarning
    from exactfd.errors import NoSolution as NoSolution
    from exactfd.errors import TimeLimitError as TimeLimitError
    from exactfd.lp.solve import LPResult as LPResult
    from exactfd.lp.solve import Multipliers as Multipliers
    from exactfd.lp.solve import solve_lp as solve_lp
    from exactfd.model.assignment import Assignment as Assignment
    from exactfd.model.instances import Division as Division
    from exactfd.model.partitions import Partitions as Partitions
    from exactfd.readers.claims import read_claim as read_claim
    from exactfd.readers.read import inspect as inspect
    from exactfd.readers.read import read as read
    from exactfd.readers.solutions import load as load
    from exactfd.results.allocation import Allocation as Allocation
    from exactfd.results.allocation import Outcome as Outcome
    from exactfd.results.lottery import Lottery as Lottery
    from exactfd.results.solution import Solution as Solution
    from exactfd.solvers.hull.frontier import Frontier as Frontier
    from exactfd.solvers.hull.frontier import frontier as frontier
    from exactfd.solvers.solve import Decision as Decision
    from exactfd.solvers.solve import reach_welfare as reach_welfare
    from exactfd.solvers.solve import solve as solve
    from exactfd.verification.audit import audit as audit
    from exactfd.verification.verdict import Verdict as Verdict
    from exactfd.verification.verify import verify as verify

_HOMES = {
    "Allocation": "results.allocation",
    "Assignment": "model.assignment",
    "Decision": "solvers.solve",
    "Division": "model.instances",
    "Frontier": "solvers.hull.frontier",
    "InputError": "errors",
    "InputWarning": "errors",
    "LPResult": "lp.solve",
    "Lottery": "results.lottery",
    "Multipliers": "lp.solve",
    "NoSolution": "errors",
    "Outcome": "results.allocation",
    "Partitions": "model.partitions",
    "Refuted": "checker",
    "Solution": "results.solution",
    "TimeLimitError": "errors",
    "Verdict": "verification.verdict",
    "audit": "verification.audit",
    "frontier": "solvers.hull.frontier",
    "inspect": "readers.read",
    "load": "readers.solutions",
    "reach_welfare": "solvers.solve",
    "read": "readers.read",
    "read_claim": "readers.claims",
    "solve": "solvers.solve",
    "solve_lp": "lp.solve",
    "solve_many": "batch",
    "verify": "verification.verify",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'exactfd' has no attribute {name!r}")
    return getattr(import_module(f"exactfd.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
