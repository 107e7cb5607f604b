import pytest

from tests.sheet_files import planned, read, refusal, warnings, workbook

OPS = "Job,Machine,Minutes\nA,Saw,1\nA,Mill 1,1\nA,Mill 2,1"
MACHINES = "Machine,Group,Site\nSaw,,North\nMill 1,Mills,South\nMill 2,Mills,south"


@pytest.mark.parametrize(
    ("sheets", "makespan"),
    [
        ({"Transport": "From,To,Minutes\nSouth,North,30"}, 33),
        ({"Travel times (h)": ",North,South\nNorth,0,2\nSouth,1,0"}, 123),
        ({"Moves": "From site,To site,Driving time (h)\nNorth,South,1"}, 63),
        ({"Transport": "From,To,Minutes\n*,*,7"}, 10),
        ({"Transit": "From machine,To machine,Transit time\nSaw,Mill 1,5\nMill 1,*,2"}, 10),
    ],
)
def test_times_between_locations_or_machines(sheets, makespan):
    assert planned(workbook(Ops=OPS, Machines=MACHINES, **sheets)).objective == makespan


def test_times_may_go_by_work_centre_or_any_column():
    book = workbook(Ops=OPS, Machines=MACHINES, Transport="From,To,Minutes\nSaw,Mills,4")
    assert planned(book).objective == 7


def test_a_location_alone_is_no_field():
    assert "location" not in str(read(workbook(Ops=OPS, Machines=MACHINES)))


def test_an_unknown_place_is_reported_and_two_times_are_refused():
    def book(rows):
        return workbook(Ops=OPS, Machines=MACHINES, Transport=f"From,To,Minutes\n{rows}")

    assert 'where no machine is: "Suoth"' in warnings(book("North,Suoth,3")).splitlines()[0]
    assert "row 3" in refusal(book("North,South,3\nNorth,South,4"))
