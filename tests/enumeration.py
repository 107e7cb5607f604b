"""The optimum of a tiny shop from `random_shops`, found with none of the product's code."""

from collections import defaultdict
from itertools import accumulate, pairwise, permutations, product

from ortools.sat.python import cp_model

from tests.random_shops import GRAIN
from tests.slow_shop import SlowShop, slots

HORIZON = slots(200)


def optimum(request):
    """The least objective value of any schedule."""
    shop = SlowShop(request)
    if "earliness_tardiness" in shop.weights:
        return shop.objective(proved_plan(shop))
    return min(map(shop.objective, all_plans(shop)))


def all_plans(shop):
    """The earliest plan for every choice of machines and every order on them."""
    fixed = shop.fixed_plan()
    free = [step for step in shop.steps if step not in fixed]
    for choice in product(*(step.needs for step in free)):
        machine_of = dict(zip(free, choice, strict=True))
        queues = {machine: [] for machine in shop.machines}
        for machine, _, step in shop.neighbours(fixed):
            queues[machine].append(step)
        for step, machine in machine_of.items():
            if step.needs[machine]:
                queues[machine].append(step)
        for orders in product(*map(permutations, queues.values())):
            plan = _earliest_plan(shop, machine_of, orders)
            if plan and shop.is_feasible(plan):
                yield plan


def _earliest_plan(shop, machine_of, orders):
    """None where the orders contradict the routes."""
    previous = {step: before for order in orders for before, step in pairwise(order)}
    plan = shop.fixed_plan()
    for _ in machine_of:
        for step, machine in machine_of.items():
            awaited = {*step.before, previous.get(step)} - {None}
            if step not in plan and awaited <= plan.keys():
                plan[step] = shop.earliest(step, machine, previous.get(step), plan)
    return plan if len(plan) == len(shop.steps) else None


def proved_plan(shop):
    """CP-SAT's best plan. Under earliness costs it pays to wait, so orders are not enough."""
    model = cp_model.CpModel()
    places = _places(model, shop)
    for step, place in places.items():
        for other in [] if step.fixed else step.before:
            model.add(place.start >= places[other].end + other.lag)
    setups = sum(_sequence(model, shop, machine, places) for machine in shop.machines)
    metrics = _metrics(model, shop, places) | {"total_setup_time": setups}
    model.minimize(sum(weight * metrics[name] for name, weight in shop.weights.items()))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    assert solver.solve(model) == cp_model.OPTIMAL
    plan = {step: place.chosen(solver) for step, place in places.items()}
    assert shop.is_feasible(plan)
    return plan


class _Place:
    """One of a step's possible (machine, start, end), also read on its machine's working clock."""

    def __init__(self, model, options, clocks, now):
        times = [model.new_int_var(-HORIZON, 2 * HORIZON, "") for _ in range(4)]
        self.start, self.end, self.worked_by_start, self.worked_by_end = times
        alike = defaultdict(list)  # starts at which the other times lie at the same distances
        for machine, start, end in options:
            worked = [clocks[machine][max(0, time - now)] for time in (start, end)]
            others = [end, *worked] if end > start else [end]
            alike[machine, tuple(time - start for time in others)].append(start)
        self.picks = {kind: model.new_bool_var("") for kind in alike}
        model.add_exactly_one(self.picks.values())
        for kind, pick in self.picks.items():
            starts = cp_model.Domain.from_values(alike[kind])
            model.add_linear_expression_in_domain(self.start, starts).only_enforce_if(pick)
            for time, distance in zip(times[1:], kind[1], strict=False):
                model.add(time == self.start + distance).only_enforce_if(pick)

    def takes(self, machine):
        return sum(
            pick for (on, (length, *_)), pick in self.picks.items() if on == machine and length
        )

    def chosen(self, solver):
        machine = next(on for (on, _), pick in self.picks.items() if solver.value(pick))
        return machine, solver.value(self.start), solver.value(self.end)


def _places(model, shop):
    span = range(shop.now, 2 * HORIZON)
    clocks = {
        machine: [0, *accumulate(shop.works(machine, slot) for slot in span)]
        for machine in shop.machines
    }
    options = {step: [place] for step, place in shop.fixed_plan().items()}
    for step in shop.steps:
        if not step.fixed:
            options[step] = [
                (machine, start, shop.end(step, machine, start))
                for machine in step.needs
                for start in range(max(shop.now, step.release), HORIZON)
                if shop.may_start(step, machine, start)
            ]
    return {step: _Place(model, options[step], clocks, shop.now) for step in shop.steps}


def _sequence(model, shop, machine, places):
    """Chain the steps that take a machine, and return their setup time."""
    nodes = list(enumerate([None, *places]))
    arcs, total = [(0, 0, model.new_bool_var(""))], 0
    for number, step in nodes[1:]:
        takes = model.new_bool_var("")
        model.add(takes == places[step].takes(machine))
        arcs += [(number, number, ~takes), (number, 0, model.new_bool_var(""))]
        model.add_implication(takes, ~arcs[0][2])
    for (tail, previous), (head, step) in permutations(nodes, 2):
        if step is None:
            continue
        follows = model.new_bool_var("")
        arcs.append((tail, head, follows))
        setup = shop.setup(machine, previous, step)
        total += setup * follows
        worked = places[previous].worked_by_end if previous else 0
        model.add(places[step].worked_by_start >= worked + setup).only_enforce_if(follows)
        if previous:
            model.add(places[step].start >= places[previous].end).only_enforce_if(follows)
    model.add_circuit(arcs)
    return total


def _metrics(model, shop, places):
    """Each objective in slots, but for constants."""

    def greatest(*values):
        result = model.new_int_var(-HORIZON, 100 * HORIZON, "")
        model.add_max_equality(result, values)
        return result

    ends, early, late, tardy = [], 0, [0], 0
    for job in shop.request["jobs"]:
        end = places[shop.last[job["id"]]].end
        ends.append(end)
        if "due" in job or "due_window" in job:
            opens, closes = map(slots, job.get("due_window", [job.get("due")] * 2))
            is_late = model.new_bool_var("")
            model.add(end <= closes).only_enforce_if(~is_late)
            tardy += job["tardiness_weight"] * is_late
            early += job["earliness_weight"] * greatest(0, opens - end)
            late.append(round(2 * job["tardiness_weight"]) * greatest(0, end - closes))
    return {
        "makespan": greatest(*ends),
        "total_tardiness": 0.5 * sum(late),  # weights are doubled above to make them whole
        "earliness_tardiness": early + 0.5 * sum(late),
        "max_tardiness": 0.5 * greatest(*late),
        "tardy_jobs": tardy * (1 / GRAIN),
        "total_flow_time": sum(ends),
    }
