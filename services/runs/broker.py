"""Redis as a bell, which tells idle workers at once that something has been queued.

The queue itself is the table of trials, and workers look there whether or not the bell rings. So a
ring that is lost, late or doubled does no harm, and Redis needs no backup.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from pydantic import SecretStr
from redis import Redis
from redis.backoff import NoBackoff
from redis.retry import Retry

BELL = "shopsched.bell"  # a stream of one entry, since every reader of a stream gets each entry

_SILENT_SECONDS = 2
_LISTEN_MILLISECONDS = 1000  # less, so that a quiet bell is not taken for a frozen server


class BrokerDown(Exception):
    pass


class Broker:
    def __init__(self, url: SecretStr) -> None:
        parts = urlsplit(url.get_secret_value())
        self._redis: Any = Redis.from_url(
            parts._replace(query="").geturl(),
            protocol=2,
            socket_timeout=_SILENT_SECONDS,
            socket_connect_timeout=_SILENT_SECONDS,
            retry=Retry(NoBackoff(), 0),
            **(_tls_options(parts.query) if parts.scheme == "rediss" else {}),
        )
        self._last_ring = b"0"

    def probe(self) -> None:
        """Make sure that a ring would be taken."""
        with _as_broker_down():
            self._redis.lpushx(f"{BELL}.probe", "")  # a write to no list, which leaves nothing

    def ring(self) -> None:
        with _as_broker_down():
            self._redis.xadd(BELL, {"queued": ""}, maxlen=1, approximate=False)

    def listen(self) -> bool:
        """Wait a moment for a ring that this object has not heard yet, and say if one came."""
        with _as_broker_down():
            streams = self._redis.xread({BELL: self._last_ring}, block=_LISTEN_MILLISECONDS)
        for _, entries in streams:
            self._last_ring, _ = entries[-1]
        return bool(streams)


def _tls_options(query: str) -> dict[str, Any]:
    options: dict[str, Any] = {k: v for k, v in parse_qsl(query) if k.startswith("ssl_")}
    rule = options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    checks_name = options.get("ssl_check_hostname", "true").lower() != "false"
    return options | {"ssl_cert_reqs": rule, "ssl_check_hostname": checks_name and rule != "none"}


@contextmanager
def _as_broker_down() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # redis-py lets some errors of sockets and of TLS through
        raise BrokerDown(str(error)) from error
