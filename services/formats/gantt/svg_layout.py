"""Where things go in the SVG file."""

from dataclasses import dataclass

from shopsched.services.formats.gantt.chart import Chart
from shopsched.services.formats.gantt.markup import text_width
from shopsched.services.formats.gantt.stops import Span

MARGIN = 24
LABEL_SIZE = 12.5
AXIS_LINE = 19
HEADING = 78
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
        labels = max(text_width(machine.id, LABEL_SIZE) for machine in chart.machines)
        left = round(MARGIN + min(max(50, labels), 240) + 16)
        top = HEADING + AXIS_LINE * (2 if chart.axis.wall_clocks else 1)
        row_height = 36 if len(chart.machines) <= 40 else 22
        bottom = top + row_height * len(chart.machines)
        return cls(chart.axis.start, width / span, left, left + width, top, bottom, row_height)

    def x(self, time: float) -> float:
        return self.left + (time - self.start) * self.scale

    def y(self, row: float) -> float:
        return self.top + row * self.row_height

    def across(self, span: Span) -> tuple[float, float]:
        """The left edge and the width of a span of time, which is never too thin to see."""
        return self.x(span[0]), max(1, (span[1] - span[0]) * self.scale)

    def lane(self, row: int) -> tuple[float, float]:
        """The top and the height of a row's bars."""
        gap = round(self.row_height * 0.16)
        return self.y(row) + gap, self.row_height - 2 * gap
