"""Writes SVG elements in which users' text stays text."""

from html import escape
from unicodedata import east_asian_width

from shopsched.services.formats.labels import fit_for_xml


def tag(name: str, *children: str, **attributes: str | float | None) -> str:
    """An element around other markup. An underscore in an attribute's name is a hyphen."""
    written = "".join(
        f' {key.replace("_", "-")}="{escape(value) if isinstance(value, str) else short(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    return f"<{name}{written}>{''.join(children)}</{name}>" if children else f"<{name}{written}/>"


def plain(content: str) -> str:
    return escape(fit_for_xml(content), quote=False)


def text(content: str, x: float, y: float, **attributes: str | float) -> str:
    return tag("text", plain(content), x=x, y=y, **attributes)


def title(*lines: str | None) -> str:
    """What a viewer shows on hover."""
    return tag("title", plain("\n".join(filter(None, lines))))


def rect(
    x: float, y: float, width: float, height: float, fill: str | None, **attributes: str | float
) -> str:
    return tag("rect", x=x, y=y, width=width, height=height, fill=fill, **attributes)


def short(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")


def text_width(content: str, size: float) -> float:
    """An estimate on the wide side, since the file cannot know its viewer's fonts."""
    return size * sum(map(_letter_width, content))


def _letter_width(letter: str) -> float:
    if letter in "MWmw@%…" or east_asian_width(letter) in "WF":
        return 1
    return 0.34 if letter in " .,:;'|!-·Iijlft()" else 0.72 if letter.isupper() else 0.6


def shortened(content: str, size: float, room: float) -> str:
    """The text, cut short with an ellipsis if it is wider than `room`."""
    if text_width(content, size) <= room:
        return content
    kept = content[: int(3 * room / size)]
    while kept and text_width(f"{kept}…", size) > room:
        kept = kept[:-1]
    return f"{kept}…"
