"""From the grids of a shop to the draft of a request, and from a sheet of actuals to a replan."""

from itertools import chain

from shopsched.services.formats.draft import Draft, listing, refusal
from shopsched.services.formats.options import ReadOptions
from shopsched.services.formats.overrides import overridden
from shopsched.services.formats.sheets.building.actuals import ActualsReader
from shopsched.services.formats.sheets.building.plant import Document
from shopsched.services.formats.sheets.building.settings import with_settings
from shopsched.services.formats.sheets.building.shop import request_document
from shopsched.services.formats.sheets.grids.grid import CellBudget, Grid
from shopsched.services.formats.sheets.layouts.arranging import arranged
from shopsched.services.formats.sheets.tables.findings import Findings
from shopsched.services.formats.sheets.tables.roles import read_table
from shopsched.services.formats.sheets.unread import warnings_of
from shopsched.services.formats.sheets.vocabulary.headers import Vocabulary, parse_choices
from shopsched.services.formats.sheets.vocabulary.names import ACTUALS
from shopsched.services.formats.sheets.vocabulary.phrases import name_key
from shopsched.solver_ext.schema.faults import quoted
from shopsched.solver_ext.schema.request import Point, Request
from shopsched.solver_ext.schema.schedule import Schedule

OUR_OTHER_COLUMNS = {"name", "setup", "load", "setupresources", "setupstartsat", "setupby"}
OUR_OTHER_COLUMNS |= {"quantity", "route", "supplies", "material", "handovers", "takenoverby"}
OUR_OTHER_COLUMNS |= {"transport", "transportfrom", "comesfrom", "leaves"}
NEW_FIELDS = {"materials", "transport", "blocking", "mixed_times", "attributes", "routes"}
NEW_FIELDS |= {"skip_cost", "lot_size", "same_machine_as"}


def draft_of_request(
    grids: list[Grid], options: ReadOptions, budget: CellBudget, findings: Findings
) -> Draft:
    """`findings` keeps what was understood of each table, even if the files are refused."""
    shop = arranged(grids, options, budget, findings)
    for settings in shop.further.pop("settings", ()):
        options = with_settings(settings, options, findings)
    document = request_document(shop, options, budget, findings)
    warnings = warnings_of(findings, keeps_spare=bool(options.metadata))
    return Draft(overridden(document, options), warnings, findings.explain, _objective(document))


def _objective(document: Document) -> str | None:
    """Sheets that earlier releases could plan keep the makespan, which they had by default."""
    jobs, machines = document["jobs"], document.get("machines", ())
    steps = (step for job in jobs for step in job.get("operations", ()))
    is_new = any(
        not NEW_FIELDS.isdisjoint(part) for part in chain([document], machines, jobs, steps)
    )
    return "total_tardiness" if is_new and any("due" in job for job in jobs) else None


def draft_of_actuals(
    grids: list[Grid],
    plan: tuple[Request, Schedule],
    now: Point | None,
    options: ReadOptions,
    budget: CellBudget,
    all_begun: bool,
) -> Draft:
    """The document is the part of a replan's body that holds the actuals."""
    # Where the plan has no lots, a column of that name holds the shop's own lot numbers.
    has_lots = any(row.lot for row in plan[1].operations)
    roles = {role: names for role, names in ACTUALS.items() if has_lots or role != "lot"}
    vocabulary, findings = Vocabulary(roles, parse_choices(options.columns, roles)), Findings()
    shown = [grid for grid in grids if grid.rows and not grid.hidden]
    wanted = [g for g in shown if name_key(g.name) == name_key(options.sheet or "")] or shown
    if not wanted:
        raise refusal("The file is empty.")
    tables = [read_table(grid, vocabulary) for grid in wanted]
    table = max(
        tables, key=lambda t: (t.has("job"), t.has("operation"), t.has("start", "start_at"))
    )
    table.check(can_choose=True)
    actuals = ActualsReader(table, plan, now, options, budget, findings).actuals(all_begun)
    unread = (
        c.header
        for c in table.unread()
        if name_key(c.header.split("(")[0]) not in OUR_OTHER_COLUMNS
    )
    if headers := listing(map(quoted, unread)):
        findings.warn(f"Ignored columns{table.grid.within()}: {headers}.")
    if sum(other.has("operation") and other.has("start", "start_at") for other in tables) > 1:
        findings.warn(f"The actuals were read from {quoted(table.grid.name)} alone.")
    if not actuals:
        findings.warn("No row of the actuals differs from the plan.")
    return Draft({"actuals": actuals}, [*table.warnings, *findings.warnings], findings.explain)
