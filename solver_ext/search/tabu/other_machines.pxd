# The changes of machine (Mastrolilli and Gambardella).

from shopsched.solver_ext.plan.graph cimport Graph, is_operation, machine_of
from shopsched.solver_ext.search.tabu.choice cimport Move, consider
from shopsched.solver_ext.search.tabu.longest_paths cimport (
    head_on,
    job_head,
    job_tail,
    setup_before,
    setup_behind,
    setup_in_place,
    setup_of,
    tail_on,
)
from shopsched.solver_ext.search.tabu.neighbourhood cimport Neighbourhood
from shopsched.solver_ext.search.tabu.tabu_list cimport option_is_tabu
from shopsched.solver_ext.shop.view cimport Plain, Rules
from shopsched.solver_ext.tools.ticks cimport NONE, Time, earlier, later


cdef inline void weigh_other_machines(
    Neighbourhood moves, int operation, Rules* rules
) noexcept nogil:
    """Try every place between the last operation that is done by the time the job arrives and
    the first whose tail is no longer than the job's. None of them closes a cycle."""
    cdef Time head = job_head(moves.graph, operation, rules)
    cdef Time tail = job_tail(moves.graph, operation, rules)
    cdef Time saved = setup_in_place(moves.graph, operation, operation, rules)
    cdef Time duration, estimate, penalty, score, setup_in, setup_out
    cdef int option, machine, family, after, before
    for option in range(
        moves.graph.shop.option_first[operation], moves.graph.shop.option_first[operation + 1]
    ):
        duration = moves.graph.shop.option_duration[option]
        penalty = <Time>(moves.load_weight * (duration - moves.graph.duration[operation]))
        if Rules is not Plain:
            penalty -= <Time>(moves.setup_weight * saved)
            if moves.graph.shop.has_transport:
                head = head_on(moves.graph, operation, option)
                tail = tail_on(moves.graph, operation, option)
        if option == moves.graph.option[operation] or (
            head + duration + tail + penalty > moves.choice.score
        ):
            continue
        machine = moves.graph.shop.option_machine[option]
        family = moves.graph.shop.option_family[option]
        after = last_done_by(moves, machine, earlier(head, moves.graph.end[operation]))
        while True:
            before = moves.graph.machine_next[after]
            setup_in = setup_behind(moves.graph, machine, after, family, rules)
            setup_out = setup_before(moves.graph, machine, family, before, rules)
            estimate = (
                later(head, moves.graph.end[after] + setup_in)
                + duration
                + later(tail, setup_out + moves.graph.tail[before])
            )
            score = estimate + penalty
            if Rules is not Plain:
                score += <Time>(
                    moves.setup_weight
                    * (setup_in + setup_out - setup_of(moves.graph, before, rules))
                )
            if score <= moves.choice.score and _lies_in_zone(moves.graph, after, before):
                consider(
                    &moves.choice,
                    Move(operation, 1, option, after, NONE, NONE),
                    estimate,
                    score,
                    option_is_tabu(moves.tabu, option),
                )
            if not is_operation(moves.graph, before) or moves.graph.tail[before] <= tail:
                break
            after = before


cdef inline bint _lies_in_zone(Graph graph, int after, int before) noexcept nogil:
    """Whether the place between two neighbours on a machine can be reached within the zone."""
    return graph.position[after] <= graph.zone.high and (
        not is_operation(graph, before) or graph.position[before] >= graph.zone.low
    )


cdef inline int last_done_by(Neighbourhood moves, int machine, Time time) noexcept nogil:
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
