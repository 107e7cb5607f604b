from contextlib import closing

import pytest
from pydantic import SecretStr

from shopsched.services.runs.broker import BELL, Broker, BrokerDown
from tests.conftest import skipping_if_not_installed
from tests.support.processes import free_port
from tests.support.servers import Redis, make_certificate


def test_every_listener_hears_a_ring_once_and_rings_never_pile_up(redis):
    api, *workers = (Broker(SecretStr(redis.url)) for _ in range(3))
    for _ in range(3):
        api.ring()
    assert [worker.listen() for worker in workers] == [True, True]
    assert not workers[0].listen()
    assert redis.client.xlen(BELL) == 1


def test_over_tls_the_certificate_and_its_name_are_verified(tmp_path):
    port = free_port()
    with skipping_if_not_installed():
        certificate, key = make_certificate(tmp_path, "localhost")
        tls = ["--tls-cert-file", certificate, "--tls-key-file", key, "--tls-auth-clients", "no"]
        redis = Redis(tmp_path, "--tls-port", port, *tls)

    def rings(host, query=""):
        url = f"rediss://:{redis.PASSWORD}@{host}:{port}/0{query}"
        broker = Broker(SecretStr(url))
        broker.ring()
        return broker.listen()

    with closing(redis):
        with pytest.raises(BrokerDown, match="verify failed"):
            rings("localhost")
        with pytest.raises(BrokerDown, match="mismatch"):
            rings("127.0.0.1", f"?ssl_ca_certs={certificate}")
        assert rings("localhost", f"?ssl_ca_certs={certificate}")
        assert rings("127.0.0.1", "?ssl_cert_reqs=none")
        assert rings("127.0.0.1", "?ssl_cert_reqs=CERT_NONE")
