"""From a shop's grids to the long table of its operations, and the tables beside it."""

from collections import defaultdict
from dataclasses import dataclass, field

from shopsched.services.formats.draft import refusal
from shopsched.services.formats.options import ReadOptions, option
from shopsched.services.formats.sheets.grids.data_template import without_template
from shopsched.services.formats.sheets.grids.grid import CellBudget, Grid
from shopsched.services.formats.sheets.layouts.changeovers import old_families, unfold_changeovers
from shopsched.services.formats.sheets.layouts.choosing import operations_layout
from shopsched.services.formats.sheets.layouts.components import After, with_components
from shopsched.services.formats.sheets.layouts.kinds import (
    identified,
    is_beside_the_work,
    kind_by_name,
    machines_by_centre,
    with_alternatives,
)
from shopsched.services.formats.sheets.layouts.lookups import complete_from_one_another
from shopsched.services.formats.sheets.layouts.machine_lists import Centres, with_a_row_a_machine
from shopsched.services.formats.sheets.layouts.orders import (
    as_orders,
    attach,
    is_by_product,
    join_by_product,
    link_of,
    prepare_orders,
    settle_routings,
)
from shopsched.services.formats.sheets.layouts.unfolding import key_of
from shopsched.services.formats.sheets.tables.findings import Findings
from shopsched.services.formats.sheets.tables.matching import parse_mapping, with_mappings
from shopsched.services.formats.sheets.tables.roles import read_table
from shopsched.services.formats.sheets.tables.table import Table
from shopsched.services.formats.sheets.values.converter import Converter
from shopsched.services.formats.sheets.values.lists import listed
from shopsched.services.formats.sheets.values.spelling import loose
from shopsched.services.formats.sheets.vocabulary.headers import (
    Choices,
    Rank,
    Vocabulary,
    parse_choices,
)
from shopsched.services.formats.sheets.vocabulary.names import OF_A_JOB, OPERATIONS
from shopsched.solver_ext.schema.faults import quoted

BY_MACHINE = "setups", "shifts", "downtime", "overtime"


@dataclass
class Arranged:
    operations: Table
    further: dict[str, list[Table]]  # by kind
    centres: Centres = field(default_factory=dict)
    after: After = field(default_factory=dict)
    has_routings: bool = False  # which the orders of a product share


def arranged(
    grids: list[Grid], options: ReadOptions, budget: CellBudget, findings: Findings
) -> Arranged:
    choices = parse_choices(options.columns)
    vocabulary = Vocabulary(OPERATIONS, choices)
    tables = findings.tables
    grids = [without_template(grid).without_margin() for grid in grids if grid.rows]
    grids = with_mappings(grids, parse_mapping(options.mapping), findings)
    tables += [read_table(grid, vocabulary) for grid in grids]
    if not tables:
        raise refusal("The file is empty.")
    complete_from_one_another(tables, choices)
    long = _operations(tables, vocabulary, options.sheet)
    machines = [part for text in long.columns["machine"].texts() for part in listed(text).parts]
    named = set(map(loose, [*machines, *long.columns["machine"].texts()]))
    groups: set[str] = set()
    for table in tables:  # changeovers and shifts may go by a group that no operation names
        if kind_by_name(table.grid, Rank.LOOSE) in BY_MACHINE and table.has("machine"):
            groups |= set(map(loose, table.columns["machine"].texts()))
    tables[:] = [t if _is_settled(t) else identified(t, named, groups, choices) for t in tables]
    shop = Arranged(long, _by_kind(tables))
    shop.centres = machines_by_centre(shop.further.get("machines", []))
    machines += [name for members in shop.centres.values() for name in members]
    for at, table in enumerate(shop.further.get("setups", [])):
        if not table.has("from", "to") and (labels := old_families(table, is_named=True)):
            shop.further["setups"][at] = unfold_changeovers(table, labels, machines)
    able = with_alternatives(shop.centres, shop.further.get("machines", []))
    shop.operations = with_a_row_a_machine(long, able, options, budget)
    _join_orders(shop, _possible_orders(tables), options, budget, findings)
    _check_choices(tables, choices)
    return shop


def _is_settled(table: Table) -> bool:
    return bool(table.kind) or (table.grid.hidden and not table.grid.holds)


def _possible_orders(tables: list[Table]) -> list[Table]:
    """Stock is never a list of orders. Purchase orders may be a customer's, if no others are."""
    by_kind = [
        (table, kind_by_name(table.grid, Rank.GUESSED))
        for table in tables
        if not (_is_settled(table) or is_beside_the_work(table.grid))
        and table.grid.holds != "operations"
        # Other operations, which were not picked.
        and not (table.has("machine") and table.has("duration", "unit_duration"))
    ]
    has_orders = any(
        kind == "orders" or (kind != "receipts" and table.has("job") and table.has("quantity"))
        for table, kind in by_kind
    )
    return [t for t, kind in by_kind if kind != "stock" and not (kind == "receipts" and has_orders)]


def _operations(tables: list[Table], vocabulary: Vocabulary, wanted: str | None) -> Table:
    """The long table. Its sources take the place of what was first made of their grids."""
    sources, description, unfold = operations_layout(tables, vocabulary, wanted)
    names = [source.grid.name for source in sources]
    at = next(at for at, table in enumerate(tables) if table.grid.name in names)
    tables[at:] = [*sources, *(table for table in tables[at:] if table.grid.name not in names)]
    for source in sources:
        source.kind, source.layout = "operations", description
        if source.flaw:
            raise source.flaw
    long = unfold()
    for source in sources:
        source.check(can_choose=True)
    return long


def _by_kind(tables: list[Table]) -> dict[str, list[Table]]:
    further: dict[str, list[Table]] = defaultdict(list)
    for table in tables:
        if table.kind not in (None, "operations", "help") and (table.row_numbers or table.flaw):
            is_matrix = table.kind == "setups" and not table.has("from", "to")
            if table.flaw or not is_matrix:
                table.check(can_choose=table.kind == "components")
            further[str(table.kind)].append(table)
    for kind in ("shifts", "holidays", "downtime", "settings", "components"):
        if len(further.get(kind, ())) > 1:
            both = " and ".join(quoted(table.grid.name) for table in further[kind][:2])
            raise refusal(f"The sheets {both} both give the {kind}. Rename or remove one.")
    return dict(further)


def _join_orders(
    shop: Arranged, spare: list[Table], options: ReadOptions, budget: CellBudget, findings: Findings
) -> None:
    long = shop.operations
    linked = []
    for table in spare:
        as_orders(table)
        if table.grid.holds == "products":
            continue
        is_named = kind_by_name(table.grid, Rank.GUESSED) == "orders"
        says_more = table.has(*OF_A_JOB[1:]) or (table.has("job") and table.has("product"))
        if (says_more or is_named) and (link := link_of(table, long, is_named=is_named)):
            linked.append((table, link, is_by_product(table, link, long)))
        elif says_more and is_named and not long.has("job") and table.row_numbers:
            raise table.refusal("no column of these orders names a product that has a routing.")
    bill = shop.further.pop("components", [None])[0]
    demands = [(t, link) for t, link, by_product in linked if by_product and t.has("job")]
    demands = demands or [(t, link) for t, link, by in linked if by and t.has("quantity", "due")]
    if len(demands) > 1:
        both = " and ".join(quoted(table.grid.name) for table, _ in demands[:2])
        raise refusal(f"Both {both} hold orders. Put them in one table, or remove one.")
    for orders, link in demands:
        orders.kind, orders.layout = "orders", "a row for each order, with its product"
        prepare_orders(orders, link)
        settle_routings(orders, long, options.repeated_steps, findings)
        if bill and not _has_parents(orders):
            key = key_of(long)
            convert = Converter([orders, bill], options, findings)
            orders, shop.after = with_components(
                orders, bill, key.texts() if key else (), convert, budget
            )
        long = shop.operations = join_by_product(orders, long, budget)
        shop.has_routings = True
    if not long.has("job"):
        products = long.columns["job"] = long.columns.pop("product")
        findings.doubt(f"No orders were found, so each {quoted(products.header)} is one job.")
    for table in spare:
        if not table.kind:
            _attach(long, table)
    if bill and _has_parents(long):
        bill.kind = None
    elif bill and not demands:
        convert = Converter([long, bill], options, findings)
        _, shop.after = with_components(_orders_in(long), bill, (), convert, budget)


def _attach(long: Table, table: Table) -> None:
    is_named = kind_by_name(table.grid, Rank.GUESSED) == "orders"
    link = link_of(table, long, is_named=is_named)
    if (
        link
        and table.grid.holds != "products"
        and (table.has(*OF_A_JOB) or is_named)
        and (table.columns.keys() - {"product"} or is_named)
    ):
        table.kind, table.layout = "orders", "a row for each order"
        attach(long, table, link, "job")
    elif (
        long.has("product")
        and table.has("product")
        and table.has("family")
        and not table.has("job")
    ):
        table.kind, table.layout = "products", "a row for each product"
        attach(long, table, table.columns["product"], "product")
    elif table.grid.holds == "orders":
        raise table.refusal("no column of these orders names a job or a product of the operations.")


def _has_parents(table: Table) -> bool:
    return table.has("parent") and not table.columns["parent"].is_empty


def _orders_in(long: Table) -> Table:
    """The first row of each job. A bill of materials names the jobs where they have no products."""
    first: dict[str, int] = {}
    for row, name in enumerate(long.columns["job"].filled_down()):
        first.setdefault(name, row)
    orders = long.take(list(first.values()))
    orders.columns.setdefault("product", orders.columns["job"])
    return orders


def _check_choices(tables: list[Table], choices: Choices) -> None:
    used = [table for table in tables if table.kind]
    for role, headers in choices.items():
        chosen = any(c.meaning[:2] == (role, Rank.CHOSEN) for table in used for c in table.found)
        if headers and not chosen:
            detail = f"there is no column {quoted(headers[0])}, which {option('columns')} names."
            raise next(table for table in used if table.kind == "operations").refusal(detail)
