"""A request as flat arrays: all that the search knows of it.

Times are whole ticks counted from the request's `now`, so nothing starts before tick 0. Only free
operations appear. Fixed work has become ready times, blocks and constants, and a job with no free
operation is left out.
"""

import math
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Annotated, Any, Literal, NamedTuple, get_args, get_origin

import numpy as np

from shopsched.solver_ext.shop.kinds import (
    GRAPH_RULES,
    Amount,
    Array,
    First,
    Flag,
    Fractional,
    Index,
    Point,
    Real,
    Rule,
    Span,
)
from shopsched.solver_ext.shop.measures import Costs
from shopsched.solver_ext.tools.arrays import FAR, NONE, Flags, Indices, Reals, Ticks, owners


@dataclass(frozen=True, kw_only=True, eq=False)
class Shop:
    # A job is complete when all its operations have ended.
    operation_first: Annotated[Indices, First("job", of="operation")]
    job_floor: Annotated[Ticks, Point("job")]  # the end of its fixed work, or 0 if that is past
    job_opens: Annotated[Ticks, Point("job", neutral=-FAR)]  # its due window
    job_due: Annotated[Ticks, Point("job", neutral=FAR)]
    job_earliness_weight: Annotated[Reals, Real("job")]
    job_tardiness_weight: Annotated[Reals, Real("job")]

    # Operations. One that waits for another need not repeat that one's ready time.
    operation_ready: Annotated[Ticks, Point("operation", Rule.READY_TIMES)]  # at least 0
    pausable: Annotated[Flags, Flag("operation", Rule.CALENDARS, neutral=1, is_passive=True)]
    option_first: Annotated[Indices, First("operation", of="option")]
    planned_option: Annotated[Indices, Index("operation", of="option")]  # from `initial_schedule`
    planned_start: Annotated[Ticks, Point("operation")]  # may be negative
    planned_end: Annotated[Ticks, Point("operation", neutral=FAR)]  # where its row has one
    planned_weight: Annotated[Reals, Real("operation", neutral=1)]  # in the measure `disturbed`

    # Arcs, in any order and with no cycle: `to` starts at least `gap` after `from` has ended.
    # Routes, lags and the waits between jobs are all written so.
    arc_from: Annotated[Indices, Index("arc", of="operation")]
    arc_to: Annotated[Indices, Index("arc", of="operation")]
    arc_gap: Annotated[Ticks, Span("arc")]

    # Options: the ways to run an operation. An option that needs no time has an extra machine of
    # its own, with no rules, so the kernels need no special case.
    option_machine: Annotated[Indices, Index("option", of="machine")]
    option_duration: Annotated[Ticks, Span("option")]
    option_family: Annotated[Indices, Array("option", Rule.SETUPS, is_passive=True)]

    # The measure `charges`: a sum for each option taken, and a rate for each tick of work or setup.
    option_charge: Annotated[Reals, Real("option")]
    machine_rate: Annotated[Reals, Real("machine")]

    # Machines: when the fixed work that had begun by `now` ends, and what it leaves set up.
    machine_ready: Annotated[Ticks, Point("machine", Rule.READY_TIMES)]  # at least 0
    machine_family: Annotated[Indices, Array("machine", Rule.SETUPS, neutral=NONE, is_passive=True)]

    # Setups. A machine numbers first the k families that its `changes` name. Its k * k table,
    # row by row and from family to family, holds the setups among them. Any other change of
    # family takes `setup_default`.
    named_families: Annotated[Indices, Array("machine", Rule.SETUPS)]
    setup_first: Annotated[Indices, First("machine", Rule.SETUPS, of="setup")]
    setup_duration: Annotated[Ticks, Span("setup", Rule.SETUPS)]
    setup_default: Annotated[Ticks, Span("machine", Rule.SETUPS)]
    operation_family: Annotated[Indices, Array("operation", Rule.SETUPS)]  # one numbering for all

    # Setups by attribute. Such a machine names no family and has no default. Each of its families
    # stands for one value of each attribute, or NONE where that is not known. An attribute numbers
    # first the k values that its `changes` name, and its table has one more row and column for all
    # others. The table begins at `attribute_table` among the machine's setups.
    attribute_first: Annotated[Indices, First("machine", Rule.SETUPS, of="attribute")]
    adds_setups: Annotated[Flags, Flag("machine", Rule.SETUPS, is_passive=True)]  # or the longest
    attribute_table: Annotated[Indices, Array("attribute", Rule.SETUPS)]
    named_values: Annotated[Indices, Array("attribute", Rule.SETUPS)]
    value_first: Annotated[Indices, First("attribute", Rule.SETUPS, of="value")]
    family_value: Annotated[Indices, Array("value", Rule.SETUPS)]

    # Working time: sorted, half-open stretches that do not touch. A machine with no calendar
    # always works. A calendar's last stretch ends at FAR, and it is exact up to `horizon` only.
    machine_calendar: Annotated[Indices, Index("machine", Rule.CALENDARS, of="calendar")]
    stretch_first: Annotated[Indices, First("calendar", Rule.CALENDARS, of="stretch")]
    stretch_start: Annotated[Ticks, Point("stretch", Rule.CALENDARS)]
    stretch_end: Annotated[Ticks, Point("stretch", Rule.CALENDARS)]

    # Blocks: fixed work that starts at or after `machine_ready`, sorted.
    block_first: Annotated[Indices, First("machine", Rule.BLOCKS, of="block")]
    block_start: Annotated[Ticks, Point("block", Rule.BLOCKS)]
    block_end: Annotated[Ticks, Point("block", Rule.BLOCKS)]
    block_family: Annotated[Indices, Array("block", Rule.BLOCKS)]
    # A booking's setup while no free work goes directly before it. The objective's offset has
    # these, so the measures count only what free work adds to them or saves.
    block_setup: Annotated[Ticks, Span("block", Rule.BLOCKS)]

    # Overlap. An arc that overlaps counts its gap from the moment that `option_handover` of work is
    # done, and the feeder then sends a lot after each `option_lot_time` of work. An option's last
    # lot arrives `lot_gap` after `lot_from` has ended: before then, it may do no more than
    # `lot_work`. Fixed work is no `lot_from`. It has an entry for each of its working periods, in
    # which lots arrive every `lot_interval` after `lot_since`, as if the last came at `lot_gap`.
    arc_overlaps: Annotated[Flags, Flag("arc", Rule.OVERLAP)]
    option_handover: Annotated[Ticks, Span("option", Rule.OVERLAP)]
    option_lot_time: Annotated[Reals, Fractional("option", Rule.OVERLAP)]
    lot_first: Annotated[Indices, First("option", Rule.OVERLAP, of="lot")]
    lot_from: Annotated[Indices, Index("lot", Rule.OVERLAP, of="operation")]
    lot_gap: Annotated[Ticks, Span("lot", Rule.OVERLAP)]
    lot_work: Annotated[Ticks, Span("lot", Rule.OVERLAP)]
    lot_count: Annotated[Reals, Real("lot", Rule.OVERLAP)]  # the quantity over the `transfer`
    lot_all_work: Annotated[Reals, Fractional("lot", Rule.OVERLAP)]  # for all of the pieces
    lot_since: Annotated[Ticks, Point("lot", Rule.OVERLAP)]
    lot_interval: Annotated[Reals, Fractional("lot", Rule.OVERLAP)]

    # Transport, where the choice of options makes a difference. An arc's gap, a lot's gap and an
    # operation's ready time already hold the least that any choice needs. `arc_transport` and
    # `lot_transport` say how much that is, and are FAR where no choice needs more. The table is
    # square, row by row and from location to location. Its last row and column serve all further
    # locations too, and an option whose location is NONE needs no transport.
    arc_transport: Annotated[Ticks, Span("arc", Rule.TRANSPORT, neutral=FAR)]
    lot_transport: Annotated[Ticks, Span("lot", Rule.TRANSPORT, neutral=FAR)]
    option_ready: Annotated[Ticks, Point("option", Rule.TRANSPORT, neutral=-FAR)]  # from fixed work
    option_location: Annotated[
        Indices, Array("option", Rule.TRANSPORT, neutral=NONE, is_passive=True)
    ]
    trip_duration: Annotated[Ticks, Span("trip", Rule.TRANSPORT, is_passive=True)]
    # For estimates: what the option adds to the gaps after it, if those steps run nearest to it.
    option_onward: Annotated[Ticks, Span("option", Rule.TRANSPORT, is_passive=True)]

    # What can be missed. Fixed work next on the route gives an operation the three limits.
    setup_forbidden: Annotated[Flags, Flag("setup", Rule.SETUPS)]
    job_deadline: Annotated[Ticks, Point("job", Rule.DEADLINES, neutral=FAR)]
    option_latest_end: Annotated[Ticks, Point("option", Rule.DEADLINES, neutral=FAR)]
    operation_latest_start: Annotated[Ticks, Point("operation", Rule.MAX_LAGS, neutral=FAR)]
    operation_earliest_end: Annotated[Ticks, Point("operation", Rule.MAX_LAGS, neutral=-FAR)]
    arc_max_gap: Annotated[Ticks, Span("arc", Rule.MAX_LAGS, neutral=FAR)]

    # Loads: operations of one family and duration that start together. Rates are paid once a load.
    machine_batch_size: Annotated[Ticks, Amount("machine", Rule.LOADS)]  # 0: it runs no loads
    # There a load takes shorter work too, which then lasts as long as the load.
    machine_mixes: Annotated[Flags, Flag("machine", Rule.LOADS)]
    operation_size: Annotated[Ticks, Amount("operation", Rule.LOADS)]

    # Booked loads that have room, sorted. Their picks meet the needs of their machine's work.
    load_first: Annotated[Indices, First("machine", Rule.BLOCKS, of="load")]
    load_start: Annotated[Ticks, Point("load", Rule.BLOCKS)]
    load_end: Annotated[Ticks, Point("load", Rule.BLOCKS)]
    load_work: Annotated[Ticks, Span("load", Rule.BLOCKS)]
    load_family: Annotated[Indices, Array("load", Rule.BLOCKS)]
    load_room: Annotated[Ticks, Amount("load", Rule.BLOCKS)]
    load_pick_first: Annotated[Indices, First("load", Rule.RESOURCES, of="load_pick")]
    load_pick: Annotated[Indices, Index("load_pick", Rule.RESOURCES, of="resource")]

    # Resources. A capacity holds from its `level_time` to the next. The first level begins at tick
    # 0 or before. The last never ends, and like a calendar is exact up to `horizon` only.
    resource_is_tool: Annotated[Flags, Flag("resource", Rule.RESOURCES)]
    resource_rate: Annotated[Reals, Real("resource", Rule.RESOURCES)]  # as `machine_rate`, a unit
    level_first: Annotated[Indices, First("resource", Rule.RESOURCES, of="level")]
    level_time: Annotated[Ticks, Point("level", Rule.RESOURCES)]
    level_capacity: Annotated[Ticks, Amount("level", Rule.RESOURCES)]

    # What fixed work takes of them, but for the setups of blocks.
    taken_resource: Annotated[Indices, Index("taken", Rule.RESOURCES, of="resource")]
    taken_start: Annotated[Ticks, Point("taken", Rule.RESOURCES)]
    taken_end: Annotated[Ticks, Point("taken", Rule.RESOURCES)]
    taken_amount: Annotated[Ticks, Amount("taken", Rule.RESOURCES)]

    # A demand is a list of needs, and each need is met by one member of its group: those with a
    # skill, or one named resource.
    option_demand: Annotated[Indices, Index("option", Rule.RESOURCES, of="demand")]
    setup_demand: Annotated[Indices, Index("machine", Rule.RESOURCES, of="demand")]
    block_demand: Annotated[Indices, Index("block", Rule.RESOURCES, of="demand")]  # named tools
    need_first: Annotated[Indices, First("demand", Rule.RESOURCES, of="need")]
    need_group: Annotated[Indices, Index("need", Rule.RESOURCES, of="group")]
    need_amount: Annotated[Ticks, Amount("need", Rule.RESOURCES)]
    need_hands_over: Annotated[Flags, Flag("need", Rule.RESOURCES)]  # to another member
    member_first: Annotated[Indices, First("group", Rule.RESOURCES, of="member")]
    member_resource: Annotated[Indices, Index("member", Rule.RESOURCES, of="resource")]

    # The resources that `initial_schedule` gives an operation at its start, each once. Then all to
    # whom it may be handed over while it runs as planned; with none listed, that is anyone.
    planned_use_first: Annotated[Indices, First("operation", Rule.RESOURCES, of="planned_use")]
    planned_use_resource: Annotated[Indices, Index("planned_use", Rule.RESOURCES, of="resource")]
    planned_relief_first: Annotated[Indices, First("operation", Rule.RESOURCES, of="relief")]
    planned_relief: Annotated[Indices, Index("relief", Rule.RESOURCES, of="resource")]

    # Kept tools. A holder keeps those of its crew that are among `kept_tool`, up to `kept_floor`
    # and until each of its releases has ended. Fixed work is no `kept_holder`: it keeps its one
    # tool from `kept_floor` on, so that has to be released before other work can count on it.
    # A blocking station is such a tool too. Work takes all of it, and a holder keeps a millionth,
    # so that a load's members can share it. It is free `release_gap` before each release starts.
    resource_is_station: Annotated[Flags, Flag("resource", Rule.RESOURCES)]
    kept_holder: Annotated[Indices, Index("kept", Rule.KEPT_TOOLS, of="operation")]
    kept_floor: Annotated[Ticks, Point("kept", Rule.KEPT_TOOLS)]
    kept_amount: Annotated[Ticks, Amount("kept", Rule.KEPT_TOOLS)]  # of each tool, at most
    kept_tool_first: Annotated[Indices, First("kept", Rule.KEPT_TOOLS, of="kept_tool")]
    kept_tool: Annotated[Indices, Index("kept_tool", Rule.KEPT_TOOLS, of="resource")]
    release_first: Annotated[Indices, First("kept", Rule.KEPT_TOOLS, of="release")]
    release_operation: Annotated[Indices, Index("release", Rule.KEPT_TOOLS, of="operation")]
    release_gap: Annotated[Ticks, Span("release", Rule.KEPT_TOOLS)]

    # Material that may run short. An operation draws at its start, and has its outputs a lag after
    # its end. Supplies are all else that comes, by time; what a booking takes is a negative one.
    draw_first: Annotated[Indices, First("operation", Rule.MATERIAL, of="draw")]
    draw_material: Annotated[Indices, Index("draw", Rule.MATERIAL, of="material")]
    draw_amount: Annotated[Ticks, Amount("draw", Rule.MATERIAL)]
    output_first: Annotated[Indices, First("operation", Rule.MATERIAL, of="output")]
    output_material: Annotated[Indices, Index("output", Rule.MATERIAL, of="material")]
    output_amount: Annotated[Ticks, Amount("output", Rule.MATERIAL)]
    output_lag: Annotated[Ticks, Span("output", Rule.MATERIAL)]
    supply_first: Annotated[Indices, First("material", Rule.MATERIAL, of="supply")]
    supply_time: Annotated[Ticks, Point("supply", Rule.MATERIAL)]
    supply_amount: Annotated[Ticks, Amount("supply", Rule.MATERIAL)]
    # Its place in one order along the arcs in which nothing is drawn before it is made.
    operation_turn: Annotated[Indices, Array("operation", Rule.MATERIAL, is_passive=True)]

    horizon: int  # FAR where no machine has weekly shifts

    # The objective is `objective_offset + tick * cost`, and the cost is the measures at `weights`.
    weights: Costs
    tick: float  # in time units: the largest that divides every time above
    objective_offset: float
    makespan_floor: int  # the last end of fixed work, or -FAR
    max_tardiness_floor: float  # the greatest weighted tardiness of the jobs left out, or 0
    keep: Literal["order", "most", "ties", "nothing"] | None  # "ties": `minimize_changes`
    year: int  # in ticks. What stops for so long counts as never returning
    prices_waits: bool = False  # in a relaxation: `arc_max_gap` moves nothing, and is only priced

    @classmethod
    def of(cls, **given: Any) -> "Shop":
        """The arrays that are not given are filled in, so that they say nothing."""
        sizes = {
            kind.per: len(given[name]) - isinstance(kind, First)
            for name, kind in ARRAYS.items()
            if name in given
        }
        for name, kind in ARRAYS.items():
            if name not in given:
                given[name] = np.full(
                    sizes.get(kind.per, 0) + isinstance(kind, First), kind.neutral
                )
            given[name] = np.ascontiguousarray(given[name], kind.dtype)
        return cls(**given)

    @property
    def jobs(self) -> int:
        return len(self.job_due)

    @property
    def operations(self) -> int:
        return len(self.operation_ready)

    @property
    def machines(self) -> int:
        return len(self.machine_ready)

    @property
    def is_flexible(self) -> bool:
        return len(self.option_machine) > self.operations

    @property
    def has_setups(self) -> bool:
        return bool(self.setup_default.any() or self.setup_duration.any() or self.has_forbidden)

    @property
    def has_attributes(self) -> bool:
        return len(self.named_values) > 0

    @property
    def has_forbidden(self) -> bool:
        return bool(self.setup_forbidden.any())

    @property
    def has_overlaps(self) -> bool:
        return bool(self.arc_overlaps.any() or len(self.lot_from))

    @property
    def has_deadlines(self) -> bool:
        return bool((self.job_deadline < FAR).any())

    @cached_property
    def rules(self) -> frozenset[Rule]:
        """Those of which some array says something."""
        rules = frozenset(
            kind.rule
            for name, kind in ARRAYS.items()
            if kind.rule and not kind.is_passive and (getattr(self, name) != kind.neutral).any()
        )
        return rules - {Rule.MAX_LAGS} if self.prices_waits else rules

    @property
    def has_max_lags(self) -> bool:
        return self.prices_waits or Rule.MAX_LAGS in self.rules

    @property
    def has_transport(self) -> bool:
        return Rule.TRANSPORT in self.rules

    @property
    def last_location(self) -> int:
        """In the table of trips."""
        return math.isqrt(len(self.trip_duration)) - 1

    @property
    def has_rosters(self) -> bool:
        """Whether the capacity of any resource changes."""
        return len(self.level_time) > len(self.resource_rate)

    @property
    def has_handovers(self) -> bool:
        return bool(self.need_hands_over.any())

    @property
    def short_break(self) -> int:
        """The longest wait that is no reason to hand work over: an hour, among weekly shifts."""
        return self.year // (365 * 24) if self.horizon < FAR else 0

    @property
    def minds_charges_only(self) -> bool:
        return not any([*self.weights._replace(charges=0.0), *self.can_miss.values()])

    @property
    def keeps_tools(self) -> bool:
        return len(self.kept_holder) > 0

    @property
    def materials(self) -> int:
        return len(self.supply_first) - 1

    @cached_property
    def supplied(self) -> Ticks:
        """The sum of each material's supplies."""
        return np.add.reduceat(self.supply_amount, self.supply_first[:-1])

    @cached_property
    def has_short_bookings(self) -> bool:
        """Whether the supplies alone leave a booking short of material."""
        by_material = np.split(self.supply_amount, self.supply_first[1:-1])
        return any((amounts.cumsum() < 0).any() for amounts in by_material)

    @cached_property
    def can_miss(self) -> dict[str, bool]:
        """For each of the measures in `MISSES`."""
        overrun = self.has_max_lags or bool((self.option_latest_end < FAR).any())
        overrun = overrun or self.has_short_bookings
        return {
            "overstep": self.keeps_tools,
            "forbidden": self.has_forbidden,
            "overrun": overrun,
            "overdue": self.has_deadlines,
        }

    @property
    def has_limits(self) -> bool:
        """Whether it takes foresight to miss nothing. The engine alone avoids oversteps."""
        return self.has_forbidden or self.can_overrun or self.has_deadlines

    @property
    def can_overrun(self) -> bool:
        return self.can_miss["overrun"]

    @property
    def has_skills(self) -> bool:
        return len(self.member_resource) >= len(self.member_first)

    @cached_property
    def is_matched(self) -> Flags:
        """For each demand, whether several of its needs have a choice, and none can share one."""
        peak = np.maximum.reduceat(self.level_capacity, self.level_first[:-1])
        largest = np.maximum.reduceat(peak[self.member_resource], self.member_first[:-1])
        has_choice = (np.diff(self.member_first) > 1)[self.need_group]
        may_share = has_choice & (largest[self.need_group] > self.need_amount)
        choices, shared = (
            np.add.reduceat(each, self.need_first[:-1]) for each in (has_choice, may_share)
        )
        return np.asarray((choices > 1) & (shared == 0), np.uint8)

    @property
    def pays_for_setups(self) -> bool:
        return bool(self.weights.setup or self.weights.charges or (self.setup_demand != NONE).any())

    @property
    def keeps_plan(self) -> bool:
        return self.keep not in (None, "nothing")

    @property
    def is_graph(self) -> bool:
        return self.rules <= GRAPH_RULES

    @property
    def has_plain_routes(self) -> bool:
        """Whether each job is one chain of steps, and waits for no other."""
        joins_jobs = self.operation_job[self.arc_from] != self.operation_job[self.arc_to]
        return not (self.has_forks or self.has_loose_ends or joins_jobs.any())

    @cached_property
    def has_forks(self) -> bool:
        """Whether any operation has more than one arc in, or out."""
        return any(np.bincount(end).max(initial=0) > 1 for end in (self.arc_from, self.arc_to))

    @cached_property
    def has_fixed_lengths(self) -> bool:
        """Whether work, setups and gaps take the same time whenever they happen, and in turn."""
        return self.rules <= {Rule.READY_TIMES, Rule.SETUPS, Rule.DEADLINES, Rule.TRANSPORT}

    @cached_property
    def is_plain(self) -> bool:
        """Whether each operation can start the moment that its machine and one arc let it."""
        return self.has_fixed_lengths and not (
            self.has_setups
            or self.has_transport
            or self.has_forks
            or self.has_loose_ends
            or self.arc_gap.any()
            or self.operation_ready[self.arc_to].any()
        )

    @property
    def minds_makespan_only(self) -> bool:
        return not any([*self.weights._replace(makespan=0.0), self.has_limits])

    @cached_property
    def operation_job(self) -> Indices:
        return owners(self.operation_first)

    @cached_property
    def final_operations(self) -> Indices:
        """Those, ascending, that no operation of their own job waits for."""
        inside = self.operation_job[self.arc_from] == self.operation_job[self.arc_to]
        followers = np.bincount(self.arc_from[inside], minlength=self.operations)
        return np.flatnonzero(followers == 0).astype(np.int32)

    @cached_property
    def last_operation(self) -> Indices:
        """One final operation of each job."""
        return self.final_operations[
            self.final_operations.searchsorted(self.operation_first[1:]) - 1
        ]

    @cached_property
    def has_loose_ends(self) -> bool:
        """Whether any job may be complete later than its `last_operation` ends."""
        ready = np.maximum.reduceat(self.operation_ready, self.operation_first[:-1])
        return len(self.final_operations) > self.jobs or bool((self.job_floor > ready).any())

    @cached_property
    def job_awaited(self) -> Ticks:
        """When its window opens, if waiting for that pays; else -FAR."""
        pays = self.weights.earliness * self.job_earliness_weight > self.weights.completion
        return np.where(pays, self.job_opens, -FAR)

    @cached_property
    def least_duration(self) -> Ticks:
        """Of each operation, on its fastest machine."""
        return np.minimum.reduceat(self.option_duration, self.option_first[:-1])

    def completions(self, end: Ticks) -> Ticks:
        return np.maximum(self.job_floor, np.maximum.reduceat(end, self.operation_first[:-1]))

    def objective(self, cost: float) -> float:
        return self.objective_offset + self.tick * cost

    def cost(self, objective: float) -> float:
        return (objective - self.objective_offset) / self.tick


ARRAYS: dict[str, Array] = {
    field.name: get_args(field.type)[1]
    for field in fields(Shop)
    if get_origin(field.type) is Annotated
}


class Staffing(NamedTuple):
    """Rows are the operations, and then the blocks. Columns are needs, filled up with NONE."""

    work: Indices  # the resource that meets each need of the option's demand
    setup: Indices  # and of its machine's setup demand, where it has a setup that takes any
    setup_start: Ticks  # -FAR where it has no setup, or a block has no room for its own
    setup_end: Ticks
    # A row for each hand-over, by time within an operation: operation, time, need and resource.
    reliefs: Ticks = np.empty((0, 4), np.int64)


class Placement(NamedTuple):
    """Where and when each free operation runs."""

    option: Indices  # into the shop's `option_*` arrays
    start: Ticks
    end: Ticks
    staffing: Staffing | None = None  # unless the shop `is_graph`

    @classmethod
    def empty(cls) -> "Placement":
        return cls(np.empty(0, np.int32), np.empty(0, np.int64), np.empty(0, np.int64))
