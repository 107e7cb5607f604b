"""The measures that the kernels keep of a schedule. Every objective is a price on some of them."""

from typing import NamedTuple


class Costs(NamedTuple):
    """A price or a value for each measure, in the order of `Measure` in scoring.pxd."""

    makespan: float = 0.0
    tardiness: float = 0.0  # the sum of tardiness_weight * ticks late
    earliness: float = 0.0  # the sum of earliness_weight * ticks early
    max_tardiness: float = 0.0
    tardy_jobs: float = 0.0  # the sum of their tardiness_weight
    completion: float = 0.0  # the sum of completions: the flow time but for a constant
    setup: float = 0.0
    charges: float = 0.0  # see `Shop.option_charge`
    near_misses: float = 0.0  # as `tardy_jobs`, but a job that is just late counts for little
    soft_max: float = 0.0  # as `max_tardiness`, but it feels every job that is near the worst
    disturbed: float = 0.0  # operations off their planned option, or out of their queue's order

    # What is missed. These outrank the objective, and each outranks the next.
    overstep: float = 0.0  # ticks for which a tool or station is kept that has no room
    forbidden: float = 0.0  # changeovers
    overrun: float = 0.0  # ticks by which longest waits and bookings are missed
    overdue: float = 0.0  # ticks past deadlines


MISSES = ("overstep", "forbidden", "overrun", "overdue")
