"""What is finished or running at `now`: the floor's reports, and the plan where they allow."""

from shopsched.solver_ext.replanning.changes import Actual
from shopsched.solver_ext.replanning.floor import Floor
from shopsched.solver_ext.replanning.kept import Holders
from shopsched.solver_ext.replanning.situation import Situation
from shopsched.solver_ext.replanning.steps import Place, Slot, Slots, Step
from shopsched.solver_ext.replanning.transfers import arrival, end_behind
from shopsched.solver_ext.replanning.undelivered import undelivered
from shopsched.solver_ext.replanning.waits import wait_for_skipped_steps
from shopsched.solver_ext.schema.faults import listed
from shopsched.solver_ext.schema.request import Fixed
from shopsched.solver_ext.tools.arrays import FAR
from shopsched.solver_ext.worktime.relays import everyone_in, has_times


class Past:
    """`slots` holds every step that has begun, and `news` those that the changes report.

    `assumed` have begun by the plan alone. `unfinished` run until they are reported finished.
    """

    def __init__(self, situation: Situation) -> None:
        self._situation = situation
        self.warnings: list[str] = []
        self.slots: Slots = dict(situation.history)
        self.news: Slots = {}
        self.assumed: list[Step] = []
        self.unfinished: set[Step] = set()
        self.floor = Floor(situation, {})
        self._trusts_the_plan = situation.changes.trusts_the_plan
        self._take_facts()
        self._loads = {  # by the planned machine and start
            (slot.machine, step.planned.start): slot
            for step, slot in self.news.items()
            if situation.machines[slot.machine].batch_size and slot.machine == step.planned.machine
            if slot.takes_time and not step.is_new
        }
        for step in situation.steps:
            if step not in self.slots and self.is_known_to_have_begun(step):
                self._take(step, self._carried_on(step))
        self._over_by = self._find_limits()
        self._held_up: dict[Place, Step] = {}  # the queues whose head has not begun
        reported, self._holders = set(self.slots), Holders(situation, self.slots)
        for step in situation.steps:
            if step not in reported:
                wait_for_skipped_steps(situation, step, self.slots, reported)
                if slot := self._assumed(step) if self._goes_by_plan(step) else self._implied(step):
                    self._take(step, slot)
                    if any(other not in self.slots for other in step.before):
                        reported.add(step)  # it has overtaken a new step of its route
            self._follow_queue(step)
            self._holders.judged(step)
        self._hand_over()
        self._restore_setups()

    def is_known_to_have_begun(self, step: Step) -> bool:
        pin, situation = step.own_pin, self._situation
        if pin is None or step.is_new:
            return False
        return pin.remaining is not None or step.planned.start < situation.then

    def _goes_by_plan(self, step: Step) -> bool:
        """Work that a `shop` has closed, or counts as done, is likeliest to have run as planned."""
        is_closed = step.is_removed and step.job.id not in self._situation.changes.remove_jobs
        return self._trusts_the_plan or is_closed or bool(step.own_pin and step.own_pin.is_fact)

    def _take(self, step: Step, slot: Slot) -> None:
        self.slots[step] = slot
        self.floor.take(step, slot)

    def _take_facts(self) -> None:
        situation, reports = self._situation, dict[Step, Actual | Fixed]()
        for step in situation.steps:
            pin, planned = step.own_pin, step.planned
            if step in situation.actuals:
                reports[step] = situation.actuals[step]
            elif pin and step.is_new:
                if pin.remaining is not None or planned.start < situation.now:
                    reports[step] = pin
            elif step in situation.interruptions and _is_under_way(step, situation.now):
                self._report(step, self._paused(step))
            elif pin and pin.end is not None and planned.end <= situation.now:
                is_rebooked = step in situation.pins and planned.start >= situation.then
                if not is_rebooked:
                    self._take(step, planned.bare())
        for step, report in sorted(
            reports.items(), key=lambda item: situation.clock.point(item[1].start)
        ):
            slots = [self._timed(step, seat, report) for seat in self.floor.seats(step, report)]
            free = (slot for slot in slots if not self.floor.lacking(step, slot))
            self._report(step, next(free, slots[0]))

    def _report(self, step: Step, slot: Slot) -> None:
        situation = self._situation
        stop = situation.interruptions.get(step)
        if stop and stop.remaining is not None and step not in situation.actuals:
            slot = slot._replace(end=max(slot.end, situation.now))
        self.news[step] = slot
        self._take(step, slot)

    def _timed(self, step: Step, seat: Slot, report: Actual | Fixed) -> Slot:
        situation = self._situation
        if report.end is not None:
            return seat._replace(end=situation.clock.closing(report.end))
        if report.remaining is not None:
            left = situation.clock.ticks(report.remaining)
            return self._until_reported(step, situation.running(seat, situation.now, left))
        since = situation.now if step.key in situation.counted else seat.start
        need = situation.need(step, situation.option(step, seat))
        return self._until_reported(step, situation.running(seat, since, need))

    def _until_reported(self, step: Step, slot: Slot) -> Slot:
        if self._trusts_the_plan:
            return slot
        self.unfinished.add(step)
        return slot if slot.end > self._situation.now else slot._replace(end=self._situation.now)

    def _paused(self, step: Step) -> Slot:
        """Its planned slot, timed anew if the working time or the work has changed."""
        situation, pin, slot = self._situation, step.operation.fixed, step.planned.bare()
        since = situation.then if pin and pin.remaining is not None else slot.start
        if situation.time.is_changed(slot.team, since, slot.end):
            anew = situation.running(
                slot, since, situation.time.as_planned(slot.team, since, slot.end)
            )
            has_stated_end = pin is not None and pin.end is not None
            slot = slot if has_stated_end and anew.end < slot.end else anew
        if pin and pin.remaining is not None and not pin.provisional:
            slot = self._until_reported(step, slot)
        is_running = slot.end > situation.now or step in self.unfinished
        left = situation.left(slot) if is_running else 0
        if step.key in situation.counted:
            rest = situation.need(step, situation.option(step, slot))
            # A count is better than an estimate, but the floor may have said that less remains.
            is_told = left and step.own_pin and not self._takes_usual_time(step)
            return situation.running(slot, situation.now, min(left, rest) if is_told else rest)
        if step.added_work and is_running:
            return situation.running(slot, situation.now, max(0, left + step.added_work))
        return slot

    def _takes_usual_time(self, step: Step) -> bool:
        situation, planned = self._situation, step.planned
        usual = situation.need(step, situation.option(step, planned)) - step.added_work
        return usual == situation.time.as_planned(planned.team, planned.start, planned.end)

    def _carried_on(self, step: Step) -> Slot:
        """Work that was running at the last replan ends early if a new report needs that."""
        slot = self._paused(step)
        if step in self.unfinished:
            return slot
        sequels = [self.news.get(other) for other in step.after if not step.passes_pieces_to(other)]
        sequels += [
            claim.slot for claim in self.floor.in_the_way(step, slot) if claim.step in self.news
        ]
        earliest = max(slot.start + 1, self._situation.then)
        end = min((s.start for s in sequels if s and s.start >= earliest), default=FAR)
        return self._cut(step, slot, slot.start, min(end, slot.end))

    def _find_limits(self) -> dict[Step, int]:
        """The steps that must have run, as later ones have begun, and by when each was over."""
        limits: dict[Step, int] = {}
        for step in reversed(self._situation.steps):
            if step in self.slots or step in limits:
                slot = self.slots.get(step, step.planned)
                start, end = slot.start, FAR
                if not self._trusts_the_plan:
                    is_over = step not in self.unfinished and slot.end <= self._situation.now
                    start = min(start, limits.get(step, FAR), self._situation.now)
                    end = limits.get(step, slot.end if is_over else FAR)
                for other in step.before:
                    if other not in self.slots and self._vouches_for(step, other):
                        limit = end if other.passes_pieces_to(step) else start
                        limits[other] = min(limits.get(other, FAR), limit)
        return limits

    def _vouches_for(self, step: Step, earlier: Step) -> bool:
        """Whether its having begun shows that the earlier step has run."""
        if self._trusts_the_plan:
            return True
        stated, pins = earlier.stated, (step.operation.fixed, earlier.operation.fixed)
        has_report = earlier in self._situation.not_started or stated.done or stated.parts
        had_begun, had_run = (pin is not None and pin.is_fact for pin in pins)
        was_overtaken = had_begun and not had_run and not step.is_new
        return earlier.job is step.job and not has_report and not was_overtaken

    def _implied(self, step: Step) -> Slot | None:
        """Nobody has said when it ran. Where the plan's time will not do, it is given none."""
        if (limit := self._over_by.get(step)) is None:
            return None
        situation, slot = self._situation, step.planned.bare()
        if limit == FAR:  # it feeds a step that is running
            start = min(self.slots.get(each, each.planned).start for each in (step, *step.after))
            if step.is_new or start < slot.start or start > situation.now:
                slot = situation.timed(step, slot._replace(start=min(start, situation.now)))
            else:
                slot = self._paused(step)
            return self._until_reported(step, slot)
        limit = min(limit, situation.now)
        return self._squeezed(step, slot) or slot._replace(start=limit, end=limit)

    def _follow_queue(self, step: Step) -> None:
        situation, planned = self._situation, step.planned
        if step.is_new or not (planned.takes_time and situation.machines[planned.machine].stations):
            return
        if step not in self.slots:
            if not (step.is_removed or step in situation.pins):
                self._held_up.setdefault(planned.place, step)
        elif self.slots[step].place == planned.place:
            self._held_up.pop(planned.place, None)

    def _assumed(self, step: Step) -> Slot | None:
        """Its slot by the plan, unless something shows that it cannot have started on time."""
        situation = self._situation
        if step.is_new or step in situation.not_started or not _is_under_way(step, situation.now):
            return None
        slot = self._with_its_load(step) or self._paused(step)
        if step in self._over_by and (squeezed := self._squeezed(step, slot)):
            self.assumed.append(step)
            return squeezed
        if reason := self._hindrance(step, slot):
            when = situation.clock.spell_point(step.planned.start)
            if step not in situation.pins:
                self._warn(step, f"cannot have started at {when}, as {reason}; it is planned anew")
            return None
        self.assumed.append(step)
        return self._awaiting_pieces(step, slot)

    def _with_its_load(self, step: Step) -> Slot | None:
        """A report on one member of a load holds for all."""
        planned = step.planned
        return self._loads.get((planned.machine, planned.start)) if planned.takes_time else None

    def _hindrance(self, step: Step, slot: Slot) -> str | None:
        situation = self._situation
        if not all(self._had_passed_on(other, step, slot.start) for other in step.before):
            return "the work before it was not over"
        if self._trusts_the_plan and (name := undelivered(situation, step, slot, self.slots)):
            return f"its {name} had not come"
        if slot.takes_time and (
            name := situation.time.stopped(slot.team, slot.start, slot.start + 1)
        ):
            return f"{name} was down"
        so_far = slot._replace(end=min(slot.end, situation.now + 1))
        if name := self.floor.lacking(step, so_far):
            return f"{name} had other work"
        if not step.operation.fixed and (name := self._holders.in_the_way(step, slot)):
            return f"{name} had not been cleared"
        # A floor works down its list. What was booked, or accepted before, is not in doubt.
        head = self._held_up.get(slot.place)
        if (
            head
            and head.planned.start < slot.start
            and slot.takes_time
            and not step.operation.fixed
        ):
            return f"{head.name} was to come first"
        return None

    def _had_passed_on(self, step: Step, follower: Step, time: int) -> bool:
        situation, slot, pin = self._situation, self.slots.get(step), follower.operation.fixed
        if slot is None:  # unless a new route put it there after the follower had begun
            if pin and pin.is_fact and step.planned.start > follower.planned.start:
                return True
            return step.is_new and not follower.is_new and step.job is follower.job
        gap = situation.gap(step, slot.machine, follower, follower.planned.machine)
        planned_gap = situation.gap(step, step.planned.machine, follower, follower.planned.machine)
        if step.passes_pieces_to(follower):
            is_on_time = slot.start <= step.planned.start and gap <= planned_gap
            if is_on_time and not situation.time.stopped(slot.team, slot.start, time):
                return True
            rest = step.job.quantity - (step.operation.transfer or 0)
            return arrival(situation, step, slot, rest, gap) <= time
        if step in situation.interruptions:
            return False
        if pin and pin.is_fact and slot.end <= step.planned.end and not step.is_new:
            return True  # it was accepted so before
        return slot.end + gap <= time

    def _awaiting_pieces(self, step: Step, slot: Slot) -> Slot:
        """Work that overlaps a step waits for each of its lots, however that step has moved."""
        situation = self._situation
        feeders = {
            other: self.slots[other].end
            for other in step.before
            if other.passes_pieces_to(step) and other not in situation.interruptions
            if other in self.slots
        }
        if not slot.takes_time or all(end in (s.planned.end, FAR) for s, end in feeders.items()):
            return slot
        # An earlier replan may have let it wait for longer than it now has to.
        ends = [min(slot.end, max(situation.timed(step, slot).end, situation.then))]
        for other, end in feeders.items():
            if end < FAR:
                ends.append(end_behind(situation, other, self.slots[other], step, slot))
        return slot if max(ends) in (slot.end, FAR) else slot._replace(end=max(ends), left=None)

    def _squeezed(self, step: Step, slot: Slot) -> Slot | None:
        """The slot, cut down to what the reports around it leave, if they leave anything."""
        if any(other not in self.slots for other in step.before):
            return None
        ends = [self.slots[other].end for other in step.before if not other.passes_pieces_to(step)]
        start, end = max([slot.start, *ends]), min(slot.end, self._over_by[step])
        for claim in self.floor.in_the_way(step, slot):
            if claim.slot.start <= start:
                start = max(start, claim.slot.end)
            else:
                end = min(end, claim.slot.start)
        if start > min(end, self._situation.now) or (start == end and slot.takes_time):
            return None
        return self._cut(step, slot, start, end)

    def _cut(self, step: Step, slot: Slot, start: int, end: int) -> Slot:
        if (start, end) == (slot.start, slot.end):
            return slot
        spell = self._situation.clock.spell_point
        span = f"from {spell(start)}" + (f" to {spell(end)}" if end < FAR else "")
        self._warn(step, f"is taken to run {span}, to fit the actuals")
        return slot._replace(start=start, end=end, left=slot.left if end == slot.end else None)

    def _hand_over(self) -> None:
        """Running work that is off its plan goes on with whoever is left free by the other running
        work and by the bookings."""
        situation, now = self._situation, self._situation.now
        running = {step: slot for step, slot in self.slots.items() if slot.end > now}
        handed = [step for step, slot in running.items() if situation.hands_over(step, slot)]
        if not handed:
            return
        booked = {s: s.planned for s in situation.steps if s.own_pin and s not in self.slots}
        floor = Floor(situation, booked | running)
        for step in handed:
            slot, report = running[step], situation.actuals.get(step)
            if slot.left and not (report and has_times(report.resources)):
                self.slots[step] = floor.relieved(step, slot, now, slot.left)
                floor.take(step, self.slots[step])
                self._warn_of_reliefs(step, slot, self.slots[step])

    def _warn_of_reliefs(self, step: Step, before: Slot, after: Slot) -> None:
        if others := [x for x in everyone_in(after.crew) if x not in everyone_in(before.crew)]:
            self._warn(step, f"is running, and will be handed over to {listed(others)}")

    def _restore_setups(self) -> None:
        """Give back each planned setup that still has its place."""
        free_at: dict[Place, int] = {}
        begun = [step for step in self._situation.steps if step in self.slots]
        for step in sorted(begun, key=lambda step: self.slots[step].start):
            slot, planned = self.slots[step], step.planned
            if not slot.takes_time:
                continue
            is_in_place = slot.place == planned.place and slot.start >= planned.start
            if planned.setup and is_in_place and free_at.get(slot.place, -FAR) <= planned.opens:
                self.slots[step] = slot._replace(setup=planned.setup)
            free_at[slot.place] = max(free_at.get(slot.place, -FAR), slot.end)

    def _warn(self, step: Step, says: str) -> None:
        if not step.is_removed:
            self.warnings.append(f"{step.label} {says}.")


def _is_under_way(step: Step, now: int) -> bool:
    """Whether it has begun by the plan."""
    pin = step.operation.fixed
    if pin is not None and pin.is_fact:  # one that a report implied may have no length
        return pin.remaining is not None or step.planned.start < now or step.planned.end <= now
    return step.planned.start < now
