"""What an entry of the changes means for the lots of a step, if it names none of them."""

from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple, TypeVar

from shopsched.solver_ext.columns.routes import options_of
from shopsched.solver_ext.replanning.changes import NAMING, Actual, Changes, Named
from shopsched.solver_ext.replanning.counts import surplus_warnings
from shopsched.solver_ext.replanning.revising import Revision
from shopsched.solver_ext.schema.faults import Fault, InvalidRequest
from shopsched.solver_ext.schema.keys import Key, key_of, step_and_lot
from shopsched.solver_ext.schema.lots import is_finished
from shopsched.solver_ext.schema.pieces import DUST, LotOperation, Pieces, pieces_of, tidy
from shopsched.solver_ext.schema.request import Operation
from shopsched.solver_ext.schema.schedule import Schedule
from shopsched.solver_ext.worktime.clock import Clock

Entry = TypeVar("Entry", bound=Named)


class _Lot(NamedTuple):
    key: tuple[str, str]
    operation: Operation
    pieces: Pieces

    @property
    def is_reported(self) -> bool:
        pin = self.operation.fixed
        return pin is not None and pin.is_fact and not pin.provisional

    @property
    def is_over(self) -> bool:
        return is_finished(self.operation) if self.is_reported else not self.pieces.left

    def named_by(self, entry: Entry, **fields: object) -> Entry:
        return entry.model_copy(update={"lot": step_and_lot(self.key[1])[1], **fields})


class ChangesByLot:
    """`changes` name a lot wherever a step has lots. An entry for a lot outranks its step's."""

    def __init__(self, revision: Revision, schedule: Schedule) -> None:
        self._given = given = revision.changes
        self._clock = Clock.of(revision.old)
        self._now = self._clock.point(given.now)
        entries = [each for field in NAMING for each in getattr(given, field)]
        self._lots = _lots_of(revision, {each.job for each in entries if each.lot is None})
        self._rows = {key_of(row): row for row in schedule.operations} if self._lots else {}
        self._entries: dict[str, dict[Key, tuple[int, Named]]] = {field: {} for field in NAMING}
        self.changes = self._by_lot() if self._lots else given

    def warnings(self) -> Iterator[str]:
        """A step's count is cut down to what its lots hold, so `Counts` would not see a slip."""
        for each in self._given.actuals:
            if lots := self._lots.get(key_of(each)):
                whole = sum(lot.pieces.whole for lot in lots)
                yield from surplus_warnings(
                    key_of(each), (each.good or 0) + (each.scrap or 0), whole
                )

    def pointed_back(self, error: InvalidRequest) -> InvalidRequest:
        """A refusal of `changes`, as one of those that were given."""

        def pointer(fault: Fault) -> str:
            match fault.pointer.split("/"):
                case ["", field, number, *rest] if self._entries.get(field):
                    origin = list(self._entries[field].values())[int(number)][0]
                    return "/".join(["", field, str(origin), *rest])
            return fault.pointer

        return InvalidRequest(Fault(pointer(fault), fault.detail) for fault in error.faults)

    def _by_lot(self) -> Changes:
        entries = self._entries
        given = [(f, n, each) for f in NAMING for n, each in enumerate(getattr(self._given, f))]
        for field, number, each in given:
            if key_of(each) not in self._lots:
                entries[field][key_of(each)] = number, each
        self._own = {key_of(each): each for each in self._given.actuals}
        self._denied = set(entries["not_started"])
        for field, number, each in given:
            lots = self._lots.get(key_of(each))
            for its_field, entry in self._of_step(field, each, lots) if lots else ():
                entries[its_field].setdefault(key_of(entry), (number, entry))
        update = {field: [each for _, each in entries[field].values()] for field in NAMING}
        return self._given.model_copy(update=update)

    def _of_step(self, field: str, entry: Named, lots: list[_Lot]) -> Iterator[tuple[str, Named]]:
        """Where no lot fits, the first is named, so that the entry is refused as any would be."""
        if isinstance(entry, Actual):
            yield from self._reports(entry, lots)
            return
        match field:
            case "not_started":
                meant = [lot for lot in lots if lot.key not in self._own]
            case "interrupt":
                meant = list(filter(self._is_running, lots)) or lots[:1]
            case "pin":
                meant = (list(filter(self._is_open, lots)) or lots)[:1]
            case _:
                booked = (lot for lot in lots if lot.operation.fixed and self._is_open(lot))
                meant = list(booked) or lots[:1]
        yield from ((field, lot.named_by(entry)) for lot in meant)

    def _is_open(self, lot: _Lot) -> bool:
        if lot.key in self._entries["interrupt"] or lot.key in self._entries["not_started"]:
            return True
        is_told = lot.is_reported or lot.is_over or lot.key in self._entries["actuals"]
        row = self._rows.get(lot.key) if self._given.trusts_the_plan else None
        return not (is_told or (row and self._clock.ticks(row.start) < self._now))

    def _is_running(self, lot: _Lot) -> bool:
        if isinstance(report := self._entries["actuals"].get(lot.key, (0, None))[1], Actual):
            return report.end is None
        row = self._rows.get(lot.key)
        if row is None or lot.is_over or self._is_open(lot):
            return False
        return self._clock.ticks(row.end) > self._now or not self._given.trusts_the_plan

    def _reports(self, report: Actual, lots: list[_Lot]) -> Iterator[tuple[str, Named]]:
        """The lots that are not accounted for have run one after another, from the first."""
        others = [lot for lot in lots if lot.key not in self._own and lot.key not in self._denied]
        rest = sorted((lot for lot in others if not lot.is_over), key=lambda x: not x.is_reported)
        if report.end is None:  # only one of those that are running can be the report's
            rest = rest[:1] + [lot for lot in rest[1:] if not lot.is_reported]
        good, scrap = self._beyond(report, lots, rest)
        if is_correction := not rest or good < 0:
            good, scrap = self._beyond(report, lots, rest := others)
        if not rest:
            return
        counts = _filled(report, rest, max(0, good), max(0, scrap))
        current, shares, left = self._progress(report, rest, counts)
        edges = self._edges(report, _outside(lots, rest), shares)
        for at, lot in enumerate(rest[: current + 1]):
            fields: dict[str, object] = {
                "start": edges[at],
                "end": edges[at + 1],
                "remaining": None,
                **counts[at],
            }
            if at == current:
                fields |= {"end": report.end, "remaining": left}
            yield "actuals", lot.named_by(report, **fields)
        if is_correction or report.good is not None or left is not None:
            step = Named(job=report.job, operation=report.operation)
            yield from (("not_started", lot.named_by(step)) for lot in rest[current + 1 :])

    def _beyond(self, report: Actual, lots: list[_Lot], rest: list[_Lot]) -> tuple[float, float]:
        """The report's good and spoilt pieces, less those of the lots outside `rest`."""
        good, scrap = report.good or 0, report.scrap or 0
        for lot in _outside(lots, rest):
            own, step = self._own.get(lot.key), lot.operation
            made, spoilt, is_over = step.done or 0, step.scrap or 0, lot.is_over
            if own:
                made = made if own.good is None else own.good
                spoilt = spoilt if own.scrap is None else own.scrap
                is_over = own.end is not None and own.good is None
            good, scrap = good - (lot.pieces.whole - spoilt if is_over else made), scrap - spoilt
        return (0 if report.good is None else round(good, 9)), round(scrap, 9)

    def _progress(
        self, report: Actual, lots: list[_Lot], counts: list[dict[str, float | None]]
    ) -> tuple[int, list[float], float | None]:
        """The last lot to have begun, the pieces of each up to it, and the time that it needs."""
        shares, last = [lot.pieces.whole for lot in lots], len(lots) - 1
        if report.end is not None:
            return last, shares, None
        needs = [self._need(lot, report.machine) for lot in lots]
        later = [*accumulate(reversed(needs[1:]), initial=0)][::-1]
        remaining = None if report.remaining is None else self._clock.ticks(report.remaining)
        if report.good is None and remaining is not None:
            current = next((at for at in range(last) if later[at] < remaining), last)
            shares[current] *= max(0, 1 - (remaining - later[current]) / (needs[current] or 1))
        else:
            had = [sum(count or 0 for count in each.values()) for each in counts]
            current = next((at for at in range(last) if had[at] < shares[at] * (1 - DUST)), last)
            shares[current] = had[current]
        left = None if remaining is None else self._clock.units(max(0, remaining - later[current]))
        return current, shares[: current + 1], left

    def _edges(self, report: Actual, others: list[_Lot], shares: list[float]) -> list[float]:
        """When each lot began, and the last one's end. They share the time by their pieces."""
        clock = self._clock
        end = self._now if report.end is None else clock.closing(report.end)
        pins = (self._own.get(lot.key) or lot.operation.fixed for lot in others)
        ends = [clock.closing(p.end) for p in pins if p and p.end is not None]
        start = max([clock.point(report.start), *(each for each in ends if each <= end)])
        grain, total = clock.per_unit // 1000, sum(shares) or 1
        sums = accumulate(shares, initial=0)
        return [clock.units(start + int((end - start) * n / total) // grain * grain) for n in sums]

    def _need(self, lot: _Lot, machine: str | None) -> int:
        row, ways = self._rows.get(lot.key), options_of(lot.operation)
        machine = machine or (row.machine if row else None)
        way = next((each for each in ways if each.machine == machine), ways[0])
        return self._clock.need(way.duration, way.unit_duration, lot.pieces.whole)


def _outside(lots: list[_Lot], rest: list[_Lot]) -> list[_Lot]:
    inside = {lot.key for lot in rest}
    return [lot for lot in lots if lot.key not in inside]


def _filled(
    report: Actual, lots: list[_Lot], good: float, scrap: float
) -> list[dict[str, float | None]]:
    """Each lot's counts. The scrap follows the good pieces, or is the last of a finished step's."""
    if report.good is None and report.end is not None:
        good = sum(lot.pieces.whole for lot in lots) - scrap
    counts = []
    for lot in lots:
        made = max(0, min(good, lot.pieces.whole))
        spoilt = min(scrap, lot.pieces.whole - made)
        good, scrap = good - made, scrap - spoilt
        counts.append(
            {
                "good": None if report.good is None else tidy(made),
                "scrap": None if report.scrap is None else tidy(spoilt),
            }
        )
    return counts


def _lots_of(revision: Revision, jobs: set[str]) -> dict[Key, list[_Lot]]:
    """By step, as the shop last stated it, or else as a new route does."""
    found: dict[Key, list[_Lot]] = {}
    for version in (revision.rerouted, revision.old.jobs, revision.stated.jobs):
        for job in (each for each in version if each.id in jobs):
            found |= {(job.id, step.id): [] for step in job.operations}
            split = revision.lots.split(job)
            for at, pieces in sorted(pieces_of(split).items()):
                if isinstance(lot := split.operations[at], LotOperation):
                    step = job.id, step_and_lot(lot.id)[0]
                    found[step].append(_Lot((job.id, lot.id or ""), lot, pieces))
    return {step: lots for step, lots in found.items() if lots}
