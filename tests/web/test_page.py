"""`fdshell serve`, started here and driven by a real browser."""

import contextlib
import http.client
import json
import re
import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import psutil
import pytest
from playwright.sync_api import expect, sync_playwright

import fdshell
from fdshell.case.keys import keys_of
from fdshell.case.layout import TABLES
from fdshell.readers import limits

FDSHELL = [sys.executable, "-m", "fdshell"]
ROOT = Path(__file__).parents[2]
MARKUP = "<img src=x onerror=alert(1)>"
CASE = f"""
title = "{MARKUP}"
cylinder = {{ radius = "0.5 m", thickness = 20, length = 300 }}
material = {{ yield_stress = 235 }}
imperfection = {{ amplitude = 1 }}
design_load = [{{ force = "1 MN", label = "Light" }}, {{ force = "30 MN", label = "<b>Heavy</b>" }}]
"""
SLOW = """
cylinder = { radius = 500, thickness = 0.5, length = 4000 }
material = { yield_stress = 235 }
weld = {}
load = { bending = 1 }
grid = { axial = 2000, circumferential = 64 }
"""
PATIENCE = 120_000  # ms; only a failure waits so long


@contextlib.contextmanager
def serving(folder):
    (file := folder / "case.toml").write_text(CASE)
    with (folder / "log").open("w") as log:
        command = [*FDSHELL, "serve", file, "--port", "0", "--no-browser"]
        process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, text=True, cwd=ROOT)
    try:
        address, port = re.search(r"(http://127.0.0.1:(\d+)/)", process.stdout.readline()).groups()
        yield SimpleNamespace(address=address, port=int(port), process=psutil.Process(process.pid), file=file)
        children = psutil.Process(process.pid).children(recursive=True) if psutil.pid_exists(process.pid) else []
    finally:
        process.terminate()
        process.communicate(timeout=60)
    assert "Traceback" not in (folder / "log").read_text(), (folder / "log").read_text()
    assert all(child.status() == psutil.STATUS_ZOMBIE for child in psutil.wait_procs(children, timeout=3)[1])


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("page")) as running:
        yield running


@pytest.fixture(scope="module")
def frames():
    """What the server has sent. The screen of a busy machine skips the states in between."""
    return []


@pytest.fixture(scope="module")
def tab(server, frames):
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs Chromium on the PATH, as from: apt-get install chromium")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--enable-unsafe-swiftshader"])
        tab, requests = browser.new_page(viewport={"width": 1200, "height": 900}), []
        tab.on("request", lambda request: requests.append(request.url))
        tab.on("websocket", lambda channel: channel.on("framereceived", lambda frame: frames.append(frame)))
        tab.set_default_timeout(PATIENCE)
        tab.goto(server.address)
        settled(tab)
        yield tab
        browser.close()
    assert all(url.startswith((server.address, "data:", "blob:")) for url in requests), "it must work offline"


@pytest.fixture
def page(tab, request):
    """Showing the strength of CASE. It is opened over the last test's, since loading the page is slow."""
    upload(tab, {"case.toml": CASE.replace(MARKUP, MARKUP + request.node.name)})
    expect(field(tab, "title").locator("input")).to_have_value(MARKUP + request.node.name)
    settled(tab)
    return tab


def field(page, key):
    return page.locator(f'[data-key="{key}"]')


def settled(page):
    """The plots are greyed together with each change of the form; the verdict follows in a message of its own."""
    expect(page.locator(".findings:not(.stale):has(#path)")).to_be_attached()
    expect(page.locator("#verdict:not(.stale)")).to_contain_text("kN")


def upload(page, files):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Open", exact=True).click()
    chooser.value.set_files([{"name": n, "mimeType": "text/plain", "buffer": t.encode()} for n, t in files.items()])


def download(page, button):
    with page.expect_download(timeout=PATIENCE) as started:
        page.get_by_role("button", name=button).click()
    return started.value.path()


def traces(page, plot, count):
    page.wait_for_function(f"document.getElementById('{plot}').data?.length >= {count}", timeout=PATIENCE)
    return page.evaluate(f"document.getElementById('{plot}').data")


def test_a_slider_gives_the_strength_of_the_downloaded_case(page):
    slider = field(page, "cylinder.radius").get_by_role("slider")
    slider.click(position={"x": 0.75 * slider.bounding_box()["width"], "y": 5})
    expect(field(page, "cylinder.radius_over_thickness").locator("input")).not_to_have_attribute("placeholder", "25")
    settled(page)
    file = download(page, "Download case")
    assert re.search(r'radius = "0\.[78]\d* m"', file.read_text()), "the slider keeps the user's unit"
    answer = json.loads(subprocess.run([*FDSHELL, "run", file, "--json"], capture_output=True, cwd=ROOT).stdout)
    force = answer["axial_force"] / 1e3
    shown = re.search(r"N = (\d+) kN", page.locator("#verdict").inner_text())[1]
    assert float(shown) == float(f"{force:.4g}")
    assert max(traces(page, "path", 2)[0]["y"]) == pytest.approx(force)
    assert max(traces(page, "shape", 1)[0]["x"]) > 700
    expect(page.locator("#shape canvas").first).to_be_visible()
    report = download(page, "Download report").read_text(encoding="utf-8")
    assert f"{shown} kN" in report and "&lt;img" in report and MARKUP not in report


def test_a_bad_value_is_explained_beside_its_field_and_can_be_mended(page):
    thickness = field(page, "cylinder.thickness")
    thickness.locator("input").fill(MARKUP)
    expect(thickness.get_by_role("alert")).to_contain_text(f'"{MARKUP}" is not a number')
    expect(page.locator("#verdict")).not_to_contain_text("kN")
    assert not page.locator("img").count()
    thickness.locator("input").fill("1 in")
    settled(page)
    expect(thickness.get_by_role("alert")).to_be_hidden()


def points_sent(frames, plot):
    """How many the plot's first curve had, each time that it was sent."""
    messages = (json.loads(frame[2:]) for frame in frames if frame.startswith('42["update"'))
    elements = (each for _, message in messages for each in message.values() if isinstance(each, dict))
    figures = (each["props"]["options"] for each in elements if each.get("props", {}).get("id") == plot)
    return [len(figure["data"][0]["x"]) for figure in figures if figure["data"]]


def test_the_diagram_fills_in_and_marks_the_failing_load(page, frames):
    frames.clear()
    page.get_by_role("tab", name="N-M diagram").click()
    expect(page.locator("#diagram-verdict")).to_contain_text("FAILS under 1 of 2 design loads")
    curve, *others = traces(page, "diagram", 4)
    assert any(0 < count < 9 for count in points_sent(frames, "diagram"))
    assert len(curve["x"]) == 9 and "en1993-1-6:2007" in [trace["name"] for trace in others]
    expect(page.locator("#diagram .legend")).to_contain_text(re.compile(r"<b>Heavy</b>: [\d.]+, FAILS"))
    light, heavy = (trace["y"][-1] for trace in others if trace["name"] == "strength")
    assert [light, heavy] == pytest.approx([curve["y"][0]] * 2, rel=0.01), "each load's ray ends at its strength"
    assert "Interaction diagram" in download(page, "Download report").read_text(encoding="utf-8")
    field(page, "cylinder.length").locator("input").fill("320")
    expect(page.locator("#diagram-verdict")).to_contain_text("The case has changed")


def test_a_click_straight_after_typing_takes_the_new_value(page):
    field(page, "cylinder.length").locator("input").fill("333")
    assert "length = 333" in download(page, "Download case").read_text()


def test_a_sweep_passes_through_the_case_itself(page):
    page.get_by_role("tab", name="Sweep").click()
    expect(page.locator("#sweep-verdict")).to_contain_text("All 7 cases")
    curve = traces(page, "sweep", 2)[0]
    assert curve["x"][3] == 25
    assert f"({curve['y'][3]:.3f} Np)" in page.locator("#verdict").inner_text()


def swept(page, line):
    return page.locator(f'[data-range="{line}"]')


def test_the_sweep_of_a_file_opens_and_takes_a_range_and_a_second_key(page):
    upload(page, {"case.toml": CASE + 'sweep = { "R/t" = [30, 40] }'})
    expect(swept(page, 1).get_by_label("Values")).to_have_value("30, 40")
    page.get_by_role("tab", name="Sweep").click()
    expect(page.locator("#sweep-verdict")).to_contain_text("All 2 cases")
    swept(page, 1).get_by_label("Values").fill("20 to 40 step 0")
    page.get_by_role("button", name="Run the sweep").click()
    expect(page.locator("#sweep-verdict")).to_contain_text("A range needs")

    swept(page, 1).get_by_label("Values").fill("20 to 40 step 10")
    swept(page, 2).locator(".q-select").click()
    page.get_by_role("option", name="Yield stress fy (MPa)").click()
    swept(page, 2).get_by_label("Values").fill("235, 355")
    page.get_by_role("button", name="Run the sweep").click()
    expect(page.locator("#sweep-verdict")).to_contain_text("All 6 cases")
    expect(page.locator("#sweep .legend")).to_contain_text("fy (MPa) = 355")
    curves, table = traces(page, "sweep", 2), pd.read_csv(download(page, "Download table"))
    assert [curve["x"] for curve in curves] == [[20, 30, 40]] * 2
    assert curves[1]["y"] == pytest.approx(table.n_over_np[1::2].tolist())
    again = fdshell.sweep(fdshell.load(download(page, "Download case")), workers=1)
    assert again.n_over_np.tolist() == pytest.approx(table.n_over_np.tolist())


def test_a_family_of_diagrams(page):
    page.get_by_role("tab", name="N-M diagram").click()
    swept(page, 1).get_by_label("Values").fill("25, 40")
    page.get_by_role("button", name="Draw one for each swept case").click()
    expect(page.locator("#diagram-verdict")).to_contain_text("FAILS under 2 of 4 design loads")
    thick, thin, *_ = traces(page, "diagram", 4)
    assert (thick["name"], thin["name"], len(thin["x"])) == ("R/t = 25", "R/t = 40", 9)
    table = pd.read_csv(download(page, "Download table"))
    assert thick["y"] + thin["y"] == pytest.approx((table.axial_force / 1e3).tolist())


def test_loads_are_shown_and_typed_in_kilonewtons(page):
    upload(page, {"case.toml": CASE + "load = { force = 4e6 }"})
    expect(field(page, "load.force").locator("input")).to_have_value("4000 kN")
    field(page, "load.moment").locator("input").fill("800")
    expect(field(page, "load.moment")).to_contain_text("kN m")
    expect(page.locator("#verdict:not(.stale)")).to_contain_text("M = ")
    assert fdshell.load(download(page, "Download case")).reference_loads == pytest.approx((4e6, 800e6))


def work_done(server):
    """The CPU time of each worker."""
    with contextlib.suppress(psutil.NoSuchProcess):
        return {child.pid: child.cpu_times().user for child in server.process.children()}
    return object()  # One is being replaced.


def test_a_case_that_would_take_very_long_gives_way_to_the_next(page, server):
    """Its worker stops by itself or is replaced, whichever comes first. Left alone, it would work for many minutes."""
    upload(page, {"slow.toml": SLOW})
    expect(field(page, "cylinder.thickness").locator("input")).to_have_value("0.5")
    expect(page.get_by_role("button", name="Stop")).to_be_visible()
    upload(page, {"case.toml": CASE})
    expect(field(page, "cylinder.thickness").locator("input")).to_have_value("20")
    settled(page)
    assert comes_to_rest(page, server, PATIENCE // 1000), "the stale work was not ended"


def comes_to_rest(page, server, seconds):
    for _ in range(seconds):
        before = work_done(server)
        page.wait_for_timeout(1000)
        if work_done(server) == before:
            return True
    return False


def test_an_upload_cannot_name_a_file_on_the_computer(page, tmp_path):
    (coupon := tmp_path / "coupon.csv").write_text("strain,stress\n0,0\n0.001,206\n0.01,260\n0.1,400\n")
    case = CASE.replace("yield_stress = 235", f'model = "table", file = "{coupon.as_posix()}"')
    upload(page, {"case.toml": case})
    expect(page.locator("#notice")).to_contain_text("only files that you give it")
    upload(page, {"case.toml": case, "coupon.csv": coupon.read_text()})
    expect(field(page, "material.curve").locator("input")).to_have_value(re.compile(r"\[0.01, 260"))


def test_the_form_has_the_keys_of_the_model_and_starts_from_an_example(page):
    page.get_by_role("button", name="Examples").first.click()
    page.get_by_text("silo", exact=True).click()
    expect(field(page, "strake.2.height").locator("input")).to_have_value("4 m")
    for name in keys_of(TABLES["solid"]):
        expect(field(page, f"solid.{name}")).to_be_visible()
    page.get_by_role("button", name="Add").first.click()
    page.get_by_text("Wind", exact=True).click()
    expect(field(page, "wind.pressure").get_by_role("alert")).to_contain_text("is missing")


def ask(server, method="GET", path="/", **headers):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)
    try:
        connection.request(method, path, headers={name.replace("_", "-"): text for name, text in headers.items()})
        return connection.getresponse()
    finally:
        connection.close()


def test_it_listens_on_loopback_alone(server):
    listening = [each.laddr for each in server.process.net_connections() if each.status == psutil.CONN_LISTEN]
    assert listening == [("127.0.0.1", server.port)]


def test_a_foreign_host_or_origin_is_refused(server):
    own = ask(server, Host=f"localhost:{server.port}", Origin=f"http://localhost:{server.port}")
    assert own.status == 200 and "frame-ancestors 'none'" in own.getheader("Content-Security-Policy")
    assert ask(server, Host=f"other.invalid:{server.port}").status == 403
    path = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
    upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec_WebSocket_Version": "13"}
    upgrade["Sec_WebSocket_Key"] = "AAAAAAAAAAAAAAAAAAAAAA=="
    assert ask(server, path=path, Origin=server.address.rstrip("/"), **upgrade).status == 101
    for origin in ("http://other.invalid", "null", "http://127.0.0.1"):
        assert ask(server, Origin=origin).status == 403
        assert ask(server, path=path, Origin=origin, **upgrade).status == 403


def test_an_upload_above_the_limit_is_refused_before_it_is_read(server):
    assert ask(server, "POST", Content_Length=str(2 * limits.FILE_BYTES)).status == 413
    assert ask(server, "POST", Transfer_Encoding="chunked").status == 413


def test_a_port_in_use_is_explained():
    from fdshell.web.server import serve

    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(fdshell.InputError, match="--port"):
        serve(None, taken.getsockname()[1], open_browser=False)


def wait_until_busy(page, process):
    """Returns the worker that solves the slow case."""
    upload(page, {"slow.toml": SLOW})
    expect(field(page, "cylinder.thickness").locator("input")).to_have_value("0.5")
    before = {child: child.cpu_times().user for child in process.children()}
    for _ in range(PATIENCE // 200):
        page.wait_for_timeout(200)
        if busy := [child for child, seconds in before.items() if child.cpu_times().user > seconds + 2]:
            return busy[0]
    pytest.fail("no worker took the case")


@pytest.mark.slow
def test_a_reloaded_page_frees_its_worker(page, server):
    wait_until_busy(page, server.process)
    page.reload()
    settled(page)
    assert comes_to_rest(page, server, seconds=40), "a page that has gone is forgotten only after 60 s"


@pytest.mark.slow
def test_ctrl_c_stops_the_server_while_it_solves(tab, tmp_path):
    with serving(tmp_path) as own, tab.context.browser.new_page() as page:
        page.goto(own.address, timeout=PATIENCE)
        settled(page)
        worker = wait_until_busy(page, own.process)
        own.process.send_signal(signal.SIGINT)
        assert own.process.wait(60) == 0
        assert not worker.is_running()
