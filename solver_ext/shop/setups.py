"""Looks up many changeovers at once, as `slots.pxd` does one."""

import numpy as np

from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.tools.arrays import NONE, Ticks, owners, runs


def changeovers(
    shop: Shop, machine: np.ndarray | int, before: np.ndarray | int, after: np.ndarray | int
) -> tuple[Ticks, np.ndarray]:
    """The setup between each pair of a machine's families, and whether it is forbidden."""
    machine, before, after = np.broadcast_arrays(machine, before, after)
    setup = np.where((before == after) | (before == NONE), 0, shop.setup_default[machine])
    is_forbidden, named = np.zeros(len(setup), bool), shop.named_families[machine]
    listed = (before != NONE) & (before < named) & (after < named)
    entry = (shop.setup_first[machine] + before * named + after)[listed]
    setup[listed], is_forbidden[listed] = shop.setup_duration[entry], shop.setup_forbidden[entry]
    if shop.has_attributes:
        pair, entry = _attribute_entries(shop, machine, before, after)
        adds = shop.adds_setups[machine[pair]] > 0
        np.add.at(setup, pair[adds], shop.setup_duration[entry[adds]])
        np.maximum.at(setup, pair[~adds], shop.setup_duration[entry[~adds]])
        is_forbidden[pair[shop.setup_forbidden[entry] > 0]] = True
    return setup, is_forbidden


def forbidden_among_blocks(shop: Shop) -> int:
    """With no free work between them."""
    if not shop.has_forbidden:
        return 0
    machine, family = owners(shop.block_first), shop.block_family
    is_first = np.diff(machine, prepend=NONE) != 0
    before = np.where(is_first, shop.machine_family[machine], np.roll(family, 1))
    return int(changeovers(shop, machine, before, family)[1].sum())


def reversed_setups(shop: Shop) -> Ticks:
    """`setup_duration` with each change turned round."""
    setups, plain = shop.setup_duration.copy(), np.flatnonzero(shop.named_families)
    by_attribute = shop.setup_first[owners(shop.attribute_first)] + shop.attribute_table
    begins = np.append(shop.setup_first[plain], by_attribute)
    sides = np.append(shop.named_families[plain], shop.named_values + 1)
    for begin, side in zip(begins.tolist(), sides.tolist(), strict=True):
        table = setups[begin : begin + side * side].reshape(side, side)
        table[:] = table.T.copy()
    return setups


def _attribute_entries(
    shop: Shop, machine: np.ndarray, before: np.ndarray, after: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each attribute's part in a changeover: its pair, and its place among the setups."""
    pair, attribute = runs(shop.attribute_first, machine)
    named, first = shop.named_values[attribute], shop.value_first[attribute]
    one, other = (shop.family_value[first + family[pair]] for family in (before, after))
    counts = (before[pair] != NONE) & (one != NONE) & (other != NONE)
    counts &= (one != other) | (one < named)
    entry = shop.setup_first[machine[pair]] + shop.attribute_table[attribute]
    entry += np.minimum(one, named) * (named + 1) + np.minimum(other, named)
    return pair[counts], entry[counts]
