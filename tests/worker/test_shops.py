"""Shops on real workers, whose one slot is busy."""

from tests.support.plant import event, workshop
from tests.support.processes import wait_until
from tests.support.runs import assert_ends_well, under_way
from tests.support.shops import endless, tiny


def settled(api, name):
    def poll():
        shop = api.json(f"/v1/shops/{name}?wait=5")
        return not shop["pending"] and shop

    return wait_until(poll)


def report(api, name, *events):
    response = api.post(f"/v1/shops/{name}/events", json={"events": events})
    assert response.status_code == 200, response.text
    return response.json()["revision"]


def test_shops_pass_a_long_run_and_a_breakdown_cuts_a_long_replan_short(either):
    api, worker = either.api, either.start_worker()
    long_run, before = under_way(either)
    waiting = api.submit(tiny())
    slow = api.call("PUT", "/v1/shops/slow", json=endless()).json()["replan"]
    api.saved(slow)

    api.call("PUT", "/v1/shops/quick", json=workshop())
    settled(api, "quick")
    burst = [report(api, "quick", event(n, n, "progress", "A1")) for n in range(20)]
    assert settled(api, "quick")["plan"]["revision"] == burst[-1]
    assert len(api.json("/v1/shops/quick/plans")["plans"]) < len(burst) / 2
    scenario = api.post("/v1/shops/quick/scenarios", json={"now": 30}).json()["id"]
    assert_ends_well(either, scenario)

    revision = report(api, "slow", event("d", 0, "down", machine="M1"))
    assert_ends_well(either, slow)
    shop = api.json("/v1/shops/slow")
    assert shop["plan"]["run"] == slow and shop["pending"]
    api.saved(shop["replan"])
    api.cancel(shop["replan"])
    assert settled(api, "slow")["plan"] == {"run": shop["replan"], "revision": revision}

    wait_until(
        lambda: "waits for a worker to have a free slot" in str(api.run(waiting)["warnings"])
    )
    api.cancel(long_run)
    assert_ends_well(either, long_run, "cancelled", no_worse_than=before["objective"])
    assert len(worker.logged("trial started", run=long_run)) == 1
    assert_ends_well(either, waiting)
    assert either.errors() == []
