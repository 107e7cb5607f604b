"""What is done already, and the orders that are not to be planned."""

import re
from collections import defaultdict

from shopsched.services.formats.draft import listing
from shopsched.services.formats.sheets.building.plant import Document
from shopsched.services.formats.sheets.grids.grid import Cell, CellError
from shopsched.services.formats.sheets.tables.findings import Findings
from shopsched.services.formats.sheets.tables.table import Table
from shopsched.services.formats.sheets.values.converter import Converter
from shopsched.services.formats.sheets.values.words import yes_or_no
from shopsched.services.formats.sheets.vocabulary.headers import Rank
from shopsched.services.formats.sheets.vocabulary.terms import NOTHING, STATES, YES_OR_NO
from shopsched.solver_ext.schema.faults import quoted

OF_PROGRESS = "status", "order_status", "done", "order_done", "left", "order_left"


def settle_progress(long: Table, findings: Findings) -> None:
    """What stands only in the first row of each job is the order's, and not that step's."""
    jobs = long.columns["job"].filled_down()
    for role in filter(long.has, ("status", "left")):
        rows = [row for row in range(len(jobs)) if row not in long.continued]
        later = [row for row in rows if row and jobs[row] == jobs[row - 1]]
        column = long.columns[role]
        if later and len(rows) - len(later) == len(set(jobs)) and not long.has(f"order_{role}"):
            filled = sum(column.cells[row] not in NOTHING for row in rows)
            is_once = filled == len(set(jobs)) and all(column.cells[r] in NOTHING for r in later)
            # Where only finished steps are marked, a first step may be the only one.
            is_mark = set(column.cells) <= {"done", *NOTHING}
            if is_once and not is_mark and column.meaning.rank < Rank.MAPPED:
                findings.rename(role, f"order_{role}", long)
    for role in ("order_left", "left"):
        if long.has(role) and not long.has("quantity"):
            findings.rename(role, "quantity", long)
    for role in ("order_done", "done"):
        if long.has(role) and not (long.has("quantity") or _is_ticked(long, role)):
            findings.drop(role, long)


def _is_ticked(table: Table, role: str) -> bool:
    """Whether the column says yes or no. Under "Qty done", a 1 is one piece."""
    column = table.columns[role]
    texts = {text.lower() for text in column.texts()}
    is_bare = column.meaning.rank < Rank.USUAL or not any(re.search(r"\d", t) for t in texts)
    return is_bare and texts <= YES_OR_NO.keys()


class Progress:
    def __init__(self, table: Table, convert: Converter, findings: Findings) -> None:
        self._table, self._convert, self._findings = table, convert, findings
        self._states = convert.column(table, "status", _state)
        self._orders = convert.column(table, "order_status", _state)
        self._counts = {role: self._pieces(role) for role in OF_PROGRESS[2:] if table.has(role)}

    def state_of_job(self, rows: list[int], steps: list[int]) -> str:
        """`steps` are those of the job's rows that are operations."""
        stated = {self._orders[row] for row in rows} - {None}
        if len(stated) > 1:
            detail = f"the job is {' and '.join(sorted(map(str, stated)))} at once."
            self._findings.fault(self._table, rows[-1], "order_status", detail)
        states = {self._states[row] for row in steps}
        if closed := stated - {"open"}:
            return str(closed.pop())
        return "held" if "held" in states else "cancelled" if states == {"cancelled"} else "open"

    def is_cancelled(self, row: int) -> bool:
        return self._states[row] == "cancelled"

    def of_order(self, job: Document, rows: list[int]) -> float | bool:
        return self._made(job, rows, "order_done", "order_left")

    def of_step(self, job: Document, rows: list[int], of_order: float | bool) -> float | bool:
        """The field `done`. What the order has finished has been through every step."""
        made = self._made(job, rows, "done", "left")
        if any(self._states[row] == "done" for row in rows) or made is True or of_order is True:
            return True
        return max(made, of_order)

    def _made(self, job: Document, rows: list[int], done: str, left: str) -> float | bool:
        most = 0.0
        for role in filter(self._counts.__contains__, (done, left)):
            for row in rows:
                count = self._counts[role][row]
                if count is True or (role == left and count == 0):
                    return True
                if count and "quantity" not in job:
                    self._findings.fault(self._table, row, role, "the job has no quantity.")
                elif count:
                    most = max(most, count if role == done else job["quantity"] - count)
        return True if most and most >= job["quantity"] else most

    def _pieces(self, role: str) -> list[float | None]:
        def pieces(cell: Cell) -> float:
            if (count := self._convert.number(cell)) < 0 and role.endswith("done"):
                raise CellError("a count of pieces cannot be negative.")
            return max(count, 0)  # more may have been made than was ordered

        is_ticked = role.endswith("done") and _is_ticked(self._table, role)
        column = self._table.columns[role]
        if column.meaning.rank < Rank.USUAL and not is_ticked:
            self._findings.doubt(f"{quoted(column.header)} was read as the pieces that are made.")
        return self._convert.column(self._table, role, yes_or_no if is_ticked else pieces)


def _state(cell: Cell) -> str:
    if cell not in STATES:
        raise CellError(f"{quoted(str(cell))} is not one of {listing(STATES)}.")
    return str(cell)


def open_jobs(jobs: list[Document], states: dict[str, str], findings: Findings) -> list[Document]:
    """Without those in `states`, which are not open, and whatever waits for a held one."""
    if not states:
        return jobs
    waiting: dict[str, list[str]] = defaultdict(list)
    for job in jobs:
        for part in (job, *job["operations"]):
            for name in part.get("after", ()):
                waiting[name].append(job["id"])
    held = [name for name, state in states.items() if state == "held"]
    for name in held:
        more = [other for other in dict.fromkeys(waiting[name]) if other not in states]
        states |= dict.fromkeys(more, "waiting for a held order")
        held += more
    for state in dict.fromkeys(states.values()):
        names = listing(quoted(name) for name, own in states.items() if own == state)
        findings.warn(f"These orders are {state}, and were left out: {names}.")
    cancelled = (name for name, state in states.items() if state == "cancelled")
    if names := listing(quoted(j) for name in cancelled for j in waiting[name] if j not in states):
        findings.doubt(f"These jobs wait for a cancelled order, and were planned without: {names}.")
    kept = {at: job for at, job in enumerate(jobs) if job["id"] not in states}
    for part in (part for job in kept.values() for part in (job, *job["operations"])):
        if after := [name for name in part.pop("after", ()) if name not in states]:
            part["after"] = after
    findings.closes_all = not kept
    places: dict[object, int] = {old: new for new, old in enumerate(kept)}
    findings.origins = {
        (path if path[0] != "jobs" else ("jobs", places[path[1]], *path[2:])): origin
        for path, origin in findings.origins.items()
        if path[0] != "jobs" or path[1] in places
    }
    return list(kept.values())
