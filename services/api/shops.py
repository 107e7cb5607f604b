"""Routes that make shops, and tell them what happens."""

import logging
import re
from collections.abc import Callable
from dataclasses import replace

import sqlalchemy as sa
from flask import Blueprint, Response, request
from werkzeug.exceptions import NotFound, PreconditionFailed, ServiceUnavailable

from shopsched.services.api import inputs
from shopsched.services.api.access import current_client
from shopsched.services.api.bodies import at_most
from shopsched.services.api.context import service
from shopsched.services.api.documents import MAX_WAIT_SECONDS, SHOP_NAME, WaitQuery
from shopsched.services.api.lookup import NO_SHOP, find_shop, find_shop_in, wait_while
from shopsched.services.api.openapi import describe
from shopsched.services.api.outputs import answer, no_content
from shopsched.services.api.shop_documents import (
    Batch,
    Edited,
    EventList,
    EventResult,
    EventResults,
    PageQuery,
    SettingsPatch,
    Shop,
    ShopChanges,
    ShopList,
    StatementOptions,
    path_of_shop,
    shop_document,
    tagged,
    unborn_shop,
)
from shopsched.services.formats.draft import refusal
from shopsched.services.formats.options import OF_ANY_RUN, ReadOptions
from shopsched.services.formats.reading import read_as
from shopsched.services.runs import plans
from shopsched.services.runs.queries import Row
from shopsched.services.runs.submitting import Idempotency
from shopsched.services.shops import editing, journal, store
from shopsched.services.shops.differences import differences, moved_deliveries
from shopsched.services.shops.documents import ShopSettings
from shopsched.services.shops.editing import Judged
from shopsched.services.shops.floor import Document
from shopsched.services.shops.intake import read_event
from shopsched.services.shops.replanning import Replanning
from shopsched.services.shops.store import Stored
from shopsched.solver_ext.schema.faults import storable
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.values import LONGEST_ID

log = logging.getLogger(__name__)
routes = Blueprint("shops", __name__, url_prefix="/v1/shops")

EVENT_BYTES = 2**20  # of one post
_TRIES = 20  # to store an edit, while others that bear on it keep coming first
_OF_ONE_EXPORT = {*OF_ANY_RUN, "start"}  # the options of a statement that the shop does not keep


@routes.get("")
@describe({200: ShopList})
def list_shops() -> Response:
    """List your shops."""
    with service().database.reading() as db:
        rows = plans.list_shops(db, current_client())
    return answer(ShopList(shops=list(map(shop_document, rows))))


@routes.put("/<name>")
@describe(
    {200: Edited, 201: Edited},
    query=StatementOptions,
    body=Request,
    upload=True,
    problems=[409, 412],
)
def put_shop(name: str) -> Response:
    """Make a shop, or tell it all that the ERP knows now.

    The body and the options are those of `POST /v1/runs`. Jobs that it lacks are closed. The shop
    keeps the options that say how to read its files.
    """
    if not re.fullmatch(SHOP_NAME, name):
        detail = "A shop's name has 1 to 100 letters, digits, blanks and _ . @ - characters."
        raise refusal(f"{detail} It begins with a letter or a digit.")
    files, wishes = inputs.read_files(StatementOptions)
    given = wishes.model_dump(include=set(ReadOptions.model_fields), exclude_none=True)
    kept = {option: value for option, value in given.items() if option not in _OF_ONE_EXPORT}
    limits = service().settings.limit

    def judge(stored: Stored | None) -> Judged:
        usual = stored.shop.settings if stored else {}
        stated = {k: usual[k] for k in ReadOptions.model_fields if usual.get(k) is not None}
        options = ReadOptions.model_validate({"metadata": True} | stated | given)
        judged, warnings = read_as(
            lambda document: editing.judge_statement(stored, document, limits),
            files,
            options,
            limits,
            default_name=name,
        )
        if not (wishes.confirm or wishes.preview):
            judged.require_confirmation()
        return replace(judged, warnings=warnings + judged.warnings, options=kept)

    if not wishes.preview:
        return edit_shop(name, judge, None, may_create=True)
    judged = judge(stored := read_shop(name))
    shop = shop_document(stored.shop) if stored else unborn_shop(name, judged)
    found = list(differences(*judged.requests)) if judged.requests else []
    moved = list(moved_deliveries(*judged.requests)) if judged.requests else []
    told = {"sync": judged.sync, "warnings": judged.warnings + moved, "differences": found}
    return tagged(Edited(**dict(shop), **told))


@routes.get("/<name>")
@describe({200: Shop}, query=WaitQuery)
def get_shop(name: str) -> Response:
    """Get a shop's plan, and how fresh it is.

    With `wait`, the answer comes as soon as nothing is pending, or a replan has failed. A server
    that is stopping, or has too many waiting, answers at once, with `Retry-After`.
    """
    seconds, shop = min(inputs.parse_query(WaitQuery).wait, MAX_WAIT_SECONDS), find_shop(name)
    waited = wait_while(
        lambda row: plans.is_pending(row) and row.replan, lambda: find_shop(name), shop, seconds
    )
    response = tagged(shop_document(waited or shop))
    if waited is None:
        response.retry_after = 1
    return response


@routes.patch("/<name>")
@at_most(2**20)
@describe({200: Shop}, body=SettingsPatch, problems=[412])
def patch_shop(name: str) -> Response:
    """Change a shop's settings. One that is left out stays, and null clears an option."""
    posted = inputs.parse_body(SettingsPatch).stated()
    with service().database.writing() as db:
        shop = locked_shop(db, name)
        settings = ShopSettings(**shop.settings | posted)
        editing.check_settings(shop, settings, service().settings.limit)
        shop = editing.configure(db, shop, settings)
    service().wake_workers()
    return tagged(shop_document(shop))


@routes.delete("/<name>")
@describe({204: None}, problems=[412])
def delete_shop(name: str) -> Response:
    """Delete a shop, with its events and all its runs."""
    shop = find_shop(name)
    with service().database.writing() as db:
        store.delete_runs(db, shop)  # first, for the order of the locks
        store.delete(db, locked_shop(db, name))
    log.info("shop deleted", extra={"shop": name, "client": current_client()})
    return no_content()


@routes.post("/<name>/events")
@at_most(EVENT_BYTES)
@describe({200: EventResults}, body=Batch, problems=[412])
def post_events(name: str) -> Response:
    """Report what has happened on the floor. Each event gets its own result, and may be resent."""
    find_shop(name)
    posted = inputs.parse_body(Batch).events
    events = list(map(read_event, posted))
    with service().database.writing() as db:
        shop = locked_shop(db, name)
        changed, results = journal.take_in(db, shop, events, service().settings.limit)
    if changed.replan != shop.replan:
        service().wake_workers()
    answers = [
        EventResult(id=_id_of(event), status=status, detail=detail and storable(detail))
        for event, (status, detail) in zip(posted, results, strict=True)
    ]
    return tagged(EventResults(revision=changed.revision, results=answers))


@routes.get("/<name>/events")
@describe({200: EventList}, query=PageQuery)
def list_events(name: str) -> Response:
    """List a shop's events, the last to arrive first."""
    shop, query = find_shop(name), inputs.parse_query(PageQuery)
    with service().database.reading() as db:
        rows = journal.page(db, shop, int(query.cursor or "0", 16), query.limit + 1)
    events = [row.body | {"status": row.status} for row in rows[: query.limit]]
    cursor = f"{rows[-2].position:x}" if len(rows) > query.limit else None
    return answer({"events": events, "next": cursor})


@routes.post("/<name>/changes")
@describe(
    {200: Edited},
    query=inputs.ReplanQuery,
    body=ShopChanges,
    form=inputs.ActualsForm,
    problems=[409, 412],
    is_keyed=True,
)
def change_shop(name: str) -> Response:
    """Change a shop as a planner does. The body is that of a reschedule, but needs no `now`."""
    find_shop(name)
    read, idempotency = read_edit(name)

    def judge(stored: Stored | None) -> Judged:
        assert stored
        replanning = stored.replanning(service().settings.limit)
        edit, warnings = read(replanning)
        judged = editing.judge(stored, replanning, edit)
        judged.require_confirmation()
        return replace(judged, warnings=warnings + judged.warnings)

    return edit_shop(name, judge, idempotency)


def read_edit(
    name: str,
) -> tuple[Callable[[Replanning], tuple[Document, list[str]]], Idempotency | None]:
    """The posted changes, as a function of the plan that any files are to be read beside."""
    posted = inputs.read_changes(ShopChanges)

    def read(replanning: Replanning) -> tuple[Document, list[str]]:
        # A sheet of actuals is read as of the shop's time, and by its rule for progress.
        usual = {"now": replanning.now, "progress": replanning.rules["progress"]}
        given = posted.changes
        unstated = {name for name in usual if getattr(given, name) is None}
        as_read = replace(posted, changes=given.model_copy(update={k: usual[k] for k in unstated}))
        changes, warnings = as_read.beside(replanning.request, lambda: replanning.schedule)
        edit = changes.model_dump(by_alias=True, exclude_unset=True, exclude=unstated)
        return {name: value for name, value in edit.items() if value is not None}, warnings

    return read, posted.idempotency(f"{request.endpoint} {name}")


def edit_shop(
    name: str,
    judge: Callable[[Stored | None], Judged],
    idempotency: Idempotency | None,
    *,
    may_create: bool = False,
) -> Response:
    """Judging takes a pass over the plan, so it holds no lock, and is done again if need be."""
    client, database = current_client(), service().database
    for _ in range(_TRIES):
        stored = read_shop(name)
        if stored is None and not may_create:
            raise NotFound(NO_SHOP)
        with database.reading() as db:
            if stored and editing.is_repeat(db, stored.shop, idempotency):
                return edited(stored.shop, None)
            if stored is None:  # asking first spares a refusal the work of reading the files
                editing.require_room(db, client, service().settings.max_shops)
        _require_match(stored.shop if stored else None)
        judged = judge(stored)
        with database.writing() as db:
            if stored is None:
                shop = editing.create(db, client, name, service().settings.max_shops)
            elif shop := plans.find_shop(db, client, name, lock=True):
                if editing.is_repeat(db, shop, idempotency):
                    return edited(shop, None)
                _require_match(shop)
                shop = shop if editing.still_holds(db, shop, stored.shop, judged.edit) else None
            if shop is None:
                continue
            shop = editing.accept(db, shop, judged, idempotency)
        service().wake_workers()
        log.info("shop edited", extra={"shop": name, "client": client})
        return edited(shop, judged, 200 if stored else 201)
    raise ServiceUnavailable("Others keep changing the same things. Try again.", retry_after=1)


def read_shop(name: str) -> Stored | None:
    with service().database.reading() as db:
        stored = store.read(db, current_client(), name)
    if stored:
        service().room.make(stored.size)
    return stored


def locked_shop(db: sa.Connection, name: str) -> Row:
    shop = find_shop_in(db, name, lock=True)
    _require_match(shop)
    return shop


def _require_match(shop: Row | None) -> None:
    """A weak tag counts too, since a proxy that compresses makes every tag weak."""
    if shop is not None and request.headers.get("If-None-Match") == "*":
        raise PreconditionFailed("There is a shop of this name already.")
    if (header := request.headers.get("If-Match")) is None:
        return
    if shop is None:
        raise PreconditionFailed("There is no such shop, so If-Match cannot hold.")
    if not {"*", str(shop.revision)} & {tag.strip(' W/"') for tag in header.split(",")}:
        raise PreconditionFailed(f"The shop has changed, and is at revision {shop.revision}.")


def edited(shop: Row, judged: Judged | None, status: int = 200) -> Response:
    warnings = list(map(storable, judged.warnings)) if judged else []
    document = Edited(**dict(shop_document(shop)), sync=judged and judged.sync, warnings=warnings)
    response = tagged(document, status)
    if status == 201:
        response.location = path_of_shop(shop.name)
    return response


def _id_of(posted: object) -> str | None:
    given = posted.get("id") if isinstance(posted, dict) else None
    return storable(str(given)[:LONGEST_ID]) if type(given) in (str, int) else None
