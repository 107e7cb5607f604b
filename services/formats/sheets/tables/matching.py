"""Finds the sheets that a mapping means: the caller's own, and those of the ERPs that we know."""

from dataclasses import replace
from functools import cache
from importlib.resources import files

from shopsched.services.formats.draft import listing
from shopsched.services.formats.json_text import parse_json
from shopsched.services.formats.sheets.grids.grid import Grid
from shopsched.services.formats.sheets.tables.findings import Findings
from shopsched.services.formats.sheets.vocabulary.headers import (
    HEADER_SEARCH_ROWS,
    LONGEST_HEADER,
    MOST_HEADERS,
    SHEET_KINDS,
    Rank,
)
from shopsched.services.formats.sheets.vocabulary.mapping import (
    UNDECIDED,
    Mapping,
    SheetMapping,
    faults_of,
    spellings,
)
from shopsched.services.formats.sheets.vocabulary.phrases import name_key
from shopsched.solver_ext.schema.faults import Fault, InvalidRequest, quoted
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.validation.parsing import parse_part

Headers = list[set[str]]
"""The keys of the cells in each row that may be a grid's header."""


def parse_mapping(text: str | None) -> Mapping:
    try:
        mapping = parse_part(Mapping, parse_json(text, Limits())) if text else Mapping()
        faults = faults_of(mapping)
    except InvalidRequest as error:
        faults = error.faults
    if faults:
        raise InvalidRequest(
            Fault(f"/mapping{fault.pointer}", f"In the mapping: {fault.detail}") for fault in faults
        )
    return mapping


@cache
def known_mappings() -> list[Mapping]:
    folder = files("shopsched.services.formats.sheets.vocabulary")
    paths = sorted((p for p in folder.iterdir() if p.name.endswith(".json")), key=str)
    return [parse_mapping(path.read_text("utf-8")) for path in paths]


def with_mappings(grids: list[Grid], own: Mapping, findings: Findings) -> list[Grid]:
    """Each grid with what is said of it. The caller's word goes over what we know of an ERP."""
    headers = list(map(_headers, grids))
    said = _by_headers(own, headers)
    for sheet, at in _by_name_or_columns(own, grids, headers, findings):
        said[at] = sheet
    for erp in known_mappings():
        found = _by_headers(erp, headers)
        if any(sheet and sheet.holds == "operations" for sheet in found):
            findings.warn(f"The headers are those of {erp.name}, and were read as it means them.")
            said = [a.over(b) if a and b else a or b for a, b in zip(said, found, strict=True)]
    return [replace(grid, mapped=sheet) for grid, sheet in zip(grids, said, strict=True)]


def _headers(grid: Grid) -> Headers:
    rows = (row.cells[:MOST_HEADERS] for row in grid.rows[:HEADER_SEARCH_ROWS])
    return [{name_key(c[:LONGEST_HEADER]) for c in row if isinstance(c, str)} for row in rows]


def _count(wanted: list[str], headers: Headers) -> int:
    keys = list(map(spellings, wanted))
    return max(sum(not row.isdisjoint(each) for each in keys) for row in headers)


def _by_headers(mapping: Mapping, headers: list[Headers]) -> list[SheetMapping | None]:
    signed = [sheet for sheet in mapping.sheets if sheet.headers]
    return [
        next((s for s in signed if _count(s.headers, rows) == len(s.headers)), None)
        for rows in headers
    ]


def _by_name_or_columns(
    mapping: Mapping, grids: list[Grid], headers: list[Headers], findings: Findings
) -> list[tuple[SheetMapping, int]]:
    """Tomorrow's file may have another name, so a sheet is also known by most of its columns."""
    sheets = [sheet for sheet in mapping.sheets if not sheet.headers]
    fits = []
    for number, sheet in enumerate(sheets):
        for at, grid in enumerate(grids):
            names = (sheet.name, sheet.name.rpartition(".")[0] or sheet.name) if sheet.name else ()
            is_named = name_key(grid.name) in map(name_key, names)
            is_named |= not (sheet.name or sheet.columns) and len(grids) == 1
            share = _count(list(sheet.columns), headers[at]) / max(1, len(sheet.columns))
            kind = SHEET_KINDS.guess(grid.name)  # Overtime has the columns of Downtime
            is_other = sheet.name and kind.rank >= Rank.LOOSE and kind.role != sheet.holds
            is_other = is_other and kind.role != SHEET_KINDS.guess(sheet.name).role
            if is_named or (share > 0.5 and not is_other):
                fits.append((-is_named, -share, number, at))
    chosen: dict[int, int] = {}
    for _, _, number, at in sorted(fits):
        if number not in chosen and at not in chosen.values():
            chosen[number] = at
    for number, sheet in enumerate(sheets):
        if number in chosen:
            _check_columns(sheet, grids[chosen[number]], headers[chosen[number]], findings)
        elif sheet.holds not in (None, "nothing") or set(sheet.columns.values()) - {UNDECIDED}:
            columns = listing(map(quoted, sheet.columns))
            name = quoted(sheet.name) if sheet.name else f"with the columns {columns}"
            findings.doubt(f"The mapping has a sheet {name}, but the files do not.")
    return [(sheets[number], at) for number, at in chosen.items()]


def _check_columns(sheet: SheetMapping, grid: Grid, headers: Headers, findings: Findings) -> None:
    # A header's unit may stand in a row of its own.
    lacking = [
        header
        for header, role in sheet.columns.items()
        if role not in (None, UNDECIDED)
        and not _count([header, header.rpartition("(")[0]], headers)
    ]
    if names := listing(map(quoted, lacking)):
        findings.doubt(f"The mapping names columns that are missing{grid.within()}: {names}.")
