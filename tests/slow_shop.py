"""The rules of a shop from `random_shops`, read slowly and obviously, one slot at a time.

It imports nothing of the product. Times are counted in slots of `GRAIN` hours.
"""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cache
from itertools import pairwise
from zoneinfo import ZoneInfo

from tests.random_shops import GRAIN, WEEK


def slots(hours):
    return round(hours / GRAIN)


@dataclass(eq=False)
class Step:
    job: str
    id: str
    needs: dict  # slots by machine
    family: str
    lag: int
    pausable: bool
    release: int
    fixed: dict | None
    before: list


class SlowShop:
    """A plan is a dict that gives each step its (machine, start, end)."""

    def __init__(self, request):
        self.request = request
        self.now = slots(request["now"])
        self.machines = {machine["id"]: machine for machine in request["machines"]}
        self.works = cache(self._works)
        self.steps, self.last = [], {}
        for job in request["jobs"]:
            before = [self.last[other] for other in job.get("after", [])]
            for number, operation in enumerate(job["operations"], 1):
                self.steps.append(_step(job, str(number), operation, before))
                before = self.steps[-1:]
            self.last[job["id"]] = self.steps[-1]

    def _works(self, machine, slot):
        rules = self.machines[machine]
        if any(start <= slot * GRAIN < end for start, end in rules.get("downtime", [])):
            return False
        if "calendar" not in rules:
            return True
        zone = ZoneInfo(self.request["timezone"])
        zero = datetime.fromisoformat(self.request["start"]).replace(tzinfo=zone).astimezone(UTC)
        moment = (zero + timedelta(hours=slot * GRAIN)).astimezone(zone)
        return on_shift(self.request["calendars"][rules["calendar"]], moment)

    def worked(self, machine, start, end):
        return sum(self.works(machine, slot) for slot in range(start, end))

    def finish(self, machine, start, work):
        while work:
            work -= self.works(machine, start)
            start += 1
        return start

    def end(self, step, machine, start):
        fixed = step.fixed or {}
        if "end" in fixed:
            return slots(fixed["end"])
        if "remaining" in fixed:
            return self.finish(machine, self.now, slots(fixed["remaining"]))
        return self.finish(machine, start, step.needs[machine])

    def may_start(self, step, machine, start):
        work = step.needs[machine]
        unbroken = min(work, 1) if step.pausable else work
        return self.worked(machine, start, start + unbroken) == unbroken

    def setup(self, machine, previous, step):
        """The setup that is demanded before a step; `previous` is None before the first."""
        rules = self.machines[machine]
        family = previous.family if previous else rules.get("initial_family")
        is_fact = step.fixed and {"end", "remaining"} & step.fixed.keys()
        if family is None or (is_fact and (previous is None or previous.fixed)):
            return 0
        setups = rules.get("setups", {})
        for change in setups.get("changes", []):
            if (change["from"], change["to"]) == (family, step.family):
                return slots(change["duration"])
        return 0 if family == step.family else slots(setups.get("default", 0))

    def neighbours(self, plan):
        """Each step that takes a machine, as (machine, the step before it there, the step)."""
        for machine in self.machines:
            mine = [
                step for step, (on, start, end) in plan.items() if on == machine and end > start
            ]
            mine.sort(key=lambda step: plan[step][1])
            yield from ((machine, *pair) for pair in pairwise([None, *mine]))

    def ready(self, step, plan):
        ends = [plan[other][2] + other.lag for other in step.before]
        return max([self.now, step.release, *ends])

    def set_up(self, machine, previous, step, plan):
        """The first instant at which a machine is free and set up for a step."""
        free = max(self.now, plan[previous][2]) if previous else self.now
        return self.finish(machine, free, self.setup(machine, previous, step))

    def is_feasible(self, plan):
        for step, (machine, start, _) in plan.items():
            if step.fixed:
                if (machine, start) != (step.fixed["machine"], slots(step.fixed["start"])):
                    return False
            elif start < self.ready(step, plan) or not self.may_start(step, machine, start):
                return False
        return all(
            plan[step][1] >= self.set_up(machine, previous, step, plan)
            for machine, previous, step in self.neighbours(plan)
            if not step.fixed or (previous and not previous.fixed)
        )

    def metrics(self, plan):
        done, flow, early, late, tardy = [], 0, 0, [0], 0
        for job in self.request["jobs"]:
            completion = plan[self.last[job["id"]]][2] * GRAIN
            opens, closes = job.get("due_window", [job.get("due", completion)] * 2)
            done.append(completion)
            flow += completion - job.get("release", 0)
            early += job.get("earliness_weight", 1) * max(0, opens - completion)
            late.append(job.get("tardiness_weight", 1) * max(0, completion - closes))
            tardy += job.get("tardiness_weight", 1) * (completion > closes)
        return {
            "makespan": max(done),
            "total_tardiness": sum(late),
            "earliness_tardiness": early + sum(late),
            "max_tardiness": max(late),
            "tardy_jobs": tardy,
            "total_flow_time": flow,
            "total_cost": 0,
            "total_setup_time": GRAIN * sum(self.setup(*trio) for trio in self.neighbours(plan)),
        }

    @property
    def weights(self):
        objective = self.request["objective"]
        return {objective: 1} if isinstance(objective, str) else objective

    def objective(self, plan):
        metrics = self.metrics(plan)
        return sum(weight * metrics[name] for name, weight in self.weights.items())

    def fixed_plan(self):
        places = {
            step: (step.fixed["machine"], slots(step.fixed["start"]))
            for step in self.steps
            if step.fixed
        }
        return {step: (*place, self.end(step, *place)) for step, place in places.items()}

    def earliest(self, step, machine, previous, plan):
        """The first place for a free step, behind `previous` on a machine."""
        start = self.ready(step, plan)
        if step.needs[machine]:
            start = max(start, self.set_up(machine, previous, step, plan))
        while not self.may_start(step, machine, start):
            start += 1
        return machine, start, self.end(step, machine, start)

    def random_plan(self, chance):
        """A feasible plan, with the free work in random order behind the fixed."""
        plan = self.fixed_plan()
        last = {machine: step for machine, _, step in self.neighbours(plan)}
        while waiting := [step for step in self.steps if step not in plan]:
            step = chance.choice([one for one in waiting if set(one.before) <= plan.keys()])
            machine = chance.choice(sorted(step.needs))
            plan[step] = self.earliest(step, machine, last.get(machine), plan)
            if step.needs[machine]:
                last[machine] = step
        return plan


def rows_of(plan):
    return [
        {"job": step.job, "operation": step.id, "machine": machine, "start": start * GRAIN}
        for step, (machine, start, _) in plan.items()
    ]


def plan_of(shop, schedule):
    """The plan in a schedule's rows. The ends are worked out here, and have to agree."""
    steps, plan = {(step.job, step.id): step for step in shop.steps}, {}
    for row in schedule.operations:
        step, start = steps.pop((row.job, row.operation)), slots(row.start)
        plan[step] = row.machine, start, shop.end(step, row.machine, start)
        assert (row.start, row.end) == (start * GRAIN, plan[step][2] * GRAIN)
    assert not steps
    return plan


def _step(job, name, operation, before):
    needs = {
        option["machine"]: slots(
            option["duration"] + option.get("unit_duration", 0) * job.get("quantity", 1)
        )
        for option in operation.get("alternatives", [operation])
    }
    return Step(
        job=job["id"],
        id=name,
        needs=needs,
        family=operation.get("family", job.get("family", job["id"])),
        lag=slots(operation.get("lag", 0)),
        pausable=operation.get("pausable", True),
        release=slots(job.get("release", 0)),
        fixed=operation.get("fixed"),
        before=before,
    )


def on_shift(calendar, moment):
    clock = moment.strftime("%H:%M")
    for shift in calendar["shifts"]:
        overnight = shift["to"] <= shift["from"]
        if clock >= shift["from"] and (overnight or clock < shift["to"]):
            day = moment.date()
        elif overnight and clock < shift["to"]:
            day = moment.date() - timedelta(days=1)
        else:
            continue
        if WEEK[day.weekday()] in shift["days"] and str(day) not in calendar.get("holidays", []):
            return True
    return False
