import itertools
import json
import random
from xml.etree import ElementTree

import numpy as np
import pytest

from shopsched.services.formats.gantt import gantt_svg, svg_bars
from shopsched.services.formats.gantt.axis import Axis
from shopsched.services.formats.gantt.chart import chart_of
from shopsched.services.formats.gantt.style import FILLS, job_colours
from shopsched.solver_ext.decoding import decode
from shopsched.solver_ext.validation.parsing import parse_request
from shopsched.solver_ext.worktime.clock import Clock
from tests.random_shops import random_shop

SVG = "{http://www.w3.org/2000/svg}"
WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]


def job(name, machine="M", duration=10, **fields):
    return {"id": name, "operations": [{"machine": machine, "duration": duration}], **fields}


def planned(document, seed=None):
    """The request, and its schedule with the jobs in their given order or else shuffled."""
    request = parse_request(document)
    genes = [job.id for job in request.jobs for step in job.operations if not step.fixed]
    if seed is not None:
        random.Random(seed).shuffle(genes)
    return request, decode(request, genes, "semi_active").schedule


def drawn(document):
    return ElementTree.fromstring(gantt_svg(*planned(document)).encode())


def texts(svg, name="text"):
    return [node.text for node in svg.iter(SVG + name)]


# Hours from Monday 08:00. A pauses over the night, and B's setup over the breakdown.
WORKSHOP = {
    "start": "2027-03-01T08:00",
    "timezone": "Europe/Berlin",
    "time_unit": "hour",
    "calendars": {"day": {"shifts": [{"days": WEEKDAYS, "from": "08:00", "to": "16:00"}]}},
    "machines": [
        {"id": "M", "calendar": "day", "downtime": [[26, 29]], "setups": {"default": 2}},
        {"id": "Oven"},
    ],
    "jobs": [
        job("A", duration=9),
        job("B", duration=1, due=30.5),
        {"id": "C", "operations": [{"machine": "Oven", "duration": 4, "fixed": {"start": 10}}]},
    ],
}


def test_machines_and_jobs_are_in_natural_order():
    chart = chart_of(*planned({"jobs": [job("J10", "M10"), job("J2", "m2"), job("J1", "M1")]}))
    assert [machine.id for machine in chart.rows] == ["M1", "m2", "M10"]
    assert [job.id for job in chart.jobs] == ["J1", "J2", "J10"]


def test_pauses_setups_fixed_work_and_lateness_are_described():
    chart = chart_of(*planned(WORKSHOP))
    a, c, b = chart.bars
    assert a.pieces == [(0, 8), (24, 25)]
    assert b.setup == [(25, 26), (29, 30)]
    assert (b.overdue_from, b.ends_late, a.ends_late) == (30.5, True, False)
    assert (c.fixed, c.pieces, a.fixed) == (True, None, False)
    machine, oven = chart.rows
    assert (chart.off_shifts[machine.off_shift], machine.downtime) == ([(8, 24)], [(26, 29)])
    assert (chart.off_shifts[oven.off_shift], oven.downtime) == ([], [])


def test_the_file_shows_dates_a_legend_and_details_on_hover():
    svg = drawn(WORKSHOP)
    legend = {"Setup", "Paused", "Fixed", "Late", "Off shift", "Downtime"}
    assert {"Mon 1 Mar", "Tue 2 Mar", "08:00"} | legend <= set(texts(svg))
    assert not legend & set(texts(drawn({"jobs": [job("A")]})))
    details = "A\nStep 1\nOn M\nMon 1 Mar 08:00 to Tue 2 Mar 09:00\nWork 9 h\nPaused 16 h"
    assert details in texts(svg, "title")


def test_the_file_stands_alone():
    svg = drawn(WORKSHOP)
    kinds = {node.tag.removeprefix(SVG) for node in svg.iter()}
    assert kinds <= {"svg", "title", "g", "rect", "line", "path", "text", "pattern"}
    defined = {f"url(#{node.get('id')})" for node in svg.iter(SVG + "pattern")}
    assert {node.get("fill") for node in svg.iter() if "url" in node.get("fill", "")} == defined


def test_bars_are_drawn_to_scale():
    svg = drawn({"jobs": [job("A", duration=30), job("B", duration=10)]})
    a, b = (svg.find(f".//{SVG}rect[@fill='{fill.colour}']") for fill in FILLS[:2])
    gap = 1
    assert float(a.get("width")) + gap == 3 * (float(b.get("width")) + gap)
    assert float(b.get("x")) == float(a.get("x")) + float(a.get("width")) + gap


def test_a_bar_gets_the_longest_label_that_fits():
    sizes = {"WO-1001 Pump shaft": 900, "WO-1002 Pump shaft": 70, "WO-1003 Pump shaft": 40}
    jobs = [job(name, name, duration) for name, duration in {**sizes, "WO-1004": 5}.items()]
    bars = drawn({"jobs": jobs}).find(f"{SVG}g[@text-anchor]")
    assert set(texts(bars)) == {"WO-1001 Pump shaft", "WO-1002", "1003"}


def test_a_short_label_never_names_two_jobs():
    chart = chart_of(*planned({"jobs": [job("A1 x"), job("A1 y"), job("B7"), job("7"), job("C8")]}))
    assert [short for job in chart.jobs for short in job.short_ids] == ["8"]


@pytest.mark.parametrize("name", ['<script>alert("&")</script>', "齿轮箱 ]]> '一号'"])
def test_names_stay_text(name):
    svg = drawn({"name": name, "jobs": [job(name, name)]})
    assert texts(svg).count(name) >= 3
    assert svg.find(f".//{SVG}script") is None


def test_characters_that_xml_forbids_are_replaced():
    assert "a\ufffdb" in texts(drawn({"jobs": [job("a\uffffb")]}))


def test_work_that_takes_no_time_still_has_a_chart():
    assert "A\nStep 1\nOn M\n0 to 0\nWork 0 min" in texts(
        drawn({"jobs": [job("A", "M", 0)]}), "title"
    )


def test_a_huge_shop_gets_one_shape_a_job(monkeypatch):
    monkeypatch.setattr(svg_bars, "MOST_DETAILED_BARS", 3)
    steps = [{"machine": machine, "duration": 5} for machine in "XYZ"]
    svg = drawn({"jobs": [{"id": name, "operations": steps} for name in "AB"]})
    shapes = [svg.find(f"{SVG}path[@fill='{fill.colour}']") for fill in FILLS[:2]]
    assert [shape.get("d").count("z") for shape in shapes] == [3, 3]


@pytest.mark.parametrize(
    ("start", "labels"),
    [
        ("2027-03-28T00:00", ["00:00", "01:00", "03:00", "04:00", "05:00"]),
        ("2027-10-31T00:00", ["00:00", "01:00", "02:00", "02:00", "03:00"]),
    ],
)
def test_the_axis_follows_clock_changes(start, labels):
    document = {"start": start, "timezone": "Europe/Berlin", "jobs": [job("A")]}
    request = parse_request(document)
    ticks = Axis.of(request, Clock.of(request), 0, 300).ticks(scale=1)
    assert [(tick.time, tick.label) for tick in ticks] == list(
        zip(range(0, 300, 60), labels, strict=True)
    )


@pytest.mark.parametrize("seed", range(25))
def test_pieces_hold_the_working_time_and_avoid_every_stop(seed):
    request, schedule = planned(random_shop(seed), seed)
    chart = chart_of(request, schedule)
    ElementTree.fromstring(gantt_svg(request, schedule))
    assert len(json.loads(chart.to_json())["bars"]) == len(schedule.operations)
    jobs = {job.id: job for job in request.jobs}
    rows = {(row.job, row.operation): row for row in schedule.operations}
    for bar in (bar for bar in chart.bars if not bar.fixed and bar.end > bar.start):
        order, machine = jobs[chart.jobs[bar.job].id], chart.rows[bar.row]
        step = next(step for step in order.operations if step.id == bar.operation)
        way = next(way for way in step.alternatives or [step] if way.machine == machine.id)
        need = (way.duration or 0) + (way.unit_duration or 0) * order.quantity
        work, setup = bar.pieces or [(bar.start, bar.end)], bar.setup or []
        assert sum(b - a for a, b in work) == pytest.approx(need, abs=1e-3)
        assert sum(b - a for a, b in setup) == pytest.approx(rows[order.id, step.id].setup)
        stops = chart.off_shifts[machine.off_shift] + machine.downtime
        for (a, b), (c, d) in itertools.product(work + setup, stops):
            assert min(b, d) - max(a, c) < 1e-6


# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
VISIONS = {
    "normal": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
RGB_TO_XYZ = np.array(
    [[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]]
)


def xyz(colour, vision="normal"):
    rgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    return RGB_TO_XYZ @ np.clip(np.array(VISIONS[vision]) @ linear, 0, 1)


def cielab(colour, vision):
    x, y, z = np.cbrt(xyz(colour, vision) / RGB_TO_XYZ.sum(axis=1))
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("vision", VISIONS)
def test_colour_blind_readers_can_tell_the_fills_apart(vision):
    for one, other in itertools.combinations(FILLS, 2):
        assert np.linalg.norm(cielab(one.colour, vision) - cielab(other.colour, vision)) > 18


def test_labels_have_the_contrast_that_wcag_asks():
    for fill in FILLS:
        darker, lighter = sorted(xyz(colour)[1] + 0.05 for colour in fill)
        assert lighter / darker >= 4.5


def test_no_two_of_144_jobs_look_alike():
    assert len({job_colours(index) for index in range(144)}) == 144
