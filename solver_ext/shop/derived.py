"""Shops made from a shop: with fewer rules, with fewer operations, or with time turned round."""

from collections.abc import Collection
from dataclasses import fields
from typing import Any

import numpy as np

from shopsched.solver_ext.shop.kinds import First, Index, Rule
from shopsched.solver_ext.shop.shop import ARRAYS, Shop
from shopsched.solver_ext.tools.arrays import FAR, NONE, Indices, Ticks, firsts, owners, spread


def without(shop: Shop, rules: Collection[Rule], **changes: Any) -> Shop:
    """Items that go with a rule, such as blocks, take along what other rules say of them."""
    gone = {kind.of for kind in ARRAYS.values() if isinstance(kind, First) and kind.rule in rules}
    dropped = {name for name, kind in ARRAYS.items() if kind.rule in rules or kind.per in gone}
    kept = {
        each.name: getattr(shop, each.name) for each in fields(shop) if each.name not in dropped
    }
    return Shop.of(**kept | changes)


def mirrored(shop: Shop) -> Shop:
    """Arcs and setups turned round, and no rule that names a time."""
    locations = shop.last_location + 1
    return without(
        shop,
        {Rule.READY_TIMES, Rule.CALENDARS, Rule.BLOCKS, Rule.DEADLINES},
        arc_from=shop.arc_to,
        arc_to=shop.arc_from,
        setup_duration=_reversed_setups(shop),
        operation_latest_start=np.full(shop.operations, FAR),
        operation_earliest_end=np.full(shop.operations, -FAR),
        machine_family=np.full(shop.machines, NONE),
        job_floor=np.zeros(shop.jobs),
        option_ready=np.full(len(shop.option_machine), -FAR),
        option_onward=np.zeros(len(shop.option_machine)),
        trip_duration=shop.trip_duration.reshape(locations, locations).T.ravel(),
        **_mirrored_material(shop),
    )


def _reversed_setups(shop: Shop) -> Ticks:
    """`setup_duration` with each change turned round."""
    setups, plain = shop.setup_duration.copy(), np.flatnonzero(shop.named_families)
    by_attribute = shop.setup_first[owners(shop.attribute_first)] + shop.attribute_table
    begins = np.append(shop.setup_first[plain], by_attribute)
    sides = np.append(shop.named_families[plain], shop.named_values + 1)
    for begin, side in zip(begins.tolist(), sides.tolist(), strict=True):
        table = setups[begin : begin + side * side].reshape(side, side)
        table[:] = table.T.copy()
    return setups


def _mirrored_material(shop: Shop) -> dict[str, np.ndarray]:
    """Work draws what it made and makes what it drew, beginning with all that is left over."""
    left = shop.supplied.copy()
    np.add.at(left, shop.output_material, shop.output_amount)
    np.subtract.at(left, shop.draw_material, shop.draw_amount)
    swapped = {
        f"{one}_{field}": getattr(shop, f"{other}_{field}")
        for one, other in (("draw", "output"), ("output", "draw"))
        for field in ("first", "material", "amount")
    }
    return swapped | {
        "output_lag": np.zeros(len(shop.draw_amount)),
        "supply_first": np.arange(shop.materials + 1),
        "supply_time": np.zeros(shop.materials),
        "supply_amount": left,
    }


def restricted(shop: Shop, operations: Indices) -> Shop:
    """Some operations, with their jobs, their options and the arcs among them."""
    kept = {
        "operation": np.bincount(operations, minlength=shop.operations) > 0,
        "job": np.bincount(shop.operation_job[operations], minlength=shop.jobs) > 0,
    }
    for name, kind in ARRAYS.items():  # an item goes with its owner, or with what it points to
        array = getattr(shop, name)
        if isinstance(kind, First) and kind.per in kept:
            kept[kind.of] = kept.get(kind.of, True) & np.repeat(kept[kind.per], np.diff(array))
        elif isinstance(kind, Index) and kind.of in kept:
            kept[kind.per] = kept.get(kind.per, True) & np.append(kept[kind.of], True)[array]

    left = {item: np.flatnonzero(mask).astype(np.int32) for item, mask in kept.items()}
    before = {item: np.append([0], mask.cumsum()) for item, mask in kept.items()}
    arrays = {}
    for name, kind in ARRAYS.items():
        if kind.per in kept:
            rows = np.append(left[kind.per], [-1]) if isinstance(kind, First) else left[kind.per]
            array = getattr(shop, name)[rows]
            if isinstance(kind, First | Index) and kind.of in kept:
                array = np.where(array == NONE, NONE, before[kind.of][array])
            arrays[name] = array
    return without(shop, (), **arrays)


def gathered(shop: Shop, per: str, items: np.ndarray) -> dict[str, np.ndarray]:
    """The arrays of one kind of item, and of what those own, for these items. NONE is a new one."""
    arrays: dict[str, np.ndarray] = {}
    for name, kind in ARRAYS.items():
        if kind.per != per:
            continue
        array = getattr(shop, name)
        if isinstance(kind, First):
            sizes = np.append(np.diff(array), [0])[items]
            arrays |= gathered(shop, kind.of, spread(array[items], array[items] + sizes)[1])
            arrays[name] = firsts(sizes)
        else:
            arrays[name] = np.append(array, np.array(kind.neutral, kind.dtype))[items]
    return arrays


def with_own_ovens(shop: Shop, options: Indices) -> Shop:
    """Each of these options gets a machine to itself, on which it takes no room and no people."""
    machines = np.append(np.arange(shop.machines), np.full(len(options), NONE))
    arrays = gathered(shop, "machine", machines)
    arrays["machine_batch_size"][shop.machines :] = FAR
    machine, demand = shop.option_machine.copy(), shop.option_demand.copy()
    machine[options], demand[options] = shop.machines + np.arange(len(options)), NONE
    return without(shop, (), option_machine=machine, option_demand=demand, **arrays)
