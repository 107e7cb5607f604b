"""Accepting an edit: it is judged at leisure, and then stored under the shop's lock."""

import hashlib
from dataclasses import asdict, astuple, dataclass, field, replace

import sqlalchemy as sa

from shopsched.services.formats.draft import faults_moved, refusal
from shopsched.services.formats.overrides import overridden, with_fitting_objective
from shopsched.services.runs import plans, submitting, tables
from shopsched.services.runs.queries import Row
from shopsched.services.runs.submitting import Idempotency, KeyReused
from shopsched.services.runs.tables import outlines, pack, shops, unpack
from shopsched.services.shops import edits, journal, store
from shopsched.services.shops.breakdowns import Breakdowns
from shopsched.services.shops.documents import OF_THE_PLAN, Event, ShopSettings
from shopsched.services.shops.floor import Document, key_in, step_of
from shopsched.services.shops.intake import Outline
from shopsched.services.shops.replanning import Replanning
from shopsched.services.shops.store import Stored
from shopsched.services.shops.timeline import Timeline
from shopsched.solver_ext.replanning import Sync
from shopsched.solver_ext.schema.lasting import LastingLimits
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.open_work import open_work
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.validation.parsing import parse_part, parse_request
from shopsched.solver_ext.worktime.clock import SECONDS_IN

MOST_UNPLANNED = 200  # edits that the plan does not have yet
_GUARDED_JOBS = 10  # from so many open jobs on, closing most of them needs a confirmation


class Refused(Exception):
    """The write is sound, but not for the shop as it is."""


@dataclass(frozen=True, kw_only=True)
class Judged:
    """An edit that may be stored. Its times are in the shop's seconds."""

    edit: Document
    body: bytes
    line: Timeline
    outline: Outline
    time: float | None
    stated: float | None  # the time of its statement, if it is one
    sync: Sync | None
    digest: str = ""  # of a statement as it was read
    options: Document = field(default_factory=dict)  # that the shop is to keep
    open_jobs: frozenset[str] = frozenset()  # before it
    warnings: list[str] = field(default_factory=list)
    breakdowns: Breakdowns = field(default_factory=dict)
    requests: tuple[Request, Request] | None = None  # the shop's, before it and after it

    def require_confirmation(self) -> None:
        closed = self.open_jobs.intersection(self.sync.closed if self.sync else ())
        if len(self.open_jobs) >= _GUARDED_JOBS and 2 * len(closed) > len(self.open_jobs):
            raise Refused(
                f"This would close {len(closed):,} of the {len(self.open_jobs):,} open jobs."
                " If the export is complete, put it again with confirm=true."
            )


def judge_statement(stored: Stored | None, document: object, limits: Limits) -> Judged:
    """Raises InvalidRequest, with pointers into the request's document, and Refused."""
    request = (
        parse_part(Request, document)
        if stored
        else parse_request(document, LastingLimits.of(limits))
    )
    edit = {"shop": request.model_dump(by_alias=True, exclude_unset=True)}
    digest = hashlib.sha256(pack(edit)).hexdigest()
    if stored is None:
        return _judge_first(request, edit, digest)
    replanning = stored.replanning(limits)
    if not replanning.request.jobs and replanning.request.objective == "makespan":
        edit = _with_objective(edit)
    with faults_moved("/shop", ""):
        return replace(judge(stored, replanning, edit), digest=digest)


def _judge_first(request: Request, edit: Document, digest: str) -> Judged:
    line = Timeline().of(request)
    time = line.seconds(request.now)
    edit = _with_objective(edit)
    return Judged(
        edit=edit,
        body=pack(edit),
        digest=digest,
        line=line,
        outline=Outline.of(request),
        time=time,
        stated=time,
        sync=Sync(added=[job.id for job in request.jobs], changed=[], closed=[]),
    )


def _with_objective(edit: Document) -> Document:
    """For a shop that has had no jobs to choose one by."""
    return {"shop": with_fitting_objective(edit["shop"])}


def judge(stored: Stored, replanning: Replanning, posted: Document) -> Judged:
    """Try the edit on all that has been accepted before it. Raises InvalidRequest and Refused."""
    if len(stored.edit_bodies) >= MOST_UNPLANNED:
        raise Refused(f"{MOST_UNPLANNED} edits wait for a published plan, which is the limit.")
    edit, line, time = replanning.dated(posted)
    stated = line.seconds(edit["shop"].get("now", 0)) if "shop" in edit else None
    if stated is not None and stated < stored.shop.stated:
        raise Refused(
            f"This statement is as of {line.spell(stated)}, but the shop has one as of"
            f" {line.spell(stored.shop.stated)}. A statement's time is its `now`, or its `start`."
        )
    before, breakdowns = replanning.request, replanning.told_breakdowns
    replanning.add(edit, time)
    if edit.keys() & edits.OF_THE_MOMENT:
        edit = edit | {"at": line.seconds(replanning.now)}
    return Judged(
        edit=edit,
        body=pack(edit),
        line=line,
        outline=Outline.of(replanning.request),
        time=time,
        stated=stated,
        sync=replanning.sync,
        open_jobs=_open_jobs(before, stored),
        warnings=replanning.warnings,
        breakdowns=breakdowns,
        requests=(before, replanning.request),
    )


def _open_jobs(request: Request, stored: Stored) -> frozenset[str]:
    """Those with a step that neither the plan nor any event since has as finished."""
    ends = (
        each.event for each in stored.events if each.counts and each.event["type"] == "finished"
    )
    finished = set(map(key_in, ends))
    return frozenset(
        job.id
        for job in open_work(request).jobs
        for step in job.operations
        if finished.isdisjoint((key := (job.id, step.id or ""), step_of(key)))
        if (step.fixed is None or step.fixed.end is None)
    )


def is_repeat(db: sa.Connection, shop: Row, idempotency: Idempotency | None) -> bool:
    if idempotency is None:
        return False
    earlier = _fingerprint(db, shop, idempotency_key=idempotency.key)
    if earlier not in (None, idempotency.fingerprint):
        raise KeyReused
    return earlier is not None


def _fingerprint(db: sa.Connection, shop: Row, **of_the_edit: object) -> str | None:
    query = sa.select(tables.edits.c.fingerprint).filter_by(shop_id=shop.id, **of_the_edit)
    return db.execute(query).scalar()


def still_holds(db: sa.Connection, shop: Row, judged_on: Row, edit: Document) -> bool:
    """Whether the edits that have come since this one was judged leave its verdict as it is."""
    return shop.id == judged_on.id and all(
        row.body and edits.are_independent(unpack(row.body), edit)
        for row in store.edits_since(db, shop, judged_on.revision)
    )


def require_room(db: sa.Connection, client: str, most_shops: int) -> None:
    if (
        db.execute(sa.select(sa.func.count()).where(shops.c.client == client)).scalar_one()
        >= most_shops
    ):
        raise Refused(f"You have {most_shops} shops, which is the limit. Delete one first.")


def create(db: sa.Connection, client: str, name: str, most_shops: int) -> Row | None:
    """A shop at revision 0, for `accept` to fill. None if somebody else has just made it."""
    submitting.take_turns(db, client)
    if plans.find_shop(db, client, name):
        return None
    require_room(db, client, most_shops)
    row = {"id": tables.new_id(), "client": client, "name": name, "clock": {}}
    never = dict.fromkeys(("now", "told", "stated"), -1e300)
    db.execute(shops.insert().values(settings=ShopSettings().model_dump(), **row, **never))
    db.execute(outlines.insert().values(shop_id=row["id"], body=pack(Outline({}, {}, []))))
    return plans.find_shop(db, client, name)


def accept(db: sa.Connection, shop: Row, judged: Judged, idempotency: Idempotency | None) -> Row:
    """Store the edit as the locked shop's next revision, unless it only repeats the last."""
    settings = shop.settings | judged.options
    if judged.digest and judged.digest == _fingerprint(db, shop, revision=shop.edited):
        return configure(db, shop, ShopSettings(**settings))
    edit, line, outline = judged.edit, judged.line, judged.outline
    if "shop" not in edit:  # other jobs may have come and gone since it was judged
        named = {name for _, name in edits.subjects(edit)}
        present = journal.read_outline(db, shop)
        jobs = {name: steps for name, steps in present.jobs.items() if name not in named}
        jobs |= {name: steps for name, steps in outline.jobs.items() if name in named}
        resources = list(dict.fromkeys(present.resources + outline.resources))
        lots = {name: steps for name, steps in present.lots.items() if name not in named}
        lots |= {name: steps for name, steps in outline.lots.items() if name in named}
        outline = Outline(jobs, present.machines | outline.machines, resources, lots)
    db.execute(outlines.update().filter_by(shop_id=shop.id).values(body=pack(outline)))
    journal.overrule(db, shop, edits.overruled(edit))
    journal.unpark(db, shop, outline)
    told = shop.told if judged.time is None else max(shop.told, judged.time)
    now = journal.latest_time(db, shop, told)
    count = journal.insert(db, shop, line, _repairs(judged, now))
    count -= journal.thin(db, shop, outline, told)
    units = SECONDS_IN[shop.clock.get("time_unit", line.time_unit)] / SECONDS_IN[line.time_unit]
    return _append(
        db,
        shop,
        judged.body,
        idempotency or Idempotency("", judged.digest),
        settings=settings | {"freeze": shop.settings["freeze"] * units},
        clock=asdict(line),
        now=now,
        told=told,
        stated=shop.stated if judged.stated is None else judged.stated,
        event_count=shop.event_count + count,
        urgent=shop.revision + 1 if edit.get("downtime") else shop.urgent,
    )


def check_settings(shop: Row, settings: ShopSettings, limits: Limits) -> None:
    """Refuse now what would fail every later replan. Raises InvalidRequest."""
    if settings.clock == "wall" and shop.clock["anchor"] is None:
        raise refusal("To follow the server's clock, state a `start`.", "/clock")
    job = {"id": "-", "due": 1, "operations": [{"machine": "-", "duration": 1}]}
    parse_request(overridden({"jobs": [job]}, settings), limits)


def configure(db: sa.Connection, shop: Row, settings: ShopSettings) -> Row:
    """Give the locked shop these settings, and replan it if they bear on the plan."""
    new = settings.model_dump()
    changed = {name for name, value in ShopSettings(**shop.settings) if new[name] != value}
    if settings.publish == "auto" and shop.proposal:
        shop = plans.publish(db, shop)
    if changed & OF_THE_PLAN:
        return _append(db, shop, pack({}), Idempotency("", ""), settings=new)
    return plans.update_shop(db, shop, settings=new, revision=shop.revision + bool(changed))


def _append(
    db: sa.Connection, shop: Row, body: bytes, idempotency: Idempotency, **columns: object
) -> Row:
    revision, (key, fingerprint) = shop.revision + 1, astuple(idempotency)
    row = {"shop_id": shop.id, "revision": revision, "body": body, "fingerprint": fingerprint}
    db.execute(tables.edits.insert().values(idempotency_key=key or None, **row))
    return plans.update_shop(
        db, shop, revision=revision, edited=revision, wanted=revision, **columns
    )


def _repairs(judged: Judged, now: float) -> list[Event]:
    """A planner's `repaired` as the floor would have said it, so that no `down` outlives it."""
    events, line = [], judged.line
    for name, point in judged.edit.get("repaired", {}).items():
        time = line.seconds(point)
        if any(begin <= min(time, now) <= end for begin, end in judged.breakdowns.get(name, ())):
            what = "machine" if name in judged.outline.machines else "resource"
            event = {"id": f"repaired-{tables.new_id()}", what: name}
            down = {"type": "down", "at": line.point(now), "until": point}
            events.append(Event(**event | (down if time > now else {"type": "up", "at": point})))
    return events
