import pytest

from shopsched.services.runs.broker import MAX_MESSAGES, Broker
from tests.support.stack import Stack
from tests.support.store import Store


@pytest.mark.parametrize("on_redis", [False, True])
def test_topping_up_never_floods_the_queue(request, tmp_path, on_redis):
    stack = Stack(tmp_path, redis=request.getfixturevalue("redis") if on_redis else None)
    stack.migrate()
    store, broker = Store(stack.database), Broker(stack.settings)
    store.submit(replications=3)
    for _ in range(2):
        broker.top_up(stack.database)
        assert broker.waiting_messages() == 3
    for _ in range(3):
        store.submit(replications=100)
    broker.top_up(stack.database)
    assert broker.waiting_messages() == MAX_MESSAGES
