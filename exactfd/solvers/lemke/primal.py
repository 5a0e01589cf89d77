"""The primal system of the envy path: Ax = b and s_lh = z - envy_lh(x), with x, s, z >= 0.

Of the n^2 envy rows only the tight ones belong in the basis, and there are at most n + 1. They take
turns in n + 1 *slots*; a slot whose slack is basic is free. All other pairs are priced as an array.
A pair's row is that of its least piece (pieces.py).
"""

from enum import Enum, auto
from typing import Any

import numpy as np

from exactfd.engine.algebra.inverse import Array
from exactfd.model.pieces import Piece
from exactfd.polytope.arrays import Label, Pair, PathData
from exactfd.solvers.lemke import settings
from exactfd.solvers.lemke.pieces import Pieces
from exactfd.solvers.lemke.watch import Watch


class Kink(Enum):
    """Another piece has become a tight pair's least. The old one is to rise above the ceiling."""

    AHEAD = auto()


class PrimalSystem:
    """Variables: the columns, then the slots' slacks, then z. `basic` lists the basic ones.

    `values` holds all that must stay non-negative, so that one ratio test sees it all. Its parts
    are `levels` of the basic variables, their `rooms` below their caps, the `entering` variable's
    room, and the `slacks` s[h, piece]. An entry that bounds nothing gets the rate 0.
    """

    def __init__(self, data: PathData, pieces: Pieces, basis: list[int], full: list[int]) -> None:
        self.data, self.pieces, self.numbers = data, pieces, data.numbers
        n, self.columns = data.agents, data.polytope.size
        self.size = size = data.rows + n + 1
        self.z = self.columns + n + 1
        self.basic = np.array([*basis, *range(self.columns, self.z)])
        self.full = set(full)
        self.tight: dict[Pair, int] = {}
        self.piece, self.envier, self.envied = np.zeros((3, n + 1), dtype=np.intp)
        self._kinked: list[int] = []
        self._watch: Watch | None = None
        self._free = list(range(n + 1))
        self._z_at: int | None = None
        caps = np.append(data.polytope.upper, np.zeros(n + 2, dtype=np.intp))
        self._caps, self._capped = caps.astype(data.gain.dtype), caps > 0
        self._has_caps = bool(self._capped.any())
        self.levels, self.rooms, self.entering = slice(size), slice(size, 2 * size), 2 * size
        self.slacks = slice(2 * size + 1, None)
        self._rates = self.numbers.zeros(self.slacks.start + n * pieces.count)
        self._shifts = self.numbers.zeros(data.rows, 0)
        self.noise = self.numbers.zeros(0)
        self.refresh()

    def refresh(self) -> None:
        """Invert the basis afresh, and compute all values from it."""
        self.inverse = self.numbers.invert(lambda i: self._column(self.basic[i]), self.size)
        self._evaluate()

    def _evaluate(self) -> None:
        self.values = self._values(self.inverse.times(self._rhs()), sorted(self.full))
        self.values[self.rooms] += self._caps[self.basic]
        self.values[self.slacks] -= np.tile(self.pieces.constant, self.data.agents)
        if self.numbers.epsilon and len(self.noise):
            self.values += self.numbers.epsilon * self.response(self.noise)

    def most_infeasible(self) -> int | None:
        """The basic column furthest outside its bounds, now marked as at that bound."""
        x, basic = self.values[: self.data.rows], self.basic[: self.data.rows]
        excess = np.where(self._capped[basic] & (x > self._caps[basic]), x - self._caps[basic], -x)
        if not excess[worst := int(excess.argmax())] > self.numbers.negligible:
            return None
        if x[worst] > 0:
            self.full.add(int(basic[worst]))
        return int(basic[worst])

    def exchange(self, leaving: int, entering: int) -> None:
        """A dual simplex pivot: `leaving` goes to its bound, whatever happens to the others."""
        position = int((self.basic == leaving).argmax())
        image = self.inverse.times(self._column(entering))
        length = (self.values[position] - self._bound(leaving)) / image[position]
        self.values[self.levels] -= image * length
        self.values[position] = length + self._bound(entering)
        self.full.discard(entering)
        self.basic[position] = entering
        self.inverse.replace_column(position, image)

    def start(self) -> Label | None:
        """Perturb the feasible basis and bring in z. Returns the worst envy, if there is any."""
        data, n = self.data, self.data.agents
        self._evaluate()
        slacks = self.values[self.slacks]
        if slacks[self.pieces.slackest(slacks)].min() >= -self.numbers.negligible:
            return None
        columns = self.basic[: data.rows]
        at_cap = self._capped[columns] & (2 * self.values[: data.rows] > self._caps[columns])
        self._shifts = np.array([data.column(c, data.rows) for c in columns]).T
        self._shifts[:, at_cap] *= -1
        self.noise = self.numbers.noise(data.rows + len(slacks))
        if self.numbers.epsilon:
            self.values += self.numbers.epsilon * self.response(self.noise)
        if self.pieces.count > n:
            self._watch = Watch(self, self.slacks.start, self.pieces, self.numbers)
            worst = self._watch.worst()
        else:
            pairs = self.slacks.start + np.arange(n * n)
            worst = self.numbers.least(self, pairs, lambda level, at: level[at])
        length = -self.values[worst]
        self.values[self.slacks] += length
        image = self.inverse.times(self._column(self.z))
        pair, position = self._tighten(worst)
        self._replace(position, self.z, image, length)
        self._z_at = position
        return pair

    def enter(self, label: Label | Kink) -> Label | Kink | None:
        """Move x_c or s_lh from its bound. Returns what blocks it, or None once z is 0."""
        slot = None
        if isinstance(label, int):
            variable, sign = label, -1 if label in self.full else 1
        else:
            slot = self._kinked.pop() if label is Kink.AHEAD else self.tight.pop(label)
            variable, sign = self.columns + slot, -1 if label is Kink.AHEAD else 1
            if self._watch and sign > 0:
                self._watch.mark(self._place(slot), tight=False)
        bound = self._bound(variable)
        image = self.inverse.times(self._column(variable))
        rates = self._fill_rates(variable, sign, image if sign > 0 else -image)
        index, length = self._watch.step(rates) if self._watch else self.numbers.step(self, rates)
        if index == self.entering:  # the entering column crosses from one bound to the other
            self.full ^= {variable}
            return None if self._arrived() else label
        left: Label
        if index >= self.slacks.start:
            left, position = self._tighten(index)
            image[position] = rates[index] * sign
        else:
            position = index % self.size
            left = int(self.basic[position])
            if index >= self.size:
                self.full.add(left)
        self.full.discard(variable)
        self._replace(position, variable, image, bound + sign * length)
        if slot is not None:
            self._free.append(slot)
            self.values[self._place(slot)] = sign * length
        if left == self.z:
            self._z_at = None
        if not self._arrived():
            return Kink.AHEAD if self._kinked else left
        return None

    def tight_pieces(self) -> list[Piece]:
        """The envy rows that are at the ceiling."""
        return [
            Piece(self.envier.item(s), self.envied.item(s), self.pieces.thresholds[self.piece[s]])
            for s in (*self.tight.values(), *self._kinked)
        ]

    def _place(self, slot: int | Array) -> Any:
        """Where in `values` the slack of a slot's piece is."""
        return self.slacks.start + self.envied[slot] * self.pieces.count + self.piece[slot]

    @property
    def ceiling(self) -> Any:
        """The value of z."""
        return 0 if self._z_at is None else self.values[self._z_at]

    def response(self, perturbation: Array) -> Array:
        """The first entries push the starting basis inwards; the others each relax one piece."""
        rows, slots = self.data.rows, np.arange(len(self.piece))
        relaxed = perturbation[rows:]
        rhs = np.append(
            self._shifts @ perturbation[:rows], relaxed[self._place(slots) - self.slacks.start]
        )
        values = self._values(self.inverse.times(rhs), [])
        values[self.slacks] += relaxed
        return values

    def _arrived(self) -> bool:
        """Whether z, without the perturbation, is 0."""
        if self._z_at is None or self.numbers.exact:
            return not self.ceiling
        if self.ceiling > settings.NEAR_ZERO * self.numbers.epsilon:
            return False
        return bool(self.inverse.row(self._z_at) @ self._rhs() < self.numbers.negligible)

    def _bound(self, column: int) -> Any:
        return self._caps[column] if column in self.full else 0

    def _rhs(self) -> Array:
        rhs = self.numbers.zeros(self.size)
        rhs[: self.data.rows] += np.array(self.data.polytope.rhs, dtype=rhs.dtype)
        rhs[self.data.rows :] -= self.pieces.constant[self.piece]
        for c in self.full:
            rhs -= self._column(c) * self._caps[c]
        return rhs

    def _column(self, variable: int) -> Array:
        data = self.data
        if variable < self.columns:
            column = data.column(variable, self.size)
            share = data.share[data.polytope.holder[variable]]
            worth = self.pieces.worth[data.polytope.held[variable]]
            column[data.rows :] = worth[self.piece] * share[self.envied]
            column[data.rows :] -= worth[self.envier] * share[self.envier]
            return column
        column = self.numbers.zeros(self.size)
        if variable == self.z:
            column[data.rows :] -= 1
        else:
            column[data.rows + variable - self.columns] += 1
        return column

    def _values(self, basic_values: Array, full: list[int]) -> Array:
        """All of `values`, without its constants, given the basic variables and the `full` ones."""
        is_column = self.basic < self.columns
        columns = np.append(self.basic[is_column], np.array(full, dtype=np.intp))
        x = np.append(basic_values[is_column], self.numbers.zeros(len(full)) + self._caps[full])
        slack = basic_values[self.basic == self.z].sum() - self.pieces.envy(columns, x)
        return np.concatenate([basic_values, -basic_values, self.numbers.zeros(1), slack.ravel()])

    def _fill_rates(self, variable: int, sign: int, falls: Array) -> Array:
        """How fast each value falls, when the basic variables fall at the rates `falls`."""
        rates = self._rates
        zero = self.numbers.number(0)
        is_column = self.basic < self.columns
        rates[self.levels] = np.where(is_column, falls, zero)
        rates[self._z_at] = z_falls = falls[self._z_at]
        if self._has_caps:
            rates[self.rooms] = np.where(self._capped[self.basic], -falls, zero)
            rates[self.entering] = zero + int(self._capped[variable])
            self.values[self.entering] = zero + self._caps[variable]
        columns, rises = self.basic[is_column], -falls[is_column]
        if variable < self.columns:
            columns, rises = np.append(columns, variable), np.append(rises, zero + sign)
        pairs = rates[self.slacks]
        np.add(self.pieces.envy(columns, rises).ravel(), z_falls, out=pairs)
        pairs[:: self.pieces.count + 1] = zero  # nobody envies themselves
        if not self.numbers.exact:
            rates[self._place(np.array([*self.tight.values()], dtype=np.intp))] = 0
        return rates

    def _tighten(self, index: int) -> tuple[Pair, int]:
        """Write a pair's row into a free slot. Returns the pair, and where its slack is basic.

        The slot's slack is basic, so only its own row of the inverse changes: by ``row @ inverse``,
        less the unit vector that this product must become.
        """
        data = self.data
        envied, piece = divmod(index - self.slacks.start, self.pieces.count)
        envier = self.pieces.envier.item(piece)
        if (envier, envied) in self.tight:
            self._kinked.append(self.tight[envier, envied])
        if self._watch:
            self._watch.mark(index, tight=True)
        slot = self.tight[envier, envied] = self._free.pop()
        self.piece[slot], self.envier[slot], self.envied[slot] = piece, envier, envied
        position = int((self.basic == self.columns + slot).argmax())
        is_column = self.basic < self.columns
        columns = self.basic[is_column]
        holder, held = data.polytope.holder[columns], data.polytope.held[columns]
        row, unit = self.numbers.zeros(2, self.size)
        row[is_column] = self.pieces.worth[held, piece] * data.share[holder, envied]
        row[is_column] -= data.worth[held, envier] * data.share[holder, envier]
        row[self.basic == self.z] -= 1
        row[position] += 1
        unit[position] += 1
        change = self.inverse.after(row)
        change[data.rows + slot] -= 1
        self.inverse.subtract(unit, change)
        return (envier, envied), position

    def _replace(self, position: int, variable: int, image: Array, value: Any) -> None:
        self.basic[position] = variable
        self.values[position] = value
        self.values[self.rooms][position] = self._caps[variable] - value
        self.inverse.replace_column(position, image)
