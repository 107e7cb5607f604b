import re
from datetime import UTC, datetime

from playwright.sync_api import expect

from tests.support.pages import visit

A4_POINTS = 595, 842


def job(name, hours, *machines):
    steps = [{"machine": machine, "duration": hours} for machine in machines]
    return {"id": name, "quantity": 12, "operations": steps}


def test_a_days_work_prints_on_a4_a_page_for_each_machine(page, server):
    shop = {
        "start": "2027-03-01T14:00",
        "time_unit": "hour",
        "machines": [
            {"id": "Oven", "initial_family": "other", "setups": {"default": 1}},
            {"id": "Saw"},
        ],
        "jobs": [job("<i>A</i>", 8, "Saw", "Oven")],
    }
    visit(page, server, server.api.solve(shop))
    page.get_by_role("link", name="Work lists").click()
    rows = page.locator(".sheet tbody tr")
    expect(rows).to_contain_text(
        [
            "21:00 – 22:00<i>A</i>Set up for step 2",
            "22:00 – 24:00<i>A</i>2Goes on until Tue 2 Mar 06:0012",
        ]
    )
    page.get_by_label("Day").select_option(label="Tue 2 Mar")
    page.reload()
    expect(rows).to_contain_text(["00:00 – 06:00<i>A</i>2Begun Mon 1 Mar 22:00"])
    page.get_by_label("For").select_option("Saw")
    expect(page.locator(".sheet")).to_contain_text("Nothing is planned")

    page.get_by_label("Day").select_option(label="Mon 1 Mar")
    page.get_by_label("For").select_option("")
    sizes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)", page.pdf(prefer_css_page_size=True))
    assert [tuple(round(float(side)) for side in size) for size in sizes] == [A4_POINTS, A4_POINTS]


def test_the_list_opens_on_the_day_of_the_next_work(page, server):
    page.clock.set_fixed_time(datetime(2027, 3, 1, 12, tzinfo=UTC))
    jobs = [job("Done", 2, "Saw"), job("Next", 2, "Saw") | {"release": 50}]
    run = server.api.solve({"start": "2027-03-01T06:00", "time_unit": "hour", "jobs": jobs})
    visit(page, server, run)
    page.get_by_role("link", name="Work lists").click()
    expect(page.locator(".sheet header")).to_have_text("SawWed 3 Mar")
