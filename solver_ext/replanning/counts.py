"""Writes the pieces that the floor reports into the steps' `done` and `scrap`."""

from collections.abc import Iterator

from shopsched.solver_ext.replanning.changes import Actual, Changes
from shopsched.solver_ext.replanning.restating import Notes, set_share, share_of
from shopsched.solver_ext.schema.keys import Key, key_of
from shopsched.solver_ext.schema.lots import Lots, joined
from shopsched.solver_ext.schema.open_work import with_times
from shopsched.solver_ext.schema.pieces import DUST, LotOperation, pieces_of, sharing_pieces
from shopsched.solver_ext.schema.request import Job, Operation

_UNCOUNTED = Operation()


def surplus_warnings(key: Key, reported: float, whole: float) -> Iterator[str]:
    if reported > whole * (1 + DUST):
        yield (
            f"Job {key[0]}, operation {key[1]} is reported with {reported:,.12g} pieces, "
            f"but has only {whole:,.12g}; if that is a slip, report its count again."
        )


class Counts:
    """A report corrects any earlier count, but not one of the same changes' `shop`."""

    def __init__(self, changes: Changes, notes: Notes, lots: Lots) -> None:
        self._notes, self._lots, self.warnings = notes, lots, list[str]()
        self._reports: dict[Key, Actual | None] = {}
        self._reports |= {key_of(each): None for each in changes.not_started}
        self._reports |= {key_of(each): each for each in changes.actuals}
        self.jobs = {job for job, _ in self._reports}
        self.counted = {key for key, each in self._reports.items() if each and each.has_count}
        exported = [job for job in changes.shop.jobs if job.id in self.jobs] if changes.shop else []
        self._exported = {
            (job.id, each.id): each for job in map(lots.split, exported) for each in job.operations
        }

    def written_into(self, stated: Job) -> Job:
        job = self._lots.split(stated)
        job = job.model_copy(update={"operations": (steps := list(job.operations))})
        sharing, pieces = sharing_pieces(job), pieces_of(job)
        for position in pieces_of(stated):  # so the scrap of earlier steps is known
            step = stated.operations[position]
            reported = [n for n in sharing(step, step.id) if (job.id, steps[n].id) in self._reports]
            if any((job.id, steps[at].id) in self.counted for at in reported):
                pieces = pieces_of(job)
            for at in reported:
                steps[at] = self._counted(job, at, pieces[at].whole)
        return joined(job, stated)

    def _counted(self, job: Job, at: int, whole: float) -> Operation:
        step = job.operations[at]
        report, export = (
            self._reports[key := (job.id, step.id)],
            self._exported.get(key, _UNCOUNTED),
        )
        done, scrap = None, None
        if report:
            done = step.done if report.good is None else report.good
            scrap = step.scrap if report.scrap is None else report.scrap
        scrap = max(scrap or 0, export.scrap or 0)
        if done is True or export.done is True:
            return step.model_copy(update={"done": True, "scrap": scrap or None})
        done = max(done or 0, export.done or 0)
        if key in self.counted:
            self.warnings += surplus_warnings(key, done + scrap, whole)
        if report and report.end is not None:  # all that is not scrap has moved on
            done, scrap = 0, scrap if report.good is None else self._lost(key, whole, done, scrap)
        elif key in self.counted and isinstance(step, LotOperation):
            step = step.model_copy(update={"share": 1})
        elif key in self.counted and (share := share_of(self._notes, key)) != 1:
            step = with_times(step, 1 / share, 1 / share, 1 / share)  # as before its interruption
            set_share(self._notes, key, 1)
        return step.model_copy(update={"done": done or None, "scrap": scrap or None})

    def _lost(self, key: Key, whole: float, good: float, scrap: float) -> float:
        """Only the good pieces of a finished step reach the next."""
        if (short := whole - good - scrap) > 1e-9 * whole or not good:
            fate = f"the other {short:,.12g} count as scrap" if good else "later steps have no work"
            self.warnings.append(
                f"Job {key[0]}, operation {key[1]} is finished with {good:,.12g} "
                f"good and {scrap:,.12g} scrapped of {whole:,.12g} pieces; {fate}."
            )
        return max(0, whole - good)
