"""What is done with one seed: a shop, its replans, and at last some harmless news."""

import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from benchmarks.shops import Document
from benchmarks.stress.cases import Case, Outcome
from benchmarks.stress.news import harmless_news, mixed_news
from benchmarks.stress.rules import mixed_shop

CHAIN_LENGTHS = (0, 0, 0, 1, 4)  # by seed, so there are as many replans as shops
CANCELLED_SHARE = 0.15


@dataclass(frozen=True)
class Settings:
    """With `iterations` in place of a time limit, the same seed always gives the same chain."""

    sizes: tuple[int, int] = (50, 3000)
    time_limit: float = 0.08
    iterations: int | None = None
    replans: int | None = None  # in each chain


def chain(
    seed: int, settings: Settings, run: Callable[[Case], Outcome]
) -> Iterator[tuple[Case, Outcome]]:
    """It ends early where a case leaves no plan to go on from."""
    chance, (least, most) = random.Random(f"chain {seed}"), settings.sizes
    size = round(least * (most / least) ** chance.random())
    usual = CHAIN_LENGTHS[seed % len(CHAIN_LENGTHS)]
    replans = usual if settings.replans is None else settings.replans

    case = _limited(Case(f"{seed}-shop", mixed_shop(seed, size)), settings, chance)
    yield case, (last := run(case))
    for number in range(1, replans + 1):
        if not (last.request and last.plan and last.plan["operations"]):
            return
        changes = mixed_news(last.request, last.plan, chance)
        case = Case(f"{seed}-replan-{number}", last.request, last.plan, changes)
        yield (case := _limited(case, settings, chance)), (last := run(case))
    if last.plan and last.plan.get("purchases"):  # they slip with `now`, so no news is harmless
        return
    if last.request and last.plan and last.plan["feasible"] and last.plan["operations"]:
        changes = harmless_news(last.request, last.plan, chance)
        case = Case(f"{seed}-probe", last.request, last.plan, changes, is_harmless=True)
        yield (case := _limited(case, settings, chance)), run(case)


def _limited(case: Case, settings: Settings, chance: random.Random) -> Case:
    """Gives the case its solver's settings. Some have a long limit, and are cancelled."""
    solver: Document = {"seed": chance.randrange(1000), "threads": chance.choice((1, 1, 1, 2))}
    seconds = settings.time_limit * chance.uniform(0.2, 1.8)
    is_cancelled = chance.random() < CANCELLED_SHARE
    if settings.iterations:
        solver["iterations"] = settings.iterations
    elif is_cancelled:
        solver["time_limit"], case = 600, replace(case, cancel_after=seconds)
    else:
        solver["time_limit"] = seconds
    if case.changes:
        return replace(case, changes=case.changes | {"solver": solver})
    return replace(case, request=case.request | {"solver": solver})
