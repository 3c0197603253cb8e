"""Makes the pictures of the viewer in this folder, from real runs. Needs Chromium and the extra [dev]."""

import contextlib
import io
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import Browser, sync_playwright
from scipy.spatial import KDTree

from feelway.missions import load
from feelway.missions.editing.server import EditorServer
from feelway.missions.editing.session import Session

HERE = Path(__file__).parent
FRAMES, FRAME_MS, LAST_FRAME_MS = 110, 140, 2000
DRAWN = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
ERRAND = """\
robot: turtlebot4
world:
  walls:
    - {points: [[-1, -2], [6.5, -2], [6.5, 2.5], [-1, 2.5], [-1, -2]], thickness: 10 cm}
  goal: [5.5, 0]
tree:
  - log: Setting out
  - recovery:
      retries: 2
      do: {timeout: {after: 3 min, do: {drive_by_lidar: {goal: $goal}}}}
      recover: [turn: 45 deg, wait: 2 s]
  - if: {condition: is_at, then: {log: Here after $time s}}
"""


def screenshots(browser: Browser, mission, shares, size, keys="", scheme="light", ends="success", **options):
    """The page of a run, at each of these shares of its length."""
    tab = browser.new_page(viewport={"width": size[0], "height": size[1]}, color_scheme=scheme)
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder, "run.html")
        result = load(mission).run(html=page, **options)
        if result.status != ends:
            raise SystemExit(result.explanation)
        tab.goto(page.as_uri())
        tab.wait_for_selector("body[aria-busy=false]")
    for key in keys:
        tab.keyboard.press(key)
        tab.evaluate(DRAWN)
    for share in shares:
        tab.evaluate(f"location.hash = 't={share * result.sim_time}'")
        tab.evaluate(DRAWN)
        if "v" in keys:  # The 3D view is drawn finely once the camera has rested.
            tab.wait_for_timeout(1500)
        yield Image.open(io.BytesIO(tab.screenshot())).convert("RGB")


def in_one_palette(frames: list[Image.Image]) -> list[Image.Image]:
    """With one palette and no dithering, a GIF stores only what changes between frames.

    Pillow's own mapping would merge the page's pale tints, so the commonest colours are kept exactly.
    """
    sample = Image.fromarray(np.vstack(frames[:: max(1, len(frames) // 6)]))
    commonest = [colour for _, colour in sorted(sample.getcolors(2**24), reverse=True)[:48]]
    spread = np.reshape(sample.quantize(128, Image.Quantize.MAXCOVERAGE).getpalette(), (-1, 3))
    palette = np.vstack([commonest, spread]).astype(np.uint8)
    nearest, table, mapped = KDTree(palette), np.zeros((256, 256, 256), np.uint8), []
    for frame in frames:
        colours = np.array([colour for _, colour in frame.getcolors(2**24)])
        table[*colours.T] = nearest.query(colours)[1]
        mapped.append(Image.fromarray(table[*np.moveaxis(np.asarray(frame), -1, 0)]))
        mapped[-1].putpalette(palette.tobytes())
    return mapped


def animation(browser: Browser) -> None:
    # It starts slowly, for the groping is in the first few seconds.
    shares = (np.linspace(0, 1, FRAMES) ** 1.4).tolist()
    first, *rest = in_one_palette(list(screenshots(browser, "groping", shares, (1200, 690), "m")))
    durations = [FRAME_MS] * len(rest) + [LAST_FRAME_MS]
    first.save(HERE / "groping.gif", save_all=True, append_images=rest, duration=durations, loop=0)


def stills(browser: Browser) -> None:
    page = screenshots(browser, "lights-out", [0.06], (1440, 900), scheme="dark")
    in_one_palette(list(page))[0].save(HERE / "viewer.png", optimize=True)
    home = {"robot": "bonten-maru-ii-cane", "world": "random-homes"}
    page = screenshots(browser, "touch-navigate", [0.35], (1366, 700), "vm3", **home)
    in_one_palette(list(page))[0].save(HERE / "viewer-3d.png", optimize=True)


def nav2(browser: Browser) -> None:
    """The example's tree, in a recovery from a blocked doorway."""
    options = {"robot": "turtlebot4", "world": "store-room.yaml", "noise": "realistic", "seed": 0}
    with contextlib.chdir(HERE.parents[1] / "examples" / "nav2-tree"):
        page = list(screenshots(browser, "delivery.xml", [0.6], (1366, 768), "gg", ends="failure", **options))
    in_one_palette(page)[0].save(HERE / "nav2.png", optimize=True)


def editor(browser: Browser) -> None:
    """A sofa is moved into the robot's way, and then a node is selected."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "errand.yaml")
        path.write_text(ERRAND, encoding="utf-8")
        with Session(path) as session:
            server, tab = EditorServer(session), browser.new_page(viewport={"width": 1366, "height": 768})
            tab.goto(server.url)
            for piece, at in (("table", [1.2, 1.7]), ("bookcase", [3, -1.8]), ("sofa", [3.4, 1.3])):
                edit = {"name": "furnish", "arguments": {"piece": piece, "at": at}}
                session.do("edit", {**edit, "revision": session.revision})
            settled = f"body[aria-busy=false][data-revision='{session.revision}']"
            tab.wait_for_selector(settled, timeout=120_000)
            tab.locator("#tree-host .vertex", has_text="timeout").click()
            for key in ("2", "n", "n", "n", "n", "Shift+ArrowDown", *["ArrowDown"] * 4):
                tab.keyboard.press(key)
            tab.wait_for_selector("body[aria-busy=false]", timeout=120_000)
            tab.locator("#tree-host .vertex", has_text="drive_by_lidar").first.click()
            tab.wait_for_selector("body[aria-busy=false]")
            picture = Image.open(io.BytesIO(tab.screenshot())).convert("RGB")
            server.close()
    in_one_palette([picture])[0].save(HERE / "editor.png", optimize=True)


def main() -> None:
    """Arguments, if there are any, name what to make: "animation", "stills", "nav2" or "editor"."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for make in (animation, stills, nav2, editor):
            if make.__name__ in sys.argv or not sys.argv[1:]:
                make(browser)


if __name__ == "__main__":
    main()
