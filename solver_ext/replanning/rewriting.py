"""Writes what stays, and the old plan, into the new request's document."""

from dataclasses import replace
from operator import itemgetter

from shopsched.solver_ext.columns.setups import Traits
from shopsched.solver_ext.columns.staff import Crew
from shopsched.solver_ext.replanning.past import Past
from shopsched.solver_ext.replanning.revising import Document
from shopsched.solver_ext.replanning.situation import Situation
from shopsched.solver_ext.replanning.stations import Stations, StationState, last_on_each
from shopsched.solver_ext.replanning.steps import Place, Slot, Slots, Step
from shopsched.solver_ext.schema.keys import Key, named, operation_id, step_and_lot
from shopsched.solver_ext.schema.pieces import LotOperation
from shopsched.solver_ext.schema.request import Operation
from shopsched.solver_ext.schema.values import MILLION
from shopsched.solver_ext.tools.arrays import FAR
from shopsched.solver_ext.worktime.relays import Relay, everyone_in, legs_of, stints_of

_SETUP_FIELDS = ("setup", "setup_start", "setup_end", "setup_resources")


class Rewriting:
    def __init__(self, situation: Situation, past: Past, slots: Slots) -> None:
        self._situation, self._past, self._slots = situation, past, slots
        self._units = situation.clock.units

    def write_plan(self, document: Document) -> None:
        """Fix the steps that have a slot, free the others, and pass on the old plan."""
        situation, jobs = self._situation, {job["id"]: job for job in document["jobs"]}
        steps: dict[Key, Document] = {
            (name, each["id"]): each for name, job in jobs.items() for each in job["operations"]
        }
        current = [step for step in situation.kept if step not in situation.history]
        lots = _entries_of_lots(steps, [step.key for step in current])
        for step in current:
            operation = lots[step.key] if step.key in lots else steps[step.key]
            if step in situation.amended:
                self._amend(step, operation, jobs[step.job.id])
            pin = operation.pop("fixed", {})
            if step not in self._slots:
                continue
            if (
                step.is_new
                and step.own_pin
                and step not in situation.actuals
                and step not in situation.pins
            ):
                operation["fixed"] = self._where(step, self._slots[step]) | pin
            else:
                operation["fixed"] = self._fixed(step, self._slots[step], pin)
        for job, name in {(job, step_and_lot(lot)[0]) for job, lot in lots}:
            if said := [each for each in steps[job, name].pop("lots") if len(each) > 1]:
                steps[job, name]["lots"] = sorted(said, key=itemgetter("lot"))
        # History would only weigh on every later replan, but `keep` needs some plan.
        planned = [s for s in current if not s.is_new] or [
            s for s in situation.kept if not s.is_new
        ]
        if planned:
            document["initial_schedule"] = list(map(self._row, planned))
            document["keep"] = situation.changes.keep
        self._list_what_has_gone(document)

    def _amend(self, step: Step, operation: Document, job: Document) -> None:
        said = step.stated.model_dump(by_alias=True, exclude_defaults=True)
        if isinstance(step.stated, LotOperation):
            operation.pop("share", None)
            operation |= {
                name: said[name] for name in ("parts", "share", "release") if name in said
            }
        else:
            own = {name: operation[name] for name in ("follows", "lot_size") if name in operation}
            said.pop("follows", None)
            operation.clear()
            operation |= said | own
        _add_waits(step.stated, job)
        if self._situation.algorithm == "ga":  # it refuses a step's own waits
            job |= {"release": operation.pop("release")} if "release" in operation else {}
            for field in ("follows", "after"):
                operation.pop(field, None)

    def _list_what_has_gone(self, document: Document) -> None:
        """A machine or resource that has left the shop stays for as long as a fact names it."""
        if not (gone := self._situation.time.gone):
            return
        steps = [step for job in document["jobs"] for step in job["operations"]]
        steps += [lot for step in steps for lot in step.get("lots", ())]
        places = [
            each for step in steps for each in (step.get("fixed", {}), *step.get("parts", ()))
        ]
        named = {each.get("machine") for each in places}
        for field in ("resources", "setup_resources"):
            named |= {taken["id"] for each in places for taken in each.get(field, ())}
        for field in ("machines", "resources"):
            parts = [
                each
                for each in getattr(self._situation.time.shop, field)
                if each.id in gone & named
            ]
            bare = [each.model_dump(exclude_defaults=True, exclude={"downtime"}) for each in parts]
            document[field] = document.get(field, []) + bare

    def write_setups(self, document: Document, stations: Stations) -> None:
        """Say what each station is set up for, where the fixed work does not tell."""
        situation = self._situation
        slots = {step: slot for step, slot in self._slots.items() if not step.is_removed}
        told = last_on_each(slots, situation.now)
        taken = {
            slot.place
            for step in situation.steps
            if (slot := slots.get(step)) and slot.end > max(situation.now, slot.start)
            if self._is_first(step, slot, stations)
        }
        machines = {machine["id"]: machine for machine in document["machines"]}
        for place, state in stations.items():
            machine = situation.machines[place[0]]
            if machine.setup_at(place[1]) or place[1] > machine.stations:  # a new `shop` says so
                continue
            if place in taken:
                if state.changed_from is None:
                    continue
                # The setup is the step's own, but the work that it changed from may have gone.
                state = replace(state, traits=state.changed_from, setup_left=0)
            if not machine.setups or state.traits.family is None:
                continue
            rules = situation.setup_rules[machine.id]
            implied = told[place].traits if place in told else Traits.of_machine(machine)
            if state.setup_left or rules.state(state.traits) != rules.state(implied):
                self._write_setup(machines[machine.id], place, state)

    def _is_first(self, step: Step, slot: Slot, stations: Stations) -> bool:
        state = stations.get(slot.place)
        if state is None:
            return False
        return slot.start < state.free_at or (state.set_up_for is step and slot.setup is not None)

    def _write_setup(self, machine: Document, place: Place, state: StationState) -> None:
        situation = self._situation
        returns = situation.time.finish((place[0], ()), situation.now, state.setup_left) < FAR
        traits, left = state.traits, self._units(state.setup_left * returns)
        setup: Document = {"family": traits.family, "remaining": left}
        values = {name: traits.value(name) for name in situation.setup_rules[place[0]].attributes}
        if known := {name: value for name, value in values.items() if value is not None}:
            setup["attributes"] = known
        if situation.machines[place[0]].stations > 1:
            machine.setdefault("station_setups", []).append(setup | {"station": place[1]})
        else:
            machine["current_setup"] = setup

    def _row(self, step: Step) -> Document:
        planned = step.planned
        times = {"start": self._units(planned.start), "end": self._units(planned.end)}
        if self._situation.may_want_to_wait(step.job):
            del times["end"]  # which `keep: order` would hold it to
        gone = self._situation.time.gone
        if step not in self._past.slots and not self._situation.options(step, planned.machine):
            planned = Slot(0, 0, self._situation.option(step, planned).machine or "")
        elif planned.machine in gone:
            planned = self._past.slots[step].bare()
        row = {**named(step.key), **self._where(step, planned), **times}
        if not gone.isdisjoint(everyone_in(planned.crew)):
            row.pop("resources", None)
        # The search might not fit the setters in again.
        if (setup := planned.setup) and setup.crew and gone.isdisjoint(dict(setup.crew)):
            row["setup_start"] = self._units(setup.start)
            row["setup_resources"] = _resources(setup.crew)
        return row

    def _where(self, step: Step, slot: Slot) -> Document:
        where: Document = {"machine": slot.machine}
        if slot.takes_time and self._situation.machines[slot.machine].stations > 1:
            where["station"] = slot.station
        if slot.takes_time and slot.crew:
            has_stints = isinstance(slot.crew, Relay) or self._situation.hands_over(step, slot)
            where["resources"] = self._stints(slot) if has_stints else _resources(slot.crew)
        return where

    def _stints(self, slot: Slot) -> list[Document]:
        """With their times, so that nobody else is sent to take over."""
        return [
            {"id": name, "amount": n / MILLION, "start": self._units(a), "end": self._units(b)}
            for name, n, a, b in stints_of(legs_of(slot.crew, slot.start, slot.end))
        ]

    def _fixed(self, step: Step, slot: Slot, pin: Document) -> Document:
        situation, past = self._situation, self._past
        fixed = {"start": self._units(slot.start), **self._where(step, slot)}
        if step in past.slots:
            actual, own = situation.actuals.get(step), step.own_pin
            if actual:
                fixed["start"] = actual.start
                fixed |= self._progress(step, slot) if actual.end is None else {"end": actual.end}
            elif own and own.end is not None and not step.is_new and slot[:2] == step.planned[:2]:
                fixed |= {"start": own.start, "end": own.end}
            else:
                # A start that was reported stays a fact, even once its end is only assumed.
                is_open_or_told = slot.end > situation.now or (own is not None and own.is_fact)
                is_reported = past.is_known_to_have_begun(step) and is_open_or_told
                fixed |= {**self._progress(step, slot), "provisional": not is_reported}
        elif booking := situation.pins.get(step):
            fixed["start"] = booking.start
            fixed |= booking.model_dump(include={"station", "resources"}, exclude_none=True)
        elif step.own_pin:
            fixed |= {name: pin[name] for name in ("start", "end") if name in pin}
            if "setup" in pin and not pin["setup"]:
                fixed |= {name: pin[name] for name in _SETUP_FIELDS if name in pin}
        else:
            fixed["provisional"] = True
        if setup := slot.setup:
            fixed |= {"setup": self._units(setup.work), "setup_start": self._units(setup.start)}
            if setup.crew:
                fixed |= {
                    "setup_end": self._units(setup.end),
                    "setup_resources": _resources(setup.crew),
                }
        return fixed

    def _progress(self, step: Step, slot: Slot) -> Document:
        """The working time that it still needs, or its end where no calendar decides that."""
        situation = self._situation
        left = situation.left(slot) if slot.end > situation.now else 0
        is_timed = left and situation.time.finish(slot.team, situation.now, left) == slot.end
        if is_timed or step in self._past.unfinished:
            return {"remaining": self._units(left)}
        return {"end": self._units(slot.end)}


def _entries_of_lots(steps: dict[Key, Document], keys: list[Key]) -> dict[Key, Document]:
    """For those of the keys that are lots: their entries in `lots`, which are added if need be."""
    entries: dict[Key, Document] = {
        (job, operation_id(name, each["lot"])): each
        for (job, name), step in steps.items()
        for each in step.get("lots", ())
    }
    for key in (each for each in keys if each not in steps and each not in entries):
        name, lot = step_and_lot(key[1])
        entries[key] = {"lot": lot}
        steps[key[0], name].setdefault("lots", []).append(entries[key])
    return entries


def _add_waits(amended: Operation, job: Document) -> None:
    """What one lot has come to wait for, its step does. So would a `max_lag` of lots pass to it."""
    route = {each["id"]: each for each in job["operations"]}
    step = route[name := step_and_lot(amended.id)[0]]
    followed = step.get("follows", list(route)[: list(route).index(name)][-1:])
    for other, lot in map(step_and_lot, amended.follows or ()):
        if other not in followed and (lot is None or "max_lag" not in route[other]):
            step["follows"] = followed = [*followed, other]
    if amended.after:
        step["after"] = list(dict.fromkeys([*step.get("after", ()), *amended.after]))


def _resources(crew: Crew) -> list[Document]:
    return [{"id": name, "amount": amount / MILLION} for name, amount in crew]
