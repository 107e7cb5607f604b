cimport cython
from libc.stdint cimport int64_t

from shopsched.solver_ext.engine.crews cimport Crew, Period, Relief
from shopsched.solver_ext.engine.lots cimport Feeders
from shopsched.solver_ext.engine.usage cimport Usage
from shopsched.solver_ext.shop.slots cimport is_forbidden
from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.ticks cimport NONE, Time


cdef struct Entry:
    # Work in a machine's queue. The members of a load stand side by side, its opener first.
    Time start, end
    int node  # an operation; or, numbered after them, a block
    int family


cdef struct Setup:
    Time work
    Period period  # it starts at -FAR unless its place matters to a resource


cdef struct Totals:
    # What the operations placed so far add to the measures.
    Time setup, overrun, overstep
    double charges
    int forbidden


cdef struct Fit:
    int option, place  # in the machine's queue
    bint joins  # the load before that place
    int booked  # the booked load that it joins instead, outside the queue; or NONE
    Period period
    Setup setup
    Crew crew, setters


cdef struct Placing:
    # What it takes to undo one.
    int operation, machine, place, trail_size
    int next_node  # whose setup it changed, or NONE
    Setup next_setup
    Totals totals


@cython.final
cdef class Engine:
    cdef ShopView shop
    cdef Usage usage
    cdef Entry[::1] entries
    cdef int[::1] queue_first, queue_stop  # per machine
    cdef Totals totals
    cdef Placing[::1] placings
    cdef int[:, ::1] old_setters  # for each placing
    cdef int placed
    cdef int64_t[::1] room  # of each booked load

    # Of each operation as it was last placed. The last three have rows for the blocks too.
    cdef int[::1] option, booked
    cdef Time[::1] start, end, handover
    cdef Setup[::1] setup
    cdef int[:, ::1] workers, setters

    # Only where work is handed over: a stack in the order of placing, and each operation's part.
    cdef Relief[::1] reliefs
    cdef int reliefs_used
    cdef int[::1] relief_first, relief_count

    cdef Feeders feeders  # the operations' arrays once more

    cdef bint put(self, int operation, const Fit* fit) noexcept nogil
    cdef void rewind(self, int placed) noexcept nogil
    cdef void copy(self, Engine other) noexcept nogil
    cdef bint has_forbidden_since(self, int placed, Time near) noexcept nogil
    cdef void crew_of(self, int node, int machine, Crew* crew) noexcept nogil


cdef inline int family_before(Engine engine, int machine, int place) noexcept nogil:
    if place == engine.queue_first[machine]:
        return engine.shop.machine_family[machine]
    return engine.entries[place - 1].family


cdef inline Time free_before(Engine engine, int machine, int place) noexcept nogil:
    if place == engine.queue_first[machine]:
        return engine.shop.machine_ready[machine]
    return engine.entries[place - 1].end


cdef inline int forbidden_by(Engine engine, int machine, int place, int family) noexcept nogil:
    """How many forbidden changeovers work of a family adds there."""
    cdef int before = family_before(engine, machine, place), after = NONE
    if place < engine.queue_stop[machine]:
        after = engine.entries[place].family
    return (
        <int>is_forbidden(engine.shop, machine, before, family)
        + <int>is_forbidden(engine.shop, machine, family, after)
        - <int>is_forbidden(engine.shop, machine, before, after)
    )
