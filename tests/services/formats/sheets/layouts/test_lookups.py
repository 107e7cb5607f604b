import pytest

from tests.sheet_files import read, refusal, routes, warnings

TASKS = "job_id,op_no,process,minutes\nA,1,cut,5\nA,2,turn,6\n"
OPERATIONS = "job_id,operation_id,sequence\nA,O7,2\nA,O9,1\n"
TIMES = "operation_id,machine_id,processing_time\nO9,M1,5\nO7,M2,6\nO7,M3,6\n"
ROUTE = {"A": [("M1", 5), [("M2", 6), ("M3", 6)]]}


@pytest.mark.parametrize(
    "files",
    [
        {"tasks.csv": TASKS, "machines.csv": "machine_id,process\nM1,cut\nM2,turn\nM3,turn\n"},
        {"machines.csv": "id,can do\nM1,cut;drill\nM2,turn;drill\nM3,turn\n", "tasks.csv": TASKS},
        {"operations.csv": OPERATIONS, "times.csv": TIMES},
        {
            "orders.csv": "order_id,product_id\nA,P\n",
            "products.csv": "product_id,routing_id\nP,R1\n",
            "routings.csv": "routing_id,step,machine,minutes\nR1,1,M1,5\nR1,2,M2|M3,6\n",
        },
    ],
)
def test_machines_and_jobs_are_looked_up_in_other_tables(files):
    assert routes(files) == ROUTE


def test_an_operation_with_no_time_is_not_dropped():
    files = {"operations.csv": OPERATIONS + "B,O1,1\n", "times.csv": TIMES}
    assert 'row 4, column "operation_id": it has no machine and time' in refusal(files)


def test_the_column_that_the_changeovers_name_is_the_family():
    files = {
        "ops.csv": "job,colour,machine,minutes\nA,red,M1,3\nB,blue,M1,4\n",
        "setup_matrix.csv": "from,red,blue\nred,0,5\nblue,7,0\n",
    }
    assert [job["family"] for job in read(files)["jobs"]] == ["red", "blue"]
    assert '"colour" in file "ops" was read as the family' in warnings(files)
    assert "family" not in read(files, columns="family=")["jobs"][0]
