"""Reading a shop with its plan and its news, and making the runs that come of them."""

from collections.abc import Sequence
from dataclasses import dataclass

import sqlalchemy as sa

from shopsched.services.runs import plans, queries
from shopsched.services.runs.queries import Row
from shopsched.services.runs.submitting import Submission
from shopsched.services.runs.tables import Kind, edits, pack, runs, shops, unpack
from shopsched.services.shops import journal
from shopsched.services.shops.documents import ShopSettings
from shopsched.services.shops.floor import Entry
from shopsched.services.shops.last_plan import Plan
from shopsched.services.shops.replanning import News, Replanning
from shopsched.services.shops.timeline import Timeline
from shopsched.solver_ext.schema.lasting import LastingLimits
from shopsched.solver_ext.schema.limits import Limits
from shopsched.solver_ext.schema.request import Request
from shopsched.solver_ext.schema.schedule import Schedule
from shopsched.solver_ext.validation.parsing import read_back


@dataclass(frozen=True)
class Stored:
    """A shop at one revision. Its bodies are still packed, so that no connection waits for them."""

    shop: Row
    plan_bodies: Sequence[bytes]  # the request, the schedule and the notes, if it has a plan
    edit_bodies: Sequence[bytes]
    events: Sequence[Entry]

    @property
    def size(self) -> int:
        return sum(map(len, (*self.plan_bodies, *self.edit_bodies)))

    @property
    def line(self) -> Timeline:
        return Timeline(**self.shop.clock)

    def replanning(self, limits: Limits) -> Replanning:
        plan = None
        if self.plan_bodies:
            request, schedule, notes = map(unpack, self.plan_bodies)
            plan = Plan(
                read_back(Request, request), read_back(Schedule, schedule), notes["breakdowns"]
            )
        news = News(
            edits=list(map(unpack, self.edit_bodies)),
            events=self.events,
            now=journal.now_of(self.shop),
            line=self.line,
            settings=ShopSettings(**self.shop.settings),
        )
        return Replanning(plan, news, LastingLimits.of(limits))


def read(db: sa.Connection, client: str, name: str) -> Stored | None:
    """This takes no lock, and so begins again if a plan is published meanwhile."""
    while shop := plans.find_shop(db, client, name):
        base, since, is_ahead = _base(db, shop)
        readers = (queries.request_body, queries.schedule_body, queries.notes_body)
        plan = [reader(db, base) for reader in readers if base]
        bodies = [row.body for row in edits_since(db, shop, since)]
        # After an edit any job may be new, and a plan that is ahead has every step's time wrong.
        events = journal.entries(db, shop, since, everything=bool(bodies) or is_ahead)
        is_same = db.execute(sa.select(shops.c.id).filter_by(id=shop.id, plan=shop.plan)).first()
        if is_same and None not in plan:
            return Stored(shop, list(filter(None, plan)), bodies, events)
    return None


def _base(db: sa.Connection, shop: Row) -> tuple[str | None, int, bool]:
    """The plan to go on from, its revision, and whether its time is later than the shop's.

    A void may take the time back. A plan made at the wrong time has let bookings and downtime
    pass, so the last one before it serves better, as long as the edits since then are stored.
    """

    def is_ahead(run_id: str) -> bool:
        notes = queries.notes_body(db, run_id)
        return notes is None or unpack(notes)["now"] > journal.now_of(shop)

    if shop.plan is None or not is_ahead(shop.plan):
        return shop.plan, shop.plan_revision, False
    older = next((r for r in published(db, shop, shop.plan, 500) if not is_ahead(r.id)), None)
    if older and all(row.body for row in edits_since(db, shop, older.revision)):
        return older.id, older.revision, False
    return shop.plan, shop.plan_revision, True


def edits_since(db: sa.Connection, shop: Row, revision: int) -> Sequence[Row]:
    query = sa.select(edits.c.body).filter_by(shop_id=shop.id).order_by(edits.c.revision)
    return db.execute(query.where(edits.c.revision.between(revision + 1, shop.revision))).all()


def read_for(db: sa.Connection, run_id: str) -> Stored | None:
    """The shop whose replan this is."""
    shop = db.execute(sa.select(shops.c.client, shops.c.name).filter_by(replan=run_id)).first()
    return read(db, shop.client, shop.name) if shop else None


def wanted_of(db: sa.Connection, run_id: str) -> int | None:
    """The last revision that calls for this replan."""
    return db.execute(sa.select(shops.c.wanted).filter_by(replan=run_id)).scalar()


def replan(stored: Stored, limits: Limits) -> Submission:
    replanning = stored.replanning(limits)
    request = replanning.finish()
    notes = {"now": journal.now_of(stored.shop), "breakdowns": replanning.breakdowns}
    return submission(stored, Kind.REPLAN, request, replanning, notes)


def submission(
    stored: Stored, kind: Kind, request: Request, replanning: Replanning, notes: object
) -> Submission:
    shop = stored.shop
    made = Submission(request, replanning.warnings, parent=shop.plan)
    made.run |= {"shop": shop.name, "kind": kind, "revision": shop.revision}
    made.run["sync"] = replanning.sync and replanning.sync.model_dump()
    made.notes = pack(notes)
    return made


def delete_runs(db: sa.Connection, shop: Row) -> None:
    db.execute(runs.delete().filter_by(client=shop.client, shop=shop.name))


def delete(db: sa.Connection, shop: Row) -> None:
    delete_runs(db, shop)
    db.execute(shops.delete().filter_by(id=shop.id))


def published(db: sa.Connection, shop: Row, before: str | None, limit: int) -> Sequence[Row]:
    query = sa.select(runs).filter_by(client=shop.client, shop=shop.name)
    query = query.where(runs.c.published_at.is_not(None), runs.c.id < (before or "g"))
    return db.execute(query.order_by(runs.c.id.desc()).limit(limit)).all()
