"""Builds a request's jobs from a table with one row an operation."""

from collections import ChainMap
from collections.abc import Collection, Sequence
from contextlib import suppress
from itertools import count, filterfalse
from typing import Any

from shopsched.services.formats.draft import listing
from shopsched.services.formats.options import ReadOptions, option
from shopsched.services.formats.sheets.building.links import link_stages, link_steps
from shopsched.services.formats.sheets.building.plant import Document, Plant, Route, Way
from shopsched.services.formats.sheets.building.progress import OF_PROGRESS, Progress
from shopsched.services.formats.sheets.building.resources import uses_by_row
from shopsched.services.formats.sheets.building.setups import attributes_by_row
from shopsched.services.formats.sheets.building.steps import Router, Step, by_position
from shopsched.services.formats.sheets.grids.grid import cell_text
from shopsched.services.formats.sheets.layouts.unfolding import by_route
from shopsched.services.formats.sheets.tables.findings import Origin
from shopsched.services.formats.sheets.tables.table import Table
from shopsched.services.formats.sheets.values.spelling import warn_of_lookalikes
from shopsched.services.formats.sheets.values.words import yes_or_no
from shopsched.services.formats.sheets.vocabulary.headers import Rank
from shopsched.solver_ext.schema.faults import Path, quoted

Values = dict[str, Sequence[Any]]
"""The values of each role that the table has, by row."""

FIELDS = {"hard_deadline": "deadline", "step_after": "after", "step_release": "release"}
# The roles whose values become fields as they are.
OF_STEP = "lag", "pausable", "max_lag", "size", "step_after", "step_release", "same_machine_as"
OF_JOB = (
    *("release", "due", "window", "window_start", "window_end", "tardiness_weight"),
    *("earliness_weight", "quantity", "after", "parent", "hard_deadline", "skip_cost"),
)


class JobReader:
    def __init__(self, table: Table, plant: Plant, options: ReadOptions) -> None:
        convert, spellings = plant.convert, plant.spellings
        self._table, self._options, self._findings = table, options, plant.findings
        self._jobs = convert.ids(table, "job")
        self._steps = convert.steps(table, "operation")
        self._machines = spellings.machines(convert.ids(table, "machine"))
        self._names = convert.column(table, "name", cell_text)
        self._families = spellings.families(convert.ids(table, "family"))
        self._products = spellings.families(convert.ids(table, "product"))
        self._uses = uses_by_row(plant, table, "uses", "worker", "tool")
        self._positions, self._stages = (
            convert.ids(table, "position"),
            convert.amounts(table, "stage"),
        )
        self._priorities = convert.amounts(table, "priority")
        self._progress = Progress(table, convert, plant.findings)
        self._has_progress = table.has(*OF_PROGRESS)
        self._variants = {at: name for at, name in enumerate(convert.ids(table, "variant")) if name}
        self._costs = convert.amounts(table, "route_cost")
        self._attributes = attributes_by_row(plant, table)
        self.routes: list[Route] = []
        self.closed: dict[str, str] = {}  # the state of each job that is not open

        def values(*roles: str) -> Values:
            return {role: convert.values(table, role) for role in roles if table.has(role)}

        self._extras = values("setup", "cost", "booked")
        self._of_choice = self._present(
            machine=self._machines,
            duration=convert.spans(table, "duration"),
            unit_duration=convert.piece_times(table),
        )
        if table.has("fixed_time") and table.has("unit_duration"):
            self._fix_times(
                convert.column(table, "fixed_time", yes_or_no),
                convert.spans(table, "unit_duration"),
            )
        self._of_step = values(*OF_STEP) | self._present(
            family=self._families,
            transfer=[lot or None for lot in convert.amounts(table, "transfer")],
            follows=self._with_lists_below(convert.ids(table, "follows")),
        )
        self._of_job = values(*OF_JOB)

    def jobs(self) -> list[Document]:
        table, repeated = self._table, self._options.repeated_steps
        rows_of = self._rows_by_job()
        self._warn_of_order(rows_of)
        means = [
            m if uses is None else (m, str(uses))
            for m, uses in zip(self._machines, self._uses, strict=True)
        ]
        router = Router(table, self._steps, means, self._names, repeated, self._findings)
        jobs, repeats = list[Document](), 0
        for number, (name, rows) in enumerate(rows_of.items()):
            job = self._job(("jobs", number), name, rows)
            steps = [row for row in rows if self._is_operation(row) and row not in table.continued]
            jobs.append(job)
            if self._has_progress and (state := self._progress.state_of_job(rows, steps)) != "open":
                self.closed[name] = state
                continue
            if not steps and not table.grid.may_guess:  # an ERP lists such orders with the others
                self.closed[name] = "without operations"
                continue
            variants = self._open_routes(job, rows, steps)
            for at, (variant, own) in enumerate(variants.items()):
                path: Path = ("jobs", number, *(("routes", at) if variant else ()))
                route = self._route(router, name, own)
                repeats += sum(len(step.rows) - 1 for step in route)
                operations = self._operations(path, job, route, rows_of)
                job["operations"] += operations  # of all its routes, until the job is complete
                if variant:
                    cost = next(filter(None, (self._costs[row] for row in own)), 0)
                    entry = {"id": variant, "operations": operations, "cost": cost}
                    job.setdefault("routes", []).append(entry)
                if self._has_progress and len(variants) == 1:
                    self._add_progress(job, rows, route)
        warn_of_lookalikes(rows_of, self._machines, self._findings)
        self._warn_of_alternatives(repeats)
        self._warn_of_quantities(jobs, rows_of)
        return jobs

    def machines(self) -> list[str]:
        """With those that only closed jobs name."""
        return list(filter(None, dict.fromkeys(self._machines)))

    def _open_routes(
        self, job: Document, rows: list[int], steps: list[int]
    ) -> dict[str, list[int]]:
        """The rows of each route. A job that has begun has only the one that it is on."""
        variants = by_route(steps, self._variants, self._table)
        if len(variants) == 1 or not self._has_progress:
            return variants
        begun = [name for name, own in variants.items() if self._progress.of_step(job, own, False)]
        if len(begun) != 1 and (begun or self._progress.of_order(job, rows)):
            begun = (begun or list(variants))[:1]
            self._findings.doubt(
                f"Job {quoted(job['id'])} has begun, and was taken to be on route "
                f"{quoted(begun[0])}. If it is not, leave that route out."
            )
        return {name: variants[name] for name in begun} or variants

    def _operations(
        self, path: Path, job: Document, route: list[Step], jobs: Collection[str]
    ) -> list[Document]:
        table = self._table
        ways = [self._ways((*path, "operations", at), job, step) for at, step in enumerate(route)]
        self.routes += [ways] if ways else []
        operations = [step[0].operation for step in ways]
        if table.has("follows", "step_after", "same_machine_as"):
            link_steps(job, operations, jobs, are_all_stated=not table.grid.may_guess)
        if table.has("stage") and all(stages := [self._stages[s.rows[0]] or 0 for s in route]):
            link_stages(operations, stages)
        return operations

    def _fix_times(self, are_fixed: list[bool | None], times: list[float | None]) -> None:
        """In these rows, the time for a piece is that for the whole order."""
        whole = self._of_choice.get("duration", [None] * len(times))
        rows = list(zip(are_fixed, times, whole, self._of_choice["unit_duration"], strict=True))
        self._of_choice["duration"] = [time if fixed else own for fixed, time, own, _ in rows]
        self._of_choice["unit_duration"] = [None if fixed else each for fixed, _, _, each in rows]

    def _route(self, router: Router, job: str, rows: list[int]) -> list[Step]:
        route = router.route(job, by_position(rows, self._positions))
        stages = [self._stages[step.rows[0]] for step in route]
        if all(stages):  # a stage of 0 is none
            if len(set(stages)) == len(stages):
                labels = (cell_text(stage or 0) for stage in stages)
                route = [
                    Step(s.id or label, s.rows) for s, label in zip(route, labels, strict=True)
                ]
            route.sort(key=lambda step: self._stages[step.rows[0]] or 0)
        if self._has_progress and any(map(self._progress.is_cancelled, rows)):
            self._findings.warn("Steps that are cancelled were left out.")
            kept = (
                Step(step.id or str(at), [*filterfalse(self._progress.is_cancelled, step.rows)])
                for at, step in enumerate(route, start=1)
            )
            return [step for step in kept if step.rows]
        return route

    def _add_progress(self, job: Document, rows: list[int], route: list[Step]) -> None:
        of_order = self._progress.of_order(job, rows)
        for operation, step in zip(job["operations"], route, strict=True):
            if done := self._progress.of_step(job, step.rows, of_order):
                operation["done"] = done
        if route and all(operation.get("done") is True for operation in job["operations"]):
            self.closed[job["id"]] = "done"

    def _present(self, **values: Sequence[Any]) -> Values:
        return {role: cells for role, cells in values.items() if role in self._table.columns}

    def _with_lists_below(self, cells: list[str | None]) -> list[str | None]:
        """An export may give each further entry of a list a row that holds nothing else."""
        last = 0
        for row, cell in enumerate(cells if self._table.has("follows") else ()):
            if self._is_operation(row) or self._jobs[row]:
                last = row
            elif cell and cells[last]:
                cells[last] = f"{cells[last]}, {cell}"
        return cells

    def _is_operation(self, row: int) -> bool:
        """Whether the row is more than a heading with the job's own values."""
        return bool(self._machines[row] or self._steps[row]) or any(
            values[row] is not None for values in self._of_choice.values()
        )

    def _rows_by_job(self) -> dict[str, list[int]]:
        rows_of: dict[str, list[int]] = {}
        current = None
        for row, job in enumerate(self._jobs):
            current = job or current
            if job is None and self._findings.is_faulty(self._table, row) and self._has_job(row):
                current = f"(row {self._table.row_numbers[row]})"
            if current is not None:
                rows_of.setdefault(current, []).append(row)
            elif self._is_operation(row):
                self._findings.fault(self._table, row, "job", "no job is named here or above.")
        return rows_of

    def _has_job(self, row: int) -> bool:
        return self._table.columns["job"].cells[row] != ""

    def _job(self, path: Path, name: str, rows: list[int]) -> Document:
        self._findings.origins[path] = Origin(self._table, rows[0], "job")
        job: Document = {"id": name, "operations": []}
        self._add_shared(job, path, self._of_job, rows, f"job {quoted(name)}")
        if self._table.has("priority"):  # a job is as urgent as its most urgent step
            weights = (self._priorities[row] for row in rows)
            job.setdefault(
                "tardiness_weight", max((w for w in weights if w is not None), default=1)
            )
        named = (names[row] for names in (self._families, self._products) for row in rows)
        if family := next(filter(None, named), None):
            job["family"] = family
        if self._attributes and (own := ChainMap(*(self._attributes[row] for row in rows))):
            job["attributes"] = dict(own)
        self._join_window(job, path, rows[0])
        return job

    def _join_window(self, job: Document, path: Path, row: int) -> None:
        """A window is one cell, two columns, or an opening beside the due date."""
        given = [role for role in ("window", "window_start", "window_end") if role in job]
        if not given:
            return
        self._findings.origins[(*path, "due_window")] = self._findings.origins[(*path, given[0])]
        window, opening, close = (
            job.pop(r, None) for r in ("window", "window_start", "window_end")
        )
        if given == ["window_start"]:
            close = job.pop("due", None)
        if given == ["window"]:
            job["due_window"] = list(window)
        elif window is None and opening is not None and close is not None:
            job["due_window"] = [opening, close]
        elif not self._findings.is_faulty(self._table, row):
            detail = f"the window of job {quoted(job['id'])} needs one opening and one close."
            self._findings.fault(self._table, row, given[0], detail)

    def _ways(self, path: Path, job: Document, step: Step) -> list[Way]:
        origins, rows = self._findings.origins, step.rows
        if self._table.continued:
            rows = [each for row in rows for each in self._with_those_below(row)]
        origins[path] = Origin(self._table, rows[0], None)
        if len(rows) == 1:
            operation = self._choice(rows[0])
        else:
            operation = {"alternatives": list(map(self._choice, rows))}
            for number, row in enumerate(rows):
                origins[(*path, "alternatives", number)] = Origin(self._table, row, None)
        for row in rows if "booked" in self._extras else ():
            if (start := self._extras["booked"][row]) is not None and "fixed" not in operation:
                operation["fixed"] = {"start": start, "machine": self._machines[row]}
                origins[(*path, "fixed")] = Origin(self._table, row, "booked")
        if step.id is not None:
            operation["id"] = step.id
        for row in reversed(rows):
            if self._names[row] is not None:
                operation["name"] = self._names[row]
        if self._of_step:
            self._add_shared(operation, path, self._of_step, rows, "this step")
            if operation.get("family") == job.get("family"):
                operation.pop("family", None)
        if self._attributes and (
            own := self._attributes[rows[0]].items() - job.get("attributes", {}).items()
        ):
            operation["attributes"] = dict(sorted(own))
        choices = zip(operation.get("alternatives", [operation]), rows, strict=True)
        return [Way(job, operation, choice, row) for choice, row in choices]

    def _with_those_below(self, row: int) -> range:
        """The row with the alternatives that its cells held."""
        return range(row, next(end for end in count(row + 1) if end not in self._table.continued))

    def _choice(self, row: int) -> Document:
        choice = {role: v[row] for role, v in self._of_choice.items() if v[row] is not None}
        extras = self._extras
        is_timed = len(choice) > 1 or ("setup" in extras and extras["setup"][row] is not None)
        if not ("machine" in choice and is_timed) and not self._findings.is_faulty(
            self._table, row
        ):
            timed = next(filter(self._table.has, ("duration", "unit_duration")))
            role = timed if "machine" in choice else "machine"
            self._findings.fault(
                self._table, row, role, f"the {role.replace('_', ' ')} is missing."
            )
        if "cost" in extras and extras["cost"][row] is not None:
            choice["cost"] = extras["cost"][row]
        if self._uses[row]:
            choice["uses"] = self._uses[row]
        return choice

    def _add_shared(
        self, target: Document, path: Path, values: Values, rows: list[int], owner: str
    ) -> None:
        """Adds the values that any of the rows may state, but on which they must agree."""
        for role, column in values.items():
            stating = [row for row in rows if column[row] is not None]
            if stating:
                row = stating[0]
                if any(column[other] != column[row] for other in stating):
                    row = self._settle(role, column, stating, owner)
                field = FIELDS.get(role, role)
                target[field] = column[row]
                self._findings.origins[(*path, field)] = Origin(self._table, row, role)

    def _settle(self, role: str, column: Sequence[Any], rows: list[int], owner: str) -> int:
        rule = self._options.conflicts
        if rule in ("first", "last"):
            return rows[0] if rule == "first" else rows[-1]
        if rule:
            with suppress(TypeError):  # neither of a date and a number is the greater
                return (min if rule == "min" else max)(rows, key=column.__getitem__)
        rules = '"first" or "last"' if rule else '"first", "last", "min" or "max"'
        other = next(row for row in rows if column[row] != column[rows[0]])
        here, there = (
            quoted(cell_text(self._table.columns[role].cells[r])) for r in (other, rows[0])
        )
        self._findings.fault(
            self._table,
            other,
            role,
            f"{owner} has {here} here, but {there} in row {self._table.row_numbers[rows[0]]}. "
            f"Make them agree, or set {option('conflicts')} to {rules}.",
        )
        return rows[0]

    def _warn_of_order(self, rows_of: dict[str, list[int]]) -> None:
        """An ERP's list may be sorted by anything. One that parts a job's rows is not by route."""
        table = self._table
        is_parted = any(rows[-1] - rows[0] >= len(rows) for rows in rows_of.values())
        if is_parted and not (table.grid.may_guess or table.has("operation", "stage", "position")):
            self._findings.doubt(
                f"No column{table.grid.within()} gives the order of the steps, so they were read "
                "from the top. Export their sequence too."
            )

    def _warn_of_alternatives(self, extra: int) -> None:
        if extra:
            rows = "1 row repeats" if extra == 1 else f"{extra} rows repeat"
            read = "was read as an alternative" if extra == 1 else "were read as alternatives"
            self._findings.warn(f"{rows} a job and step on another machine, and {read}.")

    def _warn_of_quantities(self, jobs: list[Document], rows_of: dict[str, list[int]]) -> None:
        per_piece = self._of_choice.get("unit_duration", ())
        uncounted = [
            job["id"]
            for job, rows in zip(jobs, rows_of.values(), strict=True)
            if per_piece
            and "quantity" not in job
            and job["id"] not in self.closed
            and any(per_piece[row] for row in rows)
        ]
        if uncounted:
            self._findings.doubt(
                f"Jobs with a time per piece and no quantity count as 1: {listing(uncounted)}."
            )
        whole = self._table.columns.get("duration")
        is_open = whole and whole.meaning.rank < Rank.MAPPED and not self._table.has("per_cycle")
        if (
            whole
            and is_open
            and not any(per_piece)
            and any(j.get("quantity", 1) != 1 for j in jobs)
        ):
            header = whole.header
            self._findings.warn(
                f"The quantities have no effect, since {quoted(header)} is the time for the whole "
                f"order. If it is per piece, set {option('columns')} to "
                f"{quoted(f'unit_duration={header}')}."
            )
