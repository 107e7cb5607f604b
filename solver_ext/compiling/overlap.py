"""The shop's arrays for transfer lots."""

import numpy as np

from shopsched.solver_ext.columns.waits import (
    after_first_lot,
    going_on_with,
    last_lot_begun,
    lots_near,
    quantity_of,
    working_periods,
)
from shopsched.solver_ext.compiling.flattening import Flattening
from shopsched.solver_ext.compiling.machines import Arrays
from shopsched.solver_ext.tools.arrays import FAR, Reals, Ticks, firsts, grouped, runs
from shopsched.solver_ext.worktime.stretches import Stretches


def overlap_arrays(flat: Flattening) -> Arrays:
    routes, arcs = flat.routes, flat.arcs
    which, gap, since, interval = _streams(flat)
    if not len(which):
        return {}
    stream, option = runs(flat.option_first, flat.operation_number[arcs.pairs[1][which]])
    order = np.argsort(option, kind="stable")
    stream, chosen = stream[order], flat.options[option[order]]
    arc, ranges = which[stream], arcs.trip_ranges
    lot, quantity, feeder = arcs.transfer[arc], quantity_of(routes, chosen), arcs.pairs[0][arc]
    is_fixed = routes.is_fixed[feeder]
    trip = np.where(is_fixed, arcs.trips(arc, flat.fixed_option[feeder], chosen), ranges.least[arc])
    sent = routes.transfer[routes.option_operation[flat.options]]
    return {
        "option_handover": flat.option_handover,
        "option_lot_time": _exact_time_of(flat, sent, flat.options),
        "lot_first": firsts(np.bincount(option, minlength=len(flat.options))),
        "lot_from": flat.operation_number[feeder],
        "lot_gap": np.maximum(gap[stream] + trip, 0),
        "lot_transport": np.where(~is_fixed & (trip < ranges.most[arc]), trip, FAR),
        "lot_work": routes.option_duration[chosen] - routes.time_of(lot, chosen),
        "lot_count": quantity / lot,
        "lot_all_work": _exact_time_of(flat, quantity, chosen),
        "lot_since": np.maximum(since[stream] + trip, routes.now),
        "lot_interval": interval[stream],
    }


def latest_feeder_ends(flat: Flattening, which: np.ndarray, options: np.ndarray) -> Ticks:
    """For options that pass lots along these arcs to a booking: none of the lots may be late."""
    routes, (work, option) = flat.routes, flat.fixed.by_operation()
    booking = flat.arcs.pairs[1][which]
    lag = flat.arcs.gaps(which, options, option[booking])
    work, option, lot = work.only(booking), option[booking], flat.arcs.transfer[which]
    count, end = quantity_of(routes, option) / lot, last_lot_begun(routes, work, option, lot) - lag
    using = np.maximum(_exact_time_of(flat, lot, option), 1e-9)
    resumed, _, _, left = working_periods(routes, work)
    for each, at in grouped(options):
        working = _working(flat, each)
        # The lots that are needed around a pause of the booking, or a stop of the feeder.
        span, *edges = working.pieces(work.start[at] - lag[at], work.end[at] - lag[at])
        stopped, is_own = np.tile(at[span], 2), options[resumed] == each
        rest = work.only(stopped)._replace(start=np.concatenate(edges) + lag[stopped])
        piece, opens, closes, _ = working_periods(routes, rest)
        arc = np.append(resumed[is_own], stopped)
        to_use = np.append(left[is_own], np.bincount(piece, closes - opens, len(stopped)))
        arc, after = lots_near(count, arc, to_use / using[arc] - 1)
        needed = going_on_with(
            routes, work.only(arc), routes.time_of((after + 1) * lot[arc], option[arc])
        )
        to_make = np.append(
            routes.time_of(after * lot[arc], options[arc]), after_first_lot(routes, options[at])
        )
        arc = np.append(arc, at)
        needed = np.append(needed, work.start[at]) - lag[arc]
        past_mending = np.minimum(needed - routes.now, 0)
        np.minimum.at(end, arc, working.finish(needed - past_mending, to_make) + past_mending)
    return np.asarray(end)


def _streams(flat: Flattening) -> tuple[np.ndarray, Ticks, Ticks, Reals]:
    """The arc, `lot_gap`, `lot_since` and `lot_interval` of all that free work may wait for.

    The transport is still to be added.
    """
    routes, arcs = flat.routes, flat.arcs
    which = np.flatnonzero((arcs.transfer > 0) & ~routes.is_fixed[arcs.pairs[1]])
    before = arcs.pairs[0][which]
    is_fixed, lag = routes.is_fixed[before], routes.lag[before]
    last = lag + np.where(is_fixed, flat.fixed_times.end[before], routes.now)
    since, interval = last, np.zeros(len(which))
    if len(fixed := np.flatnonzero(is_fixed & (last + arcs.trip_ranges.most[which] > routes.now))):
        work, option = flat.fixed.by_operation()
        period, start, _, left = working_periods(routes, work.only(before[fixed]))
        arc = fixed[period]
        lot_time = _exact_time_of(flat, arcs.transfer[which[arc]], option[before[arc]])
        since, last = np.append(since, start + lag[arc]), np.append(last, start + left + lag[arc])
        which, interval = np.append(which, which[arc]), np.append(interval, lot_time)
    binds = ~routes.is_fixed[arcs.pairs[0][which]] | (
        last + arcs.trip_ranges.most[which] > routes.now
    )
    return which[binds], last[binds] - routes.now, since[binds], interval[binds]


def _exact_time_of(flat: Flattening, pieces: Reals, options: np.ndarray) -> Reals:
    return np.asarray(pieces * flat.routes.option_piece[options] * flat.routes.clock.per_unit)


def _working(flat: Flattening, option: int) -> Stretches:
    routes = flat.routes
    named = routes.staff.named(routes.demands.distinct[routes.demands.of_option[option]])
    machine = routes.machine_ids[routes.option_machine[option]]
    return flat.open_ended(routes.calendars.hours(machine, named))
