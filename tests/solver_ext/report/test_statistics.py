from shopsched import parse_request
from shopsched.solver_ext.report.statistics import statistics
from tests.small_shops import job, on, scheduled, shop, step, worker


def uses(document, **plan):
    """Busy, setup, idle and utilisation by id, and the bottleneck."""
    machines, resources, bottleneck = statistics(
        parse_request(document), scheduled(document, **plan)
    )
    return {
        u.id: (u.busy, u.setup, u.idle, u.utilisation) for u in machines + resources
    }, bottleneck


def test_a_setter_is_at_work_during_setups_and_a_tool_is_taken_through_pauses():
    machines = on(initial_family="x", setups={"default": 2, "uses": ["Sam"]}, downtime=[[3, 7]])
    resources = [worker("Sam"), worker("Ann"), {"id": "Jig"}]

    document = shop(step(uses=["Ann", "Jig"]), machines=machines, resources=resources)
    found, _ = uses(document, P=[2])

    assert found["A"] == (2, 2, 0, 0.5)
    assert found["Sam"] == (0, 2, 6, 0.25)
    assert found["Ann"] == (2, 0, 6, 0.25)
    assert found["Jig"] == (6, 2, 0, 1)


def test_a_pool_counts_by_the_amount_and_can_be_the_bottleneck():
    most = [{"resource": "Pool", "amount": 1.5}]
    document = shop(step(uses=most), step("B", uses=most), resources=[worker("Pool", capacity=2)])

    found, bottleneck = uses(document, P=[0], Q=[2])

    assert (found["Pool"], bottleneck) == ((6, 0, 2, 0.75), "Pool")


def test_stations_add_up_and_a_load_counts_once():
    pair = [job(step(), family="x")] * 2

    assert uses(shop(*pair, machines=on(capacity=4)), P=[0], Q=[0])[0]["A"] == (4, 0, 4, 0.5)
    assert uses(shop(*pair, machines=on(batch_size=2)), P=[2], Q=[2])[0]["A"] == (2, 0, 2, 0.5)


def test_an_unlimited_machine_is_never_the_bottleneck():
    document = shop(step(), step(), step("B", 1), machines=on(capacity="unlimited"))

    found, bottleneck = uses(document, P=[0], Q=[1], R=[0])

    assert (found["A"], bottleneck) == ((3, 0, 0, 1), "B")
