"""Typed views of a shop's arrays. They are read-only, so threads share one."""

import numpy as np

cimport cython


@cython.final
cdef class ShopView:
    def __init__(self, shop):
        self.jobs = shop.jobs
        self.operations = shop.operations
        self.machines = shop.machines
        self.is_plain = shop.is_plain
        self.is_flexible = shop.is_flexible
        self.has_setups = shop.has_setups
        self.weights = shop.weights._asdict()
        self.makespan_floor = shop.makespan_floor
        self.max_tardiness_floor = shop.max_tardiness_floor

        self.operation_first = shop.operation_first
        self.after_first = shop.after_first
        self.after_job = shop.after_job
        self.follower_first, self.follower_job = _followers(shop)
        self.job_ready = shop.job_ready
        self.job_opens = shop.job_opens
        self.job_due = shop.job_due
        self.job_earliness_weight = shop.job_earliness_weight
        self.job_tardiness_weight = shop.job_tardiness_weight

        self.operation_job = shop.operation_job
        self.option_first = shop.option_first
        self.planned_option = shop.planned_option
        self.lag = shop.lag
        self.planned_start = shop.planned_start
        self.pausable = shop.pausable

        self.option_machine = shop.option_machine
        self.option_family = shop.option_family
        self.option_duration = shop.option_duration

        self.machine_ready = shop.machine_ready
        self.machine_family = shop.machine_family
        self.named_families = shop.named_families
        self.setup_first = shop.setup_first
        self.setup_duration = shop.setup_duration
        self.setup_default = shop.setup_default
        self.stretch_first = shop.stretch_first
        self.stretch_start = shop.stretch_start
        self.stretch_end = shop.stretch_end
        self.block_first = shop.block_first
        self.block_start = shop.block_start
        self.block_end = shop.block_end
        self.block_family = shop.block_family
        self.bucket_first, self.bucket_shift, self.bucket_stretch = _stretch_index(shop)


def _followers(shop):
    waiting = np.repeat(np.arange(shop.jobs, dtype=np.int32), np.diff(shop.after_first))
    first = np.zeros(shop.jobs + 1, np.int32)
    first[1:] = np.cumsum(np.bincount(shop.after_job, minlength=shop.jobs))
    return first, waiting[np.argsort(shop.after_job, kind="stable")]


def _stretch_index(shop):
    """Two to four buckets a stretch, so that a look-up seldom has to search."""
    sizes = np.zeros(shop.machines + 1, np.int32)
    shifts = np.zeros(shop.machines, np.int32)
    buckets = [np.empty(0, np.int32)]
    for machine in np.flatnonzero(np.diff(shop.stretch_first)):
        first, stop = shop.stretch_first[machine], shop.stretch_first[machine + 1]
        span = max(0, int(shop.stretch_start[stop - 1]))
        shift = (span // (4 * int(stop - first))).bit_length()
        beginnings = np.arange((span >> shift) + 2, dtype=np.int64) << shift
        buckets.append(first + np.searchsorted(shop.stretch_end[first:stop], beginnings, "right"))
        sizes[machine + 1] = len(beginnings)
        shifts[machine] = shift
    return np.cumsum(sizes, dtype=np.int32), shifts, np.concatenate(buckets, dtype=np.int32)
