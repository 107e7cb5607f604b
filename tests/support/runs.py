"""The beginning and the end of a test of faults."""

from tests.support.shops import endless


def under_way(stack):
    """An endless run's id, and its trial once a schedule is saved."""
    run_id = stack.api.submit(endless())
    stack.api.saved(run_id)
    return run_id, stack.api.trials(run_id)[0]


def assert_ends_well(stack, run_id, status="succeeded", no_worse_than=float("inf")):
    run = stack.api.ended(run_id)
    assert run["status"] == status, run
    schedule = stack.api.schedule(run_id)
    request = stack.api.json(run["links"]["request"])
    verdict = stack.api.post("/v1/checks", json={"request": request, "schedule": schedule}).json()
    assert verdict["feasible"] and schedule["final"]
    assert run["progress"] == 1 or status != "succeeded"
    assert verdict["objective"] == run["objective"] <= no_worse_than
