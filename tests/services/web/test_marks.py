"""Lots, kept tanks, blocked machines, hand-overs, transport and jobs that are left out."""

from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from shopsched.services.formats.gantt import gantt_svg
from shopsched.services.formats.gantt.chart import chart_of
from shopsched.solver_ext.report.capacity import capacity_load
from shopsched.solver_ext.solve import solve
from shopsched.solver_ext.validation.parsing import parse_request
from tests.support.pages import change, entries, replan, visit
from tests.support.shop_pages import ShopPages

KEYS = ["Lot number", "Tool kept", "Machine blocked", "Handed over", "Transport"]


def shift(since, until):
    return {"shifts": [{"days": ["mon"], "from": since, "to": until}]}


def step(machine, duration, **more):
    return {"machine": machine, "duration": duration, **more}


# Hours from Monday 18:00. Ann cooks from 0, and Bob goes on from 2 to 3. The batch waits in its
# tank for the filler, which it reaches at 4, and is filled by 8. The part stays on the press until
# it sets off for the oven at 5. The pins are sawn in two lots, and <X> is not worth making.
SHOP = {
    "start": "2021-03-01T18:00",
    "time_unit": "hour",
    "objective": "total_flow_time",
    "calendars": {"early": shift("12:00", "20:00"), "late": shift("20:00", "24:00")},
    "resources": [
        {"id": "Ann", "kind": "worker", "skills": ["cooking"], "calendar": "early"},
        {"id": "Bob", "kind": "worker", "skills": ["cooking"], "calendar": "late"},
        {"id": "Tank", "skills": ["holding"]},
    ],
    "machines": [
        {"id": "Kettle", "uses": [{"resource": "cooking", "handover": True}]},
        {"id": "Filler"},
        {"id": "Press", "blocking": True},
        {"id": "Oven", "downtime": [[0, 5]]},
        {"id": "Saw"},
    ],
    "transport": {"times": [{"from": "Kettle", "to": "Filler", "duration": 1}]},
    "jobs": [
        {
            "id": "Soup",
            "operations": [
                step("Kettle", 3, uses=[{"resource": "holding", "until": "2"}]),
                step("Filler", 4),
            ],
        },
        {"id": "Part", "operations": [step("Press", 1, fixed={"start": 0}), step("Oven", 1)]},
        {
            "id": "Pins",
            "quantity": 30,
            "lot_size": 20,
            "routes": [{"id": "sawn", "operations": [step("Saw", 2, id="cut")]}],
        },
        {"id": "<X>", "skip_cost": 1, "operations": [step("Saw", 9)]},
    ],
    "solver": {"iterations": 300, "threads": 1},
}


@pytest.fixture(scope="module")
def plan():
    request = parse_request(SHOP)
    return request, solve(request).schedule


def test_the_chart_has_each_stint_and_hold_on_its_own_row(plan):
    chart = chart_of(*plan)
    assert sorted((chart.rows[s.row].id, s.kind, s.start, s.end) for s in chart.stints) == [
        ("Ann", "work", 0, 2),
        ("Bob", "work", 2, 3),
        ("Press", "blocked", 1, 5),
        ("Tank", "kept", 3, 8),
        ("Tank", "work", 0, 3),
    ]
    cooking, filling = (bar for bar in chart.bars if chart.jobs[bar.job].id == "Soup")
    assert (cooking.pieces, cooking.handovers, filling.transport) == (None, [2], (3, 4))


def test_a_tank_that_is_a_machine_and_a_tool_gets_one_load_and_one_row():
    steps = [step("Tank", 1, uses=[{"resource": "Full", "until": "2"}]), step("Filler", 4)]
    shop = {"jobs": [{"id": "A", "operations": steps}], "resources": [{"id": "Full"}]}
    request = parse_request(shop | {"machines": [{"id": "Tank"}, {"id": "Filler"}]})
    schedule = solve(request).schedule
    groups = capacity_load(request, schedule, "day").groups
    assert [(each.id, each.work) for each in groups] == [("Tank", [5]), ("Filler", [4])]
    chart = chart_of(request, schedule)
    assert [row.id for row in chart.rows] == ["Filler", "Tank"]
    assert [(each.row, each.kind, each.start, each.end) for each in chart.stints] == [
        (1, "kept", 1, 5)
    ]


def test_a_kept_tank_counts_on_each_day_that_it_is_kept(plan):
    [tank] = (group for group in capacity_load(*plan, "day").groups if group.members == ["Tank"])
    assert tank.work == [6, 2]


def test_the_file_draws_and_explains_them(plan):
    text = "\n".join(ElementTree.fromstring(gantt_svg(*plan)).itertext())
    details = ["Pins/2", "Handed to Bob at Mon 1 Mar 20:00", "Finished, and blocks Press"]
    details += ["Keeps Tank until Tue 2 Mar 02:00", "Transport 1 h from Kettle", "Left out: <X>"]
    assert [each for each in KEYS + details if each not in text] == []


def test_the_page_explains_them_and_its_forms_know_lots_and_routes(page, server):
    visit(page, server, server.api.solve(SHOP))
    expect(page.locator("#legend li:visible")).to_contain_text(KEYS)
    expect(page.locator("#skipped td").first).to_have_text("<X>")
    page.locator("#gantt").press("Home")
    expect(page.get_by_role("tooltip")).to_contain_text("Transport1 h from Kettle")
    page.locator("#gantt").press("ArrowDown")
    expect(page.get_by_role("tooltip")).to_contain_text(
        "Handed toBob, Mon 1 Mar 20:00KeepsTank until Tue 2 Mar 02:00"
    )

    change(page, "Pin", Job="Pins", Lot="2", Start="2021-03-02T09:00")
    change(page, "Rush order", Copy_the_route_of="Pins", Quantity="50")
    change(page, "Rush order", Copy_the_route_of="Soup")
    change(page, "Cancel job", Job="<X>")
    expect(entries(page)).to_contain_text(["Pins, step cut, lot 2 is pinned"])
    request, _ = replan(page, server)
    rows = server.api.schedule(page.url.rpartition("/")[2])["operations"]
    assert [job["id"] for job in request["jobs"]] == ["Soup", "Part", "Pins", "RUSH-1", "RUSH-2"]
    assert [row["start"] for row in rows if (row["job"], row.get("lot")) == ("Pins", 2)] == [15]
    assert [row["quantity"] for row in rows if row["job"] == "RUSH-1"] == [20, 20, 10]


def test_the_floor_reports_one_lot_and_a_work_list_has_only_the_persons_stint(page, server):
    shop = ShopPages(page, server.api, SHOP)
    page.goto(f"{server.url}/shops/{shop.name}/work-list?for=Bob")
    expect(page.locator(".sheet tbody tr")).to_contain_text(["20:00 – 21:00Soup"])
    shop.open("/floor?resource=Bob")
    expect(page.locator(".task")).to_contain_text(["take it over Mon 1 Mar 20:00"])
    shop.open("/floor?machine=Saw")
    second = page.get_by_role("listitem", name="Pins, step cut, lot 2")
    expect(second).to_contain_text("Quantity10")
    second.get_by_role("button", name="Done").click()
    expect(page.locator(".task h3")).to_have_text(["Pins, step cut, lot 1"])
    expect(page.locator("#unsent")).to_be_empty()
    assert [(each["type"], each["lot"]) for each in shop.events()] == [("finished", 2)]
