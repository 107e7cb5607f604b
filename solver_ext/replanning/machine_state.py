"""Where each machine stands at `now`."""

from dataclasses import dataclass

from shopsched.solver_ext.replanning.past import Past
from shopsched.solver_ext.replanning.situation import Situation, Step


@dataclass(frozen=True)
class MachineState:
    worked_until: int  # the end of the last work that has begun
    free_at: int  # at least `now`; after running work and a setup that is under way
    family: str | None  # what it is set up for at `free_at`
    setup_left: int = 0
    set_up_for: Step | None = None  # the step whose setup has begun


def machine_states(situation: Situation, past: Past) -> dict[str, MachineState]:
    waiting: dict[str, list[Step]] = {
        machine: [] for machine in [*situation.machines, *past.queues]
    }
    for step in situation.steps:
        if step not in past.slots and step.planned.takes_machine:
            waiting.setdefault(step.planned.machine, []).append(step)
    return {
        machine: _with_begun_setup(situation, machine, _after_work(situation, past, machine), steps)
        for machine, steps in waiting.items()
    }


def _after_work(situation: Situation, past: Past, name: str) -> MachineState:
    now, machine = situation.now, situation.machines.get(name)
    worked_until, family = situation.then, machine.initial_family if machine else None
    for last in past.queues.get(name, [])[-1:]:
        end = past.slots[last].end
        worked_until, family = min(end, now) if last.is_removed else end, last.family
    if machine and machine.current_setup and worked_until <= situation.then:
        work = situation.clock.ticks(machine.current_setup.remaining)
        done = situation.time.finish(name, situation.then, work)
        left = situation.time.between(name, now, done)
        return MachineState(min(done, now), max(done, now), machine.current_setup.family, left)
    return MachineState(worked_until, max(worked_until, now), family)


def _with_begun_setup(
    situation: Situation, machine: str, state: MachineState, waiting: list[Step]
) -> MachineState:
    """A setup has begun where the plan says so, and the machine was free and as expected."""
    step = next((step for step in waiting if step.planned.end > state.worked_until), None)
    if step is None or not step.planned.setup or state.free_at > situation.now:
        return state
    planned, pin = step.planned, step.operation.fixed
    had_begun = pin is not None and planned.opens < situation.then
    as_expected = state.worked_until <= planned.opens and planned.setup == situation.setup(
        machine, state.family, step.family
    )
    done = situation.time.between(machine, planned.opens, situation.now)
    if not done or not (as_expected or (had_begun and state.worked_until <= situation.then)):
        return state
    left = max(0, planned.setup - done)
    free_at = situation.time.finish(machine, situation.now, left)
    return MachineState(state.worked_until, free_at, step.family, left, step)
