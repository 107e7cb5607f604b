"""A shop's events move parts between halls, and work between people."""

from tests.support.plant import event, job, workshop

WELDING = {"machine": "saw", "duration": 100, "uses": [{"resource": "weld", "handover": True}]}
WELDERS = [
    {"id": "Ann", "kind": "worker", "skills": ["weld"], "downtime": [[60, 1000]]},
    {"id": "Bob", "kind": "worker", "skills": ["weld"], "downtime": [[0, 60]]},
    {"id": "Cy", "kind": "worker", "skills": ["weld"], "downtime": [[0, 70]]},
]


def stints(plant):
    assert list(plant.rows()) == ["A1"]
    [row] = plant.send("GET", "/schedule")["operations"]
    return [(each["id"], each["start"], each["end"]) for each in row["resources"]]


def test_a_part_sets_off_when_its_step_is_reported_finished(plant):
    route = {"machine": "saw", "duration": 60}, {"machine": "drill", "duration": 30}
    plant.create(workshop(jobs=[job("A", *route)], transport={"default": 15}))

    plant.report(event("1", 0, "started", "A1"), event("2", 70, "finished", "A1"))

    assert plant.rows()["A2"] == (85, 115)


def test_running_work_goes_to_someone_else_when_a_person_goes_down(plant):
    plant.create(workshop(jobs=[job("A", WELDING)], resources=WELDERS))
    plant.report(event("1", 0, "started", "A1"))
    assert stints(plant) == [("Ann", 0, 60), ("Bob", 60, 100)]

    plant.report(event("2", 30, "down", resource="Bob", until=500))

    assert stints(plant) == [("Ann", 0, 60), ("Cy", 70, 110)]
