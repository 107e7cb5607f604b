"""The queue. A message only wakes a worker, which then asks the database whose turn it is.

So a message that is lost, late or doubled does no harm, and the queue needs no backup.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from urllib.parse import parse_qs, urlsplit

from celery import Celery
from kombu import Connection

from shopsched.services.runs import embedded_broker, queries
from shopsched.services.runs.database import Database
from shopsched.services.runs.tables import Status
from shopsched.services.settings import Settings

TASK = "shopsched.run_trial"
QUEUE = "shopsched"
MAX_MESSAGES = 200

_TIMEOUTS = {"socket_timeout": 2, "socket_connect_timeout": 2}


class BrokerDown(Exception):
    pass


def create_celery(settings: Settings) -> Celery:
    celery = Celery("shopsched", set_as_current=False)
    celery.conf.update(
        task_default_queue=QUEUE,
        task_ignore_result=True,
        task_publish_retry=False,
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_channel_error_retry=True,  # such as a replica's refusal to write
        worker_prefetch_multiplier=1,
        worker_lost_wait=1,  # for a dead child's result, while its place stays taken
        worker_max_memory_per_child=2**20,  # KiB; a child that grew so large is replaced when idle
        worker_enable_remote_control=False,
    )
    if settings.broker_url:
        # Acknowledged early, because late acknowledgement crashes a worker when Redis goes away.
        celery.conf.update(
            broker_url=_verifying(settings.broker_url.get_secret_value()),
            broker_transport_options=_TIMEOUTS | {"interval_max": 2, "health_check_interval": 5},
            worker_disable_prefetch=True,
        )
    else:
        # Acknowledged late, which is the one way to stop prefetching on this transport.
        celery.conf.update(
            broker_url="embedded",  # unused, but kombu warns when there is none
            broker_transport=f"{embedded_broker.__name__}:Transport",
            broker_transport_options={"path": str(settings.data_dir / "queue.db")},
            task_acks_late=True,
        )
    return celery


def _verifying(url: str) -> str:
    """kombu trusts any certificate unless it is told otherwise."""
    parts = urlsplit(url)
    if parts.scheme != "rediss" or "ssl_cert_reqs" in parse_qs(parts.query):
        return url
    return parts._replace(query=f"{parts.query}&ssl_cert_reqs=required".lstrip("&")).geturl()


class Broker:
    def __init__(self, settings: Settings) -> None:
        self._celery = create_celery(settings)
        self._celery.conf.broker_transport_options["max_retries"] = 0
        self._publisher: Connection | None = None

    def probe(self) -> int:
        """Make sure that a message would be taken, and return how many are waiting."""
        with _as_broker_down(), self._celery.connection_for_write() as connection:
            if redis := getattr(connection.default_channel, "client", None):
                redis.lpushx(f"{QUEUE}.probe", "")  # a write to no list, which leaves nothing
            return _length(connection)

    def top_up(self, database: Database) -> None:
        """Publish until each queued trial has a message, but never a flood. For one thread only."""
        with database.reading() as db:
            wanted = min(queries.count_trials(db, Status.QUEUED), MAX_MESSAGES)
        if not wanted:
            return
        connection = self._publisher = self._publisher or self._celery.connection_for_write()
        try:
            with _as_broker_down():
                for _ in range(wanted - _length(connection)):
                    self._celery.send_task(TASK, connection=connection, ignore_result=True)
        except BrokerDown:
            self._publisher = None
            with suppress(Exception):
                connection.release()
            raise


@contextmanager
def _as_broker_down() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # kombu lets each transport's own errors through
        raise BrokerDown(str(error)) from error


def _length(connection: Connection) -> int:
    return int(connection.default_channel.queue_declare(QUEUE).message_count)
