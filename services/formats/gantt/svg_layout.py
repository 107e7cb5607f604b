"""Where things go in the SVG file."""

from dataclasses import dataclass

from shopsched.services.formats.gantt.chart import Chart
from shopsched.services.formats.gantt.markup import text_width
from shopsched.services.formats.gantt.shapes import Share, Span

MARGIN = 24
LABEL_SIZE = 12.5
AXIS_LINE = 19
HEADING = 78
FLAG_WIDTH = 18
MISS_LINE = 19
MOST_MISSES = 4  # that are spelled out under the heading
NARROWEST, WIDEST = 1100, 4000
TYPICAL_BAR = 24  # the plot widens until the median bar is this wide


@dataclass(frozen=True)
class Layout:
    start: float
    scale: float  # pixels a time unit
    left: float
    right: float
    top: float
    bottom: float
    row_height: int

    @classmethod
    def of(cls, chart: Chart) -> "Layout":
        span = chart.axis.end - chart.axis.start
        width = round(min(max(NARROWEST, TYPICAL_BAR * span / chart.typical_work), WIDEST))
        labels = max(
            (
                text_width(row.label, LABEL_SIZE) + FLAG_WIDTH * (row.kind != "machine")
                for row in chart.rows
            ),
            default=0,
        )
        left = round(MARGIN + min(max(50, labels), 240) + 16)
        top = HEADING + banner_height(chart) + AXIS_LINE * (2 if chart.axis.wall_clocks else 1)
        row_height = 36 if len(chart.rows) <= 40 else 22
        bottom = top + row_height * len(chart.rows)
        return cls(chart.axis.start, width / span, left, left + width, top, bottom, row_height)

    def x(self, time: float) -> float:
        return self.left + (time - self.start) * self.scale

    def y(self, row: float) -> float:
        return self.top + row * self.row_height

    def across(self, span: Span) -> tuple[float, float]:
        """The left edge and the width of a span of time, which is never too thin to see."""
        return self.x(span[0]), max(1, (span[1] - span[0]) * self.scale)

    def lane(self, row: int, share: Share | None = None) -> tuple[float, float]:
        """The top and the height of a row's bars, or of one among several that overlap."""
        gap = round(self.row_height * 0.16)
        top, height = self.y(row) + gap, self.row_height - 2 * gap
        if share is None:
            return top, height
        pitch = (height + 1) / share[1]
        return top + share[0] * pitch, max(pitch - 1, pitch / 2)


def banner_height(chart: Chart) -> int:
    """The room for saying that the plan misses something."""
    return 0 if chart.feasible else MISS_LINE * (min(len(chart.misses), MOST_MISSES) + 2)
