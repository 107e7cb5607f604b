"""What there is to choose in a shop that holds every route of every job."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.tools.arrays import NONE, Indices, Reals, owners

SKIP = -2
"""The kind of the variant that leaves a job out."""


class Decision(NamedTuple):
    variant: tuple[int, ...]  # of each choice
    seat: tuple[int, ...]  # of each group, or NONE if its variant is not taken


@dataclass(frozen=True, kw_only=True, eq=False)
class Menu:
    # Each job of the request is a choice among variants: its routes, and last perhaps SKIP.
    variant_first: Indices
    variant_job: Indices  # in the shop, or NONE where it has no free work
    variant_kind: Indices  # routes of one name are of one kind
    variant_price: Reals  # as a cost of the shop
    need_first: Indices  # by variant
    need_choice: Indices  # which may then not be skipped

    # A group is the operations that share a machine. It takes one seat: a machine and its station.
    group_first: Indices  # by variant
    member_first: Indices
    member_operation: Indices
    seat_first: Indices  # by group
    seat_place: Indices  # one numbering for all groups
    seat_price: Reals
    seat_option_first: Indices
    seat_option: Indices  # for each member

    @cached_property
    def variant_choice(self) -> Indices:
        return owners(self.variant_first)

    @cached_property
    def group_variant(self) -> Indices:
        return owners(self.group_first)

    @property
    def has_skips(self) -> bool:
        return bool((self.variant_kind == SKIP).any())

    @cached_property
    def size(self) -> float:
        """The number of decisions, of which needs may rule out some."""
        seats, ways = np.diff(self.seat_first), [1.0] * len(self.variant_job)
        for variant, count in zip(self.group_variant.tolist(), seats.tolist(), strict=True):
            ways[variant] *= count
        return math.prod(np.bincount(self.variant_choice, ways).tolist())

    def variants(self, choice: int) -> range:
        return range(self.variant_first[choice], self.variant_first[choice + 1])

    def needs(self, variant: int) -> Indices:
        return self.need_choice[self.need_first[variant] : self.need_first[variant + 1]]

    def members(self, group: int) -> Indices:
        return self.member_operation[self.member_first[group] : self.member_first[group + 1]]

    def seats(self, group: int) -> range:
        return range(self.seat_first[group], self.seat_first[group + 1])

    def options(self, seat: int) -> Indices:
        return self.seat_option[self.seat_option_first[seat] : self.seat_option_first[seat + 1]]

    def with_prices(self, variant: Reals, seat: Reals | float = 0) -> "Menu":
        """On top of those that it has."""
        return replace(
            self, variant_price=self.variant_price + variant, seat_price=self.seat_price + seat
        )

    def decisions(self) -> Iterator[Decision]:
        """All of them, beginning with the first routes."""
        for variants in product(*map(self.variants, range(len(self.variant_first) - 1))):
            if tuple(self.with_needs_met(np.array(variants))) == variants:
                is_taken = np.isin(self.group_variant, variants)
                seats = (self.seats(g) if taken else [NONE] for g, taken in enumerate(is_taken))
                yield from (Decision(variants, each) for each in product(*seats))

    def with_needs_met(self, variant: np.ndarray) -> list[int]:
        """A skipped job that another waits for is made after all, by its first route."""
        taken: list[int] = variant.tolist()
        to_see = taken.copy() if len(self.need_choice) else []
        for each in to_see:
            for choice in self.needs(each).tolist():
                if self.variant_kind[taken[choice]] == SKIP:
                    taken[choice] = int(self.variant_first[choice])
                    to_see.append(taken[choice])
        return taken
