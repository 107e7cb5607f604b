"""Block moves on a machine with changeovers (Subramanian, Battarra and Potts, 2014).

Two blocks of its sequence change places. Nearly all such swaps add far too much setup time, which
is quick to see. So each cut is the best of many that are drawn, and only then is the swap timed.
"""

import numpy as np

cimport cython

from shopsched.solver_ext.plan.graph cimport in_zone, is_operation, machine_of
from shopsched.solver_ext.shop.slots cimport setup_time
from shopsched.solver_ext.tools.rng cimport coin, random_below, random_bits
from shopsched.solver_ext.tools.ticks cimport FAR, NONE, Time

cdef enum:
    SPLIT_ODDS = 4  # a campaign may be cut at one place in so many
    APART_ODDS = 3  # in one swap in so many, other work lies between the blocks


@cython.final
cdef class BlockSwapper:
    def __init__(self, Transaction edit):
        self.edit, self.graph = edit, edit.graph
        self.window, self.cuts = np.zeros((2, 2 * REACH + 3), np.int32)
        self.is_passed = np.zeros(self.graph.shop.jobs, np.uint8)

    cdef bint swap_near(self, int operation, int draws, bint whole, uint64_t* rng) noexcept nogil:
        """With `whole`, the jobs also pass each other on the other machines that they share."""
        cdef int own = _look_around(self, operation, rng) + coin(rng)
        if random_below(rng, APART_ODDS):
            return _swap_neighbours(self, own, draws, whole, rng)
        return _swap_apart(self, own, draws, whole, rng)


cdef int _look_around(BlockSwapper self, int operation, uint64_t* rng) noexcept nogil:
    """Fills the window and the cuts, and returns the last cut before the operation."""
    cdef int node = self.graph.machine_prev[operation], size = 1, own = 0, following, _
    cdef bint is_last = False
    self.machine, self.cut_count = machine_of(self.graph, operation), 0
    for _ in range(REACH):
        if not in_zone(self.graph, node):
            break
        node = self.graph.machine_prev[node]
    self.window[0] = node
    while not is_last:
        following = self.window[size] = self.graph.machine_next[node]
        is_last = size == self.window.shape[0] - 1 or not in_zone(self.graph, following)
        self.cuts[self.cut_count] = size
        self.cut_count += (
            is_last or size == 1
            or self.graph.family[node] != self.graph.family[following]
            or random_below(rng, SPLIT_ODDS) == 0
        )
        own = self.cut_count - 1 if following == operation else own
        node, size = following, size + 1
    return own


cdef bint _swap_neighbours(
    BlockSwapper self, int first, int draws, bint whole, uint64_t* rng
) noexcept nogil:
    """The work before each of three cuts is joined to that behind the next, in a ring."""
    cdef int second = NONE, third = NONE, cut, low, high, _
    cdef Time least = FAR, added
    for _ in range(_some(draws, rng)):
        cut = first + _distance(rng) * (1 if coin(rng) else -1)
        if 0 <= cut < self.cut_count and (added := _added(self, first, cut)) < least:
            second, least = cut, added
    least = FAR
    for _ in range(2 * _some(draws, rng) * (second != NONE)):
        cut = second + _distance(rng) if coin(rng) else first - _distance(rng)
        if 0 <= cut < self.cut_count and (first < second or second < cut < first):
            added = _added(self, second, cut) + _added(self, cut, first)
            if added < least:
                third, least = cut, added
    if third == NONE:
        return False
    low, high = min(first, second, third), max(first, second, third)
    cut = first + second + third - low - high
    return _exchange(self, self.cuts[low], self.cuts[cut], self.cuts[high], whole)


cdef bint _swap_apart(
    BlockSwapper self, int own, int draws, bint whole, uint64_t* rng
) noexcept nogil:
    """A double bridge: the blocks begin at one pair of cuts, and end at another."""
    cdef int first = NONE, second = NONE, first_stop = NONE, second_stop = NONE, one, other, _
    cdef Time least = FAR, added
    for _ in range(_some(draws, rng)):
        one = own + (1 + _distance(rng)) * (1 if coin(rng) else -1)
        if 0 <= one < self.cut_count and (added := _crossed(self, own, one)) < least:
            first, second, least = min(own, one), max(own, one), added
    least = FAR
    for _ in range(2 * _some(draws, rng) * (first != NONE)):
        one, other = first + _distance(rng), second + _distance(rng)
        if one < second and other < self.cut_count:
            added = _crossed(self, one, other)
            if added < least:
                first_stop, second_stop, least = one, other, added
    if first_stop == NONE:
        return False
    cdef int stop = self.cuts[second_stop], length = stop - self.cuts[second]
    return _exchange(self, self.cuts[first], self.cuts[second], stop, whole) and _exchange(
        self, self.cuts[first] + length, self.cuts[first_stop] + length, stop, whole
    )


cdef inline int _some(int most, uint64_t* rng) noexcept nogil:
    """With few draws, a move may add setups for the sake of a due date."""
    return 1 + random_below(rng, 1 + random_below(rng, most))


cdef inline int _distance(uint64_t* rng) noexcept nogil:
    """In cuts, from 1 up to 64; the shorter, the likelier."""
    cdef uint64_t bits = random_bits(rng)
    return 1 + <int>((bits >> 8) & ((2 << (((bits & 255) * 6) >> 8)) - 1))


cdef inline Time _added(BlockSwapper self, int one, int other) noexcept nogil:
    """To the setup of the work behind the `other` cut, if it follows that before the `one`."""
    cdef int before = self.window[self.cuts[one] - 1], after = self.window[self.cuts[other]]
    if not is_operation(self.graph, after):
        return 0
    return setup_time(
        self.graph.shop, self.machine, self.graph.family[before], self.graph.family[after]
    ) - self.graph.setup[after]


cdef inline Time _crossed(BlockSwapper self, int one, int other) noexcept nogil:
    return _added(self, one, other) + _added(self, other, one)


cdef bint _exchange(BlockSwapper self, int first, int middle, int stop, bint whole) noexcept nogil:
    """Two neighbouring blocks change places, in the window too. The shorter one is moved."""
    cdef bint earlier = stop - middle <= middle - first, done = True
    cdef int passed = middle - first if earlier else stop - middle, step = -1 if earlier else 1
    cdef int index, place, operation, _
    _mark(self, first if earlier else middle, passed, whole)
    for index in range(stop - first - passed):
        place = middle + index if earlier else middle - 1 - index
        operation = self.window[place]
        for _ in range(passed):
            self.window[place] = self.window[place + step]
            place += step
        self.window[place] = operation
        if done and whole:
            done = _move_job(self, operation, self.window[place - 1], earlier, 2 * passed)
        elif done:
            done = self.edit.move(operation, self.graph.option[operation], self.window[place - 1])
    _mark(self, stop - passed if earlier else first, passed, False)
    return done


cdef inline void _mark(BlockSwapper self, int first, int count, bint is_passed) noexcept nogil:
    cdef int place
    for place in range(first, first + count):
        self.is_passed[self.graph.shop.operation_job[self.window[place]]] = is_passed


cdef bint _move_job(
    BlockSwapper self, int operation, int after, bint earlier, int reach
) noexcept nogil:
    """The job's other steps pass the marked jobs too, where that closes no cycle."""
    cdef int job = self.graph.shop.operation_job[operation], index, step, behind
    cdef int first = self.graph.shop.operation_first[job]
    cdef int last = self.graph.shop.operation_first[job + 1] - 1
    for index in range(last + 1 - first):
        step = first + index if earlier else last - index
        if step == operation:
            if not self.edit.move(step, self.graph.option[step], after):
                return False
        elif machine_of(self.graph, step) != self.machine:
            behind = _past_marked(self, step, earlier, reach)
            if behind != NONE:
                self.edit.move(step, self.graph.option[step], behind)
    return True


cdef inline int _past_marked(BlockSwapper self, int node, bint earlier, int reach) noexcept nogil:
    """The node to follow so as to pass all marked jobs within reach on its machine, or NONE."""
    cdef int behind = NONE, _
    for _ in range(reach):
        node = self.graph.machine_prev[node] if earlier else self.graph.machine_next[node]
        if not in_zone(self.graph, node):
            break
        if self.is_passed[self.graph.shop.operation_job[node]]:
            behind = self.graph.machine_prev[node] if earlier else node
    return behind
