"""The objectives that a request can name. Forms, help texts and OpenAPI take their lists from here.

It imports nothing, so that the command line starts quickly.
"""

from typing import TYPE_CHECKING, Literal, NamedTuple


class Offer(NamedTuple):
    title: str  # as a planner would say it
    needs_due_dates: bool = False


OBJECTIVES = {
    "makespan": Offer("Finish early (makespan)"),
    "total_tardiness": Offer("Least lateness in total", needs_due_dates=True),
    "earliness_tardiness": Offer("Just in time", needs_due_dates=True),
    "max_tardiness": Offer("Smallest worst lateness", needs_due_dates=True),
    "tardy_jobs": Offer("Fewest late jobs", needs_due_dates=True),
    "total_flow_time": Offer("Shortest lead times"),
    "total_setup_time": Offer("Least setup time"),
    "total_cost": Offer("Least cost"),
}
HOW_TO_WRITE = f"{', '.join(OBJECTIVES)}, or a sum such as total_tardiness=10,makespan=1."

if TYPE_CHECKING:
    ObjectiveName = str
else:
    ObjectiveName = Literal[*OBJECTIVES]
