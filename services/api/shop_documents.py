"""The queries, bodies and answers of the routes for shops."""

from datetime import datetime
from typing import Annotated, Any, Literal
from urllib.parse import quote

from flask import Response
from pydantic import BaseModel, ConfigDict, Field, PlainValidator

from shopsched.services.api.documents import RUN_ID, Input
from shopsched.services.api.outputs import answer
from shopsched.services.formats.options import ReadOptions
from shopsched.services.runs import plans
from shopsched.services.runs.queries import Row
from shopsched.services.shops import journal
from shopsched.services.shops.differences import Difference
from shopsched.services.shops.documents import Event, ShopSettings
from shopsched.services.shops.editing import Judged
from shopsched.services.shops.timeline import Timeline
from shopsched.solver_ext.replanning import Changes, Sync
from shopsched.solver_ext.schema.values import Number, Point

MOST_EVENTS = 1000  # in one post
_ROUTES = ("schedule", "floor", "events", "changes", "scenarios", "promises", "publish", "plans")


class StatementOptions(ReadOptions):
    confirm: bool = Field(False, description="Allows closing more than half of the open jobs.")
    preview: bool = Field(False, description="Answers with the `sync`, and stores nothing.")


class ShopChanges(Changes):
    """What the planner changes."""

    model_config = ConfigDict(json_schema_extra=None)

    now: Point | None = Field(None, description="It counts if it is later than the shop's.")  # type: ignore[assignment]


class SettingsPatch(ShopSettings):
    """The settings to change, as they are or within `settings`."""

    settings: ShopSettings | None = None

    def stated(self) -> dict[str, Any]:
        inner = self.settings.model_dump(exclude_unset=True) if self.settings else {}
        return self.model_dump(exclude_unset=True, exclude={"settings"}) | inner


class Batch(Input):
    # Typed for the description only: each is parsed alone, so that it fails no other.
    events: list[Annotated[Any, PlainValidator(lambda posted: posted, Event)]] = Field(
        max_length=MOST_EVENTS
    )


class Publication(Input):
    run: str = Field(pattern=f"^{RUN_ID}$", description="The proposal, or a scenario.")


class PageQuery(Input):
    limit: int = Field(50, ge=1, le=500)
    cursor: str | None = Field(
        None, pattern="^[0-9a-f]{1,32}$", description="The last page's `next`."
    )


class DispatchQuery(Input):
    machine: str | None = Field(None, description="Only the work of this machine.")
    resource: str | None = Field(None, description="Only work that takes it, or whose setup does.")
    limit: int = Field(20, ge=1, le=500)


class PlanOf(BaseModel):
    run: str
    revision: int = Field(description="It knows all that the shop had been told by then.")


class Shop(BaseModel):
    name: str
    revision: int
    now: Number = Field(description="In the time units of the last statement.")
    now_at: str | None = Field(description="The same as a date-time, where the shop has a `start`.")
    settings: ShopSettings
    plan: PlanOf | None
    proposal: PlanOf | None
    pending: bool = Field(description="True while something is not yet planned.")
    replan: str | None = Field(description="The run that is queued or at work.")
    error: str | None = Field(description="Why the last replan failed. It is tried again.")
    links: dict[str, str]


class Edited(Shop):
    sync: Sync | None = Field(description="What a statement does to the list of jobs.")
    warnings: list[str]
    differences: list[Difference] = Field([], description="Of a preview: what it changes in jobs.")


class ShopList(BaseModel):
    shops: list[Shop]


class EventResult(BaseModel):
    id: str | None = Field(description="Null if the event has none that can be read.")
    status: journal.Outcome
    detail: str | None


class EventResults(BaseModel):
    revision: int
    results: list[EventResult]


class StoredEvent(Event):
    status: Literal["applied", "parked", "voided"]


class EventList(BaseModel):
    events: list[StoredEvent]
    next: str | None


class PublishedPlan(PlanOf):
    published_at: datetime
    objective: float
    feasible: bool


class PlanList(BaseModel):
    plans: list[PublishedPlan]
    next: str | None


def shop_document(row: Row) -> Shop:
    line, now, path = Timeline(**row.clock), journal.now_of(row), path_of_shop(row.name)
    links = {"self": path} | {route: f"{path}/{route}" for route in _ROUTES}
    links |= {kind: f"{path}/schedule.{kind}" for kind in ("csv", "xlsx")}
    return Shop(
        name=row.name,
        revision=row.revision,
        now=line.point(now),
        now_at=line.start and line.spell(now),
        settings=row.settings,
        plan=row.plan and PlanOf(run=row.plan, revision=row.plan_revision),
        proposal=row.proposal and PlanOf(run=row.proposal, revision=row.proposal_revision),
        pending=plans.is_pending(row),
        replan=row.replan,
        error=row.error,
        links=links | {"gantt": f"{path}/gantt.svg"},
    )


def unborn_shop(name: str, judged: Judged) -> Shop:
    """For the preview of a first statement."""
    line, now = judged.line, judged.stated or 0
    nothing = dict.fromkeys(("plan", "proposal", "replan", "error"))
    times = {"now": line.point(now), "now_at": line.start and line.spell(now)}
    return Shop(name=name, revision=0, settings={}, pending=False, links={}, **times, **nothing)


def path_of_shop(name: str) -> str:
    return f"/v1/shops/{quote(name)}"


def tagged(document: Shop | EventResults, status: int = 200) -> Response:
    response = answer(document, status)
    response.set_etag(str(document.revision))
    return response
