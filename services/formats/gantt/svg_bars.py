"""The operations in the SVG file."""

from collections import defaultdict
from collections.abc import Iterator

from shopsched.services.formats.gantt.chart import Bar, Chart, JobRow, Place
from shopsched.services.formats.gantt.legend import fixed_frame, pause, symbol
from shopsched.services.formats.gantt.markup import rect, short, tag, text, text_width, title
from shopsched.services.formats.gantt.stops import Span
from shopsched.services.formats.gantt.style import INKS
from shopsched.services.formats.gantt.svg_layout import Layout

MOST_DETAILED_BARS = 20_000  # viewers crawl on more elements than these make
TEXT_SIZE = 11


def draw_bars(chart: Chart, layout: Layout) -> Iterator[str]:
    if len(chart.bars) > MOST_DETAILED_BARS:
        yield from _jobs_as_paths(chart, layout)
    else:
        bars = (_bar(chart, layout, bar) for bar in chart.bars)
        yield tag("g", *bars, font_size=TEXT_SIZE, text_anchor="middle")
    for bar in chart.bars:
        if bar.ends_late:
            flag = symbol("late", layout.x(bar.end) - 1, layout.lane(bar.machine)[0] + 2)
            yield tag("g", title(*_job_details(chart, chart.jobs[bar.job])), flag)


def _bar(chart: Chart, layout: Layout, bar: Bar) -> str:
    job = chart.jobs[bar.job]
    top, height = layout.lane(bar.machine)
    parts = [title(*_details(chart, bar))]
    for left, width in map(layout.across, bar.setup or []):
        parts.append(rect(left, top + height / 4, width, height / 2, "url(#setup)"))
    if bar.pieces:
        parts.append(pause(layout.x(bar.start), layout.x(bar.end), top + height / 2))
    for left, whole in map(layout.across, _pieces(bar)):
        width = whole - 1 if whole >= 5 else whole
        parts.append(rect(left, top, width, height, job.colour))
        if job.band and whole >= 5:
            parts.append(rect(left, top, width, height / 6, job.band))
        if bar.fixed:
            parts.append(fixed_frame(left, top, width, height))
    if bar.overdue_from is not None:
        left, width = layout.across((bar.overdue_from, bar.end))
        parts.append(rect(left, top + height + 1, width, 2, INKS["late"]))
    if bar.moved_from:
        parts.append(symbol("moved", layout.x(bar.start) + 2, top + 1))
    return tag("g", *parts, *(_label(layout, bar, job, piece) for piece in _pieces(bar)))


def _pieces(bar: Bar) -> list[Span]:
    return bar.pieces or [(bar.start, bar.end)]


def _label(layout: Layout, bar: Bar, job: JobRow, piece: Span) -> str:
    """The longest of the bar's labels that fits the piece."""
    left, width = layout.across(piece)
    baseline = layout.y(bar.machine + 0.5) + 5
    for label in filter(None, [bar.name and f"{job.id} · {bar.name}", job.id, *job.short_ids]):
        if text_width(label, TEXT_SIZE) <= width - 4:
            return text(label, left + (width - 1) / 2, baseline, fill=job.text)
    return ""


def _details(chart: Chart, bar: Bar) -> list[str | None]:
    axis = chart.axis
    job_id, *lateness = _job_details(chart, chart.jobs[bar.job])
    work = _length(_pieces(bar))
    return [
        job_id,
        f"Step {bar.operation}" + (f" · {bar.name}" if bar.name else ""),
        f"On {chart.machines[bar.machine].id}",
        f"{axis.point(bar.start)} to {axis.point(bar.end)}" + (" (fixed)" if bar.fixed else ""),
        f"Work {axis.span(work)}",
        f"Paused {axis.span(bar.end - bar.start - work)}" if bar.pieces else None,
        f"Setup {axis.span(_length(bar.setup))}" if bar.setup else None,
        _old_place(chart, bar.moved_from) if bar.moved_from else None,
        *lateness,
    ]


def _old_place(chart: Chart, place: Place) -> str:
    return f"Was on {chart.machines[place.machine].id} at {chart.axis.point(place.start)}"


def _job_details(chart: Chart, job: JobRow) -> list[str]:
    if not job.tardiness:
        return [job.id]
    return [job.id, job.reason or f"{chart.axis.span(job.tardiness)} late"]


def _length(pieces: list[Span]) -> float:
    return sum(until - since for since, until in pieces)


def _jobs_as_paths(chart: Chart, layout: Layout) -> Iterator[str]:
    """One element a job, for shops whose bars are too many and too thin for any detail."""
    outlines = defaultdict(list)
    for bar in chart.bars:
        top, height = map(short, layout.lane(bar.machine))
        for left, width in map(layout.across, _pieces(bar)):
            outlines[bar.job].append(f"M{short(left)} {top}h{short(width)}v{height}H{short(left)}z")
    for place, boxes in outlines.items():
        job = chart.jobs[place]
        yield tag("path", title(*_job_details(chart, job)), d="".join(boxes), fill=job.colour)
