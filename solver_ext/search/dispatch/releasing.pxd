# How work comes into a simulation's queues, and leaves them.

from shopsched.solver_ext.search.dispatch.simulation cimport (
    Simulation,
    is_taken,
    lots_ready,
    queued,
    shortlisted,
)
from shopsched.solver_ext.shop.gaps cimport gap_between
from shopsched.solver_ext.shop.view cimport Arc
from shopsched.solver_ext.tools.ticks cimport FAR, Time, earlier, later


cdef inline void release(Simulation self, int leader) noexcept nogil:
    """One of the things for which its run waits has been placed."""
    cdef int option
    cdef Time ready = FAR, nearest = FAR
    self.awaited[leader] -= 1
    if self.awaited[leader]:
        return
    if self.shop.has_overlaps:
        for option in range(self.shop.option_first[leader], self.shop.option_first[leader + 1]):
            ready = earlier(ready, lots_ready(self, option))
        self.ready[leader] = later(self.ready[leader], ready)
    if self.shop.has_transport:
        for option in range(self.shop.option_first[leader], self.shop.option_first[leader + 1]):
            nearest = earlier(nearest, self.arrives[option])
        self.ready[leader] = later(self.ready[leader], nearest)
    self.events.push(0, self.ready[leader] - self.notice, leader)
    if self.last_chance is not None and self.last_chance[leader] < FAR:
        self.events.push(0, <Time>self.last_chance[leader], self.shop.operations + leader)


cdef inline void pass_on(Simulation self, int operation, Time handover) noexcept nogil:
    """To the work that waits for it."""
    cdef int index
    cdef Time done
    cdef Arc arc
    for index in range(self.shop.arc_out_first[operation], self.shop.arc_out_first[operation + 1]):
        arc, done = self.shop.arc_out[index], self.end[operation]
        if self.shop.has_overlaps and self.shop.arc_overlaps[arc.number]:
            done = handover
        self.ready[arc.other] = later(self.ready[arc.other], done + arc.gap)
        if self.shop.has_transport:
            _send(self, arc, self.option[operation], done)
        if not self.has_engine:
            release(self, arc.other)
        elif self.leader_of[arc.other] != self.leader_of[operation]:
            release(self, self.leader_of[arc.other])


cdef inline void _send(Simulation self, Arc arc, int origin, Time done) noexcept nogil:
    cdef int option
    for option in range(self.shop.option_first[arc.other], self.shop.option_first[arc.other + 1]):
        self.arrives[option] = later(
            self.arrives[option], done + gap_between(self.shop, arc, origin, option)
        )


cdef inline void drop_taken(Simulation self, int queue) noexcept nogil:
    """Clear the shortlist of what has been placed from other queues."""
    cdef int index = 0
    while index < shortlisted(self, queue):
        if is_taken(self, queued(self, queue, index)):
            self.queues.take(queue, index)
            index = 0  # the heap has moved its entries
        else:
            index += 1
