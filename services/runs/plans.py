"""Which run is a shop's plan, and when its next replan is queued.

A shop has at most one unfinished replan. That is queued with no request: the worker that takes it
makes one from all that has come by then. Whoever changes a shop locks its row first, and whoever
needs a run's lock too takes that before the shop's.
"""

import sqlalchemy as sa

from shopsched.services.runs import outbox
from shopsched.services.runs.database import now
from shopsched.services.runs.queries import Row
from shopsched.services.runs.tables import Kind, Status, edits, new_id, runs, shops, trials

KEPT_RUNS = 30  # of a shop's latest replans, and as many of its scenarios
KEPT_DAYS = 30  # for which each day's first plan stays too
KEPT_BODIES = 50  # of planned edits, which a replan from an older plan needs again
KEPT_EDITS = 1000  # whose idempotency keys are remembered
WALL_SECONDS = 900  # at most, between the replans of a shop that follows the server's clock
_LONGEST_PAUSE = 600  # after a replan has failed

_SHOPS = sa.select(shops, now().label("present"))
_NAMED = _SHOPS.where(
    shops.c.client == sa.bindparam("client"), shops.c.name == sa.bindparam("name")
)


def find_shop(db: sa.Connection, client: str, name: str, *, lock: bool = False) -> Row | None:
    query = _NAMED.with_for_update() if lock else _NAMED
    return db.execute(query, {"client": client, "name": name}).first()


def list_shops(db: sa.Connection, client: str) -> list[Row]:
    return list(db.execute(_SHOPS.where(shops.c.client == client).order_by(shops.c.name)))


def update_shop(db: sa.Connection, shop: Row, **columns: object) -> Row:
    """Change a locked shop, and queue a replan if it now needs one."""
    db.execute(shops.update().filter_by(id=shop.id).values(columns))
    changed = db.execute(_SHOPS.where(shops.c.id == shop.id)).one()
    if changed.replan is None and changed.wanted > shop.wanted:
        return queue_replan(db, changed)
    return changed


def is_pending(shop: Row) -> bool:
    return bool(shop.wanted > max(shop.plan_revision, shop.proposal_revision))


def queue_replan(db: sa.Connection, shop: Row) -> Row:
    run_id = new_id()
    last = db.scalar(sa.select(runs.c.objective_name).filter_by(id=shop.plan))
    run = {"id": run_id, "client": shop.client, "name": shop.name, "parent": shop.plan}
    run |= {"shop": shop.name, "kind": Kind.REPLAN, "objective_name": last or "", "warnings": []}
    db.execute(runs.insert().values(status=Status.QUEUED, created_at=now(), **run))
    db.execute(trials.insert().values(run_id=run_id, position=0, seed=0, status=Status.QUEUED))
    return update_shop(db, shop, replan=run_id, wake_at=None)


def wake_shops(db: sa.Connection) -> None:
    """Queue the replans that time alone calls for: after a failure, or by the server's clock."""
    due = _SHOPS.where(shops.c.wake_at < now(), shops.c.replan.is_(None))
    for shop in db.execute(due.with_for_update(skip_locked=True)).all():
        queue_replan(db, shop)


def is_overtaken(db: sa.Connection, run_id: str) -> bool:
    """Whether a breakdown has been reported since this replan's request was made."""
    revision = sa.select(runs.c.revision).filter_by(id=run_id).scalar_subquery()
    query = sa.select(shops.c.id).where(shops.c.replan == run_id, shops.c.urgent > revision)
    return db.execute(query).first() is not None


def run_ended(db: sa.Connection, run: Row) -> None:
    """A run of a shop has ended, or is being deleted before its end."""
    shop = find_shop(db, run.client, run.shop, lock=True)
    if shop is None:
        return
    if shop.replan == run.id and run.status == Status.FAILED:
        again = now(min(2 ** min(shop.failures, 10), _LONGEST_PAUSE))
        failure = {"error": run.error, "failures": shop.failures + 1, "wake_at": again}
        shop = update_shop(db, shop, replan=None, **failure)
    elif shop.replan == run.id:
        tick = now(WALL_SECONDS) if shop.settings["clock"] == "wall" else None
        shop = update_shop(db, shop, replan=None, wake_at=tick)
        if run.finished_at and run.objective is not None:  # even one that was cancelled
            proposal = {"proposal": run.id, "proposal_revision": run.revision}
            shop = update_shop(db, shop, error=None, failures=0, **proposal)
            if shop.plan is None or shop.settings["publish"] == "auto":
                shop = publish(db, shop)
        if is_pending(shop):
            shop = queue_replan(db, shop)
    _thin_runs(db, shop)


def publish(db: sa.Connection, shop: Row) -> Row:
    """Make the proposal the plan."""
    db.execute(runs.update().filter_by(id=shop.proposal).values(published_at=now()))
    outbox.announce(db, "shop.planned", shop.proposal)
    planned = (edits.c.shop_id == shop.id, edits.c.revision <= shop.proposal_revision)
    latest = sa.select(edits.c.revision).where(*planned).order_by(edits.c.revision.desc())
    if spent := db.scalar(latest.offset(KEPT_BODIES).limit(1)):
        stale = edits.update().where(*planned, edits.c.revision <= spent, edits.c.body.is_not(None))
        db.execute(stale.values(body=None))
    if too_old := db.scalar(latest.offset(KEPT_EDITS).limit(1)):
        db.execute(edits.delete().where(*planned, edits.c.revision <= too_old))
    plan = {"plan": shop.proposal, "plan_revision": shop.proposal_revision}
    return update_shop(db, shop, proposal=None, proposal_revision=0, **plan)


def is_in_use() -> sa.ColumnElement[bool]:
    """Of a run: whether it is a shop's plan or proposal."""
    return sa.exists().where(
        shops.c.client == runs.c.client,
        shops.c.name == runs.c.shop,
        sa.or_(shops.c.plan == runs.c.id, shops.c.proposal == runs.c.id),
    )


def _thin_runs(db: sa.Connection, shop: Row) -> None:
    ended = db.execute(
        sa.select(runs.c.id, runs.c.kind, runs.c.published_at)
        .where(runs.c.client == shop.client, runs.c.shop == shop.name)
        .where(runs.c.finished_at.is_not(None))
        .order_by(runs.c.id.desc())
    ).all()
    first_of_day = {
        run.published_at.date(): run.id
        for run in ended
        if run.published_at and (shop.present - run.published_at).days < KEPT_DAYS
    }
    kept = {shop.plan, shop.proposal, *first_of_day.values()}
    for kind in Kind:
        kept.update([run.id for run in ended if run.kind == kind][:KEPT_RUNS])
    if old := [run.id for run in ended if run.id not in kept][:KEPT_RUNS]:
        # To wait for one, while the shop is locked, could deadlock.
        free = sa.select(runs.c.id).where(runs.c.id.in_(old)).with_for_update(skip_locked=True)
        db.execute(runs.delete().where(runs.c.id.in_(free)))
