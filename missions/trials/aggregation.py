"""From the runs of each case to a trial's findings."""

import dataclasses
import math
from array import array
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from feelway.missions.trials.cases import Case
from feelway.missions.trials.coverage import coverage_of
from feelway.missions.trials.runs import Runs, figures_of, kind_of, kind_of_warning
from feelway.missions.trials.statistics import Spread, holm, paired_t_test, sign_test
from feelway.missions.trials.summary import Comparison, Difference, Failure, RunWarning, Shrunk
from feelway.missions.trials.trial import Trial


def sum_up(
    cases: Sequence[Case],
    results: Sequence[Runs],
    shrunk: Sequence[Mapping[int, Shrunk]],
    require: float | None,
) -> Trial:
    """It goes by the order of the seeds, so the order in which the runs ended leaves no trace."""
    first, *others = (_sum_up(*each, require) for each in zip(cases, results, shrunk, strict=True))
    comparisons = [_compare(results[0], runs, trial) for runs, trial in zip(results[1:], others, strict=True)]
    return dataclasses.replace(first, comparisons=_allowing_for_number(comparisons))


def _sum_up(case: Case, runs: Runs, shrunk: Mapping[int, Shrunk], require: float | None) -> Trial:
    counts: Counter[str] = Counter()
    visits: Counter[str] = Counter()
    figures: dict[str, array[float]] = defaultdict(lambda: array("d"))
    kinds: dict[object, array[int]] = defaultdict(lambda: array("Q"))
    warned: dict[str, tuple[str, array[int]]] = {}
    for run in runs:
        for kind, message in {kind_of_warning(each): each for each in reversed(run.warnings)}.items():
            warned.setdefault(kind, (message, array("Q")))[1].append(run.seed)
        counts.update({run.status: 1, "collisions": bool(run.collisions), "falls": bool(run.fell)})
        counts["collided"] += run.status == "success" and bool(run.collisions)
        visits[run._visits] += 1
        for name, value in figures_of(run).items():
            figures[name].append(value)
        if run.status != "success":
            kinds[kind_of(run)].append(run.seed)
    failures, command = [], case.commands()
    for seeds in sorted(kinds.values(), key=len, reverse=True):
        run = runs.of_seed(seeds[0])
        failures.append(
            Failure(run.status, run.node, run._cause, seeds.tolist(), command(run.seed), shrunk.get(run.seed))
        )
    return Trial(
        name=case.mission.name,
        label=case.label,
        seeds=runs.seeds,
        results=runs,
        successes=counts["success"],
        errors=counts["error"],
        collisions=int(counts["collisions"]),
        collided_successes=counts["collided"],
        falls=int(counts["falls"]),
        spreads={name: Spread.of(values) for name, values in figures.items()},
        failures=failures,
        coverage=coverage_of(case.outline(), visits),
        require=None if case.rival else require,
        warnings=[
            RunWarning(message, seeds.tolist(), command(seeds[0]))
            for message, seeds in sorted(warned.values(), key=lambda each: (-len(each[1]), each[0]))
        ],
    )


def _compare(firsts: Runs, seconds: Runs, trial: Trial) -> Comparison[Trial]:
    outcomes: Counter[tuple[bool, bool]] = Counter()
    changes: dict[str, array[float]] = defaultdict(lambda: array("d"))
    for second in (run for run in seconds if firsts.has(run.seed)):
        first = firsts.of_seed(second.seed)
        outcomes[outcome := (first.status == "success", second.status == "success")] += 1
        if all(outcome):
            before = figures_of(first)
            for name, value in figures_of(second).items():
                if name in before:
                    # Rounding is the same on every seed, and so would pass any test.
                    same = math.isclose(value, before[name], abs_tol=1e-9)
                    changes[name].append(0.0 if same else value - before[name])
    gained, lost, pairs = outcomes[False, True], outcomes[True, False], outcomes.total()
    differences = {
        "success_rate": Difference((gained - lost) / max(pairs, 1), pairs, sign_test(gained, lost))
    }
    for name, values in changes.items():
        differences[name] = Difference(math.fsum(values) / len(values), len(values), paired_t_test(values))
    return Comparison(trial, gained, lost, differences)


def _allowing_for_number(comparisons: Sequence[Comparison[Trial]]) -> tuple[Comparison[Trial], ...]:
    tables = [dict(comparison.differences) for comparison in comparisons]
    for name in {name for table in tables for name in table}:
        having = [table for table in tables if name in table]
        for table, chance in zip(having, holm([table[name].p_value for table in having]), strict=True):
            table[name] = dataclasses.replace(table[name], p_value=chance)
    return tuple(
        dataclasses.replace(each, differences=table) for each, table in zip(comparisons, tables, strict=True)
    )
