"""Joins a table of orders to the operations: by order, or by product to a routing."""

import re
from collections import Counter

from shopsched.services.formats.draft import listing
from shopsched.services.formats.options import option
from shopsched.services.formats.sheets.grids.grid import Cell, CellBudget, cell_text, is_number
from shopsched.services.formats.sheets.layouts.long import guesses, take_guesses
from shopsched.services.formats.sheets.layouts.unfolding import by_route, for_each_job, key_of
from shopsched.services.formats.sheets.tables.findings import Findings
from shopsched.services.formats.sheets.tables.roles import OF_A_LOT
from shopsched.services.formats.sheets.tables.table import Column, Table
from shopsched.services.formats.sheets.values.lists import is_series
from shopsched.services.formats.sheets.values.spelling import Matcher
from shopsched.services.formats.sheets.vocabulary.headers import Meaning, Rank
from shopsched.services.formats.sheets.vocabulary.names import (
    AMOUNTS,
    OF_A_JOB,
    OF_A_PRODUCT,
    POINTS,
)
from shopsched.services.formats.sheets.vocabulary.phrases import name_key
from shopsched.services.formats.sheets.vocabulary.terms import MACHINE_LABEL, NOTHING
from shopsched.solver_ext.schema.faults import quoted, suggestion

OF_ROUTES = re.compile("(?i)rout|operation|step|工艺|工序")
OF_CHOICES = re.compile("(?i)rate|speed|eligib|capab|compatib|alternat|可选|产能")
ORDER_ROLES = {"status": "order_status", "done": "order_done", "left": "order_left"}
ORDER_ROLES |= {"step_release": "release"}
"""What a step's column means in a table that has no steps."""


def as_orders(table: Table) -> None:
    for old, new in ORDER_ROLES.items():
        if not table.has(new):
            table.rename(old, new)


def link_of(orders: Table, operations: Table, *, is_named: bool) -> Column | None:
    """The column that names the operations' jobs or products, going by header and by cells."""
    key = key_of(operations)
    assert key
    own = orders.columns.get(key.meaning.role)
    if own and (own.meaning.rank is Rank.MAPPED or _lists_none(orders, operations, is_named)):
        return own
    find = Matcher(key.texts())
    ranked = []
    for column in orders.found:
        texts, role = column.texts(), column.meaning.role
        shared = sum(find(text) is not None for text in texts)
        same_header = name_key(column.header) == name_key(key.header)
        same_role = role == key.meaning.role and column.meaning.rank > Rank.GUESSED
        is_chance = not is_named and role not in ("job", "product") and all(map(is_number, texts))
        if (
            shared
            and role not in {*AMOUNTS, *POINTS, "after", "parent"}
            and (same_header or not is_chance)
        ):
            ranked.append(((same_header, same_role, shared), column))
    return max(ranked, key=lambda entry: entry[0])[1] if ranked else None


def _lists_none(orders: Table, operations: Table, is_named: bool) -> bool:
    """With no orders there is no work, and not a job for each routing."""
    return is_named and not (orders.row_numbers or operations.has("job"))


def is_by_product(orders: Table, link: Column, operations: Table) -> bool:
    if not operations.has("job") or link.meaning.role == "product":
        return True
    has_other_ids = any(
        c.meaning.role == "job" and c.position != link.position for c in orders.found
    )
    return has_other_ids and len(link.texts()) < len(link.cells)


def prepare_orders(orders: Table, link: Column, *, has_routes: bool) -> None:
    """Gives a table of orders by product its roles, and each order a name of its own."""
    orders.give("product", link)
    if has_routes and not orders.has("variant"):
        orders.rename("route", "variant")
    _keep(orders, ["job", *["variant"] * has_routes, *OF_A_JOB, *OF_A_PRODUCT, *orders.attributes])
    if not orders.has("job"):
        ids = [c for c in orders.unread() if c.meaning.role == "job" or c.position == 0]
        unique = [column for column in ids if len(column.texts()) == len(column.cells)]
        if unique:
            orders.give("job", unique[0])
    take_guesses(orders, {r: c for r, c in guesses(orders).items() if r == "quantity"})
    orders.check(can_choose=True)
    for row, cell in enumerate(link.cells):
        if cell in NOTHING:
            raise link.refusal(row, "the order names no product.")
    products = link.filled_down()
    if job := orders.columns.get("job"):
        names = job.filled_down()
        lines = Counter(names)
        ids_ = [f"{n} {p}" if lines[n] > 1 else n for n, p in zip(names, products, strict=True)]
        if several := listing(quoted(name) for name, count in lines.items() if count > 1):
            orders.warnings.append(f"Each line of these orders is a job of its own: {several}.")
    else:
        job, ids_ = link._replace(meaning=Meaning("job"), position=-1), products
    orders.columns["job"] = job._replace(cells=_numbered(ids_))


def _numbered(names: list[str]) -> list[Cell]:
    counts, seen = Counter(names), Counter[str]()
    numbered: list[Cell] = []
    for name in names:
        seen[name] += 1
        numbered.append(f"{name} ({seen[name]})" if counts[name] > 1 and name else name)
    return numbered


def settle_routings(
    orders: Table, routings: Table, repeated: str | None, findings: Findings
) -> None:
    """What the columns of a product's routing mean, now that there are orders for it."""
    key, timed = key_of(routings), routings.columns.get("unit_duration")
    assert key
    if base := routings.columns.get("base_quantity"):  # it may stand in a routing's first row only
        cells = list(base.cells)
        for row in range(1, len(cells)):
            if cells[row] in NOTHING and key.cells[row] in NOTHING:
                cells[row] = cells[row - 1]
        routings.columns["base_quantity"] = base._replace(cells=cells)
    if timed and timed.basis.is_rate and (measure := timed.basis.remark):
        _count_in(measure, orders, timed)
    if orders.has("quantity") and (size := routings.columns.get("quantity")):
        if OF_A_LOT.search(size.header) and not routings.has("lot_size"):
            findings.rename("quantity", "lot_size", routings)
        else:
            findings.drop("quantity", routings)
    if not routings.has("operation", "name", "stage", "position", "follows", "variant"):
        _settle_rows(routings, key, repeated, findings)


def _count_in(measure: str, orders: Table, rate: Column) -> None:
    """Metres a minute go with the order's metres."""
    stated = orders.columns.get("quantity")
    columns = [stated] if stated else orders.unread()
    found = [c for c in columns if measure in re.split(r"[\W_]+", c.header.lower())]
    if len(found) == 1:
        orders.give("quantity", found[0])
    elif stated:
        orders.doubts.append(
            f"{quoted(stated.header)} was read as {measure}, since {quoted(rate.header)} is."
        )


def _settle_rows(routings: Table, key: Column, repeated: str | None, findings: Findings) -> None:
    """With no steps, a product's rows are its route, or else the machines that can make it."""
    names = [name for row, name in enumerate(key.filled_down()) if row not in routings.continued]
    if len(set(names)) == len(names) or routings.columns["machine"].headers:
        return
    timed, is_route = routings.columns.get("unit_duration"), OF_ROUTES.search(routings.grid.name)
    are_choices = repeated == "alternatives" if repeated else timed and timed.basis.is_rate
    if are_choices and (repeated or not is_route):
        every = key.filled_down()
        routings.continued = {row for row in range(1, len(every)) if every[row] == every[row - 1]}
        routings.columns["operation"] = key._replace(
            cells=["1"] * len(every), meaning=Meaning("operation"), position=-1
        )
        reading, other = "a choice of machines", "sequence"
    else:
        reading, other = "its route, from the top", "alternatives"
    # Press 1 and Press 2 are hardly a route, as M1 and M2 may well be.
    machines = routings.columns["machine"].texts()
    is_one_kind = is_series(machines) and not MACHINE_LABEL.fullmatch(machines[0])
    is_doubtful = are_choices or is_one_kind or OF_CHOICES.search(routings.grid.name)
    if is_doubtful and not (repeated or is_route):
        findings.doubt(
            f"There is no column of steps{routings.grid.within()}, and each product's rows were "
            f'read as {reading}. If they are not, set {option("repeated_steps")} to "{other}".'
        )


def join_by_product(orders: Table, routings: Table, budget: CellBudget) -> Table:
    """A copy of its product's routing for each order."""
    key = key_of(routings)
    assert key
    rows_of: dict[str, list[int]] = {}
    for row, name in enumerate(key.filled_down()):
        rows_of.setdefault(name, []).append(row)
    if "" in rows_of:
        raise key.refusal(0, "no product is named here or above.")
    find, link = Matcher(rows_of), orders.columns["product"]
    products, states = [], orders.columns.get("order_status")
    for row, text in enumerate(link.filled_down()):
        product = find(text)
        if product is None and states and states.cells[row] in ("done", "held", "cancelled"):
            product = next(iter(rows_of))  # any will do for an order that is left out
        if product is None:
            hint = suggestion(text, rows_of) or "."
            raise link.refusal(row, f"there is no routing for {quoted(text)}{hint}")
        if orders.columns["job"].cells[row] == "":
            raise orders.columns["job"].refusal(row, "the order has no name.")
        products.append(product)
    budget.spend(0, rows=sum(len(rows_of[product]) for product in products) - len(key.cells))
    taken = [_on_route(rows_of[name], routings, orders, at) for at, name in enumerate(products)]
    long = routings.take([row for rows in taken for row in rows])
    owners = [order for order, rows in enumerate(taken) for _ in rows]
    own = {role: long.columns[role] for role in OF_A_PRODUCT[1:] if long.has(role)}
    for role in filter(orders.has, own):
        orders.warnings.append(_differs(orders.columns[role], own[role]))
    own |= {"variant": long.columns["variant"]} if long.has("variant") else {}
    long.columns |= orders.take(owners).columns | own
    long.columns["product"] = long.columns["product"]._replace(
        cells=[products[at] for at in owners]
    )
    return long


def _on_route(rows: list[int], routings: Table, orders: Table, order: int) -> list[int]:
    """An order that names one of its product's routes has only that."""
    chosen = orders.columns.get("variant")
    if not chosen or chosen.cells[order] in NOTHING:
        return rows
    names = routings.columns["variant"].cells
    variants = {row: cell_text(names[row]) for row in rows if names[row] not in NOTHING}
    routes = by_route(rows, variants, routings)
    name = Matcher(variants.values())(cell_text(chosen.cells[order]))
    if variants and not name:
        raise chosen.refusal(order, f"its routes are {listing(dict.fromkeys(variants.values()))}.")
    return routes.get(name or "", rows)


def attach(long: Table, other: Table, link: Column, by: str, findings: Findings) -> None:
    """Adds to the long table what the other one says of each job, or of each product."""
    other.give(by, link)
    _keep(other, [by, *(OF_A_JOB if by == "job" else ()), *OF_A_PRODUCT, *other.attributes])
    if by == "job" and long.has("unit_duration") and not long.has("quantity"):
        take_guesses(other, {r: c for r, c in guesses(other).items() if r == "quantity"})
    other.check(can_choose=True)
    row_of: dict[str, int] = {}
    for row, name in enumerate(link.filled_down()):
        first = row_of.setdefault(name, row)
        if any(c.cells[row] not in (c.cells[first], "") for c in other.columns.values()):
            raise link.refusal(row, f"{quoted(name)} already has row {link.row_numbers[first]}.")
    find, names = Matcher(row_of), list(map(cell_text, for_each_job(long, by).cells))
    names = long.columns[by].filled_down() if by == "job" else names
    rows_by_name = {name: row_of.get(find(name) or "") for name in set(names)}
    rows = [rows_by_name[name] for name in names]
    lots, totals = long.columns.get("quantity"), other.columns.get("quantity")
    if lots and totals and OF_A_LOT.search(lots.header) and _differ(lots, totals, rows):
        findings.rename("quantity", "lot_size", long)
    for role, column in other.columns.items():
        own = long.columns.get(role)
        if role != by and row_of and (own is None or own.is_empty):
            taken = column.take([row or 0 for row in rows])
            cells = [
                cell if row is not None else "" for cell, row in zip(taken.cells, rows, strict=True)
            ]
            long.columns[role] = taken._replace(cells=cells)
        elif role != by and own and _differ(own, column, rows):
            other.warnings.append(_differs(column, own))
    if by == "job":
        used = set(rows)
        if idle := listing(quoted(name) for name, row in row_of.items() if row not in used):
            other.warnings.append(f"These orders have no operations, and were left out: {idle}.")
        if lone := listing(quoted(n) for n in dict.fromkeys(names) if rows_by_name[n] is None):
            other.warnings.append(f"These jobs have no row{other.grid.within()}: {lone}.")


def _differs(unread: Column, own: Column) -> str:
    return (
        f"{quoted(unread.header)}{unread.grid.within()} differs from {quoted(own.header)}"
        f"{own.grid.within()}, and was not read."
    )


def _differ(own: Column, other: Column, rows: list[int | None]) -> bool:
    """Whether the other says anything that is not said already."""
    stated = {(row, cell) for row, cell in zip(rows, own.cells, strict=True)}
    said = ((row, other.cells[row]) for row in set(rows) if row is not None)
    return any(entry not in stated and entry[1] not in NOTHING for entry in said)


def _keep(table: Table, roles: list[str]) -> None:
    table.columns = {role: column for role, column in table.columns.items() if role in roles}
