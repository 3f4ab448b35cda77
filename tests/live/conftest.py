import fcntl
import os
import shutil
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from tests.conftest import unavailable
from tests.live.day_one import DayOne
from tests.live.service import Service

DEMO_BUILT = "2026-12-16 09:00"


@pytest.fixture
def service(tmp_path):
    service = Service(tmp_path)
    yield service
    service.stop()


@pytest.fixture(scope="session")
def demo_data(tmp_path_factory):
    """The demo's data folder as at DEMO_BUILT. It is slow to build, so the tests and their processes share one."""
    top = tmp_path_factory.getbasetemp()
    folder = (top.parent if os.environ.get("PYTEST_XDIST_WORKER") else top) / "demo"
    folder.mkdir(exist_ok=True)
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "built").exists():
            builder = Service(folder)
            builder.at(DEMO_BUILT)
            assert builder.start().stop() == 0
            (folder / "built").touch()
    return folder / "data"


@pytest.fixture
def demo(service, demo_data, smtp):
    """A copy of the demo, not yet started, that sends its mail to `smtp`."""
    shutil.copytree(demo_data, service.folder / "data")
    service.environment |= {"EMAIL_HOST": "127.0.0.1", "EMAIL_PORT": str(smtp.port)}
    service.at(DEMO_BUILT.replace("09:00", "09:30"))
    return service


class Planner:
    """One person at a browser."""

    def __init__(self, page, service):
        self.page = page
        self.service = service
        self.script_errors = []
        page.on("pageerror", lambda error: self.script_errors.append(error))
        page.on("console", lambda line: "Content Security" in line.text and self.script_errors.append(line.text))

    def sign_in(self, code, then, password=None):
        self.page.context.clear_cookies()
        self.page.goto(then if then.startswith("http") else self.service.address + then)
        email = code if "@" in code else f"planner@{code.lower()}.example"
        self.fill({"Email": email, "Password": password or self.service.password})
        self.press("Sign in")

    def fill(self, values):
        for label, value in values.items():
            self.page.get_by_label(label).and_(self.page.locator("input, textarea")).last.fill(value)

    def tick(self, *labels):
        for label in labels:
            self.page.get_by_label(label).first.check()

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def follow(self, name):
        self.page.get_by_role("link", name=name, exact=True).click()

    def sees(self, text, within="main"):
        expect(self.page.locator(within)).to_contain_text(text, timeout=60_000)

    def faults(self):
        """What keeps the page from being accessible, running its script cleanly, or fitting a phone."""
        violations = Axe().run(self.page).response["violations"]
        found = [f"{fault['id']}: {[node['html'][:150] for node in fault['nodes'][:3]]}" for fault in violations]
        self.page.set_viewport_size({"width": 360, "height": 700})
        if self.page.evaluate("document.documentElement.scrollWidth") > 360:
            found.append("It is wider than a phone.")
        self.page.set_viewport_size({"width": 1280, "height": 800})
        found += self.script_errors
        self.script_errors.clear()
        return found

    def check_page(self):
        assert self.faults() == []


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


@pytest.fixture
def day_one(service, planner, smtp, shared):
    return DayOne(service, planner, smtp, shared / "data" / "cif" / "great-western-2020-03.cif")
