"""The dashboard in headless Chromium: the README's picture, and its speed on a large fleet."""

import os
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.large_fleet import multiply, varied
from benchmarks.server import Server
from benchmarks.tables import ROOT, table

# The shell comes first. The whole browser draws its own toolbar for each page, even when headless.
BROWSERS = "chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"
CHROMIUM = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    if not CHROMIUM:
        raise FileNotFoundError(2, "not installed", "chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


def first_path(page: Page, url: str, at: Callable[[str], object]) -> None:
    """The tutorial, on an empty database. `at` is told of each screen, once it is filled in."""

    def fill(values: dict[str, str]) -> None:
        for label, text in values.items():
            page.get_by_label(label).fill(text)

    page.goto(url)
    page.get_by_role("link", name="a model and a component").click()
    page.get_by_role("link", name="Build a model").click()
    page.get_by_role("button", name="Corner crack at a hole").click()
    fill({"Width (mm)": "38", "Thickness": "3", "Diameter": "6.35", "Load transfer": "0.2"})
    fill({"Flaw depth": "1.27", "Flaw length": "1.27"})
    page.get_by_label("Name", exact=True).select_option("7075-T6 sheet")
    fill({"Stress range": "60", "Stress ratio": "0.1"})
    fill({"Toughness (MPa√m)": "50", "Yield stress (MPa)": "480", "Model name": "frame-fastener"})
    page.get_by_role("img", name="It reaches").wait_for()
    page.locator(".waiting").wait_for(state="detached")
    at("builder")
    page.get_by_role("button", name="Save the model").click()

    fill({"Component name": "F-ABCD:frame-12", "Aircraft (optional)": "F-ABCD", "per day": "8"})
    at("add")
    page.get_by_role("button", name="Add the component").click()
    page.get_by_text("None known").wait_for()

    page.get_by_role("link", name="Import").click()
    page.get_by_label("An inspection register").check()
    page.get_by_label("A spreadsheet").set_input_files(ROOT / "examples/register.csv")
    page.get_by_role("button", name="Day, month, year").click()
    fill({"Standard deviation": "0.2", "a50": "1", "a90": "2"})
    (store := page.get_by_role("button", name="Store 3 rows")).wait_for()
    at("import")
    store.click()
    page.get_by_role("link", name="due dates and alarms").click()
    page.get_by_text("Open alarms").wait_for()
    at("alarm")


def tutorial_pictures(browser: Browser) -> None:
    page = browser.new_page(viewport={"width": 1280, "height": 860})

    def take(screen: str) -> None:
        if screen == "builder":
            page.evaluate("document.activeElement.blur(); scrollTo(0, 0)")
            page.screenshot(path=ROOT / "docs/plots/builder.png")

    with tempfile.TemporaryDirectory() as folder, Server(Path(folder)) as server:
        first_path(page, server.url, take)


def pictures(browser: Browser) -> None:
    tutorial_pictures(browser)
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder), "--demo") as server:
        for name, address, sign, height in (
            ("fleet", "", "table", 1020),
            ("aircraft", "aircraft/DEMO-A", "table", 1020),
            ("component", "components/panel-6", "canvas", 1400),
        ):
            page = browser.new_page(viewport={"width": 1280, "height": height})
            page.goto(f"{server.url}/#/{address}")
            page.wait_for_selector(sign)
            page.screenshot(path=ROOT / f"docs/plots/{name}.png")
        page.goto(f"{server.url}/#/components/wing-hole")
        page.get_by_text("None known").wait_for()
        planner = page.locator("form", has_text="Plan inspections")
        planner.get_by_label("a50").fill("0.8")
        planner.get_by_label("a90").fill("2")
        page.get_by_role("button", name="Plan").click()
        page.get_by_text("With inspections").wait_for()
        planning = page.locator(".pair", has_text="Plan inspections")
        planning.screenshot(path=ROOT / "docs/plots/programme.png")
        page.goto(f"{server.url}/#/models")
        page.get_by_role("combobox").select_option("demo-skin")
        page.get_by_role("button", name="Refit").click()
        page.get_by_role("button", name="Adopt").wait_for()
        page.screenshot(path=ROOT / "docs/plots/refit.png", full_page=True)


def report() -> str:
    with ExitStack() as stack:
        browser = stack.enter_context(chromium())
        pictures(browser)
        url = f"sqlite:///{stack.enter_context(tempfile.TemporaryDirectory())}/fleet.db"
        server = varied(stack, url)
        multiply(url, 100_000)
        rows = []
        views = {
            "By urgency": "",
            "By due date": "sort=due",
            "A search": "search=c999-9",
            "By aircraft": "group=1",
        }
        for name, query in views.items():
            seconds, page = [], browser.new_page()
            for _ in range(7):
                page.goto("about:blank")
                began = time.perf_counter()
                page.goto(f"{server.url}/#/?{query}")
                page.wait_for_selector("tbody tr")
                seconds.append(time.perf_counter() - began)
            rows.append((name, f"{1000 * np.median(seconds):.0f} ms"))
    return table(("View of 100,000 components", "To load the page and show its rows"), rows)
