"""`python -m benchmarks.paper_picture > docs/decodings.svg`: one chromosome, decoded three ways."""

from collections.abc import Iterator

from benchmarks.paper_examples import WORKED_EXAMPLES, request_of
from shopsched import decode
from shopsched.solver_ext.schema.request import Decoder

COLOURS = {"1": "#56b4e9", "2": "#e69f00", "3": "#8fd9b6"}
CAPTIONS: dict[Decoder, str] = {
    "semi_active": "each operation after the last on its machine",
    "active": "each operation in the first gap that fits",
    "full_active": "active forwards, backwards, and forwards again",
}
MACHINES = ["M1", "M2", "M3"]
LENGTH = 16  # time units
LEFT, UNIT, ROW, PANEL = 52, 40, 28, 156  # pixels
WIDTH = LEFT + LENGTH * UNIT + 28


def picture() -> str:
    height = PANEL * len(CAPTIONS) + 4
    panels = (
        "\n".join(
            [f'<g transform="translate({LEFT} {place * PANEL + 42})">', *_panel(name), "</g>"]
        )
        for place, name in enumerate(CAPTIONS)
    )
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" '
            f'viewBox="0 0 {WIDTH} {height}" font-family="sans-serif" font-size="13">',
            "<title>One chromosome, decoded three ways</title>",
            '<rect width="100%" height="100%" fill="white"/>',
            *panels,
            "</svg>",
        ]
    )


def _panel(decoder: Decoder) -> Iterator[str]:
    routes, chromosome = WORKED_EXAMPLES[2]
    schedule = decode(request_of(routes), chromosome, decoder).schedule
    bottom, finish = ROW * len(MACHINES), schedule.objective * UNIT
    name = decoder.replace("_", "-").capitalize()
    yield _text(0, -14, f'<tspan font-weight="bold">{name}:</tspan> {CAPTIONS[decoder]}', "start")
    yield _text(LENGTH * UNIT, -14, f"makespan {schedule.objective:g}", "end")
    for time in range(LENGTH + 1):
        yield f'<path d="M{time * UNIT} 0v{bottom}" stroke="#e1e5ea"/>'
        if time % 2 == 0:
            yield _text(time * UNIT, bottom + 16, str(time), "middle")
    for place, machine in enumerate(MACHINES):
        yield _text(-12, place * ROW + 19, machine, "end")
    for row in schedule.operations:
        x, y = row.start * UNIT, MACHINES.index(row.machine) * ROW
        width = (row.end - row.start) * UNIT
        yield (
            f'<rect x="{x + 1:g}" y="{y + 3}" width="{width - 2:g}" height="{ROW - 6}" rx="3" '
            f'fill="{COLOURS[row.job]}"/>'
        )
        yield _text(x + width / 2, y + 19, f"J{row.job}.{row.operation}", "middle")
    yield f'<path d="M{finish:g} -4v{bottom + 6}" stroke="#1f2933" stroke-width="2"/>'


def _text(x: float, y: float, content: str, anchor: str) -> str:
    return f'<text x="{x:g}" y="{y:g}" text-anchor="{anchor}">{content}</text>'


if __name__ == "__main__":
    print(picture())
