import json

ORDERS = "orders.csv", "order,product,qty\nA,Shaft,4\n"
ROUTINGS = "routings.csv", "product,Anlage,cycle time (h)\nShaft,Saw,3\n"
FILES = [("file", ORDERS), ("file", ROUTINGS)]
MAPPED = {"columns": "machine=Anlage"}


def test_files_that_are_refused_are_described_so_that_they_can_be_mapped(server):
    found = server.api.post("/v1/inspections", files=FILES).json()
    assert (found["readable"], found["counts"]) == (False, None)
    assert found["faults"][0]["pointer"] == "/sheets/routings/rows/1"
    assert [column["role"] for column in found["tables"][1]["columns"]] == [
        "product",
        None,
        "unit_duration",
    ]
    assert "machine" in found["tables"][1]["roles"]

    found = server.api.post("/v1/inspections", files=FILES, data=MAPPED).json()
    assert [table["holds"] for table in found["tables"]] == ["orders", "operations"]
    assert found["tables"][1]["columns"][2] == {
        "header": "cycle time (h)",
        "role": "unit_duration",
        "unit": "hour",
        "examples": ["3"],
        "may_matter": False,
    }
    assert found["counts"] == {"jobs": 1, "operations": 1, "machines": 1, "resources": 0}
    assert found["first_job"]["operations"] == [{"id": "1", "machine": "Saw", "unit_duration": 3}]


def test_an_inspections_mapping_is_taken_as_a_field_or_as_a_file(server):
    mapping = server.api.post("/v1/inspections", files=FILES, data=MAPPED).json()["mapping"]
    text = json.dumps(mapping)
    for part in ((None, text), ("shop.json", text)):
        found = server.api.post("/v1/inspections", files=[*FILES, ("mapping", part)]).json()
        assert (found["readable"], found["mapping"]) == (True, mapping)


def test_several_files_make_one_run_and_a_retry_must_repeat_them_all(server):
    def submit(files):
        return server.api.post(
            "/v1/runs", files=files, data=MAPPED, headers={"Idempotency-Key": "two files"}
        )

    run = submit(FILES).json()
    assert server.api.ended(run["id"])["objective"] == 12
    assert submit(FILES).json()["id"] == run["id"]
    assert (
        submit([FILES[0], ("file", (ROUTINGS[0], ROUTINGS[1].replace("3", "4")))]).status_code
        == 422
    )
