# Balas and Vazacopoulos estimate a move by the longest path through the operations that it
# reorders. Four numbers sum up such a run of operations, and two runs join in constant time, so
# all the moves of a block of k operations cost O(k) to estimate instead of O(k * k).

from shopsched.solver_ext.plan.graph cimport Graph
from shopsched.solver_ext.tools.ticks cimport Time, later


cdef struct Segment:
    # The longest paths, named for the kind of arc by which they enter and leave.
    Time machine_to_machine, job_to_machine, machine_to_job, job_to_job


cdef inline Segment single(Graph graph, int operation) noexcept nogil:
    cdef Time duration = graph.duration[operation]
    cdef Time head = graph.end[graph.route_prev[operation]]
    cdef Time tail = graph.tail[graph.route_next[operation]]
    return Segment(duration, head + duration, duration + tail, head + duration + tail)


cdef inline Segment joined(Segment first, Segment second) noexcept nogil:
    return Segment(
        first.machine_to_machine + second.machine_to_machine,
        later(first.job_to_machine + second.machine_to_machine, second.job_to_machine),
        later(first.machine_to_job, first.machine_to_machine + second.machine_to_job),
        later(
            later(first.job_to_job, second.job_to_job), first.job_to_machine + second.machine_to_job
        ),
    )


cdef inline Time longest_path(Time machine_head, Segment run, Time machine_tail) noexcept nogil:
    return later(
        later(machine_head + run.machine_to_machine, run.job_to_machine) + machine_tail,
        later(machine_head + run.machine_to_job, run.job_to_job),
    )
