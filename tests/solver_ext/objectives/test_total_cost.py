import pytest

from shopsched import solve

EITHER = [{"machine": "Old", "duration": 4}, {"machine": "New", "duration": 2, "cost": 1}]
MACHINES = [{"id": "Old", "cost_rate": 1}, {"id": "New", "cost_rate": 15}]


def test_the_dear_machine_is_used_only_where_it_saves_lateness():
    jobs = [{"id": name, "due": 4, "operations": [{"alternatives": EITHER}]} for name in "PQ"]
    shop = {"jobs": jobs, "machines": MACHINES}

    cheap = solve(shop | {"objective": "total_cost"}).schedule
    punctual = solve(shop | {"objective": {"total_cost": 1, "total_tardiness": 10}}).schedule

    assert (cheap.objective, cheap.optimal) == (8, True)
    assert (punctual.objective, punctual.metrics["total_tardiness"]) == (4 + 2 * 15 + 1, 0)


@pytest.mark.parametrize("algorithm", ["hybrid", "ga"])
def test_setups_sums_and_fixed_work_are_all_paid(algorithm):
    machine = {"id": "A", "cost_rate": 0.5, "setups": {"default": 6}}
    done = {"machine": "A", "duration": 2, "cost": 7, "fixed": {"start": -3, "end": 0}}
    jobs = [
        {"id": "Done", "family": "x", "operations": [done]},
        {"id": "P", "family": "y", "operations": [{"machine": "A", "duration": 4, "cost": 0.25}]},
        {"id": "Q", "family": "x", "operations": [{"machine": "A", "duration": 8}]},
    ]
    shop = {"jobs": jobs, "machines": [machine], "objective": "total_cost"}
    seen = []

    result = solve(shop | {"solver": {"algorithm": algorithm}}, progress=seen.append)

    assert result.schedule.objective == 7.25 + 0.5 * (2 + 8 + 6 + 4) == seen[-1].objective
