"""The kombu transport that gives Celery a task whenever an idle slot should look for work.

Its messages are made and acknowledged within this process. On kombu's transport for Redis, an
outage at the wrong moment loses an acknowledgement, and with it a slot for good.
"""

import threading
import time
import uuid
from typing import Any

from kombu.transport import virtual

from shopsched.worker.lookout import Lookout

TASK = "shopsched.run_trial"

_PAUSE_SECONDS = 0.02  # between looks for an idle slot


class Channel(virtual.Channel):  # type: ignore[misc]
    do_restore = False

    def has_idle_slot(self) -> bool:
        return bool(self._consumers and self.qos.can_consume())

    def hand_out_task(self) -> None:
        if self.has_idle_slot():
            self.drain_events()

    def _get(self, queue: str, timeout: float | None = None) -> Any:
        name = uuid.uuid4().hex
        return self.prepare_message(
            "[[], {}, {}]",
            content_type="application/json",
            content_encoding="utf-8",
            headers={"task": TASK, "id": name},
            properties={"delivery_tag": name},
        )


class Transport(virtual.Transport):  # type: ignore[misc]
    Channel = Channel
    driver_type = driver_name = "shopsched"
    # Only so does each child get a pipe of its own. Otherwise they share one under a lock, which
    # an idle child that is killed takes with it.
    implements = virtual.Transport.implements.extend(asynchronous=True)

    def register_with_event_loop(self, connection: object, loop: Any) -> None:
        threading.Thread(target=self._feed, args=[loop], name="lookout", daemon=True).start()

    def _feed(self, loop: Any) -> None:
        lookout = Lookout(self.client.transport_options["settings"])
        while channels := list(self.channels):
            for channel in filter(Channel.has_idle_slot, channels):
                lookout.wait_for_work()
                loop.call_soon(channel.hand_out_task)
            time.sleep(_PAUSE_SECONDS)
