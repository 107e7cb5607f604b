"""Builds a request's materials, and what each step consumes and produces."""

from functools import cache

from shopsched.services.formats.sheets.building.links import step_finder, step_ids
from shopsched.services.formats.sheets.building.plant import Document, Plant, Route
from shopsched.services.formats.sheets.layouts.components import Bills
from shopsched.services.formats.sheets.tables.table import Table
from shopsched.services.formats.sheets.values.spelling import loose
from shopsched.solver_ext.schema.faults import quoted


def read_materials(bills: Bills, routes: list[Route], plant: Plant) -> Document:
    """Every component that has a supply is listed, since a later order may need it."""

    @cache
    def records(table: Table) -> list[Document]:
        lines = plant.convert.records(table, "receipt", "arrival", "lead_time")
        if table.has("receipt") and not table.grid.may_guess:  # it stands in an order's first line
            for line, name in zip(lines, table.columns["receipt"].filled_down(), strict=True):
                line["receipt"] = name or None
        return lines

    materials: list[Document] = []
    for name, supply in bills.supplies.items():
        material: Document = {"id": name, "stock": supply.stock, "receipts": []}
        if origin := supply.lead_time:
            material["lead_time"] = records(origin.table)[origin.row].get("lead_time")
            plant.note(("materials", len(materials)), origin.table, origin.row)
        for at, (amount, (table, row, _)) in enumerate(supply.receipts):
            line = records(table)[row]
            receipt = {"id": line.get("receipt"), "at": line.get("arrival"), "amount": amount}
            material["receipts"].append(receipt)
            plant.note(("materials", len(materials), "receipts", at), table, row, "arrival")
        materials.append(material)
    for route in routes:
        _add_portions(bills, route, plant)
    return {"materials": materials} if materials else {}


def _add_portions(bills: Bills, route: Route, plant: Plant) -> None:
    """A component is taken by the first step, unless its line names another."""
    job, operations = route[0][0].job, [step[0].operation for step in route]
    steps = dict(zip(step_ids(operations), operations, strict=True))
    find = step_finder(job, operations)
    by_machine = {
        loose(name): label
        for label, step in reversed([*zip(steps, route, strict=True)])
        for name in (way.choice.get("machine", "") for way in step)
    }
    for name, amount, step, origin, _ in bills.needs.get(job["id"], ()):
        label = step and (find(step) or by_machine.get(loose(plant.members(step)[0])))
        if step and not label and "routes" not in job:
            plant.findings.warn(
                f"{quoted(name)}{origin.table.grid.within()} is for a step {quoted(step)} that "
                "some orders do not have. Their first step takes it."
            )
        portions = steps.get(label or "", operations[0]).setdefault("consumes", [])
        same = next((each for each in portions if each["material"] == name), None)
        if same is None:
            portions.append(same := {"material": name, "unit_amount": 0})
        same["unit_amount"] += amount
    if job["id"] in bills.makes:
        operations[-1]["produces"] = [{"material": bills.makes[job["id"]], "unit_amount": 1}]
