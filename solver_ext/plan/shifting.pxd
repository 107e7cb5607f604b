from shopsched.solver_ext.plan.graph cimport Graph
from shopsched.solver_ext.tools.ticks cimport Time


cpdef void shift_left(Graph graph, const Time[::1] not_before, int reach) noexcept nogil
cpdef void shift_right(
    Graph graph, const Time[::1] not_after, const Time[::1] latest_completion, int reach
) noexcept nogil
