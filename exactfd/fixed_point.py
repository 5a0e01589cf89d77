"""The fixed-point formulation of Caragiannis, Hansen and Rathi, piece by piece.

A pair (lottery, weights) is a *fixed point* if the lottery maximises the weighted welfare, and the
weights solve the *conditional program*: they add up to 1, each is at least epsilon, and
``w[h] <= rho * w[l]`` whenever l envies h. At such weights l cannot envy h in a maximiser, so the
lottery of a fixed point is envy-free and Pareto-optimal.

rho is defined for Partitions, the paper's model, and whatever needs it refuses other kinds.
`envy_graph` and `maximize_weighted_welfare` take any instance. Lotteries may take any form that
`exactfd.verify` accepts. Weights are a list in the agents' order, or a mapping by name.
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from itertools import combinations
from typing import Any

from exactfd.engine.budget import Budget, seconds_of
from exactfd.errors import InputError
from exactfd.model.envy import Comparisons
from exactfd.model.instances import Instance
from exactfd.model.numbers import ZERO, number_at
from exactfd.model.partitions import Partitions
from exactfd.model.tables import as_list
from exactfd.model.text import counted, quoted
from exactfd.polytope.pricing import PartitionPricer, blocks_of
from exactfd.results.lottery import Lottery
from exactfd.verification.transfer import read_lottery

__all__ = [
    "conditional_weights",
    "envy_graph",
    "epsilon",
    "find_fixed_point",
    "is_fixed_point",
    "maximize_weighted_welfare",
    "rho",
]


def rho(instance: Partitions) -> Fraction:
    """Half the least ratio of two agents' gains from the same swap of bundles; at most 1/2."""
    n, least = len(_partitions(instance).agents), Fraction(1)
    for k, block in enumerate(blocks_of(instance)):
        valued = {j for row in block.values() for j in row}
        unvalued = [j for j in range(k * n, k * n + n) if j not in valued]  # one stands for all
        for a, b in combinations([*valued, *unvalued[:1]], 2):
            gaps = [row.get(b, ZERO) - row.get(a, ZERO) for row in block.values()]
            for gains in ([gap for gap in gaps if gap > 0], [-gap for gap in gaps if gap < 0]):
                if gains:
                    least = min(least, min(gains) / max(gains))
    return least / 2


def epsilon(instance: Partitions) -> Fraction:
    """rho^n / n: the least weight that a fixed point may give an agent."""
    return rho(instance) ** len(instance.agents) / len(instance.agents)


def envy_graph(instance: Instance, lottery: Any) -> dict[str, tuple[str, ...]]:
    """For each agent, the agents whose lottery they value above their own."""
    agents, among = instance.agents, Comparisons(instance, read_lottery(instance, lottery).shares)
    return {a: tuple(agents[h] for h in sorted(among.envied(i)[0])) for i, a in enumerate(agents)}


def maximize_weighted_welfare(instance: Instance, weights: Any) -> Lottery:
    """An optimal solution of the weighted-welfare LP. It is Pareto-optimal, but may be envious."""
    from exactfd.verification.pareto import weighted_optimum

    w = _weights(instance, weights)
    if min(w) <= 0:
        raise InputError(
            f"the weight of {quoted(instance.agents[w.index(min(w))])} is not positive"
        )
    return weighted_optimum(instance, w, Budget())


def conditional_weights(
    instance: Partitions, graph: Mapping[str, Iterable[str]]
) -> tuple[Fraction, ...]:
    """Weights that solve the conditional program of an acyclic envy graph.

    An agent's weight is proportional to rho^d, with d the longest path that *ends* at the agent.
    A graph with a cycle has no such weights, and is refused.
    """
    ratio = rho(instance)
    enviers: dict[str, list[str]] = {agent: [] for agent in instance.agents}
    for agent, envied in graph.items():
        for name in (agent, *(envied := list(envied))):
            if name not in enviers:
                raise InputError(f"the envy graph: there is no agent {quoted(str(name))}")
        for name in envied:
            enviers[name].append(agent)
    depth: dict[str, int] = {}
    try:
        for agent in TopologicalSorter(enviers).static_order():
            depth[agent] = max((depth[other] + 1 for other in enviers[agent]), default=0)
    except CycleError as error:
        cycle = " -> ".join(map(quoted, error.args[1]))
        raise InputError(f"the envy graph has a cycle, so no weights exist: {cycle}") from None
    return _normalised([ratio ** depth[agent] for agent in instance.agents])


def is_fixed_point(instance: Partitions, lottery: Any, weights: Any) -> bool:
    """Whether the lottery maximises the weighted welfare and the weights solve its program.

    The weights are taken as they are: they must add up to 1.
    """
    ratio, w = rho(instance), _weights(instance, weights)
    lottery = read_lottery(instance, lottery)
    if sum(w) != 1 or min(w) < ratio ** len(w) / len(w):
        return False
    named, graph = dict(zip(instance.agents, w, strict=True)), envy_graph(instance, lottery)
    if any(named[other] > ratio * named[agent] for agent in graph for other in graph[agent]):
        return False
    reached = sum(weight * value for weight, value in zip(w, lottery.utilities, strict=True))
    return bool(reached == max(PartitionPricer(instance).price(w, Budget())[0]))


def find_fixed_point(
    instance: Partitions, *, time_limit: Any = None
) -> tuple[Lottery, tuple[Fraction, ...]]:
    """Follow the envy path from equal weights, in exact pivots, to a fixed point."""
    from exactfd.solvers.lemke.method import solve_exactly

    equal = [Fraction(1)] * len(_partitions(instance).agents)
    budget = Budget(seconds_of(time_limit))
    solution = solve_exactly(instance, budget, weights=equal)
    return solution.lottery, _normalised(list(solution.weights))


def _partitions(instance: Instance) -> Partitions:
    if not isinstance(instance, Partitions):
        raise InputError(
            f"rho and the fixed point are defined for Partitions, not {type(instance).__name__}. "
            "An assignment of n items to n agents, if it has no rules, is the one partition "
            "Partitions([utilities])"
        )
    return instance


def _normalised(weights: list[Fraction]) -> tuple[Fraction, ...]:
    total = sum(weights)
    return tuple(weight / total for weight in weights)


def _weights(instance: Instance, given: Any) -> list[Fraction]:
    agents = instance.agents
    if isinstance(given, Mapping):
        by_name = {str(name): weight for name, weight in given.items()}
        if by_name.keys() != set(agents):
            raise InputError("weights: the names are not those of the agents")
        given = [by_name[agent] for agent in agents]
    if len(values := as_list(given, "weights")) != len(agents):
        agent_count = counted(len(agents), "agent")
        raise InputError(f"weights: {counted(len(values), 'value')} for {agent_count}")
    pairs = zip(agents, values, strict=True)
    return [number_at(value, f"the weight of {quoted(agent)}") for agent, value in pairs]
