"""Checks what `until` says in the uses of a well-shaped request."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache

from shopsched.solver_ext.columns.routes import options_of
from shopsched.solver_ext.schema.faults import Finding, Names, Path, quoted
from shopsched.solver_ext.schema.precedence import steps_followed
from shopsched.solver_ext.schema.request import Job, Operation, Request, Resource
from shopsched.solver_ext.schema.uses import Use


def misplaced_until(path: Path, uses: Iterable[Use]) -> Iterator[Finding]:
    for position, use in enumerate(uses):
        if use.until is not None:
            yield (*path, "uses", position, "until"), "until belongs in the uses of an operation"


class KeptChecks:
    def __init__(self, request: Request) -> None:
        self._machines = {machine.id: machine for machine in request.machines or ()}
        self._members: dict[str, list[Resource]] = defaultdict(list)
        for resource in request.resources:
            for name in (resource.id, *resource.skills):
                self._members[name].append(resource)
        self._ids = cache(lambda name: {each.id for each in self._members[name]})

    def job(self, path: Path, job: Job) -> Iterator[Finding]:
        ids, followed = Names(step.id or "" for step in job.operations), steps_followed(job)
        position = {step.id: at for at, step in enumerate(job.operations)}
        for at, step in enumerate(job.operations):
            for place, use in _entries((*path, "operations", at), step):
                if use.until is None:
                    continue
                if use.until not in position:
                    fault = f"which is no step of this job{ids.hint(use.until)}"
                    yield place, f"until names {quoted(use.until)}, {fault}"
                elif not _comes_after(position[use.until], at, followed):
                    fault = f"which does not come after step {step.id}"
                    yield place, f"until names {quoted(use.until)}, {fault}"
                else:
                    yield from ((place, fault) for fault in self._use_faults(step, use))

    def _use_faults(self, step: Operation, use: Use) -> Iterator[str]:
        if workers := [each.id for each in self._members[use.resource] if each.kind != "tool"]:
            yield f"only a tool can be kept until a later step, and {workers[0]} is a worker"
        others = [other for _, other in _entries((), step)]
        for option in options_of(step):
            others += machine.uses if (machine := self._machines.get(option.machine or "")) else []
        rivals = (self._ids(other.resource) for other in others if other.until != use.until)
        if both := self._ids(use.resource) & set().union(*rivals):
            yield f"another of this step's uses may take {min(both)}, so give both the same until"


def _entries(path: Path, step: Operation) -> Iterator[tuple[Path, Use]]:
    for position, use in enumerate(step.uses or ()):
        yield (*path, "uses", position, "until"), use
    for number, option in enumerate(step.alternatives or ()):
        for position, use in enumerate(option.uses or ()):
            yield (*path, "alternatives", number, "uses", position, "until"), use


def _comes_after(step: int, earlier: int, followed: dict[int, list[int]]) -> bool:
    before = list(followed[step])
    seen = set(before)
    for each in before:
        before += set(followed[each]) - seen
        seen.update(followed[each])
    return earlier in seen and earlier != step
