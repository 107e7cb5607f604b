"""Draws a schedule as an SVG file that stands alone."""

from html import escape

from shopsched.solver_ext.model.request import Request
from shopsched.solver_ext.model.schedule import Schedule


def gantt_svg(request: Request, schedule: Schedule) -> str:
    machines = sorted({row.machine for row in schedule.operations})
    scale = 1000 / max(1, *(row.end for row in schedule.operations))
    bars = "".join(
        f'<rect x="{row.start * scale:.1f}" y="{machines.index(row.machine) * 30}" '
        f'width="{(row.end - row.start) * scale:.1f}" height="24" fill="#69c" stroke="#fff">'
        f"<title>{escape(row.job)}</title></rect>"
        for row in schedule.operations
    )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="1000" height="{len(machines) * 30}">'
        f"<title>{escape(request.name or 'Schedule')}</title>{bars}</svg>"
    )
