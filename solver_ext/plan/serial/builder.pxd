cimport cython
from libc.stdint cimport uint8_t

from shopsched.solver_ext.engine.kept cimport KeptTools
from shopsched.solver_ext.engine.state cimport Engine, Totals
from shopsched.solver_ext.objectives.scoring cimport (
    CHARGES,
    FORBIDDEN,
    OVERRUN,
    OVERSTEP,
    SETUP,
    Measures,
    Scoring,
)
from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.ticks cimport Time, later


cdef enum Freedom:
    AS_PLANNED  # it takes the plan's option, and the plan's people if it names any
    SAME_MACHINE  # where that ends after its `patience`, the soonest done of any people
    ANY_MACHINE  # or of any options


cdef struct Tie:
    Time least, most  # the gaps to the next operation of the run; -FAR and FAR with no arc to it


@cython.final
cdef class Builder:
    cdef ShopView shop, run_view
    cdef Engine engine
    cdef readonly object runs
    cdef const int[::1] run_first, run_operation, run_of
    cdef int run_count

    # The plan. Placing an operation writes its option and its people back.
    cdef int[::1] order  # of the runs
    cdef int[::1] option
    cdef int[:, ::1] pick
    cdef Time[::1] hold
    cdef uint8_t[::1] freedom
    cdef Time[::1] patience
    cdef double work_price, setup_price  # what a tick of each adds to an end, when options compete

    cdef int built  # the engine holds the first so many runs of `order`
    cdef int[::1] placed_before  # by position, in operations
    cdef int short_at  # the first position that draws what is not made yet, or `run_count`

    # For longest waits.
    cdef const Tie[::1] tie
    cdef const uint8_t[::1] is_rigid  # per option: it has its machine alone, and never pauses
    cdef Time[::1] least_start, least_end
    cdef int[::1] cursor  # into an operation's queue
    cdef Time[::1] excess, tolerance  # per arc

    cdef KeptTools kept  # None if the shop has none
    cdef uint8_t[::1] stalls  # for each of them: the tries that have gained nothing
    cdef Time[::1] stalled_at

    cdef double[::1] rising

    cdef void place_next(self) noexcept nogil
    cdef void go_to(self, int position) noexcept nogil
    cdef void copy(self, Builder other) noexcept nogil
    cdef void count(self, Scoring scoring, Measures* measures) noexcept nogil
    cdef double disturbed(self) noexcept nogil


cdef inline Time job_end(Builder builder, int job) noexcept nogil:
    cdef Time end = builder.shop.job_floor[job]
    cdef int final
    for final in range(builder.shop.final_first[job], builder.shop.final_first[job + 1]):
        end = later(end, builder.engine.end[builder.shop.final_operation[final]])
    return end


cdef inline void add_totals(Measures* measures, Totals totals, int sign) noexcept nogil:
    measures.of[<int>SETUP] += sign * totals.setup
    measures.of[<int>CHARGES] += sign * totals.charges
    measures.of[<int>OVERRUN] += sign * totals.overrun
    measures.of[<int>OVERSTEP] += sign * totals.overstep
    measures.of[<int>FORBIDDEN] += sign * totals.forbidden
