"""Real Chromium, driven by Playwright."""

import shutil
from contextlib import closing, contextmanager

from playwright.sync_api import sync_playwright

from tests.support.servers import NotInstalled

NAMES = ["chromium", "chromium-browser", "google-chrome"]


@contextmanager
def chromium(*flags):
    path = next(filter(None, map(shutil.which, NAMES)), None)
    if path is None:
        raise NotInstalled("Chromium is not on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-quic", *flags])
        with closing(browser):
            yield browser
