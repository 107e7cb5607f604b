"""From a shop's grids to the long table of its operations, and the tables beside it."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

from shopsched.services.formats.draft import refusal
from shopsched.services.formats.options import ReadOptions, option
from shopsched.services.formats.sheets.grids.data_template import without_template
from shopsched.services.formats.sheets.grids.grid import CellBudget, Grid
from shopsched.services.formats.sheets.layouts.changeovers import (
    old_families,
    times_by_attribute,
    unfold_attributes,
    unfold_changeovers,
)
from shopsched.services.formats.sheets.layouts.choosing import operations_layout
from shopsched.services.formats.sheets.layouts.components import Bills, bills_within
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
from shopsched.services.formats.sheets.layouts.unfolding import for_each_job, key_of
from shopsched.services.formats.sheets.tables.findings import Findings
from shopsched.services.formats.sheets.tables.matching import parse_mapping, with_mappings
from shopsched.services.formats.sheets.tables.roles import OF_A_LOT, read_table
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
from shopsched.services.formats.sheets.vocabulary.names import OF_A_JOB, OF_A_PRODUCT, OPERATIONS
from shopsched.services.formats.sheets.vocabulary.phrases import attribute_key
from shopsched.solver_ext.schema.faults import quoted

BY_MACHINE = "setups", "shifts", "downtime", "overtime"


@dataclass
class Arranged:
    operations: Table
    further: dict[str, list[Table]]  # by kind
    centres: Centres = field(default_factory=dict)
    bills: Bills | None = None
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
    orders = _customers_orders(tables, long)
    tables[:] = [
        t if _is_settled(t) or t is orders else identified(t, named, groups, choices)
        for t in tables
    ]
    spare = _possible_orders(tables)
    bills = bills_within(tables, [*(t for t in tables if t.kind == "operations"), *spare], findings)
    if not any(map(_has_batches, (long, *tables))):  # a weight alone changes no plan
        for table in (long, *tables):
            table.columns.pop("unit_size", None)
    shop = Arranged(long, _by_kind(tables))
    shop.centres = machines_by_centre(shop.further.get("machines", []))
    machines += [name for members in shop.centres.values() for name in members]
    for kind, owners in (("setups", machines), ("transport", [])):
        for at, table in enumerate(shop.further.get(kind, [])):
            if _is_matrix(table) and (labels := old_families(table, is_named=True)):
                shop.further[kind][at] = unfold_changeovers(table, labels, owners)
    _add_times_by_attribute(shop.further, [long, *spare])
    able = with_alternatives(shop.centres, shop.further.get("machines", []))
    shop.operations = with_a_row_a_machine(long, able, options, budget)
    if bills := [*shop.further.pop("components", ()), *bills]:
        supplies = [*shop.further.get("stock", ()), *shop.further.get("receipts", ())]
        convert = Converter([long, *spare, *bills, *supplies], options, findings)
        shop.bills = Bills(bills, supplies, convert, budget, findings)
    _join_orders(shop, spare, options, budget, findings)
    _check_choices(tables, choices)
    return shop


def _is_settled(table: Table) -> bool:
    return bool(table.kind) or (table.grid.hidden and not table.grid.holds)


def _add_times_by_attribute(further: dict[str, list[Table]], work: list[Table]) -> None:
    """From the tables of machines or changeovers that have a column for each attribute."""
    keys = {attribute_key(t.columns[role].header) for t in work for role in t.attributes}
    for table in [*further.get("machines", ()), *filter(_is_matrix, further.get("setups", ()))]:
        if columns := times_by_attribute(table, keys, is_titled=table.kind == "setups"):
            others = [other for other in further.get("setups", ()) if other is not table]
            further["setups"] = [*others, unfold_attributes(table, columns)]


def _has_batches(table: Table) -> bool:
    is_of_lots = table.has("quantity") and OF_A_LOT.search(table.columns["quantity"].header)
    return bool(is_of_lots) or table.has("lot_size", "least_lot", "volume", "batch_size")


def _is_matrix(table: Table) -> bool:
    return table.kind in ("setups", "transport") and not table.has("from", "to", "attribute")


def _possible_orders(tables: list[Table]) -> list[Table]:
    return [
        table
        for table in tables
        if not (_is_settled(table) or is_beside_the_work(table.grid))
        and table.grid.holds != "operations"
        # Other operations, which were not picked.
        and not (table.has("machine") and table.has("duration", "unit_duration"))
    ]


def _customers_orders(tables: list[Table], long: Table) -> Table | None:
    """Purchase orders are those of customers if they name the work, and there are no others."""
    kinds = {table: kind_by_name(table.grid, Rank.GUESSED) for table in _possible_orders(tables)}
    listed = [t for t, kind in kinds.items() if kind == "orders"] or [
        table
        for table in sorted(kinds, key=lambda table: kinds[table] == "receipts")
        if kinds[table] == "receipts" or (table.has("job") and table.has("quantity"))
        if kinds[table] not in ("stock", "components") and link_of(table, long, is_named=False)
    ]
    is_theirs = listed and kinds[listed[0]] == "receipts"
    return listed[0] if is_theirs else None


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
            if table.flaw or not _is_matrix(table):
                table.check(can_choose=table.kind == "components")
            further[str(table.kind)].append(table)
    for kind in ("shifts", "holidays", "downtime", "settings"):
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
    demands = [(t, link) for t, link, by_product in linked if by_product and t.has("job")]
    demands = demands or [(t, link) for t, link, by in linked if by and t.has("quantity", "due")]
    if len(demands) > 1:
        both = " and ".join(quoted(table.grid.name) for table, _ in demands[:2])
        raise refusal(f"Both {both} hold orders. Put them in one table, or remove one.")
    for orders, link in demands:
        orders.kind, orders.layout = "orders", "a row for each order, with its product"
        prepare_orders(orders, link, has_routes=long.has("variant"))
        settle_routings(orders, long, options.repeated_steps, findings)
        if shop.bills and (key := key_of(long)):
            orders = shop.bills.explode(orders, key.texts())
        long = shop.operations = join_by_product(orders, long, budget)
        shop.has_routings = True
    if not long.has("job"):
        products = long.columns["job"] = long.columns.pop("product")
        findings.doubt(f"No orders were found, so each {quoted(products.header)} is one job.")
    for table in spare:
        if not table.kind:
            _attach(long, table, findings)
    if shop.bills and not demands:
        shop.bills.explode(_orders_in(long), [])


def _attach(long: Table, table: Table, findings: Findings) -> None:
    is_named = kind_by_name(table.grid, Rank.GUESSED) == "orders"
    link = link_of(table, long, is_named=is_named)
    if table.has("quantity") and OF_A_LOT.search(table.columns["quantity"].header) and not link:
        table.rename("quantity", "lot_size")
    if (
        link
        and table.grid.holds != "products"
        and (table.has(*OF_A_JOB, *table.attributes) or is_named)
        and (table.columns.keys() - {"product"} or is_named)
    ):
        table.kind, table.layout = "orders", "a row for each order"
        attach(long, table, link, "job", findings)
    elif (
        long.has("product")
        and table.has("product")
        and table.has(*OF_A_PRODUCT, *table.attributes)
        and not table.has("job")
    ):
        table.kind, table.layout = "products", "a row for each product"
        attach(long, table, table.columns["product"], "product", findings)
    elif table.grid.holds == "orders":
        raise table.refusal("no column of these orders names a job or a product of the operations.")


def _orders_in(long: Table) -> Table:
    """The first row of each job. A bill of materials names the jobs where they have no products."""
    first: dict[str, int] = {}
    for row, name in enumerate(long.columns["job"].filled_down()):
        first.setdefault(name, row)
    roles = filter(long.has, ("job", "product", "quantity", "parent", "order_status", "order_done"))
    orders = replace(long, columns={role: for_each_job(long, role) for role in roles})
    orders = orders.take(list(first.values()))
    products = orders.columns.get("product", orders.columns["job"])
    cells = [own or name for own, name in zip(products.cells, first, strict=True)]
    orders.columns["product"] = products._replace(cells=cells)
    return orders


def _check_choices(tables: list[Table], choices: Choices) -> None:
    used = [table for table in tables if table.kind]
    for role, headers in choices.items():
        chosen = any(c.meaning[:2] == (role, Rank.CHOSEN) for table in used for c in table.found)
        if headers and not chosen:
            detail = f"there is no column {quoted(headers[0])}, which {option('columns')} names."
            raise next(table for table in used if table.kind == "operations").refusal(detail)
