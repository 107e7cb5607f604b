"""The store's changes of state, each as one short call."""

import sqlalchemy as sa

from shopsched.services.runs import leases, submitting, upkeep
from shopsched.services.runs.leases import Best, Effort
from shopsched.services.runs.submitting import Submission
from shopsched.services.runs.tables import Status, pack, runs
from shopsched.solver_ext.validation.parsing import parse_request
from tests.support.shops import tiny

LAPSED = -1  # a lease of this many seconds has expired as soon as it is taken


def best(objective):
    return Best(objective, 1.0, pack({"objective": objective}), pack({}))


class Store:
    def __init__(self, database):
        self.database = database

    def write(self, change, *arguments):
        with self.database.writing() as db:
            return change(db, *arguments)

    def read(self, query, *arguments):
        with self.database.reading() as db:
            return query(db, *arguments)

    def submit(self, client="", replications=1, idempotency=None, room=1000):
        request = parse_request(tiny(solver={"replications": replications}))
        return self.write(submitting.submit, client, Submission(request, []), idempotency, room)

    def claim(self, seconds=60):
        return leases.claim(self.database, seconds)

    def finish(self, lease, objective=7):
        self.write(lease.release, Status.SUCCEEDED, Effort(), best(objective))

    def reap(self):
        return self.write(upkeep.reap_expired_leases)

    def run(self, run_id):
        return self.read(lambda db: db.execute(sa.select(runs).filter_by(id=run_id)).first())

    def count(self, table):
        return self.read(lambda db: db.scalar(sa.select(sa.func.count()).select_from(table)))
