"""People, tools, loads, branches and misses, from the solver to the page."""

import pytest
from playwright.sync_api import expect

from tests.support.pages import change, drag, entries, replan, visit

WEEK = {
    "start": "2027-03-01T08:00",
    "time_unit": "hour",
    "solver": {"iterations": 3000, "threads": 1},
}


def step(machine, duration, **fields):
    return {"machine": machine, "duration": duration} | fields


# Hours. The oven bakes A and B together 0-2. B is then drilled and etched side by side, and packed
# 5-6, an hour after its deadline. A waits for the jig until 4, and so is late.
RICH = WEEK | {
    "objective": {"total_tardiness": 1, "total_cost": 1},
    "resources": [{"id": "Crew", "kind": "worker", "capacity": 3, "cost_rate": 10}, {"id": "Jig"}],
    "machines": [
        {"id": "Oven", "batch_size": 2, "uses": ["Crew"]},
        {"id": "Drill", "capacity": 2},
        {"id": "Etch", "capacity": "unlimited"},
        {"id": "Pack"},
        {"id": "Saw"},
    ],
    "jobs": [
        {
            "id": "A",
            "family": "steel",
            "due": 5,
            "operations": [step("Oven", 2), step("Saw", 2, uses=["Jig"])],
        },
        {
            "id": "B",
            "family": "steel",
            "deadline": 5,
            "operations": [
                step("Oven", 2),
                step("Drill", 2, uses=["Jig"]),
                step("Etch", 3, follows=["1"]),
                step("Pack", 1, follows=["2", "3"]),
            ],
        },
    ],
}


@pytest.fixture(scope="module")
def rich_run(server):
    return server.api.solve(RICH)


def test_a_plan_that_misses_says_so_on_every_page_until_it_is_mended(page, server, rich_run):
    page.goto(server.url)
    expect(page.locator(f"tr:has([data-key='{rich_run}']) .status")).to_have_text(
        "Done, with misses"
    )
    page.goto(f"{server.url}/runs/{rich_run}/work-list?for=Pack")
    expect(page.locator(".sheet .notice")).to_contain_text("This plan misses")

    visit(page, server, rich_run)
    expect(page.locator("#misses td")).to_contain_text(["B", "Deadline", "1 h"])
    above, below = (page.locator(part).bounding_box()["y"] for part in ("#misses", "#figures"))
    assert above < below
    change(page, "Change job", Job="B", Deadline="2027-03-01T16:00")
    replan(page, server)
    expect(page.locator("#status")).to_have_text("Done")
    expect(page.locator("#misses")).to_be_hidden()
    expect(page.locator("#side-by-side td")).to_contain_text(["Rules missed", "1", "0", "−1"])


def test_a_wait_for_material_and_a_job_that_is_left_out_are_shown(page, server):
    sawing = step("M", 4, consumes=[{"material": "Bar", "amount": 1}])
    jobs = [{"id": name, "due": due, "operations": [sawing]} for name, due in (("A", 5), ("B", 9))]
    bar = {"id": "Bar", "receipts": [{"id": "PO-7", "at": 3, "amount": 1}]}
    visit(page, server, server.api.solve(WEEK | {"jobs": jobs, "materials": [bar]}))

    expect(page.locator("#misses td")).to_contain_text(["B", "Material", "–", "B is left out"])
    meter = page.locator("#late-jobs .meter")
    expect(meter).to_have_accessible_name("Work: 4 h, Material (Bar): 3 h")
    page.locator("#gantt").press("Home")
    expect(page.get_by_role("tooltip")).to_contain_text("TakesBar × 1 from PO-7")


def test_loads_branches_causes_and_costs_are_shown(page, server, rich_run):
    visit(page, server, rich_run)
    expect(page.locator("#cost .value")).to_have_text("20.00")
    expect(page.locator("#resources td.name")).to_contain_text(["Jig", "Crew"])
    expect(page.locator("#late-jobs .meter")).to_have_accessible_name(
        "Work: 4 h, Person or tool (Jig): 2 h"
    )
    page.locator("#misses").get_by_role("button").click()
    expect(page.locator("#route td:nth-child(4)")).to_have_text(["–", "1", "1", "2, 3"])
    expect(page.locator("#route-outcome")).to_contain_text("missed by 1 h")
    for key in ("Home", "ArrowDown", "ArrowDown", "Home"):
        page.locator("#gantt").press(key)
    expect(page.get_by_role("tooltip")).to_contain_text("WithCrewLoad1, filled to 2 of 2")


def test_an_absent_worker_is_dragged_and_another_gets_the_work_and_its_list(page, server):
    people = [
        {"id": name, "kind": "worker", "skills": ["fit"], "cost_rate": rate}
        for name, rate in [("P", 1), ("Q", 2)]
    ]
    job = {"id": "A", "due": 8, "operations": [step("M", 4), step("M", 4, uses=["fit"])]}
    objective = {"total_tardiness": 100, "total_cost": 1}
    shop = WEEK | {"objective": objective, "resources": people, "jobs": [job]}
    visit(page, server, server.api.solve(shop))
    expect(page.locator("#changes")).to_be_visible()
    drag(page, (3, 1), (7, 1))
    page.keyboard.press("Enter")
    expect(entries(page)).to_contain_text(["P is absent"])
    replan(page, server)

    expect(page.locator("#disturbed")).to_have_text("1 of 1 open operation")
    expect(page.locator("#moves td").last).to_have_text("other person or tool")
    expect(page.locator("#side-by-side td")).to_contain_text(["Cost", "4.00", "8.00", "+4.00"])
    page.get_by_role("link", name="Work lists").click()
    page.get_by_label("For").select_option("Q")
    expect(page.locator(".sheet td")).to_contain_text(["12:00 – 16:00", "A", "2", "1", "M"])
