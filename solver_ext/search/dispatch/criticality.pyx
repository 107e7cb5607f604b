"""What a delay to each operation of a plan would cost, as the dual of its timing."""

import numpy as np

from libc.math cimport exp

from shopsched.solver_ext.plan.graph cimport Graph, arc_ready, is_operation, machine_of
from shopsched.solver_ext.shop.slots cimport working_time
from shopsched.solver_ext.tools.ticks cimport Time, later

cdef double NEVER = 30  # in units of softness: a slack that nothing ever uses up


def delay_costs(Graph graph, own_cost, double softness):
    """Each operation's `own_cost` of a delay, plus those of the operations that it holds up.

    An operation hands its cost back to what it waits for. What left it `softness` ticks of slack
    gets a share e times smaller than what left it none, for the next plan will differ a little.
    """
    cdef double[::1] cost = np.array(own_cost, float)
    cdef double[::1] weights = np.zeros(graph.shop.arc_in.shape[0])
    cdef int place
    with nogil:
        for place in range(graph.operations - 1, -1, -1):
            hand_back(graph, graph.order[place], softness, cost, weights)
    return np.asarray(cost)


cdef inline void hand_back(
    Graph graph, int operation, double softness, double[::1] cost, double[::1] weights
) noexcept nogil:
    cdef int before = graph.machine_prev[operation], arc
    cdef int first = graph.shop.arc_in_first[operation]
    cdef int stop = graph.shop.arc_in_first[operation + 1]
    cdef Time ready = later(graph.shop.operation_ready[operation], graph.hold[operation])
    cdef Time setup = later(0, graph.setup[operation])
    cdef double on_machine = tightness(graph, operation, graph.end[before], setup, softness)
    cdef double total = on_machine + tightness(graph, operation, ready, 0, softness)
    for arc in range(first, stop):
        weights[arc] = tightness(graph, operation, arc_ready(graph, arc), 0, softness)
        total += weights[arc]
    if is_operation(graph, before):
        cost[before] += cost[operation] * on_machine / total
    for arc in range(first, stop):
        cost[graph.shop.arc_in[arc].other] += cost[operation] * weights[arc] / total


cdef inline double tightness(
    Graph graph, int operation, Time ready, Time setup, double softness
) noexcept nogil:
    cdef Time slack = working_time(
        graph.shop, machine_of(graph, operation), ready, graph.start[operation],
        setup + <Time>(NEVER * softness) + 1,
    )
    return exp(-min(NEVER, max(0, slack - setup) / softness))
