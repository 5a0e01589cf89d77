"""Envy-free and Pareto-optimal lotteries in exact rationals, with certificates.

The names in ``__all__`` are the public interface. They load on first use, so that a command
pays only for the libraries it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from exactfd.analysis.allocation import Allocation as Allocation
    from exactfd.analysis.allocation import Outcome as Outcome
    from exactfd.analysis.frontier import Frontier as Frontier
    from exactfd.analysis.frontier import frontier as frontier
    from exactfd.analysis.verdict import Verdict as Verdict
    from exactfd.analysis.verify import verify as verify
    from exactfd.batch import solve_many as solve_many
    from exactfd.checker import Refuted as Refuted
    from exactfd.errors import InputError as InputError
    from exactfd.errors import InputWarning as InputWarning
    from exactfd.errors import TimeLimitError as TimeLimitError
    from exactfd.formats.claims import read_claim as read_claim
    from exactfd.formats.read import read as read
    from exactfd.formats.solutions import load as load
    from exactfd.lp import LPResult as LPResult
    from exactfd.lp import Multipliers as Multipliers
    from exactfd.lp import solve_lp as solve_lp
    from exactfd.model.instances import Assignment as Assignment
    from exactfd.model.instances import Division as Division
    from exactfd.model.lottery import Lottery as Lottery
    from exactfd.model.partitions import Partitions as Partitions
    from exactfd.solution import Solution as Solution
    from exactfd.solvers.solve import solve as solve
    from exactfd.solvers.welfare import Decision as Decision
    from exactfd.solvers.welfare import reach_welfare as reach_welfare

_HOMES = {
    "Allocation": "analysis.allocation",
    "Assignment": "model.instances",
    "Decision": "solvers.welfare",
    "Division": "model.instances",
    "Frontier": "analysis.frontier",
    "InputError": "errors",
    "InputWarning": "errors",
    "LPResult": "lp",
    "Lottery": "model.lottery",
    "Multipliers": "lp",
    "Outcome": "analysis.allocation",
    "Partitions": "model.partitions",
    "Refuted": "checker",
    "Solution": "solution",
    "TimeLimitError": "errors",
    "Verdict": "analysis.verdict",
    "frontier": "analysis.frontier",
    "load": "formats.solutions",
    "reach_welfare": "solvers.welfare",
    "read": "formats.read",
    "read_claim": "formats.claims",
    "solve": "solvers.solve",
    "solve_lp": "lp",
    "solve_many": "batch",
    "verify": "analysis.verify",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'exactfd' has no attribute {name!r}")
    return getattr(import_module(f"exactfd.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
