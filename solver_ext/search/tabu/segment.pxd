# Balas and Vazacopoulos estimate a move by the longest path through the operations that it
# reorders. A few numbers sum up such a run of operations, and two runs join in constant time, so
# all the moves of a block of k operations cost O(k) to estimate instead of O(k * k).

from shopsched.solver_ext.plan.graph cimport Graph
from shopsched.solver_ext.search.tabu.longest_paths cimport (
    job_head,
    job_tail,
    setup_between,
    setup_into,
)
from shopsched.solver_ext.shop.view cimport Rules
from shopsched.solver_ext.tools.ticks cimport Time, later


cdef struct Segment:
    # The longest paths, named for the kind of arc by which they enter and leave.
    Time machine_to_machine, job_to_machine, machine_to_job, job_to_job
    int first, last  # operations


cdef inline Segment single(Graph graph, int operation, Rules* rules) noexcept nogil:
    cdef Time duration = graph.duration[operation]
    cdef Time head = job_head(graph, operation, rules), tail = job_tail(graph, operation, rules)
    return Segment(
        duration, head + duration, duration + tail, head + duration + tail, operation, operation
    )


cdef inline Segment joined(Graph graph, Segment first, Segment second, Rules* rules) noexcept nogil:
    cdef Time setup = setup_between(graph, first.last, second.first, rules)
    cdef Time by_machine = first.machine_to_machine + setup, by_job = first.job_to_machine + setup
    return Segment(
        by_machine + second.machine_to_machine,
        later(by_job + second.machine_to_machine, second.job_to_machine),
        later(first.machine_to_job, by_machine + second.machine_to_job),
        later(later(first.job_to_job, second.job_to_job), by_job + second.machine_to_job),
        first.first,
        second.last,
    )


cdef inline Time longest_path(
    Graph graph, int before, Segment first, Segment second, int after, Rules* rules
) noexcept nogil:
    """Through the two runs, if their machine took them in turn between two of its nodes."""
    cdef Segment run = joined(graph, first, second, rules)
    cdef Time head = graph.end[before] + setup_into(graph, before, run.first, rules)
    cdef Time tail = graph.tail[after] + setup_between(graph, run.last, after, rules)
    return later(
        later(head + run.machine_to_machine, run.job_to_machine) + tail,
        later(head + run.machine_to_job, run.job_to_job),
    )
