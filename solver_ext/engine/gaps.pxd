from shopsched.solver_ext.engine.floor cimport Fit, Floor
from shopsched.solver_ext.engine.staffing cimport Task
from shopsched.solver_ext.tools.ticks cimport Time


cdef bint first_place(
    Floor floor, int operation, Task task, bint is_tied, Time give_up, Fit* fit
) noexcept nogil
cdef void place_nowhere(Floor floor, int option, Fit* fit) noexcept nogil
