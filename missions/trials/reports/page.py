"""A trial as one HTML page that needs no network. Only its replays have scripts."""

import html
from array import array
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from feelway.missions.trials.reports import wording
from feelway.missions.trials.reports.plots import histogram, success_rates
from feelway.missions.trials.runs import figures_of
from feelway.missions.trials.summary import Failure, Summary
from feelway.viewer.html import SOURCES
from feelway.viewer.marks import xml_text as text

STATUSES = ("error", "failure", "success")


def page_pieces(trial: Summary, replays: Mapping[tuple[int, int], str]) -> Iterator[str]:
    """`replays` holds pages, by the number of their case and their seed."""
    sheets = (SOURCES / "theme.css", Path(__file__).with_name("page.css"))
    yield (
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<title>Trial: {text(trial.name)} · Feelway</title>\n<link rel="icon" href="data:,">\n'
        f"<style>{''.join(sheet.read_text(encoding='utf-8') for sheet in sheets)}</style>\n"
        f"<main>\n<h1>Trial: {text(trial.name)}</h1>\n"
    )
    for line in wording.requirements(trial):
        yield f'<p class="verdict {"success" if trial.passed else "failure"}">{text(line)}</p>\n'
    if trial.comparisons:
        yield from _comparisons(trial)
    for number, case in enumerate(trial.cases):
        yield f"<section>\n{f'<h2>{text(case.label)}</h2>' if trial.comparisons else ''}"
        yield f'<p class="headline">{wording.headline(case)}</p>\n<p>{wording.mishaps(case)}</p>\n'
        yield from _spreads(case, trial.cases)
        yield "<h3>Warnings</h3>\n" if case.warnings else ""
        for warning in case.warnings:
            yield (
                f'<article><h4><b class="warning">{warning.count:,} ×</b> {text(warning.message)}</h4>'
                f"<p>{wording.seeds_of(warning)}</p><pre>{text(warning.command)}</pre></article>\n"
            )
        yield "<h3>Failures</h3>\n" if case.failures else ""
        for rank, failure in enumerate(case.failures):
            yield _failure(failure, replays.get((number, failure.seeds[0])), opened=not (number or rank))
        yield from _coverage(case)
        yield "</section>\n"
    yield "</main>\n</html>\n"


def _comparisons(trial: Summary) -> Iterator[str]:
    yield f"<section>\n<h2>On the same seeds</h2>\n{success_rates(trial)}{_table(wording.case_rows(trial))}"
    for comparison in trial.comparisons:
        yield f"<h3>{text(comparison.trial.label)}, against {text(trial.label)}</h3>\n"
        yield from (f"<p>{text(line)}</p>\n" for line in wording.verdict(comparison))
    yield "</section>\n"


def _spreads(case: Summary, cases: Sequence[Summary]) -> Iterator[str]:
    if not case.spreads:
        return
    samples: dict[tuple[str, str], array[float]] = defaultdict(lambda: array("d"))
    for run in case.results:
        for name, value in figures_of(run).items():
            samples[name, run.status].append(value)
    statuses = sorted({run.status for run in case.results} & {*STATUSES}, reverse=True)
    key = "".join(f'<span class="key {status}">{status}</span>' for status in statuses)
    yield f'<h3>Spread {key}</h3>\n<div class="plots">'
    for name in wording.shown_figures(case):
        # One scale for all the cases.
        spreads = [each.spreads[name] for each in cases if name in each.spreads]
        low, high = min(each.min for each in spreads), max(each.max for each in spreads)
        yield histogram(
            wording.title_of(name), {status: samples[name, status] for status in STATUSES}, low, high
        )
    yield f"</div>\n{_table(wording.spread_rows(case))}"


def _failure(failure: Failure, replay: str | None, opened: bool) -> str:
    parts = [
        f'<h4><b class="{failure.status}">{failure.count:,} ×</b> '
        f"{text(wording.failure_title(failure))}</h4>",
        f"<p>{wording.seeds_of(failure)}</p><pre>{text(failure.command)}</pre>",
    ]
    if shrunk := failure.shrunk:
        parts.append(f"<p>{text(wording.shrunk_to(shrunk))}</p><pre>{text(shrunk.command)}</pre>")
    if replay:
        title = f"Replay of seed {failure.seeds[0]}"
        parts.append(
            f"<details{' open' if opened else ''}><summary>{title}</summary>"
            f'<iframe title="{title}" sandbox="allow-scripts" '
            f'srcdoc="{html.escape(replay)}"></iframe></details>'
        )
    return f"<article>{''.join(parts)}</article>\n"


def _coverage(case: Summary) -> Iterator[str]:
    ran = sum(node.ran > 0 for node in case.coverage)
    yield f"<h3>Coverage: {ran:,} of {wording.counted(len(case.coverage), 'node')} ran</h3>\n"
    yield f'<div class="wide"><table class="coverage">{_row(wording.COVERAGE_HEADING, "th")}'
    for node, label in zip(case.coverage, wording.node_names(case.coverage), strict=True):
        counts = "".join(f"<td>{count}</td>" for count in wording.counts_of(node))
        mark = "idle" if not node.ran else "" if node.succeeded or node.condition else "failure"
        name = f'<td style="padding-left: {node.depth * 1.2:.1f}em">{text(label)}</td>'
        yield f'<tr class="{mark}">{name}{counts}<td>{node.gap}</td></tr>\n'
    yield "</table></div>\n"


def _table(rows: Sequence[Sequence[str]]) -> str:
    body = "".join(_row(row, "td") for row in rows[1:])
    return f'<div class="wide"><table>{_row(rows[0], "th")}{body}</table></div>\n'


def _row(cells: Sequence[str], tag: str) -> str:
    return f"<tr>{''.join(f'<{tag}>{text(cell)}</{tag}>' for cell in cells)}</tr>\n"
