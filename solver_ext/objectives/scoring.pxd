cimport cython
from libc.math cimport INFINITY, exp, log

from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.ticks cimport Time, later


cdef enum Measure:
    MAKESPAN, TARDINESS, EARLINESS, MAX_TARDINESS, TARDY_JOBS, COMPLETION, SETUP, CHARGES
    NEAR_MISSES, SOFT_MAX, DISTURBED, OVERSTEP, FORBIDDEN, OVERRUN, OVERDUE, MEASURES

cdef enum:
    MAX_CEILINGS = 12
    UNFELT = 20  # times the softness: the soft maximum ignores what lies so far below it


cdef struct Measures:
    double of[<int>MEASURES]


cdef struct Prices:
    double of[<int>MEASURES]
    int count
    int priced[<int>MEASURES]  # the measures whose price is not 0; there are seldom many


@cython.final
cdef class Scoring:
    cdef ShopView shop
    cdef Prices costs, guide
    cdef Prices ceiling_costs[<int>MAX_CEILINGS]
    cdef double ceiling_limit[<int>MAX_CEILINGS]
    cdef double ceiling_penalty[<int>MAX_CEILINGS]
    cdef int ceilings
    cdef bint needs_maxima, needs_disturbed, needs_earliness, needs_flow, needs_shares
    cdef double near_miss_scale  # a job that is this many ticks late counts as half a miss
    cdef readonly double softness  # a job with so much less weighted lateness counts e times less


cdef inline double price(const Prices* prices, const Measures* measures) noexcept nogil:
    cdef int index
    cdef double total = 0
    for index in range(prices.count):
        total += prices.of[prices.priced[index]] * measures.of[prices.priced[index]]
    return total


cdef inline double excess(Scoring scoring, int ceiling, const Measures* measures) noexcept nogil:
    return max(0, price(&scoring.ceiling_costs[ceiling], measures) - scoring.ceiling_limit[ceiling])


cdef inline double guide_value(Scoring scoring, const Measures* measures) noexcept nogil:
    cdef double value = price(&scoring.guide, measures)
    cdef int ceiling
    for ceiling in range(scoring.ceilings):
        value += scoring.ceiling_penalty[ceiling] * excess(scoring, ceiling, measures)
    return value


cdef inline double cost_value(Scoring scoring, const Measures* measures) noexcept nogil:
    """Infinite above a ceiling."""
    cdef int ceiling
    for ceiling in range(scoring.ceilings):
        if excess(scoring, ceiling, measures) > 0:
            return INFINITY
    return price(&scoring.costs, measures)


cdef inline Time ticks_late(ShopView shop, int job, Time completion) noexcept nogil:
    return later(0, completion - shop.job_due[job])


cdef inline Time ticks_overdue(ShopView shop, int job, Time completion) noexcept nogil:
    return later(0, completion - shop.job_deadline[job])


cdef inline Time ticks_early(ShopView shop, int job, Time completion) noexcept nogil:
    return later(0, shop.job_opens[job] - completion)


cdef inline double near_miss(Scoring scoring, Time late) noexcept nogil:
    return late / (late + scoring.near_miss_scale)


cdef inline double charge(ShopView shop, int option, Time work) noexcept nogil:
    """For taking an option, with so much work and setup on its machine."""
    return shop.option_charge[option] + shop.machine_rate[shop.option_machine[option]] * work


cdef inline void add_job(
    Scoring scoring, Measures* measures, int job, Time completion
) noexcept nogil:
    """Book a job that the measures do not count yet."""
    cdef Time on_time = min(max(0, scoring.shop.job_opens[job]), scoring.shop.job_due[job])
    measures.of[<int>COMPLETION] += on_time
    measures.of[<int>OVERDUE] += ticks_overdue(scoring.shop, job, on_time)
    add_to_plain_sums(scoring, measures, job, on_time, completion)
    add_to_soft_max(scoring, measures, job, -INFINITY, completion)
    add_to_maxima(scoring.shop, measures, job, completion)


cdef inline void add_to_sums(
    Scoring scoring, Measures* measures, int job, Time was, Time completion
) noexcept nogil:
    """Book that the job's completion has changed, in all measures but the true maxima."""
    add_to_plain_sums(scoring, measures, job, was, completion)
    add_to_soft_max(scoring, measures, job, was, completion)


cdef inline double below_soft_max(
    Scoring scoring, const Measures* measures, int job, double completion
) noexcept nogil:
    """The measure is `softness * log(sum(exp(weighted lateness / softness)))`, so a job's share of
    that sum is e to the power of minus this."""
    cdef double late = completion - scoring.shop.job_due[job]
    late *= scoring.shop.job_tardiness_weight[job]
    return (measures.of[<int>SOFT_MAX] - late) / scoring.softness


cdef inline void add_to_soft_max(
    Scoring scoring, Measures* measures, int job, double was, double completion
) noexcept nogil:
    cdef double old, new
    if not (scoring.guide.of[<int>SOFT_MAX] and scoring.shop.job_tardiness_weight[job]):
        return
    old = below_soft_max(scoring, measures, job, was)
    new = below_soft_max(scoring, measures, job, completion)
    if new < -UNFELT:
        measures.of[<int>SOFT_MAX] -= scoring.softness * new
    elif min(old, new) < UNFELT:
        # If the worst job gains, rounding may swamp the rest. The maxima are then recounted.
        measures.of[<int>SOFT_MAX] += scoring.softness * log(
            max(exp(-UNFELT), 1 - exp(-old)) + exp(-new)
        )


cdef inline void add_to_plain_sums(
    Scoring scoring, Measures* measures, int job, Time was, Time completion
) noexcept nogil:
    cdef Time late = ticks_late(scoring.shop, job, completion)
    cdef Time was_late = ticks_late(scoring.shop, job, was)
    cdef double weight = scoring.shop.job_tardiness_weight[job]
    measures.of[<int>COMPLETION] += completion - was
    measures.of[<int>TARDINESS] += weight * (late - was_late)
    measures.of[<int>TARDY_JOBS] += weight * (<int>(late > 0) - <int>(was_late > 0))
    measures.of[<int>EARLINESS] += scoring.shop.job_earliness_weight[job] * (
        ticks_early(scoring.shop, job, completion) - ticks_early(scoring.shop, job, was)
    )
    if scoring.shop.has_deadlines:
        measures.of[<int>OVERDUE] += (
            ticks_overdue(scoring.shop, job, completion) - ticks_overdue(scoring.shop, job, was)
        )
    if scoring.guide.of[<int>NEAR_MISSES]:
        measures.of[<int>NEAR_MISSES] += weight * (
            near_miss(scoring, late) - near_miss(scoring, was_late)
        )


cdef inline void clear_measures(ShopView shop, Measures* measures) noexcept nogil:
    cdef int measure
    for measure in range(<int>MEASURES):
        measures.of[measure] = 0
    measures.of[<int>FORBIDDEN] = shop.forbidden_among_blocks
    clear_maxima(shop, measures)


cdef inline void clear_maxima(ShopView shop, Measures* measures) noexcept nogil:
    measures.of[<int>MAKESPAN] = max(0, shop.makespan_floor)
    measures.of[<int>MAX_TARDINESS] = measures.of[<int>SOFT_MAX] = shop.max_tardiness_floor


cdef inline void add_to_maxima(
    ShopView shop, Measures* measures, int job, Time completion
) noexcept nogil:
    measures.of[<int>MAKESPAN] = max(measures.of[<int>MAKESPAN], <double>completion)
    measures.of[<int>MAX_TARDINESS] = max(
        measures.of[<int>MAX_TARDINESS],
        shop.job_tardiness_weight[job] * ticks_late(shop, job, completion),
    )
