"""One pass over a chromosome: each operation in turn takes the earliest slot that is open to it."""

import numpy as np

from shopsched.solver_ext.kernels.scratch import scratch

cimport cython

from shopsched.solver_ext.kernels.shop cimport (
    FAR,
    NONE,
    Plain,
    Ruled,
    Rules,
    Slot,
    earliest_slot,
    finish_time,
    later,
    setup_time,
    slot_in_working_time,
)

_GAP = np.dtype("i8,i8,i8,i4,i4", align=True)
_LANE = np.dtype("i8,i8,i8,i4,i4,i4", align=True)
_GENE = np.dtype("i8,i4,i4", align=True)

cdef enum:
    WIDEST_DIGIT = 11  # bits
    SHORT_WALK = 16  # gaps


cdef struct Fit:
    Slot slot
    int gap  # NONE: after the machine's last work


@cython.final
cdef class Timeline:
    """Without `fills_gaps`, work goes after all other on its machine: semi-active decoding.

    With `backwards`, routes and `after` links are read from their ends. Setting `hurried`, from any
    thread, stops the search for gaps, so that the pass ends soon, with a schedule that still holds.
    """

    def __init__(self, ShopView shop, given_option, *, bint fills_gaps, bint backwards=False):
        self.shop = shop
        self.given_option = given_option
        self.fills_gaps = fills_gaps
        self.step = -1 if backwards else 1
        firsts = np.asarray(shop.operation_first)
        self.first_operation, self.last_operation = (firsts, firsts[1:] - 1)[:: self.step]
        self.awaited_first = shop.follower_first if backwards else shop.after_first
        self.awaited_job = shop.follower_job if backwards else shop.after_job

        self.lanes, self.gaps = _empty_lanes(shop)
        self.job_free = scratch(shop.jobs, np.int64)
        self.next_operation = scratch(shop.jobs, np.int32)
        self.genes = scratch((2, shop.operations), _GENE)
        self.buckets = scratch(1 << WIDEST_DIGIT, np.int32)
        self.option = np.arange(shop.operations, dtype=np.int32)  # right for good, if not flexible
        self.start, self.end = scratch((2, shop.operations), np.int64)

    cdef void place(self, const int[::1] chromosome) noexcept nogil:
        """No job's gene may come before the last gene of a job that it waits for."""
        cdef int step = self.step, position, job, operation
        for job in range(self.shop.jobs):
            self.next_operation[job] = self.first_operation[job]
        for position in range(self.shop.operations):
            job = chromosome[position]
            operation = self.next_operation[job]
            self.next_operation[job] = operation + step
            self.genes[0, position].job, self.genes[0, position].operation = job, operation
        _place_genes(self)

    cdef void place_reversed(self, Timeline other) noexcept nogil:
        """Take the operations last start first, from a timeline that runs the other way."""
        cdef int size = self.shop.operations, row = _sort_by_start(other), position
        for position in range(size):
            self.genes[0, size - 1 - position] = other.genes[row, position]
        _place_genes(self)

    cdef void write_by_start(self, int[::1] chromosome) noexcept nogil:
        cdef int row = _sort_by_start(self), position
        for position in range(self.shop.operations):
            chromosome[position] = self.genes[row, position].job


cdef tuple _empty_lanes(ShopView shop):
    """Each operation and each block makes at most one gap more."""
    options = np.bincount(shop.option_machine, minlength=shop.machines)
    room = options + np.diff(shop.block_first) + 2
    lanes = scratch(shop.machines, _LANE)
    _, _, shortest, first, _, _ = (lanes[name] for name in _LANE.names)
    first[:] = room.cumsum() - room + 1
    shortest[:] = FAR
    np.minimum.at(shortest, shop.option_machine, shop.option_duration)
    return lanes, scratch(room.sum(), _GAP)


cdef void _place_genes(Timeline line) noexcept nogil:
    cdef int job
    _clear(line)
    if line.shop.is_plain:
        _place_all(<Plain*>NULL, line)
    else:
        _place_all(<Ruled*>NULL, line)
    line.makespan = 0
    for job in range(line.shop.jobs):
        line.makespan = later(line.makespan, line.end[line.last_operation[job]])


cdef void _clear(Timeline line) noexcept nogil:
    cdef int job, machine, block
    cdef Lane* lane
    cdef Slot slot
    line.setup = 0
    for job in range(line.shop.jobs):
        line.job_free[job] = line.shop.job_ready[job]
    for machine in range(line.shop.machines):
        lane = &line.lanes[machine]
        lane.free, lane.family = line.shop.machine_ready[machine], line.shop.machine_family[machine]
        lane.stop = lane.first
        lane.reach = line.gaps[lane.first - 1].end = -FAR
        if not line.fills_gaps:
            continue  # `earliest_slot` steps over the blocks
        for block in range(line.shop.block_first[machine], line.shop.block_first[machine + 1]):
            slot = Slot(line.shop.block_start[block], line.shop.block_end[block], 0)
            _append(<Ruled*>NULL, line, machine, slot, line.shop.block_family[block])


cdef void _place_all(Rules* rules, Timeline line) noexcept nogil:
    cdef int position, job, operation, option, machine
    cdef bint flexible = line.shop.is_flexible
    cdef Time ready
    cdef Fit fit
    for position in range(line.shop.operations):
        job = line.genes[0, position].job
        option = operation = line.genes[0, position].operation
        ready = line.job_free[job]
        if Rules is Ruled and operation == line.first_operation[job]:
            ready = later(ready, _awaited_until(line, job))
        if flexible:
            option = line.option[operation] = _choose_option(rules, line, operation, ready)

        machine = line.shop.option_machine[option]
        fit = _first_fit(rules, line, operation, option, ready)
        if fit.gap == NONE:
            _append(rules, line, machine, fit.slot, line.shop.option_family[option])
        else:
            _insert(rules, line, machine, fit, line.shop.option_family[option])

        line.genes[0, position].start = line.start[operation] = fit.slot.start
        line.job_free[job] = line.end[operation] = fit.slot.end
        if Rules is Ruled:
            line.job_free[job] += line.shop.lag[operation]


cdef inline Time _awaited_until(Timeline line, int job) noexcept nogil:
    cdef Time ready = 0
    cdef int link
    for link in range(line.awaited_first[job], line.awaited_first[job + 1]):
        ready = later(ready, line.job_free[line.awaited_job[link]])
    return ready


cdef int _choose_option(Rules* rules, Timeline line, int operation, Time ready) noexcept nogil:
    """The given option, or else the one that finishes first; of several, the first listed."""
    cdef int best = line.shop.option_first[operation], option
    cdef int stop = line.shop.option_first[operation + 1]
    cdef Time best_end = 2 * FAR, end
    if line.given_option[operation] != NONE:
        return line.given_option[operation]
    if stop - best > 1:
        for option in range(best, stop):
            end = _first_fit(rules, line, operation, option, ready).slot.end
            if end < best_end:
                best, best_end = option, end
    return best


cdef inline Fit _first_fit(
    Rules* rules, Timeline line, int operation, int option, Time ready
) noexcept nogil:
    cdef Lane* lane = &line.lanes[line.shop.option_machine[option]]
    cdef Time duration = line.shop.option_duration[option]
    cdef Fit fit
    if lane.reach >= ready + duration and not line.hurried:
        for fit.gap in range(_first_gap_reaching(line, lane, ready + duration), lane.stop):
            fit.slot.start = later(ready, line.gaps[fit.gap].start)
            fit.slot.end = fit.slot.start + duration
            if fit.slot.end <= line.gaps[fit.gap].end:
                if Rules is Plain or _fits_by_the_rules(line, operation, option, ready, &fit):
                    return fit
    fit.gap = NONE
    if Rules is Plain:
        fit.slot.start = later(ready, lane.free)
        fit.slot.end = fit.slot.start + duration
    else:
        fit.slot = earliest_slot(line.shop, operation, option, ready, lane.free, lane.family)
    return fit


cdef inline int _first_gap_reaching(Timeline line, Lane* lane, Time time) noexcept nogil:
    """The last gap is known to end at `time` or later."""
    cdef int low = lane.first, high = lane.stop - 1, middle
    while high - low > SHORT_WALK:
        middle = (low + high) >> 1
        if line.gaps[middle].end >= time:
            high = middle
        else:
            low = middle
    while line.gaps[high - 1].end >= time:
        high -= 1
    return high


cdef bint _fits_by_the_rules(
    Timeline line, int operation, int option, Time ready, Fit* fit
) noexcept nogil:
    """Find the slot in `fit.gap`, and say whether it leaves room for the next one's setup."""
    cdef int machine = line.shop.option_machine[option]
    cdef Gap gap = line.gaps[fit.gap]
    cdef Time exit_setup = setup_time(
        line.shop, machine, line.shop.option_family[option], gap.family_after
    )
    fit.slot = slot_in_working_time(
        line.shop, operation, option, ready, gap.start, gap.family_before
    )
    return finish_time(line.shop, machine, fit.slot.end, exit_setup) <= gap.end


cdef inline bint _is_useful(Rules* rules, Timeline line, int machine, Gap gap) noexcept nogil:
    cdef Time shortest = line.lanes[machine].shortest
    cdef bint useful = gap.start + shortest <= gap.end
    if Rules is Ruled and useful:  # so `shortest` is not FAR, as it is where no free work can run
        useful = finish_time(line.shop, machine, gap.start, shortest) <= gap.end
    return useful


cdef inline void _append(
    Rules* rules, Timeline line, int machine, Slot slot, int family
) noexcept nogil:
    """Put work after a machine's last. Whether that leaves a gap is too random to branch on."""
    cdef Lane* lane = &line.lanes[machine]
    cdef Gap gap = Gap(lane.free, slot.start, slot.setup, lane.family, family)
    cdef bint kept = line.fills_gaps & _is_useful(rules, line, machine, gap)
    if Rules is Plain:
        line.gaps[lane.stop].start, line.gaps[lane.stop].end = gap.start, gap.end
    else:
        line.gaps[lane.stop] = gap
        lane.family = family
        line.setup += slot.setup
    lane.stop += kept
    lane.reach += kept * (gap.end - lane.reach)
    lane.free = slot.end


cdef inline void _insert(
    Rules* rules, Timeline line, int machine, Fit fit, int family
) noexcept nogil:
    """Put work into a gap between two neighbours. Up to two gaps take its place."""
    cdef Gap before = line.gaps[fit.gap], after = before
    before.end, after.start = fit.slot.start, fit.slot.end
    if Rules is Ruled:
        before.family_after = after.family_before = family
        before.setup = fit.slot.setup
        after.setup = setup_time(line.shop, machine, family, after.family_after)
        line.setup += before.setup + after.setup - line.gaps[fit.gap].setup
    cdef bint keeps_before = _is_useful(rules, line, machine, before)
    cdef bint keeps_after = _is_useful(rules, line, machine, after)
    cdef Lane* lane = &line.lanes[machine]
    cdef int gap
    if keeps_before and keeps_after:
        for gap in range(lane.stop - 1, fit.gap, -1):
            line.gaps[gap + 1] = line.gaps[gap]
        line.gaps[fit.gap], line.gaps[fit.gap + 1] = before, after
    elif keeps_before or keeps_after:
        line.gaps[fit.gap] = before if keeps_before else after
    else:
        for gap in range(fit.gap + 1, lane.stop):
            line.gaps[gap - 1] = line.gaps[gap]
    lane.stop += keeps_before + keeps_after - 1
    lane.reach = line.gaps[lane.stop - 1].end


cdef int _sort_by_start(Timeline line) noexcept nogil:
    """Sort the genes just placed, once, and return the row that holds them. Ties keep their order.

    It is a radix sort, which hardly branches.
    """
    cdef int bits = _bit_length(line.makespan)
    cdef int widest = min(WIDEST_DIGIT, _bit_length(line.shop.operations) + 1)
    cdef int digits = (bits + widest - 1) // widest, digit
    cdef int width = (bits + digits - 1) // max(1, digits)
    for digit in range(digits):
        _sort_by_digit(line, digit & 1, digit * width, 1 << width)
    return digits & 1


cdef inline void _sort_by_digit(Timeline line, int row, int shift, int base) noexcept nogil:
    cdef int size = line.shop.operations, position, value, total = 0
    for value in range(base):
        line.buckets[value] = 0
    for position in range(size):
        line.buckets[(line.genes[row, position].start >> shift) & (base - 1)] += 1
    for value in range(base):
        line.buckets[value], total = total, total + line.buckets[value]
    for position in range(size):
        value = (line.genes[row, position].start >> shift) & (base - 1)
        line.genes[1 - row, line.buckets[value]] = line.genes[row, position]
        line.buckets[value] += 1


cdef inline int _bit_length(Time value) noexcept nogil:
    cdef int bits = 0
    while value >> bits:
        bits += 1
    return bits
