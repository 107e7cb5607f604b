"""Cells that hold several things."""

import re
from typing import NamedTuple

ARROW = r"-+>|=>|→|⟶|➔|➜|⇒|>+"
# From the surest to the least sure. A cell is cut at the first kind that it has.
SEPARATORS = {
    ">": ARROW,
    "|": r"[|｜]",
    ";": r"[;；]",
    "、": r"、| or |或",
    ",": r"[,，]",
    "/": r"[/／\\]",
}
_OUTSIDE_BRACKETS = r"(?![^(（\[]*[)）\]])"
_CUTS = {mark: re.compile(f"(?:{cut}){_OUTSIDE_BRACKETS}") for mark, cut in SEPARATORS.items()}
WRAPPED = re.compile(r"[(\[{（【]([^(\[{（【]*)[)\]}）】]")
LONGEST_LIST = 5000


class Listed(NamedTuple):
    parts: list[str]
    mark: str  # a key of SEPARATORS, a space, or nothing
    is_wrapped: bool  # in brackets


def listed(text: str) -> Listed:
    """Cuts the text as if it were a list. Whether it is one is for the caller to tell."""
    if len(text) > LONGEST_LIST:
        return Listed([text], "", False)
    inside = WRAPPED.findall(text)
    is_wrapped = bool(inside) and not WRAPPED.sub("", text).strip(" ,;")
    if is_wrapped:
        text = "|".join(inside)
    for mark, cut in _CUTS.items():
        if len(parts := cut.split(text)) > 1:
            return Listed(_bare(parts), mark, is_wrapped)
    for words in _bare(text.split()), re.split(r"(?<=\d) ", text):  # CNC1 CNC2, or CNC 1 CNC 2
        if len(words) > 1 and is_series(words):
            return Listed(words, " ", is_wrapped)
    return Listed(_bare([text]) if is_wrapped else [text], "", is_wrapped)


def is_series(names: list[str]) -> bool:
    """Whether the names differ only in their numbers, or a last letter: CNC1 and CNC2."""
    forms = {re.sub(r"\d+|(?<=[ _\-\u4e00-\u9fff])[A-Z]$", "0", name) for name in names}
    return len(forms) == 1 and "0" in min(forms)


def names_in(text: str) -> list[str]:
    """The names in a cell that is meant for a list."""
    parts, mark, _ = listed(text)
    return [text] if mark in ("/", " ") else parts


def _bare(parts: list[str]) -> list[str]:
    return [bare for part in parts if (bare := part.strip(" '\"“”"))]
