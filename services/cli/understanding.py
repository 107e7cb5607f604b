"""What `shopsched inspect` shows."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from shopsched.services.cli.display import count, number, say

if TYPE_CHECKING:
    from shopsched.services.formats.inspection import InspectedTable, Inspection

WIDEST_CELL = 40


def show_inspection(inspection: Inspection) -> None:
    for table in inspection.tables:
        _show_table(table)
    if counts := inspection.counts:
        sizes = [count(n, noun.removesuffix("s")) for noun, n in counts if n]
        start = f", from {inspection.start}" if inspection.start else ""
        say(f"{', '.join(sizes)}; times in {inspection.time_unit}s{start}")
    if job := inspection.model_dump(mode="json")["first_job"]:
        operations = job.pop("operations", [])
        operations += [
            step for route in job.pop("routes", None) or () for step in route["operations"]
        ]
        say(f"First job: {job.pop('id')}{''.join(f'; {field}' for field in _fields(job))}")
        _show_rows([row for operation in operations for row in _operation_rows(operation)])


def _show_table(table: InspectedTable) -> None:
    name = f'"{table.name}"' if table.name else "The file"
    if table.holds in (None, "help"):
        say(f"{name} was not read{', and may change the plan' * table.may_matter}.")
    else:
        layout = "" if table.layout == "a row for each entry" else f" ({table.layout})"
        say(f"{name} holds {table.holds} in {count(table.rows, 'row')}{layout}:")
        _show_rows(
            [
                [
                    c.header,
                    "->",
                    (c.role or ("NOT READ" if c.may_matter else "not read"))
                    + (f" in {c.unit}s" if c.unit else ""),
                    ", ".join(c.examples),
                ]
                for c in table.columns
            ]
        )
    say("")


def _operation_rows(operation: dict[str, Any]) -> Iterator[list[str]]:
    step = " ".join(filter(None, (operation.pop("id", None), operation.pop("name", None))))
    for at, choice in enumerate(operation.pop("alternatives", None) or [operation]):
        machine, whole, each = (
            choice.pop(f, None) for f in ("machine", "duration", "unit_duration")
        )
        times = [number(whole)] if whole is not None else []
        times += [f"{number(each)} a piece"] if each is not None else []
        rest = _fields(choice if at else choice | operation)
        yield ["or" if at else step, machine, " + ".join(times), "; ".join(rest)]


def _fields(part: dict[str, Any]) -> list[str]:
    return [
        f"{name} {value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)}"
        for name, value in part.items()
    ]


def _show_rows(rows: Sequence[Sequence[str]]) -> None:
    from rich.cells import cell_len

    widths = [min(WIDEST_CELL, max(map(cell_len, column))) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (
            cell + " " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)
        )
        say(f"  {'  '.join(cells)}".rstrip())
