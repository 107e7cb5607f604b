"""The moves: a job changes its variant or its place, two trade theirs, or a group changes seats."""

import numpy as np

from shopsched.solver_ext.plan.starts import window_holds
from shopsched.solver_ext.shop import menu as menus
from shopsched.solver_ext.tools.arrays import firsts, owners

cimport cython
from libc.math cimport pow

from shopsched.solver_ext.plan.serial.builder cimport ANY_MACHINE, AS_PLANNED
from shopsched.solver_ext.search.choosing.draft cimport ABSENT
from shopsched.solver_ext.tools.rng cimport coin, happens, random_below, random_fraction
from shopsched.solver_ext.tools.ticks cimport FAR, NONE

cdef double NUDGE = 1e-6  # between the keys of two pieces that go into one gap

cdef enum:
    LONGEST_BLOCK = 8
    TRIES = 6  # to find a partner


cdef struct Spot:
    # Where a job's pieces go: beside those that the `model` job had, or all at one `key`. From
    # the share `passes_at` of them on, they go to the model's other side.
    int model
    double key, passes_at


@cython.final
cdef class Moves:
    def __init__(self, shop, Draft draft, menu, operation_piece, settings):
        self.shop, self.draft, self.reordering = draft.shop, draft, settings.reordering
        self.passes = settings.appends and draft.piece_job.shape[0] > shop.jobs
        self.variant_kind, self.operation_piece = menu.variant_kind, operation_piece
        self.seat_first, self.seat_place = menu.seat_first, menu.seat_place
        is_open = np.diff(menu.variant_first) > 1
        is_open[menu.variant_choice[menu.group_variant[np.diff(menu.seat_first) > 1]]] = True
        self.open_choices = np.flatnonzero(is_open).astype(np.int32)
        last = np.delete(menu.variant_first, 0) - 1
        self.skip = np.where(menu.variant_kind[last] == menus.SKIP, last, NONE).astype(np.int32)
        self.dependent_first = firsts(np.bincount(menu.need_choice, minlength=len(last)))
        self.dependent = owners(menu.need_first)[np.argsort(menu.need_choice, kind="stable")]
        group = np.full(shop.operations, NONE, np.int32)
        group[menu.member_operation] = owners(menu.member_first)
        self.operation_group, self.window_hold = group, window_holds(shop)
        self.start = np.zeros(shop.operations + 1, np.int64)

    cdef bint propose(self) noexcept nogil:
        """False if the move has come to nothing. The draft has to reject it even then."""
        cdef int choice, variant
        if self.draft.count and happens(&self.random, self.reordering):
            return _reorder(self)
        choice = self.open_choices[random_below(&self.random, self.open_choices.shape[0])]
        variant = self.draft.variant[choice]
        if self.draft.group_first[variant] < self.draft.group_first[variant + 1] and (
            coin(&self.random) or _variants(self, choice) == 1
        ):
            return _change_seat(self, variant)
        if self.draft.count and happens(&self.random, 0.35):
            return _exchange(self, choice, _choice_at(self, _position_for(self, variant)))
        if _variants(self, choice) == 1:
            return False
        variant = self.draft.variant_first[choice] + (
            variant - self.draft.variant_first[choice] + 1
            + random_below(&self.random, _variants(self, choice) - 1)
        ) % _variants(self, choice)
        return _take(self, variant, _spot_for(self, variant))


cdef inline int _between(Moves moves, int first, int stop) noexcept nogil:
    return first + random_below(&moves.random, stop - first)


cdef inline int _variants(Moves moves, int choice) noexcept nogil:
    return moves.draft.variant_first[choice + 1] - moves.draft.variant_first[choice]


cdef inline int _any_route(Moves moves, int choice) noexcept nogil:
    cdef int routes = _variants(moves, choice) - (moves.skip[choice] != NONE)
    return moves.draft.variant_first[choice] + random_below(&moves.random, routes)


cdef inline int _job_at(Moves moves, int position) noexcept nogil:
    return moves.draft.piece_job[moves.draft.kept_order[min(position, moves.draft.kept_count - 1)]]


cdef inline int _choice_at(Moves moves, int position) noexcept nogil:
    return moves.draft.variant_choice[moves.draft.job_variant[_job_at(moves, position)]]


cdef inline int _kept_job(Moves moves, int choice) noexcept nogil:
    return moves.draft.variant_job[moves.draft.kept_variant[choice]]


cdef inline int _near(Moves moves, int position) noexcept nogil:
    """Every scale of distance is as likely as any other."""
    cdef int count = moves.draft.kept_count
    cdef int distance = <int>pow(count + 1, random_fraction(&moves.random))
    position += distance if coin(&moves.random) else -distance
    return position if 0 <= position <= count else random_below(&moves.random, count + 1)


cdef int _position_for(Moves moves, int variant) noexcept nogil:
    """Near where its job is, or else at some time between its release and its due date."""
    cdef int choice = moves.draft.variant_choice[variant], job = _kept_job(moves, choice)
    cdef int low = 0, high = moves.draft.kept_count, middle
    cdef Time time, due
    if job != NONE:
        return _near(moves, <int>moves.draft.kept_key[moves.draft.piece_first[job]])
    job = moves.draft.variant_job[moves.draft.variant_first[choice]]
    due = FAR if job == NONE else min(moves.shop.job_due[job], moves.shop.job_deadline[job])
    if due == FAR or happens(&moves.random, 0.1):
        return random_below(&moves.random, high + 1)
    time = moves.shop.operation_ready[moves.shop.operation_first[job]]
    time += <Time>((due - time) * random_fraction(&moves.random))
    while low < high:
        middle = (low + high) // 2
        if moves.start[middle] < time:
            low = middle + 1
        else:
            high = middle
    return max(0, low - coin(&moves.random))


cdef Spot _spot_for(Moves moves, int variant) noexcept nogil:
    cdef int own = _kept_job(moves, moves.draft.variant_choice[variant]), position, model, kind, _
    if own != NONE and happens(&moves.random, 0.2):
        return _in_place_of(own)
    position = _position_for(moves, variant)
    if position == moves.draft.kept_count or (not moves.passes and coin(&moves.random)):
        return Spot(NONE, position - 0.5, 1)
    if not moves.passes:
        return _in_place_of(_job_at(moves, position))
    for _ in range(TRIES):  # it can only pass a job that shares its machines
        model = _job_at(moves, position)
        kind = moves.variant_kind[moves.draft.job_variant[model]]
        if model != own and kind == moves.variant_kind[variant]:
            break
        position = _position_for(moves, variant)
    return Spot(model, coin(&moves.random) - 0.5, 2 * random_fraction(&moves.random))


cdef inline Spot _in_place_of(int job) noexcept nogil:
    return Spot(job, -0.5, 1)


cdef bint _take(Moves moves, int variant, Spot spot) noexcept nogil:
    """With the jobs that it needs, or if it is a skip, without those that need it."""
    cdef int choice = moves.draft.variant_choice[variant], index, other
    moves.draft.take(variant)
    if variant == moves.skip[choice]:
        for index in range(moves.dependent_first[choice], moves.dependent_first[choice + 1]):
            if not _give_way(moves, moves.dependent[index]):
                return False
        return True
    for index in range(moves.draft.need_first[variant], moves.draft.need_first[variant + 1]):
        other = moves.draft.need_choice[index]
        if moves.draft.variant[other] == moves.skip[other] and not (
            _variants(moves, other) > 1 and _take(moves, _any_route(moves, other), spot)
        ):
            return False
    if moves.draft.variant_job[variant] != NONE:
        _put(moves, moves.draft.variant_job[variant], spot)
        if moves.draft.has_details:
            _choose_details(moves, variant)
    return True


cdef bint _give_way(Moves moves, int variant) noexcept nogil:
    """A variant that needs a skipped choice gives way to any other that needs none."""
    cdef int choice = moves.draft.variant_choice[variant], other, need, turn
    cdef int count = _variants(moves, choice), offset = random_below(&moves.random, count)
    if moves.draft.variant[choice] != variant:
        return True
    for turn in range(count):
        other = moves.draft.variant_first[choice] + (offset + turn) % count
        for need in range(moves.draft.need_first[other], moves.draft.need_first[other + 1]):
            if moves.draft.variant[moves.draft.need_choice[need]] == (
                moves.skip[moves.draft.need_choice[need]]
            ):
                break
        else:
            return _take(moves, other, _in_place_of(_kept_job(moves, choice)))
    return False


cdef void _put(Moves moves, int job, Spot spot) noexcept nogil:
    """As near to the spot as its arcs allow."""
    cdef int first = moves.draft.piece_first[job], count = moves.draft.piece_first[job + 1] - first
    cdef int piece, arc, model = 0, its_count = 0
    cdef double key
    if spot.model != NONE:
        model = moves.draft.piece_first[spot.model]
        its_count = moves.draft.piece_first[spot.model + 1] - model
    for piece in range(first, first + count):
        key = spot.key if piece - first < spot.passes_at * count or piece == first else -spot.key
        if its_count:
            key += moves.draft.kept_key[model + (piece - first) * its_count // count]
        for arc in range(moves.draft.before_first[piece], moves.draft.before_first[piece + 1]):
            key = max(key, moves.draft.key[moves.draft.before[arc]] + NUDGE)
        moves.draft.key[piece] = key
    for piece in reversed(range(first, first + count)):
        for arc in range(moves.draft.after_first[piece], moves.draft.after_first[piece + 1]):
            key = moves.draft.key[moves.draft.after[arc]]
            if key != ABSENT:
                moves.draft.key[piece] = min(moves.draft.key[piece], key - NUDGE * 0.37)


cdef void _choose_details(Moves moves, int variant) noexcept nogil:
    """Mostly, each operation goes where it is done soonest."""
    cdef int job = moves.draft.variant_job[variant], operation, group
    cdef bint waits = happens(&moves.random, 0.7), keeps_options = happens(&moves.random, 0.2)
    for operation in range(moves.shop.operation_first[job], moves.shop.operation_first[job + 1]):
        moves.draft.builder.hold[operation] = moves.window_hold[operation] if waits else 0
        moves.draft.builder.pick[operation, 0] = NONE
        moves.draft.builder.freedom[operation] = AS_PLANNED if keeps_options else ANY_MACHINE
    for group in range(moves.draft.group_first[variant], moves.draft.group_first[variant + 1]):
        moves.draft.take_seat(
            group, moves.draft.seat[group] if keeps_options else _any_seat(moves, group)
        )


cdef bint _exchange(Moves moves, int one, int other) noexcept nogil:
    """Each takes the other's place, and if it has one the other's kind of variant."""
    cdef int first = _like(moves, one, other), second = _like(moves, other, one)
    cdef int own = _kept_job(moves, one)
    if one == other or not (moves.reordering or first != moves.draft.variant[one]):
        return False
    if own == NONE and moves.draft.variant_job[second] != NONE:  # the other cannot be skipped
        return _take(moves, first, _in_place_of(_kept_job(moves, other)))
    return (
        _take(moves, first, _in_place_of(_kept_job(moves, other)))
        and moves.draft.variant[other] == moves.draft.kept_variant[other]
        and _take(moves, second, _in_place_of(own))
    )


cdef int _like(Moves moves, int choice, int model) noexcept nogil:
    cdef int variant, kind = moves.variant_kind[moves.draft.variant[model]]
    for variant in range(moves.draft.variant_first[choice], moves.draft.variant_first[choice + 1]):
        if moves.variant_kind[variant] == kind:
            return variant
    variant = moves.draft.variant[choice]
    if variant == moves.skip[choice] and _variants(moves, choice) > 1:
        return _any_route(moves, choice)
    return variant


cdef inline int _any_seat(Moves moves, int group) noexcept nogil:
    return _between(moves, moves.seat_first[group], moves.seat_first[group + 1])


cdef bint _change_seat(Moves moves, int variant) noexcept nogil:
    """Half of the time a group that is near it in the list, and sits there, takes its old seat."""
    cdef int first = moves.draft.group_first[variant], _, other, seat
    cdef int group = _between(moves, first, moves.draft.group_first[variant + 1])
    cdef int old = moves.draft.seat[group], new = _any_seat(moves, group)
    cdef int leader = moves.draft.member_operation[moves.draft.member_first[group]]
    cdef int position = <int>moves.draft.kept_key[moves.operation_piece[leader]]
    if new == old:
        return False
    moves.draft.take_seat(group, new)
    for _ in range(TRIES * coin(&moves.random)):
        variant = moves.draft.job_variant[_job_at(moves, _near(moves, position))]
        for other in range(moves.draft.group_first[variant], moves.draft.group_first[variant + 1]):
            seat = moves.draft.seat[other]
            if other != group and moves.seat_place[seat] == moves.seat_place[new]:
                for seat in range(moves.seat_first[other], moves.seat_first[other + 1]):
                    if moves.seat_place[seat] == moves.seat_place[old]:
                        moves.draft.take_seat(other, seat)
                        return True
    return True


cdef bint _reorder(Moves moves) noexcept nogil:
    """A move that leaves the decision as it is, but for the seats of a job that is put in anew."""
    cdef int position = random_below(&moves.random, moves.draft.count)
    cdef int variant = moves.draft.job_variant[_job_at(moves, position)]
    cdef double kind = random_fraction(&moves.random)
    if kind < 0.25 and moves.draft.has_details:
        return _change_detail(moves, variant)
    if kind < (0.75 if moves.passes else 0.4):
        return _take(moves, variant, _spot_for(moves, variant))
    if kind < (0.95 if moves.passes else 0.6):
        return _exchange(
            moves, _choice_at(moves, position), _choice_at(moves, _near(moves, position))
        )
    return _shift_block(moves, position)


cdef bint _shift_block(Moves moves, int first) noexcept nogil:
    cdef int length = <int>pow(LONGEST_BLOCK + 1, pow(random_fraction(&moves.random), 2))
    cdef int stop = min(first + length, moves.draft.count), position, target = _near(moves, first)
    if target > first:
        target = min(target + stop - first, moves.draft.count)
    if first <= target <= stop:
        return False
    for position in range(first, stop):
        moves.draft.touch(moves.draft.job_variant[_job_at(moves, position)])
        moves.draft.key[moves.draft.order[position]] = target - 0.5 + NUDGE * (position - first)
    return True


cdef bint _change_detail(Moves moves, int variant) noexcept nogil:
    """One operation takes another option and other people, or starts or stops waiting."""
    cdef int job = moves.draft.variant_job[variant], first = moves.shop.operation_first[job]
    cdef int operation = _between(moves, first, moves.shop.operation_first[job + 1])
    cdef int option = moves.shop.option_first[operation]
    moves.draft.touch(variant)
    moves.draft.first_change = <int>moves.draft.key[moves.operation_piece[operation]]
    moves.draft.builder.pick[operation, 0] = NONE
    if moves.window_hold[operation] and coin(&moves.random):
        moves.draft.builder.hold[operation] = moves.window_hold[operation] - random_below(
            &moves.random, 1 + <int>min(2 * moves.shop.option_duration[option], 1 << 30)
        )
    elif moves.operation_group[operation] == NONE:
        moves.draft.builder.option[operation] = _between(
            moves, option, moves.shop.option_first[operation + 1]
        )
    return True
