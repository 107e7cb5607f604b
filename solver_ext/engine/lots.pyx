"""Overlap: an operation may begin none of its transfer lots before that lot has arrived."""

from libc.math cimport ceil, floor

from shopsched.solver_ext.engine.crews cimport (
    Period,
    next_period,
    previous_period,
    recall_crew,
    recall_reliefs,
    start_for,
)
from shopsched.solver_ext.shop.gaps cimport trip_between
from shopsched.solver_ext.shop.slots cimport always_works
from shopsched.solver_ext.tools.ticks cimport NONE, earlier, later

cdef double DUST = 1e-6  # of a tick


cdef struct Stream:
    # Lots that arrive at an even pace, after `since` and up to `until`.
    Time since, until
    Time done  # when the last of all lots would arrive at that pace
    double interval


cdef Time lots_ready(
    ShopView shop, int option, const Crew* crew, const Feeders* feeders
) noexcept nogil:
    """The first start from which the option, at this crew's pace, never runs out of pieces."""
    cdef Time ready = 0, last, trip
    cdef int lot
    cdef Stream stream
    for lot in range(shop.lot_first[option], shop.lot_first[option + 1]):
        last = shop.lot_gap[lot]
        if shop.lot_from[lot] == NONE:
            stream = Stream(shop.lot_since[lot], last, last, shop.lot_interval[lot])
            ready = later(ready, _behind_stream(shop, option, lot, crew, stream))
        else:
            if shop.has_transport:
                trip = trip_between(shop, feeders.option[shop.lot_from[lot]], option)
                last += later(0, trip - shop.lot_transport[lot])
            ready = later(ready, _behind_feeder(shop, option, lot, last, crew, feeders))
            last += feeders.end[shop.lot_from[lot]]
        ready = later(ready, start_for(shop, crew, last, shop.lot_work[lot]))
    return ready


cdef Time _behind_feeder(
    ShopView shop, int option, int lot, Time gap, const Crew* crew, const Feeders* feeders
) noexcept nogil:
    """Each period in which the feeder works sends one stream."""
    cdef int feeder = shop.lot_from[lot], fed_by = feeders.option[feeder]
    cdef Time after_first = shop.option_duration[fed_by] - shop.option_handover[fed_by]
    cdef Time ready = 0, rest = 0
    cdef bint never_stops = always_works(shop, crew.machine) and not crew.varying
    cdef Period period = Period(feeders.end[feeder], feeders.end[feeder])
    cdef Stream stream
    cdef Crew its_crew
    recall_crew(
        shop, &its_crew, shop.option_machine[fed_by], shop.option_demand[fed_by],
        feeders.workers + feeder * feeders.needs if feeders.needs else NULL,
    )
    if feeders.relief_first:
        recall_reliefs(
            &its_crew, feeders.reliefs + feeders.relief_first[feeder], feeders.relief_count[feeder]
        )
    while rest < after_first and period.start > 0:
        period = previous_period(shop, &its_crew, period.start)
        if never_stops and rest == 0 and period.end - period.start > after_first:
            break  # at two even paces, the first lot or the last decides
        stream = Stream(
            period.start + gap, period.end + gap, period.end + rest + gap,
            shop.option_lot_time[fed_by],
        )
        ready = later(ready, _behind_stream(shop, option, lot, crew, stream))
        rest += period.end - period.start
    return ready


cdef Time _behind_stream(
    ShopView shop, int option, int lot, const Crew* crew, Stream stream
) noexcept nogil:
    """Of the lots between the first and the last, only those next to a stop can decide."""
    cdef double count = shop.lot_count[lot], last = ceil(count - DUST) - 1, number
    cdef double lot_time = shop.lot_all_work[lot] / count
    cdef Time ready = 0, arrives, left, edge
    cdef Period period
    if stream.interval <= 0:
        return 0
    number = max(2.0, _arrived_by(stream, count, stream.since) + 1)
    while number <= last:
        arrives = stream.done - <Time>floor((count - number) * stream.interval + DUST)
        if arrives > stream.until:
            break
        left = <Time>ceil((count - number + 1) * lot_time - DUST)
        ready = later(
            ready, start_for(shop, crew, arrives, later(0, shop.option_duration[option] - left))
        )
        period = next_period(shop, crew, later(0, arrives))
        edge = earlier(stream.until, period.start if period.start > arrives else period.end)
        number = max(number + 1, min(last, _arrived_by(stream, count, edge)))
    return ready


cdef inline double _arrived_by(Stream stream, double count, Time time) noexcept nogil:
    return floor(count - (stream.done - time - DUST) / stream.interval)
