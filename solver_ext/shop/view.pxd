# The shop as the kernels see it. The public arrays are those of `Shop`, which describes them.

cimport cython
from libc.stdint cimport uint8_t

from shopsched.solver_ext.tools.ticks cimport Time


# A function with a `Rules*` argument is compiled twice, so that a plain shop pays for no rule.
# Pass <Plain*>NULL or <Ruled*>NULL, and test `Rules is Plain`.
cdef struct Plain:
    char unused

cdef struct Ruled:
    char unused

ctypedef fused Rules:
    Plain
    Ruled


cdef struct Arc:
    Time gap
    int other  # the operation at its far end
    int number  # in the shop's `arc_*` arrays


@cython.final
cdef class ShopView:
    cdef public int jobs, operations, machines
    cdef public bint is_plain, is_flexible, has_setups, has_forks, has_loose_ends
    cdef public bint has_overlaps, has_forbidden, has_deadlines
    cdef public Time makespan_floor
    cdef public double max_tardiness_floor
    cdef public object weights

    cdef public const int[::1] operation_first, last_operation
    cdef public const Time[::1] job_floor, job_opens, job_awaited, job_due
    cdef public const double[::1] job_earliness_weight, job_tardiness_weight

    cdef public const int[::1] operation_job, option_first, planned_option
    cdef public const Time[::1] operation_ready, planned_start
    cdef public const double[::1] planned_weight
    cdef public const uint8_t[::1] pausable

    cdef public const int[::1] option_machine, option_family
    cdef public const Time[::1] option_duration
    cdef public const double[::1] option_charge, machine_rate

    cdef public const Time[::1] machine_ready, setup_duration, setup_default
    cdef public const int[::1] machine_family, named_families, setup_first
    cdef public const int[::1] machine_calendar, stretch_first, block_first, block_family
    cdef public const Time[::1] stretch_start, stretch_end, block_start, block_end, block_setup

    cdef public bint has_attributes
    cdef public const int[::1] attribute_first, attribute_table, named_values
    cdef public const int[::1] value_first, family_value
    cdef public const uint8_t[::1] adds_setups

    cdef public const uint8_t[::1] arc_overlaps, setup_forbidden
    cdef public const int[::1] lot_first, lot_from
    cdef public const Time[::1] option_handover, lot_gap, lot_work, job_deadline, option_latest_end
    cdef public const Time[::1] lot_since
    cdef public const double[::1] option_lot_time, lot_count, lot_all_work, lot_interval
    cdef int forbidden_among_blocks

    cdef public bint has_skills, can_overrun, keeps_plan, pays_for_setups
    cdef public Time horizon, year
    cdef public const Time[::1] operation_latest_start, operation_earliest_end, arc_max_gap
    cdef public const Time[::1] machine_batch_size, operation_size
    cdef public const int[::1] load_first, load_family, load_pick_first, load_pick
    cdef public const Time[::1] load_start, load_end, load_work, load_room
    cdef public const uint8_t[::1] resource_is_tool, resource_is_station, is_matched, machine_mixes
    cdef public const double[::1] resource_rate
    cdef public const Time[::1] level_time, level_capacity, need_amount
    cdef public const int[::1] level_first, option_demand, setup_demand, block_demand
    cdef public const int[::1] need_first, need_group, member_first, member_resource
    cdef public const int[::1] planned_use_first, planned_use_resource

    cdef public bint has_handovers, minds_charges_only
    cdef public Time short_break
    cdef public const uint8_t[::1] need_hands_over
    cdef public const int[::1] planned_relief_first, planned_relief
    cdef public const Time[::1] planned_end

    cdef public bint has_transport
    cdef public int last_location
    cdef public const int[::1] option_location
    cdef public const Time[::1] arc_transport, lot_transport, trip_duration
    cdef public const Time[::1] option_ready, option_onward

    cdef public int materials
    cdef public bint has_short_bookings
    cdef public const int[::1] draw_first, draw_material, output_first, output_material
    cdef public const Time[::1] draw_amount, output_amount, output_lag

    # Each operation's arcs in and out, by their far end, and an order in which all point forward.
    cdef const int[::1] arc_in_first, arc_out_first, in_arc_order
    cdef const Arc[::1] arc_in, arc_out

    # Each job's final operations; and for each operation the job of which it is one, or NONE.
    cdef const int[::1] final_first, final_operation, job_ended_by

    # Routes: chains of arcs, within a job where they can be. In a plain shop they hold every arc.
    # Nodes are the operations, then a sentinel for each route, then one for each machine. A route
    # is a ring through its sentinel, so that no loop has to test for "first".
    cdef int first_machine_node, nodes
    cdef const int[::1] route_prev, route_next
    cdef const Time[::1] route_gap  # from an operation to the next on its route
    cdef const Time[::1] node_ready  # of the sentinels

    # An index into the stretches: for each calendar and each span of 2 ** bucket_shift ticks, the
    # first stretch that ends after the span begins.
    cdef const int[::1] bucket_first, bucket_shift, bucket_stretch
