"""Work cannot have begun by the plan if the supply that it was to draw on had not come."""

from shopsched.solver_ext.replanning.situation import Situation
from shopsched.solver_ext.replanning.steps import Slot, Slots, Step
from shopsched.solver_ext.schema.keys import key_of
from shopsched.solver_ext.schema.schedule import Supply


def undelivered(situation: Situation, step: Step, slot: Slot, begun: Slots) -> str | None:
    """The material that the step lacked at the start of that slot."""
    supplies = situation.supplies.get((step.job.id, str(step.operation.id)), ())
    late = (each for each in supplies if _is_late(situation, each, slot.start, begun))
    return next((each.material for each in late), None)


def _is_late(situation: Situation, supply: Supply, time: int, begun: Slots) -> bool:
    material, clock = situation.materials.get(supply.material), situation.clock
    if material is None or supply.source == "stock":
        return False
    if supply.source == "purchase":  # nobody has entered it as a receipt
        return bool(material.lead_time)
    if supply.source == "job":
        maker = situation.by_key.get(key_of(supply))
        if maker is None or maker.planned.start == time:  # then it takes no time
            return False
        return maker not in begun or begun[maker].end + situation.lag(maker) > time
    if clock.ticks(supply.at) > time:
        return True
    # It has slipped if its id now has a later date, which no other line of that order had.
    old = situation.old_materials.get(material.id, material).receipts
    known = {clock.point(each.at) for each in old if each.id == supply.receipt}
    dates = {clock.point(each.at) for each in material.receipts if each.id == supply.receipt}
    return clock.ticks(supply.at) not in dates and max(dates - known, default=time) > time
