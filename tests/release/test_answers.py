"""Whatever a release's client could ask, the answer fits that release's OpenAPI document.

So it has no value outside a closed list, and no field that `Request` would refuse.
"""

import json
import math
import random

import pytest
from jsonschema import Draft202012Validator

from shopsched import InvalidRequest, check, parse_request, reschedule, solve
from shopsched.solver_ext.validation.parsing import request_document
from tests.random_shops import random_shop
from tests.release.record import RELEASES
from tests.release.test_clients import CASES
from tests.rich_shops import rich_shop
from tests.solver_ext.replanning.test_rich_replans import news

SHOPS = 12
SOLVER = {"iterations": 200, "threads": 1}


class Promise:
    def __init__(self, release):
        self.document = json.loads((release / "openapi.json").read_text())
        self.schemas = self.document["components"]["schemas"]

    def faults(self, name, value):
        schema = {"$ref": f"#/components/schemas/{name}", "components": {"schemas": self.schemas}}
        if name == "Request" and "keep" not in self.schemas[name]["properties"]:
            # Every replan has had it since 0.2.0. The client of 0.1.0 fetches no requests.
            value = {key: value[key] for key in value if key != "keep"}
        found = Draft202012Validator(schema).iter_errors(json.loads(json.dumps(value)))
        return [f"{each.json_path}: {each.message}" for each in found]

    def known(self, name, value):
        return {key: value[key] for key in value if key in self.schemas[name]["properties"]}

    def assert_fits(self, request, schedule):
        request, schedule = request_document(parse_request(request)), schedule.document()
        request.pop("memory", None)  # as the API does
        rows = schedule["operations"]
        assert self.faults("Request", request) == []
        assert self.faults("Schedule", schedule) == []
        assert [self.known("ScheduledOperation", row) for row in rows] == rows
        assert len(rows) == sum(len(job["operations"]) for job in request["jobs"])
        assert not schedule.keys() & {"skipped", "purchases"}

        spoilt = {"operations": [row | {"start": 0} for row in rows[1:]]}
        assert self.faults("Verdict", check(request, spoilt).model_dump(mode="json")) == []


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def promise(request):
    return Promise(request.param)


def test_plans_replans_and_verdicts_of_random_shops(promise):
    makers = (random_shop, rich_shop)
    shops = [make(seed, jobs=4, steps=3) for seed in range(SHOPS) for make in makers]
    shops = [shop for shop in shops if not promise.faults("Request", shop)][:SHOPS]
    replans = 0
    for seed, shop in enumerate(shops):
        request, chance = shop | {"solver": SOLVER}, random.Random(seed)
        schedule = solve(request).schedule
        promise.assert_fits(request, schedule)
        for hours in (0, 4):
            then = math.ceil(shop.get("now", 0)) + hours
            changes = news({"resources": []} | shop, schedule, then, chance)
            try:
                request, _ = reschedule(request, schedule, promise.known("Changes", changes))
            except InvalidRequest:  # a booking may find its place taken
                continue
            schedule = solve(request).schedule
            promise.assert_fits(request_document(request), schedule)
            replans += 1
    assert replans > SHOPS


@pytest.fixture(scope="module")
def replans(server):
    """Each case, with the id of its replan."""
    api, ended = server.api, []
    for case in CASES:
        replan = api.post(f"/v1/runs/{api.solve(case['request'])}/reschedule", json=case["changes"])
        ended.append((case, api.ended(replan.json()["id"])["id"]))
    return ended


def test_every_route_that_reads_a_run(promise, server, replans):
    read = set()
    for case, run_id in replans:
        if promise.faults("Request", case["request"]) or promise.faults("Changes", case["changes"]):
            continue
        for path, methods in promise.document["paths"].items():
            answer = methods.get("get", {}).get("responses", {}).get("200", {})
            schema = answer.get("content", {}).get("application/json", {}).get("schema", {})
            if "$ref" in schema and path.startswith("/v1/runs"):
                name = schema["$ref"].rpartition("/")[2]
                assert promise.faults(name, server.api.json(path.format(id=run_id))) == [], path
                read.add(name)
    assert read >= {"Run", "RunList", "Request", "Schedule", "Statistics"}
