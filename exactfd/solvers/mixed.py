"""Personal rules, and places that must be filled: a lottery, a proof of none, or neither.

No method is sure to end well here, so the envy path, the market and branch and bound share the
effort until one has an answer or all have given up.
"""

from contextlib import suppress
from fractions import Fraction
from math import inf

from exactfd.engine.budget import Budget
from exactfd.errors import NoSolution, TimeLimitError
from exactfd.model.assignment import Assignment
from exactfd.model.instances import Instance
from exactfd.results.no_solution import NoSolutionProof
from exactfd.results.solution import Solution
from exactfd.solvers import race
from exactfd.solvers.least_envy import least_envy
from exactfd.solvers.lemke import rays
from exactfd.solvers.presolve.scaled_problem import ScaledProblem, Steps, completed
from exactfd.solvers.welfare import existence

_PATIENCE = 60e6  # about a minute, in the microseconds that the searches estimate
_PATIENCE_WITH_ALLOWANCES = 10e6  # any weights will do, and these only make the envy smaller
_FEW_ROWS = 400  # up to here, the envy path soon finds weights for a lottery with little envy


def decide(instance: Instance, method: str, seed: int, budget: Budget) -> Solution:
    """A solution; or else NoSolution, or TimeLimitError if the question stays open."""
    problem = ScaledProblem(instance, seed, budget)
    searches: list[Steps[Solution | NoSolutionProof | None]] = [
        rays.restarts(problem, method),
        existence.search(instance, budget, propose=method != "lemke-exact"),
    ]
    found = race.first_answer(
        problem, method, searches, _PATIENCE if budget.remaining() == inf else inf
    )
    if isinstance(found, NoSolutionProof):
        raise NoSolution("", found)
    if found is None:
        raise TimeLimitError("the search gave up")
    return found


def explained(instance: Instance, error: NoSolution | TimeLimitError) -> Exception:
    """The same error, with what the user can do about it."""
    envy = "--allow-envy (allow_envy=True) keeps every rule and Pareto optimality, and states the "
    envy += "envy that is left"
    if not isinstance(instance, Assignment):
        ways = f"--optional is no way out for a division, but {envy}"
    else:
        proviso = ", without the minimums," if instance.has_minimums else ""
        ways = (
            f"There are two ways out: --optional (optional=True){proviso} "
            f"keeps envy-freeness and may leave somebody short; {envy}"
        )
    if isinstance(error, NoSolution):
        claim = "no lottery is both envy-free and Pareto-optimal"
        return NoSolution(f"{claim}. It is proved that {error.proof}. {ways}", error.proof)
    return TimeLimitError(
        f"{error}, and it is undecided whether an envy-free, Pareto-optimal lottery meets these "
        f"rules. {ways}"
    )


def with_envy(instance: Instance, seed: int, budget: Budget) -> Solution:
    """A Pareto-optimal lottery, whatever the envy. The time limit only cuts the choice short."""
    problem = ScaledProblem(instance, seed, unlimited := budget.extended(inf))
    problem.budget = budget
    found: list[Solution] = []
    reached: list[list[Fraction]] = []
    with suppress(TimeLimitError):
        if race.suits_market(problem) and race.path_rows(problem) > _FEW_ROWS:
            from exactfd.solvers.market.method import least_envious

            found += filter(None, [completed(least_envious(problem))])
        if not found:
            patient = rays.patient_weights(problem, reached)
            race.first_answer(problem, "lemke", [patient], _PATIENCE_WITH_ALLOWANCES)
    problem.budget = unlimited
    equal = [Fraction(1, spread) for spread in problem.spreads]
    return found[0] if found else least_envy(problem, [*reached, equal])
