"""The dual system of the envy path: w = w0 + lambda and r = A'y - w * gain, with lambda, r >= 0.

A vertex in (y, w) is fixed by as many *active* constraints: r_c = 0, or w_l = w0_l. All lambda_lh
of one agent l have the same column, so at most one is basic, and w_l stands for it.
"""

import numpy as np

from exactfd.engine.algebra.inverse import Array
from exactfd.polytope.arrays import Label, Pair, PathData


class DualSystem:
    """Constraints: the columns, then the agents. `values` holds their slacks.

    `sign` is 1 for a column at 0 and for a raised weight, -1 for a column at its cap, and 0 for an
    active constraint.
    """

    def __init__(self, data: PathData, start: Array, basis: list[int], full: list[int]) -> None:
        self.data, self.numbers, self.start = data, data.numbers, start
        self.columns, self.size = data.polytope.size, data.rows + data.agents
        self.active = np.array([*basis, *range(self.columns, self.columns + data.agents)])
        self.raised: dict[int, Pair] = {}
        self.sign = self.numbers.zeros(self.columns + data.agents) + 1
        self.sign[full] *= -1
        self.sign[self.active] *= 0
        self._outwards = self.sign.copy()
        self.noise = self.numbers.noise(len(self.sign))
        self.refresh()

    def refresh(self) -> None:
        """Invert the basis afresh, and compute all values from it."""
        self.inverse = self.numbers.invert(lambda i: self._normal(self.active[i]), self.size)
        offsets = np.append(self.numbers.zeros(self.columns), -self.start)
        if self.numbers.epsilon:
            offsets += self.numbers.epsilon * self.noise * self._outwards
        self.values = self._slacks(offsets)

    def enter(self, label: Label, at_cap: bool) -> Label:
        """Move r_c or lambda_lh away from 0. Returns what blocks it."""
        if isinstance(label, int):
            released = label
        else:
            earlier = self.raised.get(label[0])
            self.raised[label[0]] = label
            if earlier:
                return earlier
            released = self.columns + label[0]
        position = int((self.active == released).argmax())
        row = self.inverse.row(position)
        rates = self._linear(row if at_cap else -row)
        index, length = self.numbers.step(self, rates)
        self.values[released] = length
        self.sign[released] = self.numbers.number(-1 if at_cap else 1)
        self.sign[index] = self.numbers.number(0)
        self.active[position] = index
        self.inverse.replace_column(position, self.inverse.times(self._normal(index)), row)
        return index if index < self.columns else self.raised.pop(index - self.columns)

    @property
    def weights(self) -> Array:
        raises = self.values[self.columns :] * self.sign[self.columns :]
        return np.asarray(self.start + raises)

    def response(self, perturbation: Array) -> Array:
        """Each entry relaxes one constraint, if that was not active at the start."""
        return self._slacks(perturbation * self._outwards)

    def _slacks(self, offsets: Array) -> Array:
        point = self.inverse.after(-offsets[self.active])
        return np.asarray(self._linear(point) + offsets * self.sign)

    def _linear(self, point: Array) -> Array:
        y, w = point[: self.data.rows], point[self.data.rows :]
        slacks = np.concatenate([self.data.reduced_costs(y, w), w])
        slacks *= self.sign
        return slacks

    def _normal(self, constraint: int) -> Array:
        data = self.data
        if constraint < self.columns:
            normal = data.column(constraint, self.size)
            normal[data.rows + data.owner[constraint]] -= data.gain[constraint]
        else:
            normal = self.numbers.zeros(self.size)
            normal[data.rows + constraint - self.columns] += 1
        return normal
