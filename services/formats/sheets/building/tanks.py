"""Tanks and tools that are kept until a later step has ended."""

import re

from shopsched.services.formats.sheets.building.links import step_finder, step_ids
from shopsched.services.formats.sheets.building.plant import Document, Plant, Route, Way
from shopsched.services.formats.sheets.building.resources import name_of, with_field
from shopsched.services.formats.sheets.tables.findings import Origin
from shopsched.services.formats.sheets.tables.table import Table
from shopsched.services.formats.sheets.vocabulary.terms import YES_OR_NO
from shopsched.solver_ext.schema.faults import quoted

THE_NEXT = re.compile(r"next|empt|下")
THE_LAST = re.compile(r"(the )?(end|last( \w+)?|end of (the )?(job|order|route)|最后)")
STEM = 4  # letters in which "filling" agrees with "Fill" and "Filler 2"


def keep_tanks(routes: list[Route], long: Table, plant: Plant, transport: Document | None) -> None:
    """A machine that is kept gets a tool to match, which its step takes and a later one frees."""
    if not (plant.kept_until or long.has("until")):
        return
    stated = plant.convert.ids(long, "until")
    times = (
        [transport["default"], *(t["duration"] for t in transport["times"])] if transport else [0]
    )
    tools: dict[
        str, tuple[str, Origin] | None
    ] = {}  # by id and by skill, with any end of their own
    for name, (_, tool) in plant.resources.items():
        for key in (name, *tool.get("skills", ())) if tool["kind"] == "tool" else ():
            tools[key] = tools.get(key) or plant.kept_until.get(name)
    for route in routes:
        for at, way in ((at, way) for at, step in enumerate(route) for way in step):
            text, machine = stated[way.row], way.choice.get("machine", "")
            if text and YES_OR_NO.get(text.lower()) is False:
                continue
            own = (text, Origin(long, way.row, "until")) if text else None
            uses = [*way.choice.get("uses", ())]
            ends = {
                number: own or tools[name_of(use)]
                for number, use in enumerate(uses)
                if name_of(use) in tools
            }
            if machine in plant.machines and (machine in plant.kept_until or (own and not ends)):
                ends[len(uses)] = own or plant.kept_until[machine]
                uses.append(_tool_of(machine, plant))
                _pour_at_once(route, at, plant, max(times))
            for number, end in ends.items():
                if end and (label := _later_step(route, at, *end, plant)):
                    uses[number] = with_field(uses[number], until=label)
            way.choice.update({"uses": uses} if uses else {})


def _tool_of(machine: str, plant: Plant) -> str:
    _, tool = plant.resource(f"{machine} (full)")
    stations = plant.machines[machine][1].get("capacity", 1)
    tool |= {"kind": "tool", "capacity": 1e6 if stations == "unlimited" else stations}
    plant.tanks.add(machine)
    return str(tool["id"])


def _pour_at_once(route: Route, at: int, plant: Plant, transport: float) -> None:
    """A batch has nowhere to wait between its kettle and its tank."""
    if at == 0 or "follows" in route[at][0].operation:
        return
    before = route[at - 1][0].operation
    machines = (plant.machines.get(way.choice.get("machine", "")) for way in route[at - 1])
    is_blocking = all(entry and entry[1].get("blocking") for entry in machines)
    if not (is_blocking or before.keys() & {"transfer", "max_lag"}):
        before["max_lag"] = before.get("lag", 0) + transport
        plant.findings.warn(
            "A batch goes into its tank as soon as the step before has ended. If it can wait, give "
            'that step a "Max wait", or make its machine "Blocking".'
        )


def _later_step(route: Route, at: int, text: str, origin: Origin, plant: Plant) -> str | None:
    """The step that words such as "30", "Fill" or "end of filling" mean."""
    job, operations = route[0][0].job, [step[0].operation for step in route]
    later = dict(zip(step_ids(operations)[at + 1 :], route[at + 1 :], strict=True))
    words = re.findall(r"[^\W\d]+|\d+", text.lower())
    find = step_finder(job, operations)
    found = [label for label in map(find, [text, *words]) if label in later]
    found += [label for label, step in later.items() if _is_meant(step, words)]
    if found or not later:
        return next(iter(found), None)
    if THE_LAST.fullmatch(text.lower()):
        return list(later)[-1]
    if not (THE_NEXT.search(text.lower()) or YES_OR_NO.get(text.lower())):
        if origin.table.kind == "operations":
            plant.findings.fault(
                *origin, f"job {quoted(job['id'])} has no later step {quoted(text)}."
            )
        else:
            plant.findings.warn(
                f"Where no later step is {quoted(text)}, a tank or tool is kept until the next."
            )
    return next(iter(later))


def _is_meant(step: list[Way], words: list[str]) -> bool:
    names = [step[0].operation.get(field, "") for field in ("name", "id")]
    names += [way.choice.get("machine", "") for way in step]
    stems = {word[:STEM] for name in names for word in re.findall(r"[^\W\d]+", name.lower())}
    stems = {stem for stem in stems - {"end", "step", "the"} if len(stem) > 2 or not stem.isascii()}
    return any(word.startswith(stem) for word in words for stem in stems)
