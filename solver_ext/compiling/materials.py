"""The shop's arrays for the materials that can hold work up. The others are left out."""

from collections import defaultdict
from itertools import accumulate, chain

import numpy as np

from shopsched.solver_ext.columns.materials import Flow
from shopsched.solver_ext.compiling.flattening import Flattening
from shopsched.solver_ext.compiling.machines import Arrays
from shopsched.solver_ext.tools.arrays import Indices, firsts


def material_arrays(flat: Flattening, turn: Indices) -> Arrays:
    routes, materials = flat.routes, flat.materials
    free = [flow for flow in materials.ahead if flow.time is None]
    scarce = _scarce(flat, free)
    if not scarce:
        return {}
    number = {material: at for at, material in enumerate(scarce)}
    rows = [(f.operation, number[f.material], f.amount) for f in free if f.material in number]
    operation, material, amount = np.array(rows, np.int64).reshape(-1, 3).T
    supplies = [materials.supplies[each] for each in scarce]
    time, supplied = np.array(list(chain.from_iterable(supplies)), np.int64).T
    arrays = {
        "supply_first": firsts(map(len, supplies)),
        "supply_time": time,
        "supply_amount": supplied,
        "output_lag": routes.lag[operation[amount > 0]],
        "operation_turn": turn[flat.operations],
    }
    for name, mask in (("draw", amount < 0), ("output", amount > 0)):
        count = np.bincount(flat.operation_number[operation[mask]], minlength=len(flat.operations))
        arrays[f"{name}_first"] = firsts(count)
        arrays[f"{name}_material"], arrays[f"{name}_amount"] = material[mask], abs(amount[mask])
    return arrays


def _scarce(flat: Flattening, free: list[Flow]) -> list[int]:
    """Those that would run short if all work began as early as its own dates allow."""
    soonest = np.maximum(flat.routes.step_release, flat.materials.earliest).tolist()
    draws = defaultdict(list)
    for flow in (flow for flow in free if flow.amount < 0):
        draws[flow.material].append((soonest[flow.operation], flow.amount))
    scarce = []
    for material, supplies in enumerate(flat.materials.supplies):
        changes = sorted(supplies + draws[material], key=lambda each: (each[0], -each[1]))
        if min(accumulate(amount for _, amount in changes)) < 0:
            scarce.append(material)
    return scarce
