"""A trial for the terminal."""

import io
from collections.abc import Iterator, Sequence

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from feelway.formats.terminal import printable
from feelway.missions.trials.coverage import DEEDS
from feelway.missions.trials.reports import wording
from feelway.missions.trials.summary import Summary

#: How many kinds of failure or warning and how many nodes are shown. The files hold all.
MOST_FAILURES, MOST_NODES = 10, 40
#: Where there is no terminal, nothing needs to be folded.
PIPE_WIDTH = 160


def as_text(trial: Summary) -> str:
    stream = io.StringIO()
    show(trial, Console(file=stream, color_system=None, force_jupyter=False))
    return "\n".join(line.rstrip() for line in stream.getvalue().splitlines())


def show(trial: Summary, console: Console) -> None:
    """The verdict comes last, where the eye is when the command ends."""
    if not console.is_terminal:
        console.width = PIPE_WIDTH
    for part in _report(trial):
        # A command must stay on one line, to be copied.
        console.print(part, soft_wrap=isinstance(part, Text))


def _report(trial: Summary) -> Iterator[Text | Padding]:
    yield _text(trial.name, "bold")
    for case in trial.cases:
        if trial.comparisons:
            yield from (Text(), _text(case.label, "bold underline"))
        if case.spreads:
            yield _table(wording.spread_rows(case))
        if case.runs:
            yield from _coverage(case, briefly=bool(trial.comparisons))
        yield from _failures(case)
        yield from _warnings(case)
        yield from (Text(), _text(wording.headline(case), "bold"), _text(wording.mishaps(case)))
    if trial.comparisons:
        # The means are above already, and would not fit beside these.
        yield _table([row[:4] for row in wording.case_rows(trial)])
    for comparison in trial.comparisons:
        yield from (Text(), _text(f"{comparison.trial.label}, against {trial.label}", "bold"))
        yield from (_text(f"  {line}") for line in wording.verdict(comparison))
    for line in wording.requirements(trial):
        yield _text(line, "bold green" if trial.passed else "bold red")


def _coverage(case: Summary, briefly: bool) -> Iterator[Text | Padding]:
    """A table of a small tree. Of a large one, the gaps."""
    nodes = case.coverage
    named = list(zip(nodes, wording.node_names(nodes), strict=True))
    if len(nodes) <= MOST_NODES and not briefly:
        rows = [["  " * node.depth + name, *wording.counts_of(node), node.gap] for node, name in named]
        yield _table([wording.COVERAGE_HEADING, *rows])
        return
    yield from (
        Text(),
        _text(f"{sum(node.ran > 0 for node in nodes):,} of {wording.counted(len(nodes), 'node')} ran."),
    )
    for gap in DEEDS:
        if names := [name for node, name in named if gap in node.missing]:
            yield _text(f"  Never {gap}: {wording.listed(dict.fromkeys(names), 3 if briefly else 12)}")


def _failures(case: Summary) -> Iterator[Text]:
    shown = [each for rank, each in enumerate(case.failures) if rank < MOST_FAILURES or each.shrunk]
    for failure in shown:
        style = "magenta" if failure.status == "error" else "red"
        yield from (Text(), _text(f"{failure.count:,} × {wording.failure_title(failure)}", style))
        yield _text(f"    {wording.seeds_of(failure)}", "dim")
        yield _text(f"    {failure.command}")
        if failure.shrunk:
            yield _text(f"    {wording.shrunk_to(failure.shrunk)}", "dim")
            yield _text(f"    {failure.shrunk.command}")
    yield from _and_more(len(case.failures) - len(shown))


def _warnings(case: Summary) -> Iterator[Text]:
    for warning in case.warnings[:MOST_FAILURES]:
        yield from (Text(), _text(f"{warning.count:,} × warning: {warning.message}", "yellow"))
        yield _text(f"    {wording.seeds_of(warning)}", "dim")
        yield _text(f"    {warning.command}")
    yield from _and_more(len(case.warnings[MOST_FAILURES:]))


def _and_more(rest: int) -> Iterator[Text]:
    if rest:
        yield from (
            Text(),
            _text(f"And {wording.counted(rest, 'rarer kind')}, which --html and --json list."),
        )


def _table(rows: Sequence[Sequence[str]]) -> Padding:
    """A column with no heading holds words, as the first does. The others hold numbers."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, heading in enumerate(rows[0]):
        table.add_column(
            _text(heading),
            justify="right" if index and heading else "left",
            overflow="fold",
            no_wrap=index > 0,
        )
    for row in rows[1:]:
        table.add_row(*map(_text, row))
    return Padding(table, (1, 0, 0, 0), expand=False)


def _text(text: str, style: str = "") -> Text:
    return Text(printable(text), style)
