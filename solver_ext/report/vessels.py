"""Tanks that are filled as a machine, and stay full as a tool of their own.

To a planner the two are one thing, so they get one row and one load, and are copied together.
"""

from collections import Counter, defaultdict

from shopsched.solver_ext.columns.routes import options_of
from shopsched.solver_ext.schema.request import Request


def vessels(request: Request) -> dict[str, str]:
    """By such a tool, its machine."""
    plain = {
        each.id
        for each in request.resources
        if (each.kind, each.capacity) == ("tool", 1) and not (each.calendar or each.downtime)
    }
    machines = {each.id: each for each in request.machines or ()}
    homes: dict[str, set[str | None]] = defaultdict(set)
    for step in (step for job in request.jobs for step in job.steps) if plain else ():
        for way in options_of(step):
            machine = machines.get(way.machine or "")
            is_single = machine is not None and machine.stations == 1 and not machine.batch_size
            for use in (*(step.uses or ()), *(way.uses or ())):
                homes[use.resource].add(way.machine if use.until and is_single else None)
    found = {tool: home for tool in plain if len(homes[tool]) == 1 and (home := homes[tool].pop())}
    tools_at = Counter(found.values())
    return {tool: home for tool, home in found.items() if tools_at[home] == 1}
