"""An assignment: its seats, demands and rules, and the quotas that they come to."""

from copy import copy
from functools import cached_property
from typing import Any, Literal, Self

from exactfd.model import rule_text, rules
from exactfd.model.filling import settled
from exactfd.model.instances import ItemInstance
from exactfd.model.quotas import Bounds, Quotas
from exactfd.model.sparse import sparse_table
from exactfd.model.tables import is_collection
from exactfd.model.text import counted


class Assignment(ItemInstance):
    """Each agent gets `demand` distinct items, and an item has `capacities` seats.

    `capacities`, `demand` and `minimums` are each one number for all, a list in order, or a mapping
    by name. As many places are filled as the rules allow, unless demands are `optional`; an empty
    hand is worth 0. docs/rules.md describes `forbidden`, `groups` and `clashes`.
    """

    kind = "assignment"
    capacities: tuple[int, ...]
    demand: Any
    """One number if everybody has the same, and else the same as `demands`."""
    demands: tuple[int, ...]
    optional: bool
    minimums: tuple[int, ...]
    groups: tuple[rules.Group, ...]
    clashes: tuple[tuple[int, ...], ...]

    def __init__(
        self,
        utilities: Any,
        capacities: Any = None,
        demand: Any = 1,
        *,
        agents: Any = None,
        items: Any = None,
        optional: bool = False,
        forbidden: Any = None,
        minimums: Any = None,
        groups: Any = None,
        clashes: Any = None,
        merge_clashes: bool = False,
    ) -> None:
        super().__init__(utilities, agents=agents, items=items, forbidden=forbidden)
        items, capacities = self.items, 1 if capacities is None else capacities
        self.capacities = rules.counts(capacities, items, "item", "capacities", "capacity")
        demand = demand if is_collection(demand) else rules.count(demand, 1, "demand")
        self.demands = rules.counts(demand, self.agents, "agent", "demand", "demand")
        self._largest_demand = rules.count(max(self.demands), 1, "the largest demand")
        unequal = min(self.demands) < self._largest_demand
        self.demand = self.demands if unequal else self._largest_demand
        self.optional = rules.flag(optional, "optional") or unequal
        minimums = 0 if minimums is None else minimums
        self.minimums = rules.counts(minimums, items, "item", "minimums", "minimum", 0)
        self.groups = () if groups is None else rules.nested_groups(groups, items)
        self.clashes, self._crossing = rules.disjoint_clashes(
            () if clashes is None else clashes,
            items,
            merge=rules.flag(merge_clashes, "merge_clashes"),
            can_bind=self._largest_demand > 1,
        )

    @classmethod
    def from_sparse(
        cls, shape: Any, entries: Any, capacities: Any = None, demand: Any = 1, **options: Any
    ) -> Self:
        """Build from ``(agent, item, utility)`` entries; all other utilities are 0.

        `shape` is ``(agents, items)``, and indices count from 0. The rest is as for the class.
        """
        return cls(sparse_table(shape, entries), capacities, demand, **options)

    @property
    def has_rules(self) -> bool:
        return bool(
            self.forbidden or self.optional or self.groups or self.clashes or self.has_minimums
        )

    @cached_property
    def has_minimums(self) -> bool:
        """Internal: whether an item or a group has one."""
        return any(self.minimums) or any(group.minimum for group in self.groups)

    @property
    def guarantee(self) -> Literal["common", "limits", "mixed"]:
        if not self.forbidden and isinstance(self.demand, int):
            return "common"
        return "limits" if self.optional and not self.has_minimums else "mixed"

    def envy_limit(self, agent: int) -> int | None:
        return self.demands[agent] if self.demands[agent] < self._largest_demand else None

    @cached_property
    def seats(self) -> tuple[int, ...]:
        """The seats that can be used: nobody takes an item twice, so at most one per agent."""
        return tuple(min(capacity, len(self.agents)) for capacity in self.capacities)

    @property
    def short(self) -> bool:
        """Whether there are too few seats to meet everybody's demand."""
        return sum(self.seats) < sum(self.demands)

    @property
    def limits(self) -> Quotas:
        """Internal: the quotas before any place must be filled but for a minimum.

        Any hand may be empty, and there is no total. No allocation need meet them.
        """
        # A demand beyond the number of items cannot be met, and cutting it to one more keeps it so.
        hands = [Bounds(0, min(demand, len(self.items) + 1)) for demand in self.demands]
        loads = list(map(Bounds, self.minimums, self.seats))
        for _, items, capacity, minimum in self.groups:
            seats = sum(self.seats[j] for j in items)
            loads.append(Bounds(minimum, seats if capacity is None else min(capacity, seats)))
        return Quotas(hands, loads, self._barred, self.clashes, [g.items for g in self.groups])

    @cached_property
    def quotas(self) -> Quotas:
        return settled(self.limits, self.quota_name, optional=self.optional)

    def without_minimums(self, *, optional: bool = False) -> Self:
        """Internal: a copy in which no item or group has one. It may also become `optional`."""
        other = copy(self)
        for derived in ("quotas", "has_minimums"):
            vars(other).pop(derived, None)
        other.minimums, other.optional = (0,) * len(self.items), self.optional or optional
        other.groups = tuple(group._replace(minimum=0) for group in self.groups)
        return other

    def quota_name(self, kind: str, number: int) -> str:
        if kind == "clash":
            return " / ".join(self.items[j] for j in self.clashes[number])
        if kind == "group":
            return self.groups[number].name
        return "all items" if kind == "total" else super().quota_name(kind, number)

    def rule_lines(self) -> list[str]:
        clashes = list(rule_text.clash_lines(self.clashes, self._crossing, self.items))
        if not self.has_rules:
            return clashes
        lines = [
            *super().rule_lines(),
            *rule_text.supply_lines(self.minimums, self.groups, self.items),
            *clashes,
            *rule_text.demand_lines(self.demands, self.optional, self.agents),
            *rule_text.shortage_lines(self.quotas, self.demands, self.agents),
        ]
        if self.optional:
            wanted = [sum(u > 0 for u in row.values()) for _, row in self._whole]
            lines += rule_text.wish_lines(wanted, self.demands, self.agents)
        return lines

    def document(self) -> dict[str, Any]:
        groups = [
            {key: value for key, value in group._asdict().items() if value is not None}
            | {"items": list(group.items)}
            for group in self.groups
        ]
        in_use = {
            "optional": self.optional,
            "minimums": any(self.minimums) and list(self.minimums),
            "groups": groups,
            "clashes": [*map(list, self.clashes)],
        }
        demand = self.demand if isinstance(self.demand, int) else list(self.demands)
        document = super().document() | {"capacities": list(self.capacities), "demand": demand}
        return document | {key: value for key, value in in_use.items() if value}

    def describe(self) -> str:
        seats, each = counted(sum(self.capacities), "seat"), counted(self._largest_demand, "item")
        each = f"up to {each}" if self.optional else each
        return f"{super().describe()}, {seats}, {each} per agent"
