"""Runs the examples in the README and under docs/.

On every page, a `yaml` block that is a mission must load and succeed, and one that is a world or a list of
nodes must pass the checker. A block whose first line is a comment such as `# patrol.yaml` is saved under that
name, so later blocks can use it; if a command on the page names it, that command is its test.

A comment on the line before a block changes this: `<!-- check only -->` or `<!-- not run -->`.

On a page that holds `<!-- every example is run -->`, the `python` blocks run too, and so do the commands in
`console` blocks. What they print must be what is shown, in which `...` stands for anything.
"""

import re
import shlex
import subprocess
import sys
import textwrap
from pathlib import Path
from typing import NamedTuple

import pytest

from feelway.formats.sources import kind_of
from feelway.formats.yaml_reader import parse_yaml
from feelway.missions import check, load
from feelway.missions.authoring.catalogue import Catalogue
from feelway.missions.language.kinds import KINDS

ROOT = Path(__file__).parents[2]
PAGES = sorted(path.relative_to(ROOT).as_posix() for path in (*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")))
FENCE = re.compile(r"(?ms)^(?: *<!-- ([^\n]*?) -->\n+)?( *)```(\w*)\n(.*?)^\2```")


class Block(NamedTuple):
    place: str
    language: str
    text: str
    note: str

    @property
    def file(self):
        named = re.match(r"(?:#|<!--) ([\w./-]+\.(?:yaml|py|xml))(?: -->)?\n", self.text)
        return named and Path(named[1])


def blocks_of(page, text):
    for found in FENCE.finditer(text):
        line = text.count("\n", 0, found.start(4))
        yield Block(f"{page}:{line}", found[3], textwrap.dedent(found[4]), found[1] or "")


@pytest.fixture(scope="module")
def node_names():
    return {*KINDS, *Catalogue(plugins=False).callees}


@pytest.fixture
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.syspath_prepend(tmp_path)
    yield
    for path in tmp_path.glob("*.py"):
        sys.modules.pop(path.stem, None)


def errors_in(source):
    return [str(problem) for problem in check(source) if problem.severity == "error"]


def try_yaml(block, node_names):
    document = parse_yaml(block.text, block.place)
    written, path = document.value, block.file or Path("example.yaml")
    first = written[0] if isinstance(written, list) else written
    first = next(iter(first)) if isinstance(first, dict) else first
    if isinstance(first, str) and first in node_names:
        # A fragment's keys are saved by the part of the mission that is not shown.
        found = errors_in(f"tree:\n{textwrap.indent(block.text, '  ')}")
        assert [each for each in found if "nothing before it saves" not in each] == [], block.place
    elif (kind := kind_of(document)) in ("mission", "world"):
        path.write_text(block.text, "utf-8")
        if kind == "world" and "map" in written and not Path(written["map"]).exists():
            return
        assert errors_in(path) == [], block.place
        if "tree" in written and block.note != "check only":
            needs_goal = any("--goal" in problem.message for problem in check(path))
            result = load(path).run(goal=(1, 0) if needs_goal else None)
            assert result.status == "success", f"{block.place}: {result.reason}"


def comparable(text):
    """Times and forces move with every change to a gait or a skill, and are not what an example teaches."""
    return " ".join(re.sub(r"\d+\.\d+ (s|N)\b", r"\1", text).split())


def try_commands(block, feelway_command):
    for command, shown in re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", block.text):
        program, *arguments = shlex.split(command, comments=True)
        if program == "feelway":
            code, printed = feelway_command(arguments)
        else:
            assert program == "python", block.place
            ended = subprocess.run([sys.executable, *arguments], capture_output=True, text=True)
            code, printed = ended.returncode, ended.stdout + ended.stderr
        stated = re.search(r"# exits with (\d+)", command)
        assert code == (int(stated[1]) if stated else 0), f"{block.place}: {command}\n{printed}"
        pattern = ".*".join(re.escape(part.strip()) for part in comparable(shown or "...").split("..."))
        assert re.fullmatch(pattern, comparable(printed)), f"{block.place}: {command}\n{printed}"


@pytest.mark.usefixtures("empty_folder")
@pytest.mark.parametrize("page", PAGES)
def test_the_examples_work(page, node_names, feelway_command):
    text = (ROOT / page).read_text("utf-8")
    blocks = [block for block in blocks_of(page, text) if block.note != "not run"]
    runs_all = "<!-- every example is run -->" in text
    commands = " ".join(block.text for block in blocks if runs_all and block.language == "console")
    names = {}
    for block in blocks:
        if block.file:
            block.file.parent.mkdir(parents=True, exist_ok=True)
            block.file.write_text(block.text, "utf-8")
        if block.language == "yaml" and f" {block.file}" not in commands:
            try_yaml(block, node_names)
        elif block.language == "console" and runs_all:
            try_commands(block, feelway_command)
        elif block.language == "python" and runs_all and not block.file:
            exec(compile(block.text, block.place, "exec"), names)


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_files_and_headings_that_exist(page):
    def anchors(path):
        headings = re.findall(r"(?m)^#+ (.*)", FENCE.sub("", path.read_text("utf-8")))
        return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}

    prose = re.sub(r"`[^`\n]*`", "", FENCE.sub("", (ROOT / page).read_text("utf-8")))
    broken = []
    for target, anchor in set(re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", prose)):
        path = (ROOT / page).parent / target if target else ROOT / page
        if not path.exists() or (anchor and path.suffix == ".md" and anchor not in anchors(path)):
            broken.append(f"{target}#{anchor}")
    assert broken == []
