"""The linear program whose columns are whole allocations, and whose variables their chances."""

from collections.abc import Sequence
from math import lcm

from flint import fmpq

from exactfd.engine.rational import to_fraction
from exactfd.engine.simplex.program import LinearProgram, Result
from exactfd.model.quotas import Bundles
from exactfd.polytope.pricing import Form


def evaluate(judges: Sequence[Sequence[int]], form: Form, allocation: Bundles) -> int:
    """A form of whole numbers, in which judge i values an object at ``judges[i][object]``."""
    values = (f * sum(map(judges[i].__getitem__, allocation[h])) for (i, h), f in form.items())
    return int(sum(values))


class Mixtures:
    """Maximise the `objective`, divided by `unit`, with each of `rows` at least its bound.

    Row 0 adds up the chances. The caller brings in the allocations that `wanted` asks for.
    """

    def __init__(
        self,
        judges: Sequence[Sequence[int]],
        objective: Form,
        rows: Sequence[tuple[Form, int]],
        *,
        unit: int = 1,
        propose: bool = True,
    ) -> None:
        self._judges, self._objective, self._unit = judges, objective, unit
        self._forms = [form for form, _ in rows]
        self.lp = LinearProgram(propose=propose)
        self.lp.add_row({}, 1, 1)
        for _, least in rows:
            self.lp.add_row({}, least)

    def add(self, allocation: Bundles) -> None:
        entries = [1, *(evaluate(self._judges, form, allocation) for form in self._forms)]
        gain = fmpq(evaluate(self._judges, self._objective, allocation), self._unit)
        self.lp.add_column(-gain, entries=dict(enumerate(entries)))

    def wanted(self, result: Result) -> tuple[Form, int, int]:
        """A form, the most that the duals or the Farkas vector allow it, and the scale of both."""
        y = [to_fraction(value) for value in result.duals or result.farkas]
        scale = lcm(self._unit, *(value.denominator for value in y))
        form = {
            pair: f * scale // self._unit for pair, f in self._objective.items() if result.duals
        }
        for row, value in zip(self._forms, y[1:], strict=True):
            for pair, factor in row.items() if value else ():
                form[pair] = form.get(pair, 0) + factor * int(value * scale)
        return form, int(-y[0] * scale), scale
