"""Seeded requests that add people, tools, stations, loads and flow rules to `random_shops`.

Each one is valid. Times are whole hours and short, so that every start can be tried.
"""

import random
from copy import deepcopy
from itertools import permutations, product

from tests.random_shops import FAMILIES, OBJECTIVES, WEEK, Dice

BASIC = ("alternatives", "no_time", "releases", "lags", "after", "setups", "downtime", "unbroken")
RESOURCE_RULES = ("workers", "pool", "tools", "setters", "stations", "unlimited", "loads")
FLOW_RULES = ("follows", "step_waits", "transfer", "max_lag", "deadlines", "booking", "forbidden")
# These have dice of their own, so that a seed keeps the shop that it had without them.
LATER_RULES = ("attributes", "wildcards", "zones")
RULES = (*BASIC, *RESOURCE_RULES, *FLOW_RULES, "rosters", "facts", *LATER_RULES)
ATTRIBUTES = {"colour": ("white", "grey", ""), "size": ("S", "L")}
CALENDARS = {
    name: {"shifts": [{"days": WEEK, "from": begin, "to": end} for begin, end in shifts]}
    for name, shifts in {
        "long": [("06:00", "15:00"), ("17:00", "04:00")],
        "early": [("06:00", "12:00"), ("18:00", "24:00")],
        "late": [("12:00", "18:00")],
    }.items()
}
# At the start Tokyo is 9 hours ahead, so this shift runs from 07:00 to 04:00 in the shop.
ABROAD = {"shifts": [{"days": WEEK, "from": "16:00", "to": "13:00"}], "timezone": "Asia/Tokyo"}
ALL_ON_SHIFT = (3, 4, 5, 12, 13)  # hours that are fit for a booking


def rich_shop(seed, *, jobs=None, steps=None, machines=3, rules=None, objectives=None):
    """By default at most six operations, with each of `RULES` in one shop of three."""
    chance = random.Random(f"rich {seed}")
    if rules is None:
        own = {rule: random.Random(f"{rule} {seed}") for rule in LATER_RULES}
        rules = [rule for rule in RULES if own.get(rule, chance).random() < 1 / 3]
    if jobs is None:
        jobs, steps = ((2, 3), (3, 2), (3, 2), (4, 1))[seed % 4]
    dice = _RichDice(chance, set(rules), machines)
    return dice.enriched(dice.request(jobs, steps, objectives or (*OBJECTIVES, "total_cost")))


def with_mixed_loads(seed):
    """With two machines, so that work meets in the ovens."""
    chance = random.Random(f"mixed {seed}")
    rules = [rule for rule in RULES if rule == "loads" or chance.random() < 1 / 4]
    request = rich_shop(seed, machines=2, rules=rules)
    for machine in request["machines"]:
        machine["mixed_times"] = "batch_size" in machine
    return request


def with_material(request, seed):
    """Bar is delivered, and the first job makes blanks. In the end there is enough of both."""
    chance, jobs = random.Random(f"material {seed}"), request["jobs"]
    drawn = {"Bar": 0, "Blank": 0}
    for job in jobs:
        for step in job["operations"]:
            for name in list(drawn)[: 1 if job is jobs[0] else 2]:
                if chance.random() < 0.45:
                    field, amount = chance.choice(("amount", "unit_amount")), chance.randint(1, 3)
                    step.setdefault("consumes", []).append({"material": name, field: amount})
                    drawn[name] += amount * (job.get("quantity", 1) if field != "amount" else 1)
    stock = {name: chance.randint(0, total) for name, total in drawn.items()}
    bar, blank = ({"id": name, "stock": stock[name]} for name in drawn)
    bar["receipts"] = [{"at": chance.randint(0, 8), "amount": 2}]
    if chance.random() < 0.3:
        bar["lead_time"] = chance.randint(0, 10)
    else:
        bar["receipts"].append({"at": chance.randint(4, 12), "amount": drawn["Bar"]})
    maker = chance.choice(jobs[0]["operations"])
    maker["produces"] = [{"material": "Blank", "amount": drawn["Blank"] - stock["Blank"]}]
    if "fixed" in maker or chance.random() < 0.3:
        blank["receipts"] = [{"at": chance.randint(4, 12), "amount": drawn["Blank"]}]
    return request | {"materials": [bar, blank]}


def with_handovers(seed, **sizes):
    """W1 works early and W2 late, and most needs for a fitter may be handed over."""
    chance = random.Random(f"handover {seed}")
    rules = [rule for rule in RULES if rule in ("workers", "rosters") or chance.random() < 1 / 4]
    request = rich_shop(seed, rules=set(rules) - {"booking", "pool", "unbroken"}, **sizes)
    one, other = request["resources"][:2]
    one["calendar"], other["calendar"] = "early", "late"
    request["resources"].append({"id": "W3", "kind": "worker", "skills": ["fit"]})
    request["resources"][-1] |= {"calendar": "long", "cost_rate": chance.randint(0, 3)}
    steps = [step for job in request["jobs"] for step in job["operations"]]
    for user in (*request["machines"], *steps):
        is_handed = chance.random() < 0.9
        handed = {"resource": "fit", "amount": 1, "handover": is_handed}
        if user.get("uses"):
            user["uses"] = [handed if use in ("fit", "W2") else use for use in user["uses"]]
    for job in request["jobs"]:
        job["release"] = chance.randint(2, 5)  # near the change of shift
    return request


def with_transport(request, seed):
    """Some machines share a hall, and a longest wait leaves time for the nearest choice."""
    chance, location = random.Random(f"transport {seed}"), {}
    for machine in request["machines"]:
        machine |= {"location": "Hall"} if chance.random() < 0.3 else {}
        location[machine["id"]] = machine.get("location", machine["id"])
    pairs = permutations(dict.fromkeys(location.values()), 2)
    times = [
        {"from": one, "to": other, "duration": chance.randint(0, 4)}
        for one, other in pairs
        if chance.random() < 0.4
    ]
    request = request | {"transport": {"default": chance.randint(0, 3), "times": times}}
    for steps in (job["operations"] for job in request["jobs"]):
        for position, step in enumerate(steps):
            for name in step.get("follows", [position][:position]):
                if "max_lag" in (earlier := steps[int(name) - 1]):
                    pairs = product(ways(earlier), ways(step))
                    least = min(trip(request, a["machine"], b["machine"]) for a, b in pairs)
                    earlier["max_lag"] = max(earlier["max_lag"], earlier.get("lag", 0) + least)
    return request


def with_lots(request, seed):
    """One job has up to three lots in a step, or two in each. An oven may hold only one piece."""
    chance = random.Random(f"lots {seed}")
    job, parts = chance.choice(request["jobs"]), {each["id"]: each for each in request["machines"]}
    steps = [step for route in job.get("routes", [job]) for step in route["operations"]]
    quantity = job["quantity"] = job.get("quantity") or chance.randint(2, 3)
    job |= {"lot_size": quantity - 1} if chance.random() < 0.5 else {}
    for step in steps:
        step.pop("transfer", None)
        step |= {"size": quantity * chance.choice((1, 2, 3))} if "size" in step else {}
        for way in ways(step):
            if way["duration"] and "batch_size" not in parts[way["machine"]]:
                way |= chance.choice(({}, {"duration": 0, "unit_duration": 1}))
    chance.choice(steps)["lot_size"] = chance.randint(1, 2)
    return request


def trip(request, origin, destination):
    """The transport from one machine to another."""
    location = {each["id"]: each.get("location", each["id"]) for each in request["machines"]}
    way, transport = [location[origin], location[destination]], request.get("transport", {})
    for wanted in (way, way[::-1]):
        for each in transport.get("times", []):
            if [each["from"], each["to"]] == wanted:
                return each["duration"]
    return 0 if way[0] == way[1] else transport.get("default", 0)


def with_choices(request, seed, most=2):
    """At most so many jobs get a second route or a `skip_cost`, and some steps share a machine."""
    chance, jobs = random.Random(f"choices {seed}"), request["jobs"]
    for job in jobs:
        steps = job["operations"]
        if len(steps) > 1 and chance.random() < 0.5:
            first, second = sorted(chance.sample(range(len(steps)), 2))
            _share_machine(steps[first], steps[second], str(first + 1))
    models = [job["operations"] for job in jobs]
    for job in chance.sample(jobs, min(most, len(jobs))):
        if chance.random() < 0.6:
            job["skip_cost"] = chance.randint(0, 12)
        if "skip_cost" not in job or chance.random() < 0.5:
            other = deepcopy(chance.choice(models))
            for step, field in product(
                other, ("fixed", "after", "transfer", "consumes", "produces")
            ):
                step.pop(field, None)
            routes = [_route("own", job.pop("operations"), chance), _route("other", other, chance)]
            job["routes"] = chance.sample(routes, 2)
    optional = set()
    for job in jobs:  # a job waits only for earlier ones
        steps = [step for route in job.get("routes", [job]) for step in route["operations"]]
        if any(optional.intersection(each.get("after", [])) for each in (job, *steps)):
            job.setdefault("skip_cost", chance.randint(0, 12))
        optional |= {job["id"]} if "skip_cost" in job else set()
    return request


def _share_machine(earlier, step, name):
    """The later step takes over the earlier one's ways to run, unless they have one in common."""
    if "fixed" in step:
        return
    booked = earlier.get("fixed", {}).get("machine")
    if not {way["machine"] for way in ways(step)} >= {booked or ways(earlier)[0]["machine"]}:
        for field in ("machine", "duration", "unit_duration", "alternatives", "uses", "size"):
            step.pop(field, None)
            step |= {field: deepcopy(earlier[field])} if field in earlier else {}
        step["uses"] = [use for use in step.get("uses", []) if "until" not in use]
    step["same_machine_as"] = name


def _route(name, steps, chance):
    steps = deepcopy(steps)
    for position, step in enumerate(steps, 1):
        step["id"] = f"{name}.{position}"
        if "follows" in step:
            step["follows"] = [f"{name}.{each}" for each in step["follows"]]
        if "same_machine_as" in step:
            step["same_machine_as"] = f"{name}.{step['same_machine_as']}"
        for use in step.get("uses", []):
            if "until" in use:
                use["until"] = f"{name}.{use['until']}"
    return {"id": name, "operations": steps, "cost": chance.randint(0, 4)}


def with_kept_tools(request, seed):
    """Some machines block, and some steps keep a tank or a pallet until a later one."""
    chance = random.Random(f"kept {seed}")
    ovens = {machine["id"] for machine in request["machines"] if "batch_size" in machine}
    for machine in request["machines"] if seed % 3 else []:
        machine["blocking"] = chance.random() < 0.7
    tools = [{"id": name, "skills": ["tank"]} for name in ("T1", "T2")[: chance.randint(1, 2)]]
    request["resources"] += [*tools, {"id": "Pallet", "capacity": chance.randint(1, 2)}]
    for steps in (job["operations"] for job in request["jobs"] if seed % 3 != 1):
        for at, step in enumerate(steps[:-1]):
            last = at
            while last + 1 < len(steps) and "follows" not in steps[last + 1]:
                last += 1
            if last > at and "fixed" not in step and chance.random() < 0.7:
                use = {"resource": ("tank", "Pallet")[at % 2], "amount": 1}
                use["until"] = str(chance.randint(at + 1, last) + 1)
                if ovens.isdisjoint(way["machine"] for way in ways(step)):
                    step["uses"] = [*step.get("uses", []), use]
    return request


def ways(operation):
    return operation.get("alternatives", [operation])


class _RichDice(Dice):
    def span(self, least, most):
        return self.chance.randint(least, max(least, (most + 1) // 2))

    def enriched(self, request):
        request["resources"] = self.resources()
        self.has_costs = "total_cost" in request["objective"]
        for machine in request["machines"]:
            self.equip(machine)
        self.machines = {machine["id"]: machine for machine in request["machines"]}
        for number, job in enumerate(request["jobs"]):
            self.route(job, number)
        for part in request["machines"] + request["resources"] if self.has_costs else []:
            part["cost_rate"] = self.chance.randint(0, 3)
        if "rosters" in self.rules:
            request |= {"start": "2027-03-01T06:00", "timezone": "UTC", "calendars": CALENDARS}
        if "facts" in self.rules:
            self.begin(request)
        if "booking" in self.rules:
            self.book(request)
        if {"zones", "rosters"} <= self.rules:
            request["calendars"] = CALENDARS | {"abroad": ABROAD}
            self.chance.choice(request["machines"])["calendar"] = "abroad"
        if "attributes" in self.rules:
            self.describe(request)
        for machine in request["machines"] if "wildcards" in self.rules else []:
            if "setups" in machine:
                machine["setups"]["changes"] = self.changes(FAMILIES, machine["setups"]["changes"])
        return request

    def resources(self):
        found = []
        if self.rules & {"workers", "setters"}:
            found += [
                {"id": "W1", "kind": "worker", "skills": ["fit", "weld"]},
                {"id": "W2", "kind": "worker", "skills": ["fit"]},
            ]
        for worker in found:
            if self.uses("rosters"):
                worker |= {"calendar": "early", "overtime": [[6, 7]] * self.chance.randint(0, 1)}
        if "pool" in self.rules:
            capacity = {"early": 2, "late": 1} if self.uses("rosters", 0.8) else 2
            found.append({"id": "Pool", "kind": "worker", "capacity": capacity})
        if "tools" in self.rules:
            found.append({"id": "Jig", "capacity": self.chance.choice((1, 1, 2))})
        for resource in found:
            if self.uses("downtime", 0.3):
                start = self.span(0, 16)
                resource["downtime"] = [[start, start + self.span(1, 6)]]
        return found

    def needs(self):
        found = []
        if self.uses("workers", 0.6):
            found += self.chance.choice((["fit"], ["fit"], ["weld"], ["W2"], ["fit", "fit"]))
        if self.uses("pool", 0.7):
            found.append({"resource": "Pool", "amount": self.chance.choice((0.5, 1, 1, 1.5, 2))})
        return found + ["Jig"] * self.uses("tools")

    def equip(self, machine):
        if self.uses("rosters"):
            machine |= {"calendar": "long", "overtime": [[9, 10]] * self.chance.randint(0, 1)}
        if self.uses("unlimited", 0.4):
            machine["capacity"] = "unlimited"
            machine.pop("setups", None), machine.pop("initial_family", None)
            return
        if self.uses("stations"):
            machine["capacity"] = 2
        elif self.uses("loads", 0.6):
            machine |= {"batch_size": self.chance.randint(3, 5), "uses": self.needs()}
        if self.uses("setters", 0.8):
            machine.setdefault("initial_family", self.chance.choice(FAMILIES))
            setups = machine.setdefault("setups", {"default": self.span(1, 4), "changes": []})
            setups["uses"] = [self.chance.choice(("fit", "weld"))]
        if self.uses("forbidden", 0.8):
            setups = machine.setdefault("setups", {"default": 0, "changes": []})
            changes = {(change["from"], change["to"]): change for change in setups["changes"]}
            for one, other in [self.chance.sample(FAMILIES, 2) for _ in range(3)]:
                changes[one, other] = {"from": one, "to": other, "forbidden": True}
            setups["changes"] = list(changes.values())

    def route(self, job, number):
        steps = job["operations"]
        if self.rules & {"forbidden", "loads"}:
            job["family"] = self.chance.choice(FAMILIES[: 2 + ("loads" not in self.rules)])
        if self.uses("deadlines", 0.6):
            job["deadline"] = self.chance.randint(2, 12)
        if self.uses("transfer", 0.8):
            job["quantity"] = self.chance.randint(2, 3)
        for position, step in enumerate(steps):
            self.staff(step, job.get("quantity", 1))
            if position and self.uses("follows", 0.7):
                earlier = self.chance.sample(range(position), self.chance.randint(0, position))
                step["follows"] = [str(other + 1) for other in earlier]
            if self.uses("step_waits", 0.3):
                step["release"] = self.span(0, 14)
            if number and self.uses("step_waits", 0.3):
                step["after"] = [f"J{self.chance.randrange(number)}"]
            if step is steps[-1]:
                break
            if "quantity" in job and self.chance.random() < 0.7:
                step["transfer"] = self.chance.randint(1, 2)
            elif self.uses("max_lag", 0.8):
                step["max_lag"] = step.get("lag", 0) + self.chance.choice((0, 0, 1, 2))

    def staff(self, step, quantity):
        in_oven = any("batch_size" in self.machines[way["machine"]] for way in ways(step))
        for way in ways(step):
            if in_oven and way["duration"]:
                way["duration"] = self.chance.choice((2, 2, 3))
            if quantity > 1 and way["duration"]:  # so that a piece takes whole hours
                timings = {"duration": quantity}, {"unit_duration": 1}, {"unit_duration": 2}
                way |= {"duration": 0} | self.chance.choice(timings)
            if self.has_costs and self.chance.random() < 0.5:
                way["cost"] = self.chance.randint(0, 5)
        if in_oven:
            step["size"] = self.chance.randint(1, 3)
        elif "machine" in step and step["duration"] and self.uses("workers", 0.2):
            way = {field: step.pop(field) for field in ("machine", "duration")}
            slower = way | {"duration": way["duration"] + quantity}
            step["alternatives"] = [way | {"uses": ["W1"]}, slower | {"uses": ["W2"]}]
        else:
            step["uses"] = self.needs()

    def attributes(self):
        names = self.chance.sample(list(ATTRIBUTES), self.chance.choice((0, 1, 2, 2)))
        return {name: self.chance.choice(ATTRIBUTES[name]) for name in names}

    def changes(self, values, given=()):
        found = {(change["from"], change["to"]): change for change in given}
        for _ in range(self.chance.randint(0, 3)):
            one, other = self.chance.choices((*values, "*", "*"), k=2)
            is_banned = one != other and self.uses("forbidden", 0.3)
            time = {"forbidden": True} if is_banned else {"duration": self.span(0, 5)}
            found[one, other] = {"from": one, "to": other} | time
        return list(found.values())

    def describe(self, request):
        for job in request["jobs"]:
            job["attributes"] = self.attributes()
            if self.chance.random() < 0.3:
                self.chance.choice(job["operations"])["attributes"] = self.attributes()
        for machine in request["machines"]:
            if machine.get("capacity") != "unlimited" and self.chance.random() < 0.8:
                setups = machine.setdefault("setups", {"default": 0, "changes": []})
                setups["combine"] = self.chance.choice(("max", "sum"))
                setups["by_attribute"] = [
                    {"attribute": name, "default": self.span(0, 3), "changes": self.changes(values)}
                    for name, values in ATTRIBUTES.items()
                ]
                machine["initial_attributes"] = self.attributes()
                machine.get("current_setup", {})["attributes"] = self.attributes()

    def begin(self, request):
        """On each machine at most one step has begun, not always the first of its job."""
        now = request["now"] = 2
        for job, machine in zip(request["jobs"], request["machines"], strict=False):
            step = job["operations"][self.chance.choice((0, 0, 0, -1))]
            if self.chance.random() < 0.7 and "after" not in job:
                is_running = "booking" not in self.rules and self.chance.random() < 0.6
                state = {"remaining": self.span(1, 4)} if is_running else {"end": now}
                step["fixed"] = {"start": self.span(-1, 2), "machine": machine["id"]} | state
                step["fixed"] |= {"station": 1} if machine.get("capacity") == 2 else {}
                chosen = self.chance.sample(request["resources"], min(1, len(request["resources"])))
                step["fixed"]["resources"] = [{"id": each["id"], "amount": 1} for each in chosen]
            elif "setups" in machine and "booking" not in self.rules:
                family = self.chance.choice(FAMILIES)
                machine["current_setup"] = {"family": family, "remaining": self.span(0, 3)}

    def book(self, request):
        step = self.chance.choice(self.chance.choice(request["jobs"])["operations"])
        start, machine = self.chance.choice(ALL_ON_SHIFT), self.chance.choice(ways(step))["machine"]
        if "fixed" not in step:
            step |= {"fixed": {"start": start, "machine": machine}, "pausable": True}
            for part in request["machines"] + request["resources"]:
                windows = part.get("downtime", [])
                part["downtime"] = [each for each in windows if not each[0] <= start < each[1]]
