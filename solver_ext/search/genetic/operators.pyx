"""The genetic operators. Each keeps a chromosome valid: one gene for every operation of a job."""

import numpy as np

from shopsched.solver_ext.tools.scratch import scratch

cimport cython

from shopsched.solver_ext.tools.rng cimport random_below, random_bits


@cython.final
cdef class Operators:
    """For one thread. Crossover and mutation need at least two jobs."""

    def __init__(self, int jobs, int operations, uint64_t seed=0):
        self.jobs = jobs
        self.rng = seed
        self.in_first_set = scratch(jobs, np.int32)
        self.donated = scratch(operations + 1, np.int32)

    cpdef void shuffle(self, int[::1] genes) noexcept nogil:
        cdef int position, other
        for position in range(1, genes.shape[0]):
            other = random_below(&self.rng, position + 1)
            genes[position], genes[other] = genes[other], genes[position]

    cpdef void split_jobs(self) noexcept nogil:
        """Draw the two sets of jobs for `cross`, neither of them empty."""
        cdef int job, size = 0
        while size == 0 or size == self.jobs:
            size = 0
            for job in range(self.jobs):
                self.in_first_set[job] = random_bits(&self.rng) >> 63
                size += self.in_first_set[job]

    cpdef void cross(
        self, const int[::1] keeper, const int[::1] donor, int[::1] child
    ) noexcept nogil:
        """POX: the first set's genes stay where `keeper` has them. The others follow `donor`."""
        # Which set a gene is in cannot be predicted, so these loops count instead of branching.
        cdef int position, job, stays, count = 0
        for position in range(donor.shape[0]):
            job = self.donated[count] = donor[position]
            count += 1 - self.in_first_set[job]
        count = 0
        for position in range(keeper.shape[0]):
            job = keeper[position]
            stays = self.in_first_set[job]
            child[position] = stays * job + (1 - stays) * self.donated[count]
            count += 1 - stays

    cpdef void mutate(self, int[::1] genes) noexcept nogil:
        if random_below(&self.rng, 2):
            _swap_different_genes(genes, &self.rng)
        else:
            _move_one_gene(genes, &self.rng)


cdef void _swap_different_genes(int[::1] genes, uint64_t* rng) noexcept nogil:
    cdef int one = random_below(rng, genes.shape[0]), other = one
    while genes[other] == genes[one]:
        other = random_below(rng, genes.shape[0])
    genes[one], genes[other] = genes[other], genes[one]


cdef void _move_one_gene(int[::1] genes, uint64_t* rng) noexcept nogil:
    cdef int position = random_below(rng, genes.shape[0])
    cdef int target = random_below(rng, genes.shape[0] - 1)
    target += target >= position
    cdef int step = 1 if target > position else -1
    while position != target:
        genes[position], genes[position + step] = genes[position + step], genes[position]
        position += step
