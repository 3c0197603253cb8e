import csv
import json
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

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
    assert [(row["case"], row["status"], float(row["x"]), int(row[f"'{AWKWARD}"])) for row in rows] == [
        (label, run.status, run.pose.x, -run.seed) for label, run in runs
    ]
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
        1 + 2 * 4,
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
