"""What recording costs a run, and the size and opening time of the page for an hour of it."""

import argparse
import shutil
import tempfile
import time
from pathlib import Path

from feelway.formats.recording.reader import read_recording
from feelway.missions import load
from feelway.viewer.html import write_page

LAPS = {"keep_running_until_failure": [{"walk": {"distance": 2}}, {"turn": "80 deg"}]}
TO_AND_FRO = {"keep_running_until_failure": [{"walk_by_touch": {"goal": end}} for end in ("$goal", "$start")]}
POLLING = {
    "reactive_sequence": [
        {"set": {"here": "$pose", "now": "$time"}},
        {"fallback": [{"check": "$time < 0 s"}, {"check": "$pose.x < 100 m"}]},
        LAPS,
    ]
}
TICKING = {"keep_running_until_failure": [{"set": {"n": 1}}, {"wait": 0.05}]}

#: A mission and its options.
RUNS = {
    "groping": ("groping", {}),
    "touch-navigate": ("touch-navigate", {"seed": 1}),
    "steer": ("steer", {"goal": (20, 10)}),
    "reactive-walk": ("reactive-walk", {}),
    "contour-follow": ("contour-follow", {}),
    "walking laps": ({"tree": LAPS}, {"max_time": 600}),
    "polling": ({"tree": POLLING}, {"max_time": 200}),
    "tree alone": ({"tree": TICKING}, {"max_time": 200}),
}
HOURS = {
    "walking laps": ({"tree": LAPS}, {}),
    "touch, to and fro": ({"tree": TO_AND_FRO, "world": "random-rooms"}, {"seed": 1}),
    "polling": ({"tree": POLLING}, {}),
}


def overhead(name: str, folder: Path, repeats: int) -> str:
    """CPU seconds of `Mission.run`, closing the file included: the least of several, taken by turns."""
    source, options = RUNS[name]
    mission, costs = load(source), {None: [], folder / "run.mcap": []}
    for _ in range(repeats):
        for record, cost in costs.items():
            began = time.process_time()
            result = mission.run(record=record, noise="realistic", **options)
            cost.append(time.process_time() - began)
    bare, recorded = map(min, costs.values())
    return f"{result.sim_time:5.0f} s in {bare:.3f} s, recorded {recorded:.3f} s: {recorded / bare:.2f}×"


def hour(name: str, folder: Path, repeats: int) -> str:
    source, options = HOURS[name]
    file, page = folder / f"{name}.mcap", folder / f"{name}.html"
    result = load(source).run(record=file, noise="realistic", max_time=3600, **options)
    began = time.process_time()
    write_page(recording := read_recording(file), page)
    making = time.process_time() - began
    recorded, shown = (each.stat().st_size / 1e6 for each in (file, page))
    return (
        f"{result.sim_time:5.0f} s, {len(recording.events):,} events; recording {recorded:.1f} MB; "
        f"page {shown:.1f} MB, made in {making:.1f} s, open in {opening(page, repeats):.2f} s"
    )


def opening(page: Path, repeats: int) -> float:
    """Wall seconds from the start of navigation until every panel is drawn: the least of several."""
    from playwright.sync_api import sync_playwright

    times = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for _ in range(repeats):
            tab = browser.new_page(viewport={"width": 1440, "height": 860})
            tab.goto(page.resolve().as_uri())
            drawn = tab.wait_for_function("document.body.ariaBusy === 'false' && performance.now()")
            times.append(drawn.json_value() / 1000)
            tab.close()
    return min(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measure", choices=("overhead", "hour"))
    parser.add_argument("cases", nargs="*", help="by default, all")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="leave the files here")
    options = parser.parse_args()
    measure, cases = (overhead, RUNS) if options.measure == "overhead" else (hour, HOURS)
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.cases or cases:
            print(f"{name:18}{measure(name, options.keep or Path(scratch), options.repeats)}", flush=True)


if __name__ == "__main__":
    main()
