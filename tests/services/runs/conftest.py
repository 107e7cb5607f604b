import pytest

from tests.support.store import Store


@pytest.fixture
def store(database):
    return Store(database)
