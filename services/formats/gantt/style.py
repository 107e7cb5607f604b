"""The colours and symbols of the chart, in the SVG file and on the run's page alike."""

from typing import NamedTuple

INKS = {
    "paper": "#ffffff",
    "text": "#1c2430",
    "muted": "#5a6575",
    "faint": "#a5adb9",
    "rule": "#c3cad5",
    "grid": "#e3e7ed",
    "off_shift": "#eceff3",
    "downtime": "#fbeeec",
    "downtime_stripe": "#d9a19b",
    "setup": "#7d8796",
    "work": "#8fb4dc",
    "full": "#2f6cb0",
    "late": "#c0262d",
    "late_wash": "#fcecec",
    "draft": "#1f63ad",
    "overtime": "#1c6b46",
}


class Fill(NamedTuple):
    colour: str
    text: str


_DARK, _LIGHT = "#10151c", INKS["paper"]

# Every pair stays far apart in CIELAB under simulated protanopia, deuteranopia and tritanopia.
FILLS = [
    Fill("#2674bf", _LIGHT),
    Fill("#f3af50", _DARK),
    Fill("#57bcaf", _DARK),
    Fill("#cd7280", _DARK),
    Fill("#333f7f", _LIGHT),
    Fill("#ebda8c", _DARK),
    Fill("#a0d9f8", _DARK),
    Fill("#7e3b60", _LIGHT),
    Fill("#4a7244", _LIGHT),
    Fill("#a394d1", _DARK),
    Fill("#a24d15", _LIGHT),
    Fill("#c3e2c3", _DARK),
]


def job_colours(index: int) -> tuple[Fill, str | None]:
    """A job's fill and, once the fills have all been used, a band in a second colour."""
    lap, position = divmod(index, len(FILLS))
    # 5 and 12 share no factor, so a fill meets every other colour before a pair comes again.
    band = (position + 5 * lap) % len(FILLS)
    return FILLS[position], None if band == position else FILLS[band].colour


class Symbol(NamedTuple):
    path: str  # SVG path data about the origin
    colour: str


SYMBOLS = {
    "late": Symbol("M0 -6.5L6.5 5H-6.5zM-.8 -2.4V1.4H.8V-2.4zM-.8 2.4V4H.8V2.4z", INKS["late"]),
    "moved": Symbol("M-3 0a3 3 0 1 0 6 0a3 3 0 1 0 -6 0", INKS["text"]),
    "miss": Symbol(
        "M-2.7 -6.5H2.7L6.5 -2.7V2.7L2.7 6.5H-2.7L-6.5 2.7V-2.7zM-4 -1.2V1.2H4V-1.2z", INKS["late"]
    ),
    "pin": Symbol(
        "M0 7L-3.4 0A4 4 0 1 1 3.4 0zM-1.5 -2a1.5 1.5 0 0 0 3 0a1.5 1.5 0 0 0 -3 0", INKS["text"]
    ),
    "part": Symbol("M-4 -4H-1V4H-4zM1 -4H4V4H1z", INKS["text"]),
    "handover": Symbol("M0 -5L4 1.5H-4z", INKS["text"]),
    "transport": Symbol("M0 0L-6 -3.5V3.5z", INKS["muted"]),
    "deadline": Symbol("M-1 -7H1V7H-1zM-1 -7V0L-7 -3.5z", INKS["text"]),
    "worker": Symbol(
        "M-2.6 -3a2.6 2.6 0 0 0 5.2 0a2.6 2.6 0 0 0 -5.2 0M-5 5.5a5 5 0 0 1 10 0z", INKS["faint"]
    ),
    "tool": Symbol(
        "M-2.9 -5H2.9L5.8 0L2.9 5H-2.9L-5.8 0zM-2 0a2 2 0 0 0 4 0a2 2 0 0 0 -4 0", INKS["faint"]
    ),
    "due": Symbol("M0 -5L5 0L0 5L-5 0z", INKS["text"]),
}
