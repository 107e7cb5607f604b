"""Builds a replan's `actuals` from a sheet in the columns of our own schedule."""

from collections.abc import Iterator, Sequence

from shopsched.services.formats.options import ReadOptions
from shopsched.services.formats.sheets.building.plant import Document, Plant
from shopsched.services.formats.sheets.building.resources import uses_in
from shopsched.services.formats.sheets.grids.grid import CellBudget, cell_text, tidy
from shopsched.services.formats.sheets.tables.findings import Findings
from shopsched.services.formats.sheets.tables.table import Table
from shopsched.services.formats.sheets.values.converter import Converter, Point
from shopsched.services.formats.sheets.values.spelling import Matcher, Spellings, loose
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Schedule, ScheduledOperation
from shopsched.solver_ext.worktime.clock import Clock, is_moment, read_moment

TOLERANCE_SECONDS = 1  # a date-time is written to the second


class ActualsReader:
    """A planner edits the schedule that they downloaded, so what is still as planned is no news."""

    def __init__(
        self, table: Table, plan: tuple[Request, Schedule], now: Point | None,
        options: ReadOptions, budget: CellBudget, findings: Findings,
    ) -> None:  # fmt: skip
        request, schedule = plan
        options = options.model_copy(
            update={"time_unit": request.time_unit, "start": request.start}
        )
        self._table, self._clock = table, Clock.of(request)
        self._plant = Plant(
            Converter([table], options, findings), Spellings(), {}, budget, findings
        )
        self._planned = {(row.job, row.operation, row.lot): row for row in schedule.operations}
        self._known = {loose(tidy(resource.id)): resource.id for resource in request.resources}
        self._is_dated = request.start is not None
        self._now = self._ticks(now)

    def actuals(self, all_begun: bool) -> list[Document]:
        table, plant, convert = self._table, self._plant, self._plant.convert
        table.require(["job"], ["operation"], ["start", "start_at"])
        rows = self._planned.values()
        jobs = self._ids("job", {row.job for row in rows}, table.columns["job"].filled_down())
        steps = self._ids(
            "operation", {row.operation for row in rows}, convert.steps(table, "operation")
        )
        machines = self._ids(
            "machine", {row.machine for row in rows}, convert.ids(table, "machine")
        )
        times = {
            role: convert.points(table, role) for role in ("start", "start_at", "end", "end_at")
        }
        others: dict[str, Sequence[object]] = {
            "lot": convert.amounts(table, "lot"),
            "machine": machines,
            "remaining": convert.spans(table, "remaining"),
            "station": convert.amounts(table, "station"),
            "resources": convert.column(table, "resources", self._resources),
        }
        found: list[Document] = []
        for row, actual in plant.complete(table, job=jobs, operation=steps):
            actual |= {
                field: values[row] for field, values in others.items() if values[row] is not None
            }
            planned = self._planned.get((actual["job"], actual["operation"], actual.get("lot")))
            for end in ("start", "end"):
                spelt = [p for p in (times[end][row], times[f"{end}_at"][row]) if p is not None]
                actual |= (
                    dict.fromkeys([end], self._edited(row, end, spelt, planned)) if spelt else {}
                )
            if self._is_news(row, actual, planned) or (all_begun and self._has_begun(actual)):
                plant.note(("actuals", len(found)), table, row, "job")
                found.append(actual)
        plant.findings.warnings += convert.warnings()
        return found

    def _ids(
        self, role: str, known: set[str], names: list[str] | list[str | None]
    ) -> list[str | None]:
        """As the plan spells them, though our CSV puts an apostrophe before a would-be formula."""
        spellings = {form: name for name in known for form in (f"'{tidy(name)}", tidy(name))}
        find = Matcher(spellings)
        found = {name: spellings.get(find(name) or "", name) for name in set(names) if name}
        return [found.get(name or "") for name in names]

    def _resources(self, cell: object) -> list[Document]:
        uses = uses_in(self._plant, self._known, cell_text(str(cell)))
        return [
            {"id": u} if isinstance(u, str) else {"id": u["resource"], "amount": u["amount"]}
            for u in uses
        ]

    def _edited(
        self, row: int, end: str, spelt: list[Point], planned: ScheduledOperation | None
    ) -> Point:
        """Of a time and its date-time, the one that is no longer as planned."""
        changed = [p for p in spelt if not (planned and self._same(p, getattr(planned, end)))]
        if len(changed) > 1 and not self._same(*changed[::-1]):
            detail = f"the {end} is given twice, and the two differ. Empty one of them."
            self._plant.findings.fault(self._table, row, f"{end}_at", detail)
        return (changed or spelt)[0]

    def _is_news(self, row: int, actual: Document, planned: ScheduledOperation | None) -> bool:
        if "start" not in actual:
            if actual.keys() & {"end", "remaining"} and not self._plant.findings.is_faulty(
                self._table, row
            ):
                self._plant.findings.fault(self._table, row, "start", "the start is missing.")
            return False
        if planned is None:
            return True
        ends_as_planned = self._same(actual.get("end"), planned.end)
        is_over = self._now is not None and self._clock.point(planned.end) <= self._now
        if ends_as_planned and ("remaining" in actual or (self._now is not None and not is_over)):
            del actual["end"]  # left standing from the plan
        elif not ends_as_planned and ("end" in actual or is_over):
            return True
        return "remaining" in actual or any(self._departures(actual, planned))

    def _has_begun(self, actual: Document) -> bool:
        start = self._ticks(actual.get("start"))
        return start is not None and self._now is not None and start < self._now

    def _departures(self, actual: Document, planned: ScheduledOperation) -> Iterator[bool]:
        taken = {each.id for each in planned.resources or ()}
        yield not self._same(actual["start"], planned.start)
        yield actual.get("machine", planned.machine) != planned.machine
        yield actual.get("station", planned.station) != planned.station
        yield "resources" in actual and {each["id"] for each in actual["resources"]} != taken

    def _same(self, one: Point | None, other: Point | None) -> bool:
        first, second = self._ticks(one), self._ticks(other)
        is_exact = not (isinstance(one, str) or isinstance(other, str))
        slack = 0 if is_exact else TOLERANCE_SECONDS * self._clock.per_day / 86_400
        if first is None or second is None:
            return False
        if isinstance(one, str) and not isinstance(other, str) and not read_moment(one).tzinfo:
            # When the clocks go back, a time with no offset is either of two moments.
            second = self._clock.at(self._clock.moment(second).replace(tzinfo=None, fold=0))
        return abs(first - second) <= slack

    def _ticks(self, point: Point | None) -> int | None:
        """None for what is no point in time, which the replan will refuse in its own words."""
        if isinstance(point, str):
            return self._clock.point(point) if self._is_dated and is_moment(point) else None
        return self._clock.point(point) if point is not None and abs(point) < 1e12 else None
