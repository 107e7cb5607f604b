"""Reads benchmark files: OR-Library, Taillard's job shops and flow shops, and `.fjs`.

Jobs are named J1, J2, … Machines keep the file's numbers (M0 or M1 first), so whether a file counts
from 0 or from 1 never has to be guessed.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from shopsched.services.formats.draft import Draft, listing, refusal
from shopsched.services.formats.options import ReadOptions, option
from shopsched.solver_ext.schema.faults import InvalidRequest, quoted
from shopsched.solver_ext.schema.limits import Limits

Route = list[list[tuple[int, int | float]]]
"""For each operation of a job, its machines and their durations."""

NUMBER = re.compile(r"-?[0-9]{1,15}([.,][0-9]*)?")
HEADER = re.compile(r"\d{1,9} \d{1,9}( \d+([.,]\d*)?|( \d+){3,4})?", re.ASCII)
INSTANCE_NAME = re.compile(r"[#\s]*instance\s+(\S+)\s*$", re.IGNORECASE)
TAILLARD_LABEL = re.compile(r"\s*((processing )?times|machines)\s*:?\s*$", re.IGNORECASE)
# The count of jobs and that of machines, each on a line of its own and perhaps with a label.
TWO_COUNTS = re.compile(
    r"(?im)^(?:[a-z_ .#]{0,20}jobs?[ :=\t]+)?[ \t]*(\d{1,9})[ \t,;]*(?:#.*)?(\n\s*)"
    r"(?:[a-z_ .#]{0,20}machines?[ :=\t]+)?(\d{1,9})[ \t,;]*(?:#.*)?$"
)
COUNTS_IN_CSV = re.compile(r"\s*\d+[ ,;\t]+\d+[ ,;\t]*\n\s*\d+( ?[,;] ?\d+){2}")
FLOW_HEADER = 5  # numbers: jobs, machines, a seed and two bounds


class Line(NamedTuple):
    number: int
    words: list[str]

    def refusal(self, detail: str) -> InvalidRequest:
        return refusal(f"Line {self.number}: {detail}", f"/lines/{self.number}")

    def is_header(self) -> bool:
        return len(self.words) <= 6 and bool(HEADER.fullmatch(" ".join(self.words)))

    def values(self) -> list[int | float]:
        try:
            return list(map(int, self.words))
        except ValueError:
            for word in self.words:
                if not NUMBER.fullmatch(word) or "," in word:
                    raise self.refusal(f"{quoted(word)} is not a number.") from None
            return [float(word) if "." in word else int(word) for word in self.words]


@dataclass(frozen=True)
class Instance:
    name: str | None
    header: Line
    rows: list[Line]
    is_flow: bool = False  # a row of times for each machine, or for each job

    @property
    def jobs(self) -> int:
        return int(self.header.words[0])

    @property
    def machines(self) -> int:
        return int(self.header.words[1])


def is_instance_file(text: str) -> bool:
    """Whether the first numbers are a benchmark's header, rather than a row under a sheet's."""
    lines = _lines(text[:200_000])
    first = next(_number_blocks(lines), None)
    if first is None or not first[1][0].is_header():
        return False
    header = first[1][0]
    above = [line.strip() for line in lines[: header.number - 1] if line.strip()]
    return not any(line.count("\t") >= 2 and line[0] != "#" for line in above[-1:])


def read_instance(text: str, options: ReadOptions, limits: Limits) -> Draft:
    most = 2 * (limits.operations + limits.alternatives)
    if len(text) > most and next(islice(re.finditer(r"\S+", text), most, None), None):
        raise refusal(f"The file has more than {most:,} numbers, more than any request may hold.")
    instance = _choose(list(_instances(_lines(text), options.layout)), options.instance)
    routes = _flow_routes(instance) if instance.is_flow else _routes(instance, options.layout)
    is_inferred = instance.is_flow and len(instance.header.words) != FLOW_HEADER
    warnings = ["The file names no machines, so each job visits them all in turn."] * is_inferred
    jobs = [
        {"id": f"J{number}", "operations": [_operation(choices) for choices in route]}
        for number, route in enumerate(routes, start=1)
    ]
    return Draft({"jobs": jobs} | ({"name": instance.name} if instance.name else {}), warnings)


def _operation(choices: list[tuple[int, int | float]]) -> dict[str, object]:
    alternatives: list[dict[str, object]] = [
        {"machine": f"M{machine}", "duration": duration} for machine, duration in choices
    ]
    return alternatives[0] if len(alternatives) == 1 else {"alternatives": alternatives}


def _lines(text: str) -> list[str]:
    """With the counts on one line, and spaces between the numbers. Each line keeps its number."""
    text = "\n".join(text.splitlines())
    first = re.search(r"(?im)^[ \t]*([a-z_ .]{0,20}jobs?[ :=\t]+)?\d", text)
    if first and (counts := TWO_COUNTS.match(text, first.start())):
        breaks = "\n" * counts[2].count("\n")
        text = f"{text[: counts.start()]}{counts[1]} {counts[3]}{breaks}{text[counts.end() :]}"
    if COUNTS_IN_CSV.match(text):
        text = re.sub("[,;]", " ", text)
    return text.split("\n")


def _number_blocks(lines: list[str]) -> Iterator[tuple[str | None, list[Line]]]:
    """The runs of numeric lines between the prose, each with the name that was given above it."""
    name: str | None = None
    block: list[Line] = []
    for number, text in enumerate(lines, start=1):
        words = text.partition("#")[0].split()
        named = INSTANCE_NAME.match(text)
        # A row with one typo is still a row, so that it is refused and not passed over as prose.
        if 2 * sum(bool(NUMBER.fullmatch(word)) for word in words[:8]) > len(words[:8]):
            if block or len(words) > 1:
                block.append(Line(number, words))
        elif named or (words and not TAILLARD_LABEL.match(text)):
            if block:
                yield name, block
                name, block = None, []
            name = named[1] if named else name
    if block:
        yield name, block


def _instances(lines: list[str], layout: str | None) -> Iterator[Instance]:
    for name, block in _number_blocks(lines):
        at = 0
        while at < len(block):
            header = block[at]
            if not header.is_header() or (at and len(block) - at <= max(1, int(header.words[0]))):
                raise header.refusal("this row lies beyond the jobs that a header announces.")
            jobs, machines = int(header.words[0]), int(header.words[1])
            if times := _flow_rows(
                header, block[at + 1 : at + 2 + 2 * max(jobs, machines)], layout
            ):
                yield Instance(None if at else name, header, times, is_flow=True)
                at += 1 + len(times)
                continue
            rows = block[at + 1 : at + 1 + 2 * jobs]
            if not _is_taillard(rows, jobs, machines):
                if len(header.words) == 6:
                    raise header.refusal(
                        f"a Taillard instance needs {jobs} rows of times and {jobs} rows of "
                        f"machines, each with {machines} numbers."
                    )
                rows = rows[:jobs]
            if not jobs or len(rows) < jobs:
                raise header.refusal(f"the header announces {jobs} jobs, but {len(rows)} follow.")
            yield Instance(None if at else name, header, rows)
            at += 1 + len(rows)


def _flow_rows(header: Line, rows: list[Line], layout: str | None) -> list[Line]:
    """A flow shop's times. Unless the header or the option says so, they fit no other layout."""
    jobs, machines = map(int, header.words[:2])
    is_declared = layout == "flow" or len(header.words) == FLOW_HEADER
    for height, width in (machines, jobs), (jobs, machines):
        times = rows[:height]
        if len(times) == height and width and all(len(row.words) == width for row in times):
            if is_declared:
                return times
            has_large = any(v > machines for row in times for v in row.values()[::2])
            is_bare = layout is None and len(header.words) == 2 and len(rows) == height
            if is_bare and has_large and min(jobs, machines) > 1 and not _has_counts(times):
                if jobs == machines:
                    raise header.refusal(
                        "one square table of times follows. If it is a flow shop with a row for "
                        f'each machine, set {option("layout")} to "flow".'
                    )
                return times
    if is_declared:
        raise header.refusal(
            f"a flow shop needs {machines} rows of times, each with {jobs} numbers."
        )
    return []


def _has_counts(rows: list[Line]) -> bool:
    """Whether the rows read as `.fjs`."""
    try:
        return all(map(_fjs_route, rows))
    except InvalidRequest:
        return False


def _flow_routes(instance: Instance) -> list[Route]:
    table = [row.values() for row in instance.rows]
    by_job = zip(*table, strict=True) if len(table) == instance.machines else table
    return [[[pair] for pair in enumerate(times, start=1)] for times in by_job]


def _is_taillard(rows: list[Line], jobs: int, machines: int) -> bool:
    """Taillard gives a table of times, then a table of machines."""
    return len(rows) == 2 * jobs and all(len(row.words) == machines for row in rows)


def _choose(instances: list[Instance], wanted: str | None) -> Instance:
    if wanted is None and len(instances) == 1:
        return instances[0]
    labels = [instance.name or str(number) for number, instance in enumerate(instances, start=1)]
    for number, label in enumerate(labels, start=1):
        if wanted is not None and wanted.casefold() in (label.casefold(), str(number)):
            return instances[number - 1]
    choices = listing(
        (f"{label} ({i.jobs}×{i.machines})" for label, i in zip(labels, instances, strict=True)),
        most=200,
    )
    cause = f"no instance {quoted(wanted)}" if wanted else f"{len(instances)} instances"
    raise refusal(f"The file has {cause}. Pick one with {option('instance')}: {choices}.")


def _routes(instance: Instance, layout: str | None) -> list[Route]:
    if len(instance.rows) > instance.jobs:
        return _checked(instance, _taillard_routes(instance), instance.rows[instance.jobs :])
    if layout is None and len(instance.header.words) == 3:
        layout = "fjs"
    readings, refusals = [], []
    for name, read_row in {"orlib": _orlib_route, "fjs": _fjs_route}.items():
        if layout in (None, name):
            routes: list[Route] = []
            try:
                routes.extend(map(read_row, instance.rows))
                readings.append(_checked(instance, routes, instance.rows))
            except InvalidRequest as error:
                refusals.append((len(routes), error))
    if len(readings) > 1:
        raise refusal(
            f'The file reads both as OR-Library and as .fjs. Set {option("layout")} to "orlib" '
            'or "fjs".'
        )
    if not readings:
        raise max(refusals, key=lambda attempt: attempt[0])[1]  # of the layout that got further
    return readings[0]


def _taillard_routes(instance: Instance) -> list[Route]:
    times, machines = instance.rows[: instance.jobs], instance.rows[instance.jobs :]
    return [
        [[pair] for pair in zip(_whole(order, order.values()), row.values(), strict=True)]
        for row, order in zip(times, machines, strict=True)
    ]


def _orlib_route(row: Line) -> Route:
    values = row.values()
    if values[-2:] == [-1, -1]:
        del values[-2:]
    if len(values) % 2 or not values:
        raise row.refusal(f"expected pairs of machine and duration, found {len(values)} numbers.")
    return [[pair] for pair in zip(_whole(row, values[::2]), values[1::2], strict=True)]


def _fjs_route(row: Line) -> Route:
    values = iter(row.values())
    operations = _whole(row, [next(values)])[0]
    route: Route = []
    for count in values:
        choices = _whole(row, [count])[0]
        pairs = list(islice(values, 2 * choices)) if 0 < choices < len(row.words) else []
        if not pairs or len(pairs) < 2 * choices:
            raise row.refusal(f"operation {len(route) + 1} does not list its {choices} machines.")
        route.append(list(zip(_whole(row, pairs[::2]), pairs[1::2], strict=True)))
    if len(route) != operations or not route:
        raise row.refusal(f"the job announces {operations} operations, but has {len(route)}.")
    return route


def _whole(row: Line, values: list[int | float]) -> list[int]:
    whole = [int(value) for value in values]
    if whole != values:
        raise row.refusal("machines and counts must be whole numbers.")
    return whole


def _checked(instance: Instance, routes: list[Route], rows: list[Line]) -> list[Route]:
    used = [{machine for choices in route for machine, _ in choices} for route in routes]
    first = 0 if any(0 in machines for machines in used) else 1
    last = first + instance.machines - 1
    for row, machines in zip(rows, used, strict=True):
        for machine in (min(machines), max(machines)):
            if not first <= machine <= last:
                raise row.refusal(f"machine {machine} is not among the header's {first} to {last}.")
    return routes
