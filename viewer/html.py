"""The replay as one HTML file that needs no network."""

import base64
import gzip
import hashlib
import html
import os
import posixpath
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from feelway.formats.recording.events import Batch, Event, Recording
from feelway.formats.recording.local_frame import LocalFrame
from feelway.formats.recording.topics import as_json
from feelway.formats.terminal import printable
from feelway.formats.writing import write_atomically
from feelway.viewer.explain import Story
from feelway.viewer.payload import Detail, conclude, describe, encode
from feelway.viewer.repeats import without_repeats

SOURCES = Path(__file__).with_name("page")
STYLE_SHEETS = ("theme", "icons", "layout", "timeline", "graph", "details")
#: Detail is given up, a level at a time, until the packed run is smaller than this.
MAX_PACKED_BYTES = 8_000_000
LEVELS = (
    Detail(),
    Detail(700_000, 20, 150_000, 80_000, 1_500_000),
    Detail(300_000, 4, 50_000, 30_000, 500_000),
)


def page(recording: Recording) -> str:
    """The page's text. To embed it in another page, make it an iframe's `srcdoc`."""
    return assemble(recording.header.name, pack_recording(recording))


def pack_recording(recording: Recording) -> str:
    """The run as the page unpacks it, in as much detail as a page can hold."""
    fixed = describe(recording.header)
    nodes = {row["path"]: index for index, row in enumerate(fixed["nodes"])}
    story = Story.of(recording)
    for detail in LEVELS:
        ending = conclude(story, recording.result)
        events, notice = _affordable_events(recording, ending, detail.events)
        batch = encode(Batch(events, recording.tracks), nodes, detail, LocalFrame.of(recording.header.scene))
        if recording.problem:
            ending["reason"] = f"Warning: {recording.problem}."
        packed = pack({**fixed, "ending": ending, "notice": notice, "batches": [batch]})
        if len(packed) < MAX_PACKED_BYTES:
            break
    return packed


def _affordable_events(recording: Recording, ending: dict[str, Any], most: int) -> tuple[list[Event], str]:
    """The events to show, and a note if some are left out. Renumbers the ending's transitions to suit."""
    lines = [*ending["story"], *ending["setbacks"], *ending["recoveries"]]
    needed = {ending["cause"], *(line["transition"] for line in lines)} - {None}
    events, stride, numbers = without_repeats(recording.events, most, needed)
    ending["cause"] = numbers.get(ending["cause"])
    for line in lines:
        line["transition"] = numbers[line["transition"]]
    note = f"Of the ticks that repeat the one before, this page shows one in {stride}. The recording has all."
    return events, note if stride > 1 else ""


def write_page(recording: Recording, path: str | os.PathLike[str]) -> None:
    """Write the page to a file, whole or not at all."""
    write_atomically(Path(path), page(recording))


def pack(payload: Mapping[str, Any]) -> str:
    """The run in base64, an alphabet in which no name or reason can end the element that holds it."""
    return base64.b64encode(gzip.compress(as_json(payload), 5, mtime=0)).decode()


def assemble(title: str, packed: str, *, live: bool = False) -> str:
    """The replay's sources, inlined round a packed run."""
    script = "".join(_modules("main.js", set()))
    run = f'<script id="run" type="text/plain">{packed}</script>\n'
    return _inlined(SOURCES / "index.html", title, script, STYLE_SHEETS, live, run)


def assemble_editor() -> str:
    """The editor's page. It holds the replay's as a template, from which it makes the panels of each run."""
    needed, seen = set[str](), set[str]()
    _modules("editor/main.js", needed)
    shared = "".join(text for name in sorted(needed) if "/" not in name for text in _modules(name, seen))
    # In a block, the editor's top-level names need only differ from each other.
    script = f"{shared}{{\n{''.join(_modules('editor/main.js', seen))}}}\n"
    replay = re.split("<body.*>|</body>", (SOURCES / "index.html").read_text(encoding="utf-8"))[1]
    template = f'<template id="replay">{re.sub("<!--.*-->", "", replay)}</template>\n'
    sheets = (*STYLE_SHEETS, "editor/editor")
    return _inlined(SOURCES / "editor" / "index.html", "Editor", script, sheets, True, template)


def _inlined(template: Path, title: str, script: str, sheets: Sequence[str], served: bool, held: str) -> str:
    """A page with a policy that lets nothing else load or run. `held` stands before its script."""
    style = "".join((SOURCES / f"{sheet}.css").read_text(encoding="utf-8") for sheet in sheets)
    policy = (
        f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)}; img-src data:; "
        f"base-uri 'none'; form-action 'none'" + ("; connect-src 'self'" if served else "")
    )
    parts = {
        "head": f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
        f"<title>{html.escape(printable(title))} · Feelway</title>\n<style>{style}</style>",
        "scripts": f'{held}<script type="module">{script}</script>',
    }
    return re.sub(
        r"<!-- inline: (\w+) -->", lambda found: parts[found[1]], template.read_text(encoding="utf-8")
    )


def _modules(name: str, seen: set[str]) -> list[str]:
    """A module's text after that of its imports. They end up in one scope, so top-level names are unique."""
    if name in seen:
        return []
    seen.add(name)
    source = (SOURCES / name).read_text(encoding="utf-8")
    imports = re.compile(r'^import \{[^}]*\} from "(\.\.?/[\w.-]+)";\n', re.MULTILINE)
    needed = [posixpath.normpath(f"{name}/../{imported}") for imported in imports.findall(source)]
    earlier = [text for imported in needed for text in _modules(imported, seen)]
    return [*earlier, re.sub(r"^export ", "", imports.sub("", source), flags=re.MULTILINE)]


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
