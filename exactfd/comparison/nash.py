"""Maximum Nash welfare on Clarabel: maximise the sum of t_i, where exp(t_i) <= u_i(x; i).

The optimum is Pareto-optimal. In a division of goods it is also envy-free, being a market
equilibrium. In an assignment it need not be.
"""

import clarabel
import numpy as np
from scipy import sparse

from exactfd.comparison.model import Model, NoAnswer, Unsuited, entries, joined
from exactfd.errors import TimeLimitError
from exactfd.model.instances import ItemInstance
from exactfd.polytope.base import Array


def nash_welfare(model: Model, seconds: float) -> Array:
    """Clarabel's form is Gz + s = h with s in a product of cones, and here z = (x, t)."""
    utilities = _goods(model)
    agents = np.flatnonzero(utilities.any(axis=1))  # the others would make every product 0
    columns, capped = np.arange(model.size), np.flatnonzero(model.capped)
    signs = len(model.rhs)
    caps = signs + model.size
    cones = caps + len(capped) + 3 * np.arange(len(agents))
    matrix = joined(
        model.matrix,
        entries(signs + columns, columns, -1),
        entries(caps + np.arange(len(capped)), capped, 1),
        entries(cones, model.size + np.arange(len(agents)), -1),
        entries(cones[:, None] + 2, model.own[agents], -utilities[agents]),
    )
    h = np.r_[model.rhs, np.zeros(model.size), model.upper[capped], [0, 1, 0] * len(agents)]
    cost = np.r_[np.zeros(model.size), -np.ones(len(agents))]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit = False, seconds
    result = clarabel.DefaultSolver(
        sparse.csc_matrix((len(cost), len(cost))),
        cost,
        sparse.csc_matrix((matrix.values, (matrix.rows, matrix.columns)), (len(h), len(cost))),
        h,
        [
            clarabel.ZeroConeT(signs),
            clarabel.NonnegativeConeT(model.size + len(capped)),
            *(clarabel.ExponentialConeT() for _ in agents),
        ],
        settings,
    ).solve()
    if (status := str(result.status)) == "MaxTime":
        raise TimeLimitError("Clarabel ran out of time")
    if status not in ("Solved", "AlmostSolved"):
        raise NoAnswer(f'Clarabel ended with "{status}"')
    return np.array(result.x[: model.size])


def _goods(model: Model) -> Array:
    """Utilities with no negative entry, and the same preferences among lotteries."""
    instance, utilities = model.instance, model.utilities
    quotas = instance.quotas if isinstance(instance, ItemInstance) else None
    available = (
        np.array([load.high > 0 for load in quotas.loads[: quotas.items]]) if quotas else True
    )
    least = (utilities * available).min(axis=1, keepdims=True).clip(max=0)
    if least.any() and quotas and any(low < high for low, high in quotas.hands):
        raise Unsuited(
            "a product of utilities means nothing with chores, and as agents can hold more or "
            "fewer items here, adding a constant would change what they prefer"
        )
    goods: Array = (utilities - least) * available * model.allowed
    return goods
