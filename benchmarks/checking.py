"""How checking grows with a mission's size, and how quickly a file past each limit is refused.

Run it with: python benchmarks/checking.py
"""

import gc
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

from feelway.formats.recording.header import Outline
from feelway.missions import check, load

SMALL, LARGE = 500, 5000
REPEATS = 5


def varied(nodes: int) -> str:
    """Blocks of ten nodes, each with a key of its own, units, a branch and a loop."""
    block = """\
  - set: {{d{0}: {1} mm}}
  - fallback:
      - check: $d{0} + $pose.x < 2 m and $time < 1 h
      - retry: {{attempts: 3, do: {{walk: {{distance: $d{0} / 2}}}}}}
  - if: {{condition: $d{0} > 1 cm, then: {{turn: {1} mrad}}, else: {{wait: {1} ms}}}}
  - log: block {0} is at $pose.x
"""
    return "tree:\n" + "".join(block.format(index, index + 1) for index in range(nodes // 10))


def chained(nodes: int) -> str:
    """Each node reads the key that the one before it saved."""
    lines = (f"  - set: {{k{index + 1}: $k{index} + 1 cm}}\n" for index in range(nodes - 1))
    return "tree:\n  - set: {k0: 0 m}\n" + "".join(lines)


def wide(nodes: int) -> str:
    """One parallel, all of whose branches save a key."""
    lines = (
        f"    - [wait: 1 s, set: {{k{index}: $time}}, check: $k{index} > 0]\n" for index in range(nodes // 4)
    )
    return "tree:\n  parallel:\n" + "".join(lines)


def called(nodes: int) -> str:
    """A behaviour for each five nodes, each called once."""
    body = "{parameters: {d: 1 m}, saves: r, do: [walk: $d, set: {r: $d * 2}, check: $r > 0]}"
    names = [f"b{index}" for index in range(nodes // 5)]
    behaviours = "".join(f"  {name}: {body}\n" for name in names)
    return f"behaviours:\n{behaviours}tree:\n" + "".join(f"  - {name}: 2 cm\n" for name in names)


def doubling(line: str, first: str) -> str:
    return first + "".join(line.format(level + 1, level) for level in range(60))


PAST_A_LIMIT = {
    "a 5 MB file": "tree: succeed\n" + "# padding\n" * 2**19,
    "100,000 nested lists": "tree: " + "[" * 100_000 + "]" * 100_000,
    "nodes 101 deep": "tree: " + "[" * 101 + "succeed" + "]" * 101,
    "20,001 nodes": "tree:\n" + "  - walk: {distance: 10 cm}\n" * 20_000,
    "300,000 nodes": "tree:\n" + "  - succeed\n" * 300_000,
    "aliases that double 60 times": doubling("  - &a{0} [*a{1}, *a{1}]\n", "tree:\n  - &a0 succeed\n"),
    "behaviours that double 60 times": doubling(
        "  b{0}: [b{1}, b{1}]\n", "tree: b60\nbehaviours:\n  b0: fail\n"
    ),
    "19,000 nodes, called twice": "tree: [b, b]\nbehaviours:\n  b:\n" + "  - walk: 10 cm\n" * 19_000,
    "a long list in each call": f"tree: {['b'] * 9_999}\nbehaviours: {{b: {{set: {{a: {[1] * 9_999}}}}}}}",
    "a list of 100,001 numbers": f"tree:\n  set: {{a: {[1] * 100_001}}}\n",
    "an expression of 1 MB": "tree:\n  check: 0 < " + "1 + " * 2**18 + "1\n",
    "10,000 unknown nodes": "tree:\n" + "".join(f"  - wlak{index}\n" for index in range(10_000)),
}


def cpu_time(work: Callable[[], object], repeats: int = REPEATS) -> float:
    """The least of several timings, in s."""
    timings = []
    for _ in range(repeats):
        gc.collect()
        start = time.process_time()
        work()
        timings.append(time.process_time() - start)
    return min(timings)


def count(outline: Outline) -> int:
    return 1 + sum(map(count, outline.children))


def measure_growth(shape: Callable[[int], str]) -> None:
    cells, timings = [], []
    for text in map(shape, (SMALL, LARGE)):
        assert not check(text)
        timings.append(cpu_time(partial(check, text)))
        cells.append(f"{count(load(text).outline()):5} nodes {timings[-1] * 1e3:5.0f} ms")
    print(f"{shape.__name__:8} {'   '.join(cells)}   ratio {timings[1] / timings[0]:.1f}")


def measure_refusal(name: str, path: Path) -> None:
    seconds = cpu_time(partial(check, path), repeats=2)
    tracemalloc.start()
    problems = check(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    print(f"{name:32} {seconds:5.2f} s {peak / 2**20:4.0f} MB   {problems[-1].message[:70]}")


def main() -> None:
    for shape in (varied, chained, wide, called):
        measure_growth(shape)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "mission.yaml")
        for name, text in PAST_A_LIMIT.items():
            path.write_text(text)
            measure_refusal(name, path)


if __name__ == "__main__":
    main()
