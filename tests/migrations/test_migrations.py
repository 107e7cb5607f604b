from contextlib import closing

import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from shopsched.migrations import runner
from shopsched.services.runs.tables import metadata
from tests.support.stack import Stack


def test_the_migrations_make_the_tables_that_the_code_expects(database):
    with database.reading() as db:
        context = MigrationContext.configure(db, opts={"compare_server_default": True})
        assert compare_metadata(context, metadata) == []
        # Alembic does not compare primary keys.
        for table in metadata.sorted_tables:
            key = sa.inspect(db).get_pk_constraint(table.name)["constrained_columns"]
            assert key == [column.name for column in table.primary_key]


def test_several_may_migrate_at_once(tmp_path, postgres):
    with closing(Stack(tmp_path, postgres)) as stack:
        migrations = [stack.start("migrate"), stack.start("migrate")]
        assert [process.popen.wait() for process in migrations] == [0, 0], stack.output()
        with stack.database.reading() as db:
            assert not runner.is_behind(db)


def test_only_an_older_schema_is_behind(database):
    with database.writing() as db:
        db.exec_driver_sql("UPDATE alembic_version SET version_num = 'later'")
        assert not runner.is_behind(db)
        db.exec_driver_sql("DELETE FROM alembic_version")
        assert runner.is_behind(db)
