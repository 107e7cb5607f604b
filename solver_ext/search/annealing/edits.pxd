# The edits from which the annealer's moves are made. Each returns whether it could be done.

from shopsched.solver_ext.plan.transaction cimport Transaction
from shopsched.solver_ext.tools.ticks cimport Time


cdef bint advance(Transaction edit, int operation, int places) noexcept nogil
cdef bint postpone(Transaction edit, int operation, int places) noexcept nogil
cdef bint place_at(Transaction edit, int operation, int option, Time time) noexcept nogil
cdef bint pull_job(Transaction edit, int operation, Time start) noexcept nogil
cdef bint push_job(Transaction edit, int operation, Time start) noexcept nogil
cdef bint slide_job(Transaction edit, int job, Time shift) noexcept nogil
cdef bint trade_machines(Transaction edit, int operation, int option) noexcept nogil
cdef bint join_family(Transaction edit, int operation, int option, bint backwards) noexcept nogil
cdef bint restore(Transaction edit, int operation) noexcept nogil
