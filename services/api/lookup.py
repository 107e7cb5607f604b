"""The caller's run or shop, and a run's bodies, or else the right refusal."""

import re
import time
from collections.abc import Callable
from typing import Any

import sqlalchemy as sa
from werkzeug.exceptions import Conflict, NotFound

from shopsched.services.api.access import current_client
from shopsched.services.api.context import service
from shopsched.services.api.documents import RUN_ID, SHOP_NAME
from shopsched.services.runs import plans, queries
from shopsched.services.runs.queries import Row
from shopsched.services.runs.tables import UNFINISHED, Kind, unpack
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Schedule
from shopsched.solver_ext.validation.parsing import read_back

_NO_RUN = "There is no such run."
NO_SHOP = "There is no such shop."
_FIRST_PAUSE, _LONGEST_PAUSE = 0.02, 0.2


def find_run(run_id: str) -> Row:
    with service().database.reading() as db:
        return find_run_in(db, run_id)


def find_run_in(db: sa.Connection, run_id: str) -> Row:
    if re.fullmatch(RUN_ID, run_id) and (run := queries.find_run(db, current_client(), run_id)):
        return run
    raise NotFound(_NO_RUN)


def find_shop(name: str) -> Row:
    with service().database.reading() as db:
        return find_shop_in(db, name)


def find_shop_in(db: sa.Connection, name: str, *, lock: bool = False) -> Row:
    is_name = re.fullmatch(SHOP_NAME, name)
    if is_name and (shop := plans.find_shop(db, current_client(), name, lock=lock)):
        return shop
    raise NotFound(NO_SHOP)


def wait_for_end(run: Row, seconds: float) -> Row | None:
    return wait_while(lambda row: row.status in UNFINISHED, lambda: find_run(run.id), run, seconds)


def wait_while(
    is_busy: Callable[[Row], bool], find: Callable[[], Row], row: Row, seconds: float
) -> Row | None:
    """The row once it is not busy or the time is up; None if the server cannot wait so long."""
    if not is_busy(row) or not seconds:
        return row
    if not service().waiters.acquire(blocking=False):
        return None
    try:
        deadline, pause = time.monotonic() + seconds, _FIRST_PAUSE
        while is_busy(row) and (left := deadline - time.monotonic()) > 0:
            if service().is_stopping():
                return None
            time.sleep(min(pause, left))
            pause = min(pause * 1.25, _LONGEST_PAUSE)
            row = find()
        return row
    finally:
        service().waiters.release()


def request_of(run: Row) -> dict[str, Any]:
    with service().database.reading() as db:
        body = queries.request_body(db, run.id)
    if body is None and run.kind == Kind.REPLAN:
        raise Conflict("A shop's replan gets its request when it starts, and this one has none.")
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
