"""The semi-active, active and full-active decoders. A chromosome lists job numbers."""

import numpy as np

from shopsched.solver_ext.tools.scratch import scratch
from shopsched.solver_ext.shop.derived import mirrored, without
from shopsched.solver_ext.shop.shop import Placement

cimport cython

from shopsched.solver_ext.objectives.scoring cimport (
    CHARGES,
    COMPLETION,
    EARLINESS,
    MAKESPAN,
    MAX_TARDINESS,
    SETUP,
    TARDINESS,
    TARDY_JOBS,
    charge,
)
from shopsched.solver_ext.tools.ticks cimport NONE, Time, later


def mirror_of(shop):
    """The shop for the backward pass. That only proposes an order, so it may leave rules out."""
    within_jobs = shop.operation_job[shop.arc_from] == shop.operation_job[shop.arc_to]
    return ShopView(mirrored(without(shop, (), arc_gap=shop.arc_gap * within_jobs)))


@cython.final
cdef class ChromosomeDecoder:
    """For one thread. `mirror` is needed to decode full-actively, and `options` pins machines."""

    def __init__(self, ShopView shop, str kind, ShopView mirror=None, options=None):
        if options is None:
            options = np.full(shop.operations, NONE, np.int32)
        self.shop = shop
        self.forward = Timeline(shop, options, fills_gaps=kind != "semi_active")
        if kind == "full_active":
            self.backward = Timeline(<ShopView?>mirror, self.forward.option, fills_gaps=True)
        self.genes = scratch(shop.operations, np.int32)
        self.awaited, self.held, self.unseen, self.arcs_from_others = scratch(
            (4, shop.jobs), np.int32
        )
        self.weights.of = shop.weights
        _count_arcs_from_others(self)

    def decode(self, int[::1] chromosome):
        """Rewrite a chromosome, which must be valid, and return its cost."""
        cdef double cost
        self.genes[:] = chromosome
        with nogil:
            cost = self.evaluate()
            self.rewrite()
        chromosome[:] = self.genes
        return cost

    cpdef placement(self):
        """The schedule last decoded."""
        line = self.forward
        end = line.end[:self.shop.operations]
        return Placement(np.array(line.option), np.array(line.start), np.array(end))

    cdef double evaluate(self) noexcept nogil:
        """Decode `genes`, and return the cost. `rewrite` may follow, once."""
        if self.links_jobs:
            _hold_back_waiting_jobs(self)
        self.forward.place(self.genes)
        if self.backward is not None:
            _go_back_and_forth(self)
        return _cost(self.shop, self.forward, &self.weights)

    cdef void rewrite(self) noexcept nogil:
        if self.forward.machines.fills_gaps:
            self.forward.write_by_start(self.genes)

    cdef void hurry(self) noexcept:
        self.forward.machines.skips_gaps = True
        if self.backward is not None:
            self.backward.machines.skips_gaps = True


cdef _count_arcs_from_others(ChromosomeDecoder decoder):
    cdef ShopView shop = decoder.shop
    cdef int operation, job, arc
    for operation in range(shop.operations):
        job = shop.operation_job[operation]
        for arc in range(shop.arc_in_first[operation], shop.arc_in_first[operation + 1]):
            if shop.operation_job[shop.arc_in[arc].other] != job:
                decoder.arcs_from_others[job] += 1
                decoder.links_jobs = True


cdef void _go_back_and_forth(ChromosomeDecoder decoder) noexcept nogil:
    cdef Time active_makespan = decoder.forward.makespan
    decoder.backward.place_reversed(decoder.forward)
    decoder.forward.place_reversed(decoder.backward)
    if decoder.forward.makespan > active_makespan:  # only with alternatives or rules
        decoder.forward.place(decoder.genes)


cdef void _hold_back_waiting_jobs(ChromosomeDecoder decoder) noexcept nogil:
    """Move the genes that come too early to just after the last gene that they wait for."""
    cdef int job, position, written = 0, counted = 0
    for job in range(decoder.shop.jobs):
        decoder.awaited[job] = decoder.arcs_from_others[job]
        decoder.unseen[job] = decoder.shop.operation_first[job]
        decoder.held[job] = 0
    for position in range(decoder.shop.operations):
        job = decoder.genes[position]
        if decoder.awaited[job]:
            decoder.held[job] += 1
        else:
            decoder.genes[written] = job  # never ahead of `position`
            written += 1
        while counted < written:
            job = decoder.genes[counted]
            counted += 1
            written = _release_followers(decoder, decoder.unseen[job], written)
            decoder.unseen[job] += 1


cdef int _release_followers(ChromosomeDecoder decoder, int operation, int written) noexcept nogil:
    cdef int arc, follower, _
    for arc in range(
        decoder.shop.arc_out_first[operation], decoder.shop.arc_out_first[operation + 1]
    ):
        follower = decoder.shop.operation_job[decoder.shop.arc_out[arc].other]
        if follower == decoder.shop.operation_job[operation]:
            continue
        decoder.awaited[follower] -= 1
        if decoder.awaited[follower] == 0:
            for _ in range(decoder.held[follower]):
                decoder.genes[written] = follower
                written += 1
    return written


cdef double _cost(ShopView shop, Timeline line, Measures* weights) noexcept nogil:
    """Summed in a fixed order: another rounding could change the schedule that a seed gives."""
    cdef double cost = 0, worst = shop.max_tardiness_floor, earliness, tardiness, charges = 0
    cdef Time end, makespan = shop.makespan_floor, setup = 0
    cdef int job, machine, operation, option
    for job in range(shop.jobs):
        end = line.end[shop.last_operation[job]]
        earliness = shop.job_earliness_weight[job] * later(0, shop.job_opens[job] - end)
        tardiness = shop.job_tardiness_weight[job] * later(0, end - shop.job_due[job])
        makespan = later(makespan, end)
        worst = max(worst, tardiness)
        cost += (
            weights.of[<int>TARDINESS] * tardiness
            + weights.of[<int>EARLINESS] * earliness
            + weights.of[<int>TARDY_JOBS] * shop.job_tardiness_weight[job] * (tardiness > 0)
            + weights.of[<int>COMPLETION] * end
        )
    cost = cost + weights.of[<int>MAKESPAN] * makespan + weights.of[<int>MAX_TARDINESS] * worst
    for machine in range(shop.machines * shop.has_setups):
        setup += line.machines.state[machine].setup
        charges += shop.machine_rate[machine] * line.machines.state[machine].setup
    for operation in range(shop.operations if weights.of[<int>CHARGES] else 0):
        option = line.option[operation]
        charges += charge(shop, option, shop.option_duration[option])
    return cost + weights.of[<int>SETUP] * setup + weights.of[<int>CHARGES] * charges
