"""Splits steps into lots, each an operation of its own, and joins them again."""

import math
from collections.abc import Container, Iterator
from itertools import chain, count, groupby
from operator import itemgetter
from typing import Any

from shopsched.solver_ext.schema.choices import step_path
from shopsched.solver_ext.schema.faults import Path
from shopsched.solver_ext.schema.jobs import Job, Lot, Operation, options_of
from shopsched.solver_ext.schema.keys import Key, LotId, step_and_lot
from shopsched.solver_ext.schema.pieces import (
    DUST,
    LotOperation,
    Pieces,
    Range,
    pieces_of,
    sharing_pieces,
    tidy,
)
from shopsched.solver_ext.schema.precedence import in_order, steps_followed
from shopsched.solver_ext.schema.request import Request

_LOTS, _NO_LOTS = itemgetter("lot_size", "lots"), (None, None)
_PROGRESS = ("fixed", "parts", "done", "scrap")
_UNSAID = Lot(lot=1)


class Lots:
    """Those of a request's steps. The steps that are `whole` are under way as one."""

    def __init__(self, request: Request, whole: Container[Key] = ()) -> None:
        self._rooms = {m.id: m.batch_size for m in request.machines or () if m.batch_size}
        self._whole = whole

    def size(self, job: Job, step: Operation) -> float | None:
        """Of a step's lots, or None if it has none. What is reported as a whole ran as one."""
        if isinstance(step, LotOperation) or (job.id, step.id) in self._whole:
            return None
        if step.fixed and step.fixed.is_fact:
            return None
        size = step.lot_size or job.lot_size or (max(job.quantity, 1) if step.lots else None)
        fitting = self._fitting(job, step) if self._rooms else None
        return fitting if fitting and fitting < (size or math.inf) else size

    def are_in(self, job: Job) -> bool:
        steps = job.steps
        may_have = job.lot_size or any(map(_NO_LOTS.__ne__, map(_LOTS, map(vars, steps))))
        return bool(may_have or self._rooms) and any(self.size(job, step) for step in steps)

    def count(self, job: Job, step: Operation) -> float:
        """How many operations the step becomes, without making them."""
        if (size := self.size(job, step)) is None:
            return 1
        stated = [each.quantity for each in step.lots or () if each.quantity]
        rest = min(max(0, job.quantity - sum(stated)) / size, 1e18)
        return max(1, len(stated) + math.ceil(rest - DUST))

    def ranges(self, job: Job, step: Operation) -> dict[int, Range]:
        """The pieces of each lot, by its number."""
        if (size := self.size(job, step)) is None:
            return {}
        stated = {each.lot: each.quantity for each in step.lots or () if each.quantity}
        rest, others = max(0, job.quantity - sum(stated.values())), self.count(job, step)
        usual = (number for number in count(1) if number not in stated)
        numbers = sorted([*stated, *(next(usual) for _ in range(int(others) - len(stated)))])
        ranges, first, of_stated, filled = {}, 0.0, 0.0, 0
        for number in numbers:
            of_stated, filled = of_stated + stated.get(number, 0), filled + (number not in stated)
            last = of_stated + (filled and min(rest, filled * size))
            ranges[number], first = (first, last), last
        return ranges

    def split(self, job: Job) -> Job:
        """A lot follows those lots of earlier steps that hold any of its pieces."""
        if job.routes:  # it is split once it has taken one
            return job
        if not self.are_in(job):
            return job.model_copy(update={"lot_size": None}) if job.lot_size else job
        steps, followed = job.operations, steps_followed(job)
        groups = [list(_lots_of(step, self.ranges(job, step))) for step in steps]
        operations = list(chain(*groups))
        split = job.model_copy(update={"operations": operations, "lot_size": None})
        sharing = sharing_pieces(operations)
        for at, group in enumerate(groups):
            for each in group:
                shared = (sharing(each, steps[other].id) for other in followed[at])
                vars(each)["follows"] = [operations[other].id for other in chain(*shared)]
        for at in in_order(len(steps), followed):  # so the scrap of earlier steps is known
            step = steps[at]
            if isinstance(groups[at][0], LotOperation) and any(map(vars(step).get, _PROGRESS)):
                pieces = pieces_of(split)
                _share_out(step, groups[at], [pieces[n] for n in sharing(step, step.id)])
        return split

    def _fitting(self, job: Job, step: Operation) -> float | None:
        """The pieces that fill its largest load, if it has more and only loads will do."""
        rooms = [self._rooms.get(way.machine or "", math.inf) for way in options_of(step)]
        size = job.quantity if step.size is None else step.size
        if size <= max(rooms) * (1 + 1e-12):
            return None
        return math.floor(job.quantity * max(rooms) / size * (1 + 1e-12)) or None


def in_lots(request: Request, whole: Container[Key] = ()) -> Request:
    """The request with each job split. A planned row of a whole step stands for all its lots."""
    jobs = list(map(Lots(request, whole).split, request.jobs))
    changed = [job for job, was in zip(jobs, request.jobs, strict=True) if job is not was]
    if not changed:
        return request
    lots = {
        (job.id, step): [step_and_lot(each.id)[1] for each in operations]
        for job in (changed if request.initial_schedule else ())
        for step, operations in by_step(job).items()
    }
    own = {(row.job, row.operation, row.lot) for row in request.initial_schedule if row.lot}
    rows = [
        row if lot == row.lot else row.model_copy(update={"lot": lot})
        for row in request.initial_schedule
        for lot in ([row.lot] if row.lot else lots.get((row.job, row.operation), [None]))
        if row.lot or (row.job, row.operation, lot) not in own
    ]
    return request.model_copy(update={"jobs": jobs, "initial_schedule": rows})


def by_step(job: Job) -> dict[str, list[Operation]]:
    """The operations of a split job, by the id of their step."""
    groups = groupby(job.operations, lambda each: step_and_lot(each.id)[0])
    return {step: list(operations) for step, operations in groups}


def joined(split: Job, job: Job) -> Job:
    """`job` with the progress that its split form has come to. That of lots stands in `lots`."""
    if not any(isinstance(each, LotOperation) for each in split.operations):
        return split.model_copy(update={"lot_size": job.lot_size})
    steps = list(map(_joined, job.operations, by_step(split).values()))
    return job.model_copy(update={"operations": steps})


def place_of(operation: Operation, job: Job, field: Path) -> Path:
    """Where a job states a field of one that it is split into."""
    step, lot = step_and_lot(operation.id)
    said = next(each.lots for each in job.steps if each.id == step)
    for entry, each in enumerate(said or ()):
        if each.lot == lot and field and getattr(each, str(field[0]), None) is not None:
            return *step_path(job, step), "lots", entry, *field
    return *step_path(job, step), *field


def is_frozen(operation: Operation) -> bool:
    pin = operation.fixed
    return pin is not None and pin.provisional and not pin.is_fact


def is_finished(operation: Operation | Lot) -> bool:
    pin = operation.fixed
    return operation.done is True or (pin is not None and pin.end is not None)


def has_begun(operation: Operation | Lot) -> bool:
    pin = operation.fixed
    return bool(operation.done or operation.scrap or operation.parts or (pin and pin.is_fact))


def _lots_of(step: Operation, ranges: dict[int, Range]) -> Iterator[Operation]:
    """Copies that nobody else has seen, so that `split` can complete them in place."""
    if not ranges:
        yield step.model_copy(update={"lot_size": None, "lots": None})
        return
    said = {each.lot: each for each in step.lots or ()}
    fields: dict[str, Any] = vars(step) | dict.fromkeys(("lot_size", "lots", *_PROGRESS))
    model = LotOperation.model_construct(**fields, pieces=(0, 0), quantity=0)
    for number, (first, last) in ranges.items():
        update: dict[str, Any] = {"id": LotId.of(step.id, number), "pieces": (first, last)}
        update["quantity"] = tidy(last - first)
        if own := said.get(number):
            update |= {name: getattr(own, name) for name in (*_PROGRESS, "share")}
            update["release"] = step.release if own.release is None else own.release
        yield model.model_copy(update=update)


def _share_out(step: Operation, lots: list[Operation], pieces: list[Pieces]) -> None:
    """What a step's counts have beyond those of its lots fills them from the first, but those that
    have begun before the others. Its booking, and its `parts`, are those of the first open lot."""
    is_over = [step.done is True or is_finished(lot) for lot in lots]
    good = [
        max(0, count.whole - (lot.scrap or 0)) if over else lot.done or 0
        for lot, count, over in zip(lots, pieces, is_over, strict=True)
    ]
    done = (0 if step.done is True else step.done or 0) - sum(good)
    scrap = (step.scrap or 0) - sum(lot.scrap or 0 for lot in lots)
    for at in reversed(range(len(lots))):  # pieces that have passed for good may be that scrap
        if is_over[at] and (spoilt := min(scrap, -done, good[at])) > 0:
            vars(lots[at])["scrap"] = tidy((lots[at].scrap or 0) + spoilt)
            done, scrap = done + spoilt, scrap - spoilt
    open_lots = []
    for at in sorted(range(len(lots)), key=lambda at: not has_begun(lots[at])):
        lot, left = vars(lots[at]), 0 if is_over[at] else pieces[at].left
        made = max(0, min(done, left))
        spoilt = max(0, min(scrap, left - made))
        done, scrap, dust = done - made, scrap - spoilt, DUST * pieces[at].whole
        if step.done is True or made > dust:
            lot["done"] = step.done is True or tidy(good[at] + made)
            lot["share"] = 1  # a count says more than an interruption did
        if spoilt > dust:
            lot["scrap"] = tidy((lot["scrap"] or 0) + spoilt)
        if not is_over[at] and (left - made - spoilt > dust or not has_begun(lots[at])):
            open_lots.append(lots[at])
    if step.parts and open_lots:
        vars(open_lots[0])["parts"] = open_lots[0].parts or step.parts
    free = [lot for lot in open_lots if not lot.fixed or is_frozen(lot)]
    if step.fixed and free:
        vars(free[0])["fixed"] = step.fixed


def _joined(step: Operation, operations: list[Operation]) -> Operation:
    lots = [each for each in operations if isinstance(each, LotOperation)]
    if not lots:
        kept = {name: getattr(step, name) for name in ("follows", "lot_size", "lots")}
        return operations[0].model_copy(update=kept)
    is_done = all(lot.done is True for lot in lots)
    said, records = {each.lot: each for each in step.lots or ()}, []
    for lot in lots:
        number = step_and_lot(lot.id)[1] or 1
        fields = {name: getattr(lot, name) for name in (*_PROGRESS, "share")}
        fields["quantity"] = said.get(number, _UNSAID).quantity
        fields["release"] = None if lot.release == step.release else lot.release
        fields["done"] = None if is_done else lot.done
        if any(value != getattr(_UNSAID, name) for name, value in fields.items()):
            records.append(Lot.model_construct(lot=number, **fields))
    update = dict.fromkeys(_PROGRESS) | {"done": is_done or None, "lots": records or None}
    return step.model_copy(update=update)
