"""`annualhours check`"""

from argparse import Namespace
from collections.abc import Iterator
from datetime import date

from annualhours.audit import audit_history
from annualhours.commands.main import DONE, NO_PLAN_OR_BREACH
from annualhours.model.freezing import thawed
from annualhours.model.leave import with_even_leave
from annualhours.model.operators import FUZZY
from annualhours.phrases import abridged, counted, hours, plain
from annualhours.pipeline.grid import cells_of
from annualhours.planning.obstacles import impossible_contracts
from annualhours.planning.placing import crowded
from annualhours.problem import Tolerances
from annualhours.scenarios.study import Scenario, Study


def main(arguments: Namespace) -> int:
    study = Study.from_file(arguments.study)
    problems = {scenario: with_even_leave(scenario.problem) for scenario in study.staffings}
    print(*what_was_read(study), sep="\n")
    section("Columns", study.findings.readings)
    for scenario in {s.staff: s for s in reversed(study.staffings)}.values():
        section(f'Annual hours of "{scenario.staff}"', list(annual_hours(scenario)))
    section("Notes", study.notes)
    broken = [str(breach) for problem in problems.values() for breach in audit_history(problem)]
    section("Limits that history has broken or put out of reach", broken)
    warnings = list(
        dict.fromkeys(
            [*study.warnings, *(str(b) for problem in problems.values() for b in thawed(problem))]
        )
    )
    section("Warnings", warnings)

    # A tolerance of its own lets a fuzzy cell be solved where the crisp one cannot.
    strict = not set(study.settings.operators) <= set(FUZZY) or any(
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
    return NO_PLAN_OR_BREACH if impossible else DONE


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
        days = [
            date.fromordinal(day)
            for day in first.workforce.days.holidays
            if year.first <= day < year.stop
        ]
        yield f"  Public holidays ({year.public_holidays}): {', '.join(f'{day:%a %d %b}' for day in days)}"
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
            terms.booked + terms.credited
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
            yield f"  History: weeks {problem.timeline[0]} to {problem.first_week - 1}"
    for limit in study.settings.rolling_limits:
        yield f"Rolling limit: {hours(limit.average)} a week over {counted(limit.weeks, 'week')}"
    for key in study.settings.sweep:
        yield f"Sweep: {key} at {', '.join(dict.fromkeys(plain(s.sweep[key]) for s in study.scenarios))}"
    cells = sum(len(cells_of(scenario)) for scenario in study.scenarios)
    yield f"Plans: {cells:,}, to be written to {study.output}"


def annual_hours(scenario: Scenario) -> Iterator[str]:
    """Each worker's, and how they come about. Those who share a sum share a line."""
    roster, terms = scenario.workforce.files.roster, scenario.workforce.terms
    own, lines = roster.table.own.get("year_min"), dict[str, list[str]]()
    least, most = terms.annual("year_min"), terms.annual("year_max")
    for i, worker in enumerate(roster.workers):
        if own is not None and own[roster.rows[i]] >= 0:
            steps = f"{hours(terms.written['year_min'][i])} in their own row"
        else:
            steps = f"the contract's {hours(scenario.settings.contract.year_min or 0)}"
            steps += f" × {terms.fte[i]:.4g} fte" * int(terms.fte[i] != 1)
            steps += f" × {terms.share[i]:.1%} of the year" * int(terms.share[i] < 1)
        if terms.credited[i]:
            steps += f", less {counted(round(terms.credited[i], 2), 'week')} credited at {hours(terms.reference[i])}"
        if opening := terms.opening[i]:
            steps += f", {'less' if opening > 0 else 'plus'} the {hours(abs(opening))} of their opening balance"
        lines.setdefault(f"{hours(least[i])}, at most {hours(most[i])}: {steps}", []).append(worker)
    for text, workers in lines.items():
        yield f"{', '.join(workers[:40])}{f' and {len(workers) - 40:,} more' * (len(workers) > 40)}: {text}"
