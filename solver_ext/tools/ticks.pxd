from libc.stdint cimport int64_t

ctypedef int64_t Time

cdef enum:
    NONE = -1

cdef extern from *:
    const Time FAR "((int64_t)1 << 60)"


cdef inline Time later(Time a, Time b) noexcept nogil:
    return a if a > b else b


cdef inline Time earlier(Time a, Time b) noexcept nogil:
    return a if a < b else b
