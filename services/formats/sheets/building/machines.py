"""Builds a request's machines from the tables that list them."""

from collections.abc import Iterable, Sequence

from shopsched.services.formats.sheets.building.plant import Plant
from shopsched.services.formats.sheets.building.resources import uses_by_row
from shopsched.services.formats.sheets.grids.grid import Cell, CellError, cell_text, is_number
from shopsched.services.formats.sheets.layouts.kinds import centres_and_machines
from shopsched.services.formats.sheets.tables.findings import Origin
from shopsched.services.formats.sheets.tables.table import Table
from shopsched.services.formats.sheets.vocabulary.headers import SHEET_KINDS, Rank
from shopsched.services.formats.sheets.vocabulary.terms import COMBINING, UNLIMITED, YES_OR_NO
from shopsched.solver_ext.schema.faults import quoted

ROLE_OF_FIELD = {"capacity": "stations"}
ROLE_OF_SETUP = {"default": "default_setup", "uses": "setup_uses", "combine": "combine"}


def read_machines(plant: Plant, tables: list[Table], used: Iterable[str]) -> None:
    """A sheet that is simply called "Machines" lists them all, so that a slip is refused."""
    for table in tables:
        _read(plant, table)
    if not any(
        SHEET_KINDS.guess(t.grid.name).rank >= Rank.VAGUE and not t.has("centre") for t in tables
    ):
        for name in used:
            plant.machine(name)


def _read(plant: Plant, table: Table) -> None:
    convert = plant.convert
    own: dict[str, Sequence[object]] = {
        "calendar": convert.ids(table, "calendar"),
        "initial_family": plant.spellings.families(convert.ids(table, "initial_family")),
        "capacity": convert.column(table, "stations", lambda cell: _stations(plant, cell)),
        "batch_size": [
            (size and size.number) or None for size in convert.measured(table, "batch_size")
        ],
        "cost_rate": convert.rates(table, "cost_rate"),
        "uses": uses_by_row(plant, table, "uses", "worker"),
        "mixed_times": [flag or None for flag in convert.values(table, "mixed_times")],
        "blocking": _blocking(plant, table),
    }
    of_setups: dict[str, Sequence[object]] = {
        "default": convert.spans(table, "default_setup"),
        "uses": uses_by_row(plant, table, "setup_uses"),
        "combine": convert.column(table, "combine", _combining),
    }
    vessels = convert.records(table, "volume", "until", "batch_size")
    efficiencies, lists = convert.shares(table, "efficiency"), convert.ids(table, "holidays")
    for row, (names, is_own) in enumerate(_names(plant, table)):
        if efficiency := efficiencies[row]:
            plant.efficiencies |= {
                n: efficiency for n in names if is_own or n not in plant.efficiencies
            }
        for name in names:
            plant.note_vessel(name, vessels[row], Origin(table, row, None))
        if holidays := lists[row]:
            plant.holiday_lists.setdefault(holidays, []).extend(names)
        for path, machine in map(plant.machine, names):
            if path not in plant.findings.origins:
                plant.note(path, table, row, "machine")
            for field, values in own.items():
                # The count of a work centre that lists its machines is not each one's stations.
                if values[row] is not None and (is_own or field not in (*machine, "capacity")):
                    machine[field] = values[row]
                    plant.note((*path, field), table, row, ROLE_OF_FIELD.get(field, field))
            for field, values in of_setups.items():
                if values[row] is not None and (is_own or field not in machine.get("setups", ())):
                    machine.setdefault("setups", {})[field] = values[row]
                    plant.note((*path, "setups", field), table, row, ROLE_OF_SETUP[field])
    _warn_of_stations(plant, table)


def _names(plant: Plant, table: Table) -> list[tuple[list[str], bool]]:
    """The machines of each row, and whether the row is of one machine and not of its centre."""
    if table.has("centre"):
        rows = centres_and_machines(table)
        spelt = [list(filter(None, plant.spellings.machines([*(ms or [c])]))) for c, ms in rows]
        return [(names, len(names) == 1) for names in spelt]
    found: list[tuple[list[str], bool]] = [([], False)] * len(table.row_numbers)
    first: dict[str, int] = {}
    names = plant.spellings.machines(plant.convert.ids(table, "machine"))
    lists = [table.columns[role].cells for role in ("from", "alternatives") if table.has(role)]
    for row, name in enumerate(names):
        if name is None or (lists and row and name == names[row - 1]):
            # A machine's further shifts and alternatives have rows of their own.
            if not (any(cells[row] for cells in lists) or plant.findings.is_faulty(table, row)):
                plant.findings.fault(table, row, "machine", "the cell is empty.")
            continue
        if first.setdefault(name, row) != row:
            detail = f"machine {quoted(name)} already has row {table.row_numbers[first[name]]}."
            plant.findings.fault(table, row, "machine", detail)
        members = plant.members(name)
        found[row] = members, members == [name]
    return found


def _stations(plant: Plant, cell: Cell) -> float | str | None:
    if cell_text(cell).lower() in UNLIMITED:
        return "unlimited"
    return count if (count := plant.convert.number(cell)) != 1 else None


def _blocking(plant: Plant, table: Table) -> list[bool | None]:
    """A plan knows no room after a machine, or room without end."""
    buffers = plant.convert.column(table, "buffer", lambda cell: cell_text(cell).lower())
    if any(size and is_number(size) and size not in YES_OR_NO for size in buffers):
        plant.findings.doubt(f"Any buffer{table.grid.within()} but 0 was read as unlimited.")
    pairs = zip(plant.convert.values(table, "blocking"), buffers, strict=True)
    return [flag or size in ("0", "no", "n", "none", "false") or None for flag, size in pairs]


def _combining(cell: Cell) -> str:
    if (rule := COMBINING.get(cell_text(cell).lower())) is None:
        raise CellError(f'{quoted(cell_text(cell))} is neither "longest" nor "sum".')
    return rule


def _warn_of_stations(plant: Plant, table: Table) -> None:
    column = table.columns.get("stations")
    counts = {machine.get("capacity") for _, machine in plant.machines.values()}
    if column and column.meaning.rank < Rank.USUAL and counts - {None, "unlimited"}:
        plant.findings.warn(
            f"{quoted(column.header)}{table.grid.within()} was read as the number of operations "
            "that a machine can run at once. If it is not, rename the column."
        )
