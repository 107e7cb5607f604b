"""The empty, waiting and failed states. The test plays the worker, so it sets the pace."""

from playwright.sync_api import expect

from shopsched.services.runs import leases
from shopsched.services.runs.tables import pack
from shopsched.solver_ext.decoding import decode
from tests.support import shops


def save(stack, lease, chromosome):
    schedule = decode(shops.tiny(), chromosome, "semi_active").schedule
    best = leases.Best(schedule.objective, 7, pack(schedule.document()), pack({}))
    with stack.database.writing() as db:
        lease.renew(db, leases.Effort(progress=0.5), best)


def test_a_run_from_the_queue_to_a_better_schedule_and_a_failure(page, stack):
    stack.migrate()
    stack.start_api()
    page.goto(stack.url)
    expect(page.get_by_role("heading", name="No runs yet")).to_be_visible()
    page.goto(f"{stack.url}/runs/{stack.api.submit(shops.tiny())}")
    expect(page.get_by_role("heading", name="Waiting for a worker")).to_be_visible()
    expect(page.get_by_role("group", name="Download")).to_be_hidden()

    lease = leases.claim(stack.database, seconds=600)
    expect(page.get_by_role("heading", name="Looking for a first schedule")).to_be_visible()
    save(stack, lease, "AABB")
    expect(page.locator("#finish .value")).to_have_text("12")
    expect(page.locator("#search .value")).to_have_text("50%")
    page.get_by_label("Trace a job").fill("B")
    expect(page.locator("#route-outcome")).to_have_text("Finishes 12")
    save(stack, lease, "ABAB")
    expect(page.locator("#route-outcome")).to_have_text("Finishes 7")

    with stack.database.writing() as db:
        lease.fail(db, "The <b>solver</b> ran out of memory.")
    expect(page.locator("#failure")).to_contain_text("The <b>solver</b> ran out of memory.")
    expect(page.get_by_role("button", name="Stop")).to_be_hidden()


def test_a_waiting_run_outlasts_a_restart_and_can_be_stopped(page, stack, refusals):
    refusals.append("net::ERR_")
    stack.migrate()
    api = stack.start_api()
    page.goto(f"{stack.url}/runs/{stack.api.submit(shops.tiny())}")
    expect(page.locator("#status")).to_have_text("Waiting")
    api.kill()
    expect(page.locator("#offline")).to_be_visible()
    stack.start_api()
    expect(page.locator("#offline")).to_be_hidden()
    page.get_by_role("button", name="Stop").click()
    expect(page.get_by_role("heading", name="Stopped before there was a schedule")).to_be_visible()
