"""The moves that could shorten a critical path, and the choice among them by their estimates.

They are the N7 moves within a block (Zhang et al.), and the changes of machine (Mastrolilli and
Gambardella).
"""

import numpy as np

cimport cython

from shopsched.solver_ext.plan.graph cimport is_operation, machine_of
from shopsched.solver_ext.search.tabu.segment cimport Segment, joined, longest_path, single
from shopsched.solver_ext.search.tabu.tabu_list cimport option_is_tabu, order_is_tabu
from shopsched.solver_ext.tools.rng cimport random_below
from shopsched.solver_ext.tools.ticks cimport FAR, NONE, later


@cython.final
cdef class Neighbourhood:
    def __init__(self, CriticalPath path, TabuList tabu, double load_weight):
        """`load_weight` is what a tick of extra work counts for in a change of machine."""
        self.graph = path.graph
        self.path = path
        self.tabu = tabu
        self.load_weight = load_weight
        machines = np.arange(self.graph.shop.machines, dtype=np.int32)
        self.cursor = machines + self.graph.first_machine_node

    cdef bint choose(self, Time record, uint64_t* rng, Move* move) noexcept nogil:
        """Find the move to make, if there is any. `record` is the best makespan so far."""
        cdef int first = 0, last, index, operation
        self.record, self.rng = record, rng
        self.allowed.score = FAR
        self.allowed.ties = self.forbidden.ties = 0
        for last in range(self.path.length):
            operation = self.path.operations[last]
            if (
                last + 1 == self.path.length
                or self.graph.machine_next[operation] != self.path.operations[last + 1]
            ):
                if last > first:
                    _weigh_block(self, first, last)
                first = last + 1
        if self.graph.shop.is_flexible:
            for index in range(self.path.length):
                _weigh_other_machines(self, self.path.operations[index])
        move[0] = self.allowed.move if self.allowed.ties else self.forbidden.move
        return self.allowed.ties or self.forbidden.ties


cdef inline void _weigh_block(Neighbourhood moves, int first, int last) noexcept nogil:
    """A block that opens or closes its machine's day gains nothing at that end."""
    cdef int opener = moves.path.operations[first], closer = moves.path.operations[last]
    cdef bint front_matters = (
        moves.graph.end[opener] - moves.graph.duration[opener]
        > moves.graph.end[moves.graph.first_machine_node + machine_of(moves.graph, opener)]
    )
    cdef bint back_matters = (
        moves.graph.tail[closer] - moves.graph.duration[closer]
        > moves.graph.tail[moves.graph.first_machine_node + machine_of(moves.graph, closer)]
    )
    if front_matters:
        _weigh_front(moves, first, last)
    if back_matters and not (front_matters and last == first + 1):
        _weigh_back(moves, first, last, front_matters)


cdef inline void _weigh_front(Neighbourhood moves, int first, int last) noexcept nogil:
    """The block's first operation goes behind another, or another goes before it."""
    cdef int index, opener = moves.path.operations[first], other
    cdef Time head = moves.graph.end[moves.graph.machine_prev[opener]], tail
    cdef Segment moved = single(moves.graph, opener), passed = moved, inner = moved, added
    for index in range(first + 1, last + 1):
        other = moves.path.operations[index]
        added = single(moves.graph, other)
        tail = moves.graph.tail[moves.graph.machine_next[other]]
        inner = added if index == first + 1 else joined(inner, added)
        _weigh_forward(moves, first, index, longest_path(head, joined(inner, moved), tail))
        if index > first + 1:
            _weigh_backward(moves, first, index, longest_path(head, joined(added, passed), tail))
        passed = joined(passed, added)


cdef inline void _weigh_back(
    Neighbourhood moves, int first, int last, bint front_done
) noexcept nogil:
    """The block's last operation goes before another, or another goes behind it."""
    cdef int index, closer = moves.path.operations[last], other
    cdef Time tail = moves.graph.tail[moves.graph.machine_next[closer]], head
    cdef Segment moved = single(moves.graph, closer), passed = moved, inner = moved, added
    for index in range(last - 1, first - 1 + front_done, -1):
        other = moves.path.operations[index]
        added = single(moves.graph, other)
        head = moves.graph.end[moves.graph.machine_prev[other]]
        inner = added if index == last - 1 else joined(added, inner)
        _weigh_backward(moves, index, last, longest_path(head, joined(moved, inner), tail))
        if index < last - 1:
            _weigh_forward(moves, index, last, longest_path(head, joined(passed, added), tail))
        passed = joined(added, passed)


cdef inline void _weigh_forward(
    Neighbourhood moves, int first, int last, Time estimate
) noexcept nogil:
    """The path's operation at `first` goes behind the one at `last`."""
    cdef int operation = moves.path.operations[first], target = moves.path.operations[last]
    cdef bint tabu
    if estimate > moves.allowed.score:
        return
    tabu = order_is_tabu(moves.tabu, target, operation)
    if _counts(moves, estimate, tabu) and not _may_lead_to(
        moves.graph, moves.graph.route_next[operation], target
    ):
        _consider(
            moves,
            Move(operation, moves.graph.option[operation], target, first + 1, last),
            estimate, estimate, tabu,
        )


cdef inline void _weigh_backward(
    Neighbourhood moves, int first, int last, Time estimate
) noexcept nogil:
    """The path's operation at `last` goes before the one at `first`."""
    cdef int operation = moves.path.operations[last], target = moves.path.operations[first], after
    cdef bint tabu
    if estimate > moves.allowed.score:
        return
    tabu = order_is_tabu(moves.tabu, operation, target)
    if _counts(moves, estimate, tabu) and not _may_lead_to(
        moves.graph, target, moves.graph.route_prev[operation]
    ):
        after = moves.graph.machine_prev[target]
        _consider(
            moves,
            Move(operation, moves.graph.option[operation], after, first, last - 1),
            estimate, estimate, tabu,
        )


cdef inline void _weigh_other_machines(Neighbourhood moves, int operation) noexcept nogil:
    """Try every place between the last operation that is done by the time the job arrives and
    the first whose tail is no longer than the job's. None of them closes a cycle."""
    cdef Time head = moves.graph.end[moves.graph.route_prev[operation]]
    cdef Time tail = moves.graph.tail[moves.graph.route_next[operation]]
    cdef Time duration, estimate, penalty
    cdef int option, after, before
    for option in range(
        moves.graph.shop.option_first[operation], moves.graph.shop.option_first[operation + 1]
    ):
        duration = moves.graph.shop.option_duration[option]
        penalty = <Time>(moves.load_weight * (duration - moves.graph.duration[operation]))
        if option == moves.graph.option[operation] or (
            head + duration + tail + penalty > moves.allowed.score
        ):
            continue
        after = _last_done_by(moves, moves.graph.shop.option_machine[option], head)
        while True:
            before = moves.graph.machine_next[after]
            estimate = (
                later(head, moves.graph.end[after])
                + duration
                + later(tail, moves.graph.tail[before])
            )
            if estimate + penalty <= moves.allowed.score:
                _consider(
                    moves,
                    Move(operation, option, after, NONE, NONE),
                    estimate,
                    estimate + penalty,
                    option_is_tabu(moves.tabu, option),
                )
            if not is_operation(moves.graph, before) or moves.graph.tail[before] <= tail:
                break
            after = before


cdef inline int _last_done_by(Neighbourhood moves, int machine, Time time) noexcept nogil:
    """Walks from where the last look-up ended: the path is weighed in order of time."""
    cdef int sentinel = moves.graph.first_machine_node + machine, node = moves.cursor[machine]
    if node != sentinel and machine_of(moves.graph, node) != machine:
        node = sentinel
    while node != sentinel and moves.graph.end[node] > time:
        node = moves.graph.machine_prev[node]
    while (
        moves.graph.machine_next[node] != sentinel
        and moves.graph.end[moves.graph.machine_next[node]] <= time
    ):
        node = moves.graph.machine_next[node]
    moves.cursor[machine] = node
    return node


cdef inline bint _counts(Neighbourhood moves, Time estimate, bint tabu) noexcept nogil:
    return not tabu or estimate < moves.record or not moves.allowed.ties


cdef inline void _consider(
    Neighbourhood moves, Move move, Time estimate, Time score, bint tabu
) noexcept nogil:
    """A tabu move counts if it promises a new best; else it is a last resort, at random."""
    cdef Choice* choice = &moves.allowed
    if tabu and estimate >= moves.record:
        choice = &moves.forbidden
    elif score < choice.score:
        choice.score = score
        choice.ties = 0
    choice.ties += 1
    if choice.ties == 1 or random_below(moves.rng, choice.ties) == 0:
        choice.move = move


cdef inline bint _may_lead_to(Graph graph, int source, int target) noexcept nogil:
    """False only if there is surely no path between the two."""
    if not is_operation(graph, source) or not is_operation(graph, target):
        return False
    return source == target or (
        graph.tail[source] - graph.duration[source] >= graph.tail[target]
        and graph.end[source] <= graph.end[target] - graph.duration[target]
        and graph.position[source] < graph.position[target]
    )
