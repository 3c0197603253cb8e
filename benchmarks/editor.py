"""How soon the editor shows the run of an edit, and how smoothly a large tree is dragged. Needs Chromium."""

import functools
import itertools
import os
import shutil
import statistics
import tempfile
import time
from pathlib import Path

import psutil
from playwright.sync_api import CDPSession, Page, sync_playwright

from feelway.missions.editing.server import EditorServer
from feelway.missions.editing.session import Session
from feelway.missions.language.files import LIBRARY

EDITS, MOVES = 20, 150
SETTLED = "body[aria-busy=false]"
#: From the next key or release until the frame after the one in which its run is drawn, in ms.
LATENCY = """(type) => { window.latency = new Promise((done) => addEventListener(type, ({ timeStamp }) => {
  new MutationObserver((_, observer) => {
    if (document.body.dataset.revision === before) return;
    observer.disconnect();
    requestAnimationFrame(() => done(performance.now() - timeStamp));
  }).observe(document.body, { attributeFilter: ["data-revision"] });
}, { once: true, capture: true })); const before = document.body.dataset.revision; }"""
FRAMES = """() => { const times = (window.frameTimes = []);
  const note = (now) => times === window.frameTimes && times.push(now) && requestAnimationFrame(note);
  requestAnimationFrame(note); }"""


def large_tree() -> str:
    """1,000 nodes: a root, 9 sequences, 90 fallbacks and 900 leaves."""
    fallback = "      - fallback:\n" + "".join(f"          - wait: {n + 1}0 ms\n" for n in range(10))
    return "tree:\n" + ("  - sequence:\n" + fallback * 10) * 9


def spread(milliseconds: list[float]) -> str:
    most = statistics.quantiles(milliseconds, n=20, method="inclusive")[-1]
    median = statistics.median(milliseconds)
    return f"median {median:.0f} ms, 95 % {most:.0f} ms, worst {max(milliseconds):.0f} ms"


@functools.cache
def metrics_of(page: Page) -> CDPSession:
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})
    return session


def cpu_times(page: Page) -> dict[str, float]:
    """In s. The server is this process, which also drives the browser."""
    (worker,) = (each for each in psutil.Process().children() if "editing.worker" in each.cmdline()[-1])
    metrics = {
        each["name"]: each["value"] for each in metrics_of(page).send("Performance.getMetrics")["metrics"]
    }
    return {
        "server": time.process_time(),
        "worker": sum(worker.cpu_times()[:2]),
        "page": metrics["TaskDuration"],
    }


def edit_groping(page: Page) -> None:
    page.keyboard.press("3")
    page.locator(".field[data-field='parameter 0'] .boxed input").focus()
    latencies, before = [], cpu_times(page)
    for edit in range(EDITS):
        page.keyboard.press("Control+a")
        page.keyboard.type(f"{0.5 + (edit + 1) / 1000:g} m")
        page.evaluate(LATENCY, "keydown")
        page.keyboard.press("Enter")
        latencies.append(page.evaluate("window.latency"))
        page.wait_for_selector(SETTLED)
        if "Succeeds" not in (verdict := page.inner_text("#verdict")):
            raise SystemExit(verdict)
    print(f"groping, from Enter to its new path: {spread(latencies)}; the first, {latencies[0]:.0f} ms")
    spent = (f"{name} {1000 * (now - before[name]) / EDITS:.0f} ms" for name, now in cpu_times(page).items())
    print(f"  CPU time for each, with the typing: {', '.join(spent)}")


def frames_of_a_drag(page: Page, start: tuple[float, float], title: str) -> None:
    """Leaves the button down."""
    page.mouse.move(*start)
    page.mouse.down()
    page.evaluate(FRAMES)
    for move in range(MOVES):
        page.mouse.move(start[0] + move % 7, start[1] + abs((move * 4) % 200 - 100) - 100 + 60)
        time.sleep(0.004)
    times = page.evaluate(
        "() => { const times = window.frameTimes; window.frameTimes = null; return times; }"
    )
    gaps = [later - earlier for earlier, later in itertools.pairwise(times)]
    print(f"1,000 nodes, {title}: {1000 / statistics.fmean(gaps):.0f} frames a second; {spread(gaps)}")


def drag_large_tree(page: Page) -> None:
    if (count := page.locator("#tree-host .vertex:not([hidden])").count()) != 1000:
        raise SystemExit(f"{count} nodes are unfolded")
    box = page.locator("#tree-host").bounding_box()
    middle = box["y"] + box["height"] / 2
    frames_of_a_drag(page, (box["x"] + 6, middle), "panned")
    page.mouse.up()
    leaves = page.locator("#tree-host .vertex[data-shape=action]").evaluate_all(
        "(all) => all.map((each) => each.getBoundingClientRect().toJSON())"
    )
    leaf = min(leaves, key=lambda each: abs(each["y"] - middle))
    frames_of_a_drag(page, (leaf["x"] + 10, leaf["y"] + 10), "a node dragged")
    page.mouse.move(leaf["x"] + 10, leaf["y"] + 3 * leaf["height"])
    page.evaluate(LATENCY, "pointerup")
    page.mouse.up()
    print(f"1,000 nodes, from the drop to its run: {page.evaluate('window.latency'):.0f} ms")
    page.keyboard.press("0")
    frames_of_a_drag(page, (box["x"] + 6, middle), "all in view and panned")
    page.mouse.up()


def main() -> None:
    print(f"{os.cpu_count()} cores, with a load of {os.getloadavg()[0]:.1f} at the start")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for text, measure in (
            ((LIBRARY / "groping.yaml").read_text("utf-8"), edit_groping),
            (large_tree(), drag_large_tree),
        ):
            path = Path(folder, f"{measure.__name__}.yaml")
            path.write_text(text, encoding="utf-8")
            with Session(path) as session:
                server, page = (
                    EditorServer(session),
                    browser.new_page(viewport={"width": 1366, "height": 768}),
                )
                page.goto(server.url)
                page.wait_for_selector(SETTLED, timeout=120_000)
                measure(page)
                page.close()
                server.close()


if __name__ == "__main__":
    main()
