"""Where demands are optional, nobody is handed an item worth 0 unless a minimum needs it."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from exactfd.engine.rational import to_fmpq, to_fraction
from exactfd.engine.simplex.program import LinearProgram
from exactfd.model.assignment import Assignment
from exactfd.model.envy import Comparisons
from exactfd.model.numbers import ZERO
from exactfd.model.pieces import counted
from exactfd.results.lottery import Lottery
from exactfd.results.solution import Solution

Shares = Sequence[Mapping[int, Fraction]]
Cuts = dict[tuple[int, int], Fraction]
"""By class of holders and by item: how much each of them gives up."""


def without_spare(solution: Solution) -> Solution:
    """Without the worthless chances that neither a minimum nor the absence of envy needs.

    No utility changes, so the certificate and any proofs still hold.
    """
    instance, shares = solution.instance, solution.lottery.shares
    if not (isinstance(instance, Assignment) and instance.optional):
        return solution
    fewer: Shares = shares
    while (trimmed := _Trimming(instance, fewer).most()) is not None:
        fewer = trimmed  # other pieces may be the least now, and allow more
    return solution if fewer is shares else solution._with(Lottery(instance, fewer))


class _Trimming:
    """An item that others dislike may be what keeps them from envy, so a cut can go too far.

    Agents with the same chances, of which the same are worthless to them, are one class and are cut
    alike. That loses nothing, and keeps twins equal.
    """

    def __init__(self, instance: Assignment, shares: Shares) -> None:
        self._instance, self._shares = instance, shares
        alike: dict[Any, list[int]] = {}
        for i, row in enumerate(shares):
            if idle := frozenset(j for j in row if not instance.utility(i, j)):
                alike.setdefault((idle, frozenset(row.items())), []).append(i)
        self._classes = list(alike.values())
        self._held: Cuts = {
            (c, j): shares[members[0]][j]
            for c, ((idle, _), members) in enumerate(alike.items())
            for j in sorted(idle)
        }

    def most(self) -> Shares | None:
        """The shares after the largest cuts that add no envy; None if nothing can be cut."""
        if not self._held:
            return None
        cuts, program = self._even_cuts(), None
        while any(cuts.values()):
            if not (pairs := self._new_envy(shares := self._after(cuts))):
                return shares
            program = program or self._program()
            for judge, c in pairs:
                self._forbid_envy(program, judge, c)
            cuts = dict(zip(self._held, map(to_fraction, program.solve().x), strict=True))
        return None

    def _spare(self) -> list[Fraction]:
        """By how much each load exceeds its minimum."""
        quotas = self._instance.quotas
        spare = [Fraction(-load.low) for load in quotas.loads]
        for row in self._shares:
            for j, chance in row.items():
                for k in quotas.loads_of(j):
                    spare[k] += chance
        return spare

    def _even_cuts(self) -> Cuts:
        """All that the minimums can spare, taken from an item's holders in proportion."""
        quotas, spare = self._instance.quotas, self._spare()
        idle, part = dict[int, Fraction](), dict[int, Fraction]()
        for (c, j), chance in self._held.items():
            idle[j] = idle.get(j, ZERO) + len(self._classes[c]) * chance
        for j, held in sorted(idle.items()):
            cut = min(held, *(spare[k] for k in quotas.loads_of(j)))
            for k in quotas.loads_of(j):
                spare[k] -= cut
            part[j] = cut / held
        return {(c, j): chance * part[j] for (c, j), chance in self._held.items()}

    def _after(self, cuts: Cuts) -> Shares:
        rows = [dict(row) for row in self._shares]
        for (c, j), cut in cuts.items():
            for i in self._classes[c]:
                rows[i][j] -= cut
        return Lottery(self._instance, rows).shares

    def _new_envy(self, shares: Shares) -> list[tuple[int, int]]:
        """For each class that is now envied more: the agent who allows the least of its cuts."""
        if not self._wary:
            return []
        before, after = self._before, Comparisons(self._instance, shares)
        class_of = {members[0]: c for c, members in enumerate(self._classes)}
        strictest: dict[int, tuple[Fraction, int]] = {}
        for judge in self._wary:
            for h in sorted(class_of.keys() & after.envied(judge)[0]):
                if (rise := after.value(judge, h) - before.value(judge, h)) > 0:
                    found = self._room(judge, h) / rise, judge
                    strictest[class_of[h]] = min(found, strictest.get(class_of[h], found))
        return [(judge, c) for c, (_, judge) in strictest.items()]

    @cached_property
    def _wary(self) -> list[int]:
        """The agents who dislike an item that may be cut."""
        idle = {j for _, j in self._held}
        rows = enumerate(map(self._instance.nonzero, range(len(self._shares))))
        return [i for i, u in rows if any(u[j].numerator < 0 for j in idle & u.keys())]

    @cached_property
    def _before(self) -> Comparisons:
        return Comparisons(self._instance, self._shares)

    def _room(self, judge: int, h: int) -> Fraction:
        """By how much h's lottery may rise in the judge's eyes."""
        return max(self._before.value(judge, judge) - self._before.value(judge, h), ZERO)

    def _program(self) -> LinearProgram:
        """The most that can be cut within the minimums. Its columns follow `_held`."""
        program, quotas = LinearProgram(), self._instance.quotas
        rows: list[dict[int, int]] = [{} for _ in quotas.loads]
        for (c, j), chance in self._held.items():
            copies = len(self._classes[c])
            column = program.add_column(-copies, 0, to_fmpq(chance))
            for k in quotas.loads_of(j):
                rows[k][column] = copies
        for row, spare, load in zip(rows, self._spare(), quotas.loads, strict=True):
            if row and load.low:
                program.add_row(row, None, to_fmpq(spare))
        return program

    def _forbid_envy(self, program: LinearProgram, judge: int, c: int) -> None:
        """By the piece that gives the judge's value before the cuts, and bounds it after them."""
        h, u = self._classes[c][0], self._instance.nonzero(judge)
        part = self._before.part(judge, h)
        surplus = (u[j] for j, x in self._shares[h].items() if j in u and part.get(j, 0) < x)
        threshold = max(surplus, default=ZERO)  # the best of what the judge has no room for
        row = {
            column: to_fmpq(-counted(u[j], threshold))
            for column, (holders, j) in enumerate(self._held)
            if holders == c and j in u
        }
        program.add_row(row, None, to_fmpq(self._room(judge, h)))
