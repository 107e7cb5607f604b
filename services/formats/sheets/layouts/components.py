"""A bill of materials: which orders make the components of which."""

from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from shopsched.services.formats.draft import listing
from shopsched.services.formats.sheets.grids.grid import Cell, CellBudget, cell_text
from shopsched.services.formats.sheets.tables.table import Column, Table
from shopsched.services.formats.sheets.values.converter import Converter
from shopsched.services.formats.sheets.values.spelling import Matcher
from shopsched.services.formats.sheets.vocabulary.headers import Meaning
from shopsched.services.formats.sheets.vocabulary.terms import NOTHING
from shopsched.solver_ext.schema.faults import quoted

After = dict[str, list[str]]
"""By job, the jobs that make its components."""


class Order(NamedTuple):
    name: str
    product: str
    quantity: float
    row: int  # in the table of orders; for an order that was added, that of its parent


def with_components(
    orders: Table, bill: Table, routed: Iterable[str], convert: Converter, budget: CellBudget
) -> tuple[Table, After]:
    """The orders, with one added wherever a component has a routing and no order at all."""
    products = orders.columns["product"].filled_down()
    find = Matcher([*routed, *products])
    needs = _needs(bill, find, convert)
    made: dict[str, list[Order]] = defaultdict(list)
    names, amounts = orders.columns["job"].filled_down(), convert.amounts(orders, "quantity")
    states = convert.ids(orders, "order_status")
    for row, (name, product, amount) in enumerate(zip(names, products, amounts, strict=True)):
        if states[row] == "cancelled":
            continue
        made[find(product) or product].append(Order(name, product, amount or 1, row))
    supplies = {product: _Supply(found) for product, found in made.items()}
    after: After = defaultdict(list)
    added = []
    for parent in _parents_first(bill, needs):
        for order in made[parent]:
            for component, each in needs.get(parent, {}).items():
                need = order.quantity * each
                if component in supplies:
                    after[order.name] += supplies[component].take(need)
                else:
                    budget.spend(1, rows=1)
                    added.append(Order(f"{order.name}/{component}", component, need, order.row))
                    made[component].append(added[-1])
                    after[order.name].append(added[-1].name)
    _report(bill, after, added, made, supplies)
    return _extended(orders, added) if added else orders, after


class _Supply:
    """A component's orders, which serve the parents in the order of their rows."""

    def __init__(self, orders: list[Order]) -> None:
        self._orders, self._left = deque(orders), orders[0].quantity

    def take(self, need: float) -> list[str]:
        names = []
        while True:
            if self._left > 1e-9 or len(self._orders) == 1:
                names.append(self._orders[0].name)
            if need <= self._left + 1e-9 or len(self._orders) == 1:
                self._left -= need
                return names
            need -= self._left
            self._orders.popleft()
            self._left = self._orders[0].quantity


def _needs(bill: Table, find: Matcher, convert: Converter) -> dict[str, dict[str, float]]:
    """By parent, how many of each component that the shop makes. Any other is bought."""
    bill.require(["parent"], ["component"])
    listed: dict[str, list[tuple[str, float]]] = defaultdict(list)
    parents, children = bill.columns["parent"].filled_down(), bill.columns["component"].cells
    for parent, child, each in zip(
        parents, children, convert.amounts(bill, "per_parent"), strict=True
    ):
        if child not in NOTHING and each != 0:
            name = cell_text(child)
            listed[find(parent) or parent].append((find(name) or name, each or 1))
    order = _parents_first(bill, {parent: dict(found) for parent, found in listed.items()})
    needs: dict[str, dict[str, float]] = {}
    for parent in reversed(order):
        needs[parent] = defaultdict(float)
        for child, each in listed.get(parent, ()):
            # A component with no routing may still be a mere grouping of others that have one.
            for name, count in ({child: 1.0} if find(child) else needs[child]).items():
                needs[parent][name] += each * count
    return needs


def _parents_first(bill: Table, needs: dict[str, dict[str, float]]) -> list[str]:
    try:
        return list(TopologicalSorter(needs).static_order())[::-1]
    except CycleError as error:
        circle = listing(map(quoted, error.args[1][1:]))
        raise bill.refusal(f"these are components of themselves: {circle}.") from None


def _report(
    bill: Table,
    after: After,
    added: list[Order],
    made: dict[str, list[Order]],
    ordered: Iterable[str],
) -> None:
    if not after:
        bill.kind = None  # all its components are bought
    if added:
        names = listing(quoted(order.name) for order in added)
        bill.warnings.append(f"Jobs were added for components that have no order: {names}.")
    waited_for = {name for names in after.values() for name in names}
    shared = (p for p in ordered if len(made[p]) > 1 and made[p][0].name in waited_for)
    if products := listing(map(quoted, shared)):
        bill.warnings.append(
            f"The orders for {products} serve their parents by quantity, in the order of the rows. "
            'To choose, give each order a "parent order".'
        )


def _extended(orders: Table, added: list[Order]) -> Table:
    """An added order has its parent's release, state and priority, and none of its other values."""
    count = len(orders.row_numbers)
    table = orders.take([*range(count), *(order.row for order in added)])
    link = table.columns["product"]
    blank: list[Cell] = [""] * len(link.cells)
    plain = Column("Quantity", blank, Meaning("quantity"), link.grid, link.row_numbers)
    new: dict[str, list[Cell]] = {
        "job": [order.name for order in added],
        "product": [order.product for order in added],
        "quantity": [float(order.quantity) for order in added],
    }
    columns = {
        role: column._replace(cells=column.cells[:count] + new.get(role, blank[count:]))
        for role, column in ({"quantity": plain} | table.columns).items()
        if role not in ("release", "order_status", "priority")
    }
    return replace(table, columns=table.columns | columns)
