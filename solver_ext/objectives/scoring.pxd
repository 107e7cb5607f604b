cimport cython

from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.ticks cimport Time, later


cdef enum Measure:
    MAKESPAN, TARDINESS, EARLINESS, MAX_TARDINESS, TARDY_JOBS, COMPLETION, SETUP, NEAR_MISSES
    CHANGES, MEASURES

cdef enum:
    MAX_CEILINGS = 3


cdef struct Measures:
    double of[<int>MEASURES]


@cython.final
cdef class Scoring:
    cdef ShopView shop
    cdef Measures costs, guide
    cdef Measures ceiling_costs[<int>MAX_CEILINGS]
    cdef double ceiling_limit[<int>MAX_CEILINGS]
    cdef double ceiling_penalty[<int>MAX_CEILINGS]
    cdef int ceilings
    cdef bint needs_maxima, needs_changes, needs_earliness, needs_flow
    cdef double near_miss_scale  # a job that is this many ticks late counts as half a miss


cdef inline double price(const Measures* costs, const Measures* measures) noexcept nogil:
    cdef int measure
    cdef double even = 0, odd = 0  # two sums halve the chain of additions
    for measure in range(0, MEASURES - 1, 2):
        even += costs.of[measure] * measures.of[measure]
        odd += costs.of[measure + 1] * measures.of[measure + 1]
    if <int>MEASURES % 2:
        even += costs.of[MEASURES - 1] * measures.of[MEASURES - 1]
    return even + odd


cdef inline double excess(Scoring scoring, int ceiling, const Measures* measures) noexcept nogil:
    return max(0, price(&scoring.ceiling_costs[ceiling], measures) - scoring.ceiling_limit[ceiling])


cdef inline double guide_value(Scoring scoring, const Measures* measures) noexcept nogil:
    cdef double value = price(&scoring.guide, measures)
    cdef int ceiling
    for ceiling in range(scoring.ceilings):
        value += scoring.ceiling_penalty[ceiling] * excess(scoring, ceiling, measures)
    return value


cdef inline bint under_ceilings(Scoring scoring, const Measures* measures) noexcept nogil:
    cdef int ceiling
    for ceiling in range(scoring.ceilings):
        if excess(scoring, ceiling, measures) > 0:
            return False
    return True


cdef inline Time ticks_late(ShopView shop, int job, Time completion) noexcept nogil:
    return later(0, completion - shop.job_due[job])


cdef inline Time ticks_early(ShopView shop, int job, Time completion) noexcept nogil:
    return later(0, shop.job_opens[job] - completion)


cdef inline double near_miss(Scoring scoring, Time late) noexcept nogil:
    return late / (late + scoring.near_miss_scale)


cdef inline void add_to_sums(
    Scoring scoring, Measures* measures, int job, Time was, Time completion
) noexcept nogil:
    """Book that the job's completion has changed, in the measures that are sums over jobs."""
    cdef Time late = ticks_late(scoring.shop, job, completion)
    cdef Time was_late = ticks_late(scoring.shop, job, was)
    cdef double weight = scoring.shop.job_tardiness_weight[job]
    measures.of[<int>COMPLETION] += completion - was
    measures.of[<int>TARDINESS] += weight * (late - was_late)
    measures.of[<int>TARDY_JOBS] += weight * (<int>(late > 0) - <int>(was_late > 0))
    measures.of[<int>EARLINESS] += scoring.shop.job_earliness_weight[job] * (
        ticks_early(scoring.shop, job, completion) - ticks_early(scoring.shop, job, was)
    )
    if scoring.guide.of[<int>NEAR_MISSES]:
        measures.of[<int>NEAR_MISSES] += weight * (
            near_miss(scoring, late) - near_miss(scoring, was_late)
        )


cdef inline void add_to_maxima(
    ShopView shop, Measures* measures, int job, Time completion
) noexcept nogil:
    measures.of[<int>MAKESPAN] = max(measures.of[<int>MAKESPAN], <double>completion)
    measures.of[<int>MAX_TARDINESS] = max(
        measures.of[<int>MAX_TARDINESS],
        shop.job_tardiness_weight[job] * ticks_late(shop, job, completion),
    )
