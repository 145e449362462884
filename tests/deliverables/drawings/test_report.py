"""The report as its readers meet it: in a browser, from a file, with no network."""

import base64
import io
import os
import shutil
from dataclasses import replace

import pytest
import shapely
from pypdf import PdfReader
from selenium import webdriver
from selenium.webdriver.common.actions.action_builder import ActionBuilder

from drainplan.deliverables.drawings.survey_maps import MapFolder
from drainplan.deliverables.report.design import write_report
from drainplan.deliverables.summary import summarise
from drainplan.deliverables.summary_file import write_summary
from tests.deliverables.drawings.designs import HOSTILE, NO_NETWORK, NOTE
from tests.fields import SOUTH, WEST

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --disable-dev-shm-usage"
)
# Where the middle of the named pipe is on the screen.
PLACE_ON_SCREEN = """
    const line = [...document.querySelectorAll("#plan .pipe")].find((each) => each.textContent === arguments[0]);
    line.scrollIntoView({block: "center"});
    const point = line.getPointAtLength(line.getTotalLength() / 2).matrixTransform(line.getScreenCTM());
    return [Math.round(point.x), Math.round(point.y)];
"""


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        refuse = pytest.fail if os.environ.get("DRAINPLAN_REQUIRE_TOOLS") == "1" else pytest.skip
        refuse("Chromium is not installed (Debian: chromium and chromium-driver)")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    for flag in (*FLAGS.split(), f"--user-data-dir={tmp_path_factory.mktemp('chromium')}"):
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # it will not start as root otherwise
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as started:
        started.set_network_conditions(offline=True, latency=0, throughput=0)
        yield started


def visit(browser, drawn, width=1200):
    screen = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
    browser.get((drawn.folder / "report.html").as_uri())


def text_of(browser, selector):
    return browser.find_element("css selector", selector).text


def test_it_opens_offline_with_the_verdict_the_cost_and_every_picture(browser, plain):
    visit(browser, plain)
    opening = text_of(browser, "body").split("The network and its cost")[0]
    assert (
        "meets every design rule" in opening and "12 345 USD" in opening and "Warnings" in opening and NOTE in opening
    )
    pictures = browser.execute_script("return [...document.images].map((each) => each.naturalWidth)")
    assert len(pictures) == 12 + 2 and min(pictures) > 500  # the maps, and the fits of the water and of K
    assert browser.get_log("browser") == []


@pytest.mark.parametrize("width", [1200, 360])
def test_clicking_a_pipe_shows_its_profile(browser, plain, width):
    visit(browser, plain, width)
    first = browser.find_element("css selector", "#section .barrel").get_attribute("points")
    click = ActionBuilder(browser)
    click.pointer_action.move_to_location(*browser.execute_script(PLACE_ON_SCREEN, "A-C3-L21")).click()
    click.perform()
    assert browser.find_element("id", "pipe").get_attribute("value") == "A-C3-L21"
    assert browser.find_element("css selector", "#section .barrel").get_attribute("points") != first
    # fishbone() at x = 100: ground 100.4 + 0.001 y from y = 75 to 147; invert 98.4, rising 0.15 % and then 0.45 %.
    assert text_of(browser, "#vertices").splitlines() == [
        "0.00 100.475 98.400 2.075 0.150",
        "24.00 100.499 98.436 2.063 0.450",
        "72.00 100.547 98.652 1.895",
    ]


def test_it_fits_a_phone_without_scrolling_sideways(browser, awkward):
    visit(browser, awkward, 360)
    assert browser.execute_script("return document.documentElement.scrollWidth") <= 360


def test_users_text_is_shown_as_typed_and_is_never_markup(browser, awkward):
    visit(browser, awkward)
    assert text_of(browser, "h1") == HOSTILE
    browser.find_elements("css selector", "#pipe option")[-1].click()
    assert browser.find_element("id", "pipe").get_attribute("value") == "</script><b>x</b>"
    assert text_of(browser, "#vertices").splitlines()[-1].startswith("72.00")
    assert browser.find_elements("xpath", "//b[text()='x'] | //gate") == []
    assert browser.get_log("browser") == []


def test_it_prints_with_the_verdict_first_and_a_profile(browser, awkward):
    visit(browser, awkward)
    pages = [page.extract_text() for page in PdfReader(io.BytesIO(base64.b64decode(browser.print_page()))).pages]
    assert "No construya" in pages[0] and "98.492" in pages[0] + pages[1]  # the upper invert of the longest pipe
    assert "Supuestos" in "".join(pages[2:]) and "Haga clic" not in "".join(pages)


def rewritten(result, folder):
    summary = write_summary(folder / "summary.json", summarise(result), "en", {})
    write_report(result, summary, MapFolder(result, folder, {}), [], folder / "report.html")
    return (folder / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("share", "style", "figure"), [(0.9496, "warn", "94.9 %"), (0.95, "good", "95.0 %")])
def test_the_verdict_shows_a_missed_share_and_never_rounds_it_up_to_the_aim(
    fishbone_design, tmp_path, share, style, figure
):
    proof = replace(fishbone_design.proof, water_table=replace(fishbone_design.proof.water_table, drained_share=share))
    result = replace(
        fishbone_design, proof=proof, network=NO_NETWORK, surfaces=replace(fishbone_design.surfaces, fits={})
    )
    html = rewritten(result, tmp_path)
    assert f'class="verdict {style}">This design has no drains to install. In the simulation, {figure}' in html
    assert ("short of the 95 %" in html) == (style == "warn")


def test_a_phone_shows_the_cost_of_each_item_and_the_value_of_each_setting(browser, awkward):
    visit(browser, awkward, 360)
    for selector in (".settings table", ".described td:nth-child(2)"):
        box = browser.find_element("css selector", selector).rect
        assert box["x"] + box["width"] <= 360, selector
    bill = browser.find_elements("css selector", ".totalled table")[-1]
    assert bill.rect["x"] + bill.rect["width"] <= 360
    assert "PE 100, Ø100 2 500.00 m 4.94 12 345.00" in bill.text


@pytest.mark.parametrize(("depth_m", "told"), [(0.3, False), (1.5, True)])
def test_the_owner_is_told_at_once_if_the_survey_found_the_field_dry_enough(fishbone_design, tmp_path, depth_m, told):
    surface = fishbone_design.surfaces.water_depth
    surface = replace(surface, values=replace(surface.values, values=0 * surface.values.values + depth_m))
    surfaces = replace(fishbone_design.surfaces, water_depth=surface, fits={})
    opening = rewritten(replace(fishbone_design, surfaces=surfaces), tmp_path).split("<nav>")[0]
    assert ("100.0 % of the field already met the target without drains" in opening) == told


def test_the_opening_says_how_much_was_simulated_where_only_wet_land_is_drained(fishbone_design, tmp_path):
    network = replace(NO_NETWORK, wet_land=shapely.box(WEST - 50, SOUTH, WEST + 100, SOUTH + 150))  # 100 m are inside
    result = replace(fishbone_design, network=network, surfaces=replace(fishbone_design.surfaces, fits={}))
    assert "Only the 1.5 ha" in rewritten(result, tmp_path).split("<nav>")[0]
