"""Figures about all runs together, for monitoring."""

from dataclasses import dataclass

import sqlalchemy as sa

from shopsched.services.runs import plans, queries
from shopsched.services.runs.database import now
from shopsched.services.runs.tables import Status, counters, deliveries, runs, shops, trials
from shopsched.services.runs.upkeep import LOST_LEASES

_LATEST_RUNS = 1000
_REVISIONS = (shops.c.wanted, shops.c.plan_revision, shops.c.proposal_revision)


@dataclass(frozen=True, kw_only=True)
class Census:
    runs: dict[Status, int]
    queued_trials: int
    queue_age: float
    live_workers: int
    lost_leases: int
    waits: list[float]  # seconds, of the runs that ended last
    durations: list[float]
    shops: dict[str, int]  # by state
    pending_age: float
    events: int
    deliveries: int  # that are still to be made


def take_census(db: sa.Connection) -> Census:
    by_status = dict(db.execute(sa.select(runs.c.status, sa.func.count()).group_by("status")).all())
    waiting = sa.select(sa.func.min(runs.c.created_at), now()).join_from(runs, trials)
    oldest, present = db.execute(waiting.where(trials.c.status == Status.QUEUED)).one()
    latest = db.execute(
        sa.select(runs.c.created_at, runs.c.started_at, runs.c.finished_at)
        .where(runs.c.finished_at.is_not(None), runs.c.started_at.is_not(None))
        .order_by(runs.c.finished_at.desc())
        .limit(_LATEST_RUNS)
    ).all()
    lost_leases = sa.select(counters.c.value).filter_by(name=LOST_LEASES)
    every_shop = db.execute(sa.select(shops.c.error, shops.c.event_count, *_REVISIONS)).all()
    states = [
        "failing" if shop.error else "pending" if plans.is_pending(shop) else "planned"
        for shop in every_shop
    ]
    replans = sa.select(sa.func.min(runs.c.created_at)).where(runs.c.id == shops.c.replan)
    longest = db.scalar(replans)
    undelivered = sa.select(sa.func.count()).where(deliveries.c.due_at.is_not(None))
    return Census(
        shops={state: states.count(state) for state in ("planned", "pending", "failing")},
        pending_age=(present - longest).total_seconds() if longest else 0.0,
        events=sum(shop.event_count for shop in every_shop),
        deliveries=db.execute(undelivered).scalar_one(),
        runs={status: by_status.get(status, 0) for status in Status},
        queued_trials=queries.count_trials(db, Status.QUEUED),
        queue_age=(present - oldest).total_seconds() if oldest else 0.0,
        live_workers=queries.count_live_workers(db),
        lost_leases=db.execute(lost_leases).scalar_one(),
        waits=[(run.started_at - run.created_at).total_seconds() for run in latest],
        durations=[(run.finished_at - run.created_at).total_seconds() for run in latest],
    )
