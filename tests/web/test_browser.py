"""The report and the monitor in a real browser."""

import shutil
import subprocess

import pytest

import florian
from support import COMMAND, DATA, INSTANCES, instance, needs_data, tangle, write

api = pytest.importorskip("playwright.sync_api")
expect = api.expect
expect.set_options(timeout=20_000)
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="no Chromium is on the PATH")
MODEL = """florian = 1
name = "</title><i>plant</i>"
[gates]
TOP = { formula = 'G + "</script><i>leak</i>"', label = "<i>flood</i>" }
G = '"<b>valve</b>" * pump'
[primes]
"<b>valve</b>" = { cost = 1, time = 9, probability = 0.1 }
pump = { cost = 20, time = 2, probability = 0.2 }
"</script><i>leak</i>" = { cost = 100, time = 5, probability = 0.3 }
"""


@pytest.fixture(scope="module")
def browser():
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture
def page(browser):
    page, troubles = browser.new_page(), []
    page.on("pageerror", lambda error: troubles.append(error))
    page.on("request", lambda r: r.url.startswith(("file:", "blob:", "http://127.0.0.1:")) or troubles.append(r.url))
    yield page
    assert page.locator("i:text('leak'), i:text('flood'), i:text('plant'), b:text('valve')").count() == 0
    page.close()
    assert troubles == []


def show(page, folder, model, *state, **options):
    result = florian.report(model, folder / "report.html", *state, **options)
    page.goto((folder / "report.html").as_uri())
    return result


def test_the_report(page, tmp_path):
    show(page, tmp_path, florian.load(write(tmp_path, "m.toml", MODEL)), florian.State(active=["<b>valve</b>", "pump"]))
    expect(page.locator(".headline")).to_contain_text("“<i>flood</i>” is happening")
    expect(page.locator(".headline")).to_contain_text("Fix <b>valve</b>: cost 1, time 9. Proved optimal.")
    expect(page.locator(".outline .in-cost .name")).to_have_text("<b>valve</b>")
    rows = page.locator(".outline > div:visible .name")
    page.locator(".outline button").nth(1).click()
    expect(rows).to_have_count(3)
    page.fill("#find", "PUMP")
    expect(rows).to_have_text(["TOP <i>flood</i>", "G", "pump"])
    page.locator("#probability th", has_text="probability").dblclick()
    expect(page.locator("#probability tbody td:first-child")).to_have_text(
        ["</script><i>leak</i>", "<b>valve</b>", "pump"]
    )
    expect(page.locator("#front tbody tr")).to_have_count(2)
    assert page.pdf().startswith(b"%PDF")


def test_transfers_lead_to_other_pages_of_the_diagram(page, tmp_path):
    show(page, tmp_path, instance("dike"), "storm")
    transfer = page.locator("figure:visible [data-page]").first
    name = transfer.locator("title").text_content()
    transfer.locator("rect").click(position={"x": 4, "y": 4})
    expect(page.locator("figure:visible title").first).to_have_text(name)
    page.click("#back")
    expect(page.locator("figure:visible title").first).to_have_text("FLOODING THROUGH DIKE SECTION")


def test_a_section_that_runs_out_of_time_says_so(page, tmp_path):
    assert show(page, tmp_path, florian.parse(tangle(30, 60)), time_limit=0).stopped
    expect(page.locator("#indicators")).to_contain_text("time limit was reached")
    expect(page.locator(".headline")).to_contain_text("not proved optimal")
    expect(page.locator(".outline > div").first).to_be_visible()


def test_an_event_tree_is_drawn(page, tmp_path):
    show(page, tmp_path, instance("fire"))
    expect(page.locator("#sequences .ends")).to_contain_text("fatalitiesloss0.015")


def test_no_table_is_cut_off_on_a_phone(page, tmp_path):
    page.set_viewport_size({"width": 360, "height": 700})
    show(page, tmp_path, instance("data-centre"))
    expect(page.locator("#probability .stacked td[data-label]").first).to_be_visible()
    spare = page.locator(".scroll:has(> table)").evaluate_all("boxes => boxes.map(x => x.scrollWidth - x.clientWidth)")
    assert set(spare) == {0}


def test_an_event_trees_figures_are_whole_on_a_phone(page, tmp_path):
    page.set_viewport_size({"width": 320, "height": 700})
    long = (INSTANCES / "fire.toml").read_text().replace("fatalities", "fatalities-among-the-staff-and-the-visitors")
    show(page, tmp_path, florian.load(write(tmp_path, "fire.toml", long)))
    spare = page.locator(".ends span:nth-child(3n)").evaluate_all("all => all.map(x => x.scrollWidth - x.clientWidth)")
    assert set(spare) == {0}


@needs_data
def test_a_plant_models_report_responds(page, tmp_path):
    show(page, tmp_path, florian.load(DATA / "pwr/LOOPPC.xml"), time_limit=5)
    page.fill("#find", "S142")
    expect(page.locator(".outline .hit:visible")).to_have_count(1)


def test_the_monitor(page, tmp_path):
    path = write(tmp_path, "m.toml", MODEL)
    with subprocess.Popen([*COMMAND, "serve", path, "--port", "0"], stdout=subprocess.PIPE, text=True) as server:
        try:
            page.goto(server.stdout.readline().split()[-1])
            drive_the_monitor(page, florian.load(path))
        finally:
            server.kill()


def drive_the_monitor(page, model):
    top, cheapest = page.locator(".pill"), page.locator("#answer .card").first
    valve, pump = (page.locator(f"[data-prime='{number}']") for number in (0, 1))
    expect(top).to_have_text("○ passive")
    valve.locator(".name").click()
    expect(page.locator("#weak tbody td:last-child")).to_have_text(["</script><i>leak</i>", "pump"])
    expect(page.locator(".banner")).to_contain_text("is 0.44")
    pump.locator("[data-set=free]").click()
    expect(top).to_have_text("◐ free")
    pump.locator("[data-set=active]").click()
    expect(top).to_have_text("● active")
    expect(cheapest).to_contain_text("<b>valve</b>")
    expect(page.locator(".tree .active")).to_have_count(4)
    for price in ("50", "lots"):
        valve.locator("[data-kind=cost]").fill(price)
        page.keyboard.press("Tab")
        expect(cheapest).to_contain_text("Cheapest and fastest plan: cost 20")
    expect(page.locator("#problem")).to_contain_text("'lots' is not a number")
    expect(valve.locator("[data-kind=cost]")).to_have_value("50")
    page.click("[data-apply=cost]")
    expect(top).to_have_text("○ passive")
    page.click("#undo")
    expect(top).to_have_text("● active")
    page.reload()
    expect(page.locator(".banner.red")).to_contain_text("it is certain in this state. The baseline is 0.314")
    page.fill("#reduce input", "25")
    page.keyboard.press("Enter")
    expect(page.locator("#reduction")).to_contain_text("Risk after: 0.44")
    pump.locator("[data-kind=time]").fill("3")
    page.keyboard.press("Enter")
    expect(page.locator("#reduction")).to_be_empty()
    page.click("#undo")
    with page.expect_download() as download:
        page.click("[data-download=state]")
    assert florian.read_state(model, download.value.path()) == florian.State(active=["<b>valve</b>", "pump"])
    page.click("#undo")
    expect(page.locator("#answer .card").first).to_contain_text("Cheapest plan: cost 1")
