"""How long the page takes from a click on a slider to the new strength: python -m benchmarks.slider

It needs the extra `dev` and Chromium. The browser's own clock times each move, up to the frame that shows the number.
CPU is what the server and its workers used in that time; on a busy machine it says more than the clock.
"""

import re
import shutil
import statistics
import subprocess
import sys

import psutil
from playwright.sync_api import sync_playwright

SLIDERS = ("cylinder.thickness", "cylinder.length", "material.yield_stress", "imperfection.amplitude", "load.bending")
PLACES = (0.22, 0.42, 0.28, 0.38)  # along the slider
PAUSE = 2500  # ms between moves, in which the plots are drawn
STOPWATCH = """() => {
    const verdict = document.getElementById("verdict"), before = verdict.innerText;
    let start;
    document.addEventListener("mousedown", event => start = event.timeStamp, {once: true, capture: true});
    window.delay = new Promise(done => {
        const watch = new MutationObserver(() => {
            if (verdict.innerText == before || verdict.classList.contains("stale")) return;
            watch.disconnect();
            requestAnimationFrame(() => done((performance.now() - start) / 1000));
        });
        watch.observe(verdict, {subtree: true, childList: true, characterData: true, attributes: true});
    });
}"""


def cpu_seconds(server: psutil.Process) -> float:
    return sum(sum(process.cpu_times()[:2]) for process in (server, *server.children()))


def measure(address: str, server: psutil.Process) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1360, "height": 1200})
        page.set_default_timeout(180_000)
        print(f"{'Slider':24}{'Median (s)':>12}{'Slowest':>10}{'Solver, median':>16}{'CPU, median':>13}")
        for key in SLIDERS:
            page.goto(address)
            page.get_by_text("Strength: N").wait_for()
            page.wait_for_timeout(2 * PAUSE)
            slider, delays, solves, cpu = page.locator(f'[data-key="{key}"]').get_by_role("slider"), [], [], []
            for place in PLACES:
                page.evaluate(STOPWATCH)
                before = cpu_seconds(server)
                slider.click(position={"x": place * slider.bounding_box()["width"], "y": 5})
                delays.append(page.evaluate("window.delay"))
                cpu.append(cpu_seconds(server) - before)
                page.wait_for_timeout(PAUSE)
                solves.append(float(page.locator("tr:has(th:text-is('Time')) td").inner_text().split()[0]))
            delay, solve, used = map(statistics.median, (delays, solves, cpu))
            print(f"{key:24}{delay:12.2f}{max(delays):10.2f}{solve:16.2f}{used:13.2f}")


def main() -> None:
    command = [sys.executable, "-m", "fdshell", "serve", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            measure(re.search(r"http\S+", server.stdout.readline())[0], psutil.Process(server.pid))
        finally:
            server.terminate()


if __name__ == "__main__":
    main()
