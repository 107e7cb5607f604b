"""What the files, the chart and a comparison show of material."""

import io
import json

import pytest
from openpyxl import load_workbook

from shopsched.services.api.comparing import compare
from shopsched.services.formats.gantt.chart import chart_of
from shopsched.services.formats.gantt.svg import gantt_svg
from shopsched.services.formats.writing import schedule_csv, schedule_xlsx
from tests.support.replans import Plan, job


def planned(bar):
    takes = {"consumes": [{"material": "Bar", "amount": 10}]}
    jobs = [job("P", ("A", 2, takes), due=1), job("Q", ("A", 2, takes), due=9)]
    return Plan.solved(jobs, materials=[{"id": "Bar", **bar}], objective="total_tardiness")


def test_the_files_list_supplies_purchases_and_the_wait():
    plan = planned({"stock": 4, "receipts": [{"id": "PO-7", "at": 3, "amount": 6}], "lead_time": 7})
    workbook = load_workbook(io.BytesIO(schedule_xlsx(plan.request, plan.schedule)))

    drawn = "Bar × 4 from stock, Bar × 6 from PO-7"
    assert drawn in schedule_csv(plan.request, plan.schedule).decode()
    assert chart_of(plan.request, plan.schedule).bars[0].supplies == drawn
    assert list(workbook["Purchases"].values)[1:] == [("Bar", 10, 0, 7, "Q")]
    assert ("P", "Material", "Bar", 3) in workbook["Why late"].values


@pytest.mark.parametrize(("stock", "names"), [(10, "Q"), (0, "P and Q")])
def test_every_view_says_who_is_left_out(stock, names):
    plan = planned({"stock": stock})
    shown = plan.request, plan.schedule

    assert f"leaves out {names} for want of material" in schedule_csv(*shown).decode()
    assert list(load_workbook(io.BytesIO(schedule_xlsx(*shown)))["Jobs"].values)[-1][0] == "Q"
    assert json.loads(chart_of(*shown).to_json())["misses"][-1]["job"] == "Q"
    assert "Job Q is left out" in str(gantt_svg(*shown))


def test_a_comparison_tells_a_skipped_job_from_a_removed_one():
    short, ample = planned({"stock": 10}), planned({"stock": 20})

    def changes(new, old):
        jobs = compare(new.request, new.schedule, "base", old.request, old.schedule).jobs
        return [(each.id, each.change) for each in jobs]

    assert changes(short, ample) == [("Q", "skipped")]
    assert changes(ample, short) == [("Q", "unskipped")]
