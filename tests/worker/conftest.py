"""Stacks whose API runs for a whole module, while each test brings its own workers."""

from contextlib import closing

import pytest

from shopsched.services.runs.tables import runs, shops, workers
from tests.support.stack import Stack


def started(folder, *servers):
    with closing(Stack(folder, *servers, lease_seconds=600)) as stack:
        stack.migrate()
        stack.api_process = stack.start_api()
        yield stack


def tidied(stack):
    """Leaves the stack as it was found, whatever the test has killed."""
    yield stack
    print(stack.output())
    for process in stack.processes:
        if process is not stack.api_process:
            process.kill()
    stack.processes = [stack.api_process]
    for server in filter(None, [stack.postgres, stack.redis]):
        server.start()
    with stack.database.writing() as db:
        db.execute(runs.delete())
        db.execute(shops.delete())
        db.execute(workers.delete())
    if stack.api_process.popen.poll() is not None:
        stack.api_process = stack.start_api()


@pytest.fixture(scope="module")
def running_embedded(tmp_path_factory):
    yield from started(tmp_path_factory.mktemp("embedded"))


@pytest.fixture(scope="module")
def running_cluster(tmp_path_factory, postgres, redis):
    yield from started(tmp_path_factory.mktemp("cluster"), postgres, redis)


@pytest.fixture
def embedded(running_embedded):
    yield from tidied(running_embedded)


@pytest.fixture
def cluster(running_cluster):
    yield from tidied(running_cluster)


@pytest.fixture(params=["embedded", "cluster"])
def either(request):
    yield from tidied(request.getfixturevalue(f"running_{request.param}"))
