"""How a run's status follows from its trials, and how it ends.

Whoever changes a trial first locks its run's row, and calls `settle` afterwards. That one lock
orders all changes to a run, so that it ends exactly once and no two transactions deadlock.
"""

import sqlalchemy as sa

from shopsched.services.runs import outbox, plans
from shopsched.services.runs.database import now
from shopsched.services.runs.queries import MISSES, best_position
from shopsched.services.runs.tables import UNFINISHED, Status, runs, schedules, trials

MAX_DEATHS = 3
NO_LEASE = {"token": None, "lease_expires_at": None, "is_lent": None}


def lock_unfinished(db: sa.Connection, run_id: str, *, wait: bool = True) -> bool:
    """Lock a run until the transaction ends. False if it has ended or is gone."""
    query = sa.select(runs.c.id).where(runs.c.id == run_id, runs.c.status.in_(UNFINISHED))
    return db.execute(query.with_for_update(skip_locked=not wait)).first() is not None


def settle(db: sa.Connection, run_id: str) -> bool:
    """Bring a locked run up to date with its trials. Returns whether it is to be cancelled."""
    run = db.execute(
        sa.select(runs.c.cancel_requested, runs.c.error, runs.c.shop).where(runs.c.id == run_id)
    ).one()
    of_run = trials.c.run_id == run_id
    if run.cancel_requested or run.error:
        dropped = UNFINISHED if run.error else [Status.QUEUED]
        db.execute(
            trials.update()
            .where(of_run, trials.c.status.in_(dropped))
            .values(status=Status.CANCELLED, **NO_LEASE)
        )
    totals = db.execute(
        sa.select(
            sa.func.avg(trials.c.progress).label("progress"),
            sa.func.max(trials.c.lower_bound).label("lower_bound"),
            sa.func.count(sa.case((trials.c.status.in_(UNFINISHED), 1))).label("unfinished"),
        ).where(of_run)
    ).one()
    update = (
        runs.update()
        .where(runs.c.id == run_id)
        .values(progress=totals.progress, lower_bound=totals.lower_bound)
    )
    saved = sa.select(trials.c.objective, trials.c.warnings, *MISSES)
    if best := db.execute(saved.where(of_run, trials.c.position == best_position(run_id))).first():
        objective, warnings, *misses = best
        update = update.values(
            objective=objective, schedule_warnings=warnings, has_misses=any(misses)
        )
    if not totals.unfinished:
        stopped = Status.CANCELLED if run.cancel_requested else Status.SUCCEEDED
        update = update.values(status=Status.FAILED if run.error else stopped, finished_at=now())
        _keep_only_the_best_schedule(db, run_id)
    db.execute(update)
    if not totals.unfinished:
        outbox.announce(db, "run.ended", run_id)
        if run.shop is not None:
            plans.run_ended(db, db.execute(sa.select(runs).filter_by(id=run_id)).one())
    return bool(run.cancel_requested)


def fail(db: sa.Connection, run_id: str, position: int, reason: str) -> None:
    """Fail a trial, and with it the run: its other trials would go the same way."""
    db.execute(
        trials.update().where(trial_is(run_id, position)).values(status=Status.FAILED, **NO_LEASE)
    )
    db.execute(runs.update().where(runs.c.id == run_id).values(error=reason))
    settle(db, run_id)


def count_death(db: sa.Connection, run_id: str, position: int, cause: str) -> None:
    """Queue a running trial again, or fail it if it has died too often.

    It is not blamed while its slot is lent, or one shop that keeps crashing could fail any run.
    """
    blame = sa.case((trials.c.is_lent, 0), else_=1)
    db.execute(
        trials.update()
        .where(trial_is(run_id, position))
        .values(status=Status.QUEUED, deaths=trials.c.deaths + blame, **NO_LEASE)
    )
    # RETURNING would need SQLite 3.35.
    deaths = db.execute(sa.select(trials.c.deaths).where(trial_is(run_id, position))).scalar_one()
    if deaths < MAX_DEATHS:
        settle(db, run_id)
    else:
        fail(db, run_id, position, f"The search was given up after {deaths} tries: {cause}.")


def cancel(db: sa.Connection, run_id: str) -> None:
    """Drop the queued trials. Running ones see the request at their next beat, save and stop."""
    if lock_unfinished(db, run_id):
        db.execute(runs.update().where(runs.c.id == run_id).values(cancel_requested=True))
        # Only workers reap leases, and there may be none left.
        abandoned = sa.and_(trials.c.run_id == run_id, trials.c.lease_expires_at < now())
        db.execute(trials.update().where(abandoned).values(status=Status.QUEUED, **NO_LEASE))
        settle(db, run_id)


def delete(db: sa.Connection, run_id: str) -> bool:
    """Remove a run, unless it is a shop's plan or proposal.

    A worker that is on it finds its lease gone, and stops.
    """
    run = db.execute(sa.select(runs).filter_by(id=run_id).with_for_update()).first()
    if run and run.shop is not None and run.status in UNFINISHED:
        plans.run_ended(db, run)
    deleted = db.execute(runs.delete().where(runs.c.id == run_id, ~plans.is_in_use())).rowcount
    return run is None or bool(deleted)


def trial_is(run_id: str, position: int) -> sa.ColumnElement[bool]:
    return sa.and_(trials.c.run_id == run_id, trials.c.position == position)


def _keep_only_the_best_schedule(db: sa.Connection, run_id: str) -> None:
    db.execute(
        schedules.delete().where(
            schedules.c.run_id == run_id, schedules.c.position != best_position(run_id)
        )
    )
