import re
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.conftest import skipping_if_not_installed
from tests.support.browser import chromium

PATIENCE_MILLISECONDS = 30_000

expect.set_options(timeout=PATIENCE_MILLISECONDS)


@pytest.fixture(scope="module")
def browser():
    with skipping_if_not_installed(), chromium() as running:
        yield running


@pytest.fixture
def refusals():
    """The failed calls that a test means to cause, which Chromium logs as errors: "422", say."""
    return []


@pytest.fixture
def has_touch():
    return False


@pytest.fixture
def page(browser, refusals, has_touch, request):
    """A page that fails its test on any console error, dialog or request to another host."""
    if "stack" in request.fixturenames:
        request.getfixturevalue("stack")  # first up, so last down: the page polls it to the end
    context = browser.new_context(viewport={"width": 1280, "height": 900}, has_touch=has_touch)
    context.set_default_timeout(PATIENCE_MILLISECONDS)
    page = context.new_page()
    troubles, addresses = [], []
    page.on("console", lambda line: line.type == "error" and troubles.append(line.text))
    page.on("pageerror", lambda error: troubles.append(error.stack))
    page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
    context.on("request", lambda request: addresses.append(urlsplit(request.url)))
    yield page
    context.close()
    meant = [re.compile(f"Failed to load resource: .*{refusal}") for refusal in refusals]
    assert [line for line in troubles if not any(each.match(line) for each in meant)] == []
    assert len({address.netloc for address in addresses if address.scheme != "data"}) == 1
