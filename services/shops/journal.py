"""The table of events: taking them in, reading them back, and thinning them.

An event is `applied`, `parked` or `voided`. Every function that writes needs the shop's lock.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Literal, NamedTuple

import sqlalchemy as sa

from shopsched.services.runs import plans
from shopsched.services.runs.queries import Row
from shopsched.services.runs.tables import events, outlines, unpack
from shopsched.services.shops.documents import Event
from shopsched.services.shops.edits import overrules
from shopsched.services.shops.floor import Entry, key_in
from shopsched.services.shops.intake import EventChecks, Outline
from shopsched.services.shops.timeline import Timeline
from shopsched.solver_ext.schema.limits import Limits

MOST_EVENTS = 500_000  # that a shop stores
MOST_PARKED = 20_000
KEPT_SECONDS = 14 * 86400  # of the shop's time, for events that concern no open job
_SKEW_SECONDS = 300  # by which a sender's clock may be ahead of the server's
_DOUBTED = 200  # of the latest events, whose times may be wrong and yet be taken back
_STRIDE = 2**16  # a position is the revision of its arrival times this, plus its place there
_AT_ONCE = 500  # SQLite 3.26 takes 999 values in a statement

Outcome = Literal["applied", "duplicate", "parked", "rejected"]
Record = dict[str, Any]


class Result(NamedTuple):
    status: Outcome
    detail: str | None = None


def read_outline(db: sa.Connection, shop: Row) -> Outline:
    body = db.scalar(sa.select(outlines.c.body).filter_by(shop_id=shop.id))
    return Outline(*unpack(body)) if body else Outline({}, {}, [])


def wall_time(shop: Row) -> float | None:
    """The server's time in the shop's seconds, if the shop follows it."""
    is_followed = shop.settings["clock"] == "wall"
    return int(shop.present.timestamp()) - shop.clock["anchor"] if is_followed else None


def now_of(shop: Row) -> float:
    wall = wall_time(shop)
    return float(shop.now if wall is None else max(shop.now, wall))


def take_in(
    db: sa.Connection, shop: Row, posted: Sequence[Event | str], limits: Limits
) -> tuple[Row, list[Result]]:
    """Store a batch, in which a text stands for an event that could not be read."""
    outline, line, wall = read_outline(db, shop), Timeline(**shop.clock), wall_time(shop)
    checks = EventChecks(outline, line, math.inf if wall is None else wall + _SKEW_SECONDS, limits)
    sound = [each for each in posted if isinstance(each, Event)]
    ids = {event.id for event in sound}
    wanted = ids | {event.target for event in sound if event.target}
    known = {row.id: row._asdict() for row in _having(db, shop, events.c.id, wanted)}
    parked = _count(db, shop, "parked") if _may_be_parked(sound, outline) else 0
    new: dict[str, Record] = {}

    def judge(event: Event | str) -> Result | Record:
        nonlocal parked
        if isinstance(event, str):
            return Result("rejected", event)
        if earlier := known.get(event.id):
            differs = earlier["body"] != _body(event)
            return Result("duplicate", "the event with this id says otherwise" if differs else None)
        if fault := checks.fault(event):
            return Result("rejected", fault)
        if event.target in known and known[event.target]["target"]:
            return Result("rejected", "a void cannot be taken back; send its target with a new id")
        if shop.event_count + len(new) >= MOST_EVENTS:
            return Result("rejected", f"the shop has {MOST_EVENTS:,} events, which is the limit")
        status = "applied"
        if event.target or (event.job is not None and event.job not in outline.jobs):
            if parked >= MOST_PARKED and event.target not in known:
                return Result("rejected", f"{MOST_PARKED:,} events are parked, which is the limit")
            status, parked = "parked", parked + 1
        known[event.id] = new[event.id] = _record(shop, line, event, len(new), status)
        return new[event.id]

    judged = list(map(judge, posted))
    if new:
        voids = [row._asdict() for row in _having(db, shop, events.c.target, new)]
        taken_back = _take_back(db, shop, voids + [r for r in new.values() if r["target"]], known)
        db.execute(events.insert(), list(new.values()))
        shop = _note(db, shop, list(new.values()), taken_back)
    return shop, [each if isinstance(each, Result) else _result(each) for each in judged]


def insert(db: sa.Connection, shop: Row, line: Timeline, own: list[Event]) -> int:
    """Store events of our own making with the shop's next revision, and say how many."""
    for place, event in enumerate(own):
        db.execute(events.insert(), _record(shop, line, event, place, "applied"))
    return len(own)


def _record(shop: Row, line: Timeline, event: Event, place: int, status: str) -> Record:
    """The row of an event that comes with the shop's next revision."""
    return {
        "shop_id": shop.id,
        "id": event.id,
        "position": (shop.revision + 1) * _STRIDE + place,
        "revision": shop.revision + 1,
        "status": status,
        "at": shop.now if event.target else line.seconds(event.at),
        "until": None if event.until is None else line.seconds(event.until, closing=True),
        "job": event.job,
        "target": event.target,
        "body": _body(event),
    }


def entries(db: sa.Connection, shop: Row, planned: int, *, everything: bool) -> list[Entry]:
    """The events up to the shop's revision: all, or those that the news since `planned` bear on."""
    of_shop = events.c.shop_id == shop.id
    query = sa.select(events).where(of_shop, events.c.status != "parked", events.c.target.is_(None))
    query = query.where(events.c.position < (shop.revision + 1) * _STRIDE)
    if everything:
        rows = db.execute(query).all()
    else:
        with_news = sa.select(events.c.job).where(of_shop, events.c.revision > planned)
        rows = db.execute(query.where(events.c.job.is_(None))).all()
        rows = [*rows, *db.execute(query.where(events.c.job.in_(with_news.correlate(None))))]
    return [
        Entry(
            row.body,
            row.at,
            row.until,
            counts=row.status == "applied",
            # One that came and was taken back since the plan is no news.
            is_news=row.revision > planned
            and (row.status == "applied" or row.position // _STRIDE <= planned),
        )
        for row in rows
    ]


def page(db: sa.Connection, shop: Row, before: int | None, limit: int) -> Sequence[Row]:
    query = sa.select(events).filter_by(shop_id=shop.id).order_by(events.c.position.desc())
    return db.execute(
        query.where(events.c.position < min(before or 2**62, 2**62)).limit(limit)
    ).all()


def latest_time(db: sa.Connection, shop: Row, told: float, *, but: int = 0) -> float:
    """Of `told` and the events that count, `but` for so many of the latest."""
    counting = sa.select(events.c.at).filter_by(shop_id=shop.id, status="applied", target=None)
    latest = db.scalar(counting.order_by(events.c.at.desc()).offset(but).limit(1))
    return told if latest is None else max(told, latest)


def unpark(db: sa.Connection, shop: Row, outline: Outline) -> None:
    """Let the events of jobs that have become known count, from the shop's next revision."""
    parked = (events.c.shop_id == shop.id, events.c.status == "parked")
    waiting = db.scalars(sa.select(events.c.job).where(*parked).distinct())
    for jobs in _chunks(job for job in waiting if job in outline.jobs):
        known = events.update().where(*parked, events.c.job.in_(jobs))
        db.execute(known.values(status="applied", revision=shop.revision + 1))


def overrule(db: sa.Connection, shop: Row, steps: set[tuple[str, str | None]]) -> None:
    """Void what the floor has said of these steps, or of whole jobs, without making that news."""
    rows = _having(db, shop, events.c.job, {job for job, _ in steps})
    named = [row for row in rows if overrules(steps, key_in(row.body))]
    _update(db, shop, [row.id for row in named], status="voided")


def thin(db: sa.Connection, shop: Row, outline: Outline, told: float) -> int:
    """Delete what is long past and concerns no open work, and say how many."""
    horizon = latest_time(db, shop, told, but=_DOUBTED) - KEPT_SECONDS
    old = (events.c.shop_id == shop.id, events.c.at < horizon)
    named = db.scalars(sa.select(events.c.job).where(*old, events.c.job.is_not(None)).distinct())
    deleted = 0
    for jobs in _chunks(job for job in named if job not in outline.jobs):
        deleted += db.execute(events.delete().where(*old, events.c.job.in_(jobs))).rowcount
    others = db.execute(sa.select(events).where(*old, events.c.job.is_(None))).all()
    last = {
        row.body.get("machine") or row.body.get("resource"): row
        for row in sorted(others, key=lambda row: (row.at, row.body["type"]))
        if row.status == "applied"
    }
    still_down = {
        row.id
        for row in last.values()
        if row.body["type"] == "down" and (row.until is None or row.until > horizon)
    }
    for ids in _chunks(row.id for row in others if row.id not in still_down):
        deleted += db.execute(events.delete().where(*old, events.c.id.in_(ids))).rowcount
    return deleted


def _take_back(
    db: sa.Connection, shop: Row, voids: list[Record], known: dict[str, Record]
) -> list[Record]:
    """Apply the voids whose targets are there. Returns the stored events that count no more."""
    revision, taken_back = shop.revision + 1, []
    met = [v for v in voids if v["target"] in known and not known[v["target"]]["target"]]
    for void in met:
        target = known[void["target"]]
        if target["status"] == "applied" and target["revision"] < revision:
            taken_back.append(target)
        void["status"], target["status"] = "applied", "voided"
    _update(db, shop, [void["id"] for void in met], status="applied")
    _update(db, shop, [void["target"] for void in met], status="voided")
    _update(db, shop, [each["id"] for each in taken_back], revision=revision)
    return taken_back


def _note(db: sa.Connection, shop: Row, new: list[Record], taken_back: list[Record]) -> Row:
    revision = shop.revision + 1
    counting = [each for each in new if each["status"] == "applied" and not each["target"]]
    times = [shop.now, *(each["at"] for each in counting)]
    return plans.update_shop(
        db,
        shop,
        revision=revision,
        event_count=shop.event_count + len(new),
        now=latest_time(db, shop, shop.told) if taken_back else max(times),
        wanted=revision if counting or taken_back else shop.wanted,
        urgent=revision if any(r["body"]["type"] == "down" for r in counting) else shop.urgent,
    )


def _result(stored: Record) -> Result:
    if stored["status"] == "parked":
        what = "its target" if stored["target"] else "its job"
        return Result("parked", f"{what} is not known yet, and it counts once that is")
    return Result("applied", "it has been taken back" if stored["status"] == "voided" else None)


def _may_be_parked(batch: list[Event], outline: Outline) -> bool:
    return any(event.target or (event.job and event.job not in outline.jobs) for event in batch)


def _body(event: Event) -> Record:
    return event.model_dump(exclude_none=True)


def _count(db: sa.Connection, shop: Row, status: str) -> int:
    query = sa.select(sa.func.count()).select_from(events).filter_by(shop_id=shop.id, status=status)
    return db.execute(query).scalar_one()


def _having(
    db: sa.Connection, shop: Row, column: sa.Column[str], names: Iterable[str]
) -> list[Row]:
    query = sa.select(events).filter_by(shop_id=shop.id)
    return [row for some in _chunks(names) for row in db.execute(query.where(column.in_(some)))]


def _update(db: sa.Connection, shop: Row, ids: list[str], **columns: object) -> None:
    for some in _chunks(ids):
        query = events.update().where(events.c.shop_id == shop.id, events.c.id.in_(some))
        db.execute(query.values(columns))


def _chunks(names: Iterable[str]) -> Iterator[list[str]]:
    whole = list(names)
    return (whole[at : at + _AT_ONCE] for at in range(0, len(whole), _AT_ONCE))
