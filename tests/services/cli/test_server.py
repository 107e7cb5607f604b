"""`serve`, `api`, `worker` and `migrate`."""

import re
import signal
import socket
import sqlite3
from contextlib import closing

import pytest
from click import ClickException

from shopsched.services.cli import startup
from shopsched.services.runs import queries, submitting
from shopsched.services.runs.database import Database, now
from shopsched.services.runs.submitting import Submission
from shopsched.services.runs.tables import runs
from shopsched.services.settings import Settings
from shopsched.solver_ext.validation.parsing import parse_request
from tests.support.processes import free_port, is_alive, wait_until
from tests.support.runs import under_way
from tests.support.shops import tiny
from tests.support.store import Store


def refusal(stack, *arguments, **settings):
    process = stack.start(*arguments, settings=settings)
    assert process.popen.wait(60) != 0
    assert "Traceback" not in process.output
    return process.output


def test_the_demo_is_solved_dead_parts_come_back_and_ctrl_c_stops_all(stack):
    serve = stack.serve("--demo")
    link = wait_until(lambda: re.search(r"(/runs/(\w+))\n.*/schedule\n", serve.output))
    assert stack.api.get(link[1]).status_code == 200
    assert f"makespan  {stack.api.run(link[2])['objective']:g}" in serve.output
    shop = wait_until(lambda: re.search(r"Start here.*(/shops/\S+)\n", serve.output))[1]
    assert stack.api.get(shop).status_code == 200
    assert stack.api.json(f"/v1{shop}/schedule")["feasible"]
    assert stack.api.json(f"/v1{shop}/floor")["down"][0]["id"] == "Lathe 2"

    before = serve.children()
    api, worker = serve.children(recursive=False)
    api.kill()
    worker.kill()
    wait_until(lambda: not any(map(is_alive, before)))  # till then, the old API's children answer
    wait_until(lambda: len(serve.logged("restarting")) == 2)
    wait_until(stack.api.answers)
    stack.api.solve(tiny())

    everything = serve.children()
    assert serve.stop(signal.SIGINT) == 0
    wait_until(lambda: not any(map(is_alive, everything)))


def test_an_old_store_gets_retention_but_no_demo_and_no_part_outlives_a_killed_serve(stack):
    stack.migrate()
    store = Store(stack.database)
    expired = store.submit()
    store.finish(store.claim())
    store.write(lambda db: db.execute(runs.update().values(finished_at=now(-2 * 86400))))
    run_id = store.submit()
    serve = stack.serve("--demo", settings={"retention_days": 1})
    wait_until(lambda: store.run(expired) is None)
    assert stack.api.ended(run_id)["status"] == "succeeded"
    assert len(stack.api.json("/v1/runs")["runs"]) == 1
    running, _ = under_way(stack)
    everything = serve.children()
    serve.stop(signal.SIGKILL)
    wait_until(lambda: not any(map(is_alive, everything)))
    (trial,) = store.read(queries.list_trials, running)
    assert (trial.status, trial.deaths) == ("queued", 0)
    assert store.read(queries.count_live_workers) == 0


def test_a_key_that_compose_has_cut_short_is_warned_of_in_a_readable_log(stack):
    stack.migrate()
    api = stack.start_api(settings={"api_keys": "mes:k,erp:a-long-enough-key"})
    (warning,) = api.logged("can be guessed")
    assert "the key of mes" in warning["message"] and "single quotes" in warning["message"]


def test_a_worker_imports_nothing_from_the_current_folder(stack):
    (stack.folder / "billiard.py").write_text("raise SystemExit")
    stack.migrate()
    stack.start_worker(cwd=stack.folder)
    wait_until(lambda: Store(stack.database).read(queries.count_live_workers))


def test_a_port_in_use(stack):
    with socket.create_server(("127.0.0.1", stack.port)):
        output = refusal(stack, "serve", "--port", stack.port)
    assert f"Port {stack.port} is already in use" in output


@pytest.mark.parametrize("command", ["serve", "api"])
def test_with_no_keys_it_will_not_listen_beyond_loopback(stack, command):
    assert "SHOPSCHED_API_KEYS" in refusal(stack, command, "--host", "0.0.0.0")


def test_a_database_that_was_never_migrated(stack):
    assert "shopsched migrate" in refusal(stack, "worker")


def test_a_message_about_settings_shows_no_secret(stack):
    output = refusal(stack, "migrate", api_keys="hunter2", database_url="mysql://a:hunter2@b/c")
    assert "SHOPSCHED_API_KEYS" in output and "SHOPSCHED_DATABASE_URL" in output
    unreachable = f"postgresql://a:hunter2@127.0.0.1:{free_port()}/c"
    output += refusal(stack, "migrate", database_url=unreachable)
    assert "Cannot use the database" in output and "hunter2" not in output


def test_an_sql_ascii_database_keeps_any_name(stack, postgres):
    url = postgres.create_database("ENCODING SQL_ASCII LOCALE 'C' TEMPLATE template0")
    settings = Settings(database_url=url)
    startup.migrate(settings)
    with closing(Database(settings)) as database:
        store = Store(database)
        submission = Submission(parse_request(tiny(name="Fräse 车间")), ["注意 🙂"])
        run = store.run(store.write(submitting.submit, "", submission, None, 1))
    assert (run.name, run.warnings) == ("Fräse 车间", ["注意 🙂"])


def test_migrate_says_what_is_wrong_with_a_database(postgres, tmp_path):
    postgres.execute("CREATE ROLE guest LOGIN")
    (tmp_path / "text.db").write_text("This is no database. " * 10)
    with closing(sqlite3.connect(tmp_path / "later.db")) as later:
        later.executescript("CREATE TABLE alembic_version AS SELECT '9999' AS version_num")
    troubles = {
        postgres.create_database().replace("//shopsched", "//guest"): "OWNER TO",
        postgres.create_database("ENCODING LATIN1 LOCALE 'C' TEMPLATE template0"): "LATIN1",
        postgres.create_database() + "?ssl_mode=require": "ssl_mode",
        f"sqlite:///{tmp_path}/text.db": "not a database",
        f"sqlite:///{tmp_path}/later.db": "a later release",
    }
    for url, words in troubles.items():
        with pytest.raises(ClickException, match=words) as refused:
            startup.migrate(Settings(database_url=url))
        assert len(refused.value.message.splitlines()) <= 2
