"""A new `shop`, or a new route, in place of the old one, with all that has happened since.

The request's `memory` says what the last statement said. Where the new one says the same again, the
news stands; where it says something else, it does.
"""

from collections.abc import Iterator
from typing import Any, TypeVar

from shopsched.solver_ext.replanning.changes import Changes, Sync
from shopsched.solver_ext.replanning.converting import Conversion
from shopsched.solver_ext.replanning.hours import Window, Worker, covered, machines_of, without
from shopsched.solver_ext.replanning.lots import thawed
from shopsched.solver_ext.schema.faults import Fault, InvalidRequest, listed
from shopsched.solver_ext.schema.jobs import Fixed, Lot
from shopsched.solver_ext.schema.keys import LotId, key_of, named
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.lots import Lots, has_begun, joined
from shopsched.solver_ext.schema.memory import Memory, StepMemory
from shopsched.solver_ext.schema.open_work import (
    Key,
    no_longer_waiting,
    open_work,
    with_times,
)
from shopsched.solver_ext.schema.pieces import pieces_of
from shopsched.solver_ext.schema.precedence import awaited_jobs
from shopsched.solver_ext.schema.request import Job, Operation, Point, Request
from shopsched.solver_ext.validation.parsing import parse_request
from shopsched.solver_ext.worktime.clock import Clock, is_moment, read_moment

Notes = dict[Key, StepMemory]

_Work = TypeVar("_Work", Operation, Lot)

_LASTING = ("name", "objective", "solver", "start", "timezone", "metadata")
_UNSAID = StepMemory(job="-", operation="-")


def checked_shop(
    shop: Request, old: Request, changes: Changes, limits: Limits
) -> tuple[Request, list[str]]:
    """The shop with the settings that it leaves to the old request, and any warnings."""
    stated = {name for name in shop.model_fields_set if getattr(shop, name) is not None}
    update = {name: getattr(old, name) for name in _LASTING if name not in stated}
    if not (shop.timezone or old.timezone) and old.start and is_moment(shop.start or ""):
        start = read_moment(str(shop.start))  # the old zone may be no more than an offset
        update["start"] = start.replace(tzinfo=start.tzinfo or Clock.of(old).zone).isoformat()
    if changes.objective not in (None, old.objective) or (
        "objective" in stated and shop.objective != old.objective
    ):
        update["objective"] = changes.objective or shop.objective
        if "solver" in update:  # its target was a value of the old objective
            update["solver"] = old.solver.model_copy(update={"target": None})
    update["solver"] = changes.solver or update.get("solver", shop.solver)
    gone = set[str]().union(*map(awaited_jobs, shop.jobs)) - {job.id for job in shop.jobs}
    jobs = [no_longer_waiting(job, gone) for job in shop.jobs]
    unread = {"jobs": jobs, "initial_schedule": [], "keep": None, "memory": None}
    try:
        checked = parse_request(shop.model_copy(update=update | unread), limits)
    except InvalidRequest as error:
        raise InvalidRequest(Fault(f"/shop{f.pointer}", f.detail) for f in error.faults) from None
    unknown = sorted(gone - {job.id for job in old.jobs})
    says = f"The shop does not list {listed(unknown)}, so nothing waits for that any longer."
    return checked, [says] if unknown else []


def memory_of(request: Request) -> Memory:
    """Of a request that is a statement itself."""
    clock, parts = Clock.of(request), [*(request.machines or ()), *request.resources]

    def numbers(windows: list[Window]) -> list[tuple[float, float]]:
        return [(clock.units(clock.point(a)), clock.units(clock.closing(b))) for a, b in windows]

    return Memory.model_construct(
        downtime={each.id: numbers(each.downtime) for each in parts if each.downtime},
        overtime={each.id: numbers(each.overtime) for each in parts if each.overtime},
        steps=[
            _said(key, each, clock)
            for job in request.jobs
            for key, each in _steps_and_lots(job)
            if each.release is not None or (each.fixed and not each.fixed.is_fact)
        ],
    )


def _steps_and_lots(job: Job) -> Iterator[tuple[Key, Operation | Lot]]:
    for step in job.operations:
        yield (job.id, step.id), step
        for each in step.lots or ():
            yield (job.id, LotId.of(step.id, each.lot)), each


def restated(old: Request, shop: Request, memory: Memory, notes: Notes, lots: Lots) -> Request:
    """`notes` are those of `memory`, and become those of the new statement."""
    clock, jobs, said = Clock.of(shop), {job.id: job for job in old.jobs}, memory_of(shop)
    earlier = {each.id: each for each in (*(old.machines or ()), *old.resources)}

    def with_news(part: Worker) -> Worker:
        update = {}
        for field in ("downtime", "overtime") if part.id in earlier else ():
            had, was_said = (
                getattr(earlier[part.id], field),
                getattr(memory, field).get(part.id, []),
            )
            stated = covered([*was_said, *getattr(part, field)], clock)
            cuts = covered(was_said, clock).without(covered(had, clock))
            update[field] = without(getattr(part, field), cuts, clock)
            update[field] += [each for each in had if covered([each], clock).without(stated)]
        return part.model_copy(update=update)

    request = shop.model_copy(
        update={
            "jobs": [with_progress(job, jobs.get(job.id), notes, clock, lots) for job in shop.jobs],
            "machines": list(map(with_news, machines_of(shop, []))),
            "resources": list(map(with_news, shop.resources)),
            "memory": said,
        }
    )
    shares = {key: note.share for key, note in notes.items() if note.share != 1}
    notes.clear()
    notes |= {key_of(each): each for each in said.steps}
    for key, share in shares.items():
        set_share(notes, key, share)
    return request


def with_progress(job: Job, old: Job | None, notes: Notes, clock: Clock, lots: Lots) -> Job:
    """Steps are matched by id. Of two accounts of a step's progress, the further counts."""
    if old is None:
        return job
    before, steps = {each.id: each for each in old.operations}, []
    for step in job.operations:
        if was := before.get(step.id):
            new, key = step, (job.id, step.id)
            step = _with_progress(new, was, key, notes, clock)
            if was.lots and (
                lots.size(job, step) or any(has_begun(s) or s.quantity for s in was.lots)
            ):
                step = _with_lots(step, new, was.lots, key, notes, clock)
        steps.append(step)
    job = job.model_copy(update={"operations": steps})
    job = thawed(job, lots) if lots.are_in(job) else job
    split, before = lots.split(job), {each.id: each for each in lots.split(old).operations}
    steps = split.operations
    # Whoever counts all of a step's pieces says that it is over, whatever is still on the clock.
    for at, pieces in pieces_of(split).items():
        step, was = steps[at], before.get(steps[at].id)
        is_counted = was and step.done and step.done != was.done and step.fixed is was.fixed
        if is_counted and not pieces.left and not _is_finished(step.fixed):
            steps[at] = step.model_copy(update={"fixed": None})
    return joined(split, job)


def set_share(notes: Notes, key: Key, share: float) -> None:
    note = notes.get(key) or StepMemory.model_construct(**named(key))
    notes[key] = note.model_copy(update={"share": share})


def share_of(notes: Notes, key: Key) -> float:
    return notes.get(key, _UNSAID).share


def sync_of(old: Request, new: Request) -> Sync:
    """Both are on one clock. Times count by what they mean, and not by how they are written."""
    clock = Clock.of(new)
    now, conversion = clock.point(old.now), Conversion(clock, clock)

    def meanings(request: Request) -> dict[str, Any]:
        jobs = {}
        for job in open_work(request).jobs:
            document = job.model_dump(exclude_defaults=True, exclude={"release"})
            release = max(now, clock.point(job.release), clock.point(new.now))
            jobs[job.id] = conversion.of(document), release
        return jobs

    had, has = (dict.fromkeys(job.id for job in each.jobs) for each in (old, new))
    closed = [name for name in had if name not in has]
    jobs = [no_longer_waiting(job, set(closed)) for job in old.jobs] if closed else old.jobs
    before, after = meanings(old.model_copy(update={"jobs": jobs})), meanings(new)
    return Sync(
        added=[name for name in has if name not in had],
        changed=[name for name in has if name in had and before.get(name) != after.get(name)],
        closed=closed,
    )


def _with_lots(
    step: Operation, new: Operation, old: list[Lot], key: Key, notes: Notes, clock: Clock
) -> Operation:
    """`new` is the step as it is stated. Lots that have begun outrank a step that is running."""
    if _is_finished(step.fixed):
        return step
    if step.fixed and step.fixed.is_fact:
        step = step.model_copy(update={"fixed": None})
    booked, said = notes.get(key, _UNSAID).start, {each.lot: each for each in step.lots or ()}
    is_rebooked = booked is not None and not _is_same(_said(key, new, clock).start, booked, clock)
    for was in old:
        its_key = key[0], LotId.of(key[1], was.lot)
        if is_rebooked and _is_same(_said(its_key, was, clock).start, booked, clock):
            was = was.model_copy(update={"fixed": None})
        lot = said.get(was.lot) or Lot.model_construct(lot=was.lot)
        share = lot.share if lot.parts or _count(lot) > _count(was) else was.share
        update = {"quantity": lot.quantity or was.quantity, "share": share}
        said[was.lot] = _with_progress(lot, was, its_key, notes, clock).model_copy(update=update)
    return step.model_copy(update={"lots": list(said.values())})


def _with_progress(step: _Work, was: _Work, key: Key, notes: Notes, clock: Clock) -> _Work:
    last, said = notes.get(key, _UNSAID), _said(key, step, clock)
    is_further = _count(step) > _count(was)
    update: dict[str, Any] = {
        "done": step.done if is_further else was.done,
        "scrap": max(step.scrap or 0, was.scrap or 0) or None,
        "parts": step.parts or was.parts,
    }
    if _is_same(said.release, last.release, clock):
        update["release"] = was.release
    if step.fixed and step.fixed.is_fact:
        if _stage(was.fixed) > _stage(step.fixed) or _is_same_fact(was.fixed, step.fixed, clock):
            update["fixed"] = was.fixed
    elif (was.fixed and was.fixed.is_fact) or _is_same(said.start, last.start, clock):
        update["fixed"] = was.fixed
    if isinstance(step, Operation) and (share := share_of(notes, key)) != 1:
        if is_further or step.parts:  # a count says more than an interruption did
            set_share(notes, key, 1)
        else:
            step = with_times(step, share, share, share)
    return step.model_copy(update=update)


def _said(key: Key, step: Operation | Lot, clock: Clock) -> StepMemory:
    def number(point: Point | None) -> float | None:
        return None if point is None else clock.units(clock.point(point))

    start = number(step.fixed.start) if step.fixed and not step.fixed.is_fact else None
    return StepMemory.model_construct(**named(key), start=start, release=number(step.release))


def _is_same(one: float | None, other: float | None, clock: Clock) -> bool:
    if one is None or other is None:
        return one is other
    return clock.ticks(one) == clock.ticks(other)


def _is_same_fact(one: Fixed | None, other: Fixed, clock: Clock) -> bool:
    if one is None or one.provisional or one.end is None or other.end is None:
        return False
    times = {
        (clock.point(start), clock.closing(end))
        for start, end in ((one.start, one.end), (other.start, other.end))
    }
    return len(times) == 1 and other.machine in (None, one.machine)


def _count(step: Operation | Lot) -> float:
    return float("inf") if step.done is True else step.done or 0


def _is_finished(pin: Fixed | None) -> bool:
    return _stage(pin) == 2


def _stage(pin: Fixed | None) -> int:
    """How far a step is known to be: not begun, running or finished."""
    if pin is None or pin.provisional or not pin.is_fact:
        return 0
    return 1 if pin.end is None else 2
