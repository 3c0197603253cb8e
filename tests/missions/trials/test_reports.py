import csv
import json
import os
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

from feelway.formats.errors import InputError
from feelway.formats.terminal import printable
from feelway.missions import load

AWKWARD = '=1+1 </pre><script>x</script> [red]&"\x1b[2J,\n'


@pytest.fixture
def trial(folder):
    post = {"circle": {"at": [0.5, {"uniform": [-1, 1]}], "radius": 0.05}, "name": AWKWARD}
    tree = {"walk": {"distance": "$distance"}, "name": AWKWARD}
    mission = {"name": AWKWARD, "parameters": {"distance": 1}, "world": {"obstacles": [post]}, "tree": tree}
    (folder / "odd.yaml").write_text(json.dumps(mission))
    files = {"csv": "t.csv", "junit": "t.xml", "html": "t.html"}
    sweep = {"distance": [0.5, 0.1]}
    return load("odd.yaml").trial(
        6, jobs=0, sweep=sweep, measure=lambda result: {AWKWARD: -result.seed}, **files
    )


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        self.text += text


def test_the_json_has_the_counts_and_every_run(trial):
    told = trial.as_dict()
    assert (told["runs"], told["successes"], told["success_rate"]) == (
        6,
        trial.successes,
        trial.successes / 6,
    )
    assert told["results"] == [run.as_dict() for run in trial.results]
    assert told["comparisons"][0]["gained"] == told["failures"][0]["count"] == 6 - trial.successes > 0
    assert not re.search("cpu_time|wall_time", trial.to_json())


def test_the_csv_has_a_row_a_run_and_no_formula(trial, folder):
    with open(folder / "t.csv", newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    runs = [(case.label, run) for case in trial.cases for run in case.results]
    assert [
        (row["case"], row["status"], float(row["x"]), int(row[f"'{printable(AWKWARD)}"])) for row in rows
    ] == [(label, run.status, run.pose.x, -run.seed) for label, run in runs]
    assert not any(cell.startswith("=") for row in rows for cell in row.values())


def test_the_junit_file_has_a_test_a_run_with_the_command_of_a_failure(trial, folder):
    root = ElementTree.parse(folder / "t.xml").getroot()
    failures = root.findall("testsuite/testcase/failure")
    assert (root.get("tests"), root.get("failures")) == ("12", str(len(failures)))
    assert [len(suite.findall("testcase")) for suite in root] == [6, 6]
    assert failures[0].text.endswith(trial.failures[0].command)


def test_the_page_has_plots_and_a_replay_of_each_kind_and_users_text_stays_text(trial, folder):
    page = Page((folder / "t.html").read_text(encoding="utf-8"))
    tags = [tag for tag, _ in page.tags]
    assert (tags.count("script"), tags.count("svg"), tags.count("iframe")) == (
        0,
        1 + 2 * 3,
        len(trial.failures),
    )
    assert all('<script id="run"' in parts["srcdoc"] for tag, parts in page.tags if tag == "iframe")
    assert "</pre><script>x</script>" in page.text
    assert trial.failures[0].command in page.text


def test_the_table_shows_users_text_as_text(trial):
    text = str(trial)
    assert '[red]&"\\x1b[2J' in text
    assert "\x1b" not in text
    assert f"{trial.successes} of 6 runs succeeded" in text
    assert f"    {trial.failures[0].command}" in text.splitlines()


def test_no_report_holds_a_control_character(folder):
    load({"tree": {"fail": "a\x00b\x1b[2J\u202e"}}).trial(
        1, jobs=0, csv="t.csv", junit="t.xml", html="t.html"
    )
    for name in ("t.csv", "t.xml", "t.html"):
        text = (folder / name).read_text(encoding="utf-8")
        assert r"a\x00b\x1b[2J\u202e" in text
        assert not re.search("[\x00\x1b\u202e]", text)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize("full", ["csv", "junit", "html"])
def test_a_full_disk_costs_only_the_file_that_is_on_it(command, folder, full):
    files = {name: f"t.{name}" for name in ("csv", "junit", "html")}
    flags = [f"--{name}={path}" for name, path in (files | {full: "/dev/full"}).items()]
    code, output, messages = command("trial", "walk.yaml", "--runs=2", "--jobs=0", *flags)
    assert (code, "of 2 runs succeeded" in output) == (3, True)
    assert "cannot write '/dev/full': No space left on device" in messages
    assert {path.suffix[1:] for path in folder.glob("t.*")} == files.keys() - {full}
    with pytest.raises(InputError, match="No space left"):
        load("walk.yaml").trial(1, jobs=0, **{full: "/dev/full"})


def test_a_shrunk_world_that_cannot_be_written_is_no_success_either(command, monkeypatch):
    def refuse(path, text):
        raise InputError(f"cannot write '{path}'")

    monkeypatch.setattr("feelway.missions.trials.shrinking.write_atomically", refuse)
    code, output, _ = command("trial", "tree: fail", "--runs=1", "--jobs=0", "--shrink")
    assert (code, "0 of 1 run succeeded" in output) == (3, True)


def test_coverage_counts_a_conditions_answers(folder):
    trial = load("tree: {if: {condition: {check: 1 > 2}, then: fail, else: succeed}}").trial(
        2, jobs=0, html="t.html"
    )
    asked = trial.as_dict()["coverage"][1]
    assert (asked["condition"], asked["failed"], asked["gap"]) == (True, 2, "never said yes")
    assert re.search(r"check .* 2 +yes: 0 +no: 2 +0 +never said yes", str(trial))
    assert '<tr class=""><td style="padding-left: 1.2em">check' in (folder / "t.html").read_text("utf-8")


def test_a_base_with_no_arms_is_reported_without_their_force():
    trial = load({"robot": "turtlebot4", "tree": {"walk": {"distance": 0.5}}}).trial(2, jobs=1, noise=1)
    assert "path length" in str(trial)
    assert "force" not in str(trial)
    assert trial.spreads["peak_force"].max == 0


def test_a_long_path_does_not_crowd_the_counts_out_of_the_coverage(folder):
    (deep := folder / "a (copy)" / ("long " * 12).strip()).mkdir(parents=True)
    (deep / "more.yaml").write_text("behaviours:\n  rest: {tree: {wait: 1}}\n")
    (deep / "m.yaml").write_text("include: more.yaml\ntree:\n  - {wait: 1, name: nap (short)}\n  - rest\n")
    trial = load(deep / "m.yaml").trial(1, jobs=0, html="t.html")
    for text in (str(trial), Page((folder / "t.html").read_text(encoding="utf-8")).text):
        assert all(name in text for name in ("nap (short) (line 3)", "rest (line 4)", "wait (more.yaml:2)"))
