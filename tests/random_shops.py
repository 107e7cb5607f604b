"""Seeded requests that mix every rule and objective at random. Each one is valid.

Times are hours, in whole multiples of `GRAIN`, so that a slow reference can walk through them.
"""

import random

GRAIN = 0.5
RULES = (
    "alternatives",
    "halves",
    "no_time",
    "quantities",
    "releases",
    "lags",
    "after",
    "setups",
    "shifts",
    "downtime",
    "unbroken",
    "now",
    "fixed",
)
REGULAR_OBJECTIVES = (
    "makespan",
    "total_tardiness",
    "max_tardiness",
    "tardy_jobs",
    "total_flow_time",
    "total_setup_time",
)
OBJECTIVES = (*REGULAR_OBJECTIVES, "earliness_tardiness")
FAMILIES = ("red", "green", "blue")
WEEK = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
CALENDARS = {
    "days": {
        "shifts": [
            {"days": WEEK[:6], "from": "06:00", "to": "14:00"},
            {"days": WEEK[:5], "from": "14:00", "to": "22:00"},
        ],
        "holidays": ["2027-03-29"],
    },
    "nights": {"shifts": [{"days": WEEK, "from": "18:00", "to": "08:30"}]},
}
# The clocks in Berlin go forward on 28 March 2027.
STARTS = ("2027-03-25T06:00:00", "2027-03-26T17:00:00", "2027-03-27T20:00:00")


def random_shop(seed, *, jobs=6, machines=3, steps=4, rules=None, objectives=OBJECTIVES):
    """A request of `jobs` routes of up to `steps` operations.

    `rules` names those of `RULES` that may occur; by default each has an even chance.
    """
    chance = random.Random(seed)
    if rules is None:
        rules = [rule for rule in RULES if chance.random() < 0.5]
    return Dice(chance, set(rules), machines).request(jobs, steps, objectives)


def tiny_shop(seed, **options):
    """A request of at most six operations: few enough to enumerate."""
    jobs, steps = ((2, 3), (3, 2), (3, 2), (5, 1))[seed % 4]
    return random_shop(seed, jobs=jobs, machines=2, steps=steps, **options)


class Dice:
    def __init__(self, chance, rules, machines):
        self.chance = chance
        self.rules = rules
        self.machine_ids = [f"M{number}" for number in range(machines)]

    def uses(self, rule, probability=0.5):
        return rule in self.rules and self.chance.random() < probability

    def span(self, least, most):
        return self.chance.randint(least, most) + (GRAIN if self.uses("halves") else 0)

    def request(self, jobs, steps, objectives):
        load = 2 * steps + 2 * jobs * steps // len(self.machine_ids)
        request = {
            "time_unit": "hour",
            "now": self.span(1, 6) if self.uses("now", 1) else 0,
            "objective": self.objective(objectives),
            "jobs": [self.job(number, steps, load) for number in range(jobs)],
            "machines": [self.machine(name, load) for name in self.machine_ids],
        }
        if "shifts" in self.rules:
            start = self.chance.choice(STARTS)
            request |= {"start": start, "timezone": "Europe/Berlin", "calendars": CALENDARS}
        if "fixed" in self.rules:
            self.fix_work(request)
        return request

    def objective(self, names):
        if len(names) == 1 or self.chance.random() < 0.7:
            return self.chance.choice(names)
        return {name: self.chance.choice((0.5, 1, 3)) for name in self.chance.sample(names, 2)}

    def job(self, number, steps, load):
        length = max(self.chance.randint(1, steps), self.chance.randint(1, steps))
        job = {"id": f"J{number}", "operations": [self.operation() for _ in range(length)]}
        if number == 0 or self.chance.random() < 0.8:
            job |= self.due_date(load)
        if self.uses("releases"):
            job["release"] = self.span(0, load // 2)
        if self.uses("quantities"):
            job["quantity"] = self.chance.randint(2, 3)
        if self.uses("setups", 0.8):
            job["family"] = self.chance.choice(FAMILIES)
        if number and self.uses("after", 0.4):
            earlier = self.chance.sample(range(number), min(number, self.chance.randint(1, 2)))
            job["after"] = [f"J{other}" for other in earlier]
        return job

    def due_date(self, load):
        due = self.span(-2, 2 * load)
        window = [due, due + self.span(0, 4)]
        return ({"due": due} if self.chance.random() < 0.6 else {"due_window": window}) | {
            "tardiness_weight": self.chance.choice((1, 1, 2, 4.5)),
            "earliness_weight": self.chance.choice((0, 0.5, 1, 3)),
        }

    def operation(self):
        if self.uses("alternatives") and len(self.machine_ids) > 1:
            machines = self.chance.sample(self.machine_ids, 2)
            operation = {"alternatives": [self.option(machine) for machine in machines]}
        else:
            operation = self.option(self.chance.choice(self.machine_ids))
        if self.uses("lags", 0.4):
            operation["lag"] = self.span(0, 4)
        if self.uses("unbroken", 0.4):
            operation["pausable"] = False
        if self.uses("setups", 0.2):
            operation["family"] = self.chance.choice(FAMILIES)
        return operation

    def option(self, machine):
        if self.uses("no_time", 0.2):
            return {"machine": machine, "duration": 0}
        option = {"machine": machine, "duration": self.span(1, 6)}
        if self.uses("quantities"):
            option["unit_duration"] = self.span(0, 1)
        return option

    def machine(self, name, load):
        machine = {"id": name}
        if self.uses("shifts", 0.7):
            machine["calendar"] = self.chance.choice(sorted(CALENDARS))
        if self.uses("downtime", 0.7):
            starts = [self.span(0, 2 * load) for _ in range(self.chance.randint(1, 3))]
            machine["downtime"] = [[start, start + self.span(1, 5)] for start in starts]
        if self.uses("setups", 0.8):
            machine["setups"] = self.setups()
            if self.chance.random() < 0.5:
                machine["initial_family"] = self.chance.choice(FAMILIES)
        return machine

    def setups(self):
        pairs = [(one, other) for one in FAMILIES for other in FAMILIES if one != other]
        changes = [
            {"from": one, "to": other, "duration": self.span(0, 7)}
            for one, other in self.chance.sample(pairs, self.chance.randint(0, 4))
        ]
        return {"default": self.span(0, 3), "changes": changes}

    def fix_work(self, request):
        """Fix the first steps of some jobs: finished, running, or booked for later."""
        now = request["now"]
        machines = {machine["id"]: machine for machine in request["machines"]}
        free_from = dict.fromkeys(machines, now - 9)
        for job in request["jobs"]:
            ready = now - 9
            for operation in job["operations"]:
                if "after" in job or self.chance.random() < 0.5:
                    break
                option = self.chance.choice(operation.get("alternatives", [operation]))
                machine = machines[option["machine"]]
                if free_from[machine["id"]] is None:
                    break
                start = max(ready, free_from[machine["id"]]) + self.span(0, 14)
                needs = option["duration"] + option.get("unit_duration", 0) * job.get("quantity", 1)
                operation["fixed"], end = self.fixed(machine, start, needs, now)
                free_from[machine["id"]] = end
                if end is None:
                    break
                ready = end + operation.get("lag", 0)

    def fixed(self, machine, start, needs, now):
        """A `fixed` field and its end, or None where only the calendar could tell the end."""
        fixed = {"start": start, "machine": machine["id"]}
        always_works = not (machine.get("calendar") or machine.get("downtime"))
        if start < now and self.chance.random() < 0.4:
            remaining = self.span(1, 4)
            return fixed | {"remaining": remaining}, now + remaining if always_works else None
        if always_works and self.chance.random() < 0.7:
            return fixed, start + needs
        end = start + self.span(1, 4)
        return fixed | {"end": end}, end
