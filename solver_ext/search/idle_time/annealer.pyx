"""Annealing of the machines' sequences alone: each move is judged at the best times for it.

Only a link that carries force stands in the way of a lower cost, so moves begin at those.
"""

import numpy as np

cimport cython
from libc.stdint cimport uint64_t

from shopsched.solver_ext.search.idle_time.network cimport IN, OUT, Network, slack
from shopsched.solver_ext.search.idle_time.reordering cimport (
    change_machine,
    neighbour,
    swap,
    take_route_along,
)
from shopsched.solver_ext.shop.view cimport ShopView
from shopsched.solver_ext.tools.cooling cimport cooled, share_done, tolerated
from shopsched.solver_ext.tools.rng cimport coin, happens, random_below, random_bits
from shopsched.solver_ext.tools.ticks cimport FAR, NONE, Time
from shopsched.solver_ext.tools.time_slice cimport TimeSlice, begin_slice, take_step

cdef enum:
    DRAWS = 30  # to find a link that carries force, and to find a move that is worth a try
    MEMORY = 1 << 14  # moves; a collision only has one passed over for a while
    CYCLE = 30  # what a move that closes one is remembered to cost, in temperatures
    COOLING_PERIOD = 64  # steps


cdef struct Move:
    int ahead, behind  # neighbours on a machine, which change places
    int option  # or NONE; else `behind` takes this one instead
    int side, further  # the one that goes to this side passes so many more
    bint ahead_takes_route, behind_takes_route


@cython.final
cdef class ExactAnnealer:
    cdef ShopView shop
    cdef Network network
    cdef double further, with_route, other_machine, anywhere, fading
    cdef double[::1] memory  # what moves have cost when they were last tried
    cdef uint64_t rng
    cdef double change  # of the cost since the start, in the network's unit
    cdef readonly double best_change
    cdef int[::1] best_option
    cdef Time[::1] best_end

    def __init__(self, ShopView shop, Network network, moves, uint64_t seed):
        """The network must be at its best times. The shop's links must be all that binds it."""
        cdef int operation
        self.shop, self.network, self.rng = shop, network, seed
        self.further, self.with_route, self.other_machine, self.anywhere, self.fading = moves
        self.memory = np.zeros(MEMORY)
        self.best_option = np.zeros(shop.operations, np.int32)
        self.best_end = np.zeros(shop.operations, np.int64)
        for operation in range(shop.operations):
            network.curves[operation].low = -FAR  # it would not follow a change of machine
        self.keep_as_best()

    def run(self, allowance, double first, double last, double enough):
        """Cool from one temperature to another, or to a change of `enough`. Returns the steps."""
        cdef TimeSlice time_slice = begin_slice(
            allowance.steps, allowance.seconds, 10 * self.shop.operations
        )
        cdef double seconds = allowance.seconds, temperature = first
        cdef bint timed = allowance.timed
        with nogil:
            while self.best_change > enough and take_step(&time_slice):
                if time_slice.steps % COOLING_PERIOD == 0:
                    temperature = cooled(first, last, share_done(&time_slice, seconds, timed))
                self.step(temperature)
        return time_slice.steps

    def best(self):
        """The options and ends."""
        return np.array(self.best_option), np.array(self.best_end)

    cdef void step(self, double temperature) noexcept nogil:
        """Most of the bad moves are known to be so from earlier steps, and are passed over."""
        cdef double tolerance = 0
        cdef double* remembered = NULL
        cdef Move move
        cdef int _
        for _ in range(DRAWS):
            move = self.draw()
            tolerance = tolerated(&self.rng, temperature)
            remembered = &self.memory[_slot(move)]
            if remembered[0] <= tolerance:
                break
            remembered[0] *= self.fading
        else:
            return
        if move.option != NONE:
            change_machine(self.shop, self.network, move.behind, move.option)
        elif move.ahead < self.shop.operations:
            self.overtake(move)
        _rebalance(self.network)
        remembered[0] = self.network.added_cost()
        if _has_cycle(self.network):
            remembered[0] = max(remembered[0], tolerance + CYCLE * temperature)
        if remembered[0] > tolerance:
            self.network.roll_back()
            return
        self.network.commit()
        self.change += remembered[0]
        if self.change < self.best_change - 1:
            self.keep_as_best()

    cdef Move draw(self) noexcept nogil:
        cdef Move move = Move(NONE, NONE, NONE, IN, 0, False, False)
        cdef int operation, option, _
        for _ in range(1 if happens(&self.rng, self.anywhere) else DRAWS):
            move.behind = random_below(&self.rng, self.shop.operations)
            if self.network.links[move.behind].flow:
                break
        move.ahead = neighbour(self.network, move.behind, IN)
        if self.shop.is_flexible and happens(&self.rng, self.other_machine):
            operation = move.behind
            if move.ahead < self.shop.operations and coin(&self.rng):
                operation = move.ahead
            option = self.shop.option_first[operation]
            option += random_below(&self.rng, self.shop.option_first[operation + 1] - option)
            if (
                self.shop.option_machine[option]
                != self.shop.option_machine[self.network.nodes[operation].option]
            ):
                return Move(NONE, operation, option, IN, 0, False, False)
        while happens(&self.rng, self.further):
            move.further += 1
            move.side = coin(&self.rng)
        move.ahead_takes_route = happens(&self.rng, self.with_route)
        move.behind_takes_route = happens(&self.rng, self.with_route)
        return move

    cdef void overtake(self, Move move) noexcept nogil:
        cdef int mover = move.behind if move.side == IN else move.ahead, other, _
        swap(self.shop, self.network, move.ahead, move.behind)
        for _ in range(move.further):
            other = neighbour(self.network, mover, move.side)
            if other >= self.shop.operations:
                break
            if move.side == OUT:
                swap(self.shop, self.network, mover, other)
            else:
                swap(self.shop, self.network, other, mover)
        if move.ahead_takes_route:
            take_route_along(self.shop, self.network, move.ahead, OUT)
        if move.behind_takes_route:
            take_route_along(self.shop, self.network, move.behind, IN)

    cdef void keep_as_best(self) noexcept nogil:
        cdef int operation
        self.best_change = self.change
        for operation in range(self.shop.operations):
            self.best_option[operation] = self.network.nodes[operation].option
            self.best_end[operation] = self.network.nodes[operation].time


cdef inline int _slot(Move move) noexcept nogil:
    cdef uint64_t key = (<uint64_t>move.behind << 32) + (<uint64_t>(move.ahead + move.option) << 8)
    key += 8 * move.further + 4 * move.side + 2 * move.ahead_takes_route + move.behind_takes_route
    return random_bits(&key) % MEMORY


cdef void _rebalance(Network network) noexcept nogil:
    cdef int index, node, side, at
    for index in range(network.node_changes):
        node = network.changed_nodes[index]
        network.reconcile(node)
        network.reconcile(network.nodes[node].next)
        for side in range(2):
            for at in range(network.link_first[side, node], network.link_first[side, node + 1]):
                network.reconcile(network.link_at[side, at])
    for index in range(network.node_changes):
        network.balance(network.changed_nodes[index])


cdef bint _has_cycle(Network network) noexcept nogil:
    """No force can end an overlap within one."""
    cdef int index
    for index in range(network.link_changes):
        if slack(network, network.changed_links[index]) < 0:
            return True
    return False
