"""Whole files: the samples of each layout, several files, and zips."""

import csv
import json

import pytest

from shopsched import parse_request
from shopsched.services.formats.reading import read_request
from shopsched.solver_ext.schema.faults import InvalidRequest
from shopsched.solver_ext.schema.limits import Limits
from tests.sheet_files import CASES, faults, read, refusal, routes, warnings, workbook, zipped

SAMPLES = CASES / "files"
ORDERS = "order,product,qty\nA,Shaft,2\n"
ROUTINGS = "product,machine,minutes per piece\nShaft,Saw,3\nShaft,Lathe,4\n"


def essence(request):
    def time(job, choice):
        return pytest.approx((choice.duration or 0) + (choice.unit_duration or 0) * job.quantity)

    return request.time_unit, [
        (
            job.id,
            job.due,
            [[(c.machine, time(job, c)) for c in op.alternatives or [op]] for op in job.operations],
        )
        for job in request.jobs
    ]


@pytest.mark.parametrize(
    "name",
    [row["file"] for row in csv.DictReader((SAMPLES / "expected.csv").read_text().splitlines())],
)
def test_each_sample_is_read_as_its_clean_twin(name):
    twin = json.loads((SAMPLES / name).with_suffix(".expected.json").read_text())
    assert essence(read_request((SAMPLES / name).read_bytes()).request) == essence(
        parse_request(twin)
    )


@pytest.mark.parametrize(
    "files",
    [
        {"a.csv": ORDERS, "b.csv": ROUTINGS},
        {"b.tsv": ROUTINGS.replace(",", "\t").encode("utf-16"), "a.csv": ORDERS.replace(",", ";")},
        {"a.xlsx": workbook(Sheet1=ORDERS), "b.xlsx": workbook(Sheet1=ROUTINGS)},
        {"x/export.csv": ORDERS, "y/export.csv": ROUTINGS},
        {"a.json": '[{"order": "A", "product": "Shaft", "qty": 2}]', "b.csv": ROUTINGS},
    ],
)
def test_several_files_or_a_zip_are_the_tables_of_one_shop(files):
    jobs = read(workbook(Orders=ORDERS, Routings=ROUTINGS))["jobs"]
    assert read(files)["jobs"] == read(zipped(files))["jobs"] == jobs
    assert warnings(files) == ""


def test_a_files_name_tells_what_it_holds():
    files = {
        "ops.csv": "job,machine,minutes\nA,Saw,3\n",
        "week9_downtime.csv": "machine,from,to\nSaw,1,2\n",
    }
    assert read(files)["machines"] == [{"id": "Saw", "downtime": [[1, 2]]}]
    assert 'Ignored files: "notes"' in warnings(files | {"notes.csv": "a,b\n1,2\n"})


def test_a_fault_names_its_file():
    [fault] = faults({"orders.csv": ORDERS.replace("2", "two"), "routings.csv": ROUTINGS})
    assert fault == (
        "/sheets/orders/rows/2/qty",
        'File "orders", row 2, column "qty": "two" is not a number.',
    )
    assert refusal({"orders.csv": ORDERS, "empty.csv": ""}) == '"empty.csv": The file is empty.'
    assert "comes alone" in refusal({"orders.csv": ORDERS, "a.json": '{"jobs": [], "solver": {}}'})


def test_what_a_system_adds_to_a_zip_is_passed_over():
    files = {
        "shop/a.csv": ORDERS,
        "shop/b.csv": ROUTINGS,
        "__MACOSX/shop/._a.csv": b"\0\5",
        "shop/README.md": "Hi",
    }
    assert list(routes(zipped(files))) == ["A"]
    assert warnings(zipped(files)) == 'Ignored in the zip: "shop/README.md".'
    assert routes(zipped({"ft.txt": "1 1\n0 5\n"})) == {"J1": [("M0", 5)]}


def test_a_zip_has_the_limits_of_a_workbook():
    book = workbook(Routings=ROUTINGS)
    for files in ({"a.csv": ORDERS + " " * 30_000}, {f"{n}.xlsx": book for n in range(3)}):
        with pytest.raises(InvalidRequest, match="unpacks to more than 30,000 bytes"):
            read_request(zipped(files), limits=Limits(unpacked_bytes=30_000))
    assert "another zip" in refusal(zipped({"a.zip": zipped({"a.csv": ORDERS})}))
    assert "from 1 to 200" in refusal(zipped({f"{n}.csv": ORDERS for n in range(201)}))


def test_a_web_page_that_is_called_a_workbook_is_told_for_what_it_is():
    assert "web page or XML" in refusal("<html><table><tr><td>job</td></tr></table></html>")
