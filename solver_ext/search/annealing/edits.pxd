# The edits from which the annealer's moves are made. Each returns whether it could be done.

from shopsched.solver_ext.plan.transaction cimport Transaction
from shopsched.solver_ext.tools.ticks cimport Time


cdef bint advance(Transaction transaction, int operation, int places) noexcept nogil
cdef bint postpone(Transaction transaction, int operation, int places) noexcept nogil
cdef bint place_at(Transaction transaction, int operation, int option, Time time) noexcept nogil
cdef bint pull_job(Transaction transaction, int operation, Time start) noexcept nogil
cdef bint push_job(Transaction transaction, int operation, Time start) noexcept nogil
cdef bint slide_job(Transaction transaction, int job, Time shift) noexcept nogil
cdef bint trade_machines(Transaction transaction, int operation, int option) noexcept nogil
cdef bint join_family(Transaction transaction, int operation, int option, bint backwards) noexcept nogil
cdef bint swap_campaigns(Transaction transaction, int operation, bint backwards) noexcept nogil
