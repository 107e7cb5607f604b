# The machines as a decoder fills them: where the work on each ends, and which gaps it has left.

cimport cython

from shopsched.solver_ext.shop.slots cimport (
    Slot,
    earliest_slot,
    finish_time,
    setup_time,
    slot_in_working_time,
)
from shopsched.solver_ext.shop.view cimport Plain, Ruled, Rules, ShopView
from shopsched.solver_ext.tools.ticks cimport NONE, Time, later

cdef enum:
    SHORT_WALK = 16  # gaps


cdef struct Gap:
    # Idle time between two neighbours on a machine, with the setup between them.
    Time start, end
    Time setup
    int family_before, family_after


cdef struct MachineState:
    # A machine. Its gaps lie in order from `first` up to `stop`, behind a sentinel that ends before
    # time 0. Most operations fit no gap, and need only the first two fields to see it.
    Time free  # the end of its last work
    Time reach  # the end of its last gap, or of the sentinel
    Time shortest  # a gap that holds less work than this is of no use, and is not kept
    Time setup  # in all
    int first, stop
    int family  # of its last work


cdef struct Fit:
    Slot slot
    int gap  # NONE: after the machine's last work


@cython.final
cdef class MachineGaps:
    cdef ShopView shop
    cdef bint fills_gaps
    cdef volatile bint skips_gaps
    cdef MachineState[::1] state  # per machine
    cdef Gap[::1] gaps

    cdef void clear(self) noexcept nogil


cdef inline Fit first_fit(
    Rules* rules, MachineGaps machines, int operation, int option, Time ready
) noexcept nogil:
    cdef MachineState* state = &machines.state[machines.shop.option_machine[option]]
    cdef Time duration = machines.shop.option_duration[option]
    cdef Fit fit
    if state.reach >= ready + duration and not machines.skips_gaps:
        for fit.gap in range(first_gap_reaching(machines, state, ready + duration), state.stop):
            fit.slot.start = later(ready, machines.gaps[fit.gap].start)
            fit.slot.end = fit.slot.start + duration
            if fit.slot.end <= machines.gaps[fit.gap].end:
                if Rules is Plain or fits_by_the_rules(machines, operation, option, ready, &fit):
                    return fit
    fit.gap = NONE
    if Rules is Plain:
        fit.slot.start = later(ready, state.free)
        fit.slot.end = fit.slot.start + duration
    else:
        fit.slot = earliest_slot(machines.shop, operation, option, ready, state.free, state.family)
    return fit


cdef inline int first_gap_reaching(
    MachineGaps machines, MachineState* state, Time time
) noexcept nogil:
    """The last gap is known to end at `time` or later."""
    cdef int low = state.first, high = state.stop - 1, middle
    while high - low > SHORT_WALK:
        middle = (low + high) >> 1
        if machines.gaps[middle].end >= time:
            high = middle
        else:
            low = middle
    while machines.gaps[high - 1].end >= time:
        high -= 1
    return high


cdef inline bint fits_by_the_rules(
    MachineGaps machines, int operation, int option, Time ready, Fit* fit
) noexcept nogil:
    """Find the slot in `fit.gap`, and say whether it leaves room for the next one's setup."""
    cdef int machine = machines.shop.option_machine[option]
    cdef Gap gap = machines.gaps[fit.gap]
    cdef Time exit_setup = setup_time(
        machines.shop, machine, machines.shop.option_family[option], gap.family_after
    )
    fit.slot = slot_in_working_time(
        machines.shop, operation, option, ready, gap.start, gap.family_before
    )
    return finish_time(machines.shop, machine, fit.slot.end, exit_setup) <= gap.end


cdef inline bint is_useful(Rules* rules, MachineGaps machines, int machine, Gap gap) noexcept nogil:
    cdef Time shortest = machines.state[machine].shortest
    cdef bint useful = gap.start + shortest <= gap.end
    if Rules is Ruled and useful:  # so `shortest` is not FAR, as it is where no free work can run
        useful = finish_time(machines.shop, machine, gap.start, shortest) <= gap.end
    return useful


cdef inline void append(
    Rules* rules, MachineGaps machines, int machine, Slot slot, int family
) noexcept nogil:
    """Put work after a machine's last. Whether that leaves a gap is too random to branch on."""
    cdef MachineState* state = &machines.state[machine]
    cdef Gap gap = Gap(state.free, slot.start, slot.setup, state.family, family)
    cdef bint kept = machines.fills_gaps & is_useful(rules, machines, machine, gap)
    if Rules is Plain:
        machines.gaps[state.stop].start, machines.gaps[state.stop].end = gap.start, gap.end
    else:
        machines.gaps[state.stop] = gap
        state.family = family
        state.setup += slot.setup
    state.stop += kept
    state.reach += kept * (gap.end - state.reach)
    state.free = slot.end


cdef inline void insert(
    Rules* rules, MachineGaps machines, int machine, Fit fit, int family
) noexcept nogil:
    """Put work into a gap between two neighbours. Up to two gaps take its place."""
    cdef Gap before = machines.gaps[fit.gap], after = before
    before.end, after.start = fit.slot.start, fit.slot.end
    if Rules is Ruled:
        before.family_after = after.family_before = family
        before.setup = fit.slot.setup
        after.setup = setup_time(machines.shop, machine, family, after.family_after)
        machines.state[machine].setup += before.setup + after.setup - machines.gaps[fit.gap].setup
    cdef bint keeps_before = is_useful(rules, machines, machine, before)
    cdef bint keeps_after = is_useful(rules, machines, machine, after)
    cdef MachineState* state = &machines.state[machine]
    cdef int gap
    if keeps_before and keeps_after:
        for gap in range(state.stop - 1, fit.gap, -1):
            machines.gaps[gap + 1] = machines.gaps[gap]
        machines.gaps[fit.gap], machines.gaps[fit.gap + 1] = before, after
    elif keeps_before or keeps_after:
        machines.gaps[fit.gap] = before if keeps_before else after
    else:
        for gap in range(fit.gap + 1, state.stop):
            machines.gaps[gap - 1] = machines.gaps[gap]
    state.stop += keeps_before + keeps_after - 1
    state.reach = machines.gaps[state.stop - 1].end
