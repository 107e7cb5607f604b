from shopsched.solver_ext.engine.state cimport Fit, Engine
from shopsched.solver_ext.engine.staffing cimport Task
from shopsched.solver_ext.tools.ticks cimport Time


cdef bint first_place(
    Engine engine, int operation, Task task, bint is_tied, Time give_up, Fit* fit
) noexcept nogil
cdef void place_nowhere(Engine engine, int option, Fit* fit) noexcept nogil
