"""A proof that no lottery is envy-free and Pareto-optimal. It is checked when it is made."""

import os
from typing import Any

from exactfd import proof_checker
from exactfd.model.instances import Instance, ItemInstance
from exactfd.model.network import QuotaNetwork
from exactfd.model.text import quoted
from exactfd.results.certified import with_text_numbers

_MOST_NAMED = 3  # pairs, in one sentence


class NoSolutionProof:
    """Allocations meet the rules of `instance`, but each Pareto-optimal lottery has envy.

    The constructor is internal. It raises checker.Refuted unless `tree` proves that.
    """

    def __init__(self, instance: Instance, tree: list[dict[str, Any]]) -> None:
        assert isinstance(instance, ItemInstance), "partitions always have a solution"
        self.instance, self.tree = instance, tree
        proof_checker.check_no_solution(self._document())

    @property
    def pairs(self) -> tuple[tuple[str, str], ...]:
        """In each Pareto-optimal lottery, the first of one of these pairs envies the second."""
        pairs = {(i, h) for node in self.tree for i, h, _ in node.get("envy", ())}
        pairs |= {tuple(node["pair"]) for node in self.tree if "pair" in node}
        return tuple((self.instance.agents[i], self.instance.agents[h]) for i, h in sorted(pairs))

    def to_dict(self) -> dict[str, Any]:
        """The proof file's content, ready for ``json.dump``."""
        return dict(with_text_numbers(self._document()))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the proof file, atomically. ``exactfd verify`` checks it."""
        from exactfd.files.access import write_atomically
        from exactfd.files.jsonio import dumps

        write_atomically(path, dumps(self._document()))

    def _document(self) -> dict[str, Any]:
        quotas = self.instance.quotas
        bundles, _ = QuotaNetwork(quotas).best([[0] * quotas.items] * len(quotas.hands))
        cells = ((i, j) for i, hand in enumerate(bundles) for j in hand)
        return {
            "format": "exactfd-no-solution",
            "version": 1 if self.instance.is_written_densely else 3,
            "instance": self.instance.document(),
            "cut": list(quotas.cut),
            "lottery": [{"agent": i, "item": j, "probability": "1"} for i, j in cells],
            "tree": self.tree,
        } | ({"scoring": self.instance.scoring} if self.instance.scoring else {})

    def __str__(self) -> str:
        """Whose envy cannot be avoided."""
        envies = [f"{quoted(agent)} envies {quoted(other)}" for agent, other in self.pairs]
        if (more := len(envies) - _MOST_NAMED) > 1:
            envies[_MOST_NAMED:] = [f"there is envy in one of {more:,} other pairs"]
        lotteries = "Pareto-optimal lottery" if len(self.tree) > 1 else "lottery"
        return f"in every {lotteries} that meets the rules, {', or '.join(envies)}"

    def __repr__(self) -> str:
        return f"<exactfd proof that there is no solution for {self.instance.describe()}>"
