"""Checks what the materials of a well-shaped request mean."""

from collections.abc import Iterator, Sequence

from shopsched.solver_ext.columns.materials import Materials
from shopsched.solver_ext.schema.faults import Finding, Names, Path, quoted, repeats
from shopsched.solver_ext.schema.jobs import Operation
from shopsched.solver_ext.schema.materials import Material
from shopsched.solver_ext.schema.values import MILLION
from shopsched.solver_ext.validation.times import TimeChecks

_MOST_IN_ALL = 10**12  # of one material, so that sums of millionths fit 64 bits


def material_faults(materials: Sequence[Material], times: TimeChecks) -> Iterator[Finding]:
    for number, first in repeats([each.id for each in materials]):
        yield ("materials", number, "id"), f"the material at /materials/{first} has the same id"
    for number, material in enumerate(materials):
        yield from times.span(("materials", number, "lead_time"), material.lead_time)
        for position, receipt in enumerate(material.receipts):
            yield from times.point(("materials", number, "receipts", position, "at"), receipt.at)


def portion_faults(path: Path, operation: Operation, names: Names) -> Iterator[Finding]:
    for field in ("consumes", "produces"):
        for position, each in enumerate(getattr(operation, field) or ()):
            if each.material not in names.known:
                hint = names.hint(each.material) or "; list it in `materials`"
                detail = f"unknown material {quoted(each.material)}{hint}"
                yield (*path, field, position, "material"), detail
            if each.amount is None and each.unit_amount is None:
                yield (*path, field, position), "give an amount, a unit_amount, or both"


def total_faults(materials: Materials) -> Iterator[Finding]:
    coming = [sum(each.amount for each in deliveries) for deliveries in materials.deliveries]
    for flow in materials.ahead:
        coming[flow.material] += max(0, flow.amount)
    for number, totals in enumerate(zip(coming, materials.drawn, strict=True)):
        if max(totals) > _MOST_IN_ALL * MILLION:
            detail = f"more than {_MOST_IN_ALL:,} of it comes or goes in all; use a larger unit"
            yield ("materials", number), detail
