# The machines as a decoder fills them: where the work on each ends, and which gaps it has left.

cimport cython

from shopsched.solver_ext.kernels.shop cimport (
    NONE,
    Plain,
    Ruled,
    Rules,
    ShopView,
    Slot,
    Time,
    earliest_slot,
    finish_time,
    later,
    setup_time,
    slot_in_working_time,
)

cdef enum:
    SHORT_WALK = 16  # gaps


cdef struct Gap:
    # Idle time between two neighbours on a machine, with the setup between them.
    Time start, end
    Time setup
    int family_before, family_after


cdef struct Lane:
    # A machine. Its gaps lie in order from `first` up to `stop`, behind a sentinel that ends before
    # time 0. Most operations fit no gap, and need only the first two fields to see it.
    Time free  # the end of its last work
    Time reach  # the end of its last gap, or of the sentinel
    Time shortest  # a gap that holds less work than this is of no use, and is not kept
    int first, stop
    int family  # of its last work


cdef struct Fit:
    Slot slot
    int gap  # NONE: after the machine's last work


@cython.final
cdef class Lanes:
    cdef ShopView shop
    cdef bint fills_gaps
    cdef volatile bint hurried
    cdef Lane[::1] lane  # per machine
    cdef Gap[::1] gaps
    cdef Time setup  # of all machines together

    cdef void clear(self) noexcept nogil


cdef inline Fit first_fit(
    Rules* rules, Lanes lanes, int operation, int option, Time ready
) noexcept nogil:
    cdef Lane* lane = &lanes.lane[lanes.shop.option_machine[option]]
    cdef Time duration = lanes.shop.option_duration[option]
    cdef Fit fit
    if lane.reach >= ready + duration and not lanes.hurried:
        for fit.gap in range(first_gap_reaching(lanes, lane, ready + duration), lane.stop):
            fit.slot.start = later(ready, lanes.gaps[fit.gap].start)
            fit.slot.end = fit.slot.start + duration
            if fit.slot.end <= lanes.gaps[fit.gap].end:
                if Rules is Plain or fits_by_the_rules(lanes, operation, option, ready, &fit):
                    return fit
    fit.gap = NONE
    if Rules is Plain:
        fit.slot.start = later(ready, lane.free)
        fit.slot.end = fit.slot.start + duration
    else:
        fit.slot = earliest_slot(lanes.shop, operation, option, ready, lane.free, lane.family)
    return fit


cdef inline int first_gap_reaching(Lanes lanes, Lane* lane, Time time) noexcept nogil:
    """The last gap is known to end at `time` or later."""
    cdef int low = lane.first, high = lane.stop - 1, middle
    while high - low > SHORT_WALK:
        middle = (low + high) >> 1
        if lanes.gaps[middle].end >= time:
            high = middle
        else:
            low = middle
    while lanes.gaps[high - 1].end >= time:
        high -= 1
    return high


cdef inline bint fits_by_the_rules(
    Lanes lanes, int operation, int option, Time ready, Fit* fit
) noexcept nogil:
    """Find the slot in `fit.gap`, and say whether it leaves room for the next one's setup."""
    cdef int machine = lanes.shop.option_machine[option]
    cdef Gap gap = lanes.gaps[fit.gap]
    cdef Time exit_setup = setup_time(
        lanes.shop, machine, lanes.shop.option_family[option], gap.family_after
    )
    fit.slot = slot_in_working_time(
        lanes.shop, operation, option, ready, gap.start, gap.family_before
    )
    return finish_time(lanes.shop, machine, fit.slot.end, exit_setup) <= gap.end


cdef inline bint is_useful(Rules* rules, Lanes lanes, int machine, Gap gap) noexcept nogil:
    cdef Time shortest = lanes.lane[machine].shortest
    cdef bint useful = gap.start + shortest <= gap.end
    if Rules is Ruled and useful:  # so `shortest` is not FAR, as it is where no free work can run
        useful = finish_time(lanes.shop, machine, gap.start, shortest) <= gap.end
    return useful


cdef inline void append(
    Rules* rules, Lanes lanes, int machine, Slot slot, int family
) noexcept nogil:
    """Put work after a machine's last. Whether that leaves a gap is too random to branch on."""
    cdef Lane* lane = &lanes.lane[machine]
    cdef Gap gap = Gap(lane.free, slot.start, slot.setup, lane.family, family)
    cdef bint kept = lanes.fills_gaps & is_useful(rules, lanes, machine, gap)
    if Rules is Plain:
        lanes.gaps[lane.stop].start, lanes.gaps[lane.stop].end = gap.start, gap.end
    else:
        lanes.gaps[lane.stop] = gap
        lane.family = family
        lanes.setup += slot.setup
    lane.stop += kept
    lane.reach += kept * (gap.end - lane.reach)
    lane.free = slot.end


cdef inline void insert(
    Rules* rules, Lanes lanes, int machine, Fit fit, int family
) noexcept nogil:
    """Put work into a gap between two neighbours. Up to two gaps take its place."""
    cdef Gap before = lanes.gaps[fit.gap], after = before
    before.end, after.start = fit.slot.start, fit.slot.end
    if Rules is Ruled:
        before.family_after = after.family_before = family
        before.setup = fit.slot.setup
        after.setup = setup_time(lanes.shop, machine, family, after.family_after)
        lanes.setup += before.setup + after.setup - lanes.gaps[fit.gap].setup
    cdef bint keeps_before = is_useful(rules, lanes, machine, before)
    cdef bint keeps_after = is_useful(rules, lanes, machine, after)
    cdef Lane* lane = &lanes.lane[machine]
    cdef int gap
    if keeps_before and keeps_after:
        for gap in range(lane.stop - 1, fit.gap, -1):
            lanes.gaps[gap + 1] = lanes.gaps[gap]
        lanes.gaps[fit.gap], lanes.gaps[fit.gap + 1] = before, after
    elif keeps_before or keeps_after:
        lanes.gaps[fit.gap] = before if keeps_before else after
    else:
        for gap in range(fit.gap + 1, lane.stop):
            lanes.gaps[gap - 1] = lanes.gaps[gap]
    lane.stop += keeps_before + keeps_after - 1
    lane.reach = lanes.gaps[lane.stop - 1].end
