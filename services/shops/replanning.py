"""A shop's next request, as a pure function of its last plan, its edits and its events.

Each edit is one call of `reschedule`, and the events go with the first call that can take them.
Between two calls a quick plan that keeps the order stands in, so that an edit may build on the one
before it, and an event may be about a job that has only just been stated.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from shopsched.services.formats.overrides import overridden_changes
from shopsched.services.shops import edits
from shopsched.services.shops.breakdowns import Breakdowns, breakdown_changes, breakdowns_of
from shopsched.services.shops.documents import ShopSettings
from shopsched.services.shops.floor import Document, Entry, Key, Reports, by_step, steps_of
from shopsched.services.shops.intake import Outline
from shopsched.services.shops.last_plan import Plan, as_last_planned, rewound
from shopsched.services.shops.timeline import Timeline
from shopsched.solver_ext.replanning import Changes, Sync, replan
from shopsched.solver_ext.replanning.restating import checked_shop
from shopsched.solver_ext.schema.faults import Fault, InvalidRequest, fault_at
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.request import Request, Solver
from shopsched.solver_ext.schema.schedule import Schedule
from shopsched.solver_ext.solve import solve
from shopsched.solver_ext.validation.parsing import parse_part, parse_request
from shopsched.solver_ext.validation.times import TimeChecks

_QUICK = Solver(iterations=1, threads=1)


@dataclass(frozen=True, kw_only=True)
class News:
    """All that a shop has heard since its plan."""

    edits: Sequence[Document] = ()
    events: Sequence[Entry] = ()
    now: float
    line: Timeline
    settings: ShopSettings


class Replanning:
    """Begins with the news that has been accepted. `add` tries one more edit, and `finish` ends."""

    def __init__(self, plan: Plan | None, news: News, limits: Limits) -> None:
        self.warnings: list[str] = []
        self.sync: Sync | None = None
        self.breakdowns = plan.breakdowns if plan else {}
        self._plan, self._news, self._limits = plan, news, limits
        self.rules: Document = news.settings.model_dump(include=set(edits.OF_THE_REPLAN))
        self._passes, self._is_quiet, self._is_behind = 0, plan is not None, False
        self._schedule = plan.schedule if plan else None
        stages = edits.merged(news.edits)
        self.request = plan.request if plan else parse_request(stages.pop(0)["shop"], limits)
        self._is_rewound = self.line.ticks(news.now) < self.line.clock.point(self.request.now)
        planned = steps_of(plan.request) if plan and not self._is_rewound else {}
        self._unheard = by_step(news.events, planned)
        if plan and self._is_rewound:
            self.request = rewound(plan.request, plan.schedule, self.line, news.now)
            self._schedule, self._passes = None, 1
        for position, edit in enumerate(stages):
            times = (each["at"] for each in stages[position:] if "at" in each)
            self._reschedule(edit, min([news.now, *times]))

    @property
    def line(self) -> Timeline:
        return self._news.line.of(self.request)

    @property
    def now(self) -> float:
        return self.line.point(self._news.now)

    @property
    def told_breakdowns(self) -> Breakdowns:
        return self._breakdowns_at(self._news.now)

    @property
    def schedule(self) -> Schedule:
        """The last plan, or after any news a quick one."""
        if self._schedule is None:
            self._schedule = solve(self.request.model_copy(update={"solver": _QUICK})).schedule
        return self._schedule

    def dated(self, edit: Document) -> tuple[Document, Timeline, float | None]:
        """A new edit as it is stored, with the clock that holds after it, and its own time."""
        line, now = self.line, edit.get("now")
        if "shop" in edit:
            changes = parse_part(Changes, edit)
            assert changes.shop
            shop, _ = checked_shop(changes.shop, self.request, changes, self._limits)
            clock = shop.model_dump(include={"start", "timezone", "time_unit"}, exclude_none=True)
            edit, line, now = edit | {"shop": edit["shop"] | clock}, line.of(shop), changes.now
        if faults := list(TimeChecks(line.request, self._limits).work_point(("now",), now)):
            raise InvalidRequest(fault_at(*fault) for fault in faults)
        edit = {name: value for name, value in edit.items() if name != "now"}
        return edit, line, None if now is None else line.seconds(now)

    def add(self, edit: Document, time: float | None = None) -> None:
        """Raises InvalidRequest, with pointers into the edit. Only its warnings are kept."""
        if time is not None:
            self._news = replace(self._news, now=max(self._news.now, time))
        overruled = edits.overruled(edit)
        self._unheard = {
            key: told for key, told in self._unheard.items() if not edits.overrules(overruled, key)
        }
        self.warnings, self.sync = [], None
        self._reschedule(edit, self._news.now, is_new=True)

    def catch_up(self) -> None:
        """Take in the events, and the time, that no edit has brought along."""
        is_behind = self.line.ticks(self._news.now) != self.line.clock.point(self.request.now)
        has_reports = not self._unheard.keys().isdisjoint(steps_of(self.request))
        if is_behind or has_reports or self.told_breakdowns != self.breakdowns:
            self._reschedule({}, self._news.now)

    def finish(self) -> Request:
        """The request to solve. Where all agrees with the plan, it asks for no long search."""
        self.catch_up()
        plan = self._plan
        if plan is None:  # there is nothing to keep, whatever the quick plans were
            fresh: Document = {"initial_schedule": [], "keep": None, "minimize_changes": False}
            return self.request.model_copy(update=fresh) if self._passes else self.request
        if not self._passes:
            self._reschedule({}, self._news.now)
        rows = self.request.initial_schedule
        if self._passes > 1:
            rows = as_last_planned(self.request, plan, self._news.line)
        # What has not been reported is news too, if the old order suffers by it.
        suffers = self._is_behind and self.schedule.objective > plan.schedule.objective
        is_quiet = self._is_quiet and not suffers
        keep = "order" if is_quiet or self._is_rewound else self.rules["keep"]
        return self.request.model_copy(
            update={"initial_schedule": rows, "keep": keep if rows else None}
        )

    def _reschedule(self, edit: Document, time: float, *, is_new: bool = False) -> None:
        edit = {name: value for name, value in edit.items() if name != "at"}
        time = max(time, self.line.seconds(self.request.now))
        self.rules |= {name: edit[name] for name in edits.OF_THE_REPLAN if name in edit}
        reports = Reports(self.request, self.schedule, self.line, time)
        # A statement may bring new names and a new clock, so the floor's turn comes after it.
        heard = {} if "shop" in edit else self._take_reports(reports, edit, time)
        floor = reports.changes(heard) | (
            {} if "shop" in edit else self._take_breakdowns(edit, time)
        )
        line = self.line.under(edit["shop"]) if "shop" in edit else self.line
        document = edits.together(edit, floor) | self.rules | {"keep": "order"}
        document["now"] = line.point(time)
        if self._plan is None:  # nobody can have followed a plan that nobody has seen
            document |= {"progress": "reported", "freeze": 0}
        while True:
            try:
                changes = parse_part(Changes, document)
                if not edit.keys() & {"shop", "objective", "solver"}:
                    changes = overridden_changes(changes, self._news.settings, self.request)
                request, warnings, sync = replan(self.request, self.schedule, changes, self._limits)
                break
            except InvalidRequest as error:
                document = self._without(error.faults, document, edit if is_new else {})
        self.warnings += [each for each in warnings if each not in self.warnings]
        self._is_quiet = (
            self._is_quiet
            and not (self._news.edits or is_new or floor.get("downtime") or floor.get("repaired"))
            and reports.agree(heard, request)
        )
        self._is_behind = self._is_quiet and reports.is_behind(request)
        self.request, self._schedule, self._passes = request, None, self._passes + 1
        self.sync = sync or self.sync

    def _take_reports(
        self, reports: Reports, edit: Document, time: float
    ) -> dict[Key, list[Entry]]:
        """Any event that still counts for a step that the edit corrects came later, and waits."""
        waiting, heard = edits.overruled(edit), {}
        for key, told in sorted(self._unheard.items()):
            if key in reports.rows and not edits.overrules(waiting, key):
                so_far = [entry for entry in told if entry.at <= time or not entry.counts]
                if len(so_far) == len(told) or time >= self._news.now:
                    del self._unheard[key]
                if so_far:
                    heard[key] = so_far
        return heard

    def _take_breakdowns(self, edit: Document, time: float) -> Document:
        told = self._breakdowns_at(time)
        changes = breakdown_changes(self.breakdowns, told, self.request, self.line, time)
        if not edits.subjects(edit).isdisjoint(edits.subjects(changes)):
            return {}
        self.breakdowns = told
        return changes

    def _breakdowns_at(self, time: float) -> Breakdowns:
        outline = Outline.of(self.request)
        known, news = {*outline.machines, *outline.resources}, self._news
        told = breakdowns_of(news.events, time, 3600 * news.settings.repair_hours)
        return {name: windows for name, windows in told.items() if windows and name in known}

    def _without(self, faults: list[Fault], document: Document, new: Document) -> Document:
        """What was accepted, but has since become impossible, must not stop all further plans."""
        places = {fault: _entry_at(fault.pointer, document) for fault in faults}
        if refused := [f for f, at in places.items() if at is None or _entry_at(f.pointer, new)]:
            raise InvalidRequest(refused)
        self.warnings += [f"Left out of `{at[0]}`: {f.detail}." for f, at in places.items() if at]
        gone, left = set(places.values()), dict(document)
        for field in {at[0] for at in gone if at}:
            if isinstance(entries := document[field], list):
                left[field] = [each for at, each in enumerate(entries) if (field, at) not in gone]
            else:
                left[field] = {at: each for at, each in entries.items() if (field, at) not in gone}
        return left


def _entry_at(pointer: str, changes: Document) -> tuple[str, int | str] | None:
    _, field, step, *_ = (*pointer.split("/"), "", "")
    entries = changes.get(field)
    if isinstance(entries, list) and step.isdigit() and int(step) < len(entries):
        return field, int(step)
    name = step.replace("~1", "/").replace("~0", "~")
    return (field, name) if field in edits.BY_NAME and name in (entries or ()) else None
