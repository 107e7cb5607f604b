"""Seeded factories with people and flow rules, built around a plan that is known to be sound.

The shop is first run, first come first served. Longest waits, bookings, deadlines and the like are
then read off that run with little slack, so a plan with no miss exists and is not easy to find.
"""

import heapq
import random
from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass, field

from benchmarks.factories import FAMILIES, TWO_SHIFTS, centre_of, factory_shop
from benchmarks.shops import Document

SHARE = 0.2  # of the steps, jobs and machines that get a flow rule
STEP_RULES = ("follows", "after", "release", "transfer", "max_lag", "fixed")
SLACK = (0, 15, 60, 240)  # minutes between the known plan and a limit
OPERATORS_A_MACHINE = 0.75
MACHINES_A_SETTER = 4
JIG_CENTRE, JIGS = "W1", 2
WORKING_DAY, DAY = 960, 1440


def planted_factory(operations: int, seed: int = 0) -> tuple[Document, list[Document]]:
    """A request, and the rows of a schedule that misses nothing."""
    chance = random.Random(f"planted {seed}")
    shop = factory_shop(operations, seed)
    del shop["jobs"][0]["operations"][0]["fixed"]
    _staff(shop)
    bans = {
        machine["id"]: tuple(chance.sample(FAMILIES, 2))
        for machine in chance.sample(shop["machines"], round(SHARE * len(shop["machines"])))
    }
    rows = _Run(shop, bans).rows
    for machine in shop["machines"]:
        for change in machine["setups"]["changes"]:
            if bans.get(machine["id"]) == (change["from"], change["to"]):
                del change["duration"]
                change["forbidden"] = True
    _add_flow_rules(shop["jobs"], rows, chance)
    return shop, [row for route in rows for row in route]


def booked_factory(operations: int, seed: int = 0) -> Document:
    """The middle step of every fourth job is booked too, where the known plan has it."""
    shop, rows = planted_factory(operations, seed)
    row_of = {(row["job"], row["operation"]): row for row in rows}
    for job in shop["jobs"][::4]:
        middle = len(job["operations"]) // 2
        row = row_of[job["id"], str(middle + 1)]
        job["operations"][middle]["fixed"] = {"start": row["start"], "machine": row["machine"]}
    return shop


def _staff(shop: Document) -> None:
    machines = shop["machines"]
    operators = round(OPERATORS_A_MACHINE * len(machines))
    early, late = ({"shifts": [shift]} for shift in TWO_SHIFTS["shifts"])
    shop["calendars"] |= {"early": early, "late": late}
    shop["resources"] = [
        {
            "id": "Operators",
            "kind": "worker",
            "capacity": {"early": operators + 1, "late": operators},
        },
        *({"id": f"Jig {family}", "capacity": JIGS} for family in FAMILIES),
        *(
            {"id": f"Setter {n}", "kind": "worker", "skills": ["setting"], "calendar": "two-shift"}
            for n in range(1 + len(machines) // MACHINES_A_SETTER)
        ),
    ]
    for machine in machines:
        del machine["downtime"]  # with one calendar for all, the run can count working minutes
        machine["uses"], machine["setups"]["uses"] = ["Operators"], ["setting"]
    for job in shop["jobs"]:
        for operation in job["operations"]:
            if centre_of(operation["alternatives"][0]["machine"]) == JIG_CENTRE:
                operation["uses"] = [f"Jig {job['family']}"]


@dataclass
class _Lane:
    family: str
    setups: dict[tuple[str, str], int]
    free: int = 0
    queue: list[tuple[int, int]] = field(default_factory=list)  # of (job, step)


class _Run:
    """Times are working minutes. A ban that would leave work stuck is taken out of `bans`."""

    def __init__(self, shop: Document, bans: dict[str, tuple[str, ...]]) -> None:
        self._jobs, self._bans = shop["jobs"], bans
        self.rows: list[list[Document]] = [[] for _ in self._jobs]
        self._lanes = {
            machine["id"]: _Lane(
                machine["initial_family"],
                {(c["from"], c["to"]): c["duration"] for c in machine["setups"]["changes"]},
            )
            for machine in shop["machines"]
        }
        self._units: dict[str, list[tuple[int, str]]] = defaultdict(list)  # heaps of (free, id)
        for resource in shop["resources"]:
            capacity = resource.get("capacity", 1)
            count = capacity["late"] if isinstance(capacity, dict) else capacity
            self._units[resource.get("skills", [resource["id"]])[0]] += [
                (0, resource["id"])
            ] * count
        # An event is a step that arrives, or a machine that falls free.
        self._events: list[tuple[int, str, int, int]] = sorted(
            (_worked(job["release"]), "", number, 0)
            for number, job in enumerate(self._jobs)
            if "after" not in job
        )
        self._run()

    def _run(self) -> None:
        while self._events:
            time, machine, job, step = heapq.heappop(self._events)
            if not machine:
                machine = min(self._work(job, step), key=self._backlog)
                self._lanes[machine].queue.append((job, step))
            self._serve(machine, time)
            if not self._events and (stuck := [m for m in self._bans if self._lanes[m].queue]):
                del self._bans[stuck[0]]
                self._events.append((time, stuck[0], 0, 0))

    def _backlog(self, machine: str) -> tuple[int, int]:
        return len(self._lanes[machine].queue), self._lanes[machine].free

    def _work(self, job: int, step: int) -> dict[str, int]:
        ways, quantity = self._jobs[job]["operations"][step], self._jobs[job]["quantity"]
        return {
            way["machine"]: way["duration"] + quantity * way["unit_duration"]
            for way in ways["alternatives"]
        }

    def _serve(self, machine: str, time: int) -> None:
        lane = self._lanes[machine]
        for job, step in lane.queue if lane.free <= time else []:
            if self._bans.get(machine) != (lane.family, self._jobs[job]["family"]):
                lane.queue.remove((job, step))
                self._start(machine, job, step, time)
                heapq.heappush(self._events, (lane.free, machine, 0, 0))
                self._pass_on(job, step, lane.free)
                return

    def _start(self, machine: str, number: int, step: int, time: int) -> None:
        lane, job = self._lanes[machine], self._jobs[number]
        operation, work = job["operations"][step], self._work(number, step)[machine]
        setup = lane.setups.get((lane.family, job["family"]), 0)
        jigs, setters = operation.get("uses", []), ["setting"] * bool(setup)
        begin = max([time, *(self._units[name][0][0] for name in jigs + setters)])
        start = max(begin + setup, self._units["Operators"][0][0])
        if not operation["pausable"] and start % WORKING_DAY + work > WORKING_DAY:
            start += -start % WORKING_DAY
        lane.free, lane.family = start + work, job["family"]
        row = {"job": job["id"], "operation": str(step + 1), "machine": machine}
        row |= {"start": _elapsed(start), "end": _elapsed(lane.free - 1) + 1}
        row["resources"] = self._take(["Operators", *jigs], lane.free)
        if setup:
            row["setup_start"] = _elapsed(begin)
            row["setup_resources"] = self._take(setters, begin + setup)
        self.rows[number].append(row)

    def _take(self, names: list[str], until: int) -> list[Document]:
        heaps = [self._units[name] for name in names]
        return [{"id": heapq.heapreplace(h, (until, h[0][1]))[1], "amount": 1} for h in heaps]

    def _pass_on(self, job: int, step: int, end: int) -> None:
        route = self._jobs[job]["operations"]
        ready = end + route[step]["lag"]
        if step + 1 < len(route):
            heapq.heappush(self._events, (ready, "", job, step + 1))
        elif job + 1 < len(self._jobs) and "after" in self._jobs[job + 1]:  # its assembly
            ready = max(ready, _worked(self._jobs[job + 1]["release"]))
            heapq.heappush(self._events, (ready, "", job + 1, 0))


def _worked(elapsed: int) -> int:
    return elapsed // DAY * WORKING_DAY + min(elapsed % DAY, WORKING_DAY)


def _elapsed(worked: int) -> int:
    return worked // WORKING_DAY * DAY + worked % WORKING_DAY


def _add_flow_rules(jobs: list[Document], rows: list[list[Document]], dice: random.Random) -> None:
    over = sorted(
        (route[-1]["end"] + job["operations"][-1]["lag"], job["id"])
        for job, route in zip(jobs, rows, strict=True)
    )
    for job, route in zip(jobs, rows, strict=True):
        if dice.random() < SHARE:
            job["deadline"] = route[-1]["end"] + dice.choice(SLACK)
        steps = job["operations"]
        for number, (step, row) in enumerate(zip(steps, route, strict=True)):
            is_last = number + 1 == len(steps)
            done = bisect_right(over, row["start"], key=lambda pair: pair[0])
            possible = {
                "follows": number > 1 and not is_last and not _tied(steps[number - 2 : number + 1]),
                "after": number > 0 and done > 0,
                "transfer": not is_last and job["quantity"] > 1,
                "max_lag": not is_last,
            }
            if dice.random() >= SHARE:
                continue
            match dice.choice([rule for rule in STEP_RULES if possible.get(rule, True)]):
                case "follows":  # beside the step before it
                    step["follows"] = [str(number - 1)]
                    steps[number + 1]["follows"] = [str(number), str(number + 1)]
                case "after":
                    step["after"] = [over[dice.randrange(max(0, done - 5), done)][1]]
                case "release":
                    step["release"] = row["start"] - dice.choice(SLACK)
                case "transfer":
                    step["transfer"] = 1
                case "max_lag":
                    step["max_lag"] = route[number + 1]["start"] - row["end"] + dice.choice(SLACK)
                case "fixed":
                    step["fixed"] = {"start": row["start"], "machine": row["machine"]}


def _tied(steps: list[Document]) -> bool:
    return any("max_lag" in step or "follows" in step for step in steps)
