"""The chart's patterns and symbols in SVG, and the legend that explains them."""

from typing import NamedTuple

from shopsched.services.formats.gantt.markup import rect, tag, text
from shopsched.services.formats.gantt.style import FILLS, INKS, SYMBOLS

SWATCH_WIDTH, SWATCH_HEIGHT = 24, 16


def hatching(name: str, ground: str, stripe: str) -> str:
    stripes = tag("path", d="M-1 1L1 -1M0 6L6 0M5 7l2 -2", stroke=stripe)
    tile = rect(0, 0, 6, 6, ground)
    return tag("pattern", tile, stripes, id=name, width=6, height=6, patternUnits="userSpaceOnUse")


SETUP_PATTERN = hatching("setup", INKS["setup"], INKS["paper"])
DOWNTIME_PATTERN = hatching("downtime", INKS["downtime"], INKS["downtime_stripe"])
BLOCKED_PATTERN = hatching("blocked", "none", INKS["text"])


def symbol(name: str, x: float, y: float, fill: str | None = None) -> str:
    path, colour = SYMBOLS[name]
    return tag(
        "path",
        d=path,
        transform=f"translate({x:.1f} {y:.1f})",
        fill=fill or colour,
        stroke=INKS["paper"],
        stroke_width=2.5,
        stroke_linejoin="round",
        paint_order="stroke",
    )


def pause(left: float, right: float, y: float) -> str:
    ink = INKS["muted"]
    return tag(
        "line", x1=left, x2=right, y1=y, y2=y, stroke=ink, stroke_width=2, stroke_dasharray="2 4"
    )


def fixed_frame(x: float, y: float, width: float, height: float) -> str:
    inside = max(width - 1, 0.5)
    return rect(x + 0.5, y, inside, height, "none", stroke=INKS["text"], stroke_width=1.5)


def load_frame(x: float, y: float, width: float, height: float) -> str:
    return rect(x - 0.5, y - 1.5, width, height + 3, "none", stroke=INKS["muted"])


def hold(x: float, y: float, width: float, height: float, colour: str, *, blocks: bool) -> str:
    """A finished part that keeps its tank, or its machine: pale, and hatched where it blocks."""
    stripes = rect(x, y, width, height, "url(#blocked)") if blocks else ""
    return tag("g", rect(x, y, width, height, colour), stripes, opacity=0.4)


def trip(x: float, y: float, width: float, colour: str) -> str:
    return rect(x, y - 1, width, 2, colour) + symbol("transport", x + width, y, colour)


class Key(NamedTuple):
    label: str
    swatch: str


_BAR, _DARK = FILLS[6].colour, FILLS[0].colour

KEYS = {
    "setup": Key("Setup", SETUP_PATTERN + rect(0, 4, 24, 8, "url(#setup)")),
    "pause": Key("Paused", pause(8, 18, 8) + rect(0, 2, 5, 12, _BAR) + rect(19, 2, 5, 12, _BAR)),
    "load": Key(
        "One load",
        rect(2, 3, 20, 5, _BAR) + rect(2, 9, 20, 5, FILLS[1].colour) + load_frame(2, 3, 21, 11),
    ),
    "lot": Key("Lot number", rect(0, 1, 24, 14, _BAR) + text("/2", 7, 12, font_size=11)),
    "kept": Key("Tool kept", rect(0, 2, 7, 12, _DARK) + hold(8, 2, 16, 12, _DARK, blocks=False)),
    "blocked": Key(
        "Machine blocked",
        BLOCKED_PATTERN + rect(0, 2, 7, 12, _DARK) + hold(8, 2, 16, 12, _DARK, blocks=True),
    ),
    "handover": Key("Handed over", rect(0, 1, 24, 12, _BAR) + symbol("handover", 12, 13)),
    "transport": Key("Transport", trip(0, 8, 22, _DARK)),
    "fixed": Key("Fixed", rect(0, 1, 24, 14, _BAR) + fixed_frame(0, 1, 24, 14)),
    "pin": Key("Pinned", symbol("pin", 16, 8)),
    "part": Key("Interrupted", rect(0, 3, 18, 12, _BAR) + symbol("part", 18, 6)),
    "outline": Key(
        "In the other run",
        rect(6, 0, 18, 9, _BAR) + rect(0.5, 11.5, 17, 4, "none", stroke=INKS["muted"]),
    ),
    "moved": Key("Moved", rect(2, 3, 22, 12, _BAR) + symbol("moved", 4, 4)),
    "late": Key(
        "Late", rect(0, 3, 18, 10, _BAR) + rect(0, 14, 18, 2, INKS["late"]) + symbol("late", 17, 7)
    ),
    "miss": Key("Misses a rule", symbol("miss", 16, 8)),
    "work": Key("Work", rect(0, 2, 24, 12, INKS["work"])),
    "overdue": Key("Work past its due date", rect(0, 2, 24, 12, INKS["late"])),
    "pool": Key(
        "In use; dark at capacity",
        rect(0, 9, 12, 6, INKS["work"])
        + rect(12, 3, 12, 12, INKS["full"])
        + rect(0, 2, 24, 1, INKS["text"]),
    ),
    "off_shift": Key("Off shift", rect(0.5, 1.5, 23, 13, INKS["off_shift"], stroke=INKS["grid"])),
    "downtime": Key("Downtime", DOWNTIME_PATTERN + rect(0, 1, 24, 14, "url(#downtime)")),
    "due": Key("Due", symbol("due", 16, 8)),
    "deadline": Key("Deadline", symbol("deadline", 19, 8)),
}
"""By feature of the chart. A swatch defines its own pattern, which the chart then uses too."""


def swatch_svg(key: Key) -> str:
    return tag("svg", key.swatch, width=SWATCH_WIDTH, height=SWATCH_HEIGHT, aria_hidden="true")
