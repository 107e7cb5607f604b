"""Which operations have a part in a plan's misses of tools, material and longest waits."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shopsched.solver_ext.report.misses import overlong_waits
from shopsched.solver_ext.report.oversteps import intruders, oversteps
from shopsched.solver_ext.report.supplies import Supplies
from shopsched.solver_ext.report.timetable import Timetable
from shopsched.solver_ext.schema.schedule import Rule
from shopsched.solver_ext.tools.arrays import FAR


class Parties(NamedTuple):
    """Moving a group of operations could mend the miss. The likeliest groups come first."""

    rule: Rule
    operation: int  # the one that its violation names
    amount: int
    groups: list[list[int]]


def parties(table: Timetable) -> Iterator[Parties]:
    for each in oversteps(table):
        groups = [intruders(table, each).tolist(), [each.operation]]
        yield Parties("capacity", each.operation, each.time, groups)
    yield from _of_material(table)
    for step, amount, _ in overlong_waits(table):
        yield Parties("max_lag", step, amount, [[each] for each in _tied_to(table, step)])


def _of_material(table: Timetable) -> Iterator[Parties]:
    """Work that is short of it, and then whatever has drawn on it before, the latest first."""
    supplies, drawing = Supplies(table), defaultdict(list)
    for step in sorted(supplies.of_operation, key=table.start.__getitem__, reverse=True):
        for material in {each.material for each in supplies.of_operation[step]}:
            drawing[material].append(step)
    for step in np.flatnonzero(supplies.there > table.start).tolist():
        others = drawing[table.flat.materials.ids[supplies.awaited[step]]]
        earlier = (other for other in others if table.start[other] <= table.start[step])
        short_for = int(supplies.there[step] - table.start[step])
        yield Parties("material", step, short_for, [[each] for each in (step, *earlier)])


def _tied_to(table: Timetable, step: int) -> list[int]:
    """The step, and then the earlier ones that longest waits keep it close to."""
    arcs, tied = table.flat.arcs, [step]
    first, by_target = arcs.into
    for each in tied:
        into = by_target[first[each] : first[each + 1]]
        tied += [n for n in arcs.pairs[0][into[arcs.longest[into] < FAR]].tolist() if n not in tied]
    return tied
