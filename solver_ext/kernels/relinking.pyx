"""The distance between two plans, and the path from one to the other."""

import numpy as np

from shopsched.solver_ext.kernels.values import Plan

from libc.stdint cimport int64_t, uint64_t

from shopsched.solver_ext.kernels.chance cimport random_below
from shopsched.solver_ext.kernels.shop cimport ShopView


def distance(ShopView shop, first, second):
    """The operations on different machines, plus the pairs on one machine in different orders."""
    cdef const int[::1] order = first.order, option = first.option, other_option = second.option
    cdef const int[::1] rank = _ranks(second.order)
    cdef int[::1] seen = np.zeros(shop.option_machine.shape[0], np.int32)
    cdef int[::1] count = np.zeros(shop.machines, np.int32)
    capacity = np.bincount(shop.option_machine, minlength=shop.machines)
    cdef const int[::1] base = (np.cumsum(capacity) - capacity).astype(np.int32)
    cdef int place, operation, machine, index
    cdef int64_t total = 0
    with nogil:
        for place in range(shop.operations):
            operation = order[place]
            if option[operation] != other_option[operation]:
                total += 1
                continue
            # Insert into the machine's sorted ranks: each entry that gives way is one pair.
            machine = shop.option_machine[option[operation]]
            index = base[machine] + count[machine]
            count[machine] += 1
            while index > base[machine] and seen[index - 1] > rank[operation]:
                seen[index] = seen[index - 1]
                index -= 1
                total += 1
            seen[index] = rank[operation]
    return total


def relink(ShopView shop, source, target, double share, uint64_t seed):
    """A random plan on a shortest path from `source` to `target`, `share` of the way along.

    Neighbours in the order change places only if the target has them that way, so no arc that
    both plans have is ever turned round.
    """
    plan = Plan(np.array(source.order), np.array(source.option), np.array(source.hold))
    cdef int[::1] order = plan.order
    cdef const int[::1] rank = _ranks(target.order)
    adopted = np.random.default_rng(seed).random(shop.operations) < share
    plan.option[adopted] = target.option[adopted]
    plan.hold[adopted] = target.hold[adopted]
    cdef const int[::1] machine = np.asarray(shop.option_machine)[plan.option]
    cdef int64_t pairs = round(share * distance(shop, plan, plan._replace(order=target.order)))
    descents = np.flatnonzero(np.diff(np.asarray(rank)[plan.order]) < 0)
    cdef int[::1] pending = np.resize(descents, shop.operations).astype(np.int32)
    cdef int count = len(descents), index, place, ahead, behind
    with nogil:
        # Invariant: `pending` lists each place whose operation outranks the next one, once.
        while pairs > 0:
            index = random_below(&seed, count)
            place = pending[index]
            count -= 1
            pending[index] = pending[count]
            ahead, behind = order[place], order[place + 1]
            order[place], order[place + 1] = behind, ahead
            pairs -= machine[ahead] == machine[behind]
            if place > 0:
                pending[count] = place - 1
                count += rank[behind] < rank[order[place - 1]] < rank[ahead]
            if place + 2 < shop.operations:
                pending[count] = place + 1
                count += rank[behind] < rank[order[place + 2]] < rank[ahead]
    return plan


def _ranks(order):
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order), dtype=np.int32)
    return rank
