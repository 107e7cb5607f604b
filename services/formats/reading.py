"""The one way in for files: whatever their format, they end in a request."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath
from typing import NamedTuple, TypeVar

from shopsched.services.formats.draft import Draft
from shopsched.services.formats.files import File, opened
from shopsched.services.formats.options import ReadOptions, option
from shopsched.services.formats.overrides import overridden
from shopsched.services.formats.sheets.grids.grid import CellBudget
from shopsched.services.formats.sheets.reader import draft_of_request
from shopsched.services.formats.sheets.tables.findings import Findings
from shopsched.services.formats.sheets.tables.table import Table
from shopsched.solver_ext.schema.faults import InvalidRequest, storable
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.values import LONGEST_ID
from shopsched.solver_ext.tools.collector import collector_paused
from shopsched.solver_ext.validation.parsing import parse_request

__all__ = ["File", "ReadOptions", "Reading", "read_request"]

T = TypeVar("T")


class Reading(NamedTuple):
    request: Request
    warnings: list[str]


def read_request(
    files: bytes | Sequence[File],
    options: ReadOptions = ReadOptions(),
    limits: Limits = Limits(),
    *,
    default_name: str | None = None,
    findings: Findings | None = None,
    is_run: bool = True,
) -> Reading:
    """Reads JSON, a benchmark file, or the sheets and workbooks of one shop. Raises InvalidRequest.

    `default_name`, or else a file's, names a request that neither file nor options name.
    """
    files = [File("", files)] if isinstance(files, bytes) else files
    parse = partial(parse_request, limits=limits)
    return Reading(*read_as(parse, files, options, limits, default_name, findings, is_run=is_run))


def read_as(
    parse: Callable[[object], T],
    files: Sequence[File],
    options: ReadOptions,
    limits: Limits,
    default_name: str | None = None,
    findings: Findings | None = None,
    *,
    is_run: bool = False,
) -> tuple[T, list[str]]:
    """What `parse` makes of the files' request, and the warnings. Its faults get their cells."""
    findings = findings or Findings()
    with collector_paused():
        draft = draft_of(files, options, limits, findings)
        document = draft.document
        if isinstance(document, dict):
            document = overridden(document, options)
            if is_run and draft.objective and "objective" not in document:
                document["objective"] = draft.objective
                draft.warnings.append(
                    f"The objective is {draft.objective}, since the orders have due dates. "
                    f"Set {option('objective')} to change that."
                )
            name = default_name or _main_file(files, findings).name
            if name and document.get("name") is None:
                document["name"] = storable(name)[:LONGEST_ID]
        return draft.parsed(lambda: parse(document)), list(map(storable, draft.warnings))


def _main_file(files: Sequence[File], findings: Findings) -> File:
    """That of the orders, or else that of the operations, or else the first."""
    by_stem = {PurePosixPath(file.name).stem: file for file in files}
    found = (
        by_stem.get(table.grid.name)
        for kind in ("orders", "operations")
        for table in findings.tables
        if table.kind == kind
    )
    return next(filter(None, found), files[0])


def draft_of(
    files: Sequence[File], options: ReadOptions, limits: Limits, findings: Findings
) -> Draft:
    budget = CellBudget(limits)
    found = opened(files, options, limits, budget)
    draft = found.whole
    if draft is None or any(grid.rows for grid in found.grids):
        try:
            draft = draft_of_request(found.grids, options, budget, findings)
        except InvalidRequest:
            if draft is None or not _is_meant_as_request(draft.document, findings):
                raise
            findings.tables.clear()
    return replace(draft, warnings=draft.warnings + found.warnings)


def _is_meant_as_request(document: object, findings: Findings) -> bool:
    """JSON with a list of jobs and no shop in any layout gets a request's own faults."""
    has_jobs = isinstance(document, dict) and isinstance(document.get("jobs"), list)
    has_shop = any(table.layout != Table.layout for table in findings.tables)
    return not has_shop and (
        has_jobs or not any(table.has("machine", "duration") for table in findings.tables)
    )
