"""A busy slot lends itself to the runs of shops, which must not wait behind long searches.

The trial that holds the slot pauses where it is. To hand it back would cost it all but its best
schedule, and a search that is repeatable would have to start afresh.
"""

import logging
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress

from shopsched.services.runs.database import DatabaseDown
from shopsched.services.runs.leases import Lease, claim_overdue
from shopsched.services.runs.tables import Kind
from shopsched.worker.attempt import BEAT_SECONDS, Attempt
from shopsched.worker.slot import Slot

log = logging.getLogger(__name__)

# How many trials of each kind a slot may have at once. Runs of no shop keep a place of their own,
# so that shops whose replans always overlap cannot shut them out.
_PLACES = {Kind.REPLAN: 4, Kind.SCENARIO: 1, None: 1}


def work_on(slot: Slot, first: Lease) -> None:
    """Run a trial, and all that join it, until the slot is empty."""
    running: dict[Future[None], Kind | None] = {}
    lease: Lease | None = first
    with ThreadPoolExecutor(sum(_PLACES.values())) as pool:
        while lease or running:
            if lease:
                running[pool.submit(Attempt(slot, lease).run)] = lease.kind
            slot.is_lent = any(running.values())
            for ended in wait(running, BEAT_SECONDS, FIRST_COMPLETED).done:
                del running[ended]
                if error := ended.exception():  # its lease runs out, and the others go on
                    log.error("an attempt has failed", exc_info=error)
            lease = _claim_beside(slot, list(running.values()))


def _claim_beside(slot: Slot, present: list[Kind | None]) -> Lease | None:
    if present and not slot.shutting_down():
        kinds = [kind for kind, most in _PLACES.items() if present.count(kind) < most]
        with suppress(DatabaseDown):
            return claim_overdue(slot.database, slot.settings.lease_seconds, kinds)
    return None
