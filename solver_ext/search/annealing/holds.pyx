"""Edits of the holds, by which the annealer puts idle time in and takes it out."""

import numpy as np

cimport cython

from shopsched.solver_ext.plan.graph cimport arc_ready, is_operation, last_operation, machine_of
from shopsched.solver_ext.search.annealing.edits cimport place_at
from shopsched.solver_ext.shop.gaps cimport gap_between
from shopsched.solver_ext.shop.slots cimport block_at, latest_start_for
from shopsched.solver_ext.shop.view cimport Arc
from shopsched.solver_ext.tools.ticks cimport earlier, later


@cython.final
cdef class HoldLowering:
    def __init__(self, Transaction edit):
        self.edit = edit
        self.lead = np.zeros(edit.graph.operations, np.int64)
        self.queue = np.zeros(256, np.int32)

    cdef void lower(self, int operation, Time lead) noexcept nogil:
        """Lower every hold that stands in the way of starting the operation `lead` ticks sooner.

        One at a time would not do: where two holds both bind, lowering either gains nothing.
        """
        cdef int done = 0, count = ask(self, 0, operation, lead), before, arc
        cdef Time start
        while done < count:
            operation = self.queue[done]
            done += 1
            start = self.edit.graph.start[operation] - self.lead[operation]
            if self.edit.graph.hold[operation] > start:
                self.edit.hold(operation, later(0, start))
            for arc in range(
                self.edit.graph.shop.arc_in_first[operation],
                self.edit.graph.shop.arc_in_first[operation + 1],
            ):
                before = self.edit.graph.shop.arc_in[arc].other
                count = ask(self, count, before, arc_ready(self.edit.graph, operation, arc) - start)
            before = self.edit.graph.machine_prev[operation]
            if is_operation(self.edit.graph, before):
                lead = self.edit.graph.end[before] + self.edit.graph.setup[operation] - start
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
    cdef int machine = machine_of(graph, operation)
    return latest_start_for(graph.shop, machine, end, graph.duration[operation])


cdef void hold_for_window(Transaction edit, int operation) noexcept nogil:
    """If it ends its job, it is held to end just as the job's window opens."""
    cdef int job = edit.graph.shop.operation_job[operation]
    cdef Time opens = edit.graph.shop.job_opens[job]
    if operation == last_operation(edit.graph, job):
        edit.hold(operation, start_to_end_at(edit.graph, operation, opens))


cdef void make_way(Transaction edit, int operation) noexcept nogil:
    """Lower its hold so far that it does not delay the next operation on its machine."""
    cdef int following = edit.graph.machine_next[operation]
    cdef Time start
    if edit.graph.hold[operation] and is_operation(edit.graph, following):
        start = start_to_end_at(edit.graph, operation, edit.graph.start[following])
        edit.hold(operation, earlier(start, edit.graph.hold[operation]))


cdef bint skip_block(Transaction edit, int operation) noexcept nogil:
    """Wait until after the next fixed work, which may be of a better family to follow."""
    cdef int machine = machine_of(edit.graph, operation)
    cdef int block = block_at(edit.graph.shop, machine, edit.graph.end[operation])
    if block == edit.graph.shop.block_first[machine + 1]:
        return False
    edit.hold(operation, edit.graph.shop.block_end[block])
    return True


cdef bint wait_less(Transaction edit, int operation, Time margin, bint moves) noexcept nogil:
    """Hold back the steps before it, until none is done too soon for its longest wait.

    If it `moves` them, other work on their machines goes first.
    """
    cdef Time start = edit.graph.start[operation], end, gap
    cdef int arc = edit.graph.shop.arc_in_first[operation]
    cdef Arc into
    while arc < edit.graph.shop.arc_in_first[operation + 1]:
        into, arc = edit.graph.shop.arc_in[arc], arc + 1
        end = start - edit.graph.shop.arc_max_gap[into.number]
        if edit.graph.end[into.other] < end:
            gap = gap_between(
                edit.graph.shop, into, edit.graph.option[into.other], edit.graph.option[operation]
            )
            operation, arc = into.other, edit.graph.shop.arc_in_first[into.other]
            end = later(end, earlier(end + margin, start - gap))
            start = start_to_end_at(edit.graph, operation, end - 1) + 1
            edit.hold(operation, start)
            if moves and not place_at(edit, operation, edit.graph.option[operation], start):
                return False
    return True
