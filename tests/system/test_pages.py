"""The HTML pages, in headless Chromium."""

import json
import shutil

import pytest
from conftest import COMMAND, EXAMPLE, HERE, ring, run
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-quic"])


@pytest.fixture
def show(browser, tmp_path):
    """Opens the page that a command writes. It may log no error, and ask for nothing but itself."""
    page, faults, path = browser.new_page(viewport={"width": 1360, "height": 900}), [], tmp_path / "page.html"
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))

    def opened(*words):
        run(COMMAND, *words, path)
        page.goto(path.as_uri())
        return page

    yield opened
    page.close()
    assert faults == []


def click(page, slot, cycle):
    grid = page.locator(".shown .grid").first
    scale = grid.bounding_box()["width"] / 876
    grid.click(position={"x": (170 + 11 * cycle + 5) * scale, "y": (18 + 30 * slot - 15) * scale})
    return page.locator(".frame").inner_text()


def test_a_signal_shows_in_each_of_its_pdus(show):
    page = show("report", HERE / "../stored/0.1/arxml", "-o")
    assert "Launch" in click(page, 1, 0) and "Launch" in click(page, 3, 0)


def test_switch_variant_click_a_frame_and_search(show):
    page = show("schedule", EXAMPLE, "--dry-run", "--report")
    assert "5 of 12" in page.locator(".cards").inner_text()
    assert all(name in click(page, 1, 0) for name in ("Slot 1, cycle 0", "by Brake", "WheelSpeeds", "WheelSpeedRR"))
    assert "DamperForces" in click(page, 5, 0)
    page.select_option(".variant", label="Base")
    assert "Nothing is sent" in page.locator(".frame").inner_text()
    page.fill(".search", "rideheightr")
    page.press(".search", "Enter")
    assert page.locator(".found-item th").inner_text().startswith("RideHeightRear")
    assert page.locator(".grid .found").count() == 8
    page.locator(".grids").press("ArrowUp")
    assert "Slot 4" in page.locator(".frame").inner_text()
    assert page.pdf().startswith(b"%PDF")


def test_both_channels_and_names_that_look_like_markup(show, tmp_path):
    name, problem = "</script><img src=x onerror=console.log(1)>", json.loads(ring())
    problem["items"][0].update(name=name, sender=name, channels=["B"])
    (tmp_path / "p.json").write_text(json.dumps(problem))
    page = show("schedule", tmp_path / "p.json", "--dry-run", "--report")
    page.select_option(".channel", label="B")
    assert name in click(page, 1, 0) and page.locator("img").count() == 0


def test_six_thousand_signals_in_thirteen_variants(show, tmp_path):
    run(COMMAND, "generate", "--set", "sae6", "--seed", "1", "--signals", "6000", "--variants", "13", "-o", tmp_path)
    page = show("schedule", tmp_path / "sae6-1-01.json", "--dry-run", "--report")
    page.select_option(".variant", label="V13")
    page.fill(".search", "s5999")
    page.click(".matches button")
    assert page.locator(".found-item th").inner_text().startswith("s5999")
    assert page.locator(".grids *").count() < 5000


def test_the_exploration(show):
    page = show("explore", EXAMPLE, "-o")
    assert page.locator(".chart polyline").count() > 1 and page.locator("mark").inner_text() == "recommended"
