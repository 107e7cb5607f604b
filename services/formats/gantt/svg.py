"""Draws a schedule as an SVG file that stands alone: it has no script, style sheet or link."""

from collections.abc import Iterator
from itertools import groupby, pairwise

from shopsched.services.formats.gantt.axis import number
from shopsched.services.formats.gantt.chart import Chart, chart_of
from shopsched.services.formats.gantt.legend import KEYS, SWATCH_WIDTH, symbol
from shopsched.services.formats.gantt.markup import rect, shortened, tag, text, text_width, title
from shopsched.services.formats.gantt.shapes import JobRow, Span
from shopsched.services.formats.gantt.style import INKS
from shopsched.services.formats.gantt.svg_bars import draw_bars
from shopsched.services.formats.gantt.svg_layout import (
    AXIS_LINE,
    FLAG_WIDTH,
    HEADING,
    LABEL_SIZE,
    MARGIN,
    MISS_LINE,
    MOST_MISSES,
    Layout,
    banner_height,
)
from shopsched.services.formats.labels import objective_label
from shopsched.solver_ext.schema.faults import listed
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Schedule

FONTS = "-apple-system, BlinkMacSystemFont, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif"
ONLY_ON_THE_PAGE = ("work", "overdue", "due")
KEY_LINE = 24
MOST_JOBS_IN_LEGEND = 60


def gantt_svg(request: Request, schedule: Schedule) -> str:
    chart = chart_of(request, schedule)
    layout = Layout.of(chart)
    name = request.name or "Schedule"
    legend, legend_bottom = _legend(chart, layout)
    width, height = layout.right + MARGIN, legend_bottom + MARGIN / 2
    summary = shortened(_summary(request, schedule, chart), 13, width - 2 * MARGIN)
    return tag(
        "svg",
        title(name),
        rect(0, 0, width, height, INKS["paper"]),
        text(shortened(name, 19, width - 2 * MARGIN), MARGIN, 36, font_size=19, font_weight=600),
        text(summary, MARGIN, 58, font_size=13, fill=INKS["muted"]),
        *_misses(chart, layout),
        *_non_working_time(chart, layout),
        *_axis(chart, layout),
        *_rows(chart, layout),
        *_pools(chart, layout),
        *draw_bars(chart, layout),
        *_now(chart, layout),
        *legend,
        xmlns="http://www.w3.org/2000/svg",
        width=width,
        height=height,
        viewBox=f"0 0 {width:.0f} {height:.0f}",
        role="img",
        font_family=FONTS,
        font_size=12,
        fill=INKS["text"],
    )


def _summary(request: Request, schedule: Schedule, chart: Chart) -> str:
    objective = objective_label(request).replace("_", " ")
    late = sum(job.tardiness > 0 for job in chart.jobs)
    facts = [
        f"late jobs: {late:,}" if late else None,
        f"left out: {listed([each.job for each in chart.skipped])}" if chart.skipped else None,
        f"all work done at {chart.axis.point(chart.makespan)}",
        f"{objective}: {number(schedule.objective)}" + (" (optimal)" if schedule.optimal else ""),
        f"cost: {chart.cost:,.2f}" if chart.cost and request.objective != "total_cost" else None,
        chart.axis.caption if chart.axis.wall_clocks else f"times in {chart.axis.caption}",
    ]
    summary = " · ".join(filter(None, facts))
    return summary[0].upper() + summary[1:]


def _misses(chart: Chart, layout: Layout) -> Iterator[str]:
    if chart.feasible:
        return
    count, top, width = len(chart.misses), HEADING - 8, layout.right - MARGIN
    yield rect(MARGIN, top, width, banner_height(chart) - 6, INKS["late_wash"])
    yield symbol("miss", MARGIN + 16, top + 16)
    heading = f"This plan misses {count:,} rule{'s' * (count != 1)}. Do not run it as it is."
    yield text(heading, MARGIN + 30, top + 21, font_size=14, font_weight=600, fill=INKS["late"])
    lines = [miss.detail for miss in chart.misses[:MOST_MISSES]]
    if count > MOST_MISSES:
        lines[-1] = f"And {count - MOST_MISSES + 1:,} more."
    for place, line in enumerate(lines, 1):
        yield text(shortened(line, 12, width - 40), MARGIN + 30, top + 21 + place * MISS_LINE)


def _non_working_time(chart: Chart, layout: Layout) -> Iterator[str]:
    def boxes(row: int, spans: list[Span]) -> str:
        visible = (span for span in spans if (span[1] - span[0]) * layout.scale >= 0.5)
        return "".join(
            f"M{left:.1f} {layout.y(row):.0f}h{width:.1f}v{layout.row_height}H{left:.1f}z"
            for left, width in map(layout.across, visible)
        )

    for row, machine in enumerate(chart.rows):
        if outline := boxes(row, chart.off_shifts[machine.off_shift]):
            yield tag("path", title(machine.id, "Off shift"), d=outline, fill=INKS["off_shift"])
        for span in machine.downtime:
            if outline := boxes(row, [span]):
                when = "Downtime, {} to {}".format(*map(chart.axis.point, span))
                yield tag("path", title(machine.id, when), d=outline, fill="url(#downtime)")


def _axis(chart: Chart, layout: Layout) -> Iterator[str]:
    ticks, edge = chart.axis.ticks(layout.scale), layout.right + MARGIN
    for tick in ticks:
        x = layout.x(tick.time)
        yield rect(x, layout.top - 15, 1, layout.bottom - layout.top + 15, INKS["grid"])
        if x + 4 + text_width(tick.label, 11.5) <= edge:
            yield text(tick.label, x + 4, layout.top - 5, font_size=11.5, fill=INKS["muted"])
    headings = [
        (heading, layout.x(next(group).time) + 4)
        for heading, group in groupby(ticks, lambda tick: tick.heading)
        if heading
    ]
    for (heading, x), (_, limit) in zip(headings, [*headings[1:], ("", edge)], strict=False):
        if x + text_width(heading, 12) <= limit:
            yield text(heading, x, layout.top - 5 - AXIS_LINE, font_weight=600)


def _rows(chart: Chart, layout: Layout) -> Iterator[str]:
    width, room = layout.right - MARGIN, layout.left - MARGIN - 15
    yield rect(MARGIN, layout.top, width, 1, INKS["rule"])
    for place, (row, below) in enumerate(pairwise([*chart.rows, *chart.rows[-1:]])):
        middle = layout.y(place + 0.5)
        if row.label:
            flag = "" if row.kind == "machine" else symbol(row.kind, layout.left - 13, middle)
            label = shortened(row.label, LABEL_SIZE, room - FLAG_WIDTH * bool(flag))
            name = text(label, MARGIN, middle + 4.5, font_size=LABEL_SIZE, font_weight=600)
            yield tag("g", title(row.label), name, flag)
        if below.label or below is row:
            ink = INKS["grid" if below.kind == row.kind else "faint"]
            yield rect(MARGIN, layout.y(place + 1), width, 1, ink)


def _pools(chart: Chart, layout: Layout) -> Iterator[str]:
    """How much of each pool is in use, under the line of its capacity."""
    for place, row in enumerate(chart.rows):
        if row.pool is None:
            continue
        floor, unit = layout.y(place + 1) - 1, (layout.row_height - 7) / row.pool.most
        boxes: dict[str, list[str]] = {"work": [], "full": [], "text": []}
        for (since, used, capacity), (until, _, _) in pairwise(row.pool.levels):
            left, width = layout.across((since, until))
            if used:
                box = f"M{left:.1f} {floor - used * unit:.1f}h{width:.1f}V{floor}H{left:.1f}z"
                boxes["work" if used < capacity else "full"].append(box)
            if capacity:
                line = f"M{left:.1f} {floor - capacity * unit:.1f}h{width:.1f}v-1H{left:.1f}z"
                boxes["text"].append(line)
        peak = max((used for _, used, _ in row.pool.levels), default=0)
        shapes = (tag("path", d="".join(d), fill=INKS[ink]) for ink, d in boxes.items() if d)
        yield tag("g", title(row.id, f"At most {number(peak)} in use"), *shapes)


def _now(chart: Chart, layout: Layout) -> Iterator[str]:
    if chart.shows_now:
        x = layout.x(chart.now)
        line = f"M{x:.1f} {layout.top}V{layout.bottom}"
        yield tag("path", d=line, stroke=INKS["text"], stroke_width=1.5, stroke_dasharray="5 4")
        yield text("now", x, layout.bottom + 13, font_weight=600, text_anchor="middle")


def _legend(chart: Chart, layout: Layout) -> tuple[list[str], float]:
    """The keys to the features and then to the jobs, in lines, and where the last line ends."""
    features = [
        (*KEYS[feature], SWATCH_WIDTH)
        for feature in chart.features()
        if feature not in ONLY_ON_THE_PAGE
    ]
    keyed = chart.jobs if len(chart.jobs) <= MOST_JOBS_IN_LEGEND else []
    jobs = [(shortened(job.id, 12, 240), _job_swatch(job), 13) for job in keyed]
    parts, y = [], layout.bottom
    for keys in (features, jobs):
        x = layout.right
        for label, swatch, swatch_width in keys:
            width = swatch_width + 6 + text_width(label, 12)
            if x + width > layout.right:
                x, y = layout.left, y + KEY_LINE
            caption = text(label, swatch_width + 6, 12, fill=INKS["muted"])
            parts.append(tag("g", swatch, caption, transform=f"translate({x:.0f} {y:.0f})"))
            x += width + 16
    return parts, y + KEY_LINE


def _job_swatch(job: JobRow) -> str:
    return rect(0, 1, 13, 13, job.colour) + (rect(0, 1, 13, 4, job.band) if job.band else "")
