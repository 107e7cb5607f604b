"""The critical chain of a job: from its completion back through whatever held each step up."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.columns.waits import too_soon
from shopsched.solver_ext.report.supplies import Supplies
from shopsched.solver_ext.report.timetable import Timetable
from shopsched.solver_ext.schema.schedule import CauseName
from shopsched.solver_ext.tools.arrays import FAR, NONE, Ticks


class Readiness(NamedTuple):
    """By operation: when its job was ready for it, and the operation that it waited for."""

    time: Ticks
    awaited: np.ndarray  # NONE where its release came last
    trip: Ticks  # the transport from that operation


class Chains(NamedTuple):
    """Spans of time that add up, for each job, to its completion."""

    waits: np.ndarray  # three rows: the operation, and from when to when it stood ready
    runs: np.ndarray  # likewise, from its start to its end
    lumps: list[tuple[int, CauseName, int, int]]  # job, cause, component or material, and time


def readiness(timetable: Timetable) -> Readiness:
    routes, arcs = timetable.routes, timetable.flat.arcs
    before, after = arcs.pairs
    every = np.arange(len(before))
    allows = timetable.start[after] + too_soon(
        routes, arcs, every, timetable.work, timetable.option
    )
    latest = np.argsort(allows, kind="stable")  # the last assignment to an operation stands
    time, awaited = np.full(len(timetable.start), -FAR), np.full(len(timetable.start), NONE)
    time[after[latest]], awaited[after[latest]] = allows[latest], before[latest]
    trip = np.zeros_like(time)
    trip[after[latest]] = timetable.trips[latest]
    release = routes.step_release
    # Fixed work that starts before its release has not waited for it, and 0 is no release at all.
    counts = (awaited == NONE) | ((release > time) & (release <= timetable.start) & (release != 0))
    return Readiness(np.where(counts, release, time), np.where(counts, NONE, awaited), trip)


def critical_chains(
    timetable: Timetable, ready: Readiness, supplies: Supplies, jobs: Iterable[int]
) -> Chains:
    routes = timetable.routes
    origin = np.minimum(np.minimum.reduceat(timetable.start, routes.operation_first[:-1]), 0)
    by_end = np.argsort(timetable.end, kind="stable")
    last = np.empty(len(origin), np.int64)
    last[routes.operation_job[by_end]] = by_end
    start, end, time, awaited, trip, lag, job_of = (
        column.tolist()
        for column in (timetable.start, timetable.end, *ready, routes.lag, routes.operation_job)
    )
    awaiting = np.flatnonzero(supplies.there > routes.now)
    stocked = dict(zip(awaiting.tolist(), supplies.there[awaiting].tolist(), strict=True))
    waits, runs = [], []
    lumps: list[tuple[int, CauseName, int, int]] = []
    for job in jobs:
        step, begin = int(last[job]), int(origin[job])
        cut = end[step]  # all time after this is accounted for
        while cut > begin:
            if start[step] < cut:
                runs.append((step, start[step], cut))
                cut = start[step]
            if (since := max(time[step], begin)) < cut:
                there = min(stocked.get(step, since), cut)
                if there > since:
                    lumps.append((job, "material", int(supplies.awaited[step]), there - since))
                if there < cut:
                    waits.append((step, max(there, since), cut))
                cut = since
            other = awaited[step]
            if other == NONE:
                lumps.append((job, "release", NONE, cut - begin))
                break
            if job_of[other] != job:
                lumps.append((job, "component", job_of[other], cut - begin))
                break
            if (since := max(time[step] - trip[step], begin)) < cut:
                lumps.append((job, "transport", NONE, cut - since))
                cut = since
            if (since := max(time[step] - trip[step] - lag[other], begin)) < cut:
                lumps.append((job, "lag", NONE, cut - since))
                cut = since
            step = other
    waited, ran = (np.array(spans, np.int64).reshape(-1, 3).T for spans in (waits, runs))
    return Chains(waited, ran, lumps)
