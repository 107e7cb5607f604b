"""A thread in every worker that delivers webhooks, as Standard Webhooks specifies."""

import base64
import hmac
import json
import logging
import socket
import threading
import time
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException, HTTPSConnection

from shopsched.services.receivers import Receiver, receiver_at
from shopsched.services.runs import outbox
from shopsched.services.runs.database import Database, DatabaseDown
from shopsched.services.runs.queries import Row
from shopsched.services.settings import Settings
from shopsched.solver_ext.schema.faults import quoted

log = logging.getLogger(__name__)

ANSWER_SECONDS = 10
_PERIOD_SECONDS = 0.25


class Courier(threading.Thread):
    """Each webhook with messages gets a thread of its own, so a slow one delays only itself."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(name="courier", daemon=True)
        self._hosts = settings.webhook_hosts
        self._database = Database(settings)
        self._stopping = threading.Event()

    def run(self) -> None:
        rounds: dict[str, threading.Thread] = {}
        while not self._stopping.wait(_PERIOD_SECONDS):
            rounds = {key: thread for key, thread in rounds.items() if thread.is_alive()}
            for webhook in self._waiting():
                if webhook.id not in rounds:
                    thread = threading.Thread(target=self._serve, args=[webhook], daemon=True)
                    rounds[webhook.id] = thread
                    thread.start()

    def stop(self) -> None:
        self._stopping.set()

    def _waiting(self) -> list[Row]:
        # Whatever is wrong with the database, the sweeper will meet it too, and report it.
        with suppress(Exception), self._database.reading() as db:
            return list(outbox.waiting_webhooks(db))
        return []

    def _serve(self, webhook: Row) -> None:
        with suppress(DatabaseDown):  # the message stays due
            while not self._stopping.is_set():
                with self._database.writing() as db:
                    message = outbox.take(db, webhook.id, ANSWER_SECONDS + 2)
                if message is None:
                    return
                is_taken, detail = self._deliver(webhook, message)
                with self._database.writing() as db:
                    outbox.record(db, message, is_taken, detail)
                if not is_taken:
                    context = {"client": webhook.client}
                    log.warning("webhook %s failed: %s", webhook.id, detail, extra=context)

    def _deliver(self, webhook: Row, message: Row) -> tuple[bool, str]:
        try:
            receiver = receiver_at(webhook.url, self._hosts)
        except ValueError as error:
            return False, f"It was not called: {error}."
        body = json.dumps(message.body).encode()
        deadline = time.monotonic() + ANSWER_SECONDS
        try:
            status = _post(receiver, _headers(webhook.secret, message.id, body), body, deadline)
        except (OSError, HTTPException, ValueError) as error:
            if time.monotonic() >= deadline:
                return False, f"It did not answer within {ANSWER_SECONDS} s."
            return False, f"The call failed: {quoted(str(error))}."
        remark = ", and redirects are not followed" if 300 <= status < 400 else ""
        return 200 <= status < 300, f"It answered {status}{remark}."


def _headers(secret: str, message_id: str, body: bytes) -> dict[str, str]:
    key, sent = base64.b64decode(secret.removeprefix(outbox.SECRET_PREFIX)), int(time.time())
    digest = hmac.digest(key, f"{message_id}.{sent}.".encode() + body, "sha256")
    return {
        "Content-Type": "application/json",
        "User-Agent": "shopsched",
        "webhook-id": message_id,
        "webhook-timestamp": str(sent),
        "webhook-signature": f"v1,{base64.b64encode(digest).decode()}",
    }


def _post(receiver: Receiver, headers: dict[str, str], body: bytes, deadline: float) -> int:
    """The status of the answer, whose body is never read."""
    kind = HTTPSConnection if receiver.is_secure else HTTPConnection
    with closing(kind(receiver.host, receiver.port, timeout=ANSWER_SECONDS)) as connection:
        connection.connect()
        # The timeout is for each read, so it would never end an answer that trickles.
        alarm = threading.Timer(deadline - time.monotonic(), _hang_up, [connection.sock])
        alarm.daemon = True
        alarm.start()
        try:
            connection.request("POST", receiver.path, body, headers)
            with connection.getresponse() as response:
                return response.status
        finally:
            alarm.cancel()


def _hang_up(line: socket.socket) -> None:
    with suppress(OSError):
        line.shutdown(socket.SHUT_RDWR)
