"""Where demands are optional, cells worth 0 or less that no minimum could need are left out.

Of the others, those worth less than 0 go no further than the minimums in any Pareto-optimal
lottery. Those worth 0 are trimmed afterwards (solvers/trimming.py).
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactfd.model.assignment import Assignment
from exactfd.model.instances import Instance


def wanted_cells(instance: Instance, rows: Sequence[Mapping[int, Any]]) -> NDArray[np.bool_] | None:
    """A mask by row of non-zero utilities and by item, or None if all cells are wanted."""
    if not (isinstance(instance, Assignment) and instance.optional):
        return None
    quotas = instance.quotas
    needed = [any(quotas.loads[k].low for k in quotas.loads_of(j)) for j in range(quotas.items)]
    mask = np.tile(needed, (len(rows), 1))
    for line, row in zip(mask, rows, strict=True):
        line[[j for j, value in row.items() if value > 0]] = True
    return mask
