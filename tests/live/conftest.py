import shutil
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from tests.conftest import unavailable
from tests.live.service import Service


@pytest.fixture
def service(tmp_path):
    service = Service(tmp_path)
    yield service
    service.stop()


@pytest.fixture
def mailing_service(service, smtp):
    service.environment |= {"EMAIL_HOST": "127.0.0.1", "EMAIL_PORT": str(smtp.port)}
    return service


class Planner:
    """One person at a browser."""

    def __init__(self, page, service):
        self.page, self.service = page, service
        self.script_errors = []
        page.on("pageerror", lambda error: self.script_errors.append(error))

    def sign_in(self, code, then):
        self.page.context.clear_cookies()
        self.page.goto(then if then.startswith("http") else self.service.address + then)
        self.fill({"Email": f"planner@{code.lower()}.example", "Password": self.service.password})
        self.press("Sign in")

    def fill(self, values):
        for label, value in values.items():
            self.page.get_by_label(label).last.fill(value)

    def tick(self, *labels):
        for label in labels:
            self.page.get_by_label(label).first.check()

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def follow(self, name):
        self.page.get_by_role("link", name=name, exact=True).click()

    def sees(self, text, within="main"):
        expect(self.page.locator(within)).to_contain_text(text, timeout=60_000)

    def check_page(self):
        """The page is accessible, its script ran cleanly, and it fits a phone."""
        results = Axe().run(self.page)
        assert results.violations_count == 0, results.generate_report()
        self.page.set_viewport_size({"width": 360, "height": 700})
        assert self.page.evaluate("document.documentElement.scrollWidth") <= 360
        self.page.set_viewport_size({"width": 1280, "height": 800})
        assert self.script_errors == []


@pytest.fixture
def planner(service):
    with sync_playwright() as playwright:
        found = (shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome"))
        path = next(filter(None, found), playwright.chromium.executable_path)
        if not Path(path).exists():
            unavailable("Chromium")
        browser = playwright.chromium.launch(executable_path=path)
        yield Planner(browser.new_page(), service)
        browser.close()
