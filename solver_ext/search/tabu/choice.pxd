# The choice of one move among those that are weighed in a step.

from libc.stdint cimport uint64_t

from shopsched.solver_ext.tools.rng cimport random_below
from shopsched.solver_ext.tools.ticks cimport Time


cdef struct Move:
    int operation, count  # so many neighbours on a machine move, from this one on
    int option, after
    int first, last  # the stretch of the critical path that they pass; NONE for a change of machine


cdef struct Draw:
    Move move
    int ties


cdef struct Choice:
    uint64_t* rng
    Time record  # the best makespan so far
    Time score  # of the best move that is allowed
    Draw allowed, forbidden


cdef inline bint counts(Choice* choice, Time estimate, bint tabu) noexcept nogil:
    return not tabu or estimate < choice.record or not choice.allowed.ties


cdef inline void consider(
    Choice* choice, Move move, Time estimate, Time score, bint tabu
) noexcept nogil:
    """A tabu move counts if it promises a new best; else it is a last resort, at random."""
    cdef Draw* draw = &choice.allowed
    if tabu and estimate >= choice.record:
        draw = &choice.forbidden
    elif score < choice.score:
        choice.score = score
        draw.ties = 0
    draw.ties += 1
    if draw.ties == 1 or random_below(choice.rng, draw.ties) == 0:
        draw.move = move
