# Random numbers (SplitMix64, by Steele, Lea and Flood). The state is one word, and any will do.

from libc.stdint cimport uint64_t


cdef inline uint64_t random_bits(uint64_t* state) noexcept nogil:
    cdef uint64_t bits
    state[0] += 0x9E3779B97F4A7C15ULL
    bits = state[0]
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL
    return bits ^ (bits >> 31)


cdef inline int random_below(uint64_t* state, int limit) noexcept nogil:
    return <int>(((random_bits(state) >> 32) * <uint64_t>limit) >> 32)


cdef inline double random_fraction(uint64_t* state) noexcept nogil:
    """At least 0 and below 1."""
    return (random_bits(state) >> 11) * (1.0 / 9007199254740992.0)


cdef inline bint happens(uint64_t* state, double probability) noexcept nogil:
    return random_fraction(state) < probability


cdef inline bint coin(uint64_t* state) noexcept nogil:
    return random_bits(state) & 1
