"""A mapping: what a shop says of its sheets, their columns and the words in their cells."""

import re
from functools import cached_property

from pydantic import BaseModel, ConfigDict, Field

from shopsched.services.formats.draft import listing
from shopsched.services.formats.sheets.vocabulary.names import AMOUNTS, KINDS
from shopsched.services.formats.sheets.vocabulary.phrases import measure_in, name_key, phrase
from shopsched.services.formats.sheets.vocabulary.terms import STATES
from shopsched.solver_ext.schema.faults import Fault, fault_at, quoted, suggestion

UNDECIDED = "?"
"""In place of a role: the column is read, or reported, as if the mapping did not name it."""


class SheetMapping(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    name: str | None = Field(None, description="Of the sheet or file. Else its columns find it.")
    headers: list[str] = Field([], description="Any sheet with all these headers is meant.")
    holds: str | None = Field(None, description="Such as operations, orders or nothing.")
    guess: bool = Field(True, description="If false, other columns count only by exact names.")
    columns: dict[str, str | None] = Field(
        {}, description='By header, a role such as "duration (h)"; null to pass it over; or "?".'
    )
    values: dict[str, dict[str, str | float | None]] = Field(
        {}, description="By role, what each text in its cells stands for."
    )

    @cached_property
    def roles(self) -> dict[str, str | None]:
        """By the key of each header, in the order of preference."""
        roles: dict[str, str | None] = {}
        for header, role in self.columns.items():
            roles |= {k: role for k in spellings(header) if k not in roles and role != UNDECIDED}
        return roles

    def over(self, other: "SheetMapping") -> "SheetMapping":
        """This, with the other filling in what it leaves open."""
        if self.holds not in (None, other.holds):
            return self
        columns = self.roles | {k: role for k, role in other.roles.items() if k not in self.roles}
        values = {r: other.values.get(r, {}) | self.values.get(r, {}) for r in self.values}
        guess = self.guess if "guess" in self.model_fields_set else other.guess
        return SheetMapping(
            holds=other.holds, guess=guess, columns=columns, values=other.values | values
        )


class Mapping(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    name: str | None = Field(None, description="A label, such as the name of the ERP.")
    sheets: list[SheetMapping] = Field([], max_length=200)


def spellings(header: str) -> list[str]:
    """A header may be given in several ways, with | between them."""
    return list(filter(None, map(name_key, [header, *header.split("|")])))


def role_and_unit(text: str) -> tuple[str, str]:
    role, bracket, unit = text.partition("(")
    return re.sub(" +", "_", role.strip().lower()), bracket + unit


def faults_of(mapping: Mapping) -> list[Fault]:
    return [
        fault_at(("sheets", at, *path), f"Sheet {quoted(sheet.name or str(at + 1))}: {detail}")
        for at, sheet in enumerate(mapping.sheets)
        for path, detail in _faults(sheet).items()
    ]


def _faults(sheet: SheetMapping) -> dict[tuple[str, ...], str]:
    if sheet.holds is not None and sheet.holds not in KINDS:
        return {("holds",): f"{quoted(sheet.holds)} is not one of {listing(KINDS)}."}
    kinds = [sheet.holds] if sheet.holds not in (None, "nothing") else KINDS
    known = dict.fromkeys(role for kind in kinds for role in KINDS[str(kind)] if " " not in role)
    found: dict[tuple[str, ...], str] = {}
    named = {("columns", h): r for h, r in sheet.columns.items() if r not in (None, UNDECIDED)}
    for path, text in (named | {("values", role): role for role in sheet.values}).items():
        role, unit = role_and_unit(str(text))
        if role not in known:
            hint = suggestion(role, known) or f". They are {listing(known, most=100)}."
            found[path] = f"{quoted(role)} is not one of its roles{hint}"
        elif unit and not (phrase(unit).unit_seconds or (role in AMOUNTS and measure_in(unit))):
            found[path] = f"{quoted(unit)} is no unit, such as (h), (min/100 pcs), (pcs/h) or (kg)."
    for role, values in sheet.values.items():
        for text, value in values.items():
            if role.endswith("status") and value not in (None, *STATES):
                found["values", role, text] = f"{quoted(text)} is to be one of {listing(STATES)}."
            elif role == "priority" and (isinstance(value, str) or not 0 <= (value or 0) < 1e9):
                found["values", role, text] = f"{quoted(text)} is to be a weight, such as 2."
    return found
