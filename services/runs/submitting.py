"""How a run comes to be."""

from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from shopsched.services.formats.labels import objective_label
from shopsched.services.runs.database import now
from shopsched.services.runs.tables import UNFINISHED, Status, new_id, pack, requests, runs, trials
from shopsched.solver_ext.schema.faults import storable
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.validation.parsing import request_document

_COUNT_UNFINISHED = sa.select(sa.func.count()).where(
    runs.c.client == sa.bindparam("client"), runs.c.status.in_(UNFINISHED)
)
_INSERT_RUN = runs.insert().values(status=Status.QUEUED, created_at=now())
_INSERT_TRIALS = trials.insert().values(status=Status.QUEUED)


class KeyReused(Exception):
    """The idempotency key was first sent with something else."""


class QueueFull(Exception):
    """The client has as many unfinished runs as it may."""


@dataclass(frozen=True)
class Idempotency:
    key: str
    fingerprint: str  # of all that was sent with the key


class Submission:
    """A valid request, made ready so that storing it is quick."""

    def __init__(self, request: Request, warnings: list[str], parent: str | None = None) -> None:
        self.body = pack(request_document(request))
        self.notes: bytes | None = None
        self.run: dict[str, object] = {
            "name": request.name,
            "objective_name": objective_label(request),
            "warnings": list(map(storable, warnings)),
            "parent": parent,
        }
        self.trials = [
            {
                "position": position,
                "seed": solver.seed,
                "decoder": solver.decoder if solver.algorithm == "ga" else None,
            }
            for position, solver in enumerate(request.solver.trials())
        ]


def earlier_run(db: sa.Connection, client: str, idempotency: Idempotency) -> str | None:
    query = sa.select(runs.c.id, runs.c.fingerprint)
    earlier = db.execute(query.filter_by(client=client, idempotency_key=idempotency.key)).first()
    if earlier and earlier.fingerprint != idempotency.fingerprint:
        raise KeyReused
    return earlier.id if earlier else None


def admit(
    db: sa.Connection, client: str, idempotency: Idempotency | None, max_unfinished: int
) -> str | None:
    """The id of the run that this post has made before, or None if a new one may be made."""
    if idempotency and (earlier := earlier_run(db, client, idempotency)):
        return earlier
    if db.execute(_COUNT_UNFINISHED, {"client": client}).scalar_one() >= max_unfinished:
        raise QueueFull
    return None


def submit(
    db: sa.Connection,
    client: str,
    submission: Submission,
    idempotency: Idempotency | None,
    max_unfinished: int,
) -> str:
    """Queue a run, unless this post has made one before, and return its id."""
    take_turns(db, client)
    if earlier := admit(db, client, idempotency, max_unfinished):
        return earlier
    run_id = new_id()
    run = submission.run | {"id": run_id, "client": client}
    if idempotency:
        run |= {"idempotency_key": idempotency.key, "fingerprint": idempotency.fingerprint}
    db.execute(_INSERT_RUN, run)
    _store(db, run_id, submission, submission.trials)
    return run_id


def fill_in(db: sa.Connection, run_id: str, submission: Submission) -> None:
    """Give a shop's replan, which was queued with one trial and no request, all that it lacks."""
    first, *others = submission.trials
    db.execute(runs.update().filter_by(id=run_id).values(submission.run))
    db.execute(trials.update().filter_by(run_id=run_id).values(first))
    _store(db, run_id, submission, others)


def _store(
    db: sa.Connection, run_id: str, submission: Submission, new_trials: list[dict[str, Any]]
) -> None:
    bodies = {"body": submission.body, "notes": submission.notes}
    db.execute(requests.insert(), {"run_id": run_id, **bodies})
    if new_trials:
        db.execute(_INSERT_TRIALS, [trial | {"run_id": run_id} for trial in new_trials])


def take_turns(db: sa.Connection, client: str) -> None:
    """One client's posts take turns, so that two of them cannot both be admitted to one place."""
    if db.dialect.name == "postgresql":
        db.execute(sa.select(sa.func.pg_advisory_xact_lock(sa.func.hashtext(client))))
