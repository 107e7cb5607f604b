"""Batches, and steps that may be split: the `lot_size` of each step, in pieces."""

import math
import re

from shopsched.services.formats.draft import listing
from shopsched.services.formats.sheets.building.links import step_ids
from shopsched.services.formats.sheets.building.plant import Document, Plant, Route, Way
from shopsched.services.formats.sheets.building.resources import name_of
from shopsched.services.formats.sheets.layouts.unfolding import for_each_job
from shopsched.services.formats.sheets.tables.table import Table
from shopsched.services.formats.sheets.values.measures import Amount
from shopsched.services.formats.sheets.vocabulary.phrases import is_bulk
from shopsched.solver_ext.schema.faults import quoted

OF_A_BATCH = re.compile("(?i)batch|cycle|每批")
MOST_LOTS = 10  # of a split, unless there are more machines or batches
MOST_TRIED = 1000


def make_lots(routes: list[Route], long: Table, plant: Plant) -> None:
    has_vessels = plant.volumes or plant.kept_until
    if has_vessels or long.has("lot_size", "split", "least_lot", "unit_size", "until"):
        Lots(long, plant).make(routes)


class Lots:
    def __init__(self, long: Table, plant: Plant) -> None:
        self._long, self._plant, self._findings = long, plant, plant.findings
        if long.has("unit_size"):
            long.columns["unit_size"] = for_each_job(long, "unit_size")
        self._lines = plant.convert.records(long, "lot_size", "least_lot", "split", "unit_size")
        self._counted_in = long.columns["quantity"].measure if long.has("quantity") else None
        self._setups = plant.convert.spans(long, "setup")
        self._rooms: dict[int, float] = {}  # by operation, what a piece takes of a load
        self._is_converted = False

    def make(self, routes: list[Route]) -> None:
        self._settle_volumes(routes)
        for route in routes:
            if route[0][0].job.get("quantity", 0) > 0:
                self._size(route)
        if self._long.has("unit_size") and not self._is_converted:
            self._findings.drop("unit_size", self._long)

    def _pieces(self, amount: Amount | None, row: int) -> float | None:
        """How many of the order's pieces that is, if that can be told."""
        if amount is None or amount.number <= 0:
            return None
        if not is_bulk(amount.unit):
            return amount.number
        if is_bulk(self._counted_in):
            return amount.to(self._counted_in)
        each: Amount | None = self._lines[row].get("unit_size")
        if not (each and each.number > 0 and (total := amount.to(each.unit))):
            return None
        self._is_converted = True
        return math.floor(round(total / each.number, 6)) or total / each.number

    def _stated(self, role: str, row: int) -> float | None:
        amount, long = self._lines[row].get(role), self._long
        if amount and is_bulk(amount.unit) and not (self._counted_in or long.has("unit_size")):
            self._counted_in = amount.unit
            self._findings.doubt(
                f"Quantities were read as {amount.unit}, since {quoted(long.columns[role].header)} "
                f'is. If they are pieces, give each product its "{amount.unit} per unit".'
            )
        pieces = self._pieces(amount, row)
        if amount and amount.number and pieces is None:
            lack = f'the order\'s product has no "{amount.unit} per unit".'
            self._findings.fault(long, row, role, lack if amount.number > 0 else "it is negative.")
        return pieces

    def _settle_volumes(self, routes: list[Route]) -> None:
        """A machine that holds so much runs loads, unless its steps have batches of their own."""
        plant, ways_on = self._plant, dict[str, list[Way]]()
        batched = set[str]()
        for route in routes:
            is_batched = any(self._kept(way) for step in route for way in step)
            for way in (way for step in route for way in step):
                ways_on.setdefault(name := way.choice.get("machine", ""), []).append(way)
                batched |= {name} if self._stated("lot_size", way.row) or is_batched else set()
        unknown = []
        for name, ways in ways_on.items():
            if not (room := plant.volumes.get(name)) or name not in plant.machines:
                continue
            machine = plant.machines[name][1]
            has_loads, fits = "batch_size" in machine, [self._pieces(room, w.row) for w in ways]
            is_plain = not any(w.choice.get("unit_duration") or "uses" in w.choice for w in ways)
            is_plain = is_plain and not (has_loads or name in batched or "capacity" in machine)
            if is_plain and all(fits):
                machine["batch_size"], has_loads = room.number, True
            if has_loads and is_bulk(room.unit):
                shares = zip(ways, fits, strict=True)
                self._rooms |= {id(way.operation): room.number / fit for way, fit in shares if fit}
            if not (name in batched and all(fits)):
                del plant.volumes[name]
                unknown += [] if has_loads else [name]
        if names := listing(map(quoted, unknown)):
            self._findings.doubt(
                f"What {names} can hold was not read. It needs a time for each batch, and the "
                'orders in its unit or a column such as "kg per unit".'
            )

    def _kept(self, way: Way) -> list[Document]:
        """Its uses of the tanks and tools that it keeps."""
        uses = (use for use in way.choice.get("uses", ()) if isinstance(use, dict))
        return [use for use in uses if "until" in use]

    def _size(self, route: Route) -> None:
        quantity, ids = route[0][0].job["quantity"], step_ids([s[0].operation for s in route])
        batch: float | None = None  # the size of the latest batches
        tanks, last = 0.0, -1  # how many can hold them, and the step until which they do
        sizes: list[float | None] = []
        are_own = []
        for at, step in enumerate(route):
            kept = [use for way in step for use in self._kept(way)]
            is_tank = any(way.choice.get("machine") in self._plant.tanks for way in step)
            before = sizes[-1] if sizes else None
            own = self._batch(step, before if is_tank else None)
            size = own or self._split(step, quantity, batch)
            if batch and at <= last and not own:  # it draws on the tanks
                if not self._lines[step[0].row].keys() & {"split", "least_lot"}:
                    size = batch
                elif _batches_in(size or quantity, batch, quantity) > tanks:
                    size = batch
                    self._findings.warn("A lot that would need too many tanks is one batch.")
            if kept:
                size = size or before
                last = max(ids.index(use["until"]) for use in kept)
                tanks = self._choose_tanks(step, min(size or quantity, quantity))
                if (
                    is_tank
                    and at
                    and size
                    and _batches_in(before or quantity, size, quantity) > tanks
                ):
                    sizes[-1] = size  # no more is made at once than the tanks can take
            elif own and "max_lag" in step[0].operation and at >= last:
                last, tanks = at + 1, math.inf  # a batch that cannot wait goes on by itself
            batch = size if own or kept else batch
            sizes.append(size)
            are_own.append(bool(own))
        for step, size, is_own in zip(route, sizes, are_own, strict=True):
            self._apply(step, size, quantity, is_own=is_own)

    def _batch(self, step: list[Way], poured: float | None) -> float | None:
        """The largest that the step can make. A machine that is too small for it is no choice."""
        limits = []
        for way in step:
            rooms = [self._plant.volumes.get(way.choice.get("machine", ""))]
            for use in self._kept(way):
                tools = [self._plant.volumes.get(tool["id"]) for tool in self._tools(use)]
                rooms += sorted(tools, key=lambda room: self._pieces(room, way.row) or math.inf)[
                    -1:
                ]
            sizes = [self._pieces(room, way.row) for room in rooms]
            sizes += [self._stated("lot_size", way.row), poured]
            limits.append(min(filter(None, sizes), default=math.inf))
        size = max(limits)
        least = min(size, step[0].job["quantity"])
        able = [way for way, limit in zip(step, limits, strict=True) if limit >= least]
        if len(able) < len(step) and "fixed" not in step[0].operation:
            self._findings.warn("A machine or tank is not used for batches that it cannot hold.")
            step[:] = able
            step[0].operation["alternatives"] = [way.choice for way in able]
        return size if size < math.inf else None

    def _tools(self, use: Document) -> list[Document]:
        tools = (tool for _, tool in self._plant.resources.values())
        return [tool for tool in tools if name_of(use) in (tool["id"], *tool.get("skills", ()))]

    def _choose_tanks(self, step: list[Way], pieces: float) -> float:
        """Counts those that can hold a batch. If not all can, they get a skill of their own."""
        counts: dict[str, float] = {}
        for way in step:
            for use in self._kept(way):
                tools, volumes = self._tools(use), self._plant.volumes
                rooms = [
                    self._pieces(volumes.get(tool["id"]), way.row) or math.inf for tool in tools
                ]
                able = [tool for tool, room in zip(tools, rooms, strict=True) if room >= pieces]
                counts |= {tool["id"]: tool.get("capacity", 1) for tool in able}
                if 0 < len(able) < len(tools):
                    use["resource"] = skill = f"{name_of(use)} ({len(able)} largest)"
                    for tool in (tool for tool in able if skill not in tool["skills"]):
                        tool["skills"].append(skill)
        return sum(count for count in counts.values() if not isinstance(count, dict))

    def _split(self, step: list[Way], quantity: float, batch: float | None) -> float | None:
        """The size of as many equal lots as can help, if possible in step with the batches."""
        line, least = self._lines[step[0].row], self._stated("least_lot", step[0].row)
        if not line.get("split", bool(least) and not self._long.has("split")):
            return None
        most = max(len(step), math.ceil(quantity / batch) if batch else 1)
        times = map(step[0].choice.get, ("duration", "unit_duration"))
        has_setup = self._setups[step[0].row] or all(times)
        most = max(most, MOST_LOTS) if least and not has_setup else most
        sizes = []
        for count in range(min(most, int(quantity // (least or 1)), MOST_TRIED), 1, -1):
            size = math.ceil(quantity / count)
            sizes += [size] if quantity - (count - 1) * size >= (least or 1) else []
        in_step = (size for size in sizes if batch and not (size % batch and batch % size))
        return next(in_step, sizes[0] if sizes else None)

    def _apply(self, step: list[Way], size: float | None, quantity: float, *, is_own: bool) -> None:
        """A batch takes its time in full. The time of a whole order is shared by its lots."""
        operation, columns = step[0].operation, self._long.columns
        if each := self._rooms.get(id(operation)):
            operation.setdefault("size", round(each * quantity, 6))
        if size is None:
            return
        operation["lot_size"] = size
        time, sizes = columns.get("duration") or columns["unit_duration"], columns.get("lot_size")
        line = self._lines[step[0].row]
        is_of_order = sizes and sizes.grid is not time.grid and not OF_A_BATCH.search(sizes.header)
        is_beside = is_own and not (is_of_order and "lot_size" in line)
        if is_beside or (OF_A_BATCH.search(time.header) and not line.get("split")):
            return
        for choice in (way.choice for way in step if not way.choice.get("unit_duration")):
            choice["unit_duration"] = choice.pop("duration", 0) / quantity


def _batches_in(lot: float, batch: float, quantity: float) -> int:
    """The most that one lot draws on."""
    is_in_step = lot >= quantity or not (lot % batch and batch % lot)
    return math.ceil(min(lot, quantity) / batch) + (not is_in_step)
