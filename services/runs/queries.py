"""Reading runs. Only the functions named `…_body` touch a request or a schedule."""

from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa

from shopsched.services.runs.database import now
from shopsched.services.runs.tables import (
    Status,
    requests,
    runs,
    schedules,
    trials,
    workers,
)
from shopsched.solver_ext.schema.schedule import Misses

Row = sa.Row[*tuple[Any, ...]]

MISSES = [trials.c[name] for name in Misses._fields]
RANK = [*MISSES, trials.c.objective]
"""Of two saved schedules, the one that sorts first by these is the better."""

# Built once, since every poll runs them.
_LIVE_WORKERS = sa.select(sa.func.count()).where(workers.c.alive_until > now())
_RUNS = sa.select(
    runs, _LIVE_WORKERS.scalar_subquery().label("live_workers"), now().label("present")
)
_FIND_RUN = _RUNS.where(runs.c.id == sa.bindparam("id"), runs.c.client == sa.bindparam("client"))
_ANY_QUEUED = sa.select(trials.c.run_id).where(trials.c.status == Status.QUEUED).limit(1)


def find_run(db: sa.Connection, client: str, run_id: str) -> Row | None:
    return db.execute(_FIND_RUN, {"id": run_id, "client": client}).first()


def is_feasible(row: Row) -> bool | None:
    """Whether the schedule of a run or a trial misses nothing, if it has one."""
    return None if row.objective is None else not row.has_misses


def list_runs(
    db: sa.Connection,
    client: str,
    status: Status | None,
    before: str | None,
    limit: int,
    kind: str | None = None,
    **equal: str | None,
) -> Sequence[Row]:
    """`equal` gives the values that columns must have, or None for any."""
    query = _RUNS.where(runs.c.client == client)
    query = query.where(*(runs.c[name] == value for name, value in equal.items() if value))
    if kind:
        query = query.where(runs.c.kind.is_(None) if kind == "single" else runs.c.kind == kind)
    if status:
        query = query.where(runs.c.status == status)
    if before:
        query = query.where(runs.c.id < before)
    return db.execute(query.order_by(runs.c.id.desc()).limit(limit)).all()


def list_trials(db: sa.Connection, run_id: str) -> Sequence[Row]:
    has_misses = sa.or_(*(column > 0 for column in MISSES)).label("has_misses")
    query = sa.select(trials, has_misses).where(trials.c.run_id == run_id)
    return db.execute(query.order_by(trials.c.position)).all()


def best_position(run_id: str) -> sa.ScalarSelect[int]:
    return (
        sa.select(trials.c.position)
        .where(trials.c.run_id == run_id, trials.c.objective.is_not(None))
        .order_by(*RANK, trials.c.position)
        .limit(1)
        .scalar_subquery()
    )


def request_body(db: sa.Connection, run_id: str) -> bytes | None:
    return db.execute(sa.select(requests.c.body).filter_by(run_id=run_id)).scalar()


def notes_body(db: sa.Connection, run_id: str) -> bytes | None:
    return db.execute(sa.select(requests.c.notes).filter_by(run_id=run_id)).scalar()


def schedule_body(db: sa.Connection, run_id: str, position: int | None = None) -> bytes | None:
    """The saved schedule of one trial, or else the best of the run."""
    wanted = best_position(run_id) if position is None else position
    query = sa.select(schedules.c.body).filter_by(run_id=run_id, position=wanted)
    return db.execute(query).scalar()


def machine_use(db: sa.Connection, run_id: str) -> bytes | None:
    query = sa.select(schedules.c.machine_use).filter_by(run_id=run_id)
    return db.execute(query.filter_by(position=best_position(run_id))).scalar()


def has_queued_work(db: sa.Connection) -> bool:
    return db.execute(_ANY_QUEUED).first() is not None


def count_trials(db: sa.Connection, status: Status) -> int:
    return db.execute(sa.select(sa.func.count()).where(trials.c.status == status)).scalar_one()


def count_live_workers(db: sa.Connection, host: str | None = None) -> int:
    query = _LIVE_WORKERS
    if host:
        query = query.where(workers.c.name.startswith(f"{host}/", autoescape=True))
    return db.execute(query).scalar_one()
