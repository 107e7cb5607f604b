"""The semi-active, active and full-active decoders. A chromosome lists job numbers."""

import dataclasses

import numpy as np

from shopsched.solver_ext.tools.scratch import scratch
from shopsched.solver_ext.shop.shop import Placement

cimport cython

from shopsched.solver_ext.shop.view cimport Weights
from shopsched.solver_ext.tools.ticks cimport NONE, Time, later


def mirror_of(shop):
    """The shop for the backward pass: lags and setups turned round, and no rule that names a time.

    That pass only proposes an order, so it loses no rule by leaving some out.
    """
    setups = shop.setup_duration.copy()
    for machine in np.flatnonzero(shop.named_families):
        named, first = shop.named_families[machine], shop.setup_first[machine]
        table = setups[first : first + named * named].reshape(named, named)
        table[:] = table.T.copy()
    lag = np.roll(shop.lag, 1)
    lag[shop.operation_first[: shop.jobs]] = 0
    no_times = np.empty(0, np.int64)
    mirrored = dataclasses.replace(
        shop,
        lag=lag,
        setup_duration=setups,
        job_ready=np.zeros_like(shop.job_ready),
        machine_ready=np.zeros_like(shop.machine_ready),
        machine_family=np.full_like(shop.machine_family, NONE),
        stretch_first=np.zeros_like(shop.stretch_first),
        stretch_start=no_times,
        stretch_end=no_times,
        block_first=np.zeros_like(shop.block_first),
        block_start=no_times,
        block_end=no_times,
    )
    return ShopView(mirrored)


@cython.final
cdef class ChromosomeDecoder:
    """For one thread. `mirror` is needed to decode full-actively, and `options` pins machines."""

    def __init__(self, ShopView shop, str kind, ShopView mirror=None, options=None):
        if options is None:
            options = np.full(shop.operations, NONE, np.int32)
        self.shop = shop
        self.forward = Timeline(shop, options, fills_gaps=kind != "semi_active")
        if kind == "full_active":
            self.backward = Timeline(
                <ShopView?>mirror, self.forward.option, fills_gaps=True, backwards=True
            )
        self.genes = scratch(shop.operations, np.int32)
        self.awaited, self.held, self.unseen = scratch((3, shop.jobs), np.int32)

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
        return Placement(np.array(line.option), np.array(line.start), np.array(line.end))

    cdef double evaluate(self) noexcept nogil:
        """Decode `genes`, and return the cost. `rewrite` may follow, once."""
        if self.shop.after_job.shape[0]:
            _hold_back_waiting_jobs(self)
        self.forward.place(self.genes)
        if self.backward is not None:
            _go_back_and_forth(self)
        return _cost(self.shop, self.forward)

    cdef void rewrite(self) noexcept nogil:
        if self.forward.machines.fills_gaps:
            self.forward.write_by_start(self.genes)

    cdef void hurry(self) noexcept:
        self.forward.machines.hurried = True
        if self.backward is not None:
            self.backward.machines.hurried = True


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
        decoder.awaited[job] = decoder.shop.after_first[job + 1] - decoder.shop.after_first[job]
        decoder.unseen[job] = (
            decoder.shop.operation_first[job + 1] - decoder.shop.operation_first[job]
        )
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
            decoder.unseen[job] -= 1
            if decoder.unseen[job] == 0:
                written = _release_followers(decoder, job, written)


cdef int _release_followers(ChromosomeDecoder decoder, int job, int written) noexcept nogil:
    cdef int link, follower, _
    for link in range(decoder.shop.follower_first[job], decoder.shop.follower_first[job + 1]):
        follower = decoder.shop.follower_job[link]
        decoder.awaited[follower] -= 1
        if decoder.awaited[follower] == 0:
            for _ in range(decoder.held[follower]):
                decoder.genes[written] = follower
                written += 1
    return written


cdef double _cost(ShopView shop, Timeline line) noexcept nogil:
    cdef Weights weights = shop.weights
    cdef double cost = 0, worst = shop.max_tardiness_floor, earliness, tardiness
    cdef Time end, makespan = shop.makespan_floor
    cdef int job
    for job in range(shop.jobs):
        end = line.end[shop.operation_first[job + 1] - 1]
        earliness = shop.job_earliness_weight[job] * later(0, shop.job_opens[job] - end)
        tardiness = shop.job_tardiness_weight[job] * later(0, end - shop.job_due[job])
        makespan = later(makespan, end)
        worst = max(worst, tardiness)
        cost += (
            weights.tardiness * tardiness
            + weights.earliness * earliness
            + weights.tardy_jobs * shop.job_tardiness_weight[job] * (end > shop.job_due[job])
            + weights.completion * end
        )
    return (
        cost + weights.makespan * makespan + weights.max_tardiness * worst
        + weights.setup * line.machines.setup
    )
