"""The chart of a shop with people, tools, stations, an oven and misses."""

import itertools
import json
import random
from xml.etree import ElementTree

import pytest

from shopsched.services.formats.gantt import gantt_svg
from shopsched.services.formats.gantt.chart import chart_of
from shopsched.services.formats.gantt.rows import shares
from shopsched.services.formats.gantt.shapes import Stint
from shopsched.solver_ext.schema.schedule import Schedule
from shopsched.solver_ext.validation.parsing import parse_request, read_back

SVG = "{http://www.w3.org/2000/svg}"
MISS = "Job <G> ends 1 hour after its deadline."


def shift(since, until):
    return {"shifts": [{"days": ["mon"], "from": since, "to": until}]}


def taken(**amounts):
    return [{"id": name, "amount": amount} for name, amount in amounts.items()]


def row(job, machine, start, end, operation="1", **fields):
    return {
        "job": job,
        "operation": operation,
        "machine": machine,
        "start": start,
        "end": end,
    } | fields


# Hours from Monday 08:00. Ann is away from 3 to 4, so A pauses, and keeps its mould meanwhile.
ROWS = [
    row("A", "Press", 1, 6, setup=1, setup_start=0, setup_end=1)
    | {"resources": taken(Ann=1, Mould=1), "setup_resources": taken(Crew=1)},
    row("B", "Oven", 2, 5, load=1, resources=taken(Crew=0.5)),
    row("C", "Oven", 2, 5, load=1, resources=taken(Crew=0.5)),
    row("D", "Plater", 0, 4),
    row("E", "Plater", 1, 3),
    row("F", "Bench", 5, 7, station=2, parts=[{"machine": "Press", "start": -1, "end": 0}]),
    row("<G>", "Bench", 0, 2, station=1),
    row("<G>", "Plater", 4, 8, "2"),
    row("<G>", "Bench", 5, 6, "3", station=1),
]
SHOP = {
    "start": "2027-03-01T08:00",
    "time_unit": "hour",
    "calendars": {"early": shift("08:00", "12:00"), "late": shift("12:00", "16:00")},
    "resources": [
        {"id": "Mould"},
        {"id": "Crew", "kind": "worker", "capacity": {"early": 2, "late": 0.5}},
        {"id": "Ann", "kind": "worker", "downtime": [[3, 4]]},
    ],
    "machines": [
        {"id": "Press"},
        {"id": "Oven", "batch_size": 5},
        {"id": "Plater", "capacity": "unlimited"},
        {"id": "Bench", "capacity": 2},
    ],
    "jobs": [
        {
            "id": name,
            "quantity": 2,
            "operations": [{"machine": r["machine"], "duration": 1} for r in rows],
        }
        for name, rows in itertools.groupby(ROWS, lambda each: each["job"])
    ],
}
SHOP["jobs"][-1] |= {"deadline": 7}
SHOP["jobs"][-1]["operations"][2] |= {"follows": ["1"], "after": ["B"]}


@pytest.fixture(scope="module")
def plan():
    ends = {each["job"]: each["end"] for each in sorted(ROWS, key=lambda each: each["end"])}
    schedule = {"objective": 8, "lower_bound": None, "optimal": False, "final": True, "metrics": {}}
    schedule |= {
        "feasible": False,
        "violations": [{"rule": "deadline", "job": "<G>", "amount": 1, "detail": MISS}],
        "operations": ROWS,
        "jobs": [
            {"id": j, "completion": end, "earliness": 0, "tardiness": 0} for j, end in ends.items()
        ],
    }
    return parse_request(SHOP), read_back(Schedule, schedule)


def on_row(chart, items, label):
    return [item for item in items if chart.rows[item.row].label == label]


def test_stations_and_work_with_no_queue_get_rows_and_then_people_and_tools(plan):
    chart = chart_of(*plan)
    machines = ["Bench · 1", "Bench · 2", "Oven", "Plater ∞", "", "Press"]
    assert [each.label for each in chart.rows] == [*machines, "Ann", "Crew × 2", "Mould"]
    assert [bar.start for bar in on_row(chart, chart.bars, "Plater ∞")] == [0, 4]
    assert [bar.start for bar in on_row(chart, chart.bars, "Bench · 2")] == [5]


def test_a_worker_is_taken_while_work_goes_on_and_a_tool_throughout(plan):
    chart = chart_of(*plan)
    found = {
        label: [(each.kind, each.start, each.end) for each in on_row(chart, chart.stints, label)]
        for label in ("Ann", "Mould", "Press")
    }
    assert found == {
        "Ann": [("work", 1, 3), ("work", 4, 6)],
        "Mould": [("setup", 0, 1), ("work", 1, 6)],
        "Press": [("part", -1, 0)],
    }
    assert on_row(chart, chart.bars, "Press")[0].pieces == [(1, 3), (4, 6)]


def test_a_load_shares_its_row_and_takes_of_a_pool_once(plan):
    chart = chart_of(*plan)
    b, c = on_row(chart, chart.bars, "Oven")
    assert (b.share, c.share, b.load.size, b.load.room) == ((0, 2), (1, 2), 4, 5)
    crew = chart.rows[-2]
    levels = [(0, 1, 2), (1, 0, 2), (2, 0.5, 2), (4, 0.5, 0.5), (5, 0, 0.5), (8, 0, 0)]
    assert (crew.pool.levels, chart.off_shifts[crew.off_shift]) == (levels, [(-1, 0)])


def test_a_missed_deadline_falls_to_the_branch_that_ends_last(plan):
    chart = chart_of(*plan)
    [miss] = chart.misses
    longest, other = chart.bars[miss.bar], on_row(chart, chart.bars, "Bench · 1")[1]
    assert (longest.operation, longest.misses, longest.overdue_from) == ("2", [MISS], 7)
    assert (other.follows, chart.jobs[other.after[0]].id, other.job_share) == ([0], "B", (1, 2))
    assert json.loads(chart.to_json())["misses"][0]["detail"] == MISS


def test_the_file_says_above_the_chart_what_is_missed(plan):
    svg = ElementTree.fromstring(gantt_svg(*plan).encode())
    heights = {node.text: float(node.get("y")) for node in svg.iter(SVG + "text")}
    heading = "This plan misses 1 rule. Do not run it as it is."
    assert heights[heading] < heights[MISS] < heights["Mon 1 Mar"] - 15
    assert {"One load", "Interrupted", "Deadline", "Misses a rule", "Ann"} <= heights.keys()
    hovers = "\n".join(node.text for node in svg.iter(SVG + "title"))
    for line in (
        "With Ann, Mould",
        "Set up by Crew",
        "Load 1, filled to 4 of 5",
        "At most 1 in use",
    ):
        assert line in hovers


@pytest.mark.parametrize("seed", range(20))
def test_bars_that_overlap_never_share_a_lane_and_no_lane_is_spare(seed):
    chance = random.Random(seed)
    starts = sorted(chance.randrange(40) for _ in range(15))
    items = [Stint(0, 0, start, start + chance.randint(1, 7), "work") for start in starts]
    found = [shares(items).get(index, (0, 1)) for index in range(len(items))]
    for (one, first), (other, second) in itertools.combinations(zip(items, found, strict=True), 2):
        if other.start < one.end:
            assert first[0] != second[0] and first[1] == second[1] > max(first[0], second[0])
    deepest = max(sum(each.start <= time < each.end for each in items) for time in starts)
    assert max(count for _, count in found) == deepest
