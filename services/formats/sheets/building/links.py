"""What waits for what: jobs for their components, and steps for other steps."""

import re
from collections.abc import Collection, Mapping
from itertools import groupby

from shopsched.services.formats.draft import listing
from shopsched.services.formats.sheets.building.plant import Document
from shopsched.services.formats.sheets.building.steps import step_number
from shopsched.services.formats.sheets.tables.findings import Findings
from shopsched.services.formats.sheets.tables.table import Table
from shopsched.services.formats.sheets.values.spelling import Matcher
from shopsched.services.formats.sheets.vocabulary.terms import NO_STEP, NOTHING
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


def link_steps(job: Document, jobs: Collection[str], *, are_all_stated: bool) -> None:
    """Turns each step's cells into lists. A step that follows the one before it need not say so.

    With `are_all_stated`, an empty cell follows nothing, once any of the job's cells is filled.
    """
    operations = job["operations"]
    ids = [operation.get("id", str(at + 1)) for at, operation in enumerate(operations)]
    known: dict[object, str] = {}
    for label, operation in zip(ids, operations, strict=True):
        if name := operation.get("name"):
            known |= {name: label, f"{job['id']} - {name}": label}
    known |= {step_number(label) or label: label for label in ids}
    is_stated = are_all_stated and any("follows" in operation for operation in operations)
    for at, operation in enumerate(operations):
        if "after" in operation:
            operation["after"] = name_list(operation["after"], jobs)
        if text := operation.pop("follows", "none" if is_stated else None):
            is_first = text.lower() in NO_STEP and text not in ids
            names = [] if is_first else [text] if text in known else name_list(text, ids)
            follows = [known.get(step_number(name) or name, name) for name in names]
            if follows != ids[max(0, at - 1) : at]:
                operation["follows"] = follows


def link_stages(operations: list[Document], stages: list[float]) -> None:
    """Steps of one stage run side by side, after all those of the stage before."""
    ids = [operation.get("id", str(at + 1)) for at, operation in enumerate(operations)]
    before: list[str] = []
    for _, group in groupby(range(len(ids)), key=stages.__getitem__):
        places = list(group)
        for at in places:
            if before != ids[max(0, at - 1) : at]:
                operations[at].setdefault("follows", before)
        before = [ids[at] for at in places]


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
