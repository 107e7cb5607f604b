"""The order of jobs, or of one job's steps. `after[job]` lists those that it waits for."""

from collections import defaultdict
from collections.abc import Iterator

from shopsched.solver_ext.schema.request import Job


def steps_followed(job: Job) -> dict[int, list[int]]:
    """By position in the route. Names that the job does not have are passed over."""
    position = {operation.id: at for at, operation in enumerate(job.operations)}
    return {
        at: [at - 1][:at]
        if operation.follows is None
        else [position[name] for name in dict.fromkeys(operation.follows) if name in position]
        for at, operation in enumerate(job.operations)
    }


def awaited_jobs(job: Job) -> set[str]:
    """Those that it, or any of its steps, waits for."""
    return {*job.after, *(other for each in job.steps for other in each.after or ())}


def in_order(jobs: int, after: dict[int, list[int]]) -> list[int]:
    """The jobs, each after those that it waits for. Those in or behind a cycle are left out."""
    followers = defaultdict(list)
    for job, others in after.items():
        for other in others:
            followers[other].append(job)
    waiting = {job: len(others) for job, others in after.items()}
    order = [job for job in range(jobs) if not waiting.get(job)]
    for job in order:
        for follower in followers.get(job, ()):
            waiting[follower] -= 1
            if not waiting[follower]:
                order.append(follower)
    return order


def cycles(jobs: int, after: dict[int, list[int]]) -> Iterator[list[int]]:
    """Cycles that share no job, and at least one if there is any. Each job waits for the next."""
    stuck = after.keys() - in_order(jobs, after)
    seen: set[int] = set()
    for job in sorted(stuck):
        walk = []
        while job not in seen:
            seen.add(job)
            walk.append(job)
            job = next(other for other in after[job] if other in stuck)
        if job in walk:
            yield walk[walk.index(job) :]
