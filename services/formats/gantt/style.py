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
    "late": "#c0262d",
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
    "due": Symbol("M0 -5L5 0L0 5L-5 0z", INKS["text"]),
}
