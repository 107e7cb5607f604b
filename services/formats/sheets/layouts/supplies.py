"""What sheets of stock and of purchase orders say that there is, and will be."""

import math
from dataclasses import dataclass, field

from shopsched.services.formats.draft import listing
from shopsched.services.formats.sheets.tables.findings import Findings, Origin
from shopsched.services.formats.sheets.tables.table import Table, naming
from shopsched.services.formats.sheets.values.converter import Converter
from shopsched.services.formats.sheets.values.measures import Amount
from shopsched.services.formats.sheets.values.spelling import Matcher
from shopsched.services.formats.sheets.vocabulary.headers import Rank
from shopsched.services.formats.sheets.vocabulary.terms import NOTHING
from shopsched.solver_ext.schema.faults import quoted

READ = "material", "stock", "incoming", "received", "outstanding", "receipt_status", "factor"


@dataclass
class Supply:
    name: str
    unit: str | None = None  # the first that is stated for it
    stock: float = 0
    receipts: list[tuple[float, Origin]] = field(default_factory=list)
    lead_time: Origin | None = None

    @property
    def total(self) -> float:
        return self.stock + sum(amount for amount, _ in self.receipts)

    def count(self, amount: Amount | None, origin: Origin, findings: Findings) -> float:
        """The amount in this material's unit."""
        if amount is None:
            return 0
        self.unit = self.unit or amount.unit
        if (number := amount.to(self.unit)) is None:
            units = f"{quoted(amount.unit or '')} here, but in {quoted(self.unit or '')} elsewhere"
            findings.fault(*origin, f"{quoted(self.name)} is counted in {units}. Use one unit.")
        return number or 0


def read_supplies(
    tables: list[Table], components: Matcher, convert: Converter, findings: Findings
) -> dict[str, Supply]:
    """By component. A material's rows add up, as those of its warehouses do."""
    supplies: dict[str, Supply] = {}
    uncounted = []
    for table in tables:
        table.require(["material"], ["stock", "lead_time", "incoming", "outstanding"])
        _settle_names(table, components)
        lead_times, dates = table.columns.get("lead_time"), table.columns.get("arrival")
        name, state = None, None
        heads = table.columns.get("receipt")
        for row, line in enumerate(convert.records(table, *READ)):
            # An export gives an order's state in its first line only.
            is_further = heads and heads.cells[row] in NOTHING and not table.grid.may_guess
            state = line.get("receipt_status", state if is_further else None)
            name = line.get("material", name if table.grid.may_guess else None)
            has_lead_time = lead_times and lead_times.cells[row] not in NOTHING
            if not (name and (component := components(name))):
                continue
            if not (has_lead_time or line.keys() - {"material"}):
                continue
            supply, origin = (
                supplies.setdefault(component, Supply(component)),
                Origin(table, row, None),
            )
            if factor := line.get("factor"):  # from the supplier's unit to that of the stock
                line |= {r: Amount(line[r].number * factor) for r in READ[2:5] if r in line}
            stock, ordered, received, left = (
                supply.count(line.get(role), origin._replace(role=role), findings)
                for role in READ[1:5]
            )
            supply.stock += stock
            supply.lead_time = origin if has_lead_time else supply.lead_time
            left = left if "outstanding" in line else ordered - received
            if left > 0 and state not in ("done", "cancelled"):
                if state == "held" or not dates or dates.cells[row] in NOTHING:
                    uncounted.append(f"{left:g} of {quoted(name)}{table.grid.within()}")
                else:
                    supply.receipts.append((left, origin))
    if uncounted:
        findings.doubt(
            f"Deliveries that are not firm, or have no date, do not count: {listing(uncounted)}."
        )
    for supply in (supply for supply in supplies.values() if supply.stock < 0):
        findings.warn(f"The stock of {quoted(supply.name)} is negative, and was read as 0.")
        supply.stock = 0
    return {name: supply for name, supply in supplies.items() if supply.stock < math.inf}


def _settle_names(table: Table, components: Matcher) -> None:
    """Of an item's code and its name, the one that the bill of materials has."""
    own = table.columns["material"]
    best = naming(components, [own, *table.unread()])
    if best and best is not own and own.meaning.rank < Rank.MAPPED:
        table.give("material", best)
