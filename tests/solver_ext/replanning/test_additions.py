import pytest

from shopsched.solver_ext.replanning import reschedule
from shopsched.solver_ext.schema.faults import InvalidRequest
from shopsched.solver_ext.solve import solve

STEP = {"machine": "Mill", "duration": 10}
SHOP = {
    "jobs": [{"id": name, "operations": [STEP]} for name in "ABC"],
    "machines": [{"id": "Mill", "uses": ["milling"], "downtime": [[100, 200]]}],
    "resources": [{"id": "Ann", "kind": "worker", "skills": ["milling"]}],
    "solver": {"iterations": 300, "threads": 1},
}
MILL = [{"id": "Mill 2", "like": "Mill"}]
BO = [{"id": "Bo", "kind": "worker", "skills": ["milling"]}]


def replanned(**changes):
    return reschedule(SHOP, solve(SHOP).schedule, {"now": 5, **changes})[0]


@pytest.mark.parametrize(
    ("changes", "makespan"),
    [
        ({"add_machines": MILL}, 30),
        ({"add_resources": BO}, 30),
        ({"add_machines": MILL, "add_resources": BO}, 20),
        ({"add_machines": MILL, "add_resources": [{"id": "Ann", "capacity": 1}]}, 20),
        ({"add_machines": MILL, "add_resources": BO, "shop": SHOP, "progress": "planned"}, 20),
    ],
)
def test_a_second_machine_helps_only_with_a_second_person(changes, makespan):
    assert solve(replanned(**changes)).schedule.objective == makespan


def test_a_new_machine_has_its_models_rules_but_not_its_downtime():
    old, new = replanned(add_machines=MILL).machines
    assert (new.uses, new.downtime) == (old.uses, [])


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"add_machines": [{"id": "X", "like": "Mil"}]}, "/add_machines/0/like"),
        ({"add_machines": [{"id": "Ann", "like": "Mill"}]}, "/add_machines/0/id"),
        ({"add_machines": MILL * 2}, "/add_machines/1/id"),
        ({"add_resources": [{"id": "Mill"}]}, "/add_resources/0/id"),
        ({"add_resources": [{"id": "Ann", "skills": ["sawing"]}]}, "/add_resources/0/id"),
        ({"add_resources": [{"id": "Ann", "capacity": {"x": 1}}]}, "/add_resources/0/capacity"),
        ({"add_resources": [{"id": "Bo", "calendar": "nights"}]}, "/add_resources/0"),
    ],
)
def test_nonsense_is_refused_by_its_place(changes, pointer):
    with pytest.raises(InvalidRequest) as refusal:
        replanned(**changes)
    assert refusal.value.faults[0].pointer == pointer


def test_a_second_tank_is_kept_apart_from_the_first():
    holding = {"machine": "Tank", "duration": 1, "uses": [{"resource": "Full", "until": "2"}]}
    jobs = [{"id": n, "operations": [holding, {"machine": n, "duration": 9}]} for n in "AB"]
    machines = [{"id": name} for name in ("Tank", "A", "B")]
    shop = SHOP | {"jobs": jobs, "machines": machines, "resources": [{"id": "Full"}]}
    plan = solve(shop).schedule
    changes = {"now": 0, "add_machines": [{"id": "Tank 2", "like": "Tank"}]}
    assert (plan.objective, solve(reschedule(shop, plan, changes)[0]).schedule.objective) == (
        20,
        10,
    )
