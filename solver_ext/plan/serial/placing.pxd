# Placing one operation of a builder's plan, on the option that the plan names or a better one.

from shopsched.solver_ext.engine.state cimport Fit, family_before
from shopsched.solver_ext.engine.gaps cimport first_place, place_nowhere
from shopsched.solver_ext.engine.staffing cimport Task
from shopsched.solver_ext.engine.stock cimport in_stock_from
from shopsched.solver_ext.plan.overruns cimport overrun
from shopsched.solver_ext.plan.serial.builder cimport ANY_MACHINE, SAME_MACHINE, Builder
from shopsched.solver_ext.shop.gaps cimport gap_between, ready_on
from shopsched.solver_ext.shop.slots cimport is_forbidden
from shopsched.solver_ext.shop.view cimport Arc
from shopsched.solver_ext.tools.ticks cimport FAR, NONE, Time, later


cdef inline void place_operation(Builder builder, int operation, bint is_tied) noexcept nogil:
    cdef Fit fits[2]
    cdef Task task = _task(builder, operation)
    cdef int best = 0, option, need, machine = builder.shop.option_machine[task.option]
    cdef int planned = task.option
    cdef Time end = FAR, cost = FAR, extra
    cdef bint any_machine = builder.freedom[operation] == ANY_MACHINE
    cdef bint had_wishes = task.wish_count > 0
    if first_place(builder.engine, operation, task, is_tied, FAR, &fits[0]):
        end = fits[0].period.end
        cost = end + <Time>(builder.work_price * task.work) + _setup_cost(builder, &fits[0])
        if builder.shop.has_transport:
            cost += _transport_cost(builder, operation, planned)
    if end == FAR or (builder.freedom[operation] and end > builder.patience[operation]):
        any_machine = any_machine or end == FAR
        task.former_count, task.wish_count = task.wish_count, 0
        for option in range(
            builder.shop.option_first[operation], builder.shop.option_first[operation + 1]
        ):
            task.work = builder.shop.option_duration[option]
            extra = <Time>(builder.work_price * task.work)
            if builder.shop.has_transport:
                task.ready = later(
                    ready_at(builder, operation, option), builder.least_start[operation]
                )
                extra += _transport_cost(builder, operation, option)
            if task.ready + task.work + extra >= cost or not (
                (any_machine or builder.shop.option_machine[option] == machine)
                and (option != planned or had_wishes)
            ):
                continue
            task.option, task.demand = option, builder.shop.option_demand[option]
            if first_place(builder.engine, operation, task, is_tied, cost - extra, &fits[1 - best]):
                extra += _setup_cost(builder, &fits[1 - best])
                if fits[1 - best].period.end + extra < cost:
                    best = 1 - best
                    end, cost = fits[best].period.end, fits[best].period.end + extra
    if end == FAR:  # validation rules it out; the checker would then refuse the schedule
        place_nowhere(builder.engine, planned, &fits[best])
    builder.engine.put(operation, &fits[best])
    builder.option[operation] = fits[best].option
    for need in range(builder.pick.shape[1]):
        builder.pick[operation, need] = builder.engine.workers[operation, need]
    if builder.shop.can_overrun:
        builder.engine.totals.overrun += _overrun(builder, operation)


cdef inline Time _setup_cost(Builder builder, const Fit* fit) noexcept nogil:
    cdef int family = builder.shop.option_family[fit.option]
    cdef int machine = fit.crew.machine
    if builder.shop.has_forbidden and not fit.joins and is_forbidden(
        builder.shop, machine, family_before(builder.engine, machine, fit.place), family
    ):
        return FAR // 4
    return <Time>(builder.setup_price * fit.setup.work)


cdef inline Time _transport_cost(Builder builder, int operation, int option) noexcept nogil:
    """The way on from there, and far more if a way to it or from it outlasts a longest wait."""
    cdef Time onward = builder.shop.option_onward[option]
    cdef bint is_too_far = False
    cdef int index
    cdef Arc arc
    if not builder.shop.can_overrun:
        return onward
    for index in range(
        builder.shop.arc_in_first[operation], builder.shop.arc_in_first[operation + 1]
    ):
        is_too_far |= least_overstay(builder, option, index) > 0
    for index in range(
        builder.shop.arc_out_first[operation], builder.shop.arc_out_first[operation + 1]
    ):
        arc = builder.shop.arc_out[index]
        is_too_far |= arc.gap + onward > builder.shop.arc_max_gap[arc.number]
    is_too_far |= builder.shop.option_ready[option] > builder.shop.operation_latest_start[operation]
    return onward + is_too_far * (FAR // 8)


cdef inline Time ready_at(Builder builder, int operation, int option) noexcept nogil:
    """All that it waits for must have been placed."""
    cdef Time ready = later(builder.hold[operation], ready_on(builder.shop, operation, option)), gap
    cdef int index
    cdef Arc arc
    for index in range(
        builder.shop.arc_in_first[operation], builder.shop.arc_in_first[operation + 1]
    ):
        arc = builder.shop.arc_in[index]
        gap = gap_between(builder.shop, arc, builder.engine.option[arc.other], option)
        if builder.shop.has_overlaps and builder.shop.arc_overlaps[arc.number]:
            ready = later(ready, builder.engine.handover[arc.other] + gap)
        else:
            ready = later(ready, builder.engine.end[arc.other] + gap)
    return later(ready, _stocked_at(builder, operation)) if builder.shop.materials else ready


cdef inline Time _stocked_at(Builder builder, int operation) noexcept nogil:
    """Work that comes before its material is made goes ahead, and marks the order as unsound.

    `load` mends such an order, as of a dispatch, and annealing turns it down.
    """
    cdef Time time = in_stock_from(builder.shop, builder.engine.usage, operation)
    if time < FAR:
        return time
    builder.short_at = min(builder.short_at, builder.built)
    return 0


cdef inline Task _task(Builder builder, int operation) noexcept nogil:
    cdef int option = builder.option[operation], first
    cdef Task task = Task(
        builder.shop.option_demand[option],
        later(ready_at(builder, operation, option), builder.least_start[operation]),
        builder.shop.option_duration[option], builder.shop.pausable[operation],
        builder.least_end[operation], option, &builder.engine.feeders, NULL, 0, 0, 0, FAR,
        operation,
    )
    if builder.shop.has_skills:
        task.wishes = &builder.pick[operation, 0]
        while task.wish_count < builder.pick.shape[1] and task.wishes[task.wish_count] != NONE:
            task.wish_count += 1
        # An initial schedule is loaded with its people. Unless it is kept, they bind no dispatch.
        if task.wish_count == 0 and (
            builder.shop.keeps_plan or builder.freedom[operation] == SAME_MACHINE
        ):
            first = builder.shop.planned_use_first[operation]
            task.wish_count = builder.shop.planned_use_first[operation + 1] - first
            if task.wish_count:
                task.wishes = &builder.shop.planned_use_resource[first]
    return task


cdef inline Time _overrun(Builder builder, int operation) noexcept nogil:
    cdef Time start = builder.engine.start[operation]
    return later(0, start - builder.shop.operation_latest_start[operation]) + overrun(
        builder.shop, operation, builder.option[operation], start, &builder.engine.end[0]
    )


cdef inline Time least_overstay(Builder builder, int option, int arc) noexcept nogil:
    """By how much the lag and the transport alone outlast the longest wait."""
    cdef Arc into = builder.shop.arc_in[arc]
    cdef Time gap = gap_between(builder.shop, into, builder.engine.option[into.other], option)
    return later(0, gap - builder.shop.arc_max_gap[into.number])
