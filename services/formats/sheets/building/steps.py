"""Orders the rows of a job into its steps."""

import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from shopsched.services.formats.options import option
from shopsched.services.formats.sheets.tables.findings import Findings
from shopsched.services.formats.sheets.tables.roles import STEP_NUMBER
from shopsched.services.formats.sheets.tables.table import Table
from shopsched.solver_ext.schema.faults import quoted

REPEATS_ADVICE = (
    f'Set {option("repeated_steps")} to "sequence" if one follows the other, or to '
    '"alternatives" if either will do.'
)


class Step(NamedTuple):
    id: str | None
    rows: list[int]  # indexes into the table; several are alternatives


class StepNumber(NamedTuple):
    whole: int
    fraction: float  # of 10.5, which lies between 10 and 20
    letter: str  # of 10a
    sub_step: int  # of 1.10, which may follow 1.9


class Router:
    def __init__(
        self,
        table: Table,
        steps: list[str | None],
        machines: Sequence[object],  # each with what it uses
        names: list[str | None],
        repeated: str | None,
        findings: Findings,
    ) -> None:
        self._table, self._findings, self._repeated = table, findings, repeated
        self._steps, self._machines, self._names = steps, machines, names
        self._number = cache(step_number)

    def route(self, job: str, rows: list[int]) -> list[Step]:
        if not any(self._steps[row] for row in rows):
            return [Step(None, [row]) for row in rows]
        found: dict[object, Step] = {}
        label = None
        for row in rows:
            if self._steps[row] is None and not (label and self._repeated):
                advice = f" Fill it in. {REPEATS_ADVICE}" if label else ""
                self._fault(row, f"job {quoted(job)} has no step here.{advice}")
                continue
            label = self._steps[row] or label or ""
            key = self._number(label) or label
            if key in found:
                found[key].rows.append(row)
            else:
                found[key] = Step(label, [row])
        ordered = self._in_order(job, found)
        if len(ordered) == len(rows):
            return ordered
        if self._repeated == "sequence":
            return self._one_after_another(rows, ordered)
        place = {row: index for index, row in enumerate(rows)}
        for step in ordered:
            if len(step.rows) > 1:
                self._check_alternatives(job, step, place)
        return ordered

    def _in_order(self, job: str, found: dict[object, Step]) -> list[Step]:
        """Numbered steps go by their numbers, and named ones stay as they stand."""
        numbers = [key for key in found if isinstance(key, StepNumber)]
        if len(numbers) < len(found):
            return self._by_name(job, found, numbers)
        as_decimals = sorted(numbers)
        if any(number.sub_step for number in numbers):
            as_outline = sorted(numbers, key=lambda n: (n.whole, n.sub_step, n.letter))
            if as_outline == numbers:
                return list(found.values())
            if as_outline != as_decimals != numbers:
                self._fault(
                    found[numbers[0]].rows[0],
                    f"the steps of job {quoted(job)} sort in two ways, as 1.10 and 1.9 do. "
                    "Put the rows in order, or use whole numbers.",
                )
        return [found[number] for number in as_decimals]

    def _by_name(
        self, job: str, found: dict[object, Step], numbers: list[StepNumber]
    ) -> list[Step]:
        steps = list(found.values())
        labels = [step.id or "" for step in steps]
        digits = [re.findall(r"\d{1,15}", label) for label in labels]
        keys = [list(map(int, runs)) for runs in digits]
        same_form = len({re.sub(r"\d+", "0", label) for label in labels}) == 1
        if same_form or all(re.match(r"\d+\W", label) for label in labels):  # WO1-10, "10 Saw"
            return [steps[index] for index in sorted(range(len(steps)), key=keys.__getitem__)]
        if numbers != sorted(numbers):
            odd = next(step for key, step in found.items() if not isinstance(key, StepNumber))
            cause = f"{quoted(odd.id or '')} is no step number"
            self._fault(odd.rows[0], f"{cause}, so job {quoted(job)} cannot be put in order.")
        return steps

    def _one_after_another(self, rows: list[int], ordered: list[Step]) -> list[Step]:
        renamed = {
            row: Step(f"{step.id} ({count})" if count > 1 else step.id, [row])
            for step in ordered
            for count, row in enumerate(step.rows, start=1)
        }
        if any(self._number(step.id or "") is None for step in ordered):
            return [renamed[row] for row in rows if row in renamed]
        return list(renamed.values())

    def _check_alternatives(self, job: str, step: Step, place: dict[int, int]) -> None:
        first = step.rows[0]
        machines = {self._machines[first]}
        name = next(filter(None, (self._names[row] for row in step.rows)), "")
        for count, row in enumerate(step.rows[1:], start=1):
            machine, doubt = self._machines[row], None
            if machine in machines:
                doubt = f"on the same machine. Remove one row, or set {option('repeated_steps')} "
                doubt += 'to "sequence" if one follows the other.'
            elif self._repeated:
                pass
            elif (self._names[row] or name).casefold() != name.casefold():
                doubt = (
                    f"as {quoted(self._names[row] or name)} after {quoted(name)}. {REPEATS_ADVICE}"
                )
            elif not self._number(step.id or "") and place[row] != place[first] + count:
                doubt = f"with other steps between. {REPEATS_ADVICE}"
            if doubt:
                repeat = f"job {quoted(job)} repeats step {quoted(step.id or '')}"
                self._fault(row, f"{repeat} of row {self._table.row_numbers[first]} {doubt}")
            machines.add(machine)

    def _fault(self, row: int, detail: str) -> None:
        if not self._findings.is_faulty(self._table, row):
            self._findings.fault(self._table, row, "operation", detail)


def by_position(rows: list[int], positions: list[str | None]) -> list[int]:
    """Sorted by the numbers in their cells. Rows that are level keep their order."""
    if not all(positions[row] for row in rows):
        return rows
    return sorted(rows, key=lambda r: list(map(int, re.findall(r"\d{1,15}", positions[r] or ""))))


def step_number(label: str) -> StepNumber | None:
    parts = STEP_NUMBER.fullmatch(label)
    if not parts:
        return None
    decimals = (parts[3] or ".0")[1:]
    return StepNumber(int(parts[2]), float(f"0.{decimals}"), parts[4].lower(), int(decimals))
