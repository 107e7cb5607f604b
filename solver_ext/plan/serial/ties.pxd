# Placing a run of operations that longest waits and kept tools tie together.

from shopsched.solver_ext.engine.state cimport free_before
from shopsched.solver_ext.plan.overruns cimport overstay
from shopsched.solver_ext.plan.serial.builder cimport Builder
from shopsched.solver_ext.plan.serial.placing cimport least_overstay, place_operation, ready_at
from shopsched.solver_ext.tools.ticks cimport FAR, NONE, Time, earlier, later


cdef enum:
    TRIES_IN_AN_EMPTY_SHOP = 12  # for each operation of a run; each try passes at least one break
    TRIES_IN_A_CROWD = 3000
    MOST_STALLS = 12  # tries to keep a tool, in which its holder gains nothing by moving
    OVERSTEPS = -2
    LONGEST_STRIDE = 256  # times the excess
    MOST_EFFORT = 10_000_000  # a run's length times its placings, after which it tolerates all


cdef inline void place_tied(Builder builder, int first, int stop) noexcept nogil:
    """Where no time suits an arc's longest wait, the least excess that was seen is tolerated.

    Likewise a tool is overstepped where the run itself needs it before it can be released. Begun
    jobs can form one run of hundreds of operations, whose clashes are too many to try one by one.
    """
    cdef int member, operation, arc, placed = builder.engine.placed
    cdef int placings_left = MOST_EFFORT // (stop - first)
    cdef bint is_last
    cdef Time crowded_until = _crowded_until(builder, first, stop)
    for member in range(first, stop):
        operation = builder.run_operation[member]
        for arc in range(
            builder.shop.arc_in_first[operation], builder.shop.arc_in_first[operation + 1]
        ):
            builder.tolerance[arc] = 0
        if builder.kept is not None:
            _allow_oversteps(builder, operation, False)
    for member in range(2 * (stop - first), -1, -1):
        is_last = member == 0 or placings_left < 0
        for arc in range(first, stop):
            builder.least_start[builder.run_operation[arc]] = 0
            if is_last and builder.kept is not None:
                _allow_oversteps(builder, builder.run_operation[arc], True)
        if member == 2 * (stop - first):
            _skip_busy_machines(builder, first, stop)
        arc = _try_tied(builder, first, stop, crowded_until, is_last, &placings_left)
        if arc == NONE:
            return
        if arc != OVERSTEPS:
            builder.tolerance[arc] = builder.excess[arc]
        builder.engine.rewind(placed)


cdef inline int _try_tied(
    Builder builder, int first, int stop, Time crowded_until, bint tolerates_all, int* placings_left
) noexcept nogil:
    """Whenever a wait is too long, the work before it must end later, and is placed again.

    Returns NONE, or the furthest arc that stood in the way, or that it now OVERSTEPS a tool.
    """
    cdef int member, operation, arc, worst = NONE, furthest = first, placed = builder.engine.placed
    cdef int tries = TRIES_IN_AN_EMPTY_SHOP * (stop - first), before, steps = 0
    cdef Time over, last_over = 0, stride = 0
    for member in range(first, stop):
        operation = builder.run_operation[member]
        builder.least_end[operation] = builder.shop.operation_earliest_end[operation]
        for arc in range(
            builder.shop.arc_in_first[operation], builder.shop.arc_in_first[operation + 1]
        ):
            builder.excess[arc] = FAR
        if builder.kept is not None:
            builder.kept.forget(operation)
    member = first
    while member < stop:
        operation = builder.run_operation[member]
        placings_left[0] -= 1
        if builder.kept is None:
            place_operation(builder, operation, True)
        else:
            _place_with_claims(builder, member, first, stop)
        if worst != NONE and builder.engine.end[operation] > builder.shop.horizon > crowded_until:
            return worst  # past the horizon all time counts as working time
        member += 1
        for arc in range(
            builder.shop.arc_in_first[operation], builder.shop.arc_in_first[operation + 1]
        ):
            over = overstay(
                builder.shop, arc, builder.engine.start[operation], &builder.engine.end[0]
            )
            if builder.shop.has_transport:
                over -= least_overstay(builder, builder.option[operation], arc)
            if over <= builder.tolerance[arc] or tolerates_all:
                continue
            before = builder.shop.arc_in[arc].other
            if builder.run_of[before] != builder.run_of[operation]:
                continue  # material has parted the two
            builder.excess[arc] = earlier(builder.excess[arc], over)
            if member >= furthest:
                worst, furthest = arc, member
            tries -= builder.engine.start[before] >= crowded_until
            if tries <= 0:
                return worst
            # A wait that a push leaves as long as it was, such as a setup, would take many more.
            stride = 2 * stride if over == last_over else over - builder.tolerance[arc]
            stride, last_over = earlier(stride, LONGEST_STRIDE * over), over
            builder.least_end[before] = builder.engine.end[before] + stride
            steps += 1
            if steps >= TRIES_IN_A_CROWD:
                builder.least_end[before] = later(builder.least_end[before], crowded_until)
            member -= 1
            while builder.run_operation[member] != before:
                member -= 1
            builder.engine.rewind(placed + member - first)
            break
        else:
            if builder.kept is not None:
                steps += 1
                if not _keep_tools(builder, placed, crowded_until, steps >= TRIES_IN_A_CROWD):
                    return OVERSTEPS
                member = first + builder.engine.placed - placed
    return NONE


cdef inline void _allow_oversteps(Builder builder, int operation, bint may) noexcept nogil:
    cdef int index, kept
    for index in range(
        builder.kept.released_first[operation], builder.kept.released_first[operation + 1]
    ):
        kept = builder.kept.released[index]
        builder.kept.may_overstep[kept], builder.stalls[kept] = may, 0
        builder.stalled_at[kept] = NONE


cdef inline void _place_with_claims(
    Builder builder, int member, int first, int stop
) noexcept nogil:
    cdef int operation = builder.run_operation[member], other
    cdef int trail_size = builder.engine.usage.trail_size
    for other in range(first, stop if member == first else first):
        builder.kept.reserve_for_fixed_work(builder.run_operation[other])
    builder.kept.claim(operation, True)
    place_operation(builder, operation, True)
    builder.kept.claim(operation, False)
    builder.engine.placings[builder.engine.placed - 1].trail_size = trail_size


cdef inline bint _keep_tools(
    Builder builder, int placed, Time crowded_until, bint is_weary
) noexcept nogil:
    """Where a tool cannot be kept until now, it rewinds to the holder. False if that is no use."""
    cdef int operation = builder.engine.placings[builder.engine.placed - 1].operation
    cdef int kept = builder.kept.settle(operation, placed), holder
    cdef Time start
    if kept == NONE:
        return True
    holder = builder.kept.holder[kept]
    start = 0 if holder == NONE else builder.engine.start[holder]
    builder.stalls[kept] += 1
    builder.stalls[kept] *= start == builder.stalled_at[kept] or start >= crowded_until
    builder.stalled_at[kept] = start
    if builder.stalls[kept] > MOST_STALLS:
        builder.kept.may_overstep[kept] = True
        return False
    if is_weary and holder != NONE:
        builder.least_start[holder] = later(builder.least_start[holder], crowded_until)
    builder.engine.rewind(placed if holder == NONE else builder.kept.position[holder])
    return True


cdef inline Time _crowded_until(Builder builder, int first, int stop) noexcept nogil:
    """The end of all work on a run's machines, and of all takings of resources."""
    cdef int member, machine, resource
    cdef Time end = 0
    for member in range(first, stop):
        machine = builder.shop.option_machine[builder.option[builder.run_operation[member]]]
        end = later(end, free_before(builder.engine, machine, builder.engine.queue_stop[machine]))
    for resource in range(builder.engine.usage.profile.shape[0]):
        end = later(
            end,
            builder.engine.usage.levels[builder.engine.usage.profile[resource].stop - 2].time,
        )
    return end


cdef inline void _skip_busy_machines(Builder builder, int first, int stop) noexcept nogil:
    """Find lower bounds on the starts from the machines' gaps alone, which is far quicker."""
    cdef int member, operation, machine, place, before
    cdef Time start, work
    for member in range(first, stop):
        operation = builder.run_operation[member]
        if builder.freedom[operation] or not builder.is_rigid[builder.option[operation]]:
            return
        builder.cursor[operation] = NONE
    operation = builder.run_operation[first]
    builder.least_start[operation] = ready_at(builder, operation, builder.option[operation])
    member = first
    while member < stop:
        operation = builder.run_operation[member]
        machine = builder.shop.option_machine[builder.option[operation]]
        work, start = _work(builder, operation), builder.least_start[operation]
        place = builder.cursor[operation]
        if place == NONE:
            place = builder.engine.queue_stop[machine]
            while place > builder.engine.queue_first[machine] and (
                builder.engine.entries[place - 1].end > start
            ):
                place -= 1
        while place < builder.engine.queue_stop[machine] and (
            builder.engine.entries[place].start < start + work
        ):
            start = later(start, builder.engine.entries[place].end)
            place += 1
        builder.cursor[operation], builder.least_start[operation] = place, start
        place = member
        while member > first:
            before = builder.run_operation[member - 1]
            start -= builder.tie[before].most + _work(builder, before)
            if start <= builder.least_start[before]:
                break
            builder.least_start[before] = start
            member -= 1
        if member == place:
            member += 1
            if member < stop:
                start = builder.least_start[operation] + work + builder.tie[operation].least
                operation = builder.run_operation[member]
                builder.least_start[operation] = later(builder.least_start[operation], start)


cdef inline Time _work(Builder builder, int operation) noexcept nogil:
    return builder.shop.option_duration[builder.option[operation]]
