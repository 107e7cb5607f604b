"""Seeded changes to a plan, of every kind that a replan takes.

To add a kind, write a function that puts it in `News.changes`, and mark it with `@kind`.
"""

import json
import math
import random
from collections.abc import Callable

from benchmarks.shops import Document
from benchmarks.stress.draft import DAY, options
from shopsched.solver_ext.schema.objectives import OBJECTIVES

FOR_GOOD = 10**9  # minutes, and so 1,900 years
TINY_JOB = "Tiny"
_UNBEGUN = dict.fromkeys(("fixed", "parts", "done", "scrap", "lots"))


class News:
    """A plan at some later time, and the changes that are being made up for it.

    In `request`, each job has the operations of its route. `routed` are such jobs as they were.
    """

    def __init__(self, request: Document, plan: Document, chance: random.Random) -> None:
        self.chance, self.rows = chance, plan["operations"]
        self.routed = {job["id"]: job for job in request["jobs"] if "routes" in job}
        self.taken = {row["job"]: row.get("route") for row in self.rows}
        self.request = request = request | {"jobs": list(map(self._on_its_route, request["jobs"]))}
        self.then: float = request.get("now", 0)
        starts = sorted(row["start"] for row in self.rows if row["start"] >= self.then)
        soon = starts[: math.ceil(len(starts) * chance.choice((0.05, 0.3, 0.6)))] or [self.then]
        self.now = math.ceil(chance.choice(soon)) + chance.choice((0, 1, 10, 30))
        self.changes: Document = {"now": self.now}
        self.parts: list[Document] = request["machines"] + request.get("resources", [])
        self.steps = {
            (job["id"], step.get("id", str(position))): step
            for job in request["jobs"]
            for position, step in enumerate(job["operations"], 1)
        }
        self._named: set[tuple[str, str]] = set()

    def _on_its_route(self, job: Document) -> Document:
        if "routes" not in job:
            return job
        routes = [each for each in job["routes"] if each["id"] == self.taken.get(job["id"])]
        rest = {name: value for name, value in job.items() if name != "routes"}
        return rest | {"operations": (routes or job["routes"])[0]["operations"]}

    def few(self, items: list[Document]) -> list[Document]:
        return self.chance.sample(items, min(len(items), self.chance.choice((1, 1, 2, 5))))

    def pick_rows(self, is_fit: Callable[[Document], bool]) -> list[Document]:
        """A few of those nearest to `now`, which no other change names."""
        fit = [row for row in self.rows if is_fit(row) and _key(row) not in self._named]
        fit.sort(key=lambda row: abs(row["start"] - self.now))
        nearest = self.few(fit[: 2 * len(self.request["machines"])])
        rows = list({_key(row): row for row in nearest}.values())  # one lot of a step
        self._named.update(map(_key, rows))
        return rows

    def pick_jobs(self) -> list[Document]:
        """A few that no other change names, and never the last one with a due date."""
        dated = next(job for job in self.request["jobs"] if job.keys() & {"due", "due_window"})
        named = {job for job, _ in self._named} | {dated["id"]}
        jobs = self.few([job for job in self.request["jobs"] if job["id"] not in named])
        self._named.update((job["id"], "") for job in jobs)
        return jobs

    def pin_of(self, row: Document) -> Document:
        """The `fixed` of its step or lot, if it has one."""
        step = self.steps[_key(row)]
        own = (each for each in step.get("lots", ()) if each["lot"] == row.get("lot"))
        owner: Document = next(own, {} if "lot" in row else step)
        pin: Document = owner.get("fixed", {})
        return pin

    def named(self, row: Document, **fields: object) -> Document:
        """Now and then without its lot, and so for its whole step."""
        is_whole = "lot" in row and self.chance.random() < 0.3
        return _named(row, **fields) | ({"lot": None} if is_whole else {})

    def window(self) -> list[int]:
        start = self.now + self.chance.choice((-90, -10, 0, 0, 15, 200))
        return [start, start + self.chance.choice((5, 30, 240, DAY, 5 * DAY))]


Kind = Callable[[News], None]
KINDS: list[Kind] = []


def mixed_news(request: Document, plan: Document, chance: random.Random) -> Document:
    news, share = News(request, plan, chance), chance.choice((0.1, 0.3, 0.6))
    for add in KINDS:
        if chance.random() < share:
            add(news)
    return news.changes | {"keep": chance.choice(("order", "most", "nothing"))}


def harmless_news(request: Document, plan: Document, chance: random.Random) -> Document:
    """One tiny job, released after all work has ended. The floor has kept to the plan."""
    news = News(request, plan, chance)
    machine = chance.choice([each for each in request["machines"] if not _is_retired(each)])
    job = {
        "id": TINY_JOB,
        "release": math.ceil(max(row["end"] for row in news.rows)) + DAY,
        "operations": [{"machine": machine["id"], "duration": 1}],
    }
    now, keep = chance.choice((news.then, news.now)), chance.choice(("order", "order", "most"))
    changes = {"now": now, "add_jobs": [job], "keep": keep}
    return changes | (_as_planned(news, now) if chance.random() < 0.3 else {})


def _as_planned(news: News, now: float) -> Document:
    """The reports of a floor that has kept to the plan."""
    actuals = [
        _named(row, start=row["start"], end=row["end"])
        for row in news.rows
        if row["start"] < now and (row["end"] >= news.then or news.pin_of(row).get("provisional"))
    ]
    return {"progress": "reported", "actuals": actuals}


def kind(add: Kind) -> Kind:
    KINDS.append(add)
    return add


def _key(row: Document) -> tuple[str, str]:
    return row["job"], row["operation"]


def _named(row: Document, **fields: object) -> Document:
    return {name: row[name] for name in ("job", "operation", "lot") if name in row} | fields


def _has_a_way(step: Document) -> bool:
    """A step of a job that has long been finished keeps only its id."""
    return bool(step.keys() & {"machine", "alternatives"})


def _is_retired(part: Document) -> bool:
    return any(end == FOR_GOOD for _, end in part.get("downtime", ()))


@kind
def actuals(news: News) -> None:
    chance, now = news.chance, news.now
    for row in news.pick_rows(lambda row: row["start"] < now + 60):
        start = min(now, row["start"] + chance.choice((-20, 0, 0, 5, 40)))
        end = min(now, start + chance.randint(0, 90))
        state = chance.choice(
            ({}, {"end": end}, {"end": end}, {"remaining": chance.randint(0, 90)})
        )
        for count in ("good", "scrap"):
            state |= {count: chance.choice((0, 1, 1, 3, 50))} if chance.random() < 0.2 else {}
        actual = news.named(row, start=start, **state)
        if chance.random() < 0.15:
            working = [each for each in news.request["machines"] if not _is_retired(each)]
            actual["machine"] = chance.choice(working)["id"]
        news.changes.setdefault("actuals", []).append(actual)


@kind
def not_started(news: News) -> None:
    rows = news.pick_rows(lambda row: row["start"] < news.now)
    news.changes["not_started"] = [news.named(row) for row in rows]


@kind
def interrupt(news: News) -> None:
    rows = news.pick_rows(lambda row: row["start"] < news.now < row["end"])
    rests = [news.chance.choice(({}, {"remaining": news.chance.randint(1, 5)})) for _ in rows]
    news.changes["interrupt"] = [
        news.named(row, **rest) for row, rest in zip(rows, rests, strict=True)
    ]


@kind
def pin(news: News) -> None:
    for row in news.pick_rows(lambda row: row["start"] >= news.now)[:2]:
        start = max(news.now, row["start"] + news.chance.choice((-30, 0, 0, 45, DAY)))
        machine = news.chance.choice(options(news.steps[_key(row)]))["machine"]
        news.changes.setdefault("pin", []).append(news.named(row, start=start, machine=machine))


@kind
def unpin(news: News) -> None:
    def is_booked(row: Document) -> bool:
        fixed = news.pin_of(row)
        return bool(fixed) and row["start"] > news.now and "remaining" not in fixed

    news.changes["unpin"] = [_named(row) for row in news.pick_rows(is_booked)]


@kind
def freeze(news: News) -> None:
    news.changes["freeze"] = news.chance.choice((30, 240, DAY))


@kind
def downtime(news: News) -> None:
    news.changes["downtime"] = {part["id"]: [news.window()] for part in news.few(news.parts)}


@kind
def retirement(news: News) -> None:
    """Of a machine without which all work can still be done."""
    machines = news.request["machines"]
    retired = {each["id"] for each in machines if _is_retired(each)}
    steps = filter(_has_a_way, news.steps.values())
    choices = [{each["machine"] for each in options(step)} - retired for step in steps]
    needed = {name for names in choices if len(names) == 1 for name in names}
    for machine in news.few([each for each in machines if each["id"] not in needed | retired])[:1]:
        since = news.now + news.chance.choice((0, 0, 200))
        news.changes.setdefault("downtime", {})[machine["id"]] = [[since, FOR_GOOD]]


@kind
def uptime(news: News) -> None:
    parts = news.few([part for part in news.parts if not _is_retired(part)])
    news.changes["uptime"] = {part["id"]: [news.window()] for part in parts}


@kind
def repaired(news: News) -> None:
    stops = [
        {part["id"]: max(begin, news.now - 10)}
        for part in news.parts
        for begin, end in (
            *part.get("downtime", ()),
            *news.changes.get("downtime", {}).get(part["id"], ()),
        )
        if end > news.now
    ]
    news.changes["repaired"] = {name: at for each in news.few(stops) for name, at in each.items()}


@kind
def materials(news: News) -> None:
    """A count, and deliveries that slip."""
    for material in news.few(news.request.get("materials", [])):
        slip = news.chance.choice((0, 100, DAY))
        receipts = [each | {"at": each["at"] + slip} for each in material.get("receipts", ())]
        stock = material.get("stock", 0) * news.chance.choice((0, 1, 2))
        entry = material | {"stock": stock, "receipts": receipts}
        news.changes.setdefault("materials", []).append(entry)


@kind
def add_jobs(news: News) -> None:
    """Repeat orders, some of which wait for the order that they repeat."""
    jobs = [job for job in news.request["jobs"] if all(map(_has_a_way, job["operations"]))]
    for model in news.few(jobs):
        steps = [step | _UNBEGUN for step in model["operations"]]
        job = model | {"id": f"{model['id']}+{news.chance.getrandbits(24):x}", "operations": steps}
        job |= {"release": news.now, "due": news.now + 300, "due_window": None, "deadline": None}
        job["after"] = news.chance.choice(([], [], [model["id"]]))
        news.changes.setdefault("add_jobs", []).append(job)


@kind
def update_jobs(news: News) -> None:
    updates: list[Document] = [
        {"due": news.now + 100},
        {"due_window": [news.now + DAY, news.now + 2 * DAY]},
        {"deadline": news.now + 2 * DAY},
        {"deadline": None},
        {"release": news.now + 200},
        {"tardiness_weight": 20, "earliness_weight": 0},
        {"quantity": news.chance.randint(1, 10)},
    ]
    jobs = news.pick_jobs()
    news.changes["update_jobs"] = [{"id": job["id"]} | news.chance.choice(updates) for job in jobs]
    for job, update in zip(jobs, news.changes["update_jobs"], strict=True):
        # A step's `size` is that of all its pieces, so fewer might each be too large for a load.
        if "quantity" in update and any("size" in step for step in job["operations"]):
            update["quantity"] = max(update["quantity"], job.get("quantity", 1))


@kind
def remove_jobs(news: News) -> None:
    news.changes["remove_jobs"] = [job["id"] for job in news.pick_jobs()]


@kind
def objective(news: News) -> None:
    news.changes["objective"] = news.chance.choice(list(OBJECTIVES))


@kind
def reported(news: News) -> None:
    news.changes["progress"] = "reported"


@kind
def new_routes(news: News) -> None:
    for job in news.pick_jobs():
        if all(map(_has_a_way, job["operations"])):
            update = {"id": job["id"], "operations": _rerouted(job, news.chance)}
            news.changes.setdefault("update_jobs", []).append(update)


def _rerouted(job: Document, chance: random.Random) -> list[Document]:
    """A step is added, dropped or made shorter. Nothing is said of their progress."""
    steps = [
        {"id": str(position)} | step | _UNBEGUN
        for position, step in enumerate(job["operations"], 1)
    ]
    at, change = chance.randrange(len(steps)), chance.choice(("add", "drop", "shorten"))
    if change == "add":
        steps.insert(at, steps[at] | {"id": f"+{chance.getrandbits(24):x}"})
    elif change == "drop" and len(steps) > 1 and not any(map(_names_a_step, steps)):
        del steps[at]
    else:
        ways = [way | {"duration": 1, "unit_duration": None} for way in options(steps[at])]
        steps[at] = steps[at] | {"alternatives": ways} if "alternatives" in steps[at] else ways[0]
    return steps


def _names_a_step(step: Document) -> bool:
    keeps = any(isinstance(use, dict) and use.get("until") for use in step.get("uses") or ())
    return keeps or bool(step.get("follows") or step.get("same_machine_as"))


@kind
def new_shop(news: News) -> None:
    """An export: it knows no times of work, but pieces, and has a new machine and other hours."""
    chance, request = news.chance, news.request
    closed = {job["id"] for job in news.pick_jobs()}
    changed = {job["id"]: chance.choice(("route", "pieces", "pieces")) for job in news.pick_jobs()}
    jobs = []
    for job in (job for job in request["jobs"] if job["id"] not in closed):
        steps = [step | _UNBEGUN | {"done": step.get("done")} for step in job["operations"]]
        if changed.get(job["id"]) == "route" and all(map(_has_a_way, steps)):
            steps = _rerouted(job, chance)
        for step in news.few(steps) if changed.get(job["id"]) == "pieces" else ():
            step["done"] = step["done"] or chance.choice((True, True, 1, 2, 100))
        jobs.append(job | {"operations": steps, "metadata": {"export": news.now}})
    machines = [
        each | {"current_setup": None, "station_setups": None} for each in request["machines"]
    ]
    for machine in news.few(machines):
        machine["downtime"] = [*machine.get("downtime", ()), news.window()]
    for machine in news.few(machines):
        machine[chance.choice(("setups", "calendar", "uses"))] = None
    same = "start", "time_unit", "resources", "calendars", "materials"
    shop = {name: request.get(name) for name in same}
    spare = {"id": f"Spare {chance.getrandbits(24):x}"}
    news.changes["shop"] = shop | {"jobs": jobs, "machines": [*machines, spare]}
    news.changes.setdefault("progress", chance.choice(("planned", None)))


@kind
def sold_machine(news: News) -> None:
    """The new shop lacks one that no other change names, and without which all can be done."""
    if (shop := news.changes.get("shop")) is None:
        return
    steps = [step for job in shop["jobs"] for step in job["operations"] if _has_a_way(step)]
    retired = {each["id"] for each in shop["machines"] if _is_retired(each)}
    retired |= news.changes.get("downtime", {}).keys()
    choices = [{way["machine"] for way in options(step)} - retired for step in steps]
    needed = retired | {name for names in choices if len(names) == 1 for name in names}
    others = json.dumps(news.changes | {"shop": None})
    spare = [m for m in shop["machines"] if m["id"] not in needed and f'"{m["id"]}"' not in others]
    for machine in news.few(spare)[:1]:
        shop["machines"].remove(machine)
        for step in (each for each in steps if "alternatives" in each):
            step["alternatives"] = [way for way in options(step) if way["machine"] != machine["id"]]


@kind
def other_routes(news: News) -> None:
    """The floor begins a job on a route that was not planned."""
    begun = {row["job"] for row in news.rows if row["start"] < news.now + 60 or row.get("fixed")}
    for job in news.pick_jobs() if "shop" not in news.changes else ():
        routes = news.routed.get(job["id"], {}).get("routes", [])
        steps = [step for route in routes for step in route["operations"]]
        if routes and job["id"] not in begun and not any(map(_is_begun, steps)):
            step = news.chance.choice(routes)["operations"][0]
            actual = {"job": job["id"], "operation": step["id"], "start": news.now, "remaining": 0}
            news.changes.setdefault("actuals", []).append(actual)


@kind
def restated_routes(news: News) -> None:
    """The new shop has the other routes too, as far as their machines are still there."""
    shop = news.changes.get("shop") or {"jobs": [], "machines": []}
    machines = {machine["id"] for machine in shop["machines"]}
    for job in (job for job in shop["jobs"] if job["id"] in news.routed):
        ids, own = {step["id"] for step in job["operations"]}, job.pop("operations")
        job["routes"] = [{"id": "as planned", "operations": own}]
        for route in news.routed[job["id"]]["routes"]:
            steps = [step | _UNBEGUN for step in route["operations"]]
            named = {way.get("machine") for step in steps for way in options(step)}
            if named <= machines and ids.isdisjoint(step["id"] for step in steps):
                job["routes"].append(route | {"id": route["id"] + "'", "operations": steps})


@kind
def more_machines_and_people(news: News) -> None:
    tag = f"{news.chance.getrandbits(24):x}"
    staying = {each["id"] for each in news.changes.get("shop", news.request)["machines"]}
    working = [m for m in news.request["machines"] if m["id"] in staying and not _is_retired(m)]
    for model in news.few(working)[:1]:
        news.changes["add_machines"] = [{"id": f"Copy {tag}", "like": model["id"]}]
    people = [each for each in news.request.get("resources", []) if each.get("kind") == "worker"]
    hired = news.chance.choice(people) if people else {"kind": "worker"}
    news.changes["add_resources"] = [hired | {"id": f"Hired {tag}"}]


def _is_begun(step: Document) -> bool:
    return any(map(step.get, (*_UNBEGUN, "lots")))
