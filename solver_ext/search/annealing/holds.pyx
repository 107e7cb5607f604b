"""Edits of the holds, by which the annealer puts idle time in and takes it out."""

import numpy as np

cimport cython

from shopsched.solver_ext.plan.graph cimport is_operation, last_operation, machine_of
from shopsched.solver_ext.shop.view cimport always_works, block_at, stretch_at
from shopsched.solver_ext.tools.ticks cimport earlier, later


@cython.final
cdef class HoldLowering:
    def __init__(self, Transaction transaction):
        self.transaction = transaction
        self.lead = np.zeros(transaction.graph.operations, np.int64)
        self.queue = np.zeros(256, np.int32)

    cdef void lower(self, int operation, Time lead) noexcept nogil:
        """Lower every hold that stands in the way of starting the operation `lead` ticks sooner.

        One at a time would not do: where two holds both bind, lowering either gains nothing.
        """
        cdef int done = 0, count = ask(self, 0, operation, lead), before
        cdef Time start
        while done < count:
            operation = self.queue[done]
            done += 1
            start = self.transaction.graph.start[operation] - self.lead[operation]
            if self.transaction.graph.hold[operation] > start:
                self.transaction.hold(operation, later(0, start))
            before = self.transaction.graph.job_prev[operation]
            if is_operation(self.transaction.graph, before):
                lead = self.transaction.graph.end[before] + self.transaction.graph.shop.lag[before] - start
                count = ask(self, count, before, lead)
            before = self.transaction.graph.machine_prev[operation]
            if is_operation(self.transaction.graph, before):
                lead = self.transaction.graph.end[before] + self.transaction.graph.setup[operation] - start
                count = ask(self, count, before, lead)
        for done in range(count):
            self.lead[self.queue[done]] = 0


cdef inline int ask(HoldLowering lowering, int count, int operation, Time lead) noexcept nogil:
    """Queue the operation, if it must move further than was known. Returns the new count."""
    if lead <= lowering.lead[operation] or count == lowering.queue.shape[0]:
        return count
    lowering.lead[operation] = lead
    lowering.queue[count] = operation
    return count + 1


cdef Time start_to_end_at(Graph graph, int operation, Time end) noexcept nogil:
    """The latest start from which the operation, with pauses, is done by `end`; at least 0."""
    cdef int machine = machine_of(graph, operation), stretch
    cdef Time work = graph.duration[operation]
    if end <= 0 or always_works(graph.shop, machine):
        return later(0, end - work)
    stretch = stretch_at(graph.shop, machine, end)
    while stretch >= graph.shop.stretch_first[machine]:
        end = earlier(end, graph.shop.stretch_end[stretch])
        if end - work >= graph.shop.stretch_start[stretch]:
            return later(0, end - work)
        work -= later(0, end - graph.shop.stretch_start[stretch])
        stretch -= 1
    return 0


cdef void hold_for_window(Transaction transaction, int operation) noexcept nogil:
    """If it ends its job, it is held to end just as the job's window opens."""
    cdef int job = transaction.graph.shop.operation_job[operation]
    cdef Time opens = transaction.graph.shop.job_opens[job]
    if operation == last_operation(transaction.graph, job):
        transaction.hold(operation, start_to_end_at(transaction.graph, operation, opens))


cdef void make_way(Transaction transaction, int operation) noexcept nogil:
    """Lower its hold so far that it does not delay the next operation on its machine."""
    cdef int following = transaction.graph.machine_next[operation]
    cdef Time start
    if transaction.graph.hold[operation] and is_operation(transaction.graph, following):
        start = start_to_end_at(transaction.graph, operation, transaction.graph.start[following])
        transaction.hold(operation, earlier(start, transaction.graph.hold[operation]))


cdef bint skip_block(Transaction transaction, int operation) noexcept nogil:
    """Wait until after the next fixed work, which may be of a better family to follow."""
    cdef int machine = machine_of(transaction.graph, operation)
    cdef int block = block_at(transaction.graph.shop, machine, transaction.graph.end[operation])
    if block == transaction.graph.shop.block_first[machine + 1]:
        return False
    transaction.hold(operation, transaction.graph.shop.block_end[block])
    return True
