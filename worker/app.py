"""The Celery worker."""

import logging
import os
import secrets
import socket
import warnings

from billiard import Pipe, semaphore_tracker
from celery import Celery, signals
from celery.exceptions import SecurityWarning

from shopsched.services.settings import Settings
from shopsched.solver_ext.tools.threads import usable_cores
from shopsched.worker import task, transport
from shopsched.worker.courier import Courier
from shopsched.worker.slot import Orders
from shopsched.worker.sweeper import Sweeper

log = logging.getLogger(__name__)

_CORES_PER_TRIAL = 4


def run_worker(settings: Settings, concurrency: int | None) -> int:
    """Work until told to stop, and return the exit status."""
    cores = usable_cores()
    concurrency = concurrency or max(1, cores // _CORES_PER_TRIAL)
    name = f"{socket.gethostname()}/{secrets.token_hex(4)}"
    lifeline, our_end = Pipe(duplex=False)
    orders = Orders(settings, name, max(1, cores // concurrency), lifeline)
    signals.worker_shutting_down.connect(lambda **_signal: our_end.close(), weak=False)
    # Celery warns against root for fear of what a message may hold. Ours are empty.
    warnings.simplefilter("ignore", SecurityWarning)
    _prepare_for_spawning()
    worker = _celery(orders).Worker(
        hostname=f"shopsched@{socket.gethostname()}",
        concurrency=concurrency,
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    log.info("worker starting: %d at a time, on %d threads each", concurrency, orders.threads)
    sweeper, courier = Sweeper(settings, name), Courier(settings)
    sweeper.start()
    courier.start()
    try:
        worker.start()
    finally:
        courier.stop()
        sweeper.stop()
    return int(worker.exitcode or 0)


def _prepare_for_spawning() -> None:
    os.environ["PYTHONSAFEPATH"] = "1"  # or a child would import from the current folder
    # billiard would start a process to tidy up a few bytes after us. It never replaces that one if
    # it dies, and can then start no child again.
    semaphore_tracker._semaphore_tracker._fd = os.open(os.devnull, os.O_WRONLY)


def _celery(orders: Orders) -> Celery:
    celery = Celery("shopsched", include=[task.__name__], set_as_current=False)
    celery.conf.update(
        orders=orders,
        broker_url="shopsched",  # unused, but kombu warns when there is none
        broker_transport=f"{transport.__name__}:Transport",
        broker_transport_options={"settings": orders.settings},
        task_ignore_result=True,
        task_acks_late=True,  # with the next line, a slot is idle if it owes no acknowledgement
        worker_prefetch_multiplier=1,
        # On every system: a forked child would inherit our sockets, and the locks of our threads.
        worker_pool_start_method="spawn",
        worker_proc_alive_timeout=120,  # for a child's imports, on a crowded machine
        worker_lost_wait=1,  # for a dead child's result, while its place stays taken
        worker_max_memory_per_child=2**20,  # KiB; a child that grew so large is replaced when idle
        worker_enable_remote_control=False,
    )
    return celery
