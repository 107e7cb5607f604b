"""The first place on a machine for an operation: a gap, the end of the queue, or a load."""

from libc.stdint cimport int64_t

from shopsched.solver_ext.engine.crews cimport (
    Crew,
    Period,
    recall_crew,
    start_crew,
    tools_free_from,
)
from shopsched.solver_ext.engine.floor cimport (
    Entry,
    Setup,
    family_before,
    forbidden_by,
    free_before,
)
from shopsched.solver_ext.engine.staffing cimport earliest_start, setup_task, staff, staff_late
from shopsched.solver_ext.shop.slots cimport finish_time, setup_time
from shopsched.solver_ext.tools.ticks cimport FAR, NONE, later


cdef bint first_place(
    Floor floor, int operation, Task task, bint is_tied, Time give_up, Fit* fit
) noexcept nogil:
    """For the task's option. False if it cannot end before `give_up`."""
    cdef int machine = floor.shop.option_machine[task.option], load
    for load in range(floor.shop.load_first[machine], floor.shop.load_first[machine + 1]):
        if floor.shop.load_end[load] < give_up and _in_booked(floor, operation, &task, load, fit):
            return (
                _in_queue(floor, operation, task, is_tied, floor.shop.load_end[load], fit)
                or _in_booked(floor, operation, &task, load, fit)
            )
    return _in_queue(floor, operation, task, is_tied, give_up, fit)


cdef bint _in_queue(
    Floor floor, int operation, Task task, bint is_tied, Time give_up, Fit* fit
) noexcept nogil:
    """An operation passes free work only where that costs nothing, since the plan's order can put
    it first if it should. One that `is_tied` to others has no such choice, and takes any gap."""
    cdef int machine = floor.shop.option_machine[task.option], stop = floor.queue_stop[machine]
    cdef Task as_given = task
    cdef Time start
    fit.option, fit.joins, fit.booked, task.too_late = task.option, False, NONE, give_up
    fit.crew.machine = fit.setters.machine = machine
    fit.place = _first_to_pass(floor, operation, machine, &task)
    while True:
        start = later(task.ready, free_before(floor, machine, fit.place))
        if start + task.work >= give_up and not floor.shop.machine_batch_size[machine]:
            return False
        if fit.place == stop:
            return _in_gap(floor, &task, give_up - 1, fit)
        if (
            start + task.work <= floor.entries[fit.place].start
            and _may_pass(floor, machine, is_tied, fit)
            and _in_gap(floor, &task, floor.entries[fit.place].start, fit)
            and _leaves_room(floor, operation, fit)
        ):
            return fit.period.end < give_up
        if floor.shop.machine_batch_size[machine] and _in_load(floor, operation, &as_given, fit):
            return fit.period.end < give_up
        fit.place += 1


cdef void place_nowhere(Floor floor, int option, Fit* fit) noexcept nogil:
    """At the end of the queue, with no crew and no setup."""
    cdef int machine = floor.shop.option_machine[option]
    cdef Time free = free_before(floor, machine, floor.queue_stop[machine])
    fit.option, fit.place, fit.joins = option, floor.queue_stop[machine], True
    fit.booked = NONE
    fit.period, fit.setup = Period(free, free), Setup(0, Period(-FAR, -FAR))
    start_crew(&fit.crew, machine)


cdef inline bint _is_kept(Floor floor, int operation, int option) noexcept nogil:
    return floor.shop.keeps_plan and floor.shop.planned_option[operation] == option


cdef inline int _first_to_pass(
    Floor floor, int operation, int machine, const Task* task
) noexcept nogil:
    """Where a plan is being kept, nothing passes work that was planned before it."""
    cdef int place = floor.queue_stop[machine], other
    cdef bint keeps = _is_kept(floor, operation, task.option)
    while place > floor.queue_first[machine] and floor.entries[place - 1].start >= task.ready:
        other = floor.entries[place - 1].node
        if keeps and other < floor.shop.operations and (
            floor.shop.planned_option[other] == floor.option[other]
            and floor.shop.planned_start[other] < floor.shop.planned_start[operation]
        ):
            break
        place -= 1
    return place


cdef inline bint _may_pass(Floor floor, int machine, bint is_tied, const Fit* fit) noexcept nogil:
    cdef int family = floor.shop.option_family[fit.option]
    cdef Entry entry = floor.entries[fit.place]
    cdef Time added
    if not floor.shop.has_setups or entry.node >= floor.shop.operations:
        return True
    if floor.shop.has_forbidden and forbidden_by(floor, machine, fit.place, family) > 0:
        return False
    if is_tied or not floor.shop.pays_for_setups:
        return True
    added = setup_time(floor.shop, machine, family_before(floor, machine, fit.place), family)
    added += setup_time(floor.shop, machine, family, entry.family)
    if added <= floor.setup[entry.node].work:
        return True
    # Work with a limit may have reserved its place far ahead.
    added += floor.shop.option_duration[fit.option]
    return (floor.shop.has_deadlines or floor.shop.can_overrun) and (
        entry.start - free_before(floor, machine, fit.place) > 2 * added
    )


cdef bint _in_gap(Floor floor, Task* task, Time end, Fit* fit) noexcept nogil:
    """It learns for later gaps how long the task must wait for a crew."""
    cdef int machine = fit.crew.machine, family = floor.shop.option_family[fit.option]
    cdef Time free = free_before(floor, machine, fit.place)
    task.ready = later(task.ready, free)
    fit.period = staff(floor.shop, floor.usage, task, &fit.crew)
    task.ready = fit.period.start
    fit.setup = Setup(0, Period(-FAR, -FAR))
    start_crew(&fit.setters, machine)
    if floor.shop.has_setups and fit.period.end <= end:
        fit.setup.work = setup_time(
            floor.shop, machine, family_before(floor, machine, fit.place), family
        )
        if fit.setup.work:
            _after_setup(floor, task[0], free, end, fit)
    return fit.period.end <= end


cdef void _after_setup(Floor floor, Task task, Time free, Time end, Fit* fit) noexcept nogil:
    """The setup is as late as its setters allow, since the tools are taken from its start."""
    cdef Time last_end = end - task.work
    cdef Task setup = setup_task(floor.shop, fit.crew.machine, free, fit.setup.work, last_end)
    cdef Period held
    while True:
        setup.soon_enough = fit.period.start
        task.ready = staff(floor.shop, floor.usage, &setup, &fit.setters).end
        if task.ready > fit.period.start:
            fit.period = staff(floor.shop, floor.usage, &task, &fit.crew)
        if fit.period.end > end:
            return
        if not (fit.setters.count or fit.crew.tools):
            fit.setup.period = Period(-FAR, -FAR)
            return
        fit.setup.period = staff_late(
            floor.shop, floor.usage, &setup, &fit.setters, fit.period.start
        )
        held = Period(fit.setup.period.start, fit.period.start)
        setup.ready = tools_free_from(floor.shop, floor.usage, &fit.crew, held, &fit.setters)
        if setup.ready == held.start:
            return


cdef inline bint _leaves_room(Floor floor, int operation, Fit* fit) noexcept nogil:
    """For the setup of the work behind it."""
    cdef int machine = fit.crew.machine, placed = floor.placed
    cdef Entry entry = floor.entries[fit.place]
    cdef Time work
    cdef bint fits
    if not floor.shop.has_setups:
        return True
    work = setup_time(floor.shop, machine, floor.shop.option_family[fit.option], entry.family)
    fits = finish_time(floor.shop, machine, fit.period.end, work) <= entry.start
    if fits and work and floor.usage.profile.shape[0] and not _has_a_setter(floor, fit, work):
        fits = floor.put(operation, fit)
        floor.rewind(placed)
    return fits


cdef inline bint _has_a_setter(Floor floor, const Fit* fit, Time work) noexcept nogil:
    """True only if the work behind surely has. That spares most trials, as of a far booking."""
    cdef int machine = fit.crew.machine, demand = floor.shop.setup_demand[machine]
    cdef Entry entry = floor.entries[fit.place]
    cdef Task task = setup_task(floor.shop, machine, fit.period.end, work, entry.start)
    cdef Crew crew
    floor.crew_of(entry.node, machine, &crew)
    if crew.tools or (
        demand != NONE and floor.shop.need_first[demand + 1] > floor.shop.need_first[demand] + 1
    ):
        return False
    return staff(floor.shop, floor.usage, &task, &crew).end <= entry.start


cdef bint _in_load(Floor floor, int operation, const Task* task, Fit* fit) noexcept nogil:
    """Join the load that opens at the fit's place, if one does."""
    cdef int machine = fit.crew.machine, place = fit.place
    cdef Entry opener = floor.entries[place]
    cdef int64_t size = floor.shop.operation_size[operation]
    if opener.node >= floor.shop.operations or opener.start < free_before(floor, machine, place):
        return False
    if not _is_like(floor, task, opener, floor.shop.option_duration[floor.option[opener.node]]):
        return False
    while place < floor.queue_stop[machine] and floor.entries[place].start == opener.start:
        size += floor.shop.operation_size[floor.entries[place].node]
        place += 1
    floor.crew_of(opener.node, machine, &fit.crew)
    if size > floor.shop.machine_batch_size[machine] or not _join(floor, task, opener, fit):
        return False
    fit.place = place
    return True


cdef bint _in_booked(
    Floor floor, int operation, const Task* task, int load, Fit* fit
) noexcept nogil:
    cdef const int* picks = NULL
    cdef Entry booking = Entry(
        floor.shop.load_start[load], floor.shop.load_end[load], NONE, floor.shop.load_family[load]
    )
    if (
        floor.room[load] < floor.shop.operation_size[operation]
        or not _is_like(floor, task, booking, floor.shop.load_work[load])
        or _is_kept(floor, operation, task.option)
        and floor.shop.planned_start[operation] > booking.start
    ):
        return False
    if task.demand != NONE:
        picks = &floor.shop.load_pick[floor.shop.load_pick_first[load]]
    recall_crew(floor.shop, &fit.crew, floor.shop.option_machine[task.option], task.demand, picks)
    fit.option, fit.booked = task.option, load
    return _join(floor, task, booking, fit)


cdef inline bint _is_like(Floor floor, const Task* task, Entry load, Time work) noexcept nogil:
    return (
        load.family == floor.shop.option_family[task.option]
        and work == task.work
        and (task.pausable or load.end - load.start == work)
    )


cdef inline bint _join(Floor floor, const Task* task, Entry load, Fit* fit) noexcept nogil:
    """The fit has the load's crew."""
    if earliest_start(floor.shop, task, &fit.crew) > load.start:
        return False
    fit.joins, fit.period = True, Period(load.start, load.end)
    fit.setup = Setup(0, Period(-FAR, -FAR))
    return True
