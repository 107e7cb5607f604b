"""A decision with its list, and one move on them that can be taken back."""

import numpy as np

cimport cython
from libc.math cimport ceil

from shopsched.solver_ext.plan.serial.builder cimport AS_PLANNED, SAME_MACHINE
from shopsched.solver_ext.tools.ticks cimport NONE


@cython.final
cdef class Draft:
    def __init__(self, shop, Builder builder, menu, pieces):
        self.shop, self.builder = builder.shop, builder
        self.has_details = shop.is_flexible or shop.has_skills or shop.weights.earliness > 0
        self.variant_first, self.variant_choice = menu.variant_first, menu.variant_choice
        self.variant_job, self.variant_price = menu.variant_job, menu.variant_price
        self.need_first, self.need_choice = menu.need_first, menu.need_choice
        self.group_first, self.seat_price = menu.group_first, menu.seat_price
        self.member_first, self.member_operation = menu.member_first, menu.member_operation
        self.seat_option_first, self.seat_option = menu.seat_option_first, menu.seat_option
        self.piece_first, self.piece_job = pieces.first, pieces.job
        self.before_first, self.before = pieces.before_first, pieces.before
        self.after_first, self.after = pieces.after_first, pieces.after
        variants = np.flatnonzero(menu.variant_job != NONE)
        job_variant = np.full(shop.jobs, NONE, np.int32)
        job_variant[menu.variant_job[variants]] = variants
        self.job_variant = job_variant
        self.touched, self.moved = np.zeros_like(menu.variant_job), np.zeros_like(pieces.job)
        self.is_touched = np.zeros(len(menu.variant_job), np.uint8)

    def load(self, variant, seat, order):
        """Every group has a seat, taken or not. The builder holds the rest."""
        self.variant, self.kept_variant = np.array([variant, variant], np.int32)
        self.seat, self.kept_seat = np.array([seat, seat], np.int32)
        self.count = self.kept_count = len(order)
        self.price = self.kept_price = sum([_price(self, each) for each in variant])
        self.order, self.kept_order = orders = np.zeros((2, self.piece_job.shape[0]), np.int32)
        self.key, self.kept_key = keys = np.full(orders.shape, float(ABSENT))
        orders[:, :len(order)], keys[:, order] = order, np.arange(len(order))
        self.first_change = self.count

    def keep_details(self):
        self.kept_option, self.kept_hold = self.builder.option.copy(), self.builder.hold.copy()
        self.kept_pick = self.builder.pick.copy()

    cdef void touch(self, int variant) noexcept nogil:
        """Before anything of it is changed."""
        if not self.is_touched[variant]:
            self.is_touched[variant], self.touched[self.touched_count] = True, variant
            self.touched_count += 1

    cdef void take(self, int variant) noexcept nogil:
        """In place of its choice's present one. Its pieces have yet to be given keys."""
        cdef int choice = self.variant_choice[variant], old = self.variant[choice], piece
        cdef int job = self.variant_job[old]
        self.touch(old)
        self.touch(variant)
        if job != NONE:
            for piece in range(self.piece_first[job], self.piece_first[job + 1]):
                _note_change(self, self.key[piece])
                self.key[piece] = ABSENT
        self.price += _price(self, variant) - _price(self, old)
        self.variant[choice] = variant

    cdef void take_seat(self, int group, int seat) noexcept nogil:
        """For a group of a variant that is taken."""
        cdef int member, operation, first = self.member_first[group], piece
        cdef int job = self.shop.operation_job[self.member_operation[first]]
        self.touch(self.job_variant[job])
        self.price += self.seat_price[seat] - self.seat_price[self.seat[group]]
        self.seat[group] = seat
        for piece in range(self.piece_first[job], self.piece_first[job + 1]):
            _note_change(self, self.key[piece])
        for member in range(first, self.member_first[group + 1]):
            operation = self.member_operation[member]
            self.builder.option[operation] = (
                self.seat_option[self.seat_option_first[seat] + member - first]
            )
            self.builder.freedom[operation], self.builder.pick[operation, 0] = SAME_MACHINE, NONE

    cdef bint lay_out(self) noexcept nogil:
        """Put the list in the order of the keys. False if that goes against an arc."""
        cdef int index, job, piece, position, moved = 0, merged = 0
        for index in range(self.touched_count):
            job = self.variant_job[self.touched[index]]
            if job == NONE:
                continue
            for piece in range(self.piece_first[job], self.piece_first[job + 1]):
                if self.key[piece] != self.kept_key[piece] and self.key[piece] != ABSENT:
                    if not _is_in_order(self, piece):
                        return False
                    _note_change(self, self.key[piece])
                    _note_change(self, self.kept_key[piece])
                    _sort_in(self, piece, moved)
                    moved += 1
        self.count = self.first_change
        for position in range(self.first_change, self.kept_count + 1):
            while merged < moved and (
                position == self.kept_count or self.key[self.moved[merged]] < position
            ):
                self.order[self.count] = self.moved[merged]
                self.count, merged = self.count + 1, merged + 1
            if position < self.kept_count and self.key[self.kept_order[position]] == position:
                self.order[self.count] = self.kept_order[position]
                self.count += 1
        return True

    cdef void close_gaps(self) noexcept nogil:
        """After a job has been taken out of a list that was laid out."""
        cdef int position, stop = self.count
        self.count = self.first_change
        for position in range(self.first_change, stop):
            if self.key[self.order[position]] != ABSENT:
                self.order[self.count] = self.order[position]
                self.count += 1

    cdef void accept(self) noexcept nogil:
        cdef int position, piece
        _settle(self, True)
        for position in range(self.first_change, self.count):
            self.kept_order[position] = piece = self.order[position]
            self.kept_key[piece] = self.key[piece] = position
        self.kept_count = self.first_change = self.count
        self.kept_price = self.price

    cdef void reject(self) noexcept nogil:
        cdef int position
        _settle(self, False)
        for position in range(self.first_change, self.kept_count):
            self.order[position] = self.kept_order[position]
        self.count = self.first_change = self.kept_count
        self.price = self.kept_price


ctypedef fused Value:
    int
    Time
    double


cdef inline void _match(Value* now, Value* kept, bint accepts) noexcept nogil:
    if accepts:
        kept[0] = now[0]
    else:
        now[0] = kept[0]


cdef inline void _settle(Draft draft, bint accepts) noexcept nogil:
    """Make all that has been touched the same now as it is kept, one way or the other."""
    cdef int variant, choice, job, item, need
    while draft.touched_count:
        draft.touched_count -= 1
        variant = draft.touched[draft.touched_count]
        choice, job = draft.variant_choice[variant], draft.variant_job[variant]
        draft.is_touched[variant] = False
        _match(&draft.variant[choice], &draft.kept_variant[choice], accepts)
        if job == NONE:
            continue
        for item in range(draft.piece_first[job], draft.piece_first[job + 1]):
            _match(&draft.key[item], &draft.kept_key[item], accepts)
        for item in range(draft.group_first[variant], draft.group_first[variant + 1]):
            _match(&draft.seat[item], &draft.kept_seat[item], accepts)
        if not draft.has_details:
            continue
        for item in range(draft.shop.operation_first[job], draft.shop.operation_first[job + 1]):
            draft.builder.freedom[item] = AS_PLANNED
            _match(&draft.builder.option[item], &draft.kept_option[item], accepts)
            _match(&draft.builder.hold[item], &draft.kept_hold[item], accepts)
            for need in range(draft.kept_pick.shape[1]):
                _match(&draft.builder.pick[item, need], &draft.kept_pick[item, need], accepts)


cdef inline void _note_change(Draft draft, double key) noexcept nogil:
    if key != ABSENT:
        draft.first_change = min(draft.first_change, max(0, <int>ceil(key)))


cdef inline double _price(Draft draft, int variant) noexcept nogil:
    cdef double price = draft.variant_price[variant]
    cdef int group
    for group in range(draft.group_first[variant], draft.group_first[variant + 1]):
        price += draft.seat_price[draft.seat[group]]
    return price


cdef inline bint _is_in_order(Draft draft, int piece) noexcept nogil:
    cdef int arc
    for arc in range(draft.before_first[piece], draft.before_first[piece + 1]):
        if draft.key[draft.before[arc]] >= draft.key[piece]:
            return False
    for arc in range(draft.after_first[piece], draft.after_first[piece + 1]):
        if ABSENT < draft.key[draft.after[arc]] <= draft.key[piece]:
            return False
    return True


cdef inline void _sort_in(Draft draft, int piece, int place) noexcept nogil:
    while place and draft.key[draft.moved[place - 1]] > draft.key[piece]:
        draft.moved[place] = draft.moved[place - 1]
        place -= 1
    draft.moved[place] = piece
