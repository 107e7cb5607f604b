"""A planner's ways through the pages, in Chromium against a real server."""

import csv
import json
import re
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
from playwright.sync_api import expect

from tests.support import shops
from tests.support.api import Api

CASES = Path(__file__).parents[2] / "cases"
RUN_PAGE = re.compile(r"/runs/[0-9a-f]{32}$")


def upload(page, name, text):
    content = {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
    page.get_by_label("File of jobs").set_input_files(content)
    page.get_by_role("button", name="Schedule").click()


def download(page, label):
    with page.expect_download() as started:
        page.get_by_role("link", name=label, exact=True).click()
    return started.value.path()


def test_from_upload_to_download(page, server):
    page.goto(server.url)
    page.get_by_label("File of jobs").set_input_files(CASES / "sheet-chinese.csv")
    page.get_by_label("Seconds to search").fill("20")  # it ends at once, proved optimal
    page.get_by_role("button", name="Schedule").click()
    expect(page.locator("#status")).to_have_text("Done")
    expect(page.locator("#best .value")).to_have_text("87.5")
    expect(page.locator("#gantt")).to_have_attribute("aria-busy", "false")
    expect(page.locator("#plot .line")).to_have_count(1)

    operations = json.loads(download(page, "JSON").read_bytes())["operations"]
    rows = csv.DictReader(download(page, "CSV").read_text("utf-8-sig").splitlines())
    assert [row["job"] for row in rows] == [row["job"] for row in operations]
    with download(page, "Excel").open("rb") as workbook:
        assert openpyxl.load_workbook(workbook).worksheets[0].max_row == len(operations) + 1
    assert (
        operations[0]["machine"] in ElementTree.parse(download(page, "Chart")).getroot().itertext()
    )
    expect(page.locator("#machines")).to_contain_text(operations[0]["machine"])


def test_the_template_can_be_fetched_and_scheduled(page, server):
    page.goto(server.url)
    page.get_by_label("File of jobs").set_input_files(download(page, "Excel template"))
    page.get_by_label("Seconds to search").fill("0.2")
    page.get_by_role("button", name="Schedule").click()
    expect(page.locator("#gantt")).to_have_attribute("aria-busy", "false")


def test_an_example_runs_with_the_chosen_objective(page, server):
    page.goto(server.url)
    page.get_by_role("button", name="Schedule").click()
    expect(page.locator("#faults")).to_contain_text("Choose a file or an example")
    page.get_by_label("A week in a machine shop").check()
    page.get_by_label("Objective").select_option(label="Fewest late jobs")
    page.get_by_label("Seconds to search").fill("0.3")
    page.keyboard.press("Enter")
    expect(page.locator("#best .note")).to_have_text("Tardy jobs")
    expect(page.locator("#legend")).to_contain_text("Off shift", use_inner_text=True)
    request = server.api.json(f"/v1/runs/{page.url.rpartition('/')[2]}/request")
    assert request["solver"]["time_limit"] == 0.3


def test_a_dropped_file_with_faults_is_shown_by_row(page, server, refusals):
    refusals.append(422)
    page.goto(server.url)
    sheet = "job,machine,duration\nA,Saw,5\nA,Drill,<b>soon</b>\nB,Saw,4\nB,Drill,lots\n"
    files = page.evaluate_handle(
        """(text) => {
          const transfer = new DataTransfer();
          transfer.items.add(new File([text], "orders.csv"));
          return transfer;
        }""",
        sheet,
    )
    page.dispatch_event("#drop", "drop", {"dataTransfer": files})
    expect(page.locator("#drop")).to_contain_text("orders.csv")
    page.get_by_role("button", name="Schedule").click()
    places = page.locator("#faults td.where")
    expect(places).to_have_text(['Row 3, column "duration"', 'Row 5, column "duration"'])
    expect(page.locator("#faults")).to_contain_text("<b>soon</b>")
    expect(page.locator("#faults")).to_be_focused()


def test_an_ambiguous_file_points_to_the_option_that_settles_it(page, server, refusals):
    refusals.append(422)
    page.goto(server.url)
    upload(page, "orders.csv", "job,machine,duration,due\nA,Saw,5,03/04/2027\n")
    expect(page.get_by_label("Date order")).to_have_attribute("aria-invalid", "true")
    page.get_by_label("Date order").select_option("dmy")
    page.get_by_role("button", name="Schedule").click()
    expect(page).to_have_url(RUN_PAGE)
    expect(page.locator("#warnings")).to_contain_text("start")


def test_stop_and_keep_then_delete(page, server, refusals):
    refusals.append(404)
    page.goto(server.url)
    run_id = server.api.submit(shops.endless() | {"name": "All night"})
    try:
        row = page.get_by_role("row").filter(has_text="All night")
        expect(row).to_contain_text("Searching")
        row.get_by_role("link").click()
        expect(page.locator("#gantt")).to_have_attribute("aria-busy", "false")
        expect(page.locator("#status")).to_have_text("Searching")
        page.get_by_role("button", name="Stop and keep").click()
        expect(page.locator("#status")).to_have_text("Stopped")
    finally:
        server.api.cancel(run_id)
    kept = f"{server.api.schedule(run_id)['objective']:,}"
    expect(page.locator("#best .value")).to_have_text(kept)
    expect(page.locator("#finish .value")).to_have_text(kept)

    page.get_by_role("button", name="Delete", exact=True).click()
    page.get_by_role("button", name="Delete for good").click()
    expect(page).to_have_url(server.url + "/")
    page.goto(f"{server.url}/runs/{run_id}")
    expect(page.get_by_role("heading", name="There is no such run")).to_be_visible()


def test_signing_in_and_out(page, keyed_server, refusals):
    refusals.append(401)
    alice, bob = (Api(keyed_server.url, f"{name}-secret-key") for name in ("alice", "bob"))
    path = f"/runs/{alice.solve(shops.tiny(name='Of Alice'))}"
    bob.solve(shops.tiny(name="Of Bob"))
    assert keyed_server.api.get(f"{path}/chart").status_code == 401
    assert bob.get(f"{path}/chart").status_code == 404

    page.goto(keyed_server.url + path)
    page.get_by_label("API key").fill("a guess")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("not a key")
    page.get_by_label("API key").fill("alice-secret-key")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="Of Alice")).to_be_visible()
    [cookie] = page.context.cookies()
    assert cookie["httpOnly"]
    assert cookie["sameSite"] in ("Strict", "Lax")

    page.get_by_role("link", name="Runs").click()
    expect(page.locator("#runs")).to_contain_text("Of Alice")
    expect(page.locator("#runs")).not_to_contain_text("Of Bob")
    upload(page, "tiny.json", json.dumps(shops.tiny()))
    expect(page.locator("#status")).to_have_text("Done")
    page.get_by_role("button", name="Sign out").click()
    expect(page.get_by_label("API key")).to_be_visible()
    assert page.context.cookies() == []


def test_sign_in_leads_only_to_our_own_pages(server):
    for wanted, given in [("/runs/abc", "/runs/abc"), ("//example.invalid", "/"), ("x:y", "/")]:
        assert f'data-next="{given}"' in server.api.get("/sign-in", params={"next": wanted}).text


def test_pages_allow_nothing_inline_or_foreign(server):
    for path in ("/", "/sign-in", "/runs/abc"):
        policy = server.api.get(path).headers["Content-Security-Policy"]
        assert policy.startswith("default-src 'none'")
        sources = {source for rule in policy.split(";") for source in rule.split()[1:]}
        assert sources == {"'none'", "'self'", "'script'"}


def test_the_api_viewer_renders(page, server):
    page.goto(server.url)
    page.get_by_role("link", name="API").click()
    expect(page.locator('[data-path="/v1/runs"]').first).to_be_visible()
