"""JSON, CSV and JUnit XML, each a piece at a time, so that no number of runs fills the memory."""

import csv
import io
import json
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from typing import Any, TypeAlias
from xml.sax.saxutils import escape, quoteattr

from feelway.formats.plain import plain
from feelway.missions.trials.trial import Trial

FORMAT = 1

#: For each case, what gives the command that repeats a seed's run.
Commands: TypeAlias = Sequence[Callable[[int], str]]

_COLUMNS = (
    "seed",
    "status",
    "node",
    "reason",
    "ticks",
    "sim_time",
    "path_length",
    "peak_force",
    "collisions",
    "fell",
)
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def json_pieces(trial: Trial) -> Iterator[str]:
    """One object. It holds no wall or processor time, so the same seeds give the same text."""
    yield from _case_pieces(trial, {"format": FORMAT, "complete": trial.complete, "passed": trial.passed})
    yield ', "comparisons": ['
    for number, comparison in enumerate(trial.comparisons):
        yield ", " if number else ""
        yield from _case_pieces(comparison.trial, comparison.as_dict())
        yield "}"
    yield "]}"


def _case_pieces(case: Trial, more: dict[str, Any]) -> Iterator[str]:
    """An object that is left open."""
    counts = ("runs", "successes", "success_rate", "interval", "require", "errors", "collisions", "falls")
    summary = {
        "name": case.name,
        "label": case.label,
        "seed": case.seeds.start,
        **{name: getattr(case, name) for name in counts},
        **more,
        "spreads": case.spreads,
        "failures": [failure.as_dict() for failure in case.failures],
        "coverage": [asdict(node) | {"gap": node.gap} for node in case.coverage],
    }
    yield json.dumps(plain(summary))[:-1] + ', "results": ['
    for number, run in enumerate(case.results):
        yield (", " if number else "") + json.dumps(run.as_dict())
    yield "]"


def csv_pieces(trial: Trial) -> Iterator[str]:
    """A row for each run."""
    measures = list({name: None for case in trial.cases for run in case.results for name in run.measures})
    yield _csv_row(["case", *_COLUMNS, "x", "y", "heading", *measures])
    for case in trial.cases:
        for run in case.results:
            own = (getattr(run, name) for name in _COLUMNS)
            yield _csv_row([case.label, *own, *(run.pose or [None] * 3), *map(run.measures.get, measures)])


def _csv_row(cells: Sequence[object]) -> str:
    row = io.StringIO()
    csv.writer(row).writerow(map(_csv_cell, cells))
    return row.getvalue()


def _csv_cell(value: object) -> object:
    if isinstance(value, str):
        # A spreadsheet would take it for a formula.
        return f"'{value}" if value.startswith(("=", "+", "-", "@", "\t", "\r")) else value
    return None if value is None else json.dumps(value)


def junit_pieces(trial: Trial, commands: Commands) -> Iterator[str]:
    """A suite for each case, and a test for each run."""
    yield '<?xml version="1.0" encoding="utf-8"?>\n'
    yield f"<testsuites{_attributes(name=trial.name, **_counts(trial.cases))}>\n"
    for case, command in zip(trial.cases, commands, strict=True):
        yield f"<testsuite{_attributes(name=case.label, **_counts([case]), skipped=0)}>\n<properties>\n"
        for name in ("success_rate", "require"):
            if (value := getattr(case, name)) is not None:
                yield f"  <property{_attributes(name=name, value=value)}/>\n"
        yield "</properties>\n"
        for run in case.results:
            test = _attributes(classname=case.label, name=f"seed {run.seed}", time=f"{run.cpu_time:.3f}")
            if run.status == "success":
                yield f"<testcase{test}/>\n"
                continue
            fault = _attributes(message=run.reason, type=run.node or run.status)
            text = escape(_legal(f"{run.reason}\n{command(run.seed)}"))
            yield f"<testcase{test}><{run.status}{fault}>{text}</{run.status}></testcase>\n"
        yield "</testsuite>\n"
    yield "</testsuites>\n"


def _counts(cases: Sequence[Trial]) -> dict[str, object]:
    return {
        "tests": sum(case.runs for case in cases),
        "failures": sum(case.runs - case.successes - case.errors for case in cases),
        "errors": sum(case.errors for case in cases),
        "time": f"{sum(run.cpu_time for case in cases for run in case.results):.3f}",
    }


def _attributes(**values: object) -> str:
    return "".join(f" {name}={quoteattr(_legal(str(value)))}" for name, value in values.items())


def _legal(text: str) -> str:
    """With the characters that XML cannot hold spelt out."""
    return _NOT_XML.sub(lambda found: ascii(found[0])[1:-1], text)
