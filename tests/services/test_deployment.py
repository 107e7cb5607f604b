"""What a running service meets: restarts, cleaners, backups and a proxy."""

import json
import re
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psutil
import pytest
from playwright.sync_api import expect

from shopsched.services.api.documents import MAX_WAIT_SECONDS
from shopsched.services.runs.postgres import SILENT_SECONDS
from tests.conftest import skipping_if_not_installed
from tests.support.browser import chromium
from tests.support.manual import block_with
from tests.support.processes import PATIENCE_SECONDS, Process, free_port, wait_until
from tests.support.servers import find_program, make_certificate
from tests.support.shops import tiny
from tests.support.stack import Stack
from tests.support.store import Store


def test_the_api_gets_over_the_loss_of_its_metrics_folder(stack):
    stack.migrate()
    api = stack.start_api()
    for are_new in (False, True):
        (folder,) = stack.folder.glob("shopsched-metrics-*")
        shutil.rmtree(folder)
        for process in api.children() if are_new else ():
            process.kill()
        assert [stack.api.get("/v1/runs").status_code for _ in range(10)] == [200] * 10
        counted = 'seconds_count{endpoint="runs.list_runs",status="200"} 10.0'
        assert counted in stack.api.get("/metrics").text


def test_sigterm_answers_long_polls_and_the_manuals_loop_waits_through_a_restart(stack):
    with skipping_if_not_installed():
        find_program("curl"), find_program("jq")
    stack.migrate()
    api, store = stack.start_api(), Store(stack.database)
    function = re.search(r"submit\(\) \{.*?\n\}", block_with("submit()", "api.md"), re.S)[0]
    script = f"url={stack.url}\n{function}\nsubmit $url/v1/runs <<<$'job,machine,duration\\nA,M,1'"
    script = script.replace("--json @-", "--data-binary @-")
    shell = Process(["bash", "-c", script], stack.folder / "shell.log")
    stack.processes.append(shell)
    (run,) = wait_until(lambda: stack.api.json("/v1/runs")["runs"])

    def connections():
        opened = (each for child in api.children() for each in child.net_connections())
        return sum(each.status == psutil.CONN_ESTABLISHED for each in opened)

    with ThreadPoolExecutor() as pool:
        poll = pool.submit(stack.api.get, f"/v1/runs/{run['id']}?wait=60")
        wait_until(lambda: connections() == 2)
        assert api.stop() == 0
        assert (poll.result().json()["status"], poll.result().headers["Retry-After"]) == (
            "queued",
            "1",
        )
    stack.start_api()
    assert shell.popen.poll() is None
    store.finish(store.claim())
    assert shell.popen.wait(PATIENCE_SECONDS) == 0
    assert shell.output == f"{stack.url}/v1/runs/{run['id']}\n"


def test_the_manuals_backup_of_a_live_sqlite_restores(server, tmp_path):
    with skipping_if_not_installed():
        find_program("sqlite3")
    run_id = server.api.solve(tiny())
    (tmp_path / "shopsched-data").symlink_to(server.settings.data_dir)
    command = ["sh", "-ec", block_with("sqlite3")]
    subprocess.run(command, cwd=tmp_path, check=True, timeout=PATIENCE_SECONDS)
    with closing(Stack(tmp_path)) as restored:
        restored.settings.data_dir.mkdir()
        shutil.copy(tmp_path / "backup.db", restored.settings.data_dir / "shopsched.db")
        restored.start_api()
        assert restored.api.schedule(run_id) == server.api.schedule(run_id)


@pytest.fixture
def proxy_ports(keyed_server, tmp_path):
    """nginx as the manual sets it up, but on free ports, of which the second has no TLS."""
    ports = {"https": free_port(), "http": free_port()}
    listen = f"listen 127.0.0.1:{ports['https']} ssl; listen 127.0.0.1:{ports['http']};"
    site = block_with("proxy_pass", language="nginx").replace("listen 443 ssl;", listen)
    site = site.replace("/etc/ssl/shopsched", str(tmp_path))
    site = site.replace("http://127.0.0.1:8000", keyed_server.url)
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    folders = "".join(f"{kind}_temp_path {tmp_path}/{kind};" for kind in kinds)
    (tmp_path / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {tmp_path}/pid; events {{}}"
        f" http {{ access_log off; {folders} {site} }}"
    )
    with skipping_if_not_installed():
        make_certificate(tmp_path, "plans.test")
        command = [find_program("nginx"), "-e", "stderr", "-c", tmp_path / "nginx.conf"]
    nginx = Process(command, tmp_path / "nginx.log")
    wait_until(lambda: (tmp_path / "pid").exists() or nginx.popen.poll() is not None)
    assert nginx.popen.poll() is None, nginx.output
    yield ports
    nginx.kill()


def test_behind_the_manuals_nginx_a_planner_signs_in_and_posts_a_large_file(proxy_ports):
    post = "async body => (await fetch('/v1/runs', {method: 'POST', body})).json()"
    # Under a name, since a browser says more about its requests to localhost.
    by_name = ["--host-resolver-rules=MAP plans.test 127.0.0.1", "--no-proxy-server"]
    with skipping_if_not_installed(), chromium(*by_name) as browser:
        for scheme, port in proxy_ports.items():
            page = browser.new_page(ignore_https_errors=True)
            page.goto(f"{scheme}://plans.test:{port}/sign-in")
            page.get_by_label("API key").fill("bob-secret-key")
            page.keyboard.press("Enter")
            page.wait_for_url(f"{scheme}://plans.test:{port}/")
            (cookie,) = page.context.cookies()
            assert cookie["secure"] == (scheme == "https")
            run = page.evaluate(post, json.dumps(tiny(name="By proxy")).ljust(2**21))
            page.goto(f"{scheme}://plans.test:{port}{run['links']['page']}")
            heading = page.get_by_role("heading", name="By proxy")
            expect(heading).to_be_visible(timeout=PATIENCE_SECONDS * 1000)


def test_a_long_poll_ends_well_within_what_the_manual_has_proxies_allow():
    allowed = re.search(r"proxy_read_timeout (\d+)s", block_with("proxy_pass", language="nginx"))
    assert int(allowed[1]) > MAX_WAIT_SECONDS + SILENT_SECONDS
