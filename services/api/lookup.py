"""The caller's run and its bodies, or else the right refusal."""

import re
import time
from typing import Any

import sqlalchemy as sa
from werkzeug.exceptions import Conflict, NotFound

from shopsched.services.api.access import current_client
from shopsched.services.api.context import service
from shopsched.services.api.documents import RUN_ID
from shopsched.services.runs import queries
from shopsched.services.runs.queries import Row
from shopsched.services.runs.tables import UNFINISHED, unpack
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Schedule
from shopsched.solver_ext.validation.parsing import read_back

_NO_RUN = "There is no such run."
_FIRST_PAUSE, _LONGEST_PAUSE = 0.02, 0.2


def find_run(run_id: str) -> Row:
    with service().database.reading() as db:
        return find_run_in(db, run_id)


def find_run_in(db: sa.Connection, run_id: str) -> Row:
    if re.fullmatch(RUN_ID, run_id) and (run := queries.find_run(db, current_client(), run_id)):
        return run
    raise NotFound(_NO_RUN)


def wait_for_end(run: Row, seconds: float) -> Row | None:
    """The run once it has ended or the time is up; None if the server cannot wait so long."""
    if run.status not in UNFINISHED or not seconds:
        return run
    if not service().waiters.acquire(blocking=False):
        return None
    try:
        deadline, pause = time.monotonic() + seconds, _FIRST_PAUSE
        while run.status in UNFINISHED and (left := deadline - time.monotonic()) > 0:
            if service().is_stopping():
                return None
            time.sleep(min(pause, left))
            pause = min(pause * 1.25, _LONGEST_PAUSE)
            run = find_run(run.id)
        return run
    finally:
        service().waiters.release()


def request_of(run: Row) -> dict[str, Any]:
    with service().database.reading() as db:
        body = queries.request_body(db, run.id)
    if body is None:
        raise NotFound(_NO_RUN)
    return _opened(body)


def schedule_of(run: Row) -> dict[str, Any]:
    with service().database.reading() as db:
        body = queries.schedule_body(db, run.id)
    ended = run.status not in UNFINISHED
    if body is None and ended:
        raise Conflict(f"The run ended as {run.status} before it had a schedule.")
    if body is None:
        raise Conflict(f"The run is {run.status} and has no schedule yet.")
    schedule = _opened(body)
    if "feasible" not in schedule:  # stored by 0.1.0, which had no rule that can be missed
        schedule |= {"feasible": True, "violations": [], "warnings": []}
    # Only the run knows whether another trial may yet do better.
    return schedule | {"final": ended}


def _opened(body: bytes) -> dict[str, Any]:
    service().room.make(len(body))
    return dict(unpack(body))


def load_plan(run_id: str) -> tuple[Request, Schedule]:
    run = find_run(run_id)
    schedule = read_back(Schedule, schedule_of(run))
    return read_back(Request, request_of(run)), schedule
