"""The errors and warnings that callers may want to catch."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from exactfd.results.no_solution import NoSolutionProof
    from exactfd.results.solution import Solution


class InputError(ValueError):
    """Bad input. The message names the place and the cause."""

    _doubt: Any = None  # for the app: the same as data, with the readings that would mend it


class InputWarning(UserWarning):
    """The input was read, under an assumption that its author should know about."""


class TimeLimitError(TimeoutError):
    """The time limit ran out.

    When welfare was being maximised, ``solution`` is the best certified lottery so far, with a
    proved bound on the optimum. Otherwise it is None.
    """

    def __init__(self, message: str, solution: "Solution | None" = None) -> None:
        super().__init__(message)
        self.solution = solution

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (str(self), self.solution)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C while welfare was being maximised. ``solution`` is as in TimeLimitError."""

    def __init__(self, solution: "Solution") -> None:
        super().__init__()
        self.solution = solution


class NoSolution(Exception):
    """Allocations meet the rules, but no lottery over them is envy-free and Pareto-optimal.

    ``proof`` has passed its checker. ``proof.save(path)`` writes it for ``exactfd verify``.
    """

    def __init__(self, message: str, proof: "NoSolutionProof") -> None:
        super().__init__(message)
        self.proof = proof

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (str(self), self.proof)
