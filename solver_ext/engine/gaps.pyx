"""The first place on a machine for an operation: a gap, the end of the queue, or a load."""

from libc.stdint cimport int64_t

from shopsched.solver_ext.engine.crews cimport (
    Crew,
    Period,
    claims_met_from,
    recall_crew,
    start_crew,
    tools_free_from,
)
from shopsched.solver_ext.engine.state cimport (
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
    Engine engine, int operation, Task task, bint is_tied, Time give_up, Fit* fit
) noexcept nogil:
    """For the task's option. False if it cannot end before `give_up`."""
    cdef int machine = engine.shop.option_machine[task.option], load
    for load in range(engine.shop.load_first[machine], engine.shop.load_first[machine + 1]):
        if engine.shop.load_end[load] < give_up and _in_booked(engine, operation, &task, load, fit):
            return (
                _in_queue(engine, operation, task, is_tied, engine.shop.load_end[load], fit)
                or _in_booked(engine, operation, &task, load, fit)
            )
    return _in_queue(engine, operation, task, is_tied, give_up, fit)


cdef bint _in_queue(
    Engine engine, int operation, Task task, bint is_tied, Time give_up, Fit* fit
) noexcept nogil:
    """An operation passes free work only where that costs nothing, since the plan's order can put
    it first if it should. One that `is_tied` to others has no such choice, and takes any gap."""
    cdef int machine = engine.shop.option_machine[task.option], stop = engine.queue_stop[machine]
    cdef Task as_given = task
    cdef Time start
    fit.option, fit.joins, fit.booked, task.too_late = task.option, False, NONE, give_up
    fit.crew.machine = fit.setters.machine = machine
    fit.place = _first_to_pass(engine, operation, machine, &task)
    while True:
        start = later(task.ready, free_before(engine, machine, fit.place))
        if start + task.work >= give_up and not engine.shop.machine_batch_size[machine]:
            return False
        if fit.place == stop:
            return _in_gap(engine, &task, give_up - 1, fit)
        if (
            start + task.work <= engine.entries[fit.place].start
            and _may_pass(engine, machine, is_tied, fit)
            and _in_gap(engine, &task, engine.entries[fit.place].start, fit)
            and _leaves_room(engine, operation, fit)
        ):
            return fit.period.end < give_up
        if engine.shop.machine_batch_size[machine] and _in_load(engine, operation, &as_given, fit):
            return fit.period.end < give_up
        fit.place += 1


cdef void place_nowhere(Engine engine, int option, Fit* fit) noexcept nogil:
    """At the end of the queue, with no crew and no setup."""
    cdef int machine = engine.shop.option_machine[option]
    cdef Time free = free_before(engine, machine, engine.queue_stop[machine])
    fit.option, fit.place, fit.joins = option, engine.queue_stop[machine], True
    fit.booked = NONE
    fit.period, fit.setup = Period(free, free), Setup(0, Period(-FAR, -FAR))
    start_crew(&fit.crew, machine)


cdef inline bint _is_kept(Engine engine, int operation, int option) noexcept nogil:
    return engine.shop.keeps_plan and engine.shop.planned_option[operation] == option


cdef inline int _first_to_pass(
    Engine engine, int operation, int machine, const Task* task
) noexcept nogil:
    """Where a plan is being kept, nothing passes work that was planned before it."""
    cdef int place = engine.queue_stop[machine], other
    cdef bint keeps = _is_kept(engine, operation, task.option)
    while place > engine.queue_first[machine] and engine.entries[place - 1].start >= task.ready:
        other = engine.entries[place - 1].node
        if keeps and other < engine.shop.operations and (
            engine.shop.planned_option[other] == engine.option[other]
            and engine.shop.planned_start[other] < engine.shop.planned_start[operation]
        ):
            break
        place -= 1
    return place


cdef inline bint _may_pass(Engine engine, int machine, bint is_tied, const Fit* fit) noexcept nogil:
    cdef int family = engine.shop.option_family[fit.option]
    cdef Entry entry = engine.entries[fit.place]
    cdef Time added
    if not engine.shop.has_setups or entry.node >= engine.shop.operations:
        return True
    if engine.shop.has_forbidden and forbidden_by(engine, machine, fit.place, family) > 0:
        return False
    if is_tied or not engine.shop.pays_for_setups:
        return True
    added = setup_time(engine.shop, machine, family_before(engine, machine, fit.place), family)
    added += setup_time(engine.shop, machine, family, entry.family)
    if added <= engine.setup[entry.node].work:
        return True
    # Work with a limit may have reserved its place far ahead.
    added += engine.shop.option_duration[fit.option]
    return (engine.shop.has_deadlines or engine.shop.can_overrun) and (
        entry.start - free_before(engine, machine, fit.place) > 2 * added
    )


cdef bint _in_gap(Engine engine, Task* task, Time end, Fit* fit) noexcept nogil:
    """It learns for later gaps how long the task must wait for a crew."""
    cdef int machine = fit.crew.machine, family = engine.shop.option_family[fit.option]
    cdef Time free = free_before(engine, machine, fit.place)
    task.ready = later(task.ready, free)
    fit.period = staff(engine.shop, engine.usage, task, &fit.crew)
    task.ready = fit.period.start
    fit.setup = Setup(0, Period(-FAR, -FAR))
    start_crew(&fit.setters, machine)
    if engine.shop.has_setups and fit.period.end <= end:
        fit.setup.work = setup_time(
            engine.shop, machine, family_before(engine, machine, fit.place), family
        )
        if fit.setup.work:
            _after_setup(engine, task[0], free, end, fit)
    return fit.period.end <= end


cdef void _after_setup(Engine engine, Task task, Time free, Time end, Fit* fit) noexcept nogil:
    """The setup is as late as its setters allow, since the tools are taken from its start."""
    cdef Time last_end = end - task.work
    cdef Task setup = setup_task(engine.shop, fit.crew.machine, free, fit.setup.work, last_end)
    cdef Period held
    while True:
        setup.soon_enough = fit.period.start
        task.ready = staff(engine.shop, engine.usage, &setup, &fit.setters).end
        if task.ready > fit.period.start:
            fit.period = staff(engine.shop, engine.usage, &task, &fit.crew)
        if fit.period.end > end:
            return
        if not (fit.setters.count or fit.crew.tools):
            fit.setup.period = Period(-FAR, -FAR)
            return
        fit.setup.period = staff_late(
            engine.shop, engine.usage, &setup, &fit.setters, fit.period.start
        )
        held = Period(fit.setup.period.start, fit.period.start)
        setup.ready = tools_free_from(engine.shop, engine.usage, &fit.crew, held, &fit.setters)
        if setup.ready == held.start:
            return


cdef inline bint _leaves_room(Engine engine, int operation, Fit* fit) noexcept nogil:
    """For the setup of the work behind it."""
    cdef int machine = fit.crew.machine, placed = engine.placed
    cdef Entry entry = engine.entries[fit.place]
    cdef Time work
    cdef bint fits
    if not engine.shop.has_setups:
        return True
    work = setup_time(engine.shop, machine, engine.shop.option_family[fit.option], entry.family)
    fits = finish_time(engine.shop, machine, fit.period.end, work) <= entry.start
    if not (fits and work and engine.shop.resource_rate.shape[0]):
        return fits
    if not _has_a_setter(engine, fit, work):
        fits = engine.put(operation, fit)
        engine.rewind(placed)
    return fits


cdef inline bint _has_a_setter(Engine engine, const Fit* fit, Time work) noexcept nogil:
    """True only if the work behind surely has. That spares most trials, as of a far booking."""
    cdef int machine = fit.crew.machine, demand = engine.shop.setup_demand[machine]
    cdef Entry entry = engine.entries[fit.place]
    cdef Task task = setup_task(engine.shop, machine, fit.period.end, work, entry.start)
    cdef Crew crew
    engine.crew_of(entry.node, machine, &crew)
    if crew.tools or (
        demand != NONE and engine.shop.need_first[demand + 1] > engine.shop.need_first[demand] + 1
    ):
        return False
    return staff(engine.shop, engine.usage, &task, &crew).end <= entry.start


cdef bint _in_load(Engine engine, int operation, const Task* task, Fit* fit) noexcept nogil:
    """Join the load that opens at the fit's place, if one does."""
    cdef int machine = fit.crew.machine, place = fit.place
    cdef Entry opener = engine.entries[place]
    cdef int64_t size = engine.shop.operation_size[operation]
    if opener.node >= engine.shop.operations or opener.start < free_before(engine, machine, place):
        return False
    if not _is_like(engine, task, opener, engine.shop.option_duration[engine.option[opener.node]]):
        return False
    while place < engine.queue_stop[machine] and engine.entries[place].start == opener.start:
        size += engine.shop.operation_size[engine.entries[place].node]
        place += 1
    engine.crew_of(opener.node, machine, &fit.crew)
    if size > engine.shop.machine_batch_size[machine] or not _join(engine, task, opener, fit):
        return False
    fit.place = place
    return True


cdef bint _in_booked(
    Engine engine, int operation, const Task* task, int load, Fit* fit
) noexcept nogil:
    cdef const int* picks = NULL
    cdef Entry booking = Entry(
        engine.shop.load_start[load], engine.shop.load_end[load], NONE,
        engine.shop.load_family[load],
    )
    if (
        engine.room[load] < engine.shop.operation_size[operation]
        or not _is_like(engine, task, booking, engine.shop.load_work[load])
        or _is_kept(engine, operation, task.option)
        and engine.shop.planned_start[operation] > booking.start
    ):
        return False
    if task.demand != NONE:
        picks = &engine.shop.load_pick[engine.shop.load_pick_first[load]]
    recall_crew(engine.shop, &fit.crew, engine.shop.option_machine[task.option], task.demand, picks)
    fit.option, fit.booked = task.option, load
    return _join(engine, task, booking, fit)


cdef inline bint _is_like(Engine engine, const Task* task, Entry load, Time work) noexcept nogil:
    cdef bint mixes = engine.shop.machine_mixes[engine.shop.option_machine[task.option]]
    return (
        load.family == engine.shop.option_family[task.option]
        and (work == task.work or (mixes and work > task.work))
        and (task.pausable or load.end - load.start == work)
    )


cdef inline bint _join(Engine engine, const Task* task, Entry load, Fit* fit) noexcept nogil:
    """The fit has the load's crew."""
    if earliest_start(engine.shop, task, &fit.crew) > load.start:
        return False
    if engine.usage.has_claims and claims_met_from(engine.usage, &fit.crew, load.end) > load.end:
        return False
    fit.joins, fit.period = True, Period(load.start, load.end)
    fit.setup = Setup(0, Period(-FAR, -FAR))
    return True
