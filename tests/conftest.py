"""Fixtures that start real servers."""

import os
from contextlib import closing, contextmanager

import pytest

pytest.register_assert_rewrite("tests.support")

from tests.support.servers import NotInstalled, Postgres, Redis  # noqa: E402
from tests.support.stack import Stack  # noqa: E402


@contextmanager
def skipping_if_not_installed():
    try:
        yield
    except NotInstalled as missing:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(str(missing))


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """`shopsched serve`, shared by all tests: cancel any long run that you start on it."""
    with closing(Stack(tmp_path_factory.mktemp("server"))) as stack:
        stack.serve()
        yield stack


@pytest.fixture(scope="session")
def keyed_server(tmp_path_factory):
    """The same, for the clients alice and bob. Alice has a report key and a read key too."""
    keys = {"api_keys": "alice:alice-secret-key,bob:bob-secret-key"}
    keys |= {f"{role}_keys": f"alice:alice-{role}-key" for role in ("report", "read")}
    with closing(Stack(tmp_path_factory.mktemp("keyed-server"), **keys)) as stack:
        stack.serve()
        yield stack


@pytest.fixture(scope="session")
def postgres():
    with skipping_if_not_installed(), closing(Postgres()) as running:
        yield running


@pytest.fixture(scope="module")
def redis(tmp_path_factory):
    with skipping_if_not_installed(), closing(Redis(tmp_path_factory.mktemp("redis"))) as running:
        yield running


@pytest.fixture
def stack(tmp_path):
    """An embedded stack with nothing started. Its processes' output shows if the test fails."""
    with closing(Stack(tmp_path)) as empty:
        yield empty
        print(empty.output())


@pytest.fixture(params=["sqlite", "postgresql"])
def migrated(request, tmp_path):
    """A stack with nothing started, on a migrated, empty store of each kind."""
    on_postgres = request.param == "postgresql"
    stack = Stack(tmp_path, request.getfixturevalue("postgres") if on_postgres else None)
    stack.migrate()
    with closing(stack):
        yield stack


@pytest.fixture
def database(migrated):
    return migrated.database
