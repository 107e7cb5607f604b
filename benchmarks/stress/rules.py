"""Seeded requests of any size that mix the rules at random. Each one is valid.

To add a rule, write a function that puts it on a `Draft`, and mark it with `@rule`. Rules are
applied in the order of this file, so each sees what those above it have done.
"""

import json
import math
import random
from collections.abc import Callable, Collection, Sequence
from copy import deepcopy
from datetime import datetime, timedelta
from itertools import permutations

from benchmarks.shops import Document
from benchmarks.stress.draft import DAY, FAMILIES, Draft, add_use, options
from shopsched.solver_ext.schema.objectives import OBJECTIVES
from shopsched.solver_ext.worktime.zones import zone_named

Rule = Callable[[Draft], None]
RULES: dict[str, Rule] = {}
PLAIN_RULES: set[str] = set()

WEEK = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
# All but the last work from 08:00 to 14:00 on weekdays, which is longer than any operation. So
# every crew meets its machine, unbroken work fits, and a booking has a place.
SHIFTS = {
    "early": [(WEEK[:5], "06:00", "14:00")],
    "two shifts": [(WEEK[:6], "06:00", "14:00"), (WEEK[:5], "14:30", "22:00")],
    "nights": [(WEEK, "22:00", "14:00")],
    "office": [(WEEK[:5], "08:00", "16:45")],
    "late": [(WEEK[:5], "14:00", "22:00")],
}
MORNING_CALENDARS = list(SHIFTS)[:-1]
# Each begins a few days before its clocks change, if they do.
ZONES = {
    "Europe/Berlin": "2027-03-25T06:00",
    "America/New_York": "2027-11-05T06:00",
    "Australia/Lord_Howe": "2027-04-02T06:00",
    "Asia/Kolkata": "2027-06-05T06:00",
}
ATTRIBUTES = {"allergen": ("", "nut", "egg"), "format": ("S", "M", "L", "XL"), "end": ("1", "2")}
SKILLS = ("fit", "weld", "paint")


def mixed_shop(seed: int, operations: int, rules: Collection[str] | None = None) -> Document:
    """By default the seed picks the rules. A third of the shops then have only plain ones."""
    chance = random.Random(f"shop {seed}")
    if rules is None:
        share, is_plain = chance.choice((0.2, 0.4, 0.7)), chance.random() < 1 / 3
        allowed = [name for name in RULES if name in PLAIN_RULES or not is_plain]
        rules = [name for name in allowed if chance.random() < share]
    shop = Draft(operations, chance)
    _set_goal(shop)
    for name, apply in RULES.items():
        if name in rules:
            apply(shop)
    return shop.request


def rule(apply: Rule) -> Rule:
    RULES[apply.__name__] = apply
    return apply


def plain_rule(apply: Rule) -> Rule:
    """One that concerns a single machine or route, so that the graph can time the shop."""
    PLAIN_RULES.add(apply.__name__)
    return rule(apply)


def _set_goal(shop: Draft) -> None:
    chance = shop.chance
    names = chance.sample(list(OBJECTIVES), chance.choice((1, 1, 1, 2, 3)))
    shop.request["objective"] = {name: chance.choice((0.5, 1, 1, 10)) for name in names}
    for job in shop.jobs:
        if job is shop.jobs[0] or chance.random() < 0.9:
            due = shop.point()
            job |= chance.choice(({"due": due}, {"due_window": [due, due + 120]}))
            job["tardiness_weight"] = chance.choice((1, 1, 2, 4.5))
            job["earliness_weight"] = chance.choice((0, 0.5, 1, 3))


def _start(shop: Draft) -> datetime:
    """Gives the shop a start, if it has none."""
    return datetime.fromisoformat(shop.request.setdefault("start", "2027-03-01T06:00"))


def _calendar(shop: Draft, name: str) -> str:
    """Adds it to the shop."""
    _start(shop)
    shifts = [{"days": days, "from": begin, "to": end} for days, begin, end in SHIFTS[name]]
    shop.request.setdefault("calendars", {})[name] = {"shifts": shifts}
    return name


def _workers(shop: Draft) -> list[Document]:
    """Hires them, if the shop has none. The first two know every skill."""
    if not any(each["id"] == "W0" for each in shop.resources):
        for number in range(shop.chance.randint(2, len(shop.machines))):
            skills = shop.chance.sample(SKILLS, shop.chance.randint(1, 2) if number > 1 else 3)
            shop.resources.append({"id": f"W{number}", "kind": "worker", "skills": skills})
    return [each for each in shop.resources if each["id"].startswith("W")]


def _setups(machine: Document) -> Document:
    found: Document = machine.setdefault("setups", {"default": 15, "changes": []})
    return found


def _change(shop: Draft, machine: Document, **entry: object) -> None:
    """Sets what it takes to change between two families."""
    pair, table = shop.chance.sample(FAMILIES, 2), _setups(machine)
    table["changes"] = [each for each in table["changes"] if [each["from"], each["to"]] != pair]
    table["changes"].append({"from": pair[0], "to": pair[1], **entry})


def _open_changes(shop: Draft, values: Sequence[str]) -> list[Document]:
    pairs = [(shop.chance.choice(values), "*"), ("*", shop.chance.choice(values)), ("*", "*")]
    return [
        {"from": a, "to": b, "duration": shop.chance.randint(0, 60)} for a, b in shop.some(pairs)
    ]


# Routes


@plain_rule
def alternatives(shop: Draft) -> None:
    for step in shop.some(shop.steps):
        first = {field: step.pop(field) for field in ("machine", "duration")}
        others = [shop.option() for _ in range(shop.chance.randint(1, 3))]
        step["alternatives"] = list({each["machine"]: each for each in [first, *others]}.values())


@plain_rule
def quantities(shop: Draft) -> None:
    for job in shop.some(shop.jobs):
        job["quantity"] = shop.chance.randint(2, 10)
        for option in (each for step in job["operations"] for each in options(step)):
            option["unit_duration"] = option["duration"] // job["quantity"] % 12
            option["duration"] = shop.chance.choice((0, 5)) if option["unit_duration"] else 5


@plain_rule
def fractions(shop: Draft) -> None:
    for step in shop.some(shop.steps):
        options(step)[0]["duration"] += shop.chance.choice((0.5, 0.25, 0.001))


@plain_rule
def zero_durations(shop: Draft) -> None:
    for step in shop.some(shop.steps, 0.2):
        shop.chance.choice(options(step)).update(duration=0, unit_duration=0)


@plain_rule
def unbroken_work(shop: Draft) -> None:
    for step in shop.some(shop.steps):
        step["pausable"] = False


@plain_rule
def lags(shop: Draft) -> None:
    for step in shop.some(shop.steps):
        step["lag"] = shop.chance.choice((5, 30, 240))


@plain_rule
def releases(shop: Draft) -> None:
    for job in shop.some(shop.jobs):
        job["release"] = shop.point() // 2


@plain_rule
def components(shop: Draft) -> None:
    for number in shop.some(range(1, len(shop.jobs)), 0.4):
        parts = shop.chance.sample(shop.jobs[:number], min(number, shop.chance.randint(1, 2)))
        shop.jobs[number]["after"] = [part["id"] for part in parts]


@rule
def branches(shop: Draft) -> None:
    for job in shop.some(shop.jobs):
        for position, step in enumerate(job["operations"]):
            count = min(position, shop.chance.choice((0, 1, 1, 2)))
            step["follows"] = [str(at + 1) for at in shop.chance.sample(range(position), count)]


@rule
def step_components(shop: Draft) -> None:
    for number in shop.some(range(1, len(shop.jobs)), 0.4):
        step = shop.chance.choice(shop.jobs[number]["operations"])
        step["after"] = [shop.chance.choice(shop.jobs[:number])["id"]]


@rule
def step_releases(shop: Draft) -> None:
    for step in shop.some(shop.steps, 0.3):
        step["release"] = shop.point()


@rule
def transfer(shop: Draft) -> None:
    for job in shop.some(shop.jobs):
        quantity = job.setdefault("quantity", shop.chance.randint(2, 10))
        for step in shop.some(job["operations"]):
            step["transfer"] = shop.chance.randint(1, quantity)


@rule
def max_lags(shop: Draft) -> None:
    for job in shop.some(shop.jobs):
        for step in shop.some(job["operations"][:-1]):
            if "transfer" not in step:
                step["max_lag"] = step.get("lag", 0) + shop.chance.choice((0, 20, 300, 3 * DAY))


@rule
def deadlines(shop: Draft) -> None:
    slack = shop.chance.choice((0.2, 2, 20)) * shop.span
    for job in shop.some(shop.jobs):
        job["deadline"] = shop.point() + slack


@rule
def materials(shop: Draft) -> None:
    """Some are delivered, bought, made or given back. A few never suffice, or form rings."""
    chance = shop.chance
    for number in range(chance.randint(1, 6)):
        name, kind = f"Part {number}", chance.choice(("sent", "sent", "bought", "made", "lent"))
        takers, total = shop.some(shop.jobs, 0.6), 0.0
        for job in takers:
            at, amount = chance.randrange(len(job["operations"])), chance.choice((1, 2, 1 / 3))
            portion = {"material": name, "unit_amount": amount}
            total += amount * job.get("quantity", 1)
            job["operations"][at].setdefault("consumes", []).append(portion)
            if kind == "lent":
                chance.choice(job["operations"][at:]).setdefault("produces", []).append(portion)
        third = math.ceil(total * chance.choice((0.3, 0.34, 0.34, 0.5)))
        material: Document = {"id": name, "stock": third}
        if kind == "sent":
            dates = shop.point(), shop.point()
            material["receipts"] = [{"id": f"PO-{at}", "at": at, "amount": third} for at in dates]
        elif kind == "bought":
            material["lead_time"] = shop.point()
        for step in chance.sample(shop.steps, 2) if kind == "made" else ():
            step.setdefault("produces", []).append({"material": name, "amount": third})
        shop.request.setdefault("materials", []).append(material)


# Machines


@rule
def stations(shop: Draft) -> None:
    for machine in shop.some(shop.machines, 0.5):
        machine["capacity"] = shop.chance.randint(2, 4)


@rule
def unlimited_machines(shop: Draft) -> None:
    for machine in shop.some(shop.machines, 0.3):
        machine["capacity"] = "unlimited"


@rule
def loads(shop: Draft) -> None:
    for machine in shop.some([each for each in shop.machines if "capacity" not in each], 0.4):
        machine["batch_size"] = shop.chance.choice((10, 16, 40))
    for step in shop.steps:
        for option, machine in zip(options(step), shop.machines_of(step), strict=True):
            if "batch_size" in machine and shop.chance.random() < 0.9:  # so that some can share
                option.update(duration=shop.chance.choice((60, 60, 120)), unit_duration=0)
                step.update(shop.chance.choice(({}, {"size": 2.5}, {"size": 6})))


@rule
def mixed_times(shop: Draft) -> None:
    for machine in shop.some([each for each in shop.machines if "batch_size" in each]):
        machine["mixed_times"] = True


@plain_rule
def transport(shop: Draft) -> None:
    """No trip is longer than 40, so that much more lets every longest wait be met somehow."""
    for machine in shop.some(shop.machines):
        machine["location"] = f"Hall {shop.chance.randint(1, 3)}"
    places = list(dict.fromkeys(each.get("location", each["id"]) for each in shop.machines))
    pairs = shop.some(list(permutations(places[:12], 2)))
    times = [{"from": a, "to": b, "duration": shop.chance.randint(0, 40)} for a, b in pairs]
    shop.request["transport"] = {"default": shop.chance.choice((0, 15, 40)), "times": times}
    for step in (each for each in shop.steps if "max_lag" in each):
        step["max_lag"] = max(step["max_lag"], step.get("lag", 0) + 40)


@plain_rule
def setups(shop: Draft) -> None:
    for machine in shop.some(shop.machines_with_a_queue()):
        _setups(machine)["default"] = shop.chance.choice((0, 10, 40))
        machine["initial_family"] = shop.chance.choice((None, *FAMILIES))
        for _ in range(shop.chance.randint(0, 12)):
            _change(shop, machine, duration=shop.chance.randint(0, 90))


@plain_rule
def step_families(shop: Draft) -> None:
    for step in shop.some(shop.steps, 0.5):
        step["family"] = shop.chance.choice((*FAMILIES, "rare"))


@rule
def forbidden_changes(shop: Draft) -> None:
    for machine in shop.some(shop.machines_with_a_queue()):
        for _ in range(shop.chance.randint(1, 4)):
            _change(shop, machine, forbidden=True)


@plain_rule
def current_setups(shop: Draft) -> None:
    for machine in shop.some([each for each in shop.machines if "setups" in each]):
        family, remaining = shop.chance.choice(FAMILIES), shop.chance.choice((0, 20))
        machine["current_setup"] = {"family": family, "remaining": remaining}


@plain_rule
def wildcards(shop: Draft) -> None:
    for machine in shop.some(shop.machines_with_a_queue()):
        _setups(machine)["changes"] += _open_changes(shop, FAMILIES)


@plain_rule
def attributes(shop: Draft) -> None:
    def some_values() -> Document:
        names = shop.chance.sample(list(ATTRIBUTES), shop.chance.randint(1, 3))
        return {name: shop.chance.choice(ATTRIBUTES[name]) for name in names}

    for owner in shop.jobs + shop.some(shop.steps, 0.3):
        owner["attributes"] = some_values()
    for machine in shop.some(shop.machines_with_a_queue()):
        setups = machine.setdefault("setups", {"changes": []})
        setups["combine"] = shop.chance.choice(("max", "sum"))
        setups["by_attribute"] = [
            {"attribute": name, "default": 10, "changes": _open_changes(shop, ATTRIBUTES[name])}
            for name in some_values()
        ]
        machine["initial_attributes"] = some_values()


@rule
def forbidden_attributes(shop: Draft) -> None:
    for machine in shop.some(shop.machines):
        for table in machine.get("setups", {}).get("by_attribute", [])[:1]:
            before, after = shop.chance.sample(ATTRIBUTES[table["attribute"]], 2)
            table["changes"].append({"from": before, "to": after, "forbidden": True})


# People and tools


@rule
def tools(shop: Draft) -> None:
    names = [f"T{number}" for number in range(shop.chance.randint(1, len(shop.machines)))]
    shop.resources += [{"id": name, "capacity": shop.chance.choice((1, 1, 2))} for name in names]
    for step in shop.some(shop.steps_outside_loads()):
        for name in shop.chance.sample(names, min(len(names), shop.chance.choice((1, 1, 2)))):
            add_use(step, name)


@rule
def kept_tools(shop: Draft) -> None:
    """Tanks, of which the search picks one, and pallets. A job that branches may overstep."""
    tanks = [f"Tank {number}" for number in range(shop.chance.randint(1, len(shop.machines)))]
    shop.resources += [{"id": name, "skills": ["tank"]} for name in tanks]
    shop.resources.append({"id": "Pallet", "capacity": shop.chance.randint(1, 20)})
    may_use = set(map(id, shop.steps_outside_loads()))
    for job in shop.some(shop.jobs):
        for name in ("tank", "Pallet"):
            steps = job["operations"]
            first = last = shop.chance.randrange(len(steps))
            for _ in range(shop.chance.randint(1, 4)):
                last += last + 1 < len(steps) and "follows" not in steps[last + 1]
            if last > first and id(steps[first]) in may_use:
                add_use(steps[first], {"resource": name, "until": str(last + 1)})


@rule
def blocking(shop: Draft) -> None:
    for machine in shop.some(shop.machines):
        machine["blocking"] = True


@rule
def pool(shop: Draft) -> None:
    capacity = shop.chance.randint(2, len(shop.machines))
    shop.resources.append({"id": "Pool", "kind": "worker", "capacity": capacity})
    for machine in shop.some(shop.machines):
        add_use(machine, {"resource": "Pool", "amount": shop.chance.choice((0.5, 1, 1, 2))})


@rule
def pool_by_shift(shop: Draft) -> None:
    early, late = shop.chance.randint(2, len(shop.machines)), shop.chance.randint(1, 3)
    capacity = {_calendar(shop, "early"): early, _calendar(shop, "late"): late}
    shop.resources.append({"id": "Shift", "kind": "worker", "capacity": capacity})
    for machine in shop.some(shop.machines):
        add_use(machine, {"resource": "Shift", "amount": shop.chance.choice((0.5, 1, 1, 2))})


@rule
def skills(shop: Draft) -> None:
    _workers(shop)
    for machine in shop.some(shop.machines):
        add_use(machine, shop.chance.choice(SKILLS))


@rule
def step_workers(shop: Draft) -> None:
    """A step needs a skill, or its time depends on who does it."""
    _workers(shop)
    for step in shop.some(shop.steps_outside_loads(), 0.6):
        if "alternatives" in step or shop.chance.random() < 0.7:
            add_use(step, shop.chance.choice((*SKILLS, "W0")))
        else:
            option = {key: step.pop(key, 0) for key in ("machine", "duration", "unit_duration")}
            slower = option | {"duration": option["duration"] + 10}
            step["alternatives"] = [option | {"uses": ["W0"]}, slower | {"uses": ["W1"]}]


@rule
def setters(shop: Draft) -> None:
    _workers(shop)
    for machine in shop.some(shop.machines_with_a_queue()):
        add_use(_setups(machine), shop.chance.choice(SKILLS))


@rule
def setup_tools(shop: Draft) -> None:
    shop.resources.append({"id": "Crane"})
    for machine in shop.some(shop.machines_with_a_queue()):
        add_use(_setups(machine), "Crane")


@plain_rule
def costs(shop: Draft) -> None:
    for part in shop.some(shop.machines + shop.resources):
        part["cost_rate"] = shop.chance.choice((0.1, 1, 3))
    for step in shop.some(shop.steps):
        shop.chance.choice(options(step))["cost"] = shop.chance.randint(1, 200)


# Working time


@plain_rule
def time_zone(shop: Draft) -> None:
    zone = shop.chance.choice(list(ZONES))
    shop.request |= {"timezone": zone, "start": ZONES[zone]}


@plain_rule
def calendars(shop: Draft) -> None:
    for machine in shop.some(shop.machines):
        machine["calendar"] = _calendar(shop, shop.chance.choice(MORNING_CALENDARS))


@rule
def rosters(shop: Draft) -> None:
    for resource in shop.some([each for each in shop.resources if each["id"] != "Shift"]):
        has_stand_ins = resource["id"].startswith("W") and resource["id"] not in ("W0", "W1")
        names = list(SHIFTS) if has_stand_ins else MORNING_CALENDARS
        resource["calendar"] = _calendar(shop, shop.chance.choice(names))


@rule
def handovers(shop: Draft) -> None:
    """Hires two who work other hours than the rest, so that there is someone to hand over to."""
    users = [user for user in shop.machines + shop.steps if "uses" in user]
    for user in shop.some(users):
        user["uses"] = [
            {"resource": use, "handover": True} if use in SKILLS else use for use in user["uses"]
        ]
    for name in ("late", "nights") if users else ():
        worker = {"id": f"Relief {name}", "kind": "worker", "skills": list(SKILLS)}
        shop.resources.append(worker | {"calendar": _calendar(shop, name)})


@plain_rule
def holidays(shop: Draft) -> None:
    for calendar in shop.request.get("calendars", {}).values():
        days = {_start(shop) + timedelta(minutes=2 * shop.point()) for _ in range(3)}
        calendar["holidays"] = sorted({day.date().isoformat() for day in days})


@plain_rule
def calendars_abroad(shop: Draft) -> None:
    """They stop for three hours in the shop's night, so that they meet every other calendar."""
    here, there = shop.request.get("timezone", "UTC"), shop.chance.choice(list(ZONES))
    night = _start(shop).replace(hour=23, tzinfo=zone_named(here)).astimezone(zone_named(there))
    shift = {"days": WEEK, "from": f"{night + timedelta(hours=3):%H:%M}", "to": f"{night:%H:%M}"}
    shop.request.setdefault("calendars", {})["abroad"] = {"shifts": [shift], "timezone": there}
    for part in shop.some(shop.machines + [r for r in shop.resources if r["id"] != "Shift"], 0.5):
        part["calendar"] = "abroad"


@plain_rule
def downtime(shop: Draft) -> None:
    for part in shop.some(shop.machines) + shop.some(shop.resources):
        part["downtime"] = shop.windows()


@plain_rule
def overtime(shop: Draft) -> None:
    for part in shop.some(shop.machines) + shop.some(shop.resources):
        part["overtime"] = shop.windows()


# Fixed work


@plain_rule
def facts(shop: Draft) -> None:
    """Finished and running work. It is untidy: it may overlap, or have skipped a step."""
    now = shop.request["now"] = 100
    for job in shop.some(shop.jobs[: len(shop.machines)]):
        step = job["operations"][shop.chance.choice((0, 0, 0, 0, -1))]
        machine, start = shop.chance.choice(options(step))["machine"], shop.chance.randint(-60, now)
        states = {"end": shop.chance.randint(start, now)}, {"remaining": shop.chance.randint(0, 60)}
        step["fixed"] = {"start": start, "machine": machine} | shop.chance.choice(states)


@plain_rule
def bookings(shop: Draft) -> None:
    """In the morning, and in the order of the jobs. Those of one day share nothing."""
    jobs = shop.some(shop.jobs)
    days = sorted(shop.chance.randint(1, 4 + shop.span // DAY) for _ in jobs)
    taken: dict[int, set[str]] = {day: set() for day in days}
    for job, day in zip(jobs, days, strict=True):
        step = job["operations"][shop.chance.choice((0, 0, -1))]
        option = shop.chance.choice(options(step))
        parts = _all_that_it_may_take(shop, step, option)
        waits = "after" in job or any("after" in each for each in job["operations"])
        is_clear = taken[day].isdisjoint(each["id"] for each in parts)
        is_clear &= not (waits and taken[day]) and _is_working_morning(shop, day, parts)
        if is_clear and not any("fixed" in each for each in job["operations"]):
            start = _start(shop) + timedelta(days=day, minutes=shop.chance.randint(120, 200))
            step["fixed"] = {"start": start.isoformat(), "machine": option["machine"]}
            taken[day].update(each["id"] for each in parts)


def _all_that_it_may_take(shop: Draft, step: Document, option: Document) -> list[Document]:
    machine = shop.machine[option["machine"]]
    uses = [use for user in (step, option, machine) for use in user.get("uses", [])]
    names = {use if isinstance(use, str) else use["resource"] for use in uses}
    return [machine, *(r for r in shop.resources if names & {r["id"], *r.get("skills", ())})]


def _is_working_morning(shop: Draft, day: int, parts: list[Document]) -> bool:
    date = (_start(shop) + timedelta(days=day)).date()
    calendars = shop.request.get("calendars", {}).values()
    dates = {date.isoformat(), (date - timedelta(days=1)).isoformat()}  # for a night shift
    is_holiday = any(dates.intersection(each.get("holidays", ())) for each in calendars)
    stops = [window for part in parts for window in part.get("downtime", ())]
    is_down = any(begin < (day + 0.5) * DAY and day * DAY < end for begin, end in stops)
    return date.weekday() < 5 and not (is_holiday or is_down)


# Lots


@plain_rule
def lots(shop: Draft) -> None:
    """Of whole jobs and of single steps. Some steps have begun, and some outgrow their ovens."""
    chance = shop.chance
    for job in shop.some(shop.jobs, 0.4):
        steps, quantity = job["operations"], job.setdefault("quantity", chance.randint(2, 4))
        for part in chance.choice(([job], shop.some(steps), [job, *shop.some(steps)])):
            part["lot_size"] = max(1, quantity // chance.randint(1, 3)) + chance.choice((0, 0, 0.5))
        if not any("fixed" in step for step in steps):
            steps[0] |= chance.choice(({}, {}, {"done": 1}, {"done": 2, "scrap": 1}))
            for step in (each for each in steps if "size" in each and chance.random() < 0.3):
                step["size"] = 9 * quantity


# Choices come last, since a job with routes has no `operations` for other rules to change.


@rule
def same_machines(shop: Draft) -> None:
    """A job's last step becomes a second visit to the machines of an earlier one."""
    for job in shop.some([job for job in shop.jobs if len(job["operations"]) > 1]):
        steps = job["operations"]
        at = shop.chance.randrange(len(steps) - 1)
        if not (steps[-1].keys() & {"fixed", "lots"} or "until" in json.dumps(steps[at])):
            for field in ("machine", "duration", "unit_duration", "alternatives", "uses", "size"):
                steps[-1].pop(field, None)
                steps[-1] |= {field: deepcopy(steps[at][field])} if field in steps[at] else {}
            steps[-1]["same_machine_as"] = str(at + 1)


@rule
def skip_costs(shop: Draft) -> None:
    chosen, optional = {job["id"] for job in shop.some(shop.jobs)}, set[str]()
    for job in shop.jobs:  # each waits only for earlier ones
        awaited = {name for each in (job, *job["operations"]) for name in each.get("after", ())}
        if job["id"] in chosen or awaited & optional:
            job["skip_cost"] = shop.chance.choice((0, 20, 300, 5000, 10**6))
            optional.add(job["id"])


@rule
def routes(shop: Draft) -> None:
    """A second route runs on the machines of another job. Its steps take no material."""
    kept = "machine", "duration", "unit_duration", "alternatives", "uses", "size", "lag", "family"
    models = [job["operations"] for job in shop.jobs]
    for job in shop.some(shop.jobs):
        own = [{"id": str(at)} | step for at, step in enumerate(job.pop("operations"), 1)]
        free = [
            steps
            for steps in shop.chance.sample(models, min(5, len(models)))
            if "until" not in json.dumps(steps)
        ]
        other = [
            {f: deepcopy(s[f]) for f in kept if f in s} for s in (free or [[shop.option()]])[0]
        ]
        cost = shop.chance.choice((0, 0, 50))
        job["routes"] = [
            {"id": "A", "operations": own},
            {"id": "B", "operations": other, "cost": cost},
        ]
