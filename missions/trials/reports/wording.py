"""A trial's findings in words and rows of text, which the terminal and the page both show."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence

from feelway.missions.trials.coverage import NodeCoverage
from feelway.missions.trials.runs import FIGURES
from feelway.missions.trials.summary import Comparison, Difference, Failure, RunWarning, Shrunk, Summary

COVERAGE_HEADING = ("node", "ran", "succeeded", "failed", "halted", "")

#: A tree whose indented names and places take more letters than this has its places shortened.
WIDEST_NODE = 64

_TITLES = {"sim_time": "time", "success_rate": "success rate"}


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def percent(rate: float) -> str:
    """With enough digits that only all is 100 % and only none is 0 %."""
    nearest = min(rate, 1 - rate)
    digits = max(1, math.ceil(-math.log10(100 * nearest) - 1e-9)) if nearest > 0 else 0
    return f"{100 * rate:.{digits}f} %"


def number(value: float, largest: float | None = None) -> str:
    """To the place at which `largest`, by default itself, has three figures."""
    scale = abs(value if largest is None else largest)
    if scale and not 1e-5 <= scale < 1e9:
        return f"{value:.3g}"
    digits = max(0, 2 - math.floor(math.log10(scale))) if scale else 0
    return f"{round(value, digits) + 0.0:,.{digits}f}"


def title_of(figure: str) -> str:
    """Such as "path length (m)". A user's measure keeps its name."""
    return f"{_name_of(figure)} ({FIGURES[figure]})" if figure in FIGURES else _name_of(figure)


def _name_of(figure: str) -> str:
    return _TITLES.get(figure) or (figure.replace("_", " ") if figure in FIGURES else figure)


def interval(case: Summary) -> str:
    return " to ".join(map(percent, case.interval))


def headline(case: Summary) -> str:
    if not case.runs:
        return "No run has finished."
    return (
        f"{case.successes:,} of {counted(case.runs, 'run')} succeeded: {percent(case.success_rate)} "
        f"(95 % confidence: {interval(case)}){_unclean(case)}."
    )


def _unclean(case: Summary) -> str:
    return f", but {case.collided_successes:,} of those after a collision" if case.collided_successes else ""


def mishaps(case: Summary) -> str:
    counts = {"collision": case.collisions, "fall": case.falls, "error": case.errors}
    told = ", ".join(counted(count, noun) for noun, count in counts.items())
    if warned := len({seed for warning in case.warnings for seed in warning.seeds}):
        told += f", {counted(warned, 'run')} with a warning"
    return f"{told}. Seeds {case.results[0].seed} to {case.results[-1].seed}." if case.runs else ""


def requirements(trial: Summary) -> list[str]:
    """A sentence for each case that falls short of `require`, or one to say that none does."""
    if not trial.complete or trial.require is None:
        return []
    required = f"the required {100 * trial.require:g} %"
    counting = ", counting runs that collided" * any(case.collided_successes for case in trial.cases)
    short = [case for case in trial.cases if case.success_rate < (case.require or 0)]
    return [
        f"{f'{case.label}: ' if trial.comparisons else ''}{percent(case.success_rate)} "
        f"({case.successes:,} of {case.runs:,}) is below {required}."
        for case in short
    ] or [f"The success rate reaches {required}{counting}."]


def shown_figures(case: Summary) -> list[str]:
    """Its figures, but for a path or an arm's force that no run had, as with no wheels or no arms."""
    unused = {
        name for name in ("path_length", "peak_force") if name in case.spreads and not case.spreads[name].max
    }
    return [name for name in case.spreads if name not in unused]


def spread_rows(case: Summary) -> list[list[str]]:
    """The heading, and then a row for each figure."""
    rows = [["", "mean", "sd", "min", "5 %", "median", "95 %", "max"]]
    for name in shown_figures(case):
        spread = case.spreads[name]
        _, *values = vars(spread).values()
        title = title_of(name) + (f", in {counted(spread.count, 'run')}" if spread.count < case.runs else "")
        rows.append([title, *(number(value, max(abs(spread.mean), spread.sd)) for value in values)])
    return rows


def node_names(nodes: Sequence[NodeCoverage]) -> list[str]:
    """If long paths would crowd out the counts, they lose their folders, and the commonest is left out."""
    names = [node.node for node in nodes]
    if all(2 * node.depth + len(node.node) <= WIDEST_NODE for node in nodes):
        return names
    places = [re.fullmatch(r"(.*?) \(([^()]*(?:\([^()]*\)[^()]*)*):(\d+)\)", name) for name in names]
    files = Counter(place[2] for place in places if place)
    short = {file: re.split(r"[/\\]", file)[-1] + ":" for file in files}
    short |= {file: "line " for file, _ in files.most_common(1)}
    return [
        f"{at[1]} ({short[at[2]]}{at[3]})" if at else name for name, at in zip(names, places, strict=True)
    ]


def counts_of(node: NodeCoverage) -> list[str]:
    yes, no = ("yes: ", "no: ") if node.condition else ("", "")
    return [f"{node.ran:,}", f"{yes}{node.succeeded:,}", f"{no}{node.failed:,}", f"{node.halted:,}"]


def case_rows(trial: Summary) -> list[list[str]]:
    """The heading, and then a row for each case."""
    figures = [name for name in FIGURES if any(name in shown_figures(case) for case in trial.cases)]
    rows = [
        ["", "succeeded", "95 % confidence", "collisions", *(f"mean {title_of(name)}" for name in figures)]
    ]
    for case in trial.cases:
        means = (number(case.spreads[name].mean) if name in case.spreads else "" for name in figures)
        rows.append([case.label, percent(case.success_rate), interval(case), f"{case.collisions:,}", *means])
    return rows


def verdict(comparison: Comparison[Summary]) -> list[str]:
    """Whether its success rate really differs from the first case's; and then each figure that does."""
    gained, lost, rate = comparison.gained, comparison.lost, comparison.differences["success_rate"]
    split = f"It gains {counted(gained, 'seed')} and loses {lost:,}"
    if not (gained or lost):
        lines = ["No difference in success: the same seeds succeed."]
    elif rate.real:
        better = "Better" if gained > lost else "Worse"
        lines = [f"{better}, and the difference is real ({_chance(rate)}). {split}."]
    else:
        lines = [f"No real difference in success: it may be chance ({_chance(rate)}). {split}."]
    for name, difference in comparison.differences.items():
        if name != "success_rate" and difference.real:
            amount = f"{number(abs(difference.change))} {FIGURES.get(name, '')}".strip()
            way = "more" if difference.change > 0 else "less"
            lines.append(f"Where both succeed, {_name_of(name)} is {amount} {way} ({_chance(difference)}).")
    return lines


def _chance(difference: Difference) -> str:
    return "p < 0.001" if difference.p_value < 0.001 else f"p = {difference.p_value:.2g}"


def failure_title(failure: Failure) -> str:
    """The node and the reason."""
    kind = "error" if failure.status == "error" else ""
    place = " in ".join(part for part in (kind, failure.node) if part)
    return ": ".join(part for part in (place, failure.reason) if part) or "failed"


def seeds_of(kind: Failure | RunWarning) -> str:
    return f"Seed{'s' if kind.count > 1 else ''} {listed(map(str, kind.seeds), 8)}."


def shrunk_to(shrunk: Shrunk) -> str:
    noise = f"{shrunk.noise:g} times realistic noise" if shrunk.noise else "no noise"
    noise = "harsh noise" if shrunk.harsh else noise
    return f"Shrunk to {listed(shrunk.kept, 6) or 'an empty floor'}, with {noise}:"


def listed(names: Iterable[str], most: int) -> str:
    """Such as "a, b and 3 more"."""
    names = list(names)
    if len(names) > most + 1:
        names[most:] = [f"{len(names) - most:,} more"]
    return " and ".join(part for part in (", ".join(names[:-1]), *names[-1:]) if part)
