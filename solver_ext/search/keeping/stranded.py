"""Work whose machine or people never return has no place in the old plan to keep."""

from dataclasses import replace

import numpy as np

from shopsched.solver_ext.shop.shop import Shop
from shopsched.solver_ext.tools.arrays import FAR, NONE, Ticks, owners


def retired_from(shop: Shop) -> Ticks:
    """For each machine, when it first stops for a year or more; else FAR."""
    calendar = owners(shop.stretch_first)
    is_first = np.diff(calendar, prepend=NONE) != 0
    stopped = np.where(is_first, 0, np.roll(shop.stretch_end, 1))
    is_long = shop.stretch_start - stopped >= shop.year
    by_calendar = np.full(len(shop.stretch_first), FAR)  # the last stands for NONE
    np.minimum.at(by_calendar, calendar[is_long], stopped[is_long])
    return by_calendar[shop.machine_calendar]


def has_long_stops(shop: Shop) -> bool:
    return bool((retired_from(shop) < FAR).any() or (_gone_from(shop) < FAR).any())


def without_stranded(shop: Shop, end: Ticks) -> Shop | None:
    """The shop in which they count as new, if any would be so with these ends."""
    planned = shop.planned_option != NONE
    until = retired_from(shop)[shop.option_machine[shop.planned_option]]
    user = owners(shop.planned_use_first)
    np.minimum.at(until, user, _gone_from(shop)[shop.planned_use_resource])
    has_choice = np.diff(shop.option_first) > 1
    has_choice[user] = True
    stranded = planned & has_choice & (end > until) & (shop.planned_start < until + shop.year)
    if not stranded.any():
        return None
    stays = ~stranded[user]
    uses = np.bincount(user[stays], minlength=shop.operations)
    return replace(
        shop,
        planned_option=np.where(stranded, NONE, shop.planned_option).astype(np.int32),
        planned_use_first=np.append([0], np.cumsum(uses)).astype(np.int32),
        planned_use_resource=shop.planned_use_resource[stays],
    )


def _gone_from(shop: Shop) -> Ticks:
    """Likewise for each resource."""
    resource, begins = owners(shop.level_first), np.maximum(shop.level_time, 0)
    is_last = np.diff(resource, append=NONE) != 0
    ends = np.where(is_last, FAR, np.roll(shop.level_time, -1))
    is_long = (shop.level_capacity == 0) & (ends - begins >= shop.year)
    gone = np.full(len(shop.resource_rate), FAR)
    np.minimum.at(gone, resource[is_long], begins[is_long])
    return gone
