"""These lines tell the user of `annualhours check` what the study was understood to say."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from annualhours.core.arrays import sums_by
from annualhours.reading.absences.kinds import TREATMENTS
from annualhours.reading.keys.year import Year
from annualhours.reading.tables.headings import quoted
from annualhours.study.keys.sweep import POINT
from annualhours.study.scenario import Scenario
from annualhours.study.study import Study
from annualhours.text.phrases import abridged, counted, hours, plain


def what_was_read(study: Study) -> Iterator[str]:
    """Yield lines on the study's calendar, demand, staff, rules and grid."""
    first = study.scenarios[0]
    yield from calendar_lines(study.year)
    for scenario in study.scenarios:
        if (scenario.staff, scenario.size, scenario.sweep) == (
            first.staff,
            first.size,
            first.sweep,
        ):
            yield from demand_lines(scenario)
    for scenario in study.staffings:
        if scenario.sweep == first.sweep:
            yield from staff_lines(scenario)
    for limit in study.settings.rolling_limits:
        yield f"Rolling limit: {hours(limit.average)} a week over {counted(limit.weeks, 'week')}"
    for name, code in study.extensions.code.items():
        parts: list[str] = [part for part in ("constraints", "measures") if part in code.names]
        parts += (f"the operator {operator}" for operator in code.names.get("OPERATORS", {}))
        yield f"Extension {name} ({', '.join([*code.texts, *code.reads.files])}): {', '.join(parts)}"
    yield from grid_lines(study)


def calendar_lines(year: Year) -> Iterator[str]:
    dates = (
        f", from {year.start:%A} {year.start} to {year.last:%A} {year.last}" if year.dated else ""
    )
    yield f"Calendar: {counted(year.length, 'week')}{dates}"
    if year.public_holidays:
        days = np.arange(year.first, year.stop)
        off = map(date.fromordinal, days[year.is_holiday(days)].tolist())
        yield f"  Public holidays ({year.public_holidays}): {', '.join(f'{day:%a %d %b}' for day in off)}"


def demand_lines(scenario: Scenario) -> Iterator[str]:
    yield f'Demand "{scenario.demand}": {hours(scenario.problem.demand.sum())}'
    for task, weekly in zip(scenario.problem.tasks, scenario.problem.demand, strict=True):
        yield f"  {task}: {hours(weekly.sum())}, from {hours(weekly.min())} to {hours(weekly.max())} a week"


def staff_lines(scenario: Scenario) -> Iterator[str]:
    problem = scenario.problem
    counts = problem.counts
    weeks_away = np.sum(scenario.workforce.terms.absence[:4], axis=(0, 2))
    absence = scenario.workforce.files.roster.counts(scenario.size) @ weeks_away
    left = problem.leave.left
    to_place = "" if left is None else f" and {counts @ left:,.1f} of leave to place"
    yield (
        f'Staff "{scenario.staff}": {counted(scenario.size, "worker")}, contracted for '
        f"{hours(float(counts @ problem.limits.year_min))} "
        f"and at most {hours(float(counts @ problem.limits.year_max))}, "
        f"with {counted(round(float(absence), 1), 'week')} of absence{to_place}"
    )
    if problem.history.worked.size:
        shown = scenario.year.shown
        yield f"  History: weeks {shown(problem.timeline[0])} to {shown(problem.first_week - 1)}"


def grid_lines(study: Study) -> Iterator[str]:
    """Yield lines on what the study varies, and on how many plans that makes."""
    for key in study.settings.sweep:
        values = list(dict.fromkeys(plain(s.sweep[key]) for s in study.scenarios))
        yield f"Sweep: {key} at {', '.join(abridged(values, 30))}"
    if study.designed:
        yield f"Design: {counted(int(study.scenarios[-1].sweep[POINT]), 'point')} of {', '.join(study.designed)}"
    for entry in (entry for entry in study.settings.demand if entry.generate):
        yield f'Generated: {counted(entry.replicates or 1, "year")} of "{entry.name}", the first of them as above'
    cells = sum(cells_in(scenario) for scenario in study.scenarios if not scenario.is_over)
    yield f"Plans: {cells:,}, to be written to {study.output}"


def cells_in(scenario: Scenario) -> int:
    """Return the number of plans that the scenario asks for, without loading the code that makes them."""
    return sum(len(scenario.gammas_of(name)) for name in scenario.settings.operators)


def absences(scenario: Scenario) -> Iterator[str]:
    """Yield a line for each kind and status of absence, with its working days in the year."""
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
    """Yield each worker's annual hours and how they come about. Those who share a sum share a line."""
    terms = scenario.workforce.terms
    least, most = terms.annual("year_min"), terms.annual("year_max")
    lines: dict[str, list[str]] = {}
    for i, worker in enumerate(scenario.workforce.files.roster.workers):
        steps = contracted_hours(scenario, i) + deductions(scenario, i)
        lines.setdefault(f"{hours(least[i])}, at most {hours(most[i])}: {steps}", []).append(worker)
    for text, workers in lines.items():
        more = f" and {len(workers) - 40:,} more" if len(workers) > 40 else ""
        yield f"{', '.join(workers[:40])}{more}: {text}"


def contracted_hours(scenario: Scenario, i: int) -> str:
    """Return the words for where worker `i`'s annual hours come from."""
    roster = scenario.workforce.files.roster
    terms = scenario.workforce.terms
    in_rows = roster.table.numbers.get("year_min")
    if (periods := np.count_nonzero(roster.periods[0] == i)) > 1:
        return f"{hours(terms.written['year_min'][i])} over their {periods} contracts"
    if in_rows is not None and in_rows[roster.rows[i]] >= 0:
        return f"{hours(terms.written['year_min'][i])} in their own row"
    steps = f"the contract's {hours(scenario.settings.contract.year_min or 0)}"
    steps += f" × {terms.fte[i]:.4g} fte" * int(terms.fte[i] != 1)
    return steps + f" × {terms.share[i]:.1%} of the year" * int(terms.share[i] < 1)


def deductions(scenario: Scenario, i: int) -> str:
    """Return the words for what absence and the opening balance do to worker `i`'s annual hours."""
    terms = scenario.workforce.terms
    steps = ""
    if weeks := terms.credited[i]:
        each = terms.absence.credit[i].sum() / weeks
        steps += f", less {counted(round(weeks, 2), 'week')} credited at {hours(each)}"
    if weeks := terms.absence.unpaid[i].sum():
        steps += f", less {counted(round(weeks, 2), 'week')} unpaid at {hours(terms.reference[i])}"
    if opening := terms.opening[i]:
        steps += f", {'less' if opening > 0 else 'plus'} the {hours(abs(opening))} of their opening balance"
    return steps
