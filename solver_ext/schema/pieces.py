"""Which of a job's pieces each operation holds, and how many of them scrap has left it.

The pieces are numbered from 0. A lot holds a range of them, and any other operation holds all.
"""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from shopsched.solver_ext.schema.jobs import Job, Operation
from shopsched.solver_ext.schema.keys import step_and_lot
from shopsched.solver_ext.schema.precedence import in_order, steps_followed

Range = tuple[float, float]

DUST = 1e-9  # of a count
_EDGE_DUST = 1e-12  # of a piece's number


class LotOperation(Operation):
    """A lot, in a job that has been split. Until it `is_scaled`, it has the whole step's times."""

    pieces: Range
    quantity: float
    share: float = 1  # of its times, what interruptions have left
    is_scaled: bool = False


class Pieces(NamedTuple):
    whole: float  # those that reach the step
    left: float


def sharing_pieces(job: Job | Sequence[Operation]) -> Callable[[Operation, str | None], list[int]]:
    """Given an operation of the job and the id of a step, the positions of those operations of
    that step that hold any of its pieces. Without lots, that is just the step.

    The id of a single lot stands for that lot.
    """
    route = job.operations if isinstance(job, Job) else job
    positions: dict[str | None, list[int]] = defaultdict(list)
    for at, each in enumerate(route):
        for name in {each.id, step_and_lot(each.id)[0]}:
            positions[name].append(at)
    ranges = [_range_of(each, math.inf) for each in route]

    def sharing(operation: Operation, step: str | None) -> list[int]:
        lots, (first, last) = positions.get(step, []), _range_of(operation, math.inf)
        if first == last or last == math.inf or step_and_lot(step)[1]:
            return lots
        begin = bisect_right(lots, first * (1 + _EDGE_DUST), key=lambda at: ranges[at][1])
        end = bisect_left(lots, last * (1 - _EDGE_DUST), key=lambda at: ranges[at][0])
        return lots[begin:end]

    return sharing


def pieces_of(job: Job) -> dict[int, Pieces]:
    """By position in the route, each after the steps that it follows.

    An operation's scrap is the last of its pieces, and is lost to whatever holds those later.
    """
    followed, lost, pieces = steps_followed(job), dict[int, list[Range]](), {}
    for at in in_order(len(job.operations), followed):
        step = job.operations[at]
        held, missing = (
            _range_of(step, job.quantity),
            [gap for n in followed[at] for gap in lost[n]],
        )
        reaching = list(_without(held, missing))
        whole = tidy(sum(last - first for first, last in reaching))
        sound = max(0, whole - (step.scrap or 0))
        good = sound if step.done is True else step.done or 0
        passed_on = max(sound, good)  # scrap may have been made good again
        kept = reaching if passed_on >= whole else list(_first_of(reaching, passed_on))
        lost[at] = list(_without(held, kept))
        pieces[at] = Pieces(whole, sound - good if sound - good > DUST * whole else 0)
    return pieces


def tidy(count: float) -> float:
    """Without the dust of binary fractions."""
    return count if count == int(count) else float(f"{count:.13g}")


def _range_of(operation: Operation, quantity: float) -> Range:
    return operation.pieces if isinstance(operation, LotOperation) else (0, quantity)


def _without(held: Range, gaps: list[Range]) -> Iterator[Range]:
    first, last = held
    for begin, end in (*sorted(gaps), (last, last)):
        if first < min(begin, last):
            yield first, min(begin, last)
        first = max(first, end)


def _first_of(ranges: list[Range], count: float) -> Iterator[Range]:
    for first, last in ranges:
        if count > 0:
            yield first, min(last, first + count)
        count -= last - first
