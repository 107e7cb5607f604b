"""What a release's databases hold beside plain runs: shops, their events, and a webhook."""

SHOP = "/v1/shops/bottling"


def _bottling(name, **fields):
    mix = {"machine": "kettle", "duration": 4, "uses": [{"resource": "tank", "until": "2"}]}
    fill = {
        "machine": "filler",
        "unit_duration": 1,
        "uses": [{"resource": "filling", "handover": True}],
        "consumes": [{"material": "bottle", "unit_amount": 1}],
    }
    label = {"machine": "filler", "duration": 1, "same_machine_as": "2"}
    return {"id": name, "quantity": 6, "due": 60, "operations": [mix, fill, label], **fields}


def _route(machine, cost):
    return {"id": machine, "cost": cost, "operations": [{"machine": machine, "duration": 5}]}


_DRY = {"machine": "dryer", "unit_duration": 1, "produces": [{"material": "cap", "amount": 2}]}
BOTTLING = {
    "start": "2027-01-04T06:00",
    "machines": [
        {"id": "kettle", "setups": {"by_attribute": [{"attribute": "flavour", "default": 2}]}},
        {"id": "filler", "location": "hall"},
        {"id": "dryer", "blocking": True},
        {"id": "oven", "batch_size": 4, "mixed_times": True},
    ],
    "resources": [
        {"id": "tank"},
        *({"id": name, "kind": "worker", "skills": ["filling"]} for name in ("Ann", "Bo")),
    ],
    "materials": [
        {"id": "bottle", "stock": 6, "receipts": [{"at": 20, "amount": 3}], "lead_time": 30},
        {"id": "cap"},
    ],
    "transport": {"times": [{"from": "kettle", "to": "hall", "duration": 1}]},
    "jobs": [
        _bottling("lime", attributes={"flavour": "lime"}, metadata={"customer": "Café"}),
        _bottling("plum", attributes={"flavour": "plum"}),
        {
            "id": "caps",
            "quantity": 4,
            "lot_size": 2,
            "operations": [_DRY | {"done": 2}, {"machine": "oven", "duration": 3}],
        },
        {"id": "trays", "routes": [_route("oven", 1), _route("dryer", 2)]},
        {"id": "samples", "due": 1, "skip_cost": 1, "operations": [_DRY | {"duration": 9}]},
    ],
    "objective": {"total_tardiness": 1, "total_cost": 1},
    "solver": {"iterations": 500, "threads": 1},
}
EVENTS = [
    {"id": "begun", "at": 0, "type": "started", "job": "lime", "operation": "1"},
    {"id": "mixed", "at": 4, "type": "finished", "job": "lime", "operation": "1", "scrap": 1},
    {"id": "fault", "at": 4, "type": "down", "machine": "oven", "until": 40},
    {"id": "slip", "at": 4, "type": "down", "machine": "kettle"},
    {"id": "undo", "at": 4, "type": "void", "target": "slip"},
    {"id": "early", "at": 4, "type": "started", "job": "pear", "operation": "1"},
]
LAST_EVENT = {"id": "filling", "at": 6, "type": "started", "job": "lime", "operation": "2"}
OVERHAUL = {"headers": {"Idempotency-Key": "overhaul"}, "json": {"downtime": {"dryer": [[50, 70]]}}}


def accepted(response):
    assert response.ok, response.text
    return response.json()


def settled(api):
    """The shop, once it has planned all that it was told."""
    while (shop := api.json(f"{SHOP}?wait=30"))["pending"]:
        assert shop["error"] is None, shop
    return shop


def open_shop(api):
    """Leaves a shop with a history, a scenario, a promise, and a proposal that waits."""
    accepted(api.call("PUT", SHOP, json=BOTTLING))
    settled(api)
    results = accepted(api.post(f"{SHOP}/events", json={"events": EVENTS}))["results"]
    assert [each["status"] for each in results] == ["applied"] * 5 + ["parked"], results
    settled(api)
    api.ended(accepted(api.post(f"{SHOP}/scenarios", json={"remove_jobs": ["plum"]}))["id"])
    api.ended(accepted(api.post(f"{SHOP}/promises", json={"like": "plum", "quantity": 2}))["id"])
    accepted(api.call("PATCH", SHOP, json={"publish": "manual", "freeze": 2}))
    accepted(api.post(f"{SHOP}/changes", json={"update_jobs": [{"id": "plum", "due": 50}]}))
    assert settled(api)["proposal"]


def leave_news(api):
    """With no worker, these stay unplanned."""
    accepted(api.post(f"{SHOP}/events", json={"events": [LAST_EVENT]}))
    accepted(api.post(f"{SHOP}/changes", **OVERHAUL))
