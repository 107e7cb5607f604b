"""The operations in the SVG file."""

from collections import defaultdict
from collections.abc import Iterator

from shopsched.services.formats.gantt.axis import number
from shopsched.services.formats.gantt.chart import Chart, last_bars
from shopsched.services.formats.gantt.legend import (
    fixed_frame,
    hold,
    load_frame,
    pause,
    symbol,
    trip,
)
from shopsched.services.formats.gantt.markup import rect, short, tag, text, text_width, title
from shopsched.services.formats.gantt.shapes import Bar, JobRow, Place, Row, Span, Stint
from shopsched.services.formats.gantt.style import INKS
from shopsched.services.formats.gantt.svg_layout import Layout
from shopsched.solver_ext.schema.schedule import Taken

MOST_DETAILED_BARS = 20_000  # viewers crawl on more elements than these make
TEXT_SIZE = 11

_STINTS = {
    "work": "On",
    "setup": "Setup on",
    "part": "Interrupted on",
    "kept": "Kept after its work on",
    "blocked": "Finished, and blocks",
}

Lane = tuple[float, float]


def draw_bars(chart: Chart, layout: Layout) -> Iterator[str]:
    if len(chart.bars) > MOST_DETAILED_BARS:
        yield from _jobs_as_paths(chart, layout)
    else:
        bars = (_bar(chart, layout, bar) for bar in chart.bars)
        stints = (_stint(chart, layout, stint) for stint in chart.stints)
        yield tag("g", *bars, *stints, font_size=TEXT_SIZE, text_anchor="middle")
        yield from _deadlines(chart, layout)
    for bar in chart.bars:
        if bar.misses or bar.ends_late:
            name = "miss" if bar.misses else "late"
            flag = symbol(name, layout.x(bar.end) - 1, layout.lane(bar.row)[0] + 2)
            details = *_job_details(chart, chart.jobs[bar.job]), *(bar.misses or ())
            yield tag("g", title(*details), flag)


def _bar(chart: Chart, layout: Layout, bar: Bar) -> str:
    whole, own = layout.lane(bar.row), layout.lane(bar.row, bar.share)
    top, height = whole
    parts = [title(*_details(chart, bar))]
    parts += (_setup(layout, piece, whole) for piece in bar.setup or [])
    if bar.pieces:
        parts.append(pause(layout.x(bar.start), layout.x(bar.end), own[0] + own[1] / 2))
    for piece in bar.work:
        parts += _piece(layout, chart.jobs[bar.job], bar, piece, own, is_fixed=bar.fixed)
    parts += (symbol("handover", layout.x(time), top + height) for time in bar.handovers or ())
    if bar.transport:
        left, width = layout.across(bar.transport)
        parts.append(trip(left, top - 2.5, width, chart.jobs[bar.job].colour))
    if bar.opens_load:
        left, width = layout.across((bar.start, bar.end))
        parts.append(load_frame(left, top, width, height))
    if bar.overdue_from is not None:
        left, width = layout.across((bar.overdue_from, bar.end))
        parts.append(rect(left, top + height + 1, width, 2, INKS["late"]))
    if bar.pinned or bar.moved_from:
        parts.append(symbol("pin" if bar.pinned else "moved", layout.x(bar.start) + 2, top + 1))
    return tag("g", *parts)


def _stint(chart: Chart, layout: Layout, stint: Stint) -> str:
    bar, span = chart.bars[stint.bar], (stint.start, stint.end)
    job, lane = chart.jobs[bar.job], layout.lane(stint.row, stint.share)
    machine = chart.rows[stint.row if stint.kind == "part" else bar.row].id
    details = title(job.id, _step(bar), f"{_STINTS[stint.kind]} {machine}", _when(chart, span))
    if stint.kind in ("kept", "blocked"):
        (left, width), blocks = layout.across(span), stint.kind == "blocked"
        return tag("g", details, hold(left, lane[0], width, lane[1], job.colour, blocks=blocks))
    if stint.kind == "setup":
        return tag("g", details, _setup(layout, span, lane))
    flag = symbol("part", layout.x(stint.end) - 1, lane[0] + 1) if stint.kind == "part" else ""
    return tag("g", details, *_piece(layout, job, bar, span, lane), flag)


def _setup(layout: Layout, span: Span, lane: Lane) -> str:
    (left, width), (top, height) = layout.across(span), lane
    return rect(left, top + height / 4, width, height / 2, "url(#setup)")


def _piece(
    layout: Layout, job: JobRow, bar: Bar, span: Span, lane: Lane, *, is_fixed: bool = False
) -> Iterator[str]:
    """An unbroken stretch of work, with the longest of its labels that fits."""
    (left, whole), (top, height) = layout.across(span), lane
    width = whole - 1 if whole >= 5 else whole
    yield rect(left, top, width, height, job.colour)
    if job.band and whole >= 5:
        yield rect(left, top, width, height / 6, job.band)
    if is_fixed:
        yield fixed_frame(left, top, width, height)
    ids = [job.id, *job.short_ids]
    ids = [f"{each}/{bar.lot}" for each in ids if bar.lot] + ids
    labels = [bar.name and f"{ids[0]} · {bar.name}", *ids] if height >= TEXT_SIZE else []
    for label in filter(None, labels):
        if text_width(label, TEXT_SIZE) <= whole - 4:
            yield text(label, left + (whole - 1) / 2, top + height / 2 + 4.5, fill=job.text)
            return


def _deadlines(chart: Chart, layout: Layout) -> Iterator[str]:
    """Each on the row where its job ends, and tied to that end."""
    for place, index in last_bars(chart.bars).items():
        job = chart.jobs[place]
        if job.deadline is not None and chart.axis.start <= job.deadline <= chart.axis.end:
            end, top = chart.bars[index].end, layout.y(chart.bars[index].row)
            left, width = layout.across((min(end, job.deadline), max(end, job.deadline)))
            tie = rect(left, top + 1, width, 2, job.colour)
            flag = symbol("deadline", layout.x(job.deadline), top + 8)
            yield tag("g", title(job.id, f"Deadline {chart.axis.due(job.deadline)}"), tie, flag)


def _details(chart: Chart, bar: Bar) -> list[str | None]:
    axis, job, load = chart.axis, chart.jobs[bar.job], bar.load
    job_id, *lateness = _job_details(chart, job)
    work = _length(bar.work)
    filled = load and f"{number(load.size)} of {number(load.room)}"
    return [
        job_id,
        _step(bar),
        None if bar.quantity is None else f"Quantity {number(bar.quantity)}",
        f"By route {job.route_id}" if job.route_id else None,
        bar.transport and f"Transport {axis.span(_length([bar.transport]))} from {bar.origin}",
        f"On {_place(chart.rows[bar.row])}",
        _when(chart, (bar.start, bar.end)) + (" (fixed)" if bar.fixed else ""),
        f"Work {axis.span(work)}",
        f"Paused {axis.span(bar.end - bar.start - work)}" if bar.pieces else None,
        f"With {_uses(bar.uses)}" if bar.uses else None,
        *(
            f"Handed to {use.id} at {axis.point(use.start)}"
            for use in bar.uses or ()
            if use.start is not None and use.start > bar.start
        ),
        *(f"Keeps {each.id} until {axis.point(each.until)}" for each in bar.kept or ()),
        None if bar.leaves is None else f"Blocks its machine until {axis.point(bar.leaves)}",
        f"Takes {bar.supplies}" if bar.supplies else None,
        f"Load {load.number}, filled to {filled}" if load else None,
        f"Setup {axis.span(_length(bar.setup))}" if bar.setup else None,
        f"Set up by {_uses(bar.setup_uses)}" if bar.setup_uses else None,
        _old_place(chart, bar.moved_from) if bar.moved_from else None,
        None if job.deadline is None else f"Deadline {axis.due(job.deadline)}",
        *lateness,
        *(bar.misses or ()),
    ]


def _step(bar: Bar) -> str:
    lot = "" if bar.lot is None else f", lot {bar.lot}"
    return f"Step {bar.operation}{lot}" + (f" · {bar.name}" if bar.name else "")


def _place(row: Row) -> str:
    return row.label if row.station else row.id


def _when(chart: Chart, span: Span) -> str:
    return "{} to {}".format(*map(chart.axis.point, span))


def _uses(uses: list[Taken]) -> str:
    names = (use.id + f" × {number(use.amount)}" * (use.amount != 1) for use in uses)
    return ", ".join(dict.fromkeys(names))


def _old_place(chart: Chart, place: Place) -> str:
    return f"Was on {chart.rows[place.row].id} at {chart.axis.point(place.start)}"


def _job_details(chart: Chart, job: JobRow) -> list[str]:
    if not job.tardiness:
        return [job.id]
    return [job.id, job.reason or f"{chart.axis.span(job.tardiness)} late"]


def _length(pieces: list[Span]) -> float:
    return sum(until - since for since, until in pieces)


def _jobs_as_paths(chart: Chart, layout: Layout) -> Iterator[str]:
    """One element a job, for shops whose bars are too many and too thin for any detail."""
    outlines = defaultdict(list)
    stints = [(chart.bars[s.bar].job, s.row, [(s.start, s.end)]) for s in chart.stints]
    for place, row, spans in [*((bar.job, bar.row, bar.work) for bar in chart.bars), *stints]:
        top, height = map(short, layout.lane(row))
        for left, width in map(layout.across, spans):
            outlines[place].append(f"M{short(left)} {top}h{short(width)}v{height}H{short(left)}z")
    for place, boxes in outlines.items():
        job = chart.jobs[place]
        yield tag("path", title(*_job_details(chart, job)), d="".join(boxes), fill=job.colour)
