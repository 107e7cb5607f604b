"""A small shop for the tests of its pages."""

import itertools
from urllib.parse import quote

from playwright.sync_api import expect

from tests.support.processes import wait_until

MARKUP = "<b>B</b>/~&"
LATHE = "<i>Lathe</i> #1"
TABLET = {"width": 768, "height": 1024}

_numbers = itertools.count(1)


def statement(**fields):
    """Hours from a Friday long ago, 08:00. Its one best plan turns A from 0 and B from 5, after a
    setup. B goes on over the weekend, and is late. C waits for its bar until Tuesday, and is late.
    """

    def order(name, part, due, hours, machine=LATHE, **step):
        steps = [{"name": "Work", "machine": machine, "unit_duration": hours / 10, **step}]
        return {"id": name, "family": part, "quantity": 10, "due": due, "operations": steps}

    days = [{"days": ["mon", "tue", "wed", "thu", "fri"], "from": "08:00", "to": "16:00"}]
    brass = [{"material": "<u>Brass</u>", "unit_amount": 1}]
    receipts = [{"id": "PO-1", "at": "2021-03-09T08:00", "amount": 100}]
    return {
        "start": "2021-03-05T08:00",
        "timezone": "Europe/Berlin",
        "time_unit": "hour",
        "calendars": {"days": {"shifts": days}},
        "machines": [
            {"id": LATHE, "calendar": "days", "uses": ["turning"], "setups": {"default": 1}},
            {"id": "Saw", "calendar": "days"},
        ],
        "resources": [{"id": "Ann", "kind": "worker", "skills": ["turning"], "calendar": "days"}],
        "materials": [{"id": "<u>Brass</u>", "receipts": receipts}, {"id": "Steel", "stock": 30}],
        "jobs": [
            order("A", "Shaft", 4, 4, consumes=[{"material": "Steel", "unit_amount": 2}]),
            order(MARKUP, "<s>Pin</s>", "2021-03-06", 5),
            order("C", "Bush", "2021-03-08", 2, "Saw", consumes=brass),
        ],
        "solver": {"iterations": 300, "threads": 1},
        **fields,
    }


class ShopPages:
    def __init__(self, page, api, request=None):
        self.page, self.api, self.name = page, api, f"Works {next(_numbers)}"
        self.path = f"/v1/shops/{quote(self.name)}"
        self.send("PUT", "", request or statement())
        self.settled()

    def send(self, method, route, body):
        response = self.api.call(method, self.path + route, json=body)
        assert response.ok, response.text
        return response.json()

    def settled(self):
        def look():
            shop = self.api.json(f"{self.path}?wait=5")
            assert shop["error"] is None
            return not shop["pending"] and shop

        return wait_until(look)

    def open(self, page=""):
        self.page.goto(f"{self.api.url}/shops/{quote(self.name)}{page}")
        expect(self.page.locator("#facts")).to_contain_text("Planned")

    def events(self):
        """Those that count, in the order of their arrival."""
        listed = self.api.json(f"{self.path}/events")["events"][::-1]
        return [each for each in listed if each["status"] == "applied" and each["type"] != "void"]

    def request(self):
        return self.api.json(f"/v1/runs/{self.settled()['plan']['run']}/request")


def group(page, name):
    return page.get_by_role("group", name=name, exact=True)


def assert_fits_and_shows_names_as_text(page):
    assert page.evaluate("document.documentElement.scrollWidth") == page.viewport_size["width"]
    expect(page.locator("main :is(i, s, u:not(label u)), main b:text-is('B')")).to_have_count(0)
