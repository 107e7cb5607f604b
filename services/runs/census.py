"""Figures about all runs together, for monitoring."""

from dataclasses import dataclass

import sqlalchemy as sa

from shopsched.services.runs import queries
from shopsched.services.runs.database import now
from shopsched.services.runs.tables import Status, counters, runs, trials
from shopsched.services.runs.upkeep import LOST_LEASES

_LATEST_RUNS = 1000


@dataclass(frozen=True, kw_only=True)
class Census:
    runs: dict[Status, int]
    queued_trials: int
    queue_age: float
    live_workers: int
    lost_leases: int
    waits: list[float]  # seconds, of the runs that ended last
    durations: list[float]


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
    return Census(
        runs={status: by_status.get(status, 0) for status in Status},
        queued_trials=queries.count_trials(db, Status.QUEUED),
        queue_age=(present - oldest).total_seconds() if oldest else 0.0,
        live_workers=queries.count_live_workers(db),
        lost_leases=db.execute(lost_leases).scalar_one(),
        waits=[(run.started_at - run.created_at).total_seconds() for run in latest],
        durations=[(run.finished_at - run.created_at).total_seconds() for run in latest],
    )
