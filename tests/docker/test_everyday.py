"""What a user does with the stack and the image, in the manual's words."""

import json
import re
from concurrent.futures import ThreadPoolExecutor, wait

import pytest
from playwright.sync_api import expect

from tests.docker.engine import Container, docker, eventually
from tests.docker.images import ROOT
from tests.support.api import Api
from tests.support.browser import chromium
from tests.support.manual import block_with
from tests.support.processes import PATIENCE_SECONDS, free_port
from tests.support.runs import assert_ends_well
from tests.support.shops import square, tiny


def test_from_nothing_a_request_and_a_workbook_are_solved_and_shown(project):
    api = project.api
    assert not (project.folder / ".env").exists()
    request = (ROOT / "examples/machine-shop.json").read_bytes()
    (container,) = project.containers("api")
    container.execute("shopsched", "template", "orders.xlsx")
    docker("cp", f"{container.id}:/home/shopsched/orders.xlsx", project.folder)
    workbook = (project.folder / "orders.xlsx").read_bytes()
    for body in ({"data": request}, {"files": {"file": ("orders.xlsx", workbook)}}):
        response = api.post("/v1/runs?time_limit=1", **body)
        assert response.status_code == 202, response.text
        run = response.json()
        assert_ends_well(project, run["id"])
        assert api.get(run["links"]["gantt"]).text.rstrip().endswith("</svg>")
        assert api.get(run["links"]["xlsx"]).content.startswith(b"PK")

    with chromium() as browser:
        page = browser.new_page()
        page.goto(api.url + run["links"]["page"])
        expect(page.locator("#status")).to_have_text("Done", timeout=PATIENCE_SECONDS * 1000)


def test_every_service_turns_healthy_and_ours_have_no_root_and_no_compiler(project):
    for service in ("postgres", "redis", "api", "worker"):
        container = project.containers(service)[0]
        eventually(container.is_healthy)
    assert container.execute("sh", "-c", "id -u; command -v gcc cc || true") == "10001\n"


def test_down_and_up_keep_the_runs_and_the_manuals_backup_restores_them(project):
    api = project.api
    finished = api.solve(tiny())
    schedule = api.schedule(finished)
    project.shell("docker compose stop worker")
    waiting = api.submit(tiny())
    project.shell(block_with("pg_dump"))
    later = api.submit(tiny())

    project.shell("docker compose down")
    project.up()
    assert api.schedule(finished) == schedule
    assert_ends_well(project, later)

    project.shell(block_with("pg_restore"))
    project.await_workers(1)
    assert api.schedule(finished) == schedule
    assert_ends_well(project, waiting)
    assert api.get(f"/v1/runs/{later}").status_code == 404


def test_ten_large_posts_at_once_fit_into_2_gb_while_polls_are_answered(project):
    api, body = project.api, json.dumps(square(1000, 100))
    polled = api.solve(tiny())
    project.shell("docker compose stop worker")
    (container,) = project.containers("api")
    container.do("update", "--memory=2g", "--memory-swap=2g")
    with ThreadPoolExecutor(10) as pool:
        posts = [pool.submit(api.post, "/v1/runs", data=body) for _ in range(10)]
        while not all(post.done() for post in posts):
            assert api.run(polled)["status"] == "succeeded"
            wait(posts, timeout=0.2)
    accepted = [post.result() for post in posts if post.result().status_code == 202]
    refused = [post.result() for post in posts if post.result().status_code != 202]
    assert len(accepted) >= 2
    assert all(each.status_code == 503 and each.headers["Retry-After"] for each in refused)
    assert not container.logged("SIGKILL") and not container.inspect()["State"]["OOMKilled"]
    for response in accepted:
        api.cancel(response.json()["id"])
    project.up()


@pytest.fixture
def alone(project):
    """The manual's commands for the image alone, with the test's own names and port."""
    name, port = f"{project.name}-alone", free_port()
    script = block_with("docker run").replace("127.0.0.1:8000", f"127.0.0.1:{port}")
    script = re.sub(r"(?<= )shopsched(?=[ \n]|-data:)", name, script)
    yield script, Container(name), Api(f"http://127.0.0.1:{port}")
    project.shell(f"docker rm --force {name}; docker volume rm {name}-data")


def test_the_image_alone_serves_and_keeps_its_runs_on_a_volume(project, alone):
    script, container, api = alone
    project.shell(script)
    eventually(api.answers)
    run_id = api.solve(tiny())
    container.do("stop")
    assert container.inspect()["State"]["ExitCode"] == 0
    container.do("rm")

    project.shell(script)
    eventually(api.answers)
    assert api.schedule(run_id)["objective"] == 7
