"""Routes that hand out a shop's plan, try others beside it, and publish them."""

from collections.abc import Callable

from flask import Blueprint, Response
from werkzeug.exceptions import Conflict, NotFound

from shopsched.services.api import inputs, results
from shopsched.services.api.context import service
from shopsched.services.api.documents import Run
from shopsched.services.api.lookup import (
    NO_SHOP,
    find_run,
    find_shop,
    find_shop_in,
    load_plan,
    schedule_of,
)
from shopsched.services.api.openapi import describe
from shopsched.services.api.outputs import answer
from shopsched.services.api.runs import queue_run
from shopsched.services.api.selection import Selection
from shopsched.services.api.shop_documents import (
    DispatchQuery,
    Edited,
    PageQuery,
    PlanList,
    Publication,
    PublishedPlan,
    ShopChanges,
)
from shopsched.services.api.shops import edit_shop, edited, locked_shop, read_edit, read_shop
from shopsched.services.formats.options import OF_ANY_RUN, ReadOptions
from shopsched.services.formats.overrides import overridden_changes
from shopsched.services.runs import plans, queries
from shopsched.services.runs.queries import Row, is_feasible
from shopsched.services.runs.submitting import Idempotency, Submission
from shopsched.services.runs.tables import Kind, Status, unpack
from shopsched.services.shops import editing, journal, promises, store
from shopsched.services.shops.dispatch import Dispatcher, DispatchList, unknown_places
from shopsched.services.shops.documents import Promise
from shopsched.services.shops.editing import Judged
from shopsched.services.shops.floor import Document
from shopsched.services.shops.replanning import Replanning
from shopsched.services.shops.store import Stored
from shopsched.services.shops.timeline import Timeline
from shopsched.solver_ext.replanning import Changes
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Schedule

routes = Blueprint("plans", __name__, url_prefix="/v1/shops/<name>")


@routes.get("/schedule")
@describe({200: Schedule}, query=Selection, problems=[409])
def get_shop_schedule(name: str) -> Response:
    """Get the plan's schedule."""
    return _of_the_plan(name, results.get_schedule)


@routes.get("/schedule.csv")
@describe({200: results.CSV}, problems=[409])
def get_shop_csv(name: str) -> Response:
    """Get the plan as CSV."""
    return _of_the_plan(name, results.get_schedule_csv)


@routes.get("/schedule.xlsx")
@describe({200: results.XLSX}, problems=[409])
def get_shop_xlsx(name: str) -> Response:
    """Get the plan as a workbook."""
    return _of_the_plan(name, results.get_schedule_xlsx)


@routes.get("/gantt.svg")
@describe({200: results.SVG}, problems=[409])
def get_shop_gantt(name: str) -> Response:
    """Get the plan as a Gantt chart."""
    return _of_the_plan(name, results.get_gantt)


@routes.get("/floor")
@describe({200: DispatchList}, query=DispatchQuery, problems=[409])
def get_floor(name: str) -> Response:
    """Get the next work of a machine or a person, and what is down.

    Events show here at once, even before they are planned.
    """
    query = inputs.parse_query(DispatchQuery)
    with service().database.reading() as db:
        shop = find_shop_in(db, name)
        events = journal.entries(db, shop, shop.plan_revision, everything=False)
        outline = journal.read_outline(db, shop)
    dispatcher = Dispatcher(*load_plan(_plan_of(shop)), events)
    work = dispatcher.tasks(query.machine, query.resource, query.limit)
    down = dispatcher.breakdowns(Timeline(**shop.clock), journal.now_of(shop))
    warnings = unknown_places(outline, query.machine, query.resource)
    found = DispatchList(revision=shop.revision, work=work, down=down, warnings=warnings)
    return answer(found.model_dump(exclude_none=True))  # as a schedule's rows have it


@routes.get("/plans")
@describe({200: PlanList}, query=PageQuery)
def list_plans(name: str) -> Response:
    """List the plans that were published and are still stored, newest first."""
    shop, query = find_shop(name), inputs.parse_query(PageQuery)
    with service().database.reading() as db:
        rows = store.published(db, shop, query.cursor, query.limit + 1)
    page = [
        PublishedPlan(**row._mapping, run=row.id, feasible=bool(is_feasible(row)))
        for row in rows[: query.limit]
    ]
    return answer(PlanList(plans=page, next=page[-1].run if len(rows) > len(page) else None))


@routes.post("/scenarios")
@describe(
    {202: Run}, query=inputs.ReplanQuery, body=ShopChanges, form=inputs.ActualsForm, problems=[409]
)
def try_changes(name: str) -> Response:
    """See what some changes would do. The shop stays as it is."""
    find_shop(name)
    read, idempotency = read_edit(name)

    def make(replanning: Replanning) -> tuple[Request, Document]:
        posted, warnings = read(replanning)
        edit, _, time = replanning.dated(posted)
        replanning.add(edit, time)
        replanning.warnings[:0] = warnings
        return replanning.finish(), {"edit": {k: v for k, v in posted.items() if k != "name"}}

    return _scenario(name, make, idempotency)


@routes.post("/promises")
@describe({202: Run}, query=inputs.ReplanQuery, body=Promise)
def promise_job(name: str) -> Response:
    """Find the earliest completion of a new job that makes no other job late, or later.

    The answer is a scenario, in whose schedule the job has that `completion`.
    """
    find_shop(name)
    wish, query = inputs.parse_body(Promise), inputs.parse_query(inputs.ReplanQuery)
    options = ReadOptions(**query.model_dump(include=set(OF_ANY_RUN)))

    def make(replanning: Replanning) -> tuple[Request, Document]:
        search = overridden_changes(Changes(now=0), options, replanning.request)
        stated = search.model_dump(include={"solver"}, exclude_unset=True)
        request, job = promises.promise(replanning, wish, stated)
        return request.model_copy(update={"name": options.name or request.name}), {"job": job}

    return _scenario(name, make, inputs.idempotency(f"{name} {query}".encode(), wish))


@routes.post("/publish")
@describe({200: Edited}, body=Publication, problems=[409, 412])
def publish_run(name: str) -> Response:
    """Make the proposal the plan, or adopt a scenario's changes. To repeat this changes nothing."""
    find_shop(name)
    run = find_run(inputs.parse_body(Publication).run)
    if run.shop != name:
        raise Conflict("That run does not belong to this shop.")
    if run.kind == Kind.SCENARIO:
        return _adopt(name, run)
    with service().database.writing() as db:
        shop = locked_shop(db, name)
        if run.id == shop.proposal:
            shop = plans.update_shop(db, plans.publish(db, shop), revision=shop.revision + 1)
        elif run.id != shop.plan:
            raise Conflict("That run is not the proposal: it is unfinished, or has been overtaken.")
    return edited(shop, None)


def _plan_of(shop: Row) -> str:
    if shop.plan is None:
        raise Conflict("The shop has no plan yet. Wait for it with ?wait=30 on the shop.")
    return str(shop.plan)


def _of_the_plan(name: str, view: Callable[[str], Response]) -> Response:
    response = view(plan := _plan_of(find_shop(name)))
    response.headers["Shopsched-Run"] = plan
    return response


def _scenario(
    name: str, make: Callable[[Replanning], tuple[Request, Document]], key: Idempotency | None
) -> Response:
    def prepare() -> Submission:
        if (stored := read_shop(name)) is None:
            raise NotFound(NO_SHOP)
        replanning = stored.replanning(service().settings.limit)
        request, notes = make(replanning)
        notes["clock"] = stored.shop.clock
        return store.submission(stored, Kind.SCENARIO, request, replanning, notes)

    return queue_run(prepare, key)


def _adopt(name: str, run: Row) -> Response:
    with service().database.reading() as db:
        if (body := queries.notes_body(db, run.id)) is None:
            raise NotFound("There is no such run.")
    notes = unpack(body)
    edit = notes.get("edit")
    if edit is None:
        if run.status not in (Status.SUCCEEDED, Status.CANCELLED):
            raise Conflict(f"The promise is {run.status}, so it has no date.")
        ends = {job["id"]: job["completion"] for job in schedule_of(run)["jobs"]}
        edit = promises.as_promised(notes["job"], ends.get(notes["job"]["id"]))

    def judge(stored: Stored | None) -> Judged:
        assert stored
        if "shop" not in edit and Timeline(**notes["clock"]).clock != stored.line.clock:
            raise Conflict("The shop's time 0 or unit has changed since. Try the scenario again.")
        return editing.judge(stored, stored.replanning(service().settings.limit), edit)

    return edit_shop(name, judge, Idempotency(f"scenario {run.id}", run.id))
