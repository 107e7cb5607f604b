"""Servers that stay up but are of no use for a while: read-only, frozen, or replaced."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import pytest

from shopsched.services.runs.database import Database, DatabaseDown
from shopsched.services.settings import Settings
from tests.support.processes import free_port, wait_until
from tests.support.runs import assert_ends_well, under_way
from tests.support.servers import Postgres
from tests.support.shops import tiny
from tests.support.store import Store


@contextmanager
def read_only(postgres):
    postgres.execute(
        "ALTER SYSTEM SET default_transaction_read_only = on", "SELECT pg_reload_conf()"
    )
    try:
        yield
    finally:
        postgres.execute("ALTER SYSTEM RESET ALL", "SELECT pg_reload_conf()")


@contextmanager
def frozen(postgres):
    postgres.process.freeze()
    yield
    postgres.process.thaw()


def test_a_read_only_or_frozen_postgres_gives_503s_and_costs_no_death(cluster):
    api, worker = cluster.api, cluster.start_worker()
    run_id, _ = under_way(cluster)
    for outage in (read_only, frozen):
        with outage(cluster.postgres), ThreadPoolExecutor(30) as pool:
            if outage is read_only:
                wait_until(lambda: worker.logged("the database is down"))
            posts = [pool.submit(api.post, "/v1/runs", json=tiny()) for _ in range(20)]
            assert api.get("/readyz").json()["database"] == "down"
            for response in (post.result() for post in posts):
                assert (response.status_code, response.headers["Retry-After"]) == (503, "2")
        wait_until(lambda: api.answers("/readyz"))
        seconds = api.trials(run_id)[0]["seconds"]
        wait_until(lambda seconds=seconds: api.trials(run_id)[0]["seconds"] > seconds + 1)
    assert api.trials(run_id)[0]["deaths"] == 0
    api.cancel(run_id)
    assert_ends_well(cluster, run_id, "cancelled")
    assert [run["id"] for run in api.json("/v1/runs")["runs"]] == [run_id]
    api.solve(tiny())


def test_a_url_with_several_hosts_follows_a_failover(stack, postgres):
    with closing(Postgres()) as primary:
        url = primary.create_database()
        stack.database = Database(Settings(database_url=url))
        stack.migrate()
        with closing(Postgres(standby_of=primary)) as standby:
            ports = (free_port(), standby.port, primary.port)
            hosts = ",".join(f"127.0.0.1:{port}" for port in ports)
            url = url.replace(f"127.0.0.1:{primary.port}", hosts)
            with closing(Database(Settings(database_url=url))) as database:
                store = Store(database)
                before = store.submit()
                with read_only(primary):  # as a failover fences it
                    with pytest.raises(DatabaseDown, match="read-only"):
                        wait_until(lambda: not store.submit())
                    standby.execute("SELECT pg_promote()")
                    after = store.submit()
                assert store.run(before) and store.run(after)


def test_a_worker_outlives_a_read_only_redis(cluster):
    worker, redis = cluster.start_worker(), cluster.redis.client
    cluster.api.solve(tiny())
    redis.replicaof("127.0.0.1", free_port())
    try:
        run_id = cluster.api.submit(tiny())
        readiness = cluster.api.get("/readyz")
        assert (readiness.status_code, readiness.json()["broker"]) == (503, "down")
        assert_ends_well(cluster, run_id)
    finally:
        redis.replicaof("NO", "ONE")
    cluster.api.solve(tiny())
    assert worker.popen.poll() is None and cluster.api.answers("/readyz")
