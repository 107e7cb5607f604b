from contextlib import closing

import pytest

from shopsched.services.runs.broker import MAX_MESSAGES, Broker, BrokerDown
from shopsched.services.settings import Settings
from tests.conftest import skipping_if_not_installed
from tests.support.processes import free_port
from tests.support.servers import Redis, make_certificate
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
        assert broker.probe() == 3
    for _ in range(3):
        store.submit(replications=100)
    broker.top_up(stack.database)
    assert broker.probe() == MAX_MESSAGES


def test_over_tls_the_certificate_and_its_name_are_verified(tmp_path):
    port = free_port()
    with skipping_if_not_installed():
        certificate, key = make_certificate(tmp_path, "localhost")
        tls = ["--tls-cert-file", certificate, "--tls-key-file", key, "--tls-auth-clients", "no"]
        redis = Redis(tmp_path, "--tls-port", port, *tls)

    def probe(host, query=""):
        url = f"rediss://:{redis.PASSWORD}@{host}:{port}/0{query}"
        return Broker(Settings(broker_url=url)).probe()

    with closing(redis):
        with pytest.raises(BrokerDown, match="verify failed"):
            probe("localhost")
        with pytest.raises(BrokerDown, match="mismatch"):
            probe("127.0.0.1", f"?ssl_ca_certs={certificate}")
        assert probe("localhost", f"?ssl_ca_certs={certificate}") == 0
        assert probe("127.0.0.1", "?ssl_cert_reqs=none") == 0
