"""With KEEP_IMAGES=name, the images are kept under that name, and serve the next run too."""

import os
import secrets
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from tests.docker.engine import docker
from tests.docker.images import StandIns
from tests.docker.project import Project


@pytest.fixture(scope="session")
def stand_ins():
    docker("version")
    kept = os.environ.get("KEEP_IMAGES")
    images = StandIns(kept or f"shopsched-test-{secrets.token_hex(4)}")
    try:
        if not images.exist():
            with TemporaryDirectory() as folder:
                images.make(Path(folder))
        yield images
    finally:
        images.remove_containers()
        if not kept:
            images.remove()


@pytest.fixture(scope="session")
def started(stand_ins, tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("project"), stand_ins)
    try:
        project.shell("docker compose up --build --detach")
        project.await_workers(1)
        yield project
    finally:
        project.shell("docker compose down --volumes --timeout 0")


@pytest.fixture
def project(started):
    """The stack as `docker compose up --build` leaves it. Its logs show if the test fails."""
    yield started
    started.print_logs()
