"""A shop's API and its worker in this process, so that a test decides when replans happen."""

from multiprocessing import Pipe
from unittest.mock import patch

from shopsched.services.app import create_app
from shopsched.services.runs import leases
from shopsched.worker import attempt
from shopsched.worker.slot import Orders, Slot
from tests.support.api import InProcess

QUICK = {"iterations": 100, "threads": 1}


def job(name, *steps, **fields):
    """Each step is a machine and a duration, or a whole operation."""
    route = [s if isinstance(s, dict) else {"machine": s[0], "duration": s[1]} for s in steps]
    return {"id": name, "operations": route, **fields}


def workshop(**fields):
    """Its one best plan saws A from 0 and B from 60, and drills A from 60 and B from 180."""
    jobs = [
        job("A", ("saw", 60), ("drill", 60), due=120),
        job("B", ("saw", 120), ("drill", 60), due=240),
    ]
    return {"jobs": jobs, "solver": QUICK, **fields}


def event(name, at, kind, step=None, **fields):
    """`step` is a job's name and the one digit of its operation."""
    named = {"job": step[:-1], "operation": step[-1]} if step else {}
    return {"id": name, "at": at, "type": kind, **named, **fields}


class Plant:
    def __init__(self, settings, name="plant"):
        self.api, self.path = InProcess(create_app(settings)), f"/v1/shops/{name}"
        lifeline, self._our_end = Pipe(duplex=False)
        self.slot = Slot(Orders(settings, "test/1", 1, lifeline))

    def send(self, method, route="", body=None, expect=200, **options):
        response = self.api.call(method, self.path + route, json=body, **options)
        assert response.status_code == expect, response.text
        return response.json() if response.content else None

    def create(self, request=None, **settings):
        self.send("PUT", body=request or workshop(), expect=201)
        self.work()
        if settings:
            self.send("PATCH", body=settings)
        return self.work()

    def report(self, *events):
        results = self.send("POST", "/events", {"events": list(events)})["results"]
        return [result["status"] for result in results]

    def change(self, **changes):
        return self.send("POST", "/changes", changes)

    def claim(self):
        return leases.claim(self.slot.database, 600)

    def attempt(self, lease):
        with patch.object(attempt, "_GATHERING_SECONDS", 0):
            attempt.Attempt(self.slot, lease).run()

    def work(self):
        """Solves all that is queued, and returns the shop."""
        while lease := self.claim():
            self.attempt(lease)
        shop = self.send("GET")
        assert (shop["error"], shop["pending"]) == (None, False)
        return shop

    def rows(self, run=None):
        """The start and end of each step, by names such as A1, once all has been solved."""
        self.work()
        schedule = self.api.schedule(run) if run else self.send("GET", "/schedule")
        return {r["job"] + r["operation"]: (r["start"], r["end"]) for r in schedule["operations"]}

    def run(self):
        return self.api.run(self.work()["plan"]["run"])

    def request(self):
        return self.api.json(self.run()["links"]["request"])
