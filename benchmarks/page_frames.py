"""What a frame costs in headless Chromium with no GPU: the graph of 1,000 nodes, the plan and the 3D view."""

import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

from feelway.missions import load

FRAMES = 60
ROOMS = [{"name": f"room {n}", "sequence": [[{"wait": 0.05}] * 8] * 4} for n in range(27)]
DRAWN = "new Promise(requestAnimationFrame)"


def opened(browser: Browser, file: Path, *keys: str) -> Page:
    tab = browser.new_page(viewport={"width": 1366, "height": 768})
    tab.goto(file.as_uri())
    tab.wait_for_selector("body[aria-busy=false]")
    for key in keys:
        tab.keyboard.press(key)
        tab.evaluate(DRAWN)
    return tab


def cost(name: str, tab: Page, step: Callable[[int], object]) -> None:
    """CPU time, which other work does not stretch: the main thread's, and all the browser's."""
    page, whole = tab.context.new_cdp_session(tab), tab.context.browser.new_browser_cdp_session()
    page.send("Performance.enable")

    def spent() -> tuple[float, float]:
        metrics = {each["name"]: each["value"] for each in page.send("Performance.getMetrics")["metrics"]}
        processes = whole.send("SystemInfo.getProcessInfo")["processInfo"]
        return metrics["ThreadTime"], sum(each["cpuTime"] for each in processes)

    before = spent()
    for frame in range(FRAMES):
        step(frame)
        tab.evaluate(DRAWN)
    main, everything = (1000 * (now - was) / FRAMES for was, now in zip(before, spent(), strict=True))
    print(f"{name:44}{main:5.1f} ms on the main thread, {everything:5.1f} ms in all", flush=True)


def drag(name: str, tab: Page, x: int, y: int) -> None:
    tab.mouse.move(x, y)
    tab.mouse.down()
    cost(name, tab, lambda frame: tab.mouse.move(x + 2 * frame, y + frame))
    tab.mouse.up()


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        tree, home = Path(folder, "tree.html"), Path(folder, "home.html")
        load({"tree": ROOMS}).run(html=tree)
        tab = opened(browser, tree, "g", "g", "u")
        graph = f"graph of {tab.locator('.vertex:not([hidden])').count():,} nodes"
        drag(f"{graph}, dragged", tab, 300, 200)
        tab.click("[aria-label='Fit the graph']")
        drag(f"{graph}, all in view, dragged", tab, 300, 200)
        cost(f"{graph}, zoomed", tab, lambda frame: tab.mouse.wheel(0, -20))
        tab.close()

        load("touch-navigate").run(html=home, robot="bonten-maru-ii-cane", world="random-homes")
        tab = opened(browser, home, "2")
        for view in ("plan", "3D view"):
            tab.fill("#scrubber", "100")
            tab.wait_for_timeout(1000)
            cost(f"{view} of a home, played", tab, lambda frame: tab.keyboard.press("."))
            drag(f"{view} of a home, dragged", tab, 900, 200)
            tab.keyboard.press("v")
            tab.keyboard.press("2")


if __name__ == "__main__":
    main()
