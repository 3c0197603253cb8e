"""The file is the truth, and when both sides change it neither is lost."""

import os
import random
import signal
import subprocess
import sys
import time

import pytest

from feelway.formats.errors import InputError
from feelway.missions.editing import open_files
from feelway.missions.editing.text.merging import merge

BASE = "tree:\n  - walk: 1 m\n  - turn: 5 deg\n  - wait: 1 s\n"


@pytest.fixture(autouse=True)
def _no_settling(monkeypatch):
    monkeypatch.setattr(open_files, "SETTLING", 0)


def walk(opened, text, **options):
    return opened.edit("set_argument", node=["tree", 0], name="distance", text=text, **options)


def test_an_edit_to_what_the_page_showed_is_merged_with_a_save_that_it_had_not_seen(desk):
    opened = desk(BASE)
    opened.path.write_bytes(BASE.replace("tree:\n", "tree:\n  - grope\n").replace("\n", "\r\n").encode())
    walk(opened, "2 m")
    assert (
        opened.path.read_bytes()
        == b"tree:\r\n  - grope\r\n  - walk: 2 m\r\n  - turn: 5 deg\r\n  - wait: 1 s\r\n"
    )


def test_where_both_change_one_line_the_file_keeps_the_save_and_the_edit_is_offered(desk):
    opened, saved = desk(BASE), BASE.replace("1 m", "3 m").replace("1 s", "2 s")
    opened.path.write_text(saved)
    walk(opened, "2 m")
    (rescue,) = opened["document"]["rescues"]
    assert (opened.text, rescue["difference"]) == (saved, "-   - walk: 1 m\n+   - walk: 2 m\n")
    opened.do("rescue", number=rescue["number"], keep=True)
    assert (opened.text, opened["document"]["rescues"]) == (saved.replace("3 m", "2 m"), [])
    opened.do("undo")
    assert opened.text == saved


def test_what_a_stale_text_editor_saves_over_can_be_put_back(desk):
    opened = desk(BASE)
    walk(opened, "2 m")
    opened.edit("add", name="grope", at=["tree", 0], where="after")
    opened.path.write_text(BASE + "  - succeed\n")
    opened.do("set_conditions")
    (rescue,) = opened["document"]["rescues"]
    opened.do("rescue", number=rescue["number"], keep=True)
    assert opened.text == BASE.replace("1 m\n", "2 m\n  - grope\n") + "  - succeed\n"


@pytest.mark.parametrize(
    ("saved", "is_offered"),
    [("walk: 3 m", True), ("walk: 1 m  # far", True), ("walk: 2 m  # far", False)],
)
def test_a_save_to_the_line_of_an_edit_has_it_offered_unless_it_is_still_there(desk, saved, is_offered):
    opened = desk(BASE)
    walk(opened, "2 m")
    opened.path.write_text(BASE.replace("walk: 1 m", saved))
    opened.do("set_conditions")
    assert ["2 m" in each["difference"] for each in opened["document"]["rescues"]] == [True] * is_offered


def test_a_save_that_goes_on_from_the_latest_text_needs_no_word_and_outlives_an_undo(desk):
    opened = desk(BASE)
    walk(opened, "2 m")
    opened.path.write_text(opened.text.replace("5 deg", "9 deg"))
    opened.do("undo")
    assert (opened.text, opened["document"]["rescues"]) == (BASE.replace("5 deg", "9 deg"), [])
    opened.do("redo")
    assert opened.text == BASE.replace("5 deg", "9 deg").replace("1 m", "2 m")


def test_a_save_that_comes_in_the_middle_of_a_write_is_not_written_over(desk, monkeypatch):
    opened, saves, fsync = desk(BASE), [BASE + "  - grope\n"], os.fsync
    monkeypatch.setattr(
        os, "fsync", lambda file: (saves and opened.path.write_text(saves.pop()), fsync(file))
    )
    walk(opened, "2 m")
    assert opened.text == BASE.replace("1 m", "2 m") + "  - grope\n"


def test_broken_yaml_is_left_alone_until_its_text_is_mended(desk):
    opened = desk("tree: [walk\n")
    assert opened["document"]["fault"].startswith("mission.yaml:")
    with pytest.raises(InputError, match="Mend that in the text first"):
        opened.edit("set_key", sheet="", key="name", text="a")
    opened.do("rewrite", text=BASE, revision=opened.session.revision)
    assert (opened.text, opened["document"]["fault"]) == (BASE, "")


def test_a_file_that_has_gone_is_written_again_at_the_next_change(desk):
    opened = desk(BASE)
    opened.path.unlink()
    opened.do("set_conditions")
    assert opened["document"]["missing"]
    walk(opened, "2 m")
    assert opened.text == BASE.replace("1 m", "2 m")


def test_a_link_and_the_files_mode_are_kept(desk, tmp_path):
    (real := tmp_path / "real.yaml").write_text(BASE)
    real.chmod(0o640)
    (tmp_path / "mission.yaml").symlink_to(real)
    walk(desk(None), "2 m")
    assert (real.read_text(), real.stat().st_mode & 0o777) == (BASE.replace("1 m", "2 m"), 0o640)
    assert sorted(os.listdir(tmp_path)) == ["mission.yaml", "real.yaml"]


def test_changes_to_different_lines_always_merge():
    chance = random.Random(0)
    for _ in range(300):
        base = [[f"line {number}\n"] for number in range(12)]
        sides, both = [list(base), list(base)], list(base)
        for number in chance.sample(range(0, 12, 2), 4):
            changed = chance.choice([[], [f"new {number}\n"], [*base[number], f"more {number}\n"]])
            chance.choice(sides)[number] = both[number] = changed
        base, ours, theirs, both = ("".join(map("".join, each)) for each in (base, *sides, both))
        assert merge(base, ours, theirs) == (both, True)


WRITER = """
import os, sys
from pathlib import Path
from feelway.missions.editing.open_files import OpenFiles

path = Path(sys.argv[1])
for line in sys.stdin:
    if pid := os.fork():
        os.waitpid(pid, 0)
        print("dead", flush=True)
        continue
    files = OpenFiles()
    file = files.open(path)
    print(os.getpid(), flush=True)
    while True:
        files.change(file, file.text, file.text.swapcase(), "swap")
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it forks, to be killed many times after one start")
def test_opening_a_file_clears_only_its_drafts_whose_writers_are_dead(tmp_path):
    path = tmp_path / "mission.yaml"
    path.write_text(BASE)
    killed = (
        "import os, sys; from feelway.formats.writing import write_atomically;"
        "write_atomically(sys.argv[1], 'new', lambda: os._exit(1))"
    )
    subprocess.run([sys.executable, "-c", killed, path], check=False)
    (left,) = tmp_path.glob(".*.tmp")
    others = (
        f".mission.yaml.{os.getpid()}.1.tmp",
        left.name.replace("mission", "world"),
        ".mission.yaml.tmp",
    )
    for name in others:
        (tmp_path / name).touch()
    assert open_files.OpenFiles().open(path).text == BASE
    assert {each.name for each in tmp_path.iterdir()} == {path.name, *others}


def test_a_kill_at_any_moment_leaves_the_old_file_or_the_new(tmp_path):
    text, path, chance, found = (
        f"tree: succeed\n{'# ' + 'x' * 200_000}\n",
        tmp_path / "mission.yaml",
        random.Random(0),
        set(),
    )
    path.write_text(text)
    with subprocess.Popen(
        [sys.executable, "-c", WRITER, path], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as writer:
        for _ in range(30):
            stamp = path.stat().st_mtime_ns
            print(file=writer.stdin, flush=True)
            pid = int(writer.stdout.readline())
            while path.stat().st_mtime_ns == stamp:
                time.sleep(0.001)
            time.sleep(chance.uniform(0, 0.02))
            os.kill(pid, signal.SIGKILL)
            assert writer.stdout.readline() == "dead\n"
            found.add(path.read_text())
    assert found == {text, text.swapcase()}
