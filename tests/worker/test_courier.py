"""Webhooks, from the API through the outbox to a receiver on loopback."""

from contextlib import closing

import pytest

from shopsched.services.app import create_app
from shopsched.services.runs import outbox
from shopsched.services.runs.database import now
from shopsched.services.runs.tables import deliveries, webhooks
from shopsched.worker import courier
from tests.support.api import InProcess
from tests.support.processes import wait_until
from tests.support.receiver import Receiver
from tests.support.store import Store


class Post:
    def __init__(self, database, settings):
        self.store, self.receiver, self._couriers = Store(database), Receiver(), []
        self.settings = settings.model_copy(update={"webhook_hosts": {"127.0.0.1"}})
        self.api = InProcess(create_app(self.settings))

    def start_courier(self, **settings):
        self._couriers.append(courier.Courier(self.settings.model_copy(update=settings)))
        self._couriers[-1].start()
        return self._couriers[-1]

    def end_run(self, client=""):
        run_id = self.store.submit(client)
        self.store.finish(self.store.claim())
        return run_id

    def attempted(self, webhook_id, attempts):
        """The latest message, once it has been tried so often."""

        def latest():
            message = self.api.json(f"/v1/webhooks/{webhook_id}")["deliveries"][0]
            return message["attempts"] >= attempts and message

        return wait_until(latest)

    def skip_pauses(self):
        with self.store.database.writing() as db:
            db.execute(deliveries.update().filter_by(status="pending").values(due_at=now()))
            db.execute(webhooks.update().values(busy_until=now()))

    def close(self):
        for each in self._couriers:
            each.stop()
        self.receiver.close()


@pytest.fixture
def post(migrated, monkeypatch):
    monkeypatch.setattr(courier, "_PERIOD_SECONDS", 0.02)
    with closing(Post(migrated.database, migrated.settings)) as running:
        yield running


def test_a_message_waits_for_a_courier_and_is_signed(post):
    webhook = post.receiver.subscribe(post.api, "/hook?token=a%20b", types=["run.ended"])
    post.receiver.subscribe(post.api, "/plans", types=["shop.planned"])
    post.end_run(client="another")
    run_id = post.end_run()
    post.start_courier(), post.start_courier()

    assert post.attempted(webhook, 1)["status"] == "delivered"
    ((_, message),) = post.receiver.calls["/hook?token=a%20b"]
    assert message.keys() == {"type", "timestamp", "data"} and message["type"] == "run.ended"
    ended = {"run": run_id, "shop": None, "revision": None, "status": "succeeded", "feasible": True}
    assert message["data"] == ended
    listed = post.api.json("/v1/webhooks")["webhooks"]
    assert [len(each["deliveries"]) for each in listed] == [1, 0]
    assert "secret" not in listed[0]


def test_a_message_is_sent_again_until_it_is_taken(post, monkeypatch):
    monkeypatch.setattr(courier, "ANSWER_SECONDS", 0.5)
    webhook = post.receiver.subscribe(post.api, "/hook")
    failures = {500: "500", 307: "not followed", 302: "not followed", "hang up": "failed"}
    failures |= {"stall": "did not answer", "trickle": "did not answer"}
    post.receiver.script["/hook"] = list(failures)
    post.end_run()
    for attempts, words in enumerate(failures.values(), 1):
        running = post.start_courier()
        message = post.attempted(webhook, attempts)
        running.stop()
        assert message["status"] == "pending" and words in message["detail"]
        post.skip_pauses()
    post.start_courier()

    assert post.attempted(webhook, len(failures) + 1)["status"] == "delivered"
    assert {sent for sent, _ in post.receiver.calls["/hook"]} == {message["id"]}
    assert list(post.receiver.calls) == ["/hook"]


def test_a_slow_receiver_holds_up_nothing_else(post, monkeypatch):
    monkeypatch.setattr(courier, "ANSWER_SECONDS", 1000)
    stalled = [f"/slow{number}" for number in range(12)]
    for path in (*stalled, "/quick"):
        post.receiver.subscribe(post.api, path)
    post.receiver.script.update({path: ["stall"] for path in stalled})
    post.start_courier()
    runs = [post.end_run() for _ in range(outbox.LISTED_DELIVERIES + 5)]

    wait_until(lambda: [data["run"] for data in post.receiver.heard("/quick")] == runs)
    wait_until(lambda: [len(post.receiver.calls[path]) for path in stalled] == [1] * len(stalled))
    kept = len(stalled) * len(runs) + outbox.LISTED_DELIVERIES
    wait_until(lambda: post.store.count(deliveries) == kept)


def test_the_hosts_are_checked_at_each_delivery_and_in_the_end_it_is_given_up(post, monkeypatch):
    monkeypatch.setattr(outbox, "MOST_ATTEMPTS", 1)
    webhook = post.receiver.subscribe(post.api, "/hook")
    post.end_run()
    post.start_courier(webhook_hosts=frozenset())

    message = post.attempted(webhook, 1)
    assert message["status"] == "failed" and "SHOPSCHED_WEBHOOK_HOSTS" in message["detail"]
    assert not post.receiver.calls
    assert post.api.delete(f"/v1/webhooks/{webhook}").status_code == 204
    assert post.api.json("/v1/webhooks") == {"webhooks": []} and not post.store.count(deliveries)
