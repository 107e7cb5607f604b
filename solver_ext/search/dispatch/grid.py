"""The times at which prices are set. They lie evenly in working time, so nights take none."""

import numpy as np

from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.tools.arrays import NONE, Reals, Ticks

_LEAST_SHARE = 0.01  # of the time that counts as worked, so that the clock never stands still


class Grid:
    """The points 0 to `steps` span the ticks from 0 to `horizon`."""

    def __init__(self, shop: Shop, horizon: int, steps: int) -> None:
        self.steps = steps
        edges = np.concatenate([[0, horizon], shop.stretch_start, shop.stretch_end])
        self.times = np.unique(np.clip(edges, 0, horizon)).astype(float)
        working, totals = _working_machines(shop, self.times)
        worked = np.cumsum(np.diff(self.times) * np.maximum(_LEAST_SHARE, working / shop.machines))
        self.points = np.append([0], steps * worked / worked[-1])
        self.pace = steps / np.maximum(_LEAST_SHARE * horizon, totals)
        """The points that pass during a tick of each machine's work."""

    def point_of(self, time: Ticks) -> Reals:
        return np.asarray(np.interp(time, self.times, self.points))

    def time_of(self, point: Reals) -> Ticks:
        return np.asarray(np.rint(np.interp(point, self.points, self.times)), np.int64)


def _working_machines(shop: Shop, times: Reals) -> tuple[Reals, Reals]:
    """How many work from each of the times to the next, and how long each works in all."""
    calendars = len(shop.stretch_first) - 1
    calendar = np.repeat(np.arange(calendars), np.diff(shop.stretch_first))
    start, end = (np.clip(edge, 0, times[-1]) for edge in (shop.stretch_start, shop.stretch_end))
    users = np.bincount(shop.machine_calendar - NONE, minlength=calendars + 1)
    come, go = (
        np.bincount(times.searchsorted(edge), users[1:][calendar], len(times))
        for edge in (start, end)
    )
    totals = np.append(times[-1], np.bincount(calendar, end - start, calendars))
    return users[0] + np.cumsum(come - go, dtype=float)[:-1], totals[shop.machine_calendar - NONE]
