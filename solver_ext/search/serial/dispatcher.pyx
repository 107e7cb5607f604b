"""First plans: time runs on, and of the runs that can start by now a rule picks the next."""

import numpy as np

cimport cython
from libc.math cimport INFINITY

from shopsched.solver_ext.plan.serial.builder cimport ANY_MACHINE, Builder
from shopsched.solver_ext.plan.serial.floor cimport Entry, Placing, family_before, free_before
from shopsched.solver_ext.plan.serial.placing cimport ready_at
from shopsched.solver_ext.search.serial.current cimport leader
from shopsched.solver_ext.shop.slots cimport is_forbidden, setup_time
from shopsched.solver_ext.tools.heap cimport Heaps
from shopsched.solver_ext.tools.ticks cimport FAR, NONE, Time, later
from shopsched.solver_ext.tools.time_slice cimport monotonic_seconds

cdef enum:
    SHORTLIST = 128  # runs that are scored; the rest of a longer queue waits in order of arrival
    MOST_TRIES = 8  # for one choice
    MOST_DELAYS = 40  # of a run, in the hope that another family comes between
    WIDE_GAP = 4  # typical durations
    HINDSIGHT = 3  # likewise

cdef double URGENT = 1e6, NEVER = 1e9  # on a rule's scale, where 1 is a sizeable difference


@cython.final
cdef class ListDispatcher:
    cdef Builder builder
    cdef Heaps heaps  # of the runs that cannot start yet, and of the backlog
    cdef int[::1] awaited, delays, shortlist
    cdef double[::1] scores
    cdef int listed
    cdef bint is_hurried
    cdef Time[::1] promised  # until when each machine has work that it took in a hurry
    cdef Time now, notice
    cdef public double deadline
    """By the clock. After it, runs are chosen without being tried, which is far quicker."""
    cdef const double[::1] rank, urgent_at, caution
    cdef const Time[::1] hold
    cdef double[::1] last_chance
    cdef double slack_rate, wait_rate, setup_rate, work_price, setup_price, typical

    def __init__(self, Builder builder):
        self.builder, self.deadline = builder, INFINITY
        self.heaps = Heaps([builder.run_count] * 2)
        self.shortlist, self.scores = np.zeros(SHORTLIST, np.int32), np.zeros(SHORTLIST)
        self.last_chance = np.zeros(builder.shop.operations)
        self.typical = max(1.0, np.mean(builder.shop.option_duration))

    def dispatch(self, rule, prices, caution, hold, head, int kept):
        """The plan that a `Rule` and `Prices` give after the first so many runs of the plan `head`.

        A job's `caution` puts haste before thrift. If it is hurried throughout, it leaves the
        builder just as loading the plan would.
        """
        self.rank, self.urgent_at, self.notice = rule.rank, rule.urgent_at, rule.notice
        self.slack_rate, self.wait_rate = rule.slack_rate, rule.wait_rate
        self.setup_rate = prices.setup_rate
        self.work_price, self.setup_price, self.caution = prices.work, prices.setup, caution
        self.awaited = np.diff(self.builder.run_view.arc_in_first)
        self.delays = np.zeros_like(self.awaited)
        self.promised = np.zeros(self.builder.shop.machines, np.int64)
        self.builder.take_up(head)
        self.hold = hold
        cdef double allowance = prices.allowance, margin = prices.margin
        with nogil:
            self.find_last_chances(allowance, margin)
            self.simulate(kept)
        self.builder.work_price = self.builder.setup_price = 0
        return self.builder.plan()

    cdef void find_last_chances(self, double allowance, double margin) noexcept nogil:
        """When each operation reserves its place, not to miss a deadline or a booking."""
        cdef int place, operation, option, arc, job
        cdef double end
        for place in range(self.builder.shop.operations - 1, -1, -1):
            operation = self.builder.shop.in_arc_order[place]
            option = self.builder.shop.option_first[operation]
            job = self.builder.shop.operation_job[operation]
            end = min(
                self.builder.shop.job_deadline[job],
                self.builder.shop.option_latest_end[option],
                self.builder.shop.operation_latest_start[operation],
            ) - margin * self.typical * self.caution[job]
            for arc in range(
                self.builder.shop.arc_out_first[operation],
                self.builder.shop.arc_out_first[operation + 1],
            ):
                end = min(end, (
                    self.last_chance[self.builder.shop.arc_out[arc].other]
                    - self.builder.shop.arc_out[arc].gap
                ))
            self.last_chance[operation] = (
                end - self.builder.shop.option_duration[option] - allowance * self.typical
            )

    cdef void simulate(self, int kept) noexcept nogil:
        cdef int place, run, arc, member, operation, turn = 0
        self.is_hurried = False
        self.builder.least_start[:] = 0
        self.builder.go_to(kept)
        self.now = self.listed = 0
        for place in range(self.builder.run_count):
            run = self.builder.order[place]
            if place < kept:
                for arc in range(
                    self.builder.run_view.arc_out_first[run],
                    self.builder.run_view.arc_out_first[run + 1],
                ):
                    self.awaited[self.builder.run_view.arc_out[arc].other] -= 1
                continue
            for member in range(self.builder.run_first[run], self.builder.run_first[run + 1]):
                operation = self.builder.run_operation[member]
                self.builder.pick[operation, 0] = NONE
                self.builder.hold[operation] = self.hold[operation]
            self.awaited[run] += 1
            self.release(run)
        while self.builder.built < self.builder.run_count:
            while self.heaps.size[0] and self.heaps.key[0] <= self.now:
                run = self.heaps.take(0, 0)
                self.heaps.push(1, self.score(run), run)
            while self.heaps.size[1] and self.listed < SHORTLIST:
                self.shortlist[self.listed] = self.heaps.take(1, 0)
                self.listed += 1
            self.is_hurried |= turn % 64 == 0 and monotonic_seconds() > self.deadline
            turn += 1
            if not self.place_favourite():
                self.now = later(self.now + 1, <Time>self.heaps.key[0])

    cdef inline void release(self, int run) noexcept nogil:
        self.awaited[run] -= 1
        if self.awaited[run] == 0:
            self.wait(run, ready_at(self.builder, leader(self.builder, run)))

    cdef inline void wait(self, int run, Time start) noexcept nogil:
        cdef double last_chance = self.last_chance[leader(self.builder, run)]
        self.heaps.push(0, min(start - self.notice, max(self.now, last_chance)), run)

    cdef inline void delay(self, int run, Time start) noexcept nogil:
        """It lets others go first, one of which may separate it from a family before it."""
        cdef int operation = leader(self.builder, run)
        if start <= self.now + self.notice:
            self.delays[run] += 1
            start = later(start, self.now) + 1 + <Time>(self.typical * self.delays[run] / 8)
            self.builder.hold[operation] = (
                start if self.delays[run] < MOST_DELAYS else self.hold[operation]
            )
        self.heaps.push(0, later(self.now + 1, start - self.notice), run)

    cdef inline bint is_urgent(self, int run) noexcept nogil:
        return self.now >= self.last_chance[leader(self.builder, run)]

    cdef inline double score(self, int run) noexcept nogil:
        cdef int operation = leader(self.builder, run)
        if self.is_urgent(run):
            return -URGENT - self.wait_rate * (self.now - self.last_chance[operation])
        return self.rank[operation] + self.slack_rate * max(0, self.urgent_at[operation] - self.now)

    cdef bint place_favourite(self) noexcept nogil:
        """Those that turn out not to be able to start go back to waiting."""
        cdef int index, best, run, favourite = NONE, _
        cdef double least = INFINITY, score
        cdef Time start
        for index in range(self.listed):
            self.scores[index] = self.score(self.shortlist[index])
        for _ in range(min(self.listed, <int>MOST_TRIES)):
            best = 0
            for index in range(self.listed):
                best = index if self.scores[index] < self.scores[best] else best
            if self.scores[best] >= least:
                break
            run = self.shortlist[best]
            score, self.scores[best] = self.scores[best] + self.tried(run, &start), INFINITY
            if start > self.now + self.notice and not self.is_urgent(run):
                self.strike(best)
                self.wait(run, start)
            elif score > NEVER / 2 and self.delays[run] < MOST_DELAYS:
                self.strike(best)
                self.delay(run, start)
            elif score < least:
                least, favourite = score, run
        if favourite == NONE:
            return False
        index = 0
        while self.shortlist[index] != favourite:
            index += 1
        if self.is_hurried:
            self.place_untried(index)
        else:
            self.place(index)
        return True

    cdef void place_untried(self, int index) noexcept nogil:
        """It may turn out to wait for people. Its machine then takes nothing else meanwhile."""
        cdef int run = self.shortlist[index], operation = leader(self.builder, run), machine
        self.set_free(run)
        self.place(index)
        if not self.is_urgent(run):
            machine = self.builder.shop.option_machine[self.builder.option[operation]]
            self.promised[machine] = self.builder.floor.end[operation]

    cdef void place(self, int index) noexcept nogil:
        cdef int run = self.shortlist[index], arc
        self.strike(index)
        self.builder.order[self.builder.built] = run
        self.builder.place_next()
        for arc in range(
            self.builder.run_view.arc_out_first[run], self.builder.run_view.arc_out_first[run + 1]
        ):
            self.release(self.builder.run_view.arc_out[arc].other)

    cdef inline void strike(self, int index) noexcept nogil:
        self.listed -= 1
        self.shortlist[index] = self.shortlist[self.listed]
        self.scores[index] = self.scores[self.listed]

    cdef void set_free(self, int run) noexcept nogil:
        """To take the best options. So many tries cannot each look for a gap in the far past."""
        cdef int member, operation = leader(self.builder, run)
        cdef double thrift = self.caution[self.builder.shop.operation_job[operation]] ** -2
        if not self.is_hurried:
            self.builder.least_start[operation] = self.now - <Time>(HINDSIGHT * self.typical)
        self.builder.work_price = thrift * self.work_price
        self.builder.setup_price = thrift * self.setup_price
        for member in range(self.builder.run_first[run], self.builder.run_first[run + 1]):
            operation = self.builder.run_operation[member]
            if self.builder.shop.is_flexible or self.builder.shop.has_skills:
                self.builder.freedom[operation], self.builder.patience[operation] = ANY_MACHINE, 0

    cdef double tried(self, int run, Time* start) noexcept nogil:
        """What placing the run now would waste. It keeps the options that it would take."""
        cdef Time setup = self.builder.floor.totals.setup
        cdef int barred = 0
        if self.is_hurried:
            return self.guessed(leader(self.builder, run), start)
        if not self.is_urgent(run):
            self.guessed(leader(self.builder, run), start)
            if start[0] > self.now + self.notice:
                return 0
        self.set_free(run)
        self.builder.order[self.builder.built] = run
        self.builder.place_next()
        setup = self.builder.floor.totals.setup - setup
        start[0] = self.builder.floor.start[leader(self.builder, run)]
        if self.builder.shop.has_forbidden:
            barred = self.forbidden_changeovers()
        self.builder.go_to(self.builder.built - 1)
        return (
            self.wait_rate * max(0, start[0] - self.now) * (not self.is_urgent(run))
            + self.setup_rate * setup
            + NEVER * barred
        )

    cdef double guessed(self, int operation, Time* start) noexcept nogil:
        """As `tried`, but from the machines alone, so the start is only a bound."""
        cdef int option, machine, place
        cdef Time free, soon = self.now + self.notice
        cdef double least = INFINITY
        start[0] = FAR
        for option in range(
            self.builder.shop.option_first[operation], self.builder.shop.option_first[operation + 1]
        ):
            machine = self.builder.shop.option_machine[option]
            place = self.builder.floor.queue_stop[machine]
            while place > self.builder.floor.queue_first[machine] and (
                self.builder.floor.entries[place - 1].start > soon
            ):
                place -= 1
            free = later(self.promised[machine], free_before(self.builder.floor, machine, place))
            start[0] = min(start[0], 0 if self.builder.shop.machine_batch_size[machine] else free)
            if start[0] <= soon and not self.is_hurried:
                break
            if free <= soon and self.builder.shop.has_setups:
                least = min(least, self.changeover(option, place))
        return least if least < INFINITY else 0

    cdef inline double changeover(self, int option, int place) noexcept nogil:
        cdef int machine = self.builder.shop.option_machine[option]
        cdef int before = family_before(self.builder.floor, machine, place)
        cdef int family = self.builder.shop.option_family[option]
        if self.builder.shop.has_forbidden and is_forbidden(
            self.builder.shop, machine, before, family
        ):
            return NEVER
        return self.setup_rate * setup_time(self.builder.shop, machine, before, family)

    cdef int forbidden_changeovers(self) noexcept nogil:
        """Of the last run. Where the next work is far off, other work will come between."""
        cdef Placing placing
        cdef Entry own, behind
        cdef int index, before, count = 0
        for index in range(
            self.builder.placed_before[self.builder.built - 1], self.builder.floor.placed
        ):
            placing = self.builder.floor.placings[index]
            if self.builder.floor.booked[placing.operation] != NONE:
                continue
            own = self.builder.floor.entries[placing.place]
            before = family_before(self.builder.floor, placing.machine, placing.place)
            count += is_forbidden(self.builder.shop, placing.machine, before, own.family)
            if placing.place + 1 < self.builder.floor.queue_stop[placing.machine]:
                behind = self.builder.floor.entries[placing.place + 1]
                count += behind.start - own.end < WIDE_GAP * self.typical and is_forbidden(
                    self.builder.shop, placing.machine, own.family, behind.family
                )
        return count
