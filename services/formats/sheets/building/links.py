"""What waits for what: jobs for their components, and steps for other steps."""

import re
from collections.abc import Callable, Collection, Mapping
from functools import partial
from itertools import groupby

from shopsched.services.formats.draft import listing
from shopsched.services.formats.sheets.building.plant import Document
from shopsched.services.formats.sheets.building.steps import step_number
from shopsched.services.formats.sheets.tables.findings import Findings
from shopsched.services.formats.sheets.tables.table import Table
from shopsched.services.formats.sheets.values.spelling import Matcher, loose
from shopsched.services.formats.sheets.vocabulary.terms import NO_STEP, NOTHING, YES_OR_NO
from shopsched.solver_ext.schema.faults import quoted


def name_list(text: str, known: Collection[str]) -> list[str]:
    if text in known:
        return [text]
    names = [name for part in re.split("[,;|，；、]", text) if (name := part.strip(" []'"))]
    spaced = text.split()
    return spaced if all(name in known for name in spaced) else names


def tell_steps_from_jobs(table: Table) -> None:
    """A column of predecessors that names steps, or their machines, says what each step follows."""
    after, jobs = table.columns.get("after"), set(table.columns["job"].texts())
    if not after or table.has("follows"):
        return
    for role in filter(table.has, ("operation", "name", "machine")):
        labels = set(table.columns[role].texts())
        known = labels | jobs
        names = {name for text in after.texts() for name in name_list(text, known)}
        if names and names <= labels and names.isdisjoint(jobs):
            cells = ["none" if cell in NOTHING else cell for cell in after.cells]
            table.give("follows", table.columns.pop("after")._replace(cells=cells))
            if role == "machine":  # each is a step, though several may have one number
                if table.has("operation"):
                    table.columns["position"] = table.columns["operation"]
                table.columns["operation"] = table.columns["machine"]
            return


def step_ids(operations: list[Document]) -> list[str]:
    return [operation.get("id", str(at + 1)) for at, operation in enumerate(operations)]


def step_finder(job: Document, operations: list[Document]) -> Callable[[str], str | None]:
    """Gives the id of the step that a cell means, by its number or its name."""
    ids, known = step_ids(operations), dict[object, str]()
    for label, operation in zip(ids, operations, strict=True):
        if name := operation.get("name"):
            known |= {loose(name): label, loose(f"{job['id']} - {name}"): label}
    known |= {step_number(label) or loose(label): label for label in ids}
    return lambda text: text if text in ids else known.get(step_number(text) or loose(text))


def link_steps(
    job: Document, operations: list[Document], jobs: Collection[str], *, are_all_stated: bool
) -> None:
    """Turns each step's cells into lists. A step that follows the one before it need not say so.

    With `are_all_stated`, an empty cell follows nothing, once any of the job's cells is filled.
    """
    ids, find = step_ids(operations), step_finder(job, operations)
    is_stated = are_all_stated and any("follows" in operation for operation in operations)
    for at, operation in enumerate(operations):
        if "after" in operation:
            operation["after"] = name_list(operation["after"], jobs)
        if text := operation.pop("same_machine_as", None):
            answer = None if find(text) else YES_OR_NO.get(text.lower())
            if answer is not False:  # a mere yes means the step before
                operation["same_machine_as"] = ids[at - 1] if answer and at else find(text) or text
        if text := operation.pop("follows", "none" if is_stated else None):
            is_first = text.lower() in NO_STEP and text not in ids
            names = [] if is_first else [text] if find(text) else name_list(text, ids)
            follows = [find(name) or name for name in names]
            if follows != ids[max(0, at - 1) : at]:
                operation["follows"] = follows


def link_stages(operations: list[Document], stages: list[float]) -> None:
    """Steps of one stage run side by side, after all those of the stage before."""
    ids, before = step_ids(operations), list[str]()
    for _, group in groupby(range(len(ids)), key=stages.__getitem__):
        places = list(group)
        for at in places:
            if before != ids[max(0, at - 1) : at]:
                operations[at].setdefault("follows", before)
        before = [ids[at] for at in places]


def name_steps_apart(job: Document) -> None:
    """Each route numbers its steps anew, but a request's ids are unique in their job."""
    del job["operations"]
    for route in job["routes"]:
        operations, own = route["operations"], partial("{}.{}".format, route["id"])
        for label, operation in zip(step_ids(operations), operations, strict=True):
            operation["id"] = own(label)
            if "follows" in operation:
                operation["follows"] = list(map(own, operation["follows"]))
            choices = operation.get("alternatives", [operation])
            for part in (operation, *(use for choice in choices for use in choice.get("uses", ()))):
                for field in ("same_machine_as", "until") if isinstance(part, dict) else ():
                    if field in part:
                        part[field] = own(part[field])


def link_jobs(
    jobs: list[Document], components: Mapping[str, list[str]], findings: Findings
) -> None:
    """Gives each job its `after`: from its own cell, its children's, and a bill of materials."""
    by_id = {job["id"]: job for job in jobs}
    find, strangers = Matcher(by_id), []
    waits = {name: [*components.get(name, ())] for name in by_id}
    for job in jobs:
        waits[job["id"]] += name_list(job.pop("after"), by_id) if "after" in job else []
        for name in name_list(job.pop("parent"), by_id) if "parent" in job else ():
            if (parent := find(name)) is None:
                strangers += [] if name in NO_STEP else [name]
            elif parent != job["id"]:
                waits[parent].append(job["id"])
    for name, after in waits.items():
        if after:
            by_id[name]["after"] = list(dict.fromkeys(after))
    if names := listing(map(quoted, dict.fromkeys(strangers))):
        findings.warn(
            f"These parent orders are no jobs, so nothing waits for their parts: {names}."
        )
