"""One sweep goes through the plan in order of time, and tries a move on every operation.

At the sweep's front, the ends behind it and the tails ahead of it are all exact. So a move there
is judged in constant time, by the longest path through what it touches, whether that is critical
or not. Shortening all paths at once is what a large shop needs, where very many are near critical.
"""

import numpy as np

cimport cython
from libc.stdint cimport uint64_t

from shopsched.solver_ext.plan.graph cimport Graph, machine_of
from shopsched.solver_ext.search.tabu.longest_paths cimport (
    head_on,
    job_head,
    job_tail,
    machine_tail,
    refresh_end,
    refresh_setup,
    refresh_tails,
    setup_before,
    setup_behind,
    setup_between,
    setup_into,
    setup_of,
    tail_on,
)
from shopsched.solver_ext.shop.view cimport Plain, Ruled, Rules
from shopsched.solver_ext.tools.rng cimport random_below, random_bits
from shopsched.solver_ext.tools.sorting cimport TimeSorter
from shopsched.solver_ext.tools.ticks cimport NONE, Time, later
from shopsched.solver_ext.tools.time_slice cimport TimeSlice, begin_slice, take_step

cdef enum:
    TOLERANCES = 1024
    SORTING_PERIOD = 8  # sweeps

_EXPONENTIAL = -np.log((np.arange(TOLERANCES) + 0.5) / TOLERANCES)


@cython.final
cdef class Sweeper:
    cdef Graph graph
    cdef TimeSorter sorter
    cdef double load_weight, setup_weight
    cdef int low, high  # it changes only `order[low:high]`
    cdef readonly int sweeps  # since the restart
    cdef uint64_t rng
    cdef Time[::1] tolerance  # a sample of how much longer a path may get
    cdef int[::1] front, first_front  # of each machine: its last node behind the sweep's front
    cdef int[::1] passed, passed_at  # the new order, with NONE where an operation has left

    def __init__(self, Graph graph, double load_weight, double setup_weight):
        """The weights are what a tick of extra work, or setup, counts in a change of machine."""
        self.graph, self.sorter = graph, TimeSorter(graph.operations)
        self.load_weight, self.setup_weight = load_weight, setup_weight
        self.front, self.first_front = np.zeros((2, graph.shop.machines), np.int32)
        self.passed, self.passed_at = np.zeros((2, 2 * graph.operations), np.int32)

    def restart(self, plan, int low, int high, uint64_t seed):
        """Sort the plan by time, and from then on keep to a stretch of that order."""
        cdef int machine, place, operation
        self.graph.load(plan._replace(hold=0))
        self.low, self.high, self.rng, self.sweeps = low, high, seed, 0
        with nogil:
            refresh_tails(self.graph, 0, self.graph.operations - 1, <Ruled*>NULL)
            self.sort(0, self.graph.operations)
            for machine in range(self.graph.shop.machines):
                self.first_front[machine] = self.graph.first_machine_node + machine
            for place in range(low):
                operation = self.graph.order[place]
                self.first_front[machine_of(self.graph, operation)] = operation

    def run(self, allowance, double temperature):
        """Sweep for one time slice. Returns the number of sweeps."""
        cdef TimeSlice time_slice = begin_slice(allowance.steps, allowance.seconds, 0)
        time_slice.clock_mask = 0
        self.tolerance = (temperature * _EXPONENTIAL).astype(np.int64)
        with nogil:
            while take_step(&time_slice):
                if self.graph.shop.is_plain:
                    _sweep(self, <Plain*>NULL)
                else:
                    _sweep(self, <Ruled*>NULL)
                self.sweeps += 1
                if self.sweeps % SORTING_PERIOD == 0:
                    self.sort(self.low, self.high)
        return time_slice.steps

    def ends(self):
        """As the sweeps have kept them up, for tests to compare."""
        return np.array(self.graph.end[:self.graph.operations])

    cdef void sort(self, int low, int high) noexcept nogil:
        """By the middle between earliest and latest, which leaves the most room for moves."""
        cdef int index, operation, row
        cdef Time longest = 0, latest = 0
        for index in range(low, high):
            longest = later(longest, self.graph.tail[self.graph.order[index]])
        self.sorter.size = high - low
        for index in range(high - low):
            operation = self.graph.order[low + index]
            self.sorter.genes[0, index].operation = operation
            self.sorter.genes[0, index].time = (
                longest + self.graph.end[operation] - self.graph.tail[operation]
            )
            latest = later(latest, self.sorter.genes[0, index].time)
        row = self.sorter.sort(latest)
        for index in range(high - low):
            operation = self.sorter.genes[row, index].operation
            self.graph.order[low + index], self.graph.position[operation] = operation, low + index


cdef void _sweep(Sweeper sweeper, Rules* rules) noexcept nogil:
    cdef int place, operation, ahead, count = 0, index
    cdef bint is_flexible = sweeper.graph.shop.is_flexible
    sweeper.front[:] = sweeper.first_front
    for place in range(sweeper.low, sweeper.high):
        operation = sweeper.graph.order[place]
        refresh_end(sweeper.graph, operation, rules)
        if is_flexible:
            _try_another_machine(sweeper, operation, rules)
        sweeper.passed[count], sweeper.passed_at[operation] = operation, count
        count += 1
        ahead = sweeper.graph.machine_prev[operation]
        if (
            sweeper.graph.position[ahead] >= sweeper.low
            and _is_at_the_front(sweeper.graph, ahead, place, rules)
            and _try_swap(sweeper, ahead, operation, rules)
        ):
            sweeper.passed[sweeper.passed_at[ahead]] = NONE
            sweeper.passed[count], sweeper.passed_at[ahead] = ahead, count
            count += 1
            operation = ahead
        if is_flexible:
            sweeper.front[machine_of(sweeper.graph, operation)] = operation
    place = sweeper.low
    for index in range(count):  # the last is never NONE, so it overwrites any that is
        sweeper.graph.order[place] = sweeper.passed[index]
        place += sweeper.passed[index] != NONE
    for place in range(sweeper.low, sweeper.high):
        sweeper.graph.position[sweeper.graph.order[place]] = place
    refresh_tails(sweeper.graph, sweeper.low, sweeper.high - 1, rules)


cdef inline bint _is_at_the_front(Graph graph, int node, int place, Rules* rules) noexcept nogil:
    """Whether no arc leads from it to an operation that the sweep has reached."""
    cdef int arc
    if Rules is not Plain:
        if graph.shop.has_forks:
            for arc in range(graph.shop.arc_out_first[node], graph.shop.arc_out_first[node + 1]):
                if graph.position[graph.shop.arc_out[arc].other] <= place:
                    return False
            return True
    # Unsigned, a sentinel's position lies beyond all others.
    return <unsigned int>graph.position[graph.route_next[node]] > <unsigned int>place


cdef inline bint _tolerates(Sweeper sweeper, Time loss) noexcept nogil:
    return loss <= sweeper.tolerance[random_bits(&sweeper.rng) % TOLERANCES]


cdef inline bint _try_swap(Sweeper sweeper, int ahead, int behind, Rules* rules) noexcept nogil:
    cdef int before = sweeper.graph.machine_prev[ahead], after = sweeper.graph.machine_next[behind]
    cdef Time ahead_tail = job_tail(sweeper.graph, ahead, rules)
    cdef Time behind_tail = job_tail(sweeper.graph, behind, rules)
    cdef Time behind_end = sweeper.graph.duration[behind] + later(
        job_head(sweeper.graph, behind, rules),
        sweeper.graph.end[before] + setup_into(sweeper.graph, before, behind, rules),
    )
    cdef Time ahead_end = sweeper.graph.duration[ahead] + later(
        job_head(sweeper.graph, ahead, rules),
        behind_end + setup_into(sweeper.graph, behind, ahead, rules),
    )
    cdef Time rest = setup_between(sweeper.graph, ahead, after, rules) + sweeper.graph.tail[after]
    cdef Time new = later(behind_end + behind_tail, ahead_end + later(ahead_tail, rest))
    cdef Time old = later(
        sweeper.graph.end[ahead] + ahead_tail,
        sweeper.graph.end[behind] + later(behind_tail, machine_tail(sweeper.graph, behind, rules)),
    )
    if not _tolerates(sweeper, new - old):
        return False
    sweeper.graph.relink(ahead, sweeper.graph.option[ahead], behind)
    sweeper.graph.end[behind], sweeper.graph.end[ahead] = behind_end, ahead_end
    refresh_setup(sweeper.graph, behind, rules)
    refresh_setup(sweeper.graph, ahead, rules)
    refresh_setup(sweeper.graph, after, rules)
    return True


cdef inline void _try_another_machine(Sweeper sweeper, int operation, Rules* rules) noexcept nogil:
    cdef int first = sweeper.graph.shop.option_first[operation]
    cdef int others = sweeper.graph.shop.option_first[operation + 1] - first - 1
    cdef int option = first + random_below(&sweeper.rng, others)
    option += others > 0 and option >= sweeper.graph.option[operation]
    cdef int machine = sweeper.graph.shop.option_machine[option]
    if machine == machine_of(sweeper.graph, operation):
        return
    cdef int family = sweeper.graph.shop.option_family[option]
    cdef int before = sweeper.front[machine], after = sweeper.graph.machine_next[before]
    cdef int was_before = sweeper.graph.machine_prev[operation]
    cdef int was_after = sweeper.graph.machine_next[operation]
    cdef Time duration = sweeper.graph.shop.option_duration[option]
    cdef Time head = job_head(sweeper.graph, operation, rules)
    cdef Time tail = job_tail(sweeper.graph, operation, rules), new_tail = tail
    if Rules is not Plain:
        if sweeper.graph.shop.has_transport:
            head = head_on(sweeper.graph, operation, option)
            new_tail = tail_on(sweeper.graph, operation, option)
    cdef Time setup_in = setup_behind(sweeper.graph, machine, before, family, rules)
    cdef Time setup_out = setup_before(sweeper.graph, machine, family, after, rules)
    cdef Time closing = setup_before(
        sweeper.graph, machine_of(sweeper.graph, operation), sweeper.graph.family[was_before],
        was_after, rules,
    )
    cdef Time end = duration + later(head, sweeper.graph.end[before] + setup_in)
    cdef Time new = later(
        end + later(new_tail, setup_out + sweeper.graph.tail[after]),
        sweeper.graph.end[was_before] + closing + sweeper.graph.tail[was_after],
    )
    cdef Time old = later(
        sweeper.graph.end[operation] + later(tail, machine_tail(sweeper.graph, operation, rules)),
        sweeper.graph.end[before] + machine_tail(sweeper.graph, before, rules),
    )
    cdef double waste = sweeper.load_weight * (duration - sweeper.graph.duration[operation])
    waste += sweeper.setup_weight * (
        setup_in + setup_out + closing
        - setup_of(sweeper.graph, operation, rules)
        - setup_of(sweeper.graph, after, rules)
        - setup_of(sweeper.graph, was_after, rules)
    )
    if _tolerates(sweeper, new - old + <Time>waste):
        sweeper.graph.relink(operation, option, before)
        sweeper.graph.end[operation] = end
        refresh_setup(sweeper.graph, operation, rules)
        refresh_setup(sweeper.graph, after, rules)
        refresh_setup(sweeper.graph, was_after, rules)
