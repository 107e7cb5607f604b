"""Edits: the ERP's statements and the planner's changes, each as the body of a reschedule.

A stored edit has no `now`. One whose meaning depends on the time has `at`, in the shop's seconds.
"""

from collections.abc import Iterable

from shopsched.services.shops.floor import Document, Key, key_in, step_of

STAYING = ("objective", "solver", "metadata")  # unless a statement states them
BY_NAME = ("downtime", "uptime", "repaired")
OF_THE_MOMENT = {"actuals", "not_started", "interrupt", "pin", "unpin", "materials"}
OF_THE_REPLAN = ("keep", "freeze", "progress")


def subjects(edit: Document) -> set[tuple[str, object]]:
    """The jobs, machines and so on that an edit is about."""
    found: set[tuple[str, object]] = set()
    for field, value in edit.items():
        if field in BY_NAME:
            found.update(("hours", name) for name in value)
        if field == "materials":
            found.update(("material", each["id"]) for each in value or ())
            continue
        for entry in value if isinstance(value, list) else ():
            if not isinstance(entry, dict):
                found.add(("job", entry))
                continue
            routes = (entry, *(entry.get("routes") or ()))
            waiting = (entry, *(step for each in routes for step in each.get("operations") or ()))
            names = [other for part in waiting for other in part.get("after") or ()]
            found.update(("job", name) for name in (entry.get("job") or entry["id"], *names))
    return found | ({("floor", None)} if edit.get("pin") else set())  # two bookings may clash


def are_independent(one: Document, other: Document) -> bool:
    """Whether each is as valid after the other as without it."""
    fields = one.keys() | other.keys()
    if fields.isdisjoint({"uptime", "repaired"}):  # then downtime only adds up
        one, other = one | {"downtime": {}}, other | {"downtime": {}}
    return "shop" not in fields and subjects(one).isdisjoint(subjects(other))


def together(first: Document, second: Document) -> Document:
    """One edit that says all that both do. The entries of the first keep their positions."""
    both = first | second
    for field in first.keys() & second.keys():
        if isinstance(first[field], list):
            both[field] = first[field] + second[field]
        elif field in BY_NAME:
            both[field] = together(first[field], second[field])
    return both


def merged(edits: Iterable[Document]) -> list[Document]:
    """As few edits as come to the same, since each one costs a pass over the plan."""
    stages: list[Document] = []
    for edit in edits:
        if stages and stages[-1].keys() == edit.keys() == {"shop"}:
            stays = {name: value for name, value in stages[-1]["shop"].items() if name in STAYING}
            stages[-1] = {"shop": stays | edit["shop"]}
        elif stages and are_independent(stages[-1], edit) and _agree_in_time(stages[-1], edit):
            stages[-1] = together(stages[-1], edit)
        else:
            stages.append(edit)
    return stages


def _agree_in_time(one: Document, other: Document) -> bool:
    return len({each["at"] for each in (one, other) if "at" in each}) < 2


def overruled(edit: Document) -> set[tuple[str, str | None]]:
    """The steps, or whole jobs, of which an edit says better than the floor's earlier events."""
    named = (*edit.get("actuals", ()), *edit.get("not_started", ()))
    replaced = {job["id"] for job in edit.get("add_jobs", ())} & set(edit.get("remove_jobs", ()))
    return {*map(key_in, named), *((job, None) for job in replaced)}


def overrules(named: set[tuple[str, str | None]], key: Key) -> bool:
    """Whether what `overruled` gives takes in that step or lot."""
    return not named.isdisjoint((key, step_of(key), (key[0], None)))
