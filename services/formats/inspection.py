"""What was understood of some files, told without solving."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from pydantic import BaseModel, Field, field_serializer

from shopsched.services.formats.files import File
from shopsched.services.formats.options import ReadOptions, TimeUnit
from shopsched.services.formats.reading import read_request
from shopsched.services.formats.sheets.grids.grid import Measure, cell_text, is_number
from shopsched.services.formats.sheets.recording import mapping_of, outcomes
from shopsched.services.formats.sheets.tables.findings import Findings
from shopsched.services.formats.sheets.tables.table import Column, Table
from shopsched.services.formats.sheets.unread import may_matter, sheet_may_matter
from shopsched.services.formats.sheets.vocabulary.headers import Meaning
from shopsched.services.formats.sheets.vocabulary.mapping import Mapping
from shopsched.services.formats.sheets.vocabulary.names import (
    DESCRIPTIONS,
    KINDS,
    OF_A_BILL,
    OF_A_JOB,
    OF_A_PRODUCT,
    POINTS,
    SPANS,
)
from shopsched.services.formats.sheets.vocabulary.terms import NOTHING, UNIT_NAMES
from shopsched.solver_ext.schema.faults import Fault, InvalidRequest, storable
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.request import Job, Request

EXAMPLES = 3
LONGEST_EXAMPLE = 60
MAPPABLE = {kind: [role for role in roles if " " not in role] for kind, roles in KINDS.items()}
MAPPABLE["orders"] = list(dict.fromkeys(["job", *OF_A_JOB, *OF_A_PRODUCT, *OF_A_BILL]))
MAPPABLE["products"] = ["product", *OF_A_PRODUCT, "component", "per_parent"]


class InspectedFault(BaseModel):
    pointer: str
    detail: str


class InspectedColumn(BaseModel):
    header: str
    role: str | None = Field(description="What it became; null if it was not read.")
    unit: str | None = Field(description="Of its times.")
    examples: list[str]
    may_matter: bool = Field(False, description="It was not read, and may change the plan.")


class InspectedTable(BaseModel):
    name: str = Field(description="Of its sheet, or its file among several; else empty.")
    holds: str | None = Field(description="Such as operations or orders; null if it was not read.")
    layout: str
    header_row: int
    rows: int
    columns: list[InspectedColumn]
    roles: list[str] = Field(description="What a mapping can make of its columns.")
    may_matter: bool = Field(False, description="It was not read, and may change the plan.")


class Counts(BaseModel):
    jobs: int
    operations: int
    machines: int
    resources: int


class Inspection(BaseModel):
    """What was understood of the files. The fields from `time_unit` on need them to be readable."""

    readable: bool
    faults: list[InspectedFault]
    warnings: list[str]
    tables: list[InspectedTable] = Field(description="None for a request or a benchmark file.")
    roles: dict[str, str] = Field(description="What each role means.")
    kinds: list[str] = Field(list(KINDS), description="What a mapping may say that a sheet holds.")
    mapping: Mapping | None = Field(None, description="This reading, as the option `mapping`.")
    time_unit: TimeUnit | None = None
    start: str | None = None
    counts: Counts | None = None
    first_job: Job | None = None

    @field_serializer("mapping")
    def _as_in_a_file(self, mapping: Mapping | None) -> dict[str, Any] | None:
        return mapping.model_dump(exclude_defaults=True) if mapping else None

    @field_serializer("first_job")
    def _as_in_a_request(self, job: Job | None) -> dict[str, Any] | None:
        return job.model_dump(mode="json", by_alias=True, exclude_defaults=True) if job else None


def inspect_files(
    files: Sequence[File], options: ReadOptions = ReadOptions(), limits: Limits = Limits()
) -> Inspection:
    """Files that are refused are described too, as far as they were understood."""
    findings = Findings()
    request, warnings, faults = None, list[str](), list[Fault]()
    try:
        request, warnings = read_request(files, options, limits, findings=findings)
    except InvalidRequest as error:
        faults = error.faults
    unit = request.time_unit if request else None
    mapping = mapping_of(findings.tables, is_readable=request is not None)
    return Inspection(
        readable=request is not None,
        faults=[InspectedFault(**fault._asdict()) for fault in faults],
        warnings=warnings,
        tables=[_table(table, unit) for table in findings.tables],
        roles=DESCRIPTIONS,
        mapping=mapping if mapping.sheets else None,
        time_unit=unit,
        start=request.start if request else None,
        counts=_counts(request) if request else None,
        first_job=request.jobs[0] if request and request.jobs else None,
    )


def _table(table: Table, unit: str | None) -> InspectedTable:
    kind = table.kind or table.grid.holds or "operations"
    columns = [_column(table, column, meaning, unit) for column, meaning in outcomes(table)]
    return InspectedTable(
        name=storable(table.grid.name),
        holds=table.kind,
        layout=table.layout,
        header_row=table.header_row,
        rows=len(table.row_numbers),
        columns=columns,
        roles=MAPPABLE.get(kind, []),
        may_matter=sheet_may_matter(table),
    )


def _column(
    table: Table, column: Column, meaning: Meaning | None, default_unit: str | None
) -> InspectedColumn:
    cells = [cell for cell in dict.fromkeys(column.cells[:1000]) if cell not in NOTHING][:EXAMPLES]
    unit = None
    if meaning and meaning.role in {*SPANS, *POINTS, "route"}:
        shown = (cell.unit_seconds for cell in cells if isinstance(cell, Measure))
        stated = next(shown, meaning.unit_seconds)
        is_bare = meaning.role == "route" or any(
            is_number(c) and not isinstance(c, timedelta) for c in cells
        )
        unit = UNIT_NAMES[stated] if stated else default_unit if is_bare else None
    examples = [storable(cell_text(cell)[:LONGEST_EXAMPLE]) for cell in cells]
    role = meaning.role or None if meaning else None
    is_left = table.kind not in (None, "help") and not (meaning or column.is_empty)
    return InspectedColumn(
        header=storable(column.header[:200]),
        role=role,
        unit=unit,
        examples=examples,
        may_matter=is_left and may_matter(column),
    )


def _counts(request: Request) -> Counts:
    operations = [operation for job in request.jobs for operation in job.steps]
    used = {each.machine for each in operations if not each.alternatives}
    used |= {choice.machine for each in operations for choice in each.alternatives or ()}
    return Counts(
        jobs=len(request.jobs),
        operations=sum(operation.done is not True for operation in operations),
        machines=len(request.machines or used),
        resources=len(request.resources),
    )
