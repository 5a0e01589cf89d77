"""One solver on one instance: its time, then the verdicts on its answer, each under a limit."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple, Self

from exactfd.comparison.judging import Judgement, judge
from exactfd.comparison.model import NoAnswer, Unsuited
from exactfd.comparison.solvers import OWN, missing_packages, timed_answer, title, warm_up
from exactfd.comparison.worker import Worker
from exactfd.errors import NoSolution, TimeLimitError
from exactfd.model.instances import Instance


class Trial(NamedTuple):
    """`outcome` is "answered", "time-out", or one with a `reason`: "failed", "skipped", "none".

    "none" is our proof that there is no solution. A time-out's `seconds` are its limit. Our own
    answer is exact, and is not rounded.
    """

    solver: str
    outcome: str
    seconds: float | None = None
    cpu_seconds: float | None = None
    reason: str | None = None
    as_returned: Judgement | None = None
    rounded: Judgement | None = None

    def document(self) -> dict[str, Any]:
        return {
            key: value.document() if isinstance(value, Judgement) else value
            for key, value in self._asdict().items()
        }


class Referee:
    """Runs trials one at a time in another process, which is killed when it overruns a limit."""

    def __init__(
        self, solvers: Sequence[str], progress: Callable[[str], None] | None = None
    ) -> None:
        self._status = ""
        self._worker = Worker(
            partial(warm_up, solvers), lambda: progress(self._status) if progress else None
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._worker.close()

    def trial(self, solver: str, instance: Instance, limit: float, judging_limit: float) -> Trial:
        """The solver has `limit` seconds, and each of the two verdicts `judging_limit`."""
        if missing := missing_packages(solver):
            reason = f"it needs the extra `compare`: run `pip install {' '.join(missing)}`"
            return Trial(solver, "skipped", reason=reason)
        self._status = f"{title(solver)}: solving"
        try:
            claim, wall, cpu = self._worker.call(limit, timed_answer, solver, instance, limit)
        except TimeLimitError:
            return Trial(solver, "time-out", limit)
        except NoSolution as error:
            return Trial(solver, "none", reason=f"it is proved that {error.proof}")
        except Unsuited as error:
            return Trial(solver, "skipped", reason=str(error))
        except Exception as error:
            return Trial(solver, "failed", reason=_reason(error))
        if wall > limit:
            return Trial(solver, "time-out", limit)
        self._status = f"{title(solver)}: verifying"
        as_returned, rounded = self._judge(instance, claim, False, judging_limit), None
        if solver not in OWN:
            self._status = f"{title(solver)}: rounding and verifying"
            rounded = self._judge(instance, claim, True, judging_limit)
        return Trial(solver, "answered", wall, cpu, None, as_returned, rounded)

    def _judge(self, instance: Instance, claim: Any, round: bool, limit: float) -> Judgement:
        try:
            return self._worker.call(limit, judge, instance, claim, round, limit)
        except TimeLimitError:
            return Judgement(unjudged="time-out")
        except Exception as error:
            return Judgement(unjudged=_reason(error))


def _reason(error: Exception) -> str:
    if isinstance(error, NoAnswer):
        return str(error)
    return ": ".join(filter(None, (type(error).__name__, str(error))))
