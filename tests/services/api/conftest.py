import pytest

from shopsched.services.app import create_app
from shopsched.services.settings import Settings


@pytest.fixture
def app_client(stack):
    """Makes an application with these settings, in this process and with no worker."""

    def create(**settings):
        stack.migrate()
        return create_app(Settings(data_dir=stack.settings.data_dir, **settings)).test_client()

    return create
