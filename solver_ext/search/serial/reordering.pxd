cimport cython

from shopsched.solver_ext.objectives.scoring cimport Scoring
from shopsched.solver_ext.plan.serial.builder cimport Builder
from shopsched.solver_ext.search.serial.current cimport Current
from shopsched.solver_ext.tools.sorting cimport TimeSorter
from shopsched.solver_ext.tools.ticks cimport Time


@cython.final
cdef class ListSorter:
    cdef Builder builder, mirror
    cdef TimeSorter sorter
    cdef Time[::1] key

    cdef void sort_by_start(self, const Time[::1] start) noexcept nogil
    cdef void justify(
        self, Current current, Scoring scoring, Time[::1] tail, bint restaffs
    ) noexcept nogil
