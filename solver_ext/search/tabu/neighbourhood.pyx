"""The moves that could shorten a critical path, and the choice among them by their estimates.

Within a block they are the N7 moves (Zhang et al.), and those that save setup time.
"""

import numpy as np

cimport cython

from shopsched.solver_ext.plan.graph cimport is_operation, machine_of
from shopsched.solver_ext.search.tabu.choice cimport consider, counts
from shopsched.solver_ext.search.tabu.longest_paths cimport (
    setup_between,
    setup_in_place,
    setup_into,
)
from shopsched.solver_ext.search.tabu.other_machines cimport weigh_other_machines
from shopsched.solver_ext.search.tabu.segment cimport Segment, joined, longest_path, single
from shopsched.solver_ext.search.tabu.tabu_list cimport order_is_tabu
from shopsched.solver_ext.shop.view cimport Plain, Ruled, Rules
from shopsched.solver_ext.tools.ticks cimport FAR

cdef enum:
    REACH = 40  # the most operations that are passed to save a setup


@cython.final
cdef class Neighbourhood:
    def __init__(self, CriticalPath path, TabuList tabu, double load_weight, double setup_weight):
        """The weights are what a tick of extra work, or setup, counts in a change of machine."""
        self.graph = path.graph
        self.path = path
        self.tabu = tabu
        self.load_weight, self.setup_weight = load_weight, setup_weight
        machines = np.arange(self.graph.shop.machines, dtype=np.int32)
        self.cursor = machines + self.graph.first_machine_node

    cdef bint choose(self, Time record, uint64_t* rng, Move* move) noexcept nogil:
        """Find the move to make, if there is any. `record` is the best makespan so far."""
        cdef Choice* choice = &self.choice
        choice.record, choice.rng, choice.score = record, rng, FAR
        choice.allowed.ties = choice.forbidden.ties = 0
        if self.graph.shop.is_plain:
            _weigh_path(self, <Plain*>NULL)
        else:
            _weigh_path(self, <Ruled*>NULL)
        move[0] = choice.allowed.move if choice.allowed.ties else choice.forbidden.move
        return choice.allowed.ties or choice.forbidden.ties


cdef void _weigh_path(Neighbourhood moves, Rules* rules) noexcept nogil:
    cdef int first = 0, last, index
    for last in range(moves.path.length):
        if last + 1 == moves.path.length or (
            moves.graph.machine_next[moves.path.operations[last]] != moves.path.operations[last + 1]
        ):
            if last > first:
                _weigh_block(moves, first, last, rules)
            first = last + 1
    if moves.graph.shop.is_flexible:
        for index in range(moves.path.length):
            weigh_other_machines(moves, moves.path.operations[index], rules)


cdef inline void _weigh_block(
    Neighbourhood moves, int first, int last, Rules* rules
) noexcept nogil:
    """A block that opens or closes its machine's day gains nothing at that end, but by setups."""
    cdef int opener = moves.path.operations[first], closer = moves.path.operations[last]
    cdef bint front_matters = (
        moves.graph.end[opener] - moves.graph.duration[opener]
        > moves.graph.end[moves.graph.first_machine_node + machine_of(moves.graph, opener)]
    )
    cdef bint back_matters = moves.graph.tail[closer] > moves.graph.duration[closer]
    if front_matters:
        _weigh_front(moves, first, last, rules)
    if back_matters and not (front_matters and last == first + 1):
        _weigh_back(moves, first, last, front_matters, rules)
    if Rules is not Plain:
        if moves.graph.shop.has_setups:
            _weigh_runs(moves, first, last, rules)


cdef inline void _weigh_front(
    Neighbourhood moves, int first, int last, Rules* rules
) noexcept nogil:
    """The block's first operation goes behind another, or another goes before it."""
    cdef int index, opener = moves.path.operations[first], other
    cdef int before = moves.graph.machine_prev[opener], after
    cdef Segment moved = single(moves.graph, opener, rules), passed = moved, inner = moved, added
    cdef Time estimate
    for index in range(first + 1, last + 1):
        other = moves.path.operations[index]
        added, after = single(moves.graph, other, rules), moves.graph.machine_next[other]
        inner = added if index == first + 1 else joined(moves.graph, inner, added, rules)
        estimate = longest_path(moves.graph, before, inner, moved, after, rules)
        _weigh_forward(moves, first, 1, index, estimate, rules)
        if index > first + 1:
            estimate = longest_path(moves.graph, before, added, passed, after, rules)
            _weigh_backward(moves, index, 1, first, estimate, rules)
        passed = joined(moves.graph, passed, added, rules)


cdef inline void _weigh_back(
    Neighbourhood moves, int first, int last, bint front_done, Rules* rules
) noexcept nogil:
    """The block's last operation goes before another, or another goes behind it."""
    cdef int index, closer = moves.path.operations[last], other
    cdef int after = moves.graph.machine_next[closer], before
    cdef Segment moved = single(moves.graph, closer, rules), passed = moved, inner = moved, added
    cdef Time estimate
    for index in range(last - 1, first - 1 + front_done, -1):
        other = moves.path.operations[index]
        added, before = single(moves.graph, other, rules), moves.graph.machine_prev[other]
        inner = added if index == last - 1 else joined(moves.graph, added, inner, rules)
        estimate = longest_path(moves.graph, before, moved, inner, after, rules)
        _weigh_backward(moves, last, 1, index, estimate, rules)
        if index < last - 1:
            estimate = longest_path(moves.graph, before, passed, added, after, rules)
            _weigh_forward(moves, index, 1, last, estimate, rules)
        passed = joined(moves.graph, added, passed, rules)


cdef void _weigh_runs(Neighbourhood moves, int first, int last, Ruled* rules) noexcept nogil:
    """Operations that follow each other with no setup go together where they need less of it."""
    cdef int low = first, high, operation
    cdef Segment run, added
    for high in range(first, last + 1):
        operation = moves.path.operations[high]
        added = single(moves.graph, operation, rules)
        run = added if high == low else joined(moves.graph, run, added, rules)
        if high == last or moves.graph.setup[moves.path.operations[high + 1]]:
            _weigh_run(moves, run, low, high, max(first, low - REACH), min(last, high + REACH))
            low = high + 1


cdef inline void _weigh_run(
    Neighbourhood moves, Segment run, int low, int high, int first, int last
) noexcept nogil:
    """The path's stretch from `low` to `high` goes anywhere between `first` and `last`."""
    cdef Ruled* rules = NULL
    cdef Time saved = setup_in_place(moves.graph, run.first, run.last, rules), estimate
    cdef int before = moves.graph.machine_prev[run.first]
    cdef int after = moves.graph.machine_next[run.last], index, beyond, reached
    cdef Segment passed = run, added
    if saved <= 0:
        return
    reached = high  # few places save anything, so `passed` catches up only when one does
    for index in range(high + 1, last + 1):
        beyond = moves.graph.machine_next[moves.path.operations[index]]
        if _setup_added(moves.graph, moves.path.operations[index], run, beyond) < saved:
            while reached < index:
                reached += 1
                added = single(moves.graph, moves.path.operations[reached], rules)
                passed = added if reached == high + 1 else joined(moves.graph, passed, added, rules)
            estimate = longest_path(moves.graph, before, passed, run, beyond, rules)
            _weigh_forward(moves, low, high - low + 1, index, estimate, rules)
    reached = low
    for index in range(low - 1, first - 1, -1):
        beyond = moves.graph.machine_prev[moves.path.operations[index]]
        if _setup_added(moves.graph, beyond, run, moves.path.operations[index]) < saved:
            while reached > index:
                reached -= 1
                added = single(moves.graph, moves.path.operations[reached], rules)
                passed = added if reached == low - 1 else joined(moves.graph, added, passed, rules)
            estimate = longest_path(moves.graph, beyond, run, passed, after, rules)
            _weigh_backward(moves, low, high - low + 1, index, estimate, rules)


cdef inline Time _setup_added(Graph graph, int before, Segment run, int after) noexcept nogil:
    return (
        setup_into(graph, before, run.first, <Ruled*>NULL)
        + setup_between(graph, run.last, after, <Ruled*>NULL)
        - graph.setup[after]
    )


cdef inline void _weigh_forward(
    Neighbourhood moves, int low, int count, int last, Time estimate, Rules* rules
) noexcept nogil:
    """So many of the path's operations, from `low` on, go behind the one at `last`."""
    cdef int operation = moves.path.operations[low], target = moves.path.operations[last], index
    cdef bint tabu
    cdef Move move
    if estimate > moves.choice.score:
        return
    tabu = order_is_tabu(moves.tabu, target, operation)
    if not counts(&moves.choice, estimate, tabu):
        return
    for index in range(low, low + count):
        if _job_may_lead_to(moves.graph, moves.path.operations[index], target, rules):
            return
    move = Move(operation, count, moves.graph.option[operation], target, low + count, last)
    consider(&moves.choice, move, estimate, estimate, tabu)


cdef inline void _weigh_backward(
    Neighbourhood moves, int low, int count, int first, Time estimate, Rules* rules
) noexcept nogil:
    """So many of the path's operations, from `low` on, go before the one at `first`."""
    cdef int operation = moves.path.operations[low], target = moves.path.operations[first], index
    cdef bint tabu
    cdef Move move
    if estimate > moves.choice.score:
        return
    tabu = order_is_tabu(moves.tabu, operation, target)
    if not counts(&moves.choice, estimate, tabu):
        return
    for index in range(low, low + count):
        if _may_lead_to_job(moves.graph, target, moves.path.operations[index], rules):
            return
    move = Move(
        operation, count, moves.graph.option[operation], moves.graph.machine_prev[target],
        first, low - 1,
    )
    consider(&moves.choice, move, estimate, estimate, tabu)


cdef inline bint _job_may_lead_to(Graph graph, int source, int target, Rules* rules) noexcept nogil:
    """Whether a path may join the two that does not begin with the machine's arc."""
    cdef int arc
    if Rules is Plain:
        return _may_lead_to(graph, graph.route_next[source], target)
    else:
        for arc in range(graph.shop.arc_out_first[source], graph.shop.arc_out_first[source + 1]):
            if _may_lead_to(graph, graph.shop.arc_out[arc].other, target):
                return True
        return False


cdef inline bint _may_lead_to_job(Graph graph, int source, int target, Rules* rules) noexcept nogil:
    """Whether a path may join the two that does not end with the machine's arc."""
    cdef int arc
    if Rules is Plain:
        return _may_lead_to(graph, source, graph.route_prev[target])
    else:
        for arc in range(graph.shop.arc_in_first[target], graph.shop.arc_in_first[target + 1]):
            if _may_lead_to(graph, source, graph.shop.arc_in[arc].other):
                return True
        return False


cdef inline bint _may_lead_to(Graph graph, int source, int target) noexcept nogil:
    """False only if there is surely no path between the two."""
    if not is_operation(graph, source) or not is_operation(graph, target):
        return False
    return source == target or (
        graph.tail[source] - graph.duration[source] >= graph.tail[target]
        and graph.end[source] <= graph.end[target] - graph.duration[target]
        and graph.position[source] < graph.position[target]
    )
