import pytest

from tests.support.plant import Plant


@pytest.fixture
def plant(stack):
    """On SQLite, for what has little to do with the database."""
    stack.migrate()
    return Plant(stack.settings)


@pytest.fixture
def either_plant(migrated):
    return Plant(migrated.settings)
