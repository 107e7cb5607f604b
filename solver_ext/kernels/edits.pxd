# The edits from which the annealer's moves are made. Each returns whether it could be done.

from shopsched.solver_ext.kernels.ledger cimport Ledger
from shopsched.solver_ext.kernels.shop cimport Time


cdef bint advance(Ledger ledger, int operation, int places) noexcept nogil
cdef bint postpone(Ledger ledger, int operation, int places) noexcept nogil
cdef bint place_at(Ledger ledger, int operation, int option, Time time) noexcept nogil
cdef bint pull_job(Ledger ledger, int operation, Time start) noexcept nogil
cdef bint push_job(Ledger ledger, int operation, Time start) noexcept nogil
cdef bint slide_job(Ledger ledger, int job, Time shift) noexcept nogil
cdef bint trade_machines(Ledger ledger, int operation, int option) noexcept nogil
cdef bint join_family(Ledger ledger, int operation, int option, bint backwards) noexcept nogil
cdef bint swap_batches(Ledger ledger, int operation, bint backwards) noexcept nogil
