"""The machines' queues and the resources' use, as operations are put in and taken out again."""

import numpy as np

from shopsched.solver_ext.tools.arrays import firsts, owners

cimport cython

from shopsched.solver_ext.engine.crews cimport (
    MOST_RELIEFS,
    crew_at,
    next_period,
    recall_crew,
    recall_reliefs,
    start_crew,
    start_for,
    take_crew,
    tools_free_from,
    work_done_at,
)
from shopsched.solver_ext.engine.staffing cimport Task, setup_task, staff, staff_late
from shopsched.solver_ext.engine.stock cimport add_stock, move_stock
from shopsched.solver_ext.shop.slots cimport setup_time
from shopsched.solver_ext.tools.ticks cimport FAR, earlier

_ENTRY = np.dtype("i8,i8,i4,i4", align=True)
_RELIEF = np.dtype([("time", "i8"), ("need", "i4"), ("resource", "i4")], align=True)
_SETUP = np.dtype([("work", "i8"), ("period", "i8,i8")], align=True)
_TOTALS = np.dtype("i8,i8,i8,f8,i4", align=True)
_PLACING = np.dtype(
    [*((name, "i4") for name in "abcde"), ("setup", _SETUP), ("totals", _TOTALS)], align=True
)

cdef double UNIT = 1e-6  # of an amount


@cython.final
cdef class Engine:
    """At first it holds the fixed work."""

    def __init__(self, shop, ShopView view):
        cdef int nodes = shop.operations + len(shop.block_start)
        self.shop = view
        peaks = np.maximum.reduceat(shop.level_capacity, shop.level_first[:len(shop.resource_rate)])
        self.usage = Usage(np.append(peaks, np.zeros(shop.materials, np.int64)))
        options = np.bincount(shop.option_machine, minlength=shop.machines)
        first = firsts(np.minimum(options, shop.operations) + np.diff(shop.block_first))
        self.queue_first, self.queue_stop = first, first.copy()
        self.entries = np.zeros(first[shop.machines], _ENTRY)
        self.placings = np.zeros(shop.operations, _PLACING)
        self.option = np.array(shop.option_first[:shop.operations])
        self.booked, self.room = np.full_like(self.option, NONE), shop.load_room.copy()
        self.start, self.end, self.handover = np.zeros((3, shop.operations), np.int64)
        self.setup = np.zeros(nodes, _SETUP)
        needs = np.diff(shop.need_first).max(initial=1)
        self.workers, self.setters, self.old_setters = np.full((3, nodes, needs), NONE, np.int32)
        self.feeders = Feeders(
            &self.option[0], &self.end[0], &self.workers[0, 0], needs, NULL, NULL, NULL
        )
        if shop.has_handovers:
            _make_room_for_reliefs(self, nodes)
        for index in np.argsort(shop.taken_start).tolist():
            self.usage.take(
                shop.taken_resource[index], shop.taken_start[index],
                shop.taken_end[index], shop.taken_amount[index],
            )
        for index, material in enumerate(owners(shop.supply_first).tolist()):
            add_stock(
                view, self.usage, material, shop.supply_time[index], shop.supply_amount[index]
            )
        for machine in np.flatnonzero(np.diff(shop.block_first)).tolist():
            _put_blocks(self, machine)
        # The objective's offset has the bookings' setups, but cannot know who does them.
        rates = shop.machine_rate.repeat(np.diff(shop.block_first))
        self.totals = Totals(0, 0, 0, self.totals.charges - np.dot(rates, shop.block_setup), 0)

    cdef bint put(self, int operation, const Fit* fit) noexcept nogil:
        """False if the work after it then has no time or crew for its setup: rewind then."""
        cdef int machine = fit.crew.machine, family = self.shop.option_family[fit.option], place
        cdef Time work = self.shop.option_duration[fit.option]
        cdef Entry entry = Entry(fit.period.start, fit.period.end, operation, family)
        cdef Placing* placing = &self.placings[self.placed]
        placing.operation, placing.machine, placing.place = operation, machine, fit.place
        placing.next_node, self.booked[operation] = NONE, fit.booked
        placing.trail_size, placing.totals = self.usage.trail_size, self.totals
        self.placed += 1
        if self.shop.has_forbidden and not fit.joins:
            self.totals.forbidden += forbidden_by(self, machine, fit.place, family)
        if fit.booked != NONE:
            self.room[fit.booked] -= self.shop.operation_size[operation]
        else:
            for place in range(fit.place, self.queue_stop[machine] + 1):
                self.entries[place], entry = entry, self.entries[place]
            self.queue_stop[machine] += 1

        self.option[operation] = fit.option
        self.start[operation], self.end[operation] = fit.period.start, fit.period.end
        if self.shop.has_overlaps and fit.joins and self.shop.machine_mixes[machine]:
            self.handover[operation] = start_for(  # it may be in its load for longer than it needs
                self.shop, &fit.crew, fit.period.end, work - self.shop.option_handover[fit.option]
            )
        elif self.shop.has_overlaps:
            self.handover[operation] = work_done_at(
                self.shop, &fit.crew, fit.period.start, self.shop.option_handover[fit.option]
            )
        if self.shop.materials:
            move_stock(self.shop, self.usage, operation, fit.period.start, fit.period.end)
        _note_crew(self.workers, operation, &fit.crew)
        if self.shop.has_handovers:
            _note_reliefs(self, operation, &fit.crew)
        self.totals.charges += self.shop.option_charge[fit.option]
        self.setup[operation] = fit.setup
        if fit.joins:
            return True
        self.totals.charges += work * (self.shop.machine_rate[machine] + _rate(self, &fit.crew))
        if fit.crew.reliefs:
            self.totals.charges += _extra_for_reliefs(self, &fit.crew, fit.period)
        take_crew(self.shop, self.usage, &fit.crew, fit.period, fit.period.start, 1)
        if not self.shop.has_setups:
            return True
        _note_crew(self.setters, operation, &fit.setters)
        _take_setup(self, fit.setup, fit.period.start, &fit.crew, &fit.setters, 1)
        return fit.place + 1 == self.queue_stop[machine] or _set_up_next(self, placing)

    cdef void rewind(self, int placed) noexcept nogil:
        """Take out all but the first so many."""
        cdef Placing* placing = NULL
        cdef int place, need
        while self.placed > placed:
            self.placed -= 1
            placing = &self.placings[self.placed]
            if self.booked[placing.operation] != NONE:
                self.room[self.booked[placing.operation]] += (
                    self.shop.operation_size[placing.operation]
                )
                continue
            self.queue_stop[placing.machine] -= 1
            for place in range(placing.place, self.queue_stop[placing.machine]):
                self.entries[place] = self.entries[place + 1]
            if placing.next_node != NONE:
                self.setup[placing.next_node] = placing.next_setup
                for need in range(self.setters.shape[1]):
                    self.setters[placing.next_node, need] = self.old_setters[self.placed, need]
        if placing:
            self.totals = placing.totals
            self.usage.rewind(placing.trail_size)
            if self.shop.has_handovers:
                self.reliefs_used = self.relief_first[placing.operation]

    cdef void copy(self, Engine other) noexcept nogil:
        """Of the same shop. What has been put so far can then not be taken out."""
        self.usage.copy(other.usage)
        self.totals, self.placed, self.room[:] = other.totals, other.placed, other.room
        self.entries[:], self.queue_stop[:] = other.entries, other.queue_stop
        self.option[:], self.booked[:], self.setup[:] = other.option, other.booked, other.setup
        self.start[:], self.end[:], self.handover[:] = other.start, other.end, other.handover
        self.workers[:, :], self.setters[:, :] = other.workers, other.setters
        if self.shop.has_handovers:
            self.relief_first[:], self.relief_count[:] = other.relief_first, other.relief_count
            self.reliefs_used = other.reliefs_used
            self.reliefs[:self.reliefs_used] = other.reliefs[:self.reliefs_used]

    cdef bint has_forbidden_since(self, int placed, Time near) noexcept nogil:
        """Whether later work has a forbidden changeover before it, or behind it and `near`."""
        cdef int index, machine, place
        cdef Entry own
        for index in range(placed, self.placed):
            if self.booked[self.placings[index].operation] != NONE:
                continue
            machine, place = self.placings[index].machine, self.placings[index].place
            own = self.entries[place]
            if is_forbidden(self.shop, machine, family_before(self, machine, place), own.family):
                return True
            if (
                place + 1 < self.queue_stop[machine]
                and self.entries[place + 1].start - own.end < near
                and is_forbidden(self.shop, machine, own.family, self.entries[place + 1].family)
            ):
                return True
        return False

    cdef void crew_of(self, int node, int machine, Crew* crew) noexcept nogil:
        """Of a block, only its tools are known."""
        cdef int block = node - self.shop.operations
        cdef int demand = (
            self.shop.block_demand[block] if block >= 0
            else self.shop.option_demand[self.option[node]]
        )
        recall_crew(self.shop, crew, machine, demand, &self.workers[node, 0])
        if self.shop.has_handovers:
            recall_reliefs(crew, &self.reliefs[self.relief_first[node]], self.relief_count[node])


cdef _make_room_for_reliefs(Engine engine, int nodes):
    """For the worst case, of which only the pages that are used take memory."""
    engine.reliefs = np.empty(engine.shop.operations * <int>MOST_RELIEFS + 1, _RELIEF)
    engine.relief_first, engine.relief_count = np.zeros((2, nodes), np.int32)
    engine.feeders.reliefs = &engine.reliefs[0]
    engine.feeders.relief_first = &engine.relief_first[0]
    engine.feeders.relief_count = &engine.relief_count[0]


cdef _put_blocks(Engine engine, int machine):
    cdef ShopView shop = engine.shop
    cdef int block, node, place, demand, need
    for block in range(shop.block_first[machine], shop.block_first[machine + 1]):
        node, demand = shop.operations + block, shop.block_demand[block]
        place = engine.queue_stop[machine]
        engine.entries[place] = Entry(
            shop.block_start[block], shop.block_end[block], node, shop.block_family[block]
        )
        engine.queue_stop[machine] += 1
        if demand != NONE:
            for need in range(shop.need_first[demand], shop.need_first[demand + 1]):
                engine.workers[node, need - shop.need_first[demand]] = shop.member_resource[
                    shop.member_first[shop.need_group[need]]
                ]
        _set_up(engine, machine, place, shop.block_setup[block])


cdef bint _set_up_next(Engine engine, Placing* placing) noexcept nogil:
    """The work behind a newcomer gives up its setup, and takes the one that it now needs."""
    cdef int machine = placing.machine, place = placing.place + 1, need
    cdef Entry entry = engine.entries[place]
    cdef Setup old = engine.setup[entry.node]
    cdef Time work = setup_time(
        engine.shop, machine, engine.entries[place - 1].family, entry.family
    )
    cdef Crew crew, setters
    if work == old.work and (work == 0 or old.period.start >= engine.entries[place - 1].end):
        return True
    placing.next_node, placing.next_setup = entry.node, old
    for need in range(engine.setters.shape[1]):
        engine.old_setters[engine.placed - 1, need] = engine.setters[entry.node, need]
    engine.crew_of(entry.node, machine, &crew)
    recall_crew(
        engine.shop, &setters, machine, engine.shop.setup_demand[machine],
        &engine.setters[entry.node, 0],
    )
    _take_setup(engine, old, entry.start, &crew, &setters, -1)
    return _set_up(engine, machine, place, work)


cdef bint _set_up(Engine engine, int machine, int place, Time work) noexcept nogil:
    """Give work that cannot move a setup. One that has no room counts, but takes nothing."""
    cdef Entry entry = engine.entries[place]
    cdef Time free = free_before(engine, machine, place)
    cdef Task task = setup_task(engine.shop, machine, free, work, entry.start)
    cdef Setup setup = Setup(work, Period(-FAR, -FAR))
    cdef Crew crew, setters
    cdef bint fits = True
    engine.crew_of(entry.node, machine, &crew)
    start_crew(&setters, machine)
    if work:
        fits = staff(engine.shop, engine.usage, &task, &setters).end <= entry.start
    if work and fits and (setters.count or crew.tools):
        setup.period = staff_late(engine.shop, engine.usage, &task, &setters, entry.start)
        fits = setup.period.start == tools_free_from(
            engine.shop, engine.usage, &crew, Period(setup.period.start, entry.start), &setters
        )
    if not fits:
        setup.period = Period(-FAR, -FAR)
        start_crew(&setters, machine)
    engine.setup[entry.node] = setup
    _note_crew(engine.setters, entry.node, &setters)
    _take_setup(engine, setup, entry.start, &crew, &setters, 1)
    return fits


cdef inline void _take_setup(
    Engine engine, Setup setup, Time start, const Crew* crew, const Crew* setters, int sign
) noexcept nogil:
    """The setters, and the tools of the work that starts at `start`."""
    cdef double rate = engine.shop.machine_rate[crew.machine]
    if setup.period.start > -FAR:
        rate += _rate(engine, setters)
        take_crew(engine.shop, engine.usage, setters, setup.period, setup.period.start, sign)
        take_crew(engine.shop, engine.usage, crew, Period(start, start), setup.period.start, sign)
    engine.totals.setup += sign * setup.work
    engine.totals.charges += sign * setup.work * rate


cdef inline double _rate(Engine engine, const Crew* crew) noexcept nogil:
    cdef int member
    cdef double rate = 0
    for member in range(crew.count):
        rate += engine.shop.resource_rate[crew.resource[member]] * crew.amount[member] * UNIT
    return rate


cdef double _extra_for_reliefs(Engine engine, const Crew* crew, Period period) noexcept nogil:
    """What they cost more than those who began would have."""
    cdef double extra = 0, first_rate = _rate(engine, crew)
    cdef Period part
    cdef Crew present
    while period.start < period.end:
        part = next_period(engine.shop, crew, period.start)
        period.start = earlier(part.end, period.end)
        crew_at(engine.shop, crew, part.start, &present)
        extra += (period.start - part.start) * (_rate(engine, &present) - first_rate)
    return extra


cdef inline void _note_reliefs(Engine engine, int operation, const Crew* crew) noexcept nogil:
    cdef int index
    engine.relief_first[operation] = engine.reliefs_used
    engine.relief_count[operation] = crew.reliefs
    for index in range(crew.reliefs):
        engine.reliefs[engine.reliefs_used + index] = crew.relief[index]
    engine.reliefs_used += crew.reliefs


cdef inline void _note_crew(int[:, ::1] table, int node, const Crew* crew) noexcept nogil:
    cdef int need
    for need in range(table.shape[1]):
        table[node, need] = crew.resource[need] if need < crew.count else NONE
