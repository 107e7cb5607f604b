"""The sweeper's chores. Each is safe for any number of workers to do at once."""

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from shopsched.services.runs import lifecycle, plans
from shopsched.services.runs.database import now
from shopsched.services.runs.tables import Status, counters, runs, trials, workers

LOST_LEASES = "lost_leases"
_DELETE_AT_ONCE = 200


def reap_expired_leases(db: sa.Connection) -> list[tuple[str, int]]:
    """Count a death for each trial whose worker fell silent, and return their keys."""
    expired = sa.select(trials.c.run_id, trials.c.position).where(
        trials.c.status == Status.RUNNING, trials.c.lease_expires_at < now()
    )
    reaped = []
    for run_id, position in db.execute(expired).all():
        still_expired = expired.where(lifecycle.trial_is(run_id, position))
        if lifecycle.lock_unfinished(db, run_id, wait=False) and db.execute(still_expired).first():
            cause = "its worker died or fell silent (a crash, or too little memory?)"
            lifecycle.count_death(db, run_id, position, cause)
            reaped.append((run_id, position))
    if reaped:
        lost = counters.update().where(counters.c.name == LOST_LEASES)
        db.execute(lost.values(value=counters.c.value + len(reaped)))
    return reaped


def delete_old_runs(db: sa.Connection, days: float) -> int:
    old = sa.select(runs.c.id).where(runs.c.finished_at < now(-days * 86400), ~plans.is_in_use())
    batch = old.limit(_DELETE_AT_ONCE).with_for_update(skip_locked=True, of=runs)
    return db.execute(runs.delete().where(runs.c.id.in_(batch))).rowcount


def mark_alive(db: sa.Connection, worker: str, seconds: float) -> None:
    insert = sqlite.insert if db.dialect.name == "sqlite" else postgresql.insert
    until = {"alive_until": now(seconds)}
    new = insert(workers).values(name=worker, **until)
    db.execute(new.on_conflict_do_update(index_elements=[workers.c.name], set_=until))


def forget_dead_workers(db: sa.Connection) -> None:
    db.execute(workers.delete().where(workers.c.alive_until < now(-3600)))


def mark_gone(db: sa.Connection, worker: str) -> None:
    db.execute(workers.delete().where(workers.c.name == worker))


def try_writing(db: sa.Connection) -> None:
    """Changes nothing, but fails where a write would."""
    db.execute(workers.delete().where(sa.false()))
