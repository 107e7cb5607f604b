"""A worker's hold on a trial. Every write checks the token that the claim handed out."""

import secrets
from collections.abc import Collection
from dataclasses import asdict, dataclass, field, replace

import sqlalchemy as sa

from shopsched.services.runs import lifecycle
from shopsched.services.runs.database import Database, now
from shopsched.services.runs.lifecycle import NO_LEASE, trial_is
from shopsched.services.runs.queries import RANK, Row
from shopsched.services.runs.tables import Kind, Status, runs, schedules, trials
from shopsched.solver_ext.schema.schedule import Misses

_IDLE_SECONDS = 0.4  # in which an idle slot takes what is queued


class LeaseLost(Exception):
    """The trial has gone to another worker, or its run has ended or been deleted."""


@dataclass(frozen=True)
class Effort:
    """The work spent on a trial, over all its attempts."""

    progress: float = 0.0
    seconds: float = 0.0
    evaluations: int = 0
    history: list[tuple[float, float]] = field(default_factory=list)


@dataclass(frozen=True)
class Best:
    """A checked schedule, packed for storing."""

    objective: float
    lower_bound: float | None
    body: bytes
    machine_use: bytes
    misses: Misses = field(default_factory=Misses)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Lease:
    run_id: str
    position: int
    token: str
    seconds: float
    earlier: Effort
    kind: Kind | None

    def renew(
        self, db: sa.Connection, effort: Effort, best: Best | None, is_lent: bool = False
    ) -> bool:
        """Extend the lease and save the progress. Returns whether the run is to be cancelled."""
        self._save(db, best, lease_expires_at=now(self.seconds), is_lent=is_lent, **asdict(effort))
        return lifecycle.settle(db, self.run_id)

    def release(self, db: sa.Connection, status: Status, effort: Effort, best: Best | None) -> None:
        """End the trial, or with the status `queued` hand it back at no cost."""
        if status == Status.SUCCEEDED:
            effort = replace(effort, progress=1.0)
        self._save(db, best, status=status, **NO_LEASE, **asdict(effort))
        lifecycle.settle(db, self.run_id)

    def crash(self, db: sa.Connection, cause: str) -> None:
        self._save(db, None, is_lent=False)  # this is its own doing
        lifecycle.count_death(db, self.run_id, self.position, cause)

    def fail(self, db: sa.Connection, reason: str) -> None:
        self.hold(db)
        lifecycle.fail(db, self.run_id, self.position, reason)

    def hold(self, db: sa.Connection) -> Row:
        """Lock the run, make sure that the trial is still ours, and return its schedule's rank."""
        ours = sa.select(*RANK).where(
            trial_is(self.run_id, self.position), trials.c.token == self.token
        )
        if not lifecycle.lock_unfinished(db, self.run_id) or not (row := db.execute(ours).first()):
            raise LeaseLost
        return row

    def _save(self, db: sa.Connection, best: Best | None, **columns: object) -> None:
        saved = self.hold(db)
        # An attempt that starts afresh may be behind what an earlier one saved.
        if best and (saved.objective is None or (*best.misses, best.objective) <= tuple(saved)):
            columns |= {"objective": best.objective, "lower_bound": best.lower_bound}
            columns |= {"warnings": best.warnings, **best.misses._asdict()}
            key = {"run_id": self.run_id, "position": self.position}
            db.execute(schedules.delete().filter_by(**key))
            db.execute(
                schedules.insert().values(body=best.body, machine_use=best.machine_use, **key)
            )
        db.execute(trials.update().where(trial_is(self.run_id, self.position)).values(columns))


def claim(
    database: Database, seconds: float, among: sa.ColumnElement[bool] | None = None
) -> Lease | None:
    """Take the trial whose turn it is, if any is queued. `among` narrows the runs."""
    while True:  # goes round again only when another worker was quicker
        with database.writing() as db:
            run_id = db.scalar(_next_run() if among is None else _next_run().where(among))
            if run_id is None:
                return None
            if lifecycle.lock_unfinished(db, run_id) and (lease := _take(db, run_id, seconds)):
                return lease


def claim_overdue(
    database: Database, seconds: float, kinds: Collection[Kind | None]
) -> Lease | None:
    """Take a trial of these kinds that no idle slot has taken in its time."""
    of_kind = sa.or_(sa.false(), *(runs.c.kind == kind for kind in kinds))
    among = of_kind & (sa.func.coalesce(runs.c.served_at, runs.c.created_at) < now(-_IDLE_SECONDS))
    with database.reading() as db:  # a look first, since a claim locks SQLite
        if db.scalar(_next_run().where(among)) is None:
            return None
    return claim(database, seconds, among)


def _next_run() -> sa.Select[str]:
    """Clients take turns, and so do one client's runs: nobody waits behind another's backlog."""
    others = runs.alias()
    client_served_at = (
        sa.select(sa.func.max(others.c.served_at))
        .where(others.c.client == runs.c.client)
        .scalar_subquery()
    )
    waiting = sa.select(trials.c.run_id).where(trials.c.status == Status.QUEUED)
    return (
        sa.select(runs.c.id)
        .where(runs.c.id.in_(waiting))
        .order_by(
            client_served_at.is_not(None),  # NULLS FIRST would need SQLite 3.30
            client_served_at,
            sa.func.coalesce(runs.c.served_at, runs.c.created_at),
            runs.c.id,
        )
        .limit(1)
    )


def _take(db: sa.Connection, run_id: str, seconds: float) -> Lease | None:
    queued = sa.select(trials).filter_by(run_id=run_id, status=Status.QUEUED)
    trial = db.execute(queued.order_by(trials.c.position).limit(1)).first()
    if trial is None:
        return None
    token = secrets.token_hex(16)
    db.execute(
        trials.update()
        .where(trial_is(run_id, trial.position))
        .values(status=Status.RUNNING, token=token, lease_expires_at=now(seconds))
    )
    db.execute(
        runs.update()
        .where(runs.c.id == run_id)
        .values(
            status=Status.RUNNING,
            started_at=sa.func.coalesce(runs.c.started_at, now()),
            served_at=now(),
        )
    )
    history = [(at, objective) for at, objective in trial.history]
    earlier = Effort(trial.progress, trial.seconds, trial.evaluations, history)
    kind = db.scalar(sa.select(runs.c.kind).filter_by(id=run_id))
    return Lease(run_id, trial.position, token, seconds, earlier, kind)
