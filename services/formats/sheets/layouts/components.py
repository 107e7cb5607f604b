"""Bills of materials: what each order consumes, and which orders make the components of which."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from shopsched.services.formats.draft import listing
from shopsched.services.formats.sheets.grids.grid import Cell, CellBudget, cell_text, is_number
from shopsched.services.formats.sheets.layouts.kinds import VOCABULARIES
from shopsched.services.formats.sheets.layouts.supplies import Supply, read_supplies
from shopsched.services.formats.sheets.layouts.unfolding import key_of
from shopsched.services.formats.sheets.tables.findings import Findings, Origin
from shopsched.services.formats.sheets.tables.table import Column, Table, naming
from shopsched.services.formats.sheets.values.converter import Converter
from shopsched.services.formats.sheets.values.measures import Amount
from shopsched.services.formats.sheets.values.spelling import Matcher
from shopsched.services.formats.sheets.vocabulary.headers import Meaning
from shopsched.services.formats.sheets.vocabulary.names import OF_A_BILL
from shopsched.services.formats.sheets.vocabulary.phrases import name_key
from shopsched.solver_ext.schema.faults import quoted

READ = "component", "per_parent", "required", "issued", "base_quantity", "consumed_at"
MERE_AMOUNTS = "qty", "quantity", "amount", "materialqty", "数量"


class Need(NamedTuple):
    component: str
    amount: float  # for each piece; in the lines of one order, perhaps for all of them
    step: str | None
    origin: Origin
    is_total: bool = False


class Order(NamedTuple):
    name: str
    product: str
    quantity: float
    left: float  # to be made
    row: int  # in the table of orders; for an order that was added, that of its parent


def bills_within(tables: list[Table], work: list[Table], findings: Findings) -> list[Table]:
    """The components that stand in tables of the work. With no bill at all, stock is not read."""
    supplies = [table for table in tables if table.kind in ("stock", "receipts")]
    listed = (table.columns["material"] for table in supplies if table.has("material"))
    stocked = Matcher(text for column in listed for text in column.texts())
    has_bill = any(table.kind == "components" and table.row_numbers for table in tables)
    bills = []
    for table in filter(key_of, work):
        if supplies and not (has_bill or table.has("component")):
            _find_components(table, stocked)
        if table.has("component"):
            bills.append(_bill_in(table))
    for table in supplies if not (has_bill or bills) else ():
        if table.row_numbers:
            table.kind = None
            findings.warn("Stock and deliveries count only with a bill of materials.")
    return bills


def _find_components(table: Table, stocked: Matcher) -> None:
    """As where a product has its "Resin" and its "kg per unit"."""
    guess = VOCABULARIES["components"].guess
    amounts = [(guess(column.header), column) for column in table.unread()]
    amounts = [(m, c) for m, c in amounts if m.role in ("per_parent", "required") and m.rank]
    if table.has("unit_size"):
        amounts.append((Meaning("per_parent"), table.columns["unit_size"]))
    if amounts and (components := naming(stocked, table.unread())):
        table.give("component", components)
        table.columns[amounts[0][0].role] = amounts[0][1]._replace(meaning=amounts[0][0])


def _bill_in(table: Table) -> Table:
    columns = {role: table.columns.pop(role) for role in OF_A_BILL if table.has(role)}
    table.unfolded |= {column.position: column.meaning for column in columns.values()}
    roles = {"job": "job", "product": "parent", "base_quantity": "base_quantity"}
    if "item" in columns:
        columns["parent"], roles["product"] = columns.pop("item"), "version"
    if table.grid.may_guess and "consumed_at" not in columns:  # an ERP's lists stand side by side
        roles["operation"] = "consumed_at"
    columns |= {new: table.columns[old] for old, new in roles.items() if table.has(old)}
    return replace(table, columns=columns)


class Bills:
    """A component that the shop makes is waited for, unless it has stock. Then it is a material."""

    def __init__(
        self, tables: list[Table], supplies: list[Table], convert: Converter, budget: CellBudget,
        findings: Findings,
    ) -> None:  # fmt: skip
        self._tables, self._convert, self._budget, self._findings = (
            tables,
            convert,
            budget,
            findings,
        )
        for table in tables:
            table.require(["parent", "job"], ["component"])
        self._spelt = Matcher(text for t in tables for text in t.columns["component"].texts())
        self.supplies: dict[str, Supply] = read_supplies(supplies, self._spelt, convert, findings)
        self.after: dict[str, list[str]] = defaultdict(list)  # the jobs that each waits for
        self.needs: dict[str, list[Need]] = defaultdict(list)  # by job, of what has a supply
        self.makes: dict[str, str] = {}  # the material that each job puts into stock
        self._makers: dict[str, str] = {}  # the product of each component that the shop makes

    def explode(self, orders: Table, routed: list[str]) -> Table:
        """The orders, with one added wherever a component has a routing and is lacking."""
        find = Matcher([*routed, *orders.columns["product"].filled_down()])
        made = self._orders(orders, find)
        lines, own = self._lines(find, Matcher(o.name for found in made.values() for o in found))
        # An order's own list of components takes the place of its product's.
        parents = self._parents_first(lines, own, made)
        flat: dict[str, list[Need]] = {}
        for parent in reversed(parents):
            flat[parent] = self._flattened(lines.get(parent, []), flat)
        queues = {product: _Queue(found) for product, found in made.items()}
        spare = {name: supply.total for name, supply in self.supplies.items()}
        for name in spare.keys() & self._makers.keys():
            spare[name] += sum(order.left for order in made.get(self._makers[name], ()))
        is_pegged = orders.has("parent") and not orders.columns["parent"].is_empty
        added, unlimited, is_routed = list[Order](), dict[str, None](), Matcher(routed)
        for order in (order for parent in parents for order in made[parent]):
            needs = self._flattened(own[order.name], flat) if order.name in own else None
            lacking: dict[str, float] = defaultdict(float)
            for need in flat[find(order.product) or order.product] if needs is None else needs:
                name, maker = need.component, self._makers.get(need.component)
                each = need.amount / order.quantity if need.is_total else need.amount
                self._budget.spend(1)
                if name in self.supplies:
                    self.needs[order.name].append(need._replace(amount=each))
                    taken = min(spare[name], each * order.left)
                    spare[name] -= taken
                    if maker and is_routed(maker) and each * order.left - taken > 1e-9:
                        lacking[name] += each * order.left - taken
                elif not maker:
                    unlimited[name] = None
                elif maker in queues and not is_pegged:
                    self.after[order.name] += queues[maker].take(each * order.quantity)
                elif not is_pegged:
                    lacking[name] += each * order.quantity
            for name, count in lacking.items():
                self._budget.spend(1, rows=1)
                maker = self._makers[name]
                added.append(Order(f"{order.name}/{maker}", maker, count, count, order.row))
                made[maker].append(added[-1])
                self.after[order.name] += [] if name in self.supplies else [added[-1].name]
        for name in self.supplies.keys() & self._makers.keys():
            self.makes |= {order.name: name for order in made[self._makers[name]]}
        shared = {p: made[p][0].name for p in queues if len(made[p]) > 1}
        self._report(added, unlimited, shared, is_pegged=is_pegged)
        return _extended(orders, added) if added else orders

    def _orders(self, orders: Table, find: Matcher) -> dict[str, list[Order]]:
        made: dict[str, list[Order]] = defaultdict(list)
        names, products = (orders.columns[role].filled_down() for role in ("job", "product"))
        done = orders.columns.get("order_done")
        for row, line in enumerate(self._convert.records(orders, "quantity", "order_status")):
            quantity, state = line.get("quantity") or 1, line.get("order_status", "open")
            count = done.cells[row] if done else 0
            count = self._convert.number(count) if is_number(count) else 0
            left = max(0, quantity - count) if state == "open" else 0
            if state != "cancelled":
                order = Order(names[row], products[row], quantity, left, row)
                made[find(order.product) or order.product].append(order)
        return made

    def _lines(
        self, find: Matcher, find_job: Matcher
    ) -> tuple[dict[str, list[Need]], dict[str, list[Need]]]:
        """By parent, and by job. An order may name its product, or a version of its bill."""
        by_parent, by_job = defaultdict[str, list[Need]](list), defaultdict[str, list[Need]](list)
        in_use: dict[str, str] = {}  # each parent's version
        for table in self._tables:
            blank = [""] * len(table.row_numbers)
            jobs, parents, versions = (
                table.columns[role].filled_down() if table.has(role) else blank
                for role in ("job", "parent", "version")
            )
            for row, need in self._needs(table, list(zip(parents, versions, strict=True))):
                parent = find(parents[row]) or self._spelt(parents[row]) or parents[row]
                if jobs[row]:
                    by_job[find_job(jobs[row]) or jobs[row]].append(need)
                elif versions[row] and (version := find(versions[row])):
                    by_parent[version].append(need)
                elif in_use.setdefault(parent, versions[row]) == versions[row]:
                    by_parent[parent].append(need)
                else:
                    self._findings.warn(f"{quoted(parent)} has several bills. The first was read.")
            for parent, version in zip(parents, versions, strict=True):
                if version and (name := self._spelt(parent)) and (product := find(version)):
                    self._makers.setdefault(name, product)
        names = {
            need.component for found in (*by_parent.values(), *by_job.values()) for need in found
        }
        self._makers |= {name: product for name in names if (product := find(name))}
        return by_parent, by_job

    def _needs(self, table: Table, bills: list[tuple[str, str]]) -> Iterator[tuple[int, Need]]:
        each = table.columns.get("per_parent")
        # Beside an order, a mere "Qty" is for all of it.
        is_total = bool(
            each and name_key(each.basis.name) in MERE_AMOUNTS and not each.basis.per_piece
        )
        scraps = self._convert.column(table, "scrap", partial(self._scrap, table))
        bases: dict[tuple[str, str], float] = {}
        for row, line in enumerate(self._convert.records(table, *READ)):
            base = bases[bills[row]] = line.get("base_quantity") or bases.get(bills[row], 1)
            if "component" not in line:
                continue
            name = self._spelt(line["component"]) or ""
            role = "per_parent" if "per_parent" in line or "required" not in line else "required"
            supply, origin = self.supplies.get(name) or Supply(name), Origin(table, row, role)
            amount = supply.count(line.get(role, Amount(1)), origin, self._findings)
            amount *= 1 + (scraps[row] or 0)
            is_all = table.has("job") and (is_total or role == "required")
            if is_all:
                amount = max(0, amount - supply.count(line.get("issued"), origin, self._findings))
            else:
                amount /= base * (each.basis.pieces if each else 1)
            if amount < 0:
                self._findings.fault(*origin, "a component's quantity cannot be negative.")
            elif amount:
                yield row, Need(name, amount, line.get("consumed_at"), origin, is_all)

    def _scrap(self, table: Table, cell: Cell) -> float:
        """5 and 5 % are the same, and so is 0.05 unless the header has a % of its own."""
        text = cell_text(cell)
        number = self._convert.number(text.rstrip("% ") if "%" in text else cell)
        is_percent = (
            number >= 1 or "%" in text or ("%" in table.columns["scrap"].header and number > 0.2)
        )
        return number / 100 if is_percent else number

    def _flattened(self, needs: list[Need], flat: dict[str, list[Need]]) -> list[Need]:
        """A component with a bill, but no routing and no stock, is a mere grouping of others."""
        found: dict[tuple[str, str | None, bool], Need] = {}
        for need in needs:
            supply, parts = self.supplies.get(need.component), flat.get(need.component)
            is_kit = parts and need.component not in self._makers and not (supply and supply.total)
            for part in parts if parts and is_kit else [need._replace(amount=1)]:
                self._budget.spend(1)
                key = part.component, need.step, need.is_total
                amount = need.amount * part.amount + (found[key].amount if key in found else 0)
                found[key] = need._replace(component=part.component, amount=amount)
        return list(found.values())

    def _parents_first(
        self, lines: dict[str, list[Need]], own: dict[str, list[Need]], made: dict[str, list[Order]]
    ) -> list[str]:
        graph = {parent: [*needs] for parent, needs in lines.items()}
        for product, orders in made.items():
            graph.setdefault(product, []).extend(n for o in orders for n in own.get(o.name, ()))
        children = {
            parent: [self._makers.get(need.component, need.component) for need in needs]
            for parent, needs in graph.items()
        }
        try:
            return list(TopologicalSorter(children).static_order())[::-1]
        except CycleError as error:
            circle = listing(map(quoted, error.args[1][1:]))
            raise self._tables[0].refusal(
                f"these are components of themselves: {circle}."
            ) from None

    def _report(
        self,
        added: list[Order],
        unlimited: Iterable[str],
        shared: dict[str, str],
        *,
        is_pegged: bool,
    ) -> None:
        """`shared` has the first order of each product that has several."""
        warn = self._findings.warn
        if names := listing(map(quoted, unlimited)):
            tell = self._findings.doubt if self.supplies else warn
            tell(f"Components with no routing, stock or delivery are unlimited: {names}.")
        if not (self.after or self.needs or unlimited or is_pegged):
            self._findings.doubt(
                f"The bill of materials{self._tables[0].grid.within()} is for none of the orders."
            )
        if names := listing(quoted(order.name) for order in added):
            warn(f"Jobs were added for components that have no order: {names}.")
        waited_for = {name for names in self.after.values() for name in names}
        if products := listing(quoted(p) for p, first in shared.items() if first in waited_for):
            warn(
                f"The orders for {products} serve their parents by quantity, in the order of the "
                'rows. To choose, give each order a "parent order".'
            )


class _Queue:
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
