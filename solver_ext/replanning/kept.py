"""In a replan, work does not begin in a tank that is still full, or on a blocked machine."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache

from shopsched.solver_ext.replanning.situation import Situation
from shopsched.solver_ext.replanning.steps import Place, Slot, Slots, Step
from shopsched.solver_ext.schema.kept import kept_uses
from shopsched.solver_ext.schema.keys import key_of, named
from shopsched.solver_ext.schema.memory import ToolMemory
from shopsched.solver_ext.schema.open_work import planned_work
from shopsched.solver_ext.schema.pieces import sharing_pieces
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.tools.arrays import FAR


class Holders:
    """The steps that have begun, by the tools and stations that they keep.

    `begun` grows as the steps are judged, which has to be in the order of their planned starts.
    """

    def __init__(self, situation: Situation, begun: Slots) -> None:
        self._situation, self._begun, self._judged = situation, begun, set[Step]()
        self._jobs = {step.job.id: step.job for step in situation.kept}
        self._sharing = cache(lambda name: sharing_pieces(self._jobs[name]))
        self._of: dict[Place | str, dict[Step, list[Step]]] = defaultdict(dict)
        self._last_start: dict[Place, int] = {}
        for step in begun:
            self.judged(step)

    def judged(self, step: Step) -> None:
        self._judged.add(step)
        slot = self._begun.get(step)
        if slot is None or step.is_removed or not slot.takes_time:
            return
        if self._situation.machines[slot.machine].blocking:
            self._arrive(step, slot)
        for use in kept_uses(step.operation):
            later = self._sharing(step.job.id)(step.operation, use.until)
            keys = ((step.job.id, step.job.operations[at].id) for at in later)
            releases = list(filter(None, map(self._situation.by_key.get, keys)))
            for tool in dict(slot.crew).keys() & self._situation.staff.members[use.resource]:
                self._of[tool][step] = releases

    def _arrive(self, step: Step, slot: Slot) -> None:
        """What began there before has left, whatever else is known of it."""
        if slot.start > self._last_start.get(slot.place, -FAR):
            self._last_start[slot.place], self._of[slot.place] = slot.start, {}
        if slot.start == self._last_start[slot.place]:
            due = (each for each in step.after if each.job is step.job)
            # One that was interrupted has had the part already.
            self._of[slot.place][step] = [each for each in due if not each.stated.parts]

    def in_the_way(self, step: Step, slot: Slot) -> str | None:
        """The machine or tool that others still kept when the slot began."""
        if not (slot.takes_time and self._of):
            return None
        if self._situation.machines[slot.machine].stations and any(
            self._begun[holder].start < slot.start and step not in holder.after
            for holder in self._keeping(slot.place, slot.start)
        ):
            return slot.machine
        for tool, amount in slot.crew:
            kept = sum(dict(self._begun[s].crew)[tool] for s in self._keeping(tool, slot.start))
            if kept and kept + amount > self._situation.staff.peak[tool]:
                return tool
        return None

    def _keeping(self, place: Place | str, time: int) -> Iterator[Step]:
        holders = self._of.get(place, {})
        for holder, releases in list(holders.items()):
            released = (self._release(holder, each, isinstance(place, str)) for each in releases)
            if max(released, default=time) > time >= self._begun[holder].start:
                yield holder
            elif self._judged.issuperset(releases) and self._begun[holder].start <= time:
                del holders[holder]

    def _release(self, holder: Step, step: Step, is_tool: bool) -> int:
        """A step that has yet to be judged is taken to keep to its plan."""
        if step in self._judged and step not in self._begun:
            return FAR
        slot = self._begun.get(step, step.planned)
        if is_tool:
            return slot.end
        origin = self._begun[holder].machine
        return slot.start - self._situation.gap(holder, origin, step, slot.machine)


def tools_of_done_steps(old: Request, situation: Situation) -> list[ToolMemory]:
    """Those that the old plan gave to steps which have no row in the new one."""
    schedule = situation.schedule
    if not any(row.kept for row in schedule.operations):
        return []
    held = [(each.holder, each.tool) for each in planned_work(old, schedule).left_behind]
    held += [(key_of(row), each.id) for row in schedule.operations for each in row.kept or ()]
    return [
        ToolMemory(**named(step), tool=tool)
        for step, tool in held
        if step not in situation.by_key or situation.by_key[step].is_removed
    ]
