"""The nearest plan of a shop from `rich_shops`, proved by CP-SAT with none of the product's code.

Every way to run a step, at every hour, is listed by walking through the hours. The model only has
to pick one way for each step, an order for each queue, and a way for each setup.
"""

from collections import Counter, defaultdict
from copy import deepcopy
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from functools import cache, reduce
from itertools import groupby, islice, permutations, product
from operator import and_
from typing import NamedTuple
from zoneinfo import ZoneInfo

from ortools.sat.python import cp_model

from tests.rich_shops import trip, ways
from tests.slow_shop import on_shift

RANKS = (10**12, 10**9, 10**6, 1)  # each of a standing's figures outweighs all that follow
WHOLE = 4  # makes weights, amounts and their products whole


class Standing(NamedTuple):
    forbidden: int
    lags_and_bookings: float
    deadlines: float
    objective: float


def standing(verdict):
    """Of a schedule, or of the checker's verdict on one."""
    missed = Counter()
    for violation in verdict.violations:
        missed[violation.rule] += violation.amount or 1
    times = missed["max_lag"] + missed["order"] + missed["material"]
    return Standing(missed["forbidden_changeover"], times, missed["deadline"], verdict.objective)


def nearest_plan(request, horizon):
    """The best standing of any plan whose work starts by `horizon`, and that plan's rows.

    None if every plan oversteps a kept tool or a blocking machine.
    """
    offers = [job.get("routes", [job]) + [None] * ("skip_cost" in job) for job in request["jobs"]]
    plans = (_with_routes(request, routes, horizon) for routes in product(*offers))
    return min(filter(None, plans), key=lambda plan: plan[0], default=None)


def _with_routes(request, routes, horizon):
    """Each job takes its route, or with None is left out. None if that has no plan."""
    pairs = list(zip(request["jobs"], routes, strict=True))
    jobs = [job | {"operations": route["operations"]} for job, route in pairs if route]
    made = {job["id"]: job["operations"] for job in jobs}
    for job, route in pairs:
        waiting = [
            s for s in made.get(job["id"], []) if not {"end", "remaining"} & {*s.get("fixed", ())}
        ]
        awaited = {
            name for step in waiting for name in job.get("after", []) + step.get("after", [])
        }
        others = [each for each in job.get("routes", [job]) if each is not route]
        if awaited - made.keys() or any(
            "fixed" in s for each in others for s in each["operations"]
        ):
            return None
    objective = request["objective"]
    paid = (
        objective.get("total_cost", 0) if isinstance(objective, dict) else objective == "total_cost"
    )
    extra = sum(paid * route.get("cost", 0) if route else job["skip_cost"] for job, route in pairs)
    found = _plan(request | {"jobs": jobs}, horizon) if jobs else (Standing(0, 0, 0, 0), [])
    return found and (found[0]._replace(objective=found[0].objective + extra), found[1])


def _in_lots(job, request):
    """Each lot as a plain step, which knows its pieces one by one."""
    rooms = {each["id"]: each.get("batch_size", 1000) for each in request["machines"]}
    quantity, steps, lots = job.get("quantity", 1), job["operations"], []
    for position, step in enumerate(steps):
        piece = step.get("size", quantity) / quantity
        fit = int(max(rooms[way["machine"]] for way in ways(step)) / piece)
        size = step.get("lot_size", job.get("lot_size"))
        size = fit if fit < min(size or quantity, quantity) else size
        size = None if {"end", "remaining"} & {*step.get("fixed", ())} else size
        for first in range(0, quantity, size or quantity):
            pieces = set(range(first, min(quantity, first + (size or quantity))))
            lot = _lot(step, len(pieces), first // size + 1, piece) if size else dict(step)
            if "alternatives" in lot:
                room = lot.get("size", 0)
                lot["alternatives"] = [way for way in ways(lot) if rooms[way["machine"]] >= room]
            lots.append(lot | {"id": step.get("id", str(position + 1)), "pieces": pieces})
    for lot in lots:

        def sharing(names, lot=lot):
            positions = {steps[_position(name)].get("id", name) for name in names}
            shared = (o["id"] in positions and o["pieces"] & lot["pieces"] for o in lots)
            return [str(number) for number, is_shared in enumerate(shared, 1) if is_shared]

        before = _position(lot["id"])
        lot["follows"] = sharing(lot.get("follows", [str(before)][:before]))
        lot["uses"] = [
            use | {"until": sharing([use["until"]])} if "until" in use else use
            for use in lot.get("uses", [])
        ]
        lot["partners"] = sharing([lot["same_machine_as"]] if "same_machine_as" in lot else [])
    return job | {"operations": lots}


def _lot(step, count, number, piece):
    lot = deepcopy(step) | {"lot": number, "size": round(count * piece)}
    for way in ways(lot):
        way["duration"] += count * way.pop("unit_duration", 0)
    for each in lot.get("consumes", []) + lot.get("produces", []):
        each["amount"] = each.get("amount", 0) + count * each.pop("unit_amount", 0)
    return {name: value for name, value in lot.items() if name != "fixed" or number == 1}


def _plan(request, horizon):
    model = _Model(request | {"jobs": [_in_lots(job, request) for job in request["jobs"]]}, horizon)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 0
    solver.parameters.cp_model_presolve = False
    if (status := solver.solve(model.model)) == cp_model.INFEASIBLE:
        return None
    assert status == cp_model.OPTIMAL
    *misses, objective = map(solver.value, model.figures)
    return Standing(*misses, objective / WHOLE), [step.row(solver) for step in model.steps]


@dataclass(eq=False)
class Way:
    """Of doing a step or a setup. It works in each of `hours`."""

    machine: str
    crew: dict
    start: int
    end: int
    hours: list
    station: int = 1
    piece: int = 0
    cost: float = 0
    standard: int | None = None  # the time that a fact is paid for
    joins: "Step | None" = None  # the step that leads its load
    pick: object = None
    turns: dict | None = None  # the crew of each of its hours, if it is handed over

    def crew_in(self, hour):
        return self.turns[hour] if self.turns else self.crew

    def stints(self):
        if not self.turns:
            return [{"id": id, "amount": n} for id, n in self.crew.items()]
        stints = []
        for id in dict.fromkeys(id for crew in self.turns.values() for id in crew):
            for n, hours in groupby(self.hours, lambda hour, id=id: self.turns[hour].get(id)):
                first, *_, last = [*hours] * 2
                stints += [{"id": id, "amount": n, "start": first, "end": last + 1}] * bool(n)
        return stints

    def when_left(self, work):
        """The first and the last moment at which just this much work is left."""
        done = max(0, len(self.hours) - work)
        return (self.hours[done - 1] + 1 if done else self.start), [*self.hours, self.end][done]


@dataclass(eq=False)
class Step:
    job: dict
    id: str
    given: dict
    ways: list = field(default_factory=list)
    setups: list = field(default_factory=list)

    def __post_init__(self):
        self.fixed, self.lag = self.given.get("fixed"), self.given.get("lag", 0)
        self.is_fact = bool(self.fixed and {"end", "remaining"} & set(self.fixed))
        self.family = self.given.get("family", self.job.get("family", self.job["id"]))
        self.attributes = defaultdict(str, self.job.get("attributes", {}))
        self.attributes |= self.given.get("attributes", {})

    def row(self, solver):
        [way] = [way for way in self.ways if solver.value(way.pick)]
        row = {
            "job": self.job["id"],
            "operation": self.given.get("id", self.id),
            "machine": way.machine,
        }
        row["lot"] = self.given.get("lot")
        row |= {"start": way.start, "end": way.end, "station": way.station}
        row["resources"] = way.stints()
        for setup in (setup for setup in self.setups if solver.value(setup.pick)):
            row |= {"setup": len(setup.hours), "setup_start": setup.start, "setup_end": setup.end}
            row["setup_resources"] = [{"id": id, "amount": n} for id, n in setup.crew.items()]
        return row


class _Shop:
    """The rules that can be read off one step, an hour at a time."""

    def __init__(self, request, horizon):
        self.request, self.now, self.horizon = request, request["now"], horizon
        self.parts = {part["id"]: part for part in request["machines"] + request["resources"]}
        self.there = cache(self._there)

    def _there(self, name, hour):
        def is_on(calendar):
            moment = datetime.fromisoformat(self.request["start"]) + timedelta(hours=hour)
            rules = self.request["calendars"][calendar]
            zone = ZoneInfo(rules.get("timezone", "UTC"))
            return on_shift(rules, moment.replace(tzinfo=UTC).astimezone(zone))

        def within(windows):
            return any(begin <= hour < end for begin, end in part.get(windows, []))

        part = self.parts[name]
        capacity = part.get("capacity", 1) if part in self.request["resources"] else 1
        if isinstance(capacity, dict):
            capacity = sum(number for calendar, number in capacity.items() if is_on(calendar))
        is_off = "calendar" in part and not is_on(part["calendar"]) and not within("overtime")
        return 0 if is_off or within("downtime") else capacity

    def hours(self, machine, crew, start, work):
        needs = [(machine, 1), *crew.items()]
        hours = range(start, start + 200)
        return list(
            islice((h for h in hours if all(self.there(n, h) >= a for n, a in needs)), work)
        )

    def crews(self, uses):
        uses = [
            (use, 1) if isinstance(use, str) else (use["resource"], use["amount"]) for use in uses
        ]
        resources = self.request["resources"]
        holders = [
            [r["id"] for r in resources if n in (r["id"], *r.get("skills", []))] for n, _ in uses
        ]
        found = []
        for choice in product(*holders):
            crew = Counter()
            for name, (_, amount) in zip(choice, uses, strict=True):
                crew[name] += amount
            found += [crew] * (crew not in found)
        return found

    def runs(self, machine, uses, starts, work, pausable=True):
        for crew, start in product(self.crews(uses if work else []), starts):
            hours = self.hours(machine, crew, start, work)
            if not work:
                yield Way(machine, crew, start, start, [])
            elif (
                len(hours) == work and hours[0] == start and (pausable or hours[-1] < start + work)
            ):
                yield Way(machine, crew, start, hours[-1] + 1, hours)
            for turns in self._relays(machine, uses, {start: crew}, work) if work else ():
                hours = list(turns)
                is_handed_over = any(each != crew for each in turns.values())
                if is_handed_over and (pausable or hours[-1] < start + work):
                    yield Way(machine, crew, start, hours[-1] + 1, hours, turns=turns)

    def _relays(self, machine, uses, turns, work):
        """Each way to go on after these hours. Another crew may, until the last one could."""
        lasting = [use for use in uses if isinstance(use, str) or not use.get("handover")]
        last, crew = max(turns.items())
        if lasting == uses or self.hours(machine, crew, last, 1) != [last]:
            return
        if len(turns) == work:
            stays = reduce(and_, turns.values())
            yield from [turns] * any(part <= stays for part in self.crews(lasting))
            return
        for hour in range(last + 1, max([last, *self.hours(machine, crew, last + 1, 1)]) + 1):
            for other in self.crews(uses):
                pause = range(last + 1, hour + 1)
                if all(any(self.there(id, h) < crew[id] for h in pause) for id in crew - other):
                    yield from self._relays(machine, uses, turns | {hour: other}, work)

    def ways(self, step):
        given, fixed, quantity = step.given, step.fixed, step.job.get("quantity", 1)
        if step.is_fact:
            yield self._fact(step)
            return
        first = max(self.now, step.job.get("release", 0), given.get("release", 0))
        starts = [fixed["start"]] if fixed else range(first, self.horizon + 1)
        for option in ways(given):
            machine, own = (
                self.parts[option["machine"]],
                [given, option][: 1 + (option is not given)],
            )
            if fixed and fixed["machine"] != machine["id"]:
                continue
            uses = [use for part in (*own, machine) for use in part.get("uses", [])]
            work = _work(option, quantity)
            for station in range(1, 3 if machine.get("capacity") == 2 and work else 2):
                for way in self.runs(
                    machine["id"], uses, starts, work, given.get("pausable", True)
                ):
                    way.station, way.piece = station, _piece(option, quantity)
                    way.cost = sum(part.get("cost", 0) for part in own)
                    yield way

    def _fact(self, step):
        fixed, options = step.fixed, ways(step.given)
        machine, start = fixed["machine"], fixed["start"]
        crew = {each["id"]: each["amount"] for each in fixed["resources"]}
        ahead = self.hours(machine, crew, self.now, fixed.get("remaining", 0))
        end = ahead[-1] + 1 if ahead else fixed["end"]
        hours = [hour for hour in self.hours(machine, crew, start, end - start) if hour < end]
        listed = [option for option in options if option["machine"] == machine]
        option, quantity = (listed or options)[0], step.job.get("quantity", 1)
        cost = (
            step.given.get("cost", 0)
            if option is step.given
            else option.get("cost", 0) * len(listed[:1])
        )
        way = Way(machine, crew, start, end, hours, piece=_piece(option, quantity), cost=cost)
        way.standard = _work(option, quantity)
        return way

    def changeover(self, machine, previous, step):
        """When the machine is free at the soonest, the setup, and whether it is forbidden."""
        rules, ready = self.parts[machine], self.now
        family = previous.family if previous else rules.get("initial_family")
        known = defaultdict(lambda: None, rules.get("initial_attributes", {}))
        known = previous.attributes if previous else known
        if (current := rules.get("current_setup")) and not previous:
            family, known = current["family"], known | current.get("attributes", {})
            ready = [ready - 1, *self.hours(machine, {}, ready, current["remaining"])][-1] + 1
        setups = rules.get("setups", {})
        parts = [_change(setups, family, step.family)] + [
            _change(table, known[table["attribute"]], step.attributes[table["attribute"]])
            for table in setups.get("by_attribute", [])
        ]
        combine = sum if setups.get("combine") == "sum" else max
        setup = combine(part.get("duration", 0) for part in parts)
        return ready, setup, any("forbidden" in part for part in parts)

    def pay(self, way):
        rates = [(way.machine, 1), *way.crew.items()]
        if way.turns:
            hours = (replace(way, crew=crew, hours=[0], turns=None) for crew in way.turns.values())
            return sum(map(self.pay, hours))
        time = len(way.hours) if way.standard is None else way.standard
        return time * sum(self.parts[id].get("cost_rate", 0) * n for id, n in rates)


def _change(table, old, new):
    """The entry that counts."""
    listed = {(change["from"], change["to"]): change for change in table.get("changes", [])}
    if old in (None, new):
        return listed.get((old, new), {})
    found = [listed[pair] for pair in product((old, "*"), (new, "*")) if pair in listed]
    return found[0] if found else {"duration": table.get("default", 0)}


def _position(name):
    """Of a step with its default id, which on a route begins with the route's."""
    return int(name.split(".")[-1]) - 1


def _work(option, quantity):
    return option["duration"] + option.get("unit_duration", 0) * quantity


def _piece(option, quantity):
    return option.get("unit_duration") or option["duration"] // quantity


class _Model:
    def __init__(self, request, horizon):
        self.shop, self.model = _Shop(request, horizon), cp_model.CpModel()
        self.jobs = {
            job["id"]: [Step(job, str(n), given) for n, given in enumerate(job["operations"], 1)]
            for job in request["jobs"]
        }
        self.steps = [step for route in self.jobs.values() for step in route]
        self.forbidden, self.missed, self.setup_time, self.costs = [], [], [], []
        self.own_ways = {step: list(self.shop.ways(step)) for step in self.steps}
        for way in (way for own in self.own_ways.values() for way in own):
            way.pick = self.flag()
        leaders = sorted(self.steps, key=lambda step: not step.fixed)
        for number, step in enumerate(leaders):
            self._add_ways(step, leaders[:number])
        self._fill_loads()
        for step in self.steps:
            self._add_waits(step)
            self._add_departure(step)
        self._add_queues()
        for resource in request["resources"]:
            self._share(resource)
        for material in request.get("materials", []):
            self._keep_stock(material)
        self.figures = [sum(self.forbidden), sum(self.missed), *self._deadlines_and_objective()]
        self.model.minimize(sum(r * figure for r, figure in zip(RANKS, self.figures, strict=True)))

    def flag(self):
        return self.model.new_bool_var("")

    def time(self):
        return self.model.new_int_var(-100, 10_000, "")

    def greatest(self, *values):
        result = self.time()
        self.model.add_max_equality(result, values)
        return result

    def chosen(self, step, measure):
        """A figure of whichever way is picked."""
        values = [measure(way) for way in step.ways]
        result = self.model.new_int_var_from_domain(cp_model.Domain.from_values(values), "")
        for way, value in zip(step.ways, values, strict=True):
            self.model.add(result == value).only_enforce_if(way.pick)
        return result

    def _add_ways(self, step, earlier):
        def place(way):
            return way.machine, way.hours, way.start, way.crew, way.turns

        def is_alike(other, way):
            tables = self.shop.parts[way.machine].get("setups", {}).get("by_attribute", [])
            return other.family == step.family and all(
                other.attributes[each["attribute"]] == step.attributes[each["attribute"]]
                for each in tables
            )

        for way in self.own_ways[step]:
            step.ways.append(way)
            is_oven = "batch_size" in self.shop.parts[way.machine] and way.hours and not step.fixed
            for other in [other for other in earlier if is_oven and is_alike(other, way)]:
                for led in (w for w in other.ways if not w.joins and place(w) == place(way)):
                    step.ways.append(Way(**vars(way) | {"joins": other, "pick": self.flag()}))
                    self.model.add_implication(step.ways[-1].pick, led.pick)
        mixed = [way for way in step.ways if self.shop.parts[way.machine].get("mixed_times")]
        for way in (way for way in mixed if way.hours and not (way.joins or step.fixed)):
            for other in (other for other in self.steps if not other.is_fact):
                for led in self.own_ways[other] if is_alike(other, way) else ():
                    is_unbroken = led.end - led.start == len(led.hours)
                    if (
                        (led.machine, led.start, led.crew) == (way.machine, way.start, way.crew)
                        and len(led.hours) > len(way.hours)
                        and (is_unbroken or step.given.get("pausable", True))
                    ):
                        longer = {
                            "end": led.end,
                            "hours": led.hours,
                            "turns": led.turns,
                            "joins": other,
                        }
                        step.ways.append(Way(**vars(way) | longer | {"pick": self.flag()}))
                        self.model.add_implication(step.ways[-1].pick, led.pick)
        self.model.add_exactly_one(way.pick for way in step.ways)
        step.start = self.chosen(step, lambda way: way.start)
        step.end = self.chosen(step, lambda way: way.end)
        step.setup_start = self.time()
        self.model.add(step.setup_start <= step.start)
        self.costs.append(
            self.chosen(step, lambda w: round(2 * (w.cost + (not w.joins) * self.shop.pay(w))))
        )

    def _fill_loads(self):
        loads = defaultdict(list)
        for step in self.steps:
            for way in (way for way in step.ways if way.joins):
                loads[way.joins, way.machine].append(step.given["size"] * way.pick)
        for (leader, machine), sizes in loads.items():
            room = self.shop.parts[machine]["batch_size"]
            self.model.add(leader.given["size"] + sum(sizes) <= room)

    def _add_waits(self, step):
        if step.is_fact:
            return
        route, quantity = self.jobs[step.job["id"]], step.job.get("quantity", 1)
        for name in step.given["partners"]:
            self._share_machine(route[_position(name)], step)
        components = step.job.get("after", []) + step.given.get("after", [])
        short = [other.end + other.lag - step.start for id in components for other in self.jobs[id]]
        for other in (route[_position(id)] for id in step.given["follows"]):
            gap = other.lag + self._transport(other, step)
            if (lot := other.given.get("transfer", quantity)) < quantity:
                rest = quantity - lot
                first = self.chosen(other, lambda w, rest=rest: w.when_left(rest * w.piece)[0])
                last = self.chosen(step, lambda w, lot=lot: w.when_left(lot * w.piece)[1])
                short += [first + gap - step.start, other.end + gap - last]
                for later in range(quantity - 2 * lot, 0, -lot):
                    made = self.chosen(other, lambda w, n=later: w.when_left(n * w.piece)[0])
                    begun = self.chosen(step, lambda w, n=later + lot: w.when_left(n * w.piece)[1])
                    short.append(made + gap - begun)
            else:
                short.append(other.end + gap - step.start)
            if "max_lag" in other.given:
                self.missed.append(
                    self.greatest(0, step.start - other.end - other.given["max_lag"])
                )
        if step.fixed:
            self.missed.append(self.greatest(0, *short))
        for each in [] if step.fixed else short:
            self.model.add(each <= 0)

    def _share_machine(self, earlier, step):
        """A fact binds no step that cannot follow it. Work that takes no time has no station."""
        for way in earlier.ways:
            able = [each for each in step.ways if each.machine == way.machine]
            is_seated = way.end > way.start
            there = [w for w in able if w.station == way.station or not (is_seated and w.hours)]
            if able or not earlier.is_fact:
                self.model.add_bool_or([~way.pick, *(each.pick for each in there)])

    def _add_departure(self, step):
        """It sets off for the last step that follows it."""
        step.leaves, route = step.end, self.jobs[step.job["id"]]
        if any(self.shop.parts[way.machine].get("blocking") for way in step.ways):
            later = [s for s in route if step.id in s.given["follows"]]
            sets_off = (s.start - step.lag - self._transport(step, s) for s in later)
            step.leaves = self.greatest(step.end, *sets_off)

    def _wait_for_departure(self, machine, previous, step, follows):
        """Of the step before it, and of all in that one's load."""
        for other in self.steps:
            joins = [w.pick for w in other.ways if w.joins is previous and w.machine == machine]
            for condition in [[]] if other is previous else [[pick] for pick in joins]:
                self.model.add(step.setup_start >= other.leaves).only_enforce_if(
                    follows, *condition
                )

    def _is_kept(self, step, using, until, hour):
        is_kept = self.flag()
        for way in (way for way in using if way.end <= hour):
            self.model.add(until <= hour).only_enforce_if(way.pick, ~is_kept)
        return is_kept

    def _transport(self, earlier, step):
        request = self.shop.request
        if "transport" not in request:
            return 0
        names, time = [each["id"] for each in request["machines"]], self.time()
        ends = [self.chosen(each, lambda way: names.index(way.machine)) for each in (earlier, step)]
        pairs = product(enumerate(names), repeat=2)
        table = [(one, other, trip(request, a, b)) for (one, a), (other, b) in pairs]
        self.model.add_allowed_assignments([*ends, time], table)
        return time

    def _add_queues(self):
        queues, demands = defaultdict(lambda: defaultdict(list)), defaultdict(list)
        for step in self.steps:
            for way in (way for way in step.ways if way.end > way.start and not way.joins):
                if self.shop.parts[way.machine].get("capacity") != "unlimited":
                    queues[way.machine, way.station][step].append(way.pick)
        for (machine, _), picks in queues.items():
            nodes = list(enumerate([None, *picks]))
            arcs = [(0, 0, self.flag())]
            for number, step in nodes[1:]:
                arcs += [(number, number, self.flag()), (number, 0, self.flag())]
                self.model.add_exactly_one([arcs[-2][2], *picks[step]])
                self.model.add_implication(arcs[0][2], arcs[-2][2])
            for (tail, previous), (head, step) in permutations(nodes, 2):
                if step and not (step.is_fact and previous):
                    arcs.append((tail, head, self.flag()))
                    if setup := self._follow(machine, previous, step, arcs[-1][2]):
                        demands[step, machine, setup].append(arcs[-1][2])
            self.model.add_circuit(arcs)
        for (step, machine, setup), arcs in demands.items():
            self._add_setup(step, machine, setup, arcs)

    def _follow(self, machine, previous, step, follows):
        """The setup that has to be placed if the step follows directly."""
        if step.is_fact:
            return 0
        ready, setup, is_forbidden = self.shop.changeover(machine, previous, step)
        self.forbidden.append(is_forbidden * follows)
        self.setup_time.append(setup * follows)
        self.model.add(step.setup_start >= ready).only_enforce_if(follows)
        if previous:
            self.model.add(step.setup_start >= previous.end).only_enforce_if(follows)
        if previous and self.shop.parts[machine].get("blocking"):
            self._wait_for_departure(machine, previous, step, follows)
        is_cramped = step.fixed and (not previous or previous.fixed)
        if is_cramped and all(w.end > step.fixed["start"] for w in self._setups(machine, setup)):
            self.costs.append(2 * setup * self.shop.parts[machine].get("cost_rate", 0) * follows)
            return 0
        return setup

    def _setups(self, machine, setup):
        uses = self.shop.parts[machine].get("setups", {}).get("uses", [])
        return list(self.shop.runs(machine, uses, range(self.shop.now, self.shop.horizon), setup))

    def _add_setup(self, step, machine, setup, arcs):
        options = self._setups(machine, setup)
        for way in options:
            way.pick = self.flag()
            self.model.add(step.setup_start == way.start).only_enforce_if(way.pick)
            self.model.add(step.start >= way.end).only_enforce_if(way.pick)
            self.costs.append(round(2 * self.shop.pay(way)) * way.pick)
        self.model.add(sum(way.pick for way in options) == sum(arcs))
        step.setups += options

    def _share(self, resource):
        name, taken, history = resource["id"], defaultdict(list), Counter()
        for step in self.steps:
            using = [
                way
                for way in step.ways + step.setups
                if not way.joins and any(name in c for c in (way.crew, *(way.turns or {}).values()))
            ]
            is_tool = resource.get("kind") != "worker"
            for way in using:
                for hour in range(way.start, way.end) if is_tool else way.hours:
                    if step.is_fact:
                        history[hour] += round(2 * way.crew[name])
                    else:
                        amount = (way.crew if is_tool else way.crew_in(hour)).get(name, 0)
                        taken[hour].append(round(2 * amount) * way.pick)
            if is_tool and using and step.setups:
                for hour in range(self.shop.now, self.shop.horizon):
                    taken[hour].append(2 * self._is_mounting(step, using, hour))
            for use in (use for use in step.given.get("uses", []) if "until" in use):
                if use["resource"] in (name, *resource.get("skills", [])):
                    route = self.jobs[step.job["id"]]
                    last = self.greatest(*(route[int(name) - 1].end for name in use["until"]))
                    for hour in range(self.shop.now, self.shop.horizon + 20):
                        taken[hour].append(2 * self._is_kept(step, using, last, hour))
        for hour, amounts in taken.items():
            if there := self.shop.there(name, hour):
                self.model.add(sum(amounts) <= max(0, 2 * there - history[hour]))

    def _keep_stock(self, material):
        """Each hour below zero is missed, and no free step may have drawn on it by then."""
        now = self.shop.now
        for hour in range(now, self.shop.horizon + 20):
            level = material["stock"] + 1000 * (hour >= now + material.get("lead_time", 1000))
            level += sum(r["amount"] for r in material.get("receipts", []) if r["at"] <= hour)
            is_short = self.flag()
            for step in self.steps:
                takes, makes = (
                    sum(
                        each.get("amount", 0)
                        + each.get("unit_amount", 0) * step.job.get("quantity", 1)
                        for each in step.given.get(field, [])
                        if each["material"] == material["id"]
                    )
                    for field in ("consumes", "produces")
                )
                if takes and not step.is_fact:
                    level -= takes * sum(way.pick for way in step.ways if way.start <= hour)
                    if not step.fixed:
                        self.model.add(step.start > hour).only_enforce_if(is_short)
                there = [w.pick for w in step.ways if now < w.end + step.lag <= hour]
                if not step.is_fact:
                    there += [w.pick for w in step.ways if now == w.end + step.lag]
                level += makes * sum(there) if makes else 0
            self.model.add(level + 1000 * is_short >= 0)
            self.missed.append(is_short)

    def _is_mounting(self, step, using, hour):
        """From the start of its setup a step has its tool, of which it never needs two."""
        is_mounting = self.flag()
        for way in (way for way in using if way.start > hour):
            self.model.add(step.setup_start > hour).only_enforce_if(way.pick, ~is_mounting)
        return is_mounting

    def _deadlines_and_objective(self):
        ends, flow, overdue, early, late, tardy = [], 0, 0, 0, [0], 0
        for job in self.shop.request["jobs"]:
            end = self.greatest(*(step.end for step in self.jobs[job["id"]]))
            ends.append(end)
            flow += end - job.get("release", 0)
            overdue += self.greatest(0, end - job.get("deadline", 1000))
            if "due" in job or "due_window" in job:
                opens, closes = job.get("due_window", [job.get("due")] * 2)
                weight, is_late = round(2 * job["tardiness_weight"]), self.flag()
                self.model.add(end <= closes).only_enforce_if(~is_late)
                tardy += weight * is_late
                late.append(weight * self.greatest(0, end - closes))
                early += round(2 * job["earliness_weight"]) * self.greatest(0, opens - end)
        doubled = {
            "makespan": 2 * self.greatest(*ends),
            "total_tardiness": sum(late),
            "earliness_tardiness": early + sum(late),
            "max_tardiness": self.greatest(*late),
            "tardy_jobs": tardy,
            "total_flow_time": 2 * flow,
            "total_setup_time": 2 * sum(self.setup_time),
            "total_cost": sum(self.costs),
        }
        objective = self.shop.request["objective"]
        weights = {objective: 1} if isinstance(objective, str) else objective
        return overdue, sum(round(2 * weight) * doubled[name] for name, weight in weights.items())
