"""The shop's arrays for jobs and arcs. An arc to or from fixed work becomes a limit in time."""

import numpy as np

from shopsched.solver_ext.compiling.flattening import Flattening
from shopsched.solver_ext.compiling.machines import Arrays
from shopsched.solver_ext.compiling.overlap import latest_feeder_ends, overlap_arrays
from shopsched.solver_ext.tools.arrays import FAR, firsts, runs


def flow_arrays(flat: Flattening) -> Arrays:
    routes, arcs, number = flat.routes, flat.arcs, flat.operation_number
    before, after = arcs.pairs
    kept = np.flatnonzero(~routes.is_fixed[before] & ~routes.is_fixed[after])
    return {
        "arc_from": number[before[kept]],
        "arc_to": number[after[kept]],
        "arc_gap": arcs.least_gap[kept],
        "arc_overlaps": arcs.transfer[kept] > 0,
        "arc_max_gap": arcs.longest[kept],
        "option_first": flat.option_first,
        **_jobs(flat),
        **_after_fixed_work(flat),
        **_before_bookings(flat),
        **overlap_arrays(flat),
        **_transport(flat, kept),
    }


def _transport(flat: Flattening, kept: np.ndarray) -> Arrays:
    """What the choice of options adds to the least gaps."""
    routes, arcs, ranges = flat.routes, flat.arcs, flat.arcs.trip_ranges
    if routes.locations is None or not (varies := ranges.least < ranges.most).any():
        return {}
    which = np.flatnonzero(varies & routes.is_fixed[arcs.pairs[0]])
    arc, option = runs(flat.option_first, flat.operation_number[arcs.pairs[1][which]])
    which = which[arc]
    gap = arcs.gaps(which, flat.fixed_option[arcs.pairs[0][which]], flat.options[option])
    ready, arrives = np.full(len(flat.options), -FAR), flat.fixed_times.sent(arcs, which) + gap
    np.maximum.at(ready, option, np.where(arrives > routes.now, arrives, -FAR))
    return {
        "arc_transport": np.where(varies, ranges.least, FAR)[kept],
        "option_ready": ready,
        "option_location": routes.locations.of_machine[routes.option_machine[flat.options]],
        "option_onward": ranges.onward[flat.options],
        "trip_duration": routes.locations.table.ravel(),
    }


def _jobs(flat: Flattening) -> Arrays:
    routes, jobs = flat.routes, flat.jobs
    return {
        "operation_first": firsts(np.bincount(routes.operation_job[flat.operations])[jobs]),
        "job_floor": np.maximum(flat.fixed_completion[jobs], routes.now),
        "job_opens": routes.opens[jobs],
        "job_due": routes.due[jobs],
        "job_deadline": routes.deadline[jobs],
        "job_earliness_weight": routes.earliness_weight[jobs],
        "job_tardiness_weight": routes.tardiness_weight[jobs],
    }


def _after_fixed_work(flat: Flattening) -> Arrays:
    routes, arcs, times = flat.routes, flat.arcs, flat.fixed_times
    is_own = routes.step_release > routes.release[routes.operation_job]
    is_own[arcs.opening] = True  # the others have their job's release passed on to them
    ready = np.where(is_own, np.maximum(routes.step_release, routes.now), routes.now)
    ready = np.maximum(ready, flat.materials.earliest)
    which = np.flatnonzero(routes.is_fixed[arcs.pairs[0]])
    before, after, longest = (each[which] for each in (*arcs.pairs, arcs.longest))
    np.maximum.at(ready, after, times.sent(arcs, which) + arcs.least_gap[which])
    latest = np.full(len(ready), FAR)
    np.minimum.at(latest, after, np.where(longest < FAR, times.end[before] + longest, FAR))
    return {
        "operation_ready": ready[flat.operations],
        "operation_latest_start": latest[flat.operations],
    }


def _before_bookings(flat: Flattening) -> Arrays:
    routes, arcs, start = flat.routes, flat.arcs, flat.fixed_times.start
    is_booked = routes.is_fixed & ~routes.is_fact
    which = np.flatnonzero(~routes.is_fixed[arcs.pairs[0]] & is_booked[arcs.pairs[1]])
    before, after, longest = (each[which] for each in (*arcs.pairs, arcs.longest))
    earliest = np.full(len(start), -FAR)
    np.maximum.at(earliest, before, np.where(longest < FAR, start[after] - longest, -FAR))
    arc, option = runs(flat.option_first, flat.operation_number[before])
    gap = arcs.gaps(which[arc], flat.options[option], flat.fixed_option[after[arc]])
    end = start[after[arc]] - gap
    if len(lots := np.flatnonzero(arcs.transfer[which][arc])):
        end[lots] = latest_feeder_ends(flat, which[arc[lots]], flat.options[option[lots]])
    # Work that would outlast its machine counts as a miss, or a cheap machine could tempt it.
    has_choice = (np.diff(routes.option_first) > 1)[routes.option_operation]
    latest = np.where(has_choice & (routes.option_duration > 0), routes.option_retires, FAR)
    latest = latest[flat.options]
    np.minimum.at(latest, option, end)
    return {"operation_earliest_end": earliest[flat.operations], "option_latest_end": latest}
