"""`annualhours check`"""

from argparse import Namespace
from collections.abc import Iterator
from datetime import date
from itertools import chain

import numpy as np

from annualhours.commands.main import DONE, NO_PLAN_OR_BREACH
from annualhours.core.arrays import sums_by
from annualhours.core.problem import Tolerances
from annualhours.errors import Findings, YearIsOver
from annualhours.pipeline.tasks import cells_of
from annualhours.planner.handout.listings import as_csv, write_listings
from annualhours.reading.absences.kinds import TREATMENTS
from annualhours.reading.tables.headings import quoted
from annualhours.results.store import write_bytes
from annualhours.study.keys.study_file import read_settings
from annualhours.study.keys.sweep import POINT
from annualhours.study.study import Scenario, Study
from annualhours.text.phrases import abridged, counted, hours, plain
from annualhours.workforce.audit import audit_history, audit_prorating
from annualhours.workforce.history.freezing import unkeepable_frozen_weeks
from annualhours.workforce.leave.crowding import crowded
from annualhours.workforce.leave.rules import with_even_leave
from annualhours.workforce.long_weeks.rules import with_likely_caps
from annualhours.workforce.obstacles import impossible_contracts

YEARS = "generated-demand.csv"


def main(arguments: Namespace) -> int:
    path, findings = arguments.study, Findings(listings={} if arguments.tables else None)
    settings = read_settings(path)
    try:
        study = Study(settings, path.parent, path, findings=findings)
    finally:  # what was understood helps most when something is wrong
        if findings.listings:
            inputs = [path.parent / source.file for source in settings.sources]
            names = write_listings(findings.listings, arguments.tables, inputs)
            print(f"Wrote {', '.join(names)} to {arguments.tables}.\n")
    if arguments.tables and (years := generated_years(study)):
        write_bytes(arguments.tables / YEARS, years)
        print(f"Wrote {YEARS} to {arguments.tables}.\n")
    problems = {
        s: s.problem if s.is_over else with_likely_caps(with_even_leave(s.problem))
        for s in study.staffings
    }
    print(*what_was_read(study), sep="\n")
    section("Columns", study.findings.readings)
    for scenario in {s.staff: s for s in reversed(study.staffings)}.values():
        section(f'Annual hours of "{scenario.staff}"', list(annual_hours(scenario)))
        section(f'Absences of "{scenario.staff}"', list(absences(scenario)))
    section("Notes", study.notes)
    broken = [
        breach.text(problem) for problem in problems.values() for breach in audit_history(problem)
    ]
    section("Limits that history has broken or put out of reach", broken)
    prorated = [
        breach.text(problem) for problem in problems.values() for breach in audit_prorating(problem)
    ]
    section(
        "Within the limits as written, but above the share of them that plans keep to", prorated
    )
    over = [scenario for scenario in problems if scenario.is_over]
    problems = {scenario: problem for scenario, problem in problems.items() if not scenario.is_over}
    warnings = list(
        dict.fromkeys(
            [
                *study.warnings,
                *(
                    b.text(problem)
                    for problem in problems.values()
                    for b in unkeepable_frozen_weeks(problem)
                ),
            ]
        )
    )
    section("Warnings", warnings)

    # A tolerance of its own lets a fuzzy cell be solved where the crisp one cannot.
    strict = not all(map(study.settings.softens, study.settings.operators)) or any(
        s.automatic for s in study.scenarios
    )
    impossible = []
    for scenario, problem in problems.items():
        found = impossible_contracts(problem, Tolerances() if strict else scenario.tolerances)
        impossible += [
            f"{scenario.workforce.files.roster.place(worker)}: {why}" for worker, why in found
        ]
        impossible += filter(None, [crowded(scenario.problem)])
    section("Contracts that cannot be kept", impossible)
    if not impossible:
        print(
            f"\n{counted(len(warnings), 'warning')} above could change the answer."
            if warnings
            else "\nNo faults found."
        )
    for scenario in over[:1]:
        try:
            scenario.refuse_if_over()
        except YearIsOver as advice:
            print(advice)
    return NO_PLAN_OR_BREACH if impossible else DONE


def generated_years(study: Study) -> bytes | None:
    """In long form, so that `where` can pick one of them as a demand file."""
    names = {entry.name for entry in study.settings.demand if entry.generate}
    rows = (
        [*scenario.key.values(), task, study.year.shown(week), amount]
        for scenario in study.scenarios
        if scenario.demand in names
        for task, weekly in zip(
            scenario.problem.tasks, scenario.problem.demand.tolist(), strict=True
        )
        for week, amount in enumerate(weekly, 1)
    )
    return (
        as_csv(chain([[*study.scenarios[0].key, "task", "week", "hours"]], rows)) if names else None
    )


def section(title: str, lines: list[str]) -> None:
    if lines:
        print(f"\n{title}:", *abridged(list(dict.fromkeys(lines)), 200), sep="\n  ")


def what_was_read(study: Study) -> Iterator[str]:
    year, first = study.year, study.scenarios[0]
    dates = (
        f", from {year.start:%A} {year.start} to {year.last:%A} {year.last}" if year.dated else ""
    )
    yield f"Calendar: {counted(year.length, 'week')}{dates}"
    if year.public_holidays:
        days = np.arange(year.first, year.stop)
        off = map(date.fromordinal, days[year.is_holiday(days)].tolist())
        yield f"  Public holidays ({year.public_holidays}): {', '.join(f'{day:%a %d %b}' for day in off)}"
    for scenario in (
        s
        for s in study.scenarios
        if (s.staff, s.size, s.sweep) == (first.staff, first.size, first.sweep)
    ):
        yield f'Demand "{scenario.demand}": {hours(scenario.problem.demand.sum())}'
        for task, weekly in zip(scenario.problem.tasks, scenario.problem.demand, strict=True):
            yield f"  {task}: {hours(weekly.sum())}, from {hours(weekly.min())} to {hours(weekly.max())} a week"
    for scenario in (s for s in study.staffings if s.sweep == first.sweep):
        problem, counts, terms = scenario.problem, scenario.problem.counts, scenario.workforce.terms
        absence = scenario.workforce.files.roster.counts(scenario.size) @ (
            np.sum(terms.absence[:4], axis=(0, 2))
        )
        left = (
            ""
            if problem.leave.left is None
            else f" and {counts @ problem.leave.left:,.1f} of leave to place"
        )
        yield (
            f'Staff "{scenario.staff}": {counted(scenario.size, "worker")}, contracted for '
            f"{hours(float(counts @ problem.limits.year_min))} "
            f"and at most {hours(float(counts @ problem.limits.year_max))}, "
            f"with {counted(round(float(absence), 1), 'week')} of absence{left}"
        )
        if problem.history.worked.size:
            yield f"  History: weeks {year.shown(problem.timeline[0])} to {year.shown(problem.first_week - 1)}"
    for limit in study.settings.rolling_limits:
        yield f"Rolling limit: {hours(limit.average)} a week over {counted(limit.weeks, 'week')}"
    for name, code in study.extensions.code.items():
        parts = ["constraints"] * ("constraints" in code.names) + ["measures"] * (
            "measures" in code.names
        )
        parts += (f"the operator {own}" for own in code.names.get("OPERATORS", {}))
        yield f"Extension {name} ({', '.join(code.texts)}): {', '.join(parts)}"
    for key in study.settings.sweep:
        values = list(dict.fromkeys(plain(s.sweep[key]) for s in study.scenarios))
        yield f"Sweep: {key} at {', '.join(abridged(values, 30))}"
    if study.designed:
        yield f"Design: {counted(int(study.scenarios[-1].sweep[POINT]), 'point')} of {', '.join(study.designed)}"
    for entry in (entry for entry in study.settings.demand if entry.generate):
        yield f'Generated: {counted(entry.replicates or 1, "year")} of "{entry.name}", the first of them as above'
    cells = sum(len(cells_of(scenario)) for scenario in study.scenarios if not scenario.is_over)
    yield f"Plans: {cells:,}, to be written to {study.output}"


def absences(scenario: Scenario) -> Iterator[str]:
    """Each kind and status, with its working days in the year."""
    workforce = scenario.workforce
    if not (spells := workforce.files.spells):
        return
    people = workforce.files.roster.counts(scenario.size)[spells.worker]
    totals = sums_by(spells.group, workforce.days.spell_days * people, len(spells.groups))
    for (kind, status, treatment, days), total in zip(spells.groups, totals, strict=True):
        name = quoted(filter(None, [kind, status])) or "With no kind"
        how = (
            f"{treatment}, which {TREATMENTS[treatment]}" if treatment in TREATMENTS else treatment
        )
        yield f"{name}: {counted(round(total if days is None else days, 2), 'day')}; {how}"


def annual_hours(scenario: Scenario) -> Iterator[str]:
    """Each worker's, and how they come about. Those who share a sum share a line."""
    roster, terms = scenario.workforce.files.roster, scenario.workforce.terms
    own, lines = roster.table.own.get("year_min"), dict[str, list[str]]()
    least, most = terms.annual("year_min"), terms.annual("year_max")
    for i, worker in enumerate(roster.workers):
        if (periods := np.count_nonzero(roster.periods[0] == i)) > 1:
            steps = f"{hours(terms.written['year_min'][i])} over their {periods} contracts"
        elif own is not None and own[roster.rows[i]] >= 0:
            steps = f"{hours(terms.written['year_min'][i])} in their own row"
        else:
            steps = f"the contract's {hours(scenario.settings.contract.year_min or 0)}"
            steps += f" × {terms.fte[i]:.4g} fte" * int(terms.fte[i] != 1)
            steps += f" × {terms.share[i]:.1%} of the year" * int(terms.share[i] < 1)
        if weeks := terms.credited[i]:
            each = terms.absence.credit[i].sum() / weeks
            steps += f", less {counted(round(weeks, 2), 'week')} credited at {hours(each)}"
        if weeks := terms.absence.unpaid[i].sum():
            steps += (
                f", less {counted(round(weeks, 2), 'week')} unpaid at {hours(terms.reference[i])}"
            )
        if opening := terms.opening[i]:
            steps += f", {'less' if opening > 0 else 'plus'} the {hours(abs(opening))} of their opening balance"
        lines.setdefault(f"{hours(least[i])}, at most {hours(most[i])}: {steps}", []).append(worker)
    for text, workers in lines.items():
        yield f"{', '.join(workers[:40])}{f' and {len(workers) - 40:,} more' * (len(workers) > 40)}: {text}"
