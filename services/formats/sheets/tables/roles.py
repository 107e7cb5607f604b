"""Finds the header of a grid, and gives each column its role."""

import re
from collections import defaultdict
from itertools import zip_longest

from shopsched.services.formats.sheets.grids.grid import (
    Cell,
    Grid,
    Row,
    cell_text,
    column_letters,
    is_damaged,
    is_number,
    without_measure,
)
from shopsched.services.formats.sheets.tables.rows import (
    by_column,
    check_lengths,
    unit_row,
    without_asides,
)
from shopsched.services.formats.sheets.tables.table import Column, Table
from shopsched.services.formats.sheets.tables.translating import translate
from shopsched.services.formats.sheets.vocabulary.headers import (
    HEADER_SEARCH_ROWS,
    LONGEST_HEADER,
    Meaning,
    Rank,
    Vocabulary,
)
from shopsched.services.formats.sheets.vocabulary.names import (
    AMOUNTS,
    FLAGS,
    MEASURED,
    POINTS,
    SPANS,
    STEP_OR_NAME,
)
from shopsched.services.formats.sheets.vocabulary.phrases import is_bulk, name_key, phrase
from shopsched.services.formats.sheets.vocabulary.terms import (
    COMBINING,
    NOTHING,
    UNIT_NAMES,
    UNIT_SECONDS,
    UNLIMITED,
    YES_OR_NO,
)
from shopsched.solver_ext.schema.faults import InvalidRequest

STEP_NUMBER = re.compile(
    r"((?:op|o|s|step|工序|工步|第|#)\W*)?(\d{1,15})([.,]\d{1,15})?([a-z道序]?)", re.I
)
ONLY_NUMBERS = {"cost", "cost_rate", "transfer", "size", "batch_size", "base_quantity"}
ONLY_NUMBERS |= {"per_cycle", "volume", "least_lot", "skip_cost", "route_cost"}
# Roles for which two columns are no cause to ask: the second is reported as ignored.
FIRST_WILL_DO = {"name", "product", "route", "unit", "worker", "tool", "cost", "cost_rate"}
FIRST_WILL_DO |= {"centre", "stations", "resource", "kind", "setup_uses", "calendar"}
FIRST_WILL_DO |= {"status", "order_status", "done", "left", "priority", "efficiency"}
FIRST_WILL_DO |= {"material", "receipt", "measure", "location", "unit_size", "consumed_at"}
OF_A_LOT = re.compile(r"(?i)(lot|batch)[\W_]*size|批量")
NO_TIME = {0, "0", *NOTHING}
MOST_UNNAMED_STATIONS = 7  # a "capacity" of 8 or more is as likely to be hours a day


def find_header(grid: Grid, vocabulary: Vocabulary) -> int:
    """The index of the row that names most columns, or else of the first that is no title."""
    rows = grid.rows[:HEADER_SEARCH_ROWS]
    widths = [sum(cell != "" for cell in row.cells) for row in rows]
    # A row of data may hold a word or two that could be headers, but it holds numbers too.
    known = [vocabulary.recognised(row.cells) - any(map(is_number, row.cells)) / 2 for row in rows]
    if max(known) >= min(2, max(widths)):
        return known.index(max(known))
    first = next(index for index, width in enumerate(widths) if width >= min(3, max(widths)))
    has_empty_corner = first and widths[first - 1] == 2 and rows[first - 1].cells[0] == ""
    return first - 1 if has_empty_corner else first


def read_table(grid: Grid, vocabulary: Vocabulary, header_index: int | None = None) -> Table:
    vocabulary = vocabulary.under(grid.mapped)
    at = find_header(grid, vocabulary) if header_index is None else header_index
    header, body = grid.rows[at], grid.rows[at + 1 :]
    if body and _is_second_line(header, body[0]):
        header, body = _joined(header, body[0]), body[1:]
    names = [cell_text(cell) for cell in header.cells]
    if body and (units := unit_row(header, body[0])) is not None:
        names = [f"{name} ({units[i]})" if i in units else name for i, name in enumerate(names)]
        body = body[1:]
    body, warnings = without_asides(grid, header, body)
    table = Table(grid, header.number, [row.number for row in body], [], warnings=warnings)
    try:
        warnings += check_lengths(grid, header, body)
        columns = by_column(grid, body, len(names))
    except InvalidRequest as flaw:
        table.flaw, columns = flaw, [[] for _ in names]
    for position, (name, cells) in enumerate(zip_longest(names, columns, fillvalue="")):
        label, meaning = name or column_letters(grid.margin + position), vocabulary.guess(name)
        column = Column(label, list(cells), meaning, grid, table.row_numbers, position)
        if not meaning.role and (meaning.rank is Rank.MAPPED or not grid.may_guess):
            table.set_aside[position] = column
            column = column._replace(cells=[""] * len(cells), meaning=Meaning("", Rank.GUESSED))
        table.found.append(column)
    _give_roles(table, vocabulary)
    translate(table)
    return table


def is_unnamed(column: Column) -> bool:
    return (
        column.header == column_letters(column.grid.margin + column.position)
        and not column.meaning.role
    )


def is_numbered(column: Column) -> bool:
    return all(map(STEP_NUMBER.fullmatch, column.texts()))


def holds_units(column: Column) -> bool:
    """An S or an M alone is more likely a size."""
    texts = (cell_text(cell).lower() for cell in dict.fromkeys(column.cells) if cell not in NOTHING)
    return all(text in UNIT_SECONDS and text not in ("s", "m", "d", "w") for text in texts)


def _is_second_line(header: Row, row: Row) -> bool:
    """As where "Machines" spans the cells above M1, M2 and M3."""
    lines: list[tuple[Cell, Cell]] = list(zip_longest(header.cells, row.cells, fillvalue=""))
    spanned = [lower for upper, lower in lines if upper == "" and lower != ""]
    words = all(isinstance(cell, str) and not is_number(cell) for cell in row.cells)
    is_under_the_first = lines[0][0] != "" and lines[0][1] in ("", lines[0][0])
    return words and is_under_the_first and not UNIT_SECONDS.keys() >= set(spanned)


def _joined(header: Row, second: Row) -> Row:
    """The lower line has the names. A unit in the upper holds for all the cells that it spans."""
    names: list[Cell] = []
    unit = None
    for upper, lower in zip_longest(header.cells, second.cells, fillvalue=""):
        unit = phrase(cell_text(upper)[:LONGEST_HEADER]).unit_seconds if upper != "" else unit
        needs_unit = lower not in ("", upper) and not phrase(cell_text(lower)).unit_seconds
        names.append(f"{lower} ({UNIT_NAMES[unit]})" if unit and needs_unit else lower or upper)
    return Row(second.number, names)


def _give_roles(table: Table, vocabulary: Vocabulary) -> None:
    candidates: dict[str, list[Column]] = defaultdict(list)
    for column in table.found:
        if column.meaning.rank > Rank.GUESSED and is_plausible(column):
            candidates[column.meaning.role].append(column)
    for column in candidates.pop(STEP_OR_NAME, []):
        numbered, rank = is_numbered(column), column.meaning.rank
        is_step = numbered or not (candidates["operation"] or rank is Rank.LOOSE)
        if is_step and vocabulary.chosen.get("operation") != []:
            meaning = Meaning("operation", rank if numbered else Rank.VAGUE)
            candidates["operation"].append(column._replace(meaning=meaning))
        elif rank > Rank.LOOSE:
            candidates["name"].append(column._replace(meaning=Meaning("name", Rank.VAGUE)))
    totals = [column for column in candidates["quantity"] if not OF_A_LOT.search(column.header)]
    if "lot_size" in vocabulary.roles and any(not column.is_empty for column in totals):
        # Alone, a "Lot size" is the quantity of its order.
        lots = [
            c for c in candidates["quantity"] if c not in totals and c.meaning.rank < Rank.MAPPED
        ]
        candidates["quantity"] = [column for column in candidates["quantity"] if column not in lots]
        candidates["lot_size"] += [c._replace(meaning=Meaning("lot_size")) for c in lots]
    for role in sorted(candidates, key=lambda role: role == "operation"):  # it goes by the others
        _assign(table, role, candidates[role])
    _keep_one_time(table)


def is_plausible(column: Column) -> bool:
    """Whether unit and cells bear the header out. "Weight (kg)" and "pcs/h" do not."""
    role, rank, unit, remark, _ = column.meaning
    if rank >= Rank.MAPPED:
        return True
    if role.endswith("weight") and (remark or unit):
        return False
    if role in ("quantity", "stations", "cost", "done", "left") and unit:
        return False
    if role in SPANS | POINTS | AMOUNTS and phrase(column.header).words[-1:] in (["id"], ["编号"]):
        return False
    if role == "cost_rate" and (column.basis.per_piece or re.search("/m|speed", remark or "")):
        return False
    if role == "batch_size" and remark == "%":
        return False
    if role == "unit_size" and not is_bulk(column.measure):
        return not any(map(is_number, column.texts()))  # then its cells must have the unit
    if role in FLAGS - {"pausable"}:
        return all(text.lower() in YES_OR_NO or is_damaged(text) for text in column.texts())
    if role == "until":  # a step, and not a day
        return not any(re.match(r"\d+[-/.]\d+[-/.]\d", text) for text in column.texts())
    if role == "combine":
        return COMBINING.keys() >= {text.lower() for text in column.texts()}
    if role == "unit":
        return holds_units(column)
    return role not in SPANS | POINTS | AMOUNTS | {"stations"} or _cells_fit(column)


def _cells_fit(column: Column) -> bool:
    """An error or an uncalculated formula tells nothing. It is refused if the column is read."""
    role, rank, _, remark, _ = column.meaning
    texts = [text for text in column.texts() if not is_damaged(text)]
    if role in ONLY_NUMBERS:
        bare = (str(without_measure(text)[0]) if role in MEASURED else text for text in texts)
        return all(is_number(re.sub(r"[ '](?=\d{3})", "", text)) for text in bare)
    if role in ("done", "left"):  # and not a share or a date
        is_share = rank < Rank.USUAL and any(re.match(r"0[.,]\d*[1-9]", text) for text in texts)
        is_count = all(re.fullmatch(r"-?[\d ,.']+", t) or t.lower() in YES_OR_NO for t in texts)
        return is_count and not (is_share or re.search("%|percent|pct", column.header.lower()))
    if role == "stations" and rank < Rank.USUAL:
        few = {str(count) for count in range(1, MOST_UNNAMED_STATIONS + 1)} | UNLIMITED
        return not remark and few.issuperset(map(str.lower, texts))
    if role in ("setup", "efficiency", "scrap", "received") or (
        rank <= Rank.LOOSE and role != "stations"
    ):
        return not texts or any(re.search(r"\d", text) for text in texts)
    return True


def _assign(table: Table, role: str, rivals: list[Column]) -> None:
    in_use = [column for column in rivals if not column.is_empty] or rivals[:1]
    if not in_use:
        return
    best = table.columns[role] = max(in_use, key=lambda column: column.meaning.rank)
    if best.meaning.rank is Rank.MAPPED and _merge(table, role, in_use):
        return
    tied = [c for c in in_use if c.meaning.rank == best.meaning.rank and c[1:3] != best[1:3]]
    if role in ("job", "machine", "operation") and best.meaning.rank is Rank.LOOSE:
        tied = [c for c in tied if not _is_same_thing(best, c)]
    if role == "operation" and len(tied) == 1 and (step := _step_of(table, [best, *tied])):
        table.columns[role] = step
    elif tied and role not in FIRST_WILL_DO:
        table.rivals[role] = tied


def _merge(table: Table, role: str, rivals: list[Column]) -> bool:
    """Of the columns that a mapping gives one role, the first that is filled counts in each row."""
    order = list(table.grid.mapped.roles) if table.grid.mapped else []
    mapped = [column for column in rivals if column.meaning.rank is Rank.MAPPED]
    first, *others = sorted(mapped, key=lambda column: order.index(name_key(column.header)))
    if any(other.meaning != first.meaning or other.header == first.header for other in others):
        return False
    for other in others:
        pairs = zip(first.cells, other.cells, strict=True)
        first = first._replace(cells=[b if a in NOTHING else a for a, b in pairs])
        table.unfolded[other.position] = other.meaning
    table.columns[role] = first
    return True


def _step_of(table: Table, pair: list[Column]) -> Column | None:
    """Of an operation's id and its place in the route, the place, unless others name the id."""
    ids = [column for column in pair if name_key(column.header).endswith(("id", "编号"))]
    key = table.columns.get("job") or table.columns.get("product")
    if len(ids) != 1 or not key:
        return None
    place = next(column for column in pair if column is not ids[0])
    counts = {len(set(zip(key.filled_down(), column.cells, strict=True))) for column in pair}
    if len(counts) > 1 or not is_numbered(place):
        return None
    return ids[0] if table.has("after", "follows") else place


def _is_same_thing(one: Column, other: Column) -> bool:
    """As a code and its name are."""
    pairs = set(zip(one.cells, other.cells, strict=True))
    return len(pairs) == len(set(one.cells)) == len(set(other.cells))


def _is_batch_and_rate(whole: Column, each: Column) -> bool:
    return "batch" in whole.header.lower() and each.basis.is_rate


def _keep_one_time(table: Table) -> None:
    """A "total time" beside a time per piece is their product, and must not count twice."""
    whole, each = table.columns.get("duration"), table.columns.get("unit_duration")
    if whole and each and not ("fixed" in whole.header.lower() or _is_batch_and_rate(whole, each)):
        rows = zip(whole.cells, each.cells, strict=True)
        if not whole.is_empty and all(a in NO_TIME or b in NO_TIME for a, b in rows):
            return  # some steps have a time, and others a rate
        if each.meaning.rank is Rank.LOOSE < whole.meaning.rank and not whole.is_empty:
            del table.columns["unit_duration"]
        elif whole.meaning.rank is Rank.LOOSE:
            del table.columns["duration"]
