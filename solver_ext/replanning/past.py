"""What is finished or running at `now`: the floor's reports, and the plan where they allow."""

from bisect import bisect_right
from collections import defaultdict

from shopsched.solver_ext.replanning.situation import Situation, Slot, Slots, Step
from shopsched.solver_ext.schema.faults import Finding
from shopsched.solver_ext.schema.request import Fixed
from shopsched.solver_ext.tools.arrays import FAR


class Past:
    """`slots` holds every step that has begun, and `facts` those whose times were reported."""

    def __init__(self, situation: Situation) -> None:
        self._situation = situation
        self.warnings: list[str] = []
        self.faults: list[Finding] = []
        self.actuals = self._find_actuals()
        self.facts = self._find_facts()
        self.slots = dict(self.facts)
        self._taken: dict[str, list[Slot]] = defaultdict(list)
        for slot in sorted(self.facts.values()):
            if slot.takes_machine:
                self._taken[slot.machine].append(slot)
        self._free_at: dict[str, int] = defaultdict(lambda: -FAR)
        self._deadlines = self._find_deadlines()
        for step in situation.steps:
            if step not in self.facts:
                self._assume(step)
        self.queues = self._restore_setups()

    def is_known_to_have_begun(self, step: Step) -> bool:
        pin = step.own_pin
        return pin is not None and (
            pin.remaining is not None or step.planned.start < self._situation.then
        )

    def _find_actuals(self) -> dict[Step, int]:
        numbers = {(a.job, a.operation): n for n, a in enumerate(self._situation.changes.actuals)}
        return {
            step: numbers[key]
            for step in self._situation.steps
            if (key := (step.job.id, step.operation.id or "")) in numbers
        }

    def _find_facts(self) -> Slots:
        situation, facts = self._situation, {}
        for step in situation.steps:
            pin, planned = step.own_pin, step.planned
            if step in self.actuals:
                actual = situation.changes.actuals[self.actuals[step]]
                times = actual.model_dump(include={"start", "end", "remaining"})
                report = Fixed(machine=actual.machine or planned.machine, **times)
                facts[step] = situation.slot_of(step.job, step.operation, report)
            elif pin and step.is_new:
                if pin.remaining is not None or planned.start < situation.now:
                    facts[step] = planned
            elif pin and pin.end is not None and planned.end <= situation.now:
                facts[step] = planned
        return facts

    def _find_deadlines(self) -> dict[Step, int]:
        """The steps that must have begun, whatever the plan says, and by when each was over."""
        deadlines: dict[Step, int] = {}
        for step in reversed(self._situation.steps):
            if self.is_known_to_have_begun(step):
                deadlines.setdefault(step, FAR)
            if step in self.facts or step in deadlines:
                start = self.facts.get(step, step.planned).start
                for other in filter(None, step.before):
                    deadlines[other] = min(deadlines.get(other, FAR), start)
        return deadlines

    def _assume(self, step: Step) -> None:
        pin = step.operation.fixed
        was_running = pin is not None and pin.remaining is not None
        if step in self._deadlines:
            slot = self._squeezed(step)
        elif step.planned.start < self._situation.now or was_running:
            slot = self._as_planned(step)
        else:
            return
        if slot is not None:
            self.slots[step] = slot
            if slot.takes_machine:
                self._free_at[slot.machine] = slot.end

    def _as_planned(self, step: Step) -> Slot | None:
        """Its slot, unless something shows that it cannot have started on time."""
        slot = self._paused(step)
        reason = self._hindrance(step, slot)
        if reason:
            when = self._situation.clock.spell_point(slot.start)
            self._warn(step, f"cannot have started at {when}, as {reason}; it is planned anew")
            return None
        if slot.end != step.planned.end and not step.operation.pausable:
            self._warn(step, "may not pause, but new downtime interrupts it; it resumes afterwards")
        return slot

    def _hindrance(self, step: Step, slot: Slot) -> str | None:
        situation = self._situation
        undisturbed = all(
            other in self.slots and self.slots[other].end <= other.planned.end and not other.is_new
            for other in step.before
        )
        if not (undisturbed or situation.is_ready(step, slot.start, self.slots)):
            return "the work before it was not over"
        if slot.takes_machine:
            if situation.time.is_hit(slot.machine, slot.start, slot.start + 1):
                return f"{slot.machine} was down"
            free_from, free_until = self._gap(slot.machine, slot.start)
            if slot.start < free_from or slot.end > free_until:
                return f"{slot.machine} had other work"
        return None

    def _squeezed(self, step: Step) -> Slot | None:
        """Its planned slot, cut down to what the reports around it leave."""
        if any(other not in self.slots for other in step.before):
            return None  # refused for the step before, or with the new request
        slot = self._paused(step)
        start = max([slot.start, *(self.slots[other].end for other in filter(None, step.before))])
        end = min(slot.end, self._deadlines[step])
        if slot.takes_machine:
            start, free_until = self._gap(slot.machine, start)
            end = min(end, free_until)
        latest = slot.start if self.is_known_to_have_begun(step) else self._situation.now
        if start > min(end, latest) or (start == end and slot.takes_machine):
            detail = f"{step.label} must have run, but cannot have run as planned; report it too"
            self.faults.append((("actuals",), detail))
            return None
        if (start, end) != (slot.start, slot.end):
            span = " to ".join(map(self._situation.clock.spell_point, (start, end)))
            self._warn(step, f"is taken to run from {span}, to fit the actuals")
        return Slot(slot.machine, start, end)

    def _paused(self, step: Step) -> Slot:
        """Its planned slot, longer by the working time that the new downtime takes."""
        situation, pin = self._situation, step.operation.fixed
        machine, start, end = step.planned[:3]
        since = situation.then if pin and pin.remaining is not None else start
        if situation.time.is_hit(machine, since, end):
            work = situation.time.as_planned(machine, since, end)
            end = max(end, situation.time.finish(machine, since, work))
        return Slot(machine, start, end)

    def _gap(self, machine: str, time: int) -> tuple[int, int]:
        """The first span from `time` on in which nothing else is known to hold a machine."""
        taken, begin = self._taken[machine], max(time, self._free_at[machine])
        number = bisect_right(taken, begin, key=lambda slot: slot.end)
        while number < len(taken) and taken[number].start <= begin:
            begin, number = taken[number].end, number + 1
        return begin, taken[number].start if number < len(taken) else FAR

    def _restore_setups(self) -> dict[str, list[Step]]:
        """Give back each planned setup that still has its place; return each machine's steps."""
        queues: dict[str, list[Step]] = defaultdict(list)
        for step, slot in sorted(self.slots.items(), key=lambda item: item[1].start):
            if slot.takes_machine:
                queue, planned = queues[slot.machine], step.planned
                had_room = not queue or self.slots[queue[-1]].end <= planned.opens
                if had_room and slot.machine == planned.machine and slot.start >= planned.start:
                    self.slots[step] = Slot(*slot[:3], planned.setup, planned.setup_start)
                queue.append(step)
        return queues

    def _warn(self, step: Step, says: str) -> None:
        if not step.is_removed:
            self.warnings.append(f"{step.label} {says}.")
