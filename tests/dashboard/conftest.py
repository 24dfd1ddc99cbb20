import pytest
from playwright.sync_api import expect

from benchmarks.browser import CHROMIUM, chromium

expect.set_options(timeout=20_000)


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("Chromium is not on PATH or in $CHROMIUM")
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser):
    """A tablet, which must meet no script error and ask nothing of another site."""
    page, faults = browser.new_page(viewport={"width": 768, "height": 1024}, has_touch=True), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on(
        "console", lambda message: "Content Security" in message.text and faults.append(message)
    )
    page.on("request", lambda request: "//127.0.0.1:" in request.url or faults.append(request.url))
    yield page
    page.close()
    assert not faults
