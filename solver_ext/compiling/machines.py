"""The shop's arrays for machines: their setups, their calendars, and the fixed work on them."""

import numpy as np

from shopsched.solver_ext.compiling.flattening import Flattening
from shopsched.solver_ext.tools.arrays import FAR, NONE, firsts, numbered
from shopsched.solver_ext.worktime.stretches import NEVER, Stretches

Arrays = dict[str, np.ndarray]
"""Some arrays of a `Shop`, with their times still in the clock's ticks after time 0."""


def machine_arrays(flat: Flattening) -> Arrays:
    routes, machine, setups = flat.routes, flat.queues.machine, flat.queues.setups
    own_machine, duration = flat.option_queue.copy(), routes.option_duration[flat.options]
    own_machine[flat.unqueued] = len(machine) + np.arange(len(flat.unqueued))
    arrays = setups.arrays(flat.by_machine(machine, NONE)) | {
        "option_machine": own_machine,
        "option_duration": duration,
        "option_family": np.where(flat.option_queue == NONE, 0, setups.option_family[flat.options]),
        "pausable": routes.pausable[flat.operations],
    }
    if setups.shop.setup_duration.any() or setups.shop.setup_default.any():
        arrays["operation_family"] = setups.campaigns(flat.operations)
    if routes.batch_size[machine[flat.option_queue[flat.option_queue != NONE]]].any():
        arrays["machine_batch_size"] = flat.by_machine(routes.batch_size[machine], 0)
        arrays["machine_mixes"] = flat.by_machine(routes.mixes[machine], 0)
        arrays["operation_size"] = routes.size[flat.operations]
    return arrays | _calendars(flat)


def _calendars(flat: Flattening) -> Arrays:
    """Machines that work at the same times share one."""
    routes = flat.routes
    laid, of_machine = numbered(list(map(flat.working, range(len(routes.machines)))))
    calendars: dict[bytes, tuple[int, Stretches]] = {}
    number = np.full(len(laid), NONE)
    for position, each in enumerate(laid):
        if len(each) > 1 or each.start[0] > routes.now:
            key = each.start.tobytes() + each.end.tobytes()
            number[position] = calendars.setdefault(key, (len(calendars), each))[0]
    calendar, own = number[of_machine], flat.options[flat.unqueued]
    its_own = np.where(routes.option_duration[own] > 0, calendar[routes.option_machine[own]], NONE)
    of_machines = {"machine_calendar": flat.by_machine(calendar[flat.queues.machine], its_own)}
    return of_machines | calendar_arrays([each for _, each in calendars.values()])


def calendar_arrays(stretches: list[Stretches]) -> Arrays:
    return {
        "stretch_first": firsts(map(len, stretches)),
        "stretch_start": np.concatenate([each.start for each in (NEVER, *stretches)]),
        "stretch_end": np.concatenate([each.end for each in (NEVER, *stretches)]),
    }


def block_arrays(flat: Flattening) -> tuple[Arrays, np.ndarray]:
    """With each block's row in the fixed work. What leaves no room before it is no block."""
    fixed, queues, now = flat.fixed, flat.queues, flat.routes.now
    ready, set_up_for = queues.ready.tolist(), queues.family.copy()
    busy_until = [-FAR] * len(ready)
    blocks: list[tuple[int, int, int, int]] = []
    family, rows = queues.setups.option_family[fixed.option], fixed.in_queue_order
    columns = (flat.fixed_queue, fixed.start, fixed.loads.end, fixed.pins.is_settled)
    for row, queue, start, end, is_settled in zip(
        rows.tolist(), *(each[rows].tolist() for each in columns), strict=True
    ):
        if end < busy_until[queue] or (end <= now and queues.has_current_setup[queue]):
            continue
        if blocks and blocks[-1][0] == queue:
            start = busy_until[queue] if is_settled else max(start, busy_until[queue])
            if start == end:  # it ends with the block before, and decides what is left set up
                start = blocks.pop()[1]
            blocks.append((queue, start, end, row))
        elif is_settled or start <= ready[queue]:
            ready[queue], set_up_for[queue] = max(ready[queue], end), family[row]
        else:
            blocks.append((queue, start, end, row))
        busy_until[queue] = end
    in_queue, starts, ends, rows = np.array(blocks, np.int64).reshape(-1, 4).T
    return {
        "machine_ready": flat.by_machine(np.array(ready, np.int64), now),
        "machine_family": flat.by_machine(set_up_for, NONE),
        "block_first": firsts(flat.by_machine(np.bincount(in_queue, minlength=len(ready)), 0)),
        "block_start": starts,
        "block_end": ends,
        "block_family": family[rows],
        "block_setup": np.where(fixed.pins.is_settled, 0, flat.fixed_setup)[rows],
    }, rows
