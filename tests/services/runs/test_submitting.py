from concurrent.futures import ThreadPoolExecutor

import pytest

from shopsched.services.runs.submitting import Idempotency, KeyReused, QueueFull
from shopsched.services.runs.tables import runs


def test_a_key_belongs_to_one_client_and_one_body(store):
    key = Idempotency("key", "body")
    first = store.submit("alice", idempotency=key)
    assert store.submit("alice", idempotency=key, room=1) == first
    assert store.submit("bob", idempotency=key) != first
    with pytest.raises(KeyReused):
        store.submit("alice", idempotency=Idempotency("key", "another body"))


def test_simultaneous_posts_cannot_overfill_a_clients_queue(store):
    with ThreadPoolExecutor(8) as pool:
        posts = [pool.submit(store.submit, "alice", room=3) for _ in range(16)]
    assert sum(isinstance(post.exception(), QueueFull) for post in posts) == 13
    store.submit("bob", room=3)
    store.finish(store.claim())
    store.submit("alice", room=3)
    assert store.count(runs) == 5
