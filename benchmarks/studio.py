"""The studio's pace in Chromium: an hour of a glove in the Data tab, and the Live tab for some minutes."""

import re
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Page

import kinekit
from benchmarks.browser import chromium, served
from benchmarks.common import table
from benchmarks.logs import write_long_glove

_LIVE_MINUTES = 6
_SETTLED_S = 90  # by when every buffer has filled
_HAS_DRAWN = "document.querySelector('.plot')?.drawCount"
# A notch of the wheel in every frame: from the hour down to a third of a second, and back.
_ZOOM = """async () => {
  const plot = document.querySelector('.plot'), over = plot.querySelector('.u-over');
  const box = over.getBoundingClientRect();
  const [first, drawn, times] = [performance.now(), plot.drawCount, []];
  for (let frame = 0; frame < 240; frame++) {
    over.dispatchEvent(new WheelEvent('wheel', {deltaY: frame < 120 ? -31 : 31, clientX: box.left + box.width / 3}));
    times.push(await new Promise(requestAnimationFrame));
  }
  const longest = Math.max(...times.slice(1).map((time, at) => time - times[at]));
  return [1000 * (plot.drawCount - drawn) / (performance.now() - first), longest];
}"""


def pace() -> str:
    with tempfile.TemporaryDirectory() as scratch, chromium() as browser:
        project = kinekit.init("glove", scratch)
        write_long_glove(project.folder / "data" / "me" / "hour.csv", 60)
        with served("studio", scratch, "--no-browser", "--port", "none") as studio, browser.new_page() as page:
            page.goto(studio.url)
            rows = _hour(page, studio.url)
        with served("studio", scratch, "--no-browser", "--port", "sim") as studio, browser.new_page() as page:
            page.goto(studio.url + "?tab=live")
            rows += _live(page, studio.process.pid)
    return table(["What", "Measured"], rows)


def _hour(page: Page, url: str) -> list[list[str]]:
    started_s = time.perf_counter()
    page.goto(url + "?tab=data")
    page.wait_for_function(_HAS_DRAWN, timeout=120_000)
    opening_s = time.perf_counter() - started_s
    page.get_by_text(re.compile("stands out|to look at:")).wait_for()
    frames_per_s, longest_ms = page.evaluate(_ZOOM)
    page.wait_for_timeout(1000)
    count, started_s = page.evaluate("document.querySelector('.plot').refineCount"), time.perf_counter()
    page.locator(".plot").press("+")
    page.wait_for_function(f"document.querySelector('.plot').refineCount > {count}")
    return [
        ["An hour, from loading the Data tab to its plot, with no cache of kinekit's", f"{opening_s:.1f} s"],
        ["Zooming through it", f"{frames_per_s:.0f} frames a second; the longest took {longest_ms:.0f} ms"],
        ["From a key's zoom to the new detail", f"{1000 * (time.perf_counter() - started_s):.0f} ms"],
    ]


def _live(page: Page, server_pid: int) -> list[list[str]]:
    def frames() -> list[int]:
        return page.evaluate("['.plot', '.figure'].map(name => document.querySelector(name).drawCount)")

    def memory() -> str:
        tools.send("HeapProfiler.collectGarbage")
        metrics = {each["name"]: each["value"] for each in tools.send("Performance.getMetrics")["metrics"]}
        server_kb = re.findall(r"VmRSS:\s*(\d+)", Path(f"/proc/{server_pid}/status").read_text())[0]
        heap_mb, server_mb = metrics["JSHeapUsedSize"] / 1e6, int(server_kb) / 1000
        return f"the page {heap_mb:.1f} MB and {metrics['Nodes']:.0f} nodes; the server {server_mb:.0f} MB"

    tools = page.context.new_cdp_session(page)
    tools.send("Performance.enable")
    page.wait_for_function(_HAS_DRAWN, timeout=120_000)
    page.wait_for_timeout(1000 * _SETTLED_S)
    early, rates = memory(), []
    for _ in range(6 * _LIVE_MINUTES):
        before, started_s = frames(), time.perf_counter()
        page.wait_for_timeout(10_000)
        rates.append([(b - a) / (time.perf_counter() - started_s) for a, b in zip(before, frames(), strict=True)])
    rows = [
        [f"Live: {name}", f"{sum(own) / len(own):.0f} frames a second; {min(own):.0f} in the worst 10 s"]
        for name, own in zip(("the plots", "the 3D hand"), zip(*rates, strict=True), strict=True)
    ]
    return [*rows, [f"Memory after {_SETTLED_S} s", early], [f"{_LIVE_MINUTES} minutes later", memory()]]
