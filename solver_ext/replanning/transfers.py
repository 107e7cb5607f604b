"""When the transfer lots of begun work arrive, and what that means for the step that uses them."""

import numpy as np

from shopsched.solver_ext.columns.waits import lots_near
from shopsched.solver_ext.replanning.situation import Situation
from shopsched.solver_ext.replanning.steps import Slot, Step
from shopsched.solver_ext.tools.arrays import FAR


def arrival(situation: Situation, feeder: Step, slot: Slot, pieces_after: float, gap: int) -> int:
    """Of the lot that has so many pieces after it. As in a plan, they are counted from the end."""
    time, rest = situation.time, situation.lot_time(feeder, slot, pieces_after)
    if slot.end == FAR:
        work = situation.need(feeder, situation.option(feeder, slot))
    else:
        work = time.between(slot.team, slot.start, slot.end)
    made = time.finish(slot.team, slot.start, max(0, work - rest)) if rest else slot.end
    return min(FAR, made + gap)


def end_behind(situation: Situation, feeder: Step, making: Slot, step: Step, using: Slot) -> int:
    """The soonest that a step can end, if it begins no lot before that arrives."""
    time, lot = situation.time, feeder.operation.transfer or 0
    lag = situation.gap(feeder, making.machine, step, using.machine)
    ends = [time.finish(using.team, making.end + lag, situation.lot_time(step, using, lot))]
    # Between the pauses of the two, the lots come and go evenly. So the worst is next to a pause.
    made = time.stretches(making.team, making.start, making.end)
    used = time.stretches(using.team, making.start + lag, making.end + lag)
    edges = np.concatenate((made.start, used.start - lag, used.end - lag))
    if len(made) and (lot_time := situation.lot_time(feeder, making, lot)):
        to_go = made.worked_between(edges, np.full_like(edges, making.end)) / lot_time
        _, after = lots_near(np.array([step.job.quantity / lot]), np.zeros_like(edges), to_go)
        for pieces in (np.unique(after) * lot).tolist():
            ready = arrival(situation, feeder, making, pieces, lag)
            ends.append(
                time.finish(using.team, ready, situation.lot_time(step, using, pieces + lot))
            )
    return max(ends)
