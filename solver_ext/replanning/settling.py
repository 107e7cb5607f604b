"""Settles what stays of the work that has not begun, by putting drafts of the request to the test.

Validation says what cannot be fixed where it was, and the engine what would miss a hard limit or
could be done sooner. So a new rule of theirs holds here too.
"""

from collections.abc import Iterable

from shopsched.solver_ext.replanning.bookings import Bookings
from shopsched.solver_ext.replanning.faults import fixed_steps, pointed_into, refuse
from shopsched.solver_ext.replanning.frozen import frozen_into_misses
from shopsched.solver_ext.replanning.held import Held
from shopsched.solver_ext.replanning.kept import tools_of_done_steps
from shopsched.solver_ext.replanning.parting import part_from_retired_machines
from shopsched.solver_ext.replanning.past import Past
from shopsched.solver_ext.replanning.revising import Revision
from shopsched.solver_ext.replanning.rewriting import Rewriting
from shopsched.solver_ext.replanning.situation import Situation
from shopsched.solver_ext.replanning.stations import Stations
from shopsched.solver_ext.replanning.steps import Slots, Step
from shopsched.solver_ext.replanning.stock import CarriedStock
from shopsched.solver_ext.replanning.traps import trapped
from shopsched.solver_ext.schema.faults import InvalidRequest
from shopsched.solver_ext.schema.keys import Key, step_and_lot
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.validation.parsing import parse_request, request_document


def new_request(
    revision: Revision,
    revised: Request,
    situation: Situation,
    past: Past,
    stopped: Slots,
    limits: Limits,
) -> tuple[Request, list[str]]:
    """With warnings about what is released."""
    changes, stations = situation.changes, Stations(situation, past.slots | stopped)
    barred: set[Step] = set()
    let_go: set[Step] | None = None
    tools = tools_of_done_steps(revision.old, situation)
    while True:
        bookings = Bookings(situation, past, barred)
        refuse(bookings.faults, changes)
        held = Held(situation, past, bookings, stations, stopped, barred, let_go)
        if cut_short := held.cut_short() - barred:
            barred |= cut_short
            continue
        document, rewriting = request_document(revised), Rewriting(situation, past, held.slots)
        rewriting.write_plan(document)
        rewriting.write_setups(document, stations)
        parted = part_from_retired_machines(document, situation, past.slots)
        if memory := revision.memory({step.key for step in situation.kept}, tools):
            document["memory"] = memory
        try:
            request = parse_request(document, limits)
        except InvalidRequest as error:
            refused = _steps(situation, fixed_steps(error, document["jobs"]))
            if not (refused := refused - {*past.slots, *bookings.insisted}):
                raise pointed_into(changes, error, document) from None
            barred |= refused
            continue
        warnings = [*held.warnings(), *parted]
        if request.materials:
            stock = CarriedStock(revision, situation, past.slots | stopped, request)
            request, warnings = stock.request, warnings + stock.warnings
        if missing := _steps(situation, frozen_into_misses(situation, request)) - barred:
            barred |= missing
            continue
        if let_go is None and held.delayed:
            let_go = trapped(situation, held.delayed, request)
            if let_go != held.delayed.keys():
                continue
        return request, warnings


def _steps(situation: Situation, keys: Iterable[Key]) -> set[Step]:
    """A step that was to have run as one, but has not, has lots in the new request alone."""
    known = situation.by_key
    return {known.get(key) or known[key[0], step_and_lot(key[1])[0]] for key in keys}
